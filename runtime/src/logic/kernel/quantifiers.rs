//! The rules of the quantifiers, with their conditions on eigenvariables.

use super::{Kernel, ScopeKind};
use crate::logic::certificate::Rule;
use crate::logic::node::Connective::{And, Exists, ExistsUnique, Forall, If, Iff};
use crate::logic::node::Term;
use crate::logic::sorts::Sort;
use crate::logic::terms::Terms;
use crate::logic::unifier::{TermAt, Unifier};
use crate::logic::variables::Variable;
use crate::logic::{Checked, refuse};

/// The body of a quantified sentence, with a term that fits in place of its variable.
pub(super) fn instantiate(terms: &mut Terms, sentence: Term, term: Term) -> Checked<Term> {
    match terms.quantification(sentence) {
        Some((_, variable, body)) => terms.replace(body, &[(variable.name, term)]),
        None => refuse("{0} is not a quantified sentence", [sentence]),
    }
}

impl Kernel {
    /// Requires a term to be one that a variable, on the given side, ranges over.
    pub(super) fn require_fit(
        &mut self,
        unifier: &mut Unifier,
        term: TermAt,
        variable: Variable,
        of: TermAt,
    ) -> Checked<()> {
        if !self.terms.is_compound(term.0)
            && unifier.include(&self.terms.sorts, (self.terms.sort(term.0), term.1), (variable.sort, of.1))
        {
            return Ok(());
        }
        refuse(
            "{0} cannot replace the variable {1}, which stands for a term of sort {1:sort}",
            [term.0, self.terms.variable(variable)],
        )
    }

    pub fn uspec(&mut self, universal: Term, term: Term) -> Checked<Term> {
        let Some((Forall, variable, _)) = self.terms.quantification(universal) else {
            return refuse("the premise {0} is not universally quantified", [universal]);
        };
        let unifier = &mut self.begin(Rule::Uspec);
        let (universal, term) = (self.given(unifier, universal)?, unifier.loose(term));
        self.require_fit(unifier, term, variable, universal)?;
        self.conclude_from(unifier, [universal, term], |terms, [universal, term]| {
            instantiate(terms, universal, term)
        })
    }

    pub fn egen(&mut self, existential: Term, witness: Term) -> Checked<Term> {
        let Some((Exists, variable, _)) = self.terms.quantification(existential) else {
            return refuse("the goal {0} is not existentially quantified", [existential]);
        };
        let unifier = &mut Unifier::default();
        let parts = [unifier.loose(existential), unifier.loose(witness)];
        self.require_fit(unifier, parts[1], variable, parts[0])?;
        let [existential, witness] = self.instances(unifier, parts, false)?;
        let instance = instantiate(&mut self.terms, existential, witness)?;

        let unifier = &mut self.begin(Rule::Egen);
        let (_, side) = self.given(unifier, instance)?;
        self.conclude_from(unifier, [(existential, side), (witness, side)], |_, [existential, _]| {
            Ok(existential)
        })
    }

    /// Concludes that `(exists-unique x p)` says that some `x` satisfies `p`, and that all which do are equal to it.
    pub fn unique_existence(&mut self, sentence: Term) -> Checked<Term> {
        let sentence = self.terms.renumber(sentence);
        let Some((ExistsUnique, variable, body)) = self.terms.quantification(sentence) else {
            return refuse("{0} does not begin with exists-unique", [sentence]);
        };
        let terms = &mut self.terms;
        let (this, other) = (terms.variable(variable), terms.fresh_variable(variable.sort));
        let only_this = [instantiate(terms, sentence, other)?, terms.equate(other, this)?];
        let only_this = terms.assemble(If, &only_this)?;
        let unique = terms.assemble(Forall, &[other, only_this])?;
        let both = terms.assemble(And, &[body, unique])?;
        let meaning = terms.assemble(Exists, &[this, both])?;
        let definition = terms.assemble(Iff, &[sentence, meaning])?;
        Ok(self.accept_outright(Rule::UniqueExistence, definition, &[]))
    }

    /// Opens a scope for reasoning about a fresh variable, until [`Kernel::generalize`].
    pub fn pick_any(&mut self, sort: Sort) -> Term {
        let variable = self.terms.fresh_variable(sort);
        self.open(ScopeKind::Arbitrary(variable, true), self.metas.open_count(), Term::TRUE);
        self.record_open(Rule::PickAny, &mut Unifier::default(), &[variable]);
        variable
    }

