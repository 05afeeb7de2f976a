//! The tests that compiled patterns do not make inline. Each returns the unit value where there is no match.

use crate::Runtime;
use crate::abi::kind;
use crate::fault::fail;
use crate::logic::{Term, View};
use crate::objects::Object;
use crate::value::Value;

/// A kind of value that a pattern such as `(some-list x)` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Variable,
    Connective,
    Quantifier,
    Term,
    Atom,
    Sentence,
    List,
    Cell,
    Vector,
    Procedure,
    Method,
    Symbol,
    Table,
    Map,
    Substitution,
    Char,
}

impl Filter {
    #[rustfmt::skip]
    const ALL: [Filter; 16] = {
        use Filter::*;
        [
            Variable, Connective, Quantifier, Term, Atom, Sentence, List, Cell, Vector, Procedure, Method, Symbol,
            Table, Map, Substitution, Char,
        ]
    };
}

impl Runtime {
    #[inline]
    fn passes(&self, filter: Filter, value: Value) -> bool {
        let terms = &self.kernel.terms;
        let term = |test: &dyn Fn(Term) -> bool| value.as_term().is_some_and(test);
        match filter {
            Filter::Variable => term(&|term| terms.as_variable(term).is_some()),
            Filter::Connective => value.as_connective().is_some_and(|connective| !connective.is_quantifier()),
            Filter::Quantifier => value.as_connective().is_some_and(|connective| connective.is_quantifier()),
            Filter::Term => term(&|term| !terms.is_compound(term)),
            Filter::Atom => term(&|term| terms.is_sentence(term) && !terms.is_compound(term)),
            Filter::Sentence => term(&|term| terms.is_sentence(term)),
            Filter::List => value.is_list(),
            Filter::Cell => value.is_object(kind::CELL),
            Filter::Vector => value.is_object(kind::VECTOR),
            Filter::Procedure => self.is_procedure(value),
            Filter::Method => self.is_method(value),
            Filter::Symbol => {
                self.symbol_of(value).is_some()
                    || term(&|term| {
                        matches!(terms.view(term), View::Integer | View::Real(_) | View::MetaId(_))
                    })
            }
            Filter::Table => matches!(self.objects.get(value), Some(Object::Table(_))),
            Filter::Map => matches!(self.objects.get(value), Some(Object::Map(_))),
            Filter::Substitution => matches!(self.objects.get(value), Some(Object::Substitution(_))),
            Filter::Char => value.as_char().is_some(),
        }
    }
}

primitives! {
    /// Whether a value passes the filter with this number.
    "%filter": "" (runtime, filter, value) { runtime.passes(Filter::ALL[filter.count()?], value) }
    /// Whether two values are equal and can be compared.
    "%same": "" (runtime, a, b) {
        match (a.as_term(), b.as_term()) {
            (Some(a), Some(b))
                if runtime.kernel.terms.is_polymorphic(a) || runtime.kernel.terms.is_polymorphic(b) =>
            {
                crate::matching::resemble(&runtime.kernel.terms, a, b)
            }
            _ => runtime.equal(a, b).unwrap_or(false),
        }
    }
    /// A term at a sort.
    "%at-sort": "" (runtime, value, sort) {
        let sort = runtime.annotation(sort)?;
        value
            .as_term()
            .and_then(|term| runtime.kernel.terms.ascribe(term, sort).ok())
            .map_or(Value::UNIT, Value::from)
    }
    /// The root of a term that is not a variable, or of a sentence.
    "%root": "" (runtime, value) {
        match value.as_term().filter(|&term| runtime.kernel.terms.as_variable(term).is_none()) {
            Some(term) => runtime.root(term)?,
            None => Value::UNIT,
        }
    }
    /// The arguments of a term, if it has this many.
    "%arguments": "" (runtime, term, count) {
        let arguments = runtime.kernel.terms.arguments(term.term()?);
        if arguments.len() == count.count()? { runtime.heap.list(arguments) } else { Value::UNIT }
    }
    /// The arguments of a term, or of a sentence that is not quantified.
    "%spread": "" (runtime, term) {
        let (terms, term) = (&runtime.kernel.terms, term.term()?);
        if terms.quantification(term).is_none() {
            runtime.heap.list(terms.arguments(term))
        } else {
            Value::UNIT
        }
    }
    /// The argument at an index, which the term is known to have.
    "%argument": "" (runtime, term, index) {
        runtime.kernel.terms.stored_arguments(term.term()?)[index.count()?]
    }
    /// The first so many elements of a list.
    "%take": "" (runtime, list, count) { runtime.heap.list(list.elements().take(count.count()?)) }
    /// Each way to read a sentence as `[quantifier variables body]`, longest first. Unit wants its own quantifier.
    "%prefixes": "" (runtime, value, wanted) {
        let Some(sentence) = value.as_term().filter(|&term| runtime.kernel.terms.is_sentence(term)) else {
            return Ok(Value::NIL);
        };
        let root = wanted.as_connective().or(runtime
            .kernel
            .terms
            .quantification(sentence)
            .map(|(quantifier, ..)| quantifier));
        let (mut variables, mut body, mut readings) = (Vec::new(), sentence, Value::NIL);
        loop {
            let listed = runtime.heap.list(variables.iter().copied());
            let reading = runtime.heap.list([root.map_or(Value::UNIT, Value::from), listed, body.into()]);
            readings = runtime.heap.cons(reading, readings);
            let Some([variable, inner]) = root.and_then(|root| runtime.kernel.terms.parts(body, root)) else {
                break readings;
            };
            variables.push(variable);
            body = inner;
        }
    }
    /// Fails because no clause matches.
    "%no-match": "" (_runtime, value) { fail::<Value, 1>("no pattern matches {0:kind}", [value])? }
}
