//! Finds and reads source files: the program's, and those that it loads.

use std::cell::RefCell;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glaux_frontend::source::{File, MAX_FILE_SIZE};
use glaux_frontend::{Found, Loader, encoding};

use crate::disk::unreadable;
use crate::library::{Abridger, Shelf};
use crate::{built_in, limits};

/// Whether there is a file at a path where `load` looks.
fn is_file(path: &Path) -> bool {
    crate::watch::depend_on(path);
    path.is_file()
}

fn find_library(folders: &[PathBuf], stem: &str) -> Option<PathBuf> {
    let mut paths =
        folders.iter().map(|folder| folder.join(format!("{stem}.glx")).components().collect::<PathBuf>());
    paths.find(|path| !limits::confinement().is_sandboxed && is_file(path))
}

fn not_found(folders: &[PathBuf], name: &str) -> String {
    if limits::confinement().is_sandboxed {
        return format!(
            "--sandbox allows only the source files in the folders of -I, and none is \"{name}\""
        );
    }
    let show = |folder: &PathBuf| {
        if folder.as_os_str().is_empty() { ".".into() } else { folder.display().to_string() }
    };
    let mut shown: Vec<String> = folders.iter().map(show).collect();
    shown.dedup();
    format!("there is no file \"{name}\" in {}", shown.join(", "))
}

/// A file and its identity. The error is a sentence.
pub fn read(path: &Path) -> Result<(File, PathBuf), String> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| unreadable(path, error))?;
    if bytes.len() > MAX_FILE_SIZE {
        return Err(format!("{} is larger than {} MB", path.display(), MAX_FILE_SIZE >> 20));
    }
    let file = File::new(path.to_owned(), encoding::decode(&bytes));
    Ok((file, path.canonicalize().unwrap_or_else(|_| path.to_owned())))
}

/// A file that was read when it was asked for by this name from that file.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct Record {
    pub name: String,
    pub from: PathBuf,
    pub path: PathBuf,
    pub identity: PathBuf,
    pub text: String,
    /// The compiled library that was found under the same name.
    pub library: Option<PathBuf>,
    /// The library from which the text was taken, if no file had it.
    pub holder: Option<PathBuf>,
}

impl Record {
    /// Stands for a program's own file, where it has none.
    pub fn empty_program(path: &Path) -> Self {
        Record { path: path.to_owned(), identity: path.to_owned(), ..Record::default() }
    }
}

/// The files that a program has read. A second analysis of it gets the same ones, wherever it runs.
pub type Records = Rc<RefCell<Vec<Record>>>;

pub struct Files {
    records: Records,
    /// Where to look after the loading file's folder and the working folder.
    folders: Vec<PathBuf>,
    shelf: Shelf,
    abridger: Option<Rc<RefCell<Abridger>>>,
}

impl Files {
    pub fn new(included: &[PathBuf], records: Records) -> Self {
        let home = std::env::var_os("ATHENA_HOME").filter(|home| !home.is_empty()).map(PathBuf::from);
        let at_home =
            home.iter().flat_map(|home| ["", "lib", "lib/basic", "lib/main"].map(|inner| home.join(inner)));
        Files {
            records,
            folders: included.iter().cloned().chain(at_home).collect(),
            shelf: Shelf::default(),
            abridger: None,
        }
    }

    pub fn abridged_by(self, abridger: Option<Rc<RefCell<Abridger>>>) -> Self {
        Files { abridger, ..self }
    }

    fn recorded(&self, name: &str, from: &Path) -> Option<(File, PathBuf)> {
        let records = self.records.borrow();
        let record = records.iter().find(|record| record.name == name && record.from == from)?;
        Some((File::new(record.path.clone(), record.text.as_str()), record.identity.clone()))
    }

    /// Notes what a request has found. A file that a library holds is the same file as any other with its name and
    /// text, so that libraries which share a dependency share its symbols.
    fn note(&self, mut record: Record) -> (File, PathBuf) {
        let mut records = self.records.borrow_mut();
        let is_same = |other: &&Record| {
            (record.holder.is_some() || other.holder.is_some())
                && record.path.file_name() == other.path.file_name()
                && record.text == other.text
        };
        if let Some(same) = records.iter().find(is_same) {
            record.identity = same.identity.clone();
        }
        let file = File::new(record.path.clone(), record.text.as_str());
        let identity = record.identity.clone();
        records.push(record);
        (file, identity)
    }

