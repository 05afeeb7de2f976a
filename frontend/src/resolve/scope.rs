//! What top-level names mean: modules, and the stack of those that are open for definitions.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Name;
use crate::ast::{Identifier, PRELUDE};
use crate::signature::{Signature, Sort, SortId, SymbolId};
use crate::source::Span;
use crate::tree::{BuiltinId, Connective, GlobalId, Kind, Literal};

/// What a name stands for. A name defined as another, or as a literal, means what that means.
#[derive(Clone, Debug)]
pub enum Meaning {
    Global(GlobalId),
    Builtin(BuiltinId),
    Symbol(SymbolId),
    Connective(Connective),
    Literal(Literal),
    /// Its definition had an error, which has been reported.
    Broken,
}

impl Meaning {
    pub fn of(kind: &Kind) -> Option<Meaning> {
        Some(match kind {
            Kind::Global(id) => Meaning::Global(*id),
            Kind::Builtin(id) => Meaning::Builtin(*id),
            Kind::Symbol(id) => Meaning::Symbol(*id),
            Kind::Connective(connective) => Meaning::Connective(*connective),
            Kind::Literal(literal) => Meaning::Literal(literal.clone()),
            _ => return None,
        })
    }

    pub fn into_kind(self) -> Kind {
        match self {
            Meaning::Global(id) => Kind::Global(id),
            Meaning::Builtin(id) => Kind::Builtin(id),
            Meaning::Symbol(id) => Kind::Symbol(id),
            Meaning::Connective(connective) => Kind::Connective(connective),
            Meaning::Literal(literal) => Kind::Literal(literal),
            Meaning::Broken => Kind::Mistake("the definition of this name has an error".to_owned()),
        }
    }
}

#[derive(Clone, Debug)]
pub enum SortMeaning {
    Constructor(SortId),
    Abbreviation(Sort),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModuleId(usize);

#[derive(Clone, Default)]
struct Module {
    /// What qualifies the names declared in it: empty, or ending in a dot.
    prefix: Name,
    /// Of its name in its definition.
    place: Span,
    values: FxHashMap<Name, Entry>,
    sorts: FxHashMap<Name, SortMeaning>,
    /// Patterns name symbols by their declarations, whatever those names have since been defined as.
    symbols: FxHashMap<Name, SymbolId>,
    modules: FxHashMap<Name, ModuleId>,
    opened_prefixes: Vec<Name>,
}

#[derive(Clone)]
struct Entry {
    meaning: Meaning,
    /// The global that the definition made, which is not the meaning if the name was defined as another.
    global: Option<GlobalId>,
    private: bool,
}

struct Frame {
    module: ModuleId,
    /// The public names defined since the frame was entered.
    defined: Vec<Name>,
}

pub struct Scopes {
    modules: Vec<Module>,
    /// The prelude's frame, then the program's, then those of the modules being defined.
    frames: Vec<Frame>,
    top: usize,
}

pub const CONNECTIVES: [(&str, Connective); 13] = [
    ("not", Connective::Not),
    ("~", Connective::Not),
    ("and", Connective::And),
    ("&", Connective::And),
    ("or", Connective::Or),
    ("|", Connective::Or),
    ("if", Connective::If),
    ("==>", Connective::If),
    ("iff", Connective::Iff),
    ("<==>", Connective::Iff),
    ("forall", Connective::Forall),
    ("exists", Connective::Exists),
    ("exists-unique", Connective::ExistsUnique),
];

/// Splits `A.B.c` into `A.B` and `c`.
pub(super) fn split_qualified(name: &str) -> Option<(&str, &str)> {
    let dot = name.trim_end_matches('.').rfind('.').filter(|&dot| dot > 0)?;
    Some((&name[..dot], &name[dot + 1..]))
}

impl Scopes {
    pub fn new(signature: &Signature) -> Self {
        let frames = vec![Frame { module: ModuleId(0), defined: Vec::new() }];
        let mut scopes = Scopes { modules: vec![Module::default()], frames, top: 0 };
        for (index, sort) in signature.sorts.iter().enumerate() {
            scopes.define_sort(sort.name.clone(), SortMeaning::Constructor(SortId(index as u32)));
        }
        for (index, symbol) in signature.symbols.iter().enumerate() {
            scopes.define_symbol(symbol.name.clone(), SymbolId(index as u32));
        }
        for (name, connective) in CONNECTIVES {
            scopes.define(name.into(), Meaning::Connective(connective), false);
        }
        scopes
    }

