//! Failure, application, equality, and looking inside modules.

use crate::Runtime;
use crate::fault::{Fault, Outcome, fail};
use crate::print::Style;
use crate::value::Value;

impl Runtime {
    /// Runs `body`, and if that fails, `handler` on the message.
    fn catching(
        &mut self,
        body: Value,
        handler: Value,
        call: fn(&mut Runtime, Value, &[Value]) -> Outcome,
    ) -> Outcome {
        self.guarded(&[handler], |runtime| {
            let mark = runtime.kernel.mark();
            call(runtime, body, &[]).or_else(|fault| {
                if fault.is_fatal {
                    return Err(fault);
                }
                runtime.kernel.roll_back(mark);
                let message = runtime.describe(&fault);
                let message = runtime.heap.text(&message);
                call(runtime, handler, &[message])
            })
        })
    }

    fn members(&self, module: Value) -> Outcome<Vec<(String, Value)>> {
        let members = self.namespace.module(&module.text()?);
        members.map_or_else(|| fail("there is no module named {0}", [module]), |members| Ok(members.to_vec()))
    }
}

primitives! {
    /// Whether two values are equal. Sentences are compared up to the names of their bound variables.
    "equal?": "['a 'b] -> Sentence" (runtime, a, b) { runtime.equal(a, b)? }
    /// Whether two values are equal, with the same names for their bound variables too.
    "struc-equal?": "['a 'b] -> Sentence" (runtime, a, b) {
        match (a.as_term(), b.as_term()) {
            (Some(a), Some(b)) => runtime.kernel.terms.renumber(a) == runtime.kernel.terms.renumber(b),
            _ => runtime.equal(a, b)?,
        }
    }
    /// Fails with a message.
    "error": "['a] -> 'b" (_runtime, message) { fail::<Value, 1>("{0:text}", [message])? }
    /// Fails as a deduction, with a message.
    "proof-error": "['a] ->> Sentence" (_runtime, message) { fail::<Value, 1>("{0:text}", [message])? }
    /// Fails as a deduction, with a message if one is given.
    "fail": "[String ?] ->> Sentence" (_runtime, ..message) {
        message
            .first()
            .map_or_else(|| fail::<Value, 0>("the deduction gave up", []), |&text| fail("{0:text}", [text]))?
    }
    /// Stops the run. No `try` catches it.
    "halt": "[] -> 'a" (_runtime) { Err::<Value, _>(Fault::new("the program halted", []).fatal())? }
    /// Calls a procedure, and if it fails, a handler on the message.
    "catch": "[([] -> 'a) ([String] -> 'a)] -> 'a" (runtime, body, handler) {
        runtime.catching(body, handler, Runtime::call)?
    }
    /// Calls a method, and if it fails, a handler on the message.
    "dcatch": "[([] ->> Sentence) ([String] ->> Sentence)] ->> Sentence" (runtime, body, handler) {
        runtime.catching(body, handler, Runtime::call_method)?
    }
    /// The value of the phrase that a string spells, among the top-level names.
    "evaluate": "[String] -> Dyn" (runtime, text) { runtime.interpret(&text.text()?, true)? }
    /// Carries out the directives and phrases that a string spells, as if they stood at the top level.
    "process-input-from-string": "[String Dyn ?] -> Unit" (runtime, ..arguments) {
        runtime.interpret(&arguments.first().unwrap_or(&Value::UNIT).text()?, false)?
    }
    /// Applies a procedure to a list of arguments.
    "app-proc": "[Dyn Dyn] -> Dyn" (runtime, procedure, arguments) {
        runtime.call(procedure, &arguments.list()?.collect::<Vec<_>>())?
    }
    /// Applies a method to a list of arguments.
    "app-method": "[Dyn Dyn] ->> Sentence" (runtime, method, arguments) {
        runtime.call_method(method, &arguments.list()?.collect::<Vec<_>>())?
    }
    /// How many arguments a procedure, method, symbol or connective takes: 0 if it takes any number.
    "arity-of": "['a] -> Number" (runtime, value) {
        match runtime.arity(value) {
            None if value.as_primitive().is_none() => return fail("{0:kind} has no arity", [value]),
            arity => arity.unwrap_or(0),
        }
    }
    /// The name under which a procedure or method was defined.
    "proc-name": "['a] -> String" (runtime, value) {
        let name = runtime.name_of(value).to_owned();
        runtime.heap.text(&name)
    }
    /// The precedence of an operator, which must be named in the call: precedences are settled before the run.
    "get-precedence": "['a] -> Number" (_runtime, value) {
        fail::<Value, 1>(
            "the precedence of {0} is not known while the program runs; name the operator in the call",
            [value],
        )?
    }
    /// The seconds since the start of 1970.
    "time": "[] -> Number" (runtime) {
        let seconds = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
        runtime.kernel.terms.real(seconds).map_or(Value::UNDEFINED, Value::from)
    }
    /// The value of a flag: `"true"` if it is on, and `"false"` if it is off.
    "get-flag": "[String] -> String" (runtime, flag) {
        let value = runtime.namespace.flag(&flag.text()?).to_owned();
        runtime.heap.text(&value)
    }
    /// The names that a module defines.
    "module-domain": "[String] -> (List String)" (runtime, module) {
        let names: Vec<Value> =
            runtime.members(module)?.iter().map(|(name, _)| runtime.heap.text(name)).collect();
        runtime.heap.list(names)
    }
    /// The value that a module gives a name.
    "apply-module": "[String String] -> Dyn" (runtime, module, member) {
        let wanted = member.text()?;
        let found = runtime.members(module)?.into_iter().find(|(name, _)| *name == wanted);
        found.map_or_else(|| fail("the module {0} does not define {1}", [module, member]), Ok)?.1
    }
    /// A listing of what a module defines.
    "module->string": "[String] -> String" (runtime, module) {
        let members = runtime.members(module)?;
        let lines: String = members
            .iter()
            .map(|(name, value)| format!("  {name} := {}\n", runtime.show(*value, Style::Flat)))
            .collect();
        runtime.heap.text(&format!("\n{{\n{lines}}}\n"))
    }
}
