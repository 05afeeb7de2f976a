//! Builds Cranelift IR over words. Our IR is in SSA form already, so blocks are simply laid out in order.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    self as clif, AbiParam, Block, BlockArg, InstBuilder, MemFlagsData, SigRef, Signature, StackSlot,
    StackSlotData, StackSlotKind, Type, Value,
};
use cranelift_codegen::isa::CallConv;
use glaux_runtime::abi::{self, Header};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub fn c_convention() -> CallConv {
    CallConv::triple_default(&target_lexicon::HOST)
}

/// Takes this many words and returns one.
pub fn signature(call_conv: CallConv, parameters: usize) -> Signature {
    Signature { params: vec![AbiParam::new(I64); parameters], returns: vec![AbiParam::new(I64)], call_conv }
}

pub struct Builder<'f> {
    cursor: FuncCursor<'f>,
    signatures: FxHashMap<(CallConv, usize), SigRef>,
    /// Holds the arguments of a variadic primitive.
    arguments: Option<StackSlot>,
    /// The one block that makes the function fail.
    failure: Option<Block>,
    pub is_relocatable: bool,
}

impl<'f> Builder<'f> {
    pub fn new(function: &'f mut clif::Function) -> Self {
        Builder {
            cursor: FuncCursor::new(function),
            signatures: FxHashMap::default(),
            arguments: None,
            failure: None,
            is_relocatable: false,
        }
    }

    pub fn function(&mut self) -> &mut clif::Function {
        self.cursor.func
    }

