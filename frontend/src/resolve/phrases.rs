//! Resolves expressions, and the forms that expressions and deductions share.

use std::rc::Rc;

use super::Resolver;
use super::fixity::{Fixity, Shape};
use super::scope::Meaning;
use crate::source::Span;
use crate::tree::{Function, Kind, LocalId, PatternKind, Phrase};
use crate::{Name, ast};

impl Resolver {
    pub(super) fn phrase(&mut self, phrase: &ast::Phrase) -> Phrase {
        use ast::Kind as Written;
        let span = phrase.span;
        let mark = self.locals.mark();
        let kind = match &phrase.kind {
            Written::Name(name) => self.name(name, span),
            Written::Literal(literal) => Kind::Literal(literal.clone()),
            Written::Variable(name) => Kind::Variable(name.clone()),
            Written::Ascribe(term, sort) => Kind::Ascribe(self.boxed(term), self.annotation(sort)),
            Written::Group(elements) => self.group(elements, span),
            Written::Operand(operand) => self.phrase(operand).kind,
            Written::List(elements) => Kind::List(self.phrases(elements)),
            Written::Map(entries) => {
                Kind::Map(entries.iter().map(|(key, value)| (self.phrase(key), self.phrase(value))).collect())
            }
            Written::Function(..) => self.definiens(None, phrase).kind,
            Written::Form(form, operands) => Kind::Form(*form, self.phrases(operands)),
            Written::Let(bindings, body) => {
                let bindings = bindings.iter().map(|(pattern, value)| self.binding(pattern, value)).collect();
                Kind::Let(bindings, self.boxed(body))
            }
            Written::LetRec(bindings, body) => {
                Kind::LetRec(self.recursive_bindings(bindings), self.boxed(body))
            }
            Written::Match(discriminant, clauses) => {
                Kind::Match(self.boxed(discriminant), self.clauses(clauses))
            }
            Written::Check(clauses) => Kind::Check(
                clauses
                    .iter()
                    .map(|(test, body)| (test.as_ref().map(|test| self.phrase(test)), self.phrase(body)))
                    .collect(),
            ),
            Written::Try(choices) => {
                let outer = std::mem::replace(&mut self.locals.inside_try, true);
                let choices = self.phrases(choices);
                self.locals.inside_try = outer;
                Kind::Try(choices)
            }
            Written::MethodCall(method, arguments) => {
                Kind::MethodCall(self.boxed(method), self.phrases(arguments))
            }
            Written::Conclude(goal, body) => {
                self.naming(std::slice::from_ref(goal), body, span, Kind::Conclude)
            }
            Written::Assume(hypotheses, body) => self.naming(hypotheses, body, span, Kind::Assume),
            Written::SupposeAbsurd(hypothesis, body) => {
                self.naming(std::slice::from_ref(hypothesis), body, span, Kind::SupposeAbsurd)
            }
            Written::GeneralizeOver(variable, body) => {
                Kind::GeneralizeOver(self.boxed(variable), self.boxed(body))
            }
            Written::PickAny(variables, body) => self.pick_any(variables, body, span),
            Written::WithWitness { witness, premise, body } => Kind::WithWitness {
                witness: self.boxed(witness),
                premise: self.boxed(premise),
                body: self.boxed(body),
            },
            Written::PickWitnesses { witnesses, premise, instance, body } => {
                self.pick_witnesses(witnesses, premise, instance.as_ref(), body)
            }
            Written::Induction { inductive, goal, on, clauses } => {
                self.induction(*inductive, goal, on.as_deref(), clauses)
            }
            Written::Postulate(sentence) => Kind::Postulate(self.boxed(sentence)),
        };
        self.locals.restore(mark);
        Phrase { kind, span }
    }

    pub(super) fn boxed(&mut self, phrase: &ast::Phrase) -> Box<Phrase> {
        Box::new(self.phrase(phrase))
    }

    fn phrases(&mut self, phrases: &[ast::Phrase]) -> Vec<Phrase> {
        phrases.iter().map(|phrase| self.phrase(phrase)).collect()
    }

