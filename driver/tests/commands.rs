//! The command line's conveniences, and its page of the manual.

mod common;

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::mpsc::channel;

use crate::common::{Folder, PATIENCE, Ran, Running, assert_says, glaux};

fn answer(arguments: &[&str]) -> String {
    Ran::of(&mut glaux(".", arguments)).printed()
}

#[test]
fn a_file_alone_is_run() {
    let folder = Folder::with(&["a.ath", "plain", "check"].map(|name| (name, "(print \"ran\")")));
    for arguments in ["a.ath -q", "-q a.ath", "plain -q"] {
        assert_eq!(folder.glaux(arguments).stdout, "ran");
    }
    assert_eq!(folder.glaux("check a.ath").stdout, "");
    assert_says(&folder.glaux("missing.ath").stderr, "cannot read missing.ath");
    assert_says(&folder.glaux("biuld").stderr, "'build'");
    for arguments in ["--watch missing.ath", "repl missing.ath"] {
        assert_eq!(folder.glaux(arguments).status, 2);
    }
}

#[test]
fn a_pipe_has_colour_only_if_that_is_forced() {
    let folder = Folder::with(&[("a.ath", "unheard-of")]);
    let has_colour = |variables: &[&str]| {
        let variables = variables.iter().map(|name| (name, "1"));
        Ran::of(glaux(&folder, &["a.ath"]).envs(variables)).printed().contains('\x1b')
    };
    assert!(
        !has_colour(&[]) && has_colour(&["CLICOLOR_FORCE"]) && !has_colour(&["CLICOLOR_FORCE", "NO_COLOR"])
    );
}

#[test]
fn bash_completes_an_option() {
    let script = answer(&["completions", "bash"])
        + "COMP_WORDS=(glaux run --wa); COMP_CWORD=2; _glaux glaux --wa run; echo $COMPREPLY";
    let folder = Folder::with(&[("script", &script)]);
    assert_eq!(folder.execute("bash", &["script"]).printed(), "--watch\n");
}

#[test]
fn the_manual_has_every_command_and_option() {
    let (page, help) = (include_str!("../../docs/commands.md"), answer(&["--help"]));
    let commands = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = commands.filter(|command| *command != "help").collect();
    assert!(commands.contains(&"run"));
    for command in commands {
        assert!(page.contains(&format!("`glaux {command}")), "docs/commands.md lacks {command}");
        let help = answer(&[command, "--help"]);
        for option in help.split_whitespace().filter(|word| word.starts_with("--")) {
            let option = option.trim_end_matches(|c: char| !c.is_alphanumeric());
            assert!(page.contains(option), "docs/commands.md lacks {command} {option}");
        }
    }
}

#[test]
fn watching_follows_every_loaded_file() {
    let folder = Folder::new();
    let save = |name: &str, text: &str| {
        folder.write("new", text);
        fs::rename(folder.path("new"), folder.path(name)).unwrap();
    };
    save("main.ath", "load \"middle\"");
    save("middle.ath", "load \"inner\"");
    let mut command = glaux(&folder, &["run", "--watch", "-q", "-k", "main.ath"]);
    let (mut child, (sender, lines)) = (Running::start(command.stderr(Stdio::piped())), channel());
    let errors = BufReader::new(child.stderr.take().unwrap());
    std::thread::spawn(move || errors.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let expect = |wanted: &str| {
        let mut lines = std::iter::from_fn(|| lines.recv_timeout(PATIENCE).ok());
        assert!(lines.any(|line| line.contains(wanted)), "no {wanted:?}");
    };
    expect("[Failed. Watching 2 files");
    save("inner.ath", "(!true-intro)");
    expect("inner.ath has changed");
    expect("[Passed. Watching 3 files");
    save("inner.ath", "(error \"looping\") while true ()");
    expect("looping");
    save("middle.ath", "");
    expect("[Passed. Watching 2 files");
    folder.remove("main.ath");
    expect("cannot read main.ath");
    save("main.ath", "");
    expect("[Passed. Watching 1 file");
}
