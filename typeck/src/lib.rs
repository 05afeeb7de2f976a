//! Hindley-Milner inference for Athena, one top-level item at a time. `docs/types.md` describes the system.
//!
//! `solver` knows types and nothing of phrases; `infer` walks the resolved tree and words the diagnostics.

#![forbid(unsafe_code)]

mod coverage;
mod environment;
mod explain;
mod infer;
mod notation;
mod signatures;
mod solver;

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::signature::Signature;
use glaux_frontend::source::{Sources, Span};
use glaux_frontend::tree::{Binder, GlobalId, Item};
use glaux_frontend::{Callability, Resolver};

use environment::Environment;
use notation::{Printer, SortScope};
use solver::{Certainty, Head, Solver};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Refuse every program that Hindley-Milner refuses, and not only those with a use that must fail.
    pub strict: bool,
}

/// What the front end has resolved so far.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub signature: &'a Signature,
    pub globals: &'a [Binder],
    pub sources: &'a Sources,
}

impl<'a> Context<'a> {
    pub fn of(resolver: &'a Resolver) -> Self {
        Context { signature: &resolver.signature, globals: &resolver.globals, sources: &resolver.sources }
    }
}

pub struct Checker {
    solver: Solver,
    environment: Environment,
    options: Options,
    audits_prelude: bool,
}

impl Checker {
    /// `builtins` has the name and type of each built-in, in order. A type is read when it is first needed.
    pub fn new(builtins: Vec<(&'static str, &'static str)>, options: Options) -> Checker {
        Checker {
            solver: Solver::new(),
            environment: Environment::new(builtins),
            options,
            audits_prelude: false,
        }
    }

    /// Checks prelude files against their signatures and reports on them. Otherwise they are taken on trust.
    pub fn audit_prelude(&mut self) {
        self.audits_prelude = true;
    }

    /// Infers the types of the globals that an item defines. Items must come in the resolver's order.
    pub fn check(&mut self, item: &Item, context: &Context, diagnostics: &mut Vec<Diagnostic>) {
        infer::check(self, item, *context, diagnostics);
    }

    pub fn callability(&mut self, global: GlobalId) -> Callability {
        let Some(ty) = self.environment.inferred(global) else { return Callability::Unknown };
        let mut ty = self.solver.resolve(ty);
        if self.solver.head(ty) == Some(Head::Overloaded) {
            ty = self.solver.resolve(self.solver.part(ty, 0));
        }
        match self.solver.head(ty) {
            Some(Head::Function(calling)) if !calling.method && !calling.variadic => {
                Callability::Arity(self.solver.arity(ty))
            }
            None | Some(Head::Function(_) | Head::Map | Head::Sub | Head::Symbol) => Callability::Unknown,
            Some(_) if ty.fact == Certainty::Sure => Callability::Never,
            Some(_) => Callability::Unknown,
        }
    }

    pub fn type_of(&mut self, global: GlobalId, context: &Context) -> String {
        let scheme = self.environment.global(global, context, &mut self.solver);
        Printer::for_scheme(&mut self.solver, context.signature).print(scheme)
    }

    /// The type of the parameter or other local whose binder has this span, outside the prelude.
    pub fn type_of_local(&mut self, binder: Span, context: &Context) -> Option<String> {
        let &(_, ty) = self.environment.locals.iter().rfind(|(span, _)| *span == binder)?;
        Some(Printer::for_message(&mut self.solver, context.signature).print(ty))
    }

    /// Where each `Dyn` in a global's type came from, and why.
    pub fn explain(&mut self, global: GlobalId, context: &Context) -> Vec<(Span, String)> {
        let scheme = self.environment.global(global, context, &mut self.solver);
        explain::explain(&mut self.solver, scheme, context.globals[global.0 as usize].span, context)
    }
}

/// Whether this is a type that a primitive may have.
pub fn is_well_formed(builtin_type: &str) -> bool {
    let scope = SortScope { sorts: &Signature::built_in().sorts, owner: "" };
    notation::parse(builtin_type, scope, &mut Solver::new()).is_ok()
}
