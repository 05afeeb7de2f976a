//! Equality, hashing and ordering of values.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Term, View};
use crate::objects::Object;
use crate::value::Value;

/// What tables and maps compare in place of a value. It stays valid while the value is alive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Key {
    Word(u64),
    List(Rc<Vec<Key>>),
}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Key::Word(word) => word.hash(state),
            Key::List(keys) => keys.hash(state),
        }
    }
}

impl Runtime {
    #[inline]
    pub(crate) fn key(&mut self, value: Value) -> Key {
        if value.as_small().is_some() { Key::Word(value.bits()) } else { self.computed_key(value) }
    }

    fn computed_key(&mut self, value: Value) -> Key {
        match value.as_term() {
            Some(term) => Key::Word(self.kernel.terms.identity(term).bits()),
            None if value.as_cons().is_some() => {
                Key::List(Rc::new(value.elements().map(|element| self.key(element)).collect()))
            }
            None => Key::Word(self.unadapted(value).bits()),
        }
    }

    /// Sentences are equal up to the names of bound variables. Different procedures, or methods, cannot be compared.
    pub(crate) fn equal(&mut self, mut a: Value, mut b: Value) -> Outcome<bool> {
        if a == b {
            return Ok(true);
        }
        while let (Some((this, these)), Some((that, those))) = (a.as_cons(), b.as_cons()) {
            if !self.equal(this, that)? {
                return Ok(false);
            }
            (a, b) = (these, those);
        }
        if let (Some(this), Some(that)) = (a.as_term(), b.as_term()) {
            let terms = &mut self.kernel.terms;
            return Ok(terms.alike(this, that)
                || terms.alike_but_for_sharing(this, that)
                || self.are_equal_numbers(this, that));
        }
        let (a, b) = (self.unadapted(a), self.unadapted(b));
        if (self.is_procedure(a) && self.is_procedure(b)) || (self.is_method(a) && self.is_method(b)) {
            return fail("{0:kind} and {1:kind} cannot be compared for equality", [a, b]);
        }
        let entries = |runtime: &Runtime, value| match runtime.objects.get(value) {
            Some(Object::Table(table)) => runtime.in_order(table.values()),
            Some(Object::Map(map)) => runtime.in_order(map.values()),
            Some(Object::Substitution(pairs)) => {
                runtime.in_order(&pairs.iter().map(|&(x, t)| (x.into(), t.into())).collect::<Vec<_>>())
            }
            _ => Vec::new(),
        };
        let kind = self.kind_name(a);
        if a == b || !matches!(kind, "Table" | "Map" | "Substitution") || kind != self.kind_name(b) {
            return Ok(a == b);
        }
        self.check_stack()?;
        let (these, those) = (entries(self, a), entries(self, b));
        let mut same = these.len() == those.len();
        for (this, that) in these.into_iter().zip(those) {
            same = same && self.equal(this.0, that.0)? && self.equal(this.1, that.1)?;
        }
        Ok(same)
    }

    /// An integer equals the real with its value.
    fn are_equal_numbers(&self, a: Term, b: Term) -> bool {
        let terms = &self.kernel.terms;
        let sorts = [terms.sort(a), terms.sort(b)];
        sorts[0] != sorts[1]
            && sorts.contains(&crate::logic::Sort::REAL)
            && self.compare_numbers(a.into(), b.into()).is_ok_and(Ordering::is_eq)
    }

    /// Entries by key, in an order that is the same in every run.
    pub(crate) fn in_order<'a>(
        &self,
        entries: impl IntoIterator<Item = &'a (Value, Value)>,
    ) -> Vec<(Value, Value)> {
        let mut entries: Vec<_> = entries.into_iter().copied().collect();
        entries.sort_by(|a, b| self.order(a.0, b.0));
        entries
    }

    /// A total order: numbers by value, other terms and lists from left to right, and unlike values by kind.
    pub(crate) fn order(&self, a: Value, b: Value) -> Ordering {
        let in_turn = |these: &mut dyn Iterator<Item = Value>, those: &mut dyn Iterator<Item = Value>| loop {
            match (these.next(), those.next()) {
                (Some(this), Some(that)) => match self.order(this, that) {
                    Ordering::Equal => {}
                    unequal => return unequal,
                },
                (this, that) => return this.is_some().cmp(&that.is_some()),
            }
        };
        let terms = &self.kernel.terms;
        let root = |value: Value| match value.as_term().map(|term| terms.view(term)) {
            _ if self.number(value).is_ok() => (0, "".into()),
            Some(View::Variable(variable)) => (1, terms.names.text(variable.name)),
            Some(View::MetaId(name)) => (2, terms.names.text(name)),
            Some(View::Symbol(symbol)) => (3, terms.symbol(symbol).name.as_str().into()),
            Some(View::Connective(connective)) => (4, connective.name().into()),
            _ if value.is_list() => (5, "".into()),
            _ => (6, format!("{} {}", self.kind_name(value), self.name_of(value)).into()),
        };
        if a == b {
            return Ordering::Equal;
        }
        let (this_root, that_root): ((u8, Rc<str>), _) = (root(a), root(b));
        this_root.cmp(&that_root).then_with(|| match (a.as_term(), b.as_term()) {
            _ if this_root.0 == 0 => self.compare_numbers(a, b).unwrap_or(Ordering::Equal),
            (Some(this), Some(that)) => {
                let arguments = |term| terms.arguments(term).into_iter().map(Value::from);
                in_turn(&mut arguments(this), &mut arguments(that))
            }
            _ if a.is_list() => in_turn(&mut a.elements(), &mut b.elements()),
            _ => a.bits().cmp(&b.bits()),
        })
    }
}
