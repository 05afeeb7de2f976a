//! The forms that are always deductions.

use super::{Parsed, Parser};
use crate::ast::{Identifier, Kind, Named, PRELUDE, Pattern, PatternKind, Phrase};
use crate::lexer::Token;
use crate::source::Span;

pub(super) fn prelude_name(name: &str, span: Span) -> Box<Phrase> {
    Box::new(Identifier { name: format!("{PRELUDE}{name}").into(), span }.into())
}

impl Parser<'_, '_> {
    /// The deduction that `keyword`, the next token, begins, if it begins one.
    pub(super) fn deduction_form(&mut self, keyword: &str, enclosed: bool) -> Parsed<Option<Kind>> {
        if matches!(keyword, "{" | "begin") && !enclosed {
            return self
                .braced(|parser| parser.block(|parser| parser.eat(";") && !parser.sees("}")))
                .map(Some);
        }
        let before = self.at;
        let start = self.span();
        self.advance();
        Ok(Some(match keyword {
            "!" | "apply-method" if enclosed => {
                Kind::MethodCall(Box::new(self.expression()?), self.until_closer(Self::phrase)?)
            }
            "dseq" if enclosed => self.block(|parser| !parser.at_closer())?,
            "conclude" => Kind::Conclude(Box::new(self.named()?), self.deduction()?),
            "assume" if self.sees_assignment() => {
                Kind::Assume(self.separated(";", Self::named)?, self.deduction()?)
            }
            "assume" => Kind::Assume(vec![self.named()?], self.deduction()?),
            "assume-let" => Kind::Assume(vec![self.let_hypothesis()?], self.deduction()?),
            "suppose-absurd" => Kind::SupposeAbsurd(Box::new(self.named()?), self.deduction()?),
            "suppose-absurd-let" => Kind::SupposeAbsurd(Box::new(self.let_hypothesis()?), self.deduction()?),
            "generalize-over" => Kind::GeneralizeOver(Box::new(self.expression()?), self.deduction()?),
            "pick-any" => {
                let mut variables = vec![self.parameter()?];
                while self.sees_name() || self.sees("_") {
                    variables.push(self.parameter()?);
                }
                Kind::PickAny(variables, self.deduction()?)
            }
            "with-witness" => Kind::WithWitness {
                witness: Box::new(self.expression()?),
                premise: Box::new(self.phrase()?),
                body: self.deduction()?,
            },
            "pick-witness" | "pick-witnesses" => {
                self.pick_witnesses(keyword == "pick-witnesses", enclosed)?
            }
            "by-induction" | "datatype-cases" | "structure-cases" => {
                let inductive = keyword == "by-induction";
                let goal = Box::new(self.phrase()?);
                let on = if !inductive && self.eat("on") { Some(Box::new(self.expression()?)) } else { None };
                let clauses = self.clauses(enclosed, Self::pattern)?;
                clauses.iter().for_each(|(_, body)| self.require(body, true, None));
                Kind::Induction { inductive, goal, on, clauses }
            }
            "by-cases" => self.by_cases(start)?,
            _ => {
                self.at = before;
                return Ok(None);
            }
        }))
    }

    /// `(name F)`
    fn let_hypothesis(&mut self) -> Parsed<Named> {
        let (name, value) = self.pair(Self::parameter)?;
        Ok(Named { name: Some(name.id), value })
    }

    fn pick_witnesses(&mut self, several: bool, enclosed: bool) -> Parsed<Kind> {
        let witnesses = if several && self.sees("(") {
            self.between("(", ")", |parser| parser.listed(true, Self::identifier))?
        } else {
            let mut witnesses = vec![self.identifier()?];
            while several && self.sees_name() {
                witnesses.push(self.identifier()?);
            }
            witnesses
        };
        if !self.eat("for") && !enclosed {
            return self.expected("`for`");
        }
        let premise = Box::new(self.phrase()?);
        let instance = if self.sees_name() { Some(self.identifier()?) } else { None };
        Ok(Kind::PickWitnesses { witnesses, premise, instance, body: self.deduction()? })
    }

    /// `by-cases F {p => D | ...}` applies `cases` to one conditional proof for each disjunct.
    fn by_cases(&mut self, start: Span) -> Parsed<Kind> {
        let disjunction = self.phrase()?;
        let mut arguments =
            vec![if self.eat("from") { self.derived_from(disjunction)? } else { disjunction }];
        for (hypothesis, body) in self.clauses(false, Self::named)? {
            self.require(&body, true, None);
            let span = hypothesis.value.span.to(body.span);
            arguments.push(Phrase { kind: Kind::Assume(vec![hypothesis], Box::new(body)), span });
        }
        Ok(Kind::MethodCall(prelude_name("cases", start), arguments))
    }

    /// The premises after `goal from`, which go to a theorem prover.
    fn derived_from(&mut self, goal: Phrase) -> Parsed<Phrase> {
        let premises = self.separated(",", Self::phrase)?;
        let span = self.since(goal.span);
        let premises = Phrase { kind: Kind::List(premises), span };
        Ok(Phrase { kind: Kind::MethodCall(prelude_name("spf", span), vec![goal, premises]), span })
    }

    /// The steps of an inference block, as a `let`. `continues` consumes whatever separates two steps.
    fn block(&mut self, continues: fn(&mut Self) -> bool) -> Parsed<Kind> {
        let mut steps = Vec::new();
        loop {
            let (pattern, value) = self.step()?;
            if !continues(self) {
                self.require(&value, true, None);
                return Ok(Kind::Let(steps, Box::new(value)));
            }
            steps.push((pattern, value));
        }
    }

    fn step(&mut self) -> Parsed<(Pattern, Phrase)> {
        let start = self.span();
        let mut pattern = Pattern { kind: PatternKind::Wildcard, span: start };
        if self.sees_assignment()
            || (*self.peek_at(1) == Token::Key(":") && *self.peek_at(3) == Token::Key("OP"))
        {
            pattern = self.parameter()?.into();
            self.expect(":=")?;
        }
        let first = self.phrase()?;
        let applied_on = |parser: &mut Self, method: Phrase| {
            let kind = Kind::MethodCall(Box::new(method), parser.separated(",", Self::phrase)?);
            Ok(Phrase { kind, span: parser.since(start) })
        };
        let value = if self.eat("from") {
            self.derived_from(first)?
        } else if self.eat("on") {
            applied_on(self, first)?
        } else if self.eat("by") || self.eat("BY") {
            let mut proof = self.phrase()?;
            if !proof.is_deduction() {
                self.expect("on")?;
                proof = applied_on(self, proof)?;
            }
            let goal = Box::new(Named { name: None, value: first });
            Phrase { kind: Kind::Conclude(goal, Box::new(proof)), span: self.since(start) }
        } else {
            first
        };
        Ok((pattern, value))
    }
}
