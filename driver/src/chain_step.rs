//! Finds a step in the text of a call of `chain`, so that a failure can point at that step alone.

use glaux_frontend::Dialect;
use glaux_frontend::lexemes::{Lexeme, lexemes};
use glaux_frontend::source::{Sources, Span};

const MARKERS: [&str; 7] = ["=", "-->", "<--", "<-->", "==>", "<==", "<==>"];

/// The step with this number, from 1, if the call is written `(!chain [...])`.
pub fn locate(sources: &Sources, call: Span, number: usize) -> Option<Span> {
    let text = sources.file(call.file).text.get(call.start as usize..call.end as usize)?;
    let words: Vec<_> = (lexemes(text, Dialect::Athena).into_iter())
        .filter(|&(_, lexeme)| lexeme != Lexeme::Comment)
        .map(|(range, _)| (&text[range.start as usize..range.end as usize], range))
        .collect();
    let [("(", _), ("!", _), _, ("[", _), inside @ .., ("]", _), (")", _)] = &words[..] else { return None };
    let (mut depth, mut steps) = (0, Vec::new());
    for (word, range) in inside {
        match *word {
            "(" | "[" | "{" | "|{" => depth += 1,
            ")" | "]" | "}" | "}|" => depth -= 1,
            _ if depth == 0 && MARKERS.contains(word) => steps.push(range.clone()),
            _ => {}
        }
        steps.last_mut().into_iter().for_each(|step| step.end = range.end);
    }
    let step = steps.get(number.checked_sub(1)?)?;
    Some(Span { start: call.start + step.start, end: call.start + step.end, ..call })
}
