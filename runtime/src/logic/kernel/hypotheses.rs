//! The rules that assume a hypothesis and discharge it.

use super::{Kernel, ScopeKind};
use crate::logic::certificate::Rule;
use crate::logic::node::{Connective, Term};
use crate::logic::unifier::Unifier;
use crate::logic::{Checked, refuse};

impl Kernel {
    /// Adds a hypothesis, and its conjuncts, until [`Kernel::discharge`] or [`Kernel::refute`].
    pub fn assume(&mut self, hypothesis: Term) -> Checked<Term> {
        let mut unifier = Unifier::default();
        let (at, outer_metas) = (unifier.loose(self.terms.sentence(hypothesis)?), self.metas.open_count());
        let [hypothesis] = self.instances(&mut unifier, [at], true)?;
        self.open(ScopeKind::Hypothesis(hypothesis), outer_metas, hypothesis);
        self.record_open(Rule::Assume, &mut unifier, &[hypothesis]);
        self.add_assumption(hypothesis);
        Ok(hypothesis)
    }

    /// Adds what the scope that has just been opened assumes, and its conjuncts.
    #[inline]
    pub(super) fn add_assumption(&mut self, sentence: Term) {
        let mark = self.mark();
        self.base.add(&mut self.terms, sentence, true);
        self.record_assumed(mark, sentence);
    }

    /// Concludes that the innermost hypothesis implies the latest conclusion.
    pub fn discharge(&mut self) -> Checked<Term> {
        let Some(&ScopeKind::Hypothesis(hypothesis)) = self.innermost() else {
            return refuse("no hypothesis is open here", []);
        };
        let mut unifier = self.begin(Rule::Discharge);
        let parts = [self.exact(&mut unifier, hypothesis), self.exact(&mut unifier, self.latest()?)];
        self.conclude_from(&mut unifier, parts, |terms, parts| terms.assemble(Connective::If, &parts))?;
        self.close()
    }

    /// Concludes the negation of the innermost hypothesis, from which `false` has just been derived.
    pub fn refute(&mut self) -> Checked<Term> {
        let Some(&ScopeKind::Hypothesis(hypothesis)) = self.innermost() else {
            return refuse("no hypothesis is open here", []);
        };
        let proved = self.latest()?;
        if proved != Term::FALSE {
            return refuse("a proof by contradiction must derive false, but this one derived {0}", [proved]);
        }
        let negation = self.terms.assemble(Connective::Not, &[hypothesis])?;
        self.record_close(Rule::Refute, negation, Some(proved));
        self.accept(negation);
        self.close()
    }
}
