//! Resolves the deductions that bind names.

use super::Resolver;
use super::fixity::Shape;
use crate::Name;
use crate::ast::{self, Identifier};
use crate::source::Span;
use crate::tree::{Annotation, Connective, Induction, Kind, LocalId, Pattern, PatternKind, Phrase, Scheme};

impl Resolver {
    /// `form` over the conjunction of some sentences, inside a `let` that binds those with names.
    pub(super) fn naming(
        &mut self,
        sentences: &[ast::Named],
        body: &ast::Phrase,
        span: Span,
        form: fn(Box<Phrase>, Box<Phrase>) -> Kind,
    ) -> Kind {
        let mut bindings = Vec::new();
        let mut conjuncts = Vec::new();
        for sentence in sentences {
            let mut value = self.phrase(&sentence.value);
            if let Some(name) = &sentence.name {
                let local = self.bind_term(name);
                let mention = Phrase { kind: Kind::Local(local), span: value.span };
                let pattern = Pattern { kind: PatternKind::Bind(local), span: name.span };
                bindings.push((pattern, std::mem::replace(&mut value, mention)));
            }
            conjuncts.push(value);
        }
        let sentence = match <[Phrase; 1]>::try_from(conjuncts) {
            Ok([only]) => only,
            Err(conjuncts) => {
                let span = conjuncts[0].span.to(conjuncts[conjuncts.len() - 1].span);
                let and = Phrase { kind: Kind::Connective(Connective::And), span };
                Phrase { kind: Kind::Apply(Box::new(and), conjuncts), span }
            }
        };
        let kind = form(Box::new(sentence), self.boxed(body));
        if bindings.is_empty() { kind } else { Kind::Let(bindings, Box::new(Phrase { kind, span })) }
    }

    /// Binds a name whose value is certain to be a term or a sentence.
    fn bind_term(&mut self, name: &Identifier) -> LocalId {
        let local = self.locals.create(name);
        self.locals.set_shape(local, Shape::Data(None));
        self.locals.reveal(local);
        local
    }

    pub(super) fn pick_any(&mut self, variables: &[ast::Parameter], body: &ast::Phrase, span: Span) -> Kind {
        let Some((first, rest)) = variables.split_first() else { return self.phrase(body).kind };
        let sort = first.sort.as_ref().map(|sort| self.annotation(sort));
        let variable = self.bind_term(&first.id);
        if let Some(Annotation::Sort(sort)) = &sort {
            self.locals.set_shape(variable, Shape::Data(Some(sort.clone())));
        }
        let kind = self.pick_any(rest, body, span);
        Kind::PickAny {
            variable,
            name: first.id.name.clone(),
            sort,
            body: Box::new(Phrase { kind, span: if rest.is_empty() { body.span } else { span } }),
        }
    }

    pub(super) fn pick_witnesses(
        &mut self,
        witnesses: &[Identifier],
        premise: &ast::Phrase,
        instance: Option<&Identifier>,
        body: &ast::Phrase,
    ) -> Kind {
        let premise = self.boxed(premise);
        let witnesses =
            witnesses.iter().map(|witness| (self.bind_term(witness), witness.name.clone())).collect();
        let instance = instance.map(|name| self.bind_term(name));
        Kind::PickWitnesses { witnesses, premise, instance, body: self.boxed(body) }
    }

    pub(super) fn induction(
        &mut self,
        inductive: bool,
        goal: &ast::Phrase,
        on: Option<&ast::Phrase>,
        clauses: &[(ast::Pattern, ast::Phrase)],
    ) -> Kind {
        let goal = self.phrase(goal);
        let scheme = match on {
            Some(subject) => Scheme::CasesOn(self.phrase(subject)),
            None if inductive => Scheme::Inductive,
            None => Scheme::Cases,
        };
        let clauses = self.clauses(clauses);
        let variables = clauses
            .iter()
            .map(|(pattern, _)| {
                let mut variables = Vec::new();
                self.case_variables(pattern, &mut variables);
                variables
            })
            .collect();
        Kind::Induction(Box::new(Induction { goal, scheme, clauses, variables }))
    }

    /// Adds the variables of a case, and reports what a case cannot have.
    fn case_variables(&mut self, pattern: &Pattern, variables: &mut Vec<(LocalId, Name)>) {
        let problem = match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Symbol(_) => return,
            PatternKind::Bind(local) => return variables.push((*local, self.locals.name(*local).clone())),
            PatternKind::Sorted(inner, _) | PatternKind::Named(_, inner) => {
                return self.case_variables(inner, variables);
            }
            PatternKind::Compound(root, children) if matches!(root.kind, PatternKind::Symbol(_)) => {
                return children.iter().for_each(|child| self.case_variables(child, variables));
            }
            PatternKind::Compound(..) => "this case does not begin with a constructor",
            PatternKind::Equal(value) if matches!(value.kind, Kind::Local(_)) => {
                "a variable may occur only once in a case"
            }
            _ => "a case may hold only constructors and variables",
        };
        self.error("E0208", pattern.span, problem.to_owned());
    }
}
