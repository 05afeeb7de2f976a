//! The last resort of a step: instantiates the cited sentences at the atoms in play, and reasons propositionally.
//! That covers contrapositives, reordered conjuncts, De Morgan's laws and their mixtures all at once.

use super::prover::{Prover, stuck};
use crate::fault::Outcome;
use crate::logic::{Connective, Name, Term, Terms};
use crate::matching::{Match, resemble};

const ROUNDS: usize = 2;
const MAX_INSTANCES: usize = 200;
/// How many matches one rule may try in one round.
const MAX_TRIES: usize = 5000;
/// How many local assumptions, newest first, may supply the values of a rule's variables.
const MAX_FACTS: usize = 64;

/// Adds the parts of a sentence that are not built by a connective: atoms and quantified sentences.
fn note_atoms(terms: &Terms, sentence: Term, atoms: &mut Vec<Term>) {
    if terms.is_compound(sentence) && terms.quantification(sentence).is_none() {
        terms.stored_arguments(sentence).iter().for_each(|&part| note_atoms(terms, part, atoms));
    } else if !atoms.iter().any(|&known| resemble(terms, known, sentence)) {
        atoms.push(sentence);
    }
}

/// The search for the instances of one rule.
struct Matcher<'a> {
    terms: &'a Terms,
    /// The atoms that are in play. At least one of the rule's must match one of these.
    atoms: &'a [Term],
    /// Other atoms that are known about.
    facts: &'a [Term],
    found: Vec<Match>,
    tries: usize,
}

impl Matcher<'_> {
    fn search(&mut self, unmatched: &Match, patterns: &[Term]) {
        for &pattern in patterns {
            for &atom in self.atoms {
                unmatched
                    .either_way(self.terms, pattern, atom)
                    .for_each(|partial| self.finish(partial, patterns));
            }
        }
    }

    /// Matches further patterns until no variable that matters is left.
    fn finish(&mut self, partial: Match, patterns: &[Term]) {
        let Some(index) = patterns.iter().position(|&pattern| partial.leaves_open(self.terms, pattern))
        else {
            if !self.found.iter().any(|known| known.slots == partial.slots) {
                self.found.push(partial);
            }
            return;
        };
        let before = self.found.len();
        for &atom in self.atoms.iter().chain(self.facts) {
            self.tries += 1;
            if self.tries < MAX_TRIES {
                partial
                    .either_way(self.terms, patterns[index], atom)
                    .for_each(|extended| self.finish(extended, patterns));
            }
        }
        if self.found.len() == before && self.tries < MAX_TRIES {
            self.finish(partial, &patterns[index + 1..]);
        }
    }
}

