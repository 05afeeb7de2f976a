//! Executes top-level steps, and counts their theorems.

use std::io::Write;

use crate::Runtime;
use crate::failure::Failure;
use crate::fault::{Outcome, fail};
use crate::logic::{Term, Trust};
use crate::program::{Action, Global, Operator, Source, Step};
use crate::replay::Manner;
use crate::value::Value;

/// How many theorems a run has proved, and how many of them rest on something other than axioms and rules.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub theorems: usize,
    pub forced: usize,
    pub by_primitive_method: usize,
    pub by_prover: usize,
    pub inferences: u64,
}

impl Runtime {
    pub fn tally(&self) -> Tally {
        Tally { inferences: self.kernel.inferences(), ..self.tally }
    }

    /// Writes a certificate of each theorem from now on, until [`Runtime::finish_certificate`].
    pub fn certify(&mut self, output: Box<dyn Write>) {
        self.kernel.certify(output);
    }

    pub fn finish_certificate(&mut self) -> std::io::Result<()> {
        self.kernel.finish_certificate()
    }

    /// Makes a global readable before it is defined, as it may be after a failure.
    fn undefine(&mut self, slot: u32) {
        self.context.set(slot, Value::UNDEFINED.bits());
    }

    pub fn run(&mut self, step: &Step) -> Result<(), Failure> {
        self.context.header().site.set(step.site);
        (self.replay.is_muted, self.replay.theorem) = (!matches!(step.manner, Manner::Plain), None);
        let replayed = match &step.manner {
            Manner::Recorded(recorded) => self.follow_recording(step, recorded),
            Manner::Plain | Manner::Muted => Ok(false),
        };
        let outcome = replayed.and_then(|is_done| if is_done { Ok(()) } else { self.perform(step) });
        let outcome = outcome.map_err(|fault| self.failure(&fault));
        if outcome.is_err() {
            self.namespace.note_failure();
        }
        self.kernel.begin_phrase();
        self.picked.clear();
        outcome
    }

    /// What kind of operator a global holds.
    pub fn operator(&self, slot: u32) -> Operator {
        let value = Value(self.context.get(slot));
        match (
            value.as_symbol(),
            (value.bits() != 0 && !self.is_method(value)).then(|| self.arity(value)).flatten(),
        ) {
            (Some(symbol), _) => Operator::Symbol(symbol),
            (_, Some(arity @ 1..)) => Operator::Procedure { arity },
            _ => Operator::None,
        }
    }

    /// Does just what later steps rely on of a step that is not to be run.
    pub fn skip(&mut self, step: &Step) {
        match &step.action {
            Action::Declare(declaration) => _ = self.kernel.terms.declare(declaration),
            Action::Define(Global { slot, .. }, _) | Action::Assert { slot: Some(slot), .. } => {
                self.undefine(*slot)
            }
            Action::DefineEach(globals, _) => globals.iter().for_each(|global| self.undefine(global.slot)),
            Action::Namespace(prefixes) => self.namespace.prefixes.clone_from(prefixes),
            _ => {}
        }
    }

    /// Carries out the directives and phrases in a text. With `for_value`, the text is one phrase, and this is its
    /// value: nothing is reported, and a conclusion does not join the base.
    pub(crate) fn interpret(&mut self, text: &str, for_value: bool) -> Outcome {
        self.check_stack()?;
        let (steps, error) = self.linker.interpret(text);
        let mut outcome = error.map_or(Ok(Value::UNIT), |message| Err(self.fault_saying(&message)));
        if for_value && outcome.is_ok() {
            if let [Step { action: Action::Evaluate(source), .. }] = &steps[..] {
                let mark = self.kernel.mark();
                return self.compute(source).inspect(|_| self.kernel.restore(mark));
            }
            outcome = fail("the text must be one phrase, and no directive", []);
        }
        if self.kernel.mark() > 0 {
            outcome = outcome.and(fail("directives cannot be processed in the middle of a deduction", []));
        }
        for step in &steps {
            match outcome {
                Ok(_) => outcome = self.perform(step).map(Value::from),
                Err(_) => self.skip(step),
            }
        }
        outcome
    }

