//! Makes a store from nodes and edges in any order, in bounded memory.
//!
//! Until the commit in `finish`, the directory's manifest and all that it names stay as they were.

pub(crate) mod columns;
mod dedup;
pub(crate) mod dictionary;
mod finish;
pub(crate) mod nodes;

use std::ops::Range;
use std::path::Path;

use serde::Serialize;

use self::columns::Columns;
use self::dictionary::Dictionary;
use crate::directory::Destination;
use crate::disk::stream::{Spool, Stream};
use crate::draft::codec::Triple;
use crate::error::{Error, Result};
use crate::job::{Job, Settings};
use crate::limits::{MAX_EDGES, check_name, check_triple, too_many};
use crate::manifest::{Manifest, unique_number};
use crate::per_element::PerElement;
use crate::typing::TypeInference;
use crate::wording::option;
use crate::{ColumnType, EdgeId, Element, LabelId, Value};

/// How many edges have their ends looked up together.
const BATCH_EDGES: usize = 64;
const BATCH_BYTES: usize = 64 << 10;

/// What a load stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LoadSummary {
    /// The number of nodes.
    pub nodes: u64,
    /// The number of edges.
    pub edges: u64,
    /// The number of labels.
    pub labels: u64,
    /// The edges that were dropped as repeats.
    pub repeats: u64,
    /// The nodes whose new name was taken, and which are therefore called `name#key`.
    pub name_clashes: u64,
    /// The space on disk.
    pub bytes: u64,
}

/// A load in progress.
pub struct BulkLoad {
    destination: Destination,
    job: Job,
    manifest: Manifest,
    nodes: Dictionary,
    labels: Dictionary,
    columns: PerElement<Columns>,
    edges: Stream,
    /// Includes the edges that wait in the batch.
    edge_count: EdgeId,
    /// The ids of the edges that are dropped if they repeat an earlier edge.
    unique: Vec<Range<EdgeId>>,
    /// The labels of the edges whose ends are still queued in `nodes`.
    batch: Vec<LabelId>,
    renames: Option<Stream>,
    /// The node after the last one that got values. `None` once values have come out of id order,
    /// as they must then be sorted.
    next_with_values: Option<u64>,
    /// Set when a row was kept only in part. Nothing can be committed after that.
    failure: Option<Error>,
}

impl BulkLoad {
    /// Takes the lock on `path`, and clears what a killed load left there.
    pub fn begin(path: &Path, replace: bool, settings: Settings) -> Result<Self> {
        let advice = format!("use {} to load over it", option("replace"));
        let destination = Destination::claim(path, replace, &advice)?;
        let job = Job::new(destination.directory.path(), settings);
        let manifest = Manifest {
            store: destination.replaced.as_ref().map_or_else(unique_number, |old| old.store),
            fingerprint: 0,
            record: 0,
            prefixes: Vec::new(),
            undirected: false,
            bare_space: None,
            columns: PerElement::default(),
            segments: Vec::new(),
        };
        let spool = Spool::new(&job);
        Ok(Self {
            nodes: Dictionary::of_nodes(&job, 0, spool.stream())?,
            labels: Dictionary::of_labels(&job, 0, spool.stream())?,
            columns: PerElement::from_fn(|_| Columns::new(spool.stream())),
            edges: spool.stream(),
            edge_count: 0,
            unique: Vec::new(),
            batch: Vec::new(),
            renames: None,
            next_with_values: Some(0),
            failure: None,
            destination,
            job,
            manifest,
        })
    }

    /// The position of a column. One that exists keeps its first declaration.
    pub fn column(
        &mut self,
        element: Element,
        name: &str,
        kind: Option<ColumnType>,
    ) -> Result<usize> {
        self.columns[element].position(name, TypeInference::declared(kind))
    }

    /// Gives a column the type `kind`, and replaces each text in it by what `read` makes of that.
    pub fn convert(
        &mut self,
        element: Element,
        column: usize,
        kind: ColumnType,
        read: impl Fn(&str) -> Value<'_>,
    ) -> Result<()> {
        self.columns[element].convert(column, kind, read)
    }

