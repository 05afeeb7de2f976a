//! Implication steps: by a method or a cited sentence, at the top of the premise or anywhere inside it.

use super::equations::DEPTH;
use super::prover::{Prover, stuck};
use crate::fault::Outcome;
use crate::logic::{Connective, Term, View};
use crate::matching::resemble;
use crate::value::Value;

/// How hard to look. Nearly every step needs only a quick look, so the rest waits until that has failed everywhere.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    Quick,
    Thorough,
}

impl Prover<'_> {
    /// A lemma that states the goal, from a premise that is in the base.
    pub(super) fn implication_step(&mut self, premise: Term, goal: Term) -> Outcome<Option<Term>> {
        if self.reasons.is_open
            && let Some(theorem) = self.goal(goal, 0)?
        {
            return Ok(Some(theorem));
        }
        self.derive(premise, goal, Effort::Quick)?
            .map_or_else(|| self.derive(premise, goal, Effort::Thorough), |theorem| Ok(Some(theorem)))
    }

    /// As a step, but with only a quick look.
    pub(super) fn derive_quickly(&mut self, premise: Term, goal: Term) -> Outcome<Option<Term>> {
        self.derive(premise, goal, Effort::Quick)
    }

    fn derive(&mut self, premise: Term, goal: Term, effort: Effort) -> Outcome<Option<Term>> {
        if resemble(self.terms(), premise, goal) {
            return Ok(Some(premise));
        }
        // What needs no premise is proved without one, and so at its most general sorts.
        if let Some([left, right]) = self.terms().sides(goal)
            && resemble(self.terms(), left, right)
        {
            return self.runtime.keep(|kernel| kernel.reflex(left)).map(Some);
        }
        self.runtime.check_stack()?;
        let [given, wanted] = [premise, goal].map(Value::from);
        for &method in &self.reasons.methods {
            for arguments in [&[given][..], &[given, wanted], &[], &[wanted]] {
                if let Some(theorem) = self.by_method(method, arguments, goal)? {
                    return Ok(Some(theorem));
                }
            }
        }
        if self.reasons.sentences.iter().any(|&sentence| resemble(self.terms(), sentence, goal)) {
            return Ok(Some(goal));
        }
        let depth = if self.reasons.is_open { 1 } else { DEPTH };
        let direct = if effort == Effort::Quick {
            self.by_clause(goal, depth)?
        } else {
            self.by_instances(Some(premise), goal)?
        };
        if direct.is_some() {
            return Ok(direct);
        }
        let found = self.attempt(|prover| prover.by_parts(premise, goal, effort))?;
        if found.is_some() || effort == Effort::Quick {
            return Ok(found);
        }
        self.by_premise_as_rule(premise, goal)?
            .map_or_else(|| self.by_proving_the_step(premise, goal), |theorem| Ok(Some(theorem)))
    }

    /// The goal, if a method that is given the step's own conditional proves it.
    fn by_proving_the_step(&mut self, premise: Term, goal: Term) -> Outcome<Option<Term>> {
        let Ok(conditional) = self.terms_mut().connect(Connective::If, &[premise, goal]) else {
            return Ok(None);
        };
        for &method in &self.reasons.methods {
            if let Some(conditional) = self.by_method(method, &[conditional.into()], conditional)? {
                return self.attempt(|prover| prover.runtime.keep(|kernel| kernel.mp(conditional, premise)));
            }
        }
        Ok(None)
    }

    /// The goal from a cited sentence, with the premise as the rule: `(x = y)` takes `(P x)` to `(P y)`.
    fn by_premise_as_rule(&mut self, premise: Term, goal: Term) -> Outcome<Option<Term>> {
        let (cited, mut reasons) = (&self.reasons.sentences, self.reasons.clone());
        reasons.add_sentence(self.terms_mut(), premise);
        reasons.methods.clear();
        let mut prover = Prover { runtime: self.runtime, reasons: &reasons };
        for &sentence in cited {
            if let Some(theorem) = prover.attempt(|prover| prover.by_parts(sentence, goal, Effort::Quick))? {
                return Ok(Some(theorem));
            }
        }
        Ok(None)
    }

    fn require_derived(&mut self, premise: Term, goal: Term, effort: Effort) -> Outcome<Term> {
        if effort == Effort::Thorough
            && let Some(theorem) = self.derive(premise, goal, Effort::Quick)?
        {
            return Ok(theorem);
        }
        self.derive(premise, goal, effort)?.map_or_else(stuck, Ok)
    }

    /// The goal, if a method that takes these arguments concludes it.
    pub(super) fn by_method(
        &mut self,
        method: Value,
        arguments: &[Value],
        goal: Term,
    ) -> Outcome<Option<Term>> {
        if self.runtime.arity(method).is_some_and(|arity| arity != arguments.len()) {
            return Ok(None);
        }
        self.attempt(|prover| {
            let mark = prover.runtime.kernel.mark();
            prover.runtime.call_method(method, arguments)?;
            let theorem = prover.runtime.kernel.lemma(mark, true)?;
            if resemble(prover.terms(), theorem, goal) { Ok(theorem) } else { stuck() }
        })
    }

    /// A goal with the premise's root, from its parts in turn.
    fn by_parts(&mut self, premise: Term, goal: Term, effort: Effort) -> Outcome<Term> {
        let (these, those) = (self.terms().arguments(premise), self.terms().arguments(goal));
        if self.terms().view(premise) != self.terms().view(goal) || these.len() != those.len() {
            return stuck();
        }
        let View::Connective(root) = self.terms().view(goal) else {
            return self.by_arguments(premise, goal, effort);
        };
        match root {
            Connective::Not => self.refuting(those[0], |prover, supposed| {
                let denied = prover.require_derived(supposed, these[0], effort)?;
                prover.runtime.keep(|kernel| kernel.absurd(denied, premise))
            }),
            Connective::And => {
                let mut conjuncts = those;
                for (index, conjunct) in conjuncts.iter_mut().enumerate() {
                    let known = self.runtime.keep(|kernel| kernel.conjunct(premise, index))?;
                    *conjunct = self.require_derived(known, *conjunct, effort)?;
                }
                self.runtime.keep(|kernel| kernel.and_intro(&conjuncts))
            }
            Connective::Or => {
                let case = |(index, disjunct)| {
                    self.assuming(disjunct, |prover, disjunct| {
                        prover.require_derived(disjunct, those[index], effort)?;
                        prover.runtime.keep(|kernel| kernel.or_intro(&those, index))
                    })
                };
                let cases: Vec<Term> = these.into_iter().enumerate().map(case).collect::<Outcome<_>>()?;
                self.runtime.keep(|kernel| kernel.cases(premise, &cases))
            }
            Connective::If => self.through(premise, [those[0], those[1]], effort),
            Connective::Iff => {
                let forward = self.runtime.keep(|kernel| kernel.iff_direction(premise, true))?;
                let forward = self.through(forward, [those[0], those[1]], effort)?;
                let backward = self.runtime.keep(|kernel| kernel.iff_direction(premise, false))?;
                let backward = self.through(backward, [those[1], those[0]], effort)?;
                self.runtime.keep(|kernel| kernel.equiv(forward, backward))
            }
            Connective::Forall => self.generalizing(goal, |prover, variable, wanted| {
                prover.runtime.kernel.uspec(premise, variable)?;
                let known = prover.runtime.keep_with_conjuncts()?;
                prover.require_derived(known, wanted, effort)
            }),
            Connective::Exists => {
                let [witness, known] = self.runtime.kernel.pick_witness(premise, None)?;
                let name = self.runtime.variable(those[0].into())?.name;
                let wanted = self.terms_mut().substitute(those[1], &[(name, witness)])?;
                self.require_derived(known, wanted, effort)?;
                self.runtime.kernel.egen(goal, witness)?;
                self.runtime.keep(|kernel| kernel.drop_witness())
            }
            Connective::ExistsUnique => stuck(),
        }
    }

    /// A new conditional, by way of a known one.
    fn through(&mut self, known: Term, [antecedent, consequent]: [Term; 2], effort: Effort) -> Outcome<Term> {
        self.assuming(antecedent, |prover, hypothesis| {
            let needed =
                prover.require_derived(hypothesis, prover.terms().stored_arguments(known)[0], effort)?;
            prover.runtime.kernel.mp(known, needed)?;
            let detached = prover.runtime.keep_with_conjuncts()?;
            prover.require_derived(detached, consequent, effort)
        })
    }

    /// An atom, from one with the same predicate whose arguments can be rewritten to its own.
    fn by_arguments(&mut self, premise: Term, goal: Term, effort: Effort) -> Outcome<Term> {
        let transfer = |prover: &mut Prover, premise| {
            // Putting the two together gives their variables the same sorts.
            let pair = prover.terms_mut().connect(Connective::Iff, &[premise, goal])?;
            let [this, that] = prover.terms().parts(pair, Connective::Iff).unwrap_or([premise, goal]);
            prover.equate_arguments(this, that, |prover, from, to| match effort {
                Effort::Quick => prover.rewrite_once(from, to, DEPTH),
                Effort::Thorough => prover.rewrite(from, to),
            })?;
            prover.runtime.keep(|kernel| kernel.rcong(premise, goal))
        };
        if let Some(theorem) = self.attempt(|prover| transfer(prover, premise))? {
            return Ok(theorem);
        }
        let ([from, to], Effort::Thorough) = (self.terms().sides(goal).map_or_else(stuck, Ok)?, effort)
        else {
            return stuck();
        };
        let turned = self
            .attempt(|prover| prover.runtime.turned(premise).and_then(|turned| transfer(prover, turned)))?;
        if let Some(theorem) = turned {
            return Ok(theorem);
        }
        // The premise is an equation too, so it may be one of the rewrites.
        let mut reasons = self.reasons.clone();
        reasons.add_sentence(self.terms_mut(), premise);
        Prover { runtime: self.runtime, reasons: &reasons }.rewrite(from, to)?.map_or_else(stuck, Ok)
    }
}
