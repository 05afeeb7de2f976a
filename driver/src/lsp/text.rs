//! Text as the protocol sees it: lines that end in LF, CRLF or CR, and columns in UTF-16 code units.

use std::rc::Rc;

use lsp_types::{Position, Range, TextDocumentContentChangeEvent};

pub struct Lines {
    text: Rc<str>,
    starts: Vec<u32>,
    /// The end of each character that is not ASCII, and how many more bytes than code units there are up to there.
    surplus: Vec<(u32, u32)>,
}

impl Lines {
    pub fn new(text: Rc<str>) -> Lines {
        let (mut starts, mut surplus, mut total) = (vec![0], Vec::new(), 0);
        for (at, c) in text.char_indices() {
            let end = at + c.len_utf8();
            if c == '\n' || (c == '\r' && !text[end..].starts_with('\n')) {
                starts.push(end as u32);
            } else if !c.is_ascii() {
                total += (c.len_utf8() - c.len_utf16()) as u32;
                surplus.push((end as u32, total));
            }
        }
        Lines { text, starts, surplus }
    }

    fn units_before(&self, offset: u32) -> u32 {
        let count = self.surplus.partition_point(|&(end, _)| end <= offset);
        offset - self.surplus[..count].last().map_or(0, |&(_, total)| total)
    }

    pub fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize) as u32;
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Position::new(line as u32, self.units_before(offset) - self.units_before(self.starts[line]))
    }

    pub fn range(&self, start: u32, end: u32) -> Range {
        Range::new(self.position(start), self.position(end))
    }

    /// The offset of a column, in which each character has its `width`. What is past the end of a line is at its end.
    fn seek(&self, line: usize, mut column: usize, width: fn(char) -> usize) -> u32 {
        let Some(&start) = self.starts.get(line) else { return self.text.len() as u32 };
        let passed = self.text[start as usize..].chars().take_while(|&c| {
            !matches!(c, '\n' | '\r') && column.checked_sub(width(c)).map(|rest| column = rest).is_some()
        });
        start + passed.map(char::len_utf8).sum::<usize>() as u32
    }

    pub fn offset(&self, position: Position) -> u32 {
        self.seek(position.line as usize, position.character as usize, char::len_utf16)
    }

    /// The offset of a line and a column as the command line reports them: from 1, and in characters.
    pub fn offset_of_reported(&self, line: usize, column: usize) -> u32 {
        self.seek(line.saturating_sub(1), column.saturating_sub(1), |_| 1)
    }
}

pub fn apply(text: &mut String, change: TextDocumentContentChangeEvent) {
    let Some(range) = change.range else { return *text = change.text };
    let lines = Lines::new(text.as_str().into());
    let (start, end) = (lines.offset(range.start) as usize, lines.offset(range.end) as usize);
    text.replace_range(start.min(end)..start.max(end), &change.text);
}

/// A buffer as the front end wants it. Everything keeps its line and column, so a byte-order mark becomes a space.
pub fn normalized(text: &str) -> Rc<str> {
    match text.strip_prefix('\u{feff}') {
        Some(rest) => normalized(&format!(" {rest}")),
        None => glaux_frontend::encoding::with_line_feeds(text.to_owned()).into(),
    }
}
