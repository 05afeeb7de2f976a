//! Reads the arguments of primitives, and fails on one of the wrong kind.

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Arguments, Sort, Symbol, Term, Variable, View};
use crate::objects::Object;
use crate::value::Value;

impl Value {
    #[inline]
    pub(crate) fn term(self) -> Outcome<Term> {
        self.as_term().map_or_else(|| fail("expected a term or a sentence, but got {0:kind}", [self]), Ok)
    }

    #[inline]
    pub(crate) fn list(self) -> Outcome<impl Iterator<Item = Value> + Clone> {
        if self.is_list() { Ok(self.elements()) } else { fail("expected a list, but got {0:kind}", [self]) }
    }

    pub(crate) fn terms(self) -> Outcome<Arguments> {
        self.list()?.map(Value::term).collect()
    }

    pub(crate) fn text(self) -> Outcome<String> {
        self.as_text().map_or_else(|| fail("expected a string, but got {0:kind}", [self]), Ok)
    }

    #[inline]
    pub(crate) fn count(self) -> Outcome<usize> {
        let count = self.as_small().and_then(|small| usize::try_from(small).ok());
        count.map_or_else(|| fail("expected an integer that is not negative, but got {0:kind}", [self]), Ok)
    }
}

impl Runtime {
    pub(crate) fn symbol(&self, value: Value) -> Outcome<Symbol> {
        self.symbol_of(value)
            .map_or_else(|| fail("expected a function symbol, but got {0:kind}", [value]), Ok)
    }

    pub(crate) fn variable(&self, value: Value) -> Outcome<Variable> {
        let variable = value.as_term().and_then(|term| self.kernel.terms.as_variable(term));
        variable.map_or_else(|| fail("expected a variable, but got {0:kind}", [value]), Ok)
    }

    /// The name of a meta-identifier.
    pub(super) fn keyword(&self, value: Value) -> Option<std::rc::Rc<str>> {
        let View::MetaId(name) = self.kernel.terms.view(value.as_term()?) else { return None };
        Some(self.kernel.terms.names.text(name))
    }

    /// The sort of an annotation, or the one that a computed string spells.
    pub(super) fn annotation(&mut self, value: Value) -> Outcome<Sort> {
        if let Some(&Object::Sort(sort)) = self.objects.get(value) {
            Ok(sort)
        } else {
            self.parse_sort(value)
        }
    }
}

/// The sentences in a list, or in lists of lists.
pub(super) fn gather(premises: Value, found: &mut Vec<Term>) -> Outcome<()> {
    if premises.is_list() {
        return premises.elements().try_for_each(|premise| gather(premise, found));
    }
    premises.term().map(|premise| found.push(premise))
}
