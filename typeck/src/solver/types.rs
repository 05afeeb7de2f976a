//! Types, and the certainties that each reference to one carries.

use super::Var;
use glaux_frontend::signature::SortId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// Holds only because Hindley-Milner gives one type to all branches, elements or clauses.
    Guess,
    /// Known of a value only from how it is used.
    Assumed,
    /// Holds on some paths through the program.
    Likely,
    Sure,
}

impl Certainty {
    /// How far a demand on a value that is known with this certainty is a demand on the value's source.
    pub(super) fn passes(self) -> Certainty {
        if self == Certainty::Assumed { Certainty::Sure } else { self }
    }
}

/// The place that made a variable what it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin(pub(super) u32);

impl Origin {
    pub(super) const NONE: Origin = Origin(0);
}

/// A reference to a type. Its certainties bound those of every part of the type.
#[derive(Clone, Copy, Debug)]
pub struct Ty {
    pub(super) node: u32,
    pub origin: Origin,
    /// How certain it is that a value of this type has this form.
    pub fact: Certainty,
    /// How certain it is that a value of another form fails where this type is wanted.
    pub need: Certainty,
}

impl Ty {
    // In the order in which `Solver::new` builds them.
    pub const DYN: Ty = Ty::of(0);
    /// The type of a phrase whose error has been reported. It fits everywhere.
    pub const MISTAKE: Ty = Ty::of(1);
    pub const UNIT: Ty = Ty::of(2);
    pub const CHAR: Ty = Ty::of(3);
    pub const SUB: Ty = Ty::of(4);
    pub const SYMBOL: Ty = Ty::of(5);
    pub const STEPS: Ty = Ty::of(6);
    pub const NUMBER_SORT: Ty = Ty::of(7);
    pub const NUMBER: Ty = Ty::of(8);
    pub const SENTENCE: Ty = Ty::of(10);
    pub const INTEGER: Ty = Ty::of(12);
    pub const REAL: Ty = Ty::of(14);
    pub const IDE: Ty = Ty::of(16);
    pub const STRING: Ty = Ty::of(17);
    pub const SENTENCES: Ty = Ty::of(18);
    pub const ANY_TERM: Ty = Ty::of(19);
    pub const ANY_LIST: Ty = Ty::of(20);
    pub const ANY_CELL: Ty = Ty::of(21);
    pub const ANY_VECTOR: Ty = Ty::of(22);

    pub(super) const fn of(node: u32) -> Ty {
        Ty { node, origin: Origin::NONE, fact: Certainty::Sure, need: Certainty::Sure }
    }

    /// Whether both refer to the very same node.
    pub fn is(self, other: Ty) -> bool {
        self.node == other.node
    }

    /// This type with a fact no stronger than `limit`.
    pub fn known(self, limit: Certainty) -> Ty {
        Ty { fact: self.fact.min(limit), ..self }
    }

    /// This type with a need no stronger than `limit`.
    pub fn needed(self, limit: Certainty) -> Ty {
        Ty { need: self.need.min(limit), ..self }
    }

    pub fn guessed(self) -> Ty {
        self.known(Certainty::Guess).needed(Certainty::Guess)
    }

    /// This type, as reached by way of `outer`.
    pub(super) fn through(self, outer: Ty) -> Ty {
        let origin = if outer.origin == Origin::NONE { self.origin } else { outer.origin };
        Ty { origin, ..self.known(outer.fact).needed(outer.need) }
    }
}

/// How a procedure or method takes its arguments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Calling {
    pub method: bool,
    /// How many of the last parameters may be left out.
    pub optional: u8,
    /// The last parameter stands for any number of arguments.
    pub variadic: bool,
    /// Like a connective, it also takes one list of all its arguments.
    pub spreads: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Unit,
    Char,
    Sub,
    /// Any function symbol, connective or quantifier: callable, or a term if it has no arguments.
    Symbol,
    /// The argument of `chain`.
    Steps,
    Term,
    List,
    /// A list whose length is known. It fits a `List` if its elements do.
    Tuple,
    Cell,
    Vector,
    Map,
    Table,
    /// The parts are the parameters and then the result.
    Function(Calling),
    /// The parts are the meanings, in the order in which they are tried.
    Overloaded,
    Sort(SortId),
    /// The sort of a number that may be an `Int` or a `Real`.
    NumberSort,
    /// A variable of a signature, while the definition is checked against it.
    Rigid(u32),
}

impl Head {
    pub(super) fn is_mutable(self) -> bool {
        matches!(self, Head::Cell | Head::Vector | Head::Table)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Node {
    Var(Var),
    /// A quantified variable of a scheme. It is `empty` if no value ever has its type.
    Generic {
        index: u32,
        empty: bool,
    },
    /// An index into the reasons.
    Dyn(u32),
    /// A `Dyn` in the result of a signature. Each use of the name makes it anew, to record the place.
    Declared,
    Apply(Head),
}

/// Why a type is `Dyn`.
#[derive(Clone, Copy, Debug)]
pub enum Reason {
    /// A built-in type or a signature says so, with no place to point at.
    Given,
    Mistake,
    /// The name at this place is declared to yield it.
    Declared,
    /// Values of both types arrive at one place.
    Join(Ty, Ty),
    /// A value of the first type is also used at the second.
    Uses(Ty, Ty),
    Infinite,
    Other(&'static str),
}
