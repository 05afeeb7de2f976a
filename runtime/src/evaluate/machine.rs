//! Runs compiled equations: by value, from left to right, and lazily in `ite` and the connectives.
//!
//! A tail call takes stack like any other, so that a definition without end is reported, and does not hang.

use std::rc::Rc;

use smallvec::SmallVec;

use super::compile::{Code, Rule, Slot, Test};
use super::datum::{Datum, Fields, live_bytes};
use super::definitions::Definitions;
use crate::Runtime;
use crate::fault::Outcome;
use crate::logic::{SortId, SortKind, SortText, Symbol, Term, Terms};
use crate::primitives::Primitive;
use crate::value::Value;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// An application that no equation fits has no value. Constants and variables are distinct values.
    Ground,
    /// Such an application stays as it is. It, a constant and a variable may each be any value.
    Symbolic,
}

#[derive(Clone, Copy)]
enum Stop {
    /// The equations do not say.
    Stuck,
    TooDeep,
    TooLarge,
}

type Step<T> = Result<T, Stop>;

const VACANT: Datum = Datum::truth(false);

pub struct Machine<'a> {
    pub runtime: &'a mut Runtime,
    pub definitions: &'a Definitions,
    mode: Mode,
    /// The frames of the calls under way, each followed by the arguments that it has computed for the next.
    stack: Vec<Datum>,
    last_called: Symbol,
    memory_limit: usize,
}

impl<'a> Machine<'a> {
    pub fn new(runtime: &'a mut Runtime, definitions: &'a Definitions, mode: Mode) -> Self {
        // The result takes as much again when it becomes a term.
        let memory_limit = runtime.collector.memory_limit / 4;
        Machine { runtime, definitions, mode, stack: Vec::new(), last_called: Symbol::EQUALS, memory_limit }
    }

    fn terms(&self) -> &Terms {
        &self.runtime.kernel.terms
    }

    /// Sets a slot of the outermost frame, which lasts from one [`Machine::run`] to the next.
    pub fn assign(&mut self, slot: Slot, datum: Datum) {
        self.stack.resize(self.stack.len().max(slot + 1), VACANT);
        self.stack[slot] = datum;
    }

    /// `None` if the equations give no value.
    pub fn run(&mut self, code: &Code, slots: usize) -> Outcome<Option<Datum>> {
        self.stack.resize(slots, VACANT);
        let trouble = match self.value(code, 0) {
            Ok(datum) => return Ok(Some(datum)),
            Err(Stop::Stuck) => return Ok(None),
            Err(Stop::TooDeep) => "recurs too deeply; its equations may have no end",
            Err(Stop::TooLarge) => "has run out of memory",
        };
        let message = format!("the evaluation of `{}` {trouble}", self.terms().symbol(self.last_called).name);
        Err(self.runtime.fault_saying(&message).fatal())
    }

    #[inline]
    fn value(&mut self, code: &Code, frame: usize) -> Step<Datum> {
        match code {
            Code::Value(datum) => Ok(datum.clone()),
            Code::Slot(slot) => Ok(self.stack[frame + slot].clone()),
            _ => self.compute(code, frame),
        }
    }

    fn compute(&mut self, code: &Code, frame: usize) -> Step<Datum> {
        if self.runtime.check_stack().is_err() {
            return Err(Stop::TooDeep);
        }
        match code {
            Code::Value(_) | Code::Slot(_) => self.value(code, frame),
            Code::Construct(constructor, arguments) => {
                let mut fields = Fields::new();
                for argument in arguments {
                    fields.push(self.value(argument, frame)?);
                }
                if live_bytes() > self.memory_limit {
                    return Err(Stop::TooLarge);
                }
                Ok(Datum::new(*constructor, fields))
            }
            Code::Call(symbol, arguments) => self.call(*symbol, arguments, frame),
            Code::Numeric(symbol, primitive, operands) => self.calculate(*symbol, primitive, operands, frame),
            Code::Equal(sides) => self.compare(sides, frame),
            Code::Choose(parts) => {
                let branch = if self.truth(&parts[0], frame)? { &parts[1] } else { &parts[2] };
                self.value(branch, frame)
            }
            Code::Until(decisive, operands) => {
                for operand in operands {
                    if self.truth(operand, frame)? == *decisive {
                        return Ok(Datum::truth(*decisive));
                    }
                }
                Ok(Datum::truth(!decisive))
            }
            Code::Passes(tests) => self.passes(tests, frame).map(Datum::truth),
            Code::Stuck => Err(Stop::Stuck),
        }
    }

