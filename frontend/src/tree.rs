//! The resolved tree: every name refers to its binder, infix is grouped, and sugar is gone.

use std::rc::Rc;

use crate::Name;
use crate::signature::{Sort, SortId, SymbolId};
use crate::source::Span;

/// A top-level definition. Defining a name again makes a new global.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(pub u32);

/// An index into [`Item::locals`]. Each binder has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(pub u32);

/// An index into the built-ins that the resolver was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BuiltinId(pub u32);

#[derive(Clone, Debug)]
pub struct Binder {
    /// For a global, qualified by the modules around the definition.
    pub name: Name,
    pub span: Span,
}

/// One top-level directive or phrase.
#[derive(Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
    pub locals: Vec<Binder>,
    /// The globals that its phrases mention.
    pub uses: Vec<GlobalId>,
}

impl Item {
    /// The globals that it defines.
    pub fn defined(&self) -> Vec<GlobalId> {
        match &self.kind {
            ItemKind::Functions(functions) => functions.iter().map(|(global, _)| *global).collect(),
            ItemKind::Define { global, .. } | ItemKind::Assert { global: Some(global), .. } => vec![*global],
            ItemKind::Destructure { exports, .. } => exports.iter().map(|(_, global)| *global).collect(),
            _ => Vec::new(),
        }
    }
}

#[derive(Debug)]
pub enum ItemKind {
    Domains(Vec<SortId>),
    Symbols(Vec<SymbolId>),
    /// Mutually recursive datatypes or structures, with their constructors and selectors.
    Datatypes {
        sorts: Vec<SortId>,
        symbols: Vec<SymbolId>,
    },
    Subsorts(Vec<(SortId, SortId)>),
    /// Procedures and methods that may call one another and themselves.
    Functions(Vec<(GlobalId, Rc<Function>)>),
    /// A definition that is not recursive. A deduction's conclusion also joins the assumption base.
    Define {
        global: GlobalId,
        value: Phrase,
        announced: bool,
    },
    /// `define [a b] := F`: each export gives a global the value of one of the pattern's variables.
    Destructure {
        pattern: Pattern,
        value: Phrase,
        exports: Vec<(LocalId, GlobalId)>,
    },
    Evaluate(Phrase),
    /// The value is a sentence, or lists of them nested to any depth. `close` quantifies each universally.
    Assert {
        global: Option<GlobalId>,
        value: Phrase,
        close: bool,
    },
    Retract(Phrase),
    ClearBase,
    SetFlag {
        flag: Name,
        value: String,
    },
    /// A line of the transcript, from a directive that has no other effect at run time.
    Say(String),
    /// From here on, names in strings (of sorts, symbols and modules) may leave out these prefixes.
    /// The first is the current module's.
    Namespace(Vec<Name>),
    /// The end of a module or an extension, with the names that it added, for the procedures that look inside modules.
    Module {
        name: Name,
        extends: bool,
        members: Vec<(Name, Phrase)>,
    },
}

#[derive(Clone, Debug)]
pub struct Phrase {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Local(LocalId),
    Global(GlobalId),
    Builtin(BuiltinId),
    /// A symbol with no arguments is also a term.
    Symbol(SymbolId),
    Connective(Connective),
    Literal(Literal),
    /// `?x`, or for `_` a fresh variable.
    Variable(Option<Name>),
    /// `F:S`: the term, at that sort.
    Ascribe(Box<Phrase>, Annotation),
    /// Stands for a mistake that has been reported. Fails with this message if it is reached.
    Mistake(String),
    Apply(Box<Phrase>, Vec<Phrase>),
    List(Vec<Phrase>),
    Map(Vec<(Phrase, Phrase)>),
    Function(Rc<Function>),
    /// `&&`, `||`, `seq`, `while`, and the operations on cells and vectors.
    Form(Form, Vec<Phrase>),
    /// A procedure made by `overload` or one of its relatives.
    Adapt(Adapter, Vec<Phrase>),

    // Each of these is a deduction exactly when its bodies are.
    Let(Vec<(Pattern, Phrase)>, Box<Phrase>),
    LetRec(Vec<(LocalId, Phrase)>, Box<Phrase>),
    Match(Box<Phrase>, Vec<(Pattern, Phrase)>),
    /// The condition of an `else` clause is `None`.
    Check(Vec<(Option<Phrase>, Phrase)>),
    Try(Vec<Phrase>),

    MethodCall(Box<Phrase>, Vec<Phrase>),
    Conclude(Box<Phrase>, Box<Phrase>),
    Assume(Box<Phrase>, Box<Phrase>),
    SupposeAbsurd(Box<Phrase>, Box<Phrase>),
    GeneralizeOver(Box<Phrase>, Box<Phrase>),
    PickAny {
        variable: LocalId,
        /// What the proof calls the variable, and so what the theorem should.
        name: Name,
        sort: Option<Annotation>,
        body: Box<Phrase>,
    },
    WithWitness {
        witness: Box<Phrase>,
        premise: Box<Phrase>,
        body: Box<Phrase>,
    },
    /// `instance` names the premise's body with the witnesses put in.
    PickWitnesses {
        witnesses: Vec<(LocalId, Name)>,
        premise: Box<Phrase>,
        instance: Option<LocalId>,
        body: Box<Phrase>,
    },
    Induction(Box<Induction>),
    /// The body of a `primitive-method`: an expression whose value is taken as a theorem on trust.
    Postulate(Box<Phrase>),
}

