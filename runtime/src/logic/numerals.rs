//! Numerals. An integer that fits a handle has no node, and any other negative number is `-` applied to a numeral.

use std::rc::Rc;

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

use super::node::{Node, Term, View, head};
use super::signature::Symbol;
use super::sorts::Sort;
use super::terms::Terms;

impl Terms {
    /// The value of an integer numeral or of its negation.
    pub fn integer_value(&self, term: Term) -> Option<BigInt> {
        let big = |term| {
            Some(self.node(term))
                .filter(|node| node.head == head::BIG)
                .map(|node| &*self.big_values[&node.payload()])
        };
        match (term.as_small(), self.view(term), self.stored_arguments(term)) {
            (Some(small), ..) => Some(small.into()),
            (_, View::Symbol(Symbol::MINUS), &[magnitude]) => big(magnitude).map(|big| -big),
            _ => big(term).cloned(),
        }
    }

    pub fn integer(&mut self, value: BigInt) -> Term {
        if let Some(small) = value.to_i64().and_then(Term::small) {
            return small;
        }
        let (sign, magnitude) = value.into_parts();
        let magnitude = Rc::new(BigInt::from(magnitude));
        self.growth += magnitude.bits() as usize / 256;
        let key = *self.big_keys.entry(magnitude.clone()).or_insert_with(|| {
            self.next_big_key += 1;
            self.big_values.insert(self.next_big_key, magnitude);
            self.next_big_key
        });
        let numeral = self.leaf(head::BIG, Sort::INT, key);
        self.signed(numeral, sign == Sign::Minus)
    }

    /// `None` unless the value is finite.
    pub fn real(&mut self, value: f64) -> Option<Term> {
        let numeral = value.is_finite().then(|| self.leaf(head::REAL, Sort::REAL, value.abs().to_bits()))?;
        Some(self.signed(numeral, value < 0.0))
    }

    fn signed(&mut self, numeral: Term, negative: bool) -> Term {
        let negated = |terms: &mut Self| {
            terms.compound(Node::head_of_symbol(Symbol::MINUS), terms.sort(numeral), &[numeral]).ok()
        };
        negative.then(|| negated(self)).flatten().unwrap_or(numeral)
    }

    /// The negation of a positive numeral, if that is a small integer.
    pub(super) fn small_negation(&self, numeral: Term) -> Option<Term> {
        let magnitude = numeral.as_small().or_else(|| self.integer_value(numeral)?.to_i64())?;
        Term::small(magnitude.checked_neg().filter(|&negated| negated < 0)?)
    }
}
