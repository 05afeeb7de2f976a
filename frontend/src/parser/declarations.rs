//! Declarations of sorts and function symbols.

use super::{Parsed, Parser};
use crate::ast::{Constructor, Datatype, Declaration, Identifier, ItemKind, Sort};
use crate::lexer::Token;
use crate::signature::SortKind;

impl Parser<'_, '_> {
    /// `Name` or `(Name Parameter ...)`.
    fn profile(&mut self) -> Parsed<(Identifier, Vec<Identifier>)> {
        if !self.sees("(") {
            return Ok((self.identifier()?, Vec::new()));
        }
        self.between("(", ")", |parser| Ok((parser.identifier()?, parser.until_closer(Self::identifier)?)))
    }

    pub(super) fn domains(&mut self, enclosed: bool) -> Parsed<ItemKind> {
        let profiles = self.listed(enclosed, Self::profile)?;
        Ok(ItemKind::Domains(
            profiles.into_iter().map(|(name, parameters)| (name, parameters.len())).collect(),
        ))
    }

    /// One name, or several in parentheses.
    pub(super) fn names(&mut self) -> Parsed<Vec<Identifier>> {
        if self.sees("(") {
            return self.between("(", ")", |parser| parser.listed(true, Self::identifier));
        }
        self.separated(",", Self::identifier)
    }

    pub(super) fn datatypes(&mut self, keyword: &str, enclosed: bool) -> Parsed<ItemKind> {
        let kind = if keyword.starts_with("datatype") { SortKind::Datatype } else { SortKind::Structure };
        let datatypes = match (keyword.ends_with('s'), enclosed) {
            (true, true) => self.listed(true, |parser| parser.between("(", ")", Self::datatype))?,
            (true, false) => self.separated("&&", Self::datatype)?,
            (false, _) => vec![self.datatype()?],
        };
        Ok(ItemKind::Datatypes(kind, datatypes))
    }

    fn datatype(&mut self) -> Parsed<Datatype> {
        let (name, parameters) = self.profile()?;
        let constructors = if self.eat(":=") {
            self.separated("|", Self::constructor)?
        } else {
            self.listed(true, Self::constructor)?
        };
        Ok(Datatype { name, parameters, constructors })
    }

    fn constructor(&mut self) -> Parsed<Constructor> {
        if !self.sees("(") {
            return Ok(Constructor { name: self.identifier()?, fields: Vec::new() });
        }
        let field = |parser: &mut Self| {
            let selector =
                if *parser.peek_at(1) == Token::Key(":") { Some(parser.identifier()?) } else { None };
            parser.eat(":");
            Ok((selector, parser.sort()?))
        };
        self.between("(", ")", |parser| {
            Ok(Constructor { name: parser.identifier()?, fields: parser.until_closer(field)? })
        })
    }

    pub(super) fn declaration(&mut self, enclosed: bool) -> Parsed<ItemKind> {
        let names = self.names()?;
        let infix = self.eat(":");
        if !infix && !enclosed {
            return self.expected("`:`");
        }
        let (sort_parameters, arguments, result) =
            if infix { self.infix_signature()? } else { self.prefix_signature()? };
        let mut declaration =
            Declaration { sort_parameters, ..Declaration::plain(names, Vec::new(), result) };
        let (open, close) = if infix { ("[", "]") } else { ("(", ")") };
        if let Some(arguments) = arguments {
            declaration.arguments = arguments;
            if self.sees(open) {
                self.between(open, close, |parser| {
                    parser.until_closer(|parser| parser.attribute(&mut declaration))
                })?;
            }
        }
        Ok(ItemKind::Declare(Box::new(declaration)))
    }

    /// `S`, `[S ...] -> S` or `(T, ...) [S ...] -> S`. A constant has no list of arguments.
    fn infix_signature(&mut self) -> Parsed<(Vec<Identifier>, Option<Vec<Sort>>, Sort)> {
        let ahead = |parser: &Self, key| {
            (0..).find(|&n| matches!(parser.peek_at(n), Token::End) || *parser.peek_at(n) == Token::Key(key))
        };
        let is_polymorphic = self.sees("(")
            && ahead(self, ")").is_some_and(|close| *self.peek_at(close + 1) == Token::Key("["))
            && ahead(self, "]").is_some_and(|close| *self.peek_at(close + 1) == Token::Key("->"));
        let parameters = if is_polymorphic { self.names()? } else { Vec::new() };
        if !self.sees("[") {
            return Ok((parameters, None, self.sort()?));
        }
        let arguments = self.between("[", "]", |parser| parser.until_closer(Self::sort))?;
        self.expect("->")?;
        Ok((parameters, Some(arguments), self.sort()?))
    }

    /// `S`, `(-> (S ...) S)` or `((T ...) -> (S ...) S)`.
    fn prefix_signature(&mut self) -> Parsed<(Vec<Identifier>, Option<Vec<Sort>>, Sort)> {
        if !(self.sees("(") && matches!(self.peek_at(1), Token::Key("(" | "->"))) {
            return Ok((Vec::new(), None, self.sort()?));
        }
        self.between("(", ")", |parser| {
            let parameters = if parser.sees("(") { parser.names()? } else { Vec::new() };
            parser.expect("->")?;
            Ok((parameters, Some(parser.parenthesised(Self::sort)?), parser.sort()?))
        })
    }

    fn attribute(&mut self, declaration: &mut Declaration) -> Parsed<()> {
        match *self.peek() {
            Token::Key("[") => declaration.input_converters = Some(self.phrase()?),
            Token::Key(keyword @ ("left-assoc" | "right-assoc")) => {
                self.advance();
                declaration.left_associative = Some(keyword == "left-assoc");
            }
            Token::Name(word) if word.parse::<i64>().is_ok() => {
                declaration.precedence = Some(self.integer()?)
            }
            _ => declaration.overloads = Some(self.identifier()?),
        }
        Ok(())
    }
}
