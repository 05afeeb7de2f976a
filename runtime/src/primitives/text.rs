//! Characters, strings, printing and files.

use std::cmp::Ordering;

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::print::Style;
use crate::value::Value;

fn character(value: Value) -> Outcome<char> {
    value.as_char().map_or_else(|| fail("expected a character, but got {0:kind}", [value]), Ok)
}

impl Runtime {
    /// `'less`, `'equal` or `'greater`.
    fn ordering(&mut self, ordering: Ordering) -> Value {
        self.meta_id(["less", "equal", "greater"][(ordering as i8 + 1) as usize])
    }

    fn file_result<T>(&mut self, path: &str, result: std::io::Result<T>) -> Outcome<T> {
        result.map_err(|error| self.fault_saying(&format!("{path}: {error}")))
    }
}

primitives! {
    /// Writes values with spaces between them, and strings without their quotes.
    "print": "[Dyn ...] -> Unit" (runtime, ..values) {
        let pieces: Vec<String> = values
            .iter()
            .map(|&value| value.as_text().unwrap_or_else(|| runtime.show(value, Style::Brief)))
            .collect();
        runtime.write(&pieces.join(" "))?
    }
    /// Writes a string as it is, and any other value as the transcript would report it.
    "write": "['a] -> Unit" (runtime, value) {
        let text = value.as_text().unwrap_or_else(|| format!("\n{}\n", runtime.announcement(value)));
        runtime.write(&text)?
    }
    /// The text of a value.
    "val->string": "['a] -> String" (runtime, value) {
        let text = value.as_term().map_or_else(
            || runtime.show(value, Style::Brief),
            |term| runtime.show_term(term, Style::Full, 0),
        );
        runtime.heap.text(&text)
    }
    /// The character with a code.
    "char": "[Number] -> Char" (_runtime, code) {
        let c = u32::try_from(code.count()?).ok().and_then(char::from_u32);
        c.map_or_else(|| fail("no character has the code {0}", [code]), Ok)?
    }
    /// The code of a character.
    "char-ord": "[Char] -> Number" (_runtime, c) { character(c)? as usize }
    /// Whether a character leaves a mark.
    "printable?": "[Char] -> Sentence" (_runtime, c) {
        character(c).map(|c| !c.is_control() && !c.is_whitespace())?
    }
    /// `'less`, `'equal` or `'greater`, by an order on all values.
    "compare": "['a 'a] -> (Term Ide)" (runtime, a, b) { runtime.ordering(runtime.order(a, b)) }
    /// The arguments that the program was given on the command line.
    "program-arguments": "[] -> (List String)" (runtime) {
        let arguments: Vec<Value> =
            runtime.arguments.iter().map(|argument| runtime.heap.text(argument)).collect();
        runtime.heap.list(arguments)
    }
    /// The contents of a file.
    "read-file": "[String] -> String" (runtime, path) {
        runtime.require_outside_world()?;
        let path = path.text()?;
        let bytes = runtime.file_result(&path, std::fs::read(&path))?;
        runtime.heap.text(&String::from_utf8_lossy(&bytes))
    }
    /// Appends a string to a file, which it creates if need be.
    "write-file": "[String String] -> Unit" (runtime, path, contents) {
        runtime.require_outside_world()?;
        let (path, contents) = (path.text()?, contents.text()?);
        let file = std::fs::OpenOptions::new().append(true).create(true).open(&path);
        runtime.file_result(
            &path,
            file.and_then(|mut file| std::io::Write::write_all(&mut file, contents.as_bytes())),
        )?
    }
}
