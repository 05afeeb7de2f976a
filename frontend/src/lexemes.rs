//! The lexical classes of a text, comments included, for editors.

use std::ops::Range;

use crate::lexer::{self, Token};
use crate::parser::Dialect;
use crate::source::FileId;

/// The reserved words that an editor offers: those that begin a phrase or a directive, in their usual spellings.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "assert", "assert*", "assume", "by-induction", "check", "clear-assumption-base", "conclude", "datatype",
    "datatype-cases", "declare", "define", "define-sort", "domain", "domains", "expand-input", "extend-module",
    "generalize-over", "lambda", "left-assoc", "let", "letrec", "load", "match", "method", "module", "open",
    "overload", "pick-any", "pick-witness", "pick-witnesses", "primitive-method", "private", "retract",
    "right-assoc", "set-flag", "set-precedence", "structure", "subsort", "suppose-absurd", "transform-output",
    "try", "while", "with-witness",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    Name,
    Keyword,
    Punctuation,
    Number,
    /// A string, a character or a meta-identifier.
    Quoted,
    /// `?x`.
    Variable,
    Comment,
}

/// The lexemes of a text, in order. Whatever is none, such as a stray character, is left out.
pub fn lexemes(text: &str, dialect: Dialect) -> Vec<(Range<u32>, Lexeme)> {
    let mut found: Vec<(Range<u32>, Lexeme)> = Vec::new();
    let (mut at, mut sigil) = (0, None);
    for (token, span) in lexer::tokens(text, FileId::default(), dialect, &[], &mut Vec::new()) {
        for line in text[at..span.start as usize].split('\n') {
            let comment =
                line.find(dialect.comment_marks()).map(|start| (at + start) as u32..(at + line.len()) as u32);
            found.extend(comment.map(|range| (range, Lexeme::Comment)));
            at += line.len() + 1;
        }
        at = span.end as usize;
        if let (Token::Name(_), Some(lexeme), Some(last)) = (&token, sigil.take(), found.last_mut())
            && last.0.end == span.start
        {
            *last = (last.0.start..span.end, lexeme);
            continue;
        }
        let lexeme = match token {
            Token::Name(word) if lexer::numeral(word).is_some() => Lexeme::Number,
            Token::Name(_) => Lexeme::Name,
            Token::Key("?") => *sigil.insert(Lexeme::Variable),
            Token::Key("'") => *sigil.insert(Lexeme::Quoted),
            _ if token.reserved_word().is_some() => Lexeme::Keyword,
            Token::Key(_) => Lexeme::Punctuation,
            Token::Char(_) | Token::String(_) => Lexeme::Quoted,
            Token::End => break,
        };
        found.push((span.start..span.end, lexeme));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_offered_keyword_is_reserved() {
        for word in KEYWORDS {
            assert_eq!(lexemes(word, Dialect::Athena), [(0..word.len() as u32, Lexeme::Keyword)], "{word}");
        }
    }
}
