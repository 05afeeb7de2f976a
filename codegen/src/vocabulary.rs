//! The front end's notions in the runtime's terms. Each crate has its own, since the runtime knows no syntax.

use glaux_frontend::signature;
use glaux_frontend::signature::{Signature, Sort, SymbolId};
use glaux_frontend::tree::{self, Literal};
use glaux_runtime::logic::{
    Connective, Declaration, Role, SortDeclaration, SortId, SortKind, SortText, Symbol, SymbolDeclaration,
};
use glaux_runtime::primitives::Filter;
use glaux_runtime::program::Constant;

pub fn connective(connective: tree::Connective) -> Connective {
    use tree::Connective as Written;
    match connective {
        Written::Not => Connective::Not,
        Written::And => Connective::And,
        Written::Or => Connective::Or,
        Written::If => Connective::If,
        Written::Iff => Connective::Iff,
        Written::Forall => Connective::Forall,
        Written::Exists => Connective::Exists,
        Written::ExistsUnique => Connective::ExistsUnique,
    }
}

pub fn sort_text(sort: &Sort) -> SortText {
    match sort {
        Sort::Parameter(index) => SortText::Parameter(*index),
        Sort::Variable(name) => SortText::Variable(name.to_string()),
        Sort::Apply(id, arguments) => {
            SortText::Apply(SortId(id.0), arguments.iter().map(sort_text).collect())
        }
    }
}

pub fn literal(literal: &Literal) -> Constant {
    match literal {
        Literal::Unit => Constant::Unit,
        Literal::Char(c) => Constant::Char(*c),
        Literal::String(text) => Constant::Text(text.to_string()),
        Literal::Integer(digits) => Constant::Integer(digits.to_string()),
        Literal::Real(real) => Constant::Real(*real),
        Literal::MetaId(name) => Constant::MetaId(name.to_string()),
    }
}

pub fn filter(written: tree::Filter) -> Filter {
    use tree::Filter as Written;
    match written {
        Written::Variable => Filter::Variable,
        Written::Connective => Filter::Connective,
        Written::Quantifier => Filter::Quantifier,
        Written::Term => Filter::Term,
        Written::Atom => Filter::Atom,
        Written::Sentence => Filter::Sentence,
        Written::List => Filter::List,
        Written::Cell => Filter::Cell,
        Written::Vector => Filter::Vector,
        Written::Procedure => Filter::Procedure,
        Written::Method => Filter::Method,
        Written::Symbol => Filter::Symbol,
        Written::Table => Filter::Table,
        Written::Map => Filter::Map,
        Written::Substitution => Filter::Substitution,
        Written::Char => Filter::Char,
    }
}

pub fn declaration(known: &Signature, sorts: &[signature::SortId], symbols: &[SymbolId]) -> Declaration {
    let sorts = sorts.iter().map(|&id| known.sort(id)).map(|sort| SortDeclaration {
        name: sort.name.to_string(),
        arity: sort.arity,
        kind: match sort.kind {
            signature::SortKind::Domain => SortKind::Domain,
            signature::SortKind::Structure => SortKind::Structure,
            signature::SortKind::Datatype => SortKind::Datatype,
        },
    });
    let symbols = symbols.iter().map(|&id| known.symbol(id)).map(|symbol| SymbolDeclaration {
        name: symbol.name.to_string(),
        arguments: symbol.arguments.iter().map(sort_text).collect(),
        result: sort_text(&symbol.result),
        role: match symbol.role {
            signature::Role::Function => Role::Function,
            signature::Role::Constructor(sort) => Role::Constructor(SortId(sort.0)),
            signature::Role::Selector { constructor, field } => {
                Role::Selector { constructor: Symbol(constructor.0), field }
            }
        },
    });
    Declaration { sorts: sorts.collect(), symbols: symbols.collect(), subsorts: Vec::new() }
}
