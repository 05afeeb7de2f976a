//! Top-level items to the runtime's steps.

use std::rc::Rc;

use glaux_frontend::Resolver;
use glaux_frontend::tree::{GlobalId, Item, ItemKind, Kind, Phrase};
use glaux_runtime::logic::{self, Declaration};
use glaux_runtime::program::{Action, Constant, Function, Global, Source, Step};
use glaux_runtime::replay::Manner;

use crate::Compiler;
use crate::unit::{Body, GlobalPlace, Unit};
use crate::vocabulary::declaration;

/// Whether an item is there only for the globals that it defines.
fn only_defines(item: &Item) -> bool {
    use ItemKind::{Define, Destructure, Functions, Module, Say};
    matches!(item.kind, Functions(_) | Define { .. } | Destructure { .. } | Say(_) | Module { .. })
}

/// A whole program's items, without the definitions of the prelude that nothing in it uses.
pub fn without_unused(items: Vec<Item>, resolver: &Resolver) -> Vec<Item> {
    let mut is_used = vec![false; resolver.globals.len()];
    let mut needed = Vec::new();
    for item in items.into_iter().rev() {
        let is_wanted = || item.defined().iter().any(|global| is_used[global.0 as usize]);
        if !resolver.sources.is_prelude(item.span) || !only_defines(&item) || is_wanted() {
            item.uses.iter().for_each(|global| is_used[global.0 as usize] = true);
            needed.push(item);
        } else {
            // The process is short-lived, and taking the tree apart would cost as much as building it did.
            std::mem::forget(item);
        }
    }
    needed.reverse();
    needed
}

impl Compiler {
    /// The steps of items that a resolver has given, in order.
    pub fn steps(&mut self, items: Vec<Item>, resolver: &Resolver) -> Result<Vec<Step>, String> {
        let unit = &mut self.unit;
        unit.catch_up(resolver);
        let mut steps = Vec::new();
        for item in items.into_iter().map(Rc::new) {
            let (site, is_silent) = (unit.site(item.span), unit.is_prelude(item.span));
            steps.extend(unit.actions(&item).into_iter().map(|action| Step {
                action,
                site,
                is_silent,
                manner: Manner::Plain,
            }));
        }
        unit.check_size().map(|()| steps)
    }
}

impl Unit {
    fn actions(&mut self, item: &Rc<Item>) -> Vec<Action> {
        vec![match &item.kind {
            ItemKind::Domains(sorts) => Action::Declare(declaration(&self.signature, sorts, &[])),
            ItemKind::Symbols(symbols) => Action::Declare(declaration(&self.signature, &[], symbols)),
            ItemKind::Datatypes { sorts, symbols } => {
                Action::Declare(declaration(&self.signature, sorts, symbols))
            }
            ItemKind::Subsorts(pairs) => {
                let subsorts = pairs
                    .iter()
                    .map(|(lower, upper)| (logic::SortId(lower.0), logic::SortId(upper.0)))
                    .collect();
                Action::Declare(Declaration { subsorts, ..Declaration::default() })
            }
            ItemKind::Functions(functions) => {
                let mut announcements = Vec::new();
                for (global, source) in functions {
                    let function = self.function(source);
                    if !self.is_prelude(item.span) {
                        announcements.push(Action::Define(
                            self.global(*global, true),
                            Source::Constant(Constant::Closure(function.clone())),
                        ));
                    }
                    self.globals[global.0 as usize] = Some(GlobalPlace::Function(function.clone()));
                    self.define(function, Body::Function(source.clone()), source.span, Vec::new());
                }
                return announcements;
            }
            ItemKind::Define { global, value, announced } => {
                let source = self.source(item, value);
                Action::Define(self.global(*global, *announced), source)
            }
            ItemKind::Destructure { exports, .. } => {
                let globals = exports.iter().map(|(_, global)| self.global(*global, true)).collect();
                Action::DefineEach(globals, self.call(item, false))
            }
            ItemKind::Evaluate(phrase) => Action::Evaluate(self.source(item, phrase)),
            ItemKind::Assert { global, value, close } => Action::Assert {
                value: self.source(item, value),
                slot: global.map(|global| self.global(global, false).slot),
                close: *close,
            },
            ItemKind::Retract(phrase) => Action::Retract(self.source(item, phrase)),
            ItemKind::ClearBase => Action::ClearBase,
            ItemKind::SetFlag { flag, value } => {
                Action::SetFlag { flag: flag.to_string(), value: value.clone() }
            }
            ItemKind::Say(line) => Action::Say(line.clone()),
            ItemKind::Namespace(prefixes) => {
                Action::Namespace(prefixes.iter().map(|prefix| prefix.to_string()).collect())
            }
            ItemKind::Module { name, extends, members } => {
                let member = |(name, value): &(glaux_frontend::Name, Phrase)| {
                    Some((name.to_string(), self.ready_source(value)?))
                };
                Action::Module {
                    name: name.to_string(),
                    extends: *extends,
                    members: members.iter().filter_map(member).collect(),
                }
            }
        }]
    }

    fn global(&mut self, global: GlobalId, announced: bool) -> Global {
        let slot = self.new_slot();
        self.globals[global.0 as usize] = Some(GlobalPlace::Slot(slot));
        Global { slot, announced: announced.then(|| self.global_names[global.0 as usize].name.to_string()) }
    }

    /// The source of a value that needs no code.
    fn ready_source(&self, phrase: &Phrase) -> Option<Source> {
        match &phrase.kind {
            Kind::Global(global) if let Some(GlobalPlace::Slot(slot)) = self.globals[global.0 as usize] => {
                Some(Source::Global(slot))
            }
            _ => self.constant(phrase).map(Source::Constant),
        }
    }

    fn source(&mut self, item: &Rc<Item>, phrase: &Phrase) -> Source {
        if let Kind::Function(source) = &phrase.kind {
            let function = self.function(source);
            self.define(function.clone(), Body::Function(source.clone()), source.span, Vec::new());
            return Source::Constant(Constant::Closure(function));
        }
        self.ready_source(phrase).unwrap_or_else(|| self.call(item, phrase.is_deduction()))
    }

    fn call(&mut self, item: &Rc<Item>, is_method: bool) -> Source {
        let function = Function { slot: self.new_slot(), name: String::new(), arity: 0, is_method };
        self.define(function.clone(), Body::Item(item.clone()), item.span, Vec::new());
        Source::Call(function)
    }
}
