//! Writes diagnostics to the standard error, for people or as JSON.

use std::collections::HashMap;
use std::rc::Rc;

use ariadne::{Color, Config, IndexType, Label, Report, ReportKind, Source};
use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::source::{FileId, Sources, Span};
use serde_json::json;

use crate::arguments::Format;
use crate::terminal::{has_colour, say};

/// A line longer than this is not shown, only its position.
const MAX_LINE: usize = 500;

pub struct Reporter {
    sources: Sources,
    format: Format,
    has_colour: bool,
    indexed: HashMap<FileId, Source<Rc<str>>>,
}

impl ariadne::Cache<FileId> for Reporter {
    type Storage = Rc<str>;

    fn fetch(&mut self, id: &FileId) -> Result<&Source<Rc<str>>, impl std::fmt::Debug> {
        Ok::<_, ()>(
            &*self.indexed.entry(*id).or_insert_with(|| Source::from(self.sources.file(*id).text.clone())),
        )
    }

    fn display<'a>(&self, id: &'a FileId) -> Option<impl std::fmt::Display + 'a> {
        Some(self.sources.file(*id).path.display().to_string())
    }
}

impl Reporter {
    pub fn new(sources: Sources, format: Format) -> Self {
        Reporter { sources, format, has_colour: has_colour(), indexed: HashMap::new() }
    }

    /// Takes in the files that are new since the reporter was made.
    pub fn catch_up(&mut self, sources: &Sources) {
        for file in sources.files().iter().skip(self.sources.files().len()) {
            self.sources.add(file.clone());
        }
    }

    /// Reports diagnostics, the errors last so that they stay in view, and for people no more than can be read.
    pub fn report_all(&mut self, diagnostics: &[Diagnostic]) {
        for (is_error, noun, most) in [(false, "warnings", 20), (true, "errors", 100)] {
            let mut alike = diagnostics.iter().filter(|diagnostic| diagnostic.is_error() == is_error);
            alike
                .by_ref()
                .take(if self.format == Format::Json { usize::MAX } else { most })
                .for_each(|diagnostic| self.report(diagnostic));
            if let left @ 1.. = alike.count() {
                say(&format!("... and {left} more {noun}; --message-format json lists them all"));
            }
        }
    }

    pub fn report(&mut self, diagnostic: &Diagnostic) {
        let text = match self.format {
            Format::Json => self.json(diagnostic).to_string(),
            Format::Human => self.with_excerpts(diagnostic).unwrap_or_else(|| self.plain(diagnostic)),
        };
        say(&text);
    }

    fn place(&self, span: Span) -> serde_json::Value {
        let file = self.sources.file(span.file);
        let ((line, column), (end_line, end_column)) =
            (file.line_and_column(span.start), file.line_and_column(span.end));
        json!({
            "file": file.path.to_string_lossy(),
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
        })
    }

    fn json(&self, diagnostic: &Diagnostic) -> serde_json::Value {
        let related: Vec<_> = diagnostic
            .related
            .iter()
            .map(|(span, label)| json!({"place": self.place(*span), "label": label}))
            .collect();
        json!({
            "kind": if diagnostic.is_error() { "error" } else { "warning" },
            "code": diagnostic.code,
            "message": diagnostic.message,
            "position": self.sources.position(diagnostic.span),
            "place": self.place(diagnostic.span),
            "label": diagnostic.label,
            "related": related,
            "notes": diagnostic.notes,
            "help": diagnostic.help,
        })
    }

    fn plain(&self, diagnostic: &Diagnostic) -> String {
        let severity = if diagnostic.is_error() { "Error" } else { "Warning" };
        let heading = format!(
            "[{}] {severity}: {}\n   at {}",
            diagnostic.code,
            diagnostic.message,
            self.sources.position(diagnostic.span)
        );
        diagnostic
            .notes
            .iter()
            .chain(&diagnostic.help)
            .fold(heading, |text, note| format!("{text}\n   {note}"))
    }

    /// The part of a span that is on its first line, if that line is short enough to show.
    fn excerpt(&self, span: Span) -> Option<(FileId, std::ops::Range<usize>)> {
        let (text, start) = (&self.sources.file(span.file).text, span.start as usize);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let is_printable = !text[line_start..line_end].contains(|c: char| c.is_control() && c != '\t');
        (line_end - line_start <= MAX_LINE && start < text.len() && is_printable)
            .then_some((span.file, start..line_end.min(span.end as usize)))
    }

    fn with_excerpts(&mut self, diagnostic: &Diagnostic) -> Option<String> {
        let (kind, colour) = if diagnostic.is_error() {
            (ReportKind::Error, Color::Red)
        } else {
            (ReportKind::Warning, Color::Yellow)
        };
        let primary = self.excerpt(diagnostic.span)?;
        let label = if diagnostic.label.is_empty() { "here" } else { &diagnostic.label };
        let mut report = Report::build(kind, primary.clone())
            .with_config(Config::default().with_color(self.has_colour).with_index_type(IndexType::Byte))
            .with_code(diagnostic.code)
            .with_message(&diagnostic.message);
        let related = diagnostic
            .related
            .iter()
            .filter_map(|(span, label)| Some((self.excerpt(*span)?, &**label, Color::Blue)));
        let mut labels: Vec<_> = related.chain([(primary.clone(), label, colour)]).collect();
        // Labels that come in the order of the source share one excerpt.
        labels.sort_by_key(|((file, range), ..)| (*file != primary.0, *file, range.start));
        report.add_labels(
            labels
                .into_iter()
                .map(|(place, label, colour)| Label::new(place).with_message(label).with_color(colour)),
        );
        report.with_notes(&diagnostic.notes);
        report.with_helps(&diagnostic.help);
        let mut text = Vec::new();
        report.finish().write(&mut *self, &mut text).ok()?;
        Some(String::from_utf8_lossy(&text).lines().map(str::trim_end).collect::<Vec<_>>().join("\n"))
    }
}