    fn read(&self, path: &Path, request: Record) -> Result<(File, PathBuf), String> {
        let (File { path, text, .. }, identity) = read(path)?;
        Ok(self.note(Record { path, identity, text: text.to_string(), ..request }))
    }

    /// A source that is not on the disk: that of the library with its name, or else one in the asking library.
    fn embedded(&mut self, request: Record) -> Result<Option<(File, PathBuf)>, String> {
        let found = match &request.library {
            Some(library) => Some(self.shelf.open(library)?),
            None => self.shelf.loaded_by(&request.from, &request.name),
        };
        Ok(found.map(|(path, text)| {
            let holder = self.shelf.holder(&path).map(Path::to_owned);
            self.note(Record { identity: path.clone(), path, text, holder, ..request })
        }))
    }

    /// In a sandbox, only what really lies inside a folder that the user has named.
    fn may_read(&self, path: &Path) -> bool {
        let mut folders = self.folders.iter().filter_map(|folder| folder.canonicalize().ok());
        !limits::confinement().is_sandboxed
            || path.canonicalize().is_ok_and(|path| folders.any(|folder| path.starts_with(folder)))
    }

    fn find_source(&self, folders: &[PathBuf], name: &str, stem: &str) -> Option<PathBuf> {
        let is_source = |path: &PathBuf| path.extension().is_none_or(|extension| extension != "glx");
        let mut candidates =
            folders.iter().flat_map(|folder| [folder.join(format!("{stem}.ath")), folder.join(name)]);
        let path = candidates.find(|path| self.may_read(path) && is_source(path) && is_file(path))?;
        Some(path.components().collect())
    }

    /// The program's own file, and its identity.
    pub fn program(&mut self, path: &Path) -> Result<(File, PathBuf), String> {
        self.recorded("", Path::new("")).map_or_else(|| self.read(path, Record::default()), Ok)
    }
}

impl Loader for Files {
    fn load(&mut self, name: &str, from: &Path) -> Result<Found, String> {
        let stem = name.strip_suffix(".ath").or(name.strip_suffix(".glx")).unwrap_or(name);
        let found = |(file, identity)| Found::Source { file, identity };
        if let Some(recorded) = self.recorded(name, from) {
            return Ok(found(recorded));
        }
        if built_in::contains(from) {
            let file = built_in::file(&format!("{stem}.ath"));
            return file.map(found).ok_or_else(|| format!("there is no built-in file \"{name}\""));
        }
        let beside = self.shelf.holder(from).unwrap_or(from).parent().unwrap_or(Path::new(""));
        let folders: Vec<PathBuf> =
            [beside.to_owned(), PathBuf::new()].into_iter().chain(self.folders.clone()).collect();
        let library = find_library(&folders, stem);
        let request = Record { name: name.to_owned(), from: from.to_owned(), library, ..Record::default() };
        let is_prelude_name = built_in::is_in_reference_prelude(stem);
        let is_in_reference = |path: &Path| {
            path.canonicalize().is_ok_and(|path| path.with_file_name("").ends_with("lib/basic"))
        };
        match self.find_source(&folders, name, stem) {
            Some(path) if is_prelude_name && is_in_reference(&path) => Ok(Found::InPrelude),
            Some(path) => self.read(&path, request).map(found),
            None if let Some(embedded) = self.embedded(request)? => Ok(found(embedded)),
            None if is_prelude_name => Ok(Found::InPrelude),
            None if let Some(theory) = built_in::file(&format!("theories/{stem}.ath")) => Ok(found(theory)),
            None => Err(not_found(&folders, name)),
        }
    }

    fn gaps(&mut self, file: &File, phrases: usize) -> Vec<std::ops::Range<u32>> {
        let Some(abridger) = &self.abridger else { return Vec::new() };
        abridger.borrow_mut().gaps(file, phrases, &self.records.borrow())
    }

    fn add_path(&mut self, folder: &str, from: &Path) {
        if !limits::confinement().is_sandboxed {
            self.folders.extend([PathBuf::from(folder), from.with_file_name(folder)]);
        }
    }
}
