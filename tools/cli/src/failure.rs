//! Why a command ends early. This is the one place that maps causes to exit statuses.

use std::fmt::Display;
use std::io;

use cairn::{Error, ErrorKind};

use crate::terminal;

/// The exit status after SIGINT or SIGTERM.
pub const INTERRUPTED: u8 = 130;
const STOPPED: u8 = 3;
const STALLED: &str = "the reader was taking no rows; the output is incomplete";

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    Error(Error),
    /// The reader has all that it wants, as in `cairn ... | head`. This is no fault.
    ClosedPipe,
    /// The run had to stop, and the reader would not take the rows already found.
    Stalled(ErrorKind),
    /// The user has been told, and this is the exit status.
    Reported(u8),
}

impl Failure {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::Error(Error::new(kind, message))
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// A failure to do `action`, such as "write out.csv".
    pub fn io(action: impl Display, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::new(ErrorKind::Io, format!("cannot {action}: {error}")),
        }
    }

    /// Whether the search was only broken off, and is fit to be saved.
    pub fn is_stop(&self) -> bool {
        matches!(self, Self::Error(error) if status(error.kind()) >= STOPPED)
    }

    /// Tells the user, and gives the exit status.
    pub fn report(self) -> u8 {
        let error = match self {
            Self::Error(error) => error,
            Self::Stalled(kind) => Error::new(kind, STALLED),
            Self::ClosedPipe => return 0,
            Self::Reported(status) => return status,
        };
        match status(error.kind()) {
            ..STOPPED => terminal::error(&error),
            _ => terminal::stopped(&error),
        }
        status(error.kind())
    }
}

fn status(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::Syntax | ErrorKind::Invalid | ErrorKind::UnknownNode => 2,
        ErrorKind::Timeout | ErrorKind::Memory => STOPPED,
        ErrorKind::Cancelled => INTERRUPTED,
        _ => 1,
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}
