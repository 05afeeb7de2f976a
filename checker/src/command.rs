//! The checker as a command: what it prints, and its exit status.

use std::io::{self, BufReader, BufWriter, Write};
use std::path::Path;

use crate::{Error, Summary, verify};

/// Enough for every recursion here, at the greatest depth of a term or a sort.
const STACK: usize = 1 << 30;

/// Discards what is written once nothing reads it: the verdict must not depend on the reader.
struct Unconditional(io::Stdout);

impl Write for Unconditional {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.write(bytes) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(bytes.len()),
            other => other,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Verifies a file, reports on the standard streams, and returns the exit status.
pub fn command(path: &Path) -> u8 {
    let work = || {
        let input = BufReader::new(std::fs::File::open(path).map_err(Error::Read)?);
        let mut output = BufWriter::new(Unconditional(io::stdout()));
        verify(input, &mut output).and_then(|summary| output.flush().map_err(Error::Write).map(|()| summary))
    };
    let outcome = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work);
        thread.map_err(Error::Read)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    let count = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let (status, message) = match outcome {
        Ok(Summary { theorems, steps, axioms, unproved }) => {
            let proved = format!("{} verified in {}", count(theorems, "theorem"), count(steps, "step"));
            let trusted = format!("{} and {}", count(axioms, "axiom"), count(unproved, "unproved sentence"));
            (0, format!("{proved}, resting on {trusted}"))
        }
        Err(Error::Refused { line, step, reason }) => {
            let step = if step.is_empty() { step } else { format!("`{step}` is refused: ") };
            (1, format!("Error: {}:{line}:1: {step}{reason}", path.display()))
        }
        Err(Error::Read(error)) => (2, format!("Error: cannot read {}: {error}", path.display())),
        Err(Error::Write(error)) => (2, format!("Error: cannot write the output: {error}")),
    };
    _ = writeln!(io::stderr(), "{message}");
    status
}