    /// As [`Kernel::pick_any`], for a variable of the caller's that nothing in the base is about.
    pub fn generalize_over(&mut self, variable: Term) -> Checked<Term> {
        self.require_arbitrary(variable)?;
        self.open(ScopeKind::Arbitrary(variable, false), self.metas.open_count(), Term::TRUE);
        self.record_open(Rule::PickAny, &mut Unifier::default(), &[variable]);
        Ok(variable)
    }

    fn require_arbitrary(&mut self, variable: Term) -> Checked<()> {
        match self.terms.as_variable(variable) {
            Some(free) if self.base.mentions(&self.terms, free) => {
                refuse("the variable {0} is not arbitrary: it is free in the assumption base", [variable])
            }
            Some(_) => Ok(()),
            None => refuse("{0} is not a variable", [variable]),
        }
    }

    /// Quantifies the latest conclusion over the variable of the innermost scope.
    pub fn generalize(&mut self) -> Checked<Term> {
        let Some(&ScopeKind::Arbitrary(variable, is_fresh)) = self.innermost() else {
            return refuse("no variable has been picked here", []);
        };
        let unifier = &mut self.begin(Rule::Generalize);
        let (mut binder, theorem) = (unifier.loose(variable), self.exact(unifier, self.latest()?));
        // A fresh name is arbitrary at every sort, so the conclusion decides which one it ranges over.
        if let Some(declared) = self.terms.as_variable(variable).filter(|_| is_fresh)
            && let Some(sort) = self.terms.free_sort(theorem.0, declared.name)
            && self.terms.sorts.is_subsort(sort, declared.sort)
        {
            binder = (self.terms.variable(Variable { sort, ..declared }), theorem.1);
        }
        self.conclude_from(unifier, [binder, theorem], |terms, parts| terms.assemble(Forall, &parts))?;
        self.close()
    }

    /// Assumes the body of an existential premise about a witness, until [`Kernel::drop_witness`]. The witness
    /// is fresh unless the caller names one. Returns the witness and what is assumed about it.
    pub fn pick_witness(&mut self, existential: Term, named: Option<Term>) -> Checked<[Term; 2]> {
        let Some((Exists | ExistsUnique, variable, _)) = self.terms.quantification(existential) else {
            return refuse("the premise {0} is not existentially quantified", [existential]);
        };
        let unifier = &mut self.begin(Rule::Witness);
        let existential = self.given(unifier, existential)?;
        let witness = match named {
            Some(witness) => unifier.loose(witness),
            None => (self.terms.fresh_variable(variable.sort), existential.1),
        };
        if !unifier.unify(
            &self.terms.sorts,
            (self.terms.sort(witness.0), witness.1),
            (variable.sort, existential.1),
        ) {
            return refuse(
                "the witness {0} must have the sort {1:sort}",
                [witness.0, self.terms.variable(variable)],
            );
        }
        if named.is_some() {
            let [refined] = self.instances(&mut unifier.clone(), [witness], false)?;
            self.require_arbitrary(refined)?;
        }
        let outer_metas = self.metas.open_count();
        let [existential, witness] = self.instances(unifier, [existential, witness], true)?;
        let instance = instantiate(&mut self.terms, existential, witness)
            .inspect_err(|_| self.metas.close(outer_metas))?;
        // What this settles about metas goes on the trail before the scope does, so it lasts as long.
        self.commit(unifier);
        self.open(ScopeKind::Witness(witness), outer_metas, witness);
        self.record_open(Rule::Witness, unifier, &[instance, witness]);
        self.add_assumption(instance);
        Ok([witness, instance])
    }

    /// Keeps the latest conclusion, which must not mention the witness of the innermost scope.
    pub fn drop_witness(&mut self) -> Checked<Term> {
        let Some(&ScopeKind::Witness(witness)) = self.innermost() else {
            return refuse("no witness has been picked here", []);
        };
        let theorem = self.latest()?;
        if self
            .terms
            .as_variable(witness)
            .is_none_or(|variable| self.terms.free_sort(theorem, variable.name).is_some())
        {
            return refuse("the witness {0} is free in the conclusion {1}", [witness, theorem]);
        }
        self.record_close(Rule::DropWitness, theorem, Some(theorem));
        self.close()
    }
}
