//! The names, sorts and terms of a certificate, in Athena.
//!
//! Each declared name gets the number of its line, so that it meets none of the prelude's, and no other of its own.

use super::plain_proof::{Printer, line};
use std::io::{self, Write};

/// Sharing is lost, so a short certificate can stand for a proof that no disk could hold.
const LONGEST_SENTENCE: usize = 1 << 26;

/// Keeps the characters that are at home in any identifier.
fn plain(name: &str) -> String {
    let name: String = name.chars().filter(|c| c.is_ascii_alphanumeric() || "-+*/<>=".contains(*c)).collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("op{name}") }
}

/// Different from every bound variable's and, as the spelling can be undone, from every other free one's.
fn variable_name(name: &str) -> String {
    let spelt = name
        .chars()
        .map(|c| if c.is_ascii_alphanumeric() { c.to_string() } else { format!("_{:x}_", c as u32) });
    let name: String = spelt.collect();
    if name.starts_with(['b', 'v']) { format!("{name}_") } else { name }
}

impl<'a, W: Write> Printer<'a, W> {
    /// The name of a declared sort or symbol.
    pub(super) fn name(&self, reference: &str) -> String {
        line(reference).map_or_else(
            || reference.to_owned(),
            |number| format!("{}_{number}", plain(self.lines[number][1])),
        )
    }

    /// A sort variable is written after `mark`.
    pub(super) fn sort(&self, reference: &str, mark: &str) -> String {
        match *self.words(reference) {
            ["sort-variable", number] => format!("{mark}T{number}"),
            ["sort", family] => self.name(family),
            ["sort", family, ref arguments @ ..] => {
                format!("({} {})", self.name(family), self.sorts(arguments, mark))
            }
            _ => reference.to_owned(),
        }
    }

    pub(super) fn sorts(&self, references: &[&str], mark: &str) -> String {
        references.iter().map(|sort| self.sort(sort, mark)).collect::<Vec<_>>().join(" ")
    }

    /// Adds the words of a sort, and of the sorts in it.
    pub(super) fn parts<'s>(&'s self, sort: &str, found: &mut Vec<&'s [&'a str]>) {
        found.push(self.words(sort));
        if let ["sort", _, arguments @ ..] = self.words(sort) {
            arguments.iter().for_each(|argument| self.parts(argument, found));
        }
    }

    /// The numbers of the variables in some sorts, in order.
    pub(super) fn variables(&self, sorts: &[&str]) -> Vec<usize> {
        let mut parts = Vec::new();
        sorts.iter().for_each(|sort| self.parts(sort, &mut parts));
        let numbers = parts
            .iter()
            .filter_map(|part| if let ["sort-variable", number] = part { line(number) } else { None });
        numbers.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// A sort, with the nth of `values` for the variable numbered n.
    fn instance(&self, sort: &str, values: &[&str]) -> String {
        match *self.words(sort) {
            ["sort-variable", number] => self.sort(values[line(number).unwrap_or(0)], "'"),
            ["sort", family, ref arguments @ ..] if !arguments.is_empty() => {
                let arguments: Vec<String> =
                    arguments.iter().map(|sort| self.instance(sort, values)).collect();
                format!("({} {})", self.name(family), arguments.join(" "))
            }
            _ => self.sort(sort, "'"),
        }
    }

    pub(super) fn put_term(&self, reference: &str, depth: usize, text: &mut String) {
        if text.len() > LONGEST_SENTENCE {
            return;
        }
        let mut annotation = String::new();
        let (root, arguments, depth) = match *self.words(reference) {
            ["variable", name, sort] => {
                // A step may be about a picked variable at a more general sort than its scope has settled on.
                let is_open = |sort| !self.variables(&[sort]).is_empty();
                let picked = self.picked.iter().rfind(|(term, _)| match *self.words(term) {
                    [_, other, at] => other == name && (at == sort || is_open(at) || is_open(sort)),
                    _ => false,
                });
                let free = || format!("?{}:{}", variable_name(name), self.sort(sort, "'"));
                return text.push_str(&picked.map_or_else(free, |(_, name)| name.clone()));
            }
            ["bound", index, sort] => {
                return text.push_str(&format!(
                    "?b{}:{}",
                    depth - line(index).unwrap_or(0),
                    self.sort(sort, "'")
                ));
            }
            ["literal", literal] => return text.push_str(literal),
            ["apply", operator, ref arguments @ ..] => {
                let [_, symbol, values @ ..] = self.words(operator) else { return };
                if let [_, _, result, fields @ ..] = self.words(symbol)
                    && self
                        .variables(&[result])
                        .iter()
                        .any(|variable| !self.variables(fields).contains(variable))
                {
                    // Only a name can be given a sort.
                    text.push_str(if arguments.is_empty() { "" } else { "let {term := " });
                    let ending = if arguments.is_empty() { "" } else { "} term" };
                    annotation = format!("{ending}:{}", self.instance(result, values));
                }
                (self.name(symbol), arguments, depth)
            }
            [quantifier @ ("forall" | "exists" | "exists-unique"), sort, ref body @ ..] => {
                (format!("{quantifier} ?b{}:{}", depth + 1, self.sort(sort, "'")), body, depth + 1)
            }
            [connective, ref parts @ ..] => (connective.to_owned(), parts, depth),
            [] => return,
        };
        text.extend((!arguments.is_empty()).then_some('('));
        text.push_str(&root);
        for argument in arguments {
            text.push(' ');
            self.put_term(argument, depth, text);
        }
        text.extend((!arguments.is_empty()).then_some(')'));
        text.push_str(&annotation);
    }

    pub(super) fn term(&self, reference: &str) -> io::Result<String> {
        let mut text = String::new();
        self.put_term(reference, 0, &mut text);
        if text.len() > LONGEST_SENTENCE {
            Err(io::Error::other("a sentence is too long to write out"))
        } else {
            Ok(text)
        }
    }
}
