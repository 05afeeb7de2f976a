//! What the commands have in common on the disk: saving a file whole, and saying why one cannot be read or written.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

/// The modes of new files, before the user's mask.
pub const DATA: u32 = 0o666;
pub const EXECUTABLE: u32 = 0o777;

/// Writes a file. Whatever was at the path stays whole until the new file is.
pub fn save(path: &Path, mode: u32, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return Err(io::Error::other("something that is not a file is there"));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let permissions = Permissions::from_mode(mode);
    let mut file =
        tempfile::Builder::new().suffix(".partial").permissions(permissions).tempfile_in(folder)?;
    fill(file.as_file_mut())?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Whether two paths lead to one file that exists.
pub fn is_same_file(this: &Path, that: &Path) -> bool {
    this.canonicalize().is_ok_and(|this| that.canonicalize().is_ok_and(|that| this == that))
}

/// The number in a field of up to eight bytes.
pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub fn unreadable(path: &Path, error: io::Error) -> String {
    format!("cannot read {}: {error}", path.display())
}

pub fn unwritable(path: &Path, error: io::Error) -> String {
    format!("cannot write {}: {error}", path.display())
}
