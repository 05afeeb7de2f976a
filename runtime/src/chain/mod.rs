//! `chain`: proves a sequence of equations or implications, finding each step from the justifications given for it.
//!
//! All of this is a derived method. It searches, and then applies the kernel's rules like any other caller, so a
//! mistake here can make a proof fail but cannot make one succeed. This file joins the steps.

mod calculations;
mod citations;
mod clauses;
mod equations;
mod goals;
mod implications;
mod inequations;
mod instances;
mod moves;
mod propositional;
mod prover;
mod reading;
mod rewriting;
mod splitting;

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Connective, Symbol, Term, View};
use crate::value::Value;
use clauses::Reasons;
use prover::Prover;
use reading::{Marker, Step};

/// Which sentence a chain of implications concludes.
#[derive(Clone, Copy, PartialEq)]
pub enum Conclusion {
    /// The conditional or biconditional between its ends.
    Link,
    /// Its consequent. If every step is an equivalence, that is its last sentence.
    Last,
    /// The same, except that for equivalences it is the first.
    First,
}

impl Runtime {
    /// `adapt`, unless it is the unit, is a procedure that gives the theorem to use for each sentence that is cited.
    pub(crate) fn chain(&mut self, chain: Value, adapt: Value, conclusion: Conclusion) -> Outcome<Term> {
        self.guarded(&[chain, adapt], |runtime| {
            let (steps, mark) = (runtime.steps(chain)?, runtime.kernel.mark());
            let theorem = runtime.join_steps(steps, adapt, conclusion)?;
            runtime.kernel.restore(mark);
            Ok(theorem)
        })
    }

    fn join_steps(&mut self, mut steps: Vec<Step>, adapt: Value, conclusion: Conclusion) -> Outcome<Term> {
        let leading = steps.iter().take_while(|step| step.marker == Marker::Equals).count();
        let mut logical = steps.split_off(leading);
        let mut first = logical.first().map(|step| step.from);
        if leading > 0 {
            let equation = self.join_equations(&steps, adapt)?;
            if logical.is_empty() {
                return self.recall(equation);
            }
            first = Some(equation);
        }
        // From here on an equational step rewrites the last argument of the sentence before it.
        let mut current = first.unwrap_or(Term::TRUE);
        for step in &mut logical {
            step.from = current;
            step.to = if step.marker == Marker::Equals {
                self.with_last_argument(current, step.to)?
            } else {
                self.kernel.terms.sentence(step.to)?
            };
            current = step.to;
        }
        let has = |marker| logical.iter().any(|step| step.marker == marker);
        let is_forward = match (has(Marker::Implies), has(Marker::ImpliedBy), conclusion) {
            (true, true, _) => return fail("a chain cannot have both ==> and <== steps", []),
            (false, false, Conclusion::Link) => {
                let forward = self.conditional(&logical, true, adapt)?;
                let backward = self.conditional(&logical, false, adapt)?;
                return Ok(self.kernel.equiv(forward, backward)?);
            }
            (forward, backward, _) => forward || (!backward && conclusion == Conclusion::Last),
        };
        if conclusion == Conclusion::Link {
            let conditional = self.conditional(&logical, is_forward, adapt)?;
            return self.recall(conditional);
        }
        let start = if is_forward { logical[0].from } else { current };
        let premise = Prover { runtime: self, reasons: &Reasons::default() }.premise(start)?;
        self.follow(premise, &logical, is_forward, adapt)
    }

    fn with_last_argument(&mut self, sentence: Term, replacement: Term) -> Outcome<Term> {
        let terms = &mut self.kernel.terms;
        let mut arguments = terms.arguments(sentence);
        match (terms.view(sentence), arguments.last_mut()) {
            (View::Symbol(symbol), Some(last)) => {
                *last = replacement;
                Ok(terms.apply(symbol, &arguments)?)
            }
            (View::Connective(Connective::Not), Some(&mut inner)) => {
                let inner = self.with_last_argument(inner, replacement)?;
                Ok(self.kernel.terms.connect(Connective::Not, &[inner])?)
            }
            _ => fail(
                "an equational step cannot follow {0}, which has no right side to rewrite",
                [sentence.into()],
            ),
        }
    }

    fn join_equations(&mut self, steps: &[Step], adapt: Value) -> Outcome<Term> {
        let mut joined = None;
        for step in steps {
            let stated = self.kernel.terms.apply(Symbol::EQUALS, &[step.from, step.to]);
            let Some([from, to]) = stated.ok().and_then(|equation| self.kernel.terms.sides(equation)) else {
                return fail(
                    "step {0} links {1} and {2}, which are not terms of one sort",
                    [step.number.into(), step.from.into(), step.to.into()],
                );
            };
            let reasons = self.reasons(step.justification, adapt, [from, to])?;
            let mut prover = Prover { runtime: self, reasons: &reasons };
            let Some(equation) = prover.search([from, to], |prover| prover.equation_step(from, to))? else {
                return prover.blame(
                    "step {0} does not follow from its justification: {1} is not shown equal to {2}",
                    step.number,
                    from,
                    to,
                );
            };
            joined = Some(match joined {
                Some(earlier) => self.keep(|kernel| kernel.tran(earlier, equation))?,
                None => equation,
            });
        }
        joined.map_or_else(|| fail("a chain needs at least one step", []), Ok)
    }

    /// That one end of a chain implies the other.
    fn conditional(&mut self, steps: &[Step], is_forward: bool, adapt: Value) -> Outcome<Term> {
        let start = if is_forward { steps[0].from } else { steps[steps.len() - 1].to };
        self.assuming(start, |runtime, premise| runtime.follow(premise, steps, is_forward, adapt))
    }

    /// Derives each sentence from the one before, and concludes the last.
    fn follow(&mut self, mut premise: Term, steps: &[Step], is_forward: bool, adapt: Value) -> Outcome<Term> {
        for index in 0..steps.len() {
            let step = steps[if is_forward { index } else { steps.len() - 1 - index }];
            let goal = if is_forward { step.to } else { step.from };
            let reasons = self.reasons(step.justification, adapt, [premise, goal])?;
            let mut prover = Prover { runtime: self, reasons: &reasons };
            let Some(theorem) =
                prover.search([premise, goal], |prover| prover.implication_step(premise, goal))?
            else {
                return prover.blame(
                    "step {0} does not follow from its justification: {1} is not shown to imply {2}",
                    step.number,
                    premise,
                    goal,
                );
            };
            self.recall(theorem)?;
            // The theorem may be at narrower sorts than the step states, and then it stays as it is.
            _ = self.kernel.conclude(goal);
            premise = self.keep_with_conjuncts()?;
        }
        Ok(premise)
    }
}