    pub(super) fn name(&mut self, name: &Name, span: Span) -> Kind {
        self.index_value(name, span);
        if let Some(local) = self.locals.mention(name) {
            return Kind::Local(local);
        }
        let Some(meaning) = self.scopes.value(name).cloned() else {
            return self.unbound(name, span);
        };
        self.locals.note_free(name);
        match meaning {
            Meaning::Global(global) => self.locals.note_use(global),
            Meaning::Builtin(builtin) => _ = self.mentioned.insert(builtin),
            _ => {}
        }
        meaning.into_kind()
    }

    /// Resolves the value of a definition. A procedure or method takes the name.
    pub(super) fn definiens(&mut self, name: Option<Name>, value: &ast::Phrase) -> Phrase {
        let ast::Kind::Function(parameters, body) = &value.kind else { return self.phrase(value) };
        Phrase { kind: Kind::Function(self.function(name, parameters, body, value.span)), span: value.span }
    }

    pub(super) fn function(
        &mut self,
        name: Option<Name>,
        parameters: &[ast::Parameter],
        body: &ast::Phrase,
        span: Span,
    ) -> Rc<Function> {
        let mark = self.locals.mark();
        let inside_try = std::mem::take(&mut self.locals.inside_try);
        self.locals.enter_function();
        for (index, ast::Parameter { id, .. }) in parameters.iter().enumerate() {
            if &*id.name != "_" && parameters[..index].iter().any(|earlier| earlier.id.name == id.name) {
                self.error("E0204", id.span, format!("two parameters are named `{}`", id.name));
            }
        }
        let parameters = parameters.iter().map(|parameter| self.bind(parameter)).collect();
        let body = self.phrase(body);
        let captures = self.locals.leave_function();
        self.locals.inside_try = inside_try;
        self.locals.restore(mark);
        Rc::new(Function { name, parameters, body, captures, span })
    }

    /// A new local, not yet visible, with the fixity that its annotation or its name gives it.
    pub(super) fn create_local(&mut self, parameter: &ast::Parameter) -> LocalId {
        let local = self.locals.create(&parameter.id);
        let name = &parameter.id.name;
        if let Some(operator) = parameter.operator {
            self.locals.set_shape(local, Shape::Operator(Fixity::annotated(operator)));
        } else if let Some(shape @ Shape::Operator(fixity)) =
            self.scopes.value(name).map(|meaning| self.fixities.shape(meaning))
        {
            // As in `let {[+ <] := (adapt [+ <])} ...`, a local that is made from an operator stands in for it.
            if self.locals.is_free_in_item(name) {
                self.locals.set_shape(local, shape);
            }
            self.locals.set_guess(local, fixity);
        }
        local
    }

    pub(super) fn bind(&mut self, parameter: &ast::Parameter) -> LocalId {
        let local = self.create_local(parameter);
        self.locals.reveal(local);
        local
    }

    fn binding(&mut self, pattern: &ast::Pattern, value: &ast::Phrase) -> (crate::tree::Pattern, Phrase) {
        let name = if let ast::PatternKind::Name(parameter) = &pattern.kind {
            Some(parameter.id.name.clone())
        } else {
            None
        };
        let value = self.definiens(name, value);
        let pattern = self.let_pattern(pattern);
        if let (PatternKind::Bind(local), Shape::Operator(fixity)) = (&pattern.kind, self.shape(&value)) {
            self.locals.set_guess(*local, fixity);
        }
        (pattern, value)
    }

    fn recursive_bindings(&mut self, bindings: &[(ast::Parameter, ast::Phrase)]) -> Vec<(LocalId, Phrase)> {
        let mut locals = Vec::new();
        for (name, value) in bindings {
            let local = self.bind(name);
            if let (ast::Kind::Function(parameters, body), None) = (&value.kind, name.operator)
                && !body.is_deduction()
            {
                self.locals.set_shape(local, Shape::procedure(parameters.len()));
            }
            locals.push(local);
        }
        let values = bindings.iter().map(|(name, value)| self.definiens(Some(name.id.name.clone()), value));
        locals.into_iter().zip(values).collect()
    }
}
