//! Interned sorts, and the subsort order on those without variables.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::names::Name;
use super::signature::{SortKind, Symbol};

/// An index into [`Sorts`], shifted left, whose low bit says that the sort has variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Sort(u32);

impl Sort {
    pub const BOOLEAN: Sort = Sort(0);
    pub const INT: Sort = Sort(2);
    pub const REAL: Sort = Sort(4);
    pub const IDE: Sort = Sort(6);
    /// The sort of a node that has been collected. It fits nowhere.
    pub(super) const NONE: Sort = Sort(8);

    pub fn is_ground(self) -> bool {
        self.0 & 1 == 0
    }

    pub(super) fn bits(self) -> u32 {
        self.0
    }
}

/// A sort constructor, numbered in order of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SortId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SortData {
    Apply(SortId, Rc<[Sort]>),
    /// Stands for every sort. Its scope is the whole term or signature in which it occurs.
    Variable(u32),
    /// A variable that the user wrote, such as `'T`. Terms that are put together share it.
    Named(Name),
    /// One sort, not yet known, that an open hypothesis is about. Only the kernel gives it that meaning.
    Meta(u32),
}

pub struct SortConstructor {
    pub name: String,
    pub arity: usize,
    pub kind: SortKind,
    pub constructors: Vec<Symbol>,
    /// Every strict supersort.
    pub(super) supersorts: Vec<SortId>,
    /// Whether `(C S)` is a subsort of `(C T)` whenever `S` is one of `T`.
    pub(super) covariant: bool,
}

impl SortConstructor {
    pub fn is_covariant(&self) -> bool {
        self.covariant
    }
}

pub struct Sorts {
    data: Vec<SortData>,
    index: FxHashMap<SortData, Sort>,
    pub(super) constructors: Vec<SortConstructor>,
}

impl Sorts {
    pub(super) fn new() -> Self {
        let mut sorts = Sorts { data: Vec::new(), index: FxHashMap::default(), constructors: Vec::new() };
        for id in 0..4 {
            sorts.intern(SortData::Apply(SortId(id), Rc::new([])));
        }
        sorts.data.push(SortData::Apply(SortId(3), Rc::new([Sort::IDE])));
        sorts
    }

    pub(super) fn intern(&mut self, data: SortData) -> Sort {
        if let Some(&sort) = self.index.get(&data) {
            return sort;
        }
        let ground =
            matches!(&data, SortData::Apply(_, arguments) if arguments.iter().all(|sort| sort.is_ground()));
        let sort = Sort((self.data.len() as u32) << 1 | u32::from(!ground));
        self.data.push(data.clone());
        self.index.insert(data, sort);
        sort
    }

    pub fn data(&self, sort: Sort) -> &SortData {
        &self.data[sort.0 as usize >> 1]
    }

    pub fn constructor(&self, id: SortId) -> &SortConstructor {
        &self.constructors[id.0 as usize]
    }

    /// The most recently declared sort constructor with this qualified name.
    pub fn named(&self, name: &str) -> Option<SortId> {
        self.constructors
            .iter()
            .rposition(|constructor| constructor.name == name)
            .map(|index| SortId(index as u32))
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = SortId> + use<> {
        (0..self.constructors.len() as u32).map(SortId)
    }

    /// Replaces each variable of a sort.
    pub fn map(&mut self, sort: Sort, replace: &mut impl FnMut(&mut Sorts, Sort) -> Sort) -> Sort {
        match self.data(sort).clone() {
            _ if sort.is_ground() => sort,
            SortData::Apply(id, arguments) => {
                let arguments = arguments.iter().map(|&argument| self.map(argument, replace)).collect();
                self.intern(SortData::Apply(id, arguments))
            }
            _ => replace(self, sort),
        }
    }

    /// Replaces each meta that has a value, by its number.
    pub(super) fn resolve(&mut self, sort: Sort, metas: &[Option<Sort>]) -> Sort {
        self.map(sort, &mut |sorts, variable| match *sorts.data(variable) {
            SortData::Meta(meta) if let Some(&Some(value)) = metas.get(meta as usize) => {
                sorts.resolve(value, metas)
            }
            _ => variable,
        })
    }

    /// Calls `visit` on each variable of a sort.
    pub fn each_variable(&self, sort: Sort, visit: &mut impl FnMut(Sort)) {
        match self.data(sort) {
            _ if sort.is_ground() => {}
            SortData::Apply(_, arguments) => {
                arguments.iter().for_each(|&argument| self.each_variable(argument, visit))
            }
            _ => visit(sort),
        }
    }

    pub(super) fn includes(&self, upper: SortId, lower: SortId) -> bool {
        lower == upper || self.constructor(lower).supersorts.contains(&upper)
    }

    /// Whether every value of `lower` is one of `upper`.
    #[inline]
    pub fn is_subsort(&self, lower: Sort, upper: Sort) -> bool {
        lower == upper || self.is_strict_subsort(lower, upper)
    }

    fn is_strict_subsort(&self, lower: Sort, upper: Sort) -> bool {
        let (SortData::Apply(this, these), SortData::Apply(that, those)) =
            (self.data(lower), self.data(upper))
        else {
            return false;
        };
        if these.is_empty() && those.is_empty() {
            return self.includes(*that, *this);
        }
        this == that
            && self.constructor(*this).covariant
            && these.iter().zip(those.iter()).all(|(&a, &b)| self.is_subsort(a, b))
    }

    /// A least sort that includes both.
    pub(super) fn join(&mut self, a: Sort, b: Sort) -> Option<Sort> {
        if self.is_subsort(b, a) {
            return Some(a);
        }
        let (SortData::Apply(this, these), SortData::Apply(that, those)) =
            (self.data(a).clone(), self.data(b).clone())
        else {
            return None;
        };
        if these.is_empty() && those.is_empty() {
            let common =
                self.constructor(this).supersorts.iter().copied().filter(|&upper| self.includes(upper, that));
            let least = common.max_by_key(|&upper| self.constructor(upper).supersorts.len())?;
            return Some(self.intern(SortData::Apply(least, these)));
        }
        if this != that || !self.constructor(this).covariant {
            return None;
        }
        let arguments =
            these.iter().zip(those.iter()).map(|(&a, &b)| self.join(a, b)).collect::<Option<_>>()?;
        Some(self.intern(SortData::Apply(this, arguments)))
    }

    /// Whether two sorts could share a value, reading each variable as a wildcard.
    pub fn may_overlap(&self, a: Sort, b: Sort) -> bool {
        match (self.data(a), self.data(b)) {
            (SortData::Apply(this, these), SortData::Apply(that, those)) if a != b => {
                (self.includes(*this, *that) || self.includes(*that, *this))
                    && these.iter().zip(those.iter()).all(|(&a, &b)| self.may_overlap(a, b))
            }
            _ => true,
        }
    }
}
