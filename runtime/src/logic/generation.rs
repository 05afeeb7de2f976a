//! The conditions on the declaration of a datatype or a structure, without which induction on it would be unsound.

use super::signature::{Declaration, Role, SortKind, SortText, Symbol, SymbolDeclaration};
use super::sorts::{Sort, SortData, SortId};
use super::terms::Terms;

fn contains(sort: &SortText, wanted: &impl Fn(&SortText) -> bool) -> bool {
    wanted(sort)
        || matches!(sort, SortText::Apply(_, arguments) if arguments.iter().any(|inner| contains(inner, wanted)))
}

impl Terms {
    /// Makes newly declared domains into datatypes, if each can have finite values and only those.
    pub(super) fn generate(
        &mut self,
        declaration: &Declaration,
        first_sort: usize,
        first_symbol: usize,
    ) -> Result<(), String> {
        let is_new = |id: &SortId| id.0 as usize >= first_sort;
        let constructors: Vec<(SortId, &SymbolDeclaration)> = (declaration.symbols.iter())
            .filter_map(
                |symbol| if let Role::Constructor(id) = symbol.role { Some((id, symbol)) } else { None },
            )
            .collect();
        for (id, constructor) in &constructors {
            let arity = self.sorts.constructor(*id).arity as u32;
            let is_foreign = |sort: &SortText| match sort {
                SortText::Parameter(index) => *index >= arity,
                other => matches!(other, SortText::Variable(_)),
            };
            if !is_new(id)
                || declaration.sorts[id.0 as usize - first_sort].kind == SortKind::Domain
                || constructor.arguments.iter().any(|field| contains(field, &is_foreign))
                || constructor.result != SortText::Apply(*id, (0..arity).map(SortText::Parameter).collect())
            {
                return Err(format!(
                    "`{}` does not construct the datatype that is being declared",
                    constructor.name
                ));
            }
            if constructor.arguments.iter().any(|field| {
                self.hides(field, false, &|sort| matches!(sort, SortText::Apply(id, _) if is_new(id)))
            }) {
                return Err(format!(
                    "the constructor `{}` recurs inside a sort that is not a datatype",
                    constructor.name
                ));
            }
        }
        let mut inhabited = vec![false; declaration.sorts.len()];
        for _ in 0..inhabited.len() {
            for (id, constructor) in &constructors {
                let ready = constructor
                    .arguments
                    .iter()
                    .all(|field| self.is_inhabited(field, first_sort, &inhabited));
                inhabited[id.0 as usize - first_sort] |= ready;
            }
        }
        if let Some((sort, _)) =
            declaration.sorts.iter().zip(&inhabited).find(|(sort, ok)| sort.kind != SortKind::Domain && !**ok)
        {
            return Err(format!(
                "`{}` has no finite value: each of its constructors needs one already",
                sort.name
            ));
        }
        for (sort, declared) in self.sorts.constructors[first_sort..].iter_mut().zip(&declaration.sorts) {
            (sort.kind, sort.covariant) = (declared.kind, declared.kind == SortKind::Datatype);
        }
        let mut fields = constructors.iter().flat_map(|(_, constructor)| &constructor.arguments);
        if fields.any(|field| self.hides(field, true, &|sort| matches!(sort, SortText::Parameter(_)))) {
            self.sorts.constructors[first_sort..].iter_mut().for_each(|sort| sort.covariant = false);
        }
        for (index, symbol) in (first_symbol..).zip(&declaration.symbols) {
            self.symbols[index].role = symbol.role;
            if let Role::Constructor(id) = symbol.role {
                self.sorts.constructors[id.0 as usize].constructors.push(Symbol(index as u32));
            }
        }
        Ok(())
    }

    /// Whether a sort that is `wanted` occurs under a constructor that is not covariant, or unless `strictly`,
    /// under one that is also neither a structure nor `wanted` itself.
    fn hides(&self, sort: &SortText, strictly: bool, wanted: &impl Fn(&SortText) -> bool) -> bool {
        let SortText::Apply(id, arguments) = sort else { return false };
        let constructor = self.sorts.constructor(*id);
        if constructor.covariant || (!strictly && constructor.kind == SortKind::Structure) {
            return arguments.iter().any(|inner| self.hides(inner, strictly, wanted));
        }
        arguments.iter().any(|inner| contains(inner, wanted))
    }

    /// Whether a field's sort has a value, given which of the new datatypes are known to.
    fn is_inhabited(&self, sort: &SortText, first_sort: usize, known: &[bool]) -> bool {
        let SortText::Apply(id, arguments) = sort else { return true };
        let arguments: Vec<bool> =
            arguments.iter().map(|inner| self.is_inhabited(inner, first_sort, known)).collect();
        match (id.0 as usize).checked_sub(first_sort) {
            Some(index) => known[index] && !arguments.contains(&false),
            None => self.has_value(*id, &arguments, &mut Vec::new()),
        }
    }

    /// Whether an established sort has a value when only some of its arguments do, as `(List S)` has `nil`.
    fn has_value(&self, id: SortId, arguments: &[bool], visiting: &mut Vec<SortId>) -> bool {
        fn field(terms: &Terms, sort: Sort, arguments: &[bool], visiting: &mut Vec<SortId>) -> bool {
            match terms.sorts.data(sort) {
                SortData::Apply(id, inner) => {
                    let inner: Vec<bool> =
                        inner.iter().map(|&sort| field(terms, sort, arguments, visiting)).collect();
                    terms.has_value(*id, &inner, visiting)
                }
                SortData::Variable(index) => arguments.get(*index as usize) == Some(&true),
                _ => false,
            }
        }
        if !arguments.contains(&false) || visiting.contains(&id) {
            return !arguments.contains(&false);
        }
        visiting.push(id);
        let mut constructors = self.sorts.constructor(id).constructors.iter();
        let found = constructors.any(|&symbol| {
            self.symbol(symbol).arguments.iter().all(|&sort| field(self, sort, arguments, visiting))
        });
        visiting.pop();
        found
    }
}
