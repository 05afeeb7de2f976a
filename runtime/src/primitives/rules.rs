//! The kernel's rules as methods, and questions about the assumption base.

use crate::fault::{Outcome, fail};
use crate::logic::{Arguments, Connective, Trust};
use crate::value::Value;

/// The sentences among some arguments, each of which may be a list of them.
fn spread(values: &[Value]) -> Outcome<Arguments> {
    let mut sentences = Arguments::new();
    for &value in values {
        match value.as_term() {
            Some(sentence) => sentences.push(sentence),
            None => sentences.extend(value.terms()?),
        }
    }
    Ok(sentences)
}

primitives! {
    /// Whether a sentence is in the assumption base.
    "holds?": "[Sentence] -> Sentence" (runtime, sentence) {
        let holds = runtime.kernel.holds(sentence.term()?);
        if !holds {
            runtime.note_absent(sentence.term()?);
        }
        holds
    }
    /// The sentences in the assumption base, oldest first.
    "get-ab": "[] -> (List Sentence)" (runtime) { runtime.heap.list(runtime.kernel.assumptions()) }
    /// From `p`, `p`.
    "claim": "[Sentence] ->> Sentence" (runtime, p) { runtime.kernel.claim(p.term()?)? }
    /// `true`.
    "true-intro": "[] ->> Sentence" (runtime) { runtime.kernel.true_intro() }
    /// From `p` and `q`, `(p & q)`.
    "both": "[Sentence Sentence] ->> Sentence" (runtime, p, q) { runtime.kernel.both(p.term()?, q.term()?)? }
    /// From a list of premises, their conjunction.
    "and-intro": "[(List Sentence)] ->> Sentence" (runtime, premises) {
        runtime.kernel.and_intro(&premises.terms()?)?
    }
    /// From `(p & q)`, `p`.
    "left-and": "[Sentence] ->> Sentence" (runtime, premise) { runtime.kernel.conjunct(premise.term()?, 0)? }
    /// From `(p & q)`, `q`.
    "right-and": "[Sentence] ->> Sentence" (runtime, premise) { runtime.kernel.right_and(premise.term()?)? }
    /// From `p`, and given `q`, `(p | q)`.
    "left-either": "[Sentence Sentence] ->> Sentence" (runtime, p, q) {
        runtime.kernel.or_intro(&[p.term()?, q.term()?], 0)?
    }
    /// Given `p`, and from `q`, `(p | q)`.
    "right-either": "[Sentence Sentence] ->> Sentence" (runtime, p, q) {
        runtime.kernel.or_intro(&[p.term()?, q.term()?], 1)?
    }
    /// The disjunction of some sentences, or a given disjunction, from any one of its disjuncts.
    "either": "[Sentence ...] ->> Sentence | [(List Sentence)] ->> Sentence" (runtime, ..sentences) {
        let mut disjuncts = spread(sentences)?;
        if let [only] = disjuncts[..]
            && runtime.kernel.terms.is(only, Connective::Or)
            && !sentences[0].is_list()
        {
            disjuncts = runtime.kernel.terms.arguments(only);
        }
        let known = disjuncts.iter().position(|&disjunct| runtime.kernel.holds(disjunct));
        runtime.kernel.or_intro(&disjuncts, known.unwrap_or(0))?
    }
    /// From a disjunction, and for each disjunct a conditional that leads from it to `r`, `r`.
    "cases": "[Sentence (List Sentence)] ->> Sentence | [Sentence Sentence ...] ->> Sentence"
    (runtime, ..premises) {
        let [disjunction, conditionals @ ..] = premises else {
            return fail("it needs a disjunction and its cases", []);
        };
        runtime.kernel.cases(disjunction.term()?, &spread(conditionals)?)?
    }
    /// From `(p ==> q)` and `p`, `q`.
    "mp": "[Sentence Sentence] ->> Sentence" (runtime, conditional, p) {
        runtime.kernel.mp(conditional.term()?, p.term()?)?
    }
    /// From `p` and `(~ p)`, in either order, `false`.
    "absurd": "[Sentence Sentence] ->> Sentence" (runtime, p, q) {
        let (p, q) = (p.term()?, q.term()?);
        let terms = &runtime.kernel.terms;
        let may_be_swapped =
            terms.parts(p, Connective::Not).is_some_and(|[denied]| terms.shape(denied) == terms.shape(q));
        match may_be_swapped.then(|| runtime.kernel.absurd(q, p)) {
            Some(Ok(theorem)) => theorem,
            Some(Err(refusal)) => runtime.kernel.absurd(p, q).or(Err(refusal))?,
            None => runtime.kernel.absurd(p, q)?,
        }
    }
    /// From `(~ ~ p)`, `p`.
    "dn": "[Sentence] ->> Sentence" (runtime, premise) { runtime.kernel.dn(premise.term()?)? }
    /// From `(p ==> q)` and `(q ==> p)`, `(p <==> q)`.
    "equiv": "[Sentence Sentence] ->> Sentence" (runtime, forward, backward) {
        runtime.kernel.equiv(forward.term()?, backward.term()?)?
    }
    /// From `(p <==> q)`, `(p ==> q)`.
    "left-iff": "[Sentence] ->> Sentence" (runtime, premise) {
        runtime.kernel.iff_direction(premise.term()?, true)?
    }
    /// From `(p <==> q)`, `(q ==> p)`.
    "right-iff": "[Sentence] ->> Sentence" (runtime, premise) {
        runtime.kernel.iff_direction(premise.term()?, false)?
    }
    /// From `(forall x p)`, `p` with a term for `x`.
    "uspec": "[Sentence (Term 'a)] ->> Sentence" (runtime, premise, term) {
        runtime.kernel.uspec(premise.term()?, term.term()?)?
    }
    /// `(exists x p)`, from `p` with the given term for `x`.
    "egen": "[Sentence (Term 'a)] ->> Sentence" (runtime, goal, witness) {
        runtime.kernel.egen(goal.term()?, witness.term()?)?
    }
    /// That `(exists-unique x p)` is equivalent to what it abbreviates.
    "unique-existence": "[Sentence] ->> Sentence" (runtime, sentence) {
        runtime.kernel.unique_existence(sentence.term()?)?
    }
    /// From a polymorphic premise, the given instance of it.
    "sort-instance": "[Sentence Sentence] ->> Sentence" (runtime, premise, instance) {
        runtime.kernel.sort_instance(premise.term()?, instance.term()?)?
    }
    /// A true comparison of integers written with `+ - *`, or of meta-identifiers; or the negation of a false one.
    "calculate": "[Sentence] ->> Sentence" (runtime, goal) { runtime.kernel.calculate(goal.term()?)? }
    /// `(t = t)`.
    "reflex": "[(Term 'a)] ->> Sentence" (runtime, term) { runtime.kernel.reflex(term.term()?)? }
    /// From `(s = t)`, `(t = s)`; and from `(s =/= t)`, `(t =/= s)`.
    "sym": "[Sentence] ->> Sentence" (runtime, premise) {
        let premise = premise.term()?;
        if runtime.kernel.terms.is(premise, Connective::Not) {
            runtime.turned(premise)?
        } else {
            runtime.kernel.sym(premise)?
        }
    }
    /// From `(r = s)` and `(s = t)`, `(r = t)`.
    "tran": "[Sentence Sentence] ->> Sentence" (runtime, first, second) {
        runtime.kernel.tran(first.term()?, second.term()?)?
    }
    /// `((f s ...) = (f t ...))`, from the equations between the arguments that differ.
    "fcong": "[Sentence] ->> Sentence" (runtime, goal) { runtime.kernel.fcong(goal.term()?)? }
    /// From `(R s ...)` and the equations between the arguments that differ, the given `(R t ...)`.
    "rcong": "[Sentence Sentence] ->> Sentence" (runtime, premise, goal) {
        runtime.kernel.rcong(premise.term()?, goal.term()?)?
    }
    /// Given `s`, `t`, `p` and `x`, and from `(s = t)`, that `p` with `s` for `x` is equivalent to `p` with `t`.
    "leibniz": "[(Term 'a) (Term 'a) Sentence (Term 'a)] ->> Sentence" (runtime, s, t, p, x) {
        runtime.kernel.leibniz(s.term()?, t.term()?, p.term()?, x.term()?)?
    }
    /// That two constructors of a datatype never build the same value.
    "constructor-exclusiveness": "['a 'b] ->> Sentence" (runtime, this, that) {
        runtime.kernel.constructor_exclusiveness(runtime.symbol(this)?, runtime.symbol(that)?)?
    }
    /// That a constructor of a datatype is injective.
    "constructor-injectivity": "['a] ->> Sentence" (runtime, constructor) {
        runtime.kernel.constructor_injectivity(runtime.symbol(constructor)?)?
    }
    /// That every value of the named datatype or structure is built by a constructor.
    "constructor-exhaustiveness": "[String] ->> Sentence" (runtime, name) {
        runtime.kernel.constructor_exhaustiveness(runtime.datatype_named(name)?)?
    }
    /// Any sentence, without a proof. The run's summary counts the theorems that rest on this.
    "force": "[Sentence] ->> Sentence" (runtime, sentence) {
        if runtime.settings.deny_unproved {
            return fail("--deny-unproved does not allow {0} to go unproved", [sentence]);
        }
        runtime.kernel.trust(sentence.term()?, Trust::FORCE)?
    }
}
