//! Programs that would never stop, or would use up the machine, and what a sandbox denies. None is timed: a limit
//! that did not work would leave its test running.

mod common;

use std::io::Read;
use std::process::{Command, Stdio};

use crate::common::{Folder, Ran, assert_says, glaux};

fn command(folder: &Folder, flags: &str, program: impl AsRef<[u8]>) -> Command {
    folder.write("program.ath", program);
    glaux(folder, &flags.split(' ').chain(["program.ath"]).collect::<Vec<_>>())
}

/// Returns the standard output.
#[track_caller]
fn expect_in(folder: &Folder, flags: &str, program: impl AsRef<[u8]>, status: i32, said: &str) -> String {
    let ran = Ran::of(&mut command(folder, flags, program));
    assert!(ran.status == status && ran.stderr.contains(said), "status {}: {:.2000}", ran.status, ran.stderr);
    ran.stdout
}

#[track_caller]
fn expect(flags: &str, program: impl AsRef<[u8]>, status: i32, said: &str) -> String {
    expect_in(&Folder::new(), flags, program, status, said)
}

#[test]
fn a_time_limit_ends_any_loop() {
    for endless in ["while true ()", "letrec {spin := lambda (n) (spin n)} (spin 0)"] {
        let program = format!("(print \"begun\")\ntry {{ {endless} | (print \"caught\") }}");
        let ran = Ran::of(&mut command(&Folder::new(), "run -qk --timeout 1", program));
        assert_says(&ran.stderr, "the time limit of 1 s has passed");
        // On a busy machine the time may be up before the loop is reached.
        if ran.stderr.contains("program.ath:2:1") {
            assert_eq!((ran.status, &*ran.stdout), (1, "begun"));
        }
    }
}

#[test]
fn a_memory_limit_ends_any_growth() {
    for growth in [
        "letrec {grow := lambda (list) (grow (add 1 list))} (grow [])",
        "letrec {grow := lambda (list) (grow (join list list))} (grow [1])",
        "letrec {grow := lambda (p) (grow (not p))} (grow true)",
        "letrec {grow := lambda (n) (plus 1 (grow n))} (grow 0)",
    ] {
        let printed = expect(
            "run -q --max-memory 100M",
            format!("try {{ {growth} | (print \"caught\") }}"),
            1,
            "memory",
        );
        assert_eq!(printed, "");
    }
}

#[test]
fn what_is_past_the_fixed_limits_is_refused() {
    expect("run", "(".repeat(1_000_000), 3, "program.ath:1:");
    expect("run", "try { letrec {f := lambda (n) (plus 1 (f n))} (f 0) | 0 }", 1, "E0502");
    expect("run", "make-vector 1000000000000 0", 1, "program.ath:1:1");
    let mut random = fastrand::Rng::with_seed(1);
    expect("run", (0..100_000).map(|_| random.u8(..)).collect::<Vec<u8>>(), 3, "program.ath:");
}

#[test]
fn a_limit_must_make_sense() {
    for flag in [
        "--timeout=0",
        "--timeout=-1",
        "--timeout=nan",
        "--max-memory=2Q",
        "--max-memory=1K",
        "--max-memory=G",
    ] {
        expect(&format!("run {flag}"), "", 2, "it must be");
    }
    expect("check --timeout 1000 --max-memory 1.5GiB", "", 0, "");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new();
    let mut command = command(&folder, "run", "while true try { (print \"again\") | () }");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 5]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_sandbox_denies_files_and_commands() {
    let folder =
        &Folder::with(&[("course/given.ath", "(print \"given\")"), ("answers.ath", "(print \"answers\")")]);
    std::os::unix::fs::symlink(folder.path("answers.ath"), folder.path("course/link.ath")).unwrap();
    let flags = "run -q --sandbox -I course";

    assert_eq!(expect_in(folder, flags, "load \"given\"", 0, ""), "given");
    for denied in ["(read-file \"answers.ath\")", "(write-file \"new\" \"\")", "(!sprove-from true [])"] {
        let program = format!("try {{ (seq {denied} ()) | () }}");
        expect_in(folder, flags, program, 1, "--sandbox allows no files and no commands");
    }
    assert!(!folder.path("new").exists());
    let absolute = format!("load \"{}\"", folder.path("answers").display());
    for denied in [
        "load \"answers\"",
        "load \"../answers\"",
        "load \"link\"",
        "add-path \".\"\nload \"answers\"",
        &absolute,
    ] {
        expect_in(folder, flags, denied, 3, "--sandbox allows only the source files");
    }
    expect_in(
        folder,
        flags,
        "(process-input-from-string \"load \\\"answers\\\"\")",
        1,
        "--sandbox allows only",
    );

    // Not even a folder that is allowed may supply machine code.
    expect_in(folder, "build --lib -o course/compiled.glx", "define one := 1", 0, "");
    expect_in(folder, "run -I course", "load \"compiled\"", 0, "");
    expect_in(folder, flags, "load \"compiled\"", 3, "--sandbox allows only the source files");
}
