//! Structural induction and case analysis.
//!
//! The kernel builds each case's term itself, from fresh variables at exactly the sorts of the fields.
//!
//! An induction inside a case of another gets the outer hypothesis for its variables only if its goal, at
//! one of the outer case's variables, is that case's goal. That is sound: at a least counterexample to the outer
//! goal, the inner cases then prove that it is none, so whatever else was assumed there cannot all be true.

use super::cases::{CasePattern, uncovered};
use super::quantifiers::instantiate;
use super::{Kernel, ScopeKind};
use crate::logic::certificate::Rule;
use crate::logic::node::{Arguments, Connective, Term};
use crate::logic::terms::Terms;
use crate::logic::unifier::Unifier;
use crate::logic::variables::{Clash, Variable};
use crate::logic::{Checked, refuse};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    /// The goal is universally quantified, and each case has hypotheses.
    Inductive,
    /// The same without hypotheses.
    Cases,
    /// The goal is any sentence, and each case assumes that this term has its form.
    CasesOn(Term),
}

pub(super) struct Induction {
    goal: Term,
    scheme: Scheme,
    /// The terms of the cases that are still to be proved, last first.
    remaining: Vec<Term>,
    /// The universal sentences that hold for the proper parts of a case's term.
    hypotheses: Vec<Term>,
}

pub(super) struct Case {
    term: Term,
    goal: Term,
    hypotheses: Vec<Term>,
}

impl Induction {
    pub(super) fn trace(&self, roots: &mut Vec<Term>) {
        roots.extend([&self.goal].into_iter().chain(&self.remaining).chain(&self.hypotheses));
        roots.extend(if let Scheme::CasesOn(subject) = self.scheme { Some(subject) } else { None });
    }
}

impl Case {
    pub(super) fn trace(&self, roots: &mut Vec<Term>) {
        roots.extend([&self.term, &self.goal].into_iter().chain(&self.hypotheses));
    }
}

impl Terms {
    /// A sentence with another term, of the same sort, wherever `old` is free in it.
    fn replace_subterm(&mut self, within: Term, old: Term, new: Term) -> Checked<Term> {
        if let Some(variable) = self.as_variable(old) {
            return self.replace(within, &[(variable.name, new)]);
        }
        let captures = self
            .quantification(within)
            .is_some_and(|(_, binder, _)| self.free_sort(old, binder.name).is_some());
        if within == old || captures || self.stored_arguments(within).is_empty() {
            return Ok(if within == old { new } else { within });
        }
        let arguments: Arguments = self
            .arguments(within)
            .into_iter()
            .map(|part| self.replace_subterm(part, old, new))
            .collect::<Checked<_>>()?;
        self.rebuild(within, &arguments).or_else(|clash| self.refuse_clash(clash))
    }
}

