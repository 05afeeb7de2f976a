//! Compares the result that a step states with what it came from. So the checker never has to substitute.

use std::collections::{HashMap, HashSet};

use crate::signature::Signature;
use crate::sorts::{Sort, Sorts};
use crate::terms::{Head, Term, Terms};
use crate::{Checked, require};

impl Terms {
    /// The values of the sort variables of `general` that make it `instance`.
    pub fn sort_instance(
        &self,
        sorts: &Sorts,
        general: Term,
        instance: Term,
    ) -> Option<HashMap<usize, Sort>> {
        let (mut values, mut seen, mut pending) = (HashMap::new(), HashMap::new(), vec![(general, instance)]);
        while let Some((a, b)) = pending.pop() {
            let known = if self.traits(a).has_sort_variables { seen.insert(a, b) } else { Some(a) };
            let (this, that) = (&self[a], &self[b]);
            let agree = match (known, this.head.range(), that.head.range()) {
                (Some(known), ..) if known == b => continue,
                (Some(_), ..) => false,
                (_, Some(x), Some(y)) => {
                    this.head.connective() == that.head.connective() && sorts.matches(x, y, &mut values)
                }
                _ => this.head == that.head && sorts.matches(this.sort, that.sort, &mut values),
            };
            if !agree || this.arguments.len() != that.arguments.len() {
                return None;
            }
            pending.extend(this.arguments.iter().copied().zip(that.arguments.iter().copied()));
        }
        Some(values)
    }

    /// Whether two terms have the same value whenever their arguments do. The instances of a symbol at connected
    /// sorts are one function, provided that the arguments settle its sort.
    pub fn have_one_root(&self, signature: &Signature, a: Term, b: Term) -> bool {
        let (this, that) = (&self[a], &self[b]);
        let is_determined =
            matches!(this.head, Head::Symbol(symbol) if signature.symbols[symbol.0].is_determined);
        this.head == that.head
            && this.arguments.len() == that.arguments.len()
            && (this.sort == that.sort
                || (is_determined && signature.sorts.are_connected(this.sort, that.sort)))
    }

    /// Whether `after` is `before` but for the places that `settles` decides. It is told how many quantifiers
    /// are above.
    fn correspond(
        &self,
        signature: &Signature,
        [before, after]: [Term; 2],
        settles: impl Fn(Term, Term, usize) -> Option<bool>,
    ) -> bool {
        let (mut seen, mut pending) = (HashSet::new(), vec![(before, after, 0)]);
        while let Some((a, b, depth)) = pending.pop() {
            match settles(a, b, depth) {
                Some(true) => {}
                None if self.have_one_root(signature, a, b) => {
                    if seen.insert((a, b, depth)) {
                        let inner = depth + usize::from(self[a].head.range().is_some());
                        let pairs = self[a].arguments.iter().zip(&self[b].arguments);
                        pending.extend(pairs.map(|(&a, &b)| (a, b, inner)));
                    }
                }
                _ => return false,
            }
        }
        true
    }

    /// Requires `instance` to be the body of a quantified sentence, with `term` for its variable.
    pub fn require_instance(
        &self,
        signature: &Signature,
        general: Term,
        term: Term,
        instance: Term,
    ) -> Checked<()> {
        let range = self[self.whole(general)?].head.range().ok_or("a quantified sentence is needed")?;
        require(self.fits(signature, self.whole(term)?, range), "the term is not of the quantifier's sort")?;
        let settles = |a, b, depth| match self[a].head {
            _ if self.traits(a).unbound <= depth => Some(a == b),
            Head::Bound(_) => Some(b == term),
            _ => None,
        };
        let agree = self.correspond(signature, [self[general].arguments[0], instance], settles);
        require(agree, "a sentence is not the instance that the rule needs")
    }

    /// Whether `after` is `before` with `new` for some of the occurrences of `old`, both of which are whole.
    pub fn is_replacement(
        &self,
        signature: &Signature,
        [before, after]: [Term; 2],
        [old, new]: [Term; 2],
    ) -> bool {
        self.correspond(signature, [before, after], |a, b, _| {
            (a == b || [a, b] == [old, new]).then_some(true)
        })
    }
}
