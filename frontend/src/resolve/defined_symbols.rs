//! `define-symbol`, which declares a symbol and asserts its definition. That has one of three forms:
//!
//! ```text
//! (forall x ... (iff (f x ...) p))              a predicate
//! (forall x ... y (iff (= (f x ...) y) p))      a function
//! (forall y (iff (= c y) p))                    a constant
//! ```

use super::Resolver;
use super::fixity::Shape;
use super::scope::Meaning;
use crate::ast::{self, Identifier};
use crate::diagnostic::Diagnostic;
use crate::signature::{Role, Sort, SymbolId};
use crate::source::Span;
use crate::tree::{Connective, ItemKind, Kind, Phrase};

/// An occurrence of the new symbol.
struct Head {
    arity: usize,
    /// Whether it is a side of an equation, and so not a predicate.
    is_equated: bool,
}

fn is_name(phrase: &ast::Phrase, name: &str) -> bool {
    matches!(&phrase.kind, ast::Kind::Name(other) if **other == *name)
}

/// Adds the occurrences of a name in a sentence that is, or is not, a side of an equation.
fn heads(sentence: &ast::Phrase, name: &str, is_equated: bool, found: &mut Vec<Head>) {
    let ast::Kind::Group(parts) = &sentence.kind else { return };
    // How the group nests depends on the arity that is being looked for, but these all bind more loosely.
    for clause in parts.split(|part| [".", "<==>", "iff"].iter().any(|name| is_name(part, name))) {
        let is_equation = clause.iter().any(|part| is_name(part, "="));
        let is_prefix_equation = clause.first().is_some_and(|part| is_name(part, "="));
        for side in clause.split(|part| is_name(part, "=")) {
            for part in side {
                let arity = if is_prefix_equation { 0 } else { side.len() - 1 };
                match is_name(part, name) {
                    true => found.push(Head { arity, is_equated: is_equated || is_equation }),
                    false => heads(part, name, is_equation, found),
                }
            }
        }
    }
}

/// Every application of a symbol in a sentence.
fn applications<'a>(sentence: &'a Phrase, found: &mut Vec<(SymbolId, &'a [Phrase])>) {
    let Kind::Apply(head, operands) = &sentence.kind else { return };
    if let Kind::Symbol(symbol) = head.kind {
        found.push((symbol, operands));
    }
    operands.iter().for_each(|operand| applications(operand, found));
}

fn is_same_variable(a: &Phrase, b: &Phrase) -> bool {
    match (&a.kind, &b.kind) {
        (Kind::Ascribe(a, _), _) => is_same_variable(a, b),
        (_, Kind::Ascribe(b, _)) => is_same_variable(a, b),
        (Kind::Variable(Some(a)), Kind::Variable(Some(b))) => a == b,
        (Kind::Global(a), Kind::Global(b)) => a == b,
        _ => false,
    }
}

/// The operands of a phrase that is this symbol, or an application of it.
fn operands_of(symbol: SymbolId, phrase: &Phrase) -> Option<&[Phrase]> {
    let (head, operands) = match &phrase.kind {
        Kind::Apply(head, operands) => (&**head, &operands[..]),
        _ => (phrase, &[][..]),
    };
    matches!(head.kind, Kind::Symbol(root) if root == symbol).then_some(operands)
}

/// Whether a sentence has one of the three forms, with distinct variables on the left. `variables` are those that
/// are quantified around it.
fn defines<'a>(
    symbol: SymbolId,
    is_equated: bool,
    sentence: &'a Phrase,
    variables: &mut Vec<&'a Phrase>,
) -> bool {
    let Kind::Apply(head, operands) = &sentence.kind else { return false };
    let left = match (&head.kind, &operands[..]) {
        (Kind::Connective(Connective::Forall), [bound @ .., body]) => {
            variables.extend(bound);
            return defines(symbol, is_equated, body, variables);
        }
        (Kind::Connective(Connective::Iff), [left, _]) => left,
        _ => return false,
    };
    let (inputs, output) = match (operands_of(symbol, left), &left.kind) {
        (Some(inputs), _) => (inputs, None),
        (None, Kind::Apply(_, sides)) if is_equated && let [a, b] = &sides[..] => {
            match (operands_of(symbol, a), operands_of(symbol, b)) {
                (Some(inputs), _) => (inputs, Some(b)),
                (_, Some(inputs)) => (inputs, Some(a)),
                _ => return false,
            }
        }
        _ => return false,
    };
    inputs.iter().chain(output).all(|operand| {
        let place = variables.iter().position(|variable| is_same_variable(variable, operand));
        place.map(|place| variables.swap_remove(place)).is_some()
    })
}

