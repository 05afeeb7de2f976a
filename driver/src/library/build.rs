//! `glaux build --lib` on one file: runs it, records each step, and writes the library.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use glaux_codegen::Compiler;
use glaux_frontend::diagnostic::Diagnostic;
use glaux_runtime::program::{Action, Routine, Source, Step};
use glaux_runtime::replay::{Journal, Recording, Statement};
use glaux_runtime::{Runtime, Settings, Stack};
use glaux_typeck::Context;
use rustc_hash::{FxHashMap, FxHashSet};

use super::choose::is_outlined;
use super::fingerprint::Fingerprints;
use super::format::{Embedded, Library, Listed, Listing, Manifest, Outline, reasons};
use super::link::Program;
use super::store::store;
use super::{Linker, Rule, abridge, effect};
use crate::acceptance::{Accepted, accepted};
use crate::arguments::{Dialect, Format, Input, Running};
use crate::disk::unwritable;
use crate::loader::Record;
use crate::report::Reporter;
use crate::suppliers::{FromSource, Supplier};
use crate::terminal::{give_up, too_large};
use crate::{Status, exit, failures, summaries};

/// The options that bear on whether a library builds, as they are written.
pub(super) fn options(input: &Input, running: &Running) -> Vec<String> {
    let flags = [
        (input.dialect == Dialect::Jam, "--dialect=jam"),
        (input.strict, "--strict"),
        (input.defer_type_errors, "--defer-type-errors"),
        (running.deny_unproved, "--deny-unproved"),
    ];
    flags.into_iter().filter(|&(is_set, _)| is_set).map(|(_, flag)| flag.to_owned()).collect()
}

/// The files that were read, without the folders that they were in: a library is the same wherever it is built.
pub(super) fn embedded(records: &[Record]) -> Vec<Embedded> {
    let (mut sources, mut firsts) = (Vec::<Embedded>::new(), Vec::<&Record>::new());
    for record in records {
        let index = firsts.iter().position(|first| first.identity == record.identity).unwrap_or_else(|| {
            let mut name = record.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            if sources.iter().any(|source| source.name == name) {
                name = format!("{}/{name}", sources.len());
            }
            sources.push(Embedded { name, text: record.text.clone(), loads: BTreeMap::new() });
            firsts.push(record);
            sources.len() - 1
        });
        if let Some(from) = firsts.iter().position(|first| first.path == record.from) {
            sources[from].loads.insert(record.name.clone(), index);
        }
    }
    sources
}

/// What a run of the library's steps has shown.
#[derive(Default)]
struct Findings {
    journal: Journal,
    /// By the index of the item.
    recordings: FxHashMap<usize, Recording>,
    /// What the steps without recordings need.
    roots: Vec<Routine>,
    listing: Listing,
    /// It has all of the prelude's steps, and not just those that it needs.
    is_stepped: bool,
}

impl Findings {
    fn note(
        &mut self,
        step: &Step,
        statements: Vec<Statement>,
        recording: Option<Recording>,
        program: &Program,
    ) {
        let slot = match &step.action {
            Action::Evaluate(Source::Call(function)) => Some(function.slot),
            Action::Define(global, _) => Some(global.slot),
            Action::Assert { slot, .. } => *slot,
            _ => None,
        };
        let item =
            slot.and_then(|slot| program.owner(slot)).map(|index| (index, &program.placed[index].print));
        match recording.zip(item) {
            Some((mut recording, (index, print)))
                if !step.is_silent && print.effects & effect::ESCAPES == 0 =>
            {
                recording.may_force = print.effects & effect::FORCES != 0;
                self.recordings.insert(index, recording);
            }
            _ if step.is_silent && self.is_stepped => {}
            _ => self.roots.extend(step.routines()),
        }
        for Statement { text, trust } in statements.into_iter().filter(|_| !step.is_silent) {
            let name = item.and_then(|(_, print)| print.name.as_deref()).map(String::from);
            let rests_on = trust.into_iter().flat_map(reasons).map(String::from).collect();
            let list = if trust.is_some() { &mut self.listing.theorems } else { &mut self.listing.axioms };
            list.push(Listed { name, sentence: text, rests_on });
        }
    }

