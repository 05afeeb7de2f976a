//! The declarations of a certificate, in Athena.

use super::plain_proof::{Printer, line};
use std::io::{self, Write};

impl<'a, W: Write> Printer<'a, W> {
    /// Declares the datatypes and structures since the last `complete`, each with the others that it refers to.
    pub(super) fn datatypes(&mut self, end: usize) -> io::Result<()> {
        let start =
            self.lines[..end].iter().rposition(|words| words.first() == Some(&"complete")).unwrap_or(0);
        let (mut group, mut last_needed) = (Vec::new(), 0);
        for number in start..end {
            let [keyword @ ("structure" | "datatype" | "covariant-datatype"), _, arity] =
                self.lines[number][..]
            else {
                continue;
            };
            let (family, mut constructors) = (number.to_string(), Vec::new());
            for (symbol, words) in self.lines.iter().enumerate().take(end).skip(number) {
                let ["constructor", _, result, fields @ ..] = &words[..] else { continue };
                if self.words(result).get(1).and_then(|word| line(word)) == Some(number) {
                    let (name, mut parts) = (self.name(&symbol.to_string()), Vec::new());
                    fields.iter().for_each(|field| self.parts(field, &mut parts));
                    let families = parts
                        .iter()
                        .filter_map(|part| if let ["sort", family, ..] = part { line(family) } else { None });
                    last_needed = families
                        .filter(|&family| self.lines[family][0] != "domain")
                        .fold(last_needed, usize::max);
                    constructors.push(if fields.is_empty() {
                        name
                    } else {
                        format!("({name} {})", self.sorts(fields, ""))
                    });
                }
            }
            group.push(format!("{} := {}", self.profile(&family, arity), constructors.join(" | ")));
            if last_needed <= number {
                let keyword = if keyword == "structure" { "structures" } else { "datatypes" };
                writeln!(self.output, "{keyword} {}", std::mem::take(&mut group).join(" && "))?;
            }
        }
        Ok(())
    }

    pub(super) fn profile(&self, family: &str, arity: &str) -> String {
        let parameters: String =
            (0..line(arity).unwrap_or(0).min(1 << 12)).map(|number| format!(" T{number}")).collect();
        if parameters.is_empty() { self.name(family) } else { format!("({}{parameters})", self.name(family)) }
    }

    /// Declares the functions and subsorts that have been waiting, for the datatypes among them, from this line back.
    pub(super) fn declarations(&mut self, end: usize) -> io::Result<()> {
        let is_declaration = |words: &Vec<&str>| {
            let kinds = ["function", "constructor", "subsort", "sort", "sort-variable", "domain", "complete"];
            words.first().is_none_or(|word| {
                kinds.contains(word)
                    || word.ends_with("datatype")
                    || *word == "structure"
                    || word.starts_with('#')
            })
        };
        if is_declaration(&self.lines[end]) {
            return Ok(());
        }
        let start = self.lines[..end].iter().rposition(|words| !is_declaration(words)).unwrap_or(0);
        for number in start..end {
            let text = match self.lines[number][..] {
                ["function", _, result, ref arguments @ ..] => {
                    let parameters = self.variables(&[&[result], arguments].concat());
                    let parameters: Vec<String> =
                        parameters.iter().map(|number| format!("T{number}")).collect();
                    let parameters = if parameters.is_empty() {
                        String::new()
                    } else {
                        format!("({}) ", parameters.join(", "))
                    };
                    let (name, arguments) = (self.name(&number.to_string()), self.sorts(arguments, ""));
                    format!("declare {name}: {parameters}[{arguments}] -> {}", self.sort(result, ""))
                }
                ["subsort", lower, upper] => format!("subsort {} {}", self.name(lower), self.name(upper)),
                _ => continue,
            };
            writeln!(self.output, "{text}")?;
        }
        Ok(())
    }
}
