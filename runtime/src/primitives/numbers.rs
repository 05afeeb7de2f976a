//! Arithmetic: exact on integers of any size, and in double precision once a real takes part.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, ToPrimitive, Zero};

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Symbol, View};
use crate::value::Value;

/// The most bits that an integer may have. Multiplying larger ones would seem to hang.
const MAX_BITS: u64 = 1 << 30;

pub(crate) enum Number {
    Integer(BigInt),
    Real(f64),
}

impl Number {
    fn approximate(&self) -> f64 {
        match self {
            Number::Integer(integer) => integer.to_f64().unwrap_or(f64::NAN),
            Number::Real(real) => *real,
        }
    }
}

impl Runtime {
    pub(crate) fn number(&self, value: Value) -> Outcome<Number> {
        let terms = &self.kernel.terms;
        let number =
            value.as_term().and_then(|term| match (terms.view(term), terms.stored_arguments(term)) {
                (View::Real(real), _) => Some(Number::Real(real)),
                (View::Symbol(Symbol::MINUS), &[magnitude])
                    if let View::Real(real) = terms.view(magnitude) =>
                {
                    Some(Number::Real(-real))
                }
                _ => terms.integer_value(term).map(Number::Integer),
            });
        number.map_or_else(|| fail("expected a number, but got {0:kind}", [value]), Ok)
    }

    fn real(&mut self, real: f64) -> Outcome {
        self.kernel
            .terms
            .real(real)
            .map_or_else(|| fail("the result is not a finite number", []), |term| Ok(term.into()))
    }

    #[inline]
    fn arithmetic(
        &mut self,
        a: Value,
        b: Value,
        small: fn(i64, i64) -> Option<i64>,
        exact: fn(BigInt, BigInt) -> BigInt,
        approximate: fn(f64, f64) -> f64,
    ) -> Outcome {
        if let Some(result) = a.as_small().zip(b.as_small()).and_then(|(a, b)| Value::small(small(a, b)?)) {
            return Ok(result);
        }
        match (self.number(a)?, self.number(b)?) {
            (Number::Integer(a), Number::Integer(b)) if a.bits() + b.bits() > MAX_BITS => {
                fail("the integers are too large", [])
            }
            (Number::Integer(a), Number::Integer(b)) => Ok(self.kernel.terms.integer(exact(a, b)).into()),
            (a, b) => self.real(approximate(a.approximate(), b.approximate())),
        }
    }

    fn divisor(&self, value: Value) -> Outcome {
        if value.as_small().is_some_and(|small| small != 0) {
            return Ok(value);
        }
        match self.number(value)? {
            Number::Integer(integer) if !integer.is_zero() => Ok(value),
            Number::Real(real) if real != 0.0 => Ok(value),
            _ => fail("division by zero", []),
        }
    }

    pub(crate) fn compare_numbers(&self, a: Value, b: Value) -> Outcome<Ordering> {
        if let (Some(a), Some(b)) = (a.as_small(), b.as_small()) {
            return Ok(a.cmp(&b));
        }
        let against_real =
            |integer: &BigInt, real: f64| {
                integer
                    .cmp(&BigInt::from_f64(real.floor()).unwrap_or_default())
                    .then(if real.fract() == 0.0 { Ordering::Equal } else { Ordering::Less })
            };
        Ok(match (self.number(a)?, self.number(b)?) {
            (Number::Integer(a), Number::Integer(b)) => a.cmp(&b),
            (Number::Integer(a), Number::Real(b)) => against_real(&a, b),
            (Number::Real(a), Number::Integer(b)) => against_real(&b, a).reverse(),
            (Number::Real(a), Number::Real(b)) => a.total_cmp(&b),
        })
    }

    /// The generator, its seed and the first draw are Athena's, so that a program that tests at random sees the
    /// same cases there and here.
    fn random_word(&mut self) -> u32 {
        let seeded = || {
            let mut generator = Box::new(rand_mt::Mt::new_with_key([1]));
            generator.next_u32();
            generator
        };
        self.random.get_or_insert_with(seeded).next_u32()
    }

    fn real_function(&mut self, value: Value, function: fn(f64) -> f64) -> Outcome {
        self.real(function(self.number(value)?.approximate()))
    }
}

