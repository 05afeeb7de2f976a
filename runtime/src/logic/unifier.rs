//! Unification of sorts, across several terms at once.
//!
//! The sort variables of different terms have nothing to do with one another. Rather than rename them apart,
//! the unifier pairs each with the [`Side`] of the term that it came from.

use super::names::Name;
use super::node::Term;
use super::sorts::{Sort, SortData, Sorts};
use super::terms::Terms;
use super::variables::{Clash, Variable};

/// A scope for sort variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Side(u32);

impl Side {
    /// Holds what all sides have in common.
    pub const SHARED: Side = Side(1);

    /// Whether its metas are the kernel's. On any other side they are just variables.
    fn is_exact(self) -> bool {
        self.0 & 1 == 1
    }
}

pub(super) type SortAt = (Sort, Side);
pub(super) type TermAt = (Term, Side);

#[derive(Clone, Default)]
pub(super) struct Unifier {
    bindings: Vec<(SortAt, SortAt)>,
    /// The variables that instances have mentioned so far, in the order that numbers them.
    numbered: Vec<SortAt>,
    sides: u32,
    shares_names: bool,
}

impl Unifier {
    /// A unifier in which the variables that users have named are the same on every side.
    pub fn sharing_names() -> Self {
        Unifier { shares_names: true, ..Unifier::default() }
    }

    /// A new side, on which every variable may be instantiated.
    #[inline]
    pub fn side(&mut self) -> Side {
        self.sides += 2;
        Side(self.sides)
    }

    #[inline]
    pub fn loose(&mut self, term: Term) -> TermAt {
        (term, self.side())
    }

    /// Puts a theorem on a new side, on which its metas are the kernel's.
    #[inline]
    pub fn exact(&mut self, theorem: Term) -> TermAt {
        (theorem, Side(self.side().0 | 1))
    }

    #[inline]
    pub fn checkpoint(&self) -> usize {
        self.bindings.len()
    }

    pub fn backtrack(&mut self, checkpoint: usize) {
        self.bindings.truncate(checkpoint);
    }

    /// Follows bindings until the root is a constructor or an unbound variable.
    pub fn resolve(&self, sorts: &Sorts, (mut sort, mut side): SortAt) -> SortAt {
        loop {
            match sorts.data(sort) {
                SortData::Apply(..) => return (sort, side),
                SortData::Meta(_) if side.is_exact() => side = Side::SHARED,
                SortData::Named(_) if self.shares_names => side = Side::SHARED,
                _ => {}
            }
            match self.bindings.iter().rfind(|(variable, _)| *variable == (sort, side)) {
                Some(&(_, bound)) => (sort, side) = bound,
                None => return (sort, side),
            }
        }
    }

    /// Calls `visit` on each unbound variable that a sort comes to.
    pub fn each_unbound(&self, sorts: &Sorts, (sort, side): SortAt, visit: &mut dyn FnMut(SortAt)) {
        sorts.each_variable(sort, &mut |variable| {
            let resolved = self.resolve(sorts, (variable, side));
            match sorts.data(resolved.0) {
                SortData::Apply(..) => self.each_unbound(sorts, resolved, visit),
                _ => visit(resolved),
            }
        });
    }

    /// Whether every variable that has been bound is bound to a variable.
    pub fn only_renames(&self, sorts: &Sorts) -> bool {
        self.bindings.iter().all(|&(_, (value, _))| !matches!(sorts.data(value), SortData::Apply(..)))
    }

    /// The kernel's metas that have been bound.
    pub fn bound_metas(&self) -> Vec<Sort> {
        self.bindings
            .iter()
            .filter(|((_, side), _)| *side == Side::SHARED)
            .map(|&((meta, _), _)| meta)
            .collect()
    }

    pub fn unify(&mut self, sorts: &Sorts, a: SortAt, b: SortAt) -> bool {
        if a.0.is_ground() && b.0.is_ground() {
            return a.0 == b.0;
        }
        let (a, b) = (self.resolve(sorts, a), self.resolve(sorts, b));
        let (variable, value) = match (sorts.data(a.0), sorts.data(b.0)) {
            _ if a == b => return true,
            (SortData::Apply(this, these), SortData::Apply(that, those)) => {
                return this == that
                    && these.iter().zip(those.iter()).all(|(&x, &y)| self.unify(sorts, (x, a.1), (y, b.1)));
            }
            (SortData::Apply(..), _) => (b, a),
            (_, SortData::Apply(..)) => (a, b),
            // What is shared is the last to be bound.
            _ if a.1 == Side::SHARED => (b, a),
            _ => (a, b),
        };
        let mut occurs = false;
        self.each_unbound(sorts, value, &mut |inner| occurs |= inner == variable);
        if !occurs {
            self.bindings.push((variable, value));
        }
        !occurs
    }

