//! What the prelude's abstract theories need and Athena cannot express.

use crate::Runtime;
use crate::fault::Outcome;
use crate::logic::Trust;
use crate::value::Value;

impl Runtime {
    /// Hypotheses would not do for `axioms`: a polymorphic hypothesis is about one unknown sort, and an axiom is about
    /// all. The caller takes them back, and they are marked as unproved meanwhile.
    fn prove_granting(&mut self, axioms: Value, proof: Value) -> Outcome {
        for axiom in axioms.terms()? {
            self.kernel.trust(axiom, Trust::FORCE)?;
            self.kernel.lemma(self.kernel.mark(), false)?;
        }
        self.call_method(proof, &[])
    }
}

primitives! {
    /// The qualified name of the module in which the current top-level phrase stands, or the empty string.
    "mod-path": "[] -> String" (runtime) {
        let path =
            runtime.namespace.prefixes.first().map_or("", |prefix| prefix.trim_end_matches('.')).to_owned();
        runtime.heap.text(&path)
    }
    /// Calls a method as if a list of sentences were axioms, to see that it succeeds. Nothing that it proves is kept.
    "rehearse": "[(List Sentence) ([] ->> Sentence)] -> Unit" (runtime, axioms, proof) {
        let mark = runtime.kernel.mark();
        let outcome = runtime.prove_granting(axioms, proof);
        runtime.kernel.roll_back(mark);
        outcome.map(drop)?
    }
}
