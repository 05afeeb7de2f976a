//! Resolves `module`, `extend-module` and `open`.

use super::{Resolver, Task};
use crate::ast::{self, Identifier};
use crate::source::Span;
use crate::tree::{ItemKind, Phrase};

impl Resolver {
    pub(super) fn begin_module(&mut self, id: &Identifier, items: Vec<ast::Item>, extends: bool, span: Span) {
        let existing = if extends { self.module(id) } else { None };
        let module = self.scopes.submodule(id, existing);
        self.index_module(id, Some(module));
        self.scopes.enter(module);
        self.emit_namespace(span);
        self.tasks.push(Task::EndModule { extends, span: id.span });
        self.tasks.extend(items.into_iter().rev().map(Box::new).map(Task::Item));
    }

    pub(super) fn end_module(&mut self, extends: bool, span: Span) {
        self.index_module_end(span);
        let (name, members) = self.scopes.leave();
        let members = members
            .into_iter()
            .map(|(name, meaning)| (name, Phrase { kind: meaning.into_kind(), span }))
            .collect();
        self.emit(ItemKind::Module { name: name.clone(), extends, members }, span);
        self.emit_namespace(span);
    }

    pub(super) fn open(&mut self, names: &[Identifier], span: Span) {
        for id in names {
            if let Some(module) = self.module(id) {
                self.scopes.open(module);
                self.say("OK.", span);
            }
        }
        self.emit_namespace(span);
    }

    fn module(&mut self, id: &Identifier) -> Option<super::scope::ModuleId> {
        let module = self.scopes.module(&id.name);
        self.index_module(id, module);
        if module.is_none() {
            self.error("E0207", id.span, format!("there is no module named `{}`", id.name));
        }
        module
    }

    fn emit_namespace(&mut self, span: Span) {
        self.emit(ItemKind::Namespace(self.scopes.prefixes()), span);
    }
}
