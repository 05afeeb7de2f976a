//! Expressions, and the forms that expressions and deductions share.

use super::{Parsed, Parser};
use crate::ast::{Identifier, Kind, Named, Parameter, Pattern, PatternKind, Phrase};
use crate::diagnostic::Diagnostic;
use crate::lexer::{Token, is_sign, numeral};
use crate::source::Span;
use crate::tree::{Form, Literal};

const PARENTHESISE: &str = "a phrase with an operator goes in parentheses, as in `(A & B)`";

impl Parser<'_, '_> {
    /// Warns if the item that has just ended is followed on its line by an operator and more, as in `assert A & B`.
    pub(super) fn check_for_stray_operator(&mut self) {
        if let Token::Name(name) = *self.peek()
            && name.bytes().all(is_sign)
            && self.indentation(self.at).is_none()
            && *self.peek_at(1) != Token::End
        {
            let message = format!("`{name}` is a phrase of its own here, and is applied to nothing");
            self.diagnostics.push(Diagnostic::warning("W0101", self.span(), message).help(PARENTHESISE));
        }
    }

    pub(super) fn phrase(&mut self) -> Parsed<Phrase> {
        self.nested(|parser| {
            let start = parser.span();
            let kind = parser.phrase_kind()?;
            Ok(Phrase { kind, span: parser.since(start) })
        })
    }

    pub(super) fn expression(&mut self) -> Parsed<Phrase> {
        let phrase = self.phrase()?;
        self.require(&phrase, false, None);
        Ok(phrase)
    }

    pub(super) fn deduction(&mut self) -> Parsed<Box<Phrase>> {
        let phrase = self.phrase()?;
        self.require(&phrase, true, None);
        Ok(Box::new(phrase))
    }

    /// Reports a phrase of the wrong category. `like` is the sibling that settled the category.
    pub(super) fn require(&mut self, phrase: &Phrase, deduction: bool, like: Option<Span>) {
        if phrase.is_deduction() == deduction {
            return;
        }
        let (wanted, found) =
            if deduction { ("a deduction", "an expression") } else { ("an expression", "a deduction") };
        let mut diagnostic =
            Diagnostic::error("E0104", phrase.span, format!("expected {wanted}, found {found}"));
        if let Some(like) = like {
            diagnostic = diagnostic.related(like, format!("the first alternative is {wanted}"));
        }
        self.diagnostics.push(match (&phrase.kind, deduction) {
            (Kind::Name(name), true) if name.bytes().all(is_sign) => diagnostic.help(PARENTHESISE),
            (_, true) => diagnostic
                .help("apply a method with `!`; a sentence `p` that holds is proved by `(!claim p)`"),
            (Kind::MethodCall(..), false) => diagnostic.help("a procedure is applied without `!`"),
            (_, false) => diagnostic,
        });
    }

