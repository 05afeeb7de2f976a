//! The prelude keeps to its signatures, and `docs/prelude.md` describes it as it is. `BLESS=1` rewrites that page.

#[path = "../common/mod.rs"]
mod common;
mod page;

use std::path::{Path, PathBuf};

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::source::File;
use glaux_frontend::tree::ItemKind;
use glaux_frontend::{Builtin, Found, Loader, Resolver};
use glaux_runtime::primitives;
use glaux_typeck::{Checker, Context, Options};

use crate::common::root;

struct Library;

fn library_file(name: &str) -> (File, PathBuf) {
    let path = root().join("lib").join(name).with_extension("ath");
    let text = std::fs::read_to_string(&path).unwrap().into();
    (File { path: path.clone(), text, is_prelude: true }, path)
}

impl Loader for Library {
    fn load(&mut self, name: &str, _from: &Path) -> Result<Found, String> {
        let (file, identity) = library_file(name);
        Ok(Found::Source { file, identity })
    }

    fn add_path(&mut self, _folder: &str, _from: &Path) {}
}

/// Resolves the prelude and infers its types, bodies included.
fn audit() -> (Resolver, Checker, Vec<Diagnostic>) {
    let builtins = primitives::visible()
        .map(|primitive| Builtin { name: primitive.name, arity: primitive.infix_arity() });
    let mut resolver = Resolver::new(builtins.collect(), Box::new(Library));
    let mut checker = Checker::new(
        primitives::visible().map(|primitive| (primitive.name, primitive.signature)).collect(),
        Options::default(),
    );
    checker.audit_prelude();
    let (file, identity) = library_file("prelude");
    resolver.begin_file(file, identity);
    let mut diagnostics = Vec::new();
    while let Some(item) = resolver.next_item() {
        checker.check(&item, &Context::of(&resolver), &mut diagnostics);
        if let ItemKind::Define { global, .. } = item.kind {
            resolver.learn(global, checker.callability(global));
        }
    }
    (resolver, checker, diagnostics)
}

#[test]
fn the_prelude_has_no_type_error_and_keeps_to_its_signatures() {
    let (resolver, _, diagnostics) = audit();
    // A signature that names no definition is only a warning to users, but here it loses a type.
    let faults = diagnostics.iter().filter(|diagnostic| diagnostic.is_error() || diagnostic.code == "W0406");
    let faults: Vec<String> = faults
        .map(|fault| {
            let file = resolver.sources.file(fault.span.file);
            let (line, column) = file.line_and_column(fault.span.start);
            format!("{}:{line}:{column}: {}: {}", file.path.display(), fault.message, fault.label)
        })
        .collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_reference_page_is_current() {
    let (resolver, mut checker, _) = audit();
    let (page, path) = (page::render(&resolver, &mut checker), root().join("docs/prelude.md"));
    if std::env::var_os("BLESS").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).is_ok_and(|written| written == page),
        "docs/prelude.md is stale: run `BLESS=1 cargo test -p glaux --test prelude`"
    );
}
