//! The Rust API.

mod common;

use glaux::{Options, Outcome, Session};

use crate::common::Folder;

fn sentences(outcome: &Outcome) -> Vec<&str> {
    outcome.theorems.iter().map(|theorem| &*theorem.sentence).collect()
}

fn codes(outcome: &Outcome) -> Vec<&str> {
    outcome.diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn a_session_keeps_its_definitions_and_its_base() {
    let work = |session: &mut Session| {
        assert!(session.run("declare A, B: Boolean assert both-hold := (A & B)").is_success());
        let outcome = session.run("(!left-and both-hold) (print \"done\") (!force (~ B))");
        assert_eq!((sentences(&outcome), &*outcome.output), (vec!["A", "(not B)"], "done"));
        assert_eq!([&outcome.theorems[0].rests_on[..], &outcome.theorems[1].rests_on], [&[][..], &["force"]]);
        assert_eq!(sentences(&session.run("(!claim A)")), ["A"]);
    };
    Session::scope(&Options::default(), work).unwrap();
}

#[test]
fn a_session_goes_on_after_any_kind_of_error() {
    let mut options = Options::default();
    options.deny_unproved = true;
    let work = |session: &mut Session| {
        let outcome = session.run("declare A: Boolean\n(!claim A)\n(!true-intro) declare B: Boolean");
        assert_eq!((codes(&outcome), sentences(&outcome)), (vec!["E0501"], vec![]));
        assert_eq!(outcome.diagnostics[0].position, "<input>:2:1");
        for faulty in ["(", "no-such-name", "(plus 1 \"a\")", "load \"no-such-file\"", "(!force A)"] {
            assert!(!session.run(faulty).is_success(), "{faulty}");
        }
        assert_eq!(sentences(&session.run("assume B (!claim B)")), ["(if B B)"]);
    };
    Session::scope(&options, work).unwrap();
}

#[test]
fn a_session_takes_a_compiled_library() {
    let text = "declare A: Boolean define (twice p) := (!both p p) (print \"ran\") assume A (!twice A)";
    let folder = Folder::with(&[("facts.ath", text)]);
    folder.succeeds("build --lib facts.ath");
    folder.remove("facts.ath");
    let mut options = Options::default();
    options.search_path.push(folder.as_ref().to_owned());
    let work = |session: &mut Session| {
        assert!(session.run("domain D declare d: D").is_success());
        let outcome = session.load("facts");
        assert_eq!((sentences(&outcome), codes(&outcome)), (vec!["(if A (and A A))"], vec![]));
        assert_eq!(outcome.output, "");
        assert_eq!(sentences(&session.run("(!twice (!reflex d))")), ["(and (= d d) (= d d))"]);
    };
    Session::scope(&options, work).unwrap();
}
