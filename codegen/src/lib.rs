//! Resolved Athena to an IR with explicit assumption-base instructions, and from there, by Cranelift, to machine code.
//!
//! [`Compiler::steps`] turns a program's items into steps for the runtime, without compiling any function.
//! Each function is lowered and compiled only when its code is asked for.

mod bytecode;
mod emit;
mod ir;
mod libraries;
mod lower;
mod steps;
mod unit;
mod vocabulary;

use glaux_frontend::source::Span;
use glaux_frontend::tree::GlobalId;
use glaux_runtime::bytecode::Bytecode;
use glaux_runtime::program::{Code, Routine};

use emit::Backend;
pub use emit::Listing;
pub use steps::without_unused;
use unit::{GlobalPlace, Unit};

/// How often a function is interpreted before compiling it is likely to pay.
const HOT: u32 = 1000;

/// How many values a function may have and still be optimized, which takes more than linear time.
const HUGE: u32 = 10_000;

/// How much work goes into compiling a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    /// Quick to translate: nearly everything is a call of a primitive.
    Baseline,
    Optimized,
}

/// Which tier each function gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Bytecode first, and optimized machine code when hot.
    Tiered,
    /// Bytecode only.
    Unoptimized,
    /// Machine code at once, for this machine.
    Optimized,
    /// Machine code at once, for any machine of this architecture.
    Portable,
}

pub struct Compiler {
    unit: Unit,
    backend: Backend,
    strategy: Strategy,
}

impl Compiler {
    pub fn new(strategy: Strategy) -> Self {
        Compiler { unit: Unit::new(), backend: Backend::new(strategy), strategy }
    }

    /// The slot of a global that a step has defined, unless it is a known function.
    pub fn slot_of(&self, global: GlobalId) -> Option<u32> {
        if let Some(GlobalPlace::Slot(slot)) = self.unit.globals.get(global.0 as usize)? {
            Some(*slot)
        } else {
            None
        }
    }

    /// The places in the source that steps and failures refer to by number. Number 0 is no place.
    pub fn sites(&self) -> &[Span] {
        &self.unit.sites
    }

    /// The bytecode of a function, unless it is to be machine code from the start.
    pub fn bytecode(&mut self, slot: u32) -> Option<Bytecode> {
        let patience = match self.strategy {
            Strategy::Tiered => HOT,
            Strategy::Unoptimized => u32::MAX,
            Strategy::Optimized | Strategy::Portable => return None,
        };
        let definition = self.unit.definition(slot).ok()?;
        let function = lower::function(&mut self.unit, &definition, Tier::Baseline).ok()?;
        debug_assert_eq!(ir::verify(&function), Ok(()));
        // A running loop cannot move to machine code, so it starts there.
        let code = (!function.has_while || patience == u32::MAX)
            .then(|| bytecode::assemble(&mut self.unit, &function, patience));
        code.filter(|_| self.unit.check_size().is_ok())
    }

    /// The machine code of a routine.
    pub fn code(&mut self, routine: Routine) -> Result<Code, String> {
        self.compile(routine, None).map(|(code, _)| code)
    }

    /// The code of a routine, and if it is a function outside the prelude, its text at the given stage.
    pub fn listing(
        &mut self,
        routine: Routine,
        listing: Option<Listing>,
    ) -> Result<(Code, Option<String>), String> {
        let is_wanted = matches!(routine, Routine::Function(slot) if !self.unit.is_in_prelude(slot));
        self.compile(routine, listing.filter(|_| is_wanted))
    }

    fn compile(
        &mut self,
        routine: Routine,
        listing: Option<Listing>,
    ) -> Result<(Code, Option<String>), String> {
        let slot = match routine {
            Routine::Function(slot) => slot,
            Routine::Stub(arity) => return Ok((self.backend.stub(arity)?, None)),
            Routine::Entry(arity) => return Ok((self.backend.entry(arity)?, None)),
        };
        let (function, tier) = self.lower(slot)?;
        if cfg!(debug_assertions) || listing.is_some() {
            ir::verify(&function)
                .map_err(|fault| format!("the compiler made faulty code: {fault}\n{function}"))?;
        }
        self.backend.function(&mut self.unit, &function, tier, listing)
    }

    /// A function's IR, and the tier that it is for. Only lowering shows that a top-level phrase has a loop, or that
    /// a function is huge, so those are lowered again.
    fn lower(&mut self, slot: u32) -> Result<(ir::Function, Tier), String> {
        let definition = self.unit.definition(slot)?;
        let mut at =
            |tier| lower::function(&mut self.unit, &definition, tier).map(|function| (function, tier));
        if self.strategy == Strategy::Unoptimized {
            return at(Tier::Baseline);
        }
        let baseline = definition.runs_once().then(|| at(Tier::Baseline)).transpose()?;
        if let Some(baseline) = baseline.filter(|(function, _)| !function.has_while) {
            return Ok(baseline);
        }
        let optimized = at(Tier::Optimized)?;
        if optimized.0.registers > HUGE { at(Tier::Baseline) } else { Ok(optimized) }
    }
}
