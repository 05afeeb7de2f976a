//! Records what the steps of a library do, and later does the same without running them.
//!
//! A step can be recorded if it changes nothing but the base, the output and the count of fresh variables. Its
//! theorem follows from the global base that it ran in, so it may be admitted into any base that includes that one.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::Runtime;
use crate::failure::Failure;
use crate::fault::Outcome;
use crate::logic::{Spelling, Term, Trust};
use crate::print::Style;
use crate::program::{Action, Source, Step};
use crate::value::Value;

/// A sentence that joined the global base while a library was built.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fact {
    pub sentence: Spelling,
    /// What its entry in the base rested on.
    trust: Trust,
    /// How many facts there were when it was retracted, if it was.
    until: Option<u32>,
}

/// What running a step came to.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recording {
    /// How many facts came before it.
    facts: u32,
    /// What its proof rested on, if it proved the next fact.
    theorem: Option<Trust>,
    /// The sentences that it asked about with `holds?`, and did not find.
    pub absent: Vec<Spelling>,
    /// How many fresh variables had been made before it, and after it.
    fresh: [u64; 2],
    /// It may have used `force` on the way, even if it proved nothing by that.
    pub may_force: bool,
}

impl Recording {
    /// How many facts it takes to follow it.
    pub fn facts_needed(&self) -> u32 {
        self.facts + u32::from(self.theorem.is_some())
    }
}

/// A recording, with the facts that it needs and no earlier step has brought.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recorded {
    pub recording: Recording,
    /// The index of the first of the facts.
    pub first: u32,
    pub facts: Vec<Fact>,
}

/// How a step is carried out.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum Manner {
    #[default]
    Plain,
    /// It belongs to a compiled library, so it writes nothing.
    Muted,
    /// As `Muted`, and it need not run while what the recording assumes is true.
    Recorded(Box<Recorded>),
}

/// A top-level theorem or an axiom, as text.
#[derive(Clone, Debug)]
pub struct Statement {
    pub text: String,
    /// What a theorem rests on. An axiom has `None`.
    pub trust: Option<Trust>,
}

/// What a run has added to the global base.
#[derive(Default)]
pub struct Journal {
    pub facts: Vec<Fact>,
    /// How many sentences of the base have become facts, since that many retractions.
    noted: (usize, u64),
}

/// What the step that is being recorded has done.
#[derive(Default)]
struct Watch {
    /// The cells, vectors and tables that it has made.
    made: FxHashSet<Value>,
    has_changed_older: bool,
    absent: Vec<Spelling>,
}

#[derive(Default)]
pub(crate) struct Replay {
    pub is_muted: bool,
    /// Those of the compiled library that is being loaded.
    facts: Vec<Fact>,
    /// How many of them have been found in the base, since that many retractions.
    found: (usize, u64),
    /// Why a recording of this library could not be used, and whether that has been reported.
    objection: Option<(String, bool)>,
    watch: Option<Watch>,
    /// The conclusion of the current top-level step.
    pub theorem: Option<(Term, Trust)>,
}

impl Replay {
    pub fn begin_library(&mut self) {
        (self.facts, self.found.0, self.objection) = (Vec::new(), 0, None);
    }

    #[inline]
    pub fn note_made(&mut self, object: Value) {
        if let Some(watch) = &mut self.watch {
            watch.made.insert(object);
        }
    }

    #[inline]
    pub fn note_changed(&mut self, object: Value) {
        if let Some(watch) = &mut self.watch {
            watch.has_changed_older |= !watch.made.contains(&object);
        }
    }
}

impl Runtime {
    /// Why the current library's proofs have had to run again. Each library gives one reason, once.
    pub fn take_objection(&mut self) -> Option<String> {
        let (reason, was_reported) = self.replay.objection.as_mut()?;
        (!std::mem::replace(was_reported, true)).then(|| reason.clone())
    }

    /// A sentence that is about a fresh variable means something else, or nothing, to another run.
    fn is_portable(&self, sentence: Term) -> bool {
        self.kernel.terms.free_variables(sentence).iter().all(|variable| variable.name.number().is_none())
    }

    #[inline]
    pub(crate) fn note_absent(&mut self, sentence: Term) {
        if self.replay.watch.is_some()
            && self.is_portable(sentence)
            && let (Some(spelling), Some(watch)) = (self.kernel.terms.spell(sentence), &mut self.replay.watch)
            && !watch.absent.contains(&spelling)
        {
            watch.absent.push(spelling);
        }
    }

    /// As [`Runtime::run`], and says what the step has asserted or proved.
    pub fn run_stating(&mut self, step: &Step) -> Result<Vec<Statement>, Failure> {
        let axioms = self.kernel.axioms().len();
        self.run(step)?;
        let asserted = self.kernel.axioms().iter().skip(axioms).map(|&axiom| (axiom, None));
        let stated =
            self.replay.theorem.map(|(theorem, trust)| (theorem, Some(trust))).into_iter().chain(asserted);
        let statement =
            |(sentence, trust): (Term, _)| Statement { text: self.show(sentence.into(), Style::Flat), trust };
        Ok(stated.map(statement).collect())
    }

