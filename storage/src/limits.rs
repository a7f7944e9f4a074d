//! The sizes past which a store refuses input.
//!
//! Two nodes, a label and an edge id together fill 128 bits, which is what the sorter holds.

use crate::error::{Error, Result, quoted};

pub(crate) const NODE_BITS: u32 = 32;
pub(crate) const LABEL_BITS: u32 = 24;
pub(crate) const EDGE_BITS: u32 = 40;

pub(crate) const MAX_NODES: u32 = u32::MAX;
pub(crate) const MAX_LABELS: u32 = 1 << LABEL_BITS;
pub(crate) const MAX_EDGES: u64 = 1 << EDGE_BITS;
/// The limit applies to node columns and edge columns separately.
pub(crate) const MAX_COLUMNS: usize = 1024;
/// The limit for a name, a label or a value.
pub(crate) const MAX_TEXT_BYTES: usize = 64 << 20;

#[cold]
pub(crate) fn too_many(things: &str, limit: u64) -> Error {
    Error::invalid(format!("a store holds at most {limit} {things}"))
}

/// Refuses text past the limit. `role` says what the text is.
#[inline]
pub(crate) fn check_text(role: &str, text: &str) -> Result<()> {
    if text.len() <= MAX_TEXT_BYTES { Ok(()) } else { Err(refusal(role, text)) }
}

/// As [`check_text`], but a name cannot be empty either.
#[inline]
pub(crate) fn check_name(role: &str, name: &str) -> Result<()> {
    if name.is_empty() { Err(refusal(role, name)) } else { check_text(role, name) }
}

#[cold]
fn refusal(role: &str, text: &str) -> Error {
    Error::invalid(match text {
        "" => format!("the {role} is empty"),
        _ => format!("the {role} {} is longer than {} MiB", quoted(text), MAX_TEXT_BYTES >> 20),
    })
}

#[inline]
pub(crate) fn check_triple([source, label, target]: [&str; 3]) -> Result<()> {
    check_name("source", source)?;
    check_name("label", label)?;
    check_name("target", target)
}
