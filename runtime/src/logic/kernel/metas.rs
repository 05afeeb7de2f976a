//! Metas: the sorts, not yet known, that the open hypotheses are about.
//!
//! Giving a meta a value instantiates every sentence that mentions it, hypotheses included. That turns a
//! derivation into an instance of itself, which is a derivation too.

use super::Kernel;
use super::base::Entry;
use crate::logic::Checked;
use crate::logic::node::Term;
use crate::logic::sorts::{Sort, SortData};
use crate::logic::terms::Terms;
use crate::logic::unifier::{Side, SortAt, TermAt, Unifier};

#[derive(Default)]
pub(super) struct Metas {
    values: Vec<Option<Sort>>,
    bound_count: usize,
    /// The metas that the open scopes made for their hypotheses, outermost first.
    open: Vec<Sort>,
}

impl Metas {
    pub fn open_count(&self) -> usize {
        self.open.len()
    }

    #[inline]
    pub fn are_open(&self) -> bool {
        !self.open.is_empty()
    }

    #[inline]
    pub fn close(&mut self, outer_count: usize) {
        self.open.truncate(outer_count);
    }

    /// Starts the numbering again, once no sentence has a meta.
    #[inline]
    pub fn forget(&mut self) {
        self.values.clear();
        self.bound_count = 0;
    }

    pub fn values(&self) -> &[Option<Sort>] {
        &self.values
    }

    pub fn unbind(&mut self, meta: u32) {
        self.values[meta as usize] = None;
    }

    /// Replaces the metas that have values.
    #[inline]
    pub fn resolve(&self, terms: &mut Terms, sentence: Term) -> Term {
        if self.bound_count == 0 {
            sentence
        } else {
            terms.map_sorts(sentence, &mut |sorts, sort| sorts.resolve(sort, &self.values))
        }
    }

    /// Turns the metas that no open scope depends on into variables.
    #[inline]
    pub fn generalize(&self, terms: &mut Terms, theorem: Term) -> Term {
        if terms.is_polymorphic(theorem) { self.generalize_polymorphic(terms, theorem) } else { theorem }
    }

    fn generalize_polymorphic(&self, terms: &mut Terms, theorem: Term) -> Term {
        let theorem = self.resolve(terms, theorem);
        let mut unifier = Unifier::default();
        let at = unifier.loose(theorem);
        for &meta in &self.open {
            let value = terms.sorts.resolve(meta, &self.values);
            terms.sorts.each_variable(value, &mut |kept| {
                unifier.unify(&terms.sorts, (kept, at.1), (kept, Side::SHARED));
            });
        }
        unifier.instance(terms, at)
    }
}

impl Kernel {
    /// Binds each variable that a sort comes to, other than a meta, to a new meta. Returns those.
    fn pin(&mut self, unifier: &mut Unifier, sort: SortAt) -> Vec<Sort> {
        let mut loose = Vec::new();
        unifier.each_unbound(&self.terms.sorts, sort, &mut |variable| {
            if variable.1 != Side::SHARED && !loose.contains(&variable) {
                loose.push(variable);
            }
        });
        let pin = |variable| {
            let meta = self.terms.sorts.intern(SortData::Meta(self.metas.values.len() as u32));
            self.metas.values.push(None);
            unifier.unify(&self.terms.sorts, variable, (meta, Side::SHARED));
            meta
        };
        loose.into_iter().map(pin).collect()
    }

    /// The parts, with their common variables at one sort each. The parts of a hypothesis are `pinned`: their
    /// sort variables become metas, which the scope that the caller opens next will own.
    #[inline]
    pub(super) fn instances<const N: usize>(
        &mut self,
        unifier: &mut Unifier,
        parts: [TermAt; N],
        pinned: bool,
    ) -> Checked<[Term; N]> {
        if unifier.checkpoint() == 0 && !parts.iter().any(|&(part, _)| self.terms.is_polymorphic(part)) {
            return Ok(parts.map(|(part, _)| part));
        }
        self.settle(unifier, &parts, pinned)?;
        Ok(parts.map(|part| unifier.instance(&mut self.terms, part)))
    }

    pub(super) fn settle(&mut self, unifier: &mut Unifier, parts: &[TermAt], pinned: bool) -> Checked<()> {
        if let Err(clash) = unifier.tie(&self.terms, parts, &[]) {
            return self.terms.refuse_clash(clash);
        }
        // The value of a meta is one sort too, so it cannot keep a variable that stands for every sort.
        for meta in unifier.bound_metas() {
            self.pin(unifier, (meta, Side::SHARED));
        }
        for &(part, side) in parts.iter().filter(|_| pinned) {
            for variable in self.terms.sort_variables(part) {
                let made = self.pin(unifier, (variable, side));
                self.metas.open.extend(made);
            }
        }
        Ok(())
    }

    /// Records the values that a rule has given to metas. [`Kernel::settle`] must come first.
    #[inline]
    pub(super) fn commit(&mut self, unifier: &mut Unifier) {
        if unifier.checkpoint() > 0 {
            self.commit_bindings(unifier);
        }
    }

    fn commit_bindings(&mut self, unifier: &mut Unifier) {
        for meta in unifier.bound_metas() {
            if let SortData::Meta(index) = *self.terms.sorts.data(meta) {
                self.metas.values[index as usize] =
                    Some(unifier.sort(&mut self.terms.sorts, (meta, Side::SHARED)));
                self.metas.bound_count += 1;
                self.base.trail.push(Entry::Bound(index));
            }
        }
    }
}
