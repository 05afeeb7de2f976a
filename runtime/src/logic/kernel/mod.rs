//! The kernel: the only code that can make a sentence a theorem.
//!
//! It is a small machine. Its state is the assumption base, a stack of open scopes, and one register, `last`,
//! which holds the latest conclusion. Every rule checks its premises against the base and writes `last`; only
//! `last` can be added to the base as a lemma; and leaving a scope other than by its own rule clears `last`.
//! So no sequence of calls, from compiled code or from Rust, can prove what does not follow.
//!
//! A sort variable in a theorem stands for every sort. In a hypothesis it stands for one sort: opening the
//! scope turns it into a *meta*, rules may pin a meta down for all sentences at once, and closing the scope
//! turns the metas that are still free back into variables.

mod base;
mod cases;
mod connectives;
mod datatypes;
mod equality;
mod globals;
mod hypotheses;
mod induction;
mod literals;
mod metas;
mod oracle;
mod premises;
mod quantifiers;
mod recording;
mod stored;

pub use base::Trust;
pub use cases::CasePattern;
pub use induction::Scheme;
pub use oracle::Sequent;

use super::certificate::{Operand, Rule};
use super::collect::Marks;
use super::node::Term;
use super::terms::Terms;
use super::unifier::{TermAt, Unifier};
use super::{Checked, refuse};
use base::{Base, Entry};
use induction::{Case, Induction};
use metas::Metas;
use recording::Recorder;

/// A point to which the assumption base can return.
pub type Mark = usize;

enum ScopeKind {
    Hypothesis(Term),
    /// The variable, and whether the kernel made it fresh.
    Arbitrary(Term, bool),
    Witness(Term),
    Induction(Box<Induction>),
    Case(Box<Case>),
}

struct Scope {
    kind: ScopeKind,
    mark: Mark,
    /// How many metas belonged to enclosing scopes.
    outer_metas: usize,
}

pub struct Kernel {
    pub terms: Terms,
    base: Base,
    scopes: Vec<Scope>,
    metas: Metas,
    last: Option<Term>,
    /// What the deductions since the last top-level theorem have taken on trust.
    trust: Trust,
    inferences: u64,
    axioms: Vec<Term>,
    retractions: u64,
    recorder: Option<Box<Recorder>>,
}

impl Default for Kernel {
    fn default() -> Self {
        let mut kernel = Kernel {
            terms: Terms::new(),
            base: Base::default(),
            scopes: Vec::new(),
            metas: Metas::default(),
            last: None,
            trust: Trust::NONE,
            inferences: 0,
            axioms: Vec::new(),
            retractions: 0,
            recorder: None,
        };
        kernel.base.add_global(&mut kernel.terms, Term::TRUE, Trust::NONE);
        kernel
    }
}

impl Kernel {
    /// How many rules have been applied.
    pub fn inferences(&self) -> u64 {
        self.inferences
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        self.base.trail.len()
    }

    /// Takes back what was added since the mark. The latest conclusion stays, unless a scope is abandoned.
    #[inline]
    pub fn restore(&mut self, mark: Mark) {
        if self.mark() > mark {
            self.unwind(mark, true);
        }
    }

    /// After a failure: as [`Kernel::restore`], but also forgets the latest conclusion and what it settled about metas.
    pub fn roll_back(&mut self, mark: Mark) {
        self.last = None;
        self.unwind(mark, false);
    }

    fn unwind(&mut self, mark: Mark, keep_bindings: bool) {
        while let Some(scope) = self.scopes.pop_if(|scope| scope.mark >= mark) {
            self.metas.close(scope.outer_metas);
            self.last = None;
        }
        if self.metas.are_open() {
            self.unwind_metas(mark, keep_bindings);
        } else {
            while self.base.pop_above(&self.terms, mark).is_some() {}
            // A certificate needs the values of metas until the phrase ends.
            if self.recorder.is_none() {
                self.metas.forget();
            }
        }
    }

    #[cold]
    fn unwind_metas(&mut self, mark: Mark, keep_bindings: bool) {
        let mut kept = Vec::new();
        while let Some(entry) = self.base.pop_above(&self.terms, mark) {
            match entry {
                Entry::Bound(meta) if keep_bindings => kept.push(meta),
                Entry::Bound(meta) => self.metas.unbind(meta),
                _ => {}
            }
        }
        self.base.trail.extend(kept.into_iter().rev().map(Entry::Bound));
    }

    #[inline]
    fn latest(&self) -> Checked<Term> {
        self.last.map_or_else(|| refuse("no deduction has just ended here", []), Ok)
    }

    /// Restores the base, then adds the latest conclusion, and with `split` its conjuncts too.
    #[inline]
    pub fn lemma(&mut self, mark: Mark, split: bool) -> Checked<Term> {
        self.restore(mark);
        let (theorem, mark) = (self.latest()?, self.mark());
        self.base.add(&mut self.terms, theorem, split);
        self.record_lemma(mark, theorem);
        Ok(theorem)
    }

