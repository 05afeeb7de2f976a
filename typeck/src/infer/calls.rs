//! Calls of procedures, methods, symbols and whatever else can be applied.

use glaux_frontend::source::Span;
use glaux_frontend::tree::{Kind, Phrase};

use super::Inference;
use crate::solver::Certainty::{Assumed, Sure};
use crate::solver::{Calling, Head, Node, Source, Ty};

#[derive(Clone, Copy)]
pub struct Call<'p> {
    pub span: Span,
    pub callee: &'p Phrase,
    pub arguments: &'p [Phrase],
    /// It is written with `!`.
    pub is_deduction: bool,
    /// Where the types of the arguments start in [`Inference::arguments`].
    pub base: usize,
}

impl Inference<'_> {
    /// The name of a primitive or of a definition in the prelude.
    pub(super) fn library_name(&self, phrase: &Phrase) -> Option<&str> {
        match phrase.kind {
            Kind::Builtin(id) => Some(self.environment.builtin_name(id)),
            Kind::Global(id) => {
                let binder = &self.context.globals[id.0 as usize];
                self.context.sources.is_prelude(binder.span).then_some(&binder.name)
            }
            _ => None,
        }
    }

    pub(super) fn call(
        &mut self,
        span: Span,
        callee: &Phrase,
        arguments: &[Phrase],
        is_deduction: bool,
    ) -> Ty {
        let builds_term = matches!(callee.kind, Kind::Symbol(_) | Kind::Connective(_));
        let outer = self.term;
        self.term = outer.or(Some(span)).filter(|_| builds_term);
        let result = match (&callee.kind, arguments) {
            (Kind::Connective(connective), [variables @ .., body])
                if connective.is_quantifier() && !is_deduction =>
            {
                variables
                    .iter()
                    .for_each(|variable| self.expect(variable, Ty::ANY_TERM, "a quantified variable"));
                self.expect(body, Ty::SENTENCE, "the body of a quantifier");
                Ty::SENTENCE
            }
            (Kind::Symbol(id), [])
                if self.context.signature.symbol(*id).arguments.is_empty() && !is_deduction =>
            {
                self.phrase(callee)
            }
            _ => {
                let function = self.phrase(callee);
                let call = Call { span, callee, arguments, is_deduction, base: self.arguments.len() };
                for (index, argument) in arguments.iter().enumerate() {
                    let ty = match &argument.kind {
                        Kind::List(steps) if self.wants_steps(function, index) => {
                            self.steps(argument.span, steps)
                        }
                        _ => self.phrase(argument),
                    };
                    self.arguments.push(ty);
                }
                let result = self.projection(call).unwrap_or_else(|| self.apply(call, function));
                self.arguments.truncate(call.base);
                result
            }
        };
        self.term = outer;
        result
    }

    fn wants_steps(&mut self, function: Ty, index: usize) -> bool {
        let function = self.solver.resolve(function);
        matches!(self.solver.head(function), Some(Head::Function(_)))
            && index < self.solver.arity(function)
            && self.solver.resolve(self.solver.part(function, index)).is(Ty::STEPS)
    }

    /// The element of a tuple that `first` or one of its relatives selects.
    fn projection(&mut self, call: Call) -> Option<Ty> {
        let &[tuple] = &self.arguments[call.base..] else { return None };
        let tuple = self.solver.resolve(tuple);
        if self.solver.head(tuple) != Some(Head::Tuple) || call.is_deduction {
            return None;
        }
        let index = match self.library_name(call.callee)? {
            "head" | "first" => 0,
            "second" => 1,
            "third" => 2,
            _ => return None,
        };
        self.solver.indices(tuple).contains(&index).then(|| self.solver.given_part(tuple, index))
    }

    fn apply(&mut self, call: Call, callee: Ty) -> Ty {
        let callee = self.sole_meaning(call, callee).unwrap_or(callee);
        let function = self.solver.at(call.callee.span).resolve(callee);
        let count = call.arguments.len();
        let plain = Calling { method: call.is_deduction, ..Calling::default() };
        let (calling, parts) = match self.solver.node(function) {
            Node::Var(_) => (plain, count + 1),
            Node::Apply(Head::Function(calling))
                if calling.method == call.is_deduction
                    && (self.solver.takes(function, calling, count)
                        || self.spread(call, function, calling).is_some()) =>
            {
                (calling, self.solver.indices(function).end)
            }
            _ => return self.apply_other(call, callee, plain),
        };
        let function = self.solver.view(callee, Head::Function(calling), parts, Sure);
        if function.fact == Sure || function.fact == Assumed {
            self.see_called(call, function);
        }
        // A parameter may be given a polymorphic procedure, so its first call says nothing sure of a later one.
        self.pass_arguments(
            call,
            if function.fact == Assumed { function.guessed() } else { function },
            calling,
        )
    }

    /// The meaning of an overloaded name, if no other takes this many arguments.
    fn sole_meaning(&mut self, call: Call, callee: Ty) -> Option<Ty> {
        let overloaded = self.solver.resolve(callee);
        if self.solver.head(overloaded) != Some(Head::Overloaded) {
            return None;
        }
        let mut candidates = self.solver.indices(overloaded).filter_map(|index| {
            let meaning = self.solver.resolve(self.solver.given_part(overloaded, index));
            let Some(Head::Function(calling)) = self.solver.head(meaning) else { return Some(meaning) };
            let may_take = calling.spreads || self.solver.takes(meaning, calling, call.arguments.len());
            (may_take || meaning.fact != Sure).then_some(meaning)
        });
        candidates.next().filter(|_| candidates.next().is_none())
    }

    pub(super) fn spread(&mut self, call: Call, function: Ty, calling: Calling) -> Option<Ty> {
        let &[only] = &self.arguments[call.base..] else { return None };
        self.solver.spread(function, calling, only)
    }

    /// Applies what is not a function of the right kind and arity: a map, say, or a mistake.
    fn apply_other(&mut self, call: Call, callee: Ty, calling: Calling) -> Ty {
        if self.testing {
            call.arguments.iter().for_each(|argument| self.locals.test(argument));
        }
        let result = if call.is_deduction { Ty::SENTENCE } else { self.solver.fresh(Source::Pending) };
        let wanted = self.solver.function(calling, &self.arguments[call.base..], result);
        let callee = self.as_called(call.callee, callee, wanted);
        self.solver.at(call.span).fit(callee, wanted);
        if let Some(mismatch) = self.solver.take_mismatch()
            && let Some(diagnostic) =
                self.judge_callee(call, callee, mismatch).or_else(|| self.uneven_calls(call))
        {
            let is_error = diagnostic.is_error();
            self.report(diagnostic);
            if is_error || mismatch.certainty() == Sure {
                return Ty::MISTAKE;
            }
        }
        self.solver.shorten(result)
    }
}
