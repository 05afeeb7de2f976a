//! Compiles terms and equations to instruction trees, whose variables are the slots of a frame.

use super::datum::{Datum, sort_id};
use super::equations::{Equation, is_pattern};
use crate::Runtime;
use crate::fault::Outcome;
use crate::logic::{Connective, Name, Sort, SortId, Symbol, Term, Terms, View};
use crate::primitives::{self, Primitive};

pub type Slot = usize;

pub enum Code {
    Value(Datum),
    Slot(Slot),
    Construct(Symbol, Box<[Code]>),
    Call(Symbol, Box<[Code]>),
    /// An arithmetic symbol, and the primitive that computes it.
    Numeric(Symbol, &'static Primitive, Box<[Code]>),
    Equal(Box<[Code; 2]>),
    Choose(Box<[Code; 3]>),
    /// The first operand that has this truth value decides: `false` for a conjunction, `true` for a disjunction.
    Until(bool, Box<[Code]>),
    /// Whether all the tests pass.
    Passes(Box<[Test]>),
    /// What cannot be computed, such as a variable that no pattern binds.
    Stuck,
}

/// One step of matching a pattern or of checking a condition.
pub enum Test {
    /// The slot holds an application of the constructor, whose fields are copied to the slots from `fields` on.
    Unpack {
        slot: Slot,
        constructor: Symbol,
        fields: Slot,
    },
    /// An equation may define a polymorphic symbol at some sorts only.
    HasSort(Slot, SortId),
    Bind(Slot, Code),
    Holds(Code),
}

/// A compiled equation. The arguments of the call are in the first slots.
pub struct Rule {
    pub tests: Box<[Test]>,
    pub body: Code,
    pub slots: usize,
}

pub struct Compiler<'a> {
    runtime: &'a Runtime,
    terms: &'a Terms,
    /// Innermost last. A quantifier's variable has no slot until a pattern binds it.
    scope: Vec<(Name, Option<Slot>)>,
    slots: usize,
    /// A free variable stands for itself, and not for something that ought to have been bound.
    is_query: bool,
    /// It has emitted [`Code::Stuck`].
    is_partial: bool,
}

fn negation(operand: Code) -> Code {
    Code::Choose(Box::new([operand, Code::Value(Datum::truth(false)), Code::Value(Datum::truth(true))]))
}

fn numeric_primitive(symbol: &str) -> Option<&'static Primitive> {
    let name = match symbol {
        "+" => "plus",
        "-" => "minus",
        "*" => "times",
        "/" => "div",
        "%" => "mod",
        "<" => "less?",
        ">" => "greater?",
        "<=" => "leq?",
        ">=" => "geq?",
        _ => return None,
    };
    primitives::table().iter().copied().find(|primitive| primitive.name == name)
}

impl<'a> Compiler<'a> {
    pub fn for_query(runtime: &'a Runtime) -> Self {
        let terms = &runtime.kernel.terms;
        Compiler { runtime, terms, scope: Vec::new(), slots: 0, is_query: true, is_partial: false }
    }

    /// `None` for an equation that can never be applied, as transitivity cannot for want of a middle term.
    pub fn rule(runtime: &'a Runtime, equation: &Equation) -> Outcome<Option<Rule>> {
        let terms = &runtime.kernel.terms;
        let patterns = terms.stored_arguments(equation.left);
        let mut compiler =
            Compiler { slots: patterns.len(), is_query: false, ..Compiler::for_query(runtime) };
        let mut tests = Vec::new();
        compiler.patterns(equation.symbol, patterns, 0, &mut tests)?;
        for &condition in &equation.conditions {
            compiler.condition(condition, &mut tests)?;
        }
        let is_applicable = !compiler.is_partial && compiler.is_closed(equation.right);
        let body = compiler.term(equation.right)?;
        Ok(is_applicable.then(|| Rule { tests: tests.into(), body, slots: compiler.slots }))
    }

