//! Unification with a direction: a value of the given type is used where another is wanted.

use super::Certainty::{self, Assumed, Guess, Likely, Sure};
use super::variables::State;
use super::{Head, Node, Reason, Solver, Source, Ty, Var};

/// The innermost pair of types at which unification failed.
#[derive(Clone, Copy, Debug)]
pub struct Mismatch {
    pub given: Ty,
    pub wanted: Ty,
    /// The failure was the occurs check's.
    pub infinite: bool,
}

impl Mismatch {
    pub fn between(given: Ty, wanted: Ty) -> Mismatch {
        Mismatch { given, wanted, infinite: false }
    }

    /// How certain it is that the use fails.
    pub fn certainty(&self) -> Certainty {
        self.given.fact.min(self.wanted.need)
    }
}

impl Solver {
    /// The worst mismatch since this was last called.
    pub fn take_mismatch(&mut self) -> Option<Mismatch> {
        self.mismatch.take()
    }

    pub fn record(&mut self, mismatch: Mismatch) {
        if self.mismatch.is_none_or(|worst| worst.certainty() < mismatch.certainty()) {
            self.mismatch = Some(mismatch);
        }
    }

    pub fn fit(&mut self, given: Ty, wanted: Ty) {
        if !self.spend(1) {
            return;
        }
        let mut target = wanted;
        while let Node::Var(var) = self.node(target) {
            match self.state(var) {
                State { binding: Some(binding), source, .. } if source != Source::Supplied => {
                    target = binding.through(target);
                }
                state => return self.supply(var, state, given.known(target.need), target),
            }
        }
        let value = self.resolve(given);
        match (self.node(value), self.node(target)) {
            (Node::Dyn(reason), Node::Apply(_)) if self.is_distrusted(reason) => {
                self.record(Mismatch::between(value, target));
            }
            (Node::Dyn(_), _) => self.flood(value, target),
            (Node::Var(var), Node::Apply(head)) => {
                if let Some(skeleton) = self.expand(var, value, head, target) {
                    self.fit_forms(skeleton, target);
                }
            }
            (Node::Apply(_), Node::Apply(_)) => {
                if value.is(target) || self.fit_forms(value, target) {
                    self.strengthen(given, target);
                } else if self.narrow(given, value, target) || self.conflict(given, wanted) {
                    self.fit(given, wanted);
                }
            }
            _ => {}
        }
    }

    /// Fits a definition's type to its signature. No mismatch is let pass, nor a `Dyn` from a recent join.
    pub fn fit_exactly(&mut self, given: Ty, wanted: Ty, distrusted_since: usize) {
        let strict = std::mem::replace(&mut self.strict, true);
        self.distrusted_since = distrusted_since;
        self.fit(given, wanted);
        (self.strict, self.distrusted_since) = (strict, usize::MAX);
    }

    fn is_distrusted(&self, reason: u32) -> bool {
        reason as usize >= self.distrusted_since && matches!(self.reason(reason).1, Reason::Join(..))
    }

    /// A value arrives at a variable that is unbound, or is bound to the values that came before.
    fn supply(&mut self, var: Var, state: State, given: Ty, this: Ty) {
        let value = self.resolve(given);
        match (state.binding, state.source) {
            (Some(held), _) => {
                let earlier = self.mismatch.take();
                let joined = self.join(held, given);
                let agrees = self.mismatch.is_none();
                earlier.into_iter().for_each(|earlier| self.record(earlier));
                // A value that is only guessed to arrive here takes nothing from what is known of the others.
                if agrees && this.need == Guess {
                    return;
                }
                let binding = Ty { origin: held.origin, ..joined.needed(Guess) };
                if joined.is(held) {
                    self.update(var, State { binding: Some(binding), ..state });
                } else {
                    self.bind(var, binding, Source::Supplied);
                }
            }
            (None, _) if self.coincide(value, this) => {}
            (None, Source::Empty | Source::Pending) => self.bind(var, given.needed(Guess), Source::Supplied),
            (None, _) => self.guess(var, this, value),
        }
    }

