//! Reports a name or a sort that is not defined, and says what may have been meant.

use super::Resolver;
use super::fixity::Shape;
use super::scope::split_qualified;
use crate::ast::{self, Identifier};
use crate::diagnostic::{Diagnostic, Severity};
use crate::lexer::{self, numeral};
use crate::source::Span;
use crate::tree::Kind;

/// The candidate that is closest to a misspelt name, if one is close.
fn respelling(misspelt: &str, candidates: Vec<String>) -> Option<String> {
    let allowed = (misspelt.len() / 3).min(3);
    let near = candidates.into_iter().filter(|candidate| candidate.len().abs_diff(misspelt.len()) <= allowed);
    let scored = near.map(|candidate| {
        (strsim::osa_distance(&candidate.to_lowercase(), &misspelt.to_lowercase()), candidate)
    });
    let (_, best) =
        scored.filter(|(distance, candidate)| *distance <= allowed && candidate != misspelt).min()?;
    Some(format!("did you mean `{best}`?"))
}

fn in_module((qualified, is_private): (String, bool)) -> String {
    let module = split_qualified(&qualified).map_or("", |(module, _)| module);
    if is_private {
        format!("the module `{module}` has that name, but keeps it private")
    } else {
        format!("write `{qualified}`, or first `open {module}`")
    }
}

impl Resolver {
    pub(super) fn unbound(&mut self, name: &str, span: Span) -> Kind {
        let is_private = self.scopes.is_withheld(name);
        let state = if is_private { "is private to its module" } else { "is not defined" };
        let message = format!("`{}` {state}", name.trim_start_matches(ast::PRELUDE));
        let mut diagnostic = Diagnostic::error("E0201", span, message.clone()).deferrable();
        if self.locals.inside_try {
            diagnostic.severity = Severity::Warning;
            diagnostic = diagnostic.note("this alternative of the `try` fails if it gets here");
        }
        if let Some((module @ ("SMT" | "Prolog"), _)) = name.split_once('.') {
            diagnostic = diagnostic.note(format!("Glaux does not support {module}"));
        }
        diagnostic.help = if is_private { None } else { self.advice(name) };
        self.diagnostics.push(diagnostic);
        Kind::Mistake(message)
    }

    fn advice(&self, name: &str) -> Option<String> {
        if let Some(digits) = name.strip_prefix('-').filter(|digits| numeral(digits).is_some()) {
            return Some(format!("a negative number is written `(- {digits})`"));
        }
        if let [b'a'..=b'z'] = name.as_bytes() {
            return Some(format!("a variable of the logic is written `?{name}`"));
        }
        let mut candidates = self.scopes.candidates(name, false);
        candidates.extend(self.locals.visible_names());
        (self.scopes.elsewhere(name, false).map(in_module))
            .or_else(|| Some(format!("an operator needs spaces around it: `{}`", self.spaced(name)?)))
            .or_else(|| respelling(name, candidates))
    }

    /// A name such as `m+n`, with its operators set apart, if every piece of it then means something. A hyphen
    /// counts only between single letters and numbers, since longer names are full of them.
    fn spaced(&self, name: &str) -> Option<String> {
        let is_terse = name.split('-').all(|word| word.len() == 1 || numeral(word).is_some());
        let is_sign = |byte: &u8| lexer::is_sign(*byte) && (*byte != b'-' || is_terse);
        let pieces = name.as_bytes().chunk_by(|a, b| is_sign(a) == is_sign(b));
        let pieces: Vec<&str> = pieces.filter_map(|piece| str::from_utf8(piece).ok()).collect();
        let has_meaning = |piece: &&str| match self.scopes.value(piece) {
            Some(meaning) if is_sign(&piece.as_bytes()[0]) => {
                matches!(self.fixities.shape(meaning), Shape::Operator(_))
            }
            meaning => meaning.is_some() || self.locals.is_visible(piece) || numeral(piece).is_some(),
        };
        (pieces.len() > 1 && pieces.iter().all(has_meaning)).then(|| pieces.join(" "))
    }

    pub(super) fn unknown_sort(&mut self, Identifier { name, span }: &Identifier) {
        let mut diagnostic = Diagnostic::error("E0202", *span, format!("there is no sort named `{name}`"));
        if &**name == "Fun" {
            diagnostic = diagnostic.note("Glaux does not support the higher-order terms of Athena 1.6");
        }
        diagnostic.help = (self.scopes.elsewhere(name, true).map(in_module))
            .or_else(|| respelling(name, self.scopes.candidates(name, true)));
        self.diagnostics.push(diagnostic);
    }
}
