//! The handle of a term, and the node that it names.
//!
//! Invariants of every node: it is well sorted; each name that is free in it has one sort; and it caches its
//! sort, its free variables and its flags, so that building a term never walks its arguments.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::names::Name;
use super::signature::Symbol;
use super::sorts::Sort;
use super::variables::{Variable, VariableSet};

/// A term or a sentence. An odd handle is a 63-bit integer; any other is the byte offset of a node, plus 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Term(pub(super) u64);

impl Term {
    pub const TAG: u64 = 2;
    pub const TRUE: Term = Term::at(1);
    pub const FALSE: Term = Term::at(2);
    /// Fills the unused arguments of a node.
    pub(super) const ABSENT: Term = Term(0);
    /// The least small integer. Its negation is not small, so it counts as a numeral itself.
    pub(super) const LEAST: Term = Term(1 << 63 | 1);

    pub(super) const fn at(index: usize) -> Term {
        Term((index * size_of::<Node>()) as u64 | Term::TAG)
    }

    /// The term with these bits, which the store checks on every use.
    #[inline]
    pub fn from_bits(bits: u64) -> Option<Term> {
        (bits & 1 == 1 || bits & 7 == Term::TAG).then_some(Term(bits))
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn small(integer: i64) -> Option<Term> {
        integer.checked_mul(2).map(|doubled| Term(doubled as u64 | 1))
    }

    #[inline]
    pub fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 1).then_some(self.0 as i64 >> 1)
    }

    /// The index of its node. Every small integer shares node 0, a leaf of sort `Int`.
    #[inline]
    pub(super) fn index(self) -> usize {
        if self.0 & 1 == 1 { 0 } else { self.0 as usize / size_of::<Node>() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Connective {
    Not,
    And,
    Or,
    If,
    Iff,
    Forall,
    Exists,
    ExistsUnique,
}

impl Connective {
    pub const ALL: [Connective; 8] = {
        use Connective::*;
        [Not, And, Or, If, Iff, Forall, Exists, ExistsUnique]
    };

    pub fn is_quantifier(self) -> bool {
        self as u32 >= Connective::Forall as u32
    }

    pub fn name(self) -> &'static str {
        ["not", "and", "or", "if", "iff", "forall", "exists", "exists-unique"][self as usize]
    }
}

/// What a node is: one of the connectives, in their order, one of these leaves, or a symbol.
pub(super) mod head {
    pub const VARIABLE: u32 = 8;
    pub const SMALL: u32 = 9;
    pub const BIG: u32 = 10;
    pub const REAL: u32 = 11;
    pub const META_ID: u32 = 12;
    /// A de Bruijn index. It occurs only in the nameless form of a sentence.
    pub const BOUND: u32 = 13;
    pub const COLLECTED: u32 = 14;
    pub const FIRST_SYMBOL: u32 = 16;
}

/// What a node, or any node below it, has.
pub(super) mod flag {
    pub const POLYMORPHIC: u8 = 1;
    pub const QUANTIFIED: u8 = 2;
    pub const NAMELESS: u8 = 4;
}

/// Compiled patterns read `head`, `arity` and `arguments` directly.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Node {
    pub(super) head: u32,
    pub(super) sort: Sort,
    pub(super) variables: VariableSet,
    pub(super) flags: u8,
    /// 0, 1, 2, or [`Node::WIDE`].
    pub(super) arity: u8,
    /// A hash of the structure that ignores all sorts and the names of variables.
    pub(super) shape: u16,
    /// The first holds the payload of a leaf, or the index of a wide node's arguments.
    pub(super) arguments: [Term; 2],
}

impl Node {
    pub const HEAD_OFFSET: i32 = std::mem::offset_of!(Node, head) as i32;
    pub const ARITY_OFFSET: i32 = std::mem::offset_of!(Node, arity) as i32;
    pub const ARGUMENTS_OFFSET: i32 = std::mem::offset_of!(Node, arguments) as i32;
    /// The `arity` of a node with more than two arguments.
    pub const WIDE: u8 = 3;

    pub fn head_of_symbol(symbol: Symbol) -> u32 {
        symbol.0 + head::FIRST_SYMBOL
    }

    pub fn head_of_connective(connective: Connective) -> u32 {
        connective as u32
    }

    pub(super) const fn blank(head: u32, sort: Sort) -> Node {
        Node {
            head,
            sort,
            variables: VariableSet::EMPTY,
            flags: 0,
            arity: 0,
            shape: 0,
            arguments: [Term::ABSENT; 2],
        }
    }

    pub(super) fn payload(&self) -> u64 {
        self.arguments[0].0
    }
}

pub type Arguments = SmallVec<[Term; 4]>;

/// The root of a term. The arguments of a quantifier are its variable and its body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View {
    Variable(Variable),
    /// Not negative: a negative number is `-` applied to a numeral.
    Integer,
    Real(f64),
    MetaId(Name),
    Symbol(Symbol),
    Connective(Connective),
}
