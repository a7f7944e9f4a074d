//! Keeps a cursor's output file nearly on the disk while it grows.
//!
//! A cursor must never be ahead of its file, so each save syncs the file. Left until then, the
//! backlog could be gigabytes, and Ctrl-C would wait for it.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

/// The disk is never more than twice this behind.
const STRIDE: usize = 32 << 20;

pub struct Syncer {
    file: Arc<File>,
    unsynced: usize,
    running: Option<JoinHandle<io::Result<()>>>,
}

impl Syncer {
    pub fn new(file: &File, path: &Path) -> io::Result<Self> {
        // The file's name must outlive a power cut too. A directory may allow writing only.
        if let Some(directory) = path.parent().and_then(|parent| File::open(parent).ok()) {
            directory.sync_all()?;
        }
        Ok(Self { file: file.try_clone()?.into(), unsynced: 0, running: None })
    }

    pub fn wrote(&mut self, bytes: usize) -> io::Result<()> {
        self.unsynced += bytes;
        if self.unsynced >= STRIDE {
            self.wait()?;
            let file = self.file.clone();
            self.running = Some(thread::Builder::new().spawn(move || file.sync_data())?);
        }
        Ok(())
    }

    pub fn sync(&mut self) -> io::Result<()> {
        self.wait()?;
        self.file.sync_data()
    }

    /// The system reports a failed sync only once, so each one's outcome has to be collected.
    fn wait(&mut self) -> io::Result<()> {
        self.unsynced = 0;
        let outcome = self.running.take().map_or(Ok(Ok(())), JoinHandle::join);
        outcome.unwrap_or_else(|_| Err(io::Error::other("the thread that syncs it failed")))
    }
}