    /// Instantiates variables so that every value of `lower` is one of `upper`.
    #[inline]
    pub fn include(&mut self, sorts: &Sorts, lower: SortAt, upper: SortAt) -> bool {
        if lower.0.is_ground() && upper.0.is_ground() {
            sorts.is_subsort(lower.0, upper.0)
        } else {
            self.include_open(sorts, lower, upper)
        }
    }

    fn include_open(&mut self, sorts: &Sorts, lower: SortAt, upper: SortAt) -> bool {
        let (lower, upper) = (self.resolve(sorts, lower), self.resolve(sorts, upper));
        match (sorts.data(lower.0), sorts.data(upper.0)) {
            _ if lower.0.is_ground() && upper.0.is_ground() => sorts.is_subsort(lower.0, upper.0),
            (SortData::Apply(this, these), SortData::Apply(that, those))
                if this == that && sorts.constructor(*this).covariant =>
            {
                these.iter().zip(those.iter()).all(|(&x, &y)| self.include(sorts, (x, lower.1), (y, upper.1)))
            }
            _ => self.unify(sorts, lower, upper),
        }
    }

    /// Raises each parameter of `upper` that has a ground value far enough to include its part of `lower`.
    /// That may break an inclusion established earlier, so the caller checks them all again.
    pub fn widen(&mut self, sorts: &mut Sorts, lower: SortAt, upper: SortAt) {
        let lower = self.resolve(sorts, lower);
        match (sorts.data(lower.0).clone(), sorts.data(upper.0).clone()) {
            (SortData::Apply(this, these), SortData::Apply(that, those)) if this == that => {
                these
                    .iter()
                    .zip(those.iter())
                    .for_each(|(&x, &y)| self.widen(sorts, (x, lower.1), (y, upper.1)));
            }
            (SortData::Apply(..), SortData::Variable(_)) => {
                let (current, _) = self.resolve(sorts, upper);
                if let Some(wider) = (current.is_ground() && lower.0.is_ground())
                    .then(|| sorts.join(current, lower.0))
                    .flatten()
                {
                    self.bindings.push((upper, (wider, upper.1)));
                }
            }
            _ => {}
        }
    }

    /// Gives each name that is free in several of the terms one sort, leaving out of the first term those in `except`.
    #[inline]
    pub fn tie(&mut self, terms: &Terms, parts: &[TermAt], except: &[Name]) -> Result<(), Clash> {
        if parts.len() < 2 || !parts.iter().any(|&(part, _)| terms.is_polymorphic(part)) {
            // Whatever builds the result from ground parts finds any clash between them.
            return Ok(());
        }
        let mut all: Vec<(Variable, Side)> = Vec::new();
        for (index, &(part, side)) in parts.iter().enumerate() {
            let free = terms
                .free_variables(part)
                .iter()
                .filter(|variable| index > 0 || !except.contains(&variable.name));
            all.extend(free.map(|&variable| (variable, side)));
        }
        all.sort_by_key(|(variable, _)| variable.name);
        for pair in all.windows(2) {
            let [(a, this), (b, that)] = [pair[0], pair[1]];
            if a.name == b.name && !self.unify(&terms.sorts, (a.sort, this), (b.sort, that)) {
                let at = |variable: Variable, side| Variable {
                    sort: self.resolve(&terms.sorts, (variable.sort, side)).0,
                    ..variable
                };
                return Err(Clash(at(a, this), at(b, that)));
            }
        }
        Ok(())
    }

    /// A sort with the bindings applied, and its other variables numbered in order of first appearance.
    pub fn sort(&mut self, sorts: &mut Sorts, at: SortAt) -> Sort {
        if at.0.is_ground() {
            return at.0;
        }
        let (sort, side) = self.resolve(sorts, at);
        match sorts.data(sort).clone() {
            SortData::Apply(..) if sort.is_ground() => sort,
            SortData::Apply(id, arguments) => {
                let mapped: smallvec::SmallVec<[Sort; 4]> =
                    arguments.iter().map(|&argument| self.sort(sorts, (argument, side))).collect();
                if *mapped == *arguments {
                    sort
                } else {
                    sorts.intern(SortData::Apply(id, mapped[..].into()))
                }
            }
            _ if side == Side::SHARED => sort,
            _ => {
                let number =
                    self.numbered.iter().position(|&known| known == (sort, side)).unwrap_or_else(|| {
                        self.numbered.push((sort, side));
                        self.numbered.len() - 1
                    });
                sorts.intern(SortData::Variable(number as u32))
            }
        }
    }

    /// A term with [`Unifier::sort`] applied throughout. All the instances that one unifier makes share a scope.
    #[inline]
    pub fn instance(&mut self, terms: &mut Terms, (term, side): TermAt) -> Term {
        if terms.is_polymorphic(term) {
            terms.map_sorts(term, &mut |sorts, sort| self.sort(sorts, (sort, side)))
        } else {
            term
        }
    }
}
