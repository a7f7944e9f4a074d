//! The mapped index of one segment: its edges in each direction, and its names and values.
//!
//! The files are a function of the draft, the column types and the salt alone, byte for byte. That
//! is how `check` compares them with RocksDB, and why `repair` can mend the snapshots of cursors.

pub(crate) mod adjacency;
mod adjacency_build;
pub(crate) mod column;
pub(crate) mod names;
mod shape;

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use self::adjacency::{Adjacency, AdjacencyLayout};
use self::column::ColumnLayout;
use self::names::NamesLayout;
use crate::disk::blocks::{BlockFile, BlockWriter, Digest};
use crate::disk::mapping::scratch;
use crate::disk::packed::{Packed, PackedWriter, word};
use crate::draft::Draft;
use crate::draft::codec::malformed;
use crate::error::{Context, Result};
use crate::job::Job;
use crate::limits::MOST_EDGES;
use crate::manifest::{Extent, PerElement, SegmentEntry};
use crate::{ColumnType, Direction, Element};

pub(crate) const EXTENSIONS: [&str; 3] = ["outgoing", "incoming", "data"];

pub(crate) fn file_names(number: u64) -> [String; 3] {
    EXTENSIONS.map(|extension| format!("{number:06}.{extension}"))
}

/// Where everything lies in a segment's files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct IndexLayout {
    pub added: u64,
    pub removed: u64,
    outgoing: AdjacencyLayout,
    incoming: AdjacencyLayout,
    pub data: DataLayout,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DataLayout {
    file: Digest,
    pub nodes: NamesLayout,
    pub labels: NamesLayout,
    /// For each label, the edges added less those removed, plus all that the segment removes.
    pub label_counts: Packed,
    /// None where the segment has no value in the column.
    pub columns: PerElement<Vec<Option<ColumnLayout>>>,
}

impl IndexLayout {
    /// In the order of [`file_names`].
    pub fn digests(&self) -> [Digest; 3] {
        [self.outgoing.file, self.incoming.file, self.data.file]
    }

    pub fn is_possible(&self, extent: &Extent) -> bool {
        self.added <= extent.edges.end - extent.edges.start && self.removed <= MOST_EDGES
    }

    pub fn column(&self, element: Element, position: usize) -> Option<&ColumnLayout> {
        self.data.columns[element].get(position)?.as_ref()
    }

    /// The types that the columns had when the segment was built.
    pub fn kinds(&self) -> Kinds {
        let kind = |column: &Option<ColumnLayout>| column.as_ref().map(|column| column.kind);
        PerElement::from_fn(|element| self.data.columns[element].iter().map(kind).collect())
    }
}

pub(crate) type Kinds = PerElement<Vec<Option<ColumnType>>>;

/// A segment's files, open.
pub(crate) struct Segment {
    pub entry: SegmentEntry,
    outgoing: Adjacency,
    incoming: Adjacency,
    pub data: BlockFile,
}

impl Segment {
    pub fn open(directory: &Path, entry: &SegmentEntry) -> Result<Self> {
        let [outgoing, incoming, data] = open_files(directory, entry);
        Ok(Self {
            outgoing: Adjacency::new(outgoing?, &entry.index.outgoing, entry),
            incoming: Adjacency::new(incoming?, &entry.index.incoming, entry),
            data: data?,
            entry: entry.clone(),
        })
    }

    #[inline]
    pub fn adjacency(&self, direction: Direction) -> &Adjacency {
        match direction {
            Direction::Outgoing => &self.outgoing,
            Direction::Incoming => &self.incoming,
        }
    }

    pub fn files(&self) -> [&BlockFile; 3] {
        [self.outgoing.file(), self.incoming.file(), &self.data]
    }
}

/// In the order of [`file_names`].
pub(crate) fn open_files(directory: &Path, entry: &SegmentEntry) -> [Result<BlockFile>; 3] {
    let (names, digests) = (file_names(entry.number), entry.index.digests());
    std::array::from_fn(|nth| {
        BlockFile::open(directory.join(&names[nth]), digests[nth], entry.salt)
    })
}

