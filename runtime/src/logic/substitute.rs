//! Substitution: of terms for free variables, which renames bound variables rather than capture, and of sorts for
//! sort variables.

use smallvec::SmallVec;

use super::memo::Pass;
use super::names::Name;
use super::node::{Arguments, Term, View};
use super::signature::Symbol;
use super::sorts::{Sort, Sorts};
use super::terms::Terms;
use super::unifier::{TermAt, Unifier};
use super::variables::{Clash, Variable};
use super::{Checked, refuse};

type Pairs = SmallVec<[(Name, Term); 4]>;

impl Terms {
    /// Puts each term for the free variable of that name, instantiating sorts as needed to make it fit.
    pub fn substitute(&mut self, term: Term, pairs: &[(Name, Term)]) -> Checked<Term> {
        let mut unifier = Unifier::sharing_names();
        let mut parts: SmallVec<[TermAt; 4]> = SmallVec::from_slice(&[unifier.loose(term)]);
        let mut names: SmallVec<[Name; 4]> = SmallVec::new();
        for &(name, replacement) in pairs {
            let Some(sort) = self.free_sort(term, name).filter(|_| !names.contains(&name)) else { continue };
            let part = unifier.loose(replacement);
            if self.is_compound(replacement)
                || !unifier.include(&self.sorts, (self.sort(replacement), part.1), (sort, parts[0].1))
            {
                let variable = self.variable(Variable { name, sort });
                return refuse(
                    "{0} cannot replace the variable {1}, which stands for a term of sort {1:sort}",
                    [replacement, variable],
                );
            }
            names.push(name);
            parts.push(part);
        }
        if let Err(clash) = unifier.tie(self, &parts, &names) {
            return self.refuse_clash(clash);
        }
        let term = unifier.instance(self, parts[0]);
        let pairs: Pairs = names
            .iter()
            .zip(&parts[1..])
            .map(|(&name, &part)| (name, unifier.instance(self, part)))
            .collect();
        self.replace(term, &pairs)
    }

    /// As [`Terms::substitute`], for terms that share a scope for sort variables and whose sorts fit already.
    pub(super) fn replace(&mut self, term: Term, pairs: &[(Name, Term)]) -> Checked<Term> {
        let pass = self.memo.begin();
        self.replace_in(pass, term, pairs).or_else(|clash| self.refuse_clash(clash))
    }

    #[inline]
    fn replace_in(&mut self, pass: Pass, term: Term, pairs: &[(Name, Term)]) -> Result<Term, Clash> {
        let Some(&(_, replacement)) = pairs.iter().find(|&&(name, _)| self.free_sort(term, name).is_some())
        else {
            return Ok(term);
        };
        if self.node(term).arity == 0 {
            return Ok(replacement);
        }
        match self.memo.get(pass, term) {
            Some(known) => Ok(known),
            None => self.replace_below(pass, term, pairs),
        }
    }

    fn replace_below(&mut self, pass: Pass, term: Term, pairs: &[(Name, Term)]) -> Result<Term, Clash> {
        let node = *self.node(term);
        let [first, second] = node.arguments;
        let result = if let Some((_, binder, body)) = self.quantification(term) {
            let is_involved = |&(name, replacement): &(Name, Term)| {
                name == binder.name || self.free_sort(replacement, binder.name).is_some()
            };
            let parts = if pairs.iter().any(is_involved) {
                self.replace_under(binder, body, pairs)?
            } else {
                [first, self.replace_in(pass, body, pairs)?]
            };
            self.compound(node.head, node.sort, &parts)?
        } else if node.arity == 1 {
            let only = self.replace_in(pass, first, pairs)?;
            self.rebuild(term, &[only])?
        } else if node.arity == 2 {
            let pair = [self.replace_in(pass, first, pairs)?, self.replace_in(pass, second, pairs)?];
            self.rebuild(term, &pair)?
        } else {
            let mut all = self.arguments(term);
            for argument in &mut all {
                *argument = self.replace_in(pass, *argument, pairs)?;
            }
            self.rebuild(term, &all)?
        };
        Ok(self.memo.put(pass, term, result))
    }

