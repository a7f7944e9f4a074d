//! What the store's writer does for its cursors. None of it stops one that is running.

use std::collections::HashSet;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{CursorDirectory, LOCK, SNAPSHOT, STATE, exists, is_pinned, names, read_state};
use crate::directory::CURSORS;
use crate::disk;
use crate::error::{Context, Error, ErrorKind, Result, quoted};
use crate::index::open_files;
use crate::job::Job;
use crate::manifest::{Manifest, SegmentEntry};

/// A younger directory without a state may belong to a process that is about to lock it.
const DEBRIS_AGE: Duration = Duration::from_secs(10);

/// Verifies the state of one of the store's cursors, and the snapshot that it pins.
pub(crate) fn verify(job: &Job, store: &Path, name: &str) -> Result<()> {
    let path = store.join(CURSORS).join(name);
    let outcome =
        read_state(&path).and_then(|_| Manifest::read(&path.join(SNAPSHOT))).and_then(|manifest| {
            let pinned = manifest.segments.iter().filter(|_| is_pinned(&path));
            pinned
                .flat_map(|segment| open_files(&path, segment))
                .try_for_each(|file| file?.verify(job))
        });
    match outcome {
        Err(failure) if failure.kind() == ErrorKind::Cancelled => Err(failure),
        Err(failure) if exists(&path) => {
            Err(Error::new(ErrorKind::Corrupt, format!("cursor {}: {failure}", quoted(name))))
        }
        _ => Ok(()),
    }
}

/// The directories of the store's cursors that pin `segment`.
pub(crate) fn pins(store: &Path, segment: &SegmentEntry) -> Result<Vec<PathBuf>> {
    let parent = store.join(CURSORS);
    let has_segment = |path: &PathBuf| {
        Manifest::read(&path.join(SNAPSHOT)).is_ok_and(|pinned| pinned.segments.contains(segment))
    };
    let paths = names(&parent)?.into_iter().map(|name| parent.join(name));
    Ok(paths.filter(|path| is_pinned(path) && has_segment(path)).collect())
}

/// Makes `link` lead to `file`, atomically.
pub(crate) fn relink(file: &Path, link: &Path) -> Result<()> {
    let temporary = link.with_added_extension("tmp");
    disk::remove(&temporary)?;
    fs::hard_link(file, &temporary).context("create", &temporary)?;
    disk::publish(&temporary, link)
}

/// Frees the links of cursors that were killed while being made or dropped.
pub(crate) fn sweep(store: &Path) -> Result<()> {
    let parent = store.join(CURSORS);
    for name in disk::names(&parent)? {
        let path = parent.join(&name);
        let age = fs::metadata(path.join(LOCK))
            .and_then(|lock| lock.modified())
            .map(|time| time.elapsed());
        if !path.join(STATE).exists() && matches!(age, Ok(Ok(age)) if age > DEBRIS_AGE) {
            // Letting go of a directory without a state removes it.
            drop(CursorDirectory::lock(path, &name));
        }
    }
    Ok(())
}

/// The bytes under `path`. A file counts once, and not at all if `store` itself has it.
pub(crate) fn own_bytes(store: &Path, path: &Path) -> u64 {
    let entries = |path: &Path| -> Vec<PathBuf> {
        disk::names(path).unwrap_or_default().iter().map(|name| path.join(name)).collect()
    };
    let identity = |file: &fs::Metadata| (file.dev(), file.ino());
    let mut seen: HashSet<_> =
        entries(store).iter().flat_map(fs::metadata).map(|file| identity(&file)).collect();
    let (mut pending, mut bytes) = (entries(path), 0);
    while let Some(path) = pending.pop() {
        match fs::symlink_metadata(&path) {
            Ok(file) if file.is_dir() => pending.extend(entries(&path)),
            Ok(file) if seen.insert(identity(&file)) => bytes += file.len(),
            _ => {}
        }
    }
    bytes
}
