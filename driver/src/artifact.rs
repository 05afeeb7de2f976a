//! A program compiled ahead of time. An executable is a copy of `glaux` with an artifact attached to its end.
//!
//! The artifact is followed by a trailer of 24 bytes: its length (8), its CRC-32 (4) and the format's version (4),
//! all little-endian, and then `GLAUXEXE`. Only the copy of `glaux` that it is attached to ever reads it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use glaux_runtime::program::{Code, Routine, Step};
use serde::{Deserialize, Serialize};

use crate::arguments::{Input, Running};
use crate::disk::{EXECUTABLE, little_endian, save};
use crate::library::Choice;
use crate::loader::Record;

const MAGIC: &[u8; 8] = b"GLAUXEXE";
const VERSION: u32 = 1;
const TRAILER_SIZE: usize = 24;

#[derive(Serialize, Deserialize)]
pub struct Artifact {
    pub running: Running,
    pub program: Program,
}

#[derive(Serialize, Deserialize)]
pub enum Program {
    Compiled(Compiled),
    /// A program with deferred phrases, or one that evaluates strings, is compiled as it runs.
    Stepped(Input, Vec<Record>, Vec<Choice>),
}

#[derive(Serialize, Deserialize)]
pub struct Compiled {
    pub steps: Vec<Step>,
    pub routines: BTreeMap<Routine, Code>,
    /// The file, start and end of each site.
    pub sites: Vec<[u32; 3]>,
    /// The path and text of each source file, for diagnostics. Those of the prelude have no text.
    pub files: Vec<(String, String)>,
}

impl Artifact {
    pub fn write_executable(&self, path: &Path) -> std::io::Result<()> {
        let mut bytes = postcard::to_stdvec(self).map_err(std::io::Error::other)?;
        let trailer = [
            &(bytes.len() as u64).to_le_bytes()[..],
            &crc32fast::hash(&bytes).to_le_bytes(),
            &VERSION.to_le_bytes(),
            MAGIC,
        ]
        .concat();
        bytes.extend(trailer);
        save(path, EXECUTABLE, |file| {
            std::io::copy(&mut File::open(std::env::current_exe()?)?, file)?;
            file.write_all(&bytes)
        })
    }
}

/// The artifact that is attached to the running executable, if one is.
pub fn attached() -> Result<Option<Artifact>, String> {
    let mut trailer = [0; TRAILER_SIZE];
    let opened = std::env::current_exe().and_then(File::open).and_then(|mut file| {
        let end = file.seek(SeekFrom::End(-(TRAILER_SIZE as i64)))?;
        file.read_exact(&mut trailer).map(|()| (file, end))
    });
    let Some((mut file, end)) = opened.ok().filter(|_| trailer.ends_with(MAGIC)) else { return Ok(None) };
    let field = |at: usize, size: usize| little_endian(&trailer[at..at + size]);
    let mut read = || {
        let start = end.checked_sub(field(0, 8)).filter(|_| field(12, 4) == u64::from(VERSION))?;
        let mut bytes = vec![0; (end - start) as usize];
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut bytes)).ok()?;
        postcard::from_bytes(&bytes).ok().filter(|_| u64::from(crc32fast::hash(&bytes)) == field(8, 4))
    };
    read().map(Some).ok_or_else(|| "the program in this executable is damaged; build it again".to_owned())
}
