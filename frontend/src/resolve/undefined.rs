//! Reports a name or a sort that is not defined, and says what may have been meant.

use super::Resolver;
use crate::ast;
use crate::ast::Identifier;
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::Span;
use crate::tree::Kind;

/// Suggests the candidate that is closest to a misspelt name, if one is close.
fn suggest(diagnostic: Diagnostic, misspelt: &str, candidates: Vec<String>) -> Diagnostic {
    let allowed = (misspelt.len() / 3).min(3);
    let near = candidates.into_iter().filter(|candidate| candidate.len().abs_diff(misspelt.len()) <= allowed);
    let scored = near.map(|candidate| {
        (strsim::osa_distance(&candidate.to_lowercase(), &misspelt.to_lowercase()), candidate)
    });
    match scored.filter(|(distance, candidate)| *distance <= allowed && candidate != misspelt).min() {
        Some((_, best)) => diagnostic.help(format!("did you mean `{best}`?")),
        None => diagnostic,
    }
}

impl Resolver {
    pub(super) fn unbound(&mut self, name: &str, span: Span) -> Kind {
        let message = format!("`{}` is not defined", name.trim_start_matches(ast::PRELUDE));
        let mut diagnostic = Diagnostic::error("E0201", span, message.clone()).deferrable();
        if self.locals.inside_try {
            diagnostic.severity = Severity::Warning;
            diagnostic = diagnostic.note("this alternative of the `try` fails if it gets here");
        }
        if let Some((module @ ("SMT" | "Prolog"), _)) = name.split_once('.') {
            diagnostic = diagnostic.note(format!("Glaux does not support {module}"));
        }
        let mut candidates = self.scopes.candidates(name, false);
        candidates.extend(self.locals.visible_names());
        self.diagnostics.push(match name.strip_prefix('-').filter(|digits| digits.parse::<f64>().is_ok()) {
            Some(digits) => diagnostic.help(format!("a negative number is written `(- {digits})`")),
            None if matches!(name.as_bytes(), [b'a'..=b'z']) => {
                diagnostic.help(format!("a variable of the logic is written `?{name}`"))
            }
            None => suggest(diagnostic, name, candidates),
        });
        Kind::Mistake(message)
    }
}

impl Resolver {
    pub(super) fn unknown_sort(&mut self, id: &Identifier) {
        let mut diagnostic =
            Diagnostic::error("E0202", id.span, format!("there is no sort named `{}`", id.name));
        if &*id.name == "Fun" {
            diagnostic = diagnostic.note("Glaux does not support the higher-order terms of Athena 1.6");
        }
        self.diagnostics.push(suggest(diagnostic, &id.name, self.scopes.candidates(&id.name, true)));
    }
}
