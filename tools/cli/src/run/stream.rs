//! Writing to a pipe, socket or terminal, whose reader may stall, without ever blocking past a
//! signal or the deadline.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileTypeExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pipe::PIPE_BUF;

/// How long the reader has, once the run must stop, to take the rows already found.
const GRACE: Duration = Duration::from_millis(250);
const POLL_NANOSECONDS: i64 = 20_000_000;

/// When a run must stop.
#[derive(Clone)]
pub struct Stop {
    pub interrupted: Arc<AtomicBool>,
    pub deadline: Option<Instant>,
}

pub struct Stream {
    file: File,
    /// Whether a write of any size returns at once.
    never_blocks: bool,
    pub stop: Stop,
    give_up_at: Option<Instant>,
}

impl Stop {
    pub fn cause(&self) -> cairn::ErrorKind {
        match self.is_interrupted() {
            true => cairn::ErrorKind::Cancelled,
            false => cairn::ErrorKind::Timeout,
        }
    }

    fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    fn is_due(&self) -> bool {
        self.is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

impl Stream {
    pub fn new(file: File, stop: Stop) -> Self {
        let reopened = reopen_pipe(&file);
        Self {
            never_blocks: reopened.is_some(),
            file: reopened.unwrap_or(file),
            stop,
            give_up_at: None,
        }
    }

    /// Fails with `TimedOut` if the run must stop and the reader takes no more.
    pub fn write_all(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            if self.give_up_at.is_none() && self.stop.is_due() {
                self.give_up_at = Some(Instant::now() + GRACE);
                enlarge(&self.file);
            }
            if self.give_up_at.is_some_and(|time| Instant::now() >= time) && !self.is_ready(0) {
                return Err(ErrorKind::TimedOut.into());
            }
            let piece = match self.never_blocks && self.give_up_at.is_none() {
                true => bytes,
                false if self.is_ready(POLL_NANOSECONDS) => whole_lines(bytes),
                false => continue,
            };
            match self.file.write(piece) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(written) => bytes = &bytes[written..],
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) =>
                {
                    self.is_ready(POLL_NANOSECONDS);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Whether the reader has gone. A search that finds no rows would not notice otherwise.
    pub fn is_closed(&self) -> bool {
        self.events(0).intersects(PollFlags::ERR | PollFlags::HUP)
    }

    fn is_ready(&self, nanoseconds: i64) -> bool {
        !self.events(nanoseconds).is_empty()
    }

    fn events(&self, tv_nsec: i64) -> PollFlags {
        let mut watched = [PollFd::new(&self.file, PollFlags::OUT)];
        // A failure is a signal, which the caller looks for next.
        let _ = poll(&mut watched, Some(&Timespec { tv_sec: 0, tv_nsec }));
        watched[0].revents()
    }
}

/// As many whole lines as a ready pipe takes in one piece, so that giving up cuts no row in two.
fn whole_lines(bytes: &[u8]) -> &[u8] {
    let piece = &bytes[..bytes.len().min(PIPE_BUF)];
    let last_break = piece.iter().rposition(|&byte| byte == b'\n');
    last_break.map_or(piece, |at| &piece[..=at])
}

/// A non-blocking handle of our own: the flag on the inherited one is shared with other processes.
fn reopen_pipe(file: &File) -> Option<File> {
    if !cfg!(target_os = "linux") || !file.metadata().ok()?.file_type().is_fifo() {
        return None;
    }
    let path = format!("/proc/self/fd/{}", file.as_raw_fd());
    let flags = OFlags::WRONLY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    Some(rustix::fs::open(path, flags, Mode::empty()).ok()?.into())
}

/// Makes room in a full pipe for the last rows, where the system allows it.
fn enlarge(_pipe: &File) {
    #[cfg(target_os = "linux")]
    if rustix::pipe::fcntl_getpipe_size(_pipe).is_ok_and(|size| size < 1 << 20) {
        let _ = rustix::pipe::fcntl_setpipe_size(_pipe, 1 << 20);
    }
}
