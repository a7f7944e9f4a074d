//! A small cache of node or label names, in a form that is copied with one move.

use std::borrow::Cow;
use std::sync::Arc;

use cairn::{Graph, Result};

/// Paths share most of their nodes with their neighbours in the output, so few slots suffice.
const MOST_SLOTS: usize = 4096;
const VACANT: u32 = u32::MAX;

/// A name of at most 12 bytes, padded with zeros. This is also DuckDB's inlined string.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
pub struct ShortName {
    /// How many of the bytes belong to the name.
    pub length: u32,
    /// The name, in UTF-8.
    pub bytes: [u8; 12],
}

/// The names of a graph's nodes, or of its labels.
pub struct Names {
    graph: Arc<dyn Graph>,
    of_labels: bool,
    /// Direct-mapped by id. A longer name is marked by its length alone.
    slots: Vec<(u32, ShortName)>,
}

impl Names {
    /// The names of the nodes, and those of the labels.
    pub fn of(graph: &Arc<dyn Graph>) -> [Self; 2] {
        [(false, graph.node_count()), (true, graph.label_count())].map(|(of_labels, count)| {
            let slots = (count as usize).clamp(1, MOST_SLOTS).next_power_of_two();
            Self {
                graph: Arc::clone(graph),
                of_labels,
                slots: vec![(VACANT, ShortName::default()); slots],
            }
        })
    }

    /// The name, if it is short.
    #[inline(always)]
    pub fn short(&mut self, id: u32) -> Result<Option<&ShortName>> {
        let slot = id as usize & (self.slots.len() - 1);
        if self.slots[slot].0 != id {
            self.fetch(slot, id)?;
        }
        let name = &self.slots[slot].1;
        Ok((name.length as usize <= name.bytes.len()).then_some(name))
    }

    /// The name, however long.
    pub fn full(&self, id: u32) -> Result<Cow<'_, str>> {
        if self.of_labels {
            self.graph.label_name(id)
        } else {
            self.graph.node_name(id)
        }
    }

    #[cold]
    fn fetch(&mut self, slot: usize, id: u32) -> Result<()> {
        let name = self.full(id)?;
        let mut short = ShortName {
            length: u32::try_from(name.len()).unwrap_or(u32::MAX),
            ..ShortName::default()
        };
        if let Some(bytes) = short.bytes.get_mut(..name.len()) {
            bytes.copy_from_slice(name.as_bytes());
        }
        self.slots[slot] = (id, short);
        Ok(())
    }
}
