//! Text to tokens.

use std::ops::Range;
use std::rc::Rc;

use crate::diagnostic::Diagnostic;
use crate::parser::{Dialect, jam};
use crate::source::{FileId, Span};
use crate::tree::Literal;

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    /// An identifier or a numeral.
    Name(&'a str),
    /// A reserved word or a punctuation mark.
    Key(&'a str),
    Char(char),
    String(Rc<str>),
    End,
}

impl<'a> Token<'a> {
    /// A key that is spelt with letters.
    pub fn reserved_word(&self) -> Option<&'a str> {
        match *self {
            Token::Key(word) if word.starts_with(char::is_alphabetic) => Some(word),
            _ => None,
        }
    }
}

#[rustfmt::skip]
fn is_reserved(word: &str) -> bool {
    matches!(word,
        "_" | "=>" | "->" | "&&" | "||" | "OP" | "BY" | "add-path" | "apply-method" | "as" | "assert" | "assert*"
        | "assume" | "assume-let" | "begin" | "bind" | "by" | "by-cases" | "by-induction" | "cell" | "cell-of"
        | "check" | "clear-assumption-base" | "conclude" | "datatype" | "datatype-cases" | "datatypes" | "dcheck"
        | "declare" | "define" | "define*" | "define-memoized" | "define-sort" | "define-symbol" | "dlet"
        | "dletrec" | "dmatch" | "domain" | "domains" | "dseq" | "dtry" | "else" | "end" | "expand-input"
        | "extend-module" | "for" | "from" | "generalize-over" | "lambda" | "left-assoc" | "let" | "letrec"
        | "list-of" | "load" | "load-file" | "make-vector" | "match" | "meta-id" | "method" | "module" | "on"
        | "open" | "open-module" | "overload" | "overload-inv" | "pick-any" | "pick-witness" | "pick-witnesses"
        | "primitive-method" | "private" | "ref" | "retract" | "right-assoc" | "seq" | "set!" | "set-flag"
        | "set-precedence" | "some-atom" | "some-cell" | "some-char" | "some-list" | "some-map" | "some-method"
        | "some-proc" | "some-quant" | "some-sent" | "some-sent-con" | "some-sentence" | "some-sub"
        | "some-symbol" | "some-table" | "some-term" | "some-var" | "some-vector" | "split" | "structure"
        | "structure-cases" | "structures" | "subsort" | "subsorts" | "suppose-absurd" | "suppose-absurd-let"
        | "transform-output" | "try" | "val-of" | "vector-set!" | "vector-sub" | "where" | "while" | "with-keys"
        | "with-witness")
}

fn continues_name(byte: u8) -> bool {
    byte.is_ascii_graphic()
        && !matches!(byte, b'"' | b'(' | b')' | b',' | b':' | b';' | b']' | b'{' | b'}' | b'~')
}

/// Whether a character is one that operators are usually made of. Only advice depends on it.
pub(crate) fn is_sign(byte: u8) -> bool {
    b"+-*/%<=>&|~".contains(&byte)
}

/// The number that a word spells, if it spells one.
pub fn numeral(word: &str) -> Option<Literal> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if !matches!(word.as_bytes(), [b'0'..=b'9' | b'.', ..]) {
        return None;
    }
    match word.split_once('.') {
        None if is_digits(word) => Some(Literal::Integer(word.into())),
        Some((whole, fraction)) if is_digits(&[whole, fraction].concat()) => {
            word.parse().ok().filter(|real: &f64| real.is_finite()).map(Literal::Real)
        }
        _ => None,
    }
}

struct Lexer<'a, 'd> {
    text: &'a str,
    file: FileId,
    dialect: Dialect,
    at: usize,
    diagnostics: &'d mut Vec<Diagnostic>,
}

pub const UNCLOSED_STRING: &str = "this string is never closed";

/// What a deduction that is not read fails with, should it ever be run.
const UNREAD: &str = "this proof of a compiled library was expected not to run; use --recheck";

/// The tokens of a file, the last of which is [`Token::End`]. Each of the `gaps`, which are in order, holds a
/// deduction, and gives the tokens of one that fails.
pub fn tokens<'a>(
    text: &'a str,
    file: FileId,
    dialect: Dialect,
    mut gaps: &[Range<u32>],
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<(Token<'a>, Span)> {
    let mut lexer = Lexer { text, file, dialect, at: 0, diagnostics };
    let mut tokens = Vec::with_capacity(text.len() / 5);
    loop {
        lexer.skip_blanks();
        let start = lexer.at;
        if let [gap, later @ ..] = gaps
            && gap.start as usize == start
        {
            (lexer.at, gaps) = (gap.end as usize, later);
            let (method, message) = (Token::Name("(prelude)fail"), Token::String(UNREAD.into()));
            let stand_in = [Token::Key("("), Token::Key("!"), method, message, Token::Key(")")];
            tokens.extend(stand_in.map(|token| (token, lexer.span_from(start))));
            continue;
        }
        let Some(token) = lexer.token() else { continue };
        let finished = token == Token::End;
        tokens.push((token, lexer.span_from(start)));
        if finished {
            return tokens;
        }
    }
}

