//! The assumption base: a byte of state for each identity, and a trail that undoes local additions.
//!
//! A sentence that is already present is not added again. The entry that is there was made earlier, so it
//! outlives the one that would have been.

use rustc_hash::FxHashMap;

use super::Mark;
use crate::logic::names::Name;
use crate::logic::node::{Arguments, Connective, Term};
use crate::logic::sorts::{Sort, SortData};
use crate::logic::terms::Terms;
use crate::logic::variables::Variable;

/// The reasons, other than axioms and rules, that a theorem rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Trust(u8);

impl Trust {
    pub const NONE: Trust = Trust(0);
    pub const FORCE: Trust = Trust(1);
    pub const PRIMITIVE_METHOD: Trust = Trust(2);
    pub const PROVER: Trust = Trust(4);
    const ALL: u8 = 7;

    pub fn includes(self, reason: Trust) -> bool {
        self.0 & reason.0 != 0
    }

    pub fn is_within(self, other: Trust) -> bool {
        self.0 & !other.0 == 0
    }
}

impl std::ops::BitOrAssign for Trust {
    fn bitor_assign(&mut self, other: Trust) {
        self.0 |= other.0;
    }
}

const PRESENT: u8 = 8;
/// The conjuncts are present too.
const SPLIT: u8 = 16;

/// How many ground lemmas are searched for an instance of a sentence whose sorts were left open.
const RECENT: usize = 256;

#[derive(Clone, Copy)]
pub(super) enum Entry {
    /// A sentence with no sort variables, and the index of its identity.
    Ground(Term, u32),
    /// A sentence that holds at every sort, and the index of its identity.
    Generic(Term, u32),
    /// A sentence with metas. Its identity would say too much, so only unification finds it.
    Pinned(Term),
    Split(Term, u32),
    /// A conclusion that is not yet usable.
    Held(Term),
    /// The start of a scope, in which the free variables of the term are spoken for.
    Scope(Term),
    /// A meta was given a value.
    Bound(u32),
}

impl Entry {
    pub fn sentence(&self) -> Option<Term> {
        match *self {
            Entry::Ground(sentence, _) | Entry::Generic(sentence, _) | Entry::Pinned(sentence) => {
                Some(sentence)
            }
            _ => None,
        }
    }

    fn term(&self) -> Option<Term> {
        match *self {
            Entry::Split(term, _) | Entry::Held(term) | Entry::Scope(term) => Some(term),
            _ => self.sentence(),
        }
    }
}

pub(super) fn has_metas(terms: &mut Terms, sentence: Term) -> bool {
    terms
        .sort_variables(sentence)
        .into_iter()
        .any(|variable| matches!(terms.sorts.data(variable), SortData::Meta(_)))
}

#[derive(Default)]
pub(super) struct Base {
    pub trail: Vec<Entry>,
    globals: Vec<Term>,
    /// By the index of an identity.
    states: Vec<u8>,
    /// The sentences with sort variables or metas, by shape, oldest first.
    polymorphic: FxHashMap<u16, Vec<Term>>,
    /// For each name, the sorts at which it is free, once for each sentence. It is brought up to date only when
    /// asked, so it covers just the first `indexed` globals and entries of the trail.
    free: FxHashMap<Name, Vec<Sort>>,
    indexed: (usize, usize),
}

impl Base {
    pub fn globals(&self) -> &[Term] {
        &self.globals
    }

    pub fn roots(&self) -> impl Iterator<Item = Term> {
        self.globals.iter().copied().chain(self.trail.iter().filter_map(Entry::term))
    }

    /// What a sentence rests on, if it is present.
    #[inline]
    pub fn trust_in(&self, identity: Term) -> Option<Trust> {
        self.states
            .get(identity.index())
            .filter(|&state| state & PRESENT != 0)
            .map(|state| Trust(state & Trust::ALL))
    }

    /// Sets a bit, and says whether it was clear.
    #[inline]
    fn raise(&mut self, index: usize, bit: u8) -> bool {
        if index >= self.states.len() {
            self.states.resize((index + 1).next_power_of_two(), 0);
        }
        let was_clear = self.states[index] & bit == 0;
        self.states[index] |= bit;
        was_clear
    }

    #[inline]
    pub fn add(&mut self, terms: &mut Terms, sentence: Term, split: bool) {
        if terms.is_polymorphic(sentence) {
            self.add_polymorphic(terms, sentence);
        } else {
            let index = terms.identity(sentence).index();
            if self.raise(index, PRESENT) {
                self.trail.push(Entry::Ground(sentence, index as u32));
            }
        }
        if split && terms.is(sentence, Connective::And) && self.raise(sentence.index(), SPLIT) {
            self.split(terms, sentence);
        }
    }

    fn split(&mut self, terms: &mut Terms, conjunction: Term) {
        self.trail.push(Entry::Split(conjunction, conjunction.index() as u32));
        for conjunct in terms.arguments(conjunction) {
            self.add(terms, conjunct, true);
        }
    }

