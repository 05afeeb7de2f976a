//! Matching and unification of terms. They only find substitutions, so the kernel need not trust them.

use smallvec::SmallVec;

use crate::logic::{Name, Term, Terms, Variable, View};

/// A partial match of a pattern against a term.
#[derive(Clone, Default)]
pub struct Match {
    /// The pattern's variables, each with its term once it has one. Any other variable matches only itself.
    pub slots: SmallVec<[(Name, Option<Term>); 6]>,
}

/// Whether two terms have the same root, apart from its sort.
fn same_root(terms: &Terms, a: Term, b: Term) -> bool {
    match (terms.view(a), terms.view(b)) {
        (View::Integer, _) => a == b,
        (View::Variable(x), View::Variable(y)) => x.name == y.name,
        (this, that) => this == that,
    }
}

/// Whether two terms may differ only in their sorts and the names of their bound variables.
pub fn resemble(terms: &Terms, a: Term, b: Term) -> bool {
    a == b || (terms.shape(a) == terms.shape(b) && Match::default().extend(terms, a, b))
}

fn may_take(terms: &Terms, variable: Variable, term: Term) -> bool {
    let sort = terms.sort(term);
    !terms.is_compound(term)
        && if sort.is_ground() && variable.sort.is_ground() {
            terms.sorts.is_subsort(sort, variable.sort)
        } else {
            terms.sorts.may_overlap(sort, variable.sort)
        }
}

impl Match {
    pub fn over(names: impl IntoIterator<Item = Name>) -> Self {
        Match { slots: names.into_iter().map(|name| (name, None)).collect() }
    }

    /// Extends the match so that the pattern becomes the term. After a failure the match is of no use.
    #[inline]
    pub fn extend(&mut self, terms: &Terms, pattern: Term, term: Term) -> bool {
        self.extend_under(terms, pattern, term, &mut Vec::new())
    }

    /// The match extended, if it can be.
    pub fn with(&self, terms: &Terms, pattern: Term, term: Term) -> Option<Match> {
        let mut extended = self.clone();
        extended.extend(terms, pattern, term).then_some(extended)
    }

    /// Each way to extend the match, where an equation may also match with its sides exchanged.
    pub fn either_way(
        &self,
        terms: &Terms,
        pattern: Term,
        term: Term,
    ) -> impl Iterator<Item = Match> + use<> {
        let sides = terms.sides(pattern).zip(terms.sides(term));
        let turned = sides
            .and_then(|([left, right], [this, that])| self.with(terms, left, that)?.with(terms, right, this));
        self.with(terms, pattern, term).into_iter().chain(turned)
    }

    /// Whether this is one of the pattern's variables.
    pub fn is_over(&self, name: Name) -> bool {
        self.slots.iter().any(|(known, _)| *known == name)
    }

    /// Whether a part of the pattern has a variable that has no term yet.
    pub fn leaves_open(&self, terms: &Terms, part: Term) -> bool {
        self.slots.iter().any(|&(name, value)| value.is_none() && terms.free_sort(part, name).is_some())
    }

    /// `binders` pairs the names that the enclosing quantifiers of the pattern and of the term bind.
    fn extend_under(
        &mut self,
        terms: &Terms,
        pattern: Term,
        term: Term,
        binders: &mut Vec<(Name, Name)>,
    ) -> bool {
        if let Some(variable) = terms.as_variable(pattern) {
            let other = terms.as_variable(term).map(|other| other.name);
            if let Some(&(this, that)) =
                binders.iter().rfind(|&&(this, that)| this == variable.name || Some(that) == other)
            {
                return this == variable.name
                    && Some(that) == other
                    && terms.sorts.may_overlap(variable.sort, terms.sort(term));
            }
            return match self.slots.iter_mut().rfind(|(name, _)| *name == variable.name) {
                Some(_) if binders.iter().any(|&(_, bound)| terms.free_sort(term, bound).is_some()) => false,
                Some((_, Some(known))) => resemble(terms, *known, term),
                Some((_, slot)) => may_take(terms, variable, *slot.insert(term)),
                None => {
                    other == Some(variable.name) && terms.sorts.may_overlap(variable.sort, terms.sort(term))
                }
            };
        }
        if pattern == term && binders.is_empty() && terms.free_variables(pattern).is_empty() {
            return true;
        }
        if !same_root(terms, pattern, term) || !terms.sorts.may_overlap(terms.sort(pattern), terms.sort(term))
        {
            return false;
        }
        let (these, those, depth) = (terms.arguments(pattern), terms.arguments(term), binders.len());
        if let (Some((_, this, _)), Some((_, that, _))) =
            (terms.quantification(pattern), terms.quantification(term))
        {
            binders.push((this.name, that.name));
        }
        let matches = these.len() == those.len()
            && these.into_iter().zip(those).all(|(this, that)| self.extend_under(terms, this, that, binders));
        binders.truncate(depth);
        matches
    }

    pub fn get(&self, name: Name) -> Option<Term> {
        self.slots.iter().rfind(|(known, _)| *known == name)?.1
    }

    pub fn bound(&self) -> impl Iterator<Item = (Name, Term)> {
        self.slots.iter().filter_map(|&(name, term)| Some((name, term?)))
    }
}

/// A most general unifier of each pair, as variables with terms in which none of those variables occurs.
pub fn unify(terms: &mut Terms, mut pairs: Vec<(Term, Term)>) -> Option<Vec<(Term, Term)>> {
    let mut solved: Vec<(Term, Term)> = Vec::new();
    pairs.reverse();
    while let Some((a, b)) = pairs.pop() {
        let bindable = |terms: &Terms, variable, term| {
            terms
                .as_variable(variable)
                .filter(|&free| may_take(terms, free, term) && terms.free_sort(term, free.name).is_none())
        };
        let binding = bindable(terms, a, b)
            .map(|free| (free, a, b))
            .or_else(|| bindable(terms, b, a).map(|free| (free, b, a)));
        if let Some((free, variable, term)) = binding {
            let pending = pairs.iter_mut().flat_map(|(left, right)| [left, right]);
            for part in pending.chain(solved.iter_mut().map(|(_, value)| value)) {
                *part = terms.substitute(*part, &[(free.name, term)]).ok()?;
            }
            solved.push((terms.ascribe(variable, terms.sort(term)).unwrap_or(variable), term));
        } else if a != b && !resemble(terms, a, b) {
            let (these, those) = (terms.arguments(a), terms.arguments(b));
            let is_decomposable =
                same_root(terms, a, b) && !these.is_empty() && terms.quantification(a).is_none();
            if !is_decomposable || these.len() != those.len() {
                return None;
            }
            pairs.extend(these.into_iter().zip(those).rev());
        }
    }
    Some(solved)
}
