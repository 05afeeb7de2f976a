//! Patterns: the types of their variables, and whether their subject can fit them.

use glaux_frontend::signature::{Sort, SortId, SymbolId};
use glaux_frontend::source::Span;
use glaux_frontend::tree::{Connective, Filter, Literal, LocalId, Pattern, PatternKind, Phrase};

use super::Inference;
use super::phrases::literal;
use super::plans::{Plan, Root, Shape};
use crate::solver::Certainty::{Guess, Likely, Sure};
use crate::solver::{Head, Mismatch, Node, Source, Ty};

/// The part of a pattern that its subject is surest not to fit.
pub type Misfit = (Span, Mismatch);

impl Inference<'_> {
    /// Infers the pattern of a `let` or a `define`.
    pub(super) fn destructure(&mut self, pattern: &Pattern, value: &Phrase, subject: Ty) {
        if let Some(misfit) = self.clause_pattern(pattern, value, subject, Plan::SOLE)
            && let Some(diagnostic) = self.judge_pattern(value, misfit)
        {
            self.report(diagnostic);
        }
    }

    /// Infers a case of an induction, whose sort the goal decides when the proof runs.
    pub(super) fn case_pattern(&mut self, pattern: &Pattern) -> Option<Misfit> {
        let (subject, mut misfit) = (self.any_term(Source::Unknown), None);
        self.pattern(pattern, subject, Plan::SOLE, &mut misfit);
        misfit
    }

    pub(super) fn clause_pattern(
        &mut self,
        pattern: &Pattern,
        value: &Phrase,
        subject: Ty,
        plan: Plan,
    ) -> Option<Misfit> {
        let mut misfit = None;
        let matched = self.pattern(pattern, subject, plan, &mut misfit);
        match Shape::of(pattern, self.context.signature) {
            _ if misfit.is_some() => {}
            Shape::Term(Some(SortId::REAL)) if matches!(pattern.kind, PatternKind::Literal(_)) => {
                self.see(value, Ty::NUMBER)
            }
            Shape::Term(Some(_)) if self.solver.is_ground(matched) => self.see(value, matched),
            Shape::Term(_) => self.see(value, Ty::ANY_TERM),
            Shape::List(_) => self.see(value, Ty::ANY_LIST),
            Shape::Form(_) | Shape::Mixed => {}
        }
        misfit
    }

    /// Gives a pattern's variables their types, and returns that of the subject when it matches.
    fn pattern(&mut self, pattern: &Pattern, subject: Ty, plan: Plan, misfit: &mut Option<Misfit>) -> Ty {
        self.solver.at(pattern.span);
        let matched = match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Connective(_) => subject,
            PatternKind::Bind(local) => {
                let is_sure = plan.outer == Sure || self.solver.is_sure(subject);
                self.bind(*local, if is_sure { subject } else { subject.known(Guess) })
            }
            PatternKind::Equal(value) => {
                let ty = self.phrase(value);
                self.solver.at(pattern.span).join(subject, ty);
                subject
            }
            PatternKind::Literal(Literal::String(_)) => {
                let list = self.solver.view(subject, Head::List, 1, plan.outer);
                // The empty string is also the empty list of anything.
                self.matches(self.solver.given_part(list, 0).known(Guess), Ty::CHAR, Plan::OPEN);
                Ty::STRING
            }
            PatternKind::Literal(value) => self.matches(subject, literal(value), plan),
            // In `[key --> value]` the arrow is punctuation, and says nothing of the other elements.
            PatternKind::Symbol(id) if &*self.context.signature.symbol(*id).name == "-->" => subject,
            PatternKind::Symbol(id) if self.context.signature.symbol(*id).arguments.is_empty() => {
                self.application(*id, subject, plan).0
            }
            PatternKind::Symbol(_) => subject,
            PatternKind::Sorted(inner, annotation) => {
                let term = self.annotated(annotation, Source::Unknown);
                self.solver.at(pattern.span);
                self.matches(subject, term, plan);
                self.part(pattern, inner, term, plan, misfit);
                term
            }
            PatternKind::Named(local, inner) => {
                let matched = self.pattern(inner, subject, plan, misfit);
                self.bind(*local, matched)
            }
            PatternKind::Filter(filter, local) => {
                let matched = self.filter(*filter, subject, plan);
                self.note_misfit(pattern.span, misfit);
                local.map_or(matched, |local| self.bind(local, matched))
            }
            PatternKind::List(elements) => self.list_pattern(pattern, elements, subject, plan, misfit),
            PatternKind::Cons(head, tail) => {
                let (list, first, rest) = self.uncons(subject, plan);
                self.part(pattern, head, first, plan, misfit);
                self.pattern(tail, rest, Plan { suggests_tuple: false, ..plan.for_parts() }, misfit);
                list
            }
            PatternKind::Split(prefix, suffix) => {
                let list = self.form_of(subject, Head::List, 1, plan);
                self.note_misfit(pattern.span, misfit);
                for side in [prefix, suffix] {
                    self.pattern(side, list, Plan { suggests_tuple: false, ..Plan::OPEN }, misfit);
                }
                list
            }
            PatternKind::Cell(contents) => {
                let cell = self.form_of(subject, Head::Cell, 1, plan);
                self.part(pattern, contents, self.solver.given_part(cell, 0), plan, misfit);
                cell
            }
            PatternKind::Compound(root, children) => {
                let (term, parameters) = self.root(pattern, root, subject, plan, misfit);
                for (index, child) in children.iter().enumerate() {
                    let ty = match Root::of(root) {
                        Root::Connective => Ty::SENTENCE,
                        Root::Quantifier if index + 1 == children.len() => Ty::SENTENCE,
                        _ => parameters.get(index).copied().unwrap_or_else(|| self.child_of_any_sort()),
                    };
                    self.part(pattern, child, ty, plan, misfit);
                }
                term
            }
            PatternKind::Spread(root, children) => {
                let (term, _) = self.root(pattern, root, subject, plan, misfit);
                let child =
                    if Root::of(root) == Root::Connective { Ty::SENTENCE } else { self.child_of_any_sort() };
                let list = self.solver.list(child);
                self.part(pattern, children, list, plan, misfit);
                term
            }
            PatternKind::Prefix { quantifier, variables, body } => {
                self.root(pattern, quantifier, subject, plan, misfit);
                let variable = self.child_of_any_sort();
                let list = self.solver.list(variable);
                self.part(pattern, variables, list, plan, misfit);
                self.part(pattern, body, Ty::SENTENCE, plan, misfit);
                Ty::SENTENCE
            }
            PatternKind::Where(inner, guard) => {
                let matched = self.pattern(inner, subject, plan, misfit);
                self.branch(true, &mut Some(Vec::new()), |this| this.condition(guard, Likely, ""));
                matched
            }
            PatternKind::Either(alternatives) => self.either(pattern, alternatives, subject, plan),
        };
        self.note_misfit(pattern.span, misfit);
        matched
    }

    /// Infers a part of the pattern `whole`, whose own form has just been matched.
    fn part(
        &mut self,
        whole: &Pattern,
        part: &Pattern,
        subject: Ty,
        plan: Plan,
        misfit: &mut Option<Misfit>,
    ) {
        self.note_misfit(whole.span, misfit);
        self.pattern(part, subject, plan.for_parts(), misfit);
    }

    /// Takes the solver's mismatch, and keeps it if it is the surest so far.
    fn note_misfit(&mut self, span: Span, misfit: &mut Option<Misfit>) {
        let Some(mismatch) = self.solver.take_mismatch() else { return };
        let rank = |mismatch: Mismatch| (mismatch.certainty(), mismatch.given.fact);
        if misfit.is_none_or(|(_, worst)| rank(worst) < rank(mismatch)) {
            *misfit = Some((span, mismatch));
        }
    }

    /// A variable that several alternatives bind has the join of its types.
    fn bind(&mut self, local: LocalId, ty: Ty) -> Ty {
        let joined = match self.locals.find(local) {
            Some(earlier) => self.solver.join(earlier, ty),
            None => {
                self.locals.bound.push(local);
                ty
            }
        };
        self.locals.set(local, joined);
        ty
    }

    fn matches(&mut self, subject: Ty, wanted: Ty, plan: Plan) -> Ty {
        self.solver.fit(subject, wanted.needed(plan.outer));
        wanted
    }

    fn form_of(&mut self, subject: Ty, head: Head, count: usize, plan: Plan) -> Ty {
        let view = self.solver.view(subject, head, count, plan.outer);
        self.solver.confirmed(view)
    }

    fn child_of_any_sort(&mut self) -> Ty {
        let sort = self.dynamic("this pattern matches terms whose parts have any sort");
        self.solver.term(sort)
    }

    fn filter(&mut self, filter: Filter, subject: Ty, plan: Plan) -> Ty {
        let value = self.solver.resolve(subject);
        match filter {
            Filter::Variable | Filter::Term => self.form_of(subject, Head::Term, 1, plan),
            Filter::Atom | Filter::Sentence => self.matches(subject, Ty::SENTENCE, plan),
            Filter::List if self.solver.head(value) == Some(Head::Tuple) => value,
            Filter::List => self.form_of(subject, Head::List, 1, plan),
            Filter::Cell => self.form_of(subject, Head::Cell, 1, plan),
            Filter::Vector => self.form_of(subject, Head::Vector, 1, plan),
            Filter::Table => self.form_of(subject, Head::Table, 2, plan),
            Filter::Map => self.form_of(subject, Head::Map, 2, plan),
            Filter::Substitution => self.matches(subject, Ty::SUB, plan),
            Filter::Char => self.matches(subject, Ty::CHAR, plan),
            Filter::Symbol => Ty::SYMBOL,
            Filter::Connective => self.connective(Connective::And),
            Filter::Quantifier => self.connective(Connective::Forall),
            Filter::Procedure | Filter::Method => match self.solver.node(value) {
                Node::Apply(Head::Function(calling)) if calling.method == (filter == Filter::Method) => value,
                Node::Dyn(_) => value,
                _ => self.dynamic("this pattern says nothing of what the procedure or method takes"),
            },
        }
    }

    fn list_pattern(
        &mut self,
        whole: &Pattern,
        elements: &[Pattern],
        subject: Ty,
        plan: Plan,
        misfit: &mut Option<Misfit>,
    ) -> Ty {
        let value = self.solver.resolve(subject);
        let suggests_tuple = plan.suggests_tuple && elements.len() > 1;
        let is_tuple = match self.solver.node(value) {
            Node::Apply(Head::Tuple) if self.solver.indices(value).end == elements.len() => true,
            Node::Apply(Head::Tuple) => suggests_tuple && value.fact.min(plan.outer) == Sure,
            Node::Apply(Head::List) | Node::Dyn(_) => false,
            _ => suggests_tuple,
        };
        let list = match is_tuple {
            true => self.form_of(subject, Head::Tuple, elements.len(), plan),
            false => self.form_of(subject, Head::List, 1, plan),
        };
        for (index, element) in elements.iter().enumerate() {
            let ty = self.solver.given_part(list, if is_tuple { index } else { 0 });
            // The elements of a list share a type only by Hindley-Milner's rule.
            let plan = if is_tuple || elements.len() == 1 { plan } else { Plan::OPEN };
            self.part(whole, element, ty, plan, misfit);
        }
        list
    }

    /// The types of a list that is not empty, of its first element and of the rest.
    fn uncons(&mut self, subject: Ty, plan: Plan) -> (Ty, Ty, Ty) {
        let value = self.solver.resolve(subject);
        if self.solver.head(value) == Some(Head::Tuple) && value.fact == Sure {
            let count = self.solver.indices(value).end - 1;
            let head = if count == 1 { Head::List } else { Head::Tuple };
            let rest = self.solver.build(head, count, |solver, index| solver.part(value, index + 1));
            return (value, self.solver.part(value, 0), rest);
        }
        let list = self.form_of(subject, Head::List, 1, plan);
        (list, self.solver.part(list, 0), list)
    }

    /// Matches the subject with the terms that have this root. Returns their type, and their children's if known.
    fn root(
        &mut self,
        whole: &Pattern,
        root: &Pattern,
        subject: Ty,
        plan: Plan,
        misfit: &mut Option<Misfit>,
    ) -> (Ty, Vec<Ty>) {
        let (term, children) = match Root::of(root) {
            Root::Symbol(id) => self.application(id, subject, plan),
            Root::Connective | Root::Quantifier => (self.matches(subject, Ty::SENTENCE, plan), Vec::new()),
            Root::Unknown => (self.form_of(subject, Head::Term, 1, plan), Vec::new()),
        };
        self.note_misfit(whole.span, misfit);
        if !matches!(root.kind, PatternKind::Symbol(_) | PatternKind::Connective(_)) {
            let own = match Root::of(root) {
                Root::Connective => self.connective(Connective::And),
                Root::Quantifier => self.connective(Connective::Forall),
                Root::Symbol(_) | Root::Unknown => Ty::SYMBOL,
            };
            self.pattern(root, own, Plan::OPEN, misfit);
        }
        (term, children)
    }

    /// Matches the subject with the applications of a symbol. Returns their type and their children's.
    fn application(&mut self, id: SymbolId, subject: Ty, plan: Plan) -> (Ty, Vec<Ty>) {
        let symbol = self.context.signature.symbol(id);
        let mut sorts = vec![None; symbol.sort_parameters as usize];
        let result = self.solver.sort(&symbol.result, &mut |solver, variable| match *variable {
            Sort::Parameter(index) => {
                *sorts[index as usize].get_or_insert_with(|| solver.fresh(Source::Unknown))
            }
            _ => Ty::MISTAKE,
        });
        let term = if id.is_arithmetic() { Ty::NUMBER } else { self.solver.term(result) };
        self.matches(subject, term, plan);
        // A sort parameter that the result does not mention, as with `=`, is lost once the term is built.
        let hidden =
            sorts.iter().any(Option::is_none).then(|| self.dynamic("the sort of these children is hidden"));
        let child = |sort| {
            let sort = self.solver.sort(sort, &mut |_, variable| match *variable {
                Sort::Parameter(index) => sorts[index as usize].or(hidden).unwrap_or(Ty::DYN),
                _ => Ty::MISTAKE,
            });
            self.solver.term(sort)
        };
        (term, symbol.arguments.iter().map(child).collect())
    }

    fn either(&mut self, whole: &Pattern, alternatives: &[Pattern], subject: Ty, plan: Plan) -> Ty {
        let shape = Shape::of(whole, self.context.signature);
        let outer = if matches!(shape, Shape::Mixed | Shape::Term(None)) { Guess } else { plan.outer };
        let suggests_tuple = plan.suggests_tuple && shape != Shape::List(None);
        let (mut joined, mut misfits) = (None, Vec::new());
        for alternative in alternatives {
            let mut misfit = None;
            let matched =
                self.pattern(alternative, subject, Plan { outer, suggests_tuple, ..Plan::OPEN }, &mut misfit);
            misfits.extend(misfit);
            joined = Some(joined.map_or(matched, |joined| self.solver.join(joined, matched)));
            self.solver.take_mismatch();
        }
        // The pattern misfits only as surely as its likeliest alternative does.
        let least = misfits.iter().min_by_key(|(_, mismatch)| (mismatch.certainty(), mismatch.given.fact));
        if let Some(&(_, mismatch)) = least {
            let limit = if misfits.len() == alternatives.len() { Sure } else { Guess };
            self.solver.record(Mismatch { given: mismatch.given.known(limit), ..mismatch });
        }
        joined.unwrap_or(subject)
    }
}
