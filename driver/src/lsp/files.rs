//! Files as the editor has them: the buffers that stand in for what is on the disk, and the URI of any source.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glaux_frontend::source::File;
use glaux_frontend::{Found, Loader};
use lsp_types::Uri;
use tempfile::TempDir;

use super::absolute;
use crate::built_in;
use crate::loader::{self, Files};

/// The path of a `file:` URI.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    let bytes = uri.path().as_estr().decode().into_bytes();
    uri.scheme()?.eq_lowercase("file").then(|| std::ffi::OsStr::from_bytes(&bytes).into())
}

fn uri_of(path: &Path) -> Option<Uri> {
    let escape = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("file://{}", path.as_os_str().as_bytes().iter().map(escape).collect::<String>()).parse().ok()
}

/// What all the paths to one file have in common, whether or not it has been saved yet.
pub fn identity(path: &Path) -> PathBuf {
    let unsaved = || Some(absolute(path).parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(unsaved).unwrap_or_else(|| path.to_owned())
}

/// The text of a file on the disk. A device or a pipe has none.
pub fn saved_text(path: &Path) -> Option<Rc<str>> {
    path.is_file().then(|| loader::read(path).ok()).flatten().map(|(file, _)| file.text)
}

#[derive(Default)]
pub struct Workspace {
    /// The URI and the normalized text of each open file, by its identity.
    buffers: RefCell<HashMap<PathBuf, (Uri, Rc<str>)>>,
    /// Has copies of the sources that are in Glaux or in a compiled library, for the editor to show.
    copies: OnceCell<Option<TempDir>>,
}

impl Workspace {
    pub fn set_buffer(&self, identity: &Path, uri: &Uri, text: Rc<str>) {
        self.buffers.borrow_mut().insert(identity.to_owned(), (uri.clone(), text));
    }

    pub fn close_buffer(&self, identity: &Path) {
        self.buffers.borrow_mut().remove(identity);
    }

    fn buffer(&self, identity: &Path) -> Option<Rc<str>> {
        self.buffers.borrow().get(identity).map(|(_, text)| text.clone())
    }

    pub fn is_copy(&self, path: &Path) -> bool {
        self.copies
            .get()
            .and_then(Option::as_ref)
            .is_some_and(|folder| path.starts_with(identity(folder.path())))
    }

    pub fn remove_copies(&self) {
        if let Some(Some(folder)) = self.copies.get() {
            _ = std::fs::remove_dir_all(folder);
        }
    }

    /// Where the editor can open a source.
    pub fn uri(&self, file: &File, identity: &Path) -> Option<Uri> {
        match self.buffers.borrow().get(identity) {
            Some((uri, _)) => Some(uri.clone()),
            None if !built_in::contains(&file.path) && identity.is_file() => uri_of(identity),
            None => uri_of(&self.copy(file)?),
        }
    }

    fn copy(&self, file: &File) -> Option<PathBuf> {
        let folder = self.copies.get_or_init(|| TempDir::with_prefix("glaux-").ok()).as_ref()?;
        let mut hasher = DefaultHasher::new();
        file.text.hash(&mut hasher);
        let path = folder.path().join(format!("{:016x}", hasher.finish())).join(file.path.file_name()?);
        if !path.exists() {
            std::fs::create_dir_all(path.parent()?).ok()?;
            std::fs::write(&path, &*file.text).ok()?;
            let mut permissions = path.metadata().ok()?.permissions();
            permissions.set_readonly(true);
            std::fs::set_permissions(&path, permissions).ok()?;
        }
        Some(path)
    }
}

/// Finds files as `glaux check` does, and takes the text of each that is open from its buffer.
pub struct Overlay {
    pub disk: Files,
    pub workspace: Rc<Workspace>,
}

impl Loader for Overlay {
    fn load(&mut self, name: &str, from: &Path) -> Result<Found, String> {
        let path = from.with_file_name(format!("{}.ath", name.strip_suffix(".ath").unwrap_or(name)));
        if !built_in::contains(from) && !path.exists() {
            let identity = identity(&path);
            if let Some(text) = self.workspace.buffer(&identity) {
                return Ok(Found::Source { file: File::new(path, text), identity });
            }
        }
        let mut found = self.disk.load(name, from)?;
        if let Found::Source { file, identity } = &mut found
            && let Some(text) = self.workspace.buffer(identity)
        {
            file.text = text;
        }
        Ok(found)
    }

    fn add_path(&mut self, folder: &str, from: &Path) {
        self.disk.add_path(folder, from);
    }
}
