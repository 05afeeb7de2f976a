//! The reader of compiled libraries must answer whatever it is given, even with a checksum that is right.
#![no_main]

#[allow(dead_code)]
#[path = "../../driver/src/disk.rs"]
mod disk;
#[allow(dead_code)]
#[path = "../../driver/src/library/format.rs"]
mod format;
#[allow(dead_code)]
#[path = "../../driver/src/library/shelf.rs"]
mod shelf;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Chance would seldom get the length and the checksum right, and then nothing else would be read.
    let mut repaired = bytes.to_vec();
    if let Some((contents, checksum)) = repaired.split_last_chunk_mut().filter(|_| bytes.len() >= 24) {
        contents[12..20].copy_from_slice(&(bytes.len() as u64).to_le_bytes());
        *checksum = crc32fast::hash(contents).to_le_bytes();
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    for bytes in [bytes, &repaired] {
        std::fs::write(&file, bytes).unwrap();
        let Ok((library, manifest)) = format::Library::read(file.path()) else { continue };
        _ = (
            library.mismatch(&manifest),
            library.listing(),
            library.outline(),
            library.body(),
            library.code(),
        );
        let mut shelf = shelf::Shelf::default();
        let (root, _) = shelf.open(file.path()).unwrap();
        manifest.sources[0].loads.keys().for_each(|name| _ = shelf.loaded_by(&root, name));
    }
});
