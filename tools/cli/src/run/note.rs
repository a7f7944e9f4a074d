//! What the command keeps in a cursor beside the search: how and where its rows are written.
//! It is one line of JSON, then whatever the document saves.

use std::ffi::OsString;

use cairn::ErrorKind;
use serde::{Deserialize, Serialize};

use super::sink::Mark;
use crate::failure::{Failure, Outcome};
use crate::format::Layout;

const VERSION: u32 = 1;

#[derive(Default, Serialize, Deserialize)]
pub struct Note {
    pub layout: Layout,
    /// An absolute path, as a cursor may be resumed from anywhere.
    pub output: Option<OsString>,
    pub memory: Option<u64>,
    /// The output file's extent, without its footer.
    pub mark: Mark,
    /// Whether the header has been written.
    pub begun: bool,
    /// Whether the whole answer has been written, footer and all.
    pub finished: bool,
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    note: T,
}

impl Note {
    pub fn encode(&self) -> Outcome<Vec<u8>> {
        let versioned = Versioned { version: VERSION, note: self };
        let mut bytes = serde_json::to_vec(&versioned).map_err(damaged)?;
        bytes.push(b'\n');
        Ok(bytes)
    }

    /// The note, and what the document saved.
    pub fn decode(bytes: &[u8]) -> Outcome<(Self, &[u8])> {
        let line = bytes.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let Versioned { version, note } = serde_json::from_slice(line).map_err(damaged)?;
        if version > VERSION {
            let message =
                format!("the cursor's note has format {version}, and this release reads {VERSION}");
            return Err(Failure::new(ErrorKind::NewerFormat, message));
        }
        Ok((serde_json::from_value(note).map_err(damaged)?, &bytes[line.len()..]))
    }
}

pub fn damaged(cause: impl std::fmt::Display) -> Failure {
    let message = format!("the cursor's note is not one that the cairn command wrote: {cause}");
    Failure::new(ErrorKind::Corrupt, message)
}