    pub fn ins(&mut self) -> impl InstBuilder<'_> {
        self.cursor.ins()
    }

    pub fn block_with(&mut self, parameters: usize) -> Block {
        let block = self.cursor.func.dfg.make_block();
        (0..parameters).for_each(|_| _ = self.cursor.func.dfg.append_block_param(block, I64));
        block
    }

    pub fn block(&mut self) -> Block {
        self.block_with(0)
    }

    pub fn parameters(&self, block: Block) -> Vec<Value> {
        self.cursor.func.dfg.block_params(block).to_vec()
    }

    /// Lays a block out next, and goes on in it.
    pub fn enter(&mut self, block: Block) {
        self.cursor.func.layout.append_block(block);
        self.cursor.goto_bottom(block);
    }

    /// As [`Builder::enter`], for a block that is rarely reached.
    pub fn enter_cold(&mut self, block: Block) {
        self.enter(block);
        self.cursor.func.layout.set_cold(block);
    }

    fn is_cold(&self) -> bool {
        self.cursor.current_block().is_some_and(|block| self.cursor.func.layout.is_cold(block))
    }

    pub fn jump(&mut self, target: Block, values: &[Value]) {
        let arguments: SmallVec<[BlockArg; 4]> = values.iter().map(|&value| value.into()).collect();
        self.ins().jump(target, &arguments);
    }

    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.ins().brif(condition, then, &[], otherwise, &[]);
    }

    /// Goes on only if the condition's truth is `wanted`.
    pub fn guard(&mut self, condition: Value, wanted: bool, otherwise: Block) {
        let (next, is_cold) = (self.block(), self.is_cold());
        if wanted {
            self.branch(condition, next, otherwise)
        } else {
            self.branch(condition, otherwise, next)
        }
        if is_cold { self.enter_cold(next) } else { self.enter(next) }
    }

    pub fn failure(&mut self) -> Block {
        let block = self.failure.unwrap_or_else(|| self.block());
        *self.failure.insert(block)
    }

    pub fn finish(mut self) {
        if let Some(block) = self.failure {
            self.enter_cold(block);
            self.trace();
            let failed = self.word(abi::FAILED);
            self.ins().return_(&[failed]);
        }
    }

    /// Notes where a failing function was called from.
    fn trace(&mut self) {
        let (unwound, last) = (self.read(Header::UNWOUND), self.word(abi::TRACE_LENGTH as u64 - 1));
        let (index, next) = (self.ins().umin(unwound, last), self.ins().iadd_imm_s(unwound, 1));
        self.write(next, Header::UNWOUND);
        let (context, offset, caller) =
            (self.context(), self.ins().ishl_imm_u(index, 3), self.ins().get_return_address(I64));
        let place = self.ins().iadd(context, offset);
        self.store(caller, place, Header::TRACE);
    }

    /// Calls a function of the program, from a site by which a failure's trace can name the call.
    pub fn call_from(&mut self, site: u32, code: Value, arguments: &[Value]) -> Value {
        self.cursor.set_srcloc(clif::SourceLoc::new(site));
        let result = self.call(CallConv::Tail, code, arguments);
        self.cursor.set_srcloc(clif::SourceLoc::default());
        result
    }

    pub fn word(&mut self, bits: u64) -> Value {
        self.ins().iconst(I64, bits as i64)
    }

    pub fn load_as(&mut self, kind: Type, address: Value, offset: i32) -> Value {
        self.ins().load(kind, MemFlagsData::trusted(), address, offset)
    }

    pub fn load(&mut self, address: Value, offset: i32) -> Value {
        self.load_as(I64, address, offset)
    }

    pub fn store(&mut self, value: Value, address: Value, offset: i32) {
        self.ins().store(MemFlagsData::trusted(), value, address, offset);
    }

    pub fn context(&mut self) -> Value {
        self.ins().get_pinned_reg(I64)
    }

    /// A word of the context.
    pub fn read(&mut self, offset: i32) -> Value {
        let context = self.context();
        self.load(context, offset)
    }

    pub fn write(&mut self, value: Value, offset: i32) {
        let context = self.context();
        self.store(value, context, offset);
    }

    /// The entry point that a closure's slot holds now.
    pub fn code_of(&mut self, closure: Value) -> Value {
        let slot = self.load_as(I32, closure, 4);
        let slot = self.ins().uextend(I64, slot);
        let (context, offset) = (self.context(), self.ins().ishl_imm_u(slot, 3));
        let address = self.ins().iadd(context, offset);
        self.load(address, Header::slot(0))
    }

    fn signature(&mut self, convention: CallConv, parameters: usize) -> SigRef {
        *self
            .signatures
            .entry((convention, parameters))
            .or_insert_with(|| self.cursor.func.import_signature(signature(convention, parameters)))
    }

    pub fn call(&mut self, convention: CallConv, code: Value, arguments: &[Value]) -> Value {
        let signature = self.signature(convention, arguments.len());
        let call = self.ins().call_indirect(signature, code, arguments);
        self.cursor.func.dfg.first_result(call)
    }

    pub fn tail_call(&mut self, code: Value, arguments: &[Value]) {
        let signature = self.signature(CallConv::Tail, arguments.len());
        self.ins().return_call_indirect(signature, code, arguments);
    }

    /// Calls the C function in a slot, with the context before its arguments.
    pub fn call_runtime(&mut self, slot: u32, arguments: &[Value]) -> Value {
        let context = self.context();
        let code = self.load(context, Header::slot(slot));
        let arguments: SmallVec<[Value; 5]> =
            [context].into_iter().chain(arguments.iter().copied()).collect();
        self.call(c_convention(), code, &arguments)
    }

    /// Stores values in the frame, and returns their address and their number.
    pub fn spill(&mut self, values: &[Value]) -> [Value; 2] {
        let create = || {
            self.cursor.func.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3))
        };
        let slot = *self.arguments.get_or_insert_with(create);
        let size = &mut self.cursor.func.sized_stack_slots[slot].size;
        *size = (*size).max(values.len() as u32 * 8);
        let address = self.ins().stack_addr(I64, slot, 0);
        (0..).zip(values).for_each(|(index, &value)| self.store(value, address, index * 8));
        [address, self.word(values.len() as u64)]
    }
}
