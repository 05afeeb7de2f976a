//! Decides, before a program runs, which of the files that it loads are taken from compiled libraries.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use glaux_frontend::Resolver;
use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::source::{FileId, Span};
use glaux_frontend::tree::{GlobalId, Item, ItemKind};
use rustc_hash::FxHashSet;

use super::fingerprint::{Fingerprints, Print};
use super::format::{Library, Manifest, Outline};
use super::{Abridger, effect};
use crate::arguments::Input;
use crate::built_in;
use crate::loader::Record;

/// A library that stands in for a `load`.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Choice {
    pub path: PathBuf,
    pub(super) library: Library,
    /// The file that was asked for, and then those that it was the first to load.
    pub(super) files: Vec<PathBuf>,
}

/// A library that this build of Glaux has made.
pub(super) struct Opened {
    path: PathBuf,
    library: Library,
    manifest: Manifest,
    pub outline: Outline,
}

fn unfit(path: &Path, reason: &str) -> String {
    format!("{} cannot be used: {reason}", path.display())
}

impl Opened {
    /// The error is a sentence.
    pub fn new(path: &Path) -> Result<Opened, String> {
        let (library, manifest) = Library::read(path)?;
        library.mismatch(&manifest).map_or(Ok(()), |reason| Err(unfit(path, &reason)))?;
        let outline = library.outline().ok_or_else(|| unfit(path, "it is damaged"))?;
        Ok(Opened { path: path.to_owned(), library, manifest, outline })
    }
}

/// Why a library cannot be used, and the place that shows it.
type Objection = (String, Option<Span>);

/// Whether an item is the same wherever its file is loaded, if nothing that it depends on has changed.
pub(super) fn is_outlined(item: &Item) -> bool {
    !matches!(item.kind, ItemKind::Say(_) | ItemKind::Namespace(_))
}

/// Chooses among the libraries that the items load, outermost first, and warns of each that cannot be used. What
/// was said about a library's source when it was built is not said again. The `prints` have to know earlier items.
pub fn choose(
    items: &[Item],
    resolver: &Resolver,
    records: &[Record],
    input: &Input,
    prints: &mut Fingerprints,
    abridger: &mut Abridger,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Choice> {
    if input.recheck || records.iter().all(|record| record.library.is_none()) {
        return Vec::new();
    }
    prints.fill(&abridger.gaps);
    if let Some(opened) = abridger.opened.as_mut().filter(|_| !abridger.gaps.is_empty()) {
        prints.prelude = std::mem::take(&mut opened.outline.prelude);
    }
    let items: Vec<(&Item, Rc<Print>)> = items.iter().map(|item| (item, prints.of(item, resolver))).collect();
    let path_of = |file: FileId| &resolver.sources.file(file).path;
    let (mut choices, mut covered) = (Vec::new(), FxHashSet::default());
    for (index, &(site, root)) in resolver.loads.iter().enumerate() {
        let record = records.iter().find(|record| record.path == *path_of(root));
        let Some(path) = record.and_then(|record| record.library.as_deref()) else { continue };
        let start = items.iter().position(|(item, _)| item.span == site);
        let Some(start) = start.filter(|_| !covered.contains(&root)) else { continue };
        let mut files = vec![root];
        for (site, file) in &resolver.loads[index + 1..] {
            files.extend(files.contains(&site.file).then_some(file));
        }
        let length =
            items[start + 1..].iter().take_while(|(item, _)| files.contains(&item.span.file)).count();
        let region = Region { resolver, prints, root, items: &items[start + 1..][..length] };
        let opened =
            abridger.opened.take_if(|opened| opened.path == path).map_or_else(|| Opened::new(path), Ok);
        match opened.map_err(|reason| (reason, None)).and_then(|opened| region.accept(opened)) {
            Ok(library) => {
                let is_new = |diagnostic: &Diagnostic| {
                    diagnostic.is_error() && (input.strict || !diagnostic.deferrable)
                };
                diagnostics.retain(|diagnostic| !files.contains(&diagnostic.span.file) || is_new(diagnostic));
                covered.extend(files.iter().copied());
                let files = files.into_iter().map(|file| path_of(file).clone()).collect();
                choices.push(Choice { path: path.to_owned(), library, files });
            }
            Err((reason, place)) => {
                let mut warning =
                    Diagnostic::warning("W0301", site, format!("loading the source, because {reason}"));
                warning.related.extend(place.map(|place| (place, "here".to_owned())));
                diagnostics.push(warning);
            }
        }
    }
    choices
}

/// The items that one `load` brings in.
struct Region<'a> {
    resolver: &'a Resolver,
    prints: &'a Fingerprints,
    root: FileId,
    items: &'a [(&'a Item, Rc<Print>)],
}

