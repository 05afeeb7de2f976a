//! Functions and local definitions, whose types are generalised.

use glaux_frontend::tree::{Form, Function, Kind, LocalId, Pattern, PatternKind, Phrase};

use super::Inference;
use super::branches::Results;
use super::messages::Position;
use crate::solver::Certainty::{Assumed, Sure};
use crate::solver::{Calling, Head, Source, Ty};

/// Whether evaluating the phrase makes no cell, so that all of its type may be generalised.
fn is_value(phrase: &Phrase) -> bool {
    match &phrase.kind {
        Kind::List(elements) => elements.iter().all(is_value),
        Kind::Let(bindings, body) => bindings.iter().all(|(_, value)| is_value(value)) && is_value(body),
        Kind::LetRec(bindings, body) => bindings.iter().all(|(_, value)| is_value(value)) && is_value(body),
        kind => matches!(
            kind,
            Kind::Local(_)
                | Kind::Global(_)
                | Kind::Builtin(_)
                | Kind::Symbol(_)
                | Kind::Connective(_)
                | Kind::Literal(_)
                | Kind::Variable(_)
                | Kind::Function(_)
                | Kind::Adapt(..)
        ),
    }
}

impl Inference<'_> {
    /// The type of a function before its body is seen.
    pub(super) fn outline(&mut self, function: &Function) -> Ty {
        let (method, count) = (function.body.is_deduction(), function.parameters.len());
        self.solver.build(
            Head::Function(Calling { method, ..Calling::default() }),
            count + 1,
            |solver, index| {
                if method && index == count { Ty::SENTENCE } else { solver.fresh(Source::Unknown) }
            },
        )
    }

    pub(super) fn function(&mut self, function: &Function, outline: Ty) -> Ty {
        for (index, &parameter) in function.parameters.iter().enumerate() {
            self.locals.set(parameter, self.solver.part(outline, index));
        }
        let count = function.parameters.len();
        let own = self.solver.part(outline, count);
        let (sightings, term) = (self.locals.sightings(), self.term.take());
        let mut results = Results::new(Some(own));
        // A function without parameters exists to put its body off, perhaps for ever.
        let is_thunk = u32::from(count == 0);
        self.solver.depth += is_thunk;
        self.tail(&function.body, &mut results);
        self.solver.depth -= is_thunk;
        self.locals.forget(sightings);
        self.term = term;
        let Some(result) = results.ty() else { return outline };
        self.solver.at(function.body.span).conclude(result, own);
        if let Some(mismatch) = self.solver.take_mismatch()
            && let Some(diagnostic) = self.judge_recursion(function, result, own, mismatch)
        {
            self.report(diagnostic);
        }
        let result = self.returned(result, outline);
        let head = self.solver.head(outline).expect("an outline is a function");
        self.solver.build(
            head,
            count + 1,
            |solver, index| if index < count { solver.part(outline, index) } else { result },
        )
    }

    /// If a function returns a parameter that must have some form, as an accumulator does, so has its result.
    fn returned(&mut self, result: Ty, outline: Ty) -> Ty {
        let is_parameter =
            (0..self.solver.arity(outline)).any(|index| self.solver.part(outline, index).is(result));
        let form = self.solver.resolve(result);
        match self.solver.head(form).filter(|_| is_parameter && form.fact == Assumed && form.need == Sure) {
            Some(_) if form.is(Ty::NUMBER) => Ty::NUMBER,
            Some(Head::List | Head::Term) => self.solver.confirmed(form),
            _ => result,
        }
    }

    /// The generalised type of a phrase.
    pub(super) fn scheme(&mut self, value: &Phrase) -> Ty {
        let level = self.solver.enter_level();
        let ty = self.definiens(value);
        self.solver.at(value.span).leave_level();
        if !self.solver.is_ground(ty) && !is_value(value) {
            self.solver.restrict(ty);
        }
        self.solver.generalize(ty, level)
    }

    /// The type of a phrase that is about to be generalised.
    fn definiens(&mut self, value: &Phrase) -> Ty {
        let Kind::Function(function) = &value.kind else { return self.phrase(value) };
        let outline = self.outline(function);
        self.function(function, outline)
    }

    pub(super) fn binding(&mut self, pattern: &Pattern, value: &Phrase) {
        if let PatternKind::Bind(local) = pattern.kind {
            let scheme = self.scheme(value);
            self.locals.set(local, scheme);
            if matches!(value.kind, Kind::Form(Form::Cell | Form::MakeVector, _)) {
                self.locals.make_private(local);
            }
            return;
        }
        let level = self.solver.enter_level();
        let ty = self.definiens(value);
        let base = self.locals.bound.len();
        self.destructure(pattern, value, ty);
        self.solver.at(value.span).leave_level();
        let bound = self.locals.bound.split_off(base);
        if !bound.is_empty() && !is_value(value) {
            self.solver.restrict(ty);
            bound.iter().for_each(|&local| self.solver.restrict(self.locals.scheme(local)));
        }
        for local in bound {
            let scheme = self.solver.generalize(self.locals.scheme(local), level);
            self.locals.set(local, scheme);
        }
    }

    pub(super) fn recursive_bindings(&mut self, bindings: &[(LocalId, Phrase)]) {
        let level = self.solver.enter_level();
        for (local, value) in bindings {
            let outline = match &value.kind {
                Kind::Function(function) => self.outline(function),
                _ => self.solver.fresh(Source::Unknown),
            };
            self.locals.set(*local, outline);
        }
        let types: Vec<Ty> =
            bindings.iter().map(|(local, value)| self.recursive_value(*local, value)).collect();
        self.solver.leave_level();
        for ((_, value), &ty) in bindings.iter().zip(&types).filter(|((_, value), _)| !is_value(value)) {
            self.solver.at(value.span).restrict(ty);
        }
        for ((local, value), ty) in bindings.iter().zip(types) {
            let scheme = self.solver.at(value.span).generalize(ty, level);
            self.locals.set(*local, scheme);
        }
    }

    fn recursive_value(&mut self, local: LocalId, value: &Phrase) -> Ty {
        let outline = self.locals.scheme(local);
        if let Kind::Function(function) = &value.kind {
            return self.function(function, outline);
        }
        let ty = self.phrase(value);
        self.demand(value, ty, outline.guessed(), Position::Part("this recursive definition"));
        ty
    }
}
