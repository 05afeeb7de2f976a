//! What an editor needs to know of one file: what each name in it refers to, its outline, and the names that are in
//! scope at a place. The resolver keeps an index only when it is given one.

use super::scope::ModuleId;
use super::{Referent, Resolver};
use crate::Name;
use crate::ast::{self, Identifier};
use crate::source::{FileId, Span};
use crate::tree::PatternKind;

/// An entry of the outline.
#[derive(Clone, Copy, Debug)]
pub struct Heading {
    pub name: Span,
    /// All of the definition. That of a module or a datatype includes its members'.
    pub whole: Span,
}

/// A place at which a name is being typed.
#[derive(Debug)]
pub struct Cursor {
    pub offset: u32,
    /// The name, whose qualifier says in which module to look.
    pub word: String,
    /// What is in scope there, once the resolver has come that far.
    pub names: Option<Vec<(String, Referent)>>,
}

#[derive(Debug, Default)]
pub struct Index {
    /// How many diagnostics there were once a `load` had failed. Those that follow are dropped.
    pub diagnostics_to_keep: Option<usize>,
    /// The file that is indexed.
    pub file: FileId,
    /// The names that it uses, and those of the modules that it defines. Other definitions know their own places.
    pub mentions: Vec<(Span, Referent)>,
    /// Each heading comes before those inside it.
    pub outline: Vec<Heading>,
    pub cursor: Option<Cursor>,
}

fn headings(item: &ast::Item) -> Vec<Heading> {
    use ast::ItemKind as Written;
    let alone = |id: &Identifier| Heading { name: id.span, whole: id.span };
    let up_to = |id: &Identifier, last: Span| Heading { name: id.span, whole: id.span.to(last) };
    let named = |named: &ast::Named| Some(up_to(named.name.as_ref()?, named.value.span));
    let mut headings = match &item.kind {
        Written::Domains(domains) => domains.iter().map(|(id, _)| alone(id)).collect(),
        Written::Declare(declaration) => declaration.names.iter().map(alone).collect(),
        Written::Define { definitions, .. } => {
            definitions.iter().map(|(name, value)| up_to(&name.id, value.span)).collect()
        }
        Written::Destructure {
            pattern: ast::Pattern { kind: ast::PatternKind::List(parts), .. }, ..
        } => {
            let name = |part: &ast::Pattern| match &part.kind {
                ast::PatternKind::Name(parameter) => Some(alone(&parameter.id)),
                _ => None,
            };
            parts.iter().filter_map(name).collect()
        }
        Written::Assert { sentences, .. } => sentences.iter().filter_map(named).collect(),
        Written::Evaluate(ast::Phrase { kind: ast::Kind::Conclude(goal, _), .. }) => {
            named(goal).into_iter().collect()
        }
        Written::Module { name, .. }
        | Written::DefineSort(name, _)
        | Written::DefineSymbol(name, _)
        | Written::Broken(name) => vec![alone(name)],
        Written::Datatypes(_, datatypes) => {
            let with_constructors = |ast::Datatype { name, constructors, .. }: &ast::Datatype| {
                let members: Vec<_> = constructors.iter().map(|member| alone(&member.name)).collect();
                [up_to(name, members.last().map_or(name.span, |last| last.name))].into_iter().chain(members)
            };
            return datatypes.iter().flat_map(with_constructors).collect();
        }
        _ => Vec::new(),
    };
    if let [only] = &mut headings[..] {
        only.whole = item.span;
    }
    headings
}

impl Resolver {
    /// Ends the index, and gives it back.
    pub fn finish_index(&mut self) -> Index {
        self.reach_cursor(|_| true);
        let index = self.index.take().unwrap_or_default();
        self.diagnostics.truncate(index.diagnostics_to_keep.unwrap_or(usize::MAX));
        index
    }

    #[inline]
    fn indexes(&self, span: Span) -> bool {
        self.index.as_ref().is_some_and(|index| index.file == span.file)
    }

    /// Gives the cursor the names that are now in scope, if it has none and its offset has been `reached`.
    fn reach_cursor(&mut self, reached: impl FnOnce(u32) -> bool) {
        let Some(mut index) = self.index.take() else { return };
        if let Some(cursor) = &mut index.cursor
            && cursor.names.is_none()
            && reached(cursor.offset)
        {
            cursor.names = Some(self.names_in_scope(&cursor.word));
        }
        self.index = Some(index);
    }

    fn record(&mut self, name: &str, span: Span, referent: Option<Referent>) {
        // Sugar brings in names that are not in the text.
        if let Some(index) = &mut self.index
            && self.sources.file(span.file).text.get(span.start as usize..span.end as usize) == Some(name)
        {
            index.mentions.extend(referent.map(|referent| (span, referent)));
            self.reach_cursor(|offset| (span.start..span.end).contains(&offset));
        }
    }

    #[inline]
    pub(super) fn index_value(&mut self, name: &Name, span: Span) {
        if self.indexes(span) {
            self.record(name, span, self.referent(name));
        }
    }

    #[inline]
    pub(super) fn index_sort(&mut self, id: &Identifier) {
        if self.indexes(id.span) {
            self.record(&id.name, id.span, self.sort_referent(&id.name));
        }
    }

    #[inline]
    pub(super) fn index_module(&mut self, id: &Identifier, module: Option<ModuleId>) {
        if self.indexes(id.span) {
            self.record(
                &id.name,
                id.span,
                module.map(|module| Referent::Module(self.scopes.place_of(module))),
            );
        }
    }

    /// Notes a name in a pattern, which has been read as `kind`.
    #[inline]
    pub(super) fn index_pattern(&mut self, id: &Identifier, kind: &PatternKind) {
        if self.indexes(id.span) {
            let referent = match kind {
                PatternKind::Symbol(symbol) => Some(Referent::Symbol(*symbol)),
                PatternKind::Connective(_) => Some(Referent::Connective),
                _ => self.referent(&id.name),
            };
            self.record(&id.name, id.span, referent);
        }
    }

    /// Notes an item that is about to be resolved. A cursor before it is in no phrase that could be parsed.
    pub(super) fn index_item(&mut self, item: &ast::Item) {
        if self.indexes(item.span) {
            self.reach_cursor(|offset| offset < item.span.start);
            self.index.iter_mut().for_each(|index| index.outline.extend(headings(item)));
        }
    }

    /// Notes that the module whose name is at this place is about to be left.
    pub(super) fn index_module_end(&mut self, name: Span) {
        let heading =
            self.index.as_ref().and_then(|index| index.outline.iter().rfind(|heading| heading.name == name));
        if let Some(&Heading { whole, .. }) = heading {
            self.reach_cursor(|offset| offset < whole.end);
        }
    }
}
