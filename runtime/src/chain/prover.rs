//! The search for one step: what it may use, how that is widened when it fails, and what is then said.

use super::clauses::Reasons;
use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Term, Terms};

/// How many of the equations assumed most recently a step may use without citing them.
const LOCAL_EQUATIONS: usize = 12;

/// One step's search: the runtime, and the reasons that it may use.
pub(super) struct Prover<'r> {
    pub runtime: &'r mut Runtime,
    pub reasons: &'r Reasons,
}

/// A step of a search that has not worked out. Its words are never shown.
pub(super) fn stuck<T>() -> Outcome<T> {
    fail("the step does not follow", [])
}

impl Prover<'_> {
    pub(super) fn terms(&self) -> &Terms {
        &self.runtime.kernel.terms
    }

    pub(super) fn terms_mut(&mut self) -> &mut Terms {
        &mut self.runtime.kernel.terms
    }

    /// A term for a variable whose value does not matter.
    pub(super) fn arbitrary(&mut self) -> Term {
        let sort = self.terms_mut().any_sort();
        self.terms_mut().fresh_variable(sort)
    }

    pub(super) fn attempt<T>(
        &mut self,
        alternative: impl FnOnce(&mut Prover) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let reasons = self.reasons;
        self.runtime.attempt(|runtime| alternative(&mut Prover { runtime, reasons }))
    }

    pub(super) fn assuming(
        &mut self,
        hypothesis: Term,
        body: impl FnOnce(&mut Prover, Term) -> Outcome<Term>,
    ) -> Outcome<Term> {
        let reasons = self.reasons;
        self.runtime
            .assuming(hypothesis, |runtime, hypothesis| body(&mut Prover { runtime, reasons }, hypothesis))
    }

    pub(super) fn refuting(
        &mut self,
        hypothesis: Term,
        body: impl FnOnce(&mut Prover, Term) -> Outcome<Term>,
    ) -> Outcome<Term> {
        let reasons = self.reasons;
        self.runtime
            .refuting(hypothesis, |runtime, hypothesis| body(&mut Prover { runtime, reasons }, hypothesis))
    }

    /// A universal goal, if `body` proves its instance at a fresh variable.
    pub(super) fn generalizing(
        &mut self,
        goal: Term,
        body: impl FnOnce(&mut Prover, Term, Term) -> Outcome<Term>,
    ) -> Outcome<Term> {
        let Some((_, binder, inner)) = self.terms().quantification(goal) else { return stuck() };
        let variable = self.runtime.kernel.pick_any(binder.sort);
        let instance = self.terms_mut().substitute(inner, &[(binder.name, variable)])?;
        let lemma = body(self, variable, instance)?;
        self.runtime.recall(lemma)?;
        self.runtime.keep(|kernel| kernel.generalize())
    }

    /// Looks for a step: from what it cites, and failing that with a little more.
    pub(super) fn search(
        &mut self,
        ends: [Term; 2],
        step: impl Fn(&mut Prover) -> Outcome<Option<Term>>,
    ) -> Outcome<Option<Term>> {
        let mut found = step(self)?;
        if found.is_none()
            && let Some(reasons) = self.with_calculations(ends)
        {
            found = step(&mut Prover { runtime: self.runtime, reasons: &reasons })?;
        }
        for widen in [Self::with_local_equations, Self::with_inequations_from_the_base] {
            if found.is_none()
                && let Some(reasons) = widen(self)
            {
                found = step(&mut Prover { runtime: self.runtime, reasons: &reasons })?;
            }
        }
        Ok(found)
    }

    /// A variable that a rule repeats may match two terms that a local assumption equates.
    fn with_local_equations(&mut self) -> Option<Reasons> {
        if !self.reasons.clauses.iter().any(|clause| clause.repeats_a_variable(self.terms())) {
            return None;
        }
        let mut reasons = self.reasons.clone();
        let equations =
            self.runtime.kernel.local_assumptions().rev().filter(|&fact| self.terms().sides(fact).is_some());
        for equation in equations.take(LOCAL_EQUATIONS).collect::<Vec<_>>() {
            reasons.add_sentence(self.terms_mut(), equation);
        }
        Some(reasons)
    }

    /// The failure of a step, which names a cited sentence that does not hold if there is one.
    pub(super) fn blame(
        &mut self,
        reason: &'static str,
        number: usize,
        from: Term,
        to: Term,
    ) -> Outcome<Term> {
        match self.reasons.missing {
            Some(missing) => fail(
                "step {0} cites {1}, which is not in the assumption base",
                [number.into(), missing.into()],
            ),
            None if self.has_unsupported_calculation([from, to]) => fail(
                "step {0} does not follow from its justification, in going from {1} to {2}; Glaux does not support \
                 calculating with reals, `/` or `%` in a proof, so such a fact has to be asserted",
                [number.into(), from.into(), to.into()],
            ),
            None => fail(reason, [number.into(), from.into(), to.into()]),
        }
    }
}
