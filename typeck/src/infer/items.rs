//! Top-level items, and the signatures that state their types.

use std::rc::Rc;

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::source::Span;
use glaux_frontend::tree::{Adapter, Function, GlobalId, Item, ItemKind, Kind, Phrase};

use super::locals::Locals;
use super::messages::Position;
use super::{Inference, Standing};
use crate::notation::{self, SortScope};
use crate::signatures;
use crate::solver::{Certainty, Head, Node, Ty};

impl Inference<'_> {
    pub(super) fn item(&mut self, item: &Item) {
        if matches!(item.kind, ItemKind::Functions(_) | ItemKind::Define { .. }) {
            self.signatures = signatures::above(item.span, self.context.sources);
        }
        if self.standing == Standing::Trusted && self.trust(item) {
            return;
        }
        self.locals = Locals::new(item.locals.len());
        match &item.kind {
            ItemKind::Subsorts(pairs) => {
                pairs.iter().for_each(|&(lower, upper)| self.solver.declare_subsort(lower, upper));
            }
            ItemKind::Functions(functions) => self.global_functions(functions),
            ItemKind::Define { global, value, .. } => self.global_value(*global, value),
            ItemKind::Destructure { pattern, value, exports } => {
                self.binding(pattern, value);
                for &(local, global) in exports {
                    self.environment.define(global, self.locals.scheme(local));
                }
            }
            ItemKind::Evaluate(phrase) => _ = self.scheme(phrase),
            ItemKind::Assert { global, value, .. } => {
                let ty = self.sentences(value, "what is asserted");
                global.iter().for_each(|&global| self.environment.define(global, ty));
            }
            ItemKind::Retract(value) => _ = self.sentences(value, "what is retracted"),
            ItemKind::Domains(_)
            | ItemKind::Symbols(_)
            | ItemKind::Datatypes { .. }
            | ItemKind::ClearBase
            | ItemKind::SetFlag { .. }
            | ItemKind::Say(_)
            | ItemKind::Namespace(_)
            | ItemKind::Module { .. } => {}
        }
    }

    /// Spares the inference of a prelude item whose types are all stated, or that defines nothing.
    fn trust(&mut self, item: &Item) -> bool {
        match &item.kind {
            ItemKind::Functions(functions) => {
                let stated =
                    |(global, _): &(GlobalId, _)| Some((*global, self.signatures[self.stated(*global)?].ty));
                let Some(texts) = functions.iter().map(stated).collect::<Option<Vec<_>>>() else {
                    return false;
                };
                texts.into_iter().for_each(|(global, text)| {
                    self.environment.declare(global, text, self.context.signature)
                });
                true
            }
            ItemKind::Define { global, .. } => {
                let declared = self.declared(*global);
                declared.inspect(|&(scheme, _)| self.environment.define(*global, scheme)).is_some()
            }
            kind => matches!(kind, ItemKind::Evaluate(_) | ItemKind::Retract(_)),
        }
    }

    /// The index of a global's signature.
    fn stated(&self, global: GlobalId) -> Option<usize> {
        let qualified = &self.context.globals[global.0 as usize].name;
        self.signatures.iter().position(|written| {
            let module = qualified.strip_suffix(self.context.sources.text(written.name));
            module.is_some_and(|module| module.is_empty() || module.ends_with('.'))
        })
    }

    /// The scheme that a global's signature states, and where.
    fn declared(&mut self, global: GlobalId) -> Option<(Ty, Span)> {
        let text = self.signatures.swap_remove(self.stated(global)?).ty;
        let owner = &self.context.globals[global.0 as usize].name;
        let scope = SortScope { sorts: &self.context.signature.sorts, owner };
        match notation::parse(self.context.sources.text(text), scope, self.solver) {
            Ok(scheme) => Some((scheme, text)),
            Err(malformed) => {
                let (start, end) =
                    (text.start + malformed.at.start as u32, text.start + malformed.at.end as u32);
                self.report(
                    Diagnostic::error("E0412", Span { start, end, ..text }, malformed.problem)
                        .label("in this signature")
                        .deferrable(),
                );
                None
            }
        }
    }

    fn global_value(&mut self, global: GlobalId, value: &Phrase) {
        if let Kind::Adapt(Adapter::Memoize, operands) = &value.kind
            && let [Phrase { kind: Kind::Function(function), .. }] = &operands[..]
        {
            return self.global_functions(&[(global, function.clone())]);
        }
        let (declared, reasons) = (self.declared(global), self.solver.reason_count());
        let scheme = self.scheme(value);
        self.define(global, scheme, declared, reasons);
    }

    fn global_functions(&mut self, functions: &[(GlobalId, Rc<Function>)]) {
        let declared: Vec<_> = functions.iter().map(|&(global, _)| self.declared(global)).collect();
        let reasons = self.solver.reason_count();
        let level = self.solver.enter_level();
        let mut types: Vec<Ty> = functions.iter().map(|(_, function)| self.outline(function)).collect();
        for (((global, _), &outline), declared) in functions.iter().zip(&types).zip(&declared) {
            self.environment.define(*global, declared.map_or(outline, |(scheme, _)| scheme));
        }
        for ((_, function), ty) in functions.iter().zip(&mut types) {
            *ty = self.function(function, *ty);
        }
        self.solver.leave_level();
        for (((global, function), ty), declared) in functions.iter().zip(types).zip(declared) {
            let scheme = self.solver.at(function.span).generalize(ty, level);
            self.define(*global, scheme, declared, reasons);
        }
    }

    /// Gives a global its scheme: the declared one, if it has one, to which the inferred one must fit.
    /// The solver had made `reasons` `Dyn`s before the definition.
    fn define(&mut self, global: GlobalId, inferred: Ty, declared: Option<(Ty, Span)>, reasons: usize) {
        self.environment.define(global, declared.map_or(inferred, |(scheme, _)| scheme));
        let Some((declared, text)) = declared else { return };
        let shown = self.show_schemes(inferred, declared);
        self.solver.at(text).enter_level();
        let (given, wanted) = (self.solver.instantiate(inferred), self.solver.skolemize(declared));
        if self.standing == Standing::Checked {
            self.solver.fit_exactly(given, wanted, reasons);
        } else {
            self.solver.fit(given, wanted);
        }
        self.solver.leave_level();
        if let Some(mismatch) = self.solver.take_mismatch()
            && (self.standing == Standing::Checked || mismatch.certainty() == Certainty::Sure)
        {
            let diagnostic = self.unmet_signature(global, text, shown, mismatch);
            self.report(diagnostic);
        }
    }

    /// Infers a phrase that must be a sentence or lists of them, and returns its scheme.
    fn sentences(&mut self, phrase: &Phrase, what: &'static str) -> Ty {
        let scheme = self.scheme(phrase);
        self.solver.enter_level();
        let ty = self.solver.instantiate(scheme);
        let ty = self.require_sentences(phrase, ty, what);
        self.solver.leave_level();
        ty
    }

    fn require_sentences(&mut self, phrase: &Phrase, ty: Ty, what: &'static str) -> Ty {
        let ty = self.solver.resolve(ty);
        match self.solver.node(ty) {
            Node::Apply(Head::List | Head::Tuple) if !ty.is(Ty::STRING) => {
                let mut list = Ty::SENTENCES;
                for index in self.solver.indices(ty) {
                    let element = match &phrase.kind {
                        Kind::List(elements) if elements.len() == self.solver.indices(ty).end => {
                            &elements[index]
                        }
                        _ => phrase,
                    };
                    if !self
                        .require_sentences(element, self.solver.given_part(ty, index), what)
                        .is(Ty::SENTENCE)
                    {
                        list = Ty::ANY_LIST;
                    }
                }
                list.known(ty.fact)
            }
            Node::Dyn(_) => ty,
            _ => {
                self.demand(phrase, ty, Ty::SENTENCE, Position::Part(what));
                Ty::SENTENCE.known(ty.fact)
            }
        }
    }
}
