//! Finds premises in the base, at whichever sorts it has them, and has the rules that only restate a sentence.

use super::{Kernel, Trust, base};
use crate::logic::certificate::Rule;
use crate::logic::node::Term;
use crate::logic::sorts::SortData;
use crate::logic::unifier::{TermAt, Unifier};
use crate::logic::{Checked, NOT_IN_BASE, refuse};

impl Kernel {
    /// Requires a sentence to be in the base, instantiating sorts if that is what it takes.
    #[inline]
    pub(super) fn premise(&mut self, unifier: &mut Unifier, premise: TermAt) -> Checked<()> {
        if self.find(unifier, premise).is_some() { Ok(()) } else { refuse(NOT_IN_BASE, [premise.0]) }
    }

    /// Puts a premise on a side of its own, and requires it to be in the base.
    #[inline]
    pub(super) fn given(&mut self, unifier: &mut Unifier, premise: Term) -> Checked<TermAt> {
        let at = unifier.loose(premise);
        self.premise(unifier, at).map(|()| at)
    }

    #[inline]
    pub(super) fn require_same(
        &mut self,
        unifier: &mut Unifier,
        a: TermAt,
        b: TermAt,
        complaint: &'static str,
    ) -> Checked<()> {
        if unifier.identify(&mut self.terms, a, b) { Ok(()) } else { refuse(complaint, [a.0, b.0]) }
    }

    /// Looks a sentence up. Returns the entry that it was unified with, or itself if it is there as it is.
    #[inline]
    pub(super) fn find(&mut self, unifier: &mut Unifier, sentence: TermAt) -> Option<Term> {
        let identity = self.terms.identity(sentence.0);
        match self.base.trust_in(identity) {
            Some(trust) => {
                self.trust |= trust;
                self.record_found(sentence, identity, true);
                Some(sentence.0)
            }
            None if self.base.has_candidates(&self.terms, sentence.0) => {
                self.find_instance(unifier, sentence)
            }
            None => None,
        }
    }

    fn find_instance(&mut self, unifier: &mut Unifier, sentence: TermAt) -> Option<Term> {
        let checkpoint = unifier.checkpoint();
        for entry in self.base.candidates(&self.terms, sentence.0) {
            let theorem = self.exact(unifier, entry);
            if unifier.identify(&mut self.terms, theorem, sentence) {
                let identity = self.terms.identity(entry);
                self.trust |= self.base.trust_in(identity).unwrap_or(Trust::NONE);
                self.record_found(sentence, entry, false);
                return Some(entry);
            }
            unifier.backtrack(checkpoint);
        }
        None
    }

    /// Whether unifying has left `goal` as general as it was written, but for the sorts of its free variables.
    fn is_as_stated(&mut self, unifier: &Unifier, (goal, side): TermAt) -> bool {
        let mut open = Vec::new();
        for variable in self.terms.free_variables(goal) {
            self.terms.sorts.each_variable(variable.sort, &mut |inner| open.push(inner));
        }
        self.terms.sort_variables(goal).into_iter().all(|variable| {
            let (sort, _) = unifier.resolve(&self.terms.sorts, (variable, side));
            open.contains(&variable) || !matches!(self.terms.sorts.data(sort), SortData::Apply(..))
        })
    }

    /// Unifies a sentence with an entry of the base that says all that it says.
    #[inline]
    fn find_as_stated(&mut self, unifier: &mut Unifier, sentence: TermAt) -> bool {
        match self.find(unifier, sentence) {
            Some(entry) if entry == sentence.0 || !self.terms.is_polymorphic(sentence.0) => true,
            Some(entry) => self.is_as_stated(unifier, sentence) || base::has_metas(&mut self.terms, entry),
            None => false,
        }
    }

    /// Whether [`Kernel::claim`] would succeed.
    #[inline]
    pub fn holds(&mut self, sentence: Term) -> bool {
        let mut unifier = self.begin(Rule::Restate);
        let (sentence, trust) = (unifier.loose(sentence), self.trust);
        let found = self.find_as_stated(&mut unifier, sentence);
        self.trust = trust;
        found
    }

    pub fn claim(&mut self, sentence: Term) -> Checked<Term> {
        let mut unifier = self.begin(Rule::Restate);
        let at = unifier.loose(sentence);
        if self.find_as_stated(&mut unifier, at) {
            self.conclude_part(&mut unifier, at)
        } else {
            refuse(NOT_IN_BASE, [sentence])
        }
    }

    /// Restates the latest conclusion as `goal`, which must be it, or an instance of it at other sorts.
    pub fn conclude(&mut self, goal: Term) -> Checked<Term> {
        let proved = self.latest()?;
        let mut unifier = self.begin(Rule::Restate);
        let (theorem, at) = (self.exact(&mut unifier, proved), unifier.loose(goal));
        if !unifier.identify(&mut self.terms, theorem, at)
            || (self.terms.is_polymorphic(goal) && !self.is_as_stated(&unifier, at))
        {
            return refuse("the expected conclusion was {0} but the deduction proved {1}", [goal, theorem.0]);
        }
        self.conclude_part(&mut unifier, at)
    }

    /// From a theorem, an instance of it at other sorts.
    pub fn sort_instance(&mut self, theorem: Term, instance: Term) -> Checked<Term> {
        self.claim(theorem)?;
        self.conclude(instance).or_else(|_| refuse("{0} is not a sort instance of {1}", [instance, theorem]))
    }
}
