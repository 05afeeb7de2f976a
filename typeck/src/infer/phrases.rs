//! Expressions: names, literals, lists, maps, cells and vectors.

use glaux_frontend::signature::Sort;
use glaux_frontend::tree::{Annotation, Connective, Form, Kind, Literal, Phrase};

use super::Inference;
use super::branches::Results;
use super::messages::Position;
use crate::solver::Certainty::Sure;
use crate::solver::{Calling, Head, Reason, Source, Ty};

/// The size above which a list literal is a `List` at once, and not a tuple.
const TUPLE_SIZE_LIMIT: u32 = 256;

pub fn literal(literal: &Literal) -> Ty {
    match literal {
        Literal::Unit => Ty::UNIT,
        Literal::Char(_) => Ty::CHAR,
        Literal::String(_) => Ty::STRING,
        Literal::Integer(_) => Ty::INTEGER,
        Literal::Real(_) => Ty::REAL,
        Literal::MetaId(_) => Ty::IDE,
    }
}

impl Inference<'_> {
    pub(super) fn phrase(&mut self, phrase: &Phrase) -> Ty {
        let signature = self.context.signature;
        let solver = self.solver.at(phrase.span);
        let scheme = match &phrase.kind {
            Kind::Global(id) => self.environment.global(*id, &self.context, solver),
            Kind::Builtin(id) => self.environment.builtin(*id, signature, solver),
            Kind::Symbol(id) => self.environment.symbol(*id, signature, solver),
            Kind::Function(_) => self.scheme(phrase),
            _ => return self.compound(phrase),
        };
        self.solver.instantiate(scheme)
    }

    fn compound(&mut self, phrase: &Phrase) -> Ty {
        match &phrase.kind {
            Kind::Local(id) => self.local(*id),
            Kind::Connective(connective) => self.connective(*connective),
            Kind::Literal(value) => literal(value),
            Kind::Variable(_) => self.any_term(Source::Pending),
            Kind::Ascribe(term, annotation) => {
                let (given, wanted) = (self.phrase(term), self.annotated(annotation, Source::Pending));
                self.demand(term, given, wanted, Position::Part("the annotated term"));
                wanted
            }
            Kind::Mistake(_) => Ty::MISTAKE,
            Kind::Apply(callee, arguments) => self.call(phrase.span, callee, arguments, false),
            Kind::List(elements) => self.list(elements),
            Kind::Map(entries) => self.map(entries),
            Kind::Adapt(adapter, operands) => self.adapter(*adapter, operands),
            Kind::Let(..) | Kind::LetRec(..) | Kind::Match(..) | Kind::Check(_) | Kind::Try(_) => {
                let mut results = Results::new(None);
                self.tail(phrase, &mut results);
                results.ty().unwrap_or_else(|| self.solver.fresh(Source::Empty))
            }
            Kind::Form(form, operands) => self.form(*form, operands),
            _ => {
                self.deduction(phrase);
                Ty::SENTENCE
            }
        }
    }

    /// Infers a phrase and checks that it has the wanted type.
    pub(super) fn expect(&mut self, phrase: &Phrase, wanted: Ty, what: &'static str) {
        let given = self.phrase(phrase);
        self.demand(phrase, given, wanted, Position::Part(what));
    }

    pub(super) fn any_term(&mut self, source: Source) -> Ty {
        let sort = self.solver.fresh(source);
        self.solver.term(sort)
    }

    /// The type of the terms of an annotation's sort.
    pub(super) fn annotated(&mut self, annotation: &Annotation, source: Source) -> Ty {
        let sort = match annotation {
            Annotation::Sort(sort) => sort,
            Annotation::Computed(spelling) => {
                self.phrase(spelling);
                return self.any_term(source);
            }
        };
        let mut variables: Vec<(Sort, Ty)> = Vec::new();
        let sort = self.solver.sort(sort, &mut |solver, variable| {
            let known = variables.iter().find(|(known, _)| known == variable).map(|&(_, ty)| ty);
            known.unwrap_or_else(|| variables.push_mut((variable.clone(), solver.fresh(source))).1)
        });
        self.solver.term(sort)
    }

    pub(super) fn connective(&mut self, connective: Connective) -> Ty {
        let calling = Calling { spreads: true, ..Calling::default() };
        let (calling, parameters): (_, &[Ty]) = match connective {
            Connective::Not => (calling, &[Ty::SENTENCE]),
            Connective::If | Connective::Iff => (calling, &[Ty::SENTENCE; 2]),
            Connective::And | Connective::Or => (Calling { variadic: true, ..calling }, &[Ty::SENTENCE]),
            _ => (Calling { variadic: true, ..Calling::default() }, &[Ty::ANY_TERM]),
        };
        self.solver.function(calling, parameters, Ty::SENTENCE)
    }

    /// A literal is a tuple until something wants a list of it.
    fn list(&mut self, elements: &[Phrase]) -> Ty {
        let base = self.arguments.len();
        for element in elements {
            let ty = self.phrase(element);
            self.arguments.push(ty);
        }
        let types = &self.arguments[base..];
        let size = types.iter().fold(0u32, |size, &ty| size.saturating_add(self.solver.size(ty)));
        let element = match *types {
            [] => Some(self.solver.fresh(Source::Empty)),
            [only] => Some(only),
            _ if size > TUPLE_SIZE_LIMIT => self.common_element(elements, base),
            _ => None,
        };
        let ty = match element {
            Some(element) => self.solver.list(element),
            None => self.solver.apply(Head::Tuple, &self.arguments[base..]),
        };
        self.arguments.truncate(base);
        ty
    }

    /// The join of a long literal's elements. In strict mode, one that has none stays a tuple.
    fn common_element(&mut self, elements: &[Phrase], base: usize) -> Option<Ty> {
        let checkpoint = self.solver.checkpoint();
        let mut joined = self.arguments[base];
        for (element, &ty) in elements.iter().zip(&self.arguments[base..]) {
            joined = self.solver.at(element.span).join(joined, ty);
        }
        if self.solver.take_mismatch().is_some() && self.solver.strict {
            self.solver.roll_back(checkpoint);
            return None;
        }
        self.solver.commit(checkpoint);
        Some(joined)
    }

    fn map(&mut self, entries: &[(Phrase, Phrase)]) -> Ty {
        let (mut keys, mut values) = (Results::of("keys"), Results::of("values"));
        for (key, value) in entries {
            self.tail(key, &mut keys);
            self.tail(value, &mut values);
        }
        let parts = [keys, values].map(|part| part.ty().unwrap_or_else(|| self.solver.fresh(Source::Empty)));
        self.solver.apply(Head::Map, &parts)
    }

    fn form(&mut self, form: Form, operands: &[Phrase]) -> Ty {
        match (form, operands) {
            (Form::And | Form::Or, _) => self.short_circuit(form, operands),
            (Form::Seq, _) => operands.iter().fold(Ty::UNIT, |_, operand| self.phrase(operand)),
            (Form::While, [condition, body]) => self.repetition(condition, body),
            (Form::Cell, [value]) => self.holding(Head::Cell, value),
            (Form::MakeVector, [length, value]) => {
                self.expect(length, Ty::NUMBER, "the length of a vector");
                self.holding(Head::Vector, value)
            }
            (Form::Ref | Form::Set, [cell, value @ ..]) => {
                let what = if form == Form::Ref { "what `ref` reads" } else { "what `set!` assigns to" };
                let cell = self.contents(cell, Ty::ANY_CELL, what);
                self.access(cell, value.first())
            }
            (Form::VectorSub | Form::VectorSet, [vector, index, value @ ..]) => {
                let (given, position) = (self.phrase(index), Position::Part("the index of a vector"));
                if !self.demand(index, given, Ty::NUMBER, position) {
                    // The operands may be swapped, which is one mistake and not two.
                    self.phrase(vector);
                    value.iter().for_each(|value| _ = self.phrase(value));
                    return Ty::MISTAKE;
                }
                let container = self.contents(vector, Ty::ANY_VECTOR, "what is indexed");
                self.access(container, value.first())
            }
            _ => Ty::MISTAKE,
        }
    }

    /// A new cell or vector. Its contents are a variable, so that what is stored later can widen them.
    fn holding(&mut self, head: Head, value: &Phrase) -> Ty {
        let (given, contents) = (self.phrase(value), self.solver.fresh(Source::Pending));
        self.solver.at(value.span).fit(given, contents);
        self.solver.apply(head, &[contents])
    }

    /// The type of a phrase that must be a cell or a vector, as `form` is.
    fn contents(&mut self, phrase: &Phrase, form: Ty, what: &'static str) -> Ty {
        let given = self.container(phrase);
        let head = self.solver.head(form).expect("a cell or a vector");
        let container = self.solver.at(phrase.span).view(given, head, 1, Sure);
        match self.solver.take_mismatch() {
            Some(mismatch) => {
                if let Some(diagnostic) = self.judge(phrase, given, container, Position::Part(what), mismatch)
                {
                    self.report(diagnostic);
                    return self.solver.apply(head, &[Ty::MISTAKE]);
                }
            }
            None => self.see(phrase, form),
        }
        container
    }

    /// Reads a cell or a vector, or stores a value in it.
    fn access(&mut self, container: Ty, value: Option<&Phrase>) -> Ty {
        let Some(value) = value else { return self.solver.given_part(container, 0) };
        let given = self.phrase(value);
        self.solver.at(value.span).store(container, given);
        if let Some(mismatch) = self.solver.take_mismatch().filter(|_| self.solver.strict) {
            let wanted = self.solver.part(container, 0);
            let diagnostic = self.misfit(value.span, "the value that is stored", given, wanted, mismatch);
            self.report(diagnostic.deferrable());
        }
        Ty::UNIT
    }

    /// A `Dyn` that this place is the cause of.
    pub(super) fn dynamic(&mut self, why: &'static str) -> Ty {
        self.solver.dynamic(Reason::Other(why))
    }
}
