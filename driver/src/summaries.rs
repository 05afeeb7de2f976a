//! What the command says about a run as a whole: its theorems, its costs and its times.

use std::time::Duration;

use glaux_runtime::{Compilation, Tally};
use serde_json::json;

use crate::arguments::Format;
use crate::suppliers::Supplier;
use crate::terminal::{plural, tell};

/// How many phrases `--timings` lists.
const SLOWEST: usize = 5;

pub fn theorems(format: Format, tally: Tally, failures: usize) {
    let Tally { theorems, forced, by_primitive_method, by_prover, .. } = tally;
    let failed = if failures > 0 { format!(", {}", plural(failures, "failure")) } else { String::new() };
    let trusted = format!(
        "{forced} on force, {by_primitive_method} on a primitive method, {by_prover} on an external prover"
    );
    let fields = json!({
        "kind": "summary",
        "theorems": theorems,
        "failures": failures,
        "force": forced,
        "primitive_method": by_primitive_method,
        "prover": by_prover,
    });
    tell(format, &format!("{}{failed} (resting {trusted})", plural(theorems, "theorem")), fields);
}

pub fn cost(format: Format, position: &str, deductive: u64, computational: u64) {
    tell(
        format,
        &format!("{position}: deductive cost {deductive}, computational cost {computational}"),
        json!({"kind": "cost", "position": position, "deductive": deductive, "computational": computational}),
    );
}

/// What one step took.
pub struct Lap {
    pub time: Duration,
    pub inferences: u64,
    pub site: u32,
}

pub struct Timings {
    pub analysis: Duration,
    /// All the steps, their compilation included.
    pub steps: Duration,
    pub compilation: Compilation,
    pub laps: Vec<Lap>,
}

impl Timings {
    pub fn report(mut self, format: Format, supplier: &dyn Supplier) {
        let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
        let with = |inferences: u64| format!("with {}", plural(inferences as usize, "inference"));
        let Compilation { time, routines } = self.compilation;
        let [checking, compiling, running] = [self.analysis, time, self.steps - time].map(milliseconds);
        let inferences: u64 = self.laps.iter().map(|lap| lap.inferences).sum();
        let mut lines = vec![
            format!("{checking:10.2} ms  checking"),
            format!("{compiling:10.2} ms  compiling {}", plural(routines, "routine")),
            format!("{running:10.2} ms  running, {}", with(inferences)),
            "Slowest phrases:".to_owned(),
        ];
        self.laps.sort_by_key(|lap| std::cmp::Reverse(lap.time));
        let placed = self.laps.iter().filter_map(|lap| Some((lap, supplier.span(lap.site)?)));
        let mut slowest = Vec::new();
        for (lap, span) in placed.take(SLOWEST) {
            let (time, position) = (milliseconds(lap.time), supplier.sources().position(span));
            lines.push(format!("{time:10.2} ms  {position}, {}", with(lap.inferences)));
            slowest.push(json!({"ms": time, "inferences": lap.inferences, "position": position}));
        }
        let fields = json!({
            "kind": "timings",
            "checking_ms": checking,
            "compiling_ms": compiling,
            "running_ms": running,
            "inferences": inferences,
            "slowest": slowest,
        });
        tell(format, &lines.join("\n"), fields);
    }
}
