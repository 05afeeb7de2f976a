//! Theorems that an earlier run proved, and a compiled library stored.

use super::{Kernel, Trust};
use crate::logic::node::Term;
use crate::logic::spelling::Spelling;
use crate::logic::{Checked, refuse};

impl Kernel {
    /// The one way in for a stored theorem, and only between top-level phrases. The caller vouches that a kernel
    /// has proved it, resting on `trust`, from a global base of which every sentence is in this one.
    pub fn admit_stored_theorem(&mut self, theorem: &Spelling, trust: Trust) -> Checked<Term> {
        self.require_top_level()?;
        let Some(theorem) = self.terms.read(theorem) else {
            return refuse("a stored theorem is not a sentence", []);
        };
        self.base.add_global(&mut self.terms, theorem, trust);
        self.record_unproved(theorem, true);
        Ok(theorem)
    }

    /// A stored sentence, and if the base has exactly that, what it rests on.
    pub fn look_up_stored(&mut self, sentence: &Spelling) -> Option<(Term, Option<Trust>)> {
        let sentence = self.terms.read(sentence)?;
        Some((sentence, self.trust_in(sentence)))
    }

    /// What a sentence rests on, if the base has exactly that.
    pub fn trust_in(&mut self, sentence: Term) -> Option<Trust> {
        let identity = self.terms.identity(sentence);
        self.base.trust_in(identity)
    }
}