    /// The size of the frame that the code so far needs.
    pub fn slots(&self) -> usize {
        self.slots
    }

    fn reserve(&mut self, count: usize) -> Slot {
        self.slots += count;
        self.slots - count
    }

    /// Compiles `body` with a new slot for a variable.
    pub fn binding<T>(&mut self, name: Name, body: impl FnOnce(&mut Self, Slot) -> T) -> T {
        let (slot, outer) = (self.reserve(1), self.scope.len());
        self.scope.push((name, Some(slot)));
        let result = body(self, slot);
        self.scope.truncate(outer);
        result
    }

    fn entry(&self, name: Name) -> Option<usize> {
        self.scope.iter().rposition(|&(known, _)| known == name)
    }

    fn is_bound(&self, name: Name) -> bool {
        self.entry(name).map_or(self.is_query, |index| self.scope[index].1.is_some())
    }

    fn is_closed(&self, term: Term) -> bool {
        self.terms.free_variables(term).iter().all(|variable| self.is_bound(variable.name))
    }

    fn stuck(&mut self) -> Code {
        self.is_partial = true;
        Code::Stuck
    }

    fn each(&mut self, terms: &[Term]) -> Outcome<Box<[Code]>> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    pub fn term(&mut self, term: Term) -> Outcome<Code> {
        self.runtime.check_stack()?;
        let terms = self.terms;
        Ok(match (terms.view(term), terms.stored_arguments(term)) {
            (View::Variable(variable), _) => match self.entry(variable.name).map(|index| self.scope[index].1)
            {
                Some(Some(slot)) => Code::Slot(slot),
                None if self.is_query => Code::Value(Datum::Leaf(term)),
                _ => self.stuck(),
            },
            (View::Connective(connective), parts) => self.compound(term, connective, parts)?,
            (View::Symbol(symbol), arguments) if term.as_small().is_none() => {
                self.application(symbol, arguments)?
            }
            _ => Code::Value(Datum::Leaf(term)),
        })
    }

    fn application(&mut self, symbol: Symbol, arguments: &[Term]) -> Outcome<Code> {
        Ok(match (symbol, arguments) {
            (Symbol::EQUALS, &[left, right]) => Code::Equal(Box::new([self.term(left)?, self.term(right)?])),
            (Symbol::ITE, &[test, yes, no]) => {
                Code::Choose(Box::new([self.term(test)?, self.term(yes)?, self.term(no)?]))
            }
            (Symbol::PLUS, &[only]) => self.term(only)?,
            _ if symbol.is_numeric() => match numeric_primitive(&self.terms.symbol(symbol).name) {
                Some(primitive) => Code::Numeric(symbol, primitive, self.each(arguments)?),
                None => self.stuck(),
            },
            _ if self.terms.is_constructor(symbol) => {
                let fields = self.each(arguments)?;
                let known =
                    |field: &Code| if let Code::Value(datum) = field { Some(datum.clone()) } else { None };
                match fields.iter().map(known).collect() {
                    Some(known) => Code::Value(Datum::new(symbol, known)),
                    None => Code::Construct(symbol, fields),
                }
            }
            _ => Code::Call(symbol, self.each(arguments)?),
        })
    }

    fn compound(&mut self, sentence: Term, connective: Connective, parts: &[Term]) -> Outcome<Code> {
        Ok(match connective {
            Connective::Not => negation(self.term(parts[0])?),
            Connective::And | Connective::Or => Code::Until(connective == Connective::Or, self.each(parts)?),
            Connective::If => {
                Code::Until(true, Box::new([negation(self.term(parts[0])?), self.term(parts[1])?]))
            }
            Connective::Iff => {
                Code::Equal(Box::new([negation(self.term(parts[0])?), negation(self.term(parts[1])?)]))
            }
            Connective::Exists => self.search(sentence, connective, Self::condition)?,
            Connective::Forall => negation(self.search(sentence, connective, Self::denial)?),
            Connective::ExistsUnique => self.stuck(),
        })
    }

