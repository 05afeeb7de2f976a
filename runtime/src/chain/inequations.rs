//! Side conditions of the form `(s =/= t)`, which a step need not justify.
//!
//! Athena takes such a condition on trust, which is unsound, so existing proofs cite nothing for it. Here it has to be
//! proved, and as a last resort anything in the base may be used for that.

use super::clauses::Reasons;
use super::prover::Prover;
use crate::fault::Outcome;
use crate::logic::{Connective, Term, Terms};
use crate::value::Value;

/// How many of the inequations assumed most recently are tried as the source of another.
const LOCAL_INEQUATIONS: usize = 12;

fn is_inequation(terms: &Terms, sentence: Term) -> bool {
    terms.parts(sentence, Connective::Not).is_some_and(|[denied]| terms.sides(denied).is_some())
}

fn has_inequation(terms: &Terms, condition: Term) -> bool {
    is_inequation(terms, condition)
        || (terms.is(condition, Connective::And)
            && terms.stored_arguments(condition).iter().any(|&part| has_inequation(terms, part)))
}

impl Prover<'_> {
    pub(super) fn with_inequations_from_the_base(&mut self) -> Option<Reasons> {
        let mut conditions = self.reasons.clauses.iter().flat_map(|clause| clause.conditions());
        (!self.reasons.is_open && conditions.any(|condition| has_inequation(self.terms(), condition)))
            .then(|| Reasons { searches_for_inequations: true, ..self.reasons.clone() })
    }

    pub(super) fn inequation_from_the_base(&mut self, goal: Term) -> Outcome<Option<Term>> {
        if !is_inequation(self.terms(), goal) {
            return Ok(None);
        }
        let known = self.runtime.kernel.local_assumptions().rev();
        let known: Vec<Term> =
            known.filter(|&fact| is_inequation(self.terms(), fact)).take(LOCAL_INEQUATIONS).collect();
        let reasons = self.runtime.reasons(None, Value::UNIT, [goal; 2])?;
        let mut prover = Prover { runtime: self.runtime, reasons: &reasons };
        if let Some(theorem) = prover.goal(goal, 1)? {
            return Ok(Some(theorem));
        }
        for fact in known {
            for premise in [fact, prover.runtime.turned(fact)?] {
                if let Some(theorem) = prover.derive_quickly(premise, goal)? {
                    return Ok(Some(theorem));
                }
            }
        }
        Ok(None)
    }
}
