//! Athena source text to a resolved tree: lexer, parser, `load`, modules, names and infix.
//!
//! [`Resolver`] yields one [`tree::Item`] at a time, because how a later phrase groups can depend on
//! the type inferred for an earlier one. This crate does no I/O: files come through a [`Loader`].

mod ast;
pub mod diagnostic;
pub mod encoding;
pub mod lexemes;
mod lexer;
mod parser;
mod resolve;
pub mod signature;
pub mod source;
pub mod tree;

pub use parser::Dialect;
pub use parser::extent::{Extents, extents};
pub use resolve::{Builtin, Callability, Found, Loader, Referent, Resolver, index};

/// An identifier, cheap to clone.
pub type Name = std::rc::Rc<str>;
