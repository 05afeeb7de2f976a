//! Where top-level phrases end, in a text that is still being written.

use super::{Dialect, END, Parser, Reported};
use crate::lexer::{self, Token, UNCLOSED_STRING};
use crate::source::FileId;

/// How a text divides into top-level phrases and directives.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Extents {
    /// The offset at which each ends. One with a mistake counts as ended, since no more text can mend it.
    pub ends: Vec<usize>,
    /// After those, another has begun.
    pub is_unfinished: bool,
}

pub fn extents(text: &str, dialect: Dialect) -> Extents {
    let mut diagnostics = Vec::new();
    let mut tokens = lexer::tokens(text, FileId(0), dialect, &[], &mut diagnostics);
    let has_open_string = diagnostics.iter().any(|found| found.message == UNCLOSED_STRING);
    if has_open_string {
        tokens.remove(tokens.len() - 2);
    }
    diagnostics.clear();
    let diagnostics = &mut diagnostics;
    let mut parser = Parser { text, tokens, at: 0, depth: 0, error_limit: usize::MAX, diagnostics };
    let mut ends = Vec::new();
    loop {
        while parser.eat(";") || parser.eat(";;") {}
        if *parser.peek() == Token::End {
            return Extents { ends, is_unfinished: has_open_string };
        }
        let start = parser.span();
        let has_ended = if dialect == Dialect::Jam { parser.skip_group() } else { parser.skip_item() };
        if !has_ended {
            return Extents { ends, is_unfinished: true };
        }
        ends.push(parser.since(start).end as usize);
    }
}

impl Parser<'_, '_> {
    /// Returns whether the item has ended before the text does.
    fn skip_item(&mut self) -> bool {
        let first = self.at;
        self.diagnostics.clear();
        let item = self.item();
        if self.diagnostics.first().is_some_and(|found| found.message.ends_with(END)) {
            return false;
        }
        let Err(Reported) = item else { return true };
        let mistake = self.at;
        self.recover(first, None);
        let terminator = (mistake..self.at).find(|&index| self.tokens[index].0 == Token::Key(";;"));
        self.at = terminator.map_or(self.at, |index| index + 1);
        true
    }

    /// In the older dialect, brackets alone decide.
    fn skip_group(&mut self) -> bool {
        let mut depth = 0;
        loop {
            match self.peek() {
                Token::End => return false,
                Token::Key("(" | "[") => depth += 1,
                Token::Key(")" | "]") => depth -= 1,
                _ => {}
            }
            let is_prefix = matches!(self.peek(), Token::Key("?" | "'"));
            self.advance();
            if depth <= 0 && !is_prefix {
                return true;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_phrase_is_unfinished_only_if_more_text_could_finish_it() {
        let unfinished = [
            "(f x",
            "define f :=",
            "assume p",
            "module M { domain D",
            "(print \"a\n",
            "\"",
            "datatype T := a |",
        ];
        for text in unfinished {
            assert_eq!(
                extents(text, Dialect::Athena),
                Extents { ends: vec![], is_unfinished: true },
                "{text}"
            );
        }
        for text in [
            "(f x)",
            "(f x]",
            "(f x;;",
            "(f `( \"(\")",
            ")",
            "assume p (!claim p)",
            "module M {\n(f ]\n}",
            "module M {\n(f ]",
        ] {
            assert_eq!(
                extents(text, Dialect::Athena),
                Extents { ends: vec![text.len()], is_unfinished: false },
                "{text}"
            );
        }
        assert_eq!(extents("  # (\n;;", Dialect::Athena), Extents::default());
    }

    #[test]
    fn each_phrase_has_its_own_end() {
        assert_eq!(
            extents("domain D (f;; x\n(g", Dialect::Athena),
            Extents { ends: vec![8, 13, 15], is_unfinished: true }
        );
        assert_eq!(
            extents("(f x) ?y ; (\n(g", Dialect::Jam),
            Extents { ends: vec![5, 8], is_unfinished: true }
        );
    }
}