    /// The variable and body of a quantification whose variable is replaced, or is free in a replacement.
    fn replace_under(
        &mut self,
        binder: Variable,
        body: Term,
        pairs: &[(Name, Term)],
    ) -> Result<[Term; 2], Clash> {
        let mut pairs: Pairs = pairs
            .iter()
            .copied()
            .filter(|&(name, _)| name != binder.name && self.free_sort(body, name).is_some())
            .collect();
        let mut variable = self.variable(binder);
        if pairs.iter().any(|&(_, replacement)| self.free_sort(replacement, binder.name).is_some()) {
            variable = self.fresh_variable(binder.sort);
            pairs.push((binder.name, variable));
        }
        let pass = self.memo.begin();
        Ok([variable, self.replace_in(pass, body, &pairs)?])
    }

    /// A node with new arguments, each of the old one's sort or a subsort of it.
    #[inline]
    pub(super) fn rebuild(&mut self, term: Term, arguments: &[Term]) -> Result<Term, Clash> {
        let node = *self.node(term);
        let sort = match self.view(term) {
            View::Symbol(symbol) if node.sort != Sort::BOOLEAN && !self.symbol(symbol).is_simple => {
                self.least_sort(symbol, term, arguments)
            }
            _ => node.sort,
        };
        self.compound(node.head, sort, arguments)
    }

    /// Narrower arguments may narrow the result, as they do when the term is written out afresh.
    fn least_sort(&mut self, symbol: Symbol, term: Term, arguments: &[Term]) -> Sort {
        let sort = self.sort(term);
        let is_unchanged = self
            .stored_arguments(term)
            .iter()
            .zip(arguments)
            .all(|(&old, &new)| self.sort(old) == self.sort(new));
        if is_unchanged
            || !self.symbol(symbol).is_determined
            || !arguments.iter().all(|&argument| self.sort(argument).is_ground())
        {
            return sort;
        }
        self.ground_result(symbol, arguments)
            .ok()
            .filter(|&least| self.sorts.is_subsort(least, sort))
            .unwrap_or(sort)
    }

    /// Applies a substitution of sorts for sort variables throughout a term.
    pub(super) fn map_sorts(&mut self, term: Term, map: &mut dyn FnMut(&mut Sorts, Sort) -> Sort) -> Term {
        let pass = self.memo.begin();
        self.map_sorts_in(pass, term, map)
    }

    fn map_sorts_in(
        &mut self,
        pass: Pass,
        term: Term,
        map: &mut dyn FnMut(&mut Sorts, Sort) -> Sort,
    ) -> Term {
        if !self.is_polymorphic(term) {
            return term;
        }
        if let Some(known) = self.memo.get(pass, term) {
            return known;
        }
        let node = *self.node(term);
        let sort = if node.sort.is_ground() { node.sort } else { map(&mut self.sorts, node.sort) };
        let old = self.arguments(term);
        let new: Arguments = old.iter().map(|&argument| self.map_sorts_in(pass, argument, map)).collect();
        let result = if sort == node.sort && new == old {
            term
        } else if old.is_empty() {
            self.leaf(node.head, sort, node.payload())
        } else {
            self.compound(node.head, sort, &new).ok().expect("a substitution keeps equal sorts equal")
        };
        self.memo.put(pass, term, result)
    }

    /// The variables that occur in the sorts of a term.
    pub fn sort_variables(&mut self, term: Term) -> Vec<Sort> {
        let mut found = Vec::new();
        self.map_sorts(term, &mut |sorts, sort| {
            sorts.each_variable(sort, &mut |variable| {
                if !found.contains(&variable) {
                    found.push(variable);
                }
            });
            sort
        });
        found
    }
}
