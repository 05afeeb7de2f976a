//! Source files, and positions in them.

use std::path::PathBuf;
use std::rc::Rc;

/// The largest source file accepted, in bytes.
pub const MAX_FILE_SIZE: usize = 1 << 30;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in the decoded text of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.end), ..self }
    }
}

#[derive(Clone, Debug)]
pub struct File {
    /// The path as diagnostics show it.
    pub path: PathBuf,
    /// The decoded text. Every line ends in a line feed alone.
    pub text: Rc<str>,
    /// Prelude files have no transcript, and failures inside them are reported at their caller.
    pub is_prelude: bool,
}

impl File {
    /// A file that is no part of the prelude.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<Rc<str>>) -> Self {
        File { path: path.into(), text: text.into(), is_prelude: false }
    }

    /// The line and column of a byte offset, both counted from 1, the column in characters.
    pub fn line_and_column(&self, offset: u32) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset as usize)];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

impl Sources {
    pub fn add(&mut self, file: File) -> FileId {
        self.files.push(file);
        FileId(self.files.len() as u32 - 1)
    }

    pub fn file(&self, id: FileId) -> &File {
        &self.files[id.0 as usize]
    }

    pub fn files(&self) -> &[File] {
        &self.files
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.start as usize..span.end as usize]
    }

    pub fn is_prelude(&self, span: Span) -> bool {
        self.file(span.file).is_prelude
    }

    /// `FILE:LINE:COLUMN`.
    pub fn position(&self, span: Span) -> String {
        let file = self.file(span.file);
        let (line, column) = file.line_and_column(span.start);
        format!("{}:{line}:{column}", file.path.display())
    }

    /// The documentation of what is defined at a span: the comment directly above its line, as one paragraph.
    /// A `#:` signature is left out.
    pub fn documentation(&self, definition: Span) -> Option<String> {
        let (above, _) = self.file(definition.file).text[..definition.start as usize].rsplit_once('\n')?;
        let comments = above.rsplit('\n').map_while(|line| line.trim_start().strip_prefix('#'));
        let prose = comments.filter(|line| !line.starts_with(':'));
        let mut lines: Vec<&str> =
            prose.map(|line| line.trim_start_matches('#').trim()).filter(|line| !line.is_empty()).collect();
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn documentation_is_the_comment_directly_above() {
        let of_f = |text: &str| {
            let mut sources = Sources::default();
            let file = sources.add(File::new("a.ath", text));
            let start = text.rfind("(f").unwrap() as u32;
            sources.documentation(Span { file, start, end: start })
        };
        assert_eq!(of_f("# Title\n\n  # One,\n  ## two.\n  #: f : Dyn\n  define (f").unwrap(), "One, two.");
        assert_eq!(of_f("# Title\n\ndefine (f"), None);
        assert_eq!(of_f("define g := 1 # Of g.\ndefine (f"), None);
        assert_eq!(of_f("define (f"), None);
    }
}
