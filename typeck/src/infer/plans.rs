//! What the clauses of a `match` demand of its subject. A pattern is a demand only as far as no other clause would
//! take the value.

use glaux_frontend::signature::{Signature, Sort, SortId, SymbolId};
use glaux_frontend::tree::{Annotation, Filter, Literal, Pattern, PatternKind, Phrase};

use crate::solver::Certainty::{self, Guess, Sure};
use crate::solver::Head;

/// The values that a pattern can match, roughly.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// With the head of its sort, if that is known.
    Term(Option<SortId>),
    /// With its length, if that is known.
    List(Option<usize>),
    Form(Head),
    Mixed,
}

impl Shape {
    pub fn of(pattern: &Pattern, signature: &Signature) -> Shape {
        let result = |id: SymbolId| match signature.symbol(id).result {
            Sort::Apply(sort, _) => Shape::Term(Some(sort)),
            _ => Shape::Term(None),
        };
        let sentence = Shape::Term(Some(SortId::BOOLEAN));
        match &pattern.kind {
            PatternKind::Wildcard
            | PatternKind::Bind(_)
            | PatternKind::Equal(_)
            | PatternKind::Connective(_) => Shape::Mixed,
            PatternKind::Literal(Literal::Unit) => Shape::Form(Head::Unit),
            PatternKind::Literal(Literal::Char(_)) | PatternKind::Filter(Filter::Char, _) => {
                Shape::Form(Head::Char)
            }
            PatternKind::Literal(Literal::Integer(_) | Literal::Real(_)) => Shape::Term(Some(SortId::REAL)),
            PatternKind::Literal(Literal::MetaId(_)) => Shape::Term(Some(SortId::IDE)),
            PatternKind::Symbol(id) if signature.symbol(*id).arguments.is_empty() => result(*id),
            PatternKind::Sorted(_, Annotation::Sort(Sort::Apply(sort, arguments)))
                if arguments.is_empty() =>
            {
                Shape::Term(Some(*sort))
            }
            PatternKind::Sorted(..) | PatternKind::Filter(Filter::Term | Filter::Variable, _) => {
                Shape::Term(None)
            }
            PatternKind::Prefix { .. } | PatternKind::Filter(Filter::Atom | Filter::Sentence, _) => sentence,
            PatternKind::Named(_, inner) | PatternKind::Where(inner, _) => Shape::of(inner, signature),
            PatternKind::List(elements) => Shape::List(Some(elements.len())),
            PatternKind::Literal(Literal::String(_))
            | PatternKind::Filter(Filter::List, _)
            | PatternKind::Cons(..)
            | PatternKind::Split(..) => Shape::List(None),
            PatternKind::Cell(_) | PatternKind::Filter(Filter::Cell, _) => Shape::Form(Head::Cell),
            PatternKind::Compound(root, _) | PatternKind::Spread(root, _) => match Root::of(root) {
                Root::Symbol(id) => result(id),
                Root::Connective | Root::Quantifier => sentence,
                Root::Unknown => Shape::Term(None),
            },
            PatternKind::Either(alternatives) => Shape::of_all(alternatives.iter(), signature),
            PatternKind::Symbol(_) | PatternKind::Filter(..) => Shape::Mixed,
        }
    }

    fn of_all<'p>(patterns: impl Iterator<Item = &'p Pattern>, signature: &Signature) -> Shape {
        let merge = |one, other| match (one, other) {
            _ if one == other => one,
            (Shape::Term(_), Shape::Term(_)) => Shape::Term(None),
            (Shape::List(_), Shape::List(_)) => Shape::List(None),
            _ => Shape::Mixed,
        };
        patterns.map(|pattern| Shape::of(pattern, signature)).reduce(merge).unwrap_or(Shape::Mixed)
    }
}

/// What the root of a compound pattern matches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Root {
    Symbol(SymbolId),
    Connective,
    Quantifier,
    Unknown,
}

impl Root {
    pub fn of(pattern: &Pattern) -> Root {
        match &pattern.kind {
            PatternKind::Symbol(id) => Root::Symbol(*id),
            PatternKind::Connective(connective) if connective.is_quantifier() => Root::Quantifier,
            PatternKind::Filter(Filter::Quantifier, _) => Root::Quantifier,
            PatternKind::Connective(_) | PatternKind::Filter(Filter::Connective, _) => Root::Connective,
            PatternKind::Named(_, inner) | PatternKind::Where(inner, _) => Root::of(inner),
            PatternKind::Either(alternatives) => {
                let agree = |one, other| if one == other { one } else { Root::Unknown };
                alternatives.iter().map(Root::of).reduce(agree).unwrap_or(Root::Unknown)
            }
            _ => Root::Unknown,
        }
    }
}

/// What the clauses of a `match`, taken together, demand of its subject.
#[derive(Clone, Copy)]
pub struct Plan {
    /// How surely the subject must have the outer form of each pattern.
    pub outer: Certainty,
    /// How surely its parts must have the forms of the inner patterns.
    pub inner: Certainty,
    /// A pattern such as `[a b]` suggests a pair, unless another clause has a list of another length.
    pub suggests_tuple: bool,
    /// There is one clause, or one for the empty list and one for the rest, for which a traversal is typed.
    pub has_main_clause: bool,
    pub is_traversal: bool,
    /// Every pattern is for terms, but not for those of one sort.
    pub takes_only_terms: bool,
    /// The clauses tell apart values of different types.
    pub discriminates: bool,
}

fn is_empty_list(pattern: &Pattern) -> bool {
    matches!(&pattern.kind, PatternKind::List(elements) if elements.is_empty())
}

impl Plan {
    pub const SOLE: Plan = Plan {
        outer: Sure,
        inner: Sure,
        suggests_tuple: true,
        has_main_clause: true,
        is_traversal: false,
        takes_only_terms: false,
        discriminates: false,
    };

    /// For a pattern that is free to fail.
    pub const OPEN: Plan = Plan { outer: Guess, inner: Guess, has_main_clause: false, ..Plan::SOLE };

    pub fn of(clauses: &[(Pattern, Phrase)], signature: &Signature) -> Plan {
        let patterns = clauses.iter().map(|(pattern, _)| pattern);
        if clauses.len() == 1 {
            return Plan::SOLE;
        }
        let lengths = patterns.clone().map(|pattern| Shape::of(pattern, signature));
        let mut lengths = lengths.filter(|shape| matches!(shape, Shape::List(_)));
        let suggests_tuple = lengths.next().is_none_or(|first| lengths.all(|other| other == first));
        let open = Plan { suggests_tuple, discriminates: true, ..Plan::OPEN };
        match Shape::of_all(patterns.clone(), signature) {
            Shape::List(_) if clauses.len() == 2 && patterns.clone().any(is_empty_list) => {
                Plan { suggests_tuple: false, is_traversal: true, ..Plan::SOLE }
            }
            Shape::Term(None) => Plan { takes_only_terms: true, ..open },
            Shape::Mixed => open,
            Shape::List(_) => Plan { outer: Sure, ..open },
            _ => Plan { outer: Sure, discriminates: false, ..open },
        }
    }

    /// Whether the clause with this pattern is taken whenever the `match` has work to do.
    pub fn is_certain(&self, pattern: &Pattern) -> bool {
        self.has_main_clause && !(self.is_traversal && is_empty_list(pattern))
    }

    pub fn for_parts(self) -> Plan {
        Plan { outer: self.inner, suggests_tuple: true, ..self }
    }
}
