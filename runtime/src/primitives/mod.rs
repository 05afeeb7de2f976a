//! The primitive procedures and methods, each declared once with its name, type, documentation and code.
//!
//! A name that begins with `%` is for generated code, and no program can mention it.

use std::sync::LazyLock;

use crate::Runtime;
use crate::fault::Outcome;
use crate::value::Value;

pub struct Primitive {
    pub name: &'static str,
    /// In the notation of `docs/types.md`.
    pub signature: &'static str,
    pub documentation: &'static str,
    /// How many arguments it takes, or if it is variadic, how many it takes when written infix.
    pub operands: Option<usize>,
    pub is_variadic: bool,
    pub(crate) body: fn(&mut Runtime, &[Value]) -> Outcome,
    /// Of the function that generated code calls.
    pub(crate) address: fn() -> usize,
}

impl Primitive {
    #[inline]
    pub fn is_method(&self) -> bool {
        self.signature.ends_with("->> Sentence")
    }

    /// How many operands it takes in infix. A method is never an operator.
    pub fn infix_arity(&self) -> Option<usize> {
        self.operands.filter(|_| !self.is_method())
    }

    pub fn is_internal(&self) -> bool {
        self.name.starts_with('%')
    }
}

/// Declares a file's `PRIMITIVES`. Each is a line of documentation, then `"name": "type" (runtime, arguments)
/// { body }`. A variadic one has `(runtime, ..arguments)`, or `(runtime, ..arguments; 2)` to be a binary operator.
/// A body gives anything that converts to a value, and may use `?`.
macro_rules! primitives {
    ($(#[doc = $documentation:literal] $name:literal : $signature:literal $parameters:tt $body:block)*) => {
        pub(super) const PRIMITIVES: &[super::Primitive] =
            &[$(primitives!(@one $documentation $name $signature $parameters $body)),*];
    };
    (
        @one $documentation:literal $name:literal $signature:literal
        ($runtime:ident $(, $argument:ident)*) $body:block
    ) => {{
        #[inline]
        #[allow(unreachable_code, clippy::diverging_sub_expression, clippy::unit_arg)]
        fn body($runtime: &mut $crate::Runtime $(, $argument: $crate::Value)*) -> $crate::fault::Outcome {
            Ok($crate::Value::from($body))
        }
        extern "C" fn native_entry(caller: $crate::native::Caller $(, $argument: $crate::Value)*) -> u64 {
            caller.run($name, |runtime| body(runtime $(, $argument)*))
        }
        super::Primitive {
            name: $name,
            signature: $signature,
            documentation: $documentation.trim_ascii_start(),
            operands: Some(<[&str]>::len(&[$(stringify!($argument)),*])),
            is_variadic: false,
            body: |runtime, arguments| match *arguments {
                [$($argument),*] => body(runtime $(, $argument)*),
                _ => $crate::fault::fail("it is given the wrong number of arguments", []),
            },
            address: || native_entry as *const () as usize,
        }
    }};
    (
        @one $documentation:literal $name:literal $signature:literal
        ($runtime:ident, ..$arguments:ident $(; $operands:literal)?) $body:block
    ) => {{
        #[inline]
        #[allow(unreachable_code, clippy::diverging_sub_expression, clippy::unit_arg)]
        fn body($runtime: &mut $crate::Runtime, $arguments: &[$crate::Value]) -> $crate::fault::Outcome {
            Ok($crate::Value::from($body))
        }
        extern "C" fn native_entry(caller: $crate::native::Caller, arguments: $crate::native::Variadic) -> u64 {
            caller.run($name, |runtime| body(runtime, arguments.as_slice()))
        }
        super::Primitive {
            name: $name,
            signature: $signature,
            documentation: $documentation.trim_ascii_start(),
            operands: <[usize]>::first(&[$($operands)?]).copied(),
            is_variadic: true,
            body,
            address: || native_entry as *const () as usize,
        }
    }};
}

mod arguments;
mod chains;
mod collections;
mod control;
mod deductions;
mod evaluation;
mod forms;
mod lists;
mod numbers;
mod patterns;
mod provers;
mod rules;
mod sat;
mod signature;
mod substitutions;
mod terms;
mod text;
mod theories;

pub use patterns::Filter;

/// The primitives that a program can name. They come first, so each has the same number here as in the [`table`].
pub fn visible() -> impl Iterator<Item = &'static Primitive> {
    table().iter().copied().take_while(|primitive| !primitive.is_internal())
}

/// Every primitive. Its position here is its number.
#[inline]
pub fn table() -> &'static [&'static Primitive] {
    static TABLE: LazyLock<Vec<&Primitive>> = LazyLock::new(|| {
        let files = [
            lists::PRIMITIVES,
            numbers::PRIMITIVES,
            text::PRIMITIVES,
            collections::PRIMITIVES,
            control::PRIMITIVES,
            terms::PRIMITIVES,
            signature::PRIMITIVES,
            substitutions::PRIMITIVES,
            rules::PRIMITIVES,
            chains::PRIMITIVES,
            evaluation::PRIMITIVES,
            provers::PRIMITIVES,
            sat::PRIMITIVES,
            theories::PRIMITIVES,
            deductions::PRIMITIVES,
            patterns::PRIMITIVES,
            forms::PRIMITIVES,
        ];
        files.into_iter().flatten().collect()
    });
    &TABLE
}
