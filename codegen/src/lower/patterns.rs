//! Lowers patterns to tests and branches.
//!
//! Matching goes on in the current block and jumps to a given block on a mismatch. A pattern that can match in
//! several ways, such as `split`, returns the block that tries the next way, and what follows it fails to that.

use glaux_frontend::signature::SymbolId;
use glaux_frontend::tree::{Kind, Literal, LocalId, Pattern, PatternKind, Phrase};
use glaux_runtime::Value;
use glaux_runtime::logic::{Connective, Node, Symbol};
use glaux_runtime::primitives::Filter;
use glaux_runtime::program::Constant;

use super::{Destination, Lowering, NIL, TRUE, UNIT};
use crate::ir::{BlockId, Exit, Operand, Operands, Operation, Test};
use crate::vocabulary::{connective, filter, literal};

/// The locals that a pattern binds, however it matches.
fn bound_by(pattern: &Pattern) -> Vec<LocalId> {
    let all = |parts: &[&Pattern]| parts.iter().flat_map(|part| bound_by(part)).collect::<Vec<_>>();
    match &pattern.kind {
        PatternKind::Bind(local) | PatternKind::Filter(_, Some(local)) => vec![*local],
        PatternKind::Named(local, inner) => [vec![*local], bound_by(inner)].concat(),
        PatternKind::Sorted(inner, _) | PatternKind::Cell(inner) | PatternKind::Where(inner, _) => {
            bound_by(inner)
        }
        PatternKind::Cons(a, b) | PatternKind::Split(a, b) | PatternKind::Spread(a, b) => all(&[a, b]),
        PatternKind::Prefix { quantifier, variables, body } => all(&[quantifier, variables, body]),
        PatternKind::List(parts) => parts.iter().flat_map(bound_by).collect(),
        PatternKind::Compound(root, parts) => [&**root].into_iter().chain(parts).flat_map(bound_by).collect(),
        PatternKind::Either(alternatives) => {
            let common = |common: Vec<LocalId>, next: Vec<LocalId>| {
                common.into_iter().filter(|local| next.contains(local)).collect()
            };
            alternatives.iter().map(bound_by).reduce(common).unwrap_or_default()
        }
        _ => Vec::new(),
    }
}

