//! Tells the recorder what the kernel does. With no recorder, each hook is one test of a pointer.
//!
//! A hook only reads the kernel, apart from building terms, so none of this can make a theorem.

use std::io::{self, Write};

use smallvec::SmallVec;

use super::base::{Entry, has_metas};
use super::{Kernel, Mark};
use crate::logic::certificate::{Derivation, Operand, Rule, Source, Step, Writer};
use crate::logic::node::Term;
use crate::logic::unifier::{TermAt, Unifier};

/// The size of a step, in nodes of the term store. Steps count towards the next collection, which drops the dead ones.
const STEP_SIZE: usize = 3;

pub(super) struct Recorder {
    derivation: Derivation,
    writer: Writer,
    /// The rule that is being applied, and the premises that it has found.
    rule: Rule,
    found: Vec<(Source, TermAt)>,
}

impl Recorder {
    fn source(&self, key: Term) -> Source {
        match self.derivation.local.get(&key) {
            Some(&source) if !self.writer.is_global(key) => source,
            _ => Source::Global(key),
        }
    }

    /// Says that a step needs the one that opened the scope at this depth.
    fn after(&self, depth: usize) -> Option<Operand> {
        self.derivation.scopes.get(depth).map(|&step| Operand::After(step))
    }

    fn latest(&self, instance: Term) -> Option<Operand> {
        self.derivation.last.map(|source| Operand::Premise(source, instance))
    }

    fn opening(&mut self, depth: usize) -> &mut Step {
        &mut self.derivation.steps[self.derivation.scopes[depth] as usize]
    }

    /// Only now is it known what the case claims: the goal may be proved with or without the case's term in it.
    fn end_case(&mut self, depth: usize, claim: Term) {
        self.opening(depth).operands[1] = Operand::Term(claim);
        let operands = self.latest(claim).into_iter().chain(self.after(depth));
        self.derivation.scopes[depth - 1] = self.derivation.add(Rule::EndCase, operands);
    }

    fn conclude(&mut self, rule: Rule, operands: impl IntoIterator<Item = Operand>) {
        self.derivation.last = Some(Source::Step(self.derivation.add(rule, operands)));
    }
}

impl Kernel {
    /// From now on, writes a certificate of each theorem. What is in the global base already counts as axioms.
    pub fn certify(&mut self, output: Box<dyn Write>) {
        let (derivation, writer) = (Derivation::default(), Writer::new(output));
        self.roll_back(0);
        self.recorder =
            Some(Box::new(Recorder { derivation, writer, rule: Rule::Restate, found: Vec::new() }));
        for sentence in self.base.globals().to_vec() {
            self.record_unproved(sentence, false);
        }
    }

    /// Ends the certificate, if one is being written.
    pub fn finish_certificate(&mut self) -> io::Result<()> {
        self.recorder.take().map_or(Ok(()), |recorder| recorder.writer.finish())
    }

    #[inline(always)]
    fn recording(&mut self, hook: impl FnOnce(&mut Kernel, &mut Recorder)) {
        #[cold]
        #[inline(never)]
        fn call(kernel: &mut Kernel, hook: impl FnOnce(&mut Kernel, &mut Recorder)) {
            let Some(mut recorder) = kernel.recorder.take() else { return };
            let before = recorder.derivation.steps.len();
            hook(kernel, &mut recorder);
            kernel.terms.growth += recorder.derivation.steps.len().saturating_sub(before) * STEP_SIZE;
            kernel.recorder = Some(recorder);
        }
        if self.recorder.is_some() {
            call(self, hook);
        }
    }

    /// What the base knows a sentence by.
    fn key(&mut self, sentence: Term) -> Term {
        let is_pinned = self.terms.is_polymorphic(sentence) && has_metas(&mut self.terms, sentence);
        if is_pinned { sentence } else { self.terms.identity(sentence) }
    }

    /// Starts to apply a rule.
    #[inline]
    pub(super) fn begin(&mut self, rule: Rule) -> Unifier {
        self.recording(move |_, recorder| {
            recorder.rule = rule;
            recorder.found.clear();
        });
        Unifier::default()
    }

    /// The rule has found a premise as an entry of the base, or by the entry's identity.
    #[inline]
    pub(super) fn record_found(&mut self, premise: TermAt, entry: Term, is_identity: bool) {
        self.recording(move |kernel, recorder| {
            let source = recorder.source(if is_identity { entry } else { kernel.key(entry) });
            recorder.found.push((source, premise));
        });
    }

    fn premises(&mut self, recorder: &Recorder, unifier: &mut Unifier) -> SmallVec<[Operand; 4]> {
        let premise = |&(source, at): &(Source, TermAt)| {
            Operand::Premise(source, unifier.instance(&mut self.terms, at))
        };
        recorder.found.iter().map(premise).collect()
    }

