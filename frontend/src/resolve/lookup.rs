//! What tools ask about names: which are in scope, what each refers to, and where that is defined.

use super::Resolver;
use super::scope::SortMeaning;
use crate::signature::{Sort, SortId, SymbolId};
use crate::source::Span;
use crate::tree::{BuiltinId, GlobalId, Kind};

/// What a name refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Referent {
    /// By the place of its binder.
    Local(Span),
    Global(GlobalId),
    Builtin(BuiltinId),
    Symbol(SymbolId),
    Connective,
    Sort(SortId),
    /// By the place of its name in its definition.
    Module(Span),
}

impl Referent {
    /// What a phrase refers to, if it is a top-level name.
    pub(super) fn of(kind: &Kind) -> Option<Referent> {
        Some(match *kind {
            Kind::Global(id) => Referent::Global(id),
            Kind::Builtin(id) => Referent::Builtin(id),
            Kind::Symbol(id) => Referent::Symbol(id),
            Kind::Connective(_) => Referent::Connective,
            _ => return None,
        })
    }
}

impl Resolver {
    /// What a name would refer to if it were used as a value here.
    pub fn referent(&self, name: &str) -> Option<Referent> {
        if let Some(binder) = self.locals.visible_binder(name) {
            return Some(Referent::Local(binder.span));
        }
        match self.scopes.definition(name)? {
            (_, Some(alias)) => Some(Referent::Global(alias)),
            (meaning, None) => Referent::of(&meaning.clone().into_kind()),
        }
    }

    pub fn sort_referent(&self, name: &str) -> Option<Referent> {
        match self.scopes.sort(name)? {
            SortMeaning::Constructor(id) | SortMeaning::Abbreviation(Sort::Apply(id, _)) => {
                Some(Referent::Sort(*id))
            }
            SortMeaning::Abbreviation(_) => None,
        }
    }

    pub fn module_referent(&self, name: &str) -> Option<Referent> {
        Some(Referent::Module(self.scopes.place_of(self.scopes.module(name)?)))
    }

    /// What a global that was defined as another name stands for. Anything else stands for itself.
    pub fn original(&self, referent: Referent) -> Referent {
        match referent {
            Referent::Global(id) if let Some(&original) = self.aliases.get(&id) => original,
            _ => referent,
        }
    }

    /// Where a thing is defined, unless it is built in.
    pub fn place_of(&self, referent: Referent) -> Option<Span> {
        match referent {
            Referent::Local(place) | Referent::Module(place) => Some(place),
            Referent::Global(id) => Some(self.global(id).span),
            Referent::Symbol(id) => self.signature.symbol(id).span,
            Referent::Sort(id) => self.signature.sort(id).span,
            Referent::Builtin(_) | Referent::Connective => None,
        }
    }

    /// The qualified name under which a value or a sort was defined at the top level.
    pub fn name_of(&self, referent: Referent) -> Option<&str> {
        Some(match referent {
            Referent::Global(id) => &self.global(id).name,
            Referent::Builtin(id) => self.builtins[id.0 as usize].name,
            Referent::Symbol(id) => &self.signature.symbol(id).name,
            Referent::Sort(id) => &self.signature.sort(id).name,
            Referent::Local(_) | Referent::Module(_) | Referent::Connective => return None,
        })
    }

    /// The values, sorts and modules that are in scope here, in order of name. If the `word` is qualified, they are
    /// the members of the module that it names.
    pub fn names_in_scope(&self, word: &str) -> Vec<(String, Referent)> {
        // A dot at the very end of a name does not qualify it.
        let word = format!("{word}_");
        let locals = self.locals.visible_names().filter(|_| !word.contains('.'));
        let values = self.scopes.candidates(&word, false).into_iter().chain(locals);
        let values = values.map(|name| (self.referent(&name), name));
        let sorts =
            self.scopes.candidates(&word, true).into_iter().map(|name| (self.sort_referent(&name), name));
        let modules =
            self.scopes.module_names(&word).into_iter().map(|name| (self.module_referent(&name), name));
        let all = values.chain(sorts).chain(modules);
        let mut names: Vec<_> = all.filter_map(|(referent, name)| Some((name, referent?))).collect();
        names.sort_by(|a, b| a.0.cmp(&b.0));
        names.dedup();
        names
    }

    /// The names of values, sorts and modules that begin so, in order. A module's ends in a dot.
    pub fn names_beginning(&self, beginning: &str) -> Vec<String> {
        let names =
            self.names_in_scope(beginning).into_iter().filter(|(name, _)| name.starts_with(beginning));
        let spell = |(name, referent): (String, _)| {
            if let Referent::Module(_) = referent { name + "." } else { name }
        };
        let mut names: Vec<String> = names.map(spell).collect();
        names.sort();
        names.dedup();
        names
    }
}
