//! Builds a segment's index files from its draft, each file on a thread of its own.

use std::path::Path;

use super::layout::{DataLayout, IndexLayout, Kinds, file_names};
use super::progress::BuildProgress;
use super::{adjacency_build, column, names};
use crate::Direction;
use crate::disk::blocks::BlockWriter;
use crate::disk::mapping::scratch;
use crate::disk::packed::{Packed, PackedWriter, word};
use crate::draft::Draft;
use crate::draft::codec::malformed;
use crate::error::{Context, Result};
use crate::job::Job;
use crate::per_element::PerElement;

/// The inputs of one build.
pub(crate) struct Build<'a> {
    pub job: &'a Job,
    pub draft: &'a Draft,
    pub kinds: &'a Kinds,
    pub number: u64,
    pub salt: u32,
}

impl Build<'_> {
    /// Writes and syncs the files in `directory`. Without one, only works out what they would be.
    /// This thread has the least to write, and then calls `meanwhile`.
    pub fn run<T>(
        &self,
        directory: Option<&Path>,
        meanwhile: impl FnOnce() -> Result<T>,
    ) -> Result<(IndexLayout, T)> {
        let Self { job, draft, .. } = *self;
        let [outgoing, incoming, data] = file_names(self.number).map(|name| {
            BlockWriter::create(job, directory.map(|directory| directory.join(name)), self.salt)
        });
        let progress = &BuildProgress::new(job, draft.extent.edges.end - draft.extent.edges.start);
        let built = crossbeam::scope(|scope| {
            let [outgoing, incoming] =
                [(Direction::Outgoing, outgoing), (Direction::Incoming, incoming)].map(
                    |(direction, file)| {
                        let build =
                            move |_: &_| adjacency_build::build(draft, direction, file?, progress);
                        scope
                            .builder()
                            .spawn(build)
                            .context("start a thread to index", &job.directory)
                    },
                );
            let (data, [added, removed]) = self.data(data?)?;
            let outcome = meanwhile()?;
            let (outgoing, incoming) =
                (propagate_panic(outgoing?.join())?, propagate_panic(incoming?.join())?);
            Ok((IndexLayout { added, removed, outgoing, incoming, data }, outcome))
        });
        propagate_panic(built)
    }

    /// Writes the data file. Also returns the numbers of edges added and removed.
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
        let mut sums =
            scratch(self.job, 8 * extent.labels.end as usize, self.job.memory_share(16))?;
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

fn propagate_panic<T>(outcome: std::thread::Result<T>) -> T {
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
