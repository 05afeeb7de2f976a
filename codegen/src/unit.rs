//! What the functions of one program share: the numbering of slots and sites, and what is known of each global.

use std::rc::Rc;

use glaux_frontend::Resolver;
use glaux_frontend::signature::{Signature, SymbolId};
use glaux_frontend::source::Span;
use glaux_frontend::tree::{self, Annotation, Binder, Item, Kind, LocalId, Phrase};
use glaux_runtime::logic::{SortText, Symbol};
use glaux_runtime::program::{Constant, Function, Link};
use glaux_runtime::{abi, primitives};
use rustc_hash::FxHashMap;

use crate::vocabulary::{connective, literal, sort_text};

/// Where a function finds the value of a global.
#[derive(Clone, Debug)]
pub enum GlobalPlace {
    Slot(u32),
    Function(Function),
}

/// Where a function finds a local of an enclosing function.
#[derive(Clone, Debug)]
pub enum Capture {
    /// At this index in its closure: the value, or if `is_boxed` a cell that holds it.
    Field { index: u32, known: Option<Function>, is_boxed: bool },
    /// It is a function that captures nothing.
    Closed(Function),
    /// It is the function itself.
    Own,
}

pub enum Body {
    /// The phrase of a top-level item.
    Item(Rc<Item>),
    Function(Rc<tree::Function>),
}

/// A function that can be lowered.
pub struct Definition {
    pub function: Function,
    pub body: Body,
    pub span: Span,
    pub captures: Vec<(LocalId, Capture)>,
}

impl Definition {
    pub fn runs_once(&self) -> bool {
        matches!(self.body, Body::Item(_))
    }
}

pub struct Unit {
    pub signature: Signature,
    pub global_names: Vec<Binder>,
    /// `None` until the item that defines it has become a step.
    pub globals: Vec<Option<GlobalPlace>>,
    pub sites: Vec<Span>,
    /// Code tells the runtime of the cells that it makes and of what it changes.
    pub reports_changes: bool,
    is_prelude: Vec<bool>,
    pub next_slot: u32,
    definitions: FxHashMap<u32, Rc<Definition>>,
    /// A function keeps its slot when the one around it is lowered again.
    slots: FxHashMap<*const tree::Function, u32>,
    primitives: FxHashMap<&'static str, u32>,
}

impl Unit {
    pub fn new() -> Self {
        let table = primitives::table();
        Unit {
            signature: Signature::built_in(),
            globals: Vec::new(),
            global_names: Vec::new(),
            sites: vec![Span::default()],
            reports_changes: false,
            is_prelude: Vec::new(),
            next_slot: abi::FIRST_PRIMITIVE_SLOT + table.len() as u32,
            definitions: FxHashMap::default(),
            slots: FxHashMap::default(),
            primitives: (0..).zip(table).map(|(index, primitive)| (primitive.name, index)).collect(),
        }
    }

    /// Takes in the sorts, symbols, globals and files that are new since the last time.
    pub fn catch_up(&mut self, resolver: &Resolver) {
        let Signature { sorts, symbols, .. } = &mut self.signature;
        sorts.extend_from_slice(&resolver.signature.sorts[sorts.len()..]);
        symbols.extend_from_slice(&resolver.signature.symbols[symbols.len()..]);
        self.global_names.extend_from_slice(&resolver.globals[self.globals.len()..]);
        self.globals.resize(resolver.globals.len(), None);
        self.is_prelude
            .extend(resolver.sources.files()[self.is_prelude.len()..].iter().map(|file| file.is_prelude));
    }

    pub fn new_slot(&mut self) -> u32 {
        self.next_slot += 1;
        self.next_slot - 1
    }

    /// The slot from which a function reads a constant. One that it wanted lately shares its slot.
    pub fn constant_slot(&mut self, links: &mut Vec<Link>, wanted: &Constant) -> u32 {
        let known = links.iter().rev().take(32).find_map(|link| match link {
            Link::Constant(slot, constant) if constant == wanted => Some(*slot),
            _ => None,
        });
        known.unwrap_or_else(|| {
            let slot = self.new_slot();
            links.push(Link::Constant(slot, wanted.clone()));
            slot
        })
    }

