//! `run --certify` and `verify`: the files on either side of the recorder and the checker.

mod plain_declarations;
mod plain_proof;
mod plain_terms;

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

use glaux_checker::Error;
use glaux_frontend::source::Sources;
use glaux_runtime::Runtime;

use crate::disk::{is_same_file, unreadable, unwritable};
use crate::terminal::{give_up, say};
use crate::{Status, exit};

/// Where a run's certificate goes.
pub struct Certificate(pub PathBuf);

impl Certificate {
    fn give_up(&self, error: io::Error) -> ! {
        give_up(&unwritable(&self.0, error))
    }

    pub fn begin(&self, runtime: &mut Runtime, sources: &Sources) {
        if sources.files().iter().any(|file| is_same_file(&self.0, &file.path)) {
            self.give_up(io::Error::other("it is one of the program's source files"));
        }
        runtime.certify(Box::new(File::create(&self.0).unwrap_or_else(|error| self.give_up(error))));
    }

    pub fn finish(&self, runtime: &mut Runtime) {
        runtime.finish_certificate().unwrap_or_else(|error| self.give_up(error));
    }
}

pub fn verify(path: &Path, as_athena: bool) -> ! {
    if !as_athena {
        std::process::exit(glaux_checker::command(path).into());
    }
    let bytes = std::fs::read(path).unwrap_or_else(|error| give_up(&unreadable(path, error)));
    if let Err(Error::Refused { line, step, reason }) = glaux_checker::verify(&bytes[..], &mut io::sink()) {
        say(&format!("Error: {}:{line}:1: `{step}` is refused: {reason}", path.display()));
        exit(Status::Failed);
    }
    match plain_proof::write(&String::from_utf8_lossy(&bytes), BufWriter::new(io::stdout())) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            give_up(&format!("cannot write the proof: {error}"))
        }
        _ => exit(Status::Success),
    }
}
