//! The consequences that lie inside a cited sentence, and how each is drawn from it.

use smallvec::SmallVec;

use super::prover::{Prover, stuck};
use crate::fault::Outcome;
use crate::logic::{Connective, Name, SortData, Symbol, Term, Terms, View};
use crate::matching::Match;
use crate::value::Value;

/// One elimination on the way from a cited sentence to a part of it.
#[derive(Clone, Copy)]
enum Elimination {
    Specialize(Name),
    /// Modus ponens, on this antecedent.
    Detach(Term),
    Conjunct(usize),
    /// One direction of a biconditional: left to right if `true`.
    Direction(bool),
    /// From `(t = (ite c a b))`, `(t = a)` if `true` and otherwise `(t = b)`, on this condition.
    Branch(bool, Term),
    /// From an equation between Boolean terms, their equivalence.
    Equivalence,
}

/// A part of a cited sentence that holds at all values of its variables for which its conditions do.
#[derive(Clone)]
pub(super) struct Clause {
    source: Term,
    path: SmallVec<[Elimination; 5]>,
    pub conclusion: Term,
}

impl Clause {
    pub fn unmatched(&self) -> Match {
        Match::over(
            self.path
                .iter()
                .filter_map(|step| if let Elimination::Specialize(name) = step { Some(*name) } else { None }),
        )
    }

    /// Whether it is an equation with one of its variables in two arguments of its left side.
    pub fn repeats_a_variable(&self, terms: &Terms) -> bool {
        fn repeats(terms: &Terms, term: Term, name: Name) -> bool {
            let mut having = terms
                .stored_arguments(term)
                .iter()
                .filter(|&&argument| terms.free_sort(argument, name).is_some());
            having.next().is_some_and(|&first| having.next().is_some() || repeats(terms, first, name))
        }
        terms.sides(self.conclusion).is_some_and(|[left, _]| {
            self.unmatched().slots.iter().any(|&(name, _)| repeats(terms, left, name))
        })
    }

    pub fn conditions(&self) -> impl Iterator<Item = Term> {
        self.path.iter().filter_map(|step| match step {
            Elimination::Detach(condition) | Elimination::Branch(_, condition) => Some(*condition),
            _ => None,
        })
    }
}

#[derive(Clone, Default)]
pub(super) struct Reasons {
    pub sentences: Vec<Term>,
    pub clauses: Vec<Clause>,
    pub methods: Vec<Value>,
    /// The first cited sentence that does not hold.
    pub missing: Option<Term>,
    /// No justification was given, so the sentences come from the base at large.
    pub is_open: bool,
    /// An inequation among the conditions may be proved from the base at large.
    pub searches_for_inequations: bool,
}

/// The most clauses that a justification yields. Nested biconditionals could yield exponentially many.
pub(super) const MAX_CLAUSES: usize = 4096;

impl Reasons {
    pub fn add_sentence(&mut self, terms: &mut Terms, sentence: Term) {
        self.sentences.push(sentence);
        self.add_parts(terms, Clause { source: sentence, path: SmallVec::new(), conclusion: sentence });
    }

    fn add_part(&mut self, terms: &mut Terms, whole: &Clause, steps: &[Elimination], conclusion: Term) {
        let mut part = Clause { conclusion, ..whole.clone() };
        part.path.extend_from_slice(steps);
        self.add_parts(terms, part);
    }

