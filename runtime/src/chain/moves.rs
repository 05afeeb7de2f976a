//! Small derived rules. Each leaves its conclusion in the assumption base, where the next one finds it.

use crate::Runtime;
use crate::fault::Outcome;
use crate::logic::{Checked, Connective, Kernel, Sort, SortId, Symbol, Term};

impl Runtime {
    /// Applies rules, and keeps the last conclusion as a lemma.
    #[inline]
    pub(super) fn keep(&mut self, rule: impl FnOnce(&mut Kernel) -> Checked<Term>) -> Outcome<Term> {
        rule(&mut self.kernel)?;
        Ok(self.kernel.lemma(self.kernel.mark(), false)?)
    }

    /// Keeps the latest conclusion as a lemma, and its conjuncts too.
    pub(super) fn keep_with_conjuncts(&mut self) -> Outcome<Term> {
        Ok(self.kernel.lemma(self.kernel.mark(), true)?)
    }

    /// Makes a lemma the latest conclusion again.
    pub(super) fn recall(&mut self, lemma: Term) -> Outcome<Term> {
        Ok(self.kernel.claim(lemma)?)
    }

    /// Derives a lemma under a hypothesis, and ends the hypothesis by the rule `close`.
    fn under(
        &mut self,
        hypothesis: Term,
        body: impl FnOnce(&mut Runtime, Term) -> Outcome<Term>,
        close: impl FnOnce(&mut Kernel) -> Checked<Term>,
    ) -> Outcome<Term> {
        let hypothesis = self.kernel.assume(hypothesis)?;
        let lemma = body(self, hypothesis)?;
        self.recall(lemma)?;
        self.keep(close)
    }

    /// The conditional from a hypothesis to the lemma that `body` derives from it.
    pub(super) fn assuming(
        &mut self,
        hypothesis: Term,
        body: impl FnOnce(&mut Runtime, Term) -> Outcome<Term>,
    ) -> Outcome<Term> {
        self.under(hypothesis, body, Kernel::discharge)
    }

    /// The negation of a hypothesis from which `body` derives `false`.
    pub(super) fn refuting(
        &mut self,
        hypothesis: Term,
        body: impl FnOnce(&mut Runtime, Term) -> Outcome<Term>,
    ) -> Outcome<Term> {
        self.under(hypothesis, body, Kernel::refute)
    }

    /// A goal, if `body` derives `false` from its negation.
    pub(super) fn by_contradiction(
        &mut self,
        goal: Term,
        body: impl FnOnce(&mut Runtime, Term) -> Outcome<Term>,
    ) -> Outcome<Term> {
        let negation = self.negation(goal)?;
        let double = self.refuting(negation, body)?;
        self.keep(|kernel| kernel.dn(double))
    }

    pub(super) fn negation(&mut self, sentence: Term) -> Outcome<Term> {
        Ok(self.kernel.terms.connect(Connective::Not, &[sentence])?)
    }

    /// `false`, from a sentence and its negation.
    pub(super) fn contradiction(&mut self, sentence: Term) -> Outcome<Term> {
        let negation = self.negation(sentence)?;
        self.keep(|kernel| kernel.absurd(sentence, negation))
    }

    /// From `(s = t)`, `(t = s)`; and from the negation of one, the negation of the other.
    pub(crate) fn turned(&mut self, premise: Term) -> Outcome<Term> {
        let terms = &mut self.kernel.terms;
        let Some([left, right]) =
            terms.parts(premise, Connective::Not).and_then(|[equation]| terms.sides(equation))
        else {
            return self.keep(|kernel| kernel.sym(premise));
        };
        let turned = terms.apply(Symbol::EQUALS, &[right, left])?;
        self.refuting(turned, |runtime, turned| {
            let equation = runtime.keep(|kernel| kernel.sym(turned))?;
            runtime.keep(|kernel| kernel.absurd(equation, premise))
        })
    }

    /// From an equation between two Boolean terms, that they are equivalent.
    pub(super) fn equivalence(&mut self, equation: Term) -> Outcome<Term> {
        let [left, right] = self.kernel.terms.sides(equation).unwrap_or([equation; 2]);
        let hole = self.kernel.terms.fresh_variable(Sort::BOOLEAN);
        self.keep(|kernel| kernel.leibniz(left, right, hole, hole))
    }

    /// From a Boolean term, that it equals `true`; or without `truth`, from its negation, that it equals `false`.
    pub(super) fn truth_value(&mut self, atom: Term, truth: bool) -> Outcome<Term> {
        let exhaustive = self.keep(|kernel| kernel.constructor_exhaustiveness(SortId(0)))?;
        let either = self.keep(|kernel| kernel.uspec(exhaustive, atom))?;
        let values = self.kernel.terms.arguments(either);
        let (right, wrong) = if truth { (values[0], values[1]) } else { (values[1], values[0]) };
        let trivial = self.assuming(right, |_, right| Ok(right))?;
        let impossible = self.assuming(wrong, |runtime, wrong| {
            let equivalence = runtime.equivalence(wrong)?;
            let conditional = runtime.keep(|kernel| kernel.iff_direction(equivalence, truth))?;
            let known = if truth { atom } else { runtime.keep(|kernel| Ok(kernel.true_intro()))? };
            let derived = runtime.keep(|kernel| kernel.mp(conditional, known))?;
            runtime.by_contradiction(
                right,
                |runtime, _| if truth { Ok(derived) } else { runtime.contradiction(derived) },
            )
        })?;
        self.keep(|kernel| kernel.cases(either, &[trivial, impossible]))
    }
}
