//! Reads a run of items, and goes on after one that has a syntax error.

use super::{Parser, Reported};
use crate::ast::{Identifier, Item, ItemKind};
use crate::lexer::Token;

impl<'a> Parser<'a, '_> {
    /// Items up to `closer`, or to the end of the file.
    pub(super) fn items(&mut self, closer: Option<&str>) -> Vec<Item> {
        let mut items = Vec::new();
        loop {
            while self.eat(";") || self.eat(";;") {}
            if self.diagnostics.len() >= self.error_limit {
                self.at = self.tokens.len() - 1;
            }
            if *self.peek() == Token::End || closer.is_some_and(|closer| self.sees(closer)) {
                return items;
            }
            let (first, known) = (self.at, self.diagnostics.len());
            match self.item() {
                Ok(item) => {
                    items.push(item);
                    if self.diagnostics.len() == known {
                        self.check_for_stray_operator();
                    }
                }
                Err(Reported) => {
                    items.extend(self.name_defined_at(first));
                    self.recover(first, closer);
                }
            }
        }
    }

    /// The stand-in for a definition, beginning at token `first`, that could not be parsed.
    pub(super) fn name_defined_at(&self, first: usize) -> Option<Item> {
        let mut tokens =
            self.tokens[first..].iter().filter(|(token, _)| !matches!(token, Token::Key("(" | "private")));
        match (tokens.next()?, tokens.next()?) {
            (
                (Token::Key("define" | "assert" | "assert*" | "conclude" | "declare"), _),
                &(Token::Name(name), span),
            ) => Some(Item { kind: ItemKind::Broken(Identifier { name: name.into(), span }), span }),
            _ => None,
        }
    }

    /// Skips to where the next item probably begins: a line indented no further than the broken item.
    pub(super) fn recover(&mut self, first: usize, closer: Option<&str>) {
        let limit = self.indentation(first).unwrap_or(0);
        self.at = self.at.max(first + 1).min(self.tokens.len() - 1);
        let brace =
            |token: &Token| i32::from(*token == Token::Key("{")) - i32::from(*token == Token::Key("}"));
        let mut open_braces: i32 = self.tokens[first..self.at].iter().map(|(token, _)| brace(token)).sum();
        while *self.peek() != Token::End {
            if let Some(indentation) = self.indentation(self.at) {
                // A module's items need not be indented.
                let is_outside =
                    indentation < limit || (indentation == limit && open_braces == 0 && self.sees("}"));
                let ends_module = is_outside && closer.is_some_and(|closer| self.sees(closer));
                let begins_item = self.sees("(") || self.peek().reserved_word().is_some();
                if ends_module || (indentation <= limit && begins_item) {
                    return;
                }
            }
            open_braces += brace(self.peek());
            self.advance();
        }
    }

    /// How far a token is indented, if it is the first on its line.
    pub(super) fn indentation(&self, index: usize) -> Option<usize> {
        let before = &self.text[..self.tokens[index].1.start as usize];
        let trimmed = before.trim_end_matches([' ', '\t']);
        (trimmed.is_empty() || trimmed.ends_with('\n')).then_some(before.len() - trimmed.len())
    }
}
