//! The store in which types are built and solved.
//!
//! Erase every [`Certainty`] and this is Hindley-Milner unification by levels. The certainties record why
//! unification believes each part of a type, so that a mismatch can be told from a mere lack of a common type.

mod callables;
mod fit;
mod join;
mod revisions;
mod schemes;
mod sorts;
mod types;
mod variables;

use std::ops::Range;

use ena::unify::InPlaceUnificationTable;
use glaux_frontend::signature::SortId;
use glaux_frontend::source::Span;

pub use fit::Mismatch;
pub use types::{Calling, Certainty, Head, Node, Origin, Reason, Ty};
pub use variables::{Source, Var};

/// The most nodes that a type may have when written out, and so the most work that one step may take.
pub const SIZE_LIMIT: u32 = 20_000;

#[derive(Clone, Copy)]
struct Entry {
    node: Node,
    first_part: u32,
    part_count: u32,
    /// The size when written out, with each variable counted as one.
    size: u32,
    has_variables: bool,
    has_generics: bool,
}

pub struct Solver {
    entries: Vec<Entry>,
    parts: Vec<Ty>,
    table: InPlaceUnificationTable<Var>,
    origins: Vec<Span>,
    reasons: Vec<(Span, Reason)>,
    sorts: sorts::Sorts,
    /// The parts of the types under construction, innermost last.
    stack: Vec<Ty>,
    renaming: schemes::Renaming,
    /// How many `let`s enclose the present phrase.
    level: u32,
    /// How many branches enclose the present phrase. A demand on a variable from outside one is only likely.
    pub depth: u32,
    /// The depth of the innermost `try` alternative. A demand on a variable from outside it is a guess.
    pub try_depth: u32,
    /// Whether a mismatch is left as it is, for an error message, and not widened to `Dyn`.
    pub strict: bool,
    /// A `Dyn` that a join has made since this many reasons does not fit other types.
    distrusted_since: usize,
    site: Span,
    mismatch: Option<Mismatch>,
    fuel: u32,
    /// Where a type outgrew [`SIZE_LIMIT`]. Nothing more is solved until this is taken.
    pub overflow: Option<Span>,
}

impl Solver {
    pub fn new() -> Solver {
        let mut solver = Solver {
            entries: Vec::new(),
            parts: Vec::new(),
            table: InPlaceUnificationTable::new(),
            origins: vec![Span::default()],
            reasons: Vec::new(),
            sorts: sorts::Sorts::new(),
            stack: Vec::new(),
            renaming: schemes::Renaming::default(),
            level: 0,
            depth: 0,
            try_depth: 0,
            strict: false,
            distrusted_since: usize::MAX,
            site: Span::default(),
            mismatch: None,
            fuel: SIZE_LIMIT,
            overflow: None,
        };
        solver.dynamic(Reason::Given);
        solver.dynamic(Reason::Mistake);
        for head in [Head::Unit, Head::Char, Head::Sub, Head::Symbol, Head::Steps] {
            solver.apply(head, &[]);
        }
        solver.constant_sort(Head::NumberSort);
        for id in [SortId::BOOLEAN, SortId::INT, SortId::REAL, SortId::IDE] {
            solver.apply(Head::Sort(id), &[]);
        }
        solver.list(Ty::CHAR);
        solver.list(Ty::SENTENCE);
        let [.., last] =
            [Head::Term, Head::List, Head::Cell, Head::Vector].map(|head| solver.apply(head, &[Ty::DYN]));
        debug_assert!(last.is(Ty::ANY_VECTOR));
        solver
    }

    /// Starts a step of solving, on behalf of the phrase at `span`.
    pub fn at(&mut self, span: Span) -> &mut Solver {
        self.site = span;
        self.refuel();
        self
    }

    fn refuel(&mut self) {
        self.fuel = if self.overflow.is_some() { 0 } else { SIZE_LIMIT };
    }

    /// Accounts for the visit of some nodes, and says whether the step may go on.
    fn spend(&mut self, amount: u32) -> bool {
        self.fuel = self.fuel.saturating_sub(amount);
        if self.fuel == 0 {
            self.overflow.get_or_insert(self.site);
        }
        self.fuel > 0
    }

    pub fn here(&mut self) -> Origin {
        if self.origins.len() == 1 || self.origins.last() != Some(&self.site) {
            self.origins.push(self.site);
        }
        Origin(self.origins.len() as u32 - 1)
    }

    pub fn place(&self, origin: Origin) -> Option<Span> {
        (origin != Origin::NONE).then(|| self.origins[origin.0 as usize])
    }

    fn entry(&self, ty: Ty) -> &Entry {
        &self.entries[ty.node as usize]
    }

    pub fn node(&self, ty: Ty) -> Node {
        self.entry(ty).node
    }

