//! Stores on disk, against a model in memory: loads, changes, cursors' files, damage and crashes.
#![cfg(feature = "store")]

mod changes;
mod load;
mod model;