    /// Runs every step, and returns only if all succeed.
    fn gather(
        &mut self,
        supplier: &Rc<RefCell<FromSource>>,
        running: &Running,
        format: Format,
        stack: Stack,
    ) {
        let settings = Settings { quiet: true, deny_unproved: running.deny_unproved, ..Settings::default() };
        let runtime = Runtime::new(stack, settings, supplier.clone(), Box::new(std::io::sink()));
        let mut runtime = runtime.unwrap_or_else(|message| give_up(&message));
        loop {
            let Some((steps, errors)) = supplier.borrow_mut().next_steps(&runtime) else { break };
            if !errors.is_empty() {
                fail(&errors, &supplier.borrow(), format);
            }
            for step in &steps {
                let outcome = runtime.record(step, &mut self.journal);
                let supplier = &mut *supplier.borrow_mut();
                let (statements, recording) = outcome.unwrap_or_else(|failure| {
                    fail(&[failures::diagnostic(failure, step.site, supplier)], supplier, format)
                });
                self.note(step, statements, recording, tracked(supplier).1);
            }
        }
        summaries::theorems(format, runtime.tally(), 0);
    }
}

fn fail(errors: &[Diagnostic], supplier: &FromSource, format: Format) -> ! {
    Reporter::new(supplier.sources().clone(), format).report_all(errors);
    exit(Status::Failed)
}

fn tracked(FromSource { linker, .. }: &mut FromSource) -> (&mut Compiler, &Program) {
    (&mut linker.compiler, linker.program.get_or_insert_default())
}

pub fn build(input: &Input, running: &Running, path: &Path, dep_file: Option<&Path>, stack: Stack) -> ! {
    let Accepted { mut analysis, items, records, mut prints, choices } = accepted(input);
    Rule::new(path, &records.borrow()).protect_inputs(path);

    let resolver = &analysis.resolver;
    let (mut findings, mut phrases, mut gaps, mut escapes) =
        (Findings::default(), Vec::new(), Vec::new(), false);
    for item in &items {
        let print = prints.of(item, resolver);
        if is_outlined(item) && !resolver.sources.is_prelude(item.span) {
            phrases.push(print.fingerprint);
            gaps.extend(abridge::gap(item, &print, &prints, resolver));
            escapes |= !print.is_inert && print.effects & effect::ESCAPES != 0;
            for global in item.defined() {
                let ty = analysis.checker.type_of(global, &Context::of(resolver));
                findings.listing.definitions.push((resolver.global(global).name.to_string(), ty));
            }
        }
    }
    let declared = [&prints.sorts.fingerprints[..], &prints.symbols.fingerprints].concat();

    findings.is_stepped = analysis.needs_stepping();
    let known = if findings.is_stepped { Fingerprints::default() } else { prints };
    let mut linker = Linker::tracking(Compiler::for_recording(), known);
    linker.adopt(choices);
    // Stored code does not report what it changes.
    linker.ignore_stored_code();
    let supplier = Rc::new(RefCell::new(if findings.is_stepped {
        FromSource::stepped(input, records.clone(), linker).unwrap_or_else(|message| give_up(&message))
    } else {
        let steps = linker.steps(glaux_codegen::without_unused(items, resolver), resolver);
        FromSource::whole(analysis, steps.unwrap_or_else(|message| too_large(&message)), linker)
    }));
    findings.gather(&supplier, running, input.message_format, stack);

    let supplier = &mut *supplier.borrow_mut();
    let (compiler, program) = tracked(supplier);
    let Findings { journal, recordings, roots, listing, is_stepped } = findings;
    let mut recorded: Vec<u64> =
        recordings.keys().map(|&index| program.placed[index].print.fingerprint).collect();
    recorded.sort_unstable();
    phrases.sort_unstable();
    // What a proof asked about in vain may be a theorem of the prelude that the program mentions.
    let certain: FxHashSet<u64> = recordings
        .iter()
        .filter(|(_, recording)| recording.absent.is_empty())
        .map(|(&index, _)| program.placed[index].print.fingerprint)
        .collect();
    gaps.retain(|gap| certain.contains(&gap.fingerprint));
    // What a library reads from outside may change its base, and then its proofs have to be there to run.
    if escapes
        || is_stepped
        || input.dialect == Dialect::Jam
        || !abridge::is_faithful(&gaps, &phrases, input, &records)
    {
        gaps.clear();
    }
    let (body, code) = store(compiler, program, roots, recordings, journal.facts)
        .unwrap_or_else(|message| too_large(&message));
    let manifest = Manifest::new(options(input, running), embedded(&records.borrow()));
    let library = Library::new(
        &manifest,
        &listing,
        &Outline { phrases, recorded, declared, gaps, prelude: program.prints.prelude.clone() },
        &body,
        code,
    );
    Rule::write_all(&[Rule::new(path, &records.borrow())], dep_file);
    library.write(path).unwrap_or_else(|error| give_up(&unwritable(path, error)));
    exit(Status::Success)
}
