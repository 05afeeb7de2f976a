//! Analyses a whole program, chooses its libraries, and ends the command if it has errors.

use std::cell::RefCell;
use std::rc::Rc;

use glaux_codegen::{Compiler, Strategy};
use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::tree::Item;
use glaux_runtime::program::Step;

use crate::analysis::Analysis;
use crate::arguments::{Dialect, Input};
use crate::library::{self, Abridger, Choice, Fingerprints, Linker};
use crate::loader::{Files, Records};
use crate::report::Reporter;
use crate::terminal::{give_up, too_large};
use crate::{Status, exit};

/// A program that has no errors.
pub struct Accepted {
    pub analysis: Analysis,
    pub items: Vec<Item>,
    pub records: Records,
    /// The compiled libraries that it uses, and the fingerprints that were taken to choose them.
    pub choices: Vec<Choice>,
    pub prints: Fingerprints,
}

/// Analyses a program and reports what is wrong with it. Returns only if it has no errors.
pub fn accepted(input: &Input) -> Accepted {
    accepted_if(input, false)
}

/// With `may_abridge`, the items of a library's recorded proofs may be stand-ins, which must not be run.
pub fn accepted_if(input: &Input, may_abridge: bool) -> Accepted {
    let (records, abridger) = (Records::default(), Rc::<RefCell<Abridger>>::default());
    let abridges = may_abridge && !input.recheck && !input.strict && input.dialect == Dialect::Athena;
    let files = Files::new(&input.include, records.clone()).abridged_by(abridges.then(|| abridger.clone()));
    let begun = Analysis::begin(input, files, true);
    let (mut analysis, mut items) = begun.unwrap_or_else(|message| give_up(&message));
    items.append(&mut analysis.remaining_items());
    let mut diagnostics = analysis.diagnostics();
    let (mut prints, mut abridger) = (Fingerprints::default(), abridger.take());
    let choices = library::choose(
        &items,
        &analysis.resolver,
        &records.borrow(),
        input,
        &mut prints,
        &mut abridger,
        &mut diagnostics,
    );
    if !abridger.is_justified(&choices) {
        return accepted(input);
    }
    abridger.restore_uses(&mut items);
    Reporter::new(analysis.resolver.sources.clone(), input.message_format).report_all(&diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        exit(Status::Refused);
    }
    Accepted { analysis, items, records, choices, prints }
}

impl Accepted {
    pub fn steps(&mut self, strategy: Strategy) -> (Vec<Step>, Linker) {
        let (prints, choices) = (std::mem::take(&mut self.prints), std::mem::take(&mut self.choices));
        let mut linker = Linker::new(Compiler::new(strategy), prints, choices);
        let items = glaux_codegen::without_unused(std::mem::take(&mut self.items), &self.analysis.resolver);
        (linker.steps(items, &self.analysis.resolver).unwrap_or_else(|message| too_large(&message)), linker)
    }
}
