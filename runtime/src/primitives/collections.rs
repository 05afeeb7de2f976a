//! Hash tables, which change in place, and maps, which do not.

use rustc_hash::FxBuildHasher;

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::objects::{Map, Object, Table};
use crate::value::Value;

/// The key and value of `[key value]` or `[key --> value]`.
fn entry(pair: Value) -> Outcome<(Value, Value)> {
    let mut parts = pair.elements();
    match [parts.next(), parts.next(), parts.next(), parts.next()] {
        [Some(key), Some(value), None, _] | [Some(key), Some(_), Some(value), None] => Ok((key, value)),
        _ => fail("expected a key and a value, as in [k v] or [k --> v], but got {0:kind}", [pair]),
    }
}

impl Runtime {
    fn table(&mut self, value: Value) -> Outcome<&mut Table> {
        if let Some(Object::Table(table)) = self.objects.get_mut(value) {
            Ok(table)
        } else {
            fail("expected a table, but got {0:kind}", [value])
        }
    }

    fn map(&self, value: Value) -> Outcome<&Map> {
        if let Some(Object::Map(map)) = self.objects.get(value) {
            Ok(map)
        } else {
            fail("expected a map, but got {0:kind}", [value])
        }
    }

    /// What a table or a map has for a key.
    #[inline]
    pub(crate) fn look_up(&mut self, collection: Value, key: Value) -> Outcome {
        let hashed = self.key(key);
        let found = match self.objects.get(collection) {
            Some(Object::Table(table)) => table.get(&hashed),
            Some(Object::Map(map)) => map.get(&hashed),
            _ => return fail("expected a table or a map, but got {0:kind}", [collection]),
        };
        found.map_or_else(|| fail("there is no entry for the key {0}", [key]), |&(_, value)| Ok(value))
    }

    pub(crate) fn store(&mut self, table: Value, key: Value, value: Value) -> Outcome<()> {
        let hashed = self.key(key);
        let is_new = self.table(table)?.insert(hashed, (key, value)).is_none();
        self.heap.allocated += if is_new { 40 } else { 0 };
        Ok(())
    }

    pub(crate) fn extended_map(
        &mut self,
        base: Option<Value>,
        entries: impl Iterator<Item = Outcome<(Value, Value)>>,
    ) -> Outcome {
        let mut map = base.map_or_else(
            || Ok(Map::new_with_hasher_and_ptr_kind(FxBuildHasher)),
            |base| self.map(base).cloned(),
        )?;
        for entry in entries {
            let (key, value) = entry?;
            map.insert_mut(self.key(key), (key, value));
            self.heap.allocated += 80;
        }
        Ok(self.object(Object::Map(map)))
    }

    fn pair_list(&mut self, entries: Vec<(Value, Value)>) -> Value {
        let pairs: Vec<Value> =
            entries.into_iter().map(|(key, value)| self.heap.list([key, value])).collect();
        self.heap.list(pairs)
    }
}

primitives! {
    /// A new, empty hash table. A size may be given, and is only a hint.
    "table": "[Number ?] -> (Table 'a 'b)" (runtime, ..size) {
        size.iter().try_for_each(|hint| hint.count().map(drop))?;
        runtime.object(Object::Table(Table::default()))
    }
    /// Puts an entry, `[key --> value]` or `[key value]`, or a list of entries written the first way, into a table.
    "table-add": "[(Table 'a 'b) (Tuple 'a 'b)] -> Unit | [(Table 'a 'b) (List (Tuple 'a 'b))] -> Unit"
    (runtime, table, entries) {
        runtime.replay.note_changed(table);
        let is_arrow = |runtime: &Runtime, pair: Value| {
            pair.elements().count() == 3
                && pair.elements().nth(1).and_then(|arrow| runtime.symbol_of(arrow)).is_some()
        };
        if !is_arrow(runtime, entries)
            && entries.is_list()
            && (entries.elements().count() != 2 || entries.elements().all(|pair| is_arrow(runtime, pair)))
        {
            entries
                .elements()
                .try_for_each(|pair| entry(pair).and_then(|(key, value)| runtime.store(table, key, value)))?
        } else {
            entry(entries).and_then(|(key, value)| runtime.store(table, key, value))?
        }
    }
    /// What a table has for a key. Fails if it has nothing.
    "table-lookup": "[(Table 'a 'b) 'a] -> 'b" (runtime, table, key) { runtime.look_up(table, key)? }
    /// Removes a key from a table, and returns the value that it had.
    "table-remove": "[(Table 'a 'b) 'a] -> 'b" (runtime, table, key) {
        runtime.replay.note_changed(table);
        let hashed = runtime.key(key);
        runtime
            .table(table)?
            .remove(&hashed)
            .map_or_else(|| fail("there is no entry for the key {0}", [key]), Ok)?
            .1
    }
    /// How many entries a table has.
    "table-size": "[(Table 'a 'b)] -> Number" (runtime, table) { runtime.table(table)?.len() }
    /// Removes every entry from a table.
    "table-clear": "[(Table 'a 'b)] -> Unit" (runtime, table) {
        runtime.replay.note_changed(table);
        runtime.table(table)?.clear()
    }
    /// The entries of a table, in order of key.
    "table->list": "[(Table 'a 'b)] -> (List (Tuple 'a 'b))" (runtime, table) {
        let entries: Vec<_> = runtime.table(table)?.values().copied().collect();
        runtime.pair_list(runtime.in_order(&entries))
    }
    /// The map with a list of entries.
    "make-map": "[(List (Tuple 'a 'b))] -> (Map 'a 'b)" (runtime, entries) {
        runtime.extended_map(None, entries.list()?.map(entry))?
    }
    /// A map with a list of entries added.
    "map-add": "[(Map 'a 'b) (List (Tuple 'a 'b))] -> (Map 'a 'b)" (runtime, map, entries) {
        runtime.extended_map(Some(map), entries.list()?.map(entry))?
    }
    /// A map without a key.
    "map-remove": "[(Map 'a 'b) 'a] -> (Map 'a 'b)" (runtime, map, key) {
        let hashed = runtime.key(key);
        runtime.object(Object::Map(runtime.map(map)?.remove(&hashed)))
    }
    /// How many entries a map has.
    "map-size": "[(Map 'a 'b)] -> Number" (runtime, map) { runtime.map(map)?.size() }
    /// The entries of a map, in order of key.
    "map-key-values": "[(Map 'a 'b)] -> (List (Tuple 'a 'b))" (runtime, map) {
        runtime.pair_list(runtime.in_order(runtime.map(map)?.values()))
    }
    /// How many elements a vector has.
    "vector-size": "[(Vector 'a)] -> Number" (runtime, vector) {
        let Some(Object::Vector(elements)) = runtime.objects.get(vector) else {
            return fail("expected a vector, but got {0:kind}", [vector]);
        };
        elements.len()
    }
}
