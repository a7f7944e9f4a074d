//! The files of stores, as tests make, list, copy and forge them.

use std::fs;
use std::path::{Path, PathBuf};

use cairn::Writer;
use tempfile::TempDir;

/// A path for a store, in a directory that is removed with its guard.
pub fn place() -> (TempDir, PathBuf) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("graph.db");
    (directory, path)
}

pub fn assert_sound(path: &Path) {
    assert_eq!(Writer::open(path).unwrap().check().unwrap().problems, Vec::<String>::new());
}

/// Every file under `path`, sorted.
pub fn files(path: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries
        .flat_map(|entry| if entry.is_dir() { files(&entry) } else { vec![entry] })
        .collect();
    files.sort();
    files
}

pub fn copy_directory(from: &Path, to: &Path) {
    for file in files(from) {
        let copy = to.join(file.strip_prefix(from).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::write(copy, fs::read(file).unwrap()).unwrap();
    }
}

/// Rewrites the manifest and gives it a right checksum.
pub fn rewrite_manifest(path: &Path, header: &str, content: &serde_json::Value) {
    let text = format!("{header}\n{content}");
    fs::write(path.join("manifest"), format!("{text}\n{:08x}\n", crc32fast::hash(text.as_bytes())))
        .unwrap();
}

pub fn manifest(path: &Path) -> serde_json::Value {
    serde_json::from_str(fs::read_to_string(path.join("manifest")).unwrap().lines().nth(1).unwrap())
        .unwrap()
}
