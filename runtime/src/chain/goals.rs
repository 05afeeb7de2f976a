//! Proves side conditions: from the base, by the shape of the goal, and to a bounded depth by the cited sentences.

use super::prover::{Prover, stuck};
use crate::fault::Outcome;
use crate::logic::{Connective, Symbol, Term, View};
use crate::matching::{Match, resemble};

/// The most ways to fill in a rule's remaining variables that are tried.
const MAX_COMPLETIONS: usize = 48;
/// The most assumptions, newest first, that are searched for the values of those variables.
const MAX_FACTS: usize = 2000;

impl Prover<'_> {
    /// The sentence with which a chain starts, which has to hold.
    pub(super) fn premise(&mut self, sentence: Term) -> Outcome<Term> {
        let theorem = self.goal(sentence, 0)?.unwrap_or(sentence);
        self.runtime.recall(theorem)?;
        self.runtime.keep_with_conjuncts()
    }

    pub(super) fn require(&mut self, goal: Term, depth: usize) -> Outcome<Term> {
        self.goal(goal, depth)?.map_or_else(stuck, Ok)
    }

    /// A lemma that states the goal. Each use of a cited sentence with conditions takes one level of depth.
    pub(super) fn goal(&mut self, goal: Term, depth: usize) -> Outcome<Option<Term>> {
        if self.runtime.kernel.holds(goal) {
            return Ok(Some(goal));
        }
        if self.runtime.kernel.calculate(goal).is_ok() {
            return self.runtime.keep(|_| Ok(goal)).map(Some);
        }
        self.runtime.check_stack()?;
        if let Some(theorem) = self.by_clause(goal, depth)? {
            return Ok(Some(theorem));
        }
        if let Some(turned) = self.turned(goal) {
            let known =
                if self.runtime.kernel.holds(turned) { Some(turned) } else { self.by_clause(turned, depth)? };
            if let Some(known) = known {
                return self.runtime.turned(known).map(Some);
            }
        }
        match self.attempt(|prover| prover.by_shape(goal, depth))? {
            None if self.reasons.searches_for_inequations => self.inequation_from_the_base(goal),
            found => Ok(found),
        }
    }

    /// An equation, or the negation of one, with its sides exchanged.
    pub(super) fn turned(&mut self, sentence: Term) -> Option<Term> {
        let negated = self.terms().parts(sentence, Connective::Not).map(|[inner]| inner);
        let [left, right] = self.terms().sides(negated.unwrap_or(sentence))?;
        let equation = self.terms_mut().apply(Symbol::EQUALS, &[right, left]).ok()?;
        if negated.is_some() { self.runtime.negation(equation).ok() } else { Some(equation) }
    }

    /// A goal that is an instance of a clause's conclusion.
    pub(super) fn by_clause(&mut self, goal: Term, depth: usize) -> Outcome<Option<Term>> {
        for clause in &self.reasons.clauses {
            let mut found = clause.unmatched();
            if (depth > 0 || clause.conditions().next().is_none())
                && found.extend(self.terms(), clause.conclusion, goal)
                && let Some(theorem) = self.apply(clause, found, depth.saturating_sub(1))?
            {
                return Ok(Some(theorem));
            }
        }
        Ok(None)
    }

    fn by_shape(&mut self, goal: Term, depth: usize) -> Outcome<Term> {
        let parts = self.terms().arguments(goal);
        match self.terms().view(goal) {
            View::Symbol(Symbol::TRUE) => self.runtime.keep(|kernel| Ok(kernel.true_intro())),
            View::Symbol(Symbol::EQUALS) if resemble(self.terms(), parts[0], parts[1]) => {
                self.runtime.keep(|kernel| kernel.reflex(parts[0]))
            }
            View::Symbol(Symbol::EQUALS) if depth > 0 => {
                self.rewrite_once(parts[0], parts[1], depth - 1)?.map_or_else(stuck, Ok)
            }
            View::Connective(Connective::And) => {
                let conjuncts: Vec<Term> =
                    parts.into_iter().map(|part| self.require(part, depth)).collect::<Outcome<_>>()?;
                self.runtime.keep(|kernel| kernel.and_intro(&conjuncts))
            }
            View::Connective(Connective::Or) => {
                for (index, &part) in parts.iter().enumerate() {
                    if self.goal(part, depth)?.is_some() {
                        return self.runtime.keep(|kernel| kernel.or_intro(&parts, index));
                    }
                }
                stuck()
            }
            View::Connective(Connective::Not) => {
                self.refuting(parts[0], |prover, hypothesis| prover.contradict(hypothesis, depth))
            }
            View::Connective(Connective::If) => {
                self.assuming(parts[0], |prover, _| prover.require(parts[1], depth))
            }
            View::Connective(Connective::Forall) => {
                self.generalizing(goal, |prover, _, instance| prover.require(instance, depth))
            }
            View::Connective(Connective::Exists) => self.by_witnesses(goal, depth),
            _ => stuck(),
        }
    }

    /// `false`, from a hypothesis that the facts tell against.
    fn contradict(&mut self, hypothesis: Term, depth: usize) -> Outcome<Term> {
        let parts = self.terms().arguments(hypothesis);
        let deny = |prover: &mut Prover, part| {
            let negation = prover.runtime.negation(part)?;
            prover.require(negation, depth)?;
            prover.runtime.contradiction(part)
        };
        match self.terms().view(hypothesis) {
            View::Symbol(Symbol::FALSE) => Ok(hypothesis),
            View::Connective(Connective::Not) => {
                let affirmed = self.require(parts[0], depth)?;
                self.runtime.keep(|kernel| kernel.absurd(affirmed, hypothesis))
            }
            View::Connective(Connective::And) => {
                for part in parts {
                    if let Some(absurdity) = self.attempt(|prover| deny(prover, part))? {
                        return Ok(absurdity);
                    }
                }
                stuck()
            }
            View::Connective(Connective::Or) => {
                let cases: Vec<Term> = parts
                    .into_iter()
                    .map(|part| self.assuming(part, |prover, part| deny(prover, part)))
                    .collect::<Outcome<_>>()?;
                self.runtime.keep(|kernel| kernel.cases(hypothesis, &cases))
            }
            _ => stuck(),
        }
    }

    fn by_witnesses(&mut self, goal: Term, depth: usize) -> Outcome<Term> {
        let (mut names, mut body) = (Vec::new(), goal);
        while let Some((Connective::Exists, variable, inner)) = self.terms().quantification(body) {
            names.push(variable.name);
            body = inner;
        }
        let mut completions = Vec::new();
        self.complete(Match::over(names.iter().copied()), &mut vec![body], &mut completions);
        for found in completions {
            let witnesses: Vec<Term> =
                names.iter().map(|&name| found.get(name).unwrap_or_else(|| self.arbitrary())).collect();
            if let Some(theorem) = self.attempt(|prover| prover.with_witnesses(goal, &witnesses, depth))? {
                return Ok(theorem);
            }
        }
        stuck()
    }

    fn with_witnesses(&mut self, goal: Term, witnesses: &[Term], depth: usize) -> Outcome<Term> {
        let (Some((&witness, rest)), Some((_, variable, body))) =
            (witnesses.split_first(), self.terms().quantification(goal))
        else {
            return self.require(goal, depth);
        };
        let instance = self.terms_mut().substitute(body, &[(variable.name, witness)])?;
        self.with_witnesses(instance, rest, depth)?;
        self.runtime.keep(|kernel| kernel.egen(goal, witness))
    }

    /// Finds values for the variables that occur only in the conditions, by matching those against what is known.
    pub(super) fn complete(&self, found: Match, conditions: &mut Vec<Term>, completions: &mut Vec<Match>) {
        let terms = self.terms();
        let Some(index) = conditions.iter().position(|&condition| found.leaves_open(terms, condition)) else {
            return completions.push(found);
        };
        let condition = conditions.remove(index);
        let root = terms.view(condition);
        let facts =
            self.runtime.kernel.assumptions().rev().take(MAX_FACTS).filter(|&fact| terms.view(fact) == root);
        for fact in facts {
            for extended in found.either_way(terms, condition, fact) {
                if completions.len() < MAX_COMPLETIONS {
                    self.complete(extended, conditions, completions);
                }
            }
        }
        let parts = terms.stored_arguments(condition);
        match root {
            _ if completions.len() >= MAX_COMPLETIONS => {}
            View::Connective(Connective::And) => {
                self.complete(found, &mut [parts, conditions].concat(), completions)
            }
            View::Connective(Connective::Or) => {
                parts.iter().for_each(|&part| {
                    self.complete(found.clone(), &mut [&[part], &conditions[..]].concat(), completions)
                });
            }
            View::Symbol(Symbol::EQUALS) => {
                // `(x = t)` with `t` known is its own witness, and otherwise another condition may settle it.
                let is_plain =
                    |side: Term| !found.slots.iter().any(|&(name, _)| terms.free_sort(side, name).is_some());
                let value = |side: Term| {
                    if is_plain(side) { Some(side) } else { found.get(terms.as_variable(side)?.name) }
                };
                let solved = [(parts[0], parts[1]), (parts[1], parts[0])]
                    .into_iter()
                    .find_map(|(open, known)| found.with(terms, open, value(known)?));
                self.complete(solved.unwrap_or(found), conditions, completions);
            }
            _ if !conditions.is_empty() => self.complete(found, conditions, completions),
            _ => {}
        }
        conditions.insert(index, condition);
    }
}
