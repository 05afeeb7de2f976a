//! Conclusions that an external prover vouches for.
//!
//! The kernel settles what the premises and the goal say, and the oracle only whether the one implies the other.

use super::{Kernel, Trust};
use crate::logic::certificate::Rule;
use crate::logic::names::Name;
use crate::logic::node::{Term, View};
use crate::logic::sorts::Sort;
use crate::logic::terms::Terms;
use crate::logic::unifier::{TermAt, Unifier};
use crate::logic::{Checked, Refusal, Symbol};

/// What an oracle is asked. A meta is one unknown sort, the same throughout. Any other sort variable of a premise
/// stands for every sort; one of the goal is a further unknown sort, so that the goal holds at every sort.
pub struct Sequent {
    pub premises: Vec<Term>,
    pub goal: Term,
}

/// A place in a sentence by which to recognise, in another, the sort that it is about.
#[derive(PartialEq)]
enum Landmark {
    Binder(Name),
    /// An argument of a symbol or, after the last, its result.
    Position(Symbol, usize),
    AnyBinder,
}

fn landmarks(terms: &Terms, term: Term, found: &mut Vec<(Landmark, Sort)>) {
    if !terms.is_polymorphic(term) {
        return;
    }
    let arguments = terms.stored_arguments(term);
    let mut note = |mark: (Landmark, Sort)| {
        if !mark.1.is_ground() && !found.contains(&mark) {
            found.push(mark);
        }
    };
    if let Some((_, variable, _)) = terms.quantification(term) {
        note((Landmark::Binder(variable.name), variable.sort));
        note((Landmark::AnyBinder, variable.sort));
    } else if let View::Symbol(symbol) = terms.view(term) {
        for (position, &part) in arguments.iter().chain([&term]).enumerate() {
            note((Landmark::Position(symbol, position), terms.sort(part)));
        }
    }
    arguments.iter().for_each(|&argument| landmarks(terms, argument, found));
}

impl Kernel {
    /// Concludes a goal from premises in the base, unless the oracle objects, and records that it was trusted.
    pub fn consult<E: From<Refusal>>(
        &mut self,
        goal: Term,
        premises: &[Term],
        oracle: impl FnOnce(&mut Terms, &Sequent) -> Result<(), E>,
    ) -> Result<Term, E> {
        let mut known = Vec::new();
        self.begin(Rule::Prover);
        for &premise in premises {
            let unifier = &mut Unifier::default();
            let premise = self.given(unifier, premise)?;
            known.extend(self.instances(unifier, [premise], false)?);
            self.commit(unifier);
        }
        let goal = self.goal_about(goal, &known)?;
        let premises =
            known.into_iter().map(|premise| self.metas.resolve(&mut self.terms, premise)).collect();
        let sequent = Sequent { premises, goal };
        oracle(&mut self.terms, &sequent)?;
        self.record_consulted(goal, &sequent.premises);
        self.trust |= Trust::PROVER;
        Ok(self.accept(goal))
    }

    /// The instance of a goal that is about the same sorts as the premises. A program cannot write a meta, so this
    /// has to guess. A wrong guess is safe: it is that instance which is then proved, or not.
    fn goal_about(&mut self, goal: Term, premises: &[Term]) -> Checked<Term> {
        let unifier = &mut Unifier::default();
        let goal = unifier.loose(self.terms.sentence(goal)?);
        let premises: Vec<TermAt> = premises.iter().map(|&premise| self.exact(unifier, premise)).collect();
        for &premise in &premises {
            let checkpoint = unifier.checkpoint();
            if unifier.tie(&self.terms, &[goal, premise], &[]).is_err() {
                unifier.backtrack(checkpoint);
            }
        }
        let (mut wanted, mut offered) = (Vec::new(), Vec::new());
        landmarks(&self.terms, goal.0, &mut wanted);
        wanted.sort_by_key(|(landmark, _)| match landmark {
            Landmark::Position(symbol, _) if *symbol != Symbol::EQUALS => 1,
            Landmark::Binder(_) => 0,
            _ => 2,
        });
        for &(premise, side) in premises.iter().rev() {
            if super::base::has_metas(&mut self.terms, premise) {
                let mut marks = Vec::new();
                landmarks(&self.terms, premise, &mut marks);
                offered.extend(marks.into_iter().map(|(landmark, sort)| (landmark, (sort, side))));
            }
        }
        let settled = unifier.bound_metas().len();
        for (landmark, sort) in &wanted {
            for (_, other) in offered.iter().filter(|(offer, _)| offer == landmark) {
                let checkpoint = unifier.checkpoint();
                if unifier.unify(&self.terms.sorts, (*sort, goal.1), *other)
                    && unifier.bound_metas().len() == settled
                {
                    break;
                }
                unifier.backtrack(checkpoint);
            }
        }
        let [goal] = self.instances(unifier, [goal], false)?;
        self.commit(unifier);
        Ok(goal)
    }
}
