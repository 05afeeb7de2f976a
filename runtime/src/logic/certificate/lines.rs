//! The text of a certificate: one record a line, each referring to earlier ones by their numbers.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use rustc_hash::FxHashMap;

/// Past this many definitions, they are forgotten between theorems, and written again when they are needed.
const REMEMBERED: usize = 1 << 21;

/// How a record refers to something.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reference {
    Line(u64),
    BuiltIn(&'static str),
}

impl Reference {
    /// Most of a certificate is these, and formatting them in the general way would take most of the time.
    fn append_to(self, buffer: &mut Vec<u8>) {
        let (mut digits, mut start) = ([0; 20], 20);
        buffer.push(b' ');
        buffer.extend_from_slice(match self {
            Reference::BuiltIn(name) => name.as_bytes(),
            Reference::Line(mut line) => loop {
                start -= 1;
                digits[start] = b'0' + (line % 10) as u8;
                line /= 10;
                if line == 0 {
                    break &digits[start..];
                }
            },
        });
    }
}

/// The file so far.
pub struct Lines {
    output: io::BufWriter<Box<dyn Write>>,
    error: Option<io::Error>,
    count: u64,
    /// The line that has each record which defines a sort, an operator or a term.
    definitions: FxHashMap<Box<[u8]>, u64>,
    buffer: Vec<u8>,
    pub families: Vec<Reference>,
    pub symbols: Vec<Reference>,
}

impl Lines {
    pub fn new(output: Box<dyn Write>) -> Lines {
        Lines {
            output: io::BufWriter::with_capacity(1 << 16, output),
            error: None,
            count: 0,
            definitions: FxHashMap::default(),
            buffer: Vec::new(),
            families: ["Boolean", "Int", "Real", "Ide"].map(Reference::BuiltIn).into(),
            symbols: ["true", "false", "=", "ite", "+", "-", "*", "/", "%", "<", ">", "<=", ">="]
                .map(Reference::BuiltIn)
                .into(),
        }
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.error.map_or_else(|| self.output.flush(), Err)
    }

    pub fn begin_theorem(&mut self) {
        if self.definitions.len() > REMEMBERED {
            self.definitions.clear();
        }
    }

    pub fn reserve(&mut self, definitions: usize) {
        self.definitions.reserve(definitions);
    }

    fn compose(&mut self, start: impl Display, operands: &[Reference]) {
        self.buffer.clear();
        // Writing to a vector cannot fail.
        _ = write!(self.buffer, "{start}");
        operands.iter().for_each(|operand| operand.append_to(&mut self.buffer));
        self.buffer.push(b'\n');
    }

    fn put_composed(&mut self) -> u64 {
        if self.error.is_none() {
            self.error = self.output.write_all(&self.buffer).err();
        }
        self.count += 1;
        self.count
    }

    pub fn put(&mut self, start: impl Display, operands: &[Reference]) -> Reference {
        self.compose(start, operands);
        Reference::Line(self.put_composed())
    }

    /// As [`Lines::put`], unless a line says that already.
    pub fn define(&mut self, start: impl Display, operands: &[Reference]) -> Reference {
        self.compose(start, operands);
        Reference::Line(self.definitions.get(&self.buffer[..]).copied().unwrap_or_else(|| {
            self.definitions.insert(self.buffer[..].into(), self.count + 1);
            self.put_composed()
        }))
    }
}

/// A name as one word.
pub struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if self.0.is_empty() {
            return formatter.write_str("\\u{}");
        }
        self.0.chars().try_for_each(|c| {
            let is_odd = c.is_control() || c.is_whitespace() || c == '(' || c == ')';
            if is_odd { c.escape_unicode().fmt(formatter) } else { formatter.write_char(c) }
        })
    }
}
