//! Evaluates the few phrases whose values a directive needs before the program runs.

use super::Resolver;
use crate::tree::{Kind, Literal, Phrase};

impl Resolver {
    /// The value of a phrase made only of literals, integer arithmetic and `join`.
    pub(super) fn constant(&self, phrase: &Phrase) -> Option<Literal> {
        let (name, operands) = match &phrase.kind {
            Kind::Literal(literal) => return Some(literal.clone()),
            Kind::Apply(head, operands) if let Kind::Builtin(id) = head.kind => {
                (self.builtins[id.0 as usize].name, operands)
            }
            _ => return None,
        };
        let integer = |operand| match self.constant(operand)? {
            Literal::Integer(digits) => digits.parse::<i64>().ok(),
            _ => None,
        };
        let number = match (name, &operands[..]) {
            ("plus", [a, b]) => integer(a)?.checked_add(integer(b)?)?,
            ("minus", [a, b]) => integer(a)?.checked_sub(integer(b)?)?,
            ("times", [a, b]) => integer(a)?.checked_mul(integer(b)?)?,
            ("join", _) => {
                let text = |operand| {
                    if let Literal::String(text) = self.constant(operand)? {
                        Some(text.to_string())
                    } else {
                        None
                    }
                };
                return Some(Literal::String(operands.iter().map(text).collect::<Option<String>>()?.into()));
            }
            _ => return None,
        };
        Some(Literal::Integer(number.to_string().into()))
    }
}
