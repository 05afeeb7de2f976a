//! A compiled program, as the runtime takes it: top-level steps, and machine code on demand.

use serde::{Deserialize, Serialize};

use crate::abi;
use crate::bytecode::Bytecode;
use crate::logic::{Connective, Declaration, SortText, Symbol};
use crate::replay::Manner;

/// A procedure or method, known by the slot that holds its entry point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub slot: u32,
    /// Empty if it has none.
    pub name: String,
    pub arity: u32,
    pub is_method: bool,
}

/// A value that is known when the program is compiled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Constant {
    Unit,
    Char(char),
    Text(String),
    /// Decimal digits.
    Integer(String),
    Real(f64),
    MetaId(String),
    Variable(String, SortText),
    Symbol(Symbol),
    Connective(Connective),
    /// An index into [`crate::primitives::table`].
    Primitive(u32),
    Sort(SortText),
    /// A function that captures nothing.
    Closure(Function),
    List(Vec<Constant>),
}

/// How a step gets its value.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Source {
    Constant(Constant),
    Global(u32),
    /// By calling a function with no parameters. If it is a method, its conclusion becomes a theorem.
    Call(Function),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Global {
    pub slot: u32,
    /// The name under which the transcript announces it, if it does.
    pub announced: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Action {
    Declare(Declaration),
    Evaluate(Source),
    Define(Global, Source),
    /// The value is a list, with an element for each global.
    DefineEach(Vec<Global>, Source),
    Assert {
        value: Source,
        slot: Option<u32>,
        close: bool,
    },
    Retract(Source),
    ClearBase,
    SetFlag {
        flag: String,
        value: String,
    },
    Say(String),
    /// The start of a compiled library, with its line of the transcript.
    Library(String),
    /// The prefixes that names in strings may leave out.
    Namespace(Vec<String>),
    Module {
        name: String,
        extends: bool,
        members: Vec<(String, Source)>,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub action: Action,
    /// The compiler's number for the phrase's place in the source.
    pub site: u32,
    /// A step of the prelude has no transcript, and its theorems are not counted.
    pub is_silent: bool,
    pub manner: Manner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Routine {
    /// The function with this slot.
    Function(u32),
    /// Stands in for each function of this arity that has no machine code yet, and has the runtime call it.
    Stub(u32),
    /// A C function of the context, an entry point of this arity, and the address of a closure and its arguments,
    /// which makes the call.
    Entry(u32),
}

/// What must be in the context before a piece of code runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Link {
    Constant(u32, Constant),
    Function(Function),
}

/// Position-independent machine code that keeps to [`crate::abi`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Code {
    pub bytes: Vec<u8>,
    pub links: Vec<Link>,
    /// For each call that the user's program makes of a function, the offset to which it returns and its site.
    pub calls: Vec<(u32, u32)>,
}

/// What a program numbers for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Numbering {
    Slot,
    Symbol,
    Site,
}

/// The eight bytes at `offset` in a piece of code are to hold `(number << shift) + addend`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Relocation {
    pub offset: u32,
    pub numbering: Numbering,
    pub number: u32,
    pub shift: u8,
    pub addend: u64,
}

impl Function {
    /// The first word of each of its closures.
    pub fn header(&self) -> u64 {
        u64::from(self.slot) << 32 | u64::from(abi::closure_signature(self.is_method, self.arity))
    }

    /// What it takes to call the function, from code or from the runtime.
    fn routines(&self, found: &mut Vec<Routine>) {
        found.extend([Routine::Function(self.slot), Routine::Stub(self.arity), Routine::Entry(self.arity)]);
    }
}

impl Constant {
    fn routines(&self, found: &mut Vec<Routine>) {
        match self {
            Constant::Closure(function) => function.routines(found),
            Constant::List(elements) => elements.iter().for_each(|element| element.routines(found)),
            _ => {}
        }
    }
}

impl Step {
    /// The routines that the step itself refers to.
    pub fn routines(&self) -> Vec<Routine> {
        let sources = match &self.action {
            Action::Evaluate(source)
            | Action::Define(_, source)
            | Action::DefineEach(_, source)
            | Action::Retract(source) => vec![source],
            Action::Assert { value, .. } => vec![value],
            Action::Module { members, .. } => members.iter().map(|(_, source)| source).collect(),
            _ => Vec::new(),
        };
        let mut found = Vec::new();
        for source in sources {
            match source {
                Source::Constant(constant) => constant.routines(&mut found),
                Source::Call(function) => function.routines(&mut found),
                Source::Global(_) => {}
            }
        }
        found
    }
}

impl Code {
    /// The routines that the code itself refers to.
    pub fn routines(&self) -> Vec<Routine> {
        let mut found = Vec::new();
        for link in &self.links {
            match link {
                Link::Constant(_, constant) => constant.routines(&mut found),
                Link::Function(function) => function.routines(&mut found),
            }
        }
        found
    }
}

/// How a value behaves when it is written infix.
pub enum Operator {
    Symbol(Symbol),
    Procedure { arity: usize },
    None,
}

/// Supplies each routine when it is first needed. The runtime executes what it is given.
pub trait CodeSource {
    /// The error is a sentence about the routine, such as that it is too large.
    fn code(&mut self, routine: Routine) -> Result<Code, String>;

    /// The bytecode of the function with this slot, if it is to start out interpreted.
    fn bytecode(&mut self, slot: u32) -> Option<Bytecode>;

    /// The steps of a text that the program has made, as if it stood in place of the current top-level phrase,
    /// and the first thing that is wrong with it. Even a faulty text's declarations have to be carried out.
    fn interpret(&mut self, text: &str) -> (Vec<Step>, Option<String>);
}
