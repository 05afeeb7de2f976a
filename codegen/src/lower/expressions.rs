//! Lowers expressions, and the control forms that expressions and deductions share.

use glaux_frontend::tree::{Adapter, Annotation, Form, Kind, Pattern, PatternKind, Phrase};
use glaux_runtime::program::Constant;

use super::{Destination, Lowering, NIL, UNIT};
use crate::Tier;
use crate::ir::{Base, Operand, Operands, Operation, Test};
use crate::unit::GlobalPlace;
use crate::vocabulary::sort_text;

/// How many elements of a list are evaluated before they are put into it, which bounds the values alive at once.
const CHUNK: usize = 64;

impl Lowering<'_> {
    /// The value of a phrase in a place where, even if it is a deduction, it leaves the base as it is.
    pub(super) fn expression(&mut self, phrase: &Phrase) -> Operand {
        if !phrase.is_deduction() || self.leaves_no_lemmas(phrase) {
            return self.value(phrase);
        }
        let mark = self.base(Base::Mark, &[]);
        let value = self.value(phrase);
        self.base(Base::Restore, &[mark]);
        value
    }

    pub(super) fn expressions(&mut self, phrases: &[Phrase]) -> Operands {
        phrases.iter().map(|phrase| self.expression(phrase)).collect()
    }

    /// The value of a phrase. A deduction may leave lemmas.
    pub(super) fn value(&mut self, phrase: &Phrase) -> Operand {
        if let Some(constant) = self.unit.constant(phrase) {
            return self.constant(constant);
        }
        self.at(phrase.span, |this| match &phrase.kind {
            Kind::Local(local) => this.local(*local),
            Kind::Global(global) => match this.unit.globals[global.0 as usize] {
                Some(GlobalPlace::Slot(slot)) => this.emit(Operation::Global(slot), &[]),
                _ => this.fail_saying("this name has no value yet"),
            },
            Kind::Variable(_) => this.primitive("%fresh", &[]),
            Kind::Ascribe(term, sort) => {
                let operands = [this.expression(term), this.annotation(sort)];
                this.primitive("%ascribe", &operands)
            }
            Kind::Mistake(message) => this.fail_saying(message),
            Kind::Apply(head, arguments) if !this.is_test(head, arguments) => {
                this.application(head, arguments)
            }
            Kind::List(elements) => this.list_of(elements),
            Kind::Map(entries) => {
                let operands: Operands = entries
                    .iter()
                    .flat_map(|(key, value)| [key, value])
                    .map(|part| this.expression(part))
                    .collect();
                this.primitive("%map", &operands)
            }
            Kind::Function(function) => this.closure(function).0,
            Kind::Form(form, operands) if !matches!(form, Form::And | Form::Or | Form::Seq) => {
                this.form(*form, operands)
            }
            Kind::Adapt(adapter, operands) => {
                let name = match adapter {
                    Adapter::Overload => "%overload",
                    Adapter::ExpandInput => "%expand-input",
                    Adapter::TransformOutput => "%transform-output",
                    Adapter::Memoize => "%memoize",
                };
                let operands = this.expressions(operands);
                this.primitive(name, &operands)
            }
            Kind::Let(bindings, body) => {
                this.bindings(bindings, body.is_deduction());
                this.value(body)
            }
            Kind::Apply(..)
            | Kind::Form(..)
            | Kind::LetRec(..)
            | Kind::Match(..)
            | Kind::Check(_)
            | Kind::Try(_) => this.joined(|this, join| this.deliver(phrase, join)),
            _ => this.deduction(phrase),
        })
    }

    /// Ends the current block by sending the value of a phrase where it is wanted.
    pub(super) fn deliver(&mut self, phrase: &Phrase, destination: Destination) {
        self.at(phrase.span, |this| match &phrase.kind {
            Kind::Let(bindings, body) => {
                this.bindings(bindings, body.is_deduction());
                this.deliver(body, destination);
            }
            Kind::LetRec(bindings, body) => {
                this.recursive_bindings(bindings);
                this.deliver(body, destination);
            }
            Kind::Match(discriminant, clauses) => this.clauses(discriminant, clauses, destination),
            Kind::Check(clauses) => this.check(clauses, destination),
            Kind::Try(choices) => this.alternatives(choices, destination),
            Kind::Form(Form::Seq, phrases) => match phrases.split_last() {
                Some((last, earlier)) => {
                    earlier.iter().for_each(|phrase| _ = this.expression(phrase));
                    this.deliver_expression(last, destination);
                }
                None => this.send(UNIT, destination),
            },
            Kind::Form(form @ (Form::And | Form::Or), operands) => {
                this.decide(destination, |this, then, otherwise| {
                    for operand in operands {
                        let next = this.block();
                        let outcome = if *form == Form::And {
                            Destination::Branch(next, otherwise)
                        } else {
                            Destination::Branch(then, next)
                        };
                        this.deliver_expression(operand, outcome);
                        this.current = next;
                    }
                    this.jump(if *form == Form::And { then } else { otherwise });
                })
            }
            Kind::Apply(head, arguments) if this.is_test(head, arguments) => {
                this.decide(destination, |this, then, otherwise| this.test(head, arguments, then, otherwise));
            }
            Kind::Apply(head, arguments) if destination == Destination::Return => {
                this.tail_application(head, arguments)
            }
            Kind::MethodCall(method, arguments) if destination == Destination::Return => {
                let (callee, operands) = this.method_call(method, arguments);
                this.tail_call(callee, operands);
            }
            _ => {
                let value = this.value(phrase);
                this.send(value, destination);
            }
        });
    }

    pub(super) fn deliver_expression(&mut self, phrase: &Phrase, destination: Destination) {
        if !phrase.is_deduction() {
            return self.deliver(phrase, destination);
        }
        let value = self.expression(phrase);
        self.send(value, destination);
    }

    /// A sort, or the string that spells one.
    pub(super) fn annotation(&mut self, annotation: &Annotation) -> Operand {
        match annotation {
            Annotation::Sort(sort) => self.constant(Constant::Sort(sort_text(sort))),
            Annotation::Computed(spelling) => self.expression(spelling),
        }
    }

    pub(super) fn list(&mut self, mut elements: Operands) -> Operand {
        if elements.len() <= if self.tier == Tier::Optimized { 4 } else { 0 } {
            return elements
                .into_iter()
                .rev()
                .fold(NIL, |rest, element| self.emit(Operation::Cons, &[element, rest]));
        }
        elements.push(NIL);
        self.primitive("%list", &elements)
    }

    fn list_of(&mut self, elements: &[Phrase]) -> Operand {
        if elements.len() <= CHUNK {
            let values = self.expressions(elements);
            return self.list(values);
        }
        let parts: Operands = elements
            .chunks(CHUNK.max(elements.len().div_ceil(CHUNK)))
            .map(|part| self.list_of(part))
            .collect();
        self.primitive("join", &parts)
    }

    /// In a deduction, what each deduction among the bindings concludes is a lemma for the rest.
    fn bindings(&mut self, bindings: &[(Pattern, Phrase)], in_deduction: bool) {
        for (pattern, phrase) in bindings {
            if let (PatternKind::Bind(local), Kind::Function(function)) = (&pattern.kind, &phrase.kind) {
                self.bind_function(*local, function);
                continue;
            }
            let value = if in_deduction { self.lemma(phrase, true) } else { self.expression(phrase) };
            self.destructure(pattern, value);
        }
    }

    fn check(&mut self, clauses: &[(Option<Phrase>, Phrase)], destination: Destination) {
        for (condition, body) in clauses {
            let Some(condition) = condition else { return self.deliver(body, destination) };
            let (then, otherwise) = (self.block(), self.block());
            self.deliver_expression(condition, Destination::Guard(then, otherwise));
            self.current = then;
            self.deliver(body, destination);
            self.current = otherwise;
        }
        self.fail_saying("no condition of this `check` is true");
    }

    /// The last alternative is in the position of the whole, and its failure is the whole's.
    fn alternatives(&mut self, choices: &[Phrase], destination: Destination) {
        let Some((last, earlier)) = choices.split_last() else { return self.send(UNIT, destination) };
        let (outer, mark) = (self.handler, self.base(Base::Mark, &[]));
        for choice in earlier {
            let next = self.block();
            self.handler = Some(next);
            let value = self.value(choice);
            self.handler = outer;
            self.send(value, destination);
            self.current = next;
            self.base(Base::Recover, &[mark]);
        }
        self.deliver(last, destination);
    }

    fn require_cell(&mut self, value: Operand) {
        let otherwise = self.failing("%not-a-cell", &[value]);
        self.require(Test::IsCell, [value, value], otherwise);
    }

    fn form(&mut self, form: Form, operands: &[Phrase]) -> Operand {
        if let (Form::While, [condition, body]) = (form, operands) {
            let (start, again, done) = (self.block(), self.block(), self.block());
            self.has_while = true;
            self.jump(start);
            self.current = start;
            self.deliver_expression(condition, Destination::Branch(again, done));
            self.current = again;
            self.expression(body);
            self.jump(start);
            self.current = done;
            return UNIT;
        }
        let operands = self.expressions(operands);
        if matches!(form, Form::Ref | Form::Set) {
            self.require_cell(operands[0]);
        }
        if self.unit.reports_changes && matches!(form, Form::Set | Form::VectorSet) {
            self.primitive("%changing", &operands[..1]);
        }
        match form {
            Form::Cell if self.unit.reports_changes => {
                let cell = self.emit(Operation::NewCell, &operands);
                self.primitive("%made", &[cell])
            }
            Form::Cell => self.emit(Operation::NewCell, &operands),
            Form::Ref => self.emit(Operation::Field(0), &operands),
            Form::Set => self.emit(Operation::SetField(0), &operands),
            Form::MakeVector => self.primitive("%make-vector", &operands),
            Form::VectorSub => self.emit(Operation::Element, &operands),
            Form::VectorSet => self.emit(Operation::SetElement, &operands),
            Form::And | Form::Or | Form::Seq | Form::While => unreachable!("{form:?} is a control form"),
        }
    }
}
