//! Runs the examples in `README.md` and `docs/*.md`, and checks that their links lead somewhere.
//!
//! The words after a code fence say what to do with its block. Blocks in other languages are left alone.
//!
//! | Fence | Block |
//! |---|---|
//! | `athena` | A program, which must succeed |
//! | `athena fails`, `athena refused` | One that must exit with 1, or with 3 |
//! | `athena continued` | An addition to the page's last program that succeeded |
//! | `athena NAME.ath`, `athena --OPTION` | One that is saved under that name, or run with that option |
//! | `athena fragment` | Not run |
//! | `output` | What the program before it prints, with or without the run's summary |
//! | `console` | `$ glaux ...` lines, each with what it prints. They see the saved programs and `examples/` |
//!
//! What is printed is the standard output, then the standard error. Blank lines do not count, and `...` on a line
//! of its own stands for any lines. `ONLY=substring` chooses pages.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use crate::common::{Folder, GLAUX, root};

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

struct Block {
    line: usize,
    fence: String,
    text: String,
}

struct Page {
    blocks: Vec<Block>,
    /// The lines outside the blocks, with their numbers.
    prose: Vec<(usize, String)>,
}

impl Page {
    fn read(path: &Path) -> Page {
        let mut page = Page { blocks: Vec::new(), prose: Vec::new() };
        let text = fs::read_to_string(path).unwrap();
        let mut lines = (1..).zip(text.lines());
        while let Some((line, text)) = lines.next() {
            if let Some(fence) = text.trim_start().strip_prefix("```") {
                let inside = lines.by_ref().take_while(|(_, text)| text.trim() != "```");
                let text = inside.map(|(_, text)| format!("{text}\n")).collect();
                page.blocks.push(Block { line, fence: fence.into(), text });
            } else {
                page.prose.push((line, text.into()));
            }
        }
        page
    }

    /// Whether a heading has this anchor, as GitHub derives it.
    fn has_anchor(&self, anchor: &str) -> bool {
        self.prose.iter().filter(|(_, line)| line.starts_with('#')).any(|(_, heading)| {
            let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            words.chars().filter(|&c| c.is_alphanumeric() || "-_".contains(c)).eq(anchor.chars())
        })
    }
}

/// Fails with everything that `faults` finds on any page, each with its line.
fn check_pages(faults: impl Fn(&Path, Page) -> Vec<(usize, String)>) {
    let only = std::env::var("ONLY").unwrap_or_default();
    let mut pages: Vec<PathBuf> = entries(root()).chain(entries(&root().join("docs"))).collect();
    pages.retain(|path| {
        path.extension().is_some_and(|extension| extension == "md") && path.to_string_lossy().contains(&only)
    });
    assert!(!pages.is_empty());
    let mut report = String::new();
    for path in pages {
        for (line, fault) in faults(&path, Page::read(&path)) {
            report += &format!("{}:{line}: {fault}\n", path.display());
        }
    }
    assert!(report.is_empty(), "\n{report}");
}