impl Kernel {
    /// Starts a proof of `goal`. Each pattern then takes a [`Kernel::begin_case`], a deduction and a
    /// [`Kernel::end_case`], in order, and [`Kernel::end_induction`] concludes the goal.
    pub fn begin_induction(&mut self, goal: Term, scheme: Scheme, patterns: &[CasePattern]) -> Checked<()> {
        let unifier = &mut Unifier::default();
        let goal = unifier.loose(self.terms.sentence(goal)?);
        let subject = match (scheme, self.terms.parts(goal.0, Connective::Forall)) {
            (Scheme::CasesOn(subject), _) if !self.terms.is_compound(subject) => unifier.loose(subject),
            (Scheme::CasesOn(subject), _) => return refuse("the sentence {0} is not a term", [subject]),
            // A fresh variable stands for the bound one, so that no free variable of that name is tied to it.
            (_, Some([variable, _])) => (self.terms.fresh_variable(self.terms.sort(variable)), goal.1),
            (_, None) => return refuse("the goal {0} is not universally quantified", [goal.0]),
        };
        if let Err(clash) = unifier.tie(&self.terms, &[goal, subject], &[]) {
            return self.terms.refuse_clash(clash);
        }
        // A variable is replaced by its name, so the goal must not have that name at another sort.
        if let Some(variable) = self.terms.as_variable(subject.0)
            && let Some(sort) = self.terms.free_sort(goal.0, variable.name)
            && !unifier.unify(&self.terms.sorts, (sort, goal.1), (variable.sort, subject.1))
        {
            return self.terms.refuse_clash(Clash(Variable { sort, ..variable }, variable));
        }
        let sort = (self.terms.sort(subject.0), subject.1);
        if !patterns.iter().all(|pattern| self.terms.fit_pattern(unifier, pattern, sort)) {
            return refuse("each case must be built from the constructors of the sort {0:sort}", [subject.0]);
        }
        let rows: Vec<Vec<&CasePattern>> = patterns.iter().map(|pattern| vec![pattern]).collect();
        if let Some(missing) = uncovered(&self.terms, &rows, 1) {
            let sort = unifier.sort(&mut self.terms.sorts, sort);
            return refuse("no case covers {0}", [self.terms.pattern_term(&missing[0], sort)?]);
        }

        let outer_metas = self.metas.open_count();
        let [goal, subject] = self.instances(unifier, [goal, subject], true)?;
        let sort = self.terms.sort(subject);
        let remaining = patterns
            .iter()
            .rev()
            .map(|pattern| self.terms.pattern_term(pattern, sort))
            .collect::<Checked<_>>()?;
        let scheme = if let Scheme::CasesOn(_) = scheme { Scheme::CasesOn(subject) } else { scheme };
        // What this settles about metas goes on the trail before the scope does, so it lasts as long.
        let inherited = (scheme == Scheme::Inductive).then(|| self.inherited_hypotheses(goal));
        let outer_variable = inherited.as_ref().and_then(|inherited| Some(inherited.as_ref()?.0));
        let hypotheses = inherited.map_or(Vec::new(), |inherited| {
            [goal].into_iter().chain(inherited.into_iter().flat_map(|(_, hypotheses)| hypotheses)).collect()
        });
        self.open(
            ScopeKind::Induction(Box::new(Induction { goal, scheme, remaining, hypotheses })),
            outer_metas,
            Term::TRUE,
        );
        match (scheme, outer_variable) {
            (Scheme::CasesOn(subject), _) => self.record_open(Rule::CasesOn, unifier, &[goal, subject]),
            (_, Some(variable)) => self.record_open(Rule::Induction, unifier, &[goal, variable]),
            (_, None) => self.record_open(Rule::Induction, unifier, &[goal]),
        }
        Ok(())
    }

    fn induction(&mut self) -> Checked<&mut Induction> {
        match self.scopes.last_mut().map(|scope| &mut scope.kind) {
            Some(ScopeKind::Induction(induction)) => Ok(induction),
            _ => refuse("no induction is waiting for a case here", []),
        }
    }

    /// If `goal` generalizes the goal of the nearest case over one of its variables: that, and the case's hypotheses.
    fn inherited_hypotheses(&mut self, goal: Term) -> Option<(Term, Vec<Term>)> {
        let nearest = self
            .scopes
            .iter()
            .rev()
            .find_map(|scope| if let ScopeKind::Case(case) = &scope.kind { Some(case) } else { None });
        let outer = nearest.filter(|case| !case.hypotheses.is_empty())?;
        let (term, outer_goal, hypotheses) = (outer.term, outer.goal, outer.hypotheses.clone());
        for variable in self.terms.free_variables(term).to_vec() {
            let unifier = &mut Unifier::default();
            let variable = self.terms.variable(variable);
            let parts = [goal, variable, outer_goal].map(|part| self.exact(unifier, part));
            let Some((_, binder, _)) = self.terms.quantification(parts[0].0) else { break };
            // The inner cases speak of the outer variable only if they stand in for it everywhere.
            let is_apart = self
                .terms
                .as_variable(variable)
                .is_some_and(|variable| self.terms.free_sort(goal, variable.name).is_none());
            if !is_apart
                || !unifier.unify(
                    &self.terms.sorts,
                    (binder.sort, parts[0].1),
                    (self.terms.sort(parts[1].0), parts[1].1),
                )
            {
                continue;
            }
            let [inner, variable] = [parts[0], parts[1]].map(|part| unifier.instance(&mut self.terms, part));
            if let Ok(instance) = instantiate(&mut self.terms, inner, variable)
                && unifier.identify(&mut self.terms, (instance, parts[0].1), parts[2])
            {
                self.commit(unifier);
                return Some((variable, hypotheses));
            }
        }
        None
    }

