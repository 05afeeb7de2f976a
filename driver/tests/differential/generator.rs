//! Writes random programs that always end: a function calls only those before it, or itself with less fuel.

use fastrand::Rng;

const FUNCTIONS: usize = 8;
/// Around the limits of small integers, and of the processor's.
const EDGES: [&str; 7] = [
    "4611686018427387903",
    "4611686018427387904",
    "(- 4611686018427387904)",
    "9223372036854775807",
    "2147483648",
    "(- 1)",
    "0",
];

const OPENING: &str = "
declare A, B, C: Boolean
declare P: [Int] -> Boolean
assert all-p := (forall ?n . (P ?n))
assert A
define counter := cell 0
define (repeat n f sum) :=
  check { (equal? n 0) => sum | else => (repeat (minus n 1) f (mod (plus sum try { (f n) | 1 }) 1000003)) }
";

/// The names in scope.
#[derive(Clone, Default)]
struct Scope {
    numbers: Vec<String>,
    lists: Vec<String>,
    sentences: Vec<String>,
    /// The sentences that are in the assumption base.
    known: Vec<String>,
}

pub struct Generator {
    random: Rng,
    names: usize,
    procedures: usize,
    methods: usize,
}

fn with(scope: &Scope, change: impl FnOnce(&mut Scope)) -> Scope {
    let mut scope = scope.clone();
    change(&mut scope);
    scope
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Generator { random: Rng::with_seed(seed), names: 0, procedures: 0, methods: 0 }
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    fn pick<T: ToString>(&mut self, choices: &[T]) -> String {
        choices[self.random.usize(..choices.len())].to_string()
    }

    /// One of `leaves` kinds at depth 0, and otherwise one of `all`.
    fn kind(&mut self, depth: u32, leaves: u32, all: u32) -> u32 {
        self.random.u32(..if depth == 0 { leaves } else { all })
    }

    fn number(&mut self, scope: &Scope, depth: u32) -> String {
        let (d, x, y) = (depth.saturating_sub(1), self.name(), self.name());
        match self.kind(depth, 5, 22) {
            0..3 if !scope.numbers.is_empty() => self.pick(&scope.numbers),
            0..4 => self.random.u32(..12).to_string(),
            4 => self.pick(&EDGES),
            5..10 => {
                let operator = self.pick(&["plus", "minus", "times", "div", "mod", "plus", "minus"]);
                format!("({operator} {} {})", self.number(scope, d), self.number(scope, d))
            }
            10 | 11 => {
                let (test, this, that) = (self.test(scope, d), self.number(scope, d), self.number(scope, d));
                format!("check {{ {test} => {this} | else => {that} }}")
            }
            12 => {
                let inner = with(scope, |scope| scope.numbers.push(x.clone()));
                format!("let {{{x} := {}}} {}", self.number(scope, d), self.number(&inner, d))
            }
            13 => {
                let inner = with(scope, |scope| {
                    scope.numbers.push(x.clone());
                    scope.lists.push(y.clone());
                });
                let (list, empty, other) =
                    (self.list(scope, d), self.number(scope, d), self.number(&inner, d));
                let pattern = self.pick(&[
                    format!("(list-of {x} {y})"),
                    format!("(split {y} [{x}])"),
                    format!("({y} as [{x} _])"),
                    format!("((list-of {x} {y}) where (less? {x} 6))"),
                ]);
                format!("match {list} {{ {pattern} => {other} | _ => {empty} }}")
            }
            14 => format!("try {{ {} | {} }}", self.number(scope, d), self.number(scope, d)),
            15 if self.procedures > 0 => {
                let callee = self.random.usize(..self.procedures);
                format!(
                    "(f{callee} {} {} {})",
                    self.random.u32(..2),
                    self.number(scope, d),
                    self.list(scope, d)
                )
            }
            16 => {
                let inner = with(scope, |scope| scope.numbers.push(x.clone()));
                let (body, argument) = (self.number(&inner, d), self.number(scope, d));
                format!("let {{{y} := lambda ({x}) (mod {body} 1000)}} ({y} ({y} {argument}))")
            }
            17 => format!("(seq (set! counter (mod {} 1000)) (ref counter))", self.number(scope, d)),
            18 => {
                let inner = with(scope, |scope| scope.numbers.push(x.clone()));
                let (sentence, body) = (self.sentence(scope, d), self.number(&inner, d));
                format!(
                    "match {sentence} {{ (P {x}) => {body} | (and {y} {y}) => 1 \
                     | (|| (not _) (if _ _)) => 2 | _ => 3 }}"
                )
            }
            19 => format!("try {{ let {{_ := {}}} 1 | 0 }}", self.proof(scope, d)),
            20 => {
                let step = self.number(scope, d);
                format!(
                    "let {{{x} := cell 0; {y} := cell 0;
                           _ := while (less? (ref {x}) 3)
                                  (seq (set! {x} (plus (ref {x}) 1)) (set! {y} (plus (ref {y}) {step})))}}
                     (ref {y})"
                )
            }
            _ => format!("(length {})", self.list(scope, d)),
        }
    }

    fn list(&mut self, scope: &Scope, depth: u32) -> String {
        let (d, x) = (depth.saturating_sub(1), self.name());
        match self.kind(depth, 3, 8) {
            0 | 1 if !scope.lists.is_empty() => self.pick(&scope.lists),
            0 => "[]".to_owned(),
            1..4 => format!("[{} {}]", self.number(scope, d), self.number(scope, d)),
            4 => format!("(add {} {})", self.number(scope, d), self.list(scope, d)),
            5 => format!("(rev {})", self.list(scope, d)),
            6 => format!("(tail {})", self.list(scope, d)),
            _ => {
                let inner = with(scope, |scope| scope.numbers.push(x.clone()));
                format!("(map lambda ({x}) {} {})", self.number(&inner, d), self.list(scope, d))
            }
        }
    }

    fn test(&mut self, scope: &Scope, depth: u32) -> String {
        let d = depth.saturating_sub(1);
        match self.kind(depth, 4, 6) {
            0 | 1 => format!(
                "({} {} {})",
                self.pick(&["less?", "equal?"]),
                self.number(scope, d),
                self.number(scope, d)
            ),
            2 => format!("(holds? {})", self.sentence(scope, d)),
            3 => format!("(equal? {} {})", self.list(scope, d), self.list(scope, d)),
            _ => format!("({} {} {})", self.pick(&["&&", "||"]), self.test(scope, d), self.test(scope, d)),
        }
    }

    fn sentence(&mut self, scope: &Scope, depth: u32) -> String {
        let d = depth.saturating_sub(1);
        match self.kind(depth, 4, 8) {
            0 if !scope.known.is_empty() => self.pick(&scope.known),
            1 if !scope.sentences.is_empty() => self.pick(&scope.sentences),
            0..3 => self.pick(&["A", "B", "C"]),
            3 => format!("(P {})", self.number(scope, 0)),
            4 => format!("(not {})", self.sentence(scope, d)),
            _ => format!(
                "({} {} {})",
                self.pick(&["and", "or", "if"]),
                self.sentence(scope, d),
                self.sentence(scope, d)
            ),
        }
    }

    /// Usually a sentence that holds.
    fn premise(&mut self, scope: &Scope) -> String {
        match self.random.u32(..12) {
            0 => self.sentence(scope, 1),
            _ if scope.known.is_empty() => "A".to_owned(),
            _ => self.pick(&scope.known),
        }
    }

    fn proof(&mut self, scope: &Scope, depth: u32) -> String {
        let (d, x) = (depth.saturating_sub(1), self.name());
        let knowing = with(scope, |scope| scope.known.push(x.clone()));
        match self.kind(depth, 4, 19) {
            0 => format!("(!claim {})", self.premise(scope)),
            1 => format!("(!both {} {})", self.premise(scope), self.premise(scope)),
            2 => format!("(!left-either {} {})", self.premise(scope), self.sentence(scope, d)),
            3 => format!("(!uspec all-p {})", self.number(scope, d.min(1))),
            4 | 5 => format!("assume {x} := {} {}", self.sentence(scope, 1), self.proof(&knowing, d)),
            6 | 7 => format!("let {{{x} := {}}} {}", self.proof(scope, d), self.proof(&knowing, d)),
            8 => format!("(!both {} {})", self.proof(scope, d), self.proof(scope, d)),
            9 | 10 => format!("try {{ {} | {} }}", self.proof(scope, d), self.proof(scope, d)),
            11 => {
                let (test, this, that) = (self.test(scope, d), self.proof(scope, d), self.proof(scope, d));
                format!("check {{ {test} => {this} | else => {that} }}")
            }
            12 => {
                let p = self.premise(scope);
                format!("(!mp assume {x} := {p} {} {p})", self.proof(&knowing, d))
            }
            13 => {
                let p = self.premise(scope);
                format!("(!dn suppose-absurd (not {p}) (!absurd {p} (not {p})))")
            }
            14 => {
                let inner = with(scope, |scope| scope.sentences.push(format!("(P {x})")));
                format!("pick-any {x}:Int {}", self.proof(&inner, d))
            }
            // A conclusion that an expression has dropped, or whose hypothesis is discharged, must not hold.
            15 => format!("let {{{x} := (head [{}])}} (!claim {x})", self.proof(scope, d)),
            16 => format!(
                "match assume {} {} {{ (if _ {x}) => try {{ (!claim {x}) | (!true-intro) }} }}",
                self.sentence(scope, 1),
                self.proof(scope, d)
            ),
            17 if self.methods > 0 => {
                let callee = self.random.usize(..self.methods);
                format!("(!m{callee} {} {})", self.random.u32(..2), self.proof(scope, d))
            }
            _ => format!("let {{{x} := method () {}}} assume B (!{x})", self.proof(scope, d)),
        }
    }

    pub fn program(mut self) -> String {
        let mut text = OPENING.to_owned();
        let top = Scope::default();
        for index in 0..FUNCTIONS {
            let scope = Scope { numbers: vec!["n".into()], lists: vec!["l".into()], ..Scope::default() };
            let (last, next) = (self.number(&scope, 4), self.number(&scope, 2));
            let again = format!("(f{index} (minus fuel 1) (mod {next} 1000003) l)");
            let again = if self.random.bool() { again } else { format!("(plus 1 {again})") };
            text += &format!(
                "define (f{index} fuel n l) := check {{ (equal? fuel 0) => {last} | else => {again} }}\n"
            );
            self.procedures += 1;

            let scope = Scope { numbers: vec!["fuel".into()], known: vec!["p".into()], ..Scope::default() };
            let (last, next) = (self.proof(&scope, 3), self.proof(&scope, 1));
            text += &format!(
                "define (m{index} fuel p) := \
                 check {{ (equal? fuel 0) => {last} | else => (!m{index} (minus fuel 1) {next}) }}\n"
            );
            self.methods += 1;

            for _ in 0..3 {
                text += &format!("(f{index} 2 {} {})\n", self.number(&top, 1), self.list(&top, 1));
                text += &format!("(!m{index} 1 {})\n", self.proof(&top, 2));
            }
        }
        // Enough calls that functions move to machine code while others are still interpreted.
        text + "(repeat 1200 lambda (n) (f1 1 n [n 2]) 0)\n(!claim false)\n(ref counter)\n(length (get-ab))\n"
    }
}
