//! The line that shows, on a terminal, where a long run has got to.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Runs that are over sooner show nothing.
const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);

#[derive(Default)]
struct Line {
    /// What to say after the time. With nothing to say, nothing is drawn.
    text: Option<String>,
    is_drawn: bool,
    /// The program has printed part of a line, which drawing would wipe out.
    is_obstructed: bool,
}

impl Line {
    fn erase(&mut self) {
        if std::mem::take(&mut self.is_drawn) {
            _ = io::stderr().write_all(b"\r\x1b[K");
        }
    }

    fn draw(&mut self, elapsed: Duration) {
        if let Some(text) = self.text.as_ref().filter(|_| !self.is_obstructed) {
            // Wrapping is off meanwhile, because only one row can be erased.
            let line = format!("\r\x1b[?7l{} s: {text}\x1b[K\x1b[?7h\r", elapsed.as_secs());
            self.is_drawn = io::stderr().write_all(line.as_bytes()).is_ok();
        }
    }
}

/// It is also the program's standard output, so that it can keep out of the way.
#[derive(Clone)]
pub struct Progress {
    line: Option<Arc<Mutex<Line>>>,
    shares_terminal: bool,
}

impl Progress {
    /// One that does nothing, unless it is wanted and standard error is a terminal.
    pub fn start(is_wanted: bool) -> Self {
        let is_possible = io::stderr().is_terminal() && crate::terminal::is_capable();
        let line = (is_wanted && is_possible).then(Arc::default);
        let progress = Progress { line, shares_terminal: io::stdout().is_terminal() };
        if progress.line.is_some() {
            let (progress, start) = (progress.clone(), Instant::now());
            _ = std::thread::Builder::new().spawn(move || {
                std::thread::sleep(DELAY);
                loop {
                    progress.line().into_iter().for_each(|mut line| line.draw(start.elapsed()));
                    std::thread::sleep(INTERVAL);
                }
            });
        }
        progress
    }

    fn line(&self) -> Option<MutexGuard<'_, Line>> {
        self.line.as_ref().map(|line| line.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn show(&self, text: impl FnOnce() -> Option<String>) {
        if let Some(mut line) = self.line() {
            line.text = text();
        }
    }

    /// Leaves the cursor on an empty line, until the next [`Progress::show`].
    pub fn hide(&self) {
        if let Some(mut line) = self.line() {
            line.text = None;
            line.erase();
            if std::mem::take(&mut line.is_obstructed) {
                _ = io::stderr().write_all(b"\n");
            }
        }
    }
}

impl Write for Progress {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(mut line) = self.line().filter(|_| self.shares_terminal) else {
            return io::stdout().write(bytes);
        };
        line.erase();
        line.is_obstructed = bytes.last().map_or(line.is_obstructed, |&last| last != b'\n');
        io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
