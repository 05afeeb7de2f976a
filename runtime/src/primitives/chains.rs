//! The derived methods that are written in Rust for speed. Like those of the prelude, they go through the kernel.

use crate::chain::Conclusion;
use crate::fault::fail;
use crate::value::Value;

primitives! {
    /// From `[a = b J = c K ...]`, that the ends are equal; likewise with `==>`, `<==` or `<==>` between sentences.
    "chain": "[Steps] ->> Sentence" (runtime, steps) { runtime.chain(steps, Value::UNIT, Conclusion::Link)? }
    /// As `chain`, but from a first sentence that holds, the last.
    "chain->": "[Steps] ->> Sentence" (runtime, steps) {
        runtime.chain(steps, Value::UNIT, Conclusion::Last)?
    }
    /// As `chain`, but from a last sentence that holds, the first.
    "chain<-": "[Steps] ->> Sentence" (runtime, steps) {
        runtime.chain(steps, Value::UNIT, Conclusion::First)?
    }
    /// `chain`, `chain->` or `chain<-`, for `'none`, `'last` or `'first`, with a procedure that adapts what is cited.
    "chain-help": "[Dyn Dyn (Term Ide)] ->> Sentence" (runtime, adapt, steps, direction) {
        let conclusion = match runtime.keyword(direction).as_deref() {
            Some("none") => Conclusion::Link,
            Some("last") => Conclusion::Last,
            Some("first") => Conclusion::First,
            _ => return fail("expected 'none, 'last or 'first, but got {0:kind}", [direction]),
        };
        runtime.chain(steps, adapt, conclusion)?
    }
    /// From a premise, a goal that follows from it by sentential logic alone; or a goal that is a tautology.
    "prop-taut": "[Sentence Sentence ?] ->> Sentence" (runtime, ..sentences) {
        match *sentences {
            [goal] => runtime.tautological_consequence(&[], goal.term()?)?,
            [premise, goal] => runtime.tautological_consequence(&[premise.term()?], goal.term()?)?,
            _ => return fail("it takes a premise and a goal, or a goal alone", []),
        }
    }
}
