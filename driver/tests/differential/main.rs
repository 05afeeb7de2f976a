//! Generated programs, with valid and invalid proofs, must behave alike however they are compiled.
//!
//! `SEEDS=100..200` tries other programs.

#[path = "../common/mod.rs"]
mod common;
mod generator;

use std::path::Path;
use std::process::Command;

use generator::Generator;

use crate::common::Ran;

/// The exit status, the transcript, and each failure's message with the summary.
type Behaviour = (i32, String, Vec<String>);

fn observe(command: &mut Command) -> Behaviour {
    let ran = Ran::of(command);
    // The trail of calls is left out: it depends on the tier.
    let kept = ran.stderr.lines().filter(|line| line.contains("Error:") || line.contains("(resting"));
    (ran.status, ran.stdout, kept.map(str::to_owned).collect())
}

fn glaux(folder: &Path, arguments: &[&str]) -> Command {
    common::glaux(folder, &[arguments, &["--defer-type-errors", "generated.ath"]].concat())
}

#[test]
fn every_way_of_running_agrees() {
    let seeds = std::env::var("SEEDS").unwrap_or("0..6".to_owned());
    let (first, last) = seeds.split_once("..").unwrap();
    for seed in first.parse::<u64>().unwrap()..last.parse().unwrap() {
        let mut scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().to_owned();
        std::fs::write(folder.join("generated.ath"), Generator::new(seed).program()).unwrap();
        scratch.disable_cleanup(true);
        let about = format!("seed {seed}, kept in {}", folder.display());

        let run = |how| glaux(&folder, &["run", "--keep-going", "--optimize", how]);
        let expected = observe(&mut run("none"));
        assert_eq!(expected.0, 1, "{about}: some proofs should fail, as it runs: {:?}", expected.2);
        assert!(expected.1.contains("Theorem:"), "{about}: some proofs should succeed");
        assert!(!expected.1.contains("Theorem: false"), "{about}: false was proved");

        let built = observe(&mut glaux(&folder, &["build", "-o", "generated"]));
        assert_eq!(built.0, 0, "{about}: {:?}", built.2);
        let mut executable = common::command(folder.join("generated"), &folder, &[]);
        for (how, got) in [
            ("optimized when hot", observe(&mut run("hot"))),
            ("optimized", observe(&mut run("all"))),
            ("collecting all the time", observe(run("all").env("GLAUX_GC_STRESS", "1"))),
            ("as an executable", observe(executable.arg("--keep-going"))),
        ] {
            let difference = expected.1.lines().zip(got.1.lines()).find(|(these, those)| these != those);
            assert_eq!(difference, None, "{about}: {how}");
            assert_eq!(expected, got, "{about}: {how}");
        }
        scratch.disable_cleanup(false);
    }
}
