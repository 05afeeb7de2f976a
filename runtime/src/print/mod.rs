//! Values as text, laid out as Athena's transcript has them.

mod terms;
mod values;

use std::fmt::Write;

use crate::Runtime;
use crate::abi::kind;
use crate::logic::{Sort, Term, Terms};
use crate::objects::Object;
use crate::value::Value;

/// A message shows no more of a value than this many bytes.
const MAX_QUOTED: usize = 2000;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// With the sort of every variable, unless a flag says otherwise.
    Full,
    /// With sorts only at quantifiers.
    Brief,
    /// As `Brief`, on one line.
    Flat,
}

struct Printer<'a> {
    terms: &'a Terms,
    text: String,
    limit: usize,
    shows_sorts: bool,
    shows_binder_sorts: bool,
    is_flat: bool,
    /// The sort variables met so far, in the order that names them.
    variables: Vec<Sort>,
}

impl<'a> Printer<'a> {
    fn new(runtime: &'a Runtime, style: Style, limit: usize) -> Self {
        Printer {
            terms: &runtime.kernel.terms,
            text: String::new(),
            limit,
            shows_sorts: style == Style::Full && !runtime.namespace.is_off("print-var-sorts"),
            shows_binder_sorts: !runtime.namespace.is_off("print-qvar-sorts"),
            is_flat: style == Style::Flat,
            variables: Vec::new(),
        }
    }

    fn put(&mut self, text: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        _ = self.text.write_fmt(text);
    }
}

impl Runtime {
    /// The text of a term that starts at this column.
    pub(crate) fn show_term(&self, term: Term, style: Style, indent: usize) -> String {
        let mut printer = Printer::new(self, style, self.collector.memory_limit / 4);
        printer.term(term, indent);
        printer.text
    }

    pub(crate) fn show_sort(&self, sort: Sort) -> String {
        let mut printer = Printer::new(self, Style::Full, usize::MAX);
        printer.sort(sort);
        printer.text
    }

    /// The texts of sorts that share their variables.
    pub(crate) fn show_sorts(&self, sorts: &[Sort]) -> Vec<String> {
        let mut printer = Printer::new(self, Style::Full, usize::MAX);
        sorts.iter().map(|&sort| (printer.sort(sort), std::mem::take(&mut printer.text)).1).collect()
    }

    pub(crate) fn show(&self, value: Value, style: Style) -> String {
        let mut printer = Printer::new(self, style, self.collector.memory_limit / 4);
        printer.value(self, value, &mut Vec::new());
        printer.text
    }

    /// A value for a message: on one line if it is short, and cut off if it is very long.
    pub(crate) fn quote(&self, value: Value) -> String {
        let mut printer = Printer::new(self, Style::Flat, MAX_QUOTED);
        printer.value(self, value, &mut Vec::new());
        if let Some(term) = value.as_term().filter(|_| printer.text.len() > 72) {
            printer = Printer::new(self, Style::Brief, MAX_QUOTED);
            printer.term(term, 0);
        }
        if printer.text.len() > MAX_QUOTED {
            printer.text.truncate(printer.text.floor_char_boundary(MAX_QUOTED));
            printer.text.push_str(" ...");
        }
        printer.text
    }

    pub(crate) fn kind_name(&self, value: Value) -> &'static str {
        match (value.as_term(), value.as_connective(), self.objects.get(value)) {
            (Some(term), ..) if self.kernel.terms.is_compound(term) => "Sentence",
            (Some(_), ..) => "Term",
            (_, Some(connective), _) if connective.is_quantifier() => "Quantifier",
            (_, Some(_), _) => "Sentential constructor",
            (.., Some(Object::Vector(_))) => "Vector",
            (.., Some(Object::Table(_))) => "Table",
            (.., Some(Object::Map(_))) => "Map",
            (.., Some(Object::Substitution(_))) => "Substitution",
            _ if value.is_list() => "List",
            _ if value == Value::UNIT => "Unit",
            _ if value.as_char().is_some() => "Character",
            _ if value.as_symbol().is_some() => "Symbol",
            _ if value.is_object(kind::CELL) => "Cell",
            _ if self.is_method(value) => "Method",
            _ if self.is_procedure(value) => "Procedure",
            _ => "Value",
        }
    }

    /// The name of a procedure, method, symbol or connective. It is empty for anything else.
    pub(crate) fn name_of(&self, value: Value) -> &str {
        match (value.as_primitive(), value.as_connective(), value.as_symbol(), self.objects.get(value)) {
            (Some(primitive), ..) => primitive.name,
            (_, Some(connective), ..) => connective.name(),
            (_, _, Some(symbol), _) => &self.kernel.terms.symbol(symbol).name,
            (.., Some(Object::Adapted(_, adapted, _))) => self.name_of(*adapted),
            _ if value.is_object(kind::PROCEDURE) || value.is_object(kind::METHOD) => self.linker.name(value),
            _ => "",
        }
    }
}
