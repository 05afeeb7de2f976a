//! Substitutions, matching and unification.

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::Term;
use crate::matching::{self, Match};
use crate::objects::{Object, Substitution};
use crate::value::Value;

impl Runtime {
    fn substitution(&self, value: Value) -> Outcome<Substitution> {
        match self.objects.get(value) {
            Some(Object::Substitution(pairs)) => Ok(pairs.clone()),
            _ => fail("expected a substitution, but got {0:kind}", [value]),
        }
    }

    /// The substitution with the first pair for each name, leaving out a variable that is paired with itself.
    fn make_substitution(&mut self, pairs: impl IntoIterator<Item = (Term, Term)>) -> Value {
        let terms = &self.kernel.terms;
        let name = |term| terms.as_variable(term).map(|variable| variable.name);
        let mut seen = rustc_hash::FxHashSet::default();
        let pairs = pairs
            .into_iter()
            .filter(|&(variable, term)| seen.insert(name(variable)) && name(variable) != name(term))
            .collect();
        self.object(Object::Substitution(pairs))
    }

    fn bindings(&mut self, list: Value) -> Outcome<Vec<(Term, Term)>> {
        let binding = |pair: Value| match pair.terms()?[..] {
            [variable, term] | [variable, _, term] => {
                let name = self.variable(variable.into())?.name;
                self.kernel.terms.substitute(variable, &[(name, term)])?;
                let sort = self.kernel.terms.sort(term);
                Ok((self.kernel.terms.ascribe(variable, sort).unwrap_or(variable), term))
            }
            _ => fail("expected a variable and a term, but got {0:kind}", [pair]),
        };
        list.list()?.map(binding).collect()
    }

    /// Pairs two terms, or the elements of two lists of the same length.
    fn corresponding(a: Value, b: Value) -> Outcome<Option<Vec<(Term, Term)>>> {
        if !a.is_list() {
            return Ok(Some(vec![(a.term()?, b.term()?)]));
        }
        let (these, those) = (a.terms()?, b.terms()?);
        Ok((these.len() == those.len()).then(|| these.into_iter().zip(those).collect()))
    }

    fn match_against(&mut self, subject: Value, pattern: Value) -> Outcome {
        let Some(pairs) = Runtime::corresponding(subject, pattern)? else { return Ok(Value::FALSE) };
        let terms = &mut self.kernel.terms;
        let variables: Vec<Term> =
            pairs.iter().flat_map(|&(_, pattern)| terms.free_variables_in_order(pattern)).collect();
        let name =
            |terms: &crate::logic::Terms, variable| terms.as_variable(variable).map(|variable| variable.name);
        let mut found = Match::over(variables.iter().filter_map(|&variable| name(terms, variable)));
        if !pairs.iter().all(|&(subject, pattern)| found.extend(terms, pattern, subject)) {
            return Ok(Value::FALSE);
        }
        // The sorts were compared place by place, so they have yet to be shown consistent.
        let bound: Vec<_> = found.bound().collect();
        if pairs.iter().any(|&(_, pattern)| terms.substitute(pattern, &bound).is_err()) {
            return Ok(Value::FALSE);
        }
        let pairs: Vec<_> = variables
            .iter()
            .filter_map(|&variable| Some((variable, found.get(name(terms, variable)?)?)))
            .collect();
        Ok(self.make_substitution(pairs))
    }
}

primitives! {
    /// The substitution with a list of bindings, each `[variable term]`.
    "make-sub": "[Dyn] -> Sub" (runtime, bindings) {
        let pairs = runtime.bindings(bindings)?;
        runtime.make_substitution(pairs)
    }
    /// A substitution with a list of bindings added.
    "extend-sub": "[Sub Dyn] -> Sub" (runtime, substitution, bindings) {
        let pairs = [runtime.bindings(bindings)?, runtime.substitution(substitution)?.to_vec()].concat();
        runtime.make_substitution(pairs)
    }
    /// The substitution that applies the second and then the first.
    "compose-subs": "[Sub Sub] -> Sub" (runtime, outer, inner) {
        let (outer, mut pairs) = (runtime.substitution(outer)?, runtime.substitution(inner)?.to_vec());
        for (_, term) in &mut pairs {
            *term = runtime.apply_substitution(&outer, (*term).into())?.term()?;
        }
        runtime.make_substitution(pairs.into_iter().chain(outer.iter().copied()))
    }
    /// The variables that a substitution changes.
    "supp": "[Sub] -> (List (Term Dyn))" (runtime, substitution) {
        runtime.heap.list(runtime.substitution(substitution)?.iter().map(|&(variable, _)| variable))
    }
    /// The substitution that turns the second term, or list of terms, into the first; or `false`.
    "match-terms": "[Dyn Dyn] -> Dyn" (runtime, subject, pattern) { runtime.match_against(subject, pattern)? }
    /// The substitution that turns the second sentence into the first; or `false`.
    "match-sentences": "[Dyn Dyn] -> Dyn" (runtime, subject, pattern) {
        runtime.match_against(subject, pattern)?
    }
    /// A most general unifier of two terms, or of two lists of terms; or `false`.
    "unify": "[Dyn Dyn] -> Dyn" (runtime, a, b) {
        let solved =
            Runtime::corresponding(a, b)?.and_then(|pairs| matching::unify(&mut runtime.kernel.terms, pairs));
        solved.map_or(Value::FALSE, |pairs| runtime.make_substitution(pairs))
    }
}