impl Prover<'_> {
    pub(super) fn by_instances(&mut self, premise: Option<Term>, goal: Term) -> Outcome<Option<Term>> {
        if self.reasons.sentences.is_empty() {
            return Ok(None);
        }
        self.attempt(|prover| {
            let reasons = prover.reasons;
            prover.runtime.by_contradiction(goal, |runtime, denial| {
                Prover { runtime, reasons }.refute_by_instances(premise, denial)
            })
        })
    }

    fn refute_by_instances(&mut self, premise: Option<Term>, denial: Term) -> Outcome<Term> {
        let is_universal = |sentence: &Term| self.terms().is(*sentence, Connective::Forall);
        let (mut rules, mut known): (Vec<Term>, Vec<Term>) =
            self.reasons.sentences.iter().copied().partition(is_universal);
        let (mut atoms, mut facts, mut seen) = (Vec::new(), Vec::new(), Vec::new());
        let given: Vec<Term> = premise.into_iter().chain([denial]).collect();
        known.splice(0..0, given.iter().copied());
        self.runtime
            .kernel
            .local_assumptions()
            .rev()
            .take(MAX_FACTS)
            .for_each(|fact| note_atoms(self.terms(), fact, &mut facts));
        for round in 0..ROUNDS {
            let in_play = if round == 0 && self.reasons.is_open { &given } else { &known };
            in_play.iter().for_each(|&sentence| note_atoms(self.terms(), sentence, &mut atoms));
            let is_quantified =
                |atom: &Term| self.terms().quantification(*atom).is_some() && !rules.contains(atom);
            rules.extend(atoms.iter().copied().filter(is_quantified).collect::<Vec<_>>());
            for &rule in &rules {
                for witnesses in self.instantiations(rule, &atoms, &facts) {
                    if known.len() < MAX_INSTANCES && !seen.contains(&(rule, witnesses.clone())) {
                        known.extend(self.attempt(|prover| prover.instance(rule, &witnesses))?);
                        seen.push((rule, witnesses));
                    }
                }
            }
            let symmetries = self.symmetries(&known)?;
            if let Some(absurdity) =
                self.runtime.refute_propositionally(&[&known[..], &symmetries].concat(), true)?
            {
                return Ok(absurdity);
            }
        }
        stuck()
    }

    /// The terms to put for the leading variables of a quantified sentence. One that does not matter has none.
    fn instantiations(&self, rule: Term, atoms: &[Term], facts: &[Term]) -> Vec<Vec<Option<Term>>> {
        let terms = self.terms();
        let (mut names, mut body): (Vec<Name>, _) = (Vec::new(), rule);
        while let Some((_, variable, inner)) =
            terms.quantification(body).filter(|_| terms.view(body) == terms.view(rule))
        {
            names.push(variable.name);
            body = inner;
        }
        let (mut patterns, mut matcher) =
            (Vec::new(), Matcher { terms, atoms, facts, found: Vec::new(), tries: 0 });
        note_atoms(terms, body, &mut patterns);
        matcher.search(&Match::over(names), &patterns);
        matcher.found.iter().map(|found| found.slots.iter().map(|&(_, value)| value).collect()).collect()
    }

    /// What a quantified sentence says of some terms: its instance if it is universal and holds, and otherwise the
    /// conditional that links the two.
    fn instance(&mut self, rule: Term, witnesses: &[Option<Term>]) -> Outcome<Term> {
        let witnesses: Vec<Term> =
            witnesses.iter().map(|witness| witness.unwrap_or_else(|| self.arbitrary())).collect();
        if self.terms().is(rule, Connective::Forall) {
            let specialize = |prover: &mut Prover, rule| {
                witnesses
                    .iter()
                    .try_fold(rule, |rule, &term| prover.runtime.keep(|kernel| kernel.uspec(rule, term)))
            };
            return if self.runtime.kernel.holds(rule) {
                specialize(self, rule)
            } else {
                self.assuming(rule, specialize)
            };
        }
        let mut levels = vec![rule];
        for &witness in &witnesses {
            let Some((_, variable, body)) = self.terms().quantification(levels[levels.len() - 1]) else {
                break;
            };
            levels.push(self.terms_mut().substitute(body, &[(variable.name, witness)])?);
        }
        self.assuming(levels[levels.len() - 1], |prover, innermost| {
            let mut outward = levels.iter().zip(&witnesses).rev();
            outward.try_fold(innermost, |_, (&level, &witness)| {
                prover.runtime.keep(|kernel| kernel.egen(level, witness))
            })
        })
    }

    /// Lemmas that link each equation among the sentences to its mirror image, and that affirm the trivial ones.
    fn symmetries(&mut self, sentences: &[Term]) -> Outcome<Vec<Term>> {
        let (mut atoms, mut lemmas) = (Vec::new(), Vec::new());
        sentences.iter().for_each(|&sentence| note_atoms(self.terms(), sentence, &mut atoms));
        for &atom in &atoms {
            let (Some([left, right]), Some(turned)) = (self.terms().sides(atom), self.turned(atom)) else {
                continue;
            };
            let denied = self.runtime.negation(turned)?;
            if resemble(self.terms(), left, right) {
                lemmas.push(self.runtime.keep(|kernel| kernel.reflex(left))?);
            } else if atoms.iter().any(|&other| resemble(self.terms(), other, turned)) {
                lemmas.push(self.assuming(atom, |prover, atom| prover.runtime.turned(atom))?);
            } else if let Some(known) =
                [turned, denied].into_iter().find(|&known| self.runtime.kernel.holds(known))
            {
                lemmas.push(self.runtime.turned(known)?);
            }
        }
        Ok(lemmas)
    }
}