fn is_excerpt(shown: &str, printed: &str) -> bool {
    fn lines(text: &str) -> Vec<&str> {
        text.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect()
    }
    fn fits(shown: &[&str], printed: &[&str]) -> bool {
        match shown {
            [] => printed.is_empty(),
            ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
            [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
        }
    }
    fits(&lines(shown), &lines(printed))
}

fn without_summary(printed: &str) -> &str {
    printed
        .trim_end()
        .rsplit_once('\n')
        .filter(|(_, last)| last.contains(" (resting "))
        .map_or(printed, |(rest, _)| rest)
}

fn compare(shown: &str, printed: &str) -> Result<(), String> {
    if is_excerpt(shown, printed) { Ok(()) } else { Err(format!("what is really printed is\n{printed}")) }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for path in entries(from) {
        let copy = to.join(path.file_name().unwrap());
        if path.is_dir() {
            copy_folder(&path, &copy);
        } else {
            fs::copy(&path, copy).unwrap();
        }
    }
}

/// Someone who follows one page from its top, in a folder of their own.
struct Reader {
    folder: Folder,
    /// The name and text of the last program that succeeded.
    program: (String, String),
    /// What the last program printed.
    printed: String,
}

impl Reader {
    fn new() -> Reader {
        let folder = Folder::new();
        copy_folder(&root().join("examples"), &folder.path("examples"));
        Reader { folder, program: Default::default(), printed: String::new() }
    }

    /// The exit status, and what was printed.
    fn glaux(&self, arguments: &[&str]) -> (i32, String) {
        let ran = self.folder.execute(GLAUX, arguments);
        (ran.status, ran.printed())
    }

    fn follow(&mut self, block: &Block) -> Result<(), String> {
        match &block.fence.split_whitespace().collect::<Vec<_>>()[..] {
            ["athena", "fragment"] => Ok(()),
            ["athena", words @ ..] => self.run(words, &block.text),
            ["output"] if is_excerpt(&block.text, without_summary(&self.printed)) => Ok(()),
            ["output"] => compare(&block.text, &self.printed),
            ["console"] => {
                format!("\n{}", block.text).split("\n$ ").skip(1).try_for_each(|step| self.enter(step))
            }
            _ => Ok(()),
        }
    }

    fn run(&mut self, words: &[&str], addition: &str) -> Result<(), String> {
        let (mut name, mut text) = ("example.ath".to_owned(), String::new());
        let (mut arguments, mut expected) = (vec!["run"], 0);
        for &word in words {
            match word {
                "continued" => (name, text) = self.program.clone(),
                "fails" => expected = 1,
                "refused" => expected = 3,
                _ if word.starts_with("--") => arguments.push(word),
                _ if word.ends_with(".ath") => name = word.into(),
                _ => return Err(format!("`{word}` means nothing after a fence")),
            }
        }
        text += addition;
        self.folder.write(&name, &text);
        arguments.push(&name);
        let status;
        (status, self.printed) = self.glaux(&arguments);
        if expected == 0 {
            self.program = (name, text);
        }
        if status == expected {
            return Ok(());
        }
        Err(format!("the exit status is {status}, not {expected}:\n{}", self.printed))
    }

    /// A command line, and below it what it prints. A command that is shown with no output has to succeed.
    fn enter(&self, step: &str) -> Result<(), String> {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let words: Vec<&str> = command.split_whitespace().take_while(|&word| word != "#").collect();
        let ["glaux", arguments @ ..] = &words[..] else {
            return Err(format!("`{command}` is not a glaux command, so it belongs in an `sh` block"));
        };
        match self.glaux(arguments) {
            (0, _) if shown.trim().is_empty() => Ok(()),
            (_, printed) => compare(shown, &printed).map_err(|fault| format!("for `{command}`, {fault}")),
        }
    }
}

#[test]
fn examples_behave_as_shown() {
    check_pages(|_, page| {
        let mut reader = Reader::new();
        page.blocks.iter().filter_map(|block| Some((block.line, reader.follow(block).err()?))).collect()
    });
}

/// Where the links on a line lead. Athena in backquotes can look like a link.
fn links(line: &str) -> Vec<String> {
    let outside_code: String = line.split('`').step_by(2).collect();
    outside_code.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0.into())).collect()
}

#[test]
fn relative_links_resolve() {
    check_pages(|path, page| {
        let resolves = |link: &str| {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.into() } else { path.parent().unwrap().join(file) };
            target.exists() && (anchor.is_empty() || Page::read(&target).has_anchor(anchor))
        };
        let all =
            page.prose.iter().flat_map(|(line, text)| links(text).into_iter().map(|link| (*line, link)));
        let broken = all.filter(|(_, link)| !link.contains("://") && !resolves(link));
        broken.map(|(line, link)| (line, format!("nothing is at {link}"))).collect()
    });
}

#[test]
fn an_excerpt_leaves_out_only_what_it_says() {
    assert!(is_excerpt("a\nb", "\na\n\nb\n"));
    assert!(is_excerpt("...\nb\nc\n...", "b\na\nb\nc"));
    assert!(!is_excerpt("a", "a\nb"));
    assert!(!is_excerpt("b", "a\nb"));
    assert!(!is_excerpt("b\n...\na", "a\nb"));
}
