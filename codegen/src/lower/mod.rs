//! The resolved tree to the IR, one function at a time. This file builds blocks and keeps track of locals.

mod calls;
mod closures;
mod deductions;
mod expressions;
mod patterns;

use glaux_frontend::source::Span;
use glaux_frontend::tree::{ItemKind, LocalId};
use glaux_runtime::program::{self, Constant};
use glaux_runtime::{Value, abi};
use rustc_hash::FxHashMap;

use crate::Tier;
use crate::ir::{
    self, Base, Block, BlockId, Callee, Exit, Instruction, OnFailure, Operand, Operands, Operation, Register,
    Test,
};
use crate::unit::{Body, Capture, Definition, Unit};

const UNIT: Operand = Operand::Immediate(Value::UNIT);
const NIL: Operand = Operand::Immediate(Value::NIL);
const TRUE: Operand = Operand::Immediate(Value::TRUE);
const FALSE: Operand = Operand::Immediate(Value::FALSE);

/// Where the value of a phrase goes.
#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Return,
    /// To a block with one parameter.
    Join(BlockId),
    /// To the first block if it is `true`, and to the second if it is `false`.
    Branch(BlockId, BlockId),
    /// To the first block if it is `true`, and to the second if it is anything else.
    Guard(BlockId, BlockId),
}

#[derive(Clone)]
enum Local {
    /// The value, and the function of which it is a closure if that is known.
    Value(Operand, Option<program::Function>),
    /// A cell that holds the value.
    Boxed(Operand),
    Outer(Capture),
}

struct Lowering<'u> {
    unit: &'u mut Unit,
    head: program::Function,
    tier: Tier,
    blocks: Vec<Block>,
    current: BlockId,
    registers: u32,
    locals: FxHashMap<LocalId, Local>,
    closure: Operand,
    /// Where a tail call of the function itself may jump instead.
    start: Option<BlockId>,
    handler: Option<BlockId>,
    /// The phrase being lowered, at which failures are reported.
    span: Span,
    has_while: bool,
    most_captures: usize,
}

pub fn function(unit: &mut Unit, definition: &Definition, tier: Tier) -> Result<ir::Function, String> {
    let head = definition.function.clone();
    let mut lowering = Lowering {
        unit,
        head: head.clone(),
        tier,
        blocks: Vec::new(),
        current: BlockId(0),
        registers: 0,
        locals: definition
            .captures
            .iter()
            .map(|(local, capture)| (*local, Local::Outer(capture.clone())))
            .collect(),
        closure: UNIT,
        start: None,
        handler: None,
        span: definition.span,
        has_while: false,
        most_captures: 0,
    };
    let site = lowering.on_failure().site;
    lowering.body(&definition.body);
    let Lowering { blocks, registers, has_while, most_captures, .. } = lowering;
    let limit = abi::SIZE_CLASSES[abi::SIZE_CLASSES.len() - 1] / 8 - 1;
    if most_captures > limit {
        return Err(format!("a procedure or method here uses more than {limit} local names from around it"));
    }
    Ok(ir::Function { head, site, order: ir::reachable_order(&blocks), blocks, registers, has_while })
}

