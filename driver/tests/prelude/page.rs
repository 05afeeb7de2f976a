//! Writes `docs/prelude.md` from the tables of primitives and the prelude's comments.

use std::collections::BTreeMap;
use std::path::Path;

use glaux_frontend::Resolver;
use glaux_frontend::signature::{Role, Signature, Sort};
use glaux_frontend::source::{Sources, Span};
use glaux_frontend::tree::GlobalId;
use glaux_runtime::primitives;
use glaux_typeck::{Checker, Context};

use crate::common::root;

const INTRODUCTION: &str = "# The prelude

<!-- Generated from the code by `BLESS=1 cargo test -p glaux --test prelude`. -->

Every program starts with these names, and may give any of them another meaning. [types.md](types.md#notation) explains
the types: `->>` marks a method, which is applied with `!`. \"From `p`\" says that `p` must be in the assumption base.
The connectives and the built-in sorts and symbols are in [language.md](language.md#terms-and-sentences).
";

struct Row {
    names: Vec<String>,
    ty: String,
    documentation: String,
}

/// The files of primitives and of the prelude that have one name.
#[derive(Default)]
struct Section {
    summaries: Vec<String>,
    rows: Vec<Row>,
}

#[derive(Default)]
struct Page {
    sections: BTreeMap<String, Section>,
}

impl Page {
    /// The section for a source file, which the first paragraph of that file's first comment introduces.
    fn section(&mut self, path: &Path, text: &str, comment: &str) -> &mut Section {
        let stem = path.file_stem().unwrap().to_string_lossy();
        let section = self.sections.entry(stem[..1].to_uppercase() + &stem[1..]).or_default();
        let summary: Vec<&str> = text.lines().map_while(|line| line.strip_prefix(comment)).collect();
        let source = path.strip_prefix(root()).unwrap().display();
        let summary = format!("- {} ([source](../{source}))\n", summary.join(" "));
        if !section.summaries.contains(&summary) {
            section.summaries.push(summary);
        }
        section
    }

    fn add_primitives(&mut self) {
        let paths = std::fs::read_dir(root().join("runtime/src/primitives")).unwrap();
        let paths = paths.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
        let files: Vec<_> = paths.map(|path| (std::fs::read_to_string(&path).unwrap(), path)).collect();
        for primitive in primitives::visible() {
            let declaration = format!("\n    {:?}:", primitive.name);
            let (text, path) =
                files.iter().find(|(text, _)| text.contains(&declaration)).expect(&declaration);
            self.section(path, text, "//! ").rows.push(Row {
                names: vec![primitive.name.into()],
                ty: primitive.signature.into(),
                documentation: primitive.documentation.into(),
            });
        }
    }

    fn add_definition(&mut self, sources: &Sources, span: Span, name: &str, ty: String) {
        let file = sources.file(span.file);
        let line = file.text[..span.start as usize].rsplit('\n').next().unwrap();
        if line.trim_start().starts_with("private ") {
            return;
        }
        // A name means what it was last defined as.
        for section in self.sections.values_mut() {
            section.rows.iter_mut().for_each(|row| row.names.retain(|known| known != name));
            section.rows.retain(|row| !row.names.is_empty());
        }
        let documentation = sources.documentation(span).unwrap_or_default();
        let rows = &mut self.section(&file.path, &file.text, "# ").rows;
        match rows.last_mut() {
            Some(row) if row.ty == ty && row.documentation == documentation => row.names.push(name.into()),
            _ => rows.push(Row { names: vec![name.into()], ty, documentation }),
        }
    }

    fn markdown(&self) -> String {
        let contents: Vec<String> =
            self.sections.keys().map(|title| format!("[{title}](#{})", title.to_lowercase())).collect();
        let mut text = format!("{INTRODUCTION}\n{}\n", contents.join(" ·\n"));
        for (title, Section { summaries, rows }) in &self.sections {
            text +=
                &format!("\n## {title}\n\n{}\n| Name | Type | Gives |\n|---|---|---|\n", summaries.concat());
            for Row { names, ty, documentation } in rows {
                let cells = [format!("`{}`", names.join("`, `")), format!("`{ty}`"), documentation.clone()];
                text += &format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "));
            }
        }
        text
    }
}

/// A sort as a declaration spells it.
fn spell(sort: &Sort, signature: &Signature) -> String {
    match sort {
        Sort::Apply(id, arguments) if arguments.is_empty() => signature.sort(*id).name.to_string(),
        Sort::Apply(id, arguments) => {
            format!("({} {})", signature.sort(*id).name, spell_all(arguments, signature))
        }
        Sort::Parameter(index) => format!("'{}", char::from(b'S' + *index as u8)),
        _ => unreachable!("a declaration has no other sorts"),
    }
}

fn spell_all(sorts: &[Sort], signature: &Signature) -> String {
    sorts.iter().map(|sort| spell(sort, signature)).collect::<Vec<_>>().join(" ")
}

pub fn render(resolver: &Resolver, checker: &mut Checker) -> String {
    let signature = &resolver.signature;
    let mut definitions = Vec::new();
    for (id, global) in (0..).map(GlobalId).zip(&resolver.globals) {
        definitions.push((global.span, &global.name, checker.type_of(id, &Context::of(resolver))));
    }
    for symbol in &signature.symbols {
        let role = match symbol.role {
            Role::Function => "symbol",
            Role::Constructor(_) => "constructor",
            Role::Selector { .. } => "selector",
        };
        let (arguments, result) = (spell_all(&symbol.arguments, signature), spell(&symbol.result, signature));
        let sorts = if arguments.is_empty() { result } else { format!("[{arguments}] -> {result}") };
        definitions.extend(symbol.span.map(|span| (span, &symbol.name, format!("{role}: {sorts}"))));
    }
    definitions.sort_by_key(|(span, ..)| *span);
    let mut page = Page::default();
    page.add_primitives();
    for (span, name, ty) in definitions {
        page.add_definition(&resolver.sources, span, name, ty);
    }
    page.markdown()
}
