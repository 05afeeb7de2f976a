//! A document's definitions, nested as its modules and datatypes nest them.

use std::iter::Peekable;

use glaux_frontend::index::Heading;
use lsp_types::{DocumentSymbol, SymbolKind};

use super::snapshot::Snapshot;
use crate::describe::Class;

fn kind(class: Class) -> SymbolKind {
    match class {
        Class::Module => SymbolKind::MODULE,
        Class::Sort => SymbolKind::STRUCT,
        Class::Constructor => SymbolKind::ENUM_MEMBER,
        Class::Symbol | Class::Connective => SymbolKind::OPERATOR,
        Class::Procedure => SymbolKind::FUNCTION,
        Class::Method => SymbolKind::METHOD,
        Class::Value | Class::Local => SymbolKind::CONSTANT,
    }
}

impl Snapshot {
    pub fn outline(&mut self) -> Vec<DocumentSymbol> {
        self.symbols_before(u32::MAX, &mut self.index.outline.clone().into_iter().peekable())
    }

    fn symbols_before(
        &mut self,
        end: u32,
        headings: &mut Peekable<impl Iterator<Item = Heading>>,
    ) -> Vec<DocumentSymbol> {
        let mut symbols = Vec::new();
        while let Some(Heading { name, whole }) = headings.next_if(|heading| heading.name.start < end) {
            let referent = self.name_around(name.start).map(|(_, referent)| referent);
            let children = self.symbols_before(whole.end, headings);
            #[allow(deprecated, reason = "the field `deprecated` has to be given")]
            symbols.push(DocumentSymbol {
                name: self.sources().text(name).to_owned(),
                detail: referent.and_then(|referent| self.analysis.type_of(referent)),
                kind: kind(referent.map_or(Class::Value, |referent| self.analysis.class(referent))),
                range: self.range(whole.to(name)),
                selection_range: self.range(name),
                children: (!children.is_empty()).then_some(children),
                tags: None,
                deprecated: None,
            });
        }
        symbols
    }
}
