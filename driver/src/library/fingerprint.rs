//! Digests that are equal, in any two programs, for phrases that mean the same.
//!
//! A phrase's fingerprint covers its place in the text of its file and its resolved tree, in which each global,
//! symbol and sort counts as its own fingerprint. So it covers everything that the phrase depends on by name.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::{Discriminant, discriminant};
use std::rc::Rc;

use glaux_frontend::signature::{Role, Sort, SortId, SymbolId};
use glaux_frontend::source::Span;
use glaux_frontend::tree::{
    Annotation, Form, Function, GlobalId, Item, ItemKind, Kind, Literal, Pattern, PatternKind, Phrase,
};
use glaux_frontend::{Name, Resolver};
use glaux_runtime::primitives;
use rustc_hash::FxHashMap;

use super::format::{Gap, PreludePrints};

/// What running a phrase may do, going by what it mentions and what that mentions in turn.
pub mod effect {
    /// Make a cell, a vector or a table.
    pub const ALLOCATES: u8 = 1;
    /// Change one.
    pub const MUTATES: u8 = 2;
    /// Depend on, or change, something that no recording covers.
    pub const ESCAPES: u8 = 4;
    pub const FORCES: u8 = 8;
}

fn effects_of(primitive: &str) -> u8 {
    match primitive {
        "table" => effect::ALLOCATES,
        "table-add" | "table-remove" | "table-clear" => effect::MUTATES,
        "read-file" | "write-file" | "time" | "random-int" | "program-arguments" | "get-flag" => {
            effect::ESCAPES
        }
        "evaluate" | "process-input-from-string" | "apply-module" => effect::ESCAPES | effect::MUTATES,
        "force" => effect::FORCES,
        _ => 0,
    }
}

/// The prelude's procedures that add a theory, or a theorem to one. That cannot change what any proof concludes.
const ONLY_ADD: [&str; 2] = ["ST.register", "ST.add-theorems"];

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
    globals: Vec<Option<(Rc<Print>, usize)>>,
    items: FxHashMap<(Span, Discriminant<ItemKind>, Option<GlobalId>), Rc<Print>>,
    /// The phrases outside the prelude that may have changed a cell, a vector or a table.
    pub mutators: Vec<Rc<Print>>,
    /// The fingerprint and effects of each item that has a gap in it, by its file and [`Gap::phrase`].
    unread: FxHashMap<(u64, (u32, bool)), (u64, u8)>,
    /// A library that is read with gaps knows these too.
    pub prelude: PreludePrints,
    primitives: Vec<u8>,
    bytes: Bytes,
}

pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Gathers a tree's small pieces, which are much quicker to digest all at once.
#[derive(Default)]
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    /// Lengths and discriminants are nearly always small.
    #[inline]
    fn write_usize(&mut self, number: usize) {
        self.0.push(number.min(255) as u8);
        if number >= 255 {
            self.write(&number.to_le_bytes());
        }
    }

    fn finish(&self) -> u64 {
        digest(&self.0)
    }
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
                primitives::table().iter().map(|primitive| effects_of(primitive.name)).collect();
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
            if names.iter().any(|name| ONLY_ADD.contains(&&***name)) {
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

/// One item's tree. What follows from the text alone, such as the numbers of its locals, needs no place in it.
struct Walk<'a> {
    known: &'a Fingerprints,
    defined: &'a [GlobalId],
    bytes: Bytes,
    effects: u8,
    sort_variables: Vec<Name>,
}

