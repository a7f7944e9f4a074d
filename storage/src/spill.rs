//! Append-only logs of records that move to disk when memory is short.
//!
//! A log is a file followed by a tail in memory, and no record straddles the two. The file has no
//! name, so it vanishes with the process, however that ends.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

/// A record's length comes before it.
const HEADER: usize = size_of::<u32>();
/// How much is read from disk at a time.
const WINDOW: usize = 32 << 10;

/// Records, each found by the offset at which it was appended.
#[derive(Debug, Default)]
pub struct Log {
    file: Option<File>,
    on_disk: u64,
    tail: Vec<u8>,
}

/// The part of a [`Log`]'s file that one reader has in memory.
#[derive(Debug, Default)]
pub struct Window {
    offset: u64,
    bytes: Vec<u8>,
}

impl Window {
    /// The bytes of memory that it holds.
    pub fn memory(&self) -> usize {
        self.bytes.capacity()
    }
}

impl Log {
    /// The offset of the next record.
    #[inline]
    pub fn end(&self) -> u64 {
        self.on_disk + self.tail.len() as u64
    }

    /// The bytes of memory that it holds.
    pub fn memory(&self) -> usize {
        self.tail.capacity()
    }

    /// Appends as one record, of under 4 GiB, what `write` appends to its buffer.
    #[inline]
    pub fn append(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.tail.len();
        self.tail.extend_from_slice(&[0; HEADER]);
        write(&mut self.tail);
        let length = (self.tail.len() - start - HEADER) as u32;
        self.tail[start..start + HEADER].copy_from_slice(&length.to_le_bytes());
    }

    /// The record at `offset`, which then moves on to the next one.
    #[inline]
    pub fn read<'a>(&'a self, offset: &mut u64, window: &'a mut Window) -> io::Result<&'a [u8]> {
        let bytes = match offset.checked_sub(self.on_disk) {
            Some(within_tail) => self.tail.get(within_tail as usize..),
            None => Some(self.fetch(*offset, window)?),
        };
        let record = bytes.and_then(first_record).ok_or(io::ErrorKind::InvalidData)?;
        *offset += (HEADER + record.len()) as u64;
        Ok(record)
    }

    /// The file's bytes from `offset` on: at least one whole record.
    fn fetch<'a>(&self, offset: u64, window: &'a mut Window) -> io::Result<&'a [u8]> {
        let held = offset.checked_sub(window.offset).map(|skip| skip as usize);
        let whole = |&skip: &usize| window.bytes.get(skip..).and_then(first_record).is_some();
        if let Some(skip) = held.filter(whole) {
            return Ok(&window.bytes[skip..]);
        }
        let file = self.file.as_ref().ok_or(io::ErrorKind::InvalidData)?;
        let (left, mut wanted) = ((self.on_disk - offset) as usize, WINDOW);
        loop {
            window.offset = offset;
            window.bytes.resize(wanted.min(left), 0);
            file.read_exact_at(&mut window.bytes, offset).inspect_err(|_| window.bytes.clear())?;
            if wanted >= left || first_record(&window.bytes).is_some() {
                return Ok(&window.bytes);
            }
            wanted *= 2;
        }
    }

    /// Moves the tail to a file in `directory` and returns its size. A failure changes nothing.
    pub fn spill(&mut self, directory: &Path) -> io::Result<u64> {
        if !self.tail.is_empty() {
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile_in(directory)?),
            };
            file.write_all_at(&self.tail, self.on_disk)?;
        }
        let moved = std::mem::take(&mut self.tail).len() as u64;
        self.on_disk += moved;
        Ok(moved)
    }

    /// Empties the log but keeps its memory for reuse.
    pub fn clear(&mut self) {
        self.file = None;
        self.on_disk = 0;
        self.tail.clear();
    }

    /// Up to `wanted` of the log's bytes from `offset` on, which may be read into `buffer`.
    pub fn bytes<'a>(
        &'a self,
        offset: u64,
        wanted: usize,
        buffer: &'a mut Vec<u8>,
    ) -> io::Result<&'a [u8]> {
        if let Some(file) = self.file.as_ref().filter(|_| offset < self.on_disk) {
            buffer.resize((self.on_disk - offset).min(wanted as u64) as usize, 0);
            return file.read_exact_at(buffer, offset).map(|()| &buffer[..]);
        }
        let rest = self.tail.get((offset - self.on_disk) as usize..).unwrap_or_default();
        Ok(&rest[..rest.len().min(wanted)])
    }

    /// Appends what [`bytes`](Self::bytes) gave. That may end within a record, so a log that is
    /// spilled between two such calls must be spilled after the last one too.
    pub fn extend(&mut self, bytes: &[u8]) {
        self.tail.extend_from_slice(bytes);
    }
}

#[inline]
fn first_record(bytes: &[u8]) -> Option<&[u8]> {
    let (header, rest) = bytes.split_first_chunk::<HEADER>()?;
    rest.get(..u32::from_le_bytes(*header) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_read_back_from_disk_and_memory() {
        let directory = tempfile::tempdir().unwrap();
        let records: Vec<Vec<u8>> = (0..40).map(|i| vec![i as u8; i * i * 70]).collect();
        let mut log = Log::default();
        for (i, record) in records.iter().enumerate() {
            log.append(|bytes| bytes.extend(record));
            if i % 7 == 0 {
                log.spill(directory.path()).unwrap();
            }
        }
        assert!(log.spill(&directory.path().join("absent")).is_ok(), "its file is already open");
        assert_eq!(directory.path().read_dir().unwrap().count(), 0);
        let (mut offset, mut window) = (0, Window::default());
        for record in &records {
            assert_eq!(log.read(&mut offset, &mut window).unwrap(), record);
        }
        assert!(log.read(&mut offset, &mut window).is_err());
    }

    #[test]
    fn a_failed_spill_loses_nothing() {
        let directory = tempfile::tempdir().unwrap();
        let mut log = Log::default();
        log.append(|bytes| bytes.push(7));
        assert!(log.spill(&directory.path().join("absent")).is_err());
        assert_eq!(log.read(&mut 0, &mut Window::default()).unwrap(), [7]);
    }
}
