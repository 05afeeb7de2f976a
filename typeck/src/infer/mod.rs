//! Inference over the resolved tree. This file has the state of one item's inference.

mod adapters;
mod arguments;
mod bindings;
mod branches;
mod calls;
mod deductions;
mod items;
mod locals;
mod messages;
mod patterns;
mod phrases;
mod plans;
mod steps;

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::source::Span;
use glaux_frontend::tree::{Binder, Item};

use crate::environment::Environment;
use crate::signatures::Written;
use crate::solver::{Solver, Ty};
use crate::{Checker, Context};
use locals::Locals;

struct Inference<'a> {
    solver: &'a mut Solver,
    environment: &'a mut Environment,
    context: Context<'a>,
    binders: &'a [Binder],
    diagnostics: Vec<Diagnostic>,
    /// The signatures above the item that no definition has claimed yet.
    signatures: Vec<Written>,
    standing: Standing,
    locals: Locals,
    /// The types of the arguments of the calls being inferred, innermost last.
    arguments: Vec<Ty>,
    /// The present phrase may fail without harm: it is in a `try`, or is never reached.
    tolerant: bool,
    /// The present phrase is the condition of a branch.
    testing: bool,
    /// The outermost term or sentence being built around the present phrase.
    term: Option<Span>,
}

/// How far an item is checked.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// It is in the prelude. Its signatures are believed, and nothing is reported.
    Trusted,
    /// It is in the prelude, whose signatures may be more exact than inference can confirm.
    Audited,
    Checked,
}

pub fn check(checker: &mut Checker, item: &Item, context: Context, diagnostics: &mut Vec<Diagnostic>) {
    let standing = match context.sources.is_prelude(item.span) {
        true if checker.audits_prelude => Standing::Audited,
        true => Standing::Trusted,
        false => Standing::Checked,
    };
    checker.solver.strict = checker.options.strict && standing == Standing::Checked;
    let mut inference = Inference {
        solver: &mut checker.solver,
        environment: &mut checker.environment,
        context,
        binders: &item.locals,
        diagnostics: Vec::new(),
        signatures: Vec::new(),
        standing,
        locals: Locals::default(),
        arguments: Vec::new(),
        tolerant: false,
        testing: false,
        term: None,
    };
    inference.solver.at(item.span);
    inference.item(item);
    inference.finish(item, diagnostics);
}

impl Inference<'_> {
    fn finish(mut self, item: &Item, diagnostics: &mut Vec<Diagnostic>) {
        self.settle_suspicions();
        for written in std::mem::take(&mut self.signatures) {
            self.report(messages::stray_signature(written.name, self.context.sources.text(written.name)));
        }
        if let Some(span) = self.solver.overflow.take() {
            self.diagnostics.push(messages::too_large(span));
        }
        self.solver.take_mismatch();
        if self.standing != Standing::Trusted {
            self.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
            diagnostics.append(&mut self.diagnostics);
            self.environment
                .locals
                .extend(item.locals.iter().map(|binder| binder.span).zip(self.locals.schemes()));
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        // After an overflow nothing is solved, so what looks wrong may not be.
        if self.solver.overflow.is_none() {
            self.diagnostics.push(diagnostic);
        }
    }
}
