//! What the user said about the input. Everything left unsaid is recognised from the files.

use std::path::PathBuf;
use std::str::FromStr;

use cairn::{Error, Result};

use crate::Format;
use crate::fault::{invalid, shown};

/// What to do about a row that cannot be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnError {
    /// Stop, and change nothing.
    #[default]
    Fail,
    /// Count the row, save it to a file and go on.
    Skip,
}

impl FromStr for OnError {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "fail" => Ok(Self::Fail),
            "skip" => Ok(Self::Skip),
            _ => Err(invalid(format!("expected `fail` or `skip`, not {}", shown(text)))),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub format: Option<Format>,
    pub encoding: Option<String>,
    pub delimiter: Option<char>,
    pub header: Option<bool>,
    pub comments: Option<bool>,
    pub trim: bool,
    pub ignores_quotes: bool,
    pub source: Option<String>,
    pub label: Option<String>,
    pub target: Option<String>,
    pub node_files: Vec<PathBuf>,
    pub node_id: Option<String>,
    pub node_name: Option<String>,
    pub base: Option<String>,
    pub memory: Option<u64>,
    pub on_error: OnError,
    pub skipped_file: Option<PathBuf>,
}