    pub fn end_prelude(&mut self) {
        self.current().values.retain(|_, entry| !entry.private);
        self.modules.push(Module::default());
        self.enter(ModuleId(self.modules.len() - 1));
        self.top = 1;
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the outermost frame is never left")
    }

    fn current(&mut self) -> &mut Module {
        let ModuleId(index) = self.frame().module;
        &mut self.modules[index]
    }

    fn visible(&self) -> impl Iterator<Item = &Module> {
        self.frames.iter().rev().map(|frame| &self.modules[frame.module.0])
    }

    /// `name` with the path of the current module before it.
    pub fn qualify(&self, name: &str) -> Name {
        let prefix = self.visible().next().map_or("", |module| &module.prefix);
        if prefix.is_empty() { name.into() } else { format!("{prefix}{name}").into() }
    }

    /// A qualified name is defined in the module that it names.
    pub fn define(&mut self, name: Name, meaning: Meaning, private: bool) {
        self.define_by(name, meaning, None, private);
    }

    /// Defines a name, and notes the global that its definition made.
    pub fn define_by(&mut self, name: Name, meaning: Meaning, global: Option<GlobalId>, private: bool) {
        if let Some((module, last)) =
            split_qualified(&name).and_then(|(path, last)| Some((self.module(path)?, last)))
        {
            self.modules[module.0].values.insert(last.into(), Entry { meaning, global, private });
            return;
        }
        if !private && self.frames.len() > self.top + 1 {
            self.frame().defined.push(name.clone());
        }
        self.current().values.insert(name, Entry { meaning, global, private });
    }

    pub fn define_sort(&mut self, name: Name, meaning: SortMeaning) {
        self.current().sorts.insert(name, meaning);
    }

    pub fn define_symbol(&mut self, name: Name, symbol: SymbolId) {
        self.current().symbols.insert(name.clone(), symbol);
        self.define(name, Meaning::Symbol(symbol), false);
    }

    /// Looks a possibly qualified name up. `get` is also told whether it is looking from inside the module.
    fn find<'s, T>(&'s self, name: &str, get: &impl Fn(&'s Module, &str, bool) -> Option<T>) -> Option<T> {
        if let Some(found) = self.visible().find_map(|module| get(module, name, true)) {
            return Some(found);
        }
        let (path, last) = split_qualified(name)?;
        if path == "Top" {
            return self.frames[..=self.top]
                .iter()
                .rev()
                .find_map(|frame| get(&self.modules[frame.module.0], last, true));
        }
        // An inner module does not hide the members that only an outer one of the same name has.
        let mut candidates =
            self.visible().filter_map(|module| self.descend(module, path)).chain(self.module(path));
        candidates
            .find_map(|id| get(&self.modules[id.0], last, self.frames.iter().any(|frame| frame.module == id)))
    }

    fn descend(&self, from: &Module, path: &str) -> Option<ModuleId> {
        let mut steps = path.split('.');
        let first = *from.modules.get(steps.next()?)?;
        steps.try_fold(first, |module, step| self.modules[module.0].modules.get(step).copied())
    }

    pub fn value(&self, name: &str) -> Option<&Meaning> {
        if let Some(name) = name.strip_prefix(PRELUDE) {
            return self.modules[0].values.get(name).map(|entry| &entry.meaning);
        }
        self.definition(name).map(|(meaning, _)| meaning)
    }

    /// What a name means, and the global that [`Scopes::define_by`] noted.
    pub fn definition(&self, name: &str) -> Option<(&Meaning, Option<GlobalId>)> {
        let entry = self.find(name, &|module, name, inside| {
            module.values.get(name).filter(|entry| inside || !entry.private)
        })?;
        Some((&entry.meaning, entry.global))
    }

    /// Whether a name would have a value if nothing were private.
    pub fn is_withheld(&self, name: &str) -> bool {
        self.find(name, &|module, name, _| module.values.get(name)).is_some()
    }

    pub fn sort(&self, name: &str) -> Option<&SortMeaning> {
        self.find(name, &|module, name, _| module.sorts.get(name))
    }

    pub fn symbol(&self, name: &str) -> Option<SymbolId> {
        self.find(name, &|module, name, _| module.symbols.get(name).copied())
    }

    pub fn module(&self, name: &str) -> Option<ModuleId> {
        self.find(name, &|module, name, _| module.modules.get(name).copied())
    }

