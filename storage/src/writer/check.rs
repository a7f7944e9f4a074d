//! Finds damage. A check writes nothing to the store.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::update::Writer;
use crate::cursor;
use crate::directory::{self, MANIFEST};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::index::build::Build;
use crate::index::layout::SegmentEntry;
use crate::index::segment::open_files;
use crate::job::Job;
use crate::manifest::Manifest;
use crate::record::{Access, RecordStore};

/// What a check or a repair found.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CheckReport {
    /// The damage that remains, each with its file.
    pub problems: Vec<String>,
    /// The files that were made anew, and the remains of cursors that were removed.
    pub repaired: Vec<String>,
    /// The bytes of graph data that were found sound.
    pub bytes: u64,
    /// The cursors that were examined.
    pub cursors: u64,
}

impl CheckReport {
    /// Whether no damage remains.
    pub fn is_ok(&self) -> bool {
        self.problems.is_empty()
    }

    /// Records damage as a problem and goes on. Any other error says nothing about the store, and
    /// ends the check.
    pub(super) fn note<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(failure)
                if matches!(failure.kind(), ErrorKind::Corrupt | ErrorKind::NewerFormat) =>
            {
                self.problems.push(failure.to_string());
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }
}

impl Writer {
    /// Verifies every checksum of the graph and the cursors, and the index against RocksDB.
    pub fn check(&mut self) -> Result<CheckReport> {
        let (mut job, mut report) = (self.job(), CheckReport::default());
        let parents = self.cursor_parents()?;
        if job.temporary_file().is_err() {
            job.directory = std::env::temp_dir();
        }
        if let Some(manifest) = report.note(self.manifest())? {
            let record =
                report.note(RecordStore::open(self.path(), manifest.record, Access::Read))?;
            for segment in &manifest.segments {
                for (file, digest) in
                    open_files(self.path(), segment).into_iter().zip(segment.index.digests())
                {
                    if report.note(file.and_then(|file| file.verify(&job)))?.is_some() {
                        report.bytes += digest.with_checksums();
                    }
                }
                if let Some(record) = &record
                    && report.note(self.rebuild(&job, record, segment, None))?.is_some()
                {
                    report.bytes += segment.table.bytes;
                }
            }
        }
        for (parent, only) in parents {
            for outcome in cursor::verify(&job, &parent, only)? {
                report.cursors += 1;
                report.note(outcome)?;
            }
        }
        Ok(report)
    }

    /// The directories that hold cursors. One that other stores may share comes with this store's
    /// id, by which to pick out its cursors.
    pub(super) fn cursor_parents(&self) -> Result<Vec<(PathBuf, Option<u64>)>> {
        let mut parents = vec![(self.path().join(directory::CURSORS), None)];
        let store = self.manifest().ok().map(|manifest| manifest.store);
        for parent in &self.cursor_directories {
            // A mistyped directory must not pass for one whose cursors are sound.
            fs::read_dir(parent).context("list", parent)?;
            parents.push((parent.clone(), store));
        }
        Ok(parents)
    }

    /// Reads the manifest. A missing one counts as damage if a RocksDB directory is there.
    pub(super) fn manifest(&self) -> Result<Manifest> {
        let path = self.path().join(MANIFEST);
        if !path.exists() && !directory::records(self.path())?.is_empty() {
            return Err(Error::damaged(&path, "the file is missing, or a load has not finished"));
        }
        directory::read_manifest(self.path())
    }

    /// Builds a segment's index again, into `directory` if given, and fails unless it matches the
    /// manifest.
    pub(super) fn rebuild(
        &self,
        job: &Job,
        record: &RecordStore,
        segment: &SegmentEntry,
        directory: Option<&Path>,
    ) -> Result<()> {
        let (draft, kinds) = (&record.draft(job, segment)?, &segment.index.kinds());
        let (index, ()) = Build { job, draft, kinds, number: segment.number, salt: segment.salt }
            .run(directory, || Ok(()))?;
        if index != segment.index {
            let cause =
                format!("the index of segment {} does not agree with RocksDB", segment.number);
            return Err(Error::damaged(self.path(), cause));
        }
        Ok(())
    }
}
