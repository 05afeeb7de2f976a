//! The intermediate representation: functions in SSA form over tagged values, with the assumption base explicit.
//!
//! An instruction or test that fails goes to its handler, or with none, makes the function fail. A function that
//! fails, and a method that returns, may leave entries in the base: whoever needs it as it was takes a mark first.

mod print;
mod verify;

use glaux_runtime::Value;
use glaux_runtime::program::{self, Constant};
use smallvec::SmallVec;
pub use verify::verify;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Register(Register),
    Immediate(Value),
}

pub type Operands = SmallVec<[Operand; 3]>;

pub struct Function {
    pub head: program::Function,
    /// Where to report that the recursion is too deep.
    pub site: u32,
    /// The first is the entry. Its parameters are the closure and then the arguments.
    pub blocks: Vec<Block>,
    /// The blocks that can be reached, each after those that dominate it.
    pub order: Vec<BlockId>,
    pub registers: u32,
    pub has_while: bool,
}

pub struct Block {
    pub parameters: Vec<Register>,
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
}

/// What happens if something fails.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OnFailure {
    /// The place to report, or 0 for the last place that the user's program reached.
    pub site: u32,
    pub handler: Option<BlockId>,
}

impl OnFailure {
    /// For what cannot fail.
    pub const NEVER: OnFailure = OnFailure { site: 0, handler: None };
}

pub struct Instruction {
    pub result: Register,
    pub operation: Operation,
    pub operands: Operands,
    pub on_failure: OnFailure,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    Constant(Constant),
    Global(u32),
    /// A new closure over the operands.
    Closure(program::Function),
    /// Word `n` after the header of a closure or a cell.
    Field(u32),
    /// Sets such a word of the first operand to the second.
    SetField(u32),
    NewCell,
    Cons,
    /// Of a value that is known to be a list with a first element.
    Head,
    Tail,
    /// Of a value that is known to be a term with this argument and at most two.
    Argument(u32),
    /// Vector, index.
    Element,
    /// Vector, index, value.
    SetElement,
    Arithmetic(Arithmetic),
    Call(Callee),
    Base(Base),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Plus,
    Minus,
    Times,
    Div,
    Mod,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    Greater,
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Callee {
    /// The first operand is its closure, or its slot if it captures nothing.
    Known(program::Function),
    /// The first operand is any value.
    Unknown { is_method: bool },
    /// An index into the table of primitives.
    Primitive(u32),
}

/// The instructions on the assumption base. Those that conclude something give it as their result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    /// Its result names the present state of the base.
    Mark,
    /// Returns to a mark.
    Restore,
    /// Returns to a mark after a failure. It fails again if that was fatal.
    Recover,
    /// Returns to a mark and adds the latest conclusion, with `split` its conjuncts too.
    Lemma {
        split: bool,
    },
    /// Returns to a mark and sets the latest conclusion aside.
    Hold,
    /// Adds what has been set aside since a mark.
    Release,
    /// Whether a sentence is in the base.
    Holds,
    /// Requires the latest conclusion to be the operand.
    Conclude,
    Postulate,
    Open(Scope),
    Close(Scope),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Assume,
    SupposeAbsurd,
    PickAny,
    GeneralizeOver,
    Witness,
    Induction,
    Cases,
    CasesOn,
    Case,
}

pub enum Exit {
    Return(Operand),
    TailCall(Callee, Operands, u32),
    Jump(BlockId, Operands),
    Branch {
        test: Test,
        operands: [Operand; 2],
        then: BlockId,
        otherwise: BlockId,
        on_failure: OnFailure,
    },
    /// The block's last instruction always fails.
    Unreachable,
}

/// A test of one operand ignores the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    /// The two are the same word.
    Identical,
    IsCons,
    IsCell,
    /// It is a term or sentence whose node has this head, and if one is given, this arity.
    HasRoot {
        head: u32,
        arity: Option<u8>,
    },
    Compare(Comparison),
}

