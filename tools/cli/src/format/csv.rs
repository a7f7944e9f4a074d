//! The `csv` format. The lists are JSON and always exact; only `start` and `end` are ever altered.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cairn::{NodeId, Render, Result, Row};

use super::json::{self, Container, Json, display, items};
use super::lists::Lists;
use super::names::Names;
use crate::terminal::is_unsafe;

pub const ALTERED: &str = "some names in the start and end columns were altered: a leading ' \
    keeps a spreadsheet from running a formula, and control codes are written as escapes. \
    For the names as they are, use --exact-text and write to a file or a pipe";

/// Which dangers are taken out of a name.
#[derive(Clone)]
pub struct Guards {
    pub formulas: bool,
    pub controls: bool,
    /// Set once a name has been altered.
    pub altered: Arc<AtomicBool>,
}

pub struct Csv {
    lists: Lists<Json, { json::PLAIN }>,
    pairs: bool,
    guards: Guards,
    /// The last start and end, and their cells.
    ends: [(Option<NodeId>, Vec<u8>); 2],
}

pub fn header(pairs: bool, weighted: bool) -> &'static str {
    match (pairs, weighted) {
        (true, _) => "start,end\n",
        (false, false) => "start,end,length,nodes,edges,labels,forward\n",
        (false, true) => "start,end,length,nodes,edges,labels,forward,cost\n",
    }
}

impl Guards {
    fn cell(&self, name: &str, out: &mut Vec<u8>) {
        // A semicolon or a tab parts the cells in some spreadsheets.
        let quoted = name.contains(['"', ',', ';', '\t', '\n', '\r']);
        out.extend(quoted.then_some(b'"'));
        let is_formula =
            name.starts_with(['\t', '\r']) || name.trim_start().starts_with(['=', '+', '-', '@']);
        if self.formulas && is_formula {
            self.altered.store(true, Ordering::Relaxed);
            out.push(b'\'');
        }
        for (at, c) in name.char_indices() {
            let is_layout = matches!(c, '\n' | '\t') || name[at..].starts_with("\r\n");
            if self.controls && is_unsafe(c) && !is_layout {
                self.altered.store(true, Ordering::Relaxed);
                display(c.escape_default(), out);
            } else {
                out.extend((c == '"').then_some(b'"'));
                out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
        out.extend(quoted.then_some(b'"'));
    }
}

impl Csv {
    pub fn new(names: Names, pairs: bool, guards: Guards) -> Self {
        Self {
            lists: Lists::new(Json::new(names, Container::CsvCell)),
            pairs,
            guards,
            ends: Default::default(),
        }
    }
}

impl Render for Csv {
    fn row(&mut self, row: &Row<'_>, out: &mut Vec<u8>) -> Result<()> {
        for ((known, cell), node) in self.ends.iter_mut().zip([row.start(), row.end()]) {
            if *known != Some(node) {
                let name = self.lists.spelling.names.node(node)?;
                cell.clear();
                self.guards.cell(&name, cell);
                *known = Some(node);
            }
            out.extend_from_slice(cell);
            out.push(b',');
        }
        if self.pairs {
            out.pop();
        } else {
            let [nodes, edges, labels, forward] = self.lists.of(row)?;
            json::length(row, out);
            for list in [nodes, items(edges), items(labels), items(forward)] {
                out.extend_from_slice(b",\"[");
                out.extend_from_slice(list);
                out.extend_from_slice(b"]\"");
            }
            if let Some(cost) = row.cost() {
                display(format_args!(",{cost}"), out);
            }
        }
        out.push(b'\n');
        Ok(())
    }
}