    /// A value of type `Dyn` arrives where `target` is wanted, so its parts are `Dyn` too.
    pub(super) fn flood(&mut self, dynamic: Ty, target: Ty) {
        if self.is_ground(target) || !self.spend(1) {
            return;
        }
        match self.node(target) {
            Node::Var(var) => match self.state(var) {
                State { source: Source::Unknown | Source::Shared, .. } => {}
                State { binding: Some(binding), source, .. } if source != Source::Supplied => {
                    self.flood(dynamic, binding);
                }
                state => {
                    self.update(var, State { binding: Some(dynamic), source: Source::Supplied, ..state })
                }
            },
            // A sort variable left free fits any sort already.
            Node::Apply(Head::Term | Head::Overloaded) => {}
            Node::Apply(Head::Function(_)) => self.flood(dynamic, self.part(target, self.arity(target))),
            _ => self.indices(target).for_each(|index| self.flood(dynamic, self.part(target, index))),
        }
    }

    /// Binds a variable to the form that is demanded of it. Returns that form if its parts remain to be fitted.
    fn expand(&mut self, var: Var, value: Ty, head: Head, target: Ty) -> Option<Ty> {
        let (state, root) = (self.state(var), self.root(var));
        let need = target.need.min(value.fact.passes()).min(self.reach(state));
        let has_known_sort = head == Head::Term && self.is_constant_sort(self.part(target, 0));
        if has_known_sort || self.indices(target).is_empty() || head == Head::Overloaded {
            self.bind(var, Self::demanded(target, need), state.source);
            return None;
        }
        if !self.admit(root, u32::MAX, target) {
            // This fails in the same way, and deals with it.
            self.bind(var, target, state.source);
            return None;
        }
        Some(self.skeleton(var, value, head, self.indices(target).end, target.need))
    }

    /// Binds a variable to a form with fresh parts, so that what else flows to the demand cannot flow to it.
    pub(super) fn skeleton(&mut self, var: Var, value: Ty, head: Head, count: usize, need: Certainty) -> Ty {
        let state = self.state(var);
        let skeleton = self.build(head, count, |solver, index| match head {
            Head::Function(_) if index + 1 < count => {
                solver.variable(State { source: Source::Pending, ..state })
            }
            Head::Function(calling) if calling.method => Ty::SENTENCE,
            _ => solver.variable(state),
        });
        let need = need.min(value.fact.passes()).min(self.reach(state));
        let binding = Ty { origin: self.here(), ..Self::demanded(skeleton, need) };
        self.update(var, State { binding: Some(binding), ..state });
        skeleton.known(value.fact)
    }

    pub(super) fn demanded(ty: Ty, need: Certainty) -> Ty {
        Ty { fact: need.min(Assumed), need, ..ty }
    }

    /// Fits the parts of two resolved types. Returns false if their forms differ.
    fn fit_forms(&mut self, value: Ty, target: Ty) -> bool {
        let (Some(given), Some(wanted)) = (self.head(value), self.head(target)) else { return false };
        match (given, wanted) {
            (Head::Term, Head::Term) => self.equate(self.given_part(value, 0), self.wanted_part(target, 0)),
            (Head::Function(_) | Head::Overloaded, _) | (_, Head::Function(_) | Head::Overloaded) => {
                return self.fit_callables(value, given, target, wanted);
            }
            _ if given == wanted && self.indices(value) == self.indices(target) => {
                for index in self.indices(value) {
                    self.fit(self.given_part(value, index), self.wanted_part(target, index));
                }
            }
            (Head::Tuple, Head::List) => self.fit_elements(value, self.wanted_part(target, 0)),
            (Head::Tuple, Head::Tuple) if self.is_entry(value, target) => {
                self.fit(self.given_part(value, 0), self.wanted_part(target, 0));
                self.fit(self.given_part(value, 2), self.wanted_part(target, 1));
            }
            (Head::Tuple, Head::Tuple) if value.fact.min(target.need) == Sure => return false,
            (Head::List | Head::Tuple, Head::Tuple) => {
                let element = self.element(value);
                self.indices(target).for_each(|index| self.fit(element, self.wanted_part(target, index)));
            }
            (Head::Steps, Head::List | Head::Tuple) => self.flood(Ty::DYN, target),
            (Head::List | Head::Tuple, Head::Steps) => {}
            (Head::Symbol, Head::Term) | (Head::Term, Head::Symbol) => {}
            _ => return false,
        }
        true
    }

