//! Tokens to a syntax tree, by recursive descent. This file has the cursor and the smallest pieces.
//!
//! Most forms have an infix and a prefix spelling. One function parses both: its `enclosed` argument says
//! that an opening parenthesis came just before the keyword.

mod declarations;
mod deductions;
mod directives;
pub mod extent;
mod fix;
pub mod jam;
mod patterns;
mod phrases;
mod recovery;

use std::ops::Range;

use crate::ast::{Identifier, Item, Parameter, Sort};
use crate::diagnostic::Diagnostic;
use crate::lexer::{self, Token};
use crate::source::{FileId, Span};

/// How deeply phrases, patterns, sorts and modules may nest. Later stages recurse on the tree.
pub const MAX_NESTING: usize = 20_000;

/// A file with more syntax errors than this is not Athena, and the rest of it is not read.
const MAX_ERRORS: usize = 50;

/// What a message says was found, if the text ends too soon.
const END: &str = "the end of the file";

/// The language in which a program is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Athena,
    /// The older, monomorphic language of the Java Athena Machine.
    Jam,
}

impl Dialect {
    /// The characters that begin a comment.
    pub(crate) fn comment_marks(self) -> &'static [char] {
        if self == Dialect::Jam { &['#', ';'] } else { &['#'] }
    }
}

/// A syntax error that has been reported.
struct Reported;

type Parsed<T> = Result<T, Reported>;