    /// Restores the base, then sets the latest conclusion aside until [`Kernel::release`].
    #[inline]
    pub fn hold(&mut self, mark: Mark) -> Checked<Term> {
        self.restore(mark);
        let theorem = self.latest()?;
        self.base.trail.push(Entry::Held(theorem));
        self.record_held();
        Ok(theorem)
    }

    /// Adds the conclusions that have been set aside since the mark.
    #[inline]
    pub fn release(&mut self, mark: Mark) {
        let end = self.mark();
        self.base.release(&mut self.terms, mark);
        self.record_released(mark, end);
    }

    /// Starts a top-level phrase.
    pub fn begin_phrase(&mut self) {
        self.metas.close(0);
        self.roll_back(0);
        self.metas.forget();
        self.record_new_phrase();
        self.trust = Trust::NONE;
    }

    /// Everything in the base, oldest first.
    pub fn assumptions(&self) -> impl DoubleEndedIterator<Item = Term> {
        self.base.globals().iter().copied().chain(self.local_assumptions())
    }

    /// What the current deduction has added to the global base, oldest first.
    pub fn local_assumptions(&self) -> impl DoubleEndedIterator<Item = Term> {
        self.base.trail.iter().filter_map(Entry::sentence)
    }

    /// Concludes a sentence without a proof, and records that.
    pub fn trust(&mut self, sentence: Term, reason: Trust) -> Checked<Term> {
        let sentence = self.terms.sentence(sentence)?;
        let sentence = self.terms.renumber(sentence);
        self.trust |= reason;
        let rule = if reason == Trust::FORCE { Rule::Force } else { Rule::PrimitiveMethod };
        Ok(self.accept_outright(rule, sentence, &[]))
    }

    /// Frees the terms that neither the marks nor the kernel reach, and returns the bytes that are left.
    pub fn collect(&mut self, mut marks: Marks) -> usize {
        let mut roots: Vec<Term> = self.last.iter().chain(&self.axioms).copied().collect();
        for scope in &self.scopes {
            match &scope.kind {
                ScopeKind::Hypothesis(term) | ScopeKind::Arbitrary(term, _) | ScopeKind::Witness(term) => {
                    roots.push(*term)
                }
                ScopeKind::Induction(induction) => induction.trace(&mut roots),
                ScopeKind::Case(case) => case.trace(&mut roots),
            }
        }
        let recorded = self.trace_recording(&mut roots);
        for term in roots.into_iter().chain(self.base.roots()) {
            self.terms.mark(&mut marks, term);
        }
        self.terms.sweep(&marks) + recorded
    }

    #[inline]
    fn accept(&mut self, theorem: Term) -> Term {
        self.inferences += 1;
        self.last = Some(theorem);
        theorem
    }

    fn accept_outright(&mut self, rule: Rule, theorem: Term, operands: &[Operand]) -> Term {
        self.record_outright(rule, theorem, operands);
        self.accept(theorem)
    }

    /// Puts a sentence of the kernel's own on a side of the unifier.
    #[inline]
    fn exact(&mut self, unifier: &mut Unifier, sentence: Term) -> TermAt {
        unifier.exact(self.metas.resolve(&mut self.terms, sentence))
    }

    /// Concludes what `build` makes of the instances of the parts.
    #[inline]
    fn conclude_from<const N: usize>(
        &mut self,
        unifier: &mut Unifier,
        parts: [TermAt; N],
        build: impl FnOnce(&mut Terms, [Term; N]) -> Checked<Term>,
    ) -> Checked<Term> {
        let instances = self.instances(unifier, parts, false)?;
        let theorem = build(&mut self.terms, instances)?;
        self.commit(unifier);
        self.record_conclusion(unifier, theorem, &instances);
        Ok(self.accept(theorem))
    }

    #[inline]
    fn conclude_part(&mut self, unifier: &mut Unifier, part: TermAt) -> Checked<Term> {
        self.conclude_from(unifier, [part], |_, [theorem]| Ok(theorem))
    }

    /// Opens a scope that owns the metas made since there were `outer_metas`, and in which the free variables of
    /// `about` are not arbitrary.
    #[inline]
    fn open(&mut self, kind: ScopeKind, outer_metas: usize, about: Term) {
        self.scopes.push(Scope { kind, mark: self.mark(), outer_metas });
        self.base.trail.push(Entry::Scope(about));
    }

    /// Closes the innermost scope, whose rule has just concluded `last`.
    #[inline]
    fn close(&mut self) -> Checked<Term> {
        let (mut theorem, scope) = (self.latest()?, self.scopes.pop());
        if let Some(scope) = scope {
            self.metas.close(scope.outer_metas);
            theorem = self.metas.generalize(&mut self.terms, theorem);
            self.unwind(scope.mark, true);
        }
        self.last = Some(theorem);
        Ok(theorem)
    }

    #[inline]
    fn innermost(&self) -> Option<&ScopeKind> {
        self.scopes.last().map(|scope| &scope.kind)
    }
}
