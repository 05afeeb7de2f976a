//! The compiled equations of each symbol, kept in step with the axioms.
//!
//! Every term that is kept here is part of an axiom, which the collector keeps. A retraction ends that guarantee,
//! so it discards everything.

use rustc_hash::FxHashMap;

use super::compile::{Compiler, Rule};
use super::datum::{Datum, sort_id};
use super::equations::{Equation, equations};
use crate::Runtime;
use crate::fault::Outcome;
use crate::logic::{Symbol, Term, Terms, View};

#[derive(Default)]
pub struct Definitions {
    /// By the number of the symbol.
    symbols: Vec<Definition>,
    /// How many of the kernel's axioms have been read since that many retractions.
    axioms_read: usize,
    retractions: u64,
}

struct Case {
    axiom: Term,
    equation: Equation,
    rule: Rule,
}

#[derive(Default)]
pub struct Definition {
    /// In the order in which they are tried.
    cases: Vec<Case>,
    index: Index,
}

/// Which cases can fit a call, by the root of the argument that tells most.
#[derive(Default)]
struct Index {
    position: usize,
    by_root: FxHashMap<Root, Vec<usize>>,
    /// The cases that fit any root.
    general: Vec<usize>,
    all: Vec<usize>,
}

/// A root that differs in value from every other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Root {
    Symbol(Symbol),
    Leaf(Term),
}

impl Root {
    fn of_pattern(terms: &Terms, pattern: Term) -> Option<Root> {
        match terms.view(pattern) {
            View::Symbol(symbol) if terms.is_constructor(symbol) => Some(Root::Symbol(symbol)),
            view => (pattern.as_small().is_some() || matches!(view, View::MetaId(_)))
                .then_some(Root::Leaf(pattern)),
        }
    }

    #[inline]
    fn of_datum(terms: &Terms, datum: &Datum) -> Option<Root> {
        match datum {
            Datum::Leaf(leaf) => Root::of_pattern(terms, *leaf),
            _ => datum.symbol().map(Root::Symbol),
        }
    }
}

impl Definitions {
    pub(super) fn refresh(&mut self, runtime: &Runtime) -> Outcome<()> {
        let (kernel, terms) = (&runtime.kernel, &runtime.kernel.terms);
        if self.retractions != kernel.retractions() {
            *self = Definitions { retractions: kernel.retractions(), ..Definitions::default() };
        }
        self.symbols.resize_with(terms.symbols().count(), Definition::default);
        let mut cases = Vec::new();
        for &axiom in &kernel.axioms()[self.axioms_read..] {
            for equation in equations(terms, axiom) {
                cases.extend(Compiler::rule(runtime, &equation)?.map(|rule| Case { axiom, equation, rule }));
            }
        }
        self.axioms_read = kernel.axioms().len();
        let mut changed: Vec<usize> = cases.iter().map(|case| case.equation.symbol.0 as usize).collect();
        cases.into_iter().zip(&changed).for_each(|(case, &symbol)| self.symbols[symbol].add(terms, case));
        changed.sort_unstable();
        changed.dedup();
        changed.into_iter().for_each(|symbol| self.symbols[symbol].reindex(terms));
        Ok(())
    }

    #[inline]
    pub(super) fn of(&self, symbol: Symbol) -> &Definition {
        &self.symbols[symbol.0 as usize]
    }

    pub(super) fn axioms_of(&self, symbol: Symbol) -> Vec<Term> {
        let mut axioms: Vec<Term> = self.of(symbol).cases.iter().map(|case| case.axiom).collect();
        axioms.dedup();
        axioms
    }
}

/// Whether the first pattern matches all that the second does, if no variable is repeated.
fn covers(terms: &Terms, general: Term, special: Term) -> bool {
    if let Some(variable) = terms.as_variable(general) {
        return sort_id(terms, variable.sort)
            .is_none_or(|id| Some(id) == sort_id(terms, terms.sort(special)));
    }
    let (these, those) = (terms.stored_arguments(general), terms.stored_arguments(special));
    match (terms.view(general), terms.view(special)) {
        (View::Symbol(this), View::Symbol(that)) if general.as_small().is_none() => {
            this == that
                && these.len() == those.len()
                && these.iter().zip(those).all(|(&a, &b)| covers(terms, a, b))
        }
        _ => general == special,
    }
}

/// Whether an equation only shuffles its symbol's arguments, as commutativity does, and so never makes progress.
fn only_permutes(terms: &Terms, equation: &Equation) -> bool {
    let (these, those) = (terms.stored_arguments(equation.left), terms.stored_arguments(equation.right));
    terms.view(equation.right) == View::Symbol(equation.symbol)
        && equation.conditions.is_empty()
        && these != those
        && these.iter().all(|argument| those.contains(argument))
}

impl Definition {
    /// Older equations come first, so that a law that is asserted later cannot make a definition loop. Only an
    /// exception to an unconditional equation goes before it.
    fn add(&mut self, terms: &Terms, case: Case) {
        if only_permutes(terms, &case.equation) {
            return;
        }
        let left = case.equation.left;
        let has_exception = |older: &Case| {
            older.equation.conditions.is_empty()
                && covers(terms, older.equation.left, left)
                && !covers(terms, left, older.equation.left)
        };
        // This spares a large table of facts the comparison of every pair.
        let is_open = |older: &Case| !terms.free_variables(older.equation.left).is_empty();
        let place = self.cases.iter().position(|older| is_open(older) && has_exception(older));
        self.cases.insert(place.unwrap_or(self.cases.len()), case);
    }

    fn reindex(&mut self, terms: &Terms) {
        let root = |case: &Case, position: usize| {
            Root::of_pattern(terms, *terms.stored_arguments(case.equation.left).get(position)?)
        };
        let arity = self.cases.first().map_or(0, |case| terms.stored_arguments(case.equation.left).len());
        let telling = |&position: &usize| self.cases.iter().filter_map(|case| root(case, position)).count();
        let mut index = Index { position: (0..arity).max_by_key(telling).unwrap_or(0), ..Index::default() };
        for (number, case) in self.cases.iter().enumerate() {
            index.all.push(number);
            if let Some(root) = root(case, index.position) {
                index.by_root.entry(root).or_insert_with(|| index.general.clone()).push(number);
            } else {
                index.general.push(number);
                index.by_root.values_mut().for_each(|numbers| numbers.push(number));
            }
        }
        self.index = index;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.cases.is_empty()
    }

    /// The rules that may fit these arguments, in order.
    #[inline]
    pub(super) fn candidates<'a>(
        &'a self,
        terms: &Terms,
        arguments: &[Datum],
    ) -> impl Iterator<Item = &'a Rule> + use<'a> {
        let index = &self.index;
        let numbers = match arguments.get(index.position).and_then(|datum| Root::of_datum(terms, datum)) {
            Some(root) => index.by_root.get(&root).unwrap_or(&index.general),
            None => &index.all,
        };
        numbers.iter().map(|&number| &self.cases[number].rule)
    }
}