    fn add_polymorphic(&mut self, terms: &mut Terms, sentence: Term) {
        let entry = if has_metas(terms, sentence) {
            if self.polymorphic.get(&terms.shape(sentence)).is_some_and(|alike| alike.contains(&sentence)) {
                return;
            }
            Entry::Pinned(sentence)
        } else {
            let index = terms.identity(sentence).index();
            if !self.raise(index, PRESENT) {
                return;
            }
            Entry::Generic(sentence, index as u32)
        };
        self.polymorphic.entry(terms.shape(sentence)).or_default().push(sentence);
        self.trail.push(entry);
    }

    #[inline]
    pub fn release(&mut self, terms: &mut Terms, mark: Mark) {
        for index in mark..self.trail.len() {
            if let Entry::Held(theorem) = self.trail[index] {
                self.add(terms, theorem, false);
            }
        }
    }

    /// Undoes the newest entry, unless the trail is down to the mark.
    #[inline]
    pub fn pop_above(&mut self, terms: &Terms, mark: Mark) -> Option<Entry> {
        let entry = *self.trail.get(mark..)?.last()?;
        self.trail.pop();
        match entry {
            Entry::Ground(_, index) | Entry::Generic(_, index) => self.states[index as usize] &= !PRESENT,
            Entry::Split(_, index) => self.states[index as usize] &= !SPLIT,
            _ => {}
        }
        if let Entry::Generic(sentence, _) | Entry::Pinned(sentence) = entry {
            self.polymorphic.get_mut(&terms.shape(sentence)).and_then(Vec::pop);
        }
        if self.indexed.1 > self.trail.len() {
            self.indexed.1 -= 1;
            self.unindex(terms, entry);
        }
        Some(entry)
    }

    #[cold]
    fn unindex(&mut self, terms: &Terms, entry: Entry) {
        for variable in entry.term().map_or(&[][..], |term| terms.free_variables(term)) {
            let sorts = self.free.entry(variable.name).or_default();
            sorts.iter().rposition(|&sort| sort == variable.sort).map(|index| sorts.swap_remove(index));
            if sorts.is_empty() {
                self.free.remove(&variable.name);
            }
        }
    }

    /// Whether anything in the base, or any open scope, may be about this variable.
    pub fn mentions(&mut self, terms: &Terms, variable: Variable) -> bool {
        let fresh = self.globals[self.indexed.0..]
            .iter()
            .copied()
            .chain(self.trail[self.indexed.1..].iter().filter_map(Entry::term));
        for free in fresh.flat_map(|term| terms.free_variables(term)) {
            self.free.entry(free.name).or_default().push(free.sort);
        }
        self.indexed = (self.globals.len(), self.trail.len());
        self.free
            .get(&variable.name)
            .is_some_and(|sorts| sorts.iter().any(|&sort| terms.sorts.may_overlap(sort, variable.sort)))
    }

    /// Whether there may be any [`Base::candidates`].
    #[inline]
    pub fn has_candidates(&self, terms: &Terms, sentence: Term) -> bool {
        terms.is_polymorphic(sentence) || self.polymorphic.contains_key(&terms.shape(sentence))
    }

    /// The entries that may differ from a sentence in their sorts alone, the likeliest first.
    pub fn candidates(&self, terms: &Terms, sentence: Term) -> Arguments {
        let shape = terms.shape(sentence);
        let mut found: Arguments =
            self.polymorphic.get(&shape).into_iter().flatten().rev().copied().collect();
        if let Some(index) = found.iter().position(|&entry| entry == sentence) {
            found.swap(0, index);
        }
        if terms.is_polymorphic(sentence) {
            let ground = self
                .trail
                .iter()
                .rev()
                .filter(|entry| matches!(entry, Entry::Ground(..)))
                .filter_map(Entry::sentence);
            found.extend(ground.take(RECENT).filter(|&entry| terms.shape(entry) == shape));
        }
        found
    }

    /// The trail must be empty, and the sentence free of metas.
    pub fn add_global(&mut self, terms: &mut Terms, sentence: Term, trust: Trust) {
        let index = terms.identity(sentence).index();
        if self.raise(index, PRESENT) {
            self.states[index] |= trust.0;
            self.globals.push(sentence);
            if terms.is_polymorphic(sentence) {
                self.polymorphic.entry(terms.shape(sentence)).or_default().push(sentence);
            }
        } else if trust == Trust::NONE {
            self.states[index] &= !Trust::ALL;
        }
    }

    /// Removes one sentence, or all. The trail must be empty.
    pub fn remove_global(&mut self, terms: &mut Terms, sentence: Option<Term>) {
        let (removed, kept): (Vec<Term>, Vec<Term>) = self
            .globals
            .iter()
            .partition(|&&global| sentence.is_none_or(|sentence| terms.alike(global, sentence)));
        for global in removed {
            self.states[terms.identity(global).index()] = 0;
            self.polymorphic.entry(terms.shape(global)).or_default().retain(|&entry| entry != global);
        }
        self.globals = kept;
        self.free.clear();
        self.indexed = (0, 0);
    }
}
