//! Revises what a variable is bound to, when a later use shows that a guess was right or was wrong.

use super::Certainty::{self, Guess, Likely, Sure};
use super::variables::State;
use super::{Head, Mismatch, Node, Reason, Solver, Source, Ty, Var};

impl Solver {
    /// The variable on the way to a value's type that knows it only from uses, and how surely demands reach it.
    fn holder(&mut self, mut ty: Ty) -> Option<(Var, State, Ty, Certainty)> {
        while let Node::Var(var) = self.node(ty) {
            let state = self.state(var);
            let binding = state.binding?;
            if binding.fact < Likely && state.source != Source::Supplied {
                let reach = ty.fact.passes().min(self.reach(state));
                return Some((var, state, self.resolve(binding), reach));
            }
            ty = binding.through(ty);
        }
        None
    }

    /// Notes that a form which was only guessed, or demanded on some paths, is now demanded more surely.
    pub(super) fn strengthen(&mut self, given: Ty, target: Ty) {
        let Some((var, state, held, reach)) = self.holder(given) else { return };
        let need = target.need.min(reach);
        let Some(head) = self.head(held).filter(|&head| need > held.need && Some(head) == self.head(target))
        else {
            return;
        };
        let same_sort = head == Head::Term && {
            let (old, new) = (self.resolve(self.part(held, 0)), self.part(target, 0));
            self.is_constant_sort(new)
                && self.head(old).zip(self.head(new)).is_some_and(|(a, b)| self.related(a, b))
        };
        let stronger = if same_sort {
            target
        } else if self.indices(held) == self.indices(target) {
            let limit = held.need.min(held.fact.passes());
            self.build(head, self.indices(held).end, |solver, index| {
                solver.part(held, index).known(limit).needed(limit)
            })
        } else {
            return;
        };
        let binding = Ty { origin: self.here(), ..Self::demanded(stronger, need) };
        self.update(var, State { binding: Some(binding), ..state });
    }

    /// A value that was taken for a procedure, because it is called, turns out to be a map or a substitution.
    pub(super) fn narrow(&mut self, given: Ty, value: Ty, target: Ty) -> bool {
        if matches!(self.head(target), Some(Head::Map | Head::Sub))
            && matches!(self.head(value), Some(Head::Function(calling)) if !calling.method)
            && self.arity(value) == 1
            && let Some((var, state, ..)) = self.holder(given)
            && let Some(head) = self.head(target)
        {
            self.update(var, State { binding: None, ..state });
            let narrower = self.skeleton(var, given, head, self.indices(target).end, target.need);
            self.fit(narrower, value.guessed());
            return true;
        }
        false
    }

    /// Deals with two types whose forms differ. Returns true if a guess has been withdrawn, to try again.
    pub(super) fn conflict(&mut self, given: Ty, wanted: Ty) -> bool {
        let (value, mut target) = (self.resolve(given), self.resolve(wanted));
        if !self.strict {
            let dynamic = self.dynamic(Reason::Uses(value, target));
            if let Some((var, state, held, reach)) = self.holder(given) {
                if held.need == Guess && target.need.min(reach) == Sure {
                    self.update(var, State { binding: None, ..state });
                    return true;
                }
                if held.need == Guess || target.need > Guess {
                    self.update(var, State { binding: Some(dynamic), ..state });
                }
            }
            // The parameter of a function that is still being inferred can take the new type as well.
            if target.need < Sure
                && let Node::Var(var) = self.node(wanted)
                && let state @ State { source: Source::Unknown | Source::Pending, .. } = self.state(var)
                && state.binding.is_some_and(|binding| binding.need < Sure)
            {
                self.update(var, State { binding: Some(dynamic), ..state });
                if state.source == Source::Unknown {
                    target = target.needed(Guess);
                }
            }
            if value.fact.min(target.need) < Likely && !self.is_sort(target) {
                self.flood(dynamic, target);
            }
        }
        self.record(Mismatch::between(value, target));
        false
    }

    /// Widens a variable whose type was only guessed, now that a value of it has met one of another type.
    pub fn withdraw(&mut self, ty: Ty, dynamic: Ty) {
        if let Some((var, state, held, _)) = self.holder(ty)
            && held.need == Guess
        {
            self.update(var, State { binding: Some(dynamic), ..state });
        }
    }

    /// A parameter has been called with arguments of different types, so its results may differ too.
    pub fn widen_result(&mut self, function: Ty, dynamic: Ty) {
        if let Node::Var(var) = self.node(self.result(function))
            && let state @ State { source: Source::Unknown, binding: Some(_), .. } = self.state(var)
        {
            self.update(var, State { binding: Some(dynamic), ..state });
        }
    }
}
