//! Applies any value to arguments. Generated code calls closures itself, and comes here for the rest.

use smallvec::SmallVec;

use crate::Runtime;
use crate::abi::{closure_signature, kind};
use crate::fault::{Fault, Outcome, fail};
use crate::logic::{Arguments, Connective, Name, Symbol, Term, View};
use crate::objects::{Object, Substitution};
use crate::primitives::Primitive;
use crate::value::Value;

pub const TOO_DEEP: &str = "the recursion is too deep; it may have no end";

impl Runtime {
    pub(crate) fn is_method(&self, value: Value) -> bool {
        value.is_object(kind::METHOD) || value.as_primitive().is_some_and(Primitive::is_method)
    }

    pub(crate) fn is_procedure(&self, value: Value) -> bool {
        value.is_object(kind::PROCEDURE)
            || value.as_primitive().is_some_and(|primitive| !primitive.is_method())
            || matches!(self.objects.get(value), Some(Object::Adapted(..)))
    }

    /// How many arguments something takes. One that takes any number has none.
    pub(crate) fn arity(&self, value: Value) -> Option<usize> {
        match (value.as_primitive(), value.as_symbol(), value.as_connective(), self.objects.get(value)) {
            (Some(primitive), ..) => primitive.operands,
            (_, Some(symbol), ..) => Some(self.kernel.terms.symbol(symbol).arguments.len()),
            (_, _, Some(connective), _) => Some(if connective == Connective::Not { 1 } else { 2 }),
            (.., Some(Object::Adapted(_, adapted, _))) => self.arity(*adapted),
            _ if self.is_procedure(value) || self.is_method(value) => {
                value.header().map(|header| header as u32 as usize >> 8)
            }
            _ => self.symbol_of(value).map(|_| 0),
        }
    }

    /// The symbol that a value is, stands for, or as a constant term consists of.
    pub(crate) fn symbol_of(&self, value: Value) -> Option<Symbol> {
        let value = self.unadapted(value);
        match value
            .as_term()
            .map(|term| (self.kernel.terms.view(term), self.kernel.terms.arguments(term).len()))
        {
            Some((View::Symbol(symbol), 0)) => Some(symbol),
            _ => value.as_symbol(),
        }
    }

    /// For recursion in Rust whose depth a program decides.
    pub(crate) fn check_stack(&self) -> Outcome<()> {
        let here = 0u8;
        if (&raw const here).addr() < self.context.header().stack_limit.get() {
            Err(Fault::new(TOO_DEEP, []).fatal())
        } else {
            Ok(())
        }
    }

    fn wrong_arity(&self, callee: Value, given: usize) -> Outcome {
        let reason = match (self.arity(callee), given) {
            (Some(1), _) => "{0} takes 1 argument, but is given {2}",
            _ => "{0} takes {1} arguments, but is given {2}",
        };
        fail(reason, [callee, self.arity(callee).unwrap_or(0).into(), given.into()])
    }

    /// Calls a closure that takes this many arguments, from Rust.
    pub(crate) fn enter(&mut self, closure: Value, arguments: &[Value]) -> Outcome {
        let call: SmallVec<[Value; 8]> = [closure].into_iter().chain(arguments.iter().copied()).collect();
        let was_recording = std::mem::take(&mut self.kernel.terms.recording);
        let site = self.context.header().site.get();
        let outcome = self.invoke(&call);
        self.context.header().site.set(site);
        self.kernel.terms.recording = was_recording;
        if was_recording {
            outcome
                .map_or_else(|fault| fault.operands, |value| [value; 3])
                .into_iter()
                .for_each(|value| _ = self.pin(value));
        }
        outcome
    }

    fn call_code(&mut self, callee: Value, arguments: &[Value], is_method: bool) -> Outcome {
        match (callee.as_primitive(), callee.header()) {
            (Some(primitive), _) if primitive.is_variadic || primitive.operands == Some(arguments.len()) => {
                (primitive.body)(self, arguments).map_err(|fault| match fault.primitive {
                    "" if fault.site == 0 => Fault { primitive: primitive.name, ..fault },
                    _ => fault,
                })
            }
            (_, Some(header))
                if arguments.len() < 1 << 24
                    && header as u32 == closure_signature(is_method, arguments.len() as u32) =>
            {
                self.enter(callee, arguments)
            }
            _ => self.wrong_arity(callee, arguments.len()),
        }
    }

    /// Applies a method. It may leave lemmas in the assumption base for the caller to take back.
    pub(crate) fn call_method(&mut self, method: Value, arguments: &[Value]) -> Outcome {
        if !self.is_method(method) {
            return fail("only a method can be applied with `!`, and this is {0:kind}", [method]);
        }
        self.call_code(method, arguments, true)
    }