fn malformed(span: Span, message: &str) -> Diagnostic {
    Diagnostic::error("E0106", span, message).help(
        "write `(forall x ... (iff (f x ...) p))` or `(forall x ... y (iff (= (f x ...) y) p))`, \
         or use `declare` and `assert`",
    )
}

impl Resolver {
    pub(super) fn define_symbol(&mut self, id: &Identifier, definition: &ast::Phrase, span: Span) {
        let mut found = Vec::new();
        heads(definition, &id.name, false, &mut found);
        let [Head { arity, is_equated }] = found[..] else {
            self.diagnostics.push(malformed(span, "the definition of a symbol must mention it exactly once"));
            return self.scopes.define(id.name.clone(), Meaning::Broken, false);
        };
        if self.is_redeclared(id, false) {
            return;
        }
        // The definition cannot be read without the symbol, so that starts with the most general signature.
        let arguments = (0..arity as u32).map(Sort::Parameter).collect();
        let result = if is_equated { Sort::Parameter(arity as u32) } else { Sort::BOOLEAN };
        let symbol = self.new_symbol(id, arity + usize::from(is_equated), arguments, result, Role::Function);
        self.emit(ItemKind::Symbols(vec![symbol]), span);
        let known = self.diagnostics.len();
        let mut value = self.phrase(definition);
        if self.diagnostics.len() == known && !defines(symbol, is_equated, &value, &mut Vec::new()) {
            let message = "this does not have the form of a definition";
            self.diagnostics.push(malformed(definition.span, message));
            value.kind = Kind::Mistake(message.to_owned());
        }
        self.narrow_signature(symbol, &value);
        if is_equated {
            let check = Phrase {
                kind: self.name(&format!("{}checked-description", ast::PRELUDE).into(), span),
                span,
            };
            value = Phrase { kind: Kind::Apply(Box::new(check), vec![value]), span };
        }
        let name = Identifier { name: format!("{}-definition", id.name).into(), span: id.span };
        let global = self.define_global(&name, Shape::Data(None), false);
        self.emit(ItemKind::Define { global, value, announced: true }, span);
        let value = self.mention(Meaning::Global(global), span);
        self.emit(ItemKind::Assert { global: None, value, close: false }, span);
    }

    /// Gives each place of the symbol the sort that the definition plainly gives the variable there. Any other place
    /// takes every sort, and the definition settles it only at those that it is about.
    fn narrow_signature(&mut self, symbol: SymbolId, definition: &Phrase) {
        let mut all = Vec::new();
        applications(definition, &mut all);
        let inputs = all.iter().find(|(root, _)| *root == symbol).map_or(&[][..], |(_, inputs)| inputs);
        let output = all.iter().find_map(|(_, sides)| match sides {
            [left, right] if operands_of(symbol, left).is_some() => Some(right),
            [left, right] if operands_of(symbol, right).is_some() => Some(left),
            _ => None,
        });
        let sorts: Vec<Option<Sort>> =
            inputs.iter().chain(output).map(|variable| self.plain_use(variable, &all)).collect();
        let info = &mut self.signature.symbols[symbol.0 as usize];
        let places = info.arguments.iter_mut().chain([&mut info.result]);
        info.sort_parameters = 0;
        let open = places.filter(|place| matches!(place, Sort::Parameter(_)));
        for (place, sort) in open.zip(sorts.into_iter().chain(std::iter::repeat(None))) {
            *place = sort.unwrap_or_else(|| {
                info.sort_parameters += 1;
                Sort::Parameter(info.sort_parameters - 1)
            });
        }
        self.fixities.set(&Meaning::Symbol(symbol), Shape::symbol(symbol, info));
    }

    /// The one sort that a variable's annotations, or else the symbols applied to it, agree on.
    fn plain_use(&self, variable: &Phrase, all: &[(SymbolId, &[Phrase])]) -> Option<Sort> {
        let (mut stated, mut wanted) = (Vec::new(), Vec::new());
        for &(root, operands) in all {
            for (operand, sort) in operands.iter().zip(&self.signature.symbol(root).arguments) {
                if is_same_variable(operand, variable) {
                    if let Shape::Data(Some(own)) = self.shape(operand) {
                        stated.push(own);
                    }
                    wanted.extend(sort.is_ground().then(|| sort.clone()));
                }
            }
        }
        let sorts = if stated.is_empty() { wanted } else { stated };
        sorts.first().filter(|&first| first.is_ground() && sorts.iter().all(|sort| sort == first)).cloned()
    }
}