struct Parser<'a, 'd> {
    text: &'a str,
    tokens: Vec<(Token<'a>, Span)>,
    at: usize,
    depth: usize,
    /// The length of `diagnostics` at which to give up.
    error_limit: usize,
    diagnostics: &'d mut Vec<Diagnostic>,
}

/// The items of a file. One with a syntax error is reported and left out. The `gaps` are not read.
pub fn parse(text: &str, file: FileId, gaps: &[Range<u32>], diagnostics: &mut Vec<Diagnostic>) -> Vec<Item> {
    let error_limit = diagnostics.len() + MAX_ERRORS;
    let tokens = lexer::tokens(text, file, Dialect::Athena, gaps, diagnostics);
    diagnostics.truncate(error_limit);
    Parser { text, tokens, at: 0, depth: 0, error_limit, diagnostics }.items(None)
}

impl<'a> Parser<'a, '_> {
    fn peek_at(&self, distance: usize) -> &Token<'a> {
        &self.tokens[(self.at + distance).min(self.tokens.len() - 1)].0
    }

    fn peek(&self) -> &Token<'a> {
        self.peek_at(0)
    }

    fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    /// The span from `start` to the last token consumed.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].1)
    }

    fn advance(&mut self) {
        self.at = (self.at + 1).min(self.tokens.len() - 1);
    }

    fn sees(&self, key: &str) -> bool {
        *self.peek() == Token::Key(key)
    }

    fn sees_name(&self) -> bool {
        matches!(self.peek(), Token::Name(_))
    }

    /// Whether `name :=` or `_ :=` comes next.
    fn sees_assignment(&self) -> bool {
        (self.sees_name() || self.sees("_")) && *self.peek_at(1) == Token::Key(":=")
    }

    fn eat(&mut self, key: &str) -> bool {
        if key == "}" && self.sees("}|") {
            // A brace that touches the bar before the next clause is not the end of a map.
            self.tokens[self.at].0 = Token::Name("|");
            return true;
        }
        let found = self.sees(key);
        if found {
            self.advance();
        }
        found
    }

    fn eat_bar(&mut self) -> bool {
        let found = *self.peek() == Token::Name("|");
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, key: &str) -> Parsed<()> {
        if self.eat(key) { Ok(()) } else { self.expected(&format!("`{key}`")) }
    }

    /// Expects the bracket that matches the one at `opening`.
    fn close(&mut self, key: &str, opening: Span) -> Parsed<()> {
        if self.eat(key) {
            return Ok(());
        }
        let diagnostic = self.unexpected(&format!("`{key}`")).related(opening, "to close this");
        self.report(diagnostic)
    }

    fn report<T>(&mut self, diagnostic: Diagnostic) -> Parsed<T> {
        self.diagnostics.push(diagnostic);
        Err(Reported)
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::Name(name) => format!("`{name}`"),
            token if let Some(word) = token.reserved_word() => format!("the reserved word `{word}`"),
            Token::Key(key) => format!("`{key}`"),
            Token::Char(_) => "a character".to_owned(),
            Token::String(_) => "a string".to_owned(),
            Token::End => END.to_owned(),
        };
        // The end of the file has no text to show, so the last token stands for it.
        let at = if *self.peek() == Token::End { self.at.saturating_sub(1) } else { self.at };
        Diagnostic::error("E0102", self.tokens[at].1, format!("expected {wanted}, found {found}"))
    }

    fn expected<T>(&mut self, wanted: &str) -> Parsed<T> {
        self.report(self.unexpected(wanted))
    }

    /// Runs `parse` one level deeper.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} levels deep");
            return self.report(Diagnostic::error("E0105", self.span(), message));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Whether the next token cannot begin anything: a closing bracket or the end of the file.
    fn at_closer(&self) -> bool {
        matches!(self.peek(), Token::End | Token::Key(")" | "]" | "}" | "}|"))
    }

    /// Parses elements up to, and not including, the next closing bracket.
    fn until_closer<T>(&mut self, mut element: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut elements = Vec::new();
        while !self.at_closer() {
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    fn between<T>(
        &mut self,
        open: &str,
        close: &str,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let opening = self.span();
        self.expect(open)?;
        let result = inside(self)?;
        self.close(close, opening)?;
        Ok(result)
    }

    /// `( element* )`
    fn parenthesised<T>(&mut self, element: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.between("(", ")", |parser| parser.until_closer(element))
    }

    /// One or more elements with `separator` between them.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut elements = vec![element(self)?];
        while if separator == "|" { self.eat_bar() } else { self.eat(separator) } {
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    /// One or more elements: side by side inside a prefix form, and otherwise with commas.
    fn listed<T>(
        &mut self,
        enclosed: bool,
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut elements = vec![element(self)?];
        while self.eat(",") || (enclosed && !self.at_closer()) {
            elements.push(element(self)?);
        }
        Ok(elements)
    }

    fn identifier(&mut self) -> Parsed<Identifier> {
        match *self.peek() {
            Token::Name(name) => Ok(self.take_as_identifier(name)),
            Token::Key(_) if self.text[..self.span().start as usize].ends_with('\n') => {
                let help = "if this begins a new phrase, the one before is unfinished";
                self.report(self.unexpected("a name").help(help))
            }
            _ if let Some(word) = self.peek().reserved_word() => {
                let message = format!("`{word}` is a reserved word, so it cannot be used as a name");
                let help = format!("choose another name, such as `{word}'`");
                self.report(Diagnostic::error("E0103", self.span(), message).help(help))
            }
            _ => self.expected("a name"),
        }
    }

    fn take_as_identifier(&mut self, name: &str) -> Identifier {
        let id = Identifier { name: name.into(), span: self.span() };
        self.advance();
        id
    }

    fn integer(&mut self) -> Parsed<i64> {
        let Some(number) = (if let Token::Name(digits) = self.peek() { digits.parse().ok() } else { None })
        else {
            return self.expected("an integer");
        };
        self.advance();
        Ok(number)
    }

    fn sort(&mut self) -> Parsed<Sort> {
        if self.eat("'") {
            return Ok(Sort::Variable(self.identifier()?));
        }
        if !self.sees("(") {
            return Ok(Sort::Apply(self.identifier()?, Vec::new()));
        }
        self.nested(|parser| {
            parser.between("(", ")", |parser| {
                Ok(Sort::Apply(parser.identifier()?, parser.until_closer(Self::sort)?))
            })
        })
    }

    /// `_`, `x`, `x:S` or `x:(OP arity precedence)`.
    fn parameter(&mut self) -> Parsed<Parameter> {
        let id = if self.sees("_") { self.take_as_identifier("_") } else { self.identifier()? };
        let mut parameter = Parameter::from(id);
        if !self.eat(":") {
            return Ok(parameter);
        }
        if *self.peek_at(1) == Token::Key("OP") {
            parameter.operator = Some(self.between("(", ")", |parser| {
                parser.advance();
                let arity = parser.integer()?.max(0) as usize;
                Ok((arity, if parser.at_closer() { None } else { Some(parser.integer()?) }))
            })?);
        } else {
            parameter.sort = Some(self.sort()?);
        }
        Ok(parameter)
    }
}
