//! Compiled libraries, through the command.

mod common;

use std::process::Command;

use crate::common::{Folder, GLAUX, Ran, assert_says};

/// It has a value of each kind that a library can define, and says so if its proof is run.
const BASE: &str = r#"
datatype (Tree T) := leaf | (node T (Tree T) (Tree T))
declare A, B, C: Boolean
declare size: (T) [(Tree T)] -> Int [150]
assert a-and-b := (A & B)
assert* size-of-leaf := (size leaf:(Tree 'S) = 0)
define counter := cell 0
define (next) := (inc counter)
define names := (table)
(table-add names ['first --> (next)])
define (adder n) := lambda (m) (plus m n)
define add-two := (adder 2)
define (label tree) := match tree {(node x _ _) => x | leaf => (error "a leaf has no label")}
define (root-of tree) := check {(equal? (root tree) node) => node | else => size}
define (swap p) := match p {(and l r) => (!both (!right-and p) (!left-and p))}
conclude b-and-a := (B & A) let {_ := (print "proving base\n")} (!swap a-and-b)
pick-any t:(Tree 'S) (!reflex t)
"#;

const USE_BASE: &str = r#"
(next) (table-lookup names 'first) (add-two 3) (label (node 7 leaf leaf)) (root-of (node 1 leaf leaf))
(size leaf = 0) (!claim b-and-a) (!swap b-and-a) (eval (size leaf)) (fresh-var) (ab)
"#;

impl Folder {
    /// It has `base.ath`, and the library built from that.
    fn with_base() -> Folder {
        let folder = Folder::with(&[("base.ath", BASE)]);
        folder.succeeds("build --lib base.ath");
        folder
    }

    /// Runs `loads` and then `rest`, and requires that `rest` does just what it does after the sources.
    fn run(&self, loads: &str, rest: &str) -> Ran {
        self.write("main.ath", format!("{loads}\n(print \"[loaded]\")\n{rest}"));
        let (ran, rechecked) = (self.glaux("run main.ath"), self.glaux("run --recheck main.ath"));
        let after =
            |ran: &Ran| (ran.status, ran.stdout.split_once("[loaded]").map(|(_, after)| after.to_owned()));
        assert_eq!(after(&ran), after(&rechecked), "{}", ran.stderr);
        assert_eq!(ran.stderr.lines().last(), rechecked.stderr.lines().last());
        assert!(!rechecked.stdout.contains("compiled library"));
        ran
    }

    /// As [`Folder::run`], and requires that libraries were used throughout.
    fn replays(&self, loads: &str, rest: &str) -> Ran {
        let ran = self.run(loads, rest);
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        assert!(!ran.stderr.contains("Warning") && !ran.stdout.contains("Loading file"), "{}", ran.stderr);
        ran
    }
}

#[test]
fn a_library_is_one_line_and_no_inferences() {
    let folder = Folder::with_base();
    folder.write("main.ath", "load \"base\"");
    let ran = folder.succeeds("run --timings main.ath");
    assert_eq!(ran.stdout.trim(), "Loading compiled library \"base.glx\"");
    assert_says(&ran.stderr, "running, with 0 inferences");
    assert_says(&ran.stderr, "2 theorems");
    assert_says(&folder.succeeds("run --recheck main.ath").stdout, "proving base");
}

#[test]
fn values_and_code_fit_a_program_with_other_numbers() {
    let folder = Folder::with_base();
    let before =
        "datatype Other := one | (two Other) define n := (cell 1) pick-any x:'T (!reflex x) load \"base\"";
    folder.replays(before, USE_BASE);
    folder.replays("load \"base\"", USE_BASE);
    folder.remove("base.ath");
    folder.replays(before, USE_BASE);
    folder.replays("(evaluate \"1\") load \"base.glx\"", USE_BASE);
    let failed = folder.run(before, "(label leaf)");
    assert_eq!(failed.status, 1);
    assert_says(&failed.stderr, "base.glx/base.ath:13:");
    folder.write("main.ath", "load \"base\" (add-two \"a\")");
    assert_eq!(folder.glaux("check main.ath").status, 3);
}

#[test]
fn a_proof_that_changes_something_is_run() {
    let text = "define seen := cell 0 define v := make-vector 1 0 define t := (table)
        let {_ := set! seen 1} (!true-intro)
        let {_ := vector-set! v 0 2} (!true-intro)
        let {_ := (table-add t [1 --> 3])} (!true-intro)
        let {_ := (write-file \"log\" \"x\")} (!true-intro)
        let {own := cell 0; _ := set! own 1} (!true-intro)";
    let folder = Folder::with(&[("effects.ath", text)]);
    folder.succeeds("build --lib effects.ath");
    assert_says(
        &folder.replays("load \"effects\"", "[(ref seen) (vector-sub v 0) (table-lookup t 1)]").stdout,
        "[1 2 3]",
    );
    assert_eq!(folder.read("log"), b"xxx");
    assert_says(&folder.succeeds("run --timings main.ath").stderr, "running, with 4 inferences");
}

#[test]
fn theories_and_deferred_phrases_work_from_a_library() {
    let text =
        "load \"monoids\" (process-input-from-string \"declare late: Boolean\") assume late (!claim late)";
    let folder = Folder::with(&[("algebra.ath", text)]);
    folder.succeeds("build --lib --deny-unproved algebra.ath");
    let rest = "(!claim (late ==> late)) (!claim Lists.reverse-twice) (test-all-proofs Monoid.theory)";
    folder.write("main.ath", format!("domain D declare d: D load \"algebra\" {rest}"));
    let ran = folder.succeeds("run main.ath");
    assert!(!ran.stderr.contains("Warning"), "{}", ran.stderr);
    assert_eq!((ran.stdout.matches("Theorem:").count(), ran.stdout.matches("Proof worked").count()), (2, 4));
}

#[test]
fn a_shared_dependency_has_one_identity() {
    let folder = Folder::with(&[
        ("base.ath", BASE),
        ("left.ath", "load \"base\" define l := (node 1 leaf leaf) (!left-and b-and-a)"),
        ("right.ath", "load \"base\" define r := (node 1 leaf leaf) (!right-and b-and-a)"),
    ]);
    folder.succeeds("build --lib left.ath");
    folder.succeeds("build --lib right.ath");
    for gone in [&[][..], &["base.ath", "left.ath", "right.ath"]] {
        gone.iter().for_each(|name| folder.remove(name));
        let ran = folder.replays("load \"left\" load \"right\"", "(print (equal? l r)) (!both A B) (next)");
        assert_says(&ran.stdout, "true");
    }
}

#[test]
fn a_proof_is_left_unread_only_if_its_library_is_used() {
    let text =
        "load \"inner\" conclude fact := A (!claim A) define again := (!claim fact) (!claim swap-theorem-1)";
    let inner = "declare A: Boolean assert A (!true-intro)";
    let folder = Folder::with(&[("outer.ath", text), ("inner.ath", inner), ("copy.ath", inner)]);
    folder.succeeds("build --lib outer.ath");
    folder.replays("load \"outer\"", "(!both fact again)");
    assert_eq!(folder.run("load \"outer\"", "load \"copy\"").status, 0);
    folder.write("inner.ath", format!("{inner} # changed"));
    assert_eq!(folder.run("load \"outer\"", "").stdout.matches("Theorem").count(), 4);
}

#[test]
fn a_changed_context_or_source_is_explained() {
    let folder = Folder::with_base();
    let text = "load \"base\" (!left-and a-and-b) (!reflex (ref counter)) (!reflex (length [x]))
        define equation := (x = x)
        check {(holds? C) => (!claim C) | else => (!claim A)}";
    folder.write("upper.ath", text);
    folder.succeeds("build --lib upper.ath");
    folder.replays("load \"base\" define x := ?x define other := cell 1 set! other 2 load \"upper\"", "(ab)");
    for (change, reason) in [
        ("define (length _) := 5", "the program has given `length` another meaning"),
        ("define a-and-b := b-and-a", "the program has changed a name"),
        ("(next)", "the program may have changed what `counter` holds"),
        (
            "try {(!derive-from A [] |{'used-premises := counter, 'atp := 'none}|) | (!true-intro)}",
            "the program may have changed what `counter` holds",
        ),
        ("retract a-and-b", "(and A B) is not in the assumption base"),
        ("clear-assumption-base", "is not in the assumption base"),
        ("assert C", "C holds now"),
    ] {
        let ran = folder.run(&format!("load \"base\" {change} load \"upper\""), "(ab)");
        assert_says(&ran.stderr, reason);
    }
    folder.write("base.ath", BASE.replace("(A & B)", "(A & C)"));
    let ran = folder.run("load \"upper\"", "");
    assert_says(&ran.stderr, "upper.glx cannot be used: base.ath has changed");
    assert_eq!(ran.status, 1);
}

#[test]
fn a_theorem_keeps_what_it_rests_on() {
    let text =
        "declare A, B: Boolean primitive-method (grant p) := p define a := (!force A) define b := (!grant B)";
    let folder = Folder::with(&[("trusting.ath", text)]);
    assert_eq!(folder.glaux("build --lib --deny-unproved trusting.ath").status, 1);
    assert!(!folder.path("trusting.glx").exists());
    folder.succeeds("build --lib trusting.ath");
    let ran = folder.replays("load \"trusting\"", "(!both a b)");
    assert_says(&ran.stderr, "2 on force, 2 on a primitive method");
    assert_eq!(folder.glaux("run --deny-unproved main.ath").status, 1);
    assert_says(&folder.succeeds("inspect trusting.glx").stdout, "a := A  # rests on: force");
}

#[test]
fn inspect_lists_definitions_axioms_and_theorems() {
    let listing = Folder::with_base().succeeds("inspect base.glx").stdout;
    for line in [
        "Target: x86_64",
        "add-two : [Number] -> Number",
        "a-and-b := (and A B)",
        "Theorems (2):\n  b-and-a := (and B A)",
    ] {
        assert_says(&listing, line);
    }
}

/// Changes a library, and gives it the right checksum again.
fn resealed(mut bytes: Vec<u8>, change: impl FnOnce(&mut [u8])) -> Vec<u8> {
    bytes.truncate(bytes.len() - 4);
    change(&mut bytes);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[test]
fn another_version_build_or_target_opens_by_its_sources() {
    let folder = Folder::with(&[("base.ath", BASE), ("upper.ath", "load \"base\"")]);
    folder.succeeds("build --lib upper.ath");
    ["base.ath", "upper.ath"].into_iter().for_each(|name| folder.remove(name));
    let original = folder.read("upper.glx");
    let after = |key: &str| {
        original.windows(key.len()).position(|window| window == key.as_bytes()).unwrap() + key.len()
    };
    for (offset, reason) in [
        (8, "version 122 of the format"),
        (after("\"build\":\""), "another build of Glaux"),
        (after("\"target\":\""), "its code is for z86_64"),
        (after("\"cpu_features\":[\""), "the CPU feature zse2"),
    ] {
        folder.write("upper.glx", resealed(original.clone(), |bytes| bytes[offset] = b'z'));
        let ran = folder.run("load \"upper\"", USE_BASE);
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        assert_says(&ran.stderr, reason);
        assert_says(&ran.stdout, "proving base");
        assert_says(&folder.succeeds("inspect upper.glx").stdout, reason);
    }
}

/// The frame and the first two sections of version 1, which every release has to read.
#[test]
fn the_first_format_stays_readable() {
    let manifest = r#"{"release":"0.1.0","build":"0","target":"x86_64-unknown-linux-gnu","cpu_features":["sse2"],
        "options":[],"sources":[{"name":"old.ath","text":"load \"inner\" (!claim A)","loads":{"inner":1}},
        {"name":"inner.ath","text":"declare A: Boolean assert A","loads":{}}]}"#;
    let listing = r#"{"definitions":[],"axioms":[],"theorems":[{"name":null,"sentence":"A","rests_on":[]}]}"#;
    let sections = [manifest, listing, "private"]
        .map(|text| [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat())
        .concat();
    let bytes = [&b"GLAUXLIB\x01\0\0\0"[..], &(sections.len() as u64 + 24).to_le_bytes(), &sections, &[0; 4]]
        .concat();
    let folder = Folder::new();
    folder.write("old.glx", resealed(bytes, |_| ()));
    assert_says(&folder.run("load \"old\"", "").stdout, "Theorem: A");
    assert_says(&folder.succeeds("inspect old.glx").stdout, "Theorems (1):\n  A");
}

#[test]
fn damage_is_refused() {
    let folder = Folder::with_base();
    let (whole, mut random) = (folder.read("base.glx"), fastrand::Rng::with_seed(6));
    folder.write("base.glx", &whole[..whole.len() / 2]);
    let ran = folder.run("load \"base\"", "");
    assert_says(&ran.stderr, "loading the source, because base.glx is truncated");
    folder.remove("base.ath");
    for round in 0..12 {
        let (mut bytes, at) =
            (whole.clone(), if round < 6 { round * 4 } else { random.usize(..whole.len()) });
        if round % 2 == 0 {
            bytes.truncate(at)
        } else {
            bytes[at] ^= 0x10
        }
        folder.write("base.glx", bytes);
        let (ran, inspected) = (folder.glaux("run main.ath"), folder.glaux("inspect base.glx"));
        assert_eq!((ran.status, inspected.status, &*ran.stdout), (3, 2, ""));
        assert_says(&ran.stderr, "base.glx is ");
    }
}

#[test]
fn builds_are_reproducible_and_atomic() {
    let (folder, other) = (Folder::with_base(), Folder::with(&[("deep/base.ath", BASE)]));
    other
        .execute(GLAUX, &["build", "--lib", other.path("deep/base.ath").to_str().unwrap(), "-o", "copy.glx"]);
    let whole = folder.read("base.glx");
    assert!(whole == other.read("copy.glx"));

    folder.write("base.ath", format!("{BASE} (!claim C)"));
    assert_eq!(folder.glaux("build --lib base.ath").status, 1);
    // A limit on the size of files does what a full disk does, and without the trap, what a kill does.
    folder.write("base.ath", format!("{BASE} (!true-intro)"));
    let full =
        folder.execute("sh", &["-c", "trap '' XFSZ; ulimit -f 2; exec \"$0\" build --lib base.ath", GLAUX]);
    assert_eq!(full.status, 2);
    assert_says(&full.stderr, "cannot write base.glx");
    assert_eq!(std::fs::read_dir(&folder.0).unwrap().count(), 2);
    assert_ne!(
        folder
            .execute("sh", &["-c", "ulimit -c 0; ulimit -f 2; \"$0\" build --lib base.ath; exit $?", GLAUX])
            .status,
        0
    );
    assert!(whole == folder.read("base.glx"));
    assert_eq!(folder.glaux("build --lib base.ath -o base.ath").status, 2);
}

const DEVELOPMENT: [(&str, &str); 3] =
    [("a.ath", "load \"base\" (!left-and b-and-a)"), ("base.ath", BASE), ("c.ath", "(!true-intro)")];

#[test]
fn a_folder_builds_in_order_and_only_what_changed() {
    let folder = Folder::new();
    DEVELOPMENT.iter().for_each(|(name, text)| folder.write(&format!("src/{name}"), text));
    let built = |arguments| {
        let ran = folder.glaux(arguments);
        let lines = ran.stderr.lines().filter(|line| line.contains(".glx") && !line.starts_with([' ', '[']));
        (ran.status, lines.collect::<Vec<_>>().join(", "))
    };
    let command = "build --lib src -o out -j 1";
    assert_eq!(built(command), (0, "Built out/base.glx, Built out/a.glx, Built out/c.glx".into()));
    assert_eq!(built(command), (0, String::new()));
    folder.succeeds("build --lib src -o wide -j 3");
    folder.succeeds("build --lib --recheck src/a.ath -o alone.glx");
    assert!(
        folder.read("out/a.glx") == folder.read("wide/a.glx")
            && folder.read("out/a.glx") == folder.read("alone.glx")
    );
    folder.write("src/base.ath", format!("{BASE} (!true-intro)"));
    assert_eq!(built(command), (0, "Built out/base.glx, Built out/a.glx".into()));
    folder.write("src/base.ath", format!("{BASE} (!claim C)"));
    assert_eq!(built(command), (1, "Failed out/base.glx, Skipped out/a.glx".into()));
    folder.write("src/base.ath", "load \"a\"");
    assert_eq!(built(command).0, 3);
}

#[test]
fn make_rebuilds_what_the_dependency_files_name() {
    let folder = Folder::with(&DEVELOPMENT);
    folder.succeeds("build --lib a.ath -o a#1.glx --dep-file rule");
    assert_eq!(folder.read("rule"), b"a\\#1.glx: a.ath base.ath\nbase.ath:\n");
    if Command::new("make").arg("--version").output().is_err() {
        return eprintln!("make is not installed");
    }
    folder.write("Makefile", include_str!("../../examples/make/Makefile"));
    let make = |extra: &[&str]| {
        let ran = folder.execute("make", &[&["-j2", &format!("GLAUX={GLAUX}")], extra].concat());
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        ["a", "base", "c"].map(|name| ran.stdout.contains(&format!("-o {name}.glx")))
    };
    assert_eq!(
        [make(&[]), make(&[]), make(&["--what-if=base.ath"])],
        [[true; 3], [false; 3], [true, true, false]]
    );
}

#[test]
fn an_executable_has_its_libraries_and_takes_arguments() {
    let folder = Folder::with_base();
    let text = "load \"base\" (print (add-two 1) (program-arguments))
        match (program-arguments) {[] => (!claim C) | _ => (!claim b-and-a)}";
    folder.write("whole.ath", text);
    folder.write("stepped.ath", format!("{text} (evaluate \"1\")"));
    let expected = ["whole", "stepped"].map(|name| {
        folder.succeeds(&format!("build {name}.ath -o {name}"));
        (name, folder.succeeds(&format!("run {name}.ath -- one two")).stdout)
    });
    ["base.ath", "base.glx", "whole.ath", "stepped.ath"].into_iter().for_each(|name| folder.remove(name));
    for (name, stdout) in expected {
        let ran = folder.execute(folder.path(name), &["one", "two"]);
        assert_eq!((ran.status, &ran.stdout), (0, &stdout));
        assert_says(&stdout, "Loading compiled library");
        assert_eq!(folder.execute(folder.path(name), &[]).status, 1);
    }
}
