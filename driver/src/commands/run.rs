//! `glaux run`, and what an executable does when it is started.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use glaux_codegen::{Compiler, Strategy};
use glaux_runtime::Stack;

use crate::acceptance::accepted_if;
use crate::arguments::{Attached, Input, Optimize, Run};
use crate::artifact::{Artifact, Program};
use crate::certificates::Certificate;
use crate::execution::{Execution, Extras};
use crate::library::{Choice, Fingerprints, Linker};
use crate::loader::Records;
use crate::suppliers::{FromSource, Precompiled, Supplier};
use crate::terminal::give_up;

type Shared = Rc<RefCell<dyn Supplier>>;

fn stepped(input: &Input, records: Records, choices: Vec<Choice>, strategy: Strategy) -> Shared {
    let linker = Linker::new(Compiler::new(strategy), Fingerprints::default(), choices);
    let supplier = FromSource::stepped(input, records, linker);
    Rc::new(RefCell::new(supplier.unwrap_or_else(|message| give_up(&message))))
}

pub fn run(request: Run, stack: Stack) -> ! {
    let Run { mut input, running, limits, certify, cost, watch, optimize, emit, arguments } = request;
    if watch {
        crate::watch::each_change(&input);
    }
    let start = Instant::now();
    limits.impose(&input);
    let strategy = match optimize {
        // Only the interpreter counts.
        _ if cost => Strategy::Unoptimized,
        Optimize::Hot if emit.is_none() => Strategy::Tiered,
        Optimize::Hot | Optimize::All => Strategy::Optimized,
        Optimize::None => Strategy::Unoptimized,
    };
    if let Some(stage) = emit {
        super::build::emit(&input, stage, strategy);
    }
    // A library keeps its theorems but not their proofs.
    input.recheck |= certify.is_some() || cost;
    let mut program = accepted_if(&input, !running.deny_unproved);
    let supplier = if program.analysis.needs_stepping() {
        stepped(&input, program.records, program.choices, strategy)
    } else {
        let (steps, linker) = program.steps(strategy);
        Rc::new(RefCell::new(FromSource::whole(program.analysis, steps, linker)))
    };
    Execution { supplier, format: input.message_format, running, arguments, analysis_time: start.elapsed() }
        .finish(stack, Extras { certificate: certify.map(Certificate), cost })
}

pub fn run_attached(artifact: Artifact, arguments: &Attached, stack: Stack) -> ! {
    let supplier = match artifact.program {
        Program::Compiled(compiled) => Rc::new(RefCell::new(Precompiled::new(compiled))),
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
