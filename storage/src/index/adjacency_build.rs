//! Writes a segment's edges in one direction, as [`super::adjacency`] reads them.
//!
//! A record is the low bytes of its sort key, so the sorted keys can be written as they come.

use super::adjacency::AdjacencyLayout;
use super::edge_record::FieldWidths;
use super::progress::BuildProgress;
use crate::Direction;
use crate::bucket_sort::BucketSorter;
use crate::disk::blocks::BlockWriter;
use crate::disk::packed::{BitsWriter, PackedWriter};
use crate::draft::Draft;
use crate::draft::codec::malformed;
use crate::error::Result;

pub(super) fn build(
    draft: &Draft,
    direction: Direction,
    mut file: BlockWriter,
    progress: &BuildProgress<'_>,
) -> Result<AdjacencyLayout> {
    let (job, extent) = (progress.job, &draft.extent);
    let sorter = sort(draft, direction, progress)?;
    let (count, nodes) = (sorter.count(), u64::from(extent.nodes.end));
    let widths = FieldWidths::new(extent, count);
    let (node_shift, record_bytes) =
        (widths.id + widths.neighbour + widths.label, widths.record_bytes());

    let records = file.position();
    let mut offsets = PackedWriter::new(job, count);
    let mut filter = (extent.edges.start > 0).then(|| BitsWriter::new(job));
    let mut position = 0;
    sorter.for_each(|key| {
        let node = (key >> node_shift) as u64;
        offsets.fill((node >> widths.bucket) + 1, position)?;
        if let Some(filter) = &mut filter {
            filter.set(node >> widths.filter_shift())?;
        }
        position += 1;
        progress.reach(position);
        file.write_word(key, record_bytes)
    })?;
    offsets.fill(nodes.div_ceil(1 << widths.bucket) + 1, count)?;
    let offsets = offsets.finish(&mut file)?;
    let filter =
        filter.map(|filter| filter.finish(&mut file, nodes.div_ceil(1 << widths.filter_shift())));
    Ok(AdjacencyLayout { records, offsets, filter: filter.transpose()?, file: file.finish()? })
}

fn sort<'a>(
    draft: &Draft,
    direction: Direction,
    progress: &BuildProgress<'a>,
) -> Result<BucketSorter<'a>> {
    let extent = &draft.extent;
    let widths = FieldWidths::new(extent, 0);
    // The node and the neighbour have the same width.
    let key_bits = 2 * widths.neighbour + widths.label + widths.id;
    let added = extent.edges.end - extent.edges.start;
    let (mut sorter, mut count) = (BucketSorter::new(progress.job, added, key_bits), 0);
    draft.edges.for_each_edge(|id, edge| {
        if id >= extent.edges.end
            || edge.label >= extent.labels.end
            || edge.source.max(edge.target) >= extent.nodes.end
        {
            return Err(malformed());
        }
        let (node, neighbour) = match direction {
            Direction::Outgoing => (edge.source, edge.target),
            Direction::Incoming => (edge.target, edge.source),
        };
        count += 1;
        progress.reach(count);
        let key = u128::from(u64::from(node) << widths.label | u64::from(edge.label));
        sorter.push((key << widths.neighbour | u128::from(neighbour)) << widths.id | u128::from(id))
    })?;
    Ok(sorter)
}
