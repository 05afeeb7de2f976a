//! The IR to the runtime's bytecode: the same operations, laid out in a line.

use glaux_runtime::bytecode::{self as target, Bytecode};
use glaux_runtime::program::Link;
use glaux_runtime::{Value, abi};

use crate::ir::{self, Callee, Exit, OnFailure, Operand, Operation, Test};
use crate::unit::Unit;

struct Assembler<'u> {
    unit: &'u mut Unit,
    code: Bytecode,
}

/// `function` must have been lowered for the baseline tier, which leaves arithmetic and comparisons to primitives.
pub fn assemble(unit: &mut Unit, function: &ir::Function, patience: u32) -> Bytecode {
    let registers = vec![Value::UNIT; function.registers as usize];
    let code =
        Bytecode { instructions: Vec::new(), operands: Vec::new(), registers, links: Vec::new(), patience };
    let mut assembler = Assembler { unit, code };
    let mut starts = vec![0; function.blocks.len()];
    for (position, &id) in function.order.iter().enumerate() {
        let block = &function.blocks[id.0 as usize];
        starts[id.0 as usize] = assembler.code.instructions.len() as u32;
        block.instructions.iter().for_each(|instruction| assembler.instruction(instruction));
        assembler.exit(&block.exit, function, function.order.get(position + 1).copied());
    }
    // Until now, jumps and handlers have named blocks.
    use target::Operation::{HasRoot, Identical, IsCell, IsCons, Jump};
    for instruction in &mut assembler.code.instructions {
        instruction.handler = instruction.handler.map(|block| starts[block as usize]);
        if matches!(instruction.operation, Jump | Identical | IsCons | IsCell | HasRoot { .. }) {
            instruction.target = starts[instruction.target as usize];
        }
    }
    assembler.code
}

impl Assembler<'_> {
    fn push(
        &mut self,
        operation: target::Operation,
        target: u32,
        operands: &[Operand],
        on_failure: OnFailure,
    ) {
        let Bytecode { instructions, operands: all, registers, .. } = &mut self.code;
        let start = all.len() as u32;
        all.extend(operands.iter().map(|operand| match *operand {
            Operand::Register(register) => register.0,
            Operand::Immediate(value) => {
                registers.push(value);
                registers.len() as u32 - 1
            }
        }));
        let (site, handler) = (on_failure.site, on_failure.handler.map(|block| block.0));
        instructions.push(target::Instruction {
            operation,
            target,
            operands: start..all.len() as u32,
            site,
            handler,
        });
    }

    fn callee(&mut self, callee: &Callee) -> target::Callee {
        match callee {
            Callee::Known(function) => {
                self.code.links.push(Link::Function(function.clone()));
                target::Callee::Known
            }
            Callee::Unknown { is_method } => target::Callee::Unknown { is_method: *is_method },
            Callee::Primitive(index) => target::Callee::Primitive(*index),
        }
    }

    fn instruction(&mut self, instruction: &ir::Instruction) {
        use target::Operation as To;
        let primitive = |unit: &Unit, name| To::Call(target::Callee::Primitive(unit.primitive(name)));
        let operation = match &instruction.operation {
            Operation::Constant(constant) => {
                To::Slot(self.unit.constant_slot(&mut self.code.links, constant))
            }
            Operation::Global(slot) => To::Slot(*slot),
            Operation::Closure(function) => {
                self.code.links.push(Link::Function(function.clone()));
                To::Object(function.header())
            }
            Operation::Field(index) => To::Field(*index),
            Operation::SetField(index) => To::SetField(*index),
            Operation::NewCell => To::Object(abi::kind::CELL.into()),
            Operation::Cons => primitive(self.unit, "add"),
            Operation::Head => To::Head,
            Operation::Tail => To::Tail,
            Operation::Argument(index) => To::Argument(*index),
            Operation::Element => To::Element,
            Operation::SetElement => To::SetElement,
            Operation::Arithmetic(operator) => primitive(self.unit, operator.primitive()),
            Operation::Call(callee) => To::Call(self.callee(callee)),
            Operation::Base(operation) => {
                operation.primitive().map_or(To::Mark, |name| primitive(self.unit, name))
            }
        };
        self.push(operation, instruction.result.0, &instruction.operands, instruction.on_failure);
    }

    fn exit(&mut self, exit: &Exit, function: &ir::Function, next: Option<ir::BlockId>) {
        use target::Operation as To;
        let (block, values): (_, &[Operand]) = match exit {
            Exit::Return(value) => return self.push(To::Return, 0, &[*value], OnFailure::NEVER),
            Exit::Unreachable => return,
            Exit::TailCall(callee, operands, site) => {
                let operation = To::TailCall(self.callee(callee));
                return self.push(operation, 0, operands, OnFailure { site: *site, handler: None });
            }
            Exit::Jump(block, operands) => (*block, operands),
            Exit::Branch { test, operands, then, otherwise, .. } => {
                let operation = match *test {
                    Test::Identical => To::Identical,
                    Test::IsCons => To::IsCons,
                    Test::IsCell => To::IsCell,
                    Test::HasRoot { head, arity } => To::HasRoot { head, arity },
                    Test::Compare(_) => unreachable!("only the optimizing tier branches on a comparison"),
                };
                self.push(operation, otherwise.0, operands, OnFailure::NEVER);
                (*then, &[])
            }
        };
        if Some(block) != next || !values.is_empty() {
            let parameters = function.blocks[block.0 as usize]
                .parameters
                .iter()
                .map(|&register| Operand::Register(register));
            self.push(
                To::Jump,
                block.0,
                &parameters.chain(values.iter().copied()).collect::<ir::Operands>(),
                OnFailure::NEVER,
            );
        }
    }
}
