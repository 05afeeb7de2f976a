//! Writes the records that define sorts and terms.

use std::fmt::Write;

use num_bigint::{BigInt, Sign};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lines::{Escaped, Lines, Reference};
use crate::logic::{Name, Sort, SortData, Symbol, Term, Terms, View};

/// The sort variables that stand for every sort are numbered from 0, and metas from here.
const FIRST_META: u32 = 1 << 20;
/// Sharing can give a small term more quantifiers than could ever be printed.
const MOST_NAMES: usize = 1 << 20;

type Sorts = SmallVec<[Sort; 4]>;
type References = SmallVec<[Reference; 4]>;

/// It lasts for one theorem, during which no term is collected and no meta changes.
pub struct Translator<'a> {
    pub lines: &'a mut Lines,
    terms: &'a mut Terms,
    metas: &'a [Option<Sort>],
    sorts: FxHashMap<Sort, Reference>,
    /// By the symbol, and the sorts of its result and its arguments.
    operators: FxHashMap<(Symbol, Sorts), Reference>,
    /// By the term, and the quantifier that it is directly under if any above it binds a variable of it.
    known: FxHashMap<(Term, u32), Reference>,
    /// What the enclosing quantifiers bind, outermost first, each with a number of its own.
    binders: Vec<(Name, u32)>,
    quantifiers: u32,
    named: Vec<Sort>,
}

impl<'a> Translator<'a> {
    pub fn new(terms: &'a mut Terms, metas: &'a [Option<Sort>], lines: &'a mut Lines) -> Self {
        let (sorts, operators, known, binders, quantifiers, named) = Default::default();
        Translator { lines, terms, metas, sorts, operators, known, binders, quantifiers, named }
    }

    /// Makes room for this many terms, since growing the tables step by step costs more than filling them.
    pub fn expect(&mut self, count: usize) {
        self.known.reserve(count);
        self.lines.reserve(count);
    }

    fn resolve(&mut self, sort: Sort) -> Sort {
        if sort.is_ground() { sort } else { self.terms.sorts.resolve(sort, self.metas) }
    }

    fn sort_of(&mut self, term: Term) -> Sort {
        self.resolve(self.terms.sort(term))
    }

    fn sort(&mut self, sort: Sort) -> Reference {
        if let Some(&known) = self.sorts.get(&sort) {
            return known;
        }
        let mut variable = |number| self.lines.define(format_args!("sort-variable {number}"), &[]);
        let line = match self.terms.sorts.data(sort).clone() {
            SortData::Variable(number) => variable(number),
            SortData::Meta(number) => variable(FIRST_META + number),
            SortData::Named(_) => {
                self.named.push(sort);
                variable(FIRST_META - self.named.len() as u32)
            }
            SortData::Apply(id, arguments) => match self.lines.families[id.0 as usize] {
                built_in @ Reference::BuiltIn(_) => built_in,
                family => {
                    let arguments = arguments.iter().map(|&argument| self.sort(argument));
                    let words: References = [family].into_iter().chain(arguments).collect();
                    self.lines.define("sort", &words)
                }
            },
        };
        self.sorts.insert(sort, line);
        line
    }

    /// The sorts of a symbol's result and arguments, and their variables in order of first appearance.
    fn declared(&self, symbol: Symbol) -> (Sorts, Sorts) {
        let info = self.terms.symbol(symbol);
        let (sorts, mut variables): (Sorts, Sorts) =
            ([&[info.result], &info.arguments[..]].concat().into(), Sorts::new());
        for &sort in &sorts {
            self.terms.sorts.each_variable(sort, &mut |variable| {
                variables.extend((!variables.contains(&variable)).then_some(variable))
            });
        }
        (sorts, variables)
    }

    /// The sorts of a symbol's result and arguments, with their variables numbered from 0.
    pub fn signature(&mut self, symbol: Symbol) -> References {
        let (sorts, variables) = self.declared(symbol);
        let number =
            |variable| variables.iter().position(|&known| known == variable).unwrap_or_default() as u32;
        let renumbered = |sort| {
            let sort = self
                .terms
                .sorts
                .map(sort, &mut |sorts, variable| sorts.intern(SortData::Variable(number(variable))));
            self.sort(sort)
        };
        sorts.into_iter().map(renumbered).collect()
    }

    /// Notes what the variables of a declared sort must be, or unless `exactly` must include, for it to take `given`.
    fn constrain(&self, declared: Sort, given: Sort, exactly: bool, bounds: &mut Vec<(Sort, Sort, bool)>) {
        match (self.terms.sorts.data(declared), self.terms.sorts.data(given)) {
            (SortData::Apply(id, these), SortData::Apply(_, those)) => {
                let exactly = exactly || !self.terms.sorts.constructor(*id).covariant;
                these.iter().zip(those.iter()).for_each(|(&a, &b)| self.constrain(a, b, exactly, bounds));
            }
            _ => bounds.push((declared, given, exactly)),
        }
    }

