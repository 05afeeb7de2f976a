//! Resolves the sorts that declarations and annotations mention.

use super::Resolver;
use super::scope::{Meaning, SortMeaning};
use crate::ast::{self, Identifier};
use crate::diagnostic::Diagnostic;
use crate::signature::{Sort, SortId};
use crate::tree::Annotation;

/// Reads what was parsed as a sort as the expression that it also is, as in `x:(sort-of t)`.
fn as_expression(sort: &ast::Sort) -> ast::Phrase {
    match sort {
        ast::Sort::Variable(id) => ast::Phrase {
            kind: ast::Kind::Literal(crate::tree::Literal::MetaId(id.name.clone())),
            span: id.span,
        },
        ast::Sort::Apply(id, arguments) if arguments.is_empty() => id.clone().into(),
        ast::Sort::Apply(id, arguments) => {
            let parts: Vec<ast::Phrase> =
                [id.clone().into()].into_iter().chain(arguments.iter().map(as_expression)).collect();
            ast::Phrase { span: id.span.to(parts[parts.len() - 1].span), kind: ast::Kind::Group(parts) }
        }
    }
}

impl Resolver {
    pub(super) fn annotation(&mut self, sort: &ast::Sort) -> Annotation {
        if let ast::Sort::Apply(Identifier { name, .. }, _) = sort
            && self.scopes.sort(name).is_none()
            && (self.locals.is_visible(name)
                || self.scopes.value(name).is_some_and(|value| !matches!(value, Meaning::Symbol(_))))
        {
            return Annotation::Computed(self.boxed(&as_expression(sort)));
        }
        Annotation::Sort(self.sort(sort, None))
    }

    /// A declaration has `parameters`, and no sort variables. A sort with an error resolves to a variable.
    pub(super) fn sort(&mut self, sort: &ast::Sort, parameters: Option<&[Identifier]>) -> Sort {
        let (id, arguments) = match sort {
            ast::Sort::Apply(id, arguments) => (id, arguments),
            ast::Sort::Variable(id) => {
                if parameters.is_some() {
                    let help =
                        format!("list the parameter first, as in `declare f: ({0}) [{0}] -> {0}`", id.name);
                    let diagnostic =
                        Diagnostic::error("E0202", id.span, "a declaration cannot have a sort variable");
                    self.diagnostics.push(diagnostic.help(help));
                }
                // The scope of a sort variable is one top-level phrase.
                return Sort::Variable(format!("{}#{}", id.name, self.phrase_number).into());
            }
        };
        let arguments: Vec<Sort> = arguments.iter().map(|argument| self.sort(argument, parameters)).collect();
        let parameter = parameters.unwrap_or_default().iter().position(|parameter| parameter.name == id.name);
        if parameter.is_none() {
            self.index_sort(id);
        }
        let given = arguments.len();
        let (resolved, arity) = match (parameter, self.scopes.sort(&id.name)) {
            (Some(index), _) => (Sort::Parameter(index as u32), 0),
            (None, Some(SortMeaning::Abbreviation(sort))) => (sort.clone(), 0),
            (None, Some(SortMeaning::Constructor(sort))) => {
                (Sort::Apply(*sort, arguments), self.signature.sort(*sort).arity)
            }
            (None, None) => {
                self.unknown_sort(id);
                return Sort::Variable(format!("{}?", id.name).into());
            }
        };
        if arity == given {
            return resolved;
        }
        let plural = if arity == 1 { "" } else { "s" };
        self.error(
            "E0203",
            id.span,
            format!("the sort `{}` takes {arity} argument{plural}, but has {given} here", id.name),
        );
        Sort::Variable(format!("{}?", id.name).into())
    }

    /// The sort of this name, which must have no arguments.
    pub(super) fn plain_sort(&mut self, id: &Identifier) -> Option<SortId> {
        match self.sort(&ast::Sort::Apply(id.clone(), Vec::new()), None) {
            Sort::Apply(sort, arguments) if arguments.is_empty() => return Some(sort),
            Sort::Apply(..) => {
                self.error("E0205", id.span, "only sorts without arguments can be subsorts".to_owned())
            }
            Sort::Parameter(_) | Sort::Variable(_) => {}
        }
        None
    }
}
