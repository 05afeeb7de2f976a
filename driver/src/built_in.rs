//! The Athena files that are part of Glaux: the prelude and the theories.

use std::path::{Path, PathBuf};

use glaux_frontend::source::File;

/// The files under `lib/`, by their paths inside it.
const LIBRARY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// The folder in which built-in files appear to be.
const BUILT_IN: &str = "<glaux>";

/// The files of the reference's prelude. Glaux has a prelude of its own, so loading one of them does nothing.
#[rustfmt::skip]
const REFERENCE_PRELUDE: &[&str] = &[
    "dt-model-checker", "dt-streams", "eval", "fundef", "graph-draw", "list", "maps", "msr", "options", "pairs",
    "prolog", "prop-tab", "property-management", "rewriting", "rsarray", "st", "streams", "tableaux", "util",
];

/// The built-in file with this path inside `lib/`, and its identity.
pub fn file(name: &str) -> Option<(File, PathBuf)> {
    let (name, text) = LIBRARY.iter().find(|(known, _)| *known == name)?;
    let path = Path::new(BUILT_IN).join(name);
    Some((File { path: path.clone(), text: (*text).into(), is_prelude: name.starts_with("prelude") }, path))
}

pub fn contains(path: &Path) -> bool {
    path.starts_with(BUILT_IN)
}

/// Whether a path without an extension ends in the name of a file of the reference's prelude.
pub fn is_in_reference_prelude(stem: &str) -> bool {
    Path::new(stem).file_name().is_some_and(|last| REFERENCE_PRELUDE.iter().any(|known| last == *known))
}
