//! The introduction and elimination rules of the connectives.

use smallvec::SmallVec;

use super::Kernel;
use crate::logic::certificate::Rule;
use crate::logic::node::Connective::{And, If, Iff, Not, Or};
use crate::logic::node::{Arguments, Connective, Term};
use crate::logic::unifier::{TermAt, Unifier};
use crate::logic::{Checked, refuse};

impl Kernel {
    /// The parts of a premise with this root. `complaint` is for one with another.
    #[inline]
    fn given_parts<const N: usize>(
        &mut self,
        unifier: &mut Unifier,
        premise: Term,
        root: Connective,
        complaint: &'static str,
    ) -> Checked<[TermAt; N]> {
        let Some(parts) = self.terms.parts::<N>(premise, root) else { return refuse(complaint, [premise]) };
        let (_, side) = self.given(unifier, premise)?;
        Ok(parts.map(|part| (part, side)))
    }

    /// Concludes a connective applied to any number of parts.
    fn conclude_compound(
        &mut self,
        unifier: &mut Unifier,
        root: Connective,
        parts: &[TermAt],
    ) -> Checked<Term> {
        self.settle(unifier, parts, false)?;
        let instances: Arguments =
            parts.iter().map(|&part| unifier.instance(&mut self.terms, part)).collect();
        let theorem = self.terms.assemble(root, &instances)?;
        self.commit(unifier);
        self.record_conclusion(unifier, theorem, &[]);
        Ok(self.accept(theorem))
    }

    pub fn true_intro(&mut self) -> Term {
        self.accept_outright(Rule::TrueIntro, Term::TRUE, &[])
    }

    pub fn both(&mut self, left: Term, right: Term) -> Checked<Term> {
        let unifier = &mut self.begin(Rule::AndIntro);
        let parts = [self.given(unifier, left)?, self.given(unifier, right)?];
        self.conclude_from(unifier, parts, |terms, parts| terms.assemble(And, &parts))
    }

    /// The conjunction of one or more premises.
    pub fn and_intro(&mut self, conjuncts: &[Term]) -> Checked<Term> {
        if conjuncts.is_empty() {
            return refuse("a conjunction needs at least one conjunct", []);
        }
        let unifier = &mut self.begin(Rule::AndIntro);
        let parts: SmallVec<[TermAt; 4]> =
            conjuncts.iter().map(|&conjunct| self.given(unifier, conjunct)).collect::<Checked<_>>()?;
        self.conclude_compound(unifier, And, &parts)
    }

    pub fn conjunct(&mut self, conjunction: Term, index: usize) -> Checked<Term> {
        let conjunct =
            self.terms.stored_arguments(conjunction).get(index).filter(|_| self.terms.is(conjunction, And));
        let Some(&conjunct) = conjunct else {
            return refuse("the premise {0} is not a conjunction", [conjunction]);
        };
        let unifier = &mut self.begin(Rule::Conjunct(index as u32));
        let (_, side) = self.given(unifier, conjunction)?;
        self.conclude_part(unifier, (conjunct, side))
    }

    /// All of a conjunction but its first conjunct.
    pub fn right_and(&mut self, conjunction: Term) -> Checked<Term> {
        if !self.terms.is(conjunction, And) || self.terms.stored_arguments(conjunction).len() <= 2 {
            return self.conjunct(conjunction, 1);
        }
        let unifier = &mut self.begin(Rule::OtherConjuncts);
        let (_, side) = self.given(unifier, conjunction)?;
        let rest: Vec<TermAt> =
            self.terms.stored_arguments(conjunction)[1..].iter().map(|&conjunct| (conjunct, side)).collect();
        self.conclude_compound(unifier, And, &rest)
    }

    /// A disjunction, from its disjunct at `index`.
    pub fn or_intro(&mut self, disjuncts: &[Term], index: usize) -> Checked<Term> {
        let unifier = &mut self.begin(Rule::OrIntro);
        let parts = disjuncts.iter().map(|&disjunct| Ok(unifier.loose(self.terms.sentence(disjunct)?)));
        let parts: SmallVec<[TermAt; 4]> = parts.collect::<Checked<_>>()?;
        let Some(&known) = parts.get(index) else {
            return refuse("a disjunction needs at least one disjunct", []);
        };
        self.premise(unifier, known)?;
        match parts[..] {
            [left, right] => {
                self.conclude_from(unifier, [left, right], |terms, parts| terms.assemble(Or, &parts))
            }
            _ => self.conclude_compound(unifier, Or, &parts),
        }
    }

