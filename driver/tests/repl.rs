//! The REPL, through a pseudo-terminal and through a pipe.

mod common;

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

use crate::common::{Folder, PATIENCE, Ran, Running};

/// The editor turns bracketed paste on when it starts to read an input.
const READING: &str = "\x1b[?2004h";

fn glaux(folder: &Folder) -> Command {
    let mut command = common::glaux(folder, &[]);
    command.env("GLAUX_HISTORY", folder.path("history")).env("TERM", "xterm");
    command
}

struct Terminal {
    child: Running,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: String,
}

impl Terminal {
    /// Runs a command with a new pseudo-terminal as its controlling one, as a shell would.
    #[allow(unsafe_code)]
    fn open(mut command: Command) -> Terminal {
        // SAFETY: the descriptors are new, and between fork and exec there are only system calls.
        let (keyboard, device) = unsafe {
            let flags = libc::O_RDWR | libc::O_NOCTTY | libc::O_CLOEXEC;
            let master = libc::posix_openpt(flags);
            assert!(master >= 0 && libc::unlockpt(master) == 0);
            let device = libc::ioctl(master, libc::TIOCGPTPEER, flags);
            assert!(device >= 0);
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY, 0);
                Ok(())
            });
            (File::from_raw_fd(master), OwnedFd::from_raw_fd(device))
        };
        let copy = || device.try_clone().unwrap();
        let child = Running::start(command.stdin(copy()).stdout(copy()).stderr(copy()));
        let (mut output, (sender, screen)) = (keyboard.try_clone().unwrap(), channel());
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = output.read(&mut bytes) {
                _ = sender.send(bytes[..count].to_vec());
            }
        });
        let mut terminal = Terminal { child, keyboard, screen, unread: String::new() };
        terminal.until(READING);
        terminal
    }

    /// What appears before some text.
    fn until(&mut self, wanted: &str) -> String {
        while !self.unread.contains(wanted) {
            let bytes = self.screen.recv_timeout(PATIENCE);
            let bytes = bytes.unwrap_or_else(|_| panic!("no {wanted:?} after {:?}", self.unread));
            self.unread += &String::from_utf8_lossy(&bytes);
        }
        let (before, after) = self.unread.split_once(wanted).unwrap();
        let before = before.to_owned();
        self.unread = after.to_owned();
        before
    }

    fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Types an input, and requires some text between the end of its editing and the next prompt.
    #[track_caller]
    fn ask(&mut self, keys: &str, wanted: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.until("\x1b[?2004l");
        let answer = self.until(READING);
        assert!(answer.contains(wanted), "{keys:?} gave {answer:?}");
        answer
    }

    fn leave(mut self) {
        self.press("\x04");
        assert_eq!(self.child.wait().unwrap().code(), Some(0));
    }
}

/// The status, the standard output and the standard error.
fn piped(folder: &Folder, arguments: &[&str], input: &str) -> (i32, String, String) {
    folder.write("input", input);
    let ran = Ran::of(glaux(folder).args(arguments).stdin(File::open(folder.path("input")).unwrap()));
    (ran.status, ran.stdout, ran.stderr)
}

#[test]
fn an_input_goes_on_until_it_is_complete() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(glaux(&folder));
    terminal.ask("declare A, B: Boolean", "B declared");
    terminal.ask("assume h := (A & B)\r  # )\r  (!left-and\r h)", "Theorem: (if (and A B)");
    terminal.ask("(plus 1 2);;", "Term: 3");
    terminal.ask("(plus 1\r;;", "<input 4>:2:1");
    terminal.press("(plus 1\r\x03");
    terminal.until(READING);
    terminal.ask("plus 20 22)\x01(", "Term: 42");
    terminal.leave();
}

#[test]
fn tab_completes_names_commands_and_files() {
    let folder = Folder::new();
    folder.write("shapes.ath", "module Shapes { define corners := 4  private define corn := 1 }");
    let mut terminal = Terminal::open(glaux(&folder));
    terminal.ask(":lo\tsha\t", "Module Shapes defined");
    terminal.ask("(lengt\t [Shap\tco\t])", "Term: 1");
    terminal.leave();
}

#[test]
fn history_outlasts_a_failure_and_a_session() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(glaux(&folder));
    terminal.ask("(times 6\r 7)", "Term: 42");
    terminal.ask("(head [])", "E0501");
    terminal.ask("\x1b[A", "E0501");
    terminal.leave();
    let mut terminal = Terminal::open(glaux(&folder));
    terminal.ask("\x1b[A\x1b[A", "Term: 42");
    terminal.leave();
}

#[test]
fn an_interrupt_stops_any_loop_and_undoes_its_input() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(glaux(&folder));
    terminal.ask("declare A, B: Boolean  assert A  define count := (cell 7)", "count defined");
    terminal
        .ask("define (spin n) := (spin n)  define (search p) := try { (!search p) | (!search p) }", "search");
    let loops = ["(spin 0)", "while true (set! count (plus (ref count) 1))", "assume B (!search B)"];
    for endless in loops {
        terminal.press(&format!(
            "assert B  domain D  set! count 0  (print (join \"sta\" \"rted\"))  {endless}\r"
        ));
        terminal.until("started");
        terminal.press("\x03");
        terminal.until(READING);
        terminal.ask("[(ref count) (holds? A) (holds? B)]", "[7 true false]");
        terminal.ask("declare d: D", "E0202");
    }
    terminal.leave();
}