    /// Fails if more slots have been handed out than the context has.
    pub fn check_size(&self) -> Result<(), String> {
        if self.next_slot > abi::MAX_SLOTS {
            Err(format!("the program has more than {} definitions and constants", abi::MAX_SLOTS))
        } else {
            Ok(())
        }
    }

    pub fn is_prelude(&self, span: Span) -> bool {
        self.is_prelude[span.file.0 as usize]
    }

    pub fn is_in_prelude(&self, slot: u32) -> bool {
        self.definitions.get(&slot).is_some_and(|definition| self.is_prelude(definition.span))
    }

    /// The number of a place in the user's program, or 0 for one in the prelude.
    pub fn site(&mut self, span: Span) -> u32 {
        if self.is_prelude(span) {
            return 0;
        }
        if self.sites.len() == 1 || self.sites.last() != Some(&span) {
            self.sites.push(span);
        }
        self.sites.len() as u32 - 1
    }

    /// The number of a primitive that the compiler itself relies on.
    pub fn primitive(&self, name: &str) -> u32 {
        self.primitives[name]
    }

    pub fn arity(&self, symbol: SymbolId) -> usize {
        self.signature.symbol(symbol).arguments.len()
    }

    pub fn definition(&self, slot: u32) -> Result<Rc<Definition>, String> {
        self.definitions
            .get(&slot)
            .cloned()
            .ok_or_else(|| format!("there is no function with the slot {slot}"))
    }

    /// How a function of the source is known at run time.
    pub fn function(&mut self, function: &Rc<tree::Function>) -> Function {
        let slot = self.slots.get(&Rc::as_ptr(function)).copied().unwrap_or_else(|| self.new_slot());
        self.slots.insert(Rc::as_ptr(function), slot);
        let name = function.name.as_deref().unwrap_or_default().to_owned();
        Function {
            slot,
            name,
            arity: function.parameters.len() as u32,
            is_method: function.body.is_deduction(),
        }
    }

    pub fn define(&mut self, function: Function, body: Body, span: Span, captures: Vec<(LocalId, Capture)>) {
        let definition = || Rc::new(Definition { function: function.clone(), body, span, captures });
        self.definitions.entry(function.slot).or_insert_with(definition);
    }

    /// The value of a phrase that needs no code and is not a list.
    fn atomic_constant(&self, phrase: &Phrase) -> Option<Constant> {
        Some(match &phrase.kind {
            Kind::Literal(written) => literal(written),
            Kind::Symbol(symbol) => Constant::Symbol(Symbol(symbol.0)),
            Kind::Connective(written) => Constant::Connective(connective(*written)),
            Kind::Builtin(id) => Constant::Primitive(id.0),
            Kind::Variable(Some(name)) => Constant::Variable(name.to_string(), SortText::Parameter(0)),
            Kind::Ascribe(term, Annotation::Sort(sort)) if let Kind::Variable(Some(name)) = &term.kind => {
                Constant::Variable(name.to_string(), sort_text(sort))
            }
            Kind::Global(global)
                if let Some(GlobalPlace::Function(function)) = &self.globals[global.0 as usize] =>
            {
                Constant::Closure(function.clone())
            }
            _ => return None,
        })
    }

    /// The value of a phrase that needs no code, if it is not nested too deeply to tell quickly.
    pub fn constant(&self, phrase: &Phrase) -> Option<Constant> {
        fn within(unit: &Unit, phrase: &Phrase, depth: usize) -> Option<Constant> {
            match &phrase.kind {
                Kind::List(elements) if depth > 0 => elements
                    .iter()
                    .map(|element| within(unit, element, depth - 1))
                    .collect::<Option<_>>()
                    .map(Constant::List),
                _ => unit.atomic_constant(phrase),
            }
        }
        within(self, phrase, 4)
    }
}
