//! What the test suites share: a graph in memory, a brute force, and random cases.
//!
//! The brute force shares no code with the engine: it has its own expression tree and matcher.

pub mod brute;
pub mod case;
pub mod check;
pub mod graph;
pub mod pattern;
pub mod random;
pub mod run;
