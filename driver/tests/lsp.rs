//! Speaks the protocol to `glaux lsp` over pipes, as an editor does.

mod common;

use std::collections::HashMap;
use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, Stdio};
use std::sync::mpsc::{self, Receiver};

use lsp_server::Message;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::{PATIENCE, Running, glaux};

struct Editor {
    folder: TempDir,
    server: Running,
    input: ChildStdin,
    output: Receiver<Value>,
    capabilities: Value,
    /// Numbers requests and versions.
    count: i32,
    /// The text of each open file.
    buffers: HashMap<String, String>,
}

/// The position of the `n`th byte of the last occurrence of `needle`.
fn position_in(text: &str, needle: &str, n: usize) -> Value {
    let before = &text[..text.rfind(needle).unwrap_or_else(|| panic!("no {needle}")) + n];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({"line": before.matches('\n').count(), "character": column})
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({"start": {"line": line, "character": start}, "end": {"line": line, "character": end}})
}

fn strings<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|entry| entry[key].as_str().unwrap()).collect()
}

impl Editor {
    fn start(options: &[&str]) -> Editor {
        let folder = TempDir::with_prefix("my proofs ").unwrap();
        let mut command = glaux(&folder, &["lsp"]);
        let mut server = Running::start(command.args(options).stdin(Stdio::piped()).stdout(Stdio::piped()));
        let (input, mut reader) =
            (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut reader) {
                _ = sender.send(json!(message));
            }
        });
        let mut editor = Editor {
            folder,
            server,
            input,
            output,
            capabilities: Value::Null,
            count: 0,
            buffers: HashMap::new(),
        };
        editor.capabilities =
            editor.request("initialize", json!({"capabilities": {}}))["result"]["capabilities"].take();
        editor.notify("initialized", json!({}));
        editor
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.path(name).display()).replace(' ', "%20")
    }

    fn send(&mut self, body: &[u8]) {
        self.input
            .write_all(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat())
            .unwrap();
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string().as_bytes());
    }

    fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.output.recv_timeout(PATIENCE).expect("the server answers"))
            .find(is_wanted)
            .unwrap()
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        let id = self.count;
        self.send(
            json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string().as_bytes(),
        );
        self.wait_for(|message| message["id"] == id)
    }

    /// The next diagnostics for a file.
    fn diagnostics(&mut self, name: &str) -> Value {
        let uri = self.uri(name);
        self.wait_for(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].take()
    }

    fn open(&mut self, name: &str, text: &str) -> Value {
        self.buffers.insert(name.into(), text.into());
        let document = json!({"uri": self.uri(name), "languageId": "athena", "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
        self.diagnostics(name)
    }

    fn change(&mut self, name: &str, changes: Value) -> Value {
        self.count += 1;
        let (uri, version) = (self.uri(name), self.count);
        let document = json!({"uri": uri, "version": version});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
        let is_current = |params: &Value| params["uri"] == uri && params["version"] == version;
        self.wait_for(|message| is_current(&message["params"]))["params"]["diagnostics"].take()
    }

    fn replace(&mut self, name: &str, text: &str) -> Value {
        self.buffers.insert(name.into(), text.into());
        self.change(name, json!([{"text": text}]))
    }

    fn save(&mut self, name: &str) {
        std::fs::write(self.path(name), &self.buffers[name]).unwrap();
        self.notify("textDocument/didSave", json!({"textDocument": {"uri": self.uri(name)}}));
    }

    fn ask(&mut self, what: &str, name: &str, position: Value) -> Value {
        let params = json!({"textDocument": {"uri": self.uri(name)}, "position": position});
        let mut response = self.request(&format!("textDocument/{what}"), params);
        assert_eq!(response["error"], Value::Null);
        response["result"].take()
    }

    /// Asks about the start of the last `needle` in `a.ath`.
    fn ask_at(&mut self, what: &str, needle: &str) -> Value {
        self.ask(what, "a.ath", position_in(&self.buffers["a.ath"], needle, 0))
    }

    fn hover(&mut self, needle: &str) -> String {
        self.ask_at("hover", needle)["contents"]["value"]
            .as_str()
            .unwrap()
            .replace("```athena\n", "")
            .replace("\n```", "")
    }

    /// The completions at the `$` in a text.
    fn complete(&mut self, text: &str) -> Value {
        self.open("a.ath", &text.replace('$', ""));
        self.ask("completion", "a.ath", position_in(text, "$", 0))
    }

    /// The next diagnostics for a file that are not empty.
    fn failures(&mut self, name: &str) -> Value {
        std::iter::repeat_with(|| self.diagnostics(name)).find(|found| *found != json!([])).unwrap()
    }

    fn finish(mut self) {
        assert_eq!(self.request("shutdown", Value::Null)["error"], Value::Null);
        self.notify("exit", Value::Null);
        assert_eq!(self.server.wait().unwrap().code(), Some(0));
    }
}

const NUMBERS: &str = "\
# The natural numbers.
datatype N := zero | (S N)
module M {
  # Addition.
  declare plus: [N N] -> N
  assert* right-zero := (?n plus zero = ?n)
  private define hidden := 1
  # Applies a procedure two times.
  define (twice f value) := (f (f value))
}
define (flip premise) := (!sym premise)
conclude one := (zero M.plus zero = zero) (!uspec M.right-zero zero)
define answer := (M.twice lambda (count) (plus count 1) (first [40]))
";

fn with_numbers() -> Editor {
    let mut editor = Editor::start(&[]);
    assert_eq!(editor.open("a.ath", NUMBERS), json!([]));
    editor
}

#[test]
fn a_broken_file_has_all_its_errors_and_edits_remove_them() {
    let mut editor = Editor::start(&[]);
    let found = editor
        .open("a.ath", "define (f a) := (plus a ]\ndefine b := (lenght [])\ndefine c := (head 1)\n(f 1)\n");
    assert_eq!(strings(&found, "code"), ["E0102", "E0201", "E0401"]);
    assert_eq!(found[1]["range"], range(1, 13, 19));
    assert_eq!(found[1]["message"], "`lenght` is not defined\ndid you mean `length`?");
    let edits = json!([
        {"range": range(0, 24, 25), "text": "1)"},
        {"range": range(1, 17, 19), "text": "th"},
        {"range": range(2, 18, 19), "text": "[1]"},
    ]);
    assert_eq!(editor.change("a.ath", edits), json!([]));
    editor.finish();
}

#[test]
fn positions_are_in_utf16_whatever_ends_the_lines() {
    let mut editor = Editor::start(&[]);
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("\u{feff}(print oops){end}# \u{e9}{end}[\"\u{1d538}\u{e9}\" nope head]{end}");
        let found = editor.open("a.ath", &text);
        assert_eq!([&found[0]["range"], &found[1]["range"]], [&range(0, 8, 12), &range(2, 7, 11)]);
        assert_eq!(
            editor.ask("hover", "a.ath", json!({"line": 2, "character": 12}))["range"],
            range(2, 12, 16)
        );
        let edits = json!([{"range": range(2, 7, 11), "text": "1"}, {"range": range(0, 8, 12), "text": "2"}]);
        assert_eq!(editor.change("a.ath", edits), json!([]));
    }
}

