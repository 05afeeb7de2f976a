//! Semantic tokens. They cover keywords, literals and comments too, so an editor needs no grammar of its own.

use glaux_frontend::lexemes::{Lexeme, lexemes};
use lsp_types::{
    Position, SemanticToken, SemanticTokenModifier, SemanticTokenType as Type, SemanticTokensLegend,
};
use rustc_hash::FxHashMap;

use super::snapshot::Snapshot;
use crate::describe::Class;

#[rustfmt::skip]
const TYPES: [Type; 13] = [
    Type::KEYWORD, Type::NUMBER, Type::STRING, Type::COMMENT, Type::TYPE_PARAMETER, Type::NAMESPACE, Type::TYPE,
    Type::ENUM_MEMBER, Type::OPERATOR, Type::FUNCTION, Type::METHOD, Type::VARIABLE, Type::PARAMETER,
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.to_vec(),
        token_modifiers: vec![SemanticTokenModifier::DECLARATION],
    }
}

fn token_type(class: Class) -> Type {
    match class {
        Class::Module => Type::NAMESPACE,
        Class::Sort => Type::TYPE,
        Class::Constructor => Type::ENUM_MEMBER,
        Class::Symbol | Class::Connective => Type::OPERATOR,
        Class::Procedure => Type::FUNCTION,
        Class::Method => Type::METHOD,
        Class::Value => Type::VARIABLE,
        Class::Local => Type::PARAMETER,
    }
}

impl Snapshot {
    pub fn highlights(&mut self) -> Vec<SemanticToken> {
        let (text, mut classes) = (self.text(), FxHashMap::default());
        let (mut tokens, mut previous) = (Vec::new(), Position::default());
        for (range, lexeme) in lexemes(&text, self.dialect) {
            let (ty, is_declaration) = match lexeme {
                Lexeme::Keyword => (Type::KEYWORD, false),
                Lexeme::Number => (Type::NUMBER, false),
                Lexeme::Quoted => (Type::STRING, false),
                Lexeme::Comment => (Type::COMMENT, false),
                Lexeme::Variable => (Type::TYPE_PARAMETER, false),
                Lexeme::Punctuation => continue,
                Lexeme::Name => {
                    let name = self.name_around(range.start).filter(|(span, _)| span.start == range.start);
                    let Some((span, referent)) = name else { continue };
                    let class = *classes.entry(referent).or_insert_with(|| self.analysis.class(referent));
                    (token_type(class), self.analysis.resolver.place_of(referent) == Some(span))
                }
            };
            let token_type = TYPES.iter().position(|known| *known == ty).unwrap_or_default() as u32;
            // A string may run over several lines, and a token may not.
            let mut at = range.start;
            for line in text[range.start as usize..range.end as usize].split('\n') {
                let start = self.lines(self.index.file).position(at);
                at += line.len() as u32 + 1;
                if !line.is_empty() {
                    tokens.push(SemanticToken {
                        delta_line: start.line - previous.line,
                        delta_start: start.character
                            - if start.line == previous.line { previous.character } else { 0 },
                        length: line.encode_utf16().count() as u32,
                        token_type,
                        token_modifiers_bitset: is_declaration.into(),
                    });
                    previous = start;
                }
            }
        }
        tokens
    }
}
