//! Runs every `NAME.ath` under `tests/` and `examples/` that has a `NAME.out` beside it, and compares the two.
//!
//! The `.out` file has the standard output, then the standard error, then the exit status if it is not 0. A first
//! line such as `# command: check --types` chooses the command, which is otherwise `run`. A program that is run must
//! behave the same at every level of optimization and with a collection at every opportunity; one whose second line
//! is `# large` is spared that. With `BLESS=1`, the `.out` files are written instead, for new programs too.

mod common;

use std::path::{Path, PathBuf};

use crate::common::{Ran, glaux, root};

/// A folder named `loaded` holds files that other programs load.
fn programs(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in std::fs::read_dir(folder).into_iter().flatten() {
        let path = entry.unwrap().path();
        if path.is_dir() && !path.ends_with("loaded") {
            programs(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "ath") {
            found.push(path);
        }
    }
}

fn behaviour(program: &Path, arguments: &[&str], stress: bool) -> String {
    let mut command = glaux(program.parent().unwrap(), arguments);
    let ran =
        Ran::of(command.arg(program.file_name().unwrap()).envs(stress.then_some(("GLAUX_GC_STRESS", "1"))));
    if ran.status == 0 { ran.printed() } else { format!("{}[exit status: {}]\n", ran.printed(), ran.status) }
}

/// What is wrong with a program's behaviour, if anything.
fn fault(program: &Path) -> Option<String> {
    let text = String::from_utf8_lossy(&std::fs::read(program).unwrap()).into_owned();
    let command = text.lines().next().and_then(|line| line.strip_prefix("# command: ")).unwrap_or("run");
    let arguments: Vec<&str> = command.split_whitespace().collect();
    let (got, expectation) = (behaviour(program, &arguments, false), program.with_extension("out"));
    if std::env::var_os("BLESS").is_some() {
        std::fs::write(&expectation, &got).unwrap();
    }
    let expected = std::fs::read_to_string(expectation).unwrap_or_else(|_| "(there is no .out file)".into());
    let mut runs = vec![("as it is", got)];
    if arguments[0] == "run"
        && !arguments.contains(&"--emit")
        && !text.lines().take(2).any(|line| line == "# large")
    {
        runs.push((
            "optimized",
            behaviour(program, &[&arguments[..], &["--optimize", "all"]].concat(), true),
        ));
        runs.push((
            "unoptimized",
            behaviour(program, &[&arguments[..], &["--optimize", "none"]].concat(), false),
        ));
    }
    let (how, got) = runs.into_iter().find(|(_, got)| *got != expected)?;
    let line = got.lines().zip(expected.lines()).take_while(|(a, b)| a == b).count();
    let from_there = |text: &str| text.lines().skip(line).take(8).collect::<Vec<_>>().join("\n");
    Some(format!(
        "{}, run {how}, differs at line {}:\n-- expected\n{}\n-- got\n{}",
        program.display(),
        line + 1,
        from_there(&expected),
        from_there(&got)
    ))
}

#[test]
fn programs_behave_as_recorded() {
    let mut all = Vec::new();
    programs(&root().join("tests"), &mut all);
    programs(&root().join("examples"), &mut all);
    let only = std::env::var("ONLY").unwrap_or_default();
    all.retain(|program| program.to_string_lossy().contains(&only));
    assert!(!all.is_empty());
    let faults: Vec<String> = std::thread::scope(|scope| {
        let halves = all.chunks(all.len().div_ceil(2));
        let threads: Vec<_> = halves
            .map(|half| scope.spawn(|| half.iter().filter_map(|program| fault(program)).collect::<Vec<_>>()))
            .collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "{} of {} programs:\n\n{}", faults.len(), all.len(), faults.join("\n\n"));
}
