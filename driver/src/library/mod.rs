//! Compiled libraries.
//!
//! Loading one resolves its source like any other, so names, fixities and types come out as they would have.
//! What it saves is the rest: [`choose`] checks that each phrase still means what it meant, and then a [`Linker`]
//! gives the runtime a recording in place of each proof, and stored code in place of compiling.

mod abridge;
mod build;
mod choose;
mod dependencies;
mod effect;
mod fingerprint;
mod folder;
mod format;
mod inspect;
mod link;
mod renumber;
mod shelf;
mod store;
mod walk;

pub use abridge::Abridger;
pub use build::build;
pub use choose::{Choice, choose};
pub use dependencies::Rule;
pub use fingerprint::Fingerprints;
pub use folder::build_folder;
pub use format::reasons;
pub use inspect::inspect;
pub use link::Linker;
pub use shelf::Shelf;
