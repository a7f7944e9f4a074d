//! `cairn_paths`: streams a query's rows, with lists as JSON text.

use std::cell::RefCell;

use cairn::{Result, Step, Value};
use cairn_host::{Call, Column, QUERY_OPTIONS, Scan, Stores, invalid, is_repeatable, watching};
use rusqlite::types::ValueRef;

use crate::host::is_interrupted;
use crate::table::{Arguments, Function, Shared};

/// Batches double up to this, so a LIMIT never pays for more than twice its rows.
const LARGEST_BATCH: usize = 1024;

#[derive(Default)]
pub struct Paths {
    stores: Stores,
    scan: Option<Scan>,
    batch: usize,
    row: usize,
    json: RefCell<Vec<u8>>,
}

impl Function for Paths {
    const NAME: &str = "cairn_paths";
    const REQUIRED: &[&str] = &["store", "expression", "start_name", "end_name"];
    const OPTIONAL: &[&str] = QUERY_OPTIONS;

    fn columns() -> impl ExactSizeIterator<Item = (&'static str, &'static str)> {
        Column::ALL.into_iter().map(|(column, name)| match column {
            Column::Length => (name, "INTEGER"),
            Column::Cost => (name, "NUMERIC"),
            _ => (name, "TEXT"),
        })
    }

    fn start(&mut self, connection: &Shared, arguments: &Arguments<'_>) -> Result<bool> {
        self.scan = None;
        let mut call = Call::new(std::array::from_fn(|position| arguments[position].1))?;
        for &(name, value) in &arguments[Self::REQUIRED.len()..] {
            let Some(several) = several(name, value) else {
                call = call.option(name, value)?;
                continue;
            };
            for one in &several {
                let value = match one {
                    serde_json::Value::String(text) => Value::Text(text),
                    _ => Value::Integer(one.as_i64().ok_or_else(|| {
                        invalid(format!("{name} must hold text or integers, not {one}"))
                    })?),
                };
                call = call.option(name, value)?;
            }
        }
        let connection = connection.clone();
        let call = call.canceller(watching(move || is_interrupted(&connection.lock())));
        self.scan = call.start(&mut self.stores)?;
        self.batch = 1;
        self.next()
    }

    fn next(&mut self) -> Result<bool> {
        let Some(scan) = &mut self.scan else {
            return Ok(false);
        };
        self.row += 1;
        if self.row >= scan.rows().len() {
            self.row = 0;
            scan.advance(self.batch)?;
            self.batch = LARGEST_BATCH.min(self.batch * 2);
        }
        Ok(!scan.rows().is_empty())
    }

    fn column(&self, position: usize, set: impl FnOnce(ValueRef<'_>)) -> Result<()> {
        let (column, row) = (Column::ALL[position].0, self.row);
        let Some(scan) = self.scan.as_ref().filter(|s| !s.rows().is_null(column)) else {
            set(ValueRef::Null);
            return Ok(());
        };
        let (graph, rows) = (scan.operator.graph(), scan.rows());
        let steps = rows.steps_of(row).iter();
        let json = &mut *self.json.borrow_mut();
        match column {
            Column::Start => set((&*graph.node_name(rows.starts[row])?).into()),
            Column::End => set((&*graph.node_name(rows.ends[row])?).into()),
            Column::Length => set(ValueRef::Integer(steps.len() as i64)),
            Column::Nodes => {
                set(array(json, rows.nodes_of(row).iter().map(|&n| graph.node_name(n)))?)
            }
            Column::Edges => set(array(json, steps.map(Step::edge).map(Ok))?),
            Column::Labels => set(array(json, steps.map(|s| graph.label_name(s.label())))?),
            Column::Forward => set(array(json, steps.map(Step::is_forward).map(Ok))?),
            Column::Cost => {
                let cost = rows.costs[row];
                set(cost.to_i64().map_or(ValueRef::Real(cost.to_f64()), ValueRef::Integer));
            }
        }
        Ok(())
    }
}

/// The values of a repeatable option that is given as a JSON array.
fn several(option: &str, value: Value<'_>) -> Option<Vec<serde_json::Value>> {
    match value {
        Value::Text(text) if is_repeatable(option) => serde_json::from_str(text).ok(),
        _ => None,
    }
}

fn array<T: serde::Serialize>(
    json: &mut Vec<u8>,
    items: impl Iterator<Item = Result<T>>,
) -> Result<ValueRef<'_>> {
    json.clear();
    json.push(b'[');
    for item in items {
        if json.len() > 1 {
            json.push(b',');
        }
        serde_json::to_writer(&mut *json, &item?).map_err(|error| invalid(error.to_string()))?;
    }
    json.push(b']');
    Ok(ValueRef::Text(json))
}
