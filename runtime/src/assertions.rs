//! Carries out `assert` and `retract`.

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Connective, Term};
use crate::print::Style;
use crate::program::Step;
use crate::value::Value;

impl Runtime {
    /// Requires a sentence, or nested lists of them, and with `close` quantifies each over its free variables.
    pub(crate) fn sentences(&mut self, value: Value, close: bool) -> Outcome {
        if value.is_list() {
            let elements: Vec<Value> =
                value.elements().map(|element| self.sentences(element, close)).collect::<Outcome<_>>()?;
            return Ok(self.heap.list(elements));
        }
        let Some(term) = value.as_term() else {
            return fail("expected a sentence or a list of them, but got {0:kind}", [value]);
        };
        let terms = &mut self.kernel.terms;
        let sentence = terms.sentence(term)?;
        let mut parts = if close { terms.free_variables_in_order(sentence) } else { Vec::new() };
        parts.push(sentence);
        Ok(if parts.len() == 1 { sentence } else { terms.connect(Connective::Forall, &parts)? }.into())
    }

    pub(crate) fn each_sentence(
        &mut self,
        step: &Step,
        value: Value,
        change: fn(&mut Runtime, &Step, Term) -> Outcome<()>,
    ) -> Outcome<()> {
        match value.as_term() {
            Some(sentence) => change(self, step, sentence),
            None => value.elements().try_for_each(|element| self.each_sentence(step, element, change)),
        }
    }

    pub(crate) fn assert(&mut self, step: &Step, sentence: Term) -> Outcome<()> {
        self.kernel.assert(sentence)?;
        let free = self.kernel.terms.free_variables_in_order(sentence);
        if !free.is_empty() {
            self.say(step, |runtime| {
                let show = |term| runtime.show_term(term, Style::Full, 0);
                let (sentence, free) = (show(sentence), free.into_iter().map(show).collect::<Vec<_>>());
                format!(
                    "Warning: the asserted sentence\n{sentence}\nhas free variables:\n{}",
                    free.join(", ")
                )
            })?;
        }
        self.say_change(step, sentence, "added to")
    }

    pub(crate) fn retract(&mut self, step: &Step, sentence: Term) -> Outcome<()> {
        if !self.kernel.holds(sentence) {
            return self.say(step, |_| "The given sentence is not in the assumption base.".to_owned());
        }
        self.kernel.retract(Some(sentence))?;
        self.say_change(step, sentence, "removed from")
    }

    fn say_change(&mut self, step: &Step, sentence: Term, change: &str) -> Outcome<()> {
        self.say(step, |runtime| {
            let sentence = runtime.show_term(sentence, Style::Full, 0);
            format!("The sentence \n{sentence}\nhas been {change} the assumption base.")
        })
    }
}
