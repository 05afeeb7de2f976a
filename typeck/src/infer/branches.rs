//! The phrases that choose: `match`, `check`, `try`, `&&`, `||` and `while`.

use glaux_frontend::source::Span;
use glaux_frontend::tree::{Form, Kind, Pattern, PatternKind, Phrase};

use super::locals::Consensus;
use super::messages::{self, Position};
use super::plans::Plan;
use super::{Inference, Standing};
use crate::coverage;
use crate::solver::Certainty::{self, Likely, Sure};
use crate::solver::Ty;

/// The values that arrive at one place.
pub struct Results {
    /// Their join, and the first of them.
    joined: Option<(Ty, Span)>,
    /// The result of the function whose body this is. A call of it in tail position brings nothing new.
    own: Option<Ty>,
    what: &'static str,
}

impl Results {
    pub fn new(own: Option<Ty>) -> Results {
        Results { own, ..Results::of("branches") }
    }

    pub fn of(what: &'static str) -> Results {
        Results { joined: None, own: None, what }
    }

    pub fn ty(&self) -> Option<Ty> {
        self.joined.map(|(ty, _)| ty)
    }
}

impl Inference<'_> {
    /// Infers a phrase whose value joins others.
    pub(super) fn tail(&mut self, phrase: &Phrase, results: &mut Results) {
        match &phrase.kind {
            Kind::Let(bindings, body) => {
                bindings.iter().for_each(|(pattern, value)| self.binding(pattern, value));
                self.tail(body, results);
            }
            Kind::LetRec(bindings, body) => {
                self.recursive_bindings(bindings);
                self.tail(body, results);
            }
            Kind::Form(Form::Seq, operands) if let Some((last, rest)) = operands.split_last() => {
                for operand in rest {
                    self.phrase(operand);
                }
                self.tail(last, results);
            }
            Kind::Match(discriminant, clauses) => self.matching(discriminant, clauses, results),
            Kind::Check(clauses) => {
                if let Some([(_, otherwise), (condition, body)]) =
                    clauses.array_windows().find(|[(condition, _), _]| condition.is_none())
                {
                    self.report(messages::unreachable(
                        condition.as_ref().unwrap_or(body).span,
                        otherwise.span,
                    ));
                }
                self.checking(clauses, clauses.len() == 1, results);
            }
            Kind::Try(choices) => self.trying(choices, results),
            _ => {
                let ty = self.phrase(phrase);
                self.arrive(ty, phrase.span, results);
            }
        }
    }

    fn arrive(&mut self, ty: Ty, span: Span, results: &mut Results) {
        if results.own.is_some_and(|own| own.is(ty)) {
            return;
        }
        let Some((held, first)) = results.joined else { return results.joined = Some((ty, span)) };
        let joined = self.solver.at(span).join(held, ty);
        results.joined = Some((joined, first));
        let Some(mismatch) = self.solver.take_mismatch() else { return };
        if self.solver.strict {
            let diagnostic = self.disagreement(results.what, (held, first), (ty, span), mismatch);
            self.report(diagnostic);
            results.joined = Some((Ty::MISTAKE, first));
        } else if self.solver.head(joined).is_none() {
            // A parameter that a catch-all clause returns need not have the type that the other clauses suggest.
            self.solver.withdraw(held, joined);
            self.solver.withdraw(ty, joined);
        }
    }

    /// Infers one of several paths. It is `conditional` unless it is sure to be taken.
    pub(super) fn branch(
        &mut self,
        conditional: bool,
        consensus: &mut Consensus,
        infer: impl FnOnce(&mut Self),
    ) {
        let mark = self.locals.sightings();
        self.solver.depth += u32::from(conditional);
        infer(self);
        self.solver.depth -= u32::from(conditional);
        self.locals.agree(mark, consensus);
    }

    /// Infers a condition. Athena reads any value but `true` as false, unless `need` says otherwise.
    pub(super) fn condition(&mut self, phrase: &Phrase, need: Certainty, what: &'static str) {
        let testing = std::mem::replace(&mut self.testing, true);
        let given = self.phrase(phrase);
        self.testing = testing;
        let position = if need == Sure { Position::Part(what) } else { Position::Condition };
        self.demand(phrase, given, Ty::SENTENCE.needed(need), position);
    }

    /// Whether a condition asks only whether some lists are empty.
    fn is_emptiness_test(&self, condition: &Phrase) -> bool {
        match &condition.kind {
            Kind::Apply(callee, _) => self.library_name(callee) == Some("null?"),
            Kind::Form(Form::Or, operands) => operands.iter().all(|operand| self.is_emptiness_test(operand)),
            _ => false,
        }
    }

    /// `is_sole` says that the one clause's condition must hold, or the `check` fails.
    fn checking(&mut self, clauses: &[(Option<Phrase>, Phrase)], is_sole: bool, results: &mut Results) {
        let Some(((first, first_body), rest)) = clauses.split_first() else { return };
        let tests = self.locals.tests();
        if let Some(condition) = first {
            self.condition(condition, if is_sole { Sure } else { Likely }, "the only condition of a `check`");
        }
        let mut consensus = None;
        self.branch(!rest.is_empty(), &mut consensus, |this| this.tail(first_body, results));
        if !rest.is_empty() && first.as_ref().is_some_and(|first| self.is_emptiness_test(first)) {
            // A traversal is typed for a list with something in it.
            self.branch(false, &mut consensus, |this| this.checking(rest, false, results));
        } else {
            let mark = self.locals.sightings();
            self.solver.depth += 1;
            for (condition, body) in rest {
                condition.iter().for_each(|condition| self.condition(condition, Likely, ""));
                self.branch(false, &mut consensus, |this| this.tail(body, results));
            }
            self.solver.depth -= 1;
            self.locals.forget(mark);
        }
        self.locals.untest(tests);
        self.conclude_branches(consensus);
    }

    fn trying(&mut self, choices: &[Phrase], results: &mut Results) {
        let outer = (self.tolerant, self.solver.try_depth);
        (self.tolerant, self.solver.try_depth) = (true, self.solver.depth + 1);
        let mut consensus = None;
        for choice in choices {
            self.branch(true, &mut consensus, |this| this.tail(choice, results));
        }
        (self.tolerant, self.solver.try_depth) = outer;
        self.conclude_branches(consensus);
    }

    fn matching(&mut self, discriminant: &Phrase, clauses: &[(Pattern, Phrase)], results: &mut Results) {
        let mut subject = self.phrase(discriminant);
        let plan = Plan::of(clauses, self.context.signature);
        if plan.takes_only_terms
            && !self.demand(discriminant, subject, Ty::ANY_TERM, Position::Part("what is matched"))
        {
            subject = Ty::MISTAKE;
        }
        let (tests, bound) = (self.locals.tests(), self.locals.bound.len());
        if plan.discriminates {
            self.locals.test(discriminant);
        }
        let (mut consensus, mut dead) = (None, Vec::new());
        for (index, (pattern, body)) in clauses.iter().enumerate() {
            let (mark, tolerant) = (self.locals.sightings(), self.tolerant);
            if let Some(misfit) = self.clause_pattern(pattern, discriminant, subject, plan) {
                if let Some(diagnostic) = self.judge_pattern(discriminant, misfit) {
                    self.report(diagnostic);
                    subject = Ty::MISTAKE;
                } else if misfit.1.given.fact == Sure {
                    dead.push(self.pattern_misfit(discriminant, misfit));
                    self.tolerant = true;
                }
            }
            if self.standing != Standing::Trusted
                && let Some(earlier) = coverage::shadowing(clauses, index)
            {
                let mut diagnostic = messages::unreachable(pattern.span, earlier.span);
                if let PatternKind::Bind(local) = earlier.kind {
                    let name = &self.binders[local.0 as usize].name;
                    diagnostic = diagnostic
                        .note(format!("`{name}` is not a symbol, so it is a variable that matches anything"));
                }
                self.report(diagnostic);
            }
            let conditional = u32::from(!plan.is_certain(pattern));
            self.solver.depth += conditional;
            self.tail(body, results);
            self.solver.depth -= conditional;
            self.locals.agree(mark, &mut consensus);
            self.tolerant = tolerant;
        }
        self.report_dead_clauses(dead, clauses.len());
        self.locals.bound.truncate(bound);
        self.locals.untest(tests);
        self.conclude_branches(consensus);
    }

    /// `&&` or `||`: each operand after the first is evaluated only if those before it allow.
    pub(super) fn short_circuit(&mut self, form: Form, operands: &[Phrase]) -> Ty {
        let what = if form == Form::And { "an operand of `&&`" } else { "an operand of `||`" };
        let tests = self.locals.tests();
        if let Some((first, rest)) = operands.split_first() {
            self.condition(first, Sure, what);
            self.branch(true, &mut Some(Vec::new()), |this| {
                rest.iter().for_each(|operand| this.condition(operand, Sure, what));
            });
        }
        if !self.testing {
            self.locals.untest(tests);
        }
        Ty::SENTENCE
    }

    pub(super) fn repetition(&mut self, condition: &Phrase, body: &Phrase) -> Ty {
        let tests = self.locals.tests();
        self.condition(condition, Sure, "the condition of `while`");
        self.branch(true, &mut Some(Vec::new()), |this| _ = this.phrase(body));
        self.locals.untest(tests);
        Ty::UNIT
    }
}
