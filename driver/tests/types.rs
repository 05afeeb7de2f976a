//! What the type checker claims, held against what programs do when they run.

mod common;

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::Value;

const SEEDS: u64 = 20;
const PROCEDURES: usize = 12;
const PHRASES: usize = 150;

/// One definition to a line. Each has a Hindley-Milner type.
const PREAMBLE: &str = "datatype N := zero | (S N)
domain Person
declare ann: Person
declare age: [Person] -> N
define (same x) := x
define (twice f x) := (f (f x))
define (choose c x y) := check {c => x | else => y}
define (each f items) := match items {[] => [] | (list-of x rest) => (add (f x) (each f rest))}
define (left pair) := match pair {[x _] => x}
define (run-on m x) := (!m x)
";

/// How the failures that strict types exclude are worded.
const EXCLUDED: [&str; 13] = [
    "expected a list",
    "expected a cell",
    "expected a character",
    "expected a number",
    "expected a sentence",
    "expected a term",
    "cannot be applied",
    "only a method can",
    "is a method",
    "which is not a term",
    "but is given",
    "wrong number",
    "has sort",
];

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    Char,
    Sentence,
    Natural,
    Person,
    Numbers,
    Chars,
    Counter,
    Step,
    Rule,
}

use Type::*;

use crate::common::{Folder, GLAUX};

const TYPES: [Type; 10] = [Number, Char, Sentence, Natural, Person, Numbers, Chars, Counter, Step, Rule];

/// Writes phrases of a wanted type, and now and then of another.
struct Generator {
    rng: Rng,
    scope: Vec<(String, Type)>,
    /// The name, parameters and result of each procedure defined so far.
    procedures: Vec<(String, Vec<Type>, Type)>,
    /// Whether the phrases may have parts that are not evaluated.
    branches: bool,
}

impl Generator {
    fn any_type(&mut self) -> Type {
        TYPES[self.rng.usize(..TYPES.len())]
    }

    fn within(&mut self, ty: Type, body: impl FnOnce(&mut Self) -> String) -> (String, String) {
        let name = format!("x{}", self.scope.len());
        self.scope.push((name.clone(), ty));
        let body = body(self);
        self.scope.pop();
        (name, body)
    }

    fn phrase(&mut self, wanted: Type, depth: u32) -> String {
        let ty = if self.rng.u8(..25) == 0 { self.any_type() } else { wanted };
        let local = self.rng.choice(self.scope.iter().filter(|(_, known)| *known == ty).collect::<Vec<_>>());
        match (local, depth.checked_sub(1)) {
            (Some((name, _)), below) if below.is_none() || self.rng.bool() => name.clone(),
            (_, Some(below)) if self.rng.bool() => self.generic(ty, below),
            (_, Some(below)) => self.specific(ty, below),
            (_, None) => {
                ["1", "`c", "true", "zero", "ann", "[1 2]", "\"ab\"", "(cell 1)", "(same same)", "reflex"]
                    [ty as usize]
                    .to_owned()
            }
        }
    }

    fn generic(&mut self, ty: Type, depth: u32) -> String {
        let (this, other) = (self.phrase(ty, depth), self.any_type());
        let procedure =
            self.rng.choice(self.procedures.iter().filter(|(.., result)| *result == ty).collect::<Vec<_>>());
        match (procedure.cloned(), self.rng.u8(..12)) {
            (Some((name, parameters, _)), 0..4) => {
                let arguments: Vec<String> = parameters.iter().map(|&ty| self.phrase(ty, depth)).collect();
                format!("({name} {})", arguments.join(" "))
            }
            (_, 4) => format!("(choose {} {this} {})", self.rng.bool(), self.phrase(ty, depth)),
            (_, 5) => format!("(left [{this} {}])", self.phrase(other, depth)),
            (_, 6) => format!("(head (add {this} [{}]))", self.phrase(ty, depth)),
            (_, 7) => format!("let {{c := (cell {this}); _ := (set! c {})}} (ref c)", self.phrase(ty, depth)),
            (_, 8 | 9) if self.branches => {
                format!(
                    "check {{{} => {this} | else => {}}}",
                    self.phrase(Sentence, depth),
                    self.phrase(ty, depth)
                )
            }
            (_, 10) if self.branches => {
                let subject = self.phrase(Numbers, depth);
                let (name, body) = self.within(Number, |this| this.phrase(ty, depth));
                format!("match {subject} {{[{name}] => {body} | _ => {this}}}")
            }
            _ => {
                let value = self.phrase(other, depth);
                let (name, body) = self.within(other, |this| this.phrase(ty, depth));
                if self.rng.bool() {
                    format!("let {{{name} := {value}}} (same {body})")
                } else {
                    format!("(lambda ({name}) (same {body}) {value})")
                }
            }
        }
    }

