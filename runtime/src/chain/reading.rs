//! Reads the list that `chain` is given as steps.

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Connective, Symbol, Term};
use crate::objects::Object;
use crate::value::Value;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Marker {
    Equals,
    Implies,
    ImpliedBy,
    Equivalent,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    /// Counting from 1.
    pub number: usize,
    pub marker: Marker,
    pub from: Term,
    pub to: Term,
    /// What the chain gives as reasons, if anything.
    pub justification: Option<Value>,
}

impl Runtime {
    fn marker(&self, value: Value) -> Option<Marker> {
        match (value.as_connective(), self.symbol_of(value)) {
            (Some(Connective::If), _) => Some(Marker::Implies),
            (Some(Connective::Iff), _) => Some(Marker::Equivalent),
            (_, Some(Symbol::EQUALS)) => Some(Marker::Equals),
            (_, Some(symbol)) => matches!(&*self.kernel.terms.symbol(symbol).name, "-->" | "<--" | "<-->")
                .then_some(Marker::Equals),
            _ if self.name_of(value) == "<==" => Some(Marker::ImpliedBy),
            // `=` may have been overloaded, and then it is the meaning that is tried last.
            _ => match self.objects.get(value) {
                Some(&Object::Adapted(_, _, other)) if !other.is_list() => self.marker(other),
                _ => None,
            },
        }
    }

    pub(super) fn is_chain(&self, list: Value) -> bool {
        list.elements().nth(1).is_some_and(|second| self.marker(second).is_some())
            && list.elements().count() >= 3
    }

    pub(super) fn steps(&self, chain: Value) -> Outcome<Vec<Step>> {
        let link = |value: Option<Value>| match value {
            Some(value) => value
                .as_term()
                .map_or_else(|| fail("a chain links terms or sentences, but this has {0:kind}", [value]), Ok),
            None => fail("the chain ends where a term or sentence should come", []),
        };
        let mut parts = chain.list()?.peekable();
        let (mut from, mut steps) = (link(parts.next())?, Vec::new());
        while let Some(value) = parts.next() {
            let Some(marker) = self.marker(value) else {
                return fail(
                    "expected one of = --> <-- ==> <== <==> after {0}, but got {1:kind}",
                    [from.into(), value],
                );
            };
            let to = link(parts.next())?;
            let justification = parts.next_if(|&next| self.marker(next).is_none());
            steps.push(Step { number: steps.len() + 1, marker, from, to, justification });
            from = to;
        }
        if steps.is_empty() { fail("a chain needs at least one step", []) } else { Ok(steps) }
    }
}
