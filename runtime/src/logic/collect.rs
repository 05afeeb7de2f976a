//! Reclaims the nodes that nothing reaches. The hash-cons table does not keep a term alive.

use super::node::{Node, Term, flag, head};
use super::sorts::Sort;
use super::terms::Terms;
use super::variables::Variable;

/// Which nodes a collection has reached.
pub struct Marks {
    reached: Vec<bool>,
    pending: Vec<Term>,
    count: usize,
}

impl Terms {
    /// Roughly how many bytes have been allocated since the last collection.
    #[inline]
    pub fn growth(&self) -> usize {
        self.growth * size_of::<Node>() + self.variables.growth * size_of::<Variable>()
    }

    /// The most bytes that nodes have taken up at once.
    pub fn extent(&self) -> usize {
        size_of_val(&self.nodes[..])
    }

    pub fn begin_marking(&self) -> Marks {
        let mut marks = Marks { reached: vec![false; self.nodes.len()], pending: Vec::new(), count: 0 };
        for &term in [Term::at(0), Term::TRUE, Term::FALSE].iter().chain(&self.recorded) {
            self.mark(&mut marks, term);
        }
        marks
    }

    /// Keeps a term and all that it refers to. Any handle will do, even one that names no node.
    pub fn mark(&self, marks: &mut Marks, mut term: Term) {
        loop {
            let index = term.index();
            if marks.reached.get(index) == Some(&false) && self.nodes[index].head != head::COLLECTED {
                marks.reached[index] = true;
                marks.count += 1;
                let node = &self.nodes[index];
                if node.flags & (flag::POLYMORPHIC | flag::QUANTIFIED) != 0 {
                    let identity = self.identities.get(index);
                    marks.pending.extend(identity.map(|&identity| Term::at(identity as usize)));
                }
                for &argument in self.stored_arguments(term) {
                    if !marks.reached[argument.index()] {
                        marks.pending.push(argument);
                    }
                }
            }
            let Some(next) = marks.pending.pop() else { return };
            term = next;
        }
    }

    /// Frees the nodes that were not marked, and returns the bytes that those left take up.
    pub(super) fn sweep(&mut self, marks: &Marks) -> usize {
        let mut live_sets = vec![false; self.variables.len()];
        self.free_nodes.clear();
        for (index, node) in self.nodes.iter_mut().enumerate().rev() {
            if marks.reached[index] {
                live_sets[node.variables.0 as usize] = true;
                continue;
            }
            if node.arity == Node::WIDE {
                self.wide[node.payload() as usize] = Box::default();
                self.free_wide.push(node.payload() as usize);
            } else if node.head == head::BIG
                && let Some(value) = self.big_values.remove(&node.payload())
            {
                self.big_keys.remove(&value);
            }
            *node = Node::blank(head::COLLECTED, Sort::NONE);
            self.free_nodes.push(index as u32);
        }
        for (identity, &reached) in self.identities.iter_mut().zip(&marks.reached) {
            *identity *= u32::from(reached);
        }
        self.index.sweep(&marks.reached);
        let set_bytes = self.variables.sweep(&live_sets);
        self.built.clear();
        self.growth = 0;
        marks.count * size_of::<Node>() + set_bytes
    }
}
