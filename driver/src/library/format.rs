//! The `.glx` file.
//!
//! It is `GLAUXLIB`, the format's version (4 bytes), the file's length (8), some sections, each after its length
//! (8), and the CRC-32 of all that (4). Numbers are little-endian. That frame and the first two sections, which are
//! JSON, must stay readable by every release: they may gain fields, and nothing else. The other sections are read
//! only by the build of Glaux that wrote them.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use glaux_runtime::logic::Trust;
use glaux_runtime::program::Routine;
use glaux_runtime::replay::{Fact, Recording};
use serde::{Deserialize, Serialize};

use crate::disk;
use crate::disk::{DATA, little_endian, save};

const MAGIC: &[u8; 8] = b"GLAUXLIB";
const VERSION: u32 = 1;
const HEADER_SIZE: usize = 20;

/// A digest of all the source code of this Glaux.
const BUILD: &str = env!("GLAUX_BUILD");

/// Stored code is compiled for the baseline of the architecture.
const CPU_FEATURES: [&str; 1] = ["sse2"];

#[derive(Clone, Copy)]
enum Section {
    Manifest,
    Listing,
    Outline,
    Body,
    Code,
}

/// What a library was made from, and for.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub release: String,
    pub build: String,
    pub target: String,
    pub cpu_features: Vec<String>,
    /// The options that it was built with.
    pub options: Vec<String>,
    /// Its own file comes first.
    pub sources: Vec<Embedded>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct Embedded {
    /// A relative path, different for each source.
    pub name: String,
    pub text: String,
    /// The index of the source that each name in a `load` stood for.
    pub loads: BTreeMap<String, usize>,
}

/// What `glaux inspect` shows.
#[derive(Default, Serialize, Deserialize)]
pub struct Listing {
    /// Names and types.
    pub definitions: Vec<(String, String)>,
    pub axioms: Vec<Listed>,
    pub theorems: Vec<Listed>,
}

#[derive(Serialize, Deserialize)]
pub struct Listed {
    pub name: Option<String>,
    pub sentence: String,
    pub rests_on: Vec<String>,
}

/// The fingerprints by which to tell, before a program runs, whether it can use the library.
#[derive(Serialize, Deserialize)]
pub struct Outline {
    /// In ascending order.
    pub phrases: Vec<u64>,
    /// The phrases that have recordings, in ascending order.
    pub recorded: Vec<u64>,
    /// The sorts and symbols.
    pub declared: Vec<u64>,
    /// In order of place within each file.
    pub gaps: Vec<Gap>,
    pub prelude: PreludePrints,
}

/// The file and start, the fingerprint, and the effects of each item of the prelude.
pub type PreludePrints = Vec<((u32, u32), u64, u8)>;

/// A recorded deduction that can be left unread, and what reading it would have shown.
#[derive(Clone, Serialize, Deserialize)]
pub struct Gap {
    pub file: u64,
    /// Where the item starts that it is in, and whether that defines a name.
    pub phrase: (u32, bool),
    pub text: std::ops::Range<u32>,
    pub fingerprint: u64,
    pub effects: u8,
    /// The globals of the prelude that it mentions.
    pub uses: Vec<u32>,
}

/// A library numbers its files, sorts, symbols, slots and sites for itself. These tables say what each number means.
#[derive(Default, Serialize, Deserialize)]
pub struct Body {
    pub files: Vec<u64>,
    pub sorts: Vec<u64>,
    pub symbols: Vec<u64>,
    /// In order of slot. A slot after the last one's belongs to a constant or an inner function.
    pub phrases: Vec<Phrase>,
    /// The file, start and end of each site from 1 on.
    pub sites: Vec<[u32; 3]>,
    pub facts: Vec<Fact>,
    /// Where in the last section each routine's code and relocations start and end.
    pub routines: BTreeMap<Routine, [usize; 2]>,
}

#[derive(Serialize, Deserialize)]
pub struct Phrase {
    pub fingerprint: u64,
    pub slots: std::ops::Range<u32>,
    pub sort_variables: Vec<String>,
    pub recording: Option<Recording>,
}

/// The names of the reasons that a theorem rests on.
pub fn reasons(trust: Trust) -> Vec<&'static str> {
    let all =
        [(Trust::FORCE, "force"), (Trust::PRIMITIVE_METHOD, "primitive method"), (Trust::PROVER, "prover")];
    all.into_iter().filter(|&(reason, _)| trust.includes(reason)).map(|(_, name)| name).collect()
}

