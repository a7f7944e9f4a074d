//! Adds the edges of files to a store, or removes them, as one atomic change.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use cairn::{Changes, ColumnType, Database, Result, Value, Writer};

use crate::batch::{Row, Statement};
use crate::fault::{invalid, unwritable};
use crate::load::{Load, Summary};
use crate::pipeline;
use crate::rdf::BlankScope;
use crate::reader::Destination;
use crate::values::{Notation, is_no_value};

impl Load {
    /// Adds the edges of `files` to an existing store. They may leave attributes out.
    ///
    /// A triple that the store has is not added again, and blank nodes are always new nodes.
    pub fn add(&self, store: impl AsRef<Path>, files: &[impl AsRef<Path>]) -> Result<Summary> {
        let (mut writer, destination) = self.open(store.as_ref())?;
        let graph = destination.graph.clone();
        let (mut changes, mut names, mut held) = (Changes::new(), Vec::new(), Held::default());
        let parsed = pipeline::run(self, files, destination, |batch| {
            for row in batch.rows() {
                let [first, second, _] = row.names;
                let is_unique = self.dedup || row.statement == Statement::Triple;
                match row.statement {
                    Statement::Node => return Err(only_edges()),
                    Statement::Prefix => _ = changes.prefix(first, second),
                    Statement::Column(_) => names.push(first.to_owned()),
                    _ if names.is_empty() => add(&mut changes, is_unique, row.names, &[]),
                    _ => held.push(is_unique, &row).map_err(temporary)?,
                }
            }
            Ok(())
        })?;
        let stored = graph.as_deref().map_or(&[][..], |graph| graph.columns(cairn::Element::Edge));
        let mut readers = Vec::new();
        for (name, &notation) in names.iter().zip(&parsed.notations) {
            let kind = stored.iter().find(|column| column.name == *name).map(|column| column.kind);
            // A stored column without a type yet is given text, from which it infers its own.
            if let Some(notation) = notation.filter(|&of| kind.is_none() || of == Notation::Text) {
                changes.column(name, notation.kind());
            }
            readers.push(reader(kind, notation.unwrap_or(Notation::Text)));
        }
        let replayed = held.replay(|(is_unique, ends, cells)| {
            let values = cells.iter().map(|(at, text)| (&*names[*at], readers[*at](text)));
            let values: Vec<_> = values.collect();
            add(&mut changes, is_unique, ends.each_ref().map(String::as_str), &values);
        });
        replayed.map_err(temporary)?;
        let done = writer.apply(&changes)?;
        Ok(Summary {
            nodes: done.new_nodes,
            edges: done.added,
            repeats: done.repeats,
            ..parsed.summary
        })
    }

    /// Removes from a store every edge whose source, label and target are those of a row of `files`.
    pub fn remove(&self, store: impl AsRef<Path>, files: &[impl AsRef<Path>]) -> Result<Summary> {
        let (mut writer, mut destination) = self.open(store.as_ref())?;
        destination.blank_scope = BlankScope::Stored;
        destination.keeps_attributes = false;
        let mut changes = Changes::new();
        let parsed = pipeline::run(self, files, destination, |batch| {
            for row in batch.rows() {
                let [source, label, target] = row.names;
                match row.statement {
                    Statement::Node => return Err(only_edges()),
                    Statement::Edge | Statement::Triple => {
                        _ = changes.remove(source, label, target)
                    }
                    Statement::Prefix | Statement::Column(_) => {}
                }
            }
            Ok(())
        })?;
        let done = writer.apply(&changes)?;
        Ok(Summary { edges: done.removed, unmatched: done.unmatched, ..parsed.summary })
    }

    /// Takes the lock first, so that the graph read is the one that will be changed.
    fn open(&self, store: &Path) -> Result<(Writer, Destination)> {
        let mut writer = Writer::open(store)?.cancel(Arc::clone(&self.cancel));
        if let Some(bytes) = self.options.memory {
            writer = writer.memory(bytes);
        }
        let graph = Database::open(store)?.graph();
        let destination = Destination {
            store: store.to_owned(),
            blank_scope: BlankScope::Added { edges: graph.edge_id_bound(), files: 0 },
            graph: Some(graph),
            keeps_attributes: true,
        };
        Ok((writer, destination))
    }
}

/// How texts in `notation` become values for a column whose `stored` type, if any, comes first.
fn reader(stored: Option<ColumnType>, notation: Notation) -> fn(&str) -> Value<'_> {
    match (stored, notation) {
        // `007` goes into a column of text as it is, whatever else the file holds.
        (Some(ColumnType::Text), _) => Notation::Text.reader(),
        (Some(_), Notation::Text) => {
            |text| if is_no_value(text) { Value::Missing } else { Value::Text(text.trim()) }
        }
        _ => notation.reader(),
    }
}

fn add(changes: &mut Changes, is_unique: bool, names: [&str; 3], values: &[(&str, Value<'_>)]) {
    let [source, label, target] = names;
    if is_unique {
        changes.add_unique(source, label, target, values);
    } else {
        changes.add(source, label, target, values);
    }
}

fn only_edges() -> cairn::Error {
    invalid("a file of nodes can be loaded, but only edges can be added or removed")
}

fn temporary(error: io::Error) -> cairn::Error {
    unwritable("a temporary file", error)
}

/// Whether a repeat is dropped, the three names, and the attributes by number.
type HeldEdge = (bool, [String; 3], Vec<(usize, String)>);

/// Edges that wait on disk until the last row has settled the notations of their attributes.
#[derive(Default)]
struct Held(Option<BufWriter<File>>);

impl Held {
    fn push(&mut self, is_unique: bool, row: &Row<'_>) -> io::Result<()> {
        let out = match &mut self.0 {
            Some(out) => out,
            none => none.insert(BufWriter::new(tempfile::tempfile()?)),
        };
        let cells: Vec<_> = row.cells().collect();
        Ok(serde_json::to_writer(out, &(is_unique, row.names, cells))?)
    }

    fn replay(self, mut visit: impl FnMut(HeldEdge)) -> io::Result<()> {
        let Some(mut out) = self.0 else { return Ok(()) };
        out.flush()?;
        out.rewind()?;
        for edge in serde_json::Deserializer::from_reader(BufReader::new(out.get_ref())).into_iter()
        {
            visit(edge?);
        }
        Ok(())
    }
}
