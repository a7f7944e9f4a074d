//! Expressions, their classes, and the guarantees that follow: `docs/theory.md`, tested.

#[path = "../common/mod.rs"]
pub mod common;
pub mod families;

mod classes;
mod constructions;
mod definitions;
mod disjoint;
mod expressions;
mod oracles;
