//! Reads the resolved tree of one item, for its fingerprint and its effects.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use glaux_frontend::Name;
use glaux_frontend::signature::{Sort, SortId, SymbolId};
use glaux_frontend::tree::{
    Annotation, Form, Function, GlobalId, ItemKind, Kind, Literal, Pattern, PatternKind, Phrase,
};

use super::effect;
use super::fingerprint::{Fingerprints, digest};

/// Gathers a tree's small pieces, which are much quicker to digest all at once.
#[derive(Default)]
pub struct Bytes(pub Vec<u8>);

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

/// One item's tree. What follows from the text alone, such as the numbers of its locals, needs no place in it.
pub struct Walk<'a> {
    pub known: &'a Fingerprints,
    pub defined: &'a [GlobalId],
    pub bytes: Bytes,
    pub effects: u8,
    pub sort_variables: Vec<Name>,
}

impl Walk<'_> {
    #[inline]
    pub(super) fn add(&mut self, value: impl Hash) {
        value.hash(&mut self.bytes);
    }

    pub(super) fn item(&mut self, kind: &ItemKind) {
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
            Literal::String(text) | Literal::Integer(text) => self.add(text),
            Literal::MetaId(name) => {
                self.effects |= effect::of_keyword(name);
                self.add(name);
            }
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
