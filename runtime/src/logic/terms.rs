//! The store of hash-consed terms and sentences: equal structure means an equal handle.

use std::rc::Rc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::index::{self, Index, Vacancy};
use super::memo::Memo;
use super::names::{Name, Names};
use super::node::{Arguments, Connective, Node, Term, View, flag, head};
use super::signature::{self, Symbol, SymbolInfo};
use super::sorts::{Sort, Sorts};
use super::variables::{Clash, Variable, VariableSet, VariableSets};

pub struct Terms {
    pub sorts: Sorts,
    pub names: Names,
    pub(super) symbols: Vec<SymbolInfo>,
    /// How many have been made.
    pub(super) declarations: usize,
    pub(super) nodes: Vec<Node>,
    pub(super) free_nodes: Vec<u32>,
    pub(super) index: Index,
    pub(super) wide: Vec<Box<[Term]>>,
    pub(super) free_wide: Vec<usize>,
    pub(super) big_values: FxHashMap<u64, Rc<BigInt>>,
    pub(super) big_keys: FxHashMap<Rc<BigInt>, u64>,
    pub(super) next_big_key: u64,
    pub(super) variables: VariableSets,
    /// By node index: the index of its identity, or 0.
    pub(super) identities: Vec<u32>,
    pub(super) memo: Memo,
    /// The result sorts of polymorphic symbols at arguments of ground sorts.
    pub(super) result_sorts: FxHashMap<(Symbol, [Sort; 3]), Sort>,
    /// Applications that needed sort inference, by head and arguments.
    pub(super) built: FxHashMap<(u32, [Term; 2]), Term>,
    /// In units of one node: what has been allocated since the last collection.
    pub(super) growth: usize,
    /// While `recording`, every term that is built joins `recorded`, which the collector keeps.
    pub recording: bool,
    pub recorded: Vec<Term>,
}

