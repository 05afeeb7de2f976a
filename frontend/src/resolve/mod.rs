//! Syntax trees to resolved items. This file has the resolver's state and its queue of work.

mod constants;
mod declarations;
mod deductions;
mod defined_symbols;
mod definitions;
mod fixity;
mod flags;
mod groups;
pub mod index;
mod infix;
mod loads;
mod locals;
mod lookup;
mod modules;
mod operators;
mod patterns;
mod phrases;
mod scope;
mod sorts;
mod undefined;

use std::collections::VecDeque;
use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Diagnostic;
use crate::parser::jam;
use crate::signature::{Signature, SymbolId};
use crate::source::{File, FileId, Sources, Span};
use crate::tree::{Binder, BuiltinId, GlobalId, Item, ItemKind};
use crate::{Name, ast, parser};
use fixity::{Fixities, Shape};
use flags::Flags;
pub use loads::{Found, Loader};
use locals::Locals;
pub use lookup::Referent;
use scope::{Meaning, Scopes};

/// A primitive procedure or method, as far as parsing needs to know it.
#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    pub name: &'static str,
    /// The number of operands it takes in infix. A method is never an operator.
    pub arity: Option<usize>,
}

/// What type inference, or running the program, found out about a global.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callability {
    /// A procedure or function symbol with this many parameters.
    Arity(usize),
    /// This very function symbol.
    Symbol(SymbolId),
    /// Not something that can be applied as a procedure.
    Never,
    Unknown,
}

enum Task {
    Item(Box<ast::Item>),
    EndModule {
        extends: bool,
        span: Span,
    },
    /// The rest of a file in the older dialect, whose reading depends on what has come before.
    Jam(jam::Place),
    EndFile,
}

/// Work that a resolver has set aside.
pub struct Suspended(Vec<Task>, VecDeque<Item>);

pub struct Resolver {
    pub sources: Sources,
    pub signature: Signature,
    pub globals: Vec<Binder>,
    /// What has gone wrong so far. The caller may drain it.
    pub diagnostics: Vec<Diagnostic>,
    /// The groups whose reading depends on a value that only running the program can give, each with that
    /// value's name. The caller may drain it. With `None`, such a group is read as well as it can be.
    pub ambiguous: Option<Vec<(Span, Name)>>,
    /// The built-ins that the items so far have mentioned.
    pub mentioned: FxHashSet<BuiltinId>,
    /// Each file that a `load` has begun, after the place of its name there.
    pub loads: Vec<(Span, FileId)>,
    /// Present if an editor wants to know about a file.
    pub index: Option<index::Index>,
    builtins: Vec<Builtin>,
    /// The globals that were defined as other names.
    aliases: FxHashMap<GlobalId, Referent>,
    loader: Box<dyn Loader>,
    scopes: Scopes,
    fixities: Fixities,
    flags: Flags,
    locals: Locals,
    /// Counts the top-level phrases and directives.
    phrase_number: usize,
    /// The numbers of the sorts (`true`) and symbols (`false`) that the program has declared, by qualified name.
    declared: FxHashMap<(bool, Name), u32>,
    loaded: FxHashSet<PathBuf>,
    /// The files that are being loaded, outermost first.
    loading: Vec<PathBuf>,
    /// What remains to be resolved, last first.
    tasks: Vec<Task>,
    ready: VecDeque<Item>,
    /// Present if the program's own files are in the older dialect.
    jam: Option<jam::Reader>,
}

impl Resolver {
    pub fn new(builtins: Vec<Builtin>, loader: Box<dyn Loader>) -> Self {
        let signature = Signature::built_in();
        let mut scopes = Scopes::new(&signature);
        for (index, builtin) in builtins.iter().enumerate() {
            scopes.define(builtin.name.into(), Meaning::Builtin(BuiltinId(index as u32)), false);
        }
        Resolver {
            fixities: Fixities::new(&signature, &builtins),
            sources: Sources::default(),
            signature,
            globals: Vec::new(),
            diagnostics: Vec::new(),
            ambiguous: None,
            mentioned: FxHashSet::default(),
            loads: Vec::new(),
            index: None,
            builtins,
            aliases: FxHashMap::default(),
            loader,
            scopes,
            flags: Flags::default(),
            locals: Locals::default(),
            phrase_number: 0,
            declared: FxHashMap::default(),
            loaded: FxHashSet::default(),
            loading: Vec::new(),
            tasks: Vec::new(),
            ready: VecDeque::new(),
            jam: None,
        }
    }

    pub fn global(&self, id: GlobalId) -> &Binder {
        &self.globals[id.0 as usize]
    }

    /// Reads every file that begins from now on in the older dialect.
    pub fn use_jam(&mut self) {
        self.jam = Some(jam::Reader::default());
    }

    /// Parses a file and puts its items at the front of the queue.
    pub fn begin_file(&mut self, file: File, identity: PathBuf) {
        let (text, gaps) = (file.text.clone(), self.loader.gaps(&file, self.phrase_number));
        let id = self.sources.add(file);
        self.loaded.insert(identity.clone());
        self.loading.push(identity);
        self.tasks.push(Task::EndFile);
        if self.jam.is_some() {
            return self.tasks.push(Task::Jam(jam::Place::start(id)));
        }
        let items = parser::parse(&text, id, &gaps, &mut self.diagnostics);
        self.tasks.extend(items.into_iter().rev().map(Box::new).map(Task::Item));
    }