impl Region<'_> {
    fn accept(&self, Opened { path, library, manifest, outline }: Opened) -> Result<Library, Objection> {
        let checked = self.own_files(&manifest).and_then(|own| {
            self.check_meaning(&outline, &own)?;
            self.check_state(&outline, &own)
        });
        checked.map(|()| library).map_err(|(reason, place)| (unfit(&path, &reason), place))
    }

    /// By file, whether it is one of the library's sources or is built in. All of its sources must be there.
    fn own_files(&self, manifest: &Manifest) -> Result<Vec<bool>, Objection> {
        let files = self.resolver.sources.files();
        let mut own: Vec<bool> = files.iter().map(|file| built_in::contains(&file.path)).collect();
        for (index, source) in manifest.sources.iter().enumerate() {
            let mut candidates =
                if index == 0 { self.root.0 as usize..self.root.0 as usize + 1 } else { 0..files.len() };
            let found = candidates.find(|&file| !own[file] && *files[file].text == source.text);
            own[found.ok_or_else(|| (format!("{} has changed since it was built", source.name), None))?] =
                true;
        }
        Ok(own)
    }

    fn check_meaning(&self, outline: &Outline, own: &[bool]) -> Result<(), Objection> {
        let is_new = |(item, print): &&(&Item, Rc<Print>)| {
            is_outlined(item) && outline.phrases.binary_search(&print.fingerprint).is_err()
        };
        if let Some((item, _)) = self.items.iter().find(is_new) {
            let mut used = item.uses.iter().map(|&global| self.resolver.global(global));
            return Err(match used.find(|binder| !own[binder.span.file.0 as usize]) {
                Some(binder) => {
                    (format!("the program has given `{}` another meaning", binder.name), Some(binder.span))
                }
                None => {
                    let reason =
                        "the program has changed a name, a declaration or a fixity that it depends on";
                    (reason.to_owned(), Some(item.span))
                }
            });
        }
        let Fingerprints { sorts, symbols, .. } = self.prints;
        if outline
            .declared
            .iter()
            .any(|&declared| sorts.number(declared).or(symbols.number(declared)).is_none())
        {
            return Err((
                "the program has declared one of its sorts or symbols differently".to_owned(),
                None,
            ));
        }
        Ok(())
    }

    /// The globals that some phrases can reach, and that may hold a cell, a vector or a table.
    fn state_reached<'p>(&self, from: impl Iterator<Item = &'p Print>) -> Vec<GlobalId> {
        let mut pending: Vec<GlobalId> = from.flat_map(|print| &print.uses).copied().collect();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(global) = pending.pop() {
            if let Some(print) = self.prints.definer(global)
                && print.effects & effect::ALLOCATES != 0
                && seen.insert(global)
            {
                pending.extend(&print.uses);
                found.extend(
                    (!print.is_inert && !self.resolver.sources.is_prelude(print.span)).then_some(global),
                );
            }
        }
        found
    }

    /// A recorded proof may have read a cell or a table, so nothing but the library may have changed it.
    fn check_state(&self, outline: &Outline, own: &[bool]) -> Result<(), Objection> {
        let start = self.items.first().map_or(0, |(_, print)| print.ordinal);
        let is_foreign = |print: &&Rc<Print>| print.ordinal < start && !own[print.span.file.0 as usize];
        let mut mutators = self.prints.mutators.iter().filter(is_foreign).peekable();
        if mutators.peek().is_none() {
            return Ok(());
        }
        let prints = self.items.iter().map(|(_, print)| &**print);
        let read = self
            .state_reached(prints.filter(|print| outline.recorded.binary_search(&print.fingerprint).is_ok()));
        for mutator in mutators {
            if let Some(global) =
                self.state_reached([&**mutator].into_iter()).iter().find(|global| read.contains(global))
            {
                let name = &self.resolver.global(*global).name;
                return Err((
                    format!("the program may have changed what `{name}` holds"),
                    Some(mutator.span),
                ));
            }
        }
        Ok(())
    }
}
