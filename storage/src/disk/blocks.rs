//! An immutable mapped file with a checksum for each block.
//!
//! Each block is verified the first time it is read. So no damaged byte reaches a caller, and
//! opening a file takes the same time at any size.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use memmap2::{Advice, Mmap};
use serde::{Deserialize, Serialize};
use zerocopy::FromZeros;

use super::stream::{Spool, Stream};
use super::{envelope, mapping};
use crate::advice;
use crate::error::{Context, Error, Result};
use crate::job::Job;

/// Small, because a query that visits scattered nodes verifies a block for each.
const BLOCK_BYTES: usize = 1024;
const CHECKSUM_BYTES: usize = 4;
/// Zeros after the content, so that the last number can be read with a wide load as well.
pub(crate) const PADDING: usize = 24;
/// Large writes let the kernel cache the file in large pages, which readers map with few faults.
const BUFFER_BYTES: usize = 2 << 20;
/// A file of this size or more starts with the kernel's read-ahead turned off.
const RANDOM_ACCESS_MIN_BYTES: u64 = 2 << 20;
/// A disk reads about this much in sequence in the time of one random read. Read-ahead is turned on
/// again once the random reads have cost as much as reading the whole file.
const BYTES_PER_RANDOM_READ: u64 = 128 << 10;

/// A file's length and checksum, as the manifest records them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Digest {
    pub bytes: u64,
    pub checksum: u32,
}

impl Digest {
    /// The length of a block file, whose digest counts only the bytes before the checksums.
    pub fn with_checksums(self) -> u64 {
        let blocks = self.bytes.div_ceil(BLOCK_BYTES as u64);
        self.bytes.saturating_add(blocks * CHECKSUM_BYTES as u64)
    }
}

/// Seeding with the salt and the position also catches a sound block in the wrong file or at the
/// wrong offset.
fn checksum(salt: u32, position: usize, block: &[u8]) -> [u8; CHECKSUM_BYTES] {
    let mut hasher = crc32fast::Hasher::new_with_initial(salt ^ position as u32);
    hasher.update(block);
    hasher.finalize().to_le_bytes()
}

pub(crate) struct BlockFile {
    path: PathBuf,
    map: Mmap,
    digest: Digest,
    salt: u32,
    /// A bit for each block. It guards no other memory, so relaxed ordering is enough.
    verified: Box<[AtomicU64]>,
    /// How many more blocks may be used before the kernel is told to read ahead. It is boxed so that
    /// the compiler knows the other fields to be constant, and keeps them in registers.
    random_reads_left: Box<AtomicU64>,
}

