//! Spares the front end the proofs of a library that a program loads before it does anything else.
//!
//! Such a library is resolved in the very state that it was built in, so its recorded proofs cannot mean anything
//! new, and need not be read to find that out. They are most of its text.

use std::cell::RefCell;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use glaux_frontend::Resolver;
use glaux_frontend::source::File;
use glaux_frontend::tree::{GlobalId, Item, ItemKind, Kind};

use super::choose::{Choice, Opened, is_outlined};
use super::fingerprint::{Fingerprints, Print, digest};
use super::format::Gap;
use crate::analysis::Analysis;
use crate::arguments::Input;
use crate::loader::{Files, Record, Records};

#[derive(Default)]
pub struct Abridger {
    /// How many phrases came before the program's first.
    start: Option<usize>,
    /// The library, which need not be read a second time.
    pub(super) opened: Option<Opened>,
    pub(super) gaps: Vec<Gap>,
    /// The file that the library stands in for, and those that have been read with gaps.
    root: Option<PathBuf>,
    abridged: Vec<PathBuf>,
}

impl Abridger {
    /// As [`glaux_frontend::Loader::gaps`].
    pub fn gaps(&mut self, file: &File, phrases: usize, records: &[Record]) -> Vec<Range<u32>> {
        if file.is_prelude {
            return Vec::new();
        }
        if phrases == *self.start.get_or_insert(phrases) + 1
            && self.gaps.is_empty()
            && let Some(path) = records
                .iter()
                .find(|record| record.path == file.path)
                .and_then(|record| record.library.as_ref())
        {
            (self.root, self.opened) = (Some(file.path.clone()), Opened::new(path).ok());
            self.gaps = self
                .opened
                .as_mut()
                .map(|opened| std::mem::take(&mut opened.outline.gaps))
                .unwrap_or_default();
        }
        if self.gaps.is_empty() {
            return Vec::new();
        }
        let text = digest(&file.text);
        let found: Vec<_> =
            self.gaps.iter().filter(|gap| gap.file == text).map(|gap| gap.text.clone()).collect();
        self.abridged.extend((!found.is_empty()).then(|| file.path.clone()));
        found
    }

    /// The prelude's theorems are proved only for a program that mentions them, which the unread proofs may do.
    pub fn restore_uses(&self, items: &mut [Item]) {
        if let Some(last) = items.last_mut().filter(|_| !self.abridged.is_empty()) {
            last.uses.extend(self.gaps.iter().flat_map(|gap| &gap.uses).map(|&global| GlobalId(global)));
        }
    }

    /// Whether all that was left out is in the library after all. If not, the program has to be read again.
    pub fn is_justified(&self, choices: &[Choice]) -> bool {
        let first = choices.first().filter(|choice| choice.files.first() == self.root.as_ref());
        self.abridged.iter().all(|file| first.is_some_and(|choice| choice.files.contains(file)))
    }
}

/// The part of an item that can be left out if it is recorded. A `conclude` stays, since it may define a name.
pub(super) fn gap(item: &Item, print: &Print, prints: &Fingerprints, resolver: &Resolver) -> Option<Gap> {
    let is_in_prelude = |&global: &u32| resolver.sources.is_prelude(resolver.globals[global as usize].span);
    let (ItemKind::Evaluate(value) | ItemKind::Define { value, .. }) = &item.kind else { return None };
    let proof = if let Kind::Conclude(_, body) = &value.without_names().kind { body } else { value };
    proof.is_deduction().then(|| Gap {
        file: prints.files.fingerprints[item.span.file.0 as usize],
        phrase: (item.span.start, print.name.is_some()),
        text: proof.span.start..proof.span.end,
        fingerprint: print.fingerprint,
        effects: print.effects,
        uses: item.uses.iter().map(|global| global.0).filter(is_in_prelude).collect(),
    })
}

/// Whether a library's source, read with these gaps, still has just these phrases. They are in ascending order.
pub(super) fn is_faithful(gaps: &[Gap], phrases: &[u64], input: &Input, records: &Records) -> bool {
    let abridger = Rc::new(RefCell::new(Abridger { gaps: gaps.to_vec(), ..Abridger::default() }));
    let files = Files::new(&input.include, records.clone()).abridged_by(Some(abridger));
    let Ok((mut analysis, mut items)) = Analysis::begin(input, files, true) else { return false };
    items.append(&mut analysis.remaining_items());
    let (mut prints, mut found) = (Fingerprints::default(), Vec::new());
    prints.fill(gaps);
    for item in &items {
        let print = prints.of(item, &analysis.resolver);
        let is_own = is_outlined(item) && !analysis.resolver.sources.is_prelude(item.span);
        found.extend(is_own.then_some(print.fingerprint));
    }
    found.sort_unstable();
    found == phrases && !analysis.diagnostics().iter().any(|diagnostic| diagnostic.is_error())
}
