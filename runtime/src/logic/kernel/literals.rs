//! What is true of literals: the arithmetic and order of integers, and that meta-identifiers differ.

use num_traits::ToPrimitive;

use super::Kernel;
use crate::logic::certificate::Rule;
use crate::logic::node::{Connective, Term, View};
use crate::logic::signature::Symbol;
use crate::logic::terms::Terms;
use crate::logic::{Checked, refuse};

/// How many numerals and operators one side of a comparison may have.
const LARGEST: usize = 1000;

impl Terms {
    /// The value of a term made of integer numerals and `+ - *`, if every part of it fits in 128 bits.
    pub fn calculated(&self, term: Term) -> Option<i128> {
        self.calculated_within(term, &mut { LARGEST })
    }

    fn calculated_within(&self, term: Term, budget: &mut usize) -> Option<i128> {
        *budget = budget.checked_sub(1)?;
        let symbol = match self.view(term) {
            View::Integer => return self.integer_value(term)?.to_i128(),
            View::Symbol(symbol @ (Symbol::PLUS | Symbol::MINUS | Symbol::TIMES)) => symbol,
            _ => return None,
        };
        let (left, right) = match *self.arguments(term) {
            [only] => (0, self.calculated_within(only, budget)?),
            [left, right] => (self.calculated_within(left, budget)?, self.calculated_within(right, budget)?),
            _ => return None,
        };
        match symbol {
            Symbol::PLUS => left.checked_add(right),
            Symbol::MINUS => left.checked_sub(right),
            _ => left.checked_mul(right),
        }
    }

    /// Whether a comparison of two such terms, or an equation between two meta-identifiers, is true.
    pub fn decided(&self, atom: Term) -> Option<bool> {
        let (View::Symbol(relation), &[left, right]) = (self.view(atom), self.stored_arguments(atom)) else {
            return None;
        };
        if let (View::MetaId(this), View::MetaId(that)) = (self.view(left), self.view(right)) {
            return (relation == Symbol::EQUALS).then_some(this == that);
        }
        let holds = match relation {
            Symbol::EQUALS => i128::eq,
            Symbol::LESS => i128::lt,
            Symbol::GREATER => i128::gt,
            Symbol::AT_MOST => i128::le,
            Symbol::AT_LEAST => i128::ge,
            _ => return None,
        };
        Some(holds(&self.calculated(left)?, &self.calculated(right)?))
    }
}

impl Kernel {
    /// Concludes a true comparison of literals, or the negation of a false one.
    pub fn calculate(&mut self, goal: Term) -> Checked<Term> {
        let denied = self.terms.parts(goal, Connective::Not).map(|[denied]| denied);
        match self.terms.decided(denied.unwrap_or(goal)) {
            Some(truth) if truth == denied.is_none() => Ok(self.accept_outright(Rule::Calculate, goal, &[])),
            Some(_) => refuse("{0} is false", [goal]),
            None => refuse(
                "{0} does not compare two meta-identifiers, or two sums and products of integers below 2^127",
                [goal],
            ),
        }
    }
}
