//! The `cairn` command, run as a real process.

mod sandbox;
mod usage;
