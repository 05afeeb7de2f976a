//! The routines through which machine code and the runtime call each other.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::isa::CallConv;
use glaux_runtime::abi;
use glaux_runtime::program::Code;

use super::{Backend, builder};
use crate::Tier;

impl Backend {
    pub fn stub(&mut self, arity: u32) -> Result<Code, String> {
        let (mut builder, parameters) = self.begin(CallConv::Tail, arity as usize + 1);
        let call = builder.spill(&parameters);
        let (result, failure) = (builder.call_runtime(abi::INVOKE_SLOT, &call), builder.failure());
        builder.guard(result, true, failure);
        builder.ins().return_(&[result]);
        builder.finish();
        Ok(self.finish(Tier::Baseline, Vec::new(), false)?.0)
    }

    pub fn entry(&mut self, arity: u32) -> Result<Code, String> {
        let (mut builder, parameters) = self.begin(builder::c_convention(), 3);
        let [context, code, call] = parameters[..] else { unreachable!("the routine has three parameters") };
        // Cranelift leaves the pinned register alone, but Rust expects a call to preserve it.
        let saved = builder.ins().get_pinned_reg(I64);
        builder.ins().set_pinned_reg(context);
        let operands: Vec<_> = (0..=arity as i32).map(|index| builder.load(call, index * 8)).collect();
        let result = builder.call(CallConv::Tail, code, &operands);
        builder.ins().set_pinned_reg(saved);
        builder.ins().return_(&[result]);
        builder.finish();
        Ok(self.finish(Tier::Baseline, Vec::new(), false)?.0)
    }
}
