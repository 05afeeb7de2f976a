//! The embedding API: a program that is given its phrases a few at a time.

use std::cell::RefCell;
use std::io::Write;
use std::path::PathBuf;
use std::rc::Rc;

use glaux_frontend::source::Sources;
use glaux_runtime::replay::Statement;
use glaux_runtime::{Settings, Stack};

use crate::arguments::Input;
use crate::incremental::{INPUT, Incremental, loading, piece};
use crate::library;

/// How a [`Session`] behaves. Start from [`Options::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Further folders in which `load` looks, as with `-I`.
    pub search_path: Vec<PathBuf>,
    /// Make `force` fail, as with `--deny-unproved`.
    pub deny_unproved: bool,
}

/// What came of some text.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// The conclusions of its top-level deductions, and of those in the files and libraries that it loaded.
    pub theorems: Vec<Theorem>,
    /// Its warnings, and then the errors that stopped it.
    pub diagnostics: Vec<Diagnostic>,
    /// What it printed. There is no transcript.
    pub output: String,
}

impl Outcome {
    /// Whether every phrase ran.
    pub fn is_success(&self) -> bool {
        !self.diagnostics.iter().any(|diagnostic| diagnostic.is_error)
    }
}

/// A sentence that has been proved, and is now in the assumption base.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Theorem {
    /// In prefix notation, on one line.
    pub sentence: String,
    /// What it rests on besides axioms and rules: any of `"force"`, `"primitive method"` and `"prover"`.
    pub rests_on: Vec<&'static str>,
}

/// An error or a warning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// If not, it is a warning.
    pub is_error: bool,
    /// One of the codes in `docs/diagnostics.md`.
    pub code: &'static str,
    /// What is wrong.
    pub message: String,
    /// `FILE:LINE:COLUMN`. For the text given to [`Session::run`], the file is `<input>`.
    pub position: String,
}

#[derive(Clone, Default)]
struct Printed(Rc<RefCell<Vec<u8>>>);

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// A running Athena program, whose definitions and assumption base last from one call to the next.
pub struct Session {
    program: Incremental,
    printed: Printed,
}

impl Session {
    /// Starts a session and lends it to `work`. That runs on a thread of its own, with the very large stack that
    /// Athena's recursion needs, and this call waits for it. The error says what the system would not provide.
    pub fn scope<T: Send>(
        options: &Options,
        work: impl FnOnce(&mut Session) -> T + Send,
    ) -> std::io::Result<T> {
        let start = |stack| Session::new(options, stack).map(|mut session| work(&mut session));
        glaux_runtime::on_large_stack(start)?.map_err(std::io::Error::other)
    }

    fn new(options: &Options, stack: Stack) -> Result<Session, String> {
        let input = Input { include: options.search_path.clone(), ..Input::of(INPUT) };
        let settings = Settings { quiet: true, deny_unproved: options.deny_unproved, ..Settings::default() };
        let printed = Printed::default();
        Ok(Session {
            program: Incremental::new(&input, settings, Box::new(printed.clone()), stack)?,
            printed,
        })
    }

    /// Loads a compiled library, a source file or a built-in theory, as Athena's `load` does.
    pub fn load(&mut self, name: &str) -> Outcome {
        self.run(&loading(name))
    }

    /// Checks and runs the directives and phrases of a text, one at a time, until one fails. The session can go on
    /// after that, but what the rest of the text would have defined has no value.
    pub fn run(&mut self, text: &str) -> Outcome {
        let (file, program) = (piece(INPUT, text), &mut self.program);
        let warnings = program.check(file.clone()).into_iter().filter(|found| !found.is_error());
        let mut diagnostics: Vec<_> =
            warnings.map(|found| diagnostic(found, &program.ahead.resolver.sources)).collect();
        let statements =
            program.run(file, |_| {}, |found, sources| diagnostics.push(diagnostic(found, sources)));
        Outcome {
            theorems: statements.into_iter().filter_map(theorem).collect(),
            diagnostics,
            output: String::from_utf8_lossy(&self.printed.0.take()).into_owned(),
        }
    }
}

fn theorem(Statement { text, trust }: Statement) -> Option<Theorem> {
    Some(Theorem { sentence: text, rests_on: library::reasons(trust?) })
}

fn diagnostic(found: glaux_frontend::diagnostic::Diagnostic, sources: &Sources) -> Diagnostic {
    Diagnostic {
        is_error: found.is_error(),
        code: found.code,
        position: sources.position(found.span),
        message: found.message,
    }
}
