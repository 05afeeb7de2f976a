//! What an editor shows for the name under the pointer.

use glaux_frontend::Referent;
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use super::snapshot::Snapshot;
use crate::describe::declaration;

/// How much of a definition a hover shows.
const MAX_LINES: usize = 12;
const MAX_LENGTH: usize = 1000;

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

impl Snapshot {
    /// A line or a few of Athena that say what a thing is. It is `written` so where it is used.
    fn heading(&mut self, referent: Referent, written: &str) -> String {
        let ty = self.analysis.type_of(referent).map(|ty| format!(" : {ty}")).unwrap_or_default();
        let resolver = &self.analysis.resolver;
        let signature = &resolver.signature;
        match referent {
            Referent::Module(_) => format!("module {written}"),
            Referent::Connective => format!("{written} : a connective or quantifier"),
            Referent::Local(_) | Referent::Builtin(_) => format!("{written}{ty}"),
            Referent::Symbol(id) => format!("declare {}{ty}", signature.symbol(id).name),
            Referent::Sort(id) => declaration(signature.sort(id), signature),
            Referent::Global(id) => {
                let heading = format!("{}{ty}", resolver.global(id).name);
                let Some(span) = self.definiens(id) else { return heading };
                let text = self.sources().text(span);
                let lines = text.split_inclusive('\n').take(MAX_LINES).map(str::len).sum::<usize>();
                let shown = &text[..text.floor_char_boundary(lines.min(MAX_LENGTH))];
                format!("{heading}\n  := {shown}{}", if shown.len() < text.len() { "..." } else { "" })
            }
        }
    }

    pub fn hover(&mut self, position: Position) -> Option<Hover> {
        let (span, referent) = self.name_around(self.offset(position))?;
        let written = self.sources().text(span).to_owned();
        let mut text = format!("```athena\n{}\n```", self.heading(referent, &written));
        text.extend(
            self.analysis.documentation(referent).map(|documentation| format!("\n\n{documentation}")),
        );
        Some(Hover { contents: HoverContents::Markup(markdown(text)), range: Some(self.range(span)) })
    }
}