    /// The rule has made its conclusion out of these parts.
    #[inline]
    pub(super) fn record_conclusion(&mut self, unifier: &mut Unifier, theorem: Term, parts: &[Term]) {
        self.recording(move |kernel, recorder| {
            let (rule, depth) = (recorder.rule, kernel.scopes.len().wrapping_sub(1));
            let mut operands = kernel.premises(recorder, unifier);
            match rule {
                Rule::Restate => {
                    let source = recorder.found.first().map(|&(source, _)| source);
                    return recorder.derivation.last = source.or(recorder.derivation.last);
                }
                Rule::EndCase => return recorder.end_case(depth, theorem),
                Rule::Uspec | Rule::Egen => operands.push(Operand::Term(parts[1])),
                Rule::Leibniz => operands.push(Operand::Term(parts[0])),
                Rule::Discharge | Rule::Generalize => {
                    // The conclusion may have settled the sort of the variable.
                    if rule == Rule::Generalize {
                        recorder.opening(depth).operands[0] = Operand::Term(parts[0]);
                    }
                    operands.extend(recorder.latest(parts[1]).into_iter().chain(recorder.after(depth)));
                }
                _ => {}
            }
            recorder.conclude(rule, [Operand::Term(theorem)].into_iter().chain(operands));
        });
    }

    /// A conclusion that has no premises.
    #[inline]
    pub(super) fn record_outright(&mut self, rule: Rule, theorem: Term, operands: &[Operand]) {
        self.recording(move |_, recorder| {
            recorder.conclude(rule, [Operand::Term(theorem)].iter().chain(operands).copied())
        });
    }

    /// A prover vouches for a goal, given these instances of the premises that have been found.
    pub(super) fn record_consulted(&mut self, goal: Term, premises: &[Term]) {
        self.recording(|_, recorder| {
            let premises = recorder
                .found
                .iter()
                .zip(premises)
                .map(|(&(source, _), &premise)| Operand::Premise(source, premise));
            let operands: Vec<Operand> = [Operand::Term(goal)].into_iter().chain(premises).collect();
            recorder.conclude(Rule::Prover, operands);
        });
    }

    /// The innermost scope is about to be closed with this theorem, given the latest conclusion if that is `proved`.
    #[inline]
    pub(super) fn record_close(&mut self, rule: Rule, theorem: Term, proved: Option<Term>) {
        self.recording(move |kernel, recorder| {
            let (premise, opening) =
                (proved.and_then(|proved| recorder.latest(proved)), recorder.after(kernel.scopes.len() - 1));
            recorder.conclude(rule, [Operand::Term(theorem)].into_iter().chain(premise).chain(opening));
        });
    }

    /// A scope has been opened. The record has its first term, then the premises that were found, then the others.
    #[inline]
    pub(super) fn record_open(&mut self, rule: Rule, unifier: &mut Unifier, terms: &[Term]) {
        self.recording(move |kernel, recorder| {
            let depth = kernel.scopes.len() - 1;
            let mut operands: SmallVec<[Operand; 4]> =
                terms.iter().map(|&term| Operand::Term(term)).collect();
            match rule {
                Rule::Witness => operands.insert_many(1, kernel.premises(recorder, unifier)),
                Rule::Case => operands.extend(recorder.after(depth - 1)),
                _ => {}
            }
            let step = recorder.derivation.add(rule, operands);
            recorder.derivation.scopes.truncate(depth);
            recorder.derivation.scopes.push(step);
        });
    }

    /// The innermost scope has just added to the base, from the mark on, what it assumes.
    #[inline]
    pub(super) fn record_assumed(&mut self, mark: Mark, sentence: Term) {
        self.recording(move |kernel, recorder| {
            let opening = recorder.derivation.scopes.last().map(|&step| Source::Step(step));
            kernel.attribute(recorder, mark, opening.map(|source| (sentence, source)));
        });
    }

    /// As [`Kernel::record_assumed`], for what a case assumes: its equation, or a hypothesis at one of its variables.
    pub(super) fn record_case_assumed(&mut self, mark: Mark, sentence: Term, instance_of: Option<[Term; 2]>) {
        self.recording(|kernel, recorder| {
            let rule = if instance_of.is_some() { Rule::Hypothesis } else { Rule::CaseEquation };
            let operands = [sentence].into_iter().chain(instance_of.into_iter().flatten()).map(Operand::Term);
            let step = recorder.derivation.add(rule, operands);
            kernel.attribute(recorder, mark, [(sentence, Source::Step(step))]);
        });
    }