impl BlockFile {
    pub fn open(path: PathBuf, digest: Digest, salt: u32) -> Result<Self> {
        let file = match File::open(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                return Err(damaged(&path, "the file is missing"));
            }
            file => file.context("open", &path)?,
        };
        let (found, expected) =
            (file.metadata().context("read", &path)?.len(), digest.with_checksums());
        if found != expected {
            return Err(damaged(&path, &format!("it has {found} bytes, not {expected}")));
        }
        let map = mapping::map(&file).context("map", &path)?;
        let verified = FromZeros::new_box_zeroed_with_elems(map.len() / BLOCK_BYTES / 64 + 1);
        let verified =
            verified.map_err(|_| io::ErrorKind::OutOfMemory.into()).context("map", &path)?;
        let random_reads =
            if found < RANDOM_ACCESS_MIN_BYTES { 0 } else { found / BYTES_PER_RANDOM_READ };
        if random_reads > 0 {
            // On a cold cache, reading ahead would make a local query fetch much of the file.
            let _ = map.advise(Advice::Random);
        }
        Ok(Self {
            path,
            map,
            digest,
            salt,
            verified,
            random_reads_left: Box::new(random_reads.into()),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The whole file, unverified, to copy it.
    pub fn raw(&self) -> &[u8] {
        &self.map
    }

    #[cold]
    pub fn damaged(&self, cause: &str) -> Error {
        damaged(&self.path, cause)
    }

    /// Returns `length` verified bytes from `start`.
    #[inline(always)]
    pub fn read(&self, start: u64, length: u64) -> Result<&[u8]> {
        let end = start.saturating_add(length);
        if end > self.digest.bytes {
            return Err(self.damaged("it refers to a place past its end"));
        }
        let (start, end) = (start as usize, end as usize);
        let (first, last) = (start / BLOCK_BYTES, end.saturating_sub(1) / BLOCK_BYTES);
        if last != first || !self.is_verified(first) {
            self.verify_blocks(first, last)?;
        }
        Ok(&self.map[start..end])
    }

    /// As [`read`](Self::read), followed by the rest of the file. That must not reach an answer.
    #[inline(always)]
    pub fn read_and_beyond(&self, start: u64, length: u64) -> Result<&[u8]> {
        self.read(start, length).map(|_| &self.map[start as usize..])
    }

    /// One verified byte, with fewer checks than a range needs.
    #[inline(always)]
    pub fn byte(&self, offset: u64) -> Result<u8> {
        if offset < self.digest.bytes && self.is_verified(offset as usize / BLOCK_BYTES) {
            return Ok(self.map[offset as usize]);
        }
        self.read(offset, 1).map(|bytes| bytes[0])
    }

    /// Loads the bytes at `offsets` into the processor's cache. They are not returned, so they need
    /// no verifying.
    #[inline]
    pub fn prefetch(&self, offsets: impl Iterator<Item = u64>) {
        let bytes = offsets.filter_map(|offset| self.map.get(offset as usize));
        std::hint::black_box(bytes.fold(0, |all, byte| all ^ byte));
    }

    /// Verifies every block, and that this is the file which the manifest means.
    pub fn verify(&self, job: &Job) -> Result<()> {
        for start in (0..self.digest.bytes).step_by(BUFFER_BYTES) {
            job.check_cancelled()?;
            self.read(start, (self.digest.bytes - start).min(BUFFER_BYTES as u64))?;
        }
        if crc32fast::hash(&self.map[self.digest.bytes as usize..]) != self.digest.checksum {
            return Err(self.damaged("its content is not what the manifest describes"));
        }
        Ok(())
    }

    #[inline(always)]
    fn is_verified(&self, block: usize) -> bool {
        self.verified[block / 64].load(Relaxed) >> (block % 64) & 1 == 1
    }

    #[inline(never)]
    fn verify_blocks(&self, first: usize, last: usize) -> Result<()> {
        let (content, checksums) = self.map.split_at(self.digest.bytes as usize);
        for block in (first..last + 1).filter(|&block| !self.is_verified(block)) {
            if self.random_reads_left.fetch_sub(1, Relaxed) == 1 {
                let _ = self.map.advise(Advice::Normal);
            }
            let start = block * BLOCK_BYTES;
            let found =
                checksum(self.salt, block, &content[start..content.len().min(start + BLOCK_BYTES)]);
            if checksums.as_chunks().0.get(block) != Some(&found) {
                return Err(self.damaged(&format!("the block at byte {start} fails its checksum")));
            }
            self.verified[block / 64].fetch_or(1 << (block % 64), Relaxed);
        }
        Ok(())
    }
}

fn damaged(path: &Path, cause: &str) -> Error {
    Error::damaged(path, cause).advise(format!("{} rebuilds the index", advice::repair()))
}

/// Writes a block file from start to end.
pub(crate) struct BlockWriter {
    /// `None` if only the digest is wanted, as in a check.
    file: Option<(File, PathBuf)>,
    is_durable: bool,
    salt: u32,
    buffer: Vec<u8>,
    buffer_limit: usize,
    written: u64,
    checksums: Stream,
}

impl BlockWriter {
    pub fn create(job: &Job, path: Option<PathBuf>, salt: u32) -> Result<Self> {
        let create = |path: PathBuf| Ok((File::create_new(&path).context("create", &path)?, path));
        Ok(Self {
            file: path.map(create).transpose()?,
            is_durable: job.is_durable,
            salt,
            buffer: envelope::header(("index", envelope::FORMAT_VERSION)).into_bytes(),
            buffer_limit: job.memory_share(64).clamp(BLOCK_BYTES, BUFFER_BYTES).next_power_of_two(),
            written: 0,
            checksums: Spool::new(job).stream(),
        })
    }

    /// Where the next byte goes.
    pub fn position(&self) -> u64 {
        self.written + self.buffer.len() as u64
    }

    #[inline]
    pub fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while let Some((part, rest)) = bytes.split_at_checked(self.buffer_limit - self.buffer.len())
        {
            self.buffer.extend_from_slice(part);
            self.flush()?;
            bytes = rest;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    /// Writes the low `length` bytes of `word`. A copy of fixed size is a move, and not a call.
    #[inline]
    pub fn write_word(&mut self, word: u128, length: usize) -> Result<()> {
        let (bytes, end) = (word.to_le_bytes(), self.buffer.len());
        if end + bytes.len() >= self.buffer_limit {
            return self.write(&bytes[..length]);
        }
        self.buffer.extend_from_slice(&bytes);
        self.buffer.truncate(end + length);
        Ok(())
    }

    /// Adds the checksums and syncs the file if it must last.
    pub fn finish(mut self) -> Result<Digest> {
        self.write(&[0; PADDING])?;
        self.flush()?;
        let mut hasher = crc32fast::Hasher::new();
        self.checksums.for_each_chunk(|chunk| {
            hasher.update(chunk);
            self.put(chunk)
        })?;
        if let Some((file, path)) = self.file.as_ref().filter(|_| self.is_durable) {
            file.sync_all().context("sync", path)?;
        }
        Ok(Digest { bytes: self.written, checksum: hasher.finalize() })
    }

    fn flush(&mut self) -> Result<()> {
        let first = self.written as usize / BLOCK_BYTES;
        for (position, block) in (first..).zip(self.buffer.chunks(BLOCK_BYTES)) {
            self.checksums.push_bytes(&checksum(self.salt, position, block))?;
        }
        self.put(&self.buffer)?;
        self.written += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    fn put(&self, bytes: &[u8]) -> Result<()> {
        match &self.file {
            Some((file, path)) => { file }.write_all(bytes).context("write", path),
            None => Ok(()),
        }
    }
}