#[test]
fn reloading_takes_a_file_as_it_is_now_unless_that_fails() {
    let folder = Folder::new();
    let write = |text: &str| folder.write("a b.ath", text);
    write("define x := (head [])");
    let mut command = glaux(&folder);
    command.args(["repl", "a b.ath"]);
    let mut terminal = Terminal::open(command);
    write("define x := 1");
    terminal.ask(":reload", "x defined");
    write("define x := 2  (head [])");
    terminal.ask(":r", "E0501");
    terminal.ask("x", "Term: 1");
    write("define x := 3");
    terminal.ask(":r", "x defined");
    terminal.ask("x", "Term: 3");
    terminal.ask(":reset", "");
    terminal.ask("x", "Term: ?x");
    terminal.leave();
}

#[test]
fn a_terminal_has_colour_unless_that_is_declined() {
    let folder = Folder::new();
    for (no_colour, has_colour) in [("", true), ("1", false)] {
        let mut command = glaux(&folder);
        command.env("NO_COLOR", no_colour);
        let mut terminal = Terminal::open(command);
        assert_eq!(terminal.ask("unheard-of", "E0201").contains("\x1b[31m"), has_colour);
        terminal.leave();
    }
}

#[test]
fn a_pipe_is_taken_phrase_by_phrase() {
    let folder = Folder::new();
    let input =
        "datatype N := zero\n  | (S N)\n(print (S zero)) (head []) (print \"b\")\n(f;;\n(print \"c\")\n(g";
    let (status, output, errors) = piped(&folder, &["repl", "-q"], input);
    assert_eq!((status, output.trim()), (1, "(S zero)\nbc"));
    for place in ["<stdin>:3:18", "<stdin>:4:3", "<stdin>:6:"] {
        assert!(errors.contains(place), "{errors}");
    }
    assert_eq!(piped(&folder, &[], "1\nquit\n(head [])\n"), (0, "\nTerm: 1\n".into(), "".into()));
}

#[test]
fn a_pipe_is_answered_before_it_ends() {
    let folder = Folder::new();
    let mut child = glaux(&folder).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"(plus 1 2)\n").unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert_eq!(lines.nth(1).unwrap().unwrap(), "Term: 3");
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_type_error_stops_an_input_before_it_runs() {
    let folder = Folder::new();
    let input =
        "module M { (print \"ran\") define x := (length 1) }\nM.x\nmodule M { define x := 2 }\n(print M.x)\n";
    let (status, output, errors) = piped(&folder, &["repl", "-q"], input);
    assert_eq!((status, output.trim()), (1, "2"));
    assert!(errors.contains("[E04") && errors.contains("<stdin>:2:1"), "{errors}");
}

#[test]
fn queries_answer_and_leave_no_trace() {
    let folder = Folder::new();
    let theory = "datatype N := zero | (S N)\ndeclare +: [N N] -> N\n# Adding nothing.\n\
        assert* right := (?n + zero = ?n)\nassert* laws := [(zero + ?n = ?n) (?m + S ?n = S (?m + ?n))]\n";
    let ask = |query: &str| {
        let (status, output, errors) = piped(&folder, &["repl", "-q"], &format!("{theory}{query}\n"));
        format!("{status} {output}{errors}")
    };
    assert_eq!(ask(":t lambda (x) [x]"), "0 lambda (x) [x] : ['a] -> (List 'a)\n");
    assert_eq!(ask(":type (seq (print 1) zero)"), "0 (seq (print 1) zero) : (Term N)\n");
    assert_eq!(
        ask(":doc right"),
        "0 right : Sentence\n  Adding nothing.\n  (right is defined at <stdin>:4:9)\n"
    );
    assert!(ask(":doc first").contains("(head is built in)"));
    assert_eq!(
        ask(":search (_ + ?x = ?x)"),
        "0 (laws at 1):\n  (forall ?n:N (= (+ zero ?n) ?n))\n1 sentence\n"
    );
    assert!(ask(":search zero").ends_with("2 sentences\n"));
    assert!(ask(":search pair-left").contains("(pair-left (pair"));
    assert!(ask(":search zero S").ends_with("0 sentences\n"));
    assert!(ask(":search (!reflex zero)\n:base").contains("\n3 sentences, besides the prelude"));
    for wrong in
        [":frob", ":type", ":type domain D", ":doc unheard-of", ":search [1]", ":base 1", ":load none"]
    {
        assert!(ask(wrong).starts_with("1 ") && ask(wrong).contains("Error"), "{wrong}");
    }
}

#[test]
fn the_older_dialect_has_a_prompt_too() {
    let folder = Folder::new();
    let input = "(declare A Boolean)\n(assume A\n (!claim A))\n:type A\n";
    let (status, output, errors) = piped(&folder, &["repl", "--dialect", "jam"], input);
    assert!(status == 0 && output.contains("Theorem") && output.contains("A : Sentence"), "{output}{errors}");
}