    /// The latest conclusion has been added to the base, from the mark on.
    #[inline]
    pub(super) fn record_lemma(&mut self, mark: Mark, theorem: Term) {
        self.recording(move |kernel, recorder| {
            let source = recorder.derivation.last;
            kernel.attribute(recorder, mark, source.map(|source| (theorem, source)));
        });
    }

    /// The latest conclusion has been set aside.
    #[inline]
    pub(super) fn record_held(&mut self) {
        self.recording(|kernel, recorder| {
            recorder
                .derivation
                .held
                .extend(recorder.derivation.last.map(|source| (kernel.mark() - 1, source)));
        });
    }

    /// The conclusions that were set aside between two marks have been added to the base, from the second on.
    #[inline]
    pub(super) fn record_released(&mut self, first: Mark, mark: Mark) {
        self.recording(move |kernel, recorder| {
            let held = (first..mark).filter_map(|place| match kernel.base.trail[place] {
                Entry::Held(theorem) => Some((theorem, *recorder.derivation.held.get(&place)?)),
                _ => None,
            });
            let held: SmallVec<[(Term, Source); 4]> = held.collect();
            kernel.attribute(recorder, mark, held);
        });
    }

    /// Finds a source for each sentence on the trail from the mark on: one of those given, or a conjunct of one.
    fn attribute(
        &mut self,
        recorder: &mut Recorder,
        mark: Mark,
        given: impl IntoIterator<Item = (Term, Source)>,
    ) {
        for place in mark..self.mark() {
            if let Some(sentence) = self.base.trail[place].sentence() {
                recorder.derivation.local.remove(&self.key(sentence));
            }
        }
        // A sentence that was in the base already keeps its source, which outlives the new one.
        for (sentence, source) in given {
            recorder.derivation.local.entry(self.key(sentence)).or_insert(source);
        }
        for place in mark..self.mark() {
            let Entry::Split(conjunction, _) = self.base.trail[place] else { continue };
            let whole = Operand::Premise(recorder.source(self.key(conjunction)), conjunction);
            for (index, conjunct) in (0..).zip(self.terms.arguments(conjunction)) {
                let key = self.key(conjunct);
                if !recorder.derivation.local.contains_key(&key) {
                    let step =
                        recorder.derivation.add(Rule::Conjunct(index), [Operand::Term(conjunct), whole]);
                    recorder.derivation.local.insert(key, Source::Step(step));
                }
            }
        }
    }

    pub(super) fn record_unproved(&mut self, sentence: Term, is_from_library: bool) {
        self.recording(|kernel, recorder| {
            recorder.writer.add_unproved(kernel.key(sentence), sentence, is_from_library)
        });
    }

    pub(super) fn record_retraction(&mut self, sentence: Option<Term>) {
        self.recording(|kernel, recorder| {
            recorder.writer.retract(sentence.map(|sentence| kernel.terms.identity(sentence)));
            recorder.derivation = Derivation::default();
        });
    }

    /// The latest conclusion has joined the global base.
    pub(super) fn record_theorem(&mut self, theorem: Term, is_announced: bool) {
        self.recording(|kernel, recorder| {
            let derivation = std::mem::take(&mut recorder.derivation);
            if let Some(source) = derivation.last {
                let metas = kernel.metas.values();
                recorder.writer.theorem(
                    &mut kernel.terms,
                    metas,
                    &derivation,
                    (source, theorem),
                    is_announced,
                );
            }
            recorder.derivation.last = Some(Source::Global(kernel.key(theorem)));
        });
    }

    pub(super) fn record_new_phrase(&mut self) {
        self.recording(|_, recorder| recorder.derivation = Derivation::default());
    }

    /// Drops the steps that no theorem can come to need, and adds the terms of the others to `roots`. Returns the
    /// bytes that they take up.
    pub(super) fn trace_recording(&mut self, roots: &mut Vec<Term>) -> usize {
        let mut bytes = 0;
        self.recording(|kernel, recorder| {
            let derivation = &mut recorder.derivation;
            let (local, held) = (std::mem::take(&mut derivation.local), std::mem::take(&mut derivation.held));
            for place in 0..kernel.mark() {
                match kernel.base.trail[place] {
                    Entry::Held(_) => derivation.held.extend(held.get(&place).map(|&source| (place, source))),
                    entry => {
                        let key = entry.sentence().map(|sentence| kernel.key(sentence));
                        derivation.local.extend(key.and_then(|key| Some((key, *local.get(&key)?))));
                    }
                }
            }
            derivation.scopes.truncate(kernel.scopes.len());
            derivation.compact();
            roots.extend(derivation.terms());
            bytes = derivation.steps.len() * STEP_SIZE * size_of::<crate::logic::Node>();
        });
        bytes
    }
}