#[test]
fn a_load_sees_buffers_before_the_disk() {
    let mut editor = Editor::start(&[]);
    std::fs::write(editor.path("b.ath"), "\u{feff}load \"c\"\r\ndefine two := 2\r\n").unwrap();
    let found = editor.open("a.ath", "\nload \"b\"\n(plus one two)");
    assert_eq!((&found[0]["code"], &found[0]["range"]), (&json!("E0301"), &range(1, 5, 8)));
    assert_eq!(
        found[0]["relatedInformation"][0]["location"],
        json!({"uri": editor.uri("b.ath"), "range": range(0, 5, 8)})
    );

    editor.open("c.ath", "define one := 1");
    assert_eq!(editor.diagnostics("a.ath"), json!([]));
    assert_eq!(
        editor.ask_at("definition", "one"),
        json!({"uri": editor.uri("c.ath"), "range": range(0, 7, 10)})
    );
    assert_eq!(
        editor.ask_at("definition", "two"),
        json!({"uri": editor.uri("b.ath"), "range": range(1, 7, 10)})
    );
    assert_eq!(editor.ask_at("definition", "b\"")["uri"], editor.uri("b.ath"));

    editor.open("b.ath", "load \"c\"\ndefine two := []");
    assert_eq!(strings(&editor.diagnostics("a.ath"), "code"), ["E0401"]);
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("b.ath")}}));
    assert_eq!(editor.diagnostics("a.ath"), json!([]));

    std::fs::write(editor.path("b.ath"), "load \"c\"").unwrap();
    editor.notify(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": editor.uri("b.ath"), "type": 2}]}),
    );
    assert_eq!(strings(&editor.diagnostics("a.ath"), "code"), ["E0201"]);
}

