//! Carries out declarations of sorts and symbols, and builds the axioms that a datatype's declaration stands for.

use crate::Runtime;
use crate::fault::Outcome;
use crate::logic::{Checked, Connective, Declaration, Role, SortData, SortId, SortKind, Symbol, Term};
use crate::program::Step;

/// `A`, `A and B`, or `A, B, and C`.
fn enumeration(names: &[&str]) -> String {
    match names {
        [earlier @ .., last] if earlier.len() > 1 => format!("{}, and {last}", earlier.join(", ")),
        _ => names.join(" and "),
    }
}

impl Runtime {
    pub(crate) fn declare(&mut self, step: &Step, declaration: &Declaration) -> Outcome<()> {
        let first_sort = self.kernel.terms.sorts.ids().count() as u32;
        self.kernel.terms.declare(declaration).map_err(|message| self.fault_saying(&message))?;
        for (id, sort) in (first_sort..).map(SortId).zip(&declaration.sorts) {
            match sort.kind {
                SortKind::Domain => self.say(step, |_| format!("New domain {} introduced.", sort.name))?,
                kind => self.assert_implicit_axioms(step, id, kind == SortKind::Datatype)?,
            }
        }
        for (kind, word) in [(SortKind::Datatype, "datatype"), (SortKind::Structure, "structure")] {
            let of_kind = declaration.sorts.iter().filter(|sort| sort.kind == kind);
            let names: Vec<&str> = of_kind.map(|sort| &*sort.name).collect();
            if !names.is_empty() {
                let plural = if names.len() > 1 { "s" } else { "" };
                self.say(step, |_| format!("New {word}{plural} {} defined.", enumeration(&names)))?;
            }
        }
        for symbol in declaration.symbols.iter().filter(|symbol| matches!(symbol.role, Role::Function)) {
            self.say(step, |_| format!("New symbol {} declared.", symbol.name))?;
        }
        if declaration.subsorts.is_empty() { Ok(()) } else { self.say(step, |_| "OK.".to_owned()) }
    }

    /// A structure's selectors get no axioms, since those would make its constructors injective.
    fn assert_implicit_axioms(&mut self, step: &Step, sort: SortId, is_free: bool) -> Outcome<()> {
        if self.namespace.is_on("auto-assert-dt-axioms") {
            for axiom in self.constructor_axioms(sort, is_free)? {
                self.assert(step, axiom)?;
            }
        }
        if is_free && !self.namespace.is_off("auto-assert-selector-axioms") {
            for axiom in self.selector_axioms(sort)? {
                self.kernel.assert(axiom)?;
            }
        }
        Ok(())
    }

    pub(crate) fn constructors(&self, datatype: SortId) -> Vec<Symbol> {
        self.kernel.terms.sorts.constructor(datatype).constructors.clone()
    }

    /// That the constructors are exclusive, with `injective` that they are injective, and that they are exhaustive.
    pub(crate) fn constructor_axioms(&mut self, datatype: SortId, injective: bool) -> Checked<Vec<Term>> {
        let (constructors, mut axioms) = (self.constructors(datatype), Vec::new());
        let terms = &mut self.kernel.terms;
        for (index, &this) in constructors.iter().enumerate().rev() {
            axioms.extend(constructors[index + 1..].iter().map(|&that| terms.exclusiveness(this, that)));
        }
        if injective {
            axioms.extend(
                constructors.iter().filter_map(|&constructor| terms.injectivity(constructor).ok()).map(Ok),
            );
        }
        axioms.push(terms.exhaustiveness(datatype));
        axioms.into_iter().collect()
    }

    /// What each selector returns on its own constructor, and then what the optional ones return on the others.
    pub(crate) fn selector_axioms(&mut self, datatype: SortId) -> Checked<Vec<Term>> {
        let (constructors, mut own, mut foreign) = (self.constructors(datatype), Vec::new(), Vec::new());
        for selector in self.kernel.terms.symbols().collect::<Vec<_>>() {
            let Role::Selector { constructor, field } = self.kernel.terms.symbol(selector).role else {
                continue;
            };
            if !constructors.contains(&constructor) {
                continue;
            }
            let Some([none, some]) = self.option_constructors(selector, constructor, field as usize) else {
                own.push(self.kernel.terms.selection(selector)?);
                continue;
            };
            own.push(self.optional_selection(selector, constructor, some, Some(field as usize))?);
            for &other in constructors.iter().filter(|&&other| other != constructor) {
                foreign.push(self.optional_selection(selector, other, none, None)?);
            }
        }
        Ok([own, foreign].concat())
    }

    /// `NONE` and `SOME`, if a selector was declared with `option-valued-selectors` on.
    fn option_constructors(
        &self,
        selector: Symbol,
        constructor: Symbol,
        field: usize,
    ) -> Option<[Symbol; 2]> {
        let terms = &self.kernel.terms;
        let result = terms.symbol(selector).result;
        match terms.sorts.data(result) {
            SortData::Apply(option, _) if terms.symbol(constructor).arguments.get(field) != Some(&result) => {
                self.constructors(*option).try_into().ok()
            }
            _ => None,
        }
    }

    /// That a selector, on a value that a constructor builds, gives `option` applied to a field or to nothing.
    fn optional_selection(
        &mut self,
        selector: Symbol,
        constructor: Symbol,
        option: Symbol,
        field: Option<usize>,
    ) -> Checked<Term> {
        let terms = &mut self.kernel.terms;
        let (arity, any) = (terms.symbol(constructor).arguments.len(), terms.any_sort());
        let mut parts: Vec<Term> = (0..arity).map(|_| terms.fresh_variable(any)).collect();
        let built = terms.apply(constructor, &parts)?;
        let content = field.map(|field| parts[field]);
        let sides = [terms.apply(selector, &[built])?, terms.apply(option, content.as_slice())?];
        parts.push(terms.apply(Symbol::EQUALS, &sides)?);
        if arity == 0 { Ok(parts[0]) } else { terms.connect(Connective::Forall, &parts) }
    }
}
