//! Resolves what stands between a pair of parentheses, as infix if it can be read so and otherwise as prefix.

use super::Resolver;
use super::fixity::{Fixity, Shape};
use super::infix::{self, Element, Tree};
use super::scope::Meaning;
use crate::ast;
use crate::diagnostic::Diagnostic;
use crate::signature::{Sort, SortId, SymbolId};
use crate::source::Span;
use crate::tree::{Annotation, Connective, GlobalId, Kind, Literal, Phrase};

impl Resolver {
    /// How a resolved phrase behaves in infix.
    pub(super) fn shape(&self, phrase: &Phrase) -> Shape {
        let of_sort = |id| Shape::Data(Some(Sort::constant(id)));
        match &phrase.kind {
            Kind::Local(local) => self.locals.shape(*local).clone(),
            Kind::Literal(Literal::Integer(_)) => of_sort(SortId::INT),
            Kind::Literal(Literal::Real(_)) => of_sort(SortId::REAL),
            Kind::Literal(Literal::MetaId(_)) => of_sort(SortId::IDE),
            Kind::Ascribe(_, Annotation::Sort(sort)) => Shape::Data(Some(sort.clone())),
            Kind::Literal(_) | Kind::Variable(_) | Kind::Ascribe(..) | Kind::List(_) => Shape::Data(None),
            Kind::Function(function) if !function.body.is_deduction() => {
                Shape::procedure(function.parameters.len())
            }
            Kind::Apply(head, _) => match head.kind {
                Kind::Symbol(symbol) if symbol.is_arithmetic() => of_sort(SortId::INT),
                Kind::Symbol(symbol) => Shape::Data(Some(self.signature.symbol(symbol).result.clone())),
                Kind::Connective(_) => of_sort(SortId::BOOLEAN),
                _ => Shape::Unknown,
            },
            other => Meaning::of(other).map_or(Shape::Unknown, |meaning| self.fixities.shape(&meaning)),
        }
    }

    pub(super) fn group(&mut self, written: &[ast::Phrase], span: Span) -> Kind {
        let mut elements = Vec::with_capacity(written.len());
        let mut parts = Vec::with_capacity(written.len());
        for phrase in written {
            let is_dot = matches!(&phrase.kind, ast::Kind::Name(name) if &**name == ".");
            let part = (!is_dot).then(|| self.phrase(phrase));
            elements.push(match (&part, &phrase.kind) {
                (None, _) => Element::Dot,
                (_, ast::Kind::Operand(_)) => Element::Value(Shape::Unknown),
                (Some(part), _) => Element::Value(self.shape(part)),
            });
            parts.push(part);
        }
        if let [Some(only @ Phrase { kind: Kind::Apply(head, _), .. })] = &parts[..]
            && (matches!(head.kind, Kind::Symbol(_) | Kind::Connective(_))
                || head.span.start > only.span.start + 1)
        {
            // Parentheses around a term are redundant, not a call with no arguments.
            return parts.remove(0).expect("matched above").kind;
        }
        if self.ambiguous.is_some()
            && self.flags.infix_parsing
            && let Some(global) = self.possible_operator(&mut elements, &parts)
        {
            let name = self.global(global).name.clone();
            self.ambiguous.iter_mut().for_each(|ambiguous| ambiguous.push((span, name.clone())));
            return Kind::Mistake("this phrase is deferred".to_owned());
        }
        match self.reading(elements, &parts) {
            Some(tree) => self.build(tree, &mut parts).kind,
            None if parts.iter().flatten().any(|part| matches!(part.kind, Kind::Mistake(_))) => {
                Kind::Mistake("this phrase has an undefined name".to_owned())
            }
            None => {
                let message = "these operators and operands do not form a phrase";
                let help = "check that each operator has all its operands, \
                            and that a dot follows a quantifier's variables";
                self.diagnostics.push(Diagnostic::error("E0107", span, message).help(help).deferrable());
                Kind::Mistake(message.to_owned())
            }
        }
    }

    /// A global of unknown value which, if it were an operator, would give the group an infix reading.
    fn possible_operator(&self, elements: &mut [Element], parts: &[Option<Phrase>]) -> Option<GlobalId> {
        let count = elements.len();
        (0..count).filter(|_| (3..64).contains(&count)).find_map(|index| {
            let (Element::Value(Shape::Unknown), Kind::Global(global)) =
                (&elements[index], &parts[index].as_ref()?.kind)
            else {
                return None;
            };
            // At the head of a group, an operator that takes all the rest changes nothing.
            let is_possible =
                [1, 2].into_iter().filter(|&arity| index > 0 || arity + 1 < count).any(|arity| {
                    elements[index] = Element::Value(Shape::procedure(arity));
                    infix::group(elements, Some(&self.signature)).is_some()
                });
            elements[index] = Element::Value(Shape::Unknown);
            is_possible.then_some(*global)
        })
    }