impl<'a> Lexer<'a, '_> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn span_from(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }

    fn take(&mut self, length: usize) -> &'a str {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    fn next_char(&mut self) -> Option<char> {
        let next = self.rest().chars().next()?;
        self.at += next.len_utf8();
        Some(next)
    }

    fn error(&mut self, start: usize, message: String) {
        self.diagnostics.push(Diagnostic::error("E0101", self.span_from(start), message));
    }

    fn skip_blanks(&mut self) {
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            if !self.rest().starts_with(self.dialect.comment_marks()) {
                return;
            }
            self.at += self.rest().find('\n').unwrap_or(self.rest().len());
        }
    }

    /// The next token, or `None` after a reported error.
    fn token(&mut self) -> Option<Token<'a>> {
        let start = self.at;
        Some(match self.rest().as_bytes() {
            // Control-Z ends a text file on DOS.
            [] | [0x1A] => Token::End,
            _ if self.dialect == Dialect::Jam
                && let Some(length) = jam::word_length(self.rest()) =>
            {
                jam::word(self.take(length))
            }
            [b'|', b'{', ..] | [b'}', b'|', ..] | [b':', b'=', ..] | [b';', b';', ..] => {
                Token::Key(self.take(2))
            }
            [b':', b':', ..] => Token::Name(self.take(2)),
            [b'~', ..] => Token::Name(self.take(1)),
            [b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b':' | b';' | b'!' | b'?' | b'\'', ..] => {
                Token::Key(self.take(1))
            }
            [b'"', ..] => self.string(),
            [b'`', ..] => {
                self.at += 1;
                match self.next_char() {
                    Some('\\') => Token::Char(self.escape(start)),
                    Some(c) if !c.is_whitespace() => Token::Char(c),
                    _ => {
                        self.error(
                            start,
                            "a character must follow the backquote; a space is `\\blank".into(),
                        );
                        return None;
                    }
                }
            }
            [first, ..] if continues_name(*first) => self.word(),
            _ => {
                let stray = self.next_char()?;
                self.at += self.rest().find(|c: char| c.is_ascii_graphic() || c == '\n').unwrap_or(0);
                self.error(start, format!("the character {stray:?} can stand only in a comment or a string"));
                return None;
            }
        })
    }

    fn word(&mut self) -> Token<'a> {
        let rest = self.rest();
        let mut length = rest.bytes().position(|byte| !continues_name(byte)).unwrap_or(rest.len());
        if length > 1 && rest[..length].ends_with('.') && rest[length..].starts_with("::") {
            length += 2;
        }
        match self.take(length) {
            "EOF" | "STOP" => Token::End,
            word if is_reserved(word) => Token::Key(word),
            word => Token::Name(word),
        }
    }

    fn string(&mut self) -> Token<'a> {
        let start = self.at;
        self.at += 1;
        let mut contents = String::new();
        loop {
            let here = self.at;
            match self.next_char() {
                Some('"') => break,
                Some('\\') => contents.push(self.escape(here)),
                // A string may run over several lines, and the breaks are not part of it.
                Some('\n') => {}
                Some(c) => contents.push(c),
                None => {
                    let quote = Span { file: self.file, start: start as u32, end: start as u32 + 1 };
                    self.diagnostics.push(Diagnostic::error("E0101", quote, UNCLOSED_STRING));
                    break;
                }
            }
        }
        Token::String(contents.into())
    }

    /// The character that the text after a backslash stands for.
    fn escape(&mut self, start: usize) -> char {
        let digits = self.rest().bytes().take(3).take_while(u8::is_ascii_digit).count();
        if digits > 0 {
            let code = self.take(digits).bytes().fold(0, |code, digit| code * 10 + u32::from(digit - b'0'));
            return char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        }
        if let Some(name) = ["blank", "space"].into_iter().find(|name| self.rest().starts_with(name)) {
            self.at += name.len();
            return ' ';
        }
        let escaped = match self.next_char() {
            Some(c @ ('\\' | '"')) => Some(c),
            Some('^') => match self.next_char() {
                Some('/') => Some('\x1c'),
                Some(c @ '@'..='_') => Some(char::from(c as u8 - b'@')),
                _ => None,
            },
            Some(letter) => "abtnvfr".find(letter).map(|index| char::from(7 + index as u8)),
            None => None,
        };
        escaped.unwrap_or_else(|| {
            self.error(start, "this is not an escape sequence; a backslash is written \\\\".into());
            '\\'
        })
    }
}
