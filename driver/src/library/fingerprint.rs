//! Digests that are equal, in any two programs, for phrases that mean the same.
//!
//! A phrase's fingerprint covers its place in the text of its file and its resolved tree, in which each global,
//! symbol and sort counts as its own fingerprint. So it covers everything that the phrase depends on by name.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::{Discriminant, discriminant};
use std::rc::Rc;

use glaux_frontend::signature::{Role, Sort};
use glaux_frontend::source::Span;
use glaux_frontend::tree::{Annotation, GlobalId, Item, ItemKind, Kind};
use glaux_frontend::{Name, Resolver};
use glaux_runtime::primitives;
use rustc_hash::FxHashMap;

use super::effect;
use super::format::{Gap, PreludePrints};
use super::walk::{Bytes, Walk};

pub struct Print {
    pub fingerprint: u64,
    pub effects: u8,
    /// How many items came before it.
    pub ordinal: usize,
    pub span: Span,
    pub uses: Vec<GlobalId>,
    /// It only defines procedures and methods.
    pub is_inert: bool,
    /// The first global that it defines.
    pub name: Option<Name>,
    /// These are told apart by numbers that differ from one program to the next, except in the prelude.
    pub sort_variables: Vec<Name>,
}

/// Fingerprints in order of number, and the number of each.
#[derive(Default)]
pub struct Table {
    pub fingerprints: Vec<u64>,
    numbers: FxHashMap<u64, u32>,
}

impl Table {
    /// A second copy of a file declares things of its own, so no two entries may be equal.
    fn push(&mut self, mut fingerprint: u64) {
        while self.numbers.contains_key(&fingerprint) {
            fingerprint = digest(fingerprint);
        }
        self.numbers.insert(fingerprint, self.fingerprints.len() as u32);
        self.fingerprints.push(fingerprint);
    }

    pub fn number(&self, fingerprint: u64) -> Option<u32> {
        self.numbers.get(&fingerprint).copied()
    }
}

#[derive(Default)]
pub struct Fingerprints {
    pub files: Table,
    pub sorts: Table,
    pub symbols: Table,
    /// By global: the item that defines it, and its position among those that the item defines.
    pub(super) globals: Vec<Option<(Rc<Print>, usize)>>,
    items: FxHashMap<(Span, Discriminant<ItemKind>, Option<GlobalId>), Rc<Print>>,
    /// The phrases outside the prelude that may have changed a cell, a vector or a table.
    pub mutators: Vec<Rc<Print>>,
    /// The fingerprint and effects of each item that has a gap in it, by its file and [`Gap::phrase`].
    unread: FxHashMap<(u64, (u32, bool)), (u64, u8)>,
    /// A library that is read with gaps knows these too.
    pub prelude: PreludePrints,
    /// The effects of each primitive.
    pub(super) primitives: Vec<u8>,
    bytes: Bytes,
}

pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Fingerprints {
    /// Says what the items with these gaps would have been.
    pub(super) fn fill(&mut self, gaps: &[Gap]) {
        self.unread.extend(gaps.iter().map(|gap| ((gap.file, gap.phrase), (gap.fingerprint, gap.effects))));
    }

    pub fn definer(&self, global: GlobalId) -> Option<&Print> {
        self.globals.get(global.0 as usize)?.as_ref().map(|(print, _)| &**print)
    }

    fn place(&self, span: Span) -> (u64, u32, u32) {
        (self.files.fingerprints[span.file.0 as usize], span.start, span.end)
    }

    fn sort(&self, sort: &Sort) -> u64 {
        let Sort::Apply(id, arguments) = sort else { return digest(sort) };
        let start = self.sorts.fingerprints[id.0 as usize];
        arguments.iter().fold(start, |state, argument| digest((state, self.sort(argument))))
    }

    fn catch_up(&mut self, resolver: &Resolver) {
        if self.primitives.is_empty() {
            self.primitives =
                primitives::table().iter().map(|primitive| effect::of(primitive.name)).collect();
        }
        for file in &resolver.sources.files()[self.files.fingerprints.len()..] {
            // Only one build of Glaux ever compares these, and its prelude has one text.
            self.files.push(if file.is_prelude { digest(&file.path) } else { digest(&file.text) });
        }
        for sort in &resolver.signature.sorts[self.sorts.fingerprints.len()..] {
            self.sorts.push(digest((&sort.name, sort.span.map(|span| self.place(span)))));
        }
        for symbol in &resolver.signature.symbols[self.symbols.fingerprints.len()..] {
            let sorts: Vec<u64> =
                symbol.arguments.iter().chain([&symbol.result]).map(|sort| self.sort(sort)).collect();
            let place = symbol.span.map(|span| self.place(span));
            self.symbols.push(digest((&symbol.name, place, sorts, symbol.role == Role::Function)));
        }
        self.globals.resize(resolver.globals.len(), None);
    }

    /// An item's turn must come after that of every item before it, but it may have more than one.
    pub fn of(&mut self, item: &Item, resolver: &Resolver) -> Rc<Print> {
        let defined = item.defined();
        let key = (item.span, discriminant(&item.kind), defined.first().copied());
        if let Some(print) = self.items.get(&key) {
            return print.clone();
        }
        self.catch_up(resolver);
        let names: Vec<&Name> = defined.iter().map(|&global| &resolver.global(global).name).collect();
        let is_prelude = resolver.sources.is_prelude(item.span);
        let (fingerprint, effects, sort_variables) = self.read(item, &defined, &names, is_prelude);
        let print = Rc::new(Print {
            fingerprint,
            effects,
            ordinal: self.items.len(),
            span: item.span,
            uses: item.uses.clone(),
            is_inert: matches!(item.kind, ItemKind::Functions(_) | ItemKind::Module { .. }),
            name: names.first().map(|&name| name.clone()),
            sort_variables,
        });
        for (position, global) in defined.iter().enumerate() {
            self.globals[global.0 as usize] = Some((print.clone(), position));
        }
        if !is_prelude && !print.is_inert && effects & effect::MUTATES != 0 {
            self.mutators.push(print.clone());
        }
        self.items.insert(key, print.clone());
        print
    }

    /// An item's fingerprint, effects and sort variables.
    fn read(
        &mut self,
        item: &Item,
        defined: &[GlobalId],
        names: &[&Name],
        is_prelude: bool,
    ) -> (u64, u8, Vec<Name>) {
        let (place, ordinal) = (self.place(item.span), self.items.len());
        if let Some(&(fingerprint, effects)) = self.unread.get(&(place.0, (place.1, !names.is_empty()))) {
            return (fingerprint, effects, Vec::new());
        }
        if let Some(&(at, fingerprint, effects)) = self.prelude.get(ordinal)
            && is_prelude
            && at == (item.span.file.0, place.1)
        {
            return (fingerprint, effects, Vec::new());
        }
        let mut bytes = std::mem::take(&mut self.bytes);
        bytes.0.clear();
        let mut walk = Walk { known: self, defined, bytes, effects: 0, sort_variables: Vec::new() };
        if !names_a_variable(item) {
            walk.add((place, names));
        }
        walk.item(&item.kind);
        let Walk { bytes, mut effects, mut sort_variables, .. } = walk;
        let fingerprint = bytes.finish();
        self.bytes = bytes;
        if is_prelude {
            if names.iter().any(|name| effect::ONLY_ADD.contains(&&***name)) {
                effects &= !effect::MUTATES;
            }
            sort_variables.clear();
            self.prelude.push(((item.span.file.0, place.1), fingerprint, effects));
        }
        (fingerprint, effects, sort_variables)
    }
}

/// Many files say `define n := ?n:N` for themselves, and it makes no difference whose definition a phrase finds.
fn names_a_variable(item: &Item) -> bool {
    let ItemKind::Define { value, .. } = &item.kind else { return false };
    let variable = match &value.kind {
        Kind::Ascribe(term, Annotation::Sort(sort)) if sort.is_ground() => term,
        _ => value,
    };
    matches!(variable.kind, Kind::Variable(Some(_)))
}