/// Terms that differ only in the low bits of a leading number, as `(P 1)` and `(P 2)` do, get neighbouring hashes.
#[inline]
fn hash_of(head: u32, sort: Sort, words: &[Term]) -> u32 {
    let mix = |state: u64, word: u64| (state.rotate_left(26) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let [first, rest @ ..] = words else { return head };
    let low = first.as_small().map_or(0, |number| number as u64 % index::NEIGHBOURS);
    let start = mix(mix(0, u64::from(head) << 32 | u64::from(sort.bits())), first.0 - 2 * low);
    ((rest.iter().fold(start, |state, word| mix(state, word.0)) >> 32) + low) as u32
}

impl Terms {
    pub(super) fn new() -> Self {
        let mut terms = Terms {
            sorts: Sorts::new(),
            names: Names::default(),
            symbols: Vec::new(),
            declarations: 0,
            nodes: vec![Node::blank(head::SMALL, Sort::INT)],
            free_nodes: Vec::new(),
            index: Index::new(),
            wide: Vec::new(),
            free_wide: Vec::new(),
            big_values: FxHashMap::default(),
            big_keys: FxHashMap::default(),
            next_big_key: 0,
            variables: VariableSets::new(),
            identities: Vec::new(),
            memo: Memo::new(),
            result_sorts: FxHashMap::default(),
            built: FxHashMap::default(),
            growth: 0,
            recording: false,
            recorded: Vec::new(),
        };
        terms.declare(&signature::built_in()).expect("the built-in signature is consistent");
        for symbol in [Symbol::TRUE, Symbol::FALSE] {
            terms.leaf(Node::head_of_symbol(symbol), Sort::BOOLEAN, 0);
        }
        terms
    }

    /// Where the nodes are, until the next term is built.
    pub fn nodes_address(&self) -> usize {
        self.nodes.as_ptr().expose_provenance()
    }

    #[inline]
    pub(super) fn node(&self, term: Term) -> &Node {
        &self.nodes[term.index()]
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.node(term).sort
    }

    #[inline]
    pub fn is_sentence(&self, term: Term) -> bool {
        self.sort(term) == Sort::BOOLEAN
    }

    /// Whether its root is a connective or a quantifier, so that it is a sentence but not a term.
    #[inline]
    pub fn is_compound(&self, term: Term) -> bool {
        self.node(term).head < head::VARIABLE
    }

    #[inline]
    pub fn is_polymorphic(&self, term: Term) -> bool {
        self.node(term).flags & flag::POLYMORPHIC != 0
    }

    /// A hash that is the same for terms that differ only in their sorts and their variables.
    pub fn shape(&self, term: Term) -> u16 {
        self.node(term).shape
    }

    #[inline]
    pub fn view(&self, term: Term) -> View {
        let node = self.node(term);
        match node.head {
            symbol @ head::FIRST_SYMBOL.. => View::Symbol(Symbol(symbol - head::FIRST_SYMBOL)),
            connective @ ..head::VARIABLE => View::Connective(Connective::ALL[connective as usize]),
            head::VARIABLE => View::Variable(Variable { name: Name(node.payload()), sort: node.sort }),
            head::REAL => View::Real(f64::from_bits(node.payload())),
            head::META_ID => View::MetaId(Name(node.payload())),
            _ if (term.0 as i64) < 0 && term != Term::LEAST => View::Symbol(Symbol::MINUS),
            _ => View::Integer,
        }
    }

    #[inline]
    pub fn as_variable(&self, term: Term) -> Option<Variable> {
        if let View::Variable(variable) = self.view(term) { Some(variable) } else { None }
    }

    /// The arguments as they are stored. A negative small integer has none.
    #[inline]
    pub fn stored_arguments(&self, term: Term) -> &[Term] {
        let node = self.node(term);
        node.arguments.get(..node.arity as usize).unwrap_or_else(|| &self.wide[node.payload() as usize])
    }

    #[inline]
    pub fn arguments(&self, term: Term) -> Arguments {
        match term.as_small() {
            Some(negative @ ..0) => Term::small(-negative).into_iter().collect(),
            _ => match *self.stored_arguments(term) {
                [first, second] => Arguments::from_buf_and_len([first, second, first, first], 2),
                ref all => Arguments::from_slice(all),
            },
        }
    }

    /// The arguments of a sentence with this root and exactly this many.
    #[inline]
    pub fn parts<const N: usize>(&self, sentence: Term, root: Connective) -> Option<[Term; N]> {
        (self.node(sentence).head == root as u32).then(|| self.stored_arguments(sentence).try_into().ok())?
    }

    #[inline]
    pub fn is(&self, sentence: Term, root: Connective) -> bool {
        self.node(sentence).head == root as u32
    }

    /// The test that a compiled pattern makes, on [`Node::head_of_symbol`] or [`Node::head_of_connective`].
    pub fn has_root(&self, term: Term, head: u32, arity: Option<u8>) -> bool {
        self.node(term).head == head && arity.is_none_or(|arity| self.node(term).arity == arity)
    }

    /// The two sides of an equation.
    #[inline]
    pub fn sides(&self, sentence: Term) -> Option<[Term; 2]> {
        let node = self.node(sentence);
        (node.head == Node::head_of_symbol(Symbol::EQUALS)).then_some(node.arguments)
    }

    /// In order of name, which is not the order of occurrence.
    #[inline]
    pub fn free_variables(&self, term: Term) -> &[Variable] {
        self.variables.members(self.node(term).variables)
    }

    /// Has the [`Name::bit`] of each name that is free in a term.
    #[inline]
    pub(super) fn free_bits(&self, term: Term) -> u64 {
        self.variables.bits(self.node(term).variables)
    }

    /// The sort at which a name is free in a term.
    #[inline]
    pub fn free_sort(&self, term: Term, name: Name) -> Option<Sort> {
        self.variables.find(self.node(term).variables, name)
    }

    pub fn meta_id(&mut self, name: &str) -> Term {
        let name = self.names.intern(name);
        self.leaf(head::META_ID, Sort::IDE, name.0)
    }

    pub fn variable(&mut self, variable: Variable) -> Term {
        self.leaf(head::VARIABLE, variable.sort, variable.name.0)
    }

    /// The node that matches, or where it belongs. `words` are its arguments, or the payload of a leaf.
    #[inline(always)]
    fn probe(
        &self,
        owner: usize,
        (head, sort, words): (u32, Sort, &[Term]),
        matches: impl Fn(&Node) -> bool,
    ) -> Result<Term, Vacancy> {
        let matches = |index: usize| {
            let node = &self.nodes[index];
            node.head == head && node.sort == sort && matches(node)
        };
        self.index.find(owner, || hash_of(head, sort, words), matches).map(Term::at)
    }

    #[inline(always)]
    fn insert(&mut self, vacancy: Vacancy, node: Node) -> Term {
        let index = match self.free_nodes.pop() {
            Some(index) => {
                self.nodes[index as usize] = node;
                index as usize
            }
            None => {
                index::push(&mut self.nodes, node);
                self.nodes.len() - 1
            }
        };
        self.index.insert(vacancy, index);
        self.growth += 1;
        Term::at(index)
    }

    #[inline]
    pub(super) fn record(&mut self, term: Term) -> Term {
        if self.recording {
            self.recorded.push(term);
        }
        term
    }

    pub(super) fn leaf(&mut self, head: u32, sort: Sort, payload: u64) -> Term {
        let found = self
            .probe(0, (head, sort, &[Term(payload)]), |node| node.arity == 0 && node.payload() == payload);
        let term = found.unwrap_or_else(|vacancy| {
            let mut node = Node::blank(head, sort);
            node.arguments[0] = Term(payload);
            node.shape = head as u16;
            node.flags = if sort.is_ground() { 0 } else { flag::POLYMORPHIC };
            match head {
                head::VARIABLE => {
                    node.variables = self.variables.single(Variable { name: Name(payload), sort })
                }
                head::BOUND => node.flags |= flag::NAMELESS,
                _ => {}
            }
            self.insert(vacancy, node)
        });
        self.record(term)
    }

    /// The node with one or more arguments. The caller has checked their sorts.
    #[inline]
    pub(super) fn compound(&mut self, head: u32, sort: Sort, arguments: &[Term]) -> Result<Term, Clash> {
        let inline = match *arguments {
            [only]
                if head == Node::head_of_symbol(Symbol::MINUS)
                    && let Some(negated) = self.small_negation(only) =>
            {
                return Ok(negated);
            }
            [only] => [only, Term::ABSENT],
            [first, second] => [first, second],
            _ => return self.wide_compound(head, sort, arguments),
        };
        let arity = arguments.len() as u8;
        let owner = inline[0].index().max(inline[1].index());
        let found =
            self.probe(owner, (head, sort, &inline), |node| node.arguments == inline && node.arity == arity);
        let term = match found {
            Ok(term) => term,
            Err(vacancy) => {
                let mut node = self.summary(head, sort, arguments);
                (node.arity, node.arguments) = (arity, inline);
                if node.flags & flag::NAMELESS == 0 {
                    node.variables = self.variables_of_pair(head, inline)?;
                }
                self.insert(vacancy, node)
            }
        };
        Ok(self.record(term))
    }

    #[inline]
    fn variables_of_pair(&mut self, head: u32, [first, second]: [Term; 2]) -> Result<VariableSet, Clash> {
        let (first, second) = (*self.node(first), self.node(second).variables);
        if !(Connective::Forall as u32..head::VARIABLE).contains(&head) {
            return self.variables.union(first.variables, second);
        }
        let binder = Variable { name: Name(first.payload()), sort: first.sort };
        match self.variables.find(second, binder.name) {
            None => Ok(second),
            Some(sort) if sort == binder.sort => Ok(self.variables.without(second, binder.name)),
            Some(sort) => Err(Clash(binder, Variable { sort, ..binder })),
        }
    }

    fn wide_compound(&mut self, head: u32, sort: Sort, arguments: &[Term]) -> Result<Term, Clash> {
        let owner = arguments.iter().map(|argument| argument.index()).max().unwrap_or(0);
        let found = self.probe(owner, (head, sort, arguments), |node| {
            node.arity == Node::WIDE && *self.wide[node.payload() as usize] == *arguments
        });
        let vacancy = match found {
            Ok(term) => return Ok(self.record(term)),
            Err(vacancy) => vacancy,
        };
        let mut node = self.summary(head, sort, arguments);
        if node.flags & flag::NAMELESS == 0 {
            let mut sets = arguments.iter().map(|argument| self.nodes[argument.index()].variables);
            node.variables = match arguments.len() {
                ..8 => sets.try_fold(VariableSet::EMPTY, |all, set| self.variables.union(all, set))?,
                _ => self.variables.union_all(sets)?,
            };
        }
        let index = self.free_wide.pop().unwrap_or_else(|| {
            self.wide.push(Box::default());
            self.wide.len() - 1
        });
        self.wide[index] = arguments.into();
        self.growth += arguments.len() / 4;
        (node.arity, node.arguments[0]) = (Node::WIDE, Term(index as u64));
        let term = self.insert(vacancy, node);
        Ok(self.record(term))
    }

    /// A node with the flags and the shape that these arguments give it.
    #[inline]
    fn summary(&self, head: u32, sort: Sort, arguments: &[Term]) -> Node {
        let mut node = Node::blank(head, sort);
        node.shape = head as u16;
        node.flags = if sort.is_ground() { 0 } else { flag::POLYMORPHIC };
        if (Connective::Forall as u32..head::VARIABLE).contains(&head) {
            node.flags |= flag::QUANTIFIED;
        }
        for &argument in arguments {
            let argument = self.node(argument);
            node.flags |= argument.flags;
            node.shape = (node.shape.rotate_left(5) ^ argument.shape).wrapping_mul(0x9E3B);
        }
        node
    }
}
