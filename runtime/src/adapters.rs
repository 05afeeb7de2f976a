//! The procedures that `overload`, `expand-input`, `transform-output` and `define-memoized` make out of others.

use crate::Runtime;
use crate::fault::Outcome;
use crate::objects::Object;
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Adapter {
    Overload,
    ExpandInput,
    TransformOutput,
    Memoize,
}

impl Runtime {
    pub(crate) fn call_adapted(
        &mut self,
        adapter: Adapter,
        adapted: Value,
        other: Value,
        arguments: &[Value],
    ) -> Outcome {
        match adapter {
            Adapter::Overload => match self.attempt(|runtime| runtime.call(adapted, arguments))? {
                Some(result) => Ok(result),
                None => self.call(other, arguments),
            },
            Adapter::ExpandInput => {
                // A single converter serves every argument.
                let converters = other.elements().chain(other.elements().last().into_iter().cycle());
                let mut converted = arguments.to_vec();
                for (argument, converter) in converted.iter_mut().zip(converters) {
                    let result = self.call(converter, &[*argument])?;
                    *argument = self.pin(result);
                }
                self.call(adapted, &converted)
            }
            Adapter::TransformOutput => {
                let mut result = self.call(adapted, arguments)?;
                for converter in other.elements() {
                    self.pin(result);
                    result = self.attempt(|runtime| runtime.call(converter, &[result]))?.unwrap_or(result);
                }
                Ok(result)
            }
            Adapter::Memoize => {
                let key = self.heap.list(arguments.iter().copied());
                self.pin(key);
                self.look_up(other, key).or_else(|_| {
                    let result = self.call(adapted, arguments)?;
                    self.store(other, key, result).map(|_| result)
                })
            }
        }
    }

    /// A procedure that `expand-input` or `overload` made from a symbol counts as that symbol.
    pub(crate) fn unadapted(&self, mut value: Value) -> Value {
        let given = value;
        while let Some(Object::Adapted(_, adapted, _)) = self.objects.get(value) {
            value = *adapted;
        }
        if value.as_symbol().is_some() || value.as_term().is_some() { value } else { given }
    }
}