#[test]
fn a_missing_file_or_an_open_module_hides_no_names() {
    let mut editor = Editor::start(&[]);
    let found = editor.open("a.ath", "load \"absent\"\ndefine size := (length from-absent)\n(plus size 1)");
    assert_eq!(strings(&found, "code"), ["E0301"]);
    assert_eq!(editor.ask_at("definition", "size")["range"], range(1, 7, 11));

    let found = editor.replace("a.ath", "module M {\n  define size := 1\n  define more := (plus size 1)\n");
    assert_eq!(strings(&found, "code"), ["E0102"]);
    assert_eq!(editor.ask_at("definition", "size")["range"], range(1, 9, 13));
    assert_eq!(
        strings(&editor.complete("module M {\n  define qq-a := 1\n  define b := qq$"), "label"),
        ["qq-a"]
    );
}

#[test]
fn hover_gives_types_and_documentation() {
    let mut editor = with_numbers();
    assert_eq!(
        editor.hover("M.twice"),
        "M.twice : [(['a] -> 'a) 'a] -> 'a\n\nApplies a procedure two times."
    );
    assert_eq!(editor.hover("M.plus"), "declare M.plus : [N N] -> N\n\nAddition.");
    assert_eq!(editor.hover("N] ->"), "datatype N := zero | (S N)\n\nThe natural numbers.");
    assert_eq!(editor.hover("M.right-zero"), "M.right-zero : Sentence\n  := (?n plus zero = ?n)");
    assert_eq!(editor.hover("one :="), "one : Sentence\n  := (zero M.plus zero = zero)");
    assert_eq!(editor.hover("count 1"), "count : Number");
    assert_eq!(editor.hover("first"), "first : [(List 'a)] -> 'a\n\nThe first element of a list.");
    assert_eq!(editor.ask_at("hover", "40"), Value::Null);
}

