//! Equational steps that need rewrites one after another: a bounded search from both ends, smallest terms first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::equations::DEPTH;
use super::prover::{Prover, stuck};
use crate::fault::Outcome;
use crate::logic::{Symbol, Term, Terms, View};
use crate::matching::resemble;

/// How many terms one search may rewrite.
const BUDGET: usize = 300;
/// Larger terms are not searched from.
const MAX_SIZE: usize = 2000;

struct Reached {
    term: Term,
    /// The index of the term that it was rewritten from. One of the two ends has its own.
    parent: usize,
    is_from_start: bool,
    steps: usize,
}

fn size(terms: &Terms, term: Term, limit: usize) -> usize {
    terms.stored_arguments(term).iter().fold(1, |total, &argument| {
        if total > limit { total } else { total + size(terms, argument, limit - total) }
    })
}

impl Prover<'_> {
    /// Searches first where the two terms differ, and then further and further out.
    pub(super) fn rewrite_repeatedly(&mut self, from: Term, to: Term) -> Outcome<Option<Term>> {
        let has_conditional = |term| self.terms().view(term) == View::Symbol(Symbol::ITE);
        if !has_conditional(from)
            && !has_conditional(to)
            && self.reasons.clauses.iter().all(|clause| self.terms().sides(clause.conclusion).is_none())
        {
            return Ok(None);
        }
        let congruence = self.by_congruence(from, to, |prover, this, that| prover.rewrite(this, that))?;
        if congruence.is_some() {
            return Ok(congruence);
        }
        let Some(path) = self.path(from, to)? else { return Ok(None) };
        self.attempt(|prover| {
            let start = prover.runtime.keep(|kernel| kernel.reflex(from))?;
            path.windows(2).try_fold(start, |earlier, pair| {
                let equation = prover.rewrite_once(pair[0], pair[1], DEPTH)?.map_or_else(stuck, Ok)?;
                prover.runtime.keep(|kernel| kernel.tran(earlier, equation))
            })
        })
    }

    pub(super) fn rewrite(&mut self, from: Term, to: Term) -> Outcome<Option<Term>> {
        self.rewrite_once(from, to, DEPTH)?
            .map_or_else(|| self.rewrite_repeatedly(from, to), |equation| Ok(Some(equation)))
    }

    /// Terms from `from` to `to`, each one rewrite away from the next.
    fn path(&mut self, from: Term, to: Term) -> Outcome<Option<Vec<Term>>> {
        let end = |term, index| Reached { term, parent: index, is_from_start: index == 0, steps: 0 };
        let mut reached = vec![end(from, 0), end(to, 1)];
        let mut by_shape: FxHashMap<u16, Vec<usize>> = FxHashMap::default();
        (0..2).for_each(|index| {
            by_shape.entry(self.terms().shape(reached[index].term)).or_default().push(index)
        });
        let mut queue = BinaryHeap::from([Reverse((0, 0)), Reverse((0, 1))]);
        let mut known = FxHashMap::default();
        for _ in 0..BUDGET {
            let Some(Reverse((_, index))) = queue.pop() else { break };
            let Reached { term, is_from_start, steps, .. } = reached[index];
            if size(self.terms(), term, MAX_SIZE) > MAX_SIZE {
                continue;
            }
            let other_end = usize::from(is_from_start);
            // A rule whose side is a lone variable is found only by looking at both of its sides at once.
            if (1..3).contains(&steps)
                && self.probe(|prover| prover.rewrite_once(term, reached[other_end].term, DEPTH))?
            {
                return Ok(Some(route(&reached, index, other_end)));
            }
            for next in self.rewrites(term, &mut known)? {
                let alike = by_shape.entry(self.terms().shape(next)).or_default();
                match alike.iter().copied().find(|&other| resemble(self.terms(), reached[other].term, next)) {
                    Some(other) if reached[other].is_from_start != is_from_start => {
                        return Ok(Some(route(&reached, index, other)));
                    }
                    Some(_) => {}
                    None => {
                        alike.push(reached.len());
                        queue.push(Reverse((size(self.terms(), next, MAX_SIZE) + 2 * steps, reached.len())));
                        reached.push(Reached { term: next, parent: index, is_from_start, steps: steps + 1 });
                    }
                }
            }
        }
        Ok(None)
    }

    /// Whether a search succeeds. Nothing that it proves is kept.
    fn probe(&mut self, search: impl FnOnce(&mut Prover) -> Outcome<Option<Term>>) -> Outcome<bool> {
        let mark = self.runtime.kernel.mark();
        let found = search(self)?;
        self.runtime.kernel.roll_back(mark);
        Ok(found.is_some())
    }

    /// Every term that one rewrite, in either direction, makes of this one.
    fn rewrites(&mut self, term: Term, known: &mut FxHashMap<Term, Vec<Term>>) -> Outcome<Vec<Term>> {
        if let Some(results) = known.get(&term) {
            return Ok(results.clone());
        }
        let mut results = self.rewrites_at_root(term)?;
        if let View::Symbol(symbol) = self.terms().view(term) {
            let arguments = self.terms().arguments(term);
            for index in 0..arguments.len() {
                for replacement in self.rewrites(arguments[index], known)? {
                    let mut changed = arguments.clone();
                    changed[index] = replacement;
                    results.extend(self.terms_mut().apply(symbol, &changed));
                }
            }
        }
        known.insert(term, results.clone());
        Ok(results)
    }

    fn rewrites_at_root(&mut self, term: Term) -> Outcome<Vec<Term>> {
        let mut results = Vec::new();
        for clause in &self.reasons.clauses {
            let Some(sides) = self.terms().sides(clause.conclusion) else { continue };
            for this in 0..2 {
                let mut found = clause.unmatched();
                let is_variable = self
                    .terms()
                    .as_variable(sides[this])
                    .is_some_and(|variable| found.is_over(variable.name));
                if is_variable || !found.extend(self.terms(), sides[this], term) {
                    continue;
                }
                let is_determined = |&(name, value): &(_, Option<Term>)| {
                    let occurs_in = |part| self.terms().free_sort(part, name).is_some();
                    value.is_some() || !occurs_in(sides[1 - this]) || clause.conditions().any(occurs_in)
                };
                if found.slots.iter().all(is_determined) {
                    let mark = self.runtime.kernel.mark();
                    let instance = self.apply(clause, found, if self.reasons.is_open { 0 } else { 1 })?;
                    results.extend(
                        instance
                            .and_then(|equation| self.terms().sides(equation))
                            .map(|sides| sides[1 - this]),
                    );
                    self.runtime.kernel.roll_back(mark);
                }
            }
        }
        if self.terms().view(term) == View::Symbol(Symbol::ITE) {
            for (truth, index) in [(true, 1), (false, 2)] {
                if self.probe(|prover| prover.attempt(|prover| prover.branch(term, truth, 1)))? {
                    results.push(self.terms().stored_arguments(term)[index]);
                }
            }
        }
        Ok(results)
    }
}

/// The way from the start to the end, through two neighbouring terms that were reached from different ends.
fn route(reached: &[Reached], a: usize, b: usize) -> Vec<Term> {
    let back_from = |index: usize| {
        std::iter::successors(Some(index), |&at| Some(reached[at].parent).filter(|&parent| parent != at))
            .map(|at| reached[at].term)
            .collect::<Vec<_>>()
    };
    let (first, second) = if reached[a].is_from_start { (a, b) } else { (b, a) };
    back_from(first).into_iter().rev().chain(back_from(second)).collect()
}
