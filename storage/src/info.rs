//! The description of a snapshot, for people and scripts.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::directory::{CURSORS, record_name};
use crate::disk::{self, envelope::FORMAT_VERSION};
use crate::error::Result;
use crate::manifest::Manifest;
use crate::{Column, Element, Snapshot};

/// What a store holds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Info {
    /// The version of the store's file format.
    pub format_version: u32,
    /// The number of nodes.
    pub nodes: u64,
    /// The number of edges.
    pub edges: u64,
    /// Each label that is in use, and its number of edges.
    pub labels: BTreeMap<String, u64>,
    /// The attributes of nodes.
    pub node_columns: Vec<Column>,
    /// The attributes of edges.
    pub edge_columns: Vec<Column>,
    /// How many deltas wait to be folded into the index.
    pub deltas: u64,
    /// The space on disk.
    pub sizes: Sizes,
}

/// The bytes that a store takes on disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Sizes {
    /// The mapped files that queries read.
    pub index: u64,
    /// The graph of record, in RocksDB.
    pub record: u64,
    /// The cursors in the store, with the older snapshots that they keep.
    pub cursors: u64,
    /// All of these.
    pub total: u64,
}

impl Manifest {
    pub(crate) fn index_bytes(&self) -> u64 {
        let files = self.segments.iter().flat_map(|segment| segment.index.digests());
        files.map(|file| file.with_checksums()).sum()
    }
}

impl Snapshot {
    /// Describes the graph, in time that follows the number of labels.
    pub fn info(&self) -> Result<Info> {
        let mut labels = BTreeMap::new();
        for label in 0..self.label_count() {
            let mut count = 0_u64;
            for segment in
                self.segments.iter().filter(|segment| label < segment.entry.extent.labels.end)
            {
                let index = &segment.entry.index;
                let change = index.data.label_counts.get(&segment.data, label.into())?;
                count = count.wrapping_add(change).wrapping_sub(index.removed);
            }
            if count > 0 {
                labels.insert(self.label_name(label)?.to_owned(), count);
            }
        }
        let index = self.manifest.index_bytes();
        let record = disk::size(&self.path().join(record_name(self.manifest.record)));
        let cursors = crate::cursor::own_bytes(self.path(), &self.path().join(CURSORS));
        Ok(Info {
            format_version: FORMAT_VERSION,
            nodes: self.node_count().into(),
            edges: self.manifest.edge_count(),
            labels,
            node_columns: self.columns(Element::Node).to_vec(),
            edge_columns: self.columns(Element::Edge).to_vec(),
            deltas: self.segments.len() as u64 - 1,
            sizes: Sizes { index, record, cursors, total: index + record + cursors },
        })
    }
}