impl Walk<'_> {
    #[inline]
    fn add(&mut self, value: impl Hash) {
        value.hash(&mut self.bytes);
    }

    fn item(&mut self, kind: &ItemKind) {
        self.add(discriminant(kind));
        match kind {
            ItemKind::Domains(sorts) => sorts.iter().for_each(|&id| self.sort_id(id)),
            ItemKind::Symbols(symbols) | ItemKind::Datatypes { symbols, .. } => {
                symbols.iter().for_each(|&id| self.symbol(id))
            }
            ItemKind::Subsorts(pairs) => {
                pairs.iter().flat_map(|&(a, b)| [a, b]).for_each(|id| self.sort_id(id))
            }
            ItemKind::Functions(functions) => {
                functions.iter().for_each(|(_, function)| self.function(function))
            }
            ItemKind::Destructure { pattern, value, .. } => {
                self.pattern(pattern);
                self.phrase(value);
            }
            ItemKind::Define { value, .. }
            | ItemKind::Assert { value, .. }
            | ItemKind::Evaluate(value)
            | ItemKind::Retract(value) => self.phrase(value),
            ItemKind::Module { name, .. } => self.add(name),
            ItemKind::ClearBase | ItemKind::SetFlag { .. } | ItemKind::Say(_) | ItemKind::Namespace(_) => {}
        }
    }

    fn sort_id(&mut self, id: SortId) {
        self.add(self.known.sorts.fingerprints[id.0 as usize]);
    }

    fn symbol(&mut self, id: SymbolId) {
        self.add(self.known.symbols.fingerprints[id.0 as usize]);
    }

    fn sort(&mut self, sort: &Sort) {
        self.add(discriminant(sort));
        match sort {
            Sort::Parameter(index) => self.add(index),
            Sort::Variable(name) => {
                let position = self.sort_variables.iter().position(|known| known == name);
                self.sort_variables.extend(position.is_none().then(|| name.clone()));
                self.add(position);
            }
            Sort::Apply(id, arguments) => {
                self.sort_id(*id);
                arguments.iter().for_each(|argument| self.sort(argument));
            }
        }
    }

    fn annotation(&mut self, annotation: &Annotation) {
        match annotation {
            Annotation::Sort(sort) => self.sort(sort),
            Annotation::Computed(phrase) => self.phrase(phrase),
        }
    }

    /// A name that was defined as a literal has become that literal, so these do not follow from the text.
    fn literal(&mut self, literal: &Literal) {
        self.add(discriminant(literal));
        match literal {
            Literal::Unit => {}
            Literal::Char(c) => self.add(c),
            Literal::String(text) | Literal::Integer(text) | Literal::MetaId(text) => self.add(text),
            Literal::Real(real) => self.add(real.to_bits()),
        }
    }

    fn function(&mut self, function: &Function) {
        self.phrase(&function.body);
    }

    fn phrases<'p>(&mut self, phrases: impl IntoIterator<Item = &'p Phrase>) {
        phrases.into_iter().for_each(|phrase| self.phrase(phrase));
        self.add(u8::MAX);
    }

    fn clauses(&mut self, clauses: &[(Pattern, Phrase)]) {
        self.patterns(clauses.iter().map(|(pattern, _)| pattern));
        self.phrases(clauses.iter().map(|(_, phrase)| phrase));
    }

    fn phrase(&mut self, phrase: &Phrase) {
        self.add(discriminant(&phrase.kind));
        match &phrase.kind {
            Kind::Local(local) => self.add(local),
            Kind::Global(global) => match &self.known.globals[global.0 as usize] {
                Some((print, position)) => {
                    self.effects |= print.effects;
                    self.add((print.fingerprint, position));
                }
                None => self.add(self.defined.iter().position(|own| own == global)),
            },
            Kind::Builtin(id) => {
                self.effects |= self.known.primitives[id.0 as usize];
                self.add(id);
            }
            Kind::Symbol(id) => self.symbol(*id),
            Kind::Connective(connective) => self.add(connective),
            Kind::Literal(literal) => self.literal(literal),
            Kind::Variable(name) => self.add(name),
            Kind::Mistake(_) => {}
            Kind::Ascribe(term, annotation) => {
                self.phrase(term);
                self.annotation(annotation);
            }
            Kind::Apply(head, operands) | Kind::MethodCall(head, operands) => {
                self.phrases([&**head].into_iter().chain(operands))
            }
            Kind::List(phrases) | Kind::Try(phrases) => self.phrases(phrases),
            Kind::Map(entries) => self.phrases(entries.iter().flat_map(|(key, value)| [key, value])),
            Kind::Function(function) => self.function(function),
            Kind::Form(form, operands) => {
                self.effects |= match form {
                    Form::Cell | Form::MakeVector => effect::ALLOCATES,
                    Form::Set | Form::VectorSet => effect::MUTATES,
                    _ => 0,
                };
                self.add(*form as u8);
                self.phrases(operands);
            }
            Kind::Adapt(adapter, operands) => {
                self.add(*adapter as u8);
                self.phrases(operands);
            }
            Kind::Let(clauses, phrase) | Kind::Match(phrase, clauses) => {
                self.clauses(clauses);
                self.phrase(phrase);
            }
            Kind::LetRec(bindings, body) => {
                self.phrases(bindings.iter().map(|(_, value)| value).chain([&**body]))
            }
            Kind::Check(clauses) => {
                self.phrases(clauses.iter().flat_map(|(condition, body)| condition.iter().chain([body])))
            }
            Kind::Conclude(first, body)
            | Kind::Assume(first, body)
            | Kind::SupposeAbsurd(first, body)
            | Kind::GeneralizeOver(first, body)
            | Kind::PickWitnesses { premise: first, body, .. } => self.phrases([&**first, body]),
            Kind::PickAny { sort, body, .. } => {
                sort.iter().for_each(|sort| self.annotation(sort));
                self.phrase(body);
            }
            Kind::WithWitness { witness, premise, body } => self.phrases([&**witness, premise, body]),
            Kind::Induction(induction) => {
                self.phrases(induction.subject().into_iter().chain([&induction.goal]));
                self.clauses(&induction.clauses);
            }
            Kind::Postulate(body) => self.phrase(body),
        }
    }

    fn patterns<'p>(&mut self, patterns: impl IntoIterator<Item = &'p Pattern>) {
        patterns.into_iter().for_each(|pattern| self.pattern(pattern));
        self.add(u8::MAX);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        self.add(discriminant(&pattern.kind));
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Filter(..) => {}
            PatternKind::Equal(phrase) => self.phrase(phrase),
            PatternKind::Literal(literal) => self.literal(literal),
            PatternKind::Symbol(id) => self.symbol(*id),
            PatternKind::Connective(connective) => self.add(connective),
            PatternKind::Sorted(inner, annotation) => {
                self.pattern(inner);
                self.annotation(annotation);
            }
            PatternKind::Named(_, inner) | PatternKind::Cell(inner) => self.pattern(inner),
            PatternKind::List(patterns) | PatternKind::Either(patterns) => self.patterns(patterns),
            PatternKind::Cons(a, b) | PatternKind::Split(a, b) | PatternKind::Spread(a, b) => {
                self.patterns([&**a, b])
            }
            PatternKind::Compound(root, children) => self.patterns([&**root].into_iter().chain(children)),
            PatternKind::Prefix { quantifier, variables, body } => {
                self.patterns([&**quantifier, variables, body])
            }
            PatternKind::Where(inner, guard) => {
                self.pattern(inner);
                self.phrase(guard);
            }
        }
    }
}
