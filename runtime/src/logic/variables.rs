//! Variables, and the sets of free ones that term nodes cache.

use std::cmp::Ordering;

use super::names::Name;
use super::sorts::Sort;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: Name,
    pub sort: Sort,
}

/// Variables in order of name. No two have the same name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct VariableSet(pub u32);

impl VariableSet {
    pub const EMPTY: VariableSet = VariableSet(0);
}

/// One name at two sorts.
pub(super) struct Clash(pub Variable, pub Variable);

const UNION_CACHE_SIZE: usize = 512;

#[derive(Clone, Copy, Default)]
struct Extent {
    start: usize,
    end: usize,
    /// The [`Name::bit`] of each member.
    bits: u64,
}

/// A node shares the set of an argument that has all its variables. Equal sets need not be one set.
pub(super) struct VariableSets {
    extents: Vec<Extent>,
    members: Vec<Variable>,
    free: Vec<u32>,
    /// Recent unions, each as its two operands and its result.
    unions: Box<[[VariableSet; 3]; UNION_CACHE_SIZE]>,
    scratch: Vec<Variable>,
    /// How many members the sets made since the last sweep have in all.
    pub growth: usize,
}

impl VariableSets {
    pub fn new() -> Self {
        VariableSets {
            extents: vec![Extent::default()],
            members: Vec::new(),
            free: Vec::new(),
            unions: Box::new([[VariableSet::EMPTY; 3]; UNION_CACHE_SIZE]),
            scratch: Vec::new(),
            growth: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.extents.len()
    }

    #[inline]
    pub fn members(&self, set: VariableSet) -> &[Variable] {
        let Extent { start, end, .. } = self.extents[set.0 as usize];
        &self.members[start..end]
    }

    #[inline]
    pub fn bits(&self, set: VariableSet) -> u64 {
        self.extents[set.0 as usize].bits
    }

    #[inline]
    pub fn find(&self, set: VariableSet, name: Name) -> Option<Sort> {
        if self.bits(set) & name.bit() == 0 {
            return None;
        }
        let members = self.members(set);
        members.binary_search_by_key(&name, |member| member.name).ok().map(|index| members[index].sort)
    }

    /// The set of the members from `start` on.
    fn finish(&mut self, start: usize) -> VariableSet {
        let members = &self.members[start..];
        if members.is_empty() {
            return VariableSet::EMPTY;
        }
        let bits = members.iter().fold(0, |bits, member| bits | member.name.bit());
        let extent = Extent { start, end: self.members.len(), bits };
        self.growth += members.len();
        let set = self.free.pop().unwrap_or(self.extents.len() as u32);
        match self.extents.get_mut(set as usize) {
            Some(slot) => *slot = extent,
            None => self.extents.push(extent),
        }
        VariableSet(set)
    }

    fn finish_scratch(&mut self) -> VariableSet {
        self.members.extend_from_slice(&self.scratch);
        self.finish(self.members.len() - self.scratch.len())
    }

    pub fn single(&mut self, variable: Variable) -> VariableSet {
        self.members.push(variable);
        self.finish(self.members.len() - 1)
    }

    /// The name must be in the set.
    pub fn without(&mut self, set: VariableSet, name: Name) -> VariableSet {
        let (Extent { start, end, .. }, new_start) = (self.extents[set.0 as usize], self.members.len());
        let at = start + self.members(set).partition_point(|member| member.name < name);
        self.members.extend_from_within(start..at);
        self.members.extend_from_within(at + 1..end);
        self.finish(new_start)
    }

    #[inline]
    pub fn union(&mut self, a: VariableSet, b: VariableSet) -> Result<VariableSet, Clash> {
        if a == b || b == VariableSet::EMPTY {
            return Ok(a);
        }
        if a == VariableSet::EMPTY {
            return Ok(b);
        }
        let slot = (a.0 as usize * 31 + b.0 as usize) % UNION_CACHE_SIZE;
        if self.unions[slot][..2] != [a, b] {
            self.unions[slot] = [a, b, self.merge(a, b)?];
        }
        Ok(self.unions[slot][2])
    }

    fn merge(&mut self, a: VariableSet, b: VariableSet) -> Result<VariableSet, Clash> {
        let [these, those] =
            [a, b].map(|set| self.extents[set.0 as usize]).map(|set| &self.members[set.start..set.end]);
        let (mut i, mut j) = (0, 0);
        self.scratch.clear();
        while let (Some(&this), Some(&that)) = (these.get(i), those.get(j)) {
            let order = this.name.cmp(&that.name);
            if order == Ordering::Equal && this.sort != that.sort {
                return Err(Clash(this, that));
            }
            self.scratch.push(if order == Ordering::Greater { that } else { this });
            i += usize::from(order != Ordering::Greater);
            j += usize::from(order != Ordering::Less);
        }
        self.scratch.extend_from_slice(&these[i..]);
        self.scratch.extend_from_slice(&those[j..]);
        Ok(match self.scratch.len() {
            length if length == these.len() => a,
            length if length == those.len() => b,
            _ => self.finish_scratch(),
        })
    }

    /// The union of many sets, in time close to linear in their sizes.
    pub fn union_all(&mut self, sets: impl Iterator<Item = VariableSet>) -> Result<VariableSet, Clash> {
        self.scratch.clear();
        for set in sets {
            let Extent { start, end, .. } = self.extents[set.0 as usize];
            self.scratch.extend_from_slice(&self.members[start..end]);
        }
        self.scratch.sort_unstable_by_key(|member| (member.name, member.sort));
        self.scratch.dedup();
        match self.scratch.windows(2).find(|pair| pair[0].name == pair[1].name) {
            Some(pair) => Err(Clash(pair[0], pair[1])),
            None => Ok(self.finish_scratch()),
        }
    }

    /// Forgets the sets that are not `live`, and returns the bytes of the others.
    pub fn sweep(&mut self, live: &[bool]) -> usize {
        let (mut kept, free): (Vec<u32>, _) =
            (1..self.extents.len() as u32).partition(|&set| live[set as usize]);
        self.free = free;
        kept.sort_unstable_by_key(|&set| self.extents[set as usize].start);
        let mut length = 0;
        for set in kept {
            let Extent { start, end, bits } = self.extents[set as usize];
            self.members.copy_within(start..end, length);
            self.extents[set as usize] = Extent { start: length, end: length + end - start, bits };
            length += end - start;
        }
        self.members.truncate(length);
        self.unions.fill([VariableSet::EMPTY; 3]);
        self.growth = 0;
        size_of_val(&self.members[..])
    }
}
