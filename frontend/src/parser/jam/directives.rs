//! The older dialect's directives, each as the items of the ordinary one that do the same.

use super::Jam;
use super::phrases::application;
use crate::ast::{
    Constructor, Datatype, Declaration, Identifier, ItemKind, Kind, Named, Parameter, Phrase, Sort,
};
use crate::diagnostic::Diagnostic;
use crate::lexer::Token;
use crate::parser::Parsed;
use crate::parser::deductions::prelude_name;
use crate::parser::fix::recursive;
use crate::signature::SortKind;
use crate::source::Span;
use crate::tree::Literal;

/// What `define-numeric-operations` introduces.
const OPERATIONS: [&str; 8] = ["plus", "minus", "times", "div", "exp", "mod", "less?", "greater?"];

fn define(definitions: Vec<(Parameter, Phrase)>) -> ItemKind {
    ItemKind::Define { definitions, private: false, memoized: false }
}

fn assert(sentences: Vec<Phrase>) -> ItemKind {
    let sentences = sentences.into_iter().map(|value| Named { name: None, value }).collect();
    ItemKind::Assert { sentences, close: false }
}

impl Jam<'_, '_, '_> {
    pub(super) fn item(&mut self) -> Parsed<Vec<ItemKind>> {
        let (before, start) = (self.parser.at, self.parser.span());
        let is_enclosed = self.parser.eat("(");
        if let Token::Key(keyword) = *self.parser.peek()
            && (is_enclosed || keyword == "clear-assumption-base")
        {
            self.parser.advance();
            if let Some(items) = self.directive(keyword, start)? {
                return if is_enclosed { self.parser.close(")", start).map(|()| items) } else { Ok(items) };
            }
        }
        self.parser.at = before;
        Ok(vec![ItemKind::Evaluate(self.phrase()?)])
    }

    /// What follows a keyword, if it begins a directive.
    fn directive(&mut self, keyword: &str, start: Span) -> Parsed<Option<Vec<ItemKind>>> {
        Ok(Some(match keyword {
            "domain" => vec![ItemKind::Domains(vec![(self.parser.identifier()?, 0)])],
            "declare" => vec![self.declaration()?],
            "structure" => vec![ItemKind::Datatypes(SortKind::Structure, vec![self.structure()?])],
            "structures" => {
                vec![ItemKind::Datatypes(
                    SortKind::Structure,
                    self.some(|jam| jam.enclosed(Self::structure))?,
                )]
            }
            "use-numerals" => self.numerals()?.into_iter().collect(),
            "define-numeric-operations" => self.numeric_operations(self.parser.since(start))?,
            "assert" => vec![assert(self.some(Self::phrase)?)],
            "clear-assumption-base" => vec![ItemKind::ClearBase, assert(vec![*prelude_name("true", start)])],
            "define" if self.parser.sees("(") => vec![define(self.some(Self::closure)?)],
            "define" => vec![self.definition()?],
            "load-file" => vec![ItemKind::Load(self.expression()?)],
            _ => return Ok(None),
        }))
    }

    fn sort(&mut self) -> Parsed<Sort> {
        Ok(Sort::Apply(self.parser.identifier()?, Vec::new()))
    }

    /// `I S` or `I (-> (S ...) S)`.
    fn declaration(&mut self) -> Parsed<ItemKind> {
        let names = vec![self.parser.identifier()?];
        let (arguments, result) = if self.parser.sees("(") {
            self.enclosed(|jam| {
                jam.parser.expect("->")?;
                Ok((jam.enclosed(|jam| jam.many(Self::sort))?, jam.sort()?))
            })?
        } else {
            (Vec::new(), self.sort()?)
        };
        Ok(ItemKind::Declare(Box::new(Declaration::plain(names, arguments, result))))
    }

    fn structure(&mut self) -> Parsed<Datatype> {
        let name = self.parser.identifier()?;
        self.reader.structures.push(name.name.clone());
        let constructors = self.some(|jam| {
            if !jam.parser.sees("(") {
                return Ok(Constructor { name: jam.parser.identifier()?, fields: Vec::new() });
            }
            jam.enclosed(|jam| {
                Ok(Constructor {
                    name: jam.parser.identifier()?,
                    fields: jam.many(|jam| Ok((None, jam.sort()?)))?,
                })
            })
        })?;
        Ok(Datatype { name, parameters: Vec::new(), constructors })
    }

    /// `(0 ...) D` makes the integers a subsort of the domain. A second attempt, or one on a structure, is ignored.
    fn numerals(&mut self) -> Parsed<Option<ItemKind>> {
        let least = self.enclosed(|jam| {
            let [Token::Name(digit @ ("0" | "1")), Token::Name("...")] =
                [0, 1].map(|n| jam.parser.peek_at(n))
            else {
                return jam.parser.expected("`0 ...` or `1 ...`");
            };
            let least = u8::from(*digit == "1");
            (0..2).for_each(|_| jam.parser.advance());
            Ok(least)
        })?;
        let domain = self.parser.identifier()?;
        let objection = if self.reader.least_numeral.is_some() {
            "there are numerals already"
        } else if &*domain.name == "Boolean" || self.reader.structures.contains(&domain.name) {
            "a structure cannot have numerals"
        } else {
            self.reader.least_numeral = Some(least);
            let integers = Identifier { name: "$Numeral".into(), span: domain.span };
            return Ok(Some(ItemKind::Subsorts(vec![integers], domain)));
        };
        self.parser.diagnostics.push(Diagnostic::warning(
            "W0201",
            domain.span,
            format!("{objection}, so this is ignored"),
        ));
        Ok(None)
    }

    /// Defines each operation as `($numeric 'name least [inverse])`.
    fn numeric_operations(&mut self, span: Span) -> Parsed<Vec<ItemKind>> {
        let inverse: Vec<Phrase> =
            if self.parser.at_closer() { Vec::new() } else { vec![self.parser.identifier()?.into()] };
        let Some(least) = self.reader.least_numeral else {
            let diagnostic = Diagnostic::error("E0102", span, "there are no numerals to operate on");
            return self
                .parser
                .report(diagnostic.help("introduce them first, as in `(use-numerals (0 ...) Number)`"));
        };
        let operation = |name: &str| {
            let operands = [
                Kind::Literal(Literal::MetaId(name.into())),
                Kind::Literal(Literal::Integer(least.to_string().into())),
                Kind::List(inverse.clone()),
            ];
            let parts = [*prelude_name("$numeric", span)]
                .into_iter()
                .chain(operands.map(|kind| Phrase { kind, span }));
            define(vec![(
                Identifier { name: name.into(), span }.into(),
                Phrase { kind: application(parts), span },
            )])
        };
        Ok(OPERATIONS.map(operation).into())
    }

    /// `I F`. The name may occur in the phrase, for the closures there to use.
    fn definition(&mut self) -> Parsed<ItemKind> {
        let has_closure = ["function", "method"].iter().any(|key| self.parser.mentions(&Token::Key(key), 1));
        let is_recursive = has_closure && self.parser.mentions(self.parser.peek(), 1);
        let (name, mut value) = (self.parser.identifier()?, self.phrase()?);
        if is_recursive && !value.is_deduction() && !matches!(value.kind, Kind::Function(..)) {
            value = Phrase { span: value.span, kind: recursive(name.clone(), value) };
        }
        Ok(define(vec![(name.into(), value)]))
    }

    /// `(I I ...) F`
    fn closure(&mut self) -> Parsed<(Parameter, Phrase)> {
        let start = self.parser.span();
        let (name, parameters) =
            self.enclosed(|jam| Ok((jam.parser.identifier()?, jam.many(Self::parameter)?)))?;
        let kind = Kind::Function(parameters, Box::new(self.phrase()?));
        Ok((name.into(), Phrase { kind, span: self.parser.since(start) }))
    }
}
