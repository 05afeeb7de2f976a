//! What each command does.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use glaux_codegen::{Compiler, Listing, Strategy};
use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::source::File;
use glaux_frontend::tree::{GlobalId, Item};
use glaux_runtime::program::{Code, Routine, Step};
use glaux_runtime::{Settings, Stack};

use crate::analysis::{self, Analysis};
use crate::arguments::{Attached, Command, Dialect, Input, Optimize, Running, Stage};
use crate::artifact::{Artifact, Compiled, Program};
use crate::certificates::{self, Certificate};
use crate::classes::Classifier;
use crate::execution::{Execution, Extras};
use crate::library::{self, Abridger, Choice, Fingerprints, Linker, Rule};
use crate::loader::{Files, Records};
use crate::report::{Reporter, give_up, say};
use crate::suppliers::{Precompiled, Stepped, Supplier, Whole};
use crate::{Status, exit};

/// Writes a line to the standard output, and ends quietly if nothing reads that.
fn print(line: &str) {
    match writeln!(std::io::stdout(), "{line}") {
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => exit(Status::Success),
        Err(error) => give_up(&format!("cannot write the output: {error}")),
        Ok(()) => {}
    }
}

/// A program that has no errors.
pub struct Accepted {
    pub analysis: Analysis,
    pub items: Vec<Item>,
    pub records: Records,
    pub reporter: Reporter,
    /// The compiled libraries that it uses, and the fingerprints that were taken to choose them.
    pub choices: Vec<Choice>,
    pub prints: Fingerprints,
}

/// Analyses a program and reports what is wrong with it. Returns only if it has no errors.
pub fn accepted(input: &Input) -> Accepted {
    accepted_if(input, false)
}

/// With `may_abridge`, the items of a library's recorded proofs may be stand-ins, which must not be run.
fn accepted_if(input: &Input, may_abridge: bool) -> Accepted {
    let (records, abridger) = (Records::default(), Rc::<RefCell<Abridger>>::default());
    let abridges = may_abridge && !input.recheck && !input.strict && input.dialect == Dialect::Athena;
    let files = Files::new(&input.include, records.clone()).abridged_by(abridges.then(|| abridger.clone()));
    let begun = Analysis::begin(input, files, true);
    let (mut analysis, mut items) = begun.unwrap_or_else(|message| give_up(&message));
    items.append(&mut analysis.remaining_items());
    let (mut diagnostics, mut reporter) =
        (analysis.diagnostics(), Reporter::new(analysis.resolver.sources.clone(), input.message_format));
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
    reporter.report_all(&diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        exit(Status::Refused);
    }
    Accepted { analysis, items, records, reporter, choices, prints }
}

pub fn too_large(message: &str) -> ! {
    say(&format!("Error: {message}"));
    exit(Status::Refused)
}

impl Accepted {
    fn steps(&mut self, strategy: Strategy) -> (Vec<Step>, Linker) {
        let (prints, choices) = (std::mem::take(&mut self.prints), std::mem::take(&mut self.choices));
        let mut linker = Linker::new(Compiler::new(strategy), prints, choices);
        let items = glaux_codegen::without_unused(std::mem::take(&mut self.items), &self.analysis.resolver);
        (linker.steps(items, &self.analysis.resolver).unwrap_or_else(|message| too_large(&message)), linker)
    }
}

fn stepped(input: &Input, records: Records, choices: Vec<Choice>, strategy: Strategy) -> Box<dyn Supplier> {
    let linker = Linker::new(Compiler::new(strategy), Fingerprints::default(), choices);
    Box::new(Stepped::new(input, records, linker).unwrap_or_else(|message| give_up(&message)))
}

/// Compiles every routine that the steps can come to need, and with a stage, prints the program's own.
fn compile_all(linker: &mut Linker, steps: &[Step], stage: Option<Stage>) -> BTreeMap<Routine, Code> {
    let listing = stage.map(|stage| match stage {
        Stage::Ir => Listing::Ir,
        Stage::Clif => Listing::Clif,
        Stage::Asm => Listing::Asm,
    });
    let mut pending: std::collections::VecDeque<Routine> = steps.iter().flat_map(Step::routines).collect();
    let mut routines = BTreeMap::new();
    while let Some(routine) = pending.pop_front() {
        if let std::collections::btree_map::Entry::Vacant(entry) = routines.entry(routine) {
            let stored = linker.stored_code(routine);
            let (code, text) = stored
                .map_or_else(|| linker.compiler.listing(routine, listing), |code| Ok((code, None)))
                .unwrap_or_else(|message| too_large(&message));
            text.into_iter().for_each(|text| print(&text));
            pending.extend(entry.insert(code).routines());
        }
    }
    routines
}

