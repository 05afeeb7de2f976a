//! The IR to machine code, through Cranelift. This file sets Cranelift up and runs it.

mod builder;
mod function;
mod glue;
mod inline;
mod numbers;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self as clif};
use cranelift_codegen::isa::{self, CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use glaux_runtime::program::{Code, Link, Relocation};

use crate::unit::Unit;
use crate::{Strategy, Tier, ir};
use builder::Builder;

/// A stage of compilation that can be shown as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Ir,
    Clif,
    Asm,
}

pub struct Backend {
    is_portable: bool,
    /// Those of the latest function, if code is for a library.
    pub relocations: Option<Vec<Relocation>>,
    /// By tier, each made when it is first needed.
    targets: [Option<OwnedTargetIsa>; 2],
    context: cranelift_codegen::Context,
}

fn target(tier: Tier, is_portable: bool) -> Result<OwnedTargetIsa, String> {
    let is_optimized = tier == Tier::Optimized;
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if is_optimized { "speed" } else { "none" }),
        ("regalloc_algorithm", if is_optimized { "backtracking" } else { "single_pass" }),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // The context lives in the pinned register, and tail calls need frame pointers.
        ("enable_pinned_reg", "true"),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    let builder = if is_portable {
        isa::lookup(target_lexicon::HOST).map_err(|error| error.to_string())?
    } else {
        cranelift_native::builder()?
    };
    builder.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())
}

impl Backend {
    pub fn new(strategy: Strategy) -> Self {
        Backend {
            is_portable: strategy == Strategy::Portable,
            relocations: None,
            targets: [None, None],
            context: cranelift_codegen::Context::new(),
        }
    }

    /// Starts a function of this many words, and returns a builder in its first block, with its parameters.
    fn begin(&mut self, convention: CallConv, parameters: usize) -> (Builder<'_>, Vec<clif::Value>) {
        self.context.clear();
        self.context.func.signature = builder::signature(convention, parameters);
        let mut builder = Builder::new(&mut self.context.func);
        builder.is_relocatable = self.relocations.is_some();
        let entry = builder.block_with(parameters);
        builder.enter(entry);
        let parameters = builder.parameters(entry);
        (builder, parameters)
    }

    fn finish(
        &mut self,
        tier: Tier,
        links: Vec<Link>,
        wants_assembly: bool,
    ) -> Result<(Code, Option<String>), String> {
        let target = match &mut self.targets[tier as usize] {
            Some(target) => target,
            empty => empty.insert(target(tier, self.is_portable)?),
        };
        self.context.set_disasm(wants_assembly);
        let compiled = self
            .context
            .compile(&**target, &mut ControlPlane::default())
            .map_err(|error| format!("this phrase cannot be compiled: {:?}", error.inner))?;
        let places = compiled.buffer.get_srclocs_sorted();
        let site_of = |address| {
            let place = places
                .get(places.partition_point(|place| place.end < address))
                .filter(|place| place.start < address)?;
            Some((address, place.loc.bits())).filter(|&(_, site)| site != 0 && !place.loc.is_default())
        };
        let calls = compiled.buffer.call_sites().filter_map(|call| site_of(call.ret_addr)).collect();
        let finished =
            (Code { bytes: compiled.code_buffer().to_vec(), links, calls }, compiled.vcode.clone());
        if let Some(relocations) = &mut self.relocations {
            let found = compiled.buffer.relocs().to_vec();
            let read = |found| numbers::relocation(&self.context.func, found);
            *relocations = found.iter().map(read).collect::<Result<_, _>>()?;
        }
        Ok(finished)
    }

    pub fn function(
        &mut self,
        unit: &mut Unit,
        function: &ir::Function,
        tier: Tier,
        listing: Option<Listing>,
    ) -> Result<(Code, Option<String>), String> {
        let (builder, parameters) = self.begin(CallConv::Tail, function.head.arity as usize + 1);
        let links = function::emit(builder, unit, function, &parameters, tier);
        unit.check_size()?;
        let title = || {
            format!("; {}\n", function.to_string().lines().next().unwrap_or_default().trim_end_matches(" {"))
        };
        let text = match listing {
            Some(Listing::Ir) => Some(function.to_string()),
            Some(Listing::Clif) => Some(format!("{}{}", title(), self.context.func.display())),
            Some(Listing::Asm) | None => None,
        };
        let (code, assembly) = self.finish(tier, links, listing == Some(Listing::Asm))?;
        Ok((code, text.or(assembly.map(|assembly| title() + &assembly))))
    }
}
