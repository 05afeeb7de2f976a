//! Fits a phrase where a type is wanted, and the arguments of a call to its parameters.

use std::mem::discriminant;
use std::ops::Range;

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::signature::{Sort, SortId, SymbolId};
use glaux_frontend::tree::{Annotation, Kind, Literal, Phrase};

use super::Inference;
use super::calls::Call;
use super::messages::Position;
use crate::solver::Certainty::{Likely, Sure};
use crate::solver::{Calling, Head, Mismatch, Reason, Ty};

/// The most arguments among which a swapped pair is looked for.
const SWAP_LIMIT: usize = 8;

impl Inference<'_> {
    pub(super) fn pass_arguments(&mut self, call: Call, function: Ty, calling: Calling) -> Ty {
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
