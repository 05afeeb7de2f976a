//! Resolves the declarations of sorts and function symbols.

use super::Resolver;
use super::fixity::Shape;
use super::scope::{Meaning, SortMeaning};
use crate::Name;
use crate::ast::{self, Identifier};
use crate::diagnostic::Diagnostic;
use crate::signature::{Role, Sort, SortId, SortInfo, SortKind, SymbolId, SymbolInfo};
use crate::source::Span;
use crate::tree::{Adapter, ItemKind};

impl Resolver {
    /// Whether the program has declared this sort or symbol already. If so, the name means that again, and the
    /// new declaration is to be ignored, as Athena does.
    pub(super) fn is_redeclared(&mut self, id: &Identifier, is_sort: bool) -> bool {
        let name = self.scopes.qualify(&id.name);
        let Some(&index) = self.declared.get(&(is_sort, name.clone())) else { return false };
        let (what, earlier) = if is_sort {
            self.scopes.define_sort(id.name.clone(), SortMeaning::Constructor(SortId(index)));
            ("sort", self.signature.sort(SortId(index)).span)
        } else {
            if self.scopes.symbol(&id.name) != Some(SymbolId(index)) {
                self.scopes.define_symbol(id.name.clone(), SymbolId(index));
            }
            ("symbol", self.signature.symbol(SymbolId(index)).span)
        };
        let message = format!("the {what} `{name}` is declared already, and keeps that declaration");
        let mut diagnostic = Diagnostic::warning("W0201", id.span, message);
        diagnostic.related.extend(earlier.map(|span| (span, "it was declared here".to_owned())));
        self.diagnostics.push(diagnostic);
        true
    }

    /// The qualified name of a new sort or symbol, which is to have this number.
    fn claim_name(&mut self, id: &Identifier, is_sort: bool, number: u32) -> Name {
        let name = self.scopes.qualify(&id.name);
        if self.declared.insert((is_sort, name.clone()), number).is_some() {
            self.error("E0204", id.span, format!("the name `{name}` is taken, so a datatype cannot use it"));
        }
        name
    }

    fn new_sort(&mut self, id: &Identifier, arity: usize, kind: SortKind) -> SortId {
        let sort = SortId(self.signature.sorts.len() as u32);
        let name = self.claim_name(id, true, sort.0);
        self.signature.sorts.push(SortInfo {
            name,
            arity,
            kind,
            constructors: Vec::new(),
            span: Some(id.span),
        });
        self.scopes.define_sort(id.name.clone(), SortMeaning::Constructor(sort));
        sort
    }

    pub(super) fn new_symbol(
        &mut self,
        id: &Identifier,
        sort_parameters: usize,
        arguments: Vec<Sort>,
        result: Sort,
        role: Role,
    ) -> SymbolId {
        let symbol = SymbolId(self.signature.symbols.len() as u32);
        let name = self.claim_name(id, false, symbol.0);
        let info = SymbolInfo {
            name,
            sort_parameters: sort_parameters as u32,
            arguments,
            result,
            role,
            span: Some(id.span),
        };
        self.fixities.set(&Meaning::Symbol(symbol), Shape::symbol(symbol, &info));
        self.signature.symbols.push(info);
        self.scopes.define_symbol(id.name.clone(), symbol);
        symbol
    }

    pub(super) fn domains(&mut self, domains: &[(Identifier, usize)], span: Span) {
        let declare = |(id, arity): &(Identifier, usize)| {
            (!self.is_redeclared(id, true)).then(|| self.new_sort(id, *arity, SortKind::Domain))
        };
        let sorts = domains.iter().filter_map(declare).collect();
        self.emit(ItemKind::Domains(sorts), span);
    }

    pub(super) fn define_sort(&mut self, id: &Identifier, sort: &ast::Sort, span: Span) {
        let constructor = match sort {
            ast::Sort::Apply(name, arguments) if arguments.is_empty() => {
                self.scopes.sort(&name.name).cloned()
            }
            _ => None,
        };
        let meaning = constructor.unwrap_or_else(|| SortMeaning::Abbreviation(self.sort(sort, None)));
        self.scopes.define_sort(id.name.clone(), meaning);
        self.say(format!("Defined sort abbreviation {}.", self.scopes.qualify(&id.name)), span);
    }

