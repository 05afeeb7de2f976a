//! Terms and sentences. Every one is well sorted, and equal ones have equal handles.
//!
//! A bound variable is the number of quantifiers between it and its own. So sentences that differ only in the names
//! of bound variables are equal, and no substitution can capture.

use std::collections::{HashMap, HashSet};

use crate::records::Record;
use crate::signature::{CONNECTIVES, Signature, Symbol};
use crate::sorts::{Sort, Sorts};
use crate::{Checked, require};

const DEEPEST: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term(usize);

/// The text of a variable's name or of a literal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    Variable(Name),
    Bound(usize),
    Literal(Name),
    Symbol(Symbol),
    Not,
    And,
    Or,
    If,
    Iff,
    Forall(Sort),
    Exists(Sort),
    ExistsUnique(Sort),
}

impl Head {
    /// The sort that a quantifier ranges over.
    pub fn range(self) -> Option<Sort> {
        if let Head::Forall(sort) | Head::Exists(sort) | Head::ExistsUnique(sort) = self {
            Some(sort)
        } else {
            None
        }
    }

    /// The word for a connective or a quantifier.
    pub fn connective(self) -> Option<&'static str> {
        Some(
            CONNECTIVES[match self {
                Head::Variable(_) | Head::Bound(_) | Head::Literal(_) | Head::Symbol(_) => return None,
                Head::Not => 0,
                Head::And => 1,
                Head::Or => 2,
                Head::If => 3,
                Head::Iff => 4,
                Head::Forall(_) => 5,
                Head::Exists(_) => 6,
                Head::ExistsUnique(_) => 7,
            }],
        )
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Node {
    pub head: Head,
    pub sort: Sort,
    pub arguments: Vec<Term>,
}

#[derive(Clone, Copy, Default)]
pub struct Traits {
    depth: usize,
    /// How many quantifiers must be put round it before all its bound variables have one.
    pub unbound: usize,
    has_free_variables: bool,
    pub has_sort_variables: bool,
}

/// The free variables and the sort variables of some terms.
#[derive(Default)]
pub struct Mentions {
    pub variables: Vec<(Name, Sort)>,
    pub sort_variables: HashSet<usize>,
}

#[derive(Default)]
pub struct Terms {
    all: Vec<(Node, Traits)>,
    index: HashMap<Node, Term>,
    texts: Vec<String>,
    names: HashMap<String, Name>,
}

impl std::ops::Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.all[term.0].0
    }
}

impl Terms {
    pub fn text(&self, name: Name) -> &str {
        &self.texts[name.0]
    }

    fn name(&mut self, text: &str) -> Name {
        *self.names.entry(text.to_owned()).or_insert_with(|| {
            self.texts.push(text.to_owned());
            Name(self.texts.len() - 1)
        })
    }

    pub fn traits(&self, term: Term) -> Traits {
        self.all[term.0].1
    }

    /// The caller answers for the sorts.
    pub fn intern(&mut self, sorts: &Sorts, head: Head, sort: Sort, arguments: Vec<Term>) -> Term {
        let node = Node { head, sort, arguments };
        if let Some(&term) = self.index.get(&node) {
            return term;
        }
        let mut traits = Traits {
            depth: 0,
            unbound: if let Head::Bound(index) = head { index + 1 } else { 0 },
            has_free_variables: matches!(head, Head::Variable(_)),
            has_sort_variables: sorts.has_variables(head.range().unwrap_or(sort)),
        };
        for inner in node.arguments.iter().map(|&argument| self.traits(argument)) {
            traits.depth = traits.depth.max(inner.depth + 1);
            traits.unbound = traits.unbound.max(inner.unbound.saturating_sub(head.range().is_some().into()));
            traits.has_free_variables |= inner.has_free_variables;
            traits.has_sort_variables |= inner.has_sort_variables;
        }
        self.index.insert(node.clone(), Term(self.all.len()));
        self.all.push((node, traits));
        Term(self.all.len() - 1)
    }

