//! The identity of a sentence: one handle for all that differ only in the names of bound variables and of
//! sort variables. It is a term in which de Bruijn indices stand for the bound variables.

use smallvec::SmallVec;

use super::memo::Pass;
use super::names::Name;
use super::node::{Connective, Term, View, flag, head};
use super::terms::Terms;
use super::unifier::Unifier;
use super::variables::Variable;

impl Terms {
    /// The quantifier, variable and body of a quantified sentence.
    #[inline]
    pub fn quantification(&self, sentence: Term) -> Option<(Connective, Variable, Term)> {
        match self.view(sentence) {
            View::Connective(quantifier) if quantifier.is_quantifier() => {
                let [variable, body] = self.node(sentence).arguments;
                Some((quantifier, self.as_variable(variable)?, body))
            }
            _ => None,
        }
    }

    /// Only for comparing and hashing: the result need not be a proper term.
    #[inline]
    pub fn identity(&mut self, term: Term) -> Term {
        if self.node(term).flags & (flag::POLYMORPHIC | flag::QUANTIFIED) == 0 {
            return term;
        }
        match self.identities.get(term.index()) {
            Some(&known @ 1..) => Term::at(known as usize),
            _ => self.find_identity(term),
        }
    }

    #[inline]
    pub fn alike(&mut self, a: Term, b: Term) -> bool {
        a == b || (self.shape(a) == self.shape(b) && self.identity(a) == self.identity(b))
    }

    /// Whether two terms are alike but for which of their sort variables are the same one. Taking a term apart and
    /// putting it together again can lose that, since the parts of a new term do not share their sort variables.
    pub fn alike_but_for_sharing(&mut self, a: Term, b: Term) -> bool {
        if !self.is_polymorphic(a) || !self.is_polymorphic(b) {
            return false;
        }
        let mut unifier = Unifier::default();
        let (a, b) = (unifier.loose(a), unifier.loose(b));
        unifier.identify(self, a, b) && unifier.only_renames(&self.sorts)
    }

    /// The same term with its sort variables numbered in order of first appearance.
    pub fn renumber(&mut self, term: Term) -> Term {
        let mut unifier = Unifier::default();
        let at = unifier.loose(term);
        unifier.instance(self, at)
    }

    fn find_identity(&mut self, term: Term) -> Term {
        let renumbered = self.renumber(term);
        let pass = self.memo.begin();
        let identity = self.rebuild_nameless(pass, renumbered, &mut Binders::default());
        if self.identities.len() <= term.index() {
            self.identities.resize(self.nodes.len(), 0);
        }
        self.identities[term.index()] = identity.index() as u32;
        identity
    }

    #[inline]
    fn nameless(&mut self, pass: Pass, term: Term, binders: &mut Binders) -> Term {
        let is_bound = |name: Name| binders.bits & name.bit() != 0 && binders.index_of(name).is_some();
        let has_bound_variable = self.free_bits(term) & binders.bits != 0
            && self.free_variables(term).iter().rev().any(|variable| is_bound(variable.name));
        if !self.is_polymorphic(term) && !has_bound_variable {
            return self.identity(term);
        }
        if let Some(known) = self.memo.get(pass, term) {
            return known;
        }
        let result = self.rebuild_nameless(pass, term, binders);
        self.memo.put(pass, term, result)
    }

    fn rebuild_nameless(&mut self, mut pass: Pass, term: Term, binders: &mut Binders) -> Term {
        let node = *self.node(term);
        if node.arity == 0 {
            let index = self.as_variable(term).and_then(|variable| binders.index_of(variable.name));
            return index.map_or(term, |index| self.leaf(head::BOUND, node.sort, index as u64));
        }
        let (depth, bits) = (binders.names.len(), binders.bits);
        if let Some((_, variable, _)) = self.quantification(term) {
            binders.names.push(variable.name);
            binders.bits |= variable.name.bit();
            pass = self.memo.begin();
        }
        let mut arguments = self.arguments(term);
        for argument in &mut arguments {
            *argument = self.nameless(pass, *argument, binders);
        }
        binders.names.truncate(depth);
        binders.bits = bits;
        self.compound(node.head, node.sort, &arguments).ok().expect("no new free variable appears")
    }
}

/// The names that the enclosing quantifiers bind, outermost first, and the [`Name::bit`] of each.
#[derive(Default)]
struct Binders {
    names: SmallVec<[Name; 32]>,
    bits: u64,
}

impl Binders {
    #[inline]
    fn index_of(&self, name: Name) -> Option<usize> {
        self.names.iter().rev().position(|&bound| bound == name)
    }
}
