//! Append-only byte logs that move to disk when memory is short.