    /// The instance of a symbol that has these sorts for its result and arguments, or wider ones for the arguments.
    fn operator(&mut self, symbol: Symbol, given: Sorts) -> Reference {
        let key = (symbol, given);
        if let Some(&known) = self.operators.get(&key) {
            return known;
        }
        let ((declared, variables), mut bounds) = (self.declared(symbol), Vec::new());
        for (place, (&declared, &given)) in declared.iter().zip(&key.1).enumerate() {
            self.constrain(declared, given, place == 0, &mut bounds);
        }
        let mut words = References::from_slice(&[self.lines.symbols[symbol.0 as usize]]);
        words.extend(symbol.is_arithmetic().then(|| self.sort(key.1[0])));
        for variable in variables {
            let mut bounds = bounds.iter().filter(|bound| bound.0 == variable);
            let exact = bounds.clone().find(|bound| bound.2).map(|bound| bound.1);
            let first = bounds.next().map_or(variable, |bound| bound.1);
            let value = exact.unwrap_or_else(|| {
                bounds.fold(first, |all, bound| self.terms.sorts.join(all, bound.1).unwrap_or(all))
            });
            words.push(self.sort(value));
        }
        let line = self.lines.define("operator", &words);
        self.operators.insert(key, line);
        line
    }

    fn application(&mut self, symbol: Symbol, sorts: Sorts, arguments: &[Reference]) -> Reference {
        let words: References = [self.operator(symbol, sorts)].iter().chain(arguments).copied().collect();
        self.lines.define("apply", &words)
    }

    pub fn term(&mut self, term: Term) -> Reference {
        let is_bound = self.binders.iter().rev().any(|&(name, _)| self.terms.free_sort(term, name).is_some());
        let key = (term, self.binders.last().filter(|_| is_bound).map_or(0, |&(_, quantifier)| quantifier));
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let line = self.define(term);
        self.known.insert(key, line);
        line
    }

    fn define(&mut self, term: Term) -> Reference {
        let arguments = self.terms.arguments(term);
        match self.terms.view(term) {
            View::Variable(variable) => {
                let sort = self.sort_of(term);
                let sort = [self.sort(sort)];
                match self.binders.iter().rev().position(|&(name, _)| name == variable.name) {
                    Some(index) => self.lines.define(format_args!("bound {index}"), &sort),
                    None => {
                        let name = self.terms.names.text(variable.name);
                        self.lines.define(format_args!("variable {}", Escaped(&name)), &sort)
                    }
                }
            }
            View::Integer => {
                let (sign, magnitude) = self.terms.integer_value(term).unwrap_or(BigInt::ZERO).into_parts();
                let numeral = self.lines.define(format_args!("literal {magnitude}"), &[]);
                match sign {
                    Sign::Minus => {
                        self.application(Symbol::MINUS, Sorts::from_slice(&[Sort::INT; 2]), &[numeral])
                    }
                    _ => numeral,
                }
            }
            View::Real(real) => self
                .lines
                .define(format_args!("literal {real}{}", if real.fract() == 0.0 { ".0" } else { "" }), &[]),
            View::MetaId(name) => {
                self.lines.define(format_args!("literal '{}", Escaped(&self.terms.names.text(name))), &[])
            }
            View::Symbol(symbol) => {
                let sorts = [term].iter().chain(&arguments).map(|&part| self.sort_of(part)).collect();
                let arguments: References = arguments.iter().map(|&argument| self.term(argument)).collect();
                self.application(symbol, sorts, &arguments)
            }
            View::Connective(connective) => {
                let words: References = match self.terms.quantification(term) {
                    Some((_, variable, body)) => {
                        self.quantifiers += 1;
                        self.binders.push((variable.name, self.quantifiers));
                        let (range, body) = (self.resolve(variable.sort), self.term(body));
                        self.binders.pop();
                        References::from_slice(&[self.sort(range), body])
                    }
                    None => arguments.iter().map(|&part| self.term(part)).collect(),
                };
                self.lines.define(connective.name(), &words)
            }
        }
    }

    /// Gives the checker the names of a sentence's bound variables, for it to print.
    pub fn names(&mut self, sentence: Term) {
        let (mut names, mut pending) = (String::new(), vec![sentence]);
        for _ in 0..MOST_NAMES {
            let Some(part) = pending.pop() else { break };
            if let Some((_, variable, _)) = self.terms.quantification(part) {
                _ = write!(names, " {}", Escaped(&self.terms.names.text(variable.name)));
            }
            pending.extend(
                self.terms.stored_arguments(part).iter().rev().filter(|&&part| self.terms.is_compound(part)),
            );
        }
        if !names.is_empty() {
            self.lines.put(format_args!("names{names}"), &[]);
        }
    }
}
