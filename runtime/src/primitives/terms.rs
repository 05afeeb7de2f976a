//! Taking terms and sentences apart, and putting them together.

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Term, Variable, View};
use crate::value::Value;

impl Runtime {
    /// The symbol or connective at the root. A numeral, a variable or a meta-identifier is its own root.
    #[inline]
    pub(super) fn root(&mut self, term: Term) -> Outcome {
        match self.kernel.terms.view(term) {
            View::Symbol(symbol) => self.symbol_value(symbol),
            View::Connective(connective) => Ok(connective.into()),
            _ => Ok(term.into()),
        }
    }

    pub(super) fn meta_id(&mut self, name: &str) -> Value {
        self.kernel.terms.meta_id(name).into()
    }

    /// A sentence with fresh names for its bound variables.
    fn rename(&mut self, sentence: Term) -> Outcome<Term> {
        let terms = &mut self.kernel.terms;
        let View::Connective(connective) = terms.view(sentence) else { return Ok(sentence) };
        let mut parts = terms.arguments(sentence);
        if let Some((_, variable, body)) = terms.quantification(sentence) {
            parts[0] = terms.fresh_variable(variable.sort);
            parts[1] = terms.substitute(body, &[(variable.name, parts[0])])?;
        }
        for part in &mut parts {
            *part = self.rename(*part)?;
        }
        Ok(self.kernel.terms.connect(connective, &parts)?)
    }
}

primitives! {
    /// The symbol or connective at the root of a term or sentence.
    "root": "[(Term Dyn)] -> Symbol" (runtime, term) {
        match runtime.kernel.terms.view(term.term()?) {
            View::Variable(_) => return fail("the variable {0} has no root symbol", [term]),
            _ => runtime.root(term.term()?)?,
        }
    }
    /// The arguments of a term or sentence.
    "children": "[(Term Dyn)] -> (List (Term Dyn))" (runtime, term) {
        runtime.heap.list(runtime.kernel.terms.arguments(term.term()?))
    }
    /// Applies a function symbol to a list of terms.
    "make-term": "[Dyn (List (Term Dyn))] -> (Term Dyn)" (runtime, symbol, arguments) {
        let arguments: Vec<Value> = arguments.list()?.collect();
        match (runtime.symbol_of(symbol), symbol.as_connective()) {
            (Some(symbol), _) if !arguments.is_empty() => runtime.apply_symbol(symbol, &arguments)?,
            (_, Some(connective)) => runtime.apply_connective(connective, &arguments)?,
            _ if arguments.is_empty() && symbol.as_term().is_some() => symbol,
            _ => return fail("{0:kind} cannot be made into a term with these arguments", [symbol]),
        }
    }
    /// A new variable. A string may give its sort, and then a meta-identifier the start of its name.
    "fresh-var": "[Dyn ...] -> (Term 'a)" (runtime, ..details) {
        let (sort, stem) = match *details {
            [] => (runtime.kernel.terms.any_sort(), None),
            [spelling] => (runtime.parse_sort(spelling)?, None),
            [spelling, stem] => (
                runtime.parse_sort(spelling)?,
                Some(stem.as_text().unwrap_or_else(|| runtime.quote(stem).replace('\'', ""))),
            ),
            _ => return fail("it takes at most two arguments", []),
        };
        let names = &mut runtime.kernel.terms.names;
        let name = stem.map(|stem| names.fresh_after(&stem)).unwrap_or_else(|| names.fresh());
        runtime.kernel.terms.variable(Variable { name, sort })
    }
    /// The sort of a term, spelt as a string.
    "sort-of": "[(Term Dyn)] -> String" (runtime, term) {
        let text = runtime.show_sort(runtime.kernel.terms.sort(term.term()?));
        runtime.heap.text(&text)
    }
    /// Whether a term or sentence has a sort variable anywhere.
    "poly?": "[(Term Dyn)] -> Sentence" (runtime, term) { runtime.kernel.terms.is_polymorphic(term.term()?) }
    /// The free variables of a term or sentence: shorter names first, and then alphabetically.
    "free-vars": "[(Term Dyn)] -> (List (Term Dyn))" (runtime, term) {
        runtime.heap.list(runtime.kernel.terms.free_variables_in_order(term.term()?))
    }
    /// The same as `free-vars`.
    "vars": "[(Term Dyn)] -> (List (Term Dyn))" (runtime, term) {
        runtime.heap.list(runtime.kernel.terms.free_variables_in_order(term.term()?))
    }
    /// A sentence, or each in a list, universally quantified over its free variables.
    "close": "['a] -> 'a" (runtime, sentences) { runtime.sentences(sentences, true)? }
    /// A term or sentence with a term in place of each free occurrence of a variable.
    "replace-var": "[(Term Dyn) (Term Dyn) (Term 'a)] -> (Term 'a)" (runtime, variable, replacement, target) {
        let pair = (runtime.variable(variable)?.name, replacement.term()?);
        runtime.kernel.terms.substitute(target.term()?, &[pair])?
    }
    /// A sentence with fresh names for its bound variables.
    "rename": "[(Term 'a)] -> (Term 'a)" (runtime, sentence) { runtime.rename(sentence.term()?)? }
    /// The name of a variable.
    "var->string": "[(Term Dyn)] -> String" (runtime, variable) {
        runtime.heap.text(&runtime.kernel.terms.names.text(runtime.variable(variable)?.name))
    }
    /// The variable with a name, at the sort that follows a colon or that a second string spells, or else at any.
    "string->var": "[String String ?] -> (Term 'a)" (runtime, ..spellings) {
        let text = spellings.first().unwrap_or(&Value::UNIT).text()?;
        let (name, sort) = match (spellings, text.split_once(':')) {
            ([_], None) => (&*text, runtime.kernel.terms.any_sort()),
            ([_], Some((name, sort))) => {
                let sort = runtime.heap.text(sort);
                (name, runtime.parse_sort(sort)?)
            }
            (&[_, sort], _) => (&*text, runtime.parse_sort(sort)?),
            _ => return fail("it takes one or two arguments", []),
        };
        let name = runtime.kernel.terms.names.intern(name);
        runtime.kernel.terms.variable(Variable { name, sort })
    }
    /// Whether a value is a meta-identifier.
    "meta-id?": "['a] -> Sentence" (runtime, value) {
        value.as_term().is_some_and(|term| matches!(runtime.kernel.terms.view(term), View::MetaId(_)))
    }
    /// The name of a meta-identifier.
    "id->string": "[(Term Ide)] -> String" (runtime, id) {
        let View::MetaId(name) = runtime.kernel.terms.view(id.term()?) else {
            return fail("expected a meta-identifier, but got {0:kind}", [id]);
        };
        runtime.heap.text(&runtime.kernel.terms.names.text(name))
    }
    /// The meta-identifier with a name.
    "string->id": "[String] -> (Term Ide)" (runtime, name) {
        runtime.meta_id(&name.text()?)
    }
}