    /// A quantifier can be computed when matching finds its variables, as in `(exists y . x = S y)`.
    fn search(
        &mut self,
        mut sentence: Term,
        quantifier: Connective,
        body: fn(&mut Self, Term, &mut Vec<Test>) -> Outcome<()>,
    ) -> Outcome<Code> {
        if !self.is_closed(sentence) {
            return Ok(self.stuck());
        }
        let (outer, mut tests) = (self.scope.len(), Vec::new());
        while let Some((_, variable, inner)) =
            self.terms.quantification(sentence).filter(|&(root, ..)| root == quantifier)
        {
            self.scope.push((variable.name, None));
            sentence = inner;
        }
        body(self, sentence, &mut tests)?;
        self.scope.truncate(outer);
        Ok(Code::Passes(tests.into()))
    }

    /// Tests that a sentence is true. An equation with a pattern on one side binds that pattern's variables.
    fn condition(&mut self, sentence: Term, tests: &mut Vec<Test>) -> Outcome<()> {
        let terms = self.terms;
        if terms.is(sentence, Connective::And) {
            return terms.stored_arguments(sentence).iter().try_for_each(|&part| self.condition(part, tests));
        }
        let binds = |&[known, pattern]: &[Term; 2]| {
            self.is_closed(known) && !self.is_closed(pattern) && is_pattern(terms, pattern)
        };
        let Some([known, pattern]) =
            terms.sides(sentence).and_then(|[a, b]| [[a, b], [b, a]].into_iter().find(binds))
        else {
            tests.push(Test::Holds(self.term(sentence)?));
            return Ok(());
        };
        let slot = self.reserve(1);
        tests.push(Test::Bind(slot, self.term(known)?));
        self.pattern(pattern, slot, terms.sort(known), tests)
    }

    /// Tests that a sentence is false.
    fn denial(&mut self, sentence: Term, tests: &mut Vec<Test>) -> Outcome<()> {
        if let Some([denied]) = self.terms.parts(sentence, Connective::Not) {
            return self.condition(denied, tests);
        }
        if let Some([antecedent, consequent]) = self.terms.parts(sentence, Connective::If) {
            self.condition(antecedent, tests)?;
            return self.denial(consequent, tests);
        }
        tests.push(Test::Holds(negation(self.term(sentence)?)));
        Ok(())
    }

    fn patterns(
        &mut self,
        symbol: Symbol,
        patterns: &[Term],
        first: Slot,
        tests: &mut Vec<Test>,
    ) -> Outcome<()> {
        let declared = &self.terms.symbol(symbol).arguments;
        (first..)
            .zip(patterns.iter().zip(declared))
            .try_for_each(|(slot, (&pattern, &sort))| self.pattern(pattern, slot, sort, tests))
    }

    /// Matches what a slot holds, which is known to have the sort `given`.
    fn pattern(&mut self, pattern: Term, slot: Slot, given: Sort, tests: &mut Vec<Test>) -> Outcome<()> {
        let terms = self.terms;
        match terms.view(pattern) {
            View::Variable(variable) if !self.is_bound(variable.name) => {
                match self.entry(variable.name) {
                    Some(index) => self.scope[index].1 = Some(slot),
                    None => self.scope.push((variable.name, Some(slot))),
                }
                let narrower = sort_id(terms, variable.sort).filter(|&id| Some(id) != sort_id(terms, given));
                tests.extend(narrower.map(|id| Test::HasSort(slot, id)));
            }
            View::Symbol(constructor) if terms.is_constructor(constructor) => {
                let arguments = terms.stored_arguments(pattern);
                let fields = self.reserve(arguments.len());
                tests.push(Test::Unpack { slot, constructor, fields });
                self.patterns(constructor, arguments, fields, tests)?;
            }
            _ => tests.push(Test::Holds(Code::Equal(Box::new([Code::Slot(slot), self.term(pattern)?])))),
        }
        Ok(())
    }
}
