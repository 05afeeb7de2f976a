//! Sentences written out, so that they outlive the store that held them.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::names::Name;
use super::node::{Arguments, Connective, Node, Term, View};
use super::signature::{SortText, Symbol};
use super::sorts::{Sort, SortData};
use super::terms::Terms;
use super::variables::Variable;

/// The distinct parts of a sentence, each after its arguments, with the sorts that they have in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spelling {
    sorts: Vec<SortText>,
    parts: Vec<Part>,
    /// Those of each part in turn, as indices of earlier parts.
    arguments: Vec<u32>,
}

/// A sort is an index into the spelling's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Part {
    Variable(String, u32),
    /// The variable `vn`.
    Fresh(u64, u32),
    Integer(String),
    Real(f64),
    MetaId(String),
    /// With its sort and the number of its arguments.
    Application(Symbol, u32, u32),
    Compound(Connective, u32),
}

impl Spelling {
    /// Adapts it to a program that numbers its symbols and sorts differently.
    pub fn translate(&mut self, symbol: impl Fn(&mut Symbol), sort: impl Fn(&mut SortText)) {
        self.sorts.iter_mut().for_each(sort);
        for part in &mut self.parts {
            if let Part::Application(root, ..) = part {
                symbol(root);
            }
        }
    }

    /// Adds `shift` to the number of each fresh variable after the first `kept`.
    pub fn shift_fresh(&mut self, kept: u64, shift: u64) {
        for part in &mut self.parts {
            if let Part::Fresh(number, _) = part
                && *number > kept
            {
                *number += shift;
            }
        }
    }
}

struct Speller<'t> {
    terms: &'t Terms,
    spelling: Spelling,
    sorts: Vec<Sort>,
    parts: FxHashMap<Term, u32>,
}

impl Speller<'_> {
    fn sort_text(&self, sort: Sort) -> Option<SortText> {
        Some(match self.terms.sorts.data(sort) {
            SortData::Apply(id, arguments) => SortText::Apply(
                *id,
                arguments.iter().map(|&argument| self.sort_text(argument)).collect::<Option<_>>()?,
            ),
            SortData::Variable(index) => SortText::Parameter(*index),
            SortData::Named(name) => SortText::Variable(self.terms.names.text(*name).to_string()),
            SortData::Meta(_) => return None,
        })
    }

    fn sort(&mut self, sort: Sort) -> Option<u32> {
        if let Some(index) = self.sorts.iter().position(|&known| known == sort) {
            return Some(index as u32);
        }
        self.spelling.sorts.push(self.sort_text(sort)?);
        self.sorts.push(sort);
        Some(self.sorts.len() as u32 - 1)
    }

    fn part(&mut self, term: Term) -> Option<u32> {
        if let Some(&index) = self.parts.get(&term) {
            return Some(index);
        }
        let terms = self.terms;
        let arguments: Vec<u32> =
            terms.arguments(term).into_iter().map(|argument| self.part(argument)).collect::<Option<_>>()?;
        let count = arguments.len() as u32;
        self.spelling.arguments.extend(arguments);
        let part = match terms.view(term) {
            View::Variable(Variable { name, sort }) => match name.number() {
                Some(number) => Part::Fresh(number, self.sort(sort)?),
                None => Part::Variable(terms.names.text(name).to_string(), self.sort(sort)?),
            },
            View::Integer => Part::Integer(terms.integer_value(term)?.to_string()),
            View::Real(real) => Part::Real(real),
            View::MetaId(name) => Part::MetaId(terms.names.text(name).to_string()),
            View::Symbol(symbol) => Part::Application(symbol, self.sort(terms.sort(term))?, count),
            View::Connective(connective) => Part::Compound(connective, count),
        };
        self.parts.insert(term, self.spelling.parts.len() as u32);
        self.spelling.parts.push(part);
        Some(self.spelling.parts.len() as u32 - 1)
    }
}

impl Terms {
    /// `None` if the term is about the sort of an open hypothesis.
    pub fn spell(&self, term: Term) -> Option<Spelling> {
        let spelling = Spelling { sorts: Vec::new(), parts: Vec::new(), arguments: Vec::new() };
        let mut speller = Speller { terms: self, spelling, sorts: Vec::new(), parts: FxHashMap::default() };
        speller.part(term).map(|_| speller.spelling)
    }

    /// The very sentence that was spelt. Inferring its sorts again could give a more general one, so they are
    /// taken as written, and only the kernel may ask.
    pub(super) fn read(&mut self, spelling: &Spelling) -> Option<Term> {
        let sorts: Vec<Sort> =
            spelling.sorts.iter().map(|sort| self.sort_from(sort)).collect::<Option<_>>()?;
        let mut built: Vec<Term> = Vec::with_capacity(spelling.parts.len());
        let mut indices = spelling.arguments.iter();
        for part in &spelling.parts {
            let sort = |index: &u32| sorts.get(*index as usize).copied();
            let mut arguments = |count: u32| -> Option<Arguments> {
                (0..count).map(|_| built.get(*indices.next()? as usize).copied()).collect()
            };
            let term = match part {
                Part::Variable(name, index) => {
                    let name = self.names.intern(name);
                    self.variable(Variable { name, sort: sort(index)? })
                }
                Part::Fresh(number, index) => {
                    self.variable(Variable { name: Name(number << 1 | 1), sort: sort(index)? })
                }
                Part::Integer(digits) => self.integer(digits.parse().ok()?),
                Part::Real(real) => self.real(*real)?,
                Part::MetaId(name) => self.meta_id(name),
                Part::Application(symbol, index, count) => {
                    self.symbols.get(symbol.0 as usize)?;
                    let head = Node::head_of_symbol(*symbol);
                    match count {
                        0 => self.leaf(head, sort(index)?, 0),
                        _ => self.compound(head, sort(index)?, &arguments(*count)?).ok()?,
                    }
                }
                Part::Compound(connective, count) => self.assemble(*connective, &arguments(*count)?).ok()?,
            };
            built.push(term);
        }
        built.pop().filter(|&term| self.is_sentence(term))
    }
}