    pub(crate) fn call(&mut self, callee: Value, arguments: &[Value]) -> Outcome {
        if let Some(symbol) = callee.as_symbol() {
            return self.apply_symbol(symbol, arguments);
        }
        if let Some(connective) = callee.as_connective() {
            return self.apply_connective(connective, arguments);
        }
        match (self.objects.get(callee), arguments) {
            (Some(&Object::Adapted(adapter, adapted, other)), _) => {
                self.check_stack()?;
                self.guarded(&[callee], |runtime| {
                    arguments.iter().for_each(|&argument| _ = runtime.pin(argument));
                    runtime.call_adapted(adapter, adapted, other, arguments)
                })
            }
            (Some(Object::Map(_)), &[key]) => self.look_up(callee, key),
            (Some(Object::Substitution(pairs)), &[target]) => self.apply_substitution(&pairs.clone(), target),
            (Some(Object::Map(_) | Object::Substitution(_)), _) => {
                fail("{0:kind} takes exactly one argument", [callee])
            }
            _ if self.is_procedure(callee) => self.call_code(callee, arguments, false),
            _ if self.is_method(callee) => fail("{0} is a method, so it must be applied with `!`", [callee]),
            (_, []) if callee.as_term().is_some() => Ok(callee),
            _ => fail("{0:kind} cannot be applied", [callee]),
        }
    }

    #[inline]
    pub(crate) fn apply_symbol(&mut self, symbol: Symbol, arguments: &[Value]) -> Outcome {
        let terms = arguments
            .iter()
            .map(|&argument| argument.as_term().ok_or(argument))
            .collect::<Result<Arguments, _>>();
        let terms = terms.or_else(|other| {
            fail("{0} is applied to {1:kind}, which is not a term", [Value::symbol(symbol), other])
        })?;
        self.kernel.terms.apply(symbol, &terms).map(Value::from).or_else(|refusal| match terms.len() {
            count if count != self.kernel.terms.symbol(symbol).arguments.len() && count > 0 => {
                self.wrong_arity(Value::symbol(symbol), count)
            }
            _ => Err(refusal.into()),
        })
    }

    /// A list of sentences counts as that many arguments, and so does a quantifier's list of variables.
    pub(crate) fn apply_connective(&mut self, connective: Connective, arguments: &[Value]) -> Outcome {
        let mut parts = Arguments::new();
        for &argument in arguments {
            let spreads = argument.is_list() && (arguments.len() == 1 || connective.is_quantifier());
            for part in argument.elements().filter(|_| spreads).chain((!spreads).then_some(argument)) {
                let Some(part) = part.as_term() else {
                    return fail(
                        "{0} is applied to {1:kind}, which is not a sentence",
                        [connective.into(), part],
                    );
                };
                parts.push(part);
            }
        }
        match parts[..] {
            [body] if connective.is_quantifier() && arguments.len() == 2 => Ok(body.into()),
            _ => Ok(self.kernel.terms.connect(connective, &parts)?.into()),
        }
    }

    pub(crate) fn apply_substitution(&mut self, pairs: &Substitution, target: Value) -> Outcome {
        if target.is_list() {
            let results: Vec<Value> = target
                .elements()
                .map(|element| self.apply_substitution(pairs, element))
                .collect::<Outcome<_>>()?;
            return Ok(self.heap.list(results));
        }
        let Some(term) = target.as_term() else {
            return fail("a substitution cannot be applied to {0:kind}", [target]);
        };
        let terms = &mut self.kernel.terms;
        let by_name = pairs.iter().filter_map(|&(variable, replacement)| {
            let variable = terms.as_variable(variable)?;
            let sort = terms.free_sort(term, variable.name)?;
            terms.sorts.may_overlap(sort, variable.sort).then_some((variable.name, replacement))
        });
        let by_name: SmallVec<[(Name, Term); 4]> = by_name.collect();
        Ok(terms.substitute(term, &by_name)?.into())
    }

    /// Runs an alternative: its failure, unless fatal, is `None` and leaves the assumption base as it was.
    pub(crate) fn attempt<T>(
        &mut self,
        alternative: impl FnOnce(&mut Runtime) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let mark = self.kernel.mark();
        match alternative(self) {
            Ok(result) => Ok(Some(result)),
            Err(fault) if fault.is_fatal => Err(fault),
            Err(_) => {
                self.kernel.roll_back(mark);
                Ok(None)
            }
        }
    }
}
