//! The values that evaluation computes with.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Runtime;
use crate::fault::Outcome;
use crate::logic::{Arguments, Sort, SortData, SortId, Symbol, Term, Terms};

#[derive(Clone)]
pub enum Datum {
    /// A number, a meta-identifier or a variable.
    Leaf(Term),
    /// A constructor without arguments, or a constant without a definition.
    Constant(Symbol),
    Node(Rc<Node>),
}

pub type Fields = SmallVec<[Datum; 2]>;

/// A constructor with its arguments or, in symbolic evaluation, an application that no equation fits.
pub struct Node {
    pub symbol: Symbol,
    pub fields: Fields,
}

thread_local! {
    static LIVE_NODES: Cell<usize> = const { Cell::new(0) };
}

/// Roughly the memory that the nodes of this thread take, with their counts and the allocator's headers.
#[inline]
pub fn live_bytes() -> usize {
    LIVE_NODES.get() * (size_of::<Node>() + 32)
}

/// A numeral in unary notation may be deeper than any stack.
impl Drop for Node {
    fn drop(&mut self) {
        LIVE_NODES.set(LIVE_NODES.get() - 1);
        let mut pending = Fields::new();
        while let Some(datum) = self.fields.pop().or_else(|| pending.pop()) {
            if let Datum::Node(node) = datum
                && let Some(mut node) = Rc::into_inner(node)
            {
                pending.append(&mut node.fields);
            }
        }
    }
}

pub fn sort_id(terms: &Terms, sort: Sort) -> Option<SortId> {
    if let SortData::Apply(id, _) = terms.sorts.data(sort) { Some(*id) } else { None }
}

impl Datum {
    #[inline]
    pub fn new(symbol: Symbol, fields: Fields) -> Datum {
        if fields.is_empty() {
            Datum::Constant(symbol)
        } else {
            LIVE_NODES.set(LIVE_NODES.get() + 1);
            Datum::Node(Rc::new(Node { symbol, fields }))
        }
    }

    #[inline]
    pub const fn truth(truth: bool) -> Datum {
        Datum::Constant(if truth { Symbol::TRUE } else { Symbol::FALSE })
    }

    #[inline]
    pub fn symbol(&self) -> Option<Symbol> {
        match self {
            Datum::Leaf(_) => None,
            Datum::Constant(symbol) => Some(*symbol),
            Datum::Node(node) => Some(node.symbol),
        }
    }

    #[inline]
    pub fn fields(&self) -> &[Datum] {
        if let Datum::Node(node) = self { &node.fields } else { &[] }
    }

    /// The outermost constructor of its sort, if its root tells.
    pub fn sort_id(&self, terms: &Terms) -> Option<SortId> {
        let sort = match self {
            Datum::Leaf(term) => terms.sort(*term),
            _ => terms.symbol(self.symbol()?).result,
        };
        sort_id(terms, sort)
    }

    pub fn to_term(&self, runtime: &mut Runtime) -> Outcome<Term> {
        self.read_back(runtime, &mut FxHashMap::default())
    }

    /// A node that is shared is read once, since a few nodes can stand for a huge tree.
    fn read_back(&self, runtime: &mut Runtime, shared: &mut FxHashMap<*const Node, Term>) -> Outcome<Term> {
        let node = match self {
            Datum::Leaf(term) => return Ok(*term),
            Datum::Constant(symbol) => return Ok(runtime.kernel.terms.apply(*symbol, &[])?),
            Datum::Node(node) => node,
        };
        let key = (Rc::strong_count(node) > 1).then_some(Rc::as_ptr(node));
        if let Some(&term) = key.and_then(|key| shared.get(&key)) {
            return Ok(term);
        }
        runtime.check_stack()?;
        let mut arguments = Arguments::new();
        for field in &node.fields {
            arguments.push(field.read_back(runtime, shared)?);
        }
        let term = runtime.kernel.terms.apply(node.symbol, &arguments)?;
        shared.extend(key.map(|key| (key, term)));
        Ok(term)
    }
}