    pub(super) fn declaration(&mut self, declaration: &ast::Declaration, span: Span) {
        let parameters = &declaration.sort_parameters[..];
        let arguments: Vec<Sort> =
            declaration.arguments.iter().map(|sort| self.sort(sort, Some(parameters))).collect();
        let result = self.sort(&declaration.result, Some(parameters));
        for id in &declaration.names {
            // The overloaded name means what it did before the declaration.
            let overloaded =
                declaration.overloads.as_ref().map(|name| (name, self.scopes.value(&name.name).cloned()));
            let known = self.is_redeclared(id, false).then(|| self.scopes.symbol(&id.name)).flatten();
            let symbol = known.unwrap_or_else(|| {
                let symbol =
                    self.new_symbol(id, parameters.len(), arguments.clone(), result.clone(), Role::Function);
                self.emit(ItemKind::Symbols(vec![symbol]), span);
                symbol
            });
            let mut meaning = Meaning::Symbol(symbol);
            if let Shape::Operator(mut fixity) = self.fixities.shape(&meaning) {
                if let Some((_, Some(old))) = &overloaded
                    && let Shape::Operator(old) = self.fixities.shape(old)
                {
                    (fixity.precedence, fixity.left) = (old.precedence, old.left);
                }
                fixity.precedence = declaration.precedence.unwrap_or(fixity.precedence);
                fixity.left = declaration.left_associative.unwrap_or(fixity.left);
                self.fixities.set(&meaning, Shape::Operator(fixity));
            }
            if let Some(converters) = &declaration.input_converters {
                let converters = self.phrase(converters);
                meaning = self.adapt(id, Adapter::ExpandInput, meaning, converters);
            }
            if let Some((name, old)) = overloaded {
                self.overload(name, meaning, old, false);
            }
        }
    }

    pub(super) fn datatypes(&mut self, kind: SortKind, datatypes: &[ast::Datatype], span: Span) {
        if datatypes.iter().any(|datatype| self.is_redeclared(&datatype.name, true)) {
            return;
        }
        let sorts: Vec<SortId> = datatypes
            .iter()
            .map(|datatype| self.new_sort(&datatype.name, datatype.parameters.len(), kind))
            .collect();
        let mut symbols = Vec::new();
        for (datatype, &sort) in datatypes.iter().zip(&sorts) {
            let count = datatype.parameters.len();
            let whole = Sort::Apply(sort, (0..count as u32).map(Sort::Parameter).collect());
            for ast::Constructor { name, fields } in &datatype.constructors {
                let arguments: Vec<Sort> =
                    fields.iter().map(|(_, sort)| self.sort(sort, Some(&datatype.parameters))).collect();
                let constructor =
                    self.new_symbol(name, count, arguments.clone(), whole.clone(), Role::Constructor(sort));
                self.signature.sorts[sort.0 as usize].constructors.push(constructor);
                symbols.push(constructor);
                for (field, ((selector, _), sort)) in fields.iter().zip(arguments).enumerate() {
                    let role = Role::Selector { constructor, field: field as u32 };
                    let sort = match self.flags.selector_wrapper {
                        Some(option) => Sort::Apply(option, vec![sort]),
                        None => sort,
                    };
                    symbols.extend(
                        selector
                            .as_ref()
                            .map(|id| self.new_symbol(id, count, vec![whole.clone()], sort, role)),
                    );
                }
            }
        }
        self.emit(ItemKind::Datatypes { sorts, symbols }, span);
    }

    pub(super) fn subsorts(&mut self, lower: &[Identifier], upper: &Identifier, span: Span) {
        let Some(supersort) = self.plain_sort(upper) else { return };
        let mut pairs = Vec::new();
        for id in lower {
            match self.plain_sort(id) {
                Some(subsort) if self.signature.is_subsort(supersort, subsort) => {
                    self.error(
                        "E0205",
                        id.span,
                        format!(
                            "`{}` already includes `{}`, so it cannot be its subsort",
                            id.name, upper.name
                        ),
                    );
                }
                Some(subsort) => pairs.push((subsort, supersort)),
                None => {}
            }
        }
        self.signature.subsorts.extend(&pairs);
        self.emit(ItemKind::Subsorts(pairs), span);
    }
}