impl Phrase {
    pub fn is_deduction(&self) -> bool {
        match &self.kind {
            Kind::Let(_, body) | Kind::LetRec(_, body) => body.is_deduction(),
            Kind::Match(_, clauses) => clauses.first().is_some_and(|(_, body)| body.is_deduction()),
            Kind::Check(clauses) => clauses.first().is_some_and(|(_, body)| body.is_deduction()),
            Kind::Try(choices) => choices.first().is_some_and(Phrase::is_deduction),
            Kind::MethodCall(..)
            | Kind::Conclude(..)
            | Kind::Assume(..)
            | Kind::SupposeAbsurd(..)
            | Kind::GeneralizeOver(..)
            | Kind::PickAny { .. }
            | Kind::WithWitness { .. }
            | Kind::PickWitnesses { .. }
            | Kind::Induction(_)
            | Kind::Postulate(_) => true,
            _ => false,
        }
    }

    /// The deduction itself, without the `let` that binds the names of its goal or its hypotheses.
    pub fn without_names(&self) -> &Phrase {
        match &self.kind {
            Kind::Let(_, body) if body.span == self.span => body,
            _ => self,
        }
    }
}

/// A procedure, or a method if its body is a deduction.
#[derive(Debug)]
pub struct Function {
    pub name: Option<Name>,
    pub parameters: Vec<LocalId>,
    pub body: Phrase,
    /// The locals of enclosing functions that the body mentions, in order of first use.
    pub captures: Vec<LocalId>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    pub fn is_quantifier(self) -> bool {
        matches!(self, Connective::Forall | Connective::Exists | Connective::ExistsUnique)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Unit,
    Char(char),
    String(Rc<str>),
    /// Decimal digits, as many as were written.
    Integer(Rc<str>),
    Real(f64),
    /// `'name`, a term of sort `Ide`.
    MetaId(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    And,
    Or,
    Seq,
    /// Condition, body.
    While,
    Cell,
    Ref,
    /// Cell, value.
    Set,
    /// Length, initial value.
    MakeVector,
    /// Vector, index.
    VectorSub,
    /// Vector, index, value.
    VectorSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Adapter {
    /// Two callables: the second is applied if the first fails.
    Overload,
    /// A callable and a list of procedures, which convert its arguments first.
    ExpandInput,
    /// A callable and a list of procedures, which convert its result.
    TransformOutput,
    /// A procedure whose results are remembered.
    Memoize,
}

#[derive(Clone, Debug)]
pub enum Annotation {
    Sort(Sort),
    /// An expression whose value is a string that spells a sort, as in `x:(sort-of t)`.
    Computed(Box<Phrase>),
}

#[derive(Clone, Debug)]
pub struct Induction {
    pub goal: Phrase,
    pub scheme: Scheme,
    /// The patterns hold only wildcards, variables, names, sorts and constructors.
    pub clauses: Vec<(Pattern, Phrase)>,
    /// For each clause, the variables of its pattern and what the proof calls them.
    pub variables: Vec<Vec<(LocalId, Name)>>,
}

impl Induction {
    /// The term after `on`.
    pub fn subject(&self) -> Option<&Phrase> {
        if let Scheme::CasesOn(subject) = &self.scheme { Some(subject) } else { None }
    }
}

#[derive(Clone, Debug)]
pub enum Scheme {
    /// `by-induction`.
    Inductive,
    /// `datatype-cases`.
    Cases,
    /// `datatype-cases F on E`.
    CasesOn(Phrase),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    Bind(LocalId),
    /// Matches what equals the phrase: `val-of`, a term variable, or a pattern variable met again.
    Equal(Box<Phrase>),
    Literal(Literal),
    Symbol(SymbolId),
    Connective(Connective),
    /// Matches a term that fits the sort and the inner pattern.
    Sorted(Box<Pattern>, Annotation),
    Named(LocalId, Box<Pattern>),
    /// `(some-list x)` and its relatives.
    Filter(Filter, Option<LocalId>),
    List(Vec<Pattern>),
    /// `(list-of head tail)`.
    Cons(Box<Pattern>, Box<Pattern>),
    /// Matches the shortest prefix for which both sides match.
    Split(Box<Pattern>, Box<Pattern>),
    Cell(Box<Pattern>),
    /// A term or sentence, by its root and each of its children. A quantified sentence has two: variable and body.
    Compound(Box<Pattern>, Vec<Pattern>),
    /// A term or sentence, by its root and the list of its children.
    Spread(Box<Pattern>, Box<Pattern>),
    /// A sentence, by its quantifier, the longest list of its leading variables that matches, and the rest.
    Prefix {
        quantifier: Box<Pattern>,
        variables: Box<Pattern>,
        body: Box<Pattern>,
    },
    Where(Box<Pattern>, Box<Phrase>),
    /// The alternatives share the locals that they have in common, and the clause uses no others.
    Either(Vec<Pattern>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Variable,
    Connective,
    Quantifier,
    Term,
    Atom,
    Sentence,
    List,
    Cell,
    Vector,
    Procedure,
    Method,
    Symbol,
    Table,
    Map,
    Substitution,
    Char,
}