    /// Stores an RDF prefix, unless its name is taken.
    pub fn prefix(&mut self, name: &str, iri: &str) {
        self.manifest.add_prefix(name, iri);
    }

    /// Records that the edges are meant to hold both ways.
    pub fn mark_undirected(&mut self) {
        self.manifest.undirected = true;
    }

    /// Records the id space whose nodes are named by their ids alone.
    pub fn set_bare_space(&mut self, space: &str) {
        self.manifest.bare_space = Some(space.into());
    }

    /// If a node has different values in `column`, makes that a column of text, in which each
    /// node's values are joined by `separator`. Says whether it did.
    pub fn join_node_values(&mut self, column: usize, separator: &str) -> Result<bool> {
        if self.next_with_values.is_some() {
            return Ok(false);
        }
        self.columns
            .node
            .replace_with_text(column, |values| nodes::joined(&self.job, values, separator))
    }

    /// Adds a node if it is new, and gives it values.
    pub fn node(&mut self, name: &str, values: &[(usize, Value<'_>)]) -> Result<()> {
        check_name("node's name", name)?;
        self.columns.node.validate(values)?;
        self.poison_on_error(|load| {
            let node = load.node_id(name)?;
            if !values.is_empty() {
                load.next_with_values =
                    load.next_with_values.filter(|&next| next <= node).map(|_| node + 1);
            }
            load.columns.node.append(node, values)
        })
    }

    /// Stores the node that is called `key` in this load, and is added if new, under `name`.
    pub fn rename(&mut self, key: &str, name: &str) -> Result<()> {
        check_name("node's id", key)?;
        check_name("node's name", name)?;
        self.poison_on_error(|load| {
            let node = load.node_id(key)?;
            load.renames
                .get_or_insert_with(|| load.edges.sibling())
                .push_value(node, Value::Text(name))
        })
    }

    /// Adds an edge. One that is `unique` is dropped if an equal triple came before.
    #[inline]
    pub fn edge(
        &mut self,
        triple: [&str; 3],
        values: &[(usize, Value<'_>)],
        unique: bool,
    ) -> Result<()> {
        check_triple(triple)?;
        self.columns.edge.validate(values)?;
        self.poison_on_error(|load| {
            let ([source, label, target], id) = (triple, load.edge_count);
            if id == MAX_EDGES {
                return Err(too_many("edges", MAX_EDGES));
            }
            load.edge_count += 1;
            match load.unique.last_mut() {
                _ if !unique => {}
                Some(ids) if ids.end == id => ids.end += 1,
                _ => load.unique.push(id..id + 1),
            }
            load.columns.edge.append(id, values)?;
            load.batch.push(load.labels.intern(label)?);
            load.nodes.queue(source);
            let queued_bytes = load.nodes.queue(target);
            if load.batch.len() == BATCH_EDGES || queued_bytes > BATCH_BYTES {
                load.flush()
            } else {
                Ok(())
            }
        })
    }

    /// Runs a step that changes the load. If it fails, every later step fails with the same error.
    #[inline]
    fn poison_on_error(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        match &self.failure {
            Some(failure) => Err(failure.clone()),
            None => step(self).inspect_err(|failure| self.failure = Some(failure.clone())),
        }
    }

    fn node_id(&mut self, name: &str) -> Result<u64> {
        if !self.batch.is_empty() {
            self.flush()?;
        }
        self.nodes.intern(name).map(u64::from)
    }

    fn flush(&mut self) -> Result<()> {
        self.job.check_cancelled()?;
        let (ids, labels) = (self.nodes.intern_queued::<{ 2 * BATCH_EDGES }>()?, &mut self.batch);
        let edges =
            (self.edge_count - labels.len() as u64..).zip(labels.drain(..)).zip(ids.as_chunks().0);
        edges.into_iter().try_for_each(|((id, label), &[source, target])| {
            self.edges.push_edge(id, Triple { source, label, target })
        })
    }
}
