//! `glaux lsp`, the language server. `docs/editors.md` says what it offers.
//!
//! One thread does all the work. It takes in every message that is waiting before it analyses anything, so a burst
//! of keystrokes costs one analysis. Nothing here runs Athena code: proofs run in a sandboxed child process.

mod completion;
mod diagnostics;
mod documents;
mod files;
mod highlight;
mod hover;
mod outline;
mod proofs;
mod server;
mod snapshot;
mod text;
mod transport;

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, TryRecvError};

use clap::Args;
use lsp_server::Message;

use crate::arguments::{Dialect, Input};
use crate::exit;
use crate::terminal::give_up;
use server::Server;

#[derive(Args, Clone)]
pub struct Options {
    /// Another folder in which `load` looks
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// The language that the files are written in
    #[arg(long, value_enum, default_value_t = Dialect::Athena)]
    dialect: Dialect,
    /// Refuse every program that Hindley-Milner inference cannot type
    #[arg(long)]
    strict: bool,
    /// When a file is saved, run it in the sandbox and mark the proofs that fail
    #[arg(long)]
    prove_on_save: bool,
    /// How long that run may take
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..1_000_000))]
    proof_timeout: u32,
    /// Some clients pass this. There is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Options {
    /// What `glaux check` would be given, but for the file.
    fn input(&self) -> Input {
        let include = self.include.iter().map(|folder| absolute(folder)).collect();
        Input { include, dialect: self.dialect, strict: self.strict, ..Input::of("") }
    }
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

/// What the other threads tell the server.
enum Event {
    Message(Message),
    /// Something that was framed as a message is none, for this reason.
    Garbled(String),
    /// No more can be read, because the client has gone or for this reason.
    Closed(Option<String>),
    /// The run of the proofs with this number has ended, and has written this to its standard error.
    Proved(u64, String),
}

pub fn serve(options: Options) -> ! {
    let (sender, events) = mpsc::channel();
    transport::listen(sender.clone()).unwrap_or_else(|error| give_up(&format!("cannot start: {error}")));
    let mut server = Server::new(options, sender);
    let status = loop {
        let event = match events.try_recv() {
            Ok(event) => event,
            Err(TryRecvError::Empty) if server.work() => continue,
            Err(_) => events.recv().unwrap_or(Event::Closed(None)),
        };
        if let Some(status) = server.handle(event) {
            break status;
        }
    };
    // This ends the children, and removes the copies of built-in files.
    drop(server);
    exit(status)
}