    /// Where a declared type has a pair, as for the entries of a map, it may be written `[key --> value]`.
    fn is_entry(&mut self, value: Ty, target: Ty) -> bool {
        (self.indices(value).end, self.indices(target).end) == (3, 2)
            && self.place(target.origin).is_none()
            && self.resolve(self.part(value, 1)).is(Ty::SENTENCE)
    }

    /// Fits each element of a tuple. A list's user may look at only some, so the use must fail only if all misfit.
    fn fit_elements(&mut self, tuple: Ty, wanted: Ty) {
        let target = self.resolve(wanted);
        if matches!(self.node(target), Node::Var(_)) || target.need == Guess {
            let element = self.element(tuple);
            return self.fit(element, wanted);
        }
        let earlier = self.mismatch.take();
        let (mut worst, mut least) = (None::<Mismatch>, Sure);
        for index in self.indices(tuple) {
            let element = self.given_part(tuple, index);
            let is_sure = self.is_sure(element);
            self.fit(element, if is_sure { wanted } else { wanted.needed(Guess) });
            let mismatch = self.mismatch.take();
            least = least.min(mismatch.map_or(Guess, |mismatch| mismatch.certainty()));
            worst = worst.into_iter().chain(mismatch).max_by_key(Mismatch::certainty);
        }
        self.mismatch = earlier;
        if let Some(mismatch) = worst {
            // A declared element type is meant of every element.
            let is_declared = self.place(target.origin).is_none();
            let limit = if is_declared { least.max(Likely) } else { least };
            self.record(Mismatch { given: mismatch.given.known(limit), ..mismatch });
        }
    }

    /// Looks at a value as having some form. Returns a type of that form whose parts are those of the value.
    pub fn view(&mut self, ty: Ty, head: Head, count: usize, need: Certainty) -> Ty {
        let value = self.resolve(ty);
        match self.node(value) {
            Node::Var(var) => self.skeleton(var, value, head, count, need),
            Node::Apply(found) if found == head && self.indices(value).end == count => {
                self.strengthen(ty, Ty::of(value.node).needed(need));
                value
            }
            Node::Dyn(_) => self.build(head, count, |_, _| value),
            _ => {
                let template = self.build(head, count, |solver, _| solver.fresh(Source::Pending));
                self.fit(ty, template.needed(need));
                template
            }
        }
    }

    /// Fits the type of a function's body to `own`, the variable that has stood for its result so far.
    pub fn conclude(&mut self, body: Ty, own: Ty) {
        let value = self.resolve(body);
        match self.node(own) {
            Node::Var(var) if self.state(var).binding.is_none() && !self.coincide(value, own) => {
                self.bind(var, value.guessed(), Source::Unknown);
            }
            _ => self.fit(body, own),
        }
    }

    /// Puts a value in a cell or a vector, which takes values of any type.
    pub fn store(&mut self, container: Ty, value: Ty) {
        let contents = self.part(container, 0);
        let is_tracked =
            matches!(self.node(contents), Node::Var(var) if self.state(var).source == Source::Supplied);
        self.fit(value, if is_tracked { contents } else { contents.needed(Guess) });
    }
}
