//! The syntax tree, as written: names are text, and a parenthesised group is not yet read as infix or prefix.

use crate::Name;
use crate::signature::SortKind;
use crate::source::Span;
use crate::tree::{Filter, Form, Literal};

/// Sugar puts this before a name to mean the prelude's, whatever the program has since defined under that name.
/// No program can spell it.
pub const PRELUDE: &str = "(prelude)";

#[derive(Clone, Debug)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Sort {
    Variable(Identifier),
    Apply(Identifier, Vec<Sort>),
}

/// A name at its binder. The name of a wildcard is `_`.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub id: Identifier,
    pub sort: Option<Sort>,
    /// From `(OP arity precedence)`.
    pub operator: Option<(usize, Option<i64>)>,
}

impl From<Identifier> for Parameter {
    fn from(id: Identifier) -> Self {
        Parameter { id, sort: None, operator: None }
    }
}

#[derive(Clone, Debug)]
pub struct Phrase {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Name(Name),
    Literal(Literal),
    Variable(Option<Name>),
    Ascribe(Box<Phrase>, Box<Sort>),
    Group(Vec<Phrase>),
    /// `(OP f)`: `f` as an operand, whatever its fixity.
    Operand(Box<Phrase>),
    List(Vec<Phrase>),
    Map(Vec<(Phrase, Phrase)>),
    Function(Vec<Parameter>, Box<Phrase>),
    Form(Form, Vec<Phrase>),
    Let(Vec<(Pattern, Phrase)>, Box<Phrase>),
    LetRec(Vec<(Parameter, Phrase)>, Box<Phrase>),
    Match(Box<Phrase>, Vec<(Pattern, Phrase)>),
    Check(Vec<(Option<Phrase>, Phrase)>),
    Try(Vec<Phrase>),
    MethodCall(Box<Phrase>, Vec<Phrase>),
    Conclude(Box<Named>, Box<Phrase>),
    /// Several hypotheses are assumed as their conjunction.
    Assume(Vec<Named>, Box<Phrase>),
    SupposeAbsurd(Box<Named>, Box<Phrase>),
    GeneralizeOver(Box<Phrase>, Box<Phrase>),
    PickAny(Vec<Parameter>, Box<Phrase>),
    WithWitness {
        witness: Box<Phrase>,
        premise: Box<Phrase>,
        body: Box<Phrase>,
    },
    PickWitnesses {
        witnesses: Vec<Identifier>,
        premise: Box<Phrase>,
        instance: Option<Identifier>,
        body: Box<Phrase>,
    },
    Induction {
        inductive: bool,
        goal: Box<Phrase>,
        on: Option<Box<Phrase>>,
        clauses: Vec<(Pattern, Phrase)>,
    },
    Postulate(Box<Phrase>),
}

impl Phrase {
    pub fn is_deduction(&self) -> bool {
        match &self.kind {
            Kind::Let(_, body) | Kind::LetRec(_, body) => body.is_deduction(),
            Kind::Match(_, clauses) => clauses.first().is_some_and(|(_, body)| body.is_deduction()),
            Kind::Check(clauses) => clauses.first().is_some_and(|(_, body)| body.is_deduction()),
            Kind::Try(choices) => choices.first().is_some_and(Phrase::is_deduction),
            Kind::Name(_)
            | Kind::Literal(_)
            | Kind::Variable(_)
            | Kind::Ascribe(..)
            | Kind::Group(_)
            | Kind::Operand(_)
            | Kind::List(_)
            | Kind::Map(_)
            | Kind::Function(..)
            | Kind::Form(..) => false,
            _ => true,
        }
    }
}

impl From<Identifier> for Phrase {
    fn from(id: Identifier) -> Self {
        Phrase { kind: Kind::Name(id.name), span: id.span }
    }
}

/// `name := F`, or `F` alone.
#[derive(Clone, Debug)]
pub struct Named {
    pub name: Option<Identifier>,
    pub value: Phrase,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    Name(Parameter),
    Literal(Literal),
    Equal(Box<Phrase>),
    Named(Identifier, Box<Pattern>),
    Filter(Filter, Parameter),
    List(Vec<Pattern>),
    Cons(Box<Pattern>, Box<Pattern>),
    Split(Box<Pattern>, Box<Pattern>),
    Cell(Box<Pattern>),
    Compound(Vec<Pattern>),
    Where(Box<Pattern>, Box<Phrase>),
    Either(Vec<Pattern>),
}

impl From<Parameter> for Pattern {
    fn from(parameter: Parameter) -> Self {
        let span = parameter.id.span;
        let kind =
            if &*parameter.id.name == "_" { PatternKind::Wildcard } else { PatternKind::Name(parameter) };
        Pattern { kind, span }
    }
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// Each name with its arity.
    Domains(Vec<(Identifier, usize)>),
    Declare(Box<Declaration>),
    Datatypes(SortKind, Vec<Datatype>),
    Subsorts(Vec<Identifier>, Identifier),
    DefineSort(Identifier, Sort),
    DefineSymbol(Identifier, Phrase),
    /// Several definitions are all of functions, and mutually recursive.
    Define {
        definitions: Vec<(Parameter, Phrase)>,
        private: bool,
        memoized: bool,
    },
    Destructure {
        pattern: Pattern,
        value: Phrase,
        private: bool,
    },
    Evaluate(Phrase),
    Assert {
        sentences: Vec<Named>,
        close: bool,
    },
    Retract(Vec<Phrase>),
    ClearBase,
    Module {
        name: Identifier,
        items: Vec<Item>,
        extends: bool,
    },
    Open(Vec<Identifier>),
    Load(Phrase),
    AddPath(Phrase),
    SetPrecedence(Vec<Identifier>, Phrase),
    Associate {
        names: Vec<Identifier>,
        left: bool,
    },
    /// Each name with its new meaning. `inverted` tries the old meaning first.
    Overload {
        pairs: Vec<(Identifier, Phrase)>,
        inverted: bool,
    },
    ExpandInput(Vec<Identifier>, Phrase),
    TransformOutput(Identifier, Phrase),
    SetFlag(Identifier, String),
    /// A definition with a syntax error. Its name is kept, so that its uses raise no further errors.
    Broken(Identifier),
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub names: Vec<Identifier>,
    pub sort_parameters: Vec<Identifier>,
    pub arguments: Vec<Sort>,
    pub result: Sort,
    pub precedence: Option<i64>,
    pub left_associative: Option<bool>,
    pub overloads: Option<Identifier>,
    pub input_converters: Option<Phrase>,
}

impl Declaration {
    /// One with no sort parameters and no attributes.
    pub fn plain(names: Vec<Identifier>, arguments: Vec<Sort>, result: Sort) -> Self {
        Declaration {
            names,
            sort_parameters: Vec::new(),
            arguments,
            result,
            precedence: None,
            left_associative: None,
            overloads: None,
            input_converters: None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Datatype {
    pub name: Identifier,
    pub parameters: Vec<Identifier>,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Identifier,
    /// Each field's selector, if it has one, and its sort.
    pub fields: Vec<(Option<Identifier>, Sort)>,
}
