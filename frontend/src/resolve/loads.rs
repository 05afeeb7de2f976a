//! Resolves `load` and `add-path`, for which the driver supplies a [`Loader`].

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{Resolver, Task};
use crate::ast;
use crate::diagnostic::Diagnostic;
use crate::source::{File, FileId};
use crate::tree::Literal;

/// What a `load` refers to.
pub enum Found {
    /// `identity` is the same for every path to one file.
    Source { file: File, identity: PathBuf },
    /// A file whose definitions the prelude has already.
    InPrelude,
}

/// Finds and reads the files that a program loads.
pub trait Loader {
    /// The error says, in a sentence, why there is no such file or it cannot be read.
    fn load(&mut self, name: &str, from: &Path) -> Result<Found, String>;

    /// Carries out `add-path`.
    fn add_path(&mut self, folder: &str, from: &Path);

    /// The places, in order, of the deductions in a file that will not be run, and so need not be read. The file
    /// begins after this many top-level phrases.
    fn gaps(&mut self, _file: &File, _phrases: usize) -> Vec<Range<u32>> {
        Vec::new()
    }
}

impl Resolver {
    /// The text of a file or folder name, which has to be known before the program runs.
    fn path_argument(&mut self, phrase: &ast::Phrase) -> Option<String> {
        let value = self.phrase(phrase);
        self.locals.finish_item();
        if let Some(Literal::String(text)) = self.constant(&value) {
            return Some(text.to_string());
        }
        let diagnostic =
            Diagnostic::error("E0206", phrase.span, "this path must be known before the program runs");
        self.diagnostics.push(diagnostic.help("use a string, a name defined as one, or a `join` of those"));
        None
    }

    pub(super) fn add_path(&mut self, folder: &ast::Phrase) {
        if let Some(text) = self.path_argument(folder) {
            self.loader.add_path(&text, &self.sources.file(folder.span.file).path);
        }
    }

    /// A file is loaded once, however many others ask for it.
    pub(super) fn load(&mut self, name: &ast::Phrase) {
        let Some(text) = self.path_argument(name) else { return };
        match self.loader.load(&text, &self.sources.file(name.span.file).path) {
            Ok(Found::Source { identity, .. }) if self.loading.contains(&identity) => {
                let cycle = self.loading.iter().skip_while(|path| **path != identity).chain([&identity]);
                let files: Vec<_> =
                    cycle.map(|path| path.file_name().unwrap_or_default().to_string_lossy()).collect();
                let diagnostic = Diagnostic::error("E0302", name.span, "this `load` closes a cycle");
                self.diagnostics.push(diagnostic.note(files.join(" loads ")));
            }
            Ok(Found::Source { file, identity }) if !self.loaded.contains(&identity) => {
                self.say(format!("Loading file \"{}\"", file.path.display()), name.span);
                self.loads.push((name.span, FileId(self.sources.files().len() as u32)));
                self.begin_file(file, identity);
            }
            Ok(Found::Source { .. } | Found::InPrelude) => {}
            Err(reason) => {
                self.error("E0301", name.span, reason);
                // Every later use of the missing file's names would be one more error. An editor wants no such
                // errors either, but still asks about the rest of the file.
                match &mut self.index {
                    Some(index) => _ = index.diagnostics_to_keep.get_or_insert(self.diagnostics.len()),
                    None => self.tasks.retain(|task| !matches!(task, Task::Item(_) | Task::Jam(_))),
                }
            }
        }
    }
}
