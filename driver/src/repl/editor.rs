//! Reads inputs from a terminal, with editing, history and completion.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::rc::Rc;

use glaux_frontend::Dialect;
use glaux_frontend::lexemes::KEYWORDS;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter, MatchingBracketHighlighter};
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Behavior, ColorMode, CompletionType, Config, Context, Editor};

use super::commands::{COMMANDS, Command};
use super::{Entry, cannot_go_on};
use crate::incremental::Incremental;
use crate::terminal;

const HISTORY_LENGTH: usize = 5000;

struct Assistant {
    program: Rc<RefCell<Incremental>>,
    dialect: Dialect,
    files: FilenameCompleter,
    brackets: MatchingBracketHighlighter,
}

impl rustyline::Helper for Assistant {}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, text: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &text[..cursor];
        let is_in_string = before.replace("\\\"", "").matches('"').count() % 2 == 1;
        if is_in_string || (before.contains(' ') && Command::of(&format!("{before}x")).0 == Ok(Command::Load))
        {
            return self.files.complete_path(text, cursor);
        }
        let word = before.rsplit(|c: char| c.is_whitespace() || "()]{},:;~".contains(c)).next();
        let word = word.unwrap_or_default().trim_start_matches(['[', '!']);
        let start = cursor - word.len();
        let names = if before[..start].trim_start() == ":" {
            COMMANDS.iter().map(|(_, name, ..)| format!("{} ", &name[1..])).collect()
        } else if word.is_empty() {
            vec!["  ".to_owned()]
        } else {
            let mut names = self.program.borrow().ahead.resolver.names_beginning(word);
            names.extend(KEYWORDS.iter().map(|&keyword| keyword.to_owned()));
            names.sort();
            names
        };
        let names = names.into_iter().filter(|name| name.starts_with(word));
        Ok((start, names.map(|name| Pair { display: name.clone(), replacement: name }).collect()))
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let (command, phrases) = Command::of(context.input());
        let is_open = matches!(command, Ok(Command::Phrases | Command::Type | Command::Search))
            && !context.input().trim_end().ends_with(";;")
            && glaux_frontend::extents(&phrases, self.dialect).is_unfinished;
        Ok(if is_open { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Highlighter for Assistant {
    fn highlight<'t>(&self, text: &'t str, cursor: usize) -> Cow<'t, str> {
        self.brackets.highlight(text, cursor)
    }

    fn highlight_char(&self, text: &str, cursor: usize, kind: CmdKind) -> bool {
        self.brackets.highlight_char(text, cursor, kind)
    }
}

fn history_file() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    if std::env::var_os("GLAUX_HISTORY").is_some() {
        return variable("GLAUX_HISTORY");
    }
    let folder =
        variable("XDG_STATE_HOME").or_else(|| Some(variable("HOME")?.join(".local/state")))?.join("glaux");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

pub struct Terminal {
    editor: Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
    count: usize,
}

impl Terminal {
    pub fn new(program: Rc<RefCell<Incremental>>, dialect: Dialect) -> rustyline::Result<Self> {
        let config = Config::builder()
            .max_history_size(HISTORY_LENGTH)?
            .completion_type(CompletionType::List)
            .completion_show_all_if_ambiguous(true)
            .color_mode(if terminal::has_colour() { ColorMode::Enabled } else { ColorMode::Disabled })
            .behavior(if std::io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm });
        let (mut editor, history) = (Editor::with_config(config.build())?, history_file());
        let (files, brackets) = (FilenameCompleter::new(), MatchingBracketHighlighter::new());
        editor.set_helper(Some(Assistant { program, dialect, files, brackets }));
        // There is none at first, and the REPL is of use without one.
        _ = history.as_ref().map(|path| editor.load_history(path));
        Ok(Terminal { editor, history, count: 0 })
    }
}

impl Iterator for Terminal {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        loop {
            // The editor wipes the line that it starts on, where a program may have printed.
            println!();
            match self.editor.readline("> ") {
                Ok(text) if !text.trim().is_empty() => {
                    _ = self.editor.add_history_entry(&text);
                    _ = self.history.as_ref().map(|path| self.editor.append_history(path));
                    self.count += 1;
                    return Some(Entry { path: format!("<input {}>", self.count), text });
                }
                Ok(_) | Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return None,
                Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                    terminal::say("\nError: the input is not UTF-8");
                }
                Err(error) => cannot_go_on(error),
            }
        }
    }
}