impl Lowering<'_> {
    fn body(&mut self, body: &Body) {
        let entry = self.block_with(self.head.arity as usize + 1);
        let mut arguments = self.parameters(entry);
        self.closure = arguments.remove(0);
        match body {
            Body::Function(function) => {
                // Bytecode really calls itself, so that it can move to machine code.
                if self.tier == Tier::Optimized {
                    let start = self.block_with(arguments.len());
                    self.exit(Exit::Jump(start, arguments));
                    (self.current, self.start, arguments) = (start, Some(start), self.parameters(start));
                }
                function
                    .parameters
                    .iter()
                    .zip(arguments)
                    .for_each(|(&local, argument)| self.bind(local, argument));
                self.deliver(&function.body, Destination::Return);
            }
            Body::Item(item) => match &item.kind {
                ItemKind::Destructure { pattern, value, exports } => {
                    let value = self.expression(value);
                    self.destructure(pattern, value);
                    let values = exports.iter().map(|&(local, _)| self.local(local)).collect();
                    let list = self.list(values);
                    self.exit(Exit::Return(list));
                }
                ItemKind::Define { value, .. }
                | ItemKind::Evaluate(value)
                | ItemKind::Assert { value, .. }
                | ItemKind::Retract(value) => {
                    self.deliver(value, Destination::Return);
                }
                _ => self.exit(Exit::Return(UNIT)),
            },
        }
    }

    fn register(&mut self) -> Register {
        self.registers += 1;
        Register(self.registers - 1)
    }

    fn block_with(&mut self, parameters: usize) -> BlockId {
        let parameters = (0..parameters).map(|_| self.register()).collect();
        self.blocks.push(Block { parameters, instructions: Vec::new(), exit: Exit::Unreachable });
        BlockId(self.blocks.len() as u32 - 1)
    }

    fn block(&mut self) -> BlockId {
        self.block_with(0)
    }

    fn parameters(&self, block: BlockId) -> Operands {
        self.blocks[block.0 as usize].parameters.iter().map(|&register| Operand::Register(register)).collect()
    }

    /// Ends the current block. The caller says which one comes next.
    fn exit(&mut self, exit: Exit) {
        self.blocks[self.current.0 as usize].exit = exit;
    }

    fn jump(&mut self, target: BlockId) {
        self.exit(Exit::Jump(target, Operands::new()));
    }

    fn on_failure(&mut self) -> OnFailure {
        OnFailure { site: self.unit.site(self.span), handler: self.handler }
    }

    fn branch(&mut self, test: Test, operands: [Operand; 2], then: BlockId, otherwise: BlockId) {
        let on_failure = if let Test::Compare(_) = test { self.on_failure() } else { OnFailure::NEVER };
        self.exit(Exit::Branch { test, operands, then, otherwise, on_failure });
    }

    /// Goes on only if the test succeeds.
    fn require(&mut self, test: Test, operands: [Operand; 2], otherwise: BlockId) {
        let then = self.block();
        self.branch(test, operands, then, otherwise);
        self.current = then;
    }

    /// Goes on only if a value is not the given one.
    fn reject(&mut self, value: Operand, rejected: Operand, otherwise: BlockId) {
        let next = self.block();
        self.branch(Test::Identical, [value, rejected], otherwise, next);
        self.current = next;
    }

    fn emit(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        let result = self.register();
        let on_failure = if operation.may_fail() { self.on_failure() } else { OnFailure::NEVER };
        self.blocks[self.current.0 as usize].instructions.push(Instruction {
            result,
            operation,
            operands: operands.into(),
            on_failure,
        });
        Operand::Register(result)
    }

    fn base(&mut self, operation: Base, operands: &[Operand]) -> Operand {
        self.emit(Operation::Base(operation), operands)
    }

    fn primitive(&mut self, name: &str, operands: &[Operand]) -> Operand {
        self.emit(Operation::Call(Callee::Primitive(self.unit.primitive(name))), operands)
    }

    /// A block that calls a primitive which always fails on these operands.
    fn failing(&mut self, name: &str, operands: &[Operand]) -> BlockId {
        let block = self.block();
        let current = std::mem::replace(&mut self.current, block);
        self.primitive(name, operands);
        self.current = current;
        block
    }

    fn fail_saying(&mut self, message: &str) -> Operand {
        let message = self.constant(Constant::Text(message.to_owned()));
        self.primitive("%fail", &[message])
    }

    fn constant(&mut self, constant: Constant) -> Operand {
        let immediate = match &constant {
            Constant::Unit => Some(Value::UNIT),
            Constant::Char(c) => Some(Value::from(*c)),
            Constant::Integer(digits) => digits.parse().ok().and_then(Value::small),
            Constant::Connective(connective) => Some(Value::from(*connective)),
            Constant::Primitive(index) => Some(Value::primitive(*index as usize)),
            Constant::Symbol(glaux_runtime::logic::Symbol::TRUE) => Some(Value::TRUE),
            Constant::Symbol(glaux_runtime::logic::Symbol::FALSE) => Some(Value::FALSE),
            Constant::Symbol(symbol) => (self.unit.arity(glaux_frontend::signature::SymbolId(symbol.0)) > 0)
                .then(|| Value::symbol(*symbol)),
            Constant::List(elements) => elements.is_empty().then_some(Value::NIL),
            Constant::Text(text) => text.is_empty().then_some(Value::NIL),
            _ => None,
        };
        immediate.map_or_else(|| self.emit(Operation::Constant(constant), &[]), Operand::Immediate)
    }

    fn count(count: usize) -> Operand {
        Operand::Immediate(Value::from(count))
    }

    fn bind(&mut self, local: LocalId, value: Operand) {
        self.locals.insert(local, Local::Value(value, None));
    }

    /// Runs `lower` with failures reported at `span`.
    fn at<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.span, span);
        let result = lower(self);
        self.span = outer;
        result
    }

    /// Ends the current block by sending a value where it is wanted.
    fn send(&mut self, value: Operand, destination: Destination) {
        match destination {
            Destination::Return => self.exit(Exit::Return(value)),
            Destination::Join(block) => self.exit(Exit::Jump(block, Operands::from_slice(&[value]))),
            Destination::Branch(then, _) | Destination::Guard(then, _) if value == TRUE => self.jump(then),
            Destination::Guard(then, otherwise) => {
                self.branch(Test::Identical, [value, TRUE], then, otherwise)
            }
            Destination::Branch(_, otherwise) if value == FALSE => self.jump(otherwise),
            Destination::Branch(then, otherwise) => {
                self.reject(value, TRUE, then);
                let neither = self.failing("%not-a-truth", &[value]);
                self.branch(Test::Identical, [value, FALSE], otherwise, neither);
            }
        }
    }

    /// The value that `lower` sends to the destination that it is given.
    fn joined(&mut self, lower: impl FnOnce(&mut Self, Destination)) -> Operand {
        let join = self.block_with(1);
        lower(self, Destination::Join(join));
        self.current = join;
        self.parameters(join)[0]
    }

    /// Sends `true` or `false` to a destination, according to which of two blocks `lower` goes to.
    fn decide(&mut self, destination: Destination, lower: impl FnOnce(&mut Self, BlockId, BlockId)) {
        if let Destination::Branch(then, otherwise) | Destination::Guard(then, otherwise) = destination {
            return lower(self, then, otherwise);
        }
        let (then, otherwise) = (self.block(), self.block());
        lower(self, then, otherwise);
        for (block, truth) in [(then, TRUE), (otherwise, FALSE)] {
            self.current = block;
            self.send(truth, destination);
        }
    }
}