    /// The names that a misspelt value name, or with `sorts` a sort name, might have meant.
    pub fn candidates(&self, misspelt: &str, sorts: bool) -> Vec<String> {
        self.names_beside(misspelt, |module| {
            if sorts {
                module.sorts.keys().cloned().collect()
            } else {
                module.values.keys().cloned().collect()
            }
        })
    }

    pub fn module_names(&self, like: &str) -> Vec<String> {
        self.names_beside(like, |module| module.modules.keys().cloned().collect())
    }

    pub fn place_of(&self, module: ModuleId) -> Span {
        self.modules[module.0].place
    }

    /// A qualified name by which a value, or with `sorts` a sort, can be reached from here, and whether it is private.
    /// Outer modules come before those inside them, and otherwise the latest comes first.
    pub fn elsewhere(&self, name: &str, sorts: bool) -> Option<(String, bool)> {
        let inside = |path: &str, module: &Module| {
            let mut inner: Vec<_> =
                module.modules.iter().map(|(name, &id)| (format!("{path}{name}."), id)).collect();
            inner.sort_by_key(|&(_, id)| Reverse(id.0));
            inner
        };
        let mut pending: VecDeque<_> = self.visible().flat_map(|module| inside("", module)).collect();
        let mut seen = FxHashSet::default();
        while let Some((path, id)) = pending.pop_front() {
            let module = &self.modules[id.0];
            match module.values.get(name) {
                _ if sorts && module.sorts.contains_key(name) => return Some((path + name, false)),
                Some(entry) if !sorts => return Some((path + name, entry.private)),
                _ if seen.insert(id.0) => pending.extend(inside(&path, module)),
                _ => {}
            }
        }
        None
    }

    /// Some `names` of the module that qualifies a name, or else of all that are visible.
    fn names_beside(&self, name: &str, names: impl Fn(&Module) -> Vec<Name>) -> Vec<String> {
        match split_qualified(name).and_then(|(path, _)| Some((path, self.module(path)?))) {
            Some((path, id)) => {
                names(&self.modules[id.0]).iter().map(|name| format!("{path}.{name}")).collect()
            }
            None => self.visible().flat_map(names).map(|name| name.to_string()).collect(),
        }
    }

    /// The submodule of the current module that has this name and extends `base`, or else is empty. Extending a
    /// module that was defined elsewhere makes a copy of it here.
    pub fn submodule(&mut self, Identifier { name, span }: &Identifier, base: Option<ModuleId>) -> ModuleId {
        let prefix: Name = format!("{}.", self.qualify(name)).into();
        let mut module = match base {
            Some(base) if self.modules[base.0].prefix == prefix => return base,
            Some(base) => self.modules[base.0].clone(),
            None => Module::default(),
        };
        module.opened_prefixes.extend(base.map(|_| module.prefix.clone()));
        self.modules.push(Module { prefix, place: *span, ..module });
        let id = ModuleId(self.modules.len() - 1);
        self.current().modules.insert(name.clone(), id);
        id
    }

    pub fn enter(&mut self, module: ModuleId) {
        self.frames.push(Frame { module, defined: Vec::new() });
    }

    /// Leaves the current module, and returns its name and the public names that it gained.
    pub fn leave(&mut self) -> (Name, Vec<(Name, Meaning)>) {
        let defined = std::mem::take(&mut self.frame().defined);
        let module = self.current();
        let members =
            defined.into_iter().map(|name| (name.clone(), module.values[&name].meaning.clone())).collect();
        let name = module.prefix.trim_end_matches('.').into();
        self.frames.pop();
        (name, members)
    }

    /// Copies what a module exports into the current one.
    pub fn open(&mut self, id: ModuleId) {
        let opened = self.modules[id.0].clone();
        let current = self.current();
        current.values.extend(opened.values.into_iter().filter(|(_, entry)| !entry.private));
        current.sorts.extend(opened.sorts);
        current.symbols.extend(opened.symbols);
        current.modules.extend(opened.modules);
        for prefix in opened.opened_prefixes.into_iter().chain([opened.prefix]) {
            current.opened_prefixes.retain(|known| *known != prefix);
            current.opened_prefixes.push(prefix);
        }
    }

    /// The prefixes that a name may leave out here, the most recent first.
    pub fn prefixes(&self) -> Vec<Name> {
        let each = self
            .visible()
            .flat_map(|module| [&module.prefix].into_iter().chain(module.opened_prefixes.iter().rev()));
        each.cloned().collect()
    }
}