pub fn dispatch(command: Command, stack: Stack) -> ! {
    if let Command::Run { input, watch: true, .. } = &command {
        crate::watch::each_change(input);
    }
    let start = Instant::now();
    if let Command::Run { input, limits, .. } | Command::Check { input, limits, .. } = &command {
        limits.impose(input);
    }
    match command {
        Command::Verify { certificate, athena } => certificates::verify(&certificate, athena),
        Command::Check { input, types, classes, explain, .. } => {
            check(&input, types, classes, explain.as_deref())
        }
        Command::Run { input, optimize, emit: Some(stage), .. } => emit(
            &input,
            stage,
            if let Optimize::None = optimize { Strategy::Unoptimized } else { Strategy::Optimized },
        ),
        Command::Run { mut input, running, optimize, certify, cost, emit: None, arguments, .. } => {
            // A library keeps its theorems but not their proofs.
            input.recheck |= certify.is_some() || cost;
            let strategy = match optimize {
                // Only the interpreter counts.
                _ if cost => Strategy::Unoptimized,
                Optimize::Hot => Strategy::Tiered,
                Optimize::All => Strategy::Optimized,
                Optimize::None => Strategy::Unoptimized,
            };
            let mut program = accepted_if(&input, !running.deny_unproved);
            let supplier = if program.analysis.needs_stepping() {
                stepped(&input, program.records, program.choices, strategy)
            } else {
                let (steps, linker) = program.steps(strategy);
                Box::new(Whole {
                    steps: Some(steps),
                    linker,
                    sources: program.analysis.resolver.sources.clone(),
                })
            };
            Execution {
                supplier,
                format: input.message_format,
                running,
                arguments,
                analysis_time: start.elapsed(),
            }
            .finish(stack, Extras { certificate: certify.map(Certificate), cost })
        }
        Command::Build { input, emit: Some(stage), .. } => emit(&input, stage, Strategy::Portable),
        Command::Build { input, running, output, dep_file, lib: false, .. } => {
            build(input, running, &output.unwrap_or_default(), dep_file.as_deref())
        }
        Command::Build { input, running, output, dep_file, jobs, .. } if input.file.is_dir() => {
            library::build_folder(
                &input,
                &running,
                output.as_ref().unwrap_or(&input.file),
                dep_file.as_deref(),
                jobs,
            )
        }
        Command::Build { input, running, output, dep_file, .. } => {
            let output = output.unwrap_or_else(|| input.file.with_extension("glx"));
            library::build(&input, &running, &output, dep_file.as_deref(), stack)
        }
        Command::Repl { input, quiet, deny_unproved } => {
            crate::repl::run(input, Settings { quiet, deny_unproved, ..Settings::default() }, stack)
        }
        Command::Completions { shell } => {
            print(crate::arguments::completions(shell).trim_end());
            exit(Status::Success)
        }
        Command::Lsp(options) => crate::lsp::serve(options),
        Command::Inspect { file } => {
            library::inspect(&file)
                .unwrap_or_else(|message| give_up(&message))
                .iter()
                .for_each(|line| print(line));
            exit(Status::Success)
        }
    }
}

fn emit(input: &Input, stage: Stage, strategy: Strategy) -> ! {
    let (steps, mut linker) = accepted(input).steps(strategy);
    compile_all(&mut linker, &steps, Some(stage));
    exit(Status::Success)
}

fn build(input: Input, running: Running, path: &Path, dep_file: Option<&Path>) -> ! {
    let mut accepted = accepted(&input);
    let sources = accepted.analysis.resolver.sources.clone();
    let rule = Rule::new(path, &accepted.records.borrow());
    rule.protect_inputs(path);
    let program = if accepted.analysis.needs_stepping() {
        Program::Stepped(input, accepted.records.take(), accepted.choices)
    } else {
        let (steps, mut linker) = accepted.steps(Strategy::Portable);
        let routines = compile_all(&mut linker, &steps, None);
        let sites = linker.compiler.sites().iter().map(|span| [span.file.0, span.start, span.end]).collect();
        let file = |file: &File| {
            (file.path.to_string_lossy().into(), if file.is_prelude { "" } else { &file.text }.to_owned())
        };
        Program::Compiled(Compiled {
            steps,
            routines,
            sites,
            files: sources.files().iter().map(file).collect(),
        })
    };
    Rule::write_all(&[rule], dep_file);
    let written = Artifact { running, program }.write_executable(path);
    written.unwrap_or_else(|error| give_up(&format!("cannot write {}: {error}", path.display())));
    exit(Status::Success)
}

fn check(input: &Input, types: bool, classes: bool, explain: Option<&str>) -> ! {
    let Accepted { analysis, items, mut reporter, .. } = accepted_if(input, true);
    analysis.deferrals().for_each(|warning| reporter.report(&warning));
    let Analysis { resolver, mut checker, .. } = analysis;
    let context = analysis::context(&resolver);
    let name = |global: GlobalId| &*resolver.global(global).name;
    let own = items.iter().filter(|item| !resolver.sources.is_prelude(item.span));
    for global in own.flat_map(Item::defined).filter(|_| types) {
        print(&format!("{} : {}", name(global), checker.type_of(global, &context)));
    }
    let mut classifier = Classifier::default();
    for item in items.iter().filter(|_| classes) {
        if let Some(class) = classifier.item(item).filter(|_| !resolver.sources.is_prelude(item.span)) {
            print(&format!("{}: {}", reporter.position(item.span), class.name()));
        }
    }
    if let Some(wanted) = explain {
        let global = items.iter().flat_map(Item::defined).rfind(|&global| name(global) == wanted);
        let global = global.unwrap_or_else(|| give_up(&format!("the program does not define `{wanted}`")));
        print(&format!("{wanted} : {}", checker.type_of(global, &context)));
        for (span, reason) in checker.explain(global, &context) {
            print(&format!("  {}: {reason}", reporter.position(span)));
        }
    }
    exit(Status::Success)
}

pub fn run_attached(artifact: Artifact, arguments: &Attached, stack: Stack) -> ! {
    let supplier = match artifact.program {
        Program::Compiled(compiled) => Box::new(Precompiled::new(compiled)),
        Program::Stepped(input, records, choices) => {
            stepped(&input, Records::new(records.into()), choices, Strategy::Tiered)
        }
    };
    let running = artifact.running.with(arguments.running);
    Execution {
        supplier,
        format: arguments.message_format,
        running,
        arguments: arguments.arguments.clone(),
        analysis_time: Duration::ZERO,
    }
    .finish(stack, Extras::default())
}
