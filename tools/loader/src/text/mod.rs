//! From bytes to UTF-8 lines, for every text format.

mod decode;
mod lines;

pub(crate) use decode::{Decoded, decode};
pub(crate) use lines::{Lines, NOT_UTF8, count_line_ends, strip_mark};
