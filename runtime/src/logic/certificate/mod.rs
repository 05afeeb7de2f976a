//! Records the inferences behind each theorem, for the checker. `docs/certificates.md` gives the format.
//!
//! Nothing here is trusted: a mistake can only make a certificate that is refused. The steps of a top-level phrase
//! are kept until it ends, because only then is it known which of them the theorem needs, and what each meta is.

mod derivation;
mod lines;
mod terms;
mod writer;

pub(super) use derivation::{Derivation, Operand, Rule, Source, Step};
pub(super) use writer::Writer;
