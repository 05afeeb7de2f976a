//! The output of a run: what the program prints, and the transcript around it.

use std::io::Write;

use crate::Runtime;
use crate::failure::Failure;
use crate::fault::{CLOSED_OUTPUT, Fault, Outcome};
use crate::logic::Term;
use crate::print::Style;
use crate::program::Step;
use crate::value::Value;

impl Runtime {
    /// Writes out what is still buffered.
    pub fn flush(&mut self) -> Result<(), Failure> {
        let result = self.output.flush();
        self.written(result).map_err(|fault| self.failure(&fault))
    }

    fn written(&mut self, result: std::io::Result<()>) -> Outcome<()> {
        result.map_err(|error| match error.kind() {
            std::io::ErrorKind::BrokenPipe => Fault::new(CLOSED_OUTPUT, []).fatal(),
            _ => self.fault_saying(&format!("cannot write the output: {error}")).fatal(),
        })
    }

    pub(crate) fn write(&mut self, text: &str) -> Outcome<()> {
        if self.replay.is_muted {
            return Ok(());
        }
        let mut result = self.output.write_all(text.as_bytes());
        if self.settings.flush_eagerly {
            result = result.and_then(|()| self.output.flush());
        }
        self.written(result)
    }

    /// Adds a paragraph to the transcript.
    pub(crate) fn say(&mut self, step: &Step, paragraph: impl FnOnce(&Runtime) -> String) -> Outcome<()> {
        if step.is_silent
            || self.settings.quiet
            || self.replay.is_muted
            || self.namespace.is_on("silent-mode")
        {
            return Ok(());
        }
        self.write(&format!("\n{}\n", paragraph(self)))
    }
}

impl Runtime {
    pub(crate) fn labelled(&self, label: &str, term: Term) -> String {
        format!("{label}: {}", self.show_term(term, Style::Full, label.len() + 2))
    }

    /// What the transcript says of the value of a top-level expression.
    pub(crate) fn announcement(&self, value: Value) -> String {
        let kind = self.kind_name(value);
        let style = if kind == "Substitution" { Style::Full } else { Style::Brief };
        value
            .as_term()
            .map_or_else(|| format!("{kind}: {}", self.show(value, style)), |term| self.labelled(kind, term))
    }
}
