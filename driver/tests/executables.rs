//! What `glaux build` writes, and what `glaux run` tells of the code that it makes.

mod common;

use std::fs;

use crate::common::{Folder, Ran, assert_says, command, glaux};

#[test]
fn an_executable_needs_no_sources_and_behaves_like_a_run() {
    for (main, status) in
        [("(!twice A)", 0), ("(!twice A)\n(!twice (~ A))", 1), ("(print (evaluate \"(!twice A)\"))", 0)]
    {
        let folder = Folder::with(&[
            ("rules.ath", "declare A: Boolean\nassert A\ndefine (twice p) := (!both p p)"),
            ("main.ath", &format!("load \"rules\"\n{main}")),
        ]);
        let run = folder.glaux("run main.ath");
        assert_eq!(run.status, status, "{}", run.stderr);
        assert_says(&run.stdout, "(and A A)");
        assert_eq!(folder.succeeds("build main.ath -o main").stdout, "", "building runs nothing");

        ["rules.ath", "main.ath"].iter().for_each(|file| folder.remove(file));
        assert_eq!(Ran::of(command(folder.path("main"), &folder, &[]).env_clear()), run);
    }
}

#[test]
fn a_refused_program_leaves_the_old_executable() {
    let folder = Folder::with(&[("main.ath", "(!claim undefined-name)"), ("main", "old")]);
    assert_eq!(folder.glaux("build main.ath -o main").status, 3);
    assert_eq!(folder.read("main"), b"old");
}

#[test]
fn each_stage_can_be_listed_without_running() {
    let folder = Folder::with(&[("main.ath", "define (next n) := (plus n 1)\n(print (next 41))")]);
    for (stage, expected) in [("ir", "procedure @next"), ("clif", " tail {"), ("asm", "ret")] {
        let listing = folder.glaux(&format!("run --emit {stage} main.ath")).stdout;
        assert_says(&listing, expected);
        assert!(!listing.contains("Procedure next defined"));
    }
}

#[test]
fn perf_is_told_the_names_of_compiled_functions() {
    let folder = Folder::with(&[("main.ath", "define (next n) := (plus n 1)\n(map next (from-to 1 5000))")]);
    let mut child =
        glaux(&folder, &["run", "--quiet", "main.ath"]).env("GLAUX_PERF_MAP", "1").spawn().unwrap();
    assert!(child.wait().unwrap().success());
    let path = format!("/tmp/perf-{}.map", child.id());
    let map = fs::read_to_string(&path).unwrap();
    fs::remove_file(path).unwrap();
    assert!(map.lines().any(|line| line.ends_with(" athena::next")), "{map}");
}