impl Manifest {
    /// For a library that this Glaux builds.
    pub fn new(options: Vec<String>, sources: Vec<Embedded>) -> Self {
        Manifest {
            release: env!("CARGO_PKG_VERSION").to_owned(),
            build: BUILD.to_owned(),
            target: target_lexicon::HOST.to_string(),
            cpu_features: CPU_FEATURES.map(String::from).into(),
            options,
            sources,
        }
    }
}

/// The bytes of a library whose frame and checksum are right.
#[derive(Clone, Serialize, Deserialize)]
pub struct Library(Vec<u8>);

impl Library {
    pub fn new(
        manifest: &Manifest,
        listing: &Listing,
        outline: &Outline,
        body: &Body,
        code: Vec<u8>,
    ) -> Self {
        let plain = "these types have no part that cannot be written";
        let sections = [
            serde_json::to_vec(manifest).expect(plain),
            serde_json::to_vec(listing).expect(plain),
            postcard::to_stdvec(outline).expect(plain),
            postcard::to_stdvec(body).expect(plain),
            code,
        ];
        let length = HEADER_SIZE + sections.iter().map(|section| 8 + section.len()).sum::<usize>() + 4;
        let mut bytes = [MAGIC, &VERSION.to_le_bytes()[..], &(length as u64).to_le_bytes()].concat();
        for section in sections {
            bytes.extend((section.len() as u64).to_le_bytes());
            bytes.extend(section);
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Library(bytes)
    }

    /// The error is a sentence.
    pub fn read(path: &Path) -> Result<(Library, Manifest), String> {
        let unreadable = |error| disk::unreadable(path, error);
        let refuse = |fault: &str| Err(format!("{} {fault}", path.display()));
        if !path.metadata().map_err(unreadable)?.is_file() {
            return refuse("is not a compiled library");
        }
        let bytes = std::fs::read(path).map_err(unreadable)?;
        if !bytes.starts_with(&MAGIC[..bytes.len().min(MAGIC.len())]) {
            return refuse("is not a compiled library");
        }
        if bytes.len() < HEADER_SIZE + 4 || (bytes.len() as u64) < little_endian(&bytes[12..HEADER_SIZE]) {
            return refuse("is truncated; build it again");
        }
        let (contents, checksum) = bytes.split_at(bytes.len() - 4);
        if u64::from(crc32fast::hash(contents)) != little_endian(checksum) {
            return refuse("is damaged: its checksum is wrong; build it again");
        }
        let library = Library(bytes);
        let is_whole = |Manifest { sources, .. }: &Manifest| {
            !sources.is_empty()
                && sources.iter().flat_map(|source| source.loads.values()).all(|&to| to < sources.len())
        };
        match serde_json::from_slice(library.section(Section::Manifest)).ok().filter(is_whole) {
            Some(manifest) => Ok((library, manifest)),
            None => refuse("is damaged: its sources cannot be read; build it again"),
        }
    }

    pub fn write(&self, path: &Path) -> std::io::Result<()> {
        save(path, DATA, |file| file.write_all(&self.0))
    }

    pub fn version(&self) -> u32 {
        little_endian(&self.0[8..12]) as u32
    }

    /// Why this Glaux can use nothing of the library but its sources, if that is so.
    pub fn mismatch(&self, manifest: &Manifest) -> Option<String> {
        if self.version() != VERSION {
            Some(format!(
                "it has version {} of the format, and this Glaux has version {VERSION}",
                self.version()
            ))
        } else if manifest.target != target_lexicon::HOST.to_string() {
            Some(format!("its code is for {}", manifest.target))
        } else if let Some(feature) =
            manifest.cpu_features.iter().find(|needed| !CPU_FEATURES.contains(&needed.as_str()))
        {
            Some(format!("its code needs the CPU feature {feature}"))
        } else {
            (manifest.build != BUILD)
                .then(|| format!("another build of Glaux ({}) compiled it", manifest.release))
        }
    }

    /// Empty if it is missing.
    fn section(&self, wanted: Section) -> &[u8] {
        let mut rest = &self.0[HEADER_SIZE..self.0.len() - 4];
        let mut sections = std::iter::from_fn(|| {
            let (length, after) = rest.split_at_checked(8)?;
            let section;
            (section, rest) = after.split_at_checked(usize::try_from(little_endian(length)).ok()?)?;
            Some(section)
        });
        sections.nth(wanted as usize).unwrap_or_default()
    }

    pub fn listing(&self) -> Option<Listing> {
        serde_json::from_slice(self.section(Section::Listing)).ok()
    }

    pub fn outline(&self) -> Option<Outline> {
        postcard::from_bytes(self.section(Section::Outline)).ok()
    }

    pub fn body(&self) -> Option<Body> {
        postcard::from_bytes(self.section(Section::Body)).ok()
    }

    pub fn code(&self) -> &[u8] {
        self.section(Section::Code)
    }
}