    #[inline]
    fn truth(&mut self, code: &Code, frame: usize) -> Step<bool> {
        match self.value(code, frame)? {
            Datum::Constant(Symbol::TRUE) => Ok(true),
            Datum::Constant(Symbol::FALSE) => Ok(false),
            _ => Err(Stop::Stuck),
        }
    }

    /// What becomes of an application that cannot be computed.
    #[cold]
    fn residue(&self, symbol: Symbol, arguments: Fields) -> Step<Datum> {
        if self.mode == Mode::Symbolic || (arguments.is_empty() && self.definitions.of(symbol).is_empty()) {
            Ok(Datum::new(symbol, arguments))
        } else {
            Err(Stop::Stuck)
        }
    }

    /// After a [`Stop`] the stack may be left taller, for whoever goes on to cut back.
    #[inline]
    fn call(&mut self, symbol: Symbol, arguments: &[Code], frame: usize) -> Step<Datum> {
        let inner = self.stack.len();
        for argument in arguments {
            let datum = self.value(argument, frame)?;
            self.stack.push(datum);
        }
        self.last_called = symbol;
        let result = match self.apply(symbol, inner) {
            Err(Stop::Stuck) => self.residue(symbol, self.stack[inner..][..arguments.len()].into()),
            result => result,
        };
        self.stack.truncate(inner);
        result
    }

    /// Applies the first rule that is known to fit the arguments at the top of the stack.
    #[inline]
    fn apply(&mut self, symbol: Symbol, frame: usize) -> Step<Datum> {
        for rule in self.definitions.of(symbol).candidates(self.terms(), &self.stack[frame..]) {
            if self.fits(rule, frame)? {
                return self.value(&rule.body, frame);
            }
        }
        Err(Stop::Stuck)
    }

    #[inline]
    fn fits(&mut self, rule: &Rule, frame: usize) -> Step<bool> {
        self.stack.resize(frame + rule.slots, VACANT);
        match self.passes(&rule.tests, frame) {
            Err(Stop::Stuck) => Ok(false),
            result => result,
        }
    }

