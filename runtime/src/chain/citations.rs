//! Gathers the reasons for a step: from its justification, or with none from the base at large.

use super::Conclusion;
use super::clauses::{MAX_CLAUSES, Reasons};
use super::prover::Prover;
use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Connective, Symbol, Term, Terms, View};
use crate::value::Value;

/// Whether a sentence has an equation or an equivalence whose left side has this root.
pub(super) fn defines(terms: &Terms, sentence: Term, symbol: Symbol) -> bool {
    let parts = terms.stored_arguments(sentence);
    match terms.view(sentence) {
        View::Symbol(Symbol::EQUALS) | View::Connective(Connective::Iff) => {
            terms.view(parts[0]) == View::Symbol(symbol)
        }
        View::Connective(Connective::Forall | Connective::If) => defines(terms, parts[1], symbol),
        View::Connective(Connective::Not | Connective::And) => {
            parts.iter().any(|&part| defines(terms, part, symbol))
        }
        root => root == View::Symbol(symbol),
    }
}

/// Adds the declared symbols of a term to a list, looking at no more than a few thousand nodes.
pub(super) fn note_symbols(terms: &Terms, term: Term, symbols: &mut Vec<Symbol>) {
    let (mut pending, mut budget) = (vec![term], 4096);
    while let Some(term) = pending.pop().filter(|_| budget > 0) {
        budget -= 1;
        symbols.extend(match terms.view(term) {
            View::Symbol(symbol) if symbol.0 > Symbol::EQUALS.0 && !symbols.contains(&symbol) => Some(symbol),
            _ => None,
        });
        pending.extend(terms.stored_arguments(term));
    }
}

impl Runtime {
    /// The reasons for a step between two ends. With no justification, they are the sentences about those ends.
    pub(super) fn reasons(
        &mut self,
        justification: Option<Value>,
        adapt: Value,
        ends: [Term; 2],
    ) -> Outcome<Reasons> {
        let mut reasons = Reasons { is_open: justification.is_none(), ..Reasons::default() };
        match justification {
            Some(justification) => self.cite(justification, adapt, &mut reasons)?,
            None => {
                let (terms, mut wanted) = (&self.kernel.terms, Vec::new());
                ends.into_iter().for_each(|end| note_symbols(terms, end, &mut wanted));
                let is_relevant = |&sentence: &Term| {
                    let mut own = Vec::new();
                    note_symbols(terms, sentence, &mut own);
                    own.is_empty() || own.iter().any(|symbol| wanted.contains(symbol))
                };
                let relevant: Vec<Term> =
                    self.kernel.assumptions().rev().filter(is_relevant).take(MAX_CLAUSES / 4).collect();
                relevant
                    .into_iter()
                    .for_each(|sentence| reasons.add_sentence(&mut self.kernel.terms, sentence));
            }
        }
        Ok(reasons)
    }

    fn cite(&mut self, reason: Value, adapt: Value, reasons: &mut Reasons) -> Outcome<()> {
        if self.is_chain(reason) {
            self.check_stack()?;
            self.chain(reason, adapt, Conclusion::Last)?;
            let theorem = self.keep_with_conjuncts()?;
            reasons.add_sentence(&mut self.kernel.terms, theorem);
        } else if reason.is_list() {
            reason.elements().try_for_each(|element| self.cite(element, adapt, reasons))?;
        } else if self.is_method(reason) {
            reasons.methods.push(reason);
        } else if let Some(sentence) = reason.as_term().filter(|&term| self.kernel.terms.is_sentence(term)) {
            self.cite_sentence(sentence, adapt, reasons)?;
        } else if let Some(symbol) = self.symbol_of(reason) {
            let equations: Vec<Term> = self
                .kernel
                .assumptions()
                .filter(|&sentence| defines(&self.kernel.terms, sentence, symbol))
                .collect();
            equations.into_iter().for_each(|sentence| reasons.add_sentence(&mut self.kernel.terms, sentence));
        } else if reason.as_term().is_none() {
            return fail(
                "a justification is a sentence, a method, a function symbol or a list of those, but this is {0:kind}",
                [reason],
            );
        }
        Ok(())
    }

    fn cite_sentence(&mut self, sentence: Term, adapt: Value, reasons: &mut Reasons) -> Outcome<()> {
        let adapted = if adapt == Value::UNIT {
            None
        } else {
            self.attempt(|runtime| runtime.call(adapt, &[sentence.into()]))?
        };
        let mut is_found = false;
        for candidate in adapted.and_then(Value::as_term).into_iter().chain([sentence]) {
            let theorem = match self.kernel.holds(candidate) {
                true => Some(candidate),
                false if is_found => None,
                false => Prover { runtime: self, reasons: &Reasons::default() }.goal(candidate, 0)?,
            };
            if let Some(theorem) = theorem.filter(|theorem| !reasons.sentences.contains(theorem)) {
                reasons.add_sentence(&mut self.kernel.terms, theorem);
            }
            is_found |= theorem.is_some();
        }
        reasons.missing = reasons.missing.or((!is_found).then_some(sentence));
        Ok(())
    }
}