/// One building of an index.
pub(crate) struct Build<'a> {
    pub job: &'a Job,
    pub draft: &'a Draft,
    pub kinds: &'a Kinds,
    pub number: u64,
    pub salt: u32,
}

/// Counts the edges that both directions have sorted and written.
struct Tally<'a> {
    job: &'a Job,
    done: AtomicU64,
    total: u64,
}

impl Tally<'_> {
    const STRIDE: u64 = 1 << 16;

    /// Notes that one pass is at its `nth` edge.
    #[inline]
    fn reach(&self, nth: u64) {
        if let (0, Some(progress)) = (nth % Self::STRIDE, &self.job.settings.progress) {
            progress(self.done.fetch_add(Self::STRIDE, Relaxed).min(self.total), self.total);
        }
    }
}

impl Build<'_> {
    /// Writes and syncs the files in `directory`. Without one, only works out what they would be.
    pub fn run(&self, directory: Option<&Path>) -> Result<IndexLayout> {
        let Self { job, draft, .. } = *self;
        let [outgoing, incoming, data] = file_names(self.number).map(|name| {
            BlockWriter::create(job, directory.map(|directory| directory.join(name)), self.salt)
        });
        let total = 4 * (draft.extent.edges.end - draft.extent.edges.start);
        let tally = &Tally { job, done: AtomicU64::new(0), total };
        let built = crossbeam::scope(|scope| {
            let [outgoing, incoming] =
                [(Direction::Outgoing, outgoing), (Direction::Incoming, incoming)].map(
                    |(direction, file)| {
                        let build =
                            move |_: &_| adjacency_build::build(draft, direction, file?, tally);
                        scope
                            .builder()
                            .spawn(build)
                            .context("start a thread to index", &job.directory)
                    },
                );
            let (data, [added, removed]) = self.data(data?)?;
            let (outgoing, incoming) = (rethrow(outgoing?.join())?, rethrow(incoming?.join())?);
            Ok(IndexLayout { added, removed, outgoing, incoming, data })
        });
        rethrow(built)
    }

    /// Also gives the numbers of edges added and removed.
    fn data(&self, mut file: BlockWriter) -> Result<(DataLayout, [u64; 2])> {
        let Self { job, draft, .. } = *self;
        let nodes = names::build(job, &draft.nodes, &draft.extent.nodes, &mut file)?;
        let labels = names::build(job, &draft.labels, &draft.extent.labels, &mut file)?;
        let (label_counts, totals) = self.label_counts(&mut file)?;
        let mut columns = PerElement::<Vec<_>>::default();
        for (element, kinds) in self.kinds.iter() {
            for (position, kind) in kinds.iter().enumerate() {
                let ids = draft.extent.ids(element);
                columns[element].push(match (kind, draft.values[element].get(position)) {
                    (Some(kind), Some(values)) => {
                        column::build(job, values, *kind, ids, &mut file)?
                    }
                    _ => None,
                });
            }
        }
        Ok((DataLayout { file: file.finish()?, nodes, labels, label_counts, columns }, totals))
    }

    fn label_counts(&self, file: &mut BlockWriter) -> Result<(Packed, [u64; 2])> {
        let extent = &self.draft.extent;
        let mut sums = scratch(self.job, 8 * extent.labels.end as usize, self.job.share(16))?;
        let sums = sums.as_chunks_mut::<8>().0;
        let (mut added, mut removed) = (0, 0);
        self.draft.edges.for_each_edge(|id, edge| {
            let is_removal = id < extent.edges.start;
            *(if is_removal { &mut removed } else { &mut added }) += 1;
            let sum = sums.get_mut(edge.label as usize).ok_or_else(malformed)?;
            *sum = word(sum, 0).wrapping_add_signed(if is_removal { -1 } else { 1 }).to_le_bytes();
            Ok(())
        })?;
        let mut counts = PackedWriter::new(self.job, added + removed);
        sums.iter().try_for_each(|sum| counts.push(word(sum, 0).wrapping_add(removed)))?;
        Ok((counts.finish(file)?, [added, removed]))
    }
}

fn rethrow<T>(outcome: std::thread::Result<T>) -> T {
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
