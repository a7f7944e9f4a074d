//! Finds damage, and mends what RocksDB can restore. A check writes nothing to the store.

use std::fs;
use std::path::Path;

use serde::Serialize;

use super::Writer;
use crate::directory::{self, MANIFEST, REPAIRS};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::index::{Build, file_names, open_files};
use crate::job::Job;
use crate::manifest::{Manifest, SegmentEntry};
use crate::record::{Access, Record};
use crate::{cursor, disk};

/// What a check or a repair found.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CheckReport {
    /// The damage that remains, each with its file.
    pub problems: Vec<String>,
    /// The files that were made anew.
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

    /// Notes damage and goes on. Any other failure says nothing of the store, and ends the check.
    fn note<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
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
        if job.temporary_file().is_err() {
            job.directory = std::env::temp_dir();
        }
        if let Some(manifest) = report.note(self.manifest())? {
            let record = report.note(Record::open(self.path(), manifest.record, Access::Read))?;
            for segment in &manifest.segments {
                for (file, digest) in open_files(self.path(), segment)
                    .into_iter()
                    .zip(segment.index.digests())
                {
                    if report
                        .note(file.and_then(|file| file.verify(&job)))?
                        .is_some()
                    {
                        report.bytes += digest.with_checksums();
                    }
                }
                if let Some(record) = &record
                    && report
                        .note(self.rebuild(&job, record, segment, None))?
                        .is_some()
                {
                    report.bytes += segment.table.bytes;
                }
            }
        }
        for name in cursor::names(&self.path().join(directory::CURSORS))? {
            report.cursors += 1;
            report.note(cursor::verify(&job, self.path(), &name))?;
        }
        Ok(report)
    }

    /// Rebuilds from RocksDB a damaged manifest and damaged index files, then checks the store.
    pub fn repair(&mut self) -> Result<CheckReport> {
        let mut repaired = Vec::new();
        // What cannot be mended is still there for the check to report.
        CheckReport::default().note(self.mend(&mut repaired))?;
        Ok(CheckReport {
            repaired,
            ..self.check()?
        })
    }

    /// The manifest. Beside RocksDB, that it is missing counts as damage.
    fn manifest(&self) -> Result<Manifest> {
        let path = self.path().join(MANIFEST);
        if !path.exists() && !directory::records(self.path())?.is_empty() {
            return Err(Error::damaged(
                &path,
                "the file is missing, or a load has not finished",
            ));
        }
        directory::read_manifest(self.path())
    }

    fn mend(&self, repaired: &mut Vec<String>) -> Result<()> {
        let (job, store) = (self.job(), self.path());
        let manifest = match self.manifest() {
            Err(failure) if failure.kind() == ErrorKind::Corrupt => {
                let recover =
                    |&number: &u64| Record::open(store, number, Access::Read)?.last_manifest();
                let newest = directory::records(store)?
                    .iter()
                    .rev()
                    .map(recover)
                    .find_map(Result::ok);
                let manifest = newest.ok_or(failure)?;
                self.directory.commit(&manifest)?;
                repaired.push(store.join(MANIFEST).display().to_string());
                manifest
            }
            manifest => manifest?,
        };
        let staging = store.join(REPAIRS);
        for segment in &manifest.segments {
            let damaged = damaged_files(&job, store, segment)?;
            if !damaged.is_empty() {
                disk::remove(&staging)?;
                fs::create_dir(&staging).context("create", &staging)?;
                let record = Record::open(store, manifest.record, Access::Read);
                let rebuilt =
                    record.and_then(|record| self.rebuild(&job, &record, segment, Some(&staging)));
                let published = rebuilt.and_then(|()| {
                    damaged
                        .iter()
                        .try_for_each(|name| disk::publish(&staging.join(name), &store.join(name)))
                });
                disk::remove(&staging)?;
                published?;
                repaired.extend(
                    damaged
                        .iter()
                        .map(|name| store.join(name).display().to_string()),
                );
            }
            // A cursor's link leads to the damaged bytes still, and the rebuilt file is the same.
            for pin in cursor::pins(store, segment)? {
                for name in damaged_files(&job, &pin, segment)? {
                    cursor::relink(&store.join(&name), &pin.join(&name))?;
                    repaired.push(pin.join(name).display().to_string());
                }
            }
        }
        Ok(())
    }

    /// Builds a segment's index again, into `directory` if given, and insists that it is the same.
    fn rebuild(
        &self,
        job: &Job,
        record: &Record,
        segment: &SegmentEntry,
        directory: Option<&Path>,
    ) -> Result<()> {
        let (draft, kinds) = (&record.draft(job, segment)?, &segment.index.kinds());
        let index = Build {
            job,
            draft,
            kinds,
            number: segment.number,
            salt: segment.salt,
        }
        .run(directory)?;
        if index != segment.index {
            let cause = format!(
                "the index of segment {} does not agree with RocksDB",
                segment.number
            );
            return Err(Error::damaged(self.path(), cause));
        }
        Ok(())
    }
}

/// The names of the files of `segment` in `directory` that are missing, unreadable or changed.
fn damaged_files(job: &Job, directory: &Path, segment: &SegmentEntry) -> Result<Vec<String>> {
    let files = open_files(directory, segment)
        .into_iter()
        .zip(file_names(segment.number));
    let damaged = files.filter_map(|(file, name)| {
        file.and_then(|file| file.verify(job))
            .is_err()
            .then_some(name)
    });
    let damaged = damaged.collect();
    job.check_cancelled().map(|()| damaged)
}
