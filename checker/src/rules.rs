//! The rules of the connectives, the quantifiers and equality. A step's first operand is its conclusion.

use std::collections::HashSet;

use crate::context::Scope;
use crate::records::{Entry, Record};
use crate::signature::Symbol;
use crate::sorts::{Shape, Sort};
use crate::terms::{Head, Mentions, Term};
use crate::{Checked, Checker, require};

const FALSE: Head = Head::Symbol(Symbol::FALSE);

impl Checker {
    pub fn step(&mut self, rule: &str, record: &mut Record) -> Checked<Entry> {
        if rule == "pick-any" {
            self.context.open(Scope::Arbitrary(record.term()?), Mentions::default());
            return Ok(Entry::Nothing);
        }
        if self.analysis_step(rule, record)? {
            return Ok(Entry::Nothing);
        }
        let goal = self.terms.sentence(record.term()?)?;
        require(self.follows(rule, goal, record)?, "the conclusion does not follow by this rule")?;
        Ok(self.context.add(goal))
    }

    fn follows(&mut self, rule: &str, goal: Term, record: &mut Record) -> Checked<bool> {
        let (terms, context) = (&self.terms, &self.context);
        let premise = |record: &mut Record| context.fact(record);
        let (head, parts) = (terms[goal].head, &terms[goal].arguments[..]);
        Ok(match rule {
            "true-intro" => head == Head::Symbol(Symbol::TRUE),
            "and-intro" => head == Head::And && parts == record.rest(premise)?,
            "conjunct" => {
                let conjunction = &terms[premise(record)?];
                conjunction.head == Head::And && conjunction.arguments.get(record.number()?) == Some(&goal)
            }
            "other-conjuncts" => {
                let conjunction = &terms[premise(record)?];
                [head, conjunction.head] == [Head::And; 2] && *parts == conjunction.arguments[1..]
            }
            "or-intro" => head == Head::Or && parts.contains(&premise(record)?),
            "cases" => self.by_cases(goal, premise(record)?, &record.rest(premise)?)?,
            "mp" => terms.parts(premise(record)?, Head::If)? == [premise(record)?, goal],
            "absurd" => head == FALSE && terms.parts(premise(record)?, Head::Not)? == [premise(record)?],
            "dn" => {
                let [negation] = terms.parts(premise(record)?, Head::Not)?;
                terms.parts(negation, Head::Not)? == [goal]
            }
            "equiv" => {
                let [p, q] = terms.parts(goal, Head::Iff)?;
                terms.parts(premise(record)?, Head::If)? == [p, q]
                    && terms.parts(premise(record)?, Head::If)? == [q, p]
            }
            "left-iff" | "right-iff" => {
                let [p, q] = terms.parts(premise(record)?, Head::Iff)?;
                terms.parts(goal, Head::If)? == if rule == "left-iff" { [p, q] } else { [q, p] }
            }
            "instance" => {
                let sorts = &self.signature.sorts;
                let values =
                    terms.sort_instance(sorts, premise(record)?, goal).ok_or("it is no sort instance")?;
                let respects = |(&number, &value): (&usize, &Sort)| {
                    !context.fixes_sort(number) || *sorts.shape(value) == Shape::Variable(number)
                };
                require(values.iter().all(respects), "an open assumption is about the sort variable")?;
                true
            }
            "uspec" => {
                let universal = premise(record)?;
                terms.require_instance(&self.signature, universal, record.term()?, goal)?;
                matches!(terms[universal].head, Head::Forall(_))
            }
            "egen" => {
                let instance = premise(record)?;
                terms.require_instance(&self.signature, goal, record.term()?, instance)?;
                matches!(head, Head::Exists(_))
            }
            "calculate" => terms.is_calculated(goal),
            "unique-existence" => self.defines_unique_existence(goal)?,
            "reflex" | "sym" | "tran" | "fcong" | "rcong" | "leibniz" | "branch" => {
                self.by_equality(rule, goal, record)?
            }
            "assume" | "discharge" | "refute" | "generalize" | "witness" | "drop-witness" => {
                self.by_scope(rule, goal, record)?
            }
            _ => self.by_datatype(rule, goal, record)?,
        })
    }

    /// Each conditional leads to the goal, and the disjunction, or else each of its disjuncts in turn, is an
    /// antecedent.
    fn by_cases(&self, goal: Term, disjunction: Term, conditionals: &[Term]) -> Checked<bool> {
        let (mut covered, mut pending) = (HashSet::new(), vec![disjunction]);
        for &conditional in conditionals {
            let [antecedent, consequent] = self.terms.parts(conditional, Head::If)?;
            require(consequent == goal, "a case has another conclusion")?;
            covered.insert(antecedent);
        }
        while let Some(sentence) = pending.pop() {
            if covered.insert(sentence) {
                require(self.terms[sentence].head == Head::Or, "no case covers a disjunct")?;
                pending.extend(&self.terms[sentence].arguments);
            }
        }
        Ok(true)
    }

