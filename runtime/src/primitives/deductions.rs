//! The assumption-base instructions of the IR.

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{CasePattern, Scheme, Trust};
use crate::value::Value;

impl Runtime {
    /// The empty list is a wildcard. Any other is a constructor and its fields.
    fn case_pattern(&self, encoded: Value) -> Outcome<CasePattern> {
        let Some((constructor, fields)) = encoded.as_cons() else { return Ok(CasePattern::Any) };
        let fields = fields.elements().map(|field| self.case_pattern(field)).collect::<Outcome<_>>()?;
        Ok(CasePattern::Constructor(self.symbol(constructor)?, fields))
    }

    fn begin_induction(&mut self, goal: Value, scheme: Scheme, patterns: Value) -> Outcome<()> {
        let patterns: Vec<CasePattern> =
            patterns.elements().map(|pattern| self.case_pattern(pattern)).collect::<Outcome<_>>()?;
        Ok(self.kernel.begin_induction(goal.term()?, scheme, &patterns)?)
    }
}

fn sentence(value: Value) -> Outcome<crate::logic::Term> {
    value.as_term().map_or_else(|| fail("expected a sentence, but got {0:kind}", [value]), Ok)
}

primitives! {
    /// Returns the base to a mark.
    "%restore": "" (runtime, mark) { runtime.kernel.restore(mark.count()?) }
    /// Returns the base to a mark after a failure, unless that was fatal.
    "%recover": "" (runtime, mark) {
        if runtime.fault.is_fatal {
            return Err(runtime.fault);
        }
        runtime.kernel.roll_back(mark.count()?)
    }
    /// Returns the base to a mark, and adds the latest conclusion.
    "%lemma": "" (runtime, mark) { runtime.kernel.lemma(mark.count()?, false)? }
    /// Returns the base to a mark, and adds the latest conclusion and its conjuncts.
    "%split-lemma": "" (runtime, mark) { runtime.kernel.lemma(mark.count()?, true)? }
    /// Returns the base to a mark, and sets the latest conclusion aside.
    "%hold": "" (runtime, mark) { runtime.kernel.hold(mark.count()?)? }
    /// Adds the conclusions set aside since a mark.
    "%release": "" (runtime, mark) { runtime.kernel.release(mark.count()?) }
    /// Requires the latest conclusion to be a sentence.
    "%conclude": "" (runtime, goal) { runtime.kernel.conclude(sentence(goal)?)? }
    /// Opens a hypothesis.
    "%assume": "" (runtime, hypothesis) { runtime.kernel.assume(sentence(hypothesis)?)? }
    /// Closes a hypothesis with a conditional.
    "%discharge": "" (runtime) { runtime.kernel.discharge()? }
    /// Closes a hypothesis with its negation.
    "%refute": "" (runtime) { runtime.kernel.refute()? }
    /// Opens the scope of a fresh variable.
    "%pick-any": "" (runtime, sort, name) {
        let sort = runtime.annotation(sort)?;
        let variable = runtime.kernel.pick_any(sort);
        runtime.picked.note(&runtime.kernel.terms, variable, name.term()?);
        variable
    }
    /// Notes what the proof calls a witness, or a variable of a case.
    "%note-name": "" (runtime, variable, name) {
        runtime.picked.note(&runtime.kernel.terms, variable.term()?, name.term()?)
    }
    /// Opens the scope of a given variable.
    "%generalize-over": "" (runtime, variable) { runtime.kernel.generalize_over(variable.term()?)? }
    /// Closes the scope of a variable.
    "%generalize": "" (runtime) { runtime.kernel.generalize()? }
    /// Opens the scope of a witness, a fresh one if it is given the unit. Returns it and what is assumed of it.
    "%pick-witness": "" (runtime, premise, witness) {
        let named = if witness == Value::UNIT { None } else { Some(witness.term()?) };
        runtime.heap.list(runtime.kernel.pick_witness(sentence(premise)?, named)?)
    }
    /// Closes the scope of a witness.
    "%drop-witness": "" (runtime) { runtime.kernel.drop_witness()? }
    /// Opens an induction.
    "%induction": "" (runtime, goal, patterns) { runtime.begin_induction(goal, Scheme::Inductive, patterns)? }
    /// Opens a case analysis of a universal goal.
    "%cases": "" (runtime, goal, patterns) { runtime.begin_induction(goal, Scheme::Cases, patterns)? }
    /// Opens a case analysis of a term.
    "%cases-on": "" (runtime, goal, patterns, subject) {
        runtime.begin_induction(goal, Scheme::CasesOn(subject.term()?), patterns)?
    }
    /// Opens the next case, and returns its term.
    "%begin-case": "" (runtime) { runtime.kernel.begin_case()? }
    /// Closes a case.
    "%end-case": "" (runtime) { runtime.kernel.end_case()? }
    /// Closes an induction or a case analysis.
    "%end-induction": "" (runtime) { runtime.kernel.end_induction()? }
    /// Concludes the value of a primitive method's body.
    "%postulate": "" (runtime, conclusion) {
        runtime.kernel.trust(sentence(conclusion)?, Trust::PRIMITIVE_METHOD)?
    }
}
