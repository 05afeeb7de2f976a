//! Glaux, a compiler for the Athena proof language, for use inside another program.
//!
//! A [`Session`] loads libraries and runs phrases, and each call gives back the theorems and the diagnostics:
//!
//! ```
//! use glaux::{Options, Session};
//!
//! let outcome = Session::scope(&Options::default(), |session| {
//!     session.load("naturals");
//!     session.run("(!uspec Nat.plus-zero Zero)")
//! })?;
//! assert_eq!(outcome.theorems[0].sentence, "(= (Nat.+ Zero Zero) Zero)");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! This crate is also the `glaux` command, and the one place that knows every stage.

mod acceptance;
mod analysis;
mod arguments;
mod artifact;
mod built_in;
mod certificates;
mod commands;
mod describe;
mod disk;
mod execution;
mod failures;
mod incremental;
mod library;
mod limits;
mod loader;
mod lsp;
mod process;
mod progress;
mod repl;
mod report;
mod session;
mod summaries;
mod suppliers;
mod terminal;
mod watch;

use clap::Parser;

pub use session::{Diagnostic, Options, Outcome, Session, Theorem};

/// What the process exits with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Success = 0,
    /// A proof or an evaluation failed.
    Failed = 1,
    /// Bad usage, or a file that cannot be read or written.
    Usage = 2,
    /// Refused before anything ran.
    Refused = 3,
}

/// Ends the process at once: the system frees memory far faster than destructors would.
fn exit(status: Status) -> ! {
    std::process::exit(status as i32)
}

/// The whole of the `glaux` binary, and no part of the API.
#[doc(hidden)]
pub fn command_line() -> ! {
    let started: Result<std::convert::Infallible, _> =
        glaux_runtime::on_large_stack(|stack| match artifact::attached() {
            Ok(Some(artifact)) => commands::run_attached(artifact, &arguments::Attached::parse(), stack),
            Ok(None) => commands::dispatch(arguments::command(), stack),
            Err(message) => terminal::give_up(&message),
        });
    let Err(error) = started;
    terminal::give_up(&format!("cannot start: {error}"))
}
