//! Lowers the forms that are always deductions to instructions on the assumption base.

use glaux_frontend::Name;
use glaux_frontend::tree::{Induction, Kind, LocalId, Pattern, PatternKind, Phrase, Scheme};
use glaux_runtime::logic::{SortText, Symbol};
use glaux_runtime::program::Constant;

use super::{Lowering, UNIT};
use crate::ir::{Base, Callee, Operand, Operands, Operation, Scope};

/// A case's pattern as the kernel takes it: the empty list for a wildcard, or a constructor and its fields.
fn case_pattern(pattern: &Pattern) -> Constant {
    Constant::List(match &pattern.kind {
        PatternKind::Sorted(inner, _) | PatternKind::Named(_, inner) => return case_pattern(inner),
        PatternKind::Symbol(symbol) => vec![Constant::Symbol(Symbol(symbol.0))],
        PatternKind::Compound(root, fields) if let PatternKind::Symbol(symbol) = root.kind => {
            [Constant::Symbol(Symbol(symbol.0))].into_iter().chain(fields.iter().map(case_pattern)).collect()
        }
        _ => Vec::new(),
    })
}

/// Whether evaluating a phrase cannot depend on the assumption base.
fn ignores_base(phrase: &Phrase) -> bool {
    match &phrase.kind {
        Kind::Apply(head, arguments) => {
            matches!(head.kind, Kind::Symbol(_) | Kind::Connective(_)) && arguments.iter().all(ignores_base)
        }
        Kind::List(elements) => elements.iter().all(ignores_base),
        other => matches!(
            other,
            Kind::Local(_)
                | Kind::Global(_)
                | Kind::Builtin(_)
                | Kind::Symbol(_)
                | Kind::Literal(_)
                | Kind::Variable(_)
                | Kind::Function(_)
        ),
    }
}

