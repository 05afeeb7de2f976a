//! The text of sorts, terms and sentences.

use std::fmt::Write;

use super::Printer;
use crate::logic::{Sort, SortData, Term, View};

/// Arguments that would start further right than this go on the same line, so that output stays linear in size.
const MAX_INDENT: usize = 160;

impl Printer<'_> {
    pub(super) fn sort(&mut self, sort: Sort) {
        let terms = self.terms;
        match terms.sorts.data(sort) {
            SortData::Apply(id, arguments) if arguments.is_empty() => {
                self.text.push_str(&terms.sorts.constructor(*id).name)
            }
            SortData::Apply(id, arguments) => {
                _ = write!(self.text, "({}", terms.sorts.constructor(*id).name);
                for &argument in arguments.iter() {
                    self.text.push(' ');
                    self.sort(argument);
                }
                self.text.push(')');
            }
            _ => {
                self.variables.extend((!self.variables.contains(&sort)).then_some(sort));
                match self.variables.iter().position(|&known| known == sort).unwrap_or_default() {
                    index @ ..5 => _ = write!(self.text, "'{}", char::from(b'S' + index as u8)),
                    index => _ = write!(self.text, "'T{}", index + 1),
                }
            }
        }
    }

    fn annotate(&mut self, term: Term, wanted: bool) {
        if wanted {
            self.text.push(':');
            self.sort(self.terms.sort(term));
        }
    }

    fn space(&mut self, indent: usize, breaks: bool) {
        let breaks = breaks && !self.is_flat && indent <= MAX_INDENT;
        self.text.push(if breaks { '\n' } else { ' ' });
        self.text.extend(std::iter::repeat_n(' ', if breaks { indent } else { 0 }));
    }

    fn is_simple(&self, term: Term) -> bool {
        let sort = self.terms.sorts.data(self.terms.sort(term));
        let has_compound_sort = matches!(sort, SortData::Apply(_, inner) if !inner.is_empty());
        self.terms.arguments(term).is_empty() && !has_compound_sort
    }

    pub(super) fn term(&mut self, term: Term, indent: usize) {
        let terms = self.terms;
        if self.text.len() > self.limit {
            return;
        }
        let name = match terms.view(term) {
            View::Integer => match term.as_small() {
                Some(small) => return self.put(format_args!("{small}")),
                None => return self.put(format_args!("{}", terms.integer_value(term).unwrap_or_default())),
            },
            View::Real(real) => {
                return self.put(format_args!("{real}{}", if real.fract() == 0.0 { ".0" } else { "" }));
            }
            View::MetaId(name) => return self.put(format_args!("'{}", terms.names.text(name))),
            View::Variable(variable) => {
                _ = write!(self.text, "?{}", terms.names.text(variable.name));
                return self.annotate(term, self.shows_sorts);
            }
            View::Symbol(symbol) if terms.symbol(symbol).arguments.is_empty() => {
                self.text.push_str(&terms.symbol(symbol).name);
                return self.annotate(term, self.shows_sorts && !terms.symbol(symbol).result.is_ground());
            }
            View::Symbol(symbol) => &terms.symbol(symbol).name,
            View::Connective(connective) => connective.name(),
        };
        self.text.push('(');
        self.text.push_str(name);
        let arguments = terms.arguments(term);
        if let Some((_, variable, body)) = terms.quantification(term) {
            _ = write!(self.text, " ?{}", terms.names.text(variable.name));
            self.annotate(arguments[0], self.shows_binder_sorts);
            self.space(indent + 2, true);
            self.term(body, indent + 2);
        } else {
            let is_long = terms.is_compound(term) && arguments.len() > 2;
            let breaks = is_long || !arguments.iter().all(|&argument| self.is_simple(argument));
            let indent = indent + name.len() + 2;
            for (index, argument) in arguments.into_iter().enumerate() {
                self.space(indent, breaks && index > 0);
                self.term(argument, indent);
            }
        }
        self.text.push(')');
    }

    pub(super) fn inline(&mut self, term: Term) {
        let was_flat = std::mem::replace(&mut self.is_flat, true);
        self.term(term, 0);
        self.is_flat = was_flat;
    }
}
