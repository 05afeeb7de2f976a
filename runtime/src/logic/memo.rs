//! A small cache that keeps one traversal of a term from visiting a shared subterm again and again.

use super::node::Term;

const SIZE: usize = 2048;

/// Tells the results of one traversal from those of others, so that nothing ever needs clearing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pass(u64);

pub(super) struct Memo {
    entries: Box<[(Pass, Term, Term)]>,
    passes: u64,
}

impl Memo {
    pub fn new() -> Self {
        Memo { entries: vec![(Pass(0), Term::TRUE, Term::TRUE); SIZE].into(), passes: 0 }
    }

    pub fn begin(&mut self) -> Pass {
        self.passes += 1;
        Pass(self.passes)
    }

    #[inline]
    pub fn get(&self, pass: Pass, term: Term) -> Option<Term> {
        let (known_pass, known, result) = self.entries[term.index() % SIZE];
        (known_pass == pass && known == term).then_some(result)
    }

    #[inline]
    pub fn put(&mut self, pass: Pass, term: Term, result: Term) -> Term {
        self.entries[term.index() % SIZE] = (pass, term, result);
        result
    }
}
