//! Calls of procedures, methods, symbols and whatever else can be applied.

use std::mem::discriminant;
use std::ops::Range;

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::signature::{Sort, SortId, SymbolId};
use glaux_frontend::source::Span;
use glaux_frontend::tree::{Annotation, Kind, Literal, Phrase};

use super::Inference;
use super::messages::Position;
use crate::solver::Certainty::{Assumed, Likely, Sure};
use crate::solver::{Calling, Head, Mismatch, Node, Reason, Source, Ty};

/// The most arguments among which a swapped pair is looked for.
const SWAP_LIMIT: usize = 8;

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
   let is_excluded = matches!(self.solver.head(meaning), Some(Head::Function(calling))
      if meaning.fact == Sure && !calling.spreads && !self.solver.takes(meaning, calling, call.arguments.len()));
   (!is_excluded).then_some(meaning)
 });
        candidates.next().filter(|_| candidates.next().is_none())
    }

    fn spread(&mut self, call: Call, function: Ty, calling: Calling) -> Option<Ty> {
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

    fn pass_arguments(&mut self, call: Call, function: Ty, calling: Calling) -> Ty {
        let checkpoint = self.solver.checkpoint();
        let (sightings, suspicions) = (self.locals.sightings(), self.locals.suspicions());
        let spread = self.spread(call, function, calling);
        let (mut problems, mut misfit) = (Vec::new(), None);
        // Data goes first, so that a procedure argument is checked against the values that it will be given.
        let (mut next, mut procedures) = (0..call.arguments.len(), Vec::new());
        while let Some(index) = self.next_argument(function, &mut next, &mut procedures) {
            let wanted = spread.unwrap_or_else(|| self.solver.parameter(function, index));
            let (given, mismatch) =
                self.fit_phrase(&call.arguments[index], self.arguments[call.base + index], wanted);
            let problem = match mismatch {
                Some(mismatch) => {
                    misfit = Some(mismatch);
                    let mismatch = self.excuse_empty_list(call, function, wanted, mismatch);
                    let position =
                        Position::Argument { callee: call.callee, index, count: call.arguments.len() };
                    self.judge(&call.arguments[index], given, wanted, position, mismatch)
                }
                None => self.subsort_problem(call, index),
            };
            problems.extend(problem.map(|problem| (index, problem)));
        }
        let result = self.solver.result(function);
        if problems.iter().any(|(_, problem)| problem.is_error()) {
            self.solver.roll_back(checkpoint);
            self.locals.forget(sightings);
            self.locals.clear_suspicions(suspicions);
            self.report_arguments(call, function, problems);
            return if self.solver.is_ground(result) { result } else { Ty::MISTAKE };
        }
        self.solver.commit(checkpoint);
        problems.into_iter().for_each(|(_, problem)| self.report(problem));
        if let Some(Mismatch { given, wanted, .. }) = misfit {
            // What was guessed of the result came from what was guessed of the arguments.
            let resolved = self.solver.at(call.span).resolve(result);
            if resolved.fact < Sure && self.solver.head(resolved).is_some() {
                let dynamic = self.solver.dynamic(Reason::Uses(given, wanted));
                if function.fact < Sure {
                    self.solver.widen_result(function, dynamic);
                }
                return dynamic;
            }
        }
        self.solver.shorten(result)
    }

    /// The next argument to fit. Those for procedure parameters are put off until `remaining` is empty.
    fn next_argument(
        &mut self,
        function: Ty,
        remaining: &mut Range<usize>,
        put_off: &mut Vec<usize>,
    ) -> Option<usize> {
        while let Some(index) = remaining.next() {
            let wanted = self.solver.parameter(function, index);
            if Range::is_empty(remaining) && put_off.is_empty()
                || !matches!(self.solver.head(wanted), Some(Head::Function(_)))
            {
                return Some(index);
            }
            put_off.insert(0, index);
        }
        put_off.pop()
    }

    /// Fits a phrase's type where another is wanted. Returns the phrase's type as now known, and any mismatch.
    fn fit_phrase(&mut self, phrase: &Phrase, mut given: Ty, wanted: Ty) -> (Ty, Option<Mismatch>) {
        if let Kind::Local(id) = phrase.kind {
            // Another argument of the same call may have shown more.
            if self.locals.seen(id).is_some() {
                given = self.local(id);
                given = self.as_called(phrase, given, wanted);
            }
            if self.testing && !self.is_exacting(wanted) {
                self.locals.test(phrase);
            }
        }
        self.solver.at(phrase.span).fit(given, wanted);
        let mismatch = self.solver.take_mismatch();
        if mismatch.is_none() {
            self.see(phrase, wanted);
        }
        (given, mismatch)
    }

    /// Whether values of only one form and sort are accepted, so that a condition cannot be telling them apart.
    fn is_exacting(&mut self, wanted: Ty) -> bool {
        let wanted = self.solver.resolve(wanted);
        match self.solver.head(wanted) {
            Some(Head::Term) => {
                wanted.need == Sure && self.solver.is_constant_sort(self.solver.part(wanted, 0))
            }
            head => wanted.need == Sure && head.is_some(),
        }
    }

    /// Checks that a phrase of type `given` may stand where `wanted` is. Returns false if that is an error.
    pub(super) fn demand(&mut self, phrase: &Phrase, given: Ty, wanted: Ty, position: Position) -> bool {
        let (given, Some(mismatch)) = self.fit_phrase(phrase, given, wanted) else { return true };
        let Some(diagnostic) = self.judge(phrase, given, wanted, position, mismatch) else { return true };
        self.report(diagnostic);
        false
    }

    /// A traversal is typed for a list with something in it. Given `[]`, it may never touch its other arguments.
    fn excuse_empty_list(&mut self, call: Call, function: Ty, wanted: Ty, mismatch: Mismatch) -> Mismatch {
        let is_list = |ty| self.solver.head(ty) == Some(Head::List);
        let is_given_none = || {
            call.arguments.iter().enumerate().any(|(index, argument)| {
                matches!(&argument.kind, Kind::List(elements) if elements.is_empty())
                    && is_list(self.solver.parameter(function, index))
            })
        };
        let may_traverse =
            !call.is_deduction && !matches!(call.callee.kind, Kind::Builtin(_) | Kind::Connective(_));
        if may_traverse && mismatch.certainty() == Sure && !is_list(wanted) && is_given_none() {
            return Mismatch { wanted: mismatch.wanted.needed(Likely), ..mismatch };
        }
        mismatch
    }

    /// Types let a sort stand for its subsorts. Where a term's own sort is in plain sight, the order is checked.
    fn subsort_problem(&mut self, call: Call, index: usize) -> Option<Diagnostic> {
        let signature = self.context.signature;
        let Kind::Symbol(symbol) = call.callee.kind else { return None };
        let &Sort::Apply(wanted, _) = signature.symbol(symbol).arguments.get(index)? else { return None };
        let result = |id: SymbolId| (!id.is_arithmetic()).then(|| &signature.symbol(id).result);
        let argument = &call.arguments[index];
        let given = match &argument.kind {
            Kind::Literal(Literal::Real(_)) => &Sort::constant(SortId::REAL),
            Kind::Symbol(id) => result(*id)?,
            Kind::Apply(head, _) if let Kind::Symbol(id) = head.kind => result(id)?,
            Kind::Ascribe(term, Annotation::Sort(sort)) if matches!(term.kind, Kind::Variable(_)) => sort,
            _ => return None,
        };
        let &Sort::Apply(given, _) = given else { return None };
        let position = Position::Argument { callee: call.callee, index, count: call.arguments.len() };
        (!signature.is_subsort(given, wanted))
            .then(|| self.not_a_subsort(argument.span, position, given, wanted))?
    }

    /// Reports the arguments that misfit, or the one slip that explains them all.
    fn report_arguments(&mut self, call: Call, function: Ty, mut problems: Vec<(usize, Diagnostic)>) {
        if let Some(first) = problems.iter().position(|(_, problem)| problem.is_error())
            && let Some(other) = self.swap_partner(call, function, problems[first].0)
        {
            let (culprit, error) = problems.swap_remove(first);
            problems = vec![(culprit, self.swapped(call, culprit, other, error))];
        }
        for (_, problem) in problems {
            let diagnostic = self.with_callee_type(problem, call.callee, function);
            self.report(diagnostic);
        }
    }

    /// The argument with which the one at `culprit` seems to have changed places.
    fn swap_partner(&mut self, call: Call, function: Ty, culprit: usize) -> Option<usize> {
        let count = call.arguments.len();
        if count > SWAP_LIMIT || self.fits_swapped(call, function, culprit, culprit) {
            return None;
        }
        let (given, wanted) = (self.arguments[call.base + culprit], self.solver.parameter(function, culprit));
        let (given, wanted) = (self.solver.resolve(given), self.solver.resolve(wanted));
        let is_right_kind = self.solver.head(given).map(|head| discriminant(&head))
            == self.solver.head(wanted).map(|head| discriminant(&head));
        (0..count).find(|&other| {
            // A term of the wrong sort is not out of place just because an untyped neighbour would fit anywhere.
            (!is_right_kind || self.is_evident(self.arguments[call.base + other]))
                && self.fits_swapped(call, function, culprit, other)
        })
    }

    fn fits_swapped(&mut self, call: Call, function: Ty, one: usize, other: usize) -> bool {
        let mut types = self.arguments[call.base..].to_vec();
        types.swap(one, other);
        let outcome = self.solver.trial(|solver| {
            for (index, given) in types.into_iter().enumerate() {
                let wanted = solver.parameter(function, index);
                solver.at(call.span).fit(given, wanted);
            }
        });
        outcome.is_none()
    }

    /// Whether a value of this type is sure to have a known form, and if it is a term, a known sort.
    pub(super) fn is_evident(&mut self, ty: Ty) -> bool {
        let ty = self.solver.resolve(ty);
        self.solver.is_sure(ty)
            && (self.solver.head(ty) != Some(Head::Term) || self.solver.is_sure(self.solver.part(ty, 0)))
    }
}
