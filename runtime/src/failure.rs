//! Puts a fault into words, once it has reached the top level or a `catch`.

use crate::Runtime;
use crate::fault::{CLOSED_OUTPUT, Fault};
use crate::logic::{NOT_IN_BASE, Term, Terms, View};

/// How the reason begins when a chain fails at one of its steps.
const STEP: &str = "step {0} ";

/// A fault that has reached the top level.
#[derive(Clone, Debug)]
pub struct Failure {
    pub message: String,
    pub notes: Vec<String>,
    /// The compiler's number for the place in the user's program, or 0 for the top-level phrase as a whole.
    pub site: u32,
    /// The sites of the calls that led there, innermost first. A tail call leaves none.
    pub callers: Vec<u32>,
    /// The number, from 1, of the step at which a chain failed.
    pub step: Option<usize>,
    /// The run cannot usefully go on.
    pub is_fatal: bool,
    /// Nothing reads the output any more, which is no error to report.
    pub is_closed_output: bool,
}

impl Runtime {
    pub(crate) fn describe(&mut self, fault: &Fault) -> String {
        let mut message = String::new();
        let mut rest = fault.reason;
        while let Some((before, after)) = rest.split_once('{') {
            let (field, after) = after.split_once('}').unwrap_or((after, ""));
            let operand = fault.operands[usize::from(field.as_bytes()[0] - b'0')];
            let shown = match (&field[1..], operand.as_term()) {
                (":sort", Some(term)) => self.show_sort(self.kernel.terms.sort(term)),
                (":text", _) => operand.as_text().unwrap_or_else(|| self.quote(operand)),
                (":kind", _) => {
                    format!("the {} {}", self.kind_name(operand).to_lowercase(), self.quote(operand))
                }
                _ => self.quote(operand),
            };
            message.push_str(before);
            if shown.contains('\n') && !field.ends_with(":text") {
                message.truncate(message.trim_end().len());
                message.push_str(&format!("\n    {}\n", shown.replace('\n', "\n    ")));
                rest = after.trim_start_matches([' ', ',']);
            } else {
                message.push_str(&shown);
                rest = after;
            }
        }
        message.push_str(rest);
        message.trim().to_owned()
    }

    /// Puts a fault into words. The assumption base must still be as the fault left it.
    pub(crate) fn failure(&mut self, fault: &Fault) -> Failure {
        let mut message = self.describe(fault);
        if !fault.primitive.is_empty()
            && !fault.primitive.starts_with('%')
            && !fault.reason.ends_with(":text}")
            && !fault.is_fatal
        {
            message = format!("`{}` failed: {message}", fault.primitive);
        }
        let header = self.context.header();
        let trace = header.trace.iter().take(if fault.site == 0 { 0 } else { header.unwound.get() });
        let callers = trace
            .filter_map(|address| {
                u32::try_from(!address.get()).ok().or_else(|| self.linker.site_of_call(address.get()))
            })
            .collect();
        let missing = fault.operands[0].as_term().filter(|_| fault.reason == NOT_IN_BASE);
        let mut notes = missing.map_or_else(Vec::new, |sentence| self.nearest(sentence));
        let mut texts: Vec<&mut String> = notes.iter_mut().chain([&mut message]).collect();
        self.picked.put_names_in(&self.kernel.terms, &mut texts);
        Failure {
            message,
            notes,
            site: fault.site,
            callers,
            step: fault.operands[0].count().ok().filter(|_| fault.reason.starts_with(STEP)),
            is_fatal: fault.is_fatal,
            is_closed_output: fault.reason == CLOSED_OUTPUT,
        }
    }

    /// Notes on the sentences in the base that are most like a missing one.
    fn nearest(&mut self, missing: Term) -> Vec<String> {
        const SEARCHED: usize = 5000;
        let words = |runtime: &Runtime, sentence| outline(&runtime.kernel.terms, sentence);
        let wanted = words(self, missing);
        let mut scored: Vec<(usize, Term)> = (self.kernel.assumptions().rev().take(SEARCHED))
            .map(|sentence| (strsim::generic_levenshtein(&wanted, &words(self, sentence)), sentence))
            .filter(|&(distance, _)| distance * 3 <= wanted.len() + 1 && distance < wanted.len())
            .collect();
        scored.sort_by_key(|&(distance, _)| distance);
        scored
            .iter()
            .take(3)
            .map(|&(_, sentence)| format!("the assumption base has {}", self.quote(sentence.into())))
            .collect()
    }
}

/// The first roots of a sentence in prefix order, with no distinction between its variables.
fn outline(terms: &Terms, sentence: Term) -> Vec<(Option<View>, Option<i64>)> {
    let (mut roots, mut pending) = (Vec::new(), vec![sentence]);
    while let Some(term) = pending.pop().filter(|_| roots.len() < 60) {
        roots.push((
            Some(terms.view(term)).filter(|view| !matches!(view, View::Variable(_))),
            term.as_small(),
        ));
        pending.extend(terms.stored_arguments(term).iter().take(60).rev());
    }
    roots
}
