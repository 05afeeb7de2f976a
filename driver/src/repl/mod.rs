//! The interactive loop: takes inputs from a terminal or a pipe, and keeps the effects of those that succeed.

mod checkpoint;
mod commands;
mod editor;
mod piped;
mod queries;

use std::cell::RefCell;
use std::io::IsTerminal;
use std::rc::Rc;

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::source::File;
use glaux_runtime::program::Step;
use glaux_runtime::{Settings, Stack};

use crate::arguments::Input;
use crate::disk::unreadable;
use crate::incremental::{INPUT, Incremental, loading, piece};
use crate::report::Reporter;
use crate::terminal::{give_up, say};
use crate::{Status, exit};
use checkpoint::{Checkpoints, Undoing};
use commands::Command;

/// Something to carry out: phrases, or a command.
pub struct Entry {
    /// The file in which it appears to be.
    path: String,
    /// Padded with blanks, so that positions in it are those in that file.
    text: String,
}

struct Repl {
    input: Input,
    settings: Settings,
    stack: Stack,
    /// The editor completes names from it.
    program: Rc<RefCell<Incremental>>,
    /// What `:reload` loads, in order.
    files: Vec<String>,
    /// The sentences that the base starts with, which `:base` leaves out.
    prelude: Vec<String>,
}

pub fn run(input: Input, mut settings: Settings, stack: Stack) -> ! {
    let file = (input.file.as_os_str() != INPUT).then(|| input.file.to_string_lossy().into_owned());
    // Any other name may be that of a library or a built-in theory.
    if input.file.extension().is_some_and(|extension| extension == "ath")
        && let Err(error) = std::fs::File::open(&input.file)
    {
        give_up(&unreadable(&input.file, error));
    }
    let (is_interactive, dialect) = (std::io::stdin().is_terminal(), input.dialect.into());
    settings.flush_eagerly = std::io::stdout().is_terminal();
    let checkpoints = Checkpoints::begin(is_interactive).unwrap_or_else(cannot_go_on);
    let program = Rc::new(RefCell::new(start(&input, settings, &stack)));
    let prelude = program.borrow_mut().runtime.search(&[], &[]).unwrap_or_default();
    let prelude = prelude.into_iter().map(|assumption| assumption.text).collect();
    let entries: Box<dyn Iterator<Item = Entry>> = if is_interactive {
        say(concat!(
            "Glaux ",
            env!("CARGO_PKG_VERSION"),
            ". Type :help for the commands, and Ctrl-D to leave."
        ));
        Box::new(editor::Terminal::new(program.clone(), dialect).unwrap_or_else(cannot_go_on))
    } else {
        Box::new(piped::Pipe::new(dialect))
    };
    let first = file.as_ref().map(|name| Entry { path: INPUT.to_owned(), text: loading(name) });
    let mut repl = Repl { input, settings, stack, program, prelude, files: file.into_iter().collect() };
    let mut has_failed = false;
    for entry in first.into_iter().chain(entries) {
        let (command, text) = Command::of(&entry.text);
        if command == Ok(Command::Quit) {
            break;
        }
        let work = || repl.carry_out(command.or_else(refuse)?, piece(&entry.path, &text));
        match checkpoints.attempt(work).unwrap_or_else(cannot_go_on) {
            None | Some(Undoing::Asked { has_failed: false }) => continue,
            Some(Undoing::Unread) => break,
            Some(Undoing::Asked { has_failed: true }) => {}
            Some(Undoing::Interrupted) => say("\nInterrupted."),
            Some(Undoing::Crashed(status)) => say(&format!("Error: the input crashed ({status})")),
        }
        has_failed = true;
    }
    exit(if has_failed && !is_interactive { Status::Failed } else { Status::Success })
}

fn cannot_go_on<T>(error: impl std::fmt::Display) -> T {
    give_up(&format!("the REPL cannot go on: {error}"))
}

fn refuse<T>(message: String) -> Result<T, Status> {
    say(&format!("Error: {message}"));
    Err(Status::Usage)
}

fn start(input: &Input, settings: Settings, stack: &Stack) -> Incremental {
    Incremental::new(input, settings, Box::new(std::io::stdout()), stack.clone()).unwrap_or_else(cannot_go_on)
}

impl Repl {
    /// With `Err`, whatever this did is undone. That is also how a query leaves no trace.
    fn carry_out(&mut self, command: Command, file: File) -> Result<(), Status> {
        let argument = file.text.trim().to_owned();
        let answer = match command {
            Command::Phrases => return self.phrases(file),
            Command::Load => {
                let name = argument.trim_matches('"');
                return self.phrases(piece(INPUT, &loading(name)));
            }
            Command::Reload => return self.start_again(),
            Command::Reset => {
                self.files.clear();
                return self.start_again();
            }
            Command::Type => self.type_of(file)?,
            Command::Doc => self.documentation(&argument)?,
            Command::Base | Command::Search => self.search(file)?,
            Command::Help | Command::Quit => commands::help(),
        };
        println!("{answer}");
        Err(Status::Success)
    }

    fn phrases(&mut self, file: File) -> Result<(), Status> {
        let known = self.program.borrow().ahead.resolver.loads.len();
        self.check(file.clone())?;
        self.execute(file.clone(), |_| {})?;
        let resolver = &self.program.borrow().ahead.resolver;
        for &(site, loaded) in &resolver.loads[known..] {
            let path = &resolver.sources.file(loaded).path;
            // A built-in theory, or a library without its source, is known only by the name that found it.
            let written = resolver.sources.text(site).trim_matches('"');
            let name = if path.is_file() { path.to_string_lossy().into_owned() } else { written.to_owned() };
            if resolver.sources.file(site.file).path == file.path && !self.files.contains(&name) {
                self.files.push(name);
            }
        }
        Ok(())
    }

    fn start_again(&mut self) -> Result<(), Status> {
        self.program.replace(start(&self.input, self.settings, &self.stack));
        let loads: Vec<String> = self.files.iter().map(|name| loading(name)).collect();
        self.phrases(piece(INPUT, &loads.join("\n")))
    }

    fn check(&self, file: File) -> Result<(), Status> {
        let mut program = self.program.borrow_mut();
        let found = program.check(file);
        Reporter::new(program.ahead.resolver.sources.clone(), self.input.message_format).report_all(&found);
        if found.iter().any(Diagnostic::is_error) { Err(Status::Refused) } else { Ok(()) }
    }

    fn execute(&self, file: File, adjust: impl FnMut(&mut Step)) -> Result<(), Status> {
        let mut outcome = Ok(());
        self.program.borrow_mut().run(file, adjust, |found, sources| {
            Reporter::new(sources.clone(), self.input.message_format).report(&found);
            if found.is_error() {
                outcome = Err(Status::Failed);
            }
        });
        outcome
    }
}
