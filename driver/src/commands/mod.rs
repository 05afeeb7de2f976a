//! Sends each command to the code that carries it out.

mod build;
mod check;
mod classes;
mod run;

use glaux_runtime::{Settings, Stack};

use crate::arguments::Command;
use crate::terminal::{give_up, print};
use crate::{Status, arguments, certificates, exit, library, lsp, repl};
pub use run::run_attached;

pub fn dispatch(command: Command, stack: Stack) -> ! {
    match command {
        Command::Run(request) => run::run(request, stack),
        Command::Check { input, limits, types, classes, explain } => {
            limits.impose(&input);
            check::check(&input, types, classes, explain.as_deref())
        }
        Command::Verify { certificate, athena } => certificates::verify(&certificate, athena),
        Command::Build(request) => build::build(request, stack),
        Command::Repl { input, quiet, deny_unproved } => {
            repl::run(input, Settings { quiet, deny_unproved, ..Settings::default() }, stack)
        }
        Command::Lsp(options) => lsp::serve(options),
        Command::Completions { shell } => print(arguments::completions(shell).trim_end()),
        Command::Inspect { file } => {
            print(&library::inspect(&file).unwrap_or_else(|message| give_up(&message)).join("\n"))
        }
    }
    exit(Status::Success)
}
