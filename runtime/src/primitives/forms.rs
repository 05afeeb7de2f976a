//! What the built-in forms of expression need of the runtime, and the failures of those that are compiled inline.

use std::cell::Cell;

use crate::adapters::Adapter;
use crate::apply::TOO_DEEP;
use crate::fault::{Fault, fail};
use crate::objects::Object;
use crate::value::Value;

primitives! {
    /// Applies the first argument to the rest.
    "%apply": "" (runtime, ..values) { runtime.call(values[0], &values[1..])? }
    /// Applies the first argument, as a method, to the rest.
    "%apply-method": "" (runtime, ..values) { runtime.call_method(values[0], &values[1..])? }
    /// Applies a symbol or connective to one argument.
    "%build-1": "" (runtime, root, only) {
        match (root.as_symbol(), root.as_connective(), only.as_term()) {
            (Some(symbol), _, Some(only)) if let Ok(term) = runtime.kernel.terms.apply(symbol, &[only]) => {
                term.into()
            }
            (_, Some(connective), Some(only)) => runtime.kernel.terms.connect(connective, &[only])?.into(),
            _ => runtime.call(root, &[only])?,
        }
    }
    /// Applies a symbol or connective to two arguments.
    "%build-2": "" (runtime, root, left, right) {
        match (root.as_symbol(), root.as_connective(), left.as_term(), right.as_term()) {
            (Some(symbol), _, Some(left), Some(right))
                if let Ok(term) = runtime.kernel.terms.apply(symbol, &[left, right]) =>
            {
                term.into()
            }
            (_, Some(connective), Some(left), Some(right)) => {
                runtime.kernel.terms.connect(connective, &[left, right])?.into()
            }
            _ => runtime.call(root, &[left, right])?,
        }
    }
    /// A list of the arguments but the last, followed by the elements of the last.
    "%list": "" (runtime, ..values) {
        runtime.heap.prepend(values[..values.len() - 1].iter().copied(), values[values.len() - 1])
    }
    /// A map of keys and values, given in turn.
    "%map": "" (runtime, ..values) {
        runtime.extended_map(None, values.chunks_exact(2).map(|pair| Ok((pair[0], pair[1]))))?
    }
    /// A fresh variable.
    "%fresh": "" (runtime) {
        let sort = runtime.kernel.terms.any_sort();
        runtime.kernel.terms.fresh_variable(sort)
    }
    /// A term at the sort of its annotation.
    "%ascribe": "" (runtime, term, sort) {
        let sort = runtime.annotation(sort)?;
        runtime.kernel.terms.ascribe(term.term()?, sort)?
    }
    /// A new vector.
    "%make-vector": "" (runtime, length, element) {
        let (count, mut elements) = (length.count()?, Vec::new());
        if count > runtime.collector.memory_limit / 16 || elements.try_reserve_exact(count).is_err() {
            return fail("there is not enough memory for a vector of {0} elements", [length]);
        }
        elements.resize(count, Cell::new(element));
        runtime.object(Object::Vector(elements.into()))
    }
    /// Tells a step that is being recorded of a new cell, and returns the cell.
    "%made": "" (runtime, cell) {
        runtime.replay.note_made(cell);
        cell
    }
    /// Tells a step that is being recorded that a cell or a vector is about to change.
    "%changing": "" (runtime, object) { runtime.replay.note_changed(object) }
    /// Makes a name try a second meaning when its first fails.
    "%overload": "" (runtime, first, second) {
        runtime.object(Object::Adapted(Adapter::Overload, first, second))
    }
    /// Makes a name convert its arguments.
    "%expand-input": "" (runtime, callee, converters) {
        converters.list().map(|_| runtime.object(Object::Adapted(Adapter::ExpandInput, callee, converters)))?
    }
    /// Makes a name convert its result.
    "%transform-output": "" (runtime, callee, converters) {
        converters
            .list()
            .map(|_| runtime.object(Object::Adapted(Adapter::TransformOutput, callee, converters)))?
    }
    /// Makes a procedure remember its results.
    "%memoize": "" (runtime, procedure) {
        let results = runtime.object(Object::Table(Default::default()));
        runtime.object(Object::Adapted(Adapter::Memoize, procedure, results))
    }
    /// Fails because an index or a vector is wrong.
    "%bad-index": "" (runtime, vector, index) { runtime.element(vector, index)?.get() }
    /// Fails because a value is not a cell.
    "%not-a-cell": "" (_runtime, value) { fail::<Value, 1>("expected a cell, but got {0:kind}", [value])? }
    /// Fails because a condition is neither true nor false.
    "%not-a-truth": "" (_runtime, value) {
        fail::<Value, 1>("a condition must be true or false, but this is {0:kind}", [value])?
    }
    /// Fails with a message.
    "%fail": "" (_runtime, message) { fail::<Value, 1>("{0:text}", [message])? }
    /// Ends the run because the stack is full.
    "%too-deep": "" (_runtime) { Err::<Value, _>(Fault::new(TOO_DEEP, []).fatal())? }
}
