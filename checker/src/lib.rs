//! Checks a certificate: the primitive inferences behind the theorems of an Athena program.
//!
//! This crate depends on nothing but the standard library. It never searches and never unifies: each step states its
//! conclusion and names its premises. `docs/certificates.md` gives the format, and `docs/trust.md` the logic.
//!
//! Read it in this order: `records`, `sorts`, `signature`, `terms`, `comparisons`, `context`, `rules`, `literals`,
//! `datatypes`, `print`.
#![forbid(unsafe_code)]

mod command;
mod comparisons;
mod context;
mod datatypes;
mod literals;
mod print;
mod records;
mod rules;
mod signature;
mod sorts;
mod terms;

use std::collections::HashSet;
use std::io::{self, BufRead, Read, Write};

pub use command::command;
use context::Context;
use records::{Entry, Record};
use signature::Signature;
use terms::{Term, Terms};

const HEADER: &str = "glaux-certificate";
const LONGEST_LINE: u64 = 1 << 28;

/// Why a record is refused.
type Checked<T> = Result<T, &'static str>;

fn require(condition: bool, complaint: &'static str) -> Checked<()> {
    if condition { Ok(()) } else { Err(complaint) }
}

#[derive(Debug)]
pub enum Error {
    /// The certificate is wrong at this line, whose first word is `step`.
    Refused {
        line: usize,
        step: String,
        reason: &'static str,
    },
    Read(io::Error),
    Write(io::Error),
}

/// What a good certificate holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub theorems: usize,
    pub steps: usize,
    pub axioms: usize,
    /// The sentences, other than axioms, that were taken on trust.
    pub unproved: usize,
}

#[derive(Default)]
struct Checker {
    signature: Signature,
    terms: Terms,
    context: Context,
    /// What each line so far has defined.
    entries: Vec<Entry>,
    /// The names of the bound variables of the next sentence to be printed.
    names: Vec<String>,
    /// The paragraphs that say what was taken on trust.
    trusted: String,
    listed: HashSet<(&'static str, Term)>,
    summary: Summary,
}

impl Checker {
    /// Checks one line, and returns what is to be printed for it.
    fn line(&mut self, line: &str) -> Checked<Option<String>> {
        let mut words = line.split_ascii_whitespace();
        let keyword = words.next().unwrap_or("#");
        let entries = std::mem::take(&mut self.entries);
        let (record, mut printed) = (&mut Record::new(words, &entries), None);
        let entry = if entries.is_empty() {
            require(keyword == HEADER, "this is not a certificate")?;
            require(record.word()? == "1", "this version of the format needs a newer checker")?;
            Entry::Nothing
        } else if keyword.starts_with('#') {
            record.rest(Record::word).map(|_| Entry::Nothing)?
        } else if let Some(entry) = self.signature.declare(keyword, record)? {
            entry
        } else if !self.signature.is_complete() {
            return Err("the datatypes that were declared last are not complete");
        } else if let Some(term) = self.terms.define(&self.signature, keyword, record)? {
            Entry::Term(term)
        } else {
            self.statement(keyword, record, &mut printed)?
        };
        require(record.is_finished(), "the record is too long")?;
        self.entries = entries;
        self.entries.push(entry);
        Ok(printed)
    }

    /// The records that change the global base or take something on trust, and otherwise the rules.
    fn statement(
        &mut self,
        keyword: &str,
        record: &mut Record,
        printed: &mut Option<String>,
    ) -> Checked<Entry> {
        match keyword {
            "names" => self.names = record.rest(|record| record.name().map(str::to_owned))?,
            "axiom" => {
                let axiom = self.terms.sentence(record.term()?)?;
                self.summary.axioms += self.list("Axiom", axiom)?;
                return self.context.add_global(&self.terms, axiom);
            }
            "theorem" | "lemma" => {
                let theorem = self.context.fact(record)?;
                let entry = self.context.add_global(&self.terms, theorem)?;
                if keyword == "theorem" {
                    self.summary.theorems += 1;
                    *printed = Some(self.paragraph("Theorem", theorem)?);
                }
                return Ok(entry);
            }
            "retract" => self.context.retract(&self.terms, record)?,
            "trust" => {
                let label = match record.word()? {
                    "force" => "By force",
                    "primitive-method" => "By a primitive method",
                    "prover" => "By an external prover",
                    "library" => "From a compiled library",
                    _ => return Err("there is no such reason for trust"),
                };
                let sentence = self.terms.sentence(record.term()?)?;
                record.rest(|record| self.context.fact(record))?;
                self.summary.unproved += self.list(label, sentence)?;
                return Ok(self.context.add(sentence));
            }
            _ => {
                self.summary.steps += 1;
                return self.step(keyword, record);
            }
        }
        Ok(Entry::Nothing)
    }

    fn paragraph(&mut self, label: &str, sentence: Term) -> Checked<String> {
        let names = std::mem::take(&mut self.names);
        let text = print::sentence(&self.signature, &self.terms, sentence, &names, label.len() + 2)?;
        Ok(format!("\n{label}: {text}\n"))
    }

    /// Notes that a sentence is taken on trust. Returns 1 if that is news, and otherwise 0.
    fn list(&mut self, label: &'static str, sentence: Term) -> Checked<usize> {
        if !self.listed.insert((label, sentence)) {
            self.names.clear();
            return Ok(0);
        }
        let paragraph = self.paragraph(label, sentence)?;
        self.trusted.push_str(&paragraph);
        require(self.trusted.len() <= print::LONGEST * 4, "what is taken on trust is too long to print")?;
        Ok(1)
    }
}

/// Writes each theorem once it is checked, and at the end all that was taken on trust. It recurses on the depth of
/// terms, so a caller that reads certificates from strangers needs a gigabyte of stack.
pub fn verify(mut input: impl BufRead, output: &mut impl Write) -> Result<Summary, Error> {
    let (mut checker, mut bytes, mut has_ended) = (Checker::default(), Vec::new(), false);
    for line in 1.. {
        bytes.clear();
        (&mut input).take(LONGEST_LINE).read_until(b'\n', &mut bytes).map_err(Error::Read)?;
        let text = str::from_utf8(&bytes).unwrap_or_default();
        let checked = match text.strip_suffix('\n').map(str::trim_ascii_end) {
            _ if has_ended && bytes.is_empty() => break,
            _ if has_ended => Err("something follows the end of the certificate"),
            _ if bytes.is_empty() => Err("the certificate stops before its `end`"),
            None => Err("the line is cut short, too long, or not text"),
            Some("end") if line > 1 => {
                has_ended = true;
                checker.context.require_top_level().map(|()| None)
            }
            Some(text) => checker.line(text),
        };
        let step = text.split_ascii_whitespace().next().unwrap_or_default();
        let refused = |reason| Error::Refused { line, step: step.escape_debug().take(40).collect(), reason };
        if let Some(paragraph) = checked.map_err(refused)? {
            output.write_all(paragraph.as_bytes()).map_err(Error::Write)?;
        }
    }
    let ambiguous = checker.signature.ambiguous.iter();
    let notes: String =
        ambiguous.map(|name| format!("\nNote: more than one thing is named {name}.\n")).collect();
    write!(output, "{}{notes}", checker.trusted).map_err(Error::Write)?;
    Ok(checker.summary)
}