primitives! {
    /// The sum of two numbers.
    "plus": "[Number Number] -> Number" (runtime, a, b) {
        runtime.arithmetic(a, b, i64::checked_add, |a, b| a + b, |a, b| a + b)?
    }
    /// The difference of two numbers, or the negation of one.
    "minus": "[Number Number ?] -> Number" (runtime, ..operands; 2) {
        match *operands {
            [a] => runtime.arithmetic(0.into(), a, i64::checked_sub, |a, b| a - b, |a, b| a - b)?,
            [a, b] => runtime.arithmetic(a, b, i64::checked_sub, |a, b| a - b, |a, b| a - b)?,
            _ => return fail("it takes one or two arguments", []),
        }
    }
    /// The product of two numbers.
    "times": "[Number Number] -> Number" (runtime, a, b) {
        runtime.arithmetic(a, b, i64::checked_mul, |a, b| a * b, |a, b| a * b)?
    }
    /// The quotient of two numbers, rounded down if both are integers.
    "div": "[Number Number] -> Number" (runtime, a, b) {
        runtime.arithmetic(
            a,
            runtime.divisor(b)?,
            |a, b| Some(Integer::div_floor(&a, &b)),
            |a, b| a.div_floor(&b),
            |a, b| a / b,
        )?
    }
    /// The remainder of `div`, which has the sign of the divisor.
    "mod": "[Number Number] -> Number" (runtime, a, b) {
        runtime.arithmetic(
            a,
            runtime.divisor(b)?,
            |a, b| Some(a.mod_floor(&b)),
            |a, b| a.mod_floor(&b),
            |a, b| a - b * (a / b).floor(),
        )?
    }
    /// Whether the first number is less than the second.
    "less?": "[Number Number] -> Sentence" (runtime, a, b) { runtime.compare_numbers(a, b)?.is_lt() }
    /// Whether the first number is greater than the second.
    "greater?": "[Number Number] -> Sentence" (runtime, a, b) { runtime.compare_numbers(a, b)?.is_gt() }
    /// Whether the first number is at most the second.
    "leq?": "[Number Number] -> Sentence" (runtime, a, b) { runtime.compare_numbers(a, b)?.is_le() }
    /// Whether the first number is at least the second.
    "geq?": "[Number Number] -> Sentence" (runtime, a, b) { runtime.compare_numbers(a, b)?.is_ge() }
    /// Whether two numbers have the same value.
    "num-equal?": "[Number Number] -> Sentence" (runtime, a, b) { runtime.compare_numbers(a, b)?.is_eq() }
    /// The square root of a number.
    "sqrt": "[Number] -> Number" (runtime, x) { runtime.real_function(x, f64::sqrt)? }
    /// The natural logarithm of a number.
    "ln": "[Number] -> Number" (runtime, x) { runtime.real_function(x, f64::ln)? }
    /// The logarithm of a number to base 10.
    "log10": "[Number] -> Number" (runtime, x) { runtime.real_function(x, f64::log10)? }
    /// Whether a value is a number.
    "numeral?": "['a] -> Sentence" (runtime, value) {
        value.as_small().is_some() || runtime.number(value).is_ok()
    }
    /// Whether a value is an integer.
    "integer-numeral?": "['a] -> Sentence" (runtime, value) {
        value.as_term().is_some_and(|term| runtime.kernel.terms.integer_value(term).is_some())
    }
    /// A pseudo-random integer from 1 to the given one. Every run draws the same sequence.
    "random-int": "[Number] -> Number" (runtime, most) {
        let scaled = u128::from(runtime.random_word()) * most.count()? as u128;
        scaled.div_ceil(u32::MAX.into()).max(1) as usize
    }
    /// The number that a string spells.
    "string->num": "[String] -> Number" (runtime, spelling) {
        let text = spelling.text()?;
        let is_plain = text.trim_start_matches('-').chars().all(|c| c.is_ascii_digit() || c == '.');
        match (text.parse::<BigInt>(), text.parse::<f64>()) {
            (Ok(integer), _) if is_plain => runtime.kernel.terms.integer(integer).into(),
            (_, Ok(real)) if is_plain => runtime.real(real)?,
            _ => return fail("{0} does not spell a number", [spelling]),
        }
    }
}