    /// Carries out a record, if it defines a term.
    pub fn define(
        &mut self,
        signature: &Signature,
        keyword: &str,
        record: &mut Record,
    ) -> Checked<Option<Term>> {
        let (head, sort) = match keyword {
            "variable" => (Head::Variable(self.name(record.name()?)), record.sort()?),
            "bound" => (Head::Bound(record.number()?), record.sort()?),
            "literal" => {
                let text = record.name()?;
                let is_digits =
                    |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
                let sort = match text.split_once('.') {
                    _ if text.starts_with('\'') => Sort::IDE,
                    None if is_digits(text) => Sort::INT,
                    Some((whole, fraction)) if is_digits(whole) && is_digits(fraction) => Sort::REAL,
                    _ => return Err("a literal is a numeral with no sign, or a quoted identifier"),
                };
                (Head::Literal(self.name(text)), sort)
            }
            "apply" => return self.application(signature, record).map(Some),
            "not" => (Head::Not, Sort::BOOLEAN),
            "and" => (Head::And, Sort::BOOLEAN),
            "or" => (Head::Or, Sort::BOOLEAN),
            "if" => (Head::If, Sort::BOOLEAN),
            "iff" => (Head::Iff, Sort::BOOLEAN),
            "forall" => (Head::Forall(record.sort()?), Sort::BOOLEAN),
            "exists" => (Head::Exists(record.sort()?), Sort::BOOLEAN),
            "exists-unique" => (Head::ExistsUnique(record.sort()?), Sort::BOOLEAN),
            _ => return Ok(None),
        };
        let parts = record.rest(Record::term)?;
        let has_right_arity = match head {
            Head::And | Head::Or => !parts.is_empty(),
            Head::If | Head::Iff => parts.len() == 2,
            _ => parts.len() == usize::from(head.connective().is_some()),
        };
        require(has_right_arity, "the number of parts is wrong")?;
        require(parts.iter().all(|&part| self[part].sort == Sort::BOOLEAN), "a part is not a sentence")?;
        if let Some(range) = head.range() {
            let agrees = self.binds_at(range, parts[0], 0, &mut HashSet::new());
            require(agrees, "a bound variable does not have the sort of its quantifier")?;
        }
        self.within_limits(&signature.sorts, head, sort, parts).map(Some)
    }

    fn application(&mut self, signature: &Signature, record: &mut Record) -> Checked<Term> {
        let (profile, arguments) = (&signature.operators[record.operator()?.0], record.rest(Record::term)?);
        let is_sign = arguments.len() == 1 && profile.symbol.is_sign();
        require(is_sign || arguments.len() == profile.arguments.len(), "the number of arguments is wrong")?;
        let fit =
            arguments.iter().zip(&profile.arguments).all(|(&term, &sort)| self.fits(signature, term, sort));
        require(fit, "an argument has the wrong sort")?;
        self.within_limits(&signature.sorts, Head::Symbol(profile.symbol), profile.result, arguments)
    }

    fn within_limits(
        &mut self,
        sorts: &Sorts,
        head: Head,
        sort: Sort,
        arguments: Vec<Term>,
    ) -> Checked<Term> {
        let term = self.intern(sorts, head, sort, arguments);
        require(self.traits(term).depth <= DEEPEST, "the term is nested too deeply").map(|()| term)
    }

    pub fn fits(&self, signature: &Signature, term: Term, sort: Sort) -> bool {
        self[term].head.connective().is_none() && signature.sorts.is_subsort(self[term].sort, sort)
    }

    /// Whether the variable that is `depth` quantifiers out has this sort wherever it occurs.
    fn binds_at(&self, sort: Sort, term: Term, depth: usize, seen: &mut HashSet<(Term, usize)>) -> bool {
        let node = &self[term];
        if self.traits(term).unbound <= depth || !seen.insert((term, depth)) {
            return true;
        }
        let inner = depth + usize::from(node.head.range().is_some());
        (node.head != Head::Bound(depth) || node.sort == sort)
            && node.arguments.iter().all(|&argument| self.binds_at(sort, argument, inner, seen))
    }

    /// Requires that every bound variable has its quantifier.
    pub fn whole(&self, term: Term) -> Checked<Term> {
        require(self.traits(term).unbound == 0, "a bound variable has no quantifier").map(|()| term)
    }

    pub fn sentence(&self, term: Term) -> Checked<Term> {
        require(self[term].sort == Sort::BOOLEAN, "a sentence is needed").and(self.whole(term))
    }

    /// The parts of a term that has this root and this many.
    pub fn parts<const N: usize>(&self, term: Term, head: Head) -> Checked<[Term; N]> {
        let parts = self[term].arguments[..].try_into().ok().filter(|_| self[term].head == head);
        parts.ok_or("a sentence does not have the form that the rule needs")
    }

    pub fn sides(&self, equation: Term) -> Checked<[Term; 2]> {
        self.parts(equation, Head::Symbol(Symbol::EQUALS))
    }

    /// With `sorts`, it collects the sort variables too.
    pub fn mentions(&self, roots: &[Term], sorts: Option<&Sorts>) -> Mentions {
        let (mut found, mut seen, mut pending) = (Mentions::default(), HashSet::new(), roots.to_vec());
        while let Some(term) = pending.pop() {
            let (node, traits) = &self.all[term.0];
            let sorts = sorts.filter(|_| traits.has_sort_variables);
            if (traits.has_free_variables || sorts.is_some()) && seen.insert(term) {
                if let Head::Variable(name) = node.head {
                    found.variables.push((name, node.sort));
                }
                if let Some(sorts) = sorts {
                    let sort = node.head.range().unwrap_or(node.sort);
                    sorts.each_variable(sort, &mut |number| _ = found.sort_variables.insert(number));
                }
                pending.extend(&node.arguments);
            }
        }
        found
    }
}
