//! What a program can find out about its sorts and symbols.

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Checked, SortId, SortKind, Symbol, Term};
use crate::value::Value;

impl Runtime {
    /// The datatype or structure that a string names, alone or with its arguments.
    pub(super) fn datatype_named(&self, name: Value) -> Outcome<SortId> {
        let text = name.text()?;
        let id = text
            .split(['(', ' '])
            .find(|word| !word.is_empty())
            .and_then(|word| self.sort_constructor_named(word));
        let generated = id.filter(|&id| self.kernel.terms.sorts.constructor(id).kind != SortKind::Domain);
        generated.map_or_else(|| fail("there is no datatype or structure named {0}", [name]), Ok)
    }

    fn axiom_list(&mut self, name: Value, axioms: fn(&mut Runtime, SortId) -> Checked<Vec<Term>>) -> Outcome {
        let axioms = axioms(self, self.datatype_named(name)?)?;
        Ok(self.heap.list(axioms))
    }

    fn symbol_list(&mut self, symbols: Vec<Symbol>) -> Outcome {
        let values: Vec<Value> =
            symbols.into_iter().map(|symbol| self.symbol_value(symbol)).collect::<Outcome<_>>()?;
        Ok(self.heap.list(values))
    }

    fn text_list(&mut self, texts: Vec<String>) -> Value {
        let values: Vec<Value> = texts.iter().map(|text| self.heap.text(text)).collect();
        self.heap.list(values)
    }
}

primitives! {
    /// The sentences that say that a datatype's constructors are exclusive, injective and exhaustive.
    "datatype-axioms": "[String] -> (List Sentence)" (runtime, name) {
        runtime.axiom_list(name, |runtime, sort| runtime.constructor_axioms(sort, true))?
    }
    /// The sentences that say that a structure's constructors are exclusive and exhaustive.
    "structure-axioms": "[String] -> (List Sentence)" (runtime, name) {
        runtime.axiom_list(name, |runtime, sort| runtime.constructor_axioms(sort, false))?
    }
    /// The sentences that say what a datatype's selectors return.
    "selector-axioms": "[String] -> (List Sentence)" (runtime, name) {
        runtime.axiom_list(name, Runtime::selector_axioms)?
    }
    /// The constructors of a datatype or structure.
    "constructors-of": "[String] -> (List Symbol)" (runtime, name) {
        runtime.symbol_list(runtime.constructors(runtime.datatype_named(name)?))?
    }
    /// Whether a value is a constructor.
    "constructor?": "['a] -> Sentence" (runtime, value) {
        runtime
            .symbol_of(value)
            .is_some_and(|symbol| runtime.kernel.terms.is_constructor(symbol))
    }
    /// Whether a value is a constructor of a datatype, and not of a structure.
    "free-constructor?": "['a] -> Sentence" (runtime, value) {
        runtime
            .symbol_of(value)
            .is_some_and(|symbol| runtime.kernel.terms.constructs(symbol) == Some(SortKind::Datatype))
    }
    /// Every function symbol.
    "get-fsyms": "[] -> (List Symbol)" (runtime) {
        runtime.symbol_list(runtime.kernel.terms.symbols().collect())?
    }
    /// The sorts of a symbol's arguments and then of its result, spelt as strings.
    "get-signature": "['a] -> (List String)" (runtime, symbol) {
        let info = runtime.kernel.terms.symbol(runtime.symbol(symbol)?);
        runtime.text_list(runtime.show_sorts(&[&info.arguments[..], &[info.result]].concat()))
    }
    /// The qualified name of a symbol.
    "symbol->string": "['a] -> String" (runtime, symbol) {
        let name = match (runtime.symbol_of(symbol), symbol.as_term()) {
            (None, Some(leaf)) if runtime.kernel.terms.stored_arguments(leaf).is_empty() => {
                runtime.quote(symbol)
            }
            _ => runtime.kernel.terms.symbol(runtime.symbol(symbol)?).name.clone(),
        };
        runtime.heap.text(&name)
    }
    /// The symbol with a name.
    "string->symbol": "[String] -> Symbol" (runtime, name) {
        let symbol = runtime
            .symbol_named(&name.text()?)
            .map_or_else(|| fail("there is no symbol named {0}", [name]), Ok)?;
        runtime.symbol_value(symbol)?
    }
}
