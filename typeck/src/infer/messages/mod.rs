//! Decides whether a mismatch is an error, a warning or nothing, and words it. `docs/diagnostics.md` lists the codes.

mod calls;
mod definitions;
mod misfits;

use glaux_frontend::diagnostic::{Diagnostic, Severity};
use glaux_frontend::source::Span;
use glaux_frontend::tree::{Kind, Phrase};

use super::Inference;
use crate::notation::Printer;
use crate::solver::{Certainty, SIZE_LIMIT, Ty};

/// The longest text that a message quotes as a name.
const NAME_LIMIT: usize = 40;

const INFINITE: &str = "no finite type fits here";

/// Where a phrase stands.
#[derive(Clone, Copy)]
pub enum Position<'p> {
    Argument {
        callee: &'p Phrase,
        index: usize,
        count: usize,
    },
    /// A condition that counts as false unless it is `true`.
    Condition,
    /// A step of a chain.
    Step,
    /// A part of a keyword's phrase, as a noun phrase.
    Part(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    /// The use fails if it is reached.
    Fails,
    /// It fails, but where that does no harm.
    Tolerated,
    MayFail,
    /// It may well succeed, but `--strict` refuses it.
    Untypable,
}

impl Verdict {
    fn on(self, diagnostic: Diagnostic) -> Diagnostic {
        let warning = |code, diagnostic| Diagnostic { severity: Severity::Warning, code, ..diagnostic };
        match self {
            Verdict::Fails => diagnostic.deferrable(),
            Verdict::Untypable => diagnostic.deferrable().note("this is an error only under `--strict`"),
            Verdict::MayFail => {
                warning("W0401", diagnostic).note("this fails on some paths, and may succeed on others")
            }
            Verdict::Tolerated => warning("W0402", diagnostic).note("this alternative fails if it gets here"),
        }
    }
}

fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

fn ordinal(index: usize) -> String {
    match ["first", "second", "third", "fourth", "fifth", "sixth"].get(index) {
        Some(word) => format!("the {word} argument"),
        None => format!("argument {}", index + 1),
    }
}

pub fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error("E0410", span, "the type of this phrase is too large")
        .label(format!("its type has more than {SIZE_LIMIT} parts"))
        .note("a type can double in size with each definition that uses the one before it twice")
        .help("give one of the definitions that it uses a signature with `Dyn` in it")
        .deferrable()
}

pub fn missing_case(goal: Span, case: &str) -> Diagnostic {
    Diagnostic::warning("W0403", goal, format!("this proof has no case for `{case}`"))
        .label("the cases must cover every constructor")
        .help(format!("add a clause `{case} => ...`"))
}

pub fn unreachable(clause: Span, earlier: Span) -> Diagnostic {
    Diagnostic::warning("W0404", clause, "this clause is never reached")
        .label("no value gets this far")
        .related(earlier, "this earlier clause takes every value that it would")
}

pub fn stray_signature(span: Span, name: &str) -> Diagnostic {
    Diagnostic::warning(
        "W0406",
        span,
        format!("the definition below this signature does not define `{name}`"),
    )
    .label("the signature is ignored")
}

impl Inference<'_> {
    fn verdict(&self, certainty: Certainty) -> Option<Verdict> {
        match certainty {
            Certainty::Sure if !self.tolerant => Some(Verdict::Fails),
            _ if self.solver.strict => Some(Verdict::Untypable),
            Certainty::Sure => Some(Verdict::Tolerated),
            Certainty::Likely if !self.tolerant => Some(Verdict::MayFail),
            _ => None,
        }
    }

    /// Types that share the names of their variables.
    fn show<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        let mut printer = Printer::for_message(self.solver, self.context.signature);
        types.map(|ty| printer.print(ty))
    }

    pub(super) fn show_schemes(&mut self, one: Ty, other: Ty) -> [String; 2] {
        [one, other].map(|scheme| Printer::for_scheme(self.solver, self.context.signature).print(scheme))
    }

    /// The name that a phrase is, as the user wrote it.
    fn name(&self, phrase: &Phrase) -> Option<&str> {
        let is_name = matches!(
            phrase.kind,
            Kind::Local(_) | Kind::Global(_) | Kind::Builtin(_) | Kind::Symbol(_) | Kind::Connective(_)
        );
        let text = self.context.sources.text(phrase.span);
        (is_name && text.len() <= NAME_LIMIT && !text.contains(char::is_whitespace)).then_some(text)
    }

    fn quoted(&self, phrase: &Phrase, otherwise: &str) -> String {
        self.name(phrase).map_or(otherwise.to_owned(), |name| format!("`{name}`"))
    }

    pub(super) fn describe(&self, position: Position) -> String {
        match position {
            Position::Argument { callee, index, count } => {
                let which = if count == 1 { "the argument".to_owned() } else { ordinal(index) };
                format!("{which} of {}", self.quoted(callee, "this call"))
            }
            Position::Condition => "this condition".to_owned(),
            Position::Step => "this step of the chain".to_owned(),
            Position::Part(what) => what.to_owned(),
        }
    }

    /// Adds a place to a diagnostic, unless it is in the prelude or is shown already.
    fn pointing(&self, diagnostic: Diagnostic, place: Option<Span>, label: impl Into<String>) -> Diagnostic {
        let overlaps =
            |one: Span, other: Span| one.file == other.file && one.start < other.end && other.start < one.end;
        let is_new = |place: &Span| {
            let mut shown = diagnostic.related.iter().map(|(span, _)| *span).chain([diagnostic.span]);
            !self.context.sources.is_prelude(*place) && !shown.any(|span| overlaps(span, *place))
        };
        match place.filter(is_new) {
            Some(place) => diagnostic.related(place, label),
            None => diagnostic,
        }
    }

    /// Shows where a name got its meaning.
    fn pointing_at_definition(&self, diagnostic: Diagnostic, phrase: &Phrase) -> Diagnostic {
        let (place, verb) = match phrase.kind {
            Kind::Global(id) => (Some(self.context.globals[id.0 as usize].span), "defined"),
            Kind::Local(id) => (Some(self.binders[id.0 as usize].span), "bound"),
            Kind::Symbol(id) => (self.context.signature.symbol(id).span, "declared"),
            _ => return diagnostic,
        };
        self.pointing(diagnostic, place, format!("{} is {verb} here", self.quoted(phrase, "it")))
    }

    /// Shows what a name's type is known from: an earlier use, or else its definition.
    fn pointing_at_sighting(&mut self, diagnostic: Diagnostic, phrase: &Phrase, ty: Ty) -> Diagnostic {
        let Kind::Local(id) = phrase.kind else { return self.pointing_at_definition(diagnostic, phrase) };
        let inferred = self.solver.resolve(self.locals.scheme(id));
        let is_evident = self.is_evident(inferred);
        let place = match self.locals.seen(id) {
            _ if is_evident => return self.pointing_at_definition(diagnostic, phrase),
            Some(seen) => Some(seen.at),
            None => self.solver.place(inferred.origin),
        };
        let [shown] = self.show([ty]);
        self.pointing(diagnostic, place, format!("{} is used as `{shown}` here", self.quoted(phrase, "it")))
    }
}
