//! The global assumption base, which changes only between top-level phrases.

use super::{Kernel, Trust};
use crate::logic::node::Term;
use crate::logic::{Checked, refuse};

impl Kernel {
    pub(super) fn require_top_level(&self) -> Checked<()> {
        if self.mark() > 0 {
            refuse("the global assumption base cannot change in the middle of a deduction", [])
        } else {
            Ok(())
        }
    }

    /// Adds the conclusion of a top-level deduction to the global base, and says what it rests on. A certificate
    /// has it as a theorem if it `is_announced`, and otherwise as a lemma.
    pub fn theorem(&mut self, is_announced: bool) -> Checked<(Term, Trust)> {
        self.restore(0);
        let theorem = self.latest()?;
        self.base.add_global(&mut self.terms, theorem, self.trust);
        self.record_theorem(theorem, is_announced);
        Ok((theorem, self.trust))
    }

    /// Adds an axiom.
    pub fn assert(&mut self, sentence: Term) -> Checked<()> {
        self.require_top_level()?;
        let sentence = self.terms.sentence(sentence)?;
        let sentence = self.terms.renumber(sentence);
        self.base.add_global(&mut self.terms, sentence, Trust::NONE);
        self.axioms.push(sentence);
        self.record_unproved(sentence, false);
        Ok(())
    }

    /// What has been asserted, oldest first. It only grows while [`Kernel::retractions`] stays the same.
    pub fn axioms(&self) -> &[Term] {
        &self.axioms
    }

    pub fn retractions(&self) -> u64 {
        self.retractions
    }

    /// Removes a sentence, or with `None` every sentence, from the global base.
    pub fn retract(&mut self, sentence: Option<Term>) -> Checked<()> {
        self.require_top_level()?;
        self.last = None;
        self.base.remove_global(&mut self.terms, sentence);
        self.axioms.retain(|&axiom| sentence.is_some_and(|sentence| !self.terms.alike(axiom, sentence)));
        self.retractions += 1;
        self.record_retraction(sentence);
        Ok(())
    }
}
