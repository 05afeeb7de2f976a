//! Lists the values of a sort, smallest first.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::datum::{Datum, Fields, sort_id};
use super::definitions::Definitions;
use crate::logic::{Role, Sort, SortData, SortText, Symbol, Term, Terms, Variable};

/// A sort in which something stands for each variable: an argument, or failing that `Int`.
pub fn instantiate(terms: &Terms, sort: Sort, arguments: &[SortText]) -> SortText {
    match terms.sorts.data(sort) {
        SortData::Apply(id, inner) => {
            SortText::Apply(*id, inner.iter().map(|&sort| instantiate(terms, sort, arguments)).collect())
        }
        SortData::Variable(index) if let Some(argument) = arguments.get(*index as usize) => argument.clone(),
        _ => instantiate(terms, Sort::INT, &[]),
    }
}

/// A chain of distinct sorts this long, each a field of the last, comes from a nested datatype.
const NESTING_LIMIT: usize = 32;

/// Each constructor of a sort, with the sorts of its fields.
type Constructors = Rc<[(Symbol, Vec<Sort>)]>;

struct Enumerator<'a> {
    terms: &'a mut Terms,
    definitions: &'a Definitions,
    /// No list of values need be longer.
    limit: usize,
    layers: FxHashMap<(Sort, usize), Rc<[Datum]>>,
    constructors: FxHashMap<Sort, Constructors>,
}

/// The first `limit` values of a sort without variables, and whether it has no others.
pub fn values(terms: &mut Terms, definitions: &Definitions, sort: Sort, limit: usize) -> (Vec<Datum>, bool) {
    let mut enumerator = Enumerator {
        terms,
        definitions,
        limit: limit + 1,
        layers: FxHashMap::default(),
        constructors: FxHashMap::default(),
    };
    let largest = enumerator.largest_size(sort, &mut Vec::new()).unwrap_or(usize::MAX);
    let mut found = Vec::new();
    for size in 0..=largest {
        found.extend_from_slice(&enumerator.layer(sort, size));
        if found.len() > limit {
            found.truncate(limit);
            return (found, false);
        }
    }
    (found, true)
}

impl Enumerator<'_> {
    fn constructors(&mut self, sort: Sort) -> Constructors {
        let terms = &mut *self.terms;
        let list = || {
            let SortText::Apply(id, arguments) = instantiate(terms, sort, &[]) else { return Rc::default() };
            let constructors = terms.sorts.constructor(id).constructors.clone();
            let with_fields = |constructor| {
                let fields = terms.symbol(constructor).arguments.clone();
                let field = |&field| terms.sort_from(&instantiate(terms, field, &arguments));
                (constructor, fields.iter().filter_map(field).collect())
            };
            constructors.into_iter().map(with_fields).collect()
        };
        self.constructors.entry(sort).or_insert_with(list).clone()
    }

    /// `None` if the sort is infinite.
    fn largest_size(&mut self, sort: Sort, enclosing: &mut Vec<Sort>) -> Option<usize> {
        let constructors = self.constructors(sort);
        if constructors.is_empty() || enclosing.contains(&sort) || enclosing.len() > NESTING_LIMIT {
            return None;
        }
        enclosing.push(sort);
        let mut largest = 0;
        for (_, fields) in constructors.iter().filter(|(_, fields)| !fields.is_empty()) {
            let sizes: Option<usize> = fields.iter().map(|&field| self.largest_size(field, enclosing)).sum();
            largest = largest.max(1 + sizes?);
        }
        enclosing.pop();
        Some(largest)
    }

    /// The values of one size. A constructor with fields counts 1, and the nth value of a domain counts n.
    fn layer(&mut self, sort: Sort, size: usize) -> Rc<[Datum]> {
        if let Some(layer) = self.layers.get(&(sort, size)) {
            return layer.clone();
        }
        let (constructors, mut found) = (self.constructors(sort), Vec::new());
        if constructors.is_empty() {
            found.extend(self.atom(sort, size));
        }
        for (constructor, fields) in constructors.iter() {
            if let Some(left) = size.checked_sub(usize::from(!fields.is_empty())) {
                self.fill(*constructor, &mut Fields::new(), fields, left, &mut found);
            }
        }
        self.layers.entry((sort, size)).or_insert(found.into()).clone()
    }

    /// Adds each way to complete an application with fields whose sizes add up to `size`.
    fn fill(
        &mut self,
        constructor: Symbol,
        chosen: &mut Fields,
        fields: &[Sort],
        size: usize,
        found: &mut Vec<Datum>,
    ) {
        let Some((&field, rest)) = fields.split_first() else {
            return found.extend((size == 0).then(|| Datum::new(constructor, chosen.clone())));
        };
        for share in if rest.is_empty() { size } else { 0 }..=size {
            for datum in self.layer(field, share).iter() {
                if found.len() >= self.limit {
                    return;
                }
                chosen.push(datum.clone());
                self.fill(constructor, chosen, rest, size - share, found);
                chosen.pop();
            }
        }
    }

    /// The nth value of a domain. After its undefined constants come variables, which stand for further values.
    fn atom(&mut self, sort: Sort, index: usize) -> Option<Datum> {
        let terms = &mut *self.terms;
        // 1, 0, 2, -1, 3, -2, ...
        let integer = if index.is_multiple_of(2) { index as i64 / 2 + 1 } else { -(index as i64 / 2) };
        let leaf = match sort {
            Sort::INT => Term::small(integer)?,
            Sort::REAL => terms.real(integer as f64 / 2.0)?,
            Sort::IDE => terms.meta_id(&format!("x{}", index + 1)),
            _ => {
                let is_free_constant = |&symbol: &Symbol| {
                    let info = terms.symbol(symbol);
                    info.arguments.is_empty()
                        && info.role == Role::Function
                        && terms.sorts.is_subsort(info.result, sort)
                        && self.definitions.of(symbol).is_empty()
                };
                if let Some(constant) = terms.symbols().filter(is_free_constant).nth(index) {
                    return Some(Datum::Constant(constant));
                }
                let id = sort_id(terms, sort)?;
                let name = format!("{}_{}", terms.sorts.constructor(id).name, index + 1);
                let name = terms.names.intern(&name);
                terms.variable(Variable { name, sort })
            }
        };
        Some(Datum::Leaf(leaf))
    }
}
