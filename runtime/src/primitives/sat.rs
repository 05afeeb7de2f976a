//! Conjunctive normal form and satisfiability, each reported as a map.

use std::time::Instant;

use super::arguments::gather;
use crate::Runtime;
use crate::fault::Outcome;
use crate::logic::{Checked, Connective, Sort, Term};
use crate::objects::{Object, Table};
use crate::sat::{Cnf, Literal};
use crate::value::Value;

type Report = Vec<(&'static str, Value)>;

impl Runtime {
    /// The clauses for a sentence or a list of them, and the entries that every report has.
    fn clausify(&mut self, sentences: Value) -> Outcome<(Cnf, Report)> {
        let (began, mut found) = (Instant::now(), Vec::new());
        gather(self.sentences(sentences, false)?, &mut found)?;
        let cnf = Cnf::new(&mut self.kernel.terms, &found);
        let report = vec![
            ("clause-num", cnf.clauses.len().into()),
            ("total-var-num", cnf.variables.len().into()),
            ("tseitin-var-num", cnf.variables.iter().filter(|atom| atom.is_none()).count().into()),
            ("cnf-conversion-time", self.seconds_since(began)),
        ];
        Ok((cnf, report))
    }

    fn seconds_since(&mut self, began: Instant) -> Value {
        self.kernel.terms.real(began.elapsed().as_micros() as f64 / 1e6).map_or(Value::UNIT, Value::from)
    }

    fn table_of(&mut self, entries: impl Iterator<Item = (Value, Value)>) -> Outcome {
        let table = self.object(Object::Table(Table::default()));
        for (key, value) in entries {
            self.store(table, key, value)?;
        }
        Ok(table)
    }

    fn report(&mut self, report: Report) -> Outcome {
        let entries: Vec<_> = report.into_iter().map(|(key, value)| Ok((self.meta_id(key), value))).collect();
        self.extended_map(None, entries.into_iter())
    }

    /// Each clause as a literal or a disjunction, with fresh variables for the parts.
    fn clause_sentences(&mut self, cnf: &Cnf) -> Checked<Vec<Term>> {
        let terms = &mut self.kernel.terms;
        let atoms: Vec<Term> = cnf
            .variables
            .iter()
            .map(|atom| atom.unwrap_or_else(|| terms.fresh_variable(Sort::BOOLEAN)))
            .collect();
        let sentence = |clause: &Vec<Literal>| {
            let literal = |&literal: &Literal| {
                let atom = atoms[literal.unsigned_abs() as usize - 1];
                if literal > 0 { Ok(atom) } else { terms.connect(Connective::Not, &[atom]) }
            };
            match clause.iter().map(literal).collect::<Checked<Vec<Term>>>()?[..] {
                [] => Ok(Term::FALSE),
                [only] => Ok(only),
                ref literals => terms.connect(Connective::Or, literals),
            }
        };
        cnf.clauses.iter().map(sentence).collect()
    }
}

primitives! {
    /// A map whose `'result` is a sentence's clauses, as a `'dimacs-list`, a `'sentence-list` or one `'sentence`.
    "cnf-core": "[Dyn (Term Ide)] -> (Map (Term Ide) Dyn)" (runtime, sentences, format) {
        let (cnf, mut report) = runtime.clausify(sentences)?;
        let result = match runtime.keyword(format).as_deref() {
            Some("dimacs-list") => {
                let numbers = |clause: &Vec<Literal>| {
                    runtime.heap.list(clause.iter().filter_map(|&literal| Value::small(literal.into())))
                };
                let clauses: Vec<Value> = cnf.clauses.iter().map(numbers).collect();
                runtime.heap.list(clauses)
            }
            Some("sentence-list") => {
                let clauses = runtime.clause_sentences(&cnf)?;
                runtime.heap.list(clauses)
            }
            _ if cnf.clauses.is_empty() => Value::TRUE,
            _ => {
                let clauses = runtime.clause_sentences(&cnf)?;
                runtime.kernel.terms.connect(Connective::And, &clauses)?.into()
            }
        };
        let atoms =
            (1usize..).zip(&cnf.variables).filter_map(|(number, &atom)| Some((number.into(), atom?.into())));
        report.extend([("result", result), ("atom-table", runtime.table_of(atoms)?)]);
        runtime.report(report)?
    }
    /// A map that says whether a sentence, or a list of them, is `'satisfiable`, with an `'assignment` table if so.
    "sat-solve": "[Dyn] -> (Map (Term Ide) Dyn)" (runtime, sentences) {
        let (cnf, mut report) = runtime.clausify(sentences)?;
        let began = Instant::now();
        let model = cnf.solve();
        report.extend([
            ("satisfiable", model.is_some().into()),
            ("sat-solving-time", runtime.seconds_since(began)),
        ]);
        let assignment = match model {
            Some(values) => runtime.table_of(
                cnf.variables
                    .iter()
                    .zip(values)
                    .filter_map(|(&atom, value)| Some((atom?.into(), value.into()))),
            )?,
            None => Value::UNIT,
        };
        report.push(("assignment", assignment));
        runtime.report(report)?
    }
}
