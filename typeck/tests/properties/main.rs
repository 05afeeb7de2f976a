//! Seeded properties of inference that need no run-time system.

mod algorithm_w;
mod fragment;

use std::path::Path;

use glaux_frontend::diagnostic::Diagnostic;
use glaux_frontend::source::File;
use glaux_frontend::tree::GlobalId;
use glaux_frontend::{Builtin, Found, Loader, Resolver};
use glaux_typeck::{Checker, Context, Options};

const BUILTINS: [(&str, &str); 4] = [
    ("claim", "[Sentence] ->> Sentence"),
    ("both", "[Sentence Sentence] ->> Sentence"),
    ("add", "['a (List 'a)] -> (List 'a)"),
    ("head", "[(List 'a)] -> 'a"),
];

struct NoFiles;

impl Loader for NoFiles {
    fn load(&mut self, name: &str, _from: &Path) -> Result<Found, String> {
        Err(format!("there is no file `{name}`"))
    }

    fn add_path(&mut self, _folder: &str, _from: &Path) {}
}

/// The type of a program's last definition, and its type errors.
fn check(program: &str, strict: bool) -> (String, Vec<Diagnostic>) {
    let builtins = BUILTINS.map(|(name, _)| Builtin { name, arity: None });
    let mut resolver = Resolver::new(builtins.to_vec(), Box::new(NoFiles));
    let mut checker = Checker::new(BUILTINS.to_vec(), Options { strict });
    resolver.begin_file(File::new("test.ath", program), "test".into());
    let mut diagnostics = Vec::new();
    while let Some(item) = resolver.next_item() {
        checker.check(&item, &Context::of(&resolver), &mut diagnostics);
    }
    assert!(resolver.diagnostics.is_empty(), "{program}\n{:?}", resolver.diagnostics);
    diagnostics.retain(Diagnostic::is_error);
    (checker.type_of(GlobalId(resolver.globals.len() as u32 - 1), &Context::of(&resolver)), diagnostics)
}

fn definition(phrase: &fragment::Phrase, signature: &str) -> String {
    format!("declare A: Boolean\n{signature}\ndefine tested := {phrase}")
}

#[test]
fn strict_inference_is_algorithm_w_on_the_papers_fragment() {
    let (mut typable, mut untypable) = (0, 0);
    for seed in 0..6000 {
        let phrase = fragment::generate(seed);
        let program = definition(&phrase, "");
        let (inferred, errors) = check(&program, true);
        let Some(principal) = algorithm_w::principal_type(&phrase) else {
            assert!(!errors.is_empty(), "{program}\nis accepted at {inferred}");
            untypable += 1;
            continue;
        };
        assert!(errors.is_empty(), "{program}\n{errors:?}");
        assert_eq!(inferred, principal, "{program}");
        let (lenient, errors) = check(&program, false);
        assert!(errors.is_empty(), "{program}\n{errors:?}");
        assert_eq!(lenient, principal, "the default mode differs on\n{program}");
        typable += 1;
    }
    assert!(typable > 1000 && untypable > 1000, "{typable} typable and {untypable} untypable phrases");
}

#[test]
fn an_inferred_type_is_accepted_as_a_signature() {
    let (mut accepted, mut dynamic) = (0, 0);
    for (seed, strict) in (0..4000).flat_map(|seed| [(seed, false), (seed, true)]) {
        let phrase = fragment::generate(seed);
        let (inferred, errors) = check(&definition(&phrase, ""), strict);
        if errors.is_empty() {
            let program = definition(&phrase, &format!("#: tested : {inferred}"));
            let (declared, errors) = check(&program, strict);
            assert!(errors.is_empty(), "{program}\n{errors:?}");
            assert_eq!(declared, inferred, "{program}");
            accepted += 1;
            dynamic += usize::from(inferred.contains("Dyn"));
        }
    }
    assert!(accepted > 2000 && dynamic > 200, "{accepted} accepted, {dynamic} of them with Dyn");
}

#[test]
fn a_type_that_grows_exponentially_is_refused_once() {
    let doubling = |body: &str| {
        (1..60)
            .map(|n| format!("define (f{n} x) := {}\n", body.replace('F', &format!("f{}", n - 1))))
            .collect::<String>()
    };
    let programs = [
        format!("define (f0 x) := lambda (k) (k x x)\n{}", doubling("(F (F x))")),
        format!("define (f0 x) := [x x]\n{}", doubling("(F (F x))")),
        format!("define (d x) := [x x]\ndefine t := {}1{}", "(d ".repeat(60), ")".repeat(60)),
    ];
    for (program, strict) in programs.iter().flat_map(|program| [(program, false), (program, true)]) {
        let codes: Vec<_> = check(program, strict).1.iter().map(|error| error.code).collect();
        assert_eq!(codes, ["E0410"], "{program}");
    }
}

#[test]
fn a_long_literal_is_not_a_large_type() {
    let rows = "[1 \"one\" [`a]] ".repeat(30_000);
    let (ty, errors) = check(&format!("define rows := [{rows}]"), true);
    assert_eq!((ty.as_str(), errors.len()), ("(List (Tuple Number (List Char) (List Char)))", 0));
}