    fn require_eigenvariable(&self, variable: Term, range: Sort, sentence: Term) -> Checked<()> {
        require(self.terms[variable].sort == range, "the variable must have exactly the quantifier's sort")?;
        self.context.require_arbitrary(&self.signature.sorts, &self.terms, &[variable], &[sentence])
    }

    /// `(exists-unique x p)` if and only if `(exists x (p & (forall y (p[y] ==> y = x))))`.
    fn defines_unique_existence(&mut self, goal: Term) -> Checked<bool> {
        let [unique, meaning] = self.terms.parts(goal, Head::Iff)?;
        let Head::ExistsUnique(range) = self.terms[unique].head else { return Ok(false) };
        let body = self.terms[unique].arguments[0];
        let sides = [0, 1].map(|index| self.build(Head::Bound(index), range, &[]));
        let equation = self.connect(Head::Symbol(Symbol::EQUALS), &sides);
        let only = self.connect(Head::If, &[body, equation]);
        let all = self.connect(Head::Forall(range), &[only]);
        let both = self.connect(Head::And, &[body, all]);
        Ok(meaning == self.connect(Head::Exists(range), &[both]))
    }

    pub fn build(&mut self, head: Head, sort: Sort, arguments: &[Term]) -> Term {
        self.terms.intern(&self.signature.sorts, head, sort, arguments.to_vec())
    }

    pub fn connect(&mut self, head: Head, parts: &[Term]) -> Term {
        self.build(head, Sort::BOOLEAN, parts)
    }

    fn by_equality(&self, rule: &str, goal: Term, record: &mut Record) -> Checked<bool> {
        let terms = &self.terms;
        let equation = |record: &mut Record| terms.sides(self.context.fact(record)?);
        if rule == "rcong" {
            return Ok(self.are_congruent(self.context.fact(record)?, goal, record.rest(equation)?));
        }
        if rule == "leibniz" {
            let (sides, template) = (equation(record)?, record.term()?);
            for (side, instance) in sides.into_iter().zip(terms.parts::<2>(goal, Head::Iff)?) {
                terms.require_instance(&self.signature, template, side, instance)?;
            }
            return Ok(true);
        }
        let [left, right] = terms.sides(goal)?;
        Ok(match rule {
            "reflex" => left == right,
            "sym" => equation(record)? == [right, left],
            "tran" => {
                let [first, middle] = equation(record)?;
                first == left && equation(record)? == [middle, right]
            }
            "fcong" => self.are_congruent(left, right, record.rest(equation)?),
            _ => {
                let [condition, this, that] = terms.parts(left, Head::Symbol(Symbol::ITE))?;
                let premise = self.context.fact(record)?;
                (premise == condition && right == this)
                    || (terms.parts(premise, Head::Not) == Ok([condition]) && right == that)
            }
        })
    }

    /// Whether two terms apply one function to arguments that are the same, or are equated either way round.
    fn are_congruent(&self, a: Term, b: Term, equations: Vec<[Term; 2]>) -> bool {
        let equations: HashSet<[Term; 2]> = equations.into_iter().collect();
        let are_equal =
            |(&s, &t): (&Term, &Term)| s == t || equations.contains(&[s, t]) || equations.contains(&[t, s]);
        self.terms[a].head.connective().is_none()
            && self.terms.have_one_root(&self.signature, a, b)
            && self.terms[a].arguments.iter().zip(&self.terms[b].arguments).all(are_equal)
    }

    fn by_scope(&mut self, rule: &str, goal: Term, record: &mut Record) -> Checked<bool> {
        let (terms, sorts) = (&self.terms, &self.signature.sorts);
        if rule == "assume" {
            self.context.open(Scope::Hypothesis(goal), terms.mentions(&[goal], Some(sorts)));
            return Ok(true);
        }
        let premise = self.context.fact(record)?;
        if rule == "witness" {
            let (Head::Exists(range) | Head::ExistsUnique(range)) = terms[premise].head else {
                return Ok(false);
            };
            let witness = record.term()?;
            self.require_eigenvariable(witness, range, premise)?;
            terms.require_instance(&self.signature, premise, witness, goal)?;
            self.context.open(Scope::Witness(witness), terms.mentions(&[goal, witness], Some(sorts)));
            return Ok(true);
        }
        Ok(match (rule, self.context.close()?) {
            ("discharge", Scope::Hypothesis(hypothesis)) => {
                terms.parts(goal, Head::If)? == [hypothesis, premise]
            }
            ("refute", Scope::Hypothesis(hypothesis)) => {
                terms[premise].head == FALSE && terms.parts(goal, Head::Not)? == [hypothesis]
            }
            ("generalize", Scope::Arbitrary(variable)) => {
                let Head::Forall(range) = terms[goal].head else { return Ok(false) };
                self.require_eigenvariable(variable, range, goal)?;
                terms.require_instance(&self.signature, goal, variable, premise)?;
                true
            }
            ("drop-witness", Scope::Witness(witness)) => {
                self.context.require_arbitrary(sorts, terms, &[witness], &[goal])?;
                goal == premise
            }
            _ => return Err("the innermost scope is of another kind"),
        })
    }
}
