//! The text of values of every kind.

use std::fmt::Write;

use super::Printer;
use crate::Runtime;
use crate::abi::kind;
use crate::logic::Term;
use crate::objects::Object;
use crate::value::Value;

impl Printer<'_> {
    fn char(&mut self, c: char) {
        _ = match c {
            ' ' => write!(self.text, "`\\blank"),
            '\\' | '"' => write!(self.text, "`\\{c}"),
            '\x07'..='\r' => write!(self.text, "`\\{}", char::from(b"abtnvfr"[c as usize - 7])),
            _ if c.is_control() => write!(self.text, "`\\{}", u32::from(c)),
            _ => write!(self.text, "`{c}"),
        };
    }

    fn each(&mut self, runtime: &Runtime, values: impl Iterator<Item = Value>, inside: &mut Vec<Value>) {
        for (index, value) in values.enumerate() {
            if self.text.len() > self.limit {
                return;
            }
            self.text.extend((index > 0).then_some(' '));
            self.value(runtime, value, inside);
        }
    }

    /// `inside` has the vectors and tables that are being printed, any of which may contain itself.
    pub(super) fn value(&mut self, runtime: &Runtime, value: Value, inside: &mut Vec<Value>) {
        if let Some(term) = value.as_term() {
            let stands_alone =
                !self.is_flat && !self.terms.arguments(term).is_empty() && runtime.number(value).is_err();
            self.text.extend(stands_alone.then_some('\n'));
            self.term(term, 0);
            return self.text.extend(stands_alone.then_some('\n'));
        }
        if let Some(text) = value.as_text().filter(|text| self.is_flat && !text.is_empty()) {
            return self.put(format_args!("{text:?}"));
        }
        if value.is_list() {
            self.text.push('[');
            self.each(runtime, value.elements(), inside);
            return self.text.push(']');
        }
        if let Some(c) = value.as_char() {
            return self.char(c);
        }
        match runtime.objects.get(value) {
            _ if inside.contains(&value) => self.text.push_str("..."),
            Some(
                object @ (Object::Vector(_) | Object::Table(_) | Object::Map(_) | Object::Substitution(_)),
            ) => {
                inside.push(value);
                self.container(runtime, object, inside);
                inside.pop();
            }
            _ if value == Value::UNIT => self.text.push_str("()"),
            _ if value.is_object(kind::CELL) => self.text.push_str("cell"),
            _ if value == Value::UNDEFINED => self.text.push_str("(its definition failed)"),
            _ => match runtime.name_of(value) {
                "" => self.text.push_str("(anonymous)"),
                name => {
                    _ = write!(
                        self.text,
                        "{name}{}",
                        if value.as_primitive().is_some() { " (primitive)" } else { "" }
                    )
                }
            },
        }
    }

    fn container(&mut self, runtime: &Runtime, object: &Object, inside: &mut Vec<Value>) {
        let (entries, [open, between, close]) = match object {
            Object::Vector(elements) => {
                self.text.push('|');
                self.each(runtime, elements.iter().map(std::cell::Cell::get), inside);
                return self.text.push('|');
            }
            Object::Substitution(pairs) => return self.substitution(pairs),
            Object::Table(table) => (runtime.in_order(table.values()), ["|[", " := ", "]|"]),
            Object::Map(map) => (runtime.in_order(map.values()), ["|{", " := ", "}|"]),
            Object::Adapted(..) | Object::Sort(_) => return,
        };
        self.text.push_str(open);
        for (index, (key, value)) in entries.into_iter().enumerate() {
            self.text.push_str(if index > 0 { ", " } else { "" });
            self.entry(runtime, key, inside);
            self.text.push_str(between);
            self.entry(runtime, value, inside);
        }
        self.text.push_str(close);
    }

    /// A key or value, which stays on its line even if it is a term with arguments.
    fn entry(&mut self, runtime: &Runtime, value: Value, inside: &mut Vec<Value>) {
        match value.as_term().filter(|&term| !self.terms.is_compound(term)) {
            Some(term) => self.inline(term),
            None => self.value(runtime, value, inside),
        }
    }

    /// Several bindings have a line each.
    fn substitution(&mut self, pairs: &[(Term, Term)]) {
        self.text.push_str(if pairs.len() > 1 && !self.is_flat { "\n{" } else { "{" });
        for (index, &(variable, term)) in pairs.iter().enumerate() {
            if index > 0 {
                self.text.push_str(if self.is_flat { ", " } else { "\n" });
            }
            self.inline(variable);
            self.text.push_str(" --> ");
            self.inline(term);
        }
        self.text.push('}');
    }
}
