//! Starts a resolver on some bytes, with the primitives but no prelude, and with no file to load.

use std::path::Path;

use glaux_frontend::encoding;
use glaux_frontend::source::File;
use glaux_frontend::{Builtin, Found, Loader, Resolver};
use glaux_runtime::primitives::{self, Primitive};

struct NoFiles;

impl Loader for NoFiles {
    fn load(&mut self, _: &str, _: &Path) -> Result<Found, String> {
        Ok(Found::InPrelude)
    }

    fn add_path(&mut self, _: &str, _: &Path) {}
}

/// An odd number of bytes is read as the older dialect, if `either_dialect`.
pub fn resolver(bytes: &[u8], either_dialect: bool) -> Resolver {
    let builtin = |primitive: &Primitive| Builtin { name: primitive.name, arity: primitive.infix_arity() };
    let mut resolver = Resolver::new(primitives::visible().map(builtin).collect(), Box::new(NoFiles));
    resolver.end_prelude();
    if either_dialect && bytes.len() % 2 == 1 {
        resolver.use_jam();
    }
    let file = File::new("fuzz.ath", encoding::decode(bytes));
    resolver.begin_file(file, "fuzz.ath".into());
    resolver
}

/// Each diagnostic must point at text that can be shown.
pub fn check_spans(resolver: &Resolver) {
    resolver.diagnostics.iter().for_each(|diagnostic| _ = resolver.sources.text(diagnostic.span));
}
