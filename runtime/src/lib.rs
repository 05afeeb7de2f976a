//! What a compiled Athena program runs on: the logic kernel, and the values, heap and primitives around it.
//!
//! Nothing here knows Athena's surface syntax. A program arrives as [`program::Step`]s, and as machine code that
//! reaches the runtime only through the context that [`abi`] describes.

pub mod abi;
mod adapters;
mod apply;
mod assertions;
pub mod bytecode;
mod chain;
mod collector;
mod confinement;
mod constants;
mod cost;
mod declarations;
mod equality;
mod evaluate;
mod failure;
mod fault;
mod heap;
mod interpreter;
mod link;
pub mod logic;
mod matching;
mod memory;
mod namespace;
mod native;
mod objects;
mod picked;
pub mod primitives;
mod print;
pub mod program;
mod provers;
pub mod replay;
mod sat;
mod search;
mod steps;
mod transcript;
mod value;

use std::cell::RefCell;
use std::io::{BufWriter, Write};
use std::rc::Rc;

pub use confinement::Confinement;
pub use failure::Failure;
pub use link::Compilation;
pub use native::{Stack, on_large_stack};
pub use search::Assumption;
pub use steps::Tally;
pub use value::Value;

use abi::Context;
use fault::Fault;
use logic::Kernel;

/// How a run behaves.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Write only what the program prints, and no transcript.
    pub quiet: bool,
    /// Make `force` fail.
    pub deny_unproved: bool,
    /// Hand each piece of output over at once, as a terminal needs.
    pub flush_eagerly: bool,
}

/// The state of one run of a program.
pub struct Runtime {
    context: Rc<Context>,
    kernel: Kernel,
    heap: heap::Heap,
    objects: objects::Objects,
    collector: collector::Collector,
    linker: link::Linker,
    /// The frames of the functions that are being interpreted.
    registers: Vec<Value>,
    namespace: namespace::Namespace,
    definitions: evaluate::Definitions,
    /// Why the code that has just returned [`abi::FAILED`] failed.
    fault: Fault,
    settings: Settings,
    confinement: Confinement,
    tally: Tally,
    /// The computational cost so far, if it is wanted.
    computation: Option<u64>,
    replay: replay::Replay,
    /// What the program was given on the command line.
    pub arguments: Vec<String>,
    random: Option<Box<rand_mt::Mt>>,
    picked: picked::Picked,
    output: BufWriter<Box<dyn Write>>,
}

impl Runtime {
    /// The error says what the system would not provide.
    pub fn new(
        stack: Stack,
        settings: Settings,
        code: Rc<RefCell<dyn program::CodeSource>>,
        output: Box<dyn Write>,
    ) -> Result<Self, String> {
        let context = Rc::new(Context::new(stack.limit())?);
        Ok(Runtime {
            heap: heap::Heap::new(context.clone())?,
            linker: link::Linker::new(&context, code)?,
            context,
            kernel: Kernel::default(),
            registers: Vec::new(),
            objects: objects::Objects::default(),
            collector: collector::Collector::new(stack),
            namespace: namespace::Namespace::default(),
            definitions: evaluate::Definitions::default(),
            fault: Fault::new("", []),
            settings,
            confinement: Confinement::default(),
            tally: Tally::default(),
            computation: None,
            replay: replay::Replay::default(),
            arguments: Vec::new(),
            random: None,
            picked: picked::Picked::default(),
            output: BufWriter::with_capacity(1 << 16, output),
        })
    }
}
