//! Every test program and example that runs has a certificate, with the same theorems, which can be run in its turn.

mod common;

use std::fs;
use std::path::PathBuf;

use crate::common::{Folder, Ran, glaux, root};

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Each theorem of a transcript, with the indented lines that continue it.
fn theorems(ran: &Ran) -> Vec<String> {
    let paragraph = |rest: &str| {
        let lines =
            rest.split('\n').enumerate().take_while(|(place, line)| *place == 0 || line.starts_with(' '));
        lines.map(|(_, line)| line).collect::<Vec<_>>().join("\n")
    };
    ran.stdout.split("\nTheorem: ").skip(1).map(paragraph).collect()
}

/// The programs in some folders that prove a theorem with no flags.
fn programs(folders: &[&str]) -> Vec<PathBuf> {
    let entries = folders.iter().flat_map(|folder| fs::read_dir(root().join(folder)).unwrap());
    let proves = |path: &PathBuf| {
        let (source, transcript) =
            (fs::read(path).unwrap_or_default(), fs::read(path.with_extension("out")).unwrap_or_default());
        path.extension().is_some_and(|extension| extension == "ath")
            && text(&transcript).contains("\nTheorem: ")
            && !text(&source).starts_with("# command")
            && !text(&source).contains("set-flag print-")
    };
    entries.map(|entry| entry.unwrap().path()).filter(proves).collect()
}

#[test]
fn programs_certify_verify_and_run_again() {
    let scratch = tempfile::tempdir().unwrap();
    let [certificate, plain] =
        ["proof.cert", "plain.ath"].map(|name| scratch.path().join(name).display().to_string());
    let programs = programs(&[
        "examples/paper",
        "tests/language",
        "tests/prelude",
        "tests/soundness",
        "tests/certificates",
    ]);
    assert!(programs.len() > 10);
    for program in programs {
        let (folder, name) = (program.parent().unwrap(), program.file_name().unwrap().to_str().unwrap());
        let run = Ran::of(&mut glaux(folder, &["run", "--certify", &certificate, name]));
        let verified = Ran::of(&mut glaux(folder, &["verify", &certificate]));
        assert_eq!(verified.status, 0, "{name}: {}", verified.stderr);
        assert_eq!(theorems(&verified), theorems(&run), "{name}");

        fs::write(&plain, Ran::of(&mut glaux(folder, &["verify", "--athena", &certificate])).stdout).unwrap();
        let again = Ran::of(&mut glaux(folder, &["run", &plain]));
        assert_eq!(again.status, 0, "{name}: {}", again.stderr);
        assert!(theorems(&again).len() >= theorems(&run).len(), "{name}");
    }
}

/// The certificate of a program, and what `verify` says of it.
fn certify(program: &str, stress: bool) -> (String, String) {
    let folder = Folder::with(&[("program.ath", program)]);
    let mut command = glaux(&folder, &["run", "--certify", "proof", "program.ath"]);
    let run = Ran::of(command.envs(stress.then_some(("GLAUX_GC_STRESS", "1"))));
    assert_eq!(run.status, 0, "{}", run.stderr);
    (text(&folder.read("proof")), folder.glaux("verify proof").printed())
}

#[test]
fn collections_do_not_change_a_certificate() {
    let program = include_str!("../../tests/certificates/every-rule.ath");
    assert_eq!(certify(program, true), certify(program, false));
}

#[test]
fn only_what_a_theorem_needs_is_recorded() {
    let (certificate, said) = certify(
        "declare A, B, Unused: Boolean
         assert A, B, Unused
         let {phantom := (head [(!force (~ A))]); idle := (!both Unused Unused)}
           try { let {_ := (!both B A)} (!claim false) | (!both A B) }",
        false,
    );
    assert_eq!(certificate.matches("and-intro").count(), 1);
    assert_eq!(
        said,
        "\nTheorem: (and A B)\n\nAxiom: A\n\nAxiom: B\n\
         1 theorem verified in 1 step, resting on 2 axioms and 0 unproved sentences\n"
    );
}

#[test]
fn a_bad_step_is_named() {
    let verify = |name| Ran::of(&mut glaux(root().join("checker/tests/refused"), &["verify", name]));
    let refusal = verify("case-left-out.cert");
    assert_eq!(refusal.status, 1);
    assert_eq!(
        refusal.stderr,
        "Error: case-left-out.cert:12:1: `end-cases` is refused: the cases leave a value out\n"
    );
    assert_eq!(verify("no-such-file").status, 2);
}

#[test]
fn a_certificate_does_not_replace_its_source() {
    let folder = Folder::with(&[("program.ath", "(!true-intro)")]);
    assert_eq!(folder.glaux("run --certify ./program.ath program.ath").status, 2);
    assert_eq!(folder.read("program.ath"), b"(!true-intro)");
}
