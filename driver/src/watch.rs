//! `--watch`: runs a program again whenever one of its files changes.
//!
//! Each run is a process of its own, and tells the watcher of each path just before it looks there. So a file that
//! was missing is watched too, and no change falls between the reading and the watching.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::io::{self, IsTerminal};
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixDatagram;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use serde_json::json;

use crate::arguments::Input;
use crate::disk::unreadable;
use crate::process::{self, Process};
use crate::terminal::{give_up, is_capable, plural, tell};

/// Looking, unlike being notified, also works on network and container mounts.
const INTERVAL: Duration = Duration::from_millis(50);

/// In a run, the line to its watcher.
static WATCHER: OnceLock<UnixDatagram> = OnceLock::new();

/// What changes when a file is written or replaced.
type Stamp = Option<(u64, u64, i64, i64)>;

fn stamp(path: &Path) -> Stamp {
    let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((file.ino(), file.len(), file.ctime(), file.ctime_nsec()))
}

/// Says that the run depends on what is at a path, or on there being nothing.
pub fn depend_on(path: &Path) {
    if let Some(watcher) = WATCHER.get()
        && let Ok(message) = postcard::to_stdvec(&(path.as_os_str(), stamp(path)))
    {
        _ = watcher.send(&message);
    }
}

struct Watched {
    line: UnixDatagram,
    stamps: BTreeMap<PathBuf, Stamp>,
}

impl Watched {
    /// Takes in what the run has said, until it pauses.
    fn listen(&mut self) {
        let mut message = [0; 1 << 13];
        while process::is_readable(&self.line, INTERVAL)
            && let Ok(length) = self.line.recv(&mut message)
        {
            if let Ok((path, stamp)) = postcard::from_bytes::<(OsString, Stamp)>(&message[..length]) {
                self.stamps.entry(Path::new(&path).components().collect()).or_insert(stamp);
            }
        }
    }

    fn changed(&self) -> Option<&Path> {
        self.stamps.iter().find(|(path, known)| stamp(path) != **known).map(|(path, _)| &**path)
    }

    /// An editor may save in several steps, and save several files.
    fn wait_for_quiet(&mut self) {
        while self.changed().is_some() {
            self.stamps.iter_mut().for_each(|(path, known)| *known = stamp(path));
            std::thread::sleep(INTERVAL);
        }
    }
}

/// Returns once for each run, in its process. A run that is still going at a change is stopped.
pub fn each_change(input: &Input) {
    fs::File::open(&input.file).unwrap_or_else(|error| give_up(&unreadable(&input.file, error)));
    watch(input).unwrap_or_else(|error| give_up(&format!("cannot start a run: {error}")))
}

fn watch(input: &Input) -> io::Result<()> {
    let (watcher, format) = (Process::this(), input.message_format);
    loop {
        let (line, runs_end) = UnixDatagram::pair()?;
        let mut run = process::fork()?;
        if run.is_none() {
            watcher.follow();
            _ = WATCHER.set(runs_end);
            depend_on(&input.file);
            return Ok(());
        }
        let mut watched = Watched { line, stamps: BTreeMap::new() };
        let changed = loop {
            let ending = run.and_then(Process::try_wait);
            watched.listen();
            if let Some(status) = ending {
                let present = watched.stamps.values().flatten();
                let files = present.collect::<std::collections::BTreeSet<_>>().len();
                let verdict = if status.success() { "Passed" } else { "Failed" };
                tell(
                    format,
                    &format!("[{verdict}. Watching {}; Ctrl-C stops.]", plural(files, "file")),
                    json!({"kind": "watching", "status": status.code(), "files": files}),
                );
                run = None;
            }
            if let Some(path) = watched.changed() {
                break path.display().to_string();
            }
        };
        run.into_iter().for_each(Process::kill);
        watched.wait_for_quiet();
        let clear = if io::stderr().is_terminal() && is_capable() { "\x1b[H\x1b[2J" } else { "" };
        tell(
            format,
            &format!("{clear}[{changed} has changed.]"),
            json!({"kind": "changed", "file": changed}),
        );
    }
}
