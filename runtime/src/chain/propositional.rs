//! Refutes sentences by their connectives alone. The kernel hears only of a refutation that `splitting` has found.

use super::splitting::{Formula, Problem, Refutation, Shape};
use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Connective, Term};

/// How many splits a chain's step may try.
const STEP_BUDGET: usize = 3000;

/// Takes apart a sentence that holds as far as that needs no case split.
fn flatten(formula: Formula, found: &mut Vec<Formula>, runtime: &mut Runtime) -> Outcome<()> {
    match formula.shape {
        Shape::Compound(Connective::And, parts) => {
            parts.into_iter().enumerate().try_for_each(|(index, part)| {
                runtime.keep(|kernel| kernel.conjunct(formula.sentence, index))?;
                flatten(part, found, runtime)
            })
        }
        _ => {
            found.push(formula);
            Ok(())
        }
    }
}

impl Runtime {
    /// `false`, if sentences that hold are propositionally inconsistent. `in_step` lets the search use what the
    /// base says of their atoms, and bounds it.
    pub(super) fn refute_propositionally(
        &mut self,
        sentences: &[Term],
        in_step: bool,
    ) -> Outcome<Option<Term>> {
        let (mut problem, mut formulas) = (Problem::default(), Vec::new());
        for &sentence in sentences {
            flatten(problem.formula(&self.kernel.terms, sentence), &mut formulas, self)?;
        }
        for index in (0..problem.atoms.len()).filter(|_| in_step) {
            let literals = [problem.atoms[index], self.negation(problem.atoms[index])?];
            let known =
                literals.into_iter().filter(|&literal| self.kernel.holds(literal)).collect::<Vec<_>>();
            formulas.extend(known.into_iter().map(|literal| problem.formula(&self.kernel.terms, literal)));
        }
        let Some((refutation, _)) = problem.search(&formulas, if in_step { STEP_BUDGET } else { usize::MAX })
        else {
            return Ok(None);
        };
        self.follow_splits(&mut problem, &formulas, &refutation).map(Some)
    }

    /// A goal that follows from the premises by their connectives alone.
    pub(crate) fn tautological_consequence(&mut self, premises: &[Term], goal: Term) -> Outcome<Term> {
        premises.iter().try_for_each(|&premise| self.recall(premise).map(drop))?;
        let theorem = self.by_contradiction(goal, |runtime, denial| {
            match runtime.refute_propositionally(&[premises, &[denial]].concat(), false)? {
                Some(absurdity) => Ok(absurdity),
                None if premises.is_empty() => fail("{0} is not a tautology", [goal.into()]),
                None => fail(
                    "{0} does not follow from {1} by sentential logic alone",
                    [goal.into(), premises[0].into()],
                ),
            }
        })?;
        self.recall(theorem)
    }

    fn follow_splits(
        &mut self,
        problem: &mut Problem,
        formulas: &[Formula],
        refutation: &Refutation,
    ) -> Outcome<Term> {
        let (atom, [if_true, if_false]) = match refutation {
            Refutation::Conflict(index) => return self.deny(problem, &formulas[*index]),
            Refutation::Split(atom, branches) => (*atom, &**branches),
        };
        problem.values[atom] = Some(true);
        self.refuting(problem.atoms[atom], |runtime, _| runtime.follow_splits(problem, formulas, if_true))?;
        problem.values[atom] = Some(false);
        let absurdity = self.follow_splits(problem, formulas, if_false);
        problem.values[atom] = None;
        absurdity
    }

    /// `false`, from a formula that holds although its value is false.
    fn deny(&mut self, problem: &Problem, formula: &Formula) -> Outcome<Term> {
        let sentence = formula.sentence;
        let (root, parts) = match &formula.shape {
            Shape::Constant(_) => return Ok(sentence),
            Shape::Atom(_) => return self.contradiction(sentence),
            Shape::Compound(root, parts) => (*root, parts),
        };
        match root {
            Connective::Not => {
                let affirmed = self.affirm(problem, &parts[0])?;
                self.keep(|kernel| kernel.absurd(affirmed, sentence))
            }
            Connective::And => {
                let index = problem.decider(root, parts).unwrap_or_default();
                self.keep(|kernel| kernel.conjunct(sentence, index))?;
                self.deny(problem, &parts[index])
            }
            Connective::Or => {
                let case =
                    |part: &Formula| self.assuming(part.sentence, |runtime, _| runtime.deny(problem, part));
                let cases: Vec<Term> = parts.iter().map(case).collect::<Outcome<_>>()?;
                self.keep(|kernel| kernel.cases(sentence, &cases))
            }
            _ => {
                let is_forward = problem.value(&parts[0]) == Some(true);
                let conditional = if root == Connective::If {
                    sentence
                } else {
                    self.keep(|kernel| kernel.iff_direction(sentence, is_forward))?
                };
                let antecedent = self.affirm(problem, &parts[usize::from(!is_forward)])?;
                self.keep(|kernel| kernel.mp(conditional, antecedent))?;
                self.deny(problem, &parts[usize::from(is_forward)])
            }
        }
    }

    /// A formula whose value is true.
    fn affirm(&mut self, problem: &Problem, formula: &Formula) -> Outcome<Term> {
        let (root, parts) = match &formula.shape {
            Shape::Constant(_) => return self.keep(|kernel| Ok(kernel.true_intro())),
            Shape::Atom(_) => return Ok(formula.sentence),
            Shape::Compound(root, parts) => (*root, parts),
        };
        match root {
            Connective::Not => {
                self.refuting(parts[0].sentence, |runtime, _| runtime.deny(problem, &parts[0]))
            }
            Connective::And => {
                let conjuncts: Vec<Term> =
                    parts.iter().map(|part| self.affirm(problem, part)).collect::<Outcome<_>>()?;
                self.keep(|kernel| kernel.and_intro(&conjuncts))
            }
            Connective::Or => {
                let (index, disjuncts) = (
                    problem.decider(root, parts).unwrap_or_default(),
                    self.kernel.terms.arguments(formula.sentence),
                );
                self.affirm(problem, &parts[index])?;
                self.keep(|kernel| kernel.or_intro(&disjuncts, index))
            }
            Connective::If => self.affirm_conditional(problem, &parts[0], &parts[1]),
            _ => {
                let forward = self.affirm_conditional(problem, &parts[0], &parts[1])?;
                let backward = self.affirm_conditional(problem, &parts[1], &parts[0])?;
                self.keep(|kernel| kernel.equiv(forward, backward))
            }
        }
    }

    fn affirm_conditional(
        &mut self,
        problem: &Problem,
        antecedent: &Formula,
        consequent: &Formula,
    ) -> Outcome<Term> {
        self.assuming(antecedent.sentence, |runtime, _| match problem.value(antecedent) {
            Some(false) => {
                runtime.by_contradiction(consequent.sentence, |runtime, _| runtime.deny(problem, antecedent))
            }
            _ => runtime.affirm(problem, consequent),
        })
    }
}