#[test]
fn definitions_are_found_in_the_file_and_in_the_prelude() {
    let mut editor = with_numbers();
    assert_eq!(editor.ask_at("definition", "M.twice")["range"], range(8, 10, 15));
    assert_eq!(editor.ask_at("definition", "value))")["range"], range(8, 18, 23));
    assert_eq!(editor.ask_at("definition", "zero)")["range"], range(1, 14, 18));
    assert_eq!(editor.ask_at("definition", "plus count"), Value::Null);
    let first = editor.ask_at("definition", "first");
    let copy = first["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
    let line = first["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert!(std::fs::read_to_string(copy).unwrap().lines().nth(line).unwrap().starts_with("define first "));
    editor.request("shutdown", Value::Null);
    assert!(!Path::new(copy).exists());
}

#[test]
fn completion_offers_what_is_in_scope_at_the_cursor() {
    let mut editor = Editor::start(&[]);
    let module = "module M {\n  define (qq-in) := 1\n  private define qq-own := 2\n";
    let cases: [(&str, &[&str]); 9] = [
        ("define qq-a := 1\ndefine (f qq-b) := [lambda (qq-c) 1 qq$]\ndefine qq-d := 2", &["qq-a", "qq-b"]),
        ("define qq-a := 1\ndefine (f qq-b) := (plus (qq$\ndefine qq-d := 2", &["qq-a", "qq-b"]),
        (&format!("{module}  define c := qq$\n}}"), &["qq-in", "qq-own"]),
        (&format!("{module}  define c := [(qq$]\n}}"), &["qq-in", "qq-own"]),
        (&format!("{module}}}\n(M.$"), &["M.qq-in"]),
        (&format!("{module}}}\nqq$"), &[]),
        ("domain Qq\ndefine qq := 1\n?x:Qq$", &["Qq"]),
        ("define qq := 1 # qq$", &[]),
        ("extend-module$", &["extend-module"]),
    ];
    for (text, expected) in cases {
        assert_eq!(strings(&editor.complete(text), "label"), expected, "{text}");
    }
    let item = &editor.complete("# Halves.\ndefine (qq-half n) := (div n 2)\n(qq-h$ 4)")[0];
    assert_eq!(item["textEdit"], json!({"range": range(2, 1, 5), "newText": "qq-half"}));
    assert_eq!([&item["detail"], &item["documentation"]["value"]], ["[Number] -> Number", "Halves."]);
}

#[test]
fn the_outline_nests() {
    let outline = with_numbers().ask("documentSymbol", "a.ath", Value::Null);
    assert_eq!(strings(&outline, "name"), ["N", "M", "flip", "one", "answer"]);
    assert_eq!(strings(&outline[0]["children"], "name"), ["zero", "S"]);
    assert_eq!(strings(&outline[1]["children"], "name"), ["plus", "right-zero", "hidden", "twice"]);
    assert_eq!((&outline[2]["detail"], &outline[2]["kind"]), (&json!("[Sentence] ->> Sentence"), &json!(6)));
}

#[test]
fn highlighting_tells_kinds_of_names_apart() {
    let mut editor = Editor::start(&[]);
    let text =
        "datatype C := red # \u{e9}\ndefine (m p) := (!claim (?v:C = red))\n(length [\"a\nb\" 'id 1.5])";
    editor.open("a.ath", text);
    let data: Vec<usize> =
        serde_json::from_value(editor.ask("semanticTokens/full", "a.ath", Value::Null)["data"].take())
            .unwrap();
    let (mut line, mut column, mut tokens) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        (line, column) = (line + token[0], if token[0] == 0 { column + token[1] } else { token[1] });
        let word: String = text.lines().nth(line).unwrap().chars().skip(column).take(token[2]).collect();
        let kind =
            editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"][token[3]].as_str().unwrap();
        tokens.push(format!("{word}/{kind}{}", "*".repeat(token[4])));
    }
    let expected = "datatype/keyword C/type* red/enumMember* # \u{e9}/comment define/keyword m/method* p/parameter* \
        claim/method ?v/typeParameter C/type =/operator red/enumMember length/function \"a/string b\"/string \
        'id/string 1.5/number";
    assert_eq!(tokens.join(" "), expected);
}

const WRITES: &str = "(write-file \"written\" \"text\")\n";

#[test]
fn nothing_runs_unless_that_was_asked_for() {
    let mut editor = Editor::start(&[]);
    assert_eq!(editor.open("a.ath", &format!("{WRITES}(!claim false)\n(while true ())")), json!([]));
    editor.save("a.ath");
    assert_eq!(editor.diagnostics("a.ath"), json!([]));
    assert_eq!(editor.replace("a.ath", WRITES), json!([]));
    assert!(!editor.path("written").exists());
}

#[test]
fn saving_marks_the_proofs_that_fail() {
    let mut editor = Editor::start(&["--prove-on-save"]);
    std::fs::write(editor.path("b.ath"), "define (bad p) := (!claim p)").unwrap();
    let text = "load \"b\"\r\n(!true-intro)\r\n\"\u{1d538}\" (!claim false)\r\n(!bad false)\r\n";
    assert_eq!(editor.open("a.ath", text), json!([]));
    editor.save("a.ath");
    assert_eq!(
        editor.wait_for(|message| message["method"] == "window/showMessage")["params"]["message"],
        "a.ath: 1 proved, 2 failed"
    );
    let found = editor.failures("a.ath");
    assert_eq!(strings(&found, "code"), ["E0501", "E0501"]);
    assert_eq!([&found[0]["range"], &found[1]["range"]], [&range(2, 5, 19), &range(3, 0, 12)]);
    assert_eq!(found[1]["relatedInformation"][0]["location"]["uri"], editor.uri("b.ath"));
    assert_eq!(editor.replace("a.ath", "(!true-intro)"), json!([]));
    editor.finish();
}

#[test]
fn a_run_is_confined_and_comes_to_an_end() {
    let mut editor = Editor::start(&["--prove-on-save"]);
    editor.open("a.ath", WRITES);
    editor.save("a.ath");
    assert!(strings(&editor.failures("a.ath"), "message")[0].contains("sandbox"));
    assert!(!editor.path("written").exists());

    let mut editor = Editor::start(&["--prove-on-save", "--proof-timeout", "1"]);
    editor.open("a.ath", "(while true ())");
    editor.save("a.ath");
    assert!(strings(&editor.failures("a.ath"), "message")[0].contains("time limit"));
}

#[test]
fn the_older_dialect_is_served_too() {
    let mut editor = Editor::start(&["--dialect", "jam"]);
    let found = editor.open("a.ath", "; A comment.\n(define same (function (v) v))\n(same nope)");
    assert_eq!(strings(&found, "code"), ["E0201"]);
    assert_eq!(editor.ask_at("definition", "same")["range"], range(1, 8, 12));
}

#[test]
fn bad_messages_are_survived() {
    let mut editor = with_numbers();
    for body in [&b"{"[..], b"[]", b"\xff\xfe", b"", b"{\"id\": 1, \"result\": 2}"] {
        editor.send(body);
    }
    editor.notify("textDocument/didOpen", json!(7));
    editor.notify(
        "textDocument/didChange",
        json!({"textDocument": {"uri": "a:b", "version": 1}, "contentChanges": []}),
    );
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32602);
    assert_eq!(editor.request("textDocument/rename", json!({}))["error"]["code"], -32601);
    let far = json!({"line": u32::MAX, "character": u32::MAX});
    assert_eq!(editor.ask("hover", "never-opened.ath", far.clone()), Value::Null);
    assert_eq!(editor.ask("hover", "a.ath", far.clone()), Value::Null);
    let backwards = json!({"start": far, "end": {"line": 0, "character": 0}});
    assert_eq!(editor.change("a.ath", json!([{"range": backwards, "text": "\"\u{1d538}\""}])), json!([]));
    assert_eq!(editor.change("a.ath", json!([{"range": range(0, 2, 2), "text": "x"}])), json!([]));
    assert_eq!(strings(&editor.replace("a.ath", &"(".repeat(100_000)), "code"), ["E0105"]);
    let modules = |depth| "module A {".repeat(depth) + &"}".repeat(depth);
    assert_eq!(editor.replace("a.ath", &modules(100)), json!([]));
    assert!(strings(&editor.replace("a.ath", &modules(10_000)), "code").contains(&"E0105"));
    assert_eq!(strings(&editor.replace("a.ath", "load \"a\""), "code"), ["E0302"]);
    editor.finish();
}

#[test]
fn every_request_is_answered_in_a_damaged_file() {
    let pieces = [
        "(",
        ")",
        "{",
        "}",
        "[",
        "\"",
        "#",
        "\n",
        "\r",
        ".",
        ":",
        "?",
        "'",
        "`",
        "\u{1d538}",
        "\0",
        " EOF ",
        " define ",
        " module ",
    ];
    let (mut editor, mut random) = (with_numbers(), fastrand::Rng::with_seed(8));
    for _ in 0..60 {
        let mut text = NUMBERS.to_owned();
        for _ in 0..random.usize(1..4) {
            let start = text.floor_char_boundary(random.usize(..text.len()));
            let end = text.floor_char_boundary(start + random.usize(..8));
            text.replace_range(start..end, random.choice(pieces).unwrap());
        }
        assert!(editor.replace("a.ath", &text).is_array());
        let position = json!({"line": random.u32(..14), "character": random.u32(..50)});
        for what in ["hover", "definition", "completion", "documentSymbol", "semanticTokens/full"] {
            editor.ask(what, "a.ath", position.clone());
        }
    }
    editor.finish();
}
