//! Finds the conditional equations that an axiom states.

use super::datum::sort_id;
use crate::logic::{Connective, SortKind, Symbol, Term, Terms, View};

/// Where the conditions hold, the left side has the value of the right. Its free variables are universal.
pub struct Equation {
    pub symbol: Symbol,
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Term>,
}

pub fn equations(terms: &Terms, axiom: Term) -> Vec<Equation> {
    let mut found = Vec::new();
    collect(terms, axiom, &mut Vec::new(), &mut found);
    found
}

fn collect(terms: &Terms, sentence: Term, conditions: &mut Vec<Term>, found: &mut Vec<Equation>) {
    let candidates = match (terms.view(sentence), terms.stored_arguments(sentence)) {
        (View::Connective(Connective::Forall), &[variable, body]) => {
            let binder = terms.as_variable(variable).map(|variable| variable.name);
            let is_shadowing =
                |&condition| binder.and_then(|name| terms.free_sort(condition, name)).is_some();
            if !conditions.iter().any(is_shadowing) {
                collect(terms, body, conditions, found);
            }
            return;
        }
        (View::Connective(Connective::And), conjuncts) => {
            return conjuncts.iter().for_each(|&conjunct| collect(terms, conjunct, conditions, found));
        }
        (View::Connective(Connective::If), &[condition, consequent]) => {
            conditions.push(condition);
            collect(terms, consequent, conditions, found);
            conditions.pop();
            return;
        }
        (View::Connective(Connective::Iff), &[left, right]) => [Some((left, right)), Some((right, left))],
        (View::Symbol(Symbol::EQUALS), &[left, right]) => [Some((left, right)), None],
        (View::Connective(Connective::Not), &[atom]) if terms.sides(atom).is_none() => {
            [Some((atom, Term::FALSE)), None]
        }
        _ => [Some((sentence, Term::TRUE)), None],
    };
    found.extend(candidates.into_iter().flatten().find_map(|(left, right)| {
        Some(Equation { symbol: defined_by(terms, left)?, left, right, conditions: conditions.clone() })
    }));
}

/// The symbol that an equation with this left side defines. Equality is open to definition on structures alone.
fn defined_by(terms: &Terms, left: Term) -> Option<Symbol> {
    let View::Symbol(symbol) = terms.view(left) else { return None };
    let arguments = terms.stored_arguments(left);
    let is_definable = match symbol {
        Symbol::EQUALS => sort_id(terms, terms.sort(arguments[0]))
            .is_some_and(|id| terms.sorts.constructor(id).kind == SortKind::Structure),
        _ => symbol != Symbol::ITE && !symbol.is_numeric() && !terms.is_constructor(symbol),
    };
    (is_definable && arguments.iter().all(|&argument| is_pattern(terms, argument))).then_some(symbol)
}

/// Whether a term applies nothing but constructors to its variables.
pub fn is_pattern(terms: &Terms, term: Term) -> bool {
    let arguments = terms.stored_arguments(term);
    match terms.view(term) {
        View::Connective(_) => false,
        View::Symbol(Symbol::MINUS) if arguments.len() < 2 => terms.free_variables(term).is_empty(),
        View::Symbol(symbol) if !arguments.is_empty() => {
            terms.is_constructor(symbol) && arguments.iter().all(|&argument| is_pattern(terms, argument))
        }
        _ => true,
    }
}
