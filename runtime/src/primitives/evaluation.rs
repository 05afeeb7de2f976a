//! Testing a specification: evaluating terms by their equations, and looking for counterexamples.

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Name, Variable};
use crate::objects::Object;
use crate::print::Style;
use crate::value::Value;

/// How many values `falsify` tries for a variable that its map of bounds leaves out.
const DEFAULT_BOUND: usize = 10;

impl Runtime {
    /// Anything but a term is its own value, and so is a quantified sentence. A term without one gives unit.
    fn eval(&mut self, input: Value, explains: bool) -> Outcome {
        let terms = &self.kernel.terms;
        let Some(term) = input.as_term().filter(|&term| terms.quantification(term).is_none()) else {
            return Ok(input);
        };
        let complaint = if !terms.free_variables(term).is_empty() {
            "Non-ground term given as input, unable"
        } else if let Some(value) = self.evaluate(term)? {
            return Ok(value.into());
        } else {
            "Unable"
        };
        if explains {
            let shown = self.show_term(term, Style::Brief, 0);
            self.write(&format!("\n{complaint} to reduce the term:\n \n{shown}\n \nto a normal form.\n"))?;
        }
        Ok(Value::UNIT)
    }

    /// The bounds for particular variables, and the bound for the rest.
    fn bounds(&self, bounds: Value) -> Outcome<(Vec<(Name, usize)>, usize)> {
        let Some(Object::Map(map)) = self.objects.get(bounds) else {
            return Ok((Vec::new(), bounds.count()?));
        };
        let entry = |&(variable, bound): &(Value, Value)| Ok((self.variable(variable)?.name, bound.count()?));
        Ok((map.values().map(entry).collect::<Outcome<_>>()?, DEFAULT_BOUND))
    }
}

primitives! {
    /// The value of a term or sentence by the equations that have been asserted. Without one, says so and gives unit.
    "eval": "[Dyn] -> Dyn" (runtime, term) { runtime.eval(term, true)? }
    /// As `eval`, but says nothing when there is no value.
    "eval-silent": "[Dyn] -> Dyn" (runtime, term) { runtime.eval(term, false)? }
    /// As `eval`, but fails when there is no value.
    "eval1": "[(Term Dyn)] -> (Term Dyn)" (runtime, term) {
        match runtime.eval(term.term()?.into(), false)? {
            Value::UNIT => return fail("the equations give {0} no value", [term]),
            value => value,
        }
    }
    /// A term or sentence, which may have variables, rewritten as far as the asserted equations go.
    "reduce": "[Dyn] -> Dyn" (runtime, input) {
        match input.as_term() {
            Some(term) => runtime.reduce(term)?.into(),
            None => input,
        }
    }
    /// The asserted sentences by which `eval` computes a symbol.
    "defining-axioms": "[Dyn] -> (List Sentence)" (runtime, symbol) {
        let axioms = runtime.defining_axioms(runtime.symbol(symbol)?)?;
        runtime.heap.list(axioms)
    }
    /// Tries a number of values, or as many as a map gives, for each variable: `['success values]` or `'failure`.
    "falsify": "[Sentence Dyn] -> Dyn" (runtime, conjecture, bounds) {
        let (particular, general) = runtime.bounds(bounds)?;
        let bound = |variable: Variable| {
            particular.iter().find(|(name, _)| *name == variable.name).map_or(general, |entry| entry.1)
        };
        let sentence = runtime.sentences(conjecture.term()?.into(), true)?.term()?;
        match runtime.falsify(sentence, bound)? {
            None => runtime.meta_id("failure"),
            Some(witnesses) => {
                let entries =
                    witnesses.into_iter().map(|(variable, value)| Ok((variable.into(), value.into())));
                let parts = [runtime.meta_id("success"), runtime.extended_map(None, entries)?];
                runtime.heap.list(parts)
            }
        }
    }
}
