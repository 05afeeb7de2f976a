//! What the tests of the `glaux` command share: a way to start it, and a folder to run it in.

// Each test file is a crate of its own, and none uses all of this.
#![allow(dead_code)]

use std::fs;
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::Duration;

use tempfile::TempDir;

pub const GLAUX: &str = env!("CARGO_BIN_EXE_glaux");

/// Only a test that has gone wrong waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// The top of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A program to be run in a folder, without the settings of whoever runs the tests.
pub fn command(program: impl AsRef<Path>, folder: impl AsRef<Path>, arguments: &[&str]) -> Command {
    let mut command = Command::new(program.as_ref());
    command.args(arguments).current_dir(folder);
    command.env_remove("ATHENA_HOME").env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command
}

pub fn glaux(folder: impl AsRef<Path>, arguments: &[&str]) -> Command {
    command(GLAUX, folder, arguments)
}

/// What a process did.
#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Runs a command to its end, which must not be a signal.
    #[track_caller]
    pub fn of(command: &mut Command) -> Ran {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let Some(status) = output.status.code() else { panic!("{command:?}: {}\n{stderr}", output.status) };
        Ran { status, stdout, stderr }
    }

    /// The standard output, then the standard error.
    pub fn printed(&self) -> String {
        format!("{}{}", self.stdout, self.stderr)
    }
}

/// A temporary folder.
pub struct Folder(pub TempDir);

impl AsRef<Path> for Folder {
    fn as_ref(&self) -> &Path {
        self.0.path()
    }
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder::new();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    #[track_caller]
    pub fn execute(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Ran {
        Ran::of(&mut command(program, self, arguments))
    }

    /// Runs `glaux` with the words of a line.
    #[track_caller]
    pub fn glaux(&self, arguments: &str) -> Ran {
        self.execute(GLAUX, &arguments.split(' ').collect::<Vec<_>>())
    }

    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> Ran {
        let ran = self.glaux(arguments);
        assert_eq!(ran.status, 0, "{arguments}: {}", ran.stderr);
        ran
    }
}

/// A process that does not outlive its test.
pub struct Running(Child);

impl Running {
    pub fn start(command: &mut Command) -> Running {
        Running(command.spawn().unwrap())
    }
}

impl Deref for Running {
    type Target = Child;

    fn deref(&self) -> &Child {
        &self.0
    }
}

impl DerefMut for Running {
    fn deref_mut(&mut self) -> &mut Child {
        &mut self.0
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[track_caller]
pub fn assert_says(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "`{wanted}` is not in:\n{text}");
}
