//! Builds a store from a host's own tables: named columns, and rows of typed values.
//!
//! Nothing is stored before `finish`, so a load that fails leaves the old store, or none.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use cairn::{BulkLoad, Element, Result, StoreBuilder, Value, parse_size};

use crate::options::{flag, known_option, name_of};
use crate::roles::Roles;
use crate::{at, interruptible, invalid, text_of};

/// The options of a load. `nodes`, a second table, is the adapter's to read.
pub const LOAD_OPTIONS: &[&str] =
    &["replace", "dedup", "memory", "source", "label", "target", "nodes"];

/// The label of all edges of a table that has no label column.
const DEFAULT_LABEL: &str = "edge";

/// How a table is to be loaded.
#[derive(Default)]
pub struct LoadOptions {
    replace: bool,
    dedup: bool,
    memory: Option<u64>,
    /// The columns that the user has chosen as source, label and target.
    chosen: [Option<String>; 3],
}

impl LoadOptions {
    /// Sets an option by name. NULL leaves the default.
    pub fn set(&mut self, option: &str, value: Value<'_>) -> Result<()> {
        let option = known_option(option, LOAD_OPTIONS)?;
        let Some(text) = text_of(value) else {
            return Ok(());
        };
        match option {
            "replace" => self.replace = flag(option, &text)?,
            "dedup" => self.dedup = flag(option, &text)?,
            "memory" => self.memory = Some(parse_size(&text)?),
            "source" => self.chosen[0] = Some(text.into()),
            "label" => self.chosen[1] = Some(text.into()),
            "target" => self.chosen[2] = Some(text.into()),
            _ => return Err(invalid(format!("{option} must be a table"))),
        }
        Ok(())
    }
}

/// What each column of one table is for.
pub struct Table {
    names: Vec<String>,
    roles: Roles,
    /// Each attribute's position in a row, and its column in the store.
    attributes: Vec<(usize, usize)>,
    rows: u64,
}

impl Table {
    fn name<'a>(&self, row: &[Value<'a>], position: usize) -> Result<Cow<'a, str>> {
        name_of(row[position])
            .and_then(|name| name.ok_or_else(|| invalid("a name is missing")))
            .map_err(|error| at(format_args!("column {:?}", self.names[position]), error))
    }
}

/// A load under way.
pub struct TableLoad {
    load: BulkLoad,
    options: LoadOptions,
    cancel: Arc<AtomicBool>,
}

impl TableLoad {
    /// Starts to build the store at `path`.
    pub fn begin(path: &Path, options: LoadOptions) -> Result<Self> {
        let cancel = Arc::new(AtomicBool::new(false));
        let mut builder = StoreBuilder::new(path)
            .replace(options.replace)
            .dedup(options.dedup)
            .cancel(Arc::clone(&cancel));
        if let Some(bytes) = options.memory {
            builder = builder.memory(bytes);
        }
        let load = builder.begin()?;
        Ok(Self { load, options, cancel })
    }

    /// Declares a table of edges or of nodes.
    pub fn table(&mut self, element: Element, names: Vec<String>) -> Result<Table> {
        let roles = match element {
            Element::Node => Roles::of_nodes(&names)?,
            Element::Edge => {
                Roles::of_edges(&names, self.options.chosen.each_ref().map(Option::as_deref))?
            }
        };
        let mut attributes = Vec::new();
        for (position, name) in names.iter().enumerate() {
            if roles.has(position) {
                continue;
            }
            let column = self.load.column(element, name, None)?;
            if attributes.iter().any(|&(_, other)| other == column) {
                return Err(invalid(format!("two columns are named {name:?}")));
            }
            attributes.push((position, column));
        }
        Ok(Table { names, roles, attributes, rows: 0 })
    }

    /// Adds the next row of `table`. An error names the row, from 1.
    pub fn row(&mut self, table: &mut Table, row: Result<&[Value<'_>]>) -> Result<()> {
        table.rows += 1;
        row.and_then(|row| self.add(table, row)).map_err(|error| {
            let kind = match table.roles {
                Roles::Node { .. } => "node",
                Roles::Edge { .. } => "edge",
            };
            at(format_args!("{kind} row {}", table.rows), error)
        })
    }

    fn add(&mut self, table: &Table, row: &[Value<'_>]) -> Result<()> {
        if row.len() != table.names.len() {
            let (found, wanted) = (row.len(), table.names.len());
            return Err(invalid(format!("{found} values for {wanted} columns")));
        }
        let value = |&(position, column): &(usize, usize)| match row[position] {
            // Data frames write a missing number as NaN.
            Value::Float(number) if number.is_nan() => (column, Value::Missing),
            value => (column, value),
        };
        let values: Vec<_> = table.attributes.iter().map(value).collect();
        match table.roles {
            Roles::Node { name } => self.load.node(&table.name(row, name)?, &values),
            Roles::Edge { source, label, target, .. } => {
                if table.rows == 1 {
                    table.roles.confirm(row)?;
                }
                let label = label.map(|label| table.name(row, label)).transpose()?;
                let label = label.as_deref().unwrap_or(DEFAULT_LABEL);
                let (source, target) = (table.name(row, source)?, table.name(row, target)?);
                self.load.edge(&source, label, &target, &values)
            }
        }
    }

    /// Writes the store, and gives its number of edges.
    pub fn finish(self, is_interrupted: impl Fn() -> bool) -> Result<u64> {
        let load = self.load;
        Ok(interruptible(&self.cancel, is_interrupted, || load.finish())?.edges)
    }
}
