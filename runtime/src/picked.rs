//! Gives the variables of a theorem or a failure the names that the proof had for them.
//!
//! A proof reasons about fresh variables. Renaming them as each is generalized would walk every intermediate
//! conclusion, so only a top-level theorem is renamed. The kernel checks that the result is the same sentence.

use std::rc::Rc;

use crate::Runtime;
use crate::logic::{Checked, Name, Term, Terms, Variable, View};

/// How many variables of one top-level deduction keep their names. The outermost come first.
const MAX_NAMES: usize = 1024;
/// How many connectives and quantifiers of a theorem are looked at.
const MAX_VISITS: usize = 256;

/// The fresh names that the current top-level phrase has picked, in order, each with the proof's own name.
#[derive(Default)]
pub struct Picked(Vec<(Name, Name)>);

/// Where a variable stands in a text, and not merely a longer name that begins like it.
fn occurrences(text: &str, variable: &str) -> impl Iterator<Item = usize> {
    let starts = text.match_indices(variable).map(|(start, _)| start);
    starts.filter(|start| {
        !text[start + variable.len()..].starts_with(|c: char| c.is_alphanumeric() || "-_'".contains(c))
    })
}

impl Picked {
    /// `name` is a meta-identifier.
    #[inline]
    pub fn note(&mut self, terms: &Terms, variable: Term, name: Term) {
        if self.0.len() < MAX_NAMES
            && let (View::Variable(variable), View::MetaId(name)) = (terms.view(variable), terms.view(name))
        {
            // The variables of an induction's cases are made before the first case begins.
            let place =
                self.0.iter().rposition(|&(fresh, _)| fresh < variable.name).map_or(0, |last| last + 1);
            self.0.insert(place, (variable.name, name));
        }
    }

    fn name_for(&self, fresh: Name) -> Option<Name> {
        self.0.binary_search_by_key(&fresh, |&(fresh, _)| fresh).ok().map(|index| self.0[index].1)
    }

    /// Writes `n` for each `?v7` that the proof calls `n`, in the texts of one failure. A variable stays as it is if
    /// its name could be taken for another of them, or for a symbol.
    pub fn put_names_in(&self, terms: &Terms, texts: &mut [&mut String]) {
        let mut shown: Vec<(String, Rc<str>)> = Vec::new();
        for &(fresh, name) in &self.0 {
            let written = format!("?{}", terms.names.text(fresh));
            if texts.iter().any(|text| occurrences(text, &written).next().is_some()) {
                shown.push((written, terms.names.text(name)));
            }
        }
        for (written, name) in &shown {
            let is_ambiguous = &**name == "_"
                || shown.iter().any(|(other, same)| other != written && same == name)
                || terms.symbols().any(|symbol| *terms.symbol(symbol).name == **name);
            for text in texts.iter_mut().filter(|_| !is_ambiguous) {
                let starts: Vec<usize> = occurrences(text, written).collect();
                starts
                    .into_iter()
                    .rev()
                    .for_each(|start| text.replace_range(start..start + written.len(), name));
            }
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    fn renamed(&self, terms: &mut Terms, sentence: Term, visits: &mut usize) -> Checked<Term> {
        let View::Connective(connective) = terms.view(sentence) else { return Ok(sentence) };
        *visits += 1;
        if *visits > MAX_VISITS {
            return Ok(sentence);
        }
        let mut parts = terms.arguments(sentence);
        if let Some((_, variable, body)) = terms.quantification(sentence)
            && let Some(name) = self.name_for(variable.name)
            && terms.free_sort(body, name).is_none()
        {
            parts[0] = terms.variable(Variable { name, ..variable });
            parts[1] = terms.substitute(body, &[(variable.name, parts[0])])?;
        }
        for part in &mut parts {
            *part = self.renamed(terms, *part, visits)?;
        }
        if parts == terms.arguments(sentence) { Ok(sentence) } else { terms.connect(connective, &parts) }
    }
}

impl Runtime {
    /// Restates the latest conclusion with the proof's names, where they capture nothing.
    pub(crate) fn name_picked_variables(&mut self, conclusion: Term) {
        if let Ok(renamed) = self.picked.renamed(&mut self.kernel.terms, conclusion, &mut 0)
            && renamed != conclusion
        {
            // If the kernel cannot see that they are the same, the conclusion stays as it is.
            _ = self.kernel.conclude(renamed);
        }
    }
}
