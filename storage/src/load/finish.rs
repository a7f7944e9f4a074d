//! The end of a load: its rows become one segment, which is committed or only mapped.

use super::{BulkLoad, LoadSummary, dedup, nodes};
use crate::commit::{commit_segment, index_segment};
use crate::directory::{Destination, record_name};
use crate::disk;
use crate::draft::Draft;
use crate::error::Result;
use crate::extent::Extent;
use crate::job::Job;
use crate::manifest::Manifest;
use crate::per_element::PerElement;
use crate::record::{Access, RecordStore};
use crate::snapshot::Snapshot;

impl BulkLoad {
    /// Builds the store and makes it the current one, durably.
    pub fn finish(self) -> Result<LoadSummary> {
        let finished = self.finish_with(|destination, job, manifest, draft| {
            destination.sync_created()?;
            let (directory, number) = (&destination.directory, manifest.record);
            let record = RecordStore::open(directory.path(), number, Access::Create)?;
            commit_segment(directory, &record, job, manifest, number, draft)
        });
        finished.map(|((), summary)| summary)
    }

    /// Builds only the index and maps it. Its files are never synced, and are removed at once.
    pub fn finish_temporary(mut self) -> Result<(Snapshot, LoadSummary)> {
        self.job.is_durable = false;
        self.finish_with(|Destination { directory, .. }, job, manifest, draft| {
            index_segment(directory, job, manifest, (manifest.record, draft), || Ok(()))?;
            Snapshot::load(directory.path(), directory.path(), manifest.clone())
        })
    }

    /// `write` appends the draft to the manifest, as the segment with the number of its record.
    fn finish_with<T>(
        mut self,
        write: impl FnOnce(&Destination, &Job, &mut Manifest, &Draft) -> Result<T>,
    ) -> Result<(T, LoadSummary)> {
        self.poison_on_error(Self::flush)?;
        let (job, mut manifest) = (&self.job, self.manifest);
        let (nodes, labels) = (self.nodes.finish(), self.labels.finish());
        let (node_values, edge_values);
        (manifest.columns.node, node_values) = self.columns.node.finish();
        (manifest.columns.edge, edge_values) = self.columns.edge.finish();
        let mut draft = Draft {
            extent: Extent { nodes: nodes.0, labels: labels.0, edges: 0..self.edge_count },
            nodes: nodes.1,
            labels: labels.1,
            edges: self.edges,
            values: PerElement { node: node_values, edge: edge_values },
        };
        let node_count = draft.extent.nodes.end;
        if self.next_with_values.is_none() {
            for (values, schema) in draft.values.node.iter_mut().zip(&manifest.columns.node) {
                *values = nodes::in_order(job, values, &draft.nodes, node_count, &schema.name)?;
            }
        }
        let mut name_clashes = 0;
        if let Some(renames) = &self.renames {
            (draft.nodes, name_clashes) = nodes::renamed(job, renames, &draft.nodes, node_count)?;
        }
        let repeats = match self.unique.is_empty() {
            true => 0,
            false => dedup::drop_duplicates(job, &mut draft, &self.unique)?,
        };

        let directory = &self.destination.directory;
        manifest.record =
            directory.next_number(self.destination.replaced.as_ref().unwrap_or(&manifest))?;
        let written = write(&self.destination, job, &mut manifest, &draft)?;
        let record = directory.path().join(record_name(manifest.record));
        let summary = LoadSummary {
            nodes: node_count.into(),
            edges: manifest.edge_count(),
            labels: draft.extent.labels.end.into(),
            repeats,
            name_clashes,
            bytes: manifest.index_bytes() + disk::size(&record),
        };
        Ok((written, summary))
    }
}
