//! Resolves the directives that define top-level names.

use super::fixity::{Fixity, Shape};
use super::scope::Meaning;
use super::{Referent, Resolver};
use crate::ast::{self, Identifier};
use crate::source::Span;
use crate::tree::{Adapter, Binder, GlobalId, ItemKind, Kind, LocalId, Phrase};

impl Resolver {
    /// A new global, which its name does not yet refer to.
    pub(super) fn new_global(&mut self, id: &Identifier, shape: Shape) -> GlobalId {
        let global = GlobalId(self.globals.len() as u32);
        self.globals.push(Binder { name: self.scopes.qualify(&id.name), span: id.span });
        self.fixities.set(&Meaning::Global(global), shape);
        global
    }

    pub(super) fn define_global(&mut self, id: &Identifier, shape: Shape, private: bool) -> GlobalId {
        let global = self.new_global(id, shape);
        self.scopes.define(id.name.clone(), Meaning::Global(global), private);
        global
    }

    pub(super) fn define(
        &mut self,
        definitions: &[(ast::Parameter, ast::Phrase)],
        private: bool,
        memoized: bool,
        span: Span,
    ) {
        let mut functions = Vec::new();
        for (name, value) in definitions {
            let ast::Kind::Function(parameters, body) = &value.kind else {
                let (meaning, global, kind) = self.define_value(name, value);
                self.scopes.define_by(name.id.name.clone(), meaning, Some(global), private);
                return self.emit(kind, span);
            };
            let shape = match name.operator {
                Some(operator) => Shape::Operator(Fixity::annotated(operator)),
                None if body.is_deduction() => Shape::Unknown,
                None => Shape::procedure(parameters.len()),
            };
            functions.push((self.define_global(&name.id, shape, private), parameters, body, value.span));
        }
        let resolve = |(global, parameters, body, span): (GlobalId, &Vec<_>, &Box<_>, Span)| {
            (global, self.function(Some(self.global(global).name.clone()), parameters, body, span))
        };
        let mut functions: Vec<_> = functions.into_iter().map(resolve).collect();
        if !memoized {
            return self.emit(ItemKind::Functions(functions), span);
        }
        let (global, function) = functions.remove(0);
        let kind = Kind::Adapt(Adapter::Memoize, vec![Phrase { kind: Kind::Function(function), span }]);
        self.emit(ItemKind::Define { global, value: Phrase { kind, span }, announced: true }, span);
    }

    /// Resolves a definition that is not recursive, and returns what its name is to mean and its own global.
    fn define_value(&mut self, name: &ast::Parameter, value: &ast::Phrase) -> (Meaning, GlobalId, ItemKind) {
        let value = self.definiens(Some(self.scopes.qualify(&name.id.name)), value);
        let shape = match name.operator {
            Some(operator) => Shape::Operator(Fixity::annotated(operator)),
            None if value.is_deduction() => Shape::Data(None),
            None => self.shape(&value),
        };
        let global = self.new_global(&name.id, shape);
        self.aliases.extend(Referent::of(&value.kind).map(|original| (global, original)));
        let alias = Meaning::of(&value.kind).filter(|_| name.operator.is_none());
        (
            alias.unwrap_or(Meaning::Global(global)),
            global,
            ItemKind::Define { global, value, announced: true },
        )
    }

    pub(super) fn destructure(
        &mut self,
        pattern: &ast::Pattern,
        value: &ast::Phrase,
        private: bool,
        span: Span,
    ) {
        if let (ast::PatternKind::List(names), ast::Kind::List(values)) = (&pattern.kind, &value.kind)
            && let Some(names) = plain_names(names).filter(|names| names.len() == values.len())
            && !values.iter().any(ast::Phrase::is_deduction)
        {
            // Separate definitions keep each value's own fixity and type.
            let mut meanings = Vec::new();
            for (name, value) in names.into_iter().zip(values) {
                let (meaning, global, kind) = self.define_value(name, value);
                self.emit(kind, value.span);
                meanings.push((name.id.name.clone(), meaning, global));
            }
            return meanings.into_iter().for_each(|(name, meaning, global)| {
                self.scopes.define_by(name, meaning, Some(global), private)
            });
        }
        let value = self.phrase(value);
        let mark = self.locals.mark();
        let pattern = self.let_pattern(pattern);
        let bound: Vec<LocalId> = self.locals.revealed_since(mark);
        self.locals.restore(mark);
        let export = |local: LocalId| {
            let Binder { name, span } = self.locals.binder(local).clone();
            (local, self.define_global(&Identifier { name, span }, self.locals.shape(local).clone(), private))
        };
        let exports = bound.into_iter().map(export).collect();
        self.emit(ItemKind::Destructure { pattern, value, exports }, span);
    }

    /// A phrase at the top level. `conclude name := ...` there also defines the name.
    pub(super) fn evaluate(&mut self, phrase: &ast::Phrase) {
        let value = self.phrase(phrase);
        let kind = match &phrase.kind {
            ast::Kind::Conclude(goal, _) if let Some(name) = &goal.name => ItemKind::Define {
                global: self.define_global(name, Shape::Data(None), false),
                value,
                announced: false,
            },
            _ => ItemKind::Evaluate(value),
        };
        self.emit(kind, phrase.span);
    }

    pub(super) fn assert(&mut self, sentence: &ast::Named, close: bool) {
        let value = self.phrase(&sentence.value);
        let global = sentence.name.as_ref().map(|name| self.define_global(name, Shape::Data(None), false));
        self.emit(ItemKind::Assert { global, value, close }, sentence.value.span);
    }

    pub(super) fn mention(&mut self, meaning: Meaning, span: Span) -> Phrase {
        if let Meaning::Global(global) = meaning {
            self.locals.note_use(global);
        }
        Phrase { kind: meaning.into_kind(), span }
    }
}

/// The names in a list of patterns, if it has nothing else.
fn plain_names(patterns: &[ast::Pattern]) -> Option<Vec<&ast::Parameter>> {
    let names = patterns.iter().map(|pattern| match &pattern.kind {
        ast::PatternKind::Name(parameter) if parameter.sort.is_none() => Some(parameter),
        _ => None,
    });
    names.collect()
}