    fn read_jam(&mut self, place: jam::Place) {
        let text = &self.sources.file(place.file).text;
        let (items, rest) = self.jam.get_or_insert_default().read(text, place, &mut self.diagnostics);
        self.tasks.extend(rest.map(Task::Jam));
        self.tasks.extend(items.into_iter().rev().map(Box::new).map(Task::Item));
    }

    /// Sets the remaining work aside, so that a text can be resolved in the middle of it.
    pub fn suspend(&mut self) -> Suspended {
        Suspended(std::mem::take(&mut self.tasks), std::mem::take(&mut self.ready))
    }

    pub fn resume(&mut self, Suspended(tasks, ready): Suspended) {
        (self.tasks, self.ready) = (tasks, ready);
    }

    /// Hides the prelude's private names, and lets the program declare its sorts and symbols afresh.
    pub fn end_prelude(&mut self) {
        self.scopes.end_prelude();
        self.declared.clear();
        self.mentioned.clear();
    }

    /// The next item in order of execution, or `None` when every file begun so far is finished.
    pub fn next_item(&mut self) -> Option<Item> {
        while self.ready.is_empty() {
            match self.tasks.pop()? {
                Task::Item(item) => {
                    self.index_item(&item);
                    self.item(*item)
                }
                Task::EndModule { extends, span } => self.end_module(extends, span),
                Task::Jam(place) => self.read_jam(place),
                Task::EndFile => drop(self.loading.pop()),
            }
        }
        self.ready.pop_front()
    }

    /// Whether only its type can tell how a global behaves in infix.
    pub fn wants_to_learn(&self, global: GlobalId) -> bool {
        matches!(self.fixities.shape(&Meaning::Global(global)), Shape::Unknown)
    }

    /// Lets later phrases use a computed procedure in infix.
    pub fn learn(&mut self, global: GlobalId, callability: Callability) {
        let shape = match callability {
            Callability::Arity(arity) => Shape::procedure(arity),
            Callability::Symbol(symbol) => self.fixities.shape(&Meaning::Symbol(symbol)),
            Callability::Never => Shape::Data(None),
            Callability::Unknown => return,
        };
        self.fixities.set(&Meaning::Global(global), shape);
    }

    fn item(&mut self, ast::Item { kind, span }: ast::Item) {
        use ast::ItemKind as Written;
        self.phrase_number += 1;
        match kind {
            Written::Domains(domains) => self.domains(&domains, span),
            Written::Declare(declaration) => self.declaration(&declaration, span),
            Written::Datatypes(kind, datatypes) => self.datatypes(kind, &datatypes, span),
            Written::Subsorts(lower, upper) => self.subsorts(&lower, &upper, span),
            Written::DefineSort(name, sort) => self.define_sort(&name, &sort, span),
            Written::DefineSymbol(name, definition) => self.define_symbol(&name, &definition, span),
            Written::Define { definitions, private, memoized } => {
                self.define(&definitions, private, memoized, span)
            }
            Written::Destructure { pattern, value, private } => {
                self.destructure(&pattern, &value, private, span)
            }
            Written::Evaluate(phrase) => self.evaluate(&phrase),
            Written::Assert { sentences, close } => {
                sentences.iter().for_each(|sentence| self.assert(sentence, close))
            }
            Written::Retract(sentences) => {
                for sentence in sentences {
                    let value = self.phrase(&sentence);
                    self.emit(ItemKind::Retract(value), sentence.span);
                }
            }
            Written::ClearBase => self.emit(ItemKind::ClearBase, span),
            Written::Module { name, items, extends } => self.begin_module(&name, items, extends, span),
            Written::Open(names) => self.open(&names, span),
            Written::Load(name) => self.load(&name),
            Written::AddPath(folder) => self.add_path(&folder),
            Written::SetPrecedence(names, precedence) => self.set_precedence(&names, &precedence, span),
            Written::Associate { names, left } => {
                self.change_fixities(&names, span, |fixity| fixity.left = left)
            }
            Written::Overload { pairs, inverted } => self.overloads(&pairs, inverted, span),
            Written::ExpandInput(names, converters) => self.convert(&names, &converters, true, span),
            Written::TransformOutput(name, converters) => self.convert(&[name], &converters, false, span),
            Written::SetFlag(flag, value) => self.set_flag(&flag, value, span),
            Written::Broken(name) => self.scopes.define(name.name, Meaning::Broken, false),
        }
    }

    /// Queues an item, with the locals of the phrases resolved since the last one.
    fn emit(&mut self, kind: ItemKind, span: Span) {
        let (locals, uses) = self.locals.finish_item();
        self.ready.push_back(Item { kind, span, locals, uses });
    }

    fn say(&mut self, line: impl Into<String>, span: Span) {
        self.emit(ItemKind::Say(line.into()), span);
    }

    fn error(&mut self, code: &'static str, span: Span, message: String) {
        self.diagnostics.push(Diagnostic::error(code, span, message));
    }
}
