//! External provers. A shell script stands in for each, so that none needs to be installed; those that are
//! installed also get the problems of `tests/provers/loaded/theorems.ath`.

mod common;

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::sync::Mutex;

use tempfile::TempDir;

use crate::common::{Ran, glaux, root};

const FACTS: &str = "declare A, B: Boolean\nassert fact := (A & B)\n";
const PROVED: &str = "echo 'SPASS beiseite: Proof found.'";

/// A script cannot be run while a process that another test is starting has it open for writing.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

struct Run {
    folder: TempDir,
    status: i32,
    /// The standard output, then the standard error.
    output: String,
}

/// Runs a program with scripts for provers. They can write to `$NOTES`, and their problem is `$problem`.
fn run_on(path: Option<&OsStr>, program: &str, provers: &[(&str, &str)]) -> Run {
    let _turn = ONE_AT_A_TIME.lock();
    let folder = tempfile::Builder::new().prefix("with space").tempdir().unwrap();
    let here = folder.path();
    for (name, script) in provers {
        let script = format!("#!/bin/sh\nPATH=/usr/bin:/bin\nfor problem; do :; done\n{script}\n");
        fs::write(here.join(name), script).unwrap();
        fs::set_permissions(here.join(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    fs::create_dir(here.join("tmp")).unwrap();
    fs::write(here.join("program.ath"), program).unwrap();
    let mut command = glaux(here, &["run", "program.ath"]);
    command.env("PATH", path.unwrap_or(here.as_os_str()));
    let ran = Ran::of(command.env("TMPDIR", here.join("tmp")).env("NOTES", here.join("notes")));
    assert_eq!(fs::read_dir(here.join("tmp")).unwrap().count(), 0, "temporary files are left behind");
    Run { folder, status: ran.status, output: ran.printed() }
}

fn run(program: &str, provers: &[(&str, &str)]) -> Run {
    run_on(None, &format!("{FACTS}{program}"), provers)
}

impl Run {
    #[track_caller]
    fn expect(&self, status: i32, said: &str) -> &Self {
        assert!(
            self.status == status && self.output.contains(said),
            "status {}:\n{}",
            self.status,
            self.output
        );
        self
    }

    fn notes(&self) -> String {
        fs::read_to_string(self.folder.path().join("notes")).unwrap_or_default()
    }
}

#[test]
fn a_proof_is_counted_as_resting_on_a_prover() {
    run("define a := (!sprove-from A [fact])\n(!both a a)\n(!right-and fact)", &[("SPASS", PROVED)])
        .expect(0, "Theorem: A")
        .expect(0, "2 on an external prover");
}

#[test]
fn a_premise_must_be_in_the_base() {
    let run = run("(!spf A [(B & A)])", &[("SPASS", &format!("echo called > \"$NOTES\"; {PROVED}"))]);
    assert_eq!(run.expect(1, "is not in the assumption base").notes(), "");
}

#[test]
fn a_missing_prover_is_not_a_failed_proof() {
    run("try {(!spf A [fact]) | (!true-intro)}", &[])
        .expect(1, "SPASS is missing: there is no `SPASS` on PATH");
    run("(!vpf A [fact])", &[]).expect(1, "Vampire is missing");
    run("try {(!spf A [fact]) | (!true-intro)}", &[("SPASS", "echo 'SPASS beiseite: Completion found.'")])
        .expect(0, "Theorem: true");
}

#[test]
fn another_prover_stands_in_only_for_one_that_is_missing() {
    let e = ("eprover", "echo E >> \"$NOTES\"; echo '# SZS status Theorem'");
    let vampire = ("vampire", "echo V >> \"$NOTES\"; echo '% SZS status Theorem for problem'");
    assert_eq!(run("(!vpf A [fact])", &[e]).expect(0, "Theorem: A").notes(), "E\n");
    let program = "(!vpf A [fact])\n(!derive-from B [fact] |{'atp := 'e}|)";
    assert_eq!(run(program, &[e, vampire]).expect(0, "Theorem: B").notes(), "V\nE\n");
}

#[test]
fn each_status_has_its_message() {
    for (prover, says, message) in [
        ("SPASS", "SPASS beiseite: Completion found.", "does not seem to follow"),
        ("SPASS", "SPASS beiseite: Ran out of time.", "within its limit of 60 s"),
        ("SPASS", "Problem: Proof found.", "without a verdict"),
        ("eprover", "# SZS status CounterSatisfiable", "does not seem to follow"),
        ("eprover", "# SZS status ResourceOut", "within its limit"),
        ("eprover", "# SZS status GaveUp", "gave up"),
        ("eprover", "# SZS status SyntaxError", "its status was SyntaxError"),
        ("vampire", "% Time limit reached!", "within its limit"),
        ("vampire", "% Refutation not found, incomplete strategy", "gave up"),
    ] {
        run("(!spf A [fact])", &[(prover, &format!("echo '{says}'"))]).expect(1, message);
    }
    run("(!eprove-from A [fact])", &[("eprover", "echo '# SZS status ContradictoryAxioms'")])
        .expect(0, "Theorem: A");
}

#[test]
fn a_prover_is_told_its_limit_and_stopped_after_it() {
    let run = run(
        "(!sprove-from A [fact] [['max-time 1]])",
        &[("SPASS", "echo \"$@\" > \"$NOTES\"; exec sleep 600")],
    );
    assert!(run.expect(1, "within its limit of 1 s").notes().contains("-TimeLimit=1 "));
}

#[test]
fn the_problem_is_private() {
    let run =
        run("(!spf A [fact])", &[("SPASS", &format!("ls -ld \"${{problem%/*}}\" > \"$NOTES\"; {PROVED}"))]);
    assert!(run.expect(0, "Theorem: A").notes().starts_with("drwx------"));
}

#[test]
fn bad_options_are_refused() {
    for (options, message) in [
        ("[['max-time 'long]]", "expected an integer"),
        ("|{'atp := 'otter}|", "the prover must be"),
        ("|{'used-premises := 1}|", "needs a cell"),
        ("['max-time 1]", "expected an option"),
    ] {
        run(&format!("(!derive-from A [fact] {options})"), &[("SPASS", PROVED)]).expect(1, message);
    }
}

#[test]
fn the_encoding_is_as_recorded() {
    let folder = root().join("tests/provers/loaded");
    let program = fs::read_to_string(folder.join("encoding.ath")).unwrap();
    let script = format!("cat \"$problem\" >> \"$NOTES\"; echo >> \"$NOTES\"; {PROVED}");
    let problems = run_on(None, &program, &[("SPASS", &script)]).expect(0, "Theorem").notes();
    if std::env::var_os("BLESS").is_some() {
        fs::write(folder.join("encoding.p"), &problems).unwrap();
    }
    assert_eq!(problems, fs::read_to_string(folder.join("encoding.p")).unwrap());
}

#[test]
fn installed_provers_prove_what_follows_and_no_more() {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let theorems = include_str!("../../tests/provers/loaded/theorems.ath");
    for (command, method) in
        [("SPASS", "sprove-from"), ("eprover", "eprove-from"), ("vampire", "vprove-from")]
    {
        if std::env::split_paths(&path).any(|folder| folder.join(command).is_file()) {
            run_on(Some(&path), &format!("define prover := {method}\n{theorems}"), &[])
                .expect(0, "used: true");
        } else {
            eprintln!("{command} is not installed, so it is not tested");
        }
    }
}
