//! The older dialect, that of the Java Athena Machine, parsed to the same tree as the ordinary one.
//!
//! Whether `1` is a numeral or a name depends on the directives so far, those of loaded files included. So a file
//! is read only as far as its next `load-file`, and the [`Reader`] remembers what has been introduced.

mod directives;
mod phrases;

use super::{Dialect, MAX_ERRORS, Parsed, Parser, Reported};
use crate::Name;
use crate::ast::{Item, ItemKind};
use crate::diagnostic::Diagnostic;
use crate::lexer::{self, Token};
use crate::source::FileId;

/// The length of the identifier or keyword that a text begins with, if it begins with one.
pub fn word_length(text: &str) -> Option<usize> {
    let continues = |byte: u8| byte.is_ascii_graphic() && !b"()]\";".contains(&byte);
    let length = text.bytes().take_while(|&byte| continues(byte)).count();
    (length > 0 && !text.starts_with(['?', '!', '\'', '`', '[', ','])).then_some(length)
}

#[rustfmt::skip]
pub fn word(word: &str) -> Token<'_> {
    let is_reserved = matches!(word,
        "_" | "&" | "||" | "->" | "BY" | "apply-method" | "assert" | "assume" | "begin" | "bind" | "cell" | "check"
        | "clear-assumption-base" | "dbegin" | "dcheck" | "declare" | "define" | "define-numeric-operations" | "dlet"
        | "dletrec" | "dmatch" | "domain" | "else" | "function" | "generalize-over" | "let" | "letrec" | "list-of"
        | "load-file" | "match" | "meta-id" | "method" | "pick-any" | "pick-witness" | "ref" | "set!" | "structure"
        | "structures" | "suppose-absurd" | "try" | "use-numerals" | "val-of" | "var" | "while" | "with-witness");
    // No identifier begins with `$`, so the dialect's library can use such names for itself.
    let is_key = is_reserved || word.starts_with('$') || phrases::filter(word).is_some();
    if is_key { Token::Key(word) } else { Token::Name(word) }
}

/// Where the reading of a file is to go on.
#[derive(Clone, Copy)]
pub struct Place {
    pub file: FileId,
    token: usize,
}

impl Place {
    pub fn start(file: FileId) -> Place {
        Place { file, token: 0 }
    }
}

#[derive(Default)]
pub struct Reader {
    /// The least numeral, 0 or 1, once there are any.
    least_numeral: Option<u8>,
    structures: Vec<Name>,
}

/// The ordinary parser's cursor, with what this dialect has to know.
struct Jam<'r, 'a, 'd> {
    parser: Parser<'a, 'd>,
    reader: &'r mut Reader,
}

impl Reader {
    /// The items from a place up to the next `load-file`, and the place after that.
    pub fn read(
        &mut self,
        text: &str,
        place: Place,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> (Vec<Item>, Option<Place>) {
        let (known, error_limit) = (diagnostics.len(), diagnostics.len() + MAX_ERRORS);
        let tokens = lexer::tokens(text, place.file, Dialect::Jam, &[], diagnostics);
        diagnostics.truncate(if place.token == 0 { error_limit } else { known });
        let parser = Parser { text, tokens, at: place.token, depth: 0, error_limit, diagnostics };
        let (mut jam, mut items) = (Jam { parser, reader: self }, Vec::new());
        while *jam.parser.peek() != Token::End && jam.parser.diagnostics.len() < error_limit {
            let (first, start) = (jam.parser.at, jam.parser.span());
            match jam.item() {
                Ok(kinds) => {
                    items.extend(kinds.into_iter().map(|kind| Item { kind, span: jam.parser.since(start) }))
                }
                Err(Reported) => {
                    items.extend(jam.parser.name_defined_at(first));
                    jam.parser.recover(first, None);
                }
            }
            if matches!(items.last(), Some(Item { kind: ItemKind::Load(_), .. })) {
                return (items, Some(Place { token: jam.parser.at, ..place }));
            }
        }
        (items, None)
    }
}

impl Jam<'_, '_, '_> {
    /// `( inside )`, or with other brackets.
    fn between<T>(
        &mut self,
        [open, close]: [&str; 2],
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let opening = self.parser.span();
        self.parser.expect(open)?;
        self.parser.nested(|_| Ok(()))?;
        self.parser.depth += 1;
        let result = inside(self);
        self.parser.depth -= 1;
        result.and_then(|result| self.parser.close(close, opening).map(|()| result))
    }

    fn enclosed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.between(["(", ")"], inside)
    }

    /// Elements up to the next closing bracket.
    fn many<T>(&mut self, mut element: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut elements = Vec::new();
        while !self.parser.at_closer() {
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    /// As [`Jam::many`], but at least one.
    fn some<T>(&mut self, mut element: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut elements = vec![element(self)?];
        elements.extend(self.many(element)?);
        Ok(elements)
    }
}