    fn reading(&self, mut elements: Vec<Element>, parts: &[Option<Phrase>]) -> Option<Tree> {
        let count = parts.len();
        let prefix = || Tree::Apply(0, (1..count).map(Tree::Leaf).collect());
        let has_dot = parts.iter().any(Option::is_none);
        if count < 3 || !self.flags.infix_parsing {
            return (!has_dot).then(prefix);
        }
        let infix = |elements: &[Element]| {
            infix::group(elements, Some(&self.signature)).or_else(|| infix::group(elements, None))
        };
        let is_operator =
            |element: &Element| !matches!(element, Element::Value(Shape::Data(_) | Shape::Unknown));
        let has_operator = elements[1..].iter().any(is_operator);
        if has_operator && let Some(tree) = infix(&elements) {
            return Some(tree);
        }
        if !has_dot && !matches!(elements[0], Element::Value(Shape::Data(_))) {
            return Some(prefix());
        }
        // The first element cannot be applied, so look for operators among the names whose values are not known.
        for index in 0..count {
            let guess = match (&elements[index], parts[index].as_ref().map(|part| &part.kind)) {
                (Element::Value(Shape::Unknown), Some(Kind::Local(local))) => self.locals.guess(*local),
                _ => None,
            };
            let follows_operand =
                index > 0 && index + 1 < count && !is_operator(&elements[index - 1]) && !has_dot;
            let between = (follows_operand && matches!(elements[index], Element::Value(Shape::Unknown)))
                .then(|| Fixity::procedure(2));
            if let Some(fixity) = guess.or(between) {
                elements[index] = Element::Value(Shape::Operator(fixity));
            }
        }
        infix(&elements).or_else(|| (!has_dot && !has_operator).then(prefix))
    }

    fn build(&mut self, tree: Tree, parts: &mut [Option<Phrase>]) -> Phrase {
        let (Tree::Leaf(index) | Tree::Apply(index, _)) = tree;
        let head = parts[index].take().expect("a reading uses each element once, and no dot");
        let Tree::Apply(_, operands) = tree else { return head };
        let operands: Vec<Phrase> = operands.into_iter().map(|operand| self.build(operand, parts)).collect();
        let first = operands.first().map_or(head.span, |first| first.span.min(head.span));
        let span = first.to(operands.last().map_or(head.span, |last| last.span));
        Phrase { kind: self.application(head, operands), span }
    }

    fn application(&mut self, mut head: Phrase, mut operands: Vec<Phrase>) -> Kind {
        match (&head.kind, &mut operands[..]) {
            // `(c ==> s | t)` is a conditional term when `s` and `t` are not sentences.
            (Kind::Connective(Connective::If), [_, Phrase { kind: Kind::Apply(or, branches), .. }])
                if matches!(or.kind, Kind::Connective(Connective::Or))
                    && branches.len() == 2
                    && branches.iter().any(|branch| self.is_known_non_sentence(branch)) =>
            {
                let branches = std::mem::take(branches);
                operands.splice(1.., branches);
                head.kind = Kind::Symbol(SymbolId::ITE);
            }
            (Kind::Builtin(id), [operator]) if self.builtins[id.0 as usize].name == "get-precedence" => {
                if let Shape::Operator(fixity) = self.shape(operator) {
                    return Kind::Literal(Literal::Integer(fixity.precedence.max(0).to_string().into()));
                }
            }
            (Kind::Builtin(id), [Phrase { kind: Kind::Literal(Literal::String(name)), .. }])
                if self.builtins[id.0 as usize].name == "string->symbol" =>
            {
                if let Some(symbol) = self.scopes.symbol(name) {
                    return Kind::Symbol(symbol);
                }
            }
            _ => {}
        }
        Kind::Apply(Box::new(head), operands)
    }

    fn is_known_non_sentence(&self, phrase: &Phrase) -> bool {
        match (&phrase.kind, self.shape(phrase)) {
            (Kind::Apply(head, operands), _) if matches!(head.kind, Kind::Symbol(SymbolId::ITE)) => {
                operands.iter().skip(1).any(|branch| self.is_known_non_sentence(branch))
            }
            (_, shape) => matches!(shape, Shape::Data(Some(Sort::Apply(sort, _))) if sort != SortId::BOOLEAN),
        }
    }
}
