//! The one way in which a store changes: a new last segment, then a new manifest.
//!
//! Nothing that the old manifest names is touched, so a failure at any step leaves the old snapshot.

use crate::directory::Directory;
use crate::disk::blocks::Digest;
use crate::draft::Draft;
use crate::error::Result;
use crate::index::build::Build;
use crate::index::layout::SegmentEntry;
use crate::job::Job;
use crate::manifest::{Manifest, unique_number};
use crate::per_element::PerElement;
use crate::record::RecordStore;

/// Indexes `draft`, stores it in RocksDB as the last segment of `manifest`, and commits.
pub(crate) fn commit_segment(
    directory: &Directory,
    record: &RecordStore,
    job: &Job,
    manifest: &mut Manifest,
    number: u64,
    draft: &Draft,
) -> Result<()> {
    let table = index_segment(directory, job, manifest, (number, draft), || {
        record.write_table(number, draft)
    })?;
    let last = manifest.segments.len() - 1;
    manifest.segments[last].table = record.ingest(number, table, manifest)?;
    job.check_cancelled()?;
    directory.commit(manifest)
}

/// Writes the index files of `draft`, and appends it to the segments of `manifest`. This thread
/// calls `meanwhile` while others finish the files.
pub(crate) fn index_segment<T>(
    directory: &Directory,
    job: &Job,
    manifest: &mut Manifest,
    (number, draft): (u64, &Draft),
    meanwhile: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let kinds = PerElement::from_fn(|element| {
        manifest.columns[element].iter().map(|schema| schema.kind).collect()
    });
    let salt = unique_number() as u32;
    let build = Build { job, draft, kinds: &kinds, number, salt };
    let (index, outcome) = build.run(Some(directory.path()), meanwhile)?;
    manifest.fingerprint = unique_number();
    manifest.segments.push(SegmentEntry {
        number,
        salt,
        extent: draft.extent.clone(),
        table: Digest::default(),
        index,
    });
    Ok(outcome)
}