    pub fn head(&self, ty: Ty) -> Option<Head> {
        if let Node::Apply(head) = self.node(ty) { Some(head) } else { None }
    }

    pub fn size(&self, ty: Ty) -> u32 {
        self.entry(ty).size
    }

    /// Whether the type is the same whatever is solved or instantiated.
    pub fn is_ground(&self, ty: Ty) -> bool {
        let entry = self.entry(ty);
        !entry.has_variables && !entry.has_generics
    }

    pub fn is_polymorphic(&self, ty: Ty) -> bool {
        self.entry(ty).has_generics
    }

    pub fn indices(&self, ty: Ty) -> Range<usize> {
        0..self.entry(ty).part_count as usize
    }

    /// A part of a type, with its own certainties alone.
    pub fn part(&self, ty: Ty, index: usize) -> Ty {
        self.parts[self.entry(ty).first_part as usize + index]
    }

    /// The type of a part of a value of type `ty`. What a mutable value holds may have changed since.
    pub fn given_part(&self, ty: Ty, index: usize) -> Ty {
        let part = self.part(ty, index);
        part.known(match self.node(part) {
            _ if self.head(ty).is_some_and(Head::is_mutable) => Certainty::Guess,
            // A variable has certainties of its own, for whatever it comes to be bound to.
            Node::Var(_) => ty.fact.passes(),
            _ => ty.fact,
        })
    }

    /// What is wanted of a part of a value where `ty` is wanted.
    fn wanted_part(&self, ty: Ty, index: usize) -> Ty {
        let part = self.part(ty, index).needed(ty.need);
        if part.origin == Origin::NONE { Ty { origin: ty.origin, ..part } } else { part }
    }

    fn leaf(&mut self, node: Node) -> Ty {
        self.entries.push(Entry {
            node,
            first_part: 0,
            part_count: 0,
            size: 1,
            has_variables: matches!(node, Node::Var(_) | Node::Apply(Head::Rigid(_))),
            has_generics: matches!(node, Node::Generic { .. } | Node::Declared),
        });
        Ty::of(self.entries.len() as u32 - 1)
    }

    pub fn generic(&mut self, index: u32, empty: bool) -> Ty {
        self.leaf(Node::Generic { index, empty })
    }

    pub fn declared_dyn(&mut self) -> Ty {
        self.leaf(Node::Declared)
    }

    pub fn dynamic(&mut self, reason: Reason) -> Ty {
        self.reasons.push((self.site, reason));
        self.leaf(Node::Dyn(self.reasons.len() as u32 - 1))
    }

    pub fn reason(&self, index: u32) -> (Span, Reason) {
        self.reasons[index as usize]
    }

    pub fn reason_count(&self) -> usize {
        self.reasons.len()
    }

    pub fn apply(&mut self, head: Head, parts: &[Ty]) -> Ty {
        self.build(head, parts.len(), |_, index| parts[index])
    }

    /// A type with this head, whose parts are made in order.
    pub fn build(&mut self, head: Head, count: usize, mut part: impl FnMut(&mut Self, usize) -> Ty) -> Ty {
        let base = self.stack.len();
        for index in 0..count {
            let part = part(self, index);
            self.stack.push(part);
        }
        let ty = match self.shared(head, &self.stack[base..]) {
            Some(ty) => ty,
            None if count == 0 && matches!(head, Head::Sort(_)) => self.constant_sort(head),
            None => self.allocate(head, base),
        };
        self.stack.truncate(base);
        ty
    }

    /// A new node whose parts are the stack from `base` up.
    fn allocate(&mut self, head: Head, base: usize) -> Ty {
        let ty = self.leaf(Node::Apply(head));
        let mut entry = *self.entry(ty);
        (entry.first_part, entry.part_count) = (self.parts.len() as u32, (self.stack.len() - base) as u32);
        for part in &self.stack[base..] {
            let part = &self.entries[part.node as usize];
            entry.size = entry.size.saturating_add(part.size);
            entry.has_variables |= part.has_variables;
            entry.has_generics |= part.has_generics;
        }
        self.parts.extend(self.stack.drain(base..));
        self.entries[ty.node as usize] = entry;
        ty
    }

    pub fn list(&mut self, element: Ty) -> Ty {
        self.apply(Head::List, &[element])
    }

    pub fn term(&mut self, sort: Ty) -> Ty {
        self.apply(Head::Term, &[sort])
    }

    /// The type of a value of type `ty` that is seen to have the form that `ty` gives it. Its parts stay in doubt.
    pub fn confirmed(&mut self, ty: Ty) -> Ty {
        match self.head(ty) {
            Some(head) if ty.fact < Certainty::Sure => {
                self.build(head, self.indices(ty).end, |solver, index| solver.given_part(ty, index))
            }
            _ => ty,
        }
    }
}
