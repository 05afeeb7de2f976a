//! Compares two terms up to the names of their bound variables, and unifies their sorts on the way.

use rustc_hash::FxHashSet;

use super::names::Name;
use super::node::Term;
use super::terms::Terms;
use super::unifier::{TermAt, Unifier};

/// How far the comparison of two terms has got.
#[derive(Default)]
struct Comparison {
    /// The names that the enclosing quantifiers of the two terms bind, in pairs.
    binders: Vec<(Name, Name)>,
    /// 0 if every pair is of one name, and otherwise a number that no other list of binders has had.
    renaming: usize,
    /// How many pairs of compound terms have been compared.
    count: usize,
    /// Such pairs, each with the renaming on which its answer depends.
    met: FxHashSet<(Term, Term, usize)>,
}

impl Comparison {
    /// Small terms are quicker to compare than to remember.
    const UNREMEMBERED: usize = 256;

    /// Notes a pair, and says whether it has come up before. If so it matched, or the comparison would be over.
    fn has_met(&mut self, terms: &Terms, a: Term, b: Term) -> bool {
        self.count += 1;
        self.count > Self::UNREMEMBERED && {
            let is_closed = terms.free_variables(a).is_empty() && terms.free_variables(b).is_empty();
            !self.met.insert((a, b, if is_closed { 0 } else { self.renaming }))
        }
    }

    fn bind(&mut self, this: Name, that: Name) {
        self.binders.push((this, that));
        if this != that || self.renaming != 0 {
            self.renaming = self.count;
        }
    }
}

impl Unifier {
    /// Instantiates variables so that two terms differ at most in the names of bound variables.
    #[inline]
    pub fn identify(&mut self, terms: &mut Terms, a: TermAt, b: TermAt) -> bool {
        if !terms.is_polymorphic(a.0) && !terms.is_polymorphic(b.0) {
            return terms.alike(a.0, b.0);
        }
        self.identify_under(terms, a, b, &mut Comparison::default())
    }

    fn identify_under(&mut self, terms: &Terms, a: TermAt, b: TermAt, comparison: &mut Comparison) -> bool {
        if a.0 == b.0 && (a.1 == b.1 || !terms.is_polymorphic(a.0)) && comparison.renaming == 0 {
            return true;
        }
        let (this, that) = (terms.node(a.0), terms.node(b.0));
        if this.head != that.head
            || this.shape != that.shape
            || !self.unify(&terms.sorts, (this.sort, a.1), (that.sort, b.1))
        {
            return false;
        }
        let (these, those) = (terms.stored_arguments(a.0), terms.stored_arguments(b.0));
        if let (Some(x), Some(y)) = (terms.as_variable(a.0), terms.as_variable(b.0)) {
            let innermost =
                comparison.binders.iter().rfind(|(this, that)| *this == x.name || *that == y.name);
            return innermost.map_or(x.name == y.name, |pair| *pair == (x.name, y.name));
        }
        if these.is_empty() {
            return those.is_empty() && this.payload() == that.payload() && a.0.as_small() == b.0.as_small();
        }
        if comparison.has_met(terms, a.0, b.0) {
            return true;
        }
        let (depth, renaming) = (comparison.binders.len(), comparison.renaming);
        if let (Some((_, x, _)), Some((_, y, _))) = (terms.quantification(a.0), terms.quantification(b.0)) {
            comparison.bind(x.name, y.name);
        }
        let same = these.len() == those.len()
            && these
                .iter()
                .zip(those)
                .all(|(&x, &y)| self.identify_under(terms, (x, a.1), (y, b.1), comparison));
        comparison.binders.truncate(depth);
        comparison.renaming = renaming;
        same
    }
}
