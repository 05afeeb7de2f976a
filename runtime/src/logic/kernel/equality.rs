//! The rules of equality.

use super::Kernel;
use crate::logic::certificate::Rule;
use crate::logic::node::Connective::{Forall, Iff, Not};
use crate::logic::node::{Term, View};
use crate::logic::signature::Symbol;
use crate::logic::unifier::{Side, TermAt, Unifier};
use crate::logic::variables::Variable;
use crate::logic::{Checked, NOT_IN_BASE, refuse};

impl Kernel {
    #[inline]
    fn given_sides(&mut self, unifier: &mut Unifier, equation: Term) -> Checked<[TermAt; 2]> {
        let Some(sides) = self.terms.sides(equation) else {
            return refuse("the premise {0} is not an equation", [equation]);
        };
        let (_, side) = self.given(unifier, equation)?;
        Ok(sides.map(|term| (term, side)))
    }

    pub fn reflex(&mut self, term: Term) -> Checked<Term> {
        if self.terms.is_compound(term) {
            return refuse("the sentence {0} is not a term", [term]);
        }
        let unifier = &mut self.begin(Rule::Reflex);
        let term = unifier.loose(term);
        self.conclude_from(unifier, [term], |terms, [term]| terms.equate(term, term))
    }

    /// Turns an equation round.
    pub fn sym(&mut self, equation: Term) -> Checked<Term> {
        let unifier = &mut self.begin(Rule::Sym);
        let [left, right] = self.given_sides(unifier, equation)?;
        self.conclude_from(unifier, [right, left], |terms, [right, left]| terms.equate(right, left))
    }

    pub fn tran(&mut self, first: Term, second: Term) -> Checked<Term> {
        let unifier = &mut self.begin(Rule::Tran);
        let ([left, middle], [again, right]) =
            (self.given_sides(unifier, first)?, self.given_sides(unifier, second)?);
        self.require_same(
            unifier,
            middle,
            again,
            "the first equation ends with {0} but the second begins with {1}",
        )?;
        self.conclude_from(unifier, [left, right], |terms, [left, right]| {
            let (a, b) = (terms.sort(left), terms.sort(right));
            if a == b || terms.sorts.join(a, b).is_some() {
                return terms.equate(left, right);
            }
            refuse("{0} and {1} have no sort in common", [left, right])
        })
    }

    /// Requires two terms, of one side, to be the same or to be equated in the base, either way round.
    fn require_equal(&mut self, unifier: &mut Unifier, side: Side, a: Term, b: Term) -> Checked<()> {
        if a == b {
            return Ok(());
        }
        let checkpoint = unifier.checkpoint();
        if self.terms.shape(a) == self.terms.shape(b)
            && unifier.identify(&mut self.terms, (a, side), (b, side))
        {
            return Ok(());
        }
        unifier.backtrack(checkpoint);
        // These equations may be ill sorted. They are only looked up, and not even a refusal may hand one out.
        let forward = self.terms.equate(a, b)?;
        if self.find(unifier, (forward, side)).is_some() {
            return Ok(());
        }
        let backward = self.terms.equate(b, a)?;
        if self.find(unifier, (backward, side)).is_some() {
            return Ok(());
        }
        refuse(NOT_IN_BASE, [self.terms.apply(Symbol::EQUALS, &[a, b])?])
    }

    /// Requires two terms, of one side, to apply one function to equal arguments.
    fn require_congruent(&mut self, unifier: &mut Unifier, side: Side, a: Term, b: Term) -> Checked<()> {
        let (these, those) = (self.terms.arguments(a), self.terms.arguments(b));
        let same_function = match (self.terms.view(a), self.terms.view(b)) {
            // Where the arguments do not settle the sort, each sort has a function of its own.
            (View::Symbol(this), View::Symbol(that)) if this == that && these.len() == those.len() => {
                self.terms.symbol(this).is_determined
                    || unifier.unify(
                        &self.terms.sorts,
                        (self.terms.sort(a), side),
                        (self.terms.sort(b), side),
                    )
            }
            _ => a == b && !self.terms.is_compound(a),
        };
        if !same_function {
            return refuse("{0} and {1} are not applications of one function symbol", [a, b]);
        }
        these
            .into_iter()
            .zip(those)
            .try_for_each(|(this, that)| self.require_equal(unifier, side, this, that))
    }

    /// Concludes `(f s ...) = (f t ...)` from the equations between the arguments that differ.
    pub fn fcong(&mut self, goal: Term) -> Checked<Term> {
        let Some([left, right]) = self.terms.sides(goal) else {
            return refuse("the goal {0} is not an equation", [goal]);
        };
        let unifier = &mut self.begin(Rule::Fcong);
        let goal = unifier.loose(goal);
        self.require_congruent(unifier, goal.1, left, right)?;
        self.conclude_part(unifier, goal)
    }

    /// Concludes `(R t ...)` from `(R s ...)` and the equations between the arguments that differ.
    pub fn rcong(&mut self, premise: Term, goal: Term) -> Checked<Term> {
        let pair = self.terms.connect(Iff, &[premise, goal])?;
        let [premise, goal] = self.terms.node(pair).arguments;
        let unifier = &mut self.begin(Rule::Rcong);
        let (_, side) = self.given(unifier, premise)?;
        self.require_congruent(unifier, side, premise, goal)?;
        self.conclude_part(unifier, (goal, side))
    }

    /// The meaning of `(ite c a b)`. From `c`, it equals `a`; or without `truth`, from `(not c)`, it equals `b`.
    pub fn branch(&mut self, conditional: Term, truth: bool) -> Checked<Term> {
        let (View::Symbol(Symbol::ITE), &[condition, a, b]) =
            (self.terms.view(conditional), self.terms.stored_arguments(conditional))
        else {
            return refuse("{0} is not a conditional term", [conditional]);
        };
        let premise = if truth { condition } else { self.terms.assemble(Not, &[condition])? };
        let unifier = &mut self.begin(Rule::Branch);
        let (_, side) = self.given(unifier, premise)?;
        let parts = [(conditional, side), (if truth { a } else { b }, side)];
        self.conclude_from(unifier, parts, |terms, [conditional, branch]| terms.equate(conditional, branch))
    }

    /// From `s = t`, that a sentence holds with `s` for a variable exactly if it holds with `t`.
    pub fn leibniz(&mut self, left: Term, right: Term, sentence: Term, variable: Term) -> Checked<Term> {
        let Some(Variable { name, .. }) = self.terms.as_variable(variable) else {
            return refuse("{0} is not a variable", [variable]);
        };
        let equation = self.terms.apply(Symbol::EQUALS, &[left, right])?;
        // Binding the variable keeps it apart from one of the same name in the equation.
        let hole = self
            .terms
            .free_sort(sentence, name)
            .map_or(variable, |sort| self.terms.variable(Variable { name, sort }));
        let context = self.terms.connect(Forall, &[hole, sentence])?;
        let Some((_, hole, _)) = self.terms.quantification(context) else {
            return refuse("{0} is not a sentence", [sentence]);
        };

        let unifier = &mut self.begin(Rule::Leibniz);
        let ([left, right], context) = (self.given_sides(unifier, equation)?, unifier.loose(context));
        self.require_fit(unifier, left, hole, context)?;
        self.require_fit(unifier, right, hole, context)?;
        self.conclude_from(unifier, [context, left, right], |terms, [context, left, right]| {
            let instances = [
                super::quantifiers::instantiate(terms, context, left)?,
                super::quantifiers::instantiate(terms, context, right)?,
            ];
            terms.assemble(Iff, &instances)
        })
    }
}
