//! The methods that call an external prover, and their options.

use std::time::Duration;

use super::arguments::gather;
use crate::Runtime;
use crate::abi::kind;
use crate::fault::{Outcome, fail};
use crate::logic::{CasePattern, Connective, Scheme, SortData, Symbol, Term};
use crate::objects::Object;
use crate::provers::{Prover, Request};
use crate::value::Value;

const DEFAULT_SECONDS: usize = 60;
/// A week: provers read the limit as a C `int`.
const MAX_SECONDS: usize = 7 * 24 * 3600;

impl Runtime {
    /// The entries of a map, or of a list of pairs.
    fn options(&self, options: Value) -> Outcome<Vec<(Value, Value)>> {
        if let Some(Object::Map(map)) = self.objects.get(options) {
            return Ok(map.values().copied().collect());
        }
        let pair = |option: Value| match option.elements().collect::<Vec<_>>()[..] {
            [key, value] | [key, _, value] => Ok((key, value)),
            _ => fail("expected an option, such as ['max-time 10], but got {0:kind}", [option]),
        };
        options.list()?.map(pair).collect()
    }

    fn call_prover(&mut self, mut prover: Prover, arguments: &[Value]) -> Outcome {
        let (goal, premises, options) = match *arguments {
            [goal, premises] => (goal, premises, Value::NIL),
            [goal, premises, options] => (goal, premises, options),
            _ => return fail("it takes a goal, a list of premises, and perhaps options", []),
        };
        let (mut seconds, mut cell, mut sentences) = (DEFAULT_SECONDS, None, Vec::new());
        for (key, value) in self.options(options)? {
            match (self.keyword(key).as_deref(), self.keyword(value).as_deref()) {
                (Some("max-time"), _) => seconds = value.count()?.clamp(1, MAX_SECONDS),
                (Some("atp"), Some("spass")) => prover = Prover::Spass,
                (Some("atp"), Some("e" | "eprover")) => prover = Prover::E,
                (Some("atp"), Some("vampire")) => prover = Prover::Vampire,
                (Some("atp"), _) => {
                    return fail("the prover must be 'spass, 'e or 'vampire, not {0}", [value]);
                }
                (Some("used-premises"), _) if value.is_object(kind::CELL) => cell = Some(value),
                (Some("used-premises"), _) => {
                    return fail("'used-premises needs a cell, not {0:kind}", [value]);
                }
                // Files set options for encodings, such as 'poly and 'subsorting. There is only the sound one.
                _ => {}
            }
        }
        gather(premises, &mut sentences)?;
        let time_limit = Duration::from_secs(seconds as u64);
        let request = Request { prover, time_limit, wants_used_premises: cell.is_some() };
        let (theorem, used) = self.prove_externally(goal.term()?, &sentences, &request)?;
        if let Some(cell) = cell {
            self.replay.note_changed(cell);
            cell.set_cell(self.heap.list(used));
        }
        Ok(theorem.into())
    }

    /// Proves each case of an induction by a method, which is given the case's goal and the whole base.
    fn induction_with(&mut self, goal: Term, method: Value) -> Outcome {
        let terms = &self.kernel.terms;
        let Some((Connective::Forall, variable, body)) = terms.quantification(goal) else {
            return fail("the goal {0} is not universally quantified", [goal.into()]);
        };
        let constructors = match terms.sorts.data(variable.sort) {
            SortData::Apply(id, _) => &terms.sorts.constructor(*id).constructors[..],
            _ => &[],
        };
        let case = |&constructor: &Symbol| {
            let fields = terms.symbol(constructor).arguments.iter().map(|_| CasePattern::Any);
            CasePattern::Constructor(constructor, fields.collect())
        };
        let cases: Vec<CasePattern> = constructors.iter().map(case).collect();
        if cases.is_empty() {
            return fail(
                "the first variable of {0} does not range over a datatype or a structure",
                [goal.into()],
            );
        }
        self.kernel.begin_induction(goal, Scheme::Inductive, &cases)?;
        for _ in cases {
            let term = self.kernel.begin_case()?;
            let subgoal = self.kernel.terms.substitute(body, &[(variable.name, term)])?;
            let base = self.heap.list(self.kernel.assumptions());
            self.call_method(method, &[subgoal.into(), base])?;
            self.kernel.end_case()?;
        }
        Ok(self.kernel.end_induction()?.into())
    }
}

primitives! {
    /// From a list of premises, a goal that SPASS derives from them. Options, such as `[['max-time 10]]`, may follow.
    "sprove-from": "[Sentence Dyn Dyn ?] ->> Sentence" (runtime, ..arguments) {
        runtime.call_prover(Prover::Spass, arguments)?
    }
    /// As `sprove-from`, with Vampire.
    "vprove-from": "[Sentence Dyn Dyn ?] ->> Sentence" (runtime, ..arguments) {
        runtime.call_prover(Prover::Vampire, arguments)?
    }
    /// As `sprove-from`, with E.
    "eprove-from": "[Sentence Dyn Dyn ?] ->> Sentence" (runtime, ..arguments) {
        runtime.call_prover(Prover::E, arguments)?
    }
    /// As `sprove-from`, with the prover that the option `'atp` names, or else Vampire.
    "derive-from": "[Sentence Dyn Dyn ?] ->> Sentence" (runtime, ..arguments) {
        runtime.call_prover(Prover::Vampire, arguments)?
    }
    /// A universal goal, by induction on its first variable. A method such as `spf` proves each case from the base.
    "induction*-with": "[Sentence Dyn] ->> Sentence" (runtime, goal, method) {
        runtime.guarded(&[goal, method], |runtime| runtime.induction_with(goal.term()?, method))?
    }
}
