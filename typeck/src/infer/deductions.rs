//! Deductions. Each has type `Sentence`, so what is left to check is their parts.

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::tree::{Induction, Kind, Phrase, Scheme};

use super::{Inference, Standing, messages};
use crate::coverage;
use crate::solver::{Source, Ty};

impl Inference<'_> {
    pub(super) fn deduction(&mut self, phrase: &Phrase) {
        let body = match &phrase.kind {
            Kind::MethodCall(method, arguments) => {
                self.call(phrase.span, method, arguments, true);
                return;
            }
            Kind::Induction(induction) => return self.induction(induction),
            Kind::Postulate(sentence) => {
                return self.expect(sentence, Ty::SENTENCE, "the body of a primitive method");
            }
            Kind::Conclude(goal, body) => {
                self.expect(goal, Ty::SENTENCE, "the goal of `conclude`");
                body
            }
            Kind::Assume(hypothesis, body) => {
                self.expect(hypothesis, Ty::SENTENCE, "the hypothesis of `assume`");
                body
            }
            Kind::SupposeAbsurd(hypothesis, body) => {
                self.expect(hypothesis, Ty::SENTENCE, "the hypothesis of `suppose-absurd`");
                body
            }
            Kind::GeneralizeOver(variable, body) => {
                self.expect(variable, Ty::ANY_TERM, "the variable of `generalize-over`");
                body
            }
            Kind::PickAny { variable, sort, body, .. } => {
                let ty = match sort {
                    Some(sort) => self.annotated(sort, Source::Unknown),
                    None => self.any_term(Source::Unknown),
                };
                self.locals.set(*variable, ty);
                body
            }
            Kind::WithWitness { witness, premise, body } => {
                self.expect(witness, Ty::ANY_TERM, "the witness of `with-witness`");
                self.expect(premise, Ty::SENTENCE, "the premise of `with-witness`");
                body
            }
            Kind::PickWitnesses { witnesses, premise, instance, body } => {
                self.expect(premise, Ty::SENTENCE, "the premise of `pick-witness`");
                for &(witness, _) in witnesses {
                    let ty = self.any_term(Source::Unknown);
                    self.locals.set(witness, ty);
                }
                instance.iter().for_each(|&instance| self.locals.set(instance, Ty::SENTENCE));
                body
            }
            _ => unreachable!("every expression has a rule of its own"),
        };
        self.phrase(body);
    }

    /// Every case of an induction is run, so none is a branch.
    fn induction(&mut self, Induction { goal, scheme, clauses, .. }: &Induction) {
        self.expect(goal, Ty::SENTENCE, "the goal of a proof by cases");
        if let Scheme::CasesOn(subject) = scheme {
            self.expect(subject, Ty::ANY_TERM, "what the cases are of");
        }
        let bound = self.locals.bound.len();
        for (pattern, body) in clauses {
            if let Some(misfit) = self.case_pattern(pattern)
                && let Some(diagnostic) = self.judge_pattern(goal, misfit)
            {
                self.report(Diagnostic { related: Vec::new(), ..diagnostic });
            }
            self.phrase(body);
        }
        self.locals.bound.truncate(bound);
        if self.standing != Standing::Trusted
            && let Some(case) = coverage::missing_case(clauses, self.context.signature)
        {
            self.report(messages::missing_case(goal.span, &case));
        }
    }
}
