//! Dependency files, in the subset of Make's syntax that Ninja and Bazel read too.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::disk::{DATA, is_same_file, save, unwritable};
use crate::loader::Record;
use crate::terminal::give_up;

/// A file that a build writes, and those from which it is made.
pub struct Rule {
    target: PathBuf,
    inputs: Vec<PathBuf>,
}

fn escaped(path: &Path) -> String {
    path.to_string_lossy().replace('$', "$$").replace(' ', "\\ ").replace('#', "\\#").replace(':', "\\:")
}

impl Rule {
    /// The inputs are the source files that were read, and the libraries in which the others were embedded.
    pub fn new(target: &Path, records: &[Record]) -> Self {
        let mut inputs = Vec::new();
        for input in records.iter().map(|record| record.holder.as_ref().unwrap_or(&record.path)) {
            inputs.extend((!inputs.contains(input)).then(|| input.clone()));
        }
        Rule { target: target.to_owned(), inputs }
    }

    /// Ends the run if an input is at the path, which is about to be written.
    pub fn protect_inputs(&self, path: &Path) {
        if self.inputs.iter().any(|input| is_same_file(path, input)) {
            give_up(&format!(
                "{} is one of the program's source files, so it is not overwritten",
                path.display()
            ));
        }
    }

    /// Each loaded file also gets an empty rule, so that Make goes on when one has been removed.
    pub fn write_all(rules: &[Rule], path: Option<&Path>) {
        let Some(path) = path else { return };
        let mut text = String::new();
        for rule in rules {
            rule.protect_inputs(path);
            let inputs: Vec<String> = rule.inputs.iter().map(|input| escaped(input)).collect();
            text += &format!("{}: {}\n", escaped(&rule.target), inputs.join(" "));
            text.extend(inputs.iter().skip(1).map(|input| format!("{input}:\n")));
        }
        save(path, DATA, |file| file.write_all(text.as_bytes()))
            .unwrap_or_else(|error| give_up(&unwritable(path, error)));
    }
}