    fn perform(&mut self, step: &Step) -> Outcome<()> {
        match &step.action {
            Action::Declare(declaration) => self.declare(step, declaration),
            Action::Evaluate(source @ Source::Call(function)) if function.is_method => {
                self.value(step, source).map(drop)
            }
            Action::Evaluate(source) => {
                let value = self.value(step, source)?;
                self.say(step, |runtime| runtime.announcement(value))
            }
            Action::Define(global, source) => {
                self.undefine(global.slot);
                let value = self.value(step, source)?;
                let is_theorem = matches!(source, Source::Call(function) if function.is_method);
                self.define(step, global, value, is_theorem)
            }
            Action::DefineEach(globals, source) => {
                globals.iter().for_each(|global| self.undefine(global.slot));
                let values = self.value(step, source)?;
                globals
                    .iter()
                    .zip(values.elements())
                    .try_for_each(|(global, value)| self.define(step, global, value, false))
            }
            Action::Assert { value, slot, close } => {
                slot.iter().for_each(|&slot| self.undefine(slot));
                let value = self.value(step, value)?;
                let value = self.sentences(value, *close)?;
                slot.iter().for_each(|&slot| self.context.set(slot, value.bits()));
                self.each_sentence(step, value, Runtime::assert)
            }
            Action::Retract(source) => {
                let value = self.value(step, source)?;
                let value = self.sentences(value, false)?;
                self.each_sentence(step, value, Runtime::retract)
            }
            Action::ClearBase => {
                self.kernel.retract(None)?;
                self.say(step, |_| "Assumption base cleared.".to_owned())
            }
            Action::SetFlag { flag, value } => {
                self.namespace.flags.insert(flag.clone(), value.clone());
                self.say(step, |_| "OK.".to_owned())
            }
            Action::Say(line) => self.say(step, |_| line.clone()),
            Action::Library(line) => {
                self.replay.begin_library();
                self.say(step, |_| line.clone())
            }
            Action::Namespace(prefixes) => {
                self.namespace.prefixes.clone_from(prefixes);
                Ok(())
            }
            Action::Module { name, extends, members } => {
                let members = members
                    .iter()
                    .map(|(member, source)| Ok((member.clone(), self.value(step, source)?)))
                    .collect::<Outcome<_>>()?;
                self.namespace.add_members(name, *extends, members);
                let verdict = if self.namespace.leave_failed_module() { "was not successfully " } else { "" };
                self.say(step, |_| {
                    format!("Module {name} {verdict}{}.", if *extends { "extended" } else { "defined" })
                })
            }
        }
    }

    fn compute(&mut self, source: &Source) -> Outcome {
        match source {
            Source::Constant(constant) => self.constant(constant),
            Source::Global(slot) => Ok(Value(self.context.get(*slot))),
            Source::Call(function) => self.closure(function).and_then(|closure| self.enter(closure, &[])),
        }
    }

    /// Computes a step's value. A conclusion joins the global base, and is reported.
    fn value(&mut self, step: &Step, source: &Source) -> Outcome {
        let value = self.compute(source)?;
        if !matches!(source, Source::Call(function) if function.is_method) {
            return Ok(value);
        }
        value.as_term().into_iter().for_each(|conclusion| self.name_picked_variables(conclusion));
        let (theorem, trust) = self.kernel.theorem(!step.is_silent)?;
        self.count_theorem(step, theorem, trust);
        self.say(step, |runtime| runtime.labelled("Theorem", theorem))?;
        Ok(theorem.into())
    }

    pub(crate) fn count_theorem(&mut self, step: &Step, theorem: Term, trust: Trust) {
        self.replay.theorem = Some((theorem, trust));
        if !step.is_silent {
            self.tally.theorems += 1;
            self.tally.forced += usize::from(trust.includes(Trust::FORCE));
            self.tally.by_primitive_method += usize::from(trust.includes(Trust::PRIMITIVE_METHOD));
            self.tally.by_prover += usize::from(trust.includes(Trust::PROVER));
        }
    }

    fn define(&mut self, step: &Step, global: &Global, value: Value, is_theorem: bool) -> Outcome<()> {
        self.context.set(global.slot, value.bits());
        let Some(name) = &global.announced else { return Ok(()) };
        self.say(step, |runtime| {
            format!("{} {name} defined.", if is_theorem { "Sentence" } else { runtime.kind_name(value) })
        })
    }
}