impl Arithmetic {
    pub const ALL: [Arithmetic; 5] =
        [Arithmetic::Plus, Arithmetic::Minus, Arithmetic::Times, Arithmetic::Div, Arithmetic::Mod];

    /// The primitive that does the same for any operands.
    pub fn primitive(self) -> &'static str {
        ["plus", "minus", "times", "div", "mod"][self as usize]
    }
}

impl Comparison {
    pub const ALL: [Comparison; 5] =
        [Comparison::Less, Comparison::Greater, Comparison::AtMost, Comparison::AtLeast, Comparison::Equal];

    /// The primitive that does the same for any operands.
    pub fn primitive(self) -> &'static str {
        ["less?", "greater?", "leq?", "geq?", "equal?"][self as usize]
    }
}

impl Base {
    /// The primitive that carries it out. A mark is only read from the context.
    pub fn primitive(self) -> Option<&'static str> {
        Some(match self {
            Base::Mark => return None,
            Base::Restore => "%restore",
            Base::Recover => "%recover",
            Base::Lemma { split: false } => "%lemma",
            Base::Lemma { split: true } => "%split-lemma",
            Base::Hold => "%hold",
            Base::Release => "%release",
            Base::Holds => "holds?",
            Base::Conclude => "%conclude",
            Base::Postulate => "%postulate",
            Base::Open(Scope::Assume | Scope::SupposeAbsurd) => "%assume",
            Base::Open(Scope::PickAny) => "%pick-any",
            Base::Open(Scope::GeneralizeOver) => "%generalize-over",
            Base::Open(Scope::Witness) => "%pick-witness",
            Base::Open(Scope::Induction) => "%induction",
            Base::Open(Scope::Cases) => "%cases",
            Base::Open(Scope::CasesOn) => "%cases-on",
            Base::Open(Scope::Case) => "%begin-case",
            Base::Close(Scope::Assume) => "%discharge",
            Base::Close(Scope::SupposeAbsurd) => "%refute",
            Base::Close(Scope::PickAny | Scope::GeneralizeOver) => "%generalize",
            Base::Close(Scope::Witness) => "%drop-witness",
            Base::Close(Scope::Induction | Scope::Cases | Scope::CasesOn) => "%end-induction",
            Base::Close(Scope::Case) => "%end-case",
        })
    }
}

impl Operation {
    pub fn may_fail(&self) -> bool {
        use Operation::*;
        !matches!(
            self,
            Constant(_)
                | Global(_)
                | Field(_)
                | SetField(_)
                | Head
                | Tail
                | Argument(_)
                | Base(self::Base::Mark)
        )
    }
}

impl Block {
    /// The blocks that control may pass to, handlers included.
    pub fn successors(&self) -> impl Iterator<Item = BlockId> {
        let fallible = self.instructions.iter().filter(|instruction| instruction.operation.may_fail());
        let exits = match self.exit {
            Exit::Jump(target, _) => [Some(target), None, None],
            Exit::Branch { test: Test::Compare(_), then, otherwise, on_failure, .. } => {
                [on_failure.handler, Some(otherwise), Some(then)]
            }
            Exit::Branch { then, otherwise, .. } => [Some(otherwise), Some(then), None],
            _ => [None; 3],
        };
        fallible.filter_map(|instruction| instruction.on_failure.handler).chain(exits.into_iter().flatten())
    }
}

/// The blocks that can be reached from the first, in reverse postorder.
pub fn reachable_order(blocks: &[Block]) -> Vec<BlockId> {
    let mut is_seen = vec![false; blocks.len()];
    let (mut order, mut path) = (Vec::new(), vec![(BlockId(0), blocks[0].successors())]);
    while let Some((block, successors)) = path.last_mut() {
        match successors.find(|next| !std::mem::replace(&mut is_seen[next.0 as usize], true)) {
            Some(next) => path.push((next, blocks[next.0 as usize].successors())),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
