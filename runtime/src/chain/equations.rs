//! Equational steps that need one rewrite at each of some positions, none inside another.

use super::citations::{defines, note_symbols};
use super::prover::{Prover, stuck};
use crate::fault::Outcome;
use crate::logic::{Symbol, Term, View};
use crate::matching::resemble;
use crate::value::Value;

/// How deep the proof of a side condition may go.
pub(super) const DEPTH: usize = 2;

impl Prover<'_> {
    pub(super) fn equation_step(&mut self, from: Term, to: Term) -> Outcome<Option<Term>> {
        let depth = if self.reasons.is_open { 0 } else { DEPTH };
        if let Some(equation) = self.rewrite_once(from, to, depth)? {
            return Ok(Some(equation));
        }
        if let Some(equation) = self.rewrite_repeatedly(from, to)? {
            return Ok(Some(equation));
        }
        let goal = self.terms_mut().apply(Symbol::EQUALS, &[from, to])?;
        self.by_instances(None, goal)?
            .map_or_else(|| self.by_definitions(from, to), |equation| Ok(Some(equation)))
    }

    /// As in Athena, the axioms that define the symbols of an equation need no citation.
    fn by_definitions(&mut self, from: Term, to: Term) -> Outcome<Option<Term>> {
        let (mut symbols, mut reasons) = (Vec::new(), self.reasons.clone());
        [from, to].into_iter().for_each(|end| note_symbols(self.terms(), end, &mut symbols));
        let is_definition =
            |&axiom: &Term| symbols.iter().any(|&symbol| defines(self.terms(), axiom, symbol));
        for axiom in self.runtime.kernel.axioms().iter().copied().filter(is_definition).collect::<Vec<_>>() {
            reasons.add_sentence(self.terms_mut(), axiom);
        }
        Prover { runtime: self.runtime, reasons: &reasons }.rewrite(from, to)
    }

    pub(super) fn rewrite_once(&mut self, from: Term, to: Term, depth: usize) -> Outcome<Option<Term>> {
        if resemble(self.terms(), from, to) {
            return self.attempt(|prover| prover.runtime.keep(|kernel| kernel.reflex(from)));
        }
        if let Some(equation) = self.rewrite_at_root(from, to, depth)? {
            return Ok(Some(equation));
        }
        self.runtime.check_stack()?;
        let congruence =
            self.by_congruence(from, to, |prover, this, that| prover.rewrite_once(this, that, depth))?;
        if congruence.is_some() || self.reasons.methods.is_empty() {
            Ok(congruence)
        } else {
            self.equate_by_method(from, to)
        }
    }

    /// That two terms with one root are equal, if `equate` proves that of each pair of their arguments that differ.
    pub(super) fn by_congruence(
        &mut self,
        from: Term,
        to: Term,
        equate: impl Fn(&mut Prover, Term, Term) -> Outcome<Option<Term>>,
    ) -> Outcome<Option<Term>> {
        self.attempt(|prover| {
            prover.equate_arguments(from, to, equate)?;
            let goal = prover.terms_mut().apply(Symbol::EQUALS, &[from, to])?;
            prover.runtime.keep(|kernel| kernel.fcong(goal))
        })
    }

    /// Requires two terms to have one root, and `equate` to prove each pair of their arguments that differ equal.
    pub(super) fn equate_arguments(
        &mut self,
        from: Term,
        to: Term,
        equate: impl Fn(&mut Prover, Term, Term) -> Outcome<Option<Term>>,
    ) -> Outcome<()> {
        let (these, those) = (self.terms().arguments(from), self.terms().arguments(to));
        if self.terms().view(from) != self.terms().view(to) || these.len() != those.len() || these.is_empty()
        {
            return stuck();
        }
        for (this, that) in these.into_iter().zip(those) {
            if !resemble(self.terms(), this, that) && equate(self, this, that)?.is_none() {
                return stuck();
            }
        }
        Ok(())
    }

    fn rewrite_at_root(&mut self, from: Term, to: Term, depth: usize) -> Outcome<Option<Term>> {
        for clause in &self.reasons.clauses {
            let Some([left, right]) = self.terms().sides(clause.conclusion) else { continue };
            for (this, that, is_turned) in [(from, to, false), (to, from, true)] {
                let mut found = clause.unmatched();
                if found.extend(self.terms(), left, this)
                    && found.extend(self.terms(), right, that)
                    && let Some(equation) = self.apply(clause, found, depth)?
                {
                    return if is_turned { self.runtime.turned(equation) } else { Ok(equation) }.map(Some);
                }
            }
        }
        for (this, that, is_turned) in [(from, to, false), (to, from, true)] {
            if let Some(equation) = self.by_meaning(this, that, depth)? {
                return if is_turned { self.runtime.turned(equation) } else { Ok(equation) }.map(Some);
            }
        }
        Ok(None)
    }

    /// That a conditional term equals the branch that applies, or a Boolean term its truth value.
    fn by_meaning(&mut self, term: Term, value: Term, depth: usize) -> Outcome<Option<Term>> {
        if self.terms().view(term) == View::Symbol(Symbol::ITE) {
            let parts = self.terms().arguments(term);
            for (truth, branch) in [(true, parts[1]), (false, parts[2])] {
                if resemble(self.terms(), branch, value)
                    && let Some(equation) = self.attempt(|prover| prover.branch(term, truth, depth))?
                {
                    return Ok(Some(equation));
                }
            }
        }
        if !matches!(value, Term::TRUE | Term::FALSE) || depth == 0 {
            return Ok(None);
        }
        self.attempt(|prover| {
            prover.require_truth(term, value == Term::TRUE, depth - 1)?;
            prover.runtime.truth_value(term, value == Term::TRUE)
        })
    }

    fn require_truth(&mut self, atom: Term, truth: bool, depth: usize) -> Outcome<Term> {
        let goal = if truth { atom } else { self.runtime.negation(atom)? };
        self.require(goal, depth)
    }

    /// That `(ite c a b)` equals `a` if `truth`, and otherwise `b`.
    pub(super) fn branch(&mut self, conditional: Term, truth: bool, depth: usize) -> Outcome<Term> {
        self.require_truth(self.terms().stored_arguments(conditional)[0], truth, depth)?;
        self.runtime.keep(|kernel| kernel.branch(conditional, truth))
    }

    /// A unary method is given the equation or else its left side, and a binary one both sides.
    fn equate_by_method(&mut self, from: Term, to: Term) -> Outcome<Option<Term>> {
        let Ok(goal) = self.terms_mut().apply(Symbol::EQUALS, &[from, to]) else { return Ok(None) };
        let [equation, left, right] = [goal, from, to].map(Value::from);
        for &method in &self.reasons.methods {
            for arguments in [&[equation][..], &[left], &[left, right], &[Value::TRUE, equation], &[]] {
                if let Some(theorem) = self.by_method(method, arguments, goal)? {
                    return Ok(Some(theorem));
                }
            }
        }
        Ok(None)
    }
}