impl Lowering<'_> {
    /// Whether a deduction is certain to end with the base as it began, so that it needs no mark.
    pub(super) fn leaves_no_lemmas(&self, phrase: &Phrase) -> bool {
        match &phrase.kind {
            Kind::Assume(..)
            | Kind::SupposeAbsurd(..)
            | Kind::PickAny { .. }
            | Kind::GeneralizeOver(..)
            | Kind::Induction(_) => true,
            Kind::Conclude(_, body) => self.leaves_no_lemmas(body),
            _ => false,
        }
    }

    /// The value of a phrase. If it is a deduction, its conclusion is then in the base, and nothing else that it added.
    pub(super) fn lemma(&mut self, phrase: &Phrase, split: bool) -> Operand {
        if !phrase.is_deduction() {
            return self.value(phrase);
        }
        let mark = self.base(Base::Mark, &[]);
        self.value(phrase);
        self.base(Base::Lemma { split }, &[mark])
    }

    /// Evaluates the arguments in the present base, then adds the conclusions of those that are deductions.
    pub(super) fn method_call(&mut self, method: &Phrase, arguments: &[Phrase]) -> (Callee, Operands) {
        let (callee, mut operands) = self.callee(method, arguments.len(), true);
        let last_reader = arguments.iter().rposition(|argument| !ignores_base(argument));
        let mut first_held = None;
        for (index, argument) in arguments.iter().enumerate() {
            operands.push(if argument.is_deduction() && Some(index) != last_reader {
                let mark = self.base(Base::Mark, &[]);
                first_held.get_or_insert(mark);
                self.value(argument);
                self.base(Base::Hold, &[mark])
            } else {
                self.lemma(argument, false)
            });
        }
        if let Some(mark) = first_held {
            self.base(Base::Release, &[mark]);
        }
        (callee, operands)
    }

    /// Opens a scope, lets `bind` name what that gives, proves the body, and closes the scope.
    fn scoped(
        &mut self,
        scope: Scope,
        operands: &[Operand],
        bind: impl FnOnce(&mut Self, Operand),
        body: &Phrase,
    ) -> Operand {
        let opened = self.base(Base::Open(scope), operands);
        bind(self, opened);
        self.value(body);
        self.base(Base::Close(scope), &[])
    }

    fn scoped_over(&mut self, scope: Scope, subject: &Phrase, body: &Phrase) -> Operand {
        let subject = self.expression(subject);
        self.scoped(scope, &[subject], |_, _| {}, body)
    }

    /// Tells the runtime what the proof calls the fresh variable that a local holds.
    fn note_name(&mut self, local: LocalId, name: &Name) {
        let operands = [self.local(local), self.constant(Constant::MetaId(name.to_string()))];
        self.primitive("%note-name", &operands);
    }

    pub(super) fn deduction(&mut self, phrase: &Phrase) -> Operand {
        match &phrase.kind {
            Kind::MethodCall(method, arguments) => {
                let (callee, operands) = self.method_call(method, arguments);
                self.emit(Operation::Call(callee), &operands)
            }
            Kind::Conclude(goal, body) => {
                let goal = self.expression(goal);
                self.value(body);
                self.base(Base::Conclude, &[goal])
            }
            Kind::Assume(hypothesis, body) => self.scoped_over(Scope::Assume, hypothesis, body),
            Kind::SupposeAbsurd(hypothesis, body) => self.scoped_over(Scope::SupposeAbsurd, hypothesis, body),
            Kind::GeneralizeOver(variable, body) => self.scoped_over(Scope::GeneralizeOver, variable, body),
            Kind::PickAny { variable, name, sort, body } => {
                let sort = match sort {
                    Some(annotation) => self.annotation(annotation),
                    None => self.constant(Constant::Sort(SortText::Parameter(0))),
                };
                let name = self.constant(Constant::MetaId(name.to_string()));
                self.scoped(Scope::PickAny, &[sort, name], |this, picked| this.bind(*variable, picked), body)
            }
            Kind::WithWitness { witness, premise, body } => {
                let (witness, premise) = (self.expression(witness), self.lemma(premise, false));
                self.scoped(Scope::Witness, &[premise, witness], |_, _| {}, body)
            }
            Kind::PickWitnesses { witnesses, premise, instance, body } => {
                let premise = self.lemma(premise, false);
                self.witnesses(witnesses, premise, *instance, body)
            }
            Kind::Induction(induction) => self.induction(induction),
            Kind::Postulate(sentence) => {
                let sentence = self.expression(sentence);
                self.base(Base::Postulate, &[sentence])
            }
            other => unreachable!("{other:?} is an expression"),
        }
    }

    fn witnesses(
        &mut self,
        witnesses: &[(LocalId, Name)],
        mut premise: Operand,
        instance: Option<LocalId>,
        body: &Phrase,
    ) -> Operand {
        for (local, name) in witnesses {
            let picked = self.base(Base::Open(Scope::Witness), &[premise, UNIT]);
            let (witness, rest) =
                (self.emit(Operation::Head, &[picked]), self.emit(Operation::Tail, &[picked]));
            self.bind(*local, witness);
            self.note_name(*local, name);
            premise = self.emit(Operation::Head, &[rest]);
        }
        instance.into_iter().for_each(|local| self.bind(local, premise));
        let conclusion = self.value(body);
        witnesses.iter().fold(conclusion, |_, _| self.base(Base::Close(Scope::Witness), &[]))
    }

    fn induction(&mut self, induction: &Induction) -> Operand {
        let goal = self.expression(&induction.goal);
        let patterns = self.constant(Constant::List(
            induction.clauses.iter().map(|(pattern, _)| case_pattern(pattern)).collect(),
        ));
        let (scope, subject) = match &induction.scheme {
            Scheme::Inductive => (Scope::Induction, None),
            Scheme::Cases => (Scope::Cases, None),
            Scheme::CasesOn(subject) => (Scope::CasesOn, Some(self.expression(subject))),
        };
        self.base(Base::Open(scope), &[goal, patterns].into_iter().chain(subject).collect::<Operands>());
        for ((pattern, body), variables) in induction.clauses.iter().zip(&induction.variables) {
            let bind = |this: &mut Self, term| {
                this.destructure(pattern, term);
                variables.iter().for_each(|(local, name)| this.note_name(*local, name));
            };
            self.at(pattern.span, |this| this.scoped(Scope::Case, &[], bind, body));
        }
        self.base(Base::Close(scope), &[])
    }
}