impl Lowering<'_> {
    /// Matches a value that has to match.
    pub(super) fn destructure(&mut self, pattern: &Pattern, value: Operand) {
        match pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(local) => self.bind(local, value),
            _ => {
                let mismatch = self.at(pattern.span, |this| this.failing("%no-match", &[value]));
                self.pattern(pattern, value, mismatch);
            }
        }
    }

    pub(super) fn clauses(
        &mut self,
        discriminant: &Phrase,
        clauses: &[(Pattern, Phrase)],
        destination: Destination,
    ) {
        // `match [a b] {[p q] => ...}` matches the elements without making the list.
        let is_fixed = |elements: &[Phrase]| {
            clauses.iter().all(|(pattern, _)| match &pattern.kind {
                PatternKind::List(parts) => parts.len() == elements.len(),
                other => matches!(other, PatternKind::Wildcard),
            })
        };
        let (values, is_spread) = match &discriminant.kind {
            Kind::List(elements) if is_fixed(elements) => (self.expressions(elements), true),
            _ if clauses.first().is_some_and(|(_, body)| body.is_deduction()) => {
                (Operands::from_slice(&[self.lemma(discriminant, false)]), false)
            }
            _ => (Operands::from_slice(&[self.expression(discriminant)]), false),
        };
        for (pattern, body) in clauses {
            let next = self.block();
            match &pattern.kind {
                PatternKind::List(parts) if is_spread => _ = self.each(parts, &values, next),
                PatternKind::Wildcard => {}
                _ => _ = self.pattern(pattern, values[0], next),
            }
            self.deliver(body, destination);
            self.current = next;
        }
        let value = if is_spread { self.list(values) } else { values[0] };
        self.primitive("%no-match", &[value]);
    }

    fn each(&mut self, patterns: &[Pattern], values: &[Operand], mismatch: BlockId) -> BlockId {
        patterns
            .iter()
            .zip(values)
            .fold(mismatch, |mismatch, (pattern, &value)| self.pattern(pattern, value, mismatch))
    }

    /// Goes on only if a primitive says yes.
    fn ask(&mut self, name: &str, operands: &[Operand], mismatch: BlockId) {
        let answer = self.primitive(name, operands);
        self.require(Test::Identical, [answer, TRUE], mismatch);
    }

    /// What a primitive gives, unless that is the unit value.
    fn extract(&mut self, name: &str, operands: &[Operand], mismatch: BlockId) -> Operand {
        let part = self.primitive(name, operands);
        self.reject(part, UNIT, mismatch);
        part
    }

    fn uncons(&mut self, list: Operand, mismatch: BlockId) -> (Operand, Operand) {
        self.require(Test::IsCons, [list, list], mismatch);
        (self.emit(Operation::Head, &[list]), self.emit(Operation::Tail, &[list]))
    }

    fn elements(&mut self, patterns: &[&Pattern], mut list: Operand, mut mismatch: BlockId) -> BlockId {
        let mut values = Operands::new();
        for _ in patterns {
            let (head, tail) = self.uncons(list, mismatch);
            values.push(head);
            list = tail;
        }
        self.require(Test::Identical, [list, NIL], mismatch);
        for (pattern, value) in patterns.iter().zip(values) {
            mismatch = self.pattern(pattern, value, mismatch);
        }
        mismatch
    }

    fn pattern(&mut self, pattern: &Pattern, value: Operand, mismatch: BlockId) -> BlockId {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(local) => self.bind(*local, value),
            PatternKind::Equal(phrase) => {
                let expected = self.expression(phrase);
                self.ask("%same", &[value, expected], mismatch);
            }
            PatternKind::Literal(written) => {
                let expected = self.constant(literal(written));
                match written {
                    Literal::String(text) if !text.is_empty() => {
                        self.ask("%same", &[value, expected], mismatch)
                    }
                    _ => self.require(Test::Identical, [value, expected], mismatch),
                }
            }
            PatternKind::Symbol(symbol) if self.unit.arity(*symbol) == 0 => {
                self.require(
                    Test::HasRoot { head: Node::head_of_symbol(Symbol(symbol.0)), arity: None },
                    [value, value],
                    mismatch,
                );
            }
            PatternKind::Symbol(symbol) => {
                let expected = self.constant(Constant::Symbol(Symbol(symbol.0)));
                self.ask("%same", &[value, expected], mismatch);
            }
            PatternKind::Connective(written) => {
                self.require(
                    Test::Identical,
                    [value, Operand::Immediate(Value::from(connective(*written)))],
                    mismatch,
                );
            }
            PatternKind::Sorted(inner, sort) => {
                let sort = self.annotation(sort);
                let refined = self.extract("%at-sort", &[value, sort], mismatch);
                return self.pattern(inner, refined, mismatch);
            }
            PatternKind::Named(local, inner) => {
                let mismatch = self.pattern(inner, value, mismatch);
                self.bind(*local, value);
                return mismatch;
            }
            PatternKind::Filter(kind, local) => {
                self.filter(filter(*kind), value, mismatch);
                local.iter().for_each(|&local| self.bind(local, value));
            }
            PatternKind::List(parts) => {
                return self.elements(&parts.iter().collect::<Vec<_>>(), value, mismatch);
            }
            PatternKind::Cons(first, rest) => {
                let (head, tail) = self.uncons(value, mismatch);
                let mismatch = self.pattern(first, head, mismatch);
                return self.pattern(rest, tail, mismatch);
            }
            PatternKind::Cell(contents) => {
                self.require(Test::IsCell, [value, value], mismatch);
                let inside = self.emit(Operation::Field(0), &[value]);
                return self.pattern(contents, inside, mismatch);
            }
            PatternKind::Where(inner, guard) => {
                let (mismatch, holds) = (self.pattern(inner, value, mismatch), self.block());
                self.deliver_expression(guard, Destination::Guard(holds, mismatch));
                self.current = holds;
                return mismatch;
            }
            PatternKind::Compound(root, parts) => return self.compound(root, parts, value, mismatch),
            PatternKind::Spread(root, list) => {
                let mismatch = self.root(root, value, mismatch);
                let arguments = self.extract("%spread", &[value], mismatch);
                return self.pattern(list, arguments, mismatch);
            }
            PatternKind::Split(prefix, suffix) => return self.split(prefix, suffix, value, mismatch),
            PatternKind::Prefix { quantifier, variables, body } => {
                return self.prefix([quantifier, variables, body], value, mismatch);
            }
            PatternKind::Either(alternatives) => {
                self.either(alternatives, &bound_by(pattern), value, mismatch)
            }
        }
        mismatch
    }

    fn filter(&mut self, filter: Filter, value: Operand, mismatch: BlockId) {
        if filter != Filter::List {
            return self.ask("%filter", &[Self::count(filter as usize), value], mismatch);
        }
        let is_list = self.block();
        self.reject(value, NIL, is_list);
        self.branch(Test::IsCons, [value, value], is_list, mismatch);
        self.current = is_list;
    }

    /// The head of the nodes that a root pattern matches, and their arity if it is fixed.
    fn known_head(&self, root: &Pattern) -> Option<(u32, Option<usize>)> {
        match root.kind {
            // A negative integer has the root `-` but no node, and both signs have two arities.
            PatternKind::Symbol(SymbolId::PLUS | SymbolId::MINUS) => None,
            PatternKind::Symbol(symbol) => {
                Some((Node::head_of_symbol(Symbol(symbol.0)), Some(self.unit.arity(symbol))))
            }
            PatternKind::Connective(written) => {
                let arity = match connective(written) {
                    Connective::And | Connective::Or => None,
                    Connective::Not => Some(1),
                    _ => Some(2),
                };
                Some((Node::head_of_connective(connective(written)), arity))
            }
            _ => None,
        }
    }

    /// Goes on only if a value is a term or sentence whose root matches.
    fn root(&mut self, root: &Pattern, value: Operand, mismatch: BlockId) -> BlockId {
        if let Some((head, _)) = self.known_head(root) {
            self.require(Test::HasRoot { head, arity: None }, [value, value], mismatch);
            return mismatch;
        }
        let found = self.extract("%root", &[value], mismatch);
        self.pattern(root, found, mismatch)
    }

    fn compound(&mut self, root: &Pattern, parts: &[Pattern], value: Operand, mismatch: BlockId) -> BlockId {
        let count = parts.len();
        let Some((head, arity)) =
            self.known_head(root).filter(|(_, arity)| arity.map_or(count <= 2, |arity| arity == count))
        else {
            let mismatch = self.root(root, value, mismatch);
            let arguments = self.extract("%arguments", &[value, Self::count(count)], mismatch);
            return self.elements(&parts.iter().collect::<Vec<_>>(), arguments, mismatch);
        };
        self.require(
            Test::HasRoot { head, arity: arity.is_none().then_some(count as u8) },
            [value, value],
            mismatch,
        );
        let argument = |(index, part): (usize, &Pattern)| match part.kind {
            PatternKind::Wildcard => UNIT,
            _ if count <= 2 => self.emit(Operation::Argument(index as u32), &[value]),
            _ => self.primitive("%argument", &[value, Self::count(index)]),
        };
        let arguments: Operands = parts.iter().enumerate().map(argument).collect();
        self.each(parts, &arguments, mismatch)
    }

    /// Tries each prefix in turn, from the empty one.
    fn split(&mut self, prefix: &Pattern, suffix: &Pattern, list: Operand, mismatch: BlockId) -> BlockId {
        self.filter(Filter::List, list, mismatch);
        let (attempt, retry) = (self.block_with(2), self.block());
        self.exit(Exit::Jump(attempt, Operands::from_slice(&[Self::count(0), list])));
        let [length, rest] = self.parameters(attempt)[..] else {
            unreachable!("the block has two parameters")
        };

        self.current = retry;
        let next = [self.uncons(rest, mismatch).1, self.primitive("plus", &[length, Self::count(1)])];
        self.exit(Exit::Jump(attempt, next.into_iter().rev().collect()));

        self.current = attempt;
        let taken = if let PatternKind::Wildcard = prefix.kind {
            NIL
        } else {
            self.primitive("%take", &[list, length])
        };
        let retry = self.pattern(prefix, taken, retry);
        self.pattern(suffix, rest, retry)
    }

    /// Tries each number of leading variables in turn, from the largest.
    fn prefix(&mut self, parts: [&Pattern; 3], sentence: Operand, mismatch: BlockId) -> BlockId {
        let wanted = if let PatternKind::Connective(written) = parts[0].kind {
            Operand::Immediate(connective(written).into())
        } else {
            UNIT
        };
        let readings = self.primitive("%prefixes", &[sentence, wanted]);
        let (attempt, retry) = (self.block_with(1), self.block());
        self.exit(Exit::Jump(attempt, Operands::from_slice(&[readings])));

        self.current = attempt;
        let (reading, others) = self.uncons(self.parameters(attempt)[0], mismatch);
        let matching = std::mem::replace(&mut self.current, retry);
        self.exit(Exit::Jump(attempt, Operands::from_slice(&[others])));

        self.current = matching;
        self.elements(&parts, reading, retry)
    }

    /// Commits to the first alternative that matches.
    fn either(&mut self, alternatives: &[Pattern], common: &[LocalId], value: Operand, mismatch: BlockId) {
        let matched = self.block_with(common.len());
        for alternative in alternatives {
            let next = self.block();
            self.pattern(alternative, value, next);
            let values = common.iter().map(|&local| self.local(local)).collect();
            self.exit(Exit::Jump(matched, values));
            self.current = next;
        }
        self.jump(mismatch);
        self.current = matched;
        common.iter().zip(self.parameters(matched)).for_each(|(&local, value)| self.bind(local, value));
    }
}
