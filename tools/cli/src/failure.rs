//! Why a command ends early. This is the one place that maps causes to exit statuses.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use cairn::{Error, ErrorKind};

use crate::terminal;

/// The exit status after SIGINT or SIGTERM.
pub const INTERRUPTED: u8 = 130;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    Error(Error),
    /// The reader has all that it wants, as in `cairn ... | head`. This is no fault.
    ClosedPipe,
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

    /// Tells the user, and gives the exit status.
    pub fn report(self) -> ExitCode {
        let Self::Error(error) = self else {
            return ExitCode::SUCCESS;
        };
        let status = match error.kind() {
            ErrorKind::Syntax | ErrorKind::Invalid | ErrorKind::UnknownNode => 2,
            ErrorKind::Timeout | ErrorKind::Memory => 3,
            ErrorKind::Cancelled => INTERRUPTED,
            _ => 1,
        };
        match status {
            1 | 2 => terminal::error(error),
            _ => terminal::stopped(error),
        }
        ExitCode::from(status)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}
