//! Looks for a counterexample to a sentence among the first few values of each quantified variable.
//!
//! Running out of values shows nothing, unless the sort has no more. So every counterexample is a real one, given
//! that evaluation takes distinct constants for distinct values.

use super::compile::{Code, Compiler, Slot};
use super::datum::Datum;
use super::enumerate::{instantiate, values};
use super::machine::{Machine, Mode};
use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Connective, Symbol, Term, Terms, Variable, View};

/// More values than this for one variable would take too much memory to list.
const MAX_BOUND: usize = 1 << 20;

enum Claim {
    Computed(Code),
    Not(Box<Claim>),
    /// As [`Code::Until`]: one part with this truth value decides.
    Until(bool, Vec<Claim>),
    Iff(Box<[Claim; 2]>),
    /// One instance with this truth value decides. The number is that of the variable's [`Range`].
    Quantified(bool, usize, Box<Claim>),
}

struct Range {
    /// With `Int` for each of its sort variables.
    variable: Term,
    slot: Slot,
    values: Vec<Datum>,
    is_complete: bool,
}

fn has_quantifier(terms: &Terms, sentence: Term) -> bool {
    let View::Connective(connective) = terms.view(sentence) else { return false };
    connective.is_quantifier()
        || terms.stored_arguments(sentence).iter().any(|&part| has_quantifier(terms, part))
}

fn claim(
    compiler: &mut Compiler,
    terms: &Terms,
    sentence: Term,
    bound: &mut Vec<(Variable, Slot)>,
) -> Outcome<Claim> {
    if let Some((quantifier @ (Connective::Forall | Connective::Exists), variable, body)) =
        terms.quantification(sentence)
    {
        return compiler.binding(variable.name, |compiler, slot| {
            let number = bound.len();
            bound.push((variable, slot));
            Ok(Claim::Quantified(
                quantifier == Connective::Exists,
                number,
                Box::new(claim(compiler, terms, body, bound)?),
            ))
        });
    }
    let connective = match terms.view(sentence) {
        View::Connective(connective) if !connective.is_quantifier() && has_quantifier(terms, sentence) => {
            connective
        }
        _ => return Ok(Claim::Computed(compiler.term(sentence)?)),
    };
    let parts = terms.stored_arguments(sentence);
    let mut part = |index: usize| claim(compiler, terms, parts[index], bound);
    Ok(match connective {
        Connective::Not => Claim::Not(Box::new(part(0)?)),
        Connective::If => Claim::Until(true, vec![Claim::Not(Box::new(part(0)?)), part(1)?]),
        Connective::Iff => Claim::Iff(Box::new([part(0)?, part(1)?])),
        _ => Claim::Until(connective == Connective::Or, (0..parts.len()).map(part).collect::<Outcome<_>>()?),
    })
}

struct Search<'a, 'm> {
    machine: &'a mut Machine<'m>,
    ranges: &'a [Range],
    slots: usize,
    /// The variables and values that what has been shown so far rests on.
    witnesses: Vec<(Term, Datum)>,
}

impl Search<'_, '_> {
    /// Whether a claim can be shown to have a truth value. If not, it adds no witness.
    fn shows(&mut self, claim: &Claim, truth: bool) -> Outcome<bool> {
        let before = self.witnesses.len();
        let is_shown = match claim {
            Claim::Computed(code) => {
                let root = self.machine.run(code, self.slots)?.and_then(|datum| datum.symbol());
                root == Some(if truth { Symbol::TRUE } else { Symbol::FALSE })
            }
            Claim::Not(denied) => self.shows(denied, !truth)?,
            Claim::Until(decisive, parts) => {
                self.junction(*decisive == truth, parts, |search, part| search.shows(part, truth))?
            }
            Claim::Iff(sides) => self.junction(true, &[true, false], |search, &left| {
                search.witnesses.truncate(before);
                Ok(search.shows(&sides[0], left)? && search.shows(&sides[1], left == truth)?)
            })?,
            Claim::Quantified(decisive, number, body) => {
                let (range, one_suffices) = (&self.ranges[*number], *decisive == truth);
                (one_suffices || range.is_complete)
                    && self.junction(one_suffices, &range.values, |search, value| {
                        search.machine.assign(range.slot, value.clone());
                        let is_shown = search.shows(body, truth)?;
                        if !one_suffices {
                            search.witnesses.truncate(before);
                        } else if is_shown {
                            search.witnesses.push((range.variable, value.clone()));
                        }
                        Ok(is_shown)
                    })?
            }
        };
        if !is_shown {
            self.witnesses.truncate(before);
        }
        Ok(is_shown)
    }

    /// Whether one of the items passes a test, or unless `one_suffices`, whether all do.
    fn junction<T>(
        &mut self,
        one_suffices: bool,
        items: &[T],
        mut test: impl FnMut(&mut Self, &T) -> Outcome<bool>,
    ) -> Outcome<bool> {
        for item in items {
            if test(self, item)? == one_suffices {
                return Ok(one_suffices);
            }
        }
        Ok(!one_suffices)
    }
}

impl Runtime {
    /// Variables and values that make a closed sentence false. `bound` says how many values to try for a variable.
    pub(crate) fn falsify(
        &mut self,
        sentence: Term,
        bound: impl Fn(Variable) -> usize,
    ) -> Outcome<Option<Vec<(Term, Term)>>> {
        self.with_machine(Mode::Ground, |machine| {
            let (mut compiler, mut variables) = (Compiler::for_query(machine.runtime), Vec::new());
            let claim = claim(&mut compiler, &machine.runtime.kernel.terms, sentence, &mut variables)?;
            let (slots, mut ranges) = (compiler.slots(), Vec::new());
            for (variable, slot) in variables {
                if bound(variable) > MAX_BOUND {
                    return fail(
                        "the bound {0} is too large; the most is {1}",
                        [bound(variable).into(), MAX_BOUND.into()],
                    );
                }
                let terms = &mut machine.runtime.kernel.terms;
                let sort = terms.sort_from(&instantiate(terms, variable.sort, &[])).unwrap_or(variable.sort);
                let (values, is_complete) = values(terms, machine.definitions, sort, bound(variable));
                ranges.push(Range {
                    variable: terms.variable(Variable { sort, ..variable }),
                    slot,
                    values,
                    is_complete,
                });
            }
            let mut search = Search { machine, ranges: &ranges, slots, witnesses: Vec::new() };
            if !search.shows(&claim, false)? {
                return Ok(None);
            }
            let witnesses = search.witnesses;
            let read_back = |(variable, datum): (Term, Datum)| {
                let value = datum.to_term(machine.runtime)?;
                let terms = &mut machine.runtime.kernel.terms;
                Ok((variable, terms.ascribe(value, terms.sort(variable))?))
            };
            witnesses.into_iter().map(read_back).collect::<Outcome<_>>().map(Some)
        })
    }
}
