//! The commands that ask about the program. What they do to it on the way is undone.

use std::collections::HashMap;

use glaux_frontend::source::File;
use glaux_frontend::tree::{GlobalId, Item, ItemKind};
use glaux_runtime::Assumption;
use glaux_runtime::program::{Action, Global};
use glaux_typeck::Context;

use super::{Repl, refuse};
use crate::Status;
use crate::arguments::Dialect;
use crate::incremental::{INPUT, piece};
use crate::terminal::plural;

impl Repl {
    pub(super) fn type_of(&self, phrase: File) -> Result<String, Status> {
        if self.count_phrases(&phrase) != Some(1) {
            self.check(phrase)?;
            return refuse(":type takes one phrase, and no directive".to_owned());
        }
        self.check(phrase.clone())?;
        Ok(self.typing(phrase.text.trim()))
    }

    /// How many phrases a text has, unless it has something else too.
    fn count_phrases(&self, file: &File) -> Option<usize> {
        let ahead = &mut self.program.borrow_mut().ahead;
        ahead.resolver.begin_file(file.clone(), INPUT.into());
        let items = ahead.remaining_items();
        ahead.diagnostics();
        items.iter().all(|item| matches!(item.kind, ItemKind::Evaluate(_))).then_some(items.len())
    }

    /// `PHRASE : TYPE`, with the type that a name defined as the phrase would have.
    fn typing(&self, phrase: &str) -> String {
        let ahead = &mut self.program.borrow_mut().ahead;
        let definition = match self.input.dialect {
            Dialect::Athena => format!("define %it := {phrase}"),
            Dialect::Jam => format!("(define %it {phrase}\n)"),
        };
        ahead.resolver.begin_file(piece(INPUT, &definition), INPUT.into());
        let global = ahead.remaining_items().iter().flat_map(Item::defined).next();
        let context = Context::of(&ahead.resolver);
        let found = global.map(|global| ahead.checker.type_of(global, &context));
        format!("{phrase} : {}", found.as_deref().unwrap_or("Dyn"))
    }

    pub(super) fn documentation(&self, name: &str) -> Result<String, Status> {
        let value = self.program.borrow().ahead.resolver.referent(name);
        let typing = value.map(|_| self.typing(name));
        let analysis = &self.program.borrow().ahead;
        let resolver = &analysis.resolver;
        let (sort, module) = (resolver.sort_referent(name), resolver.module_referent(name));
        let members = || resolver.names_beginning(&format!("{name}.")).join(" ");
        let mut lines = vec![match (typing, sort, module) {
            (Some(typing), ..) => typing,
            (_, Some(_), Some(_)) => format!("{name} is a sort, and a module with {}", members()),
            (_, Some(_), None) => format!("{name} is a sort"),
            (_, None, Some(_)) => format!("{name} is a module with {}", members()),
            _ => return refuse(format!("`{name}` is not the name of a value, a sort or a module")),
        }];
        for origin in value.or(sort).or(module).into_iter().flat_map(|referent| analysis.origins(referent)) {
            let name = resolver.name_of(origin).unwrap_or(name);
            lines.extend(analysis.comment(origin));
            lines.push(match resolver.place_of(origin) {
                Some(place) => format!("({name} is defined at {})", resolver.sources.position(place)),
                None => format!("({name} is built in)"),
            });
        }
        Ok(lines.join("\n  "))
    }

    /// With no patterns, all that the base has gained since the prelude.
    pub(super) fn search(&self, patterns: File) -> Result<String, Status> {
        let count = self.count_phrases(&patterns);
        self.check(patterns.clone())?;
        let count = count.map_or_else(|| refuse("a directive is no pattern".to_owned()), Ok)?;
        let supplier = self.program.borrow().supplier.clone();
        let slots = (0..count).map(|_| supplier.borrow_mut().linker.compiler.new_slot());
        let slots = slots.collect::<Result<Vec<u32>, _>>().or_else(refuse)?;
        let mut unused = slots.iter();
        self.execute(patterns, |step| {
            if let (Action::Evaluate(source), Some(&slot)) = (&step.action, unused.next()) {
                step.action = Action::Define(Global { slot, announced: None }, source.clone());
            }
        })?;

        let supplier = supplier.borrow();
        let named = supplier.resolver().globals.iter().zip(0..).filter_map(|(binder, global)| {
            let is_in_prelude = supplier.resolver().sources.is_prelude(binder.span);
            Some((
                supplier.linker.compiler.slot_of(GlobalId(global)).filter(|_| !is_in_prelude)?,
                &*binder.name,
            ))
        });
        // A name that has been defined again no longer holds what it did.
        let latest: HashMap<&str, u32> = named.map(|(slot, name)| (name, slot)).collect();
        let names: HashMap<u32, &str> = latest.into_iter().map(|(name, slot)| (slot, name)).collect();
        let globals: Vec<u32> = names.keys().copied().collect();
        let found = self.program.borrow_mut().runtime.search(&slots, &globals).or_else(refuse)?;
        let is_old = |found: &Assumption| count == 0 && self.prelude.contains(&found.text);
        let (old, found): (Vec<_>, Vec<_>) = found.into_iter().partition(is_old);
        let mut text = String::new();
        for assumption in &found {
            let holder = assumption.holders.iter().min_by_key(|(slot, position)| (position.is_some(), slot));
            match holder {
                Some((slot, None)) => text += &format!("{}:\n", names[slot]),
                Some((slot, Some(position))) => text += &format!("({} at {position}):\n", names[slot]),
                None => text += "(no name):\n",
            }
            text += &format!("  {}\n", assumption.text.replace('\n', "\n  "));
        }
        text += &plural(found.len(), "sentence");
        Ok(if old.is_empty() { text } else { format!("{text}, besides the prelude's {}", old.len()) })
    }
}