    /// From a disjunction and conditionals with one consequent whose antecedents cover it, that consequent.
    pub fn cases(&mut self, disjunction: Term, conditionals: &[Term]) -> Checked<Term> {
        let unifier = &mut self.begin(Rule::Cases);
        let disjunction = self.given(unifier, disjunction)?;
        let mut antecedents: SmallVec<[TermAt; 4]> = SmallVec::new();
        let mut goal = None;
        for &conditional in conditionals {
            let [antecedent, consequent] =
                self.given_parts(unifier, conditional, If, "the case {0} is not a conditional")?;
            let goal = *goal.get_or_insert(consequent);
            self.require_same(unifier, goal, consequent, "one case concludes {0} but another concludes {1}")?;
            antecedents.push(antecedent);
        }
        let Some(goal) = goal else { return refuse("no case is given", []) };
        self.cover(unifier, disjunction, &antecedents, &mut 0)?;
        self.conclude_part(unifier, goal)
    }

    /// Requires a sentence, or else each of its disjuncts, to be an antecedent. The one at `next` is tried first.
    fn cover(
        &mut self,
        unifier: &mut Unifier,
        sentence: TermAt,
        antecedents: &[TermAt],
        next: &mut usize,
    ) -> Checked<()> {
        let checkpoint = unifier.checkpoint();
        for index in (*next..antecedents.len()).chain(0..*next) {
            if unifier.identify(&mut self.terms, sentence, antecedents[index]) {
                *next = index + 1;
                return Ok(());
            }
            unifier.backtrack(checkpoint);
        }
        if !self.terms.is(sentence.0, Or) {
            return refuse("no case covers the disjunct {0}", [sentence.0]);
        }
        self.terms
            .arguments(sentence.0)
            .into_iter()
            .try_for_each(|disjunct| self.cover(unifier, (disjunct, sentence.1), antecedents, next))
    }

    pub fn mp(&mut self, conditional: Term, premise: Term) -> Checked<Term> {
        let unifier = &mut self.begin(Rule::Mp);
        let [antecedent, consequent] =
            self.given_parts(unifier, conditional, If, "the first premise, {0}, is not a conditional")?;
        let premise = unifier.loose(premise);
        self.require_same(
            unifier,
            antecedent,
            premise,
            "the antecedent is {0} but the second premise is {1}",
        )?;
        self.premise(unifier, premise)?;
        self.conclude_part(unifier, consequent)
    }

    pub fn absurd(&mut self, sentence: Term, negation: Term) -> Checked<Term> {
        let unifier = &mut self.begin(Rule::Absurd);
        let [negated] =
            self.given_parts(unifier, negation, Not, "the second premise, {0}, is not a negation")?;
        let sentence = unifier.loose(sentence);
        self.require_same(unifier, sentence, negated, "the first premise is {0} but the second denies {1}")?;
        self.premise(unifier, sentence)?;
        self.conclude_part(unifier, (Term::FALSE, sentence.1))
    }

    pub fn dn(&mut self, premise: Term) -> Checked<Term> {
        const COMPLAINT: &str = "the premise {0} is not a double negation";
        let unifier = &mut self.begin(Rule::Dn);
        let [(negation, side)] = self.given_parts(unifier, premise, Not, COMPLAINT)?;
        let Some([sentence]) = self.terms.parts(negation, Not) else { return refuse(COMPLAINT, [premise]) };
        self.conclude_part(unifier, (sentence, side))
    }

    pub fn equiv(&mut self, forward: Term, backward: Term) -> Checked<Term> {
        const COMPLAINT: &str = "the premises are not converses: one has {0} where the other has {1}";
        let unifier = &mut self.begin(Rule::Equiv);
        let [p, q] = self.given_parts(unifier, forward, If, "the premise {0} is not a conditional")?;
        let [other_q, other_p] =
            self.given_parts(unifier, backward, If, "the premise {0} is not a conditional")?;
        self.require_same(unifier, p, other_p, COMPLAINT)?;
        self.require_same(unifier, q, other_q, COMPLAINT)?;
        self.conclude_from(unifier, [p, q], |terms, parts| terms.assemble(Iff, &parts))
    }

    /// One direction of a biconditional: left to right if `forward`.
    pub fn iff_direction(&mut self, biconditional: Term, forward: bool) -> Checked<Term> {
        let unifier = &mut self.begin(if forward { Rule::LeftIff } else { Rule::RightIff });
        let [p, q] =
            self.given_parts(unifier, biconditional, Iff, "the premise {0} is not a biconditional")?;
        self.conclude_from(unifier, if forward { [p, q] } else { [q, p] }, |terms, parts| {
            terms.assemble(If, &parts)
        })
    }
}
