//! The lines that the command writes on its own account, and what the terminal can show.

use std::io::{self, IsTerminal, Write};

use crate::arguments::Format;
use crate::{Status, exit};

/// Writes a line to the standard error. If that is closed, there is nobody to tell.
pub fn say(line: &str) {
    _ = writeln!(io::stderr(), "{line}");
}

/// Says something that is about the run as a whole. `fields` is what it says, for programs.
pub fn tell(format: Format, line: &str, fields: serde_json::Value) {
    say(&if format == Format::Json { fields.to_string() } else { line.to_owned() });
}

/// Writes a line to the standard output, and ends quietly if nothing reads that.
pub fn print(line: &str) {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => exit(Status::Success),
        Err(error) => give_up(&format!("cannot write the output: {error}")),
        Ok(()) => {}
    }
}

/// Ends the run because of something that has no place in a source file.
pub fn give_up(message: &str) -> ! {
    say(&format!("Error: {message}"));
    exit(Status::Usage)
}

/// Ends the run because the compiler cannot hold the program.
pub fn too_large(message: &str) -> ! {
    say(&format!("Error: {message}"));
    exit(Status::Refused)
}

/// Whether a terminal would understand escape sequences.
pub fn is_capable() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name != "dumb")
}

/// Whether to colour the standard error, by the rules that `--help` follows.
pub fn has_colour() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || (io::stderr().is_terminal() && is_capable()))
}

pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
