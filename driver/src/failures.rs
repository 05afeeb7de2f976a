//! What went wrong in a run, as a diagnostic at its place in the source.

use glaux_frontend::Dialect;
use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::lexemes::{Lexeme, lexemes};
use glaux_frontend::source::{Sources, Span};
use glaux_runtime::program::Step;
use glaux_runtime::{Failure, Runtime};

use crate::suppliers::Supplier;

/// What begins a step of a chain.
const MARKERS: [&str; 7] = ["=", "-->", "<--", "<-->", "==>", "<==", "<==>"];

/// `phrase_site` is that of the top-level phrase.
pub fn diagnostic(failure: Failure, phrase_site: u32, supplier: &dyn Supplier) -> Diagnostic {
    let phrase = supplier.span(phrase_site).unwrap_or_default();
    let call = supplier.span(failure.site).unwrap_or(phrase);
    let span = failure.step.and_then(|step| chain_step(supplier.sources(), call, step)).unwrap_or(call);
    let mut diagnostic =
        Diagnostic::error(if failure.is_fatal { "E0502" } else { "E0501" }, span, failure.message);
    diagnostic.notes = failure.notes;
    let is_inside = |inner: Span, outer: Span| {
        inner.file == outer.file && (outer.start..outer.end).contains(&inner.start)
    };
    let callers =
        failure.callers.into_iter().filter_map(|site| supplier.span(site)).filter(|&caller| caller != call);
    let mut trail = Vec::new();
    callers.for_each(|caller| trail.extend((!trail.contains(&caller)).then_some(caller)));
    if ![span].iter().chain(&trail).any(|&place| is_inside(place, phrase)) {
        trail.push(phrase);
    }
    diagnostic.related.extend(
        trail
            .into_iter()
            .map(|caller| (caller, format!("reached from {}", supplier.sources().position(caller)))),
    );
    diagnostic
}

/// A warning, if a step of a compiled library is the first that could not go by its recording.
pub fn objection(runtime: &mut Runtime, step: &Step, supplier: &dyn Supplier) -> Option<Diagnostic> {
    let message =
        format!("a compiled library's proof is run from its source, because {}", runtime.take_objection()?);
    Some(Diagnostic::warning("W0302", supplier.span(step.site)?, message))
}

/// The step of a chain with this number, from 1, if the call is written `(!chain [...])`.
fn chain_step(sources: &Sources, call: Span, number: usize) -> Option<Span> {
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
