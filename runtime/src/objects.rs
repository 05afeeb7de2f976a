//! The values whose contents Rust holds: vectors, tables, maps, substitutions and adapted procedures.
//! Each has a small heap object that stands for it, and is dropped when that object dies.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Runtime;
use crate::abi::kind;
use crate::adapters::Adapter;
use crate::equality::Key;
use crate::logic::{Sort, Term};
use crate::value::Value;

/// Each entry keeps the key as it was given, and then the value.
pub type Table = FxHashMap<Key, (Value, Value)>;
pub type Map = rpds::HashTrieMap<Key, (Value, Value), archery::RcK, FxBuildHasher>;
/// Variables and their terms.
pub type Substitution = Rc<[(Term, Term)]>;

pub enum Object {
    /// Generated code reads and writes the elements in place.
    Vector(Box<[Cell<Value>]>),
    Table(Table),
    Map(Map),
    Substitution(Substitution),
    /// What is adapted, and then the other meaning, the list of converters, or the table of results.
    Adapted(Adapter, Value, Value),
    /// The sort of an annotation. Programs never see one.
    Sort(Sort),
}

struct Entry {
    address: u64,
    reached: bool,
    object: Object,
}

#[derive(Default)]
pub struct Objects {
    entries: Vec<Option<Entry>>,
    free: Vec<usize>,
}

impl Object {
    /// Roughly how many bytes it holds that no other object shares.
    fn size(&self) -> usize {
        96 + match self {
            Object::Vector(elements) => elements.len() * 8,
            Object::Table(table) => table.capacity() * 40,
            Object::Map(_) => 512,
            Object::Substitution(pairs) => pairs.len() * 16,
            Object::Adapted(..) | Object::Sort(_) => 0,
        }
    }
}

impl Objects {
    fn index(value: Value) -> Option<usize> {
        value
            .header()
            .filter(|&header| matches!(header as u8, kind::VECTOR | kind::EXTERNAL))
            .map(|header| (header >> 32) as usize)
    }

    #[inline]
    pub fn get(&self, value: Value) -> Option<&Object> {
        Some(&self.entries[Objects::index(value)?].as_ref()?.object)
    }

    #[inline]
    pub fn get_mut(&mut self, value: Value) -> Option<&mut Object> {
        Some(&mut self.entries[Objects::index(value)?].as_mut()?.object)
    }

    /// If the heap cell at `address`, which begins with `header`, stands for an object, keeps that object and
    /// adds what it holds to `pending`. Returns the bytes that a collection has to look at.
    #[inline]
    pub fn reach(&mut self, address: u64, header: u64, pending: &mut Vec<u64>) -> usize {
        if !matches!(header as u8, kind::VECTOR | kind::EXTERNAL) {
            return 0;
        }
        let entry = self.entries.get_mut((header >> 32) as usize).and_then(Option::as_mut);
        let Some(entry) = entry.filter(|entry| entry.address == address) else { return 0 };
        entry.reached = true;
        let mut hold = |value: Value| pending.extend(value.as_small().is_none().then_some(value.bits()));
        let mut hold_both = |first: Value, second: Value| [first, second].into_iter().for_each(&mut hold);
        match &entry.object {
            Object::Vector(elements) => elements.iter().for_each(|element| hold(element.get())),
            Object::Table(table) => table.values().for_each(|&(key, value)| hold_both(key, value)),
            Object::Map(map) => map.values().for_each(|&(key, value)| hold_both(key, value)),
            Object::Substitution(pairs) => {
                pairs.iter().for_each(|&(variable, term)| hold_both(variable.into(), term.into()))
            }
            Object::Adapted(_, adapted, other) => hold_both(*adapted, *other),
            Object::Sort(_) => {}
        }
        entry.object.size() + if let Object::Map(map) = &entry.object { map.size() * 16 } else { 0 }
    }

    /// Drops the objects that were not reached.
    pub fn sweep(&mut self) {
        for (index, slot) in self.entries.iter_mut().enumerate() {
            if slot.take_if(|entry| !std::mem::take(&mut entry.reached)).is_some() {
                self.free.push(index);
            }
        }
    }
}

impl Runtime {
    pub(crate) fn object(&mut self, object: Object) -> Value {
        let index = self.objects.free.pop().unwrap_or_else(|| {
            self.objects.entries.push(None);
            self.objects.entries.len() - 1
        });
        let header = |kind: u8| (index as u64) << 32 | u64::from(kind);
        let value = match &object {
            Object::Vector(elements) => self.heap.object([
                header(kind::VECTOR),
                Value::from(elements.len()).bits(),
                elements.as_ptr().expose_provenance() as u64,
            ]),
            _ => self.heap.object([header(kind::EXTERNAL)]),
        };
        self.heap.allocated += object.size();
        self.replay.note_made(value);
        self.objects.entries[index] = Some(Entry { address: value.bits(), reached: false, object });
        value
    }
}
