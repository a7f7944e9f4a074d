//! The fields of an edge's record, which is never more than 16 bytes.

use crate::disk::blocks::SLACK;
use crate::disk::packed::{bits_of, mask, word};
use crate::manifest::Extent;

/// Keeps a record within 16 bytes.
const MOST_BUCKET_BITS: u32 = 24;
/// The filter has up to 2 to the power of this many bits for each bucket.
const FILTER_BITS: u32 = 5;

/// The widths in bits of a record's fields, from the low end. They follow from the segment's size.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub id: u32,
    pub neighbour: u32,
    pub label: u32,
    /// The node's place within its bucket.
    pub bucket: u32,
}

impl Shape {
    pub fn new(extent: &Extent, records: u64) -> Self {
        let bits_below = |bound: u64| bits_of(bound.saturating_sub(1));
        let nodes = u64::from(extent.nodes.end);
        Self {
            id: bits_below(extent.edges.end),
            neighbour: bits_below(nodes),
            label: bits_below(extent.labels.end.into()),
            bucket: bits_of(nodes / (2 * records + 64)).min(MOST_BUCKET_BITS),
        }
    }

    pub fn record_bytes(self) -> usize {
        (self.id + self.neighbour + self.label + self.bucket).div_ceil(8).max(1) as usize
    }

    /// How many low bits of a node the filter ignores.
    pub fn filter_shift(self) -> u32 {
        self.bucket.saturating_sub(FILTER_BITS)
    }
}

/// Some bits of a record. No field is so wide that one load would not hold it.
#[derive(Clone, Copy)]
pub(super) struct Field {
    byte: usize,
    shift: u32,
    pub mask: u64,
}

impl Field {
    pub fn new(start: u32, bits: u32) -> Self {
        Self { byte: start as usize / 8, shift: start % 8, mask: mask(bits) }
    }

    /// `record` has at least [`SLACK`] bytes.
    #[inline(always)]
    pub fn of(self, record: &[u8]) -> u64 {
        word(&record[..SLACK], self.byte % 16) >> self.shift & self.mask
    }
}
