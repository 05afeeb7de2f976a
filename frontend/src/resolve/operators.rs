//! Resolves the directives that change an operator: its fixity, its overloads and its converters.

use super::Resolver;
use super::fixity::{Fixity, Shape};
use super::scope::Meaning;
use crate::ast::{self, Identifier};
use crate::source::Span;
use crate::tree::{Adapter, ItemKind, Kind, Literal, Phrase};

impl Resolver {
    pub(super) fn set_precedence(&mut self, names: &[Identifier], value: &ast::Phrase, span: Span) {
        let value = self.phrase(value);
        match self.constant(&value) {
            Some(Literal::Integer(digits)) if let Ok(precedence) = digits.parse() => {
                self.change_fixities(names, span, |fixity| fixity.precedence = precedence);
            }
            _ => {
                let message = "a precedence must be an integer that is known before the program runs";
                self.error("E0206", value.span, message.to_owned());
            }
        }
    }

    pub(super) fn change_fixities(&mut self, names: &[Identifier], span: Span, change: impl Fn(&mut Fixity)) {
        for id in names {
            let Some(meaning) = Meaning::of(&self.name(&id.name, id.span)) else { continue };
            let mut fixity = match self.fixities.shape(&meaning) {
                Shape::Operator(fixity) => fixity,
                // Giving a computed value a precedence says that it is used as an operator.
                Shape::Unknown => Fixity::procedure(2),
                Shape::Quantifier | Shape::Data(_) => continue,
            };
            change(&mut fixity);
            self.fixities.set(&meaning, Shape::Operator(fixity));
        }
        self.say("OK.", span);
    }

    /// Defines `id`, silently, as a procedure made from `operands` that groups as `like` does.
    fn define_adapted(
        &mut self,
        id: &Identifier,
        adapter: Adapter,
        operands: Vec<Phrase>,
        like: Shape,
    ) -> Meaning {
        let shape = if let Shape::Operator(fixity) = like {
            Shape::Operator(Fixity { symbol: None, ..fixity })
        } else {
            Shape::Unknown
        };
        let global = self.define_global(id, shape, false);
        let value = Phrase { kind: Kind::Adapt(adapter, operands), span: id.span };
        self.emit(ItemKind::Define { global, value, announced: false }, id.span);
        Meaning::Global(global)
    }

    pub(super) fn adapt(
        &mut self,
        id: &Identifier,
        adapter: Adapter,
        old: Meaning,
        converters: Phrase,
    ) -> Meaning {
        let like = self.fixities.shape(&old);
        let operands = vec![self.mention(old, id.span), converters];
        self.define_adapted(id, adapter, operands, like)
    }

    pub(super) fn convert(
        &mut self,
        names: &[Identifier],
        converters: &ast::Phrase,
        input: bool,
        span: Span,
    ) {
        for id in names {
            let Some(old) = Meaning::of(&self.name(&id.name, id.span)) else { continue };
            let converters = self.phrase(converters);
            self.adapt(
                id,
                if input { Adapter::ExpandInput } else { Adapter::TransformOutput },
                old,
                converters,
            );
        }
        self.say("OK.", span);
    }

    pub(super) fn overloads(&mut self, pairs: &[(Identifier, ast::Phrase)], inverted: bool, span: Span) {
        for (id, new) in pairs {
            let new = self.phrase(new);
            let old = self.scopes.value(&id.name).cloned();
            let new = Meaning::of(&new.kind).unwrap_or_else(|| {
                let global = self.new_global(id, self.shape(&new));
                self.emit(ItemKind::Define { global, value: new, announced: false }, span);
                Meaning::Global(global)
            });
            self.overload(id, new, old, inverted);
        }
        self.say("OK.", span);
    }

    /// Makes `id` try its `new` meaning and then its `old` one, or with `inverted` the other way round.
    pub(super) fn overload(&mut self, id: &Identifier, new: Meaning, old: Option<Meaning>, inverted: bool) {
        let Some(old) = old else { return self.scopes.define(id.name.clone(), new, false) };
        let like = match (self.fixities.shape(&old), self.fixities.shape(&new)) {
            (Shape::Operator(old), Shape::Operator(new)) if old.arity == new.arity || old.arity == 2 => {
                Shape::Operator(old)
            }
            (old, Shape::Unknown) => old,
            (_, new) => new,
        };
        let mut operands = vec![self.mention(new, id.span), self.mention(old, id.span)];
        if inverted {
            operands.reverse();
        }
        self.define_adapted(id, Adapter::Overload, operands, like);
    }
}
