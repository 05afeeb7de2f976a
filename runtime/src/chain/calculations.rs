//! Facts about the literals in a step, such as `(1 + 2 = 3)`, which it may use without citing them.

use super::clauses::Reasons;
use super::prover::Prover;
use crate::logic::{Symbol, Term, Terms, View};

/// How many parts of a step, nearest the top, are looked at.
const SEARCHED: usize = 1000;

fn parts(terms: &Terms, ends: [Term; 2]) -> impl Iterator<Item = Term> {
    let mut pending = std::collections::VecDeque::from(ends);
    let next = move || pending.pop_front().inspect(|&part| pending.extend(terms.stored_arguments(part)));
    std::iter::from_fn(next).take(SEARCHED)
}

impl Prover<'_> {
    /// A lemma that gives the truth of a comparison or the value of a sum, if literals are all that it has.
    fn calculation(&mut self, part: Term) -> Option<Term> {
        let fact = match self.terms().decided(part) {
            Some(true) => part,
            Some(false) => self.runtime.negation(part).ok()?,
            None => {
                let value = self.terms().calculated(part)?;
                let numeral =
                    Some(self.terms_mut().integer(value.into())).filter(|&numeral| numeral != part)?;
                self.terms_mut().apply(Symbol::EQUALS, &[part, numeral]).ok()?
            }
        };
        self.runtime.keep(|kernel| kernel.calculate(fact)).ok()
    }

    pub(super) fn with_calculations(&mut self, ends: [Term; 2]) -> Option<Reasons> {
        let parts: Vec<Term> = parts(self.terms(), ends).collect();
        let facts: Vec<Term> = parts.into_iter().filter_map(|part| self.calculation(part)).collect();
        (!facts.is_empty()).then(|| {
            let mut reasons = self.reasons.clone();
            facts.into_iter().for_each(|fact| reasons.add_sentence(self.terms_mut(), fact));
            reasons
        })
    }

    /// Whether a step applies a built-in operator to two numerals in a way that the kernel does not calculate.
    pub(super) fn has_unsupported_calculation(&self, ends: [Term; 2]) -> bool {
        let terms = self.terms();
        let is_numeral = |&term: &Term| matches!(terms.view(term), View::Integer | View::Real(_));
        parts(terms, ends).any(|part| {
            matches!(terms.view(part), View::Symbol(symbol) if symbol.is_numeric() || symbol == Symbol::EQUALS)
                && matches!(terms.stored_arguments(part), operands @ [_, _] if operands.iter().all(is_numeral))
                && terms.decided(part).is_none()
                && terms.calculated(part).is_none()
        })
    }
}
