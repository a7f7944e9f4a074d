//! Where Cairn keeps things: the graph of record, its mapped index, cursors and spill space.
//!
//! This crate knows no queries. It is an internal part of `cairn-rpq`, whose API is the stable one.

mod model;
pub mod spill;

pub use model::{Column, ColumnType, Direction, Edge, EdgeId, Element, LabelId, NodeId, Value};