    fn add_parts(&mut self, terms: &mut Terms, mut clause: Clause) {
        let start = self.clauses.len();
        while let Some((Connective::Forall, mut variable, mut body)) = terms.quantification(clause.conclusion)
        {
            let is_taken = terms.free_sort(clause.source, variable.name).is_some()
                || clause.unmatched().is_over(variable.name);
            if is_taken {
                let fresh = terms.fresh_variable(variable.sort);
                let Ok(renamed) = terms.substitute(body, &[(variable.name, fresh)]) else { return };
                (variable, body) = (terms.as_variable(fresh).unwrap_or(variable), renamed);
            }
            // A universal goal that is a conclusion as it stands is the commonest use of a nested quantifier.
            if self.clauses.len() == start && !clause.path.is_empty() {
                self.clauses.push(clause.clone());
            }
            clause.path.push(Elimination::Specialize(variable.name));
            clause.conclusion = body;
        }
        if self.clauses.len() >= MAX_CLAUSES {
            return;
        }
        self.clauses.push(clause.clone());
        let parts = terms.arguments(clause.conclusion);
        match terms.view(clause.conclusion) {
            View::Connective(Connective::And) => {
                parts.into_iter().enumerate().for_each(|(index, part)| {
                    self.add_part(terms, &clause, &[Elimination::Conjunct(index)], part)
                });
            }
            View::Connective(Connective::If) => {
                self.add_part(terms, &clause, &[Elimination::Detach(parts[0])], parts[1])
            }
            View::Connective(Connective::Iff) => {
                self.add_part(
                    terms,
                    &clause,
                    &[Elimination::Direction(true), Elimination::Detach(parts[0])],
                    parts[1],
                );
                self.add_part(
                    terms,
                    &clause,
                    &[Elimination::Direction(false), Elimination::Detach(parts[1])],
                    parts[0],
                );
            }
            View::Symbol(Symbol::EQUALS) if terms.view(parts[1]) == View::Symbol(Symbol::ITE) => {
                let branches = terms.arguments(parts[1]);
                for (truth, branch) in [(true, branches[1]), (false, branches[2])] {
                    let condition =
                        if truth { Ok(branches[0]) } else { terms.connect(Connective::Not, &[branches[0]]) };
                    if let (Ok(condition), Ok(equation)) =
                        (condition, terms.apply(Symbol::EQUALS, &[parts[0], branch]))
                    {
                        self.add_part(terms, &clause, &[Elimination::Branch(truth, condition)], equation);
                    }
                }
            }
            View::Symbol(Symbol::EQUALS) if terms.is_sentence(parts[0]) => {
                if let Ok(equivalence) = terms.connect(Connective::Iff, &parts) {
                    self.add_part(terms, &clause, &[Elimination::Equivalence], equivalence);
                }
            }
            _ => {}
        }
    }
}

impl Prover<'_> {
    /// The conclusion of a clause under a match, if its conditions can be proved within this depth.
    pub(super) fn apply(&mut self, clause: &Clause, found: Match, depth: usize) -> Outcome<Option<Term>> {
        let mut completions = Vec::new();
        self.complete(found, &mut clause.conditions().collect(), &mut completions);
        for completion in completions {
            if let Some(theorem) = self.attempt(|prover| prover.eliminate(clause, &completion, depth))? {
                return Ok(Some(theorem));
            }
        }
        Ok(None)
    }

    /// Whether specializing a universal sentence would settle the sort of a term that is of any sort so far. A
    /// sentence that the proof does not even cite must not make its theorem less general.
    fn would_narrow(&self, universal: Term, term: Term) -> bool {
        let is_settled = |sort| matches!(self.terms().sorts.data(sort), SortData::Apply(..));
        !is_settled(self.terms().sort(term))
            && self
                .terms()
                .quantification(universal)
                .is_some_and(|(_, variable, _)| is_settled(variable.sort))
    }

    fn eliminate(&mut self, clause: &Clause, found: &Match, depth: usize) -> Outcome<Term> {
        let mut theorem = clause.source;
        for step in &clause.path {
            let whole = theorem;
            theorem = match *step {
                Elimination::Specialize(name) => {
                    let term = match found.get(name) {
                        Some(term) if self.reasons.is_open && self.would_narrow(whole, term) => {
                            return stuck();
                        }
                        Some(term) => term,
                        None => self.arbitrary(),
                    };
                    self.runtime.keep(|kernel| kernel.uspec(whole, term))?
                }
                Elimination::Detach(_) => {
                    let antecedent = self.require(self.terms().stored_arguments(whole)[0], depth)?;
                    self.runtime.keep(|kernel| kernel.mp(whole, antecedent))?
                }
                Elimination::Conjunct(index) => self.runtime.keep(|kernel| kernel.conjunct(whole, index))?,
                Elimination::Direction(forward) => {
                    self.runtime.keep(|kernel| kernel.iff_direction(whole, forward))?
                }
                Elimination::Branch(truth, _) => {
                    let branch = self.branch(self.terms().stored_arguments(whole)[1], truth, depth)?;
                    self.runtime.keep(|kernel| kernel.tran(whole, branch))?
                }
                Elimination::Equivalence => self.runtime.equivalence(whole)?,
            };
        }
        Ok(theorem)
    }
}
