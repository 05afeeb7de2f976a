//! Divides input that is not from a terminal into phrases and commands.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Stdin};
use std::time::Duration;

use glaux_frontend::Dialect;
use glaux_frontend::encoding::decode;

use super::commands::is_command;
use super::{Entry, cannot_go_on};
use crate::process::is_readable;

/// A complete phrase may still go on, as a datatype does with `|`. After this pause the writer is taken to be
/// waiting for an answer.
const PAUSE: Duration = Duration::from_millis(20);

/// How much is read ahead of what has run, if the phrases in it are shorter.
const BATCH: usize = 1 << 16;

pub struct Pipe {
    reader: BufReader<Stdin>,
    dialect: Dialect,
    /// What has been read, and is not in an entry yet.
    pending: String,
    /// The line and column, from 0, at which that begins.
    position: (usize, usize),
    ready: VecDeque<Entry>,
    is_over: bool,
}

impl Pipe {
    pub fn new(dialect: Dialect) -> Self {
        // With a buffer as large as this, the standard input's own is never used.
        let reader = BufReader::with_capacity(BATCH, std::io::stdin());
        Pipe {
            reader,
            dialect,
            pending: String::new(),
            position: (0, 0),
            ready: VecDeque::new(),
            is_over: false,
        }
    }

    /// Makes an entry of the first so many pending bytes.
    fn take(&mut self, length: usize) {
        let (taken, (line, column)) = (self.pending.drain(..length).collect::<String>(), self.position);
        self.position = match taken.rsplit_once('\n') {
            Some((_, last)) => (line + taken.matches('\n').count(), last.chars().count()),
            None => (line, column + taken.chars().count()),
        };
        if !taken.trim().is_empty() {
            let text = "\n".repeat(line) + &" ".repeat(column) + &taken;
            self.ready.push_back(Entry { path: "<stdin>".to_owned(), text });
        }
    }

    /// Makes entries of the pending phrases that have ended, and with `spare_last`, are followed by another.
    fn take_phrases(&mut self, spare_last: bool) {
        let mut extents = glaux_frontend::extents(&self.pending, self.dialect);
        if spare_last && !extents.is_unfinished {
            extents.ends.pop();
        }
        let mut start = 0;
        for end in extents.ends {
            self.take(end - std::mem::replace(&mut start, end));
        }
    }

    fn read_some(&mut self) {
        let limit = BATCH.max(self.pending.len() * 2);
        loop {
            let mut line = Vec::new();
            self.is_over = self.reader.read_until(b'\n', &mut line).unwrap_or_else(cannot_go_on) == 0;
            let line = decode(&line);
            let is_between_phrases = || !glaux_frontend::extents(&self.pending, self.dialect).is_unfinished;
            if self.is_over || (is_command(&line) && is_between_phrases()) {
                self.take_phrases(false);
                self.take(self.pending.len());
                self.pending = line;
                return self.take(self.pending.len());
            }
            self.pending += &line;
            let has_paused = self.reader.buffer().is_empty() && !is_readable(self.reader.get_ref(), PAUSE);
            if has_paused || self.pending.len() > limit {
                return self.take_phrases(!has_paused);
            }
        }
    }
}

impl Iterator for Pipe {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        while self.ready.is_empty() && !self.is_over {
            self.read_some();
        }
        self.ready.pop_front()
    }
}