    fn passes(&mut self, tests: &[Test], frame: usize) -> Step<bool> {
        for test in tests {
            let passed = match test {
                Test::Unpack { slot, constructor, fields } => {
                    let (known, vacant) = self.stack[frame..].split_at_mut(*fields);
                    let datum = &known[*slot];
                    if datum.symbol() != Some(*constructor) {
                        let is_built =
                            datum.symbol().is_some_and(|root| self.runtime.kernel.terms.is_constructor(root));
                        return if is_built { Ok(false) } else { Err(Stop::Stuck) };
                    }
                    vacant.iter_mut().zip(datum.fields()).for_each(|(slot, field)| *slot = field.clone());
                    true
                }
                Test::HasSort(slot, id) => self.has_sort(frame + slot, *id),
                Test::Bind(slot, code) => {
                    self.stack[frame + slot] = self.value(code, frame)?;
                    true
                }
                Test::Holds(code) => self.truth(code, frame)?,
            };
            if !passed {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline(never)]
    fn has_sort(&mut self, place: usize, wanted: SortId) -> bool {
        let terms = &mut self.runtime.kernel.terms;
        self.stack[place].sort_id(terms).is_some_and(|actual| {
            let mut plain = |id| terms.sort_from(&SortText::Apply(id, Vec::new()));
            actual == wanted
                || plain(actual)
                    .zip(plain(wanted))
                    .is_some_and(|(lower, upper)| terms.sorts.is_subsort(lower, upper))
        })
    }

    #[inline(never)]
    fn calculate(
        &mut self,
        symbol: Symbol,
        primitive: &Primitive,
        operands: &[Code],
        frame: usize,
    ) -> Step<Datum> {
        let (mut fields, mut numbers) = (Fields::new(), SmallVec::<[Value; 2]>::new());
        for operand in operands {
            let datum = self.value(operand, frame)?;
            numbers.push(if let Datum::Leaf(number) = datum { number.into() } else { Value::UNIT });
            fields.push(datum);
        }
        match (primitive.body)(self.runtime, &numbers).ok().and_then(Value::as_term) {
            Some(truth @ (Term::TRUE | Term::FALSE)) => Ok(Datum::truth(truth == Term::TRUE)),
            Some(number) => Ok(Datum::Leaf(number)),
            None => self.residue(symbol, fields),
        }
    }

    #[inline(never)]
    fn compare(&mut self, [left, right]: &[Code; 2], frame: usize) -> Step<Datum> {
        let sides = [self.value(left, frame)?, self.value(right, frame)?];
        match self.equal(&sides[0], &sides[1]) {
            Err(Stop::Stuck) => self.residue(Symbol::EQUALS, sides.into()),
            result => result.map(Datum::truth),
        }
    }

    /// Whether a value is what it seems, and not a name for something unknown.
    fn is_definite(&self, datum: &Datum) -> bool {
        self.mode == Mode::Ground
            || match datum {
                Datum::Leaf(leaf) => self.terms().as_variable(*leaf).is_none(),
                _ => datum.symbol().is_some_and(|root| self.terms().is_constructor(root)),
            }
    }

    fn equal<'d>(&mut self, mut a: &'d Datum, mut b: &'d Datum) -> Step<bool> {
        if self.runtime.check_stack().is_err() {
            return Err(Stop::TooDeep);
        }
        loop {
            match (a, b) {
                (Datum::Leaf(a), Datum::Leaf(b)) if a == b => return Ok(true),
                (Datum::Constant(a), Datum::Constant(b)) if a == b => return Ok(true),
                (Datum::Node(a), Datum::Node(b)) if Rc::ptr_eq(a, b) => return Ok(true),
                _ if !self.is_definite(a) || !self.is_definite(b) => return self.identical(a, b),
                (Datum::Leaf(a), Datum::Leaf(b)) => {
                    let order = self.runtime.compare_numbers((*a).into(), (*b).into());
                    return Ok(order.is_ok_and(std::cmp::Ordering::is_eq));
                }
                _ => {}
            }
            if let Some(answer) = self.defined_equality(a, b)? {
                return Ok(answer);
            }
            let ([these @ .., this], [those @ .., that]) = (a.fields(), b.fields()) else { return Ok(false) };
            if a.symbol() != b.symbol() {
                return Ok(false);
            }
            for (a, b) in these.iter().zip(those) {
                if !self.equal(a, b)? {
                    return Ok(false);
                }
            }
            (a, b) = (this, that);
        }
    }

    /// Unknown values are equal if they are written alike, and otherwise may or may not be.
    fn identical(&mut self, a: &Datum, b: &Datum) -> Step<bool> {
        if a.symbol().is_none() || a.symbol() != b.symbol() || a.fields().len() != b.fields().len() {
            return Err(Stop::Stuck);
        }
        for (a, b) in a.fields().iter().zip(b.fields()) {
            if !self.equal(a, b)? {
                return Err(Stop::Stuck);
            }
        }
        Ok(true)
    }

    /// What the axioms say of the equality of two values of a structure, if any applies.
    fn defined_equality(&mut self, a: &Datum, b: &Datum) -> Step<Option<bool>> {
        let (terms, equality) = (self.terms(), self.definitions.of(Symbol::EQUALS));
        let is_of_structure = |root| terms.constructs(root) == Some(SortKind::Structure);
        if equality.is_empty() || !a.symbol().is_some_and(is_of_structure) {
            return Ok(None);
        }
        let frame = self.stack.len();
        self.stack.extend([a.clone(), b.clone()]);
        let mut answer = Ok(None);
        for rule in equality.candidates(self.terms(), &self.stack[frame..]) {
            if self.fits(rule, frame)? {
                answer = self.truth(&rule.body, frame).map(Some);
                break;
            }
        }
        self.stack.truncate(frame);
        answer
    }
}