    fn specific(&mut self, ty: Type, depth: u32) -> String {
        let forms: &[(&str, &[Type])] = match ty {
            Number => &[
                ("(plus _ _)", &[Number, Number]),
                ("(length _)", &[Chars]),
                ("(head _)", &[Numbers]),
                ("(char-ord _)", &[Char]),
                ("(ref _)", &[Counter]),
                ("(twice _ _)", &[Step, Number]),
            ],
            Char => &[("(head _)", &[Chars])],
            Sentence => &[
                ("(less? _ _)", &[Number, Number]),
                ("(and _ _)", &[Sentence, Sentence]),
                ("(= _ _)", &[Natural, Natural]),
                ("(same (!run-on _ _))", &[Rule, Natural]),
                ("(same assume _ (!true-intro))", &[Sentence]),
            ],
            Natural => &[("(S _)", &[Natural]), ("(age _)", &[Person])],
            Person => &[("(same _)", &[Person])],
            Numbers => {
                &[("(add _ _)", &[Number, Numbers]), ("(each _ _)", &[Step, Numbers]), ("[_]", &[Number])]
            }
            Chars => &[("(join _ _)", &[Chars, Chars]), ("(rev _)", &[Chars])],
            Counter => &[("(cell _)", &[Number])],
            Step => &[("(same lambda (n) (plus n 1))", &[]), ("(same char-ord)", &[]), ("(same minus)", &[])],
            Rule => &[("(same method (t) (!reflex (S t)))", &[])],
        };
        let (template, holes) = forms[self.rng.usize(..forms.len())];
        let fillers = holes.iter().map(|&ty| self.phrase(ty, depth)).chain([String::new()]);
        template.split('_').zip(fillers).map(|(text, filler)| format!("{text}{filler}")).collect()
    }

    /// Some procedures, and then phrases that call them and in which everything is evaluated.
    fn program(seed: u64) -> String {
        let mut this = Generator {
            rng: Rng::with_seed(seed),
            scope: Vec::new(),
            procedures: Vec::new(),
            branches: true,
        };
        let mut program = PREAMBLE.to_owned();
        for index in 0..PROCEDURES {
            this.scope =
                (0..this.rng.usize(1..=3)).map(|index| (format!("x{index}"), this.any_type())).collect();
            let result = this.any_type();
            let body = this.phrase(result, 2);
            let (names, types): (Vec<_>, Vec<_>) = this.scope.drain(..).unzip();
            program += &format!("define (f{index} {}) := (same {body})\n", names.join(" "));
            this.procedures.push((format!("f{index}"), types, result));
        }
        this.branches = false;
        for _ in 0..PHRASES {
            let ty = this.any_type();
            program += &format!("(same {})\n", this.phrase(ty, 3));
        }
        program
    }
}

/// The errors of a command, each by the line of the top-level phrase that it is in or was reached from.
fn errors(program: &str, arguments: &[&str]) -> BTreeMap<usize, String> {
    let arguments = [arguments, &["--message-format", "json", "program.ath"]].concat();
    let stderr = Folder::with(&[("program.ath", program)]).execute(GLAUX, &arguments).stderr;
    let reports = stderr.lines().map(|line| serde_json::from_str::<Value>(line).expect(line));
    let by_line = |report: Value| {
        assert!(report["code"].as_str().unwrap() >= "E0400", "{report}");
        let places = report["related"].as_array().unwrap().iter().chain([&report]);
        let line = places.map(|place| place["place"]["line"].as_u64().unwrap()).max().unwrap();
        (line as usize - 1, report["message"].as_str().unwrap().to_owned())
    };
    reports.filter(|report| report["kind"] == "error").map(by_line).collect()
}

const RUN: [&str; 4] = ["run", "--quiet", "--keep-going", "--defer-type-errors"];

fn is_excluded(failure: &str) -> bool {
    EXCLUDED.iter().any(|wording| failure.contains(wording)) && !failure.ends_with("[]")
}

#[test]
fn a_strict_program_meets_no_excluded_failure() {
    let (mut accepted, mut caught) = (0, 0);
    for seed in 0..SEEDS {
        let program = Generator::program(seed);
        let refused = errors(&program, &["check", "--strict"]);
        let failures = errors(&program, &RUN);
        let mut unsound = BTreeSet::new();
        for (index, line) in program.lines().enumerate().skip(PREAMBLE.lines().count()) {
            let fails = failures.get(&index).is_some_and(|failure| is_excluded(failure));
            if refused.contains_key(&index) || unsound.iter().any(|name| line.contains(name)) {
                unsound
                    .extend(line.strip_prefix("define ").and_then(|rest| rest.split_inclusive(' ').next()));
                caught += usize::from(fails);
            } else {
                assert!(!fails, "seed {seed}: {line}\n{}\n{program}", failures[&index]);
                accepted += 1;
            }
        }
    }
    assert!(accepted > 500 && caught > 200, "{accepted} phrases accepted, {caught} caught");
}

#[test]
fn a_use_that_the_default_mode_refuses_fails() {
    let mut confirmed = 0;
    for seed in 0..SEEDS {
        let program = Generator::program(seed);
        let failures = errors(&program, &RUN);
        let lines: Vec<&str> = program.lines().collect();
        for (index, error) in errors(&program, &["check"]).split_off(&(lines.len() - PHRASES)) {
            assert!(failures.contains_key(&index), "seed {seed}: {}\n{error}\n{program}", lines[index]);
            confirmed += 1;
        }
    }
    assert!(confirmed > 200, "{confirmed} refusals");
}