    /// As [`Runtime::run_stating`], and records the step if it can. Code must report what it makes and changes,
    /// and every step of the run must come through here.
    pub fn record(
        &mut self,
        step: &Step,
        journal: &mut Journal,
    ) -> Result<(Vec<Statement>, Option<Recording>), Failure> {
        let before = self.kernel.terms.names.fresh_count();
        self.replay.watch = Some(Watch::default());
        let outcome = self.run_stating(step);
        let (watch, statements) = (self.replay.watch.take().unwrap_or_default(), outcome?);
        let (first, proved) = (journal.facts.len(), self.replay.theorem);
        self.note_facts(journal, proved.map(|(theorem, _)| theorem));
        let is_recordable = match (&step.action, proved) {
            (Action::Evaluate(Source::Call(_)) | Action::Define(_, Source::Call(_)), Some((theorem, _))) => {
                self.is_portable(theorem) && journal.facts.len() == first + 1
            }
            (Action::Evaluate(Source::Call(_)), None) => journal.facts.len() == first,
            _ => false,
        };
        let recording = (is_recordable && !watch.has_changed_older).then(|| Recording {
            facts: first as u32,
            theorem: proved.map(|(_, trust)| trust),
            absent: watch.absent,
            fresh: [before, self.kernel.terms.names.fresh_count()],
            may_force: false,
        });
        Ok((statements, recording))
    }

    /// Brings the journal up to date. A theorem is a fact of its own even if the base had it already.
    fn note_facts(&mut self, journal: &mut Journal, theorem: Option<Term>) {
        let (mut noted, retractions) = journal.noted;
        if retractions != self.kernel.retractions() {
            let count = journal.facts.len() as u32;
            journal.facts.iter_mut().for_each(|fact| fact.until = fact.until.or(Some(count)));
            noted = 0;
        }
        let mut added: Vec<Term> = self.kernel.assumptions().skip(noted).collect();
        journal.noted = (noted + added.len(), self.kernel.retractions());
        added.extend(theorem.filter(|theorem| !added.contains(theorem)));
        for sentence in added {
            let trust = self.kernel.trust_in(sentence).unwrap_or(Trust::NONE);
            let sentence = self.kernel.terms.spell(sentence).expect("the global base has no metas");
            journal.facts.push(Fact { sentence, trust, until: None });
        }
    }

    /// Carries out a step by its recording, and says whether it could.
    pub(crate) fn follow_recording(&mut self, step: &Step, recorded: &Recorded) -> Outcome<bool> {
        let Recorded { recording, first, facts } = recorded;
        // A step that was skipped has left a gap.
        if self.replay.facts.len() != *first as usize {
            return Ok(false);
        }
        self.replay.facts.extend_from_slice(facts);
        if self.replay.facts.len() < recording.facts_needed() as usize {
            return Ok(false);
        }
        let has_forced = recording.theorem.is_some_and(|trust| trust.includes(Trust::FORCE));
        if self.settings.deny_unproved && (has_forced || recording.may_force) {
            return Ok(false);
        }
        if let Some(reason) = self.objection_to(recording) {
            self.replay.objection.get_or_insert((reason, false));
            return Ok(false);
        }
        // The fresh variables are those that running the step now would have made.
        let ([before, after], now) = (recording.fresh, self.kernel.terms.names.fresh_count());
        let shift = now.saturating_sub(before);
        self.kernel.terms.names.skip_fresh(after + shift);
        if let Some(watch) = &mut self.replay.watch {
            watch.absent.clone_from(&recording.absent);
        }
        let Some(trust) = recording.theorem else { return Ok(true) };
        let sentence = &mut self.replay.facts[recording.facts as usize].sentence;
        sentence.shift_fresh(before, shift);
        let theorem = self.kernel.admit_stored_theorem(sentence, trust)?;
        self.replay.found.0 += 1;
        self.count_theorem(step, theorem, trust);
        if let Action::Define(global, _) = &step.action {
            self.context.set(global.slot, Value::from(theorem).bits());
        }
        Ok(true)
    }

    /// How the base differs from the one that a recording was made in, if it does so in a way that matters.
    fn objection_to(&mut self, recording: &Recording) -> Option<String> {
        let count = recording.facts;
        if self.replay.found.1 != self.kernel.retractions() {
            self.replay.found = (0, self.kernel.retractions());
        }
        while self.replay.found.0 < count as usize {
            let fact = &self.replay.facts[self.replay.found.0];
            if fact.until.is_none_or(|until| until > count) {
                match self.kernel.look_up_stored(&fact.sentence) {
                    Some((_, Some(trust))) if trust.is_within(fact.trust) => {}
                    Some((sentence, Some(_))) => {
                        return Some(self.about(sentence, "now rests on more than it did"));
                    }
                    Some((sentence, None)) => {
                        return Some(self.about(sentence, "is not in the assumption base"));
                    }
                    None => return Some("one of its sentences cannot be read".to_owned()),
                }
            }
            self.replay.found.0 += 1;
        }
        recording.absent.iter().find_map(|spelling| {
            let (sentence, _) = self.kernel.look_up_stored(spelling)?;
            self.kernel
                .holds(sentence)
                .then(|| self.about(sentence, "holds now, and did not when a proof asked"))
        })
    }

    fn about(&self, sentence: Term, predicate: &str) -> String {
        format!("{} {predicate}", self.quote(sentence.into()))
    }
}
