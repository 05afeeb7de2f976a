//! Top-level items: definitions, assertions, modules and the other directives.

use super::{Parsed, Parser};
use crate::ast::{Identifier, Item, ItemKind, Kind, Parameter, Phrase};
use crate::diagnostic::Diagnostic;
use crate::lexer::Token;

/// Each module records the names of all those around it, so their cost grows with the square of this.
const MAX_MODULE_NESTING: usize = 100;

impl Parser<'_, '_> {
    pub(super) fn item(&mut self) -> Parsed<Item> {
        let (before, start) = (self.at, self.span());
        let private = self.eat("private");
        let enclosed = self.eat("(");
        let private = self.eat("private") || private;
        let kind = match self.directive(enclosed, private)? {
            Some(kind) => {
                if enclosed {
                    self.close(")", start)?;
                }
                kind
            }
            None => {
                self.at = before;
                ItemKind::Evaluate(self.phrase()?)
            }
        };
        Ok(Item { kind, span: self.since(start) })
    }

    fn directive(&mut self, enclosed: bool, private: bool) -> Parsed<Option<ItemKind>> {
        let Token::Key(keyword) = *self.peek() else { return Ok(None) };
        self.advance();
        Ok(Some(match keyword {
            "define" | "define*" | "define-memoized" => self.definition(keyword, enclosed, private)?,
            "primitive-method" => {
                let (name, function) = self.function_definition(true)?;
                ItemKind::Define { definitions: vec![(name, function)], private, memoized: false }
            }
            _ if private => return Ok(None),
            "domain" | "domains" => self.domains(enclosed)?,
            "declare" => self.declaration(enclosed)?,
            "datatype" | "datatypes" | "structure" | "structures" => self.datatypes(keyword, enclosed)?,
            "subsort" | "subsorts" => ItemKind::Subsorts(self.names()?, self.identifier()?),
            "define-sort" => {
                let name = self.identifier()?;
                self.eat(":=");
                ItemKind::DefineSort(name, self.sort()?)
            }
            "define-symbol" => ItemKind::DefineSymbol(self.identifier()?, self.expression()?),
            "assert" | "assert*" => {
                let mut sentences = self.listed(enclosed, Self::named)?;
                while self.sees_assignment() {
                    sentences.push(self.named()?);
                }
                ItemKind::Assert { sentences, close: keyword == "assert*" }
            }
            "retract" => ItemKind::Retract(self.listed(enclosed, Self::expression)?),
            "clear-assumption-base" => ItemKind::ClearBase,
            // Nothing but a module has items inside it, so the depth here counts modules.
            "module" | "extend-module" if self.depth >= MAX_MODULE_NESTING => {
                let message = format!("this module is nested more than {MAX_MODULE_NESTING} levels deep");
                return self.report(Diagnostic::error("E0105", self.span(), message));
            }
            "module" | "extend-module" => {
                let name = self.identifier()?;
                let items = self.nested(|parser| parser.module_body(enclosed))?;
                ItemKind::Module { name, items, extends: keyword == "extend-module" }
            }
            "open" | "open-module" => ItemKind::Open(self.listed(enclosed, Self::identifier)?),
            "load" | "load-file" => ItemKind::Load(self.expression()?),
            "add-path" => ItemKind::AddPath(self.expression()?),
            "set-precedence" => ItemKind::SetPrecedence(self.names()?, self.expression()?),
            "left-assoc" | "right-assoc" => {
                let mut names = vec![self.identifier()?];
                while self.sees_name() {
                    names.push(self.identifier()?);
                }
                ItemKind::Associate { names, left: keyword == "left-assoc" }
            }
            "overload" | "overload-inv" => {
                ItemKind::Overload { pairs: self.overloads()?, inverted: keyword != "overload" }
            }
            "expand-input" => ItemKind::ExpandInput(self.names()?, self.expression()?),
            "transform-output" => ItemKind::TransformOutput(self.identifier()?, self.expression()?),
            "set-flag" => {
                let flag = self.identifier()?;
                let Token::String(value) = self.peek().clone() else { return self.expected("a string") };
                self.advance();
                ItemKind::SetFlag(flag, value.to_string())
            }
            _ => return Ok(None),
        }))
    }

    /// If the text ends before the closing brace, the items are kept, so that an editor can still use them.
    fn module_body(&mut self, enclosed: bool) -> Parsed<Vec<Item>> {
        if enclosed {
            return Ok(self.items(Some(")")));
        }
        let opening = self.span();
        self.expect("{")?;
        let items = self.items(Some("}"));
        _ = self.close("}", opening);
        Ok(items)
    }

    /// `f g`, or pairs such as `(f g) (h k)`.
    fn overloads(&mut self) -> Parsed<Vec<(Identifier, Phrase)>> {
        if !self.sees("(") {
            return Ok(vec![(self.identifier()?, self.expression()?)]);
        }
        let mut pairs = vec![self.pair(Self::identifier)?];
        while self.sees("(")
            && matches!([1, 2, 3].map(|n| self.peek_at(n)), [Token::Name(_), Token::Name(_), Token::Key(")")])
        {
            pairs.push(self.pair(Self::identifier)?);
        }
        Ok(pairs)
    }

    fn definition(&mut self, keyword: &str, enclosed: bool, private: bool) -> Parsed<ItemKind> {
        if self.sees("[") || (self.sees("(") && matches!(self.peek_at(2), Token::Key("as" | "bind"))) {
            let pattern = self.pattern()?;
            return Ok(ItemKind::Destructure { pattern, value: self.definiens(enclosed)?, private });
        }
        let definitions = if !self.sees("(") {
            vec![(self.parameter()?, self.definiens(enclosed)?)]
        } else if enclosed {
            self.listed(true, |parser| parser.function_definition(false))?
        } else {
            self.separated("&&", |parser| parser.function_definition(false))?
        };
        let memoized = keyword == "define-memoized";
        if memoized
            && !matches!(&definitions[..], [(_, Phrase { kind: Kind::Function(_, body), .. })] if !body.is_deduction())
        {
            return self.report(Diagnostic::error(
                "E0102",
                definitions[0].1.span,
                "only a single procedure can be memoized",
            ));
        }
        Ok(ItemKind::Define { definitions, private, memoized })
    }

    fn definiens(&mut self, enclosed: bool) -> Parsed<Phrase> {
        if !self.eat(":=") && !enclosed {
            return self.expected("`:=`");
        }
        self.phrase()
    }

    /// `(f x ...) := F`. The body of a primitive method is `postulated`.
    fn function_definition(&mut self, postulated: bool) -> Parsed<(Parameter, Phrase)> {
        let start = self.span();
        let (name, parameters) = self
            .between("(", ")", |parser| Ok((parser.parameter()?, parser.until_closer(Self::parameter)?)))?;
        self.eat(":=");
        let mut body = if postulated { self.expression()? } else { self.phrase()? };
        if postulated {
            body = Phrase { span: body.span, kind: Kind::Postulate(Box::new(body)) };
        }
        Ok((name, Phrase { kind: Kind::Function(parameters, Box::new(body)), span: self.since(start) }))
    }
}
