//! The analysis of one version of a document, with all that it loads.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::index::{Cursor, Index};
use glaux_frontend::signature::{SortId, SymbolId};
use glaux_frontend::source::{File, FileId, Sources, Span};
use glaux_frontend::tree::{GlobalId, Item, ItemKind, Kind};
use glaux_frontend::{Dialect, Referent};
use lsp_types::{Location, Position, Range};
use rustc_hash::FxHashMap;

use super::files::{self, Overlay, Workspace};
use super::text::Lines;
use crate::analysis::Analysis;
use crate::arguments::Input;
use crate::built_in;
use crate::loader::{Files, Records};

/// An analysis that has got as far as the end of the prelude. One is made ready between edits.
pub struct Prepared {
    analysis: Analysis,
    items: Vec<Item>,
    pub dialect: Dialect,
    workspace: Rc<Workspace>,
}

impl Prepared {
    pub fn new(input: &Input, workspace: &Rc<Workspace>) -> Result<Prepared, String> {
        let disk = Files::new(&input.include, Records::default());
        let loader = Overlay { disk, workspace: workspace.clone() };
        let (analysis, items) = Analysis::of_prelude(input, Box::new(loader), true)?;
        Ok(Prepared { analysis, items, dialect: input.dialect.into(), workspace: workspace.clone() })
    }

    pub fn analyse(self, path: &Path, text: Rc<str>, cursor: Option<Cursor>) -> Snapshot {
        let Prepared { mut analysis, mut items, dialect, workspace } = self;
        let file = FileId(analysis.resolver.sources.files().len() as u32);
        analysis.resolver.index = Some(Index { file, cursor, ..Index::default() });
        let source = File::new(path.to_owned(), text);
        analysis.resolver.begin_file(source, files::identity(path));
        items.append(&mut analysis.remaining_items());
        let (index, mut diagnostics) = (analysis.resolver.finish_index(), analysis.diagnostics());
        diagnostics.extend(analysis.deferrals());
        let describe = |file: &File| {
            let is_built_in = built_in::contains(&file.path);
            (if is_built_in { file.path.clone() } else { files::identity(&file.path) }, OnceCell::new())
        };
        let files = analysis.resolver.sources.files().iter().map(describe).collect();
        let (names, definientia) = Default::default();
        Snapshot { analysis, index, diagnostics, dialect, items, files, workspace, names, definientia }
    }
}

/// What only a request needs is worked out on the first one, so that diagnostics do not wait for it.
pub struct Snapshot {
    pub analysis: Analysis,
    pub index: Index,
    pub diagnostics: Vec<Diagnostic>,
    pub dialect: Dialect,
    items: Vec<Item>,
    /// The identity and the lines of each source.
    files: Vec<(PathBuf, OnceCell<Lines>)>,
    workspace: Rc<Workspace>,
    names: OnceCell<Vec<(Span, Referent)>>,
    definientia: OnceCell<FxHashMap<GlobalId, Span>>,
}

impl Snapshot {
    pub fn sources(&self) -> &Sources {
        &self.analysis.resolver.sources
    }

    /// The document's own.
    pub fn text(&self) -> Rc<str> {
        self.sources().file(self.index.file).text.clone()
    }

    pub fn file_with(&self, identity: &Path) -> Option<FileId> {
        self.files.iter().position(|(known, _)| known == identity).map(|index| FileId(index as u32))
    }

    pub fn lines(&self, file: FileId) -> &Lines {
        self.files[file.0 as usize].1.get_or_init(|| Lines::new(self.sources().file(file).text.clone()))
    }

    pub fn range(&self, span: Span) -> Range {
        self.lines(span.file).range(span.start, span.end)
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        let uri = self.workspace.uri(self.sources().file(span.file), &self.files[span.file.0 as usize].0)?;
        Some(Location::new(uri, self.range(span)))
    }

    /// The name in the document's `load` that leads, perhaps through others, to a file.
    pub fn load_of(&self, mut file: FileId) -> Option<Span> {
        loop {
            let &(name, _) = self.analysis.resolver.loads.iter().find(|&&(_, loaded)| loaded == file)?;
            if name.file == self.index.file {
                return Some(name);
            }
            file = name.file;
        }
    }

    /// Every name that the document uses or defines, in order.
    pub fn names(&self) -> &[(Span, Referent)] {
        self.names.get_or_init(|| {
            let resolver = &self.analysis.resolver;
            let sorts = (0..)
                .zip(&resolver.signature.sorts)
                .map(|(id, sort)| (sort.span, Referent::Sort(SortId(id))));
            let symbols = (0..)
                .zip(&resolver.signature.symbols)
                .map(|(id, symbol)| (symbol.span, Referent::Symbol(SymbolId(id))));
            let globals =
                (0..).zip(&resolver.globals).map(|(id, global)| (global, Referent::Global(GlobalId(id))));
            let locals = self
                .items
                .iter()
                .flat_map(|item| &item.locals)
                .map(|local| (local, Referent::Local(local.span)));
            // Sugar makes binders that are not in the text.
            let written = globals
                .chain(locals)
                .filter(|(binder, _)| binder.name.ends_with(self.sources().text(binder.span)));
            let declared = sorts.chain(symbols).filter_map(|(span, referent)| Some((span?, referent)));
            let defined = declared.chain(written.map(|(binder, referent)| (binder.span, referent)));
            let mut names = self.index.mentions.clone();
            names.extend(defined.filter(|(span, _)| span.file == self.index.file));
            // Where one name is several things, as in `overload`, the first of these orders wins.
            names.sort_by_key(|(span, _)| span.start);
            names.dedup_by_key(|(span, _)| span.start);
            names
        })
    }

    /// The name that has an offset inside it or at its end.
    pub fn name_around(&self, offset: u32) -> Option<(Span, Referent)> {
        let begun = self.names().partition_point(|(span, _)| span.start <= offset);
        self.names()[..begun].last().copied().filter(|(span, _)| offset <= span.end)
    }

    pub fn offset(&self, position: Position) -> u32 {
        self.lines(self.index.file).offset(position)
    }

    pub fn definiens(&self, global: GlobalId) -> Option<Span> {
        self.definientia
            .get_or_init(|| self.items.iter().filter_map(definiens).collect())
            .get(&global)
            .copied()
    }

    /// Where the name at a position is defined, or the start of the file that is loaded there.
    pub fn definition(&self, position: Position) -> Option<Location> {
        let offset = self.offset(position);
        let loaded = || {
            let is_here =
                |name: Span| name.file == self.index.file && (name.start..name.end).contains(&offset);
            let &(_, file) = self.analysis.resolver.loads.iter().find(|(name, _)| is_here(*name))?;
            Some(Span { file, start: 0, end: 0 })
        };
        self.location(
            self.name_around(offset)
                .and_then(|(_, referent)| self.analysis.resolver.place_of(referent))
                .or_else(loaded)?,
        )
    }
}

/// The expression that gives a global its value, or the goal of its proof, if that is worth showing.
fn definiens(item: &Item) -> Option<(GlobalId, Span)> {
    match &item.kind {
        ItemKind::Assert { global, value, .. } => Some(((*global)?, value.span)),
        ItemKind::Define { global, value, .. } => match &value.without_names().kind {
            Kind::Conclude(goal, _) => Some((*global, goal.span)),
            Kind::Apply(..) | Kind::Literal(_) | Kind::Variable(_) | Kind::Ascribe(..) | Kind::List(_) => {
                Some((*global, value.span))
            }
            _ => None,
        },
        _ => None,
    }
}