    /// Assumes the hypotheses of the next case, and returns its term.
    pub fn begin_case(&mut self) -> Checked<Term> {
        let induction = self.induction()?;
        let Some(&term) = induction.remaining.last() else { return refuse("every case has been proved", []) };
        let (goal, scheme, hypotheses) = (induction.goal, induction.scheme, induction.hypotheses.clone());
        let [term, goal] = [term, goal].map(|part| self.metas.resolve(&mut self.terms, part));
        let mut assumed = Vec::new();
        let goal = match scheme {
            Scheme::CasesOn(subject) => {
                let subject = self.metas.resolve(&mut self.terms, subject);
                assumed.push((self.terms.equate(subject, term)?, None));
                self.terms.replace_subterm(goal, subject, term)?
            }
            _ => instantiate(&mut self.terms, goal, term)?,
        };
        for part in self.terms.free_variables_in_order(term).into_iter().filter(|&part| part != term) {
            for &hypothesis in &hypotheses {
                let hypothesis = self.metas.resolve(&mut self.terms, hypothesis);
                if self
                    .terms
                    .quantification(hypothesis)
                    .is_some_and(|(_, binder, _)| binder.sort == self.terms.sort(part))
                {
                    assumed.push((instantiate(&mut self.terms, hypothesis, part)?, Some([hypothesis, part])));
                }
            }
        }
        // The goal's own free variables are fixed too, for the inner inductions that rely on this case.
        let subject = if let Scheme::CasesOn(subject) = scheme {
            self.metas.resolve(&mut self.terms, subject)
        } else {
            term
        };
        let about = self
            .terms
            .equate(subject, term)
            .and_then(|equation| self.terms.assemble(Connective::And, &[equation, goal]))?;
        self.open(ScopeKind::Case(Box::new(Case { term, goal, hypotheses })), self.metas.open_count(), about);
        self.record_open(Rule::Case, &mut Unifier::default(), &[term, goal]);
        for (sentence, instance_of) in assumed {
            let mark = self.mark();
            self.base.add(&mut self.terms, sentence, true);
            self.record_case_assumed(mark, sentence, instance_of);
        }
        Ok(term)
    }

    /// Requires the latest conclusion to be the goal of the innermost case.
    pub fn end_case(&mut self) -> Checked<()> {
        let [.., outer, inner] = &self.scopes[..] else { return refuse("no case is open here", []) };
        let (ScopeKind::Induction(induction), ScopeKind::Case(case)) = (&outer.kind, &inner.kind) else {
            return refuse("no case is open here", []);
        };
        let (proved, expected, mark) = (self.latest()?, case.goal, inner.mark);
        // Under the equation that such a case assumes, the goal as it stands is just as good.
        let unchanged = matches!(induction.scheme, Scheme::CasesOn(_)).then_some(induction.goal);
        for goal in [expected].into_iter().chain(unchanged) {
            let unifier = &mut self.begin(Rule::EndCase);
            let (theorem, goal) = (self.exact(unifier, proved), self.exact(unifier, goal));
            if unifier.identify(&mut self.terms, theorem, goal) {
                self.conclude_part(unifier, goal)?;
                self.unwind(mark, true);
                self.induction()?.remaining.pop();
                return Ok(());
            }
        }
        refuse("this case must prove {0} but it proved {1}", [expected, proved])
    }

    pub fn end_induction(&mut self) -> Checked<Term> {
        let induction = self.induction()?;
        if let Some(&term) = induction.remaining.last() {
            return refuse("the case {0} has not been proved", [term]);
        }
        let goal = induction.goal;
        self.record_close(Rule::EndCases, goal, None);
        self.accept(goal);
        self.close()
    }
}
