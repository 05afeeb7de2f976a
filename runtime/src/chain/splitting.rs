//! A search over truth values, with backjumping, for a tree of case splits that refutes some sentences.

use rustc_hash::FxHashMap;

use crate::logic::{Connective, Term, Terms, View};
use crate::matching::resemble;

pub(super) struct Formula {
    pub sentence: Term,
    pub shape: Shape,
}

pub(super) enum Shape {
    Constant(bool),
    Atom(usize),
    Compound(Connective, Vec<Formula>),
}

pub(super) enum Refutation {
    /// The sentence with this index is false.
    Conflict(usize),
    /// An atom, and the refutations for when it is true and when it is false.
    Split(usize, Box<[Refutation; 2]>),
}

#[derive(Default)]
pub(super) struct Problem {
    pub atoms: Vec<Term>,
    by_shape: FxHashMap<u16, Vec<usize>>,
    pub values: Vec<Option<bool>>,
    splits: usize,
}

impl Problem {
    pub(super) fn formula(&mut self, terms: &Terms, sentence: Term) -> Formula {
        let shape = match terms.view(sentence) {
            _ if matches!(sentence, Term::TRUE | Term::FALSE) => Shape::Constant(sentence == Term::TRUE),
            View::Connective(root) if !root.is_quantifier() => Shape::Compound(
                root,
                terms.stored_arguments(sentence).iter().map(|&part| self.formula(terms, part)).collect(),
            ),
            _ => {
                let alike = self.by_shape.entry(terms.shape(sentence)).or_default();
                Shape::Atom(
                    alike
                        .iter()
                        .copied()
                        .find(|&index| resemble(terms, self.atoms[index], sentence))
                        .unwrap_or_else(|| {
                            alike.push(self.atoms.len());
                            self.atoms.push(sentence);
                            self.values.push(None);
                            self.atoms.len() - 1
                        }),
                )
            }
        };
        Formula { sentence, shape }
    }

    pub(super) fn value(&self, formula: &Formula) -> Option<bool> {
        self.status(formula).ok()
    }

    /// A formula's value, or else how many occurrences of atoms could still settle it, and one of those atoms.
    fn status(&self, formula: &Formula) -> Result<bool, (usize, usize)> {
        let (root, parts) = match &formula.shape {
            Shape::Constant(truth) => return Ok(*truth),
            Shape::Atom(index) => return self.values[*index].ok_or((1, *index)),
            Shape::Compound(root, parts) => (*root, parts),
        };
        if root == Connective::Iff {
            return match (self.status(&parts[0]), self.status(&parts[1])) {
                (Ok(a), Ok(b)) => Ok(a == b),
                (Err((a, atom)), Err((b, _))) => Err((a + b, atom)),
                (Err(open), _) | (_, Err(open)) => Err(open),
            };
        }
        // The other connectives are settled by any one part with a decisive value.
        let mut open = None;
        for (index, part) in parts.iter().enumerate() {
            match self.status(part) {
                Ok(truth) if truth == decisive(root, index) => return Ok(root != Connective::And),
                Ok(_) => {}
                Err((count, atom)) => {
                    open = Some(open.map_or((count, atom), |(total, first)| (total + count, first)))
                }
            }
        }
        open.map_or(Ok(root == Connective::And), Err)
    }

    /// Adds the atoms that a formula's value depends on.
    fn support(&self, formula: &Formula, atoms: &mut Vec<usize>) {
        match &formula.shape {
            Shape::Atom(index) if !atoms.contains(index) => atoms.push(*index),
            Shape::Compound(root, parts) => match self.decider(*root, parts) {
                Some(index) => self.support(&parts[index], atoms),
                None => parts.iter().for_each(|part| self.support(part, atoms)),
            },
            _ => {}
        }
    }

    /// A part that settles a compound by itself.
    pub(super) fn decider(&self, root: Connective, parts: &[Formula]) -> Option<usize> {
        (0..parts.len()).find(|&index| {
            root != Connective::Iff && self.value(&parts[index]) == Some(decisive(root, index))
        })
    }

    /// A refutation of the formulas under the present values, and the atoms whose values it uses.
    pub(super) fn search(&mut self, formulas: &[Formula], budget: usize) -> Option<(Refutation, Vec<usize>)> {
        let mut nearest: Option<(usize, usize)> = None;
        for (index, formula) in formulas.iter().enumerate() {
            match self.status(formula) {
                Ok(true) => {}
                Ok(false) => {
                    let mut used = Vec::new();
                    self.support(formula, &mut used);
                    return Some((Refutation::Conflict(index), used));
                }
                Err(open) => nearest = nearest.filter(|known| known.0 <= open.0).or(Some(open)),
            }
        }
        self.splits += 1;
        let (_, atom) = nearest.filter(|_| self.splits <= budget)?;
        let mut under = |truth| {
            self.values[atom] = Some(truth);
            let found = self.search(formulas, budget);
            self.values[atom] = None;
            found
        };
        let (if_true, mut used) = under(true)?;
        if !used.contains(&atom) {
            return Some((if_true, used));
        }
        let (if_false, also_used) = under(false)?;
        if !also_used.contains(&atom) {
            return Some((if_false, also_used));
        }
        used.retain(|index| !also_used.contains(index));
        used.extend(also_used.into_iter().filter(|&index| index != atom));
        Some((Refutation::Split(atom, Box::new([if_true, if_false])), used))
    }
}

/// The value with which the part at an index settles a negation, conjunction, disjunction or conditional.
fn decisive(root: Connective, index: usize) -> bool {
    root == Connective::Or || (root == Connective::If && index == 1)
}
