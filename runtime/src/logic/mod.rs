//! The trusted part of Glaux: sorts, terms and the kernel. All of it is safe Rust.
//!
//! Code outside this module can take terms apart, but can build them only through constructors that check
//! sorts, and can add to the assumption base only through [`Kernel`]. `docs/trust.md` states the logic.
#![forbid(unsafe_code)]

mod build;
mod certificate;
mod collect;
mod comparison;
mod generation;
mod identity;
mod index;
mod kernel;
mod memo;
mod names;
mod node;
mod numerals;
mod signature;
mod sorts;
mod spelling;
mod substitute;
mod terms;
mod unifier;
mod variables;

pub use collect::Marks;
pub use kernel::{CasePattern, Kernel, Mark, Scheme, Sequent, Trust};
pub use names::Name;
pub use node::{Arguments, Connective, Node, Term, View};
pub use signature::{Declaration, Role, SortDeclaration, SortKind, SortText, Symbol, SymbolDeclaration};
pub use sorts::{Sort, SortData, SortId, Sorts};
pub use spelling::Spelling;
pub use terms::Terms;
pub use variables::Variable;

/// Why a term is ill sorted or a rule does not apply. It is cheap to make, because `try` discards most of them.
#[derive(Clone, Copy, Debug)]
pub struct Refusal {
    /// A sentence in which `{0}`, `{1}` and `{2}` stand for the terms, and `{0:sort}` for the sort of one.
    pub reason: &'static str,
    pub terms: [Term; 3],
}

pub type Checked<T> = Result<T, Refusal>;

/// The reason given when a premise does not hold.
pub const NOT_IN_BASE: &str = "the sentence {0} is not in the assumption base";

#[cold]
pub fn refuse<T, const N: usize>(reason: &'static str, about: [Term; N]) -> Checked<T> {
    Err(Refusal {
        reason,
        terms: std::array::from_fn(|index| about.get(index).copied().unwrap_or(Term::TRUE)),
    })
}
