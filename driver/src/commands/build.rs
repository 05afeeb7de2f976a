//! `glaux build` and `--emit`, which compile the whole of a program before any of it runs.

use std::collections::BTreeMap;
use std::path::Path;

use glaux_codegen::{Listing, Strategy};
use glaux_frontend::source::File;
use glaux_runtime::Stack;
use glaux_runtime::program::{Code, Routine, Step};

use crate::acceptance::accepted;
use crate::arguments::{Build, Input, Running, Stage};
use crate::artifact::{Artifact, Compiled, Program};
use crate::disk::unwritable;
use crate::library::{self, Linker, Rule};
use crate::terminal::{give_up, print, too_large};
use crate::{Status, exit};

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

pub fn emit(input: &Input, stage: Stage, strategy: Strategy) -> ! {
    let (steps, mut linker) = accepted(input).steps(strategy);
    compile_all(&mut linker, &steps, Some(stage));
    exit(Status::Success)
}

fn executable(input: Input, running: Running, path: &Path, dep_file: Option<&Path>) -> ! {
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
    written.unwrap_or_else(|error| give_up(&unwritable(path, error)));
    exit(Status::Success)
}

pub fn build(request: Build, stack: Stack) -> ! {
    let Build { input, running, output, emit: stage, lib, dep_file, jobs } = request;
    let dep_file = dep_file.as_deref();
    if let Some(stage) = stage {
        emit(&input, stage, Strategy::Portable)
    } else if !lib {
        executable(input, running, &output.unwrap_or_default(), dep_file)
    } else if input.file.is_dir() {
        library::build_folder(&input, &running, output.as_ref().unwrap_or(&input.file), dep_file, jobs)
    } else {
        let output = output.unwrap_or_else(|| input.file.with_extension("glx"));
        library::build(&input, &running, &output, dep_file, stack)
    }
}
