//! Streams the paths that match a regular path query.

mod automaton;
mod classify;
mod condition;
mod error;
mod exclusion;
mod explain;
mod expression;
mod graph;
mod meter;
mod options;
mod oracle;
mod plan;
mod query;
mod step;
#[cfg(feature = "store")]
mod store;
mod suggest;
mod view;

pub use cairn_storage::{
    Column, ColumnType, Direction, Edge, EdgeId, Element, LabelId, NodeId, Value,
};
pub use error::{Error, ErrorKind, Result};
pub use explain::{Explanation, Guarantee, Ste};
pub use graph::Graph;
pub use meter::Canceller;
pub use options::{Answer, Mode, Selector, Strategy, parse_duration, parse_size};
pub use query::Query;
pub use step::Step;
#[cfg(feature = "store")]
pub use store::{
    BulkLoad, ChangeSummary, Changes, CheckReport, Database, Info, LoadSummary, Sizes, StoreBuilder, Writer,
};
