//! Makes the values of the constants that steps and code refer to.

use crate::Runtime;
use crate::fault::{Outcome, fail};
use crate::logic::{Sort, SortText, Symbol, Variable};
use crate::objects::Object;
use crate::program::{Constant, Function};
use crate::value::Value;

impl Runtime {
    /// A closure for a function that captures nothing.
    pub(crate) fn closure(&mut self, function: &Function) -> Outcome {
        self.declare_function(function)?;
        Ok(self.heap.object([function.header()]))
    }

    /// A symbol as a value: a term if it has no arguments.
    #[inline]
    pub(crate) fn symbol_value(&mut self, symbol: Symbol) -> Outcome {
        let is_constant = self.kernel.terms.symbol(symbol).arguments.is_empty();
        Ok(if is_constant { self.kernel.terms.apply(symbol, &[])?.into() } else { Value::symbol(symbol) })
    }

    fn sort_constant(&mut self, text: &SortText) -> Outcome<Sort> {
        self.kernel.terms.sort_from(text).map_or_else(|| fail("a sort is ill formed", []), Ok)
    }

    pub(crate) fn constant(&mut self, constant: &Constant) -> Outcome {
        let terms = &mut self.kernel.terms;
        Ok(match constant {
            Constant::Unit => Value::UNIT,
            Constant::Char(c) => (*c).into(),
            Constant::Text(text) => self.heap.text(text),
            Constant::Integer(digits) => terms.integer(digits.parse().unwrap_or_default()).into(),
            Constant::Real(real) => terms.real(*real).map_or(Value::UNDEFINED, Value::from),
            Constant::MetaId(name) => terms.meta_id(name).into(),
            Constant::Variable(name, sort) => {
                let variable = Variable { name: terms.names.intern(name), sort: self.sort_constant(sort)? };
                self.kernel.terms.variable(variable).into()
            }
            Constant::Symbol(symbol) => self.symbol_value(*symbol)?,
            Constant::Connective(connective) => (*connective).into(),
            Constant::Primitive(index) => Value::primitive(*index as usize),
            Constant::Sort(sort) => {
                let sort = self.sort_constant(sort)?;
                self.object(Object::Sort(sort))
            }
            Constant::Closure(function) => self.closure(function)?,
            Constant::List(elements) => {
                let elements: Vec<Value> =
                    elements.iter().map(|element| self.constant(element)).collect::<Outcome<_>>()?;
                self.heap.list(elements)
            }
        })
    }
}