    /// Reports alternatives that are not all deductions or all expressions.
    fn require_alike<'p>(&mut self, keyword: &str, bodies: impl IntoIterator<Item = &'p Phrase>) {
        let mut bodies = bodies.into_iter().peekable();
        let Some(&first) = bodies.peek() else { return };
        let forced = keyword.starts_with('d');
        let deduction = forced || first.is_deduction();
        bodies.for_each(|body| self.require(body, deduction, (!forced).then_some(first.span)));
    }

    /// `name := F`, or `F` alone.
    pub(super) fn named(&mut self) -> Parsed<Named> {
        let mut name = None;
        if self.sees_assignment() {
            name = Some(self.parameter()?.id).filter(|id| &*id.name != "_");
            self.advance();
        }
        Ok(Named { name, value: self.phrase()? })
    }

    fn phrase_kind(&mut self) -> Parsed<Kind> {
        let start = self.span();
        if let Some(literal) = self.literal()? {
            return self.ascribed(Kind::Literal(literal), start);
        }
        if let Some(kind) = self.fixed_point(false)? {
            return Ok(kind);
        }
        match *self.peek() {
            Token::Name(name) => {
                self.advance();
                self.ascribed(Kind::Name(name.into()), start)
            }
            Token::Key("_") => {
                self.advance();
                self.ascribed(Kind::Variable(None), start)
            }
            Token::Key("?") => {
                self.advance();
                let name = self.quoted_name()?.name;
                self.ascribed(Kind::Variable(Some(name)), start)
            }
            Token::Key("(") => self.between("(", ")", Self::inside_parentheses),
            Token::Key("[") => {
                self.between("[", "]", |parser| Ok(Kind::List(parser.until_closer(Self::phrase)?)))
            }
            Token::Key("|{") => self.between("|{", "}|", Self::map_entries),
            _ => match self.keyword_form(false)? {
                Some(kind) => Ok(kind),
                None if self.sees("!") => {
                    let help = "a method call is enclosed in parentheses, as in `(!claim p)`";
                    self.report(self.unexpected("a phrase").help(help))
                }
                None if self.sees("->") => {
                    let help = "a conditional is written `(p ==> q)`, and a signature `[Int] -> Int`";
                    self.report(self.unexpected("a phrase").help(help))
                }
                None => self.expected("a phrase"),
            },
        }
    }

    /// A literal, if one comes next.
    pub(super) fn literal(&mut self) -> Parsed<Option<Literal>> {
        let literal = match (self.peek().clone(), self.peek_at(1).clone()) {
            (Token::Char(c), _) => Literal::Char(c),
            (Token::String(text), _) => Literal::String(text),
            (Token::Name(word), _) => match numeral(word) {
                Some(number) => number,
                None => return Ok(None),
            },
            (Token::Key("("), Token::Key(")")) => {
                self.advance();
                Literal::Unit
            }
            (Token::Key("'"), Token::String(text)) => {
                self.advance();
                Literal::MetaId(text)
            }
            (Token::Key("'"), _) => {
                self.advance();
                return Ok(Some(Literal::MetaId(self.quoted_name()?.name)));
            }
            (Token::Key("("), Token::Key("meta-id")) => {
                return self.between("(", ")", |parser| {
                    parser.advance();
                    Ok(Some(Literal::MetaId(parser.quoted_name()?.name)))
                });
            }
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(literal))
    }

    /// The name after `?` or `'`, where a reserved word is harmless.
    pub(super) fn quoted_name(&mut self) -> Parsed<Identifier> {
        match self.peek().reserved_word() {
            Some(word) => Ok(self.take_as_identifier(word)),
            None => self.identifier(),
        }
    }

    fn ascribed(&mut self, kind: Kind, start: Span) -> Parsed<Kind> {
        let span = self.since(start);
        if !self.eat(":") {
            return Ok(kind);
        }
        Ok(Kind::Ascribe(Box::new(Phrase { kind, span }), Box::new(self.sort()?)))
    }

    fn map_entries(&mut self) -> Parsed<Kind> {
        let entries = self.until_closer(|parser| {
            let key = parser.phrase()?;
            parser.expect(":=")?;
            let value = parser.phrase()?;
            if !parser.at_closer() {
                parser.expect(",")?;
            }
            Ok((key, value))
        })?;
        Ok(Kind::Map(entries))
    }

    fn inside_parentheses(&mut self) -> Parsed<Kind> {
        let start = self.span();
        let first = match self.keyword_form(true)? {
            Some(kind) if self.at_closer() => return Ok(kind),
            Some(kind) => Phrase { kind, span: self.since(start) },
            None if let Some(kind) = self.fixed_point(true)? => return Ok(kind),
            None => self.phrase()?,
        };
        if self.eat("BY") || self.eat("by") {
            return Ok(Kind::Conclude(Box::new(Named { name: None, value: first }), self.deduction()?));
        }
        let mut parts = vec![first];
        for (key, form) in [("&&", Form::And), ("||", Form::Or)] {
            if self.eat(key) {
                parts.extend(self.separated(key, Self::phrase)?);
                return Ok(Kind::Form(form, parts));
            }
        }
        parts.extend(self.until_closer(Self::phrase)?);
        Ok(Kind::Group(parts))
    }

    /// The phrase that the next token begins, if that is a keyword that begins one.
    fn keyword_form(&mut self, enclosed: bool) -> Parsed<Option<Kind>> {
        let Token::Key(keyword) = *self.peek() else { return Ok(None) };
        let fixed = |parser: &mut Self, form, count| {
            let operands: Parsed<Vec<Phrase>> = (0..count).map(|_| parser.phrase()).collect();
            Ok(Kind::Form(form, operands?))
        };
        let before = self.at;
        self.advance();
        let kind = match keyword {
            "&&" if enclosed => Kind::Form(Form::And, self.until_closer(Self::phrase)?),
            "||" if enclosed => Kind::Form(Form::Or, self.until_closer(Self::phrase)?),
            "seq" if enclosed => Kind::Form(Form::Seq, self.until_closer(Self::phrase)?),
            "OP" if enclosed => Kind::Operand(Box::new(self.expression()?)),
            "while" => fixed(self, Form::While, 2)?,
            "cell" => fixed(self, Form::Cell, 1)?,
            "ref" => fixed(self, Form::Ref, 1)?,
            "set!" => fixed(self, Form::Set, 2)?,
            "make-vector" => fixed(self, Form::MakeVector, 2)?,
            "vector-sub" => fixed(self, Form::VectorSub, 2)?,
            "vector-set!" => fixed(self, Form::VectorSet, 3)?,
            "lambda" => Kind::Function(self.parenthesised(Self::parameter)?, Box::new(self.expression()?)),
            "method" => Kind::Function(self.parenthesised(Self::parameter)?, self.deduction()?),
            "let" | "dlet" => Kind::Let(self.bindings(Self::pattern)?, self.body(keyword)?),
            "letrec" | "dletrec" => Kind::LetRec(self.bindings(Self::parameter)?, self.body(keyword)?),
            "with-keys" => self.with_keys()?,
            "match" | "dmatch" => {
                let discriminant = Box::new(self.phrase()?);
                let clauses = self.clauses(enclosed, Self::pattern)?;
                self.require_alike(keyword, clauses.iter().map(|(_, body)| body));
                Kind::Match(discriminant, clauses)
            }
            "check" | "dcheck" => {
                let condition =
                    |parser: &mut Self| if parser.eat("else") { Ok(None) } else { parser.phrase().map(Some) };
                let clauses = self.clauses(enclosed, condition)?;
                self.require_alike(keyword, clauses.iter().map(|(_, body)| body));
                Kind::Check(clauses)
            }
            "try" | "dtry" => {
                let choices = if enclosed && !(keyword == "try" && self.sees("{")) {
                    self.listed(true, Self::phrase)?
                } else {
                    self.braced(|parser| parser.separated("|", Self::phrase))?
                };
                self.require_alike(keyword, &choices);
                Kind::Try(choices)
            }
            _ => {
                self.at = before;
                return self.deduction_form(keyword, enclosed);
            }
        };
        Ok(Some(kind))
    }

    fn body(&mut self, keyword: &str) -> Parsed<Box<Phrase>> {
        if keyword.starts_with('d') { self.deduction() } else { self.phrase().map(Box::new) }
    }

    /// `{ ... }` or `begin ... end`.
    pub(super) fn braced<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.sees("begin") { self.between("begin", "end", inside) } else { self.between("{", "}", inside) }
    }

    /// `{a := F; b := G}` or `((a F) (b G))`.
    fn bindings<T>(&mut self, binder: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<(T, Phrase)>> {
        if self.sees("(") {
            return self.parenthesised(|parser| parser.pair(binder));
        }
        self.between("{", "}", |parser| {
            parser.until_closer(|parser| {
                let bound = binder(parser)?;
                parser.expect(":=")?;
                let value = parser.phrase()?;
                if !parser.eat(";") && !parser.at_closer() {
                    return parser.expected("`;` or `}`");
                }
                Ok((bound, value))
            })
        })
    }

    /// `(left F)`
    pub(super) fn pair<T>(&mut self, left: fn(&mut Self) -> Parsed<T>) -> Parsed<(T, Phrase)> {
        self.between("(", ")", |parser| Ok((left(parser)?, parser.phrase()?)))
    }

    /// `{a => F | b => G}`, or in a prefix form `(a F) (b G)`.
    pub(super) fn clauses<T>(
        &mut self,
        enclosed: bool,
        left: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<(T, Phrase)>> {
        if enclosed && self.sees("(") {
            return self.until_closer(|parser| parser.pair(left));
        }
        self.braced(|parser| {
            parser.eat_bar();
            parser.separated("|", |parser| {
                let guard = left(parser)?;
                parser.expect("=>")?;
                Ok((guard, parser.phrase()?))
            })
        })
    }

    /// `with-keys a, b from M E` binds each name to what the map has for its meta-identifier.
    fn with_keys(&mut self) -> Parsed<Kind> {
        let keys = if self.sees("(") {
            self.parenthesised(Self::identifier)?
        } else {
            let keys = self.separated(",", Self::identifier)?;
            self.expect("from")?;
            keys
        };
        let map = self.expression()?;
        let holder = Identifier { name: "(keyed map)".into(), span: map.span };
        let mut bindings = vec![(Pattern::from(Parameter::from(holder.clone())), map)];
        for key in keys {
            let span = key.span;
            let quoted = Phrase { kind: Kind::Literal(Literal::MetaId(key.name.clone())), span };
            let value = Phrase { kind: Kind::Group(vec![holder.clone().into(), quoted]), span };
            bindings.push((Pattern { kind: PatternKind::Name(key.into()), span }, value));
        }
        Ok(Kind::Let(bindings, Box::new(self.phrase()?)))
    }
}
