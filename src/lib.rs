//! Streams the paths that match a regular path query.

mod automaton;
mod condition;
mod error;
mod expression;
mod graph;
mod step;
mod suggest;

pub use cairn_storage::{
    Column, ColumnType, Direction, Edge, EdgeId, Element, LabelId, NodeId, Value,
};
pub use error::{Error, ErrorKind, Result};
pub use graph::Graph;
pub use step::Step;
