//! Assigns ids to names in the order of their first appearance, in bounded memory.
//!
//! The hash table and the text of long names move to mapped temporary files when they outgrow their
//! budget. A short name is stored in its slot, so finding it costs one cache miss.

use std::hash::BuildHasher;
use std::mem::take;
use std::ops::Range;

use foldhash::quality::RandomState;
use memmap2::MmapMut;

use crate::disk::mapping::scratch;
use crate::disk::stream::Stream;
use crate::draft::codec::malformed;
use crate::error::Result;
use crate::job::Job;
use crate::limits::{MAX_LABELS, MAX_NODES, too_many};

/// From the low end: the id in 4 bytes; a short name, or a long one's offset in 5 bytes and hash in
/// 6; and a byte with the length plus one, or [`LONG`]. An empty slot is zero.
type Slot = u128;
const SLOT_BYTES: usize = size_of::<Slot>();
const MAX_INLINE_BYTES: usize = 11;
const LONG: Slot = 0xff << 120;
const OFFSET_BITS: u32 = 40;
const FIRST_SLOTS: usize = 256;

/// The part of a slot that is compared: all of a short name, or the hash of a long one.
#[inline]
fn key_of(slot: Slot) -> Slot {
    if slot >= LONG { slot >> (32 + OFFSET_BITS) << (32 + OFFSET_BITS) } else { slot >> 32 << 32 }
}

pub(crate) struct Dictionary {
    job: Job,
    budget: usize,
    hasher: RandomState,
    table: MmapMut,
    /// Each long name, after its length in 4 bytes.
    texts: MmapMut,
    texts_end: usize,
    limit: (u32, &'static str),
    /// The ids given out.
    pub ids: Range<u32>,
    names: Stream,
    /// The key and the hash of each queued name, and where a long one lies in the text.
    queued: Vec<(Slot, u64, Range<usize>)>,
    queued_text: String,
}

impl Dictionary {
    /// For nodes from the id `first` on.
    pub fn of_nodes(job: &Job, first: u32, names: Stream) -> Result<Self> {
        Self::new(job, job.memory_share(2), (MAX_NODES, "nodes"), first, names)
    }

    /// For labels from the id `first` on.
    pub fn of_labels(job: &Job, first: u32, names: Stream) -> Result<Self> {
        Self::new(job, job.memory_share(32), (MAX_LABELS, "labels"), first, names)
    }

    fn new(
        job: &Job,
        budget: usize,
        limit: (u32, &'static str),
        first: u32,
        names: Stream,
    ) -> Result<Self> {
        let small = || scratch(job, FIRST_SLOTS * SLOT_BYTES, budget);
        let (table, texts, hasher) = (small()?, small()?, RandomState::default());
        Ok(Self {
            job: job.clone(),
            budget,
            hasher,
            table,
            texts,
            texts_end: 0,
            limit,
            ids: first..first,
            names,
            queued: Vec::new(),
            queued_text: String::new(),
        })
    }

    /// Frees the table, and gives the ids and the names in their order.
    pub fn finish(self) -> (Range<u32>, Stream) {
        (self.ids, self.names)
    }

    pub fn get(&self, name: &str) -> Option<u32> {
        let key = self.key(name);
        self.search(name.as_bytes(), key, self.hasher.hash_one(key)).ok()
    }

    #[inline]
    pub fn intern(&mut self, name: &str) -> Result<u32> {
        let key = self.key(name);
        self.intern_hashed(name.as_bytes(), key, self.hasher.hash_one(key))
    }

    /// Queues `name` for [`intern_queued`](Self::intern_queued), and gives the bytes of text queued.
    #[inline]
    pub fn queue(&mut self, name: &str) -> usize {
        let (key, start) = (self.key(name), self.queued_text.len());
        if key >= LONG {
            self.queued_text.push_str(name);
        }
        self.queued.push((key, self.hasher.hash_one(key), start..self.queued_text.len()));
        self.queued_text.len()
    }

    /// Interns up to `N` queued names. Their slots are fetched together, so that the cache misses
    /// overlap.
    pub fn intern_queued<const N: usize>(&mut self) -> Result<[u32; N]> {
        let (mut queued, mut text) = (take(&mut self.queued), take(&mut self.queued_text));
        // A probe that goes on to the next slots often crosses into another cache line.
        let fetch = |hash| {
            let first = home(&self.table, hash) * SLOT_BYTES;
            self.table[first] ^ self.table[(first + 2 * SLOT_BYTES) & (self.table.len() - 1)]
        };
        std::hint::black_box(queued.iter().fold(0, |sum, entry| sum ^ fetch(entry.1)));
        let mut ids = [0; N];
        for (id, (key, hash, span)) in ids.iter_mut().zip(queued.drain(..)) {
            *id = self.intern_hashed(&text.as_bytes()[span], key, hash)?;
        }
        text.clear();
        (self.queued, self.queued_text) = (queued, text);
        Ok(ids)
    }

    #[inline(always)]
    fn key(&self, name: &str) -> Slot {
        let bytes = name.as_bytes();
        let text = match (bytes.len(), bytes.first_chunk(), bytes.last_chunk()) {
            (length, ..) if length > MAX_INLINE_BYTES => {
                return LONG | Slot::from(self.hasher.hash_one(name) >> 16) << (32 + OFFSET_BITS);
            }
            // Loads that overlap put the same bytes in the same places, and need no loop.
            (length, Some(first), Some(last)) => {
                let word = |bytes: &[u8; 4], start: usize| {
                    Slot::from(u32::from_le_bytes(*bytes)) << (8 * start)
                };
                let middle = length / 2 - 2;
                word(first, 0)
                    | bytes[middle..].first_chunk().map_or(0, |bytes| word(bytes, middle))
                    | word(last, length - 4)
            }
            _ => bytes.iter().rev().fold(0, |text, &byte| text << 8 | Slot::from(byte)),
        };
        (bytes.len() as Slot + 1) << 120 | text << 32
    }

    /// The id of a name, or the empty slot where it belongs. Here and below, `name` is read only if
    /// it is long: the key holds a short one.
    #[inline(always)]
    fn search(&self, name: &[u8], key: Slot, hash: u64) -> Result<u32, usize> {
        let slots = self.table.as_chunks::<SLOT_BYTES>().0;
        let mut index = home(&self.table, hash);
        loop {
            let slot = Slot::from_le_bytes(slots[index]);
            if key_of(slot) == key && (key < LONG || self.has_text(slot, name)) {
                return Ok(slot as u32);
            }
            if slot == 0 {
                return Err(index);
            }
            index = (index + 1) & (slots.len() - 1);
        }
    }

    fn has_text(&self, slot: Slot, name: &[u8]) -> bool {
        let text = &self.texts[((slot ^ key_of(slot)) >> 32) as usize..];
        text.strip_prefix(&(name.len() as u32).to_le_bytes())
            .is_some_and(|text| text.starts_with(name))
    }

    #[inline(always)]
    fn intern_hashed(&mut self, name: &[u8], key: Slot, hash: u64) -> Result<u32> {
        self.search(name, key, hash).or_else(|index| self.insert(name, key, index))
    }

    fn insert(&mut self, name: &[u8], key: Slot, index: usize) -> Result<u32> {
        let id = self.ids.end;
        if id == self.limit.0 {
            return Err(too_many(self.limit.1, id.into()));
        }
        let inline = (key >> 32).to_le_bytes();
        let (offset, name) = match key {
            LONG.. => (self.keep_text(name)?, name),
            _ => (0, &inline[..(key >> 120) as usize - 1]),
        };
        self.names.push_name(str::from_utf8(name).map_err(|_| malformed())?)?;
        self.table.as_chunks_mut().0[index] =
            (key | (offset as Slot) << 32 | Slot::from(id)).to_le_bytes();
        self.ids.end += 1;
        if self.ids.len() > self.table.len() / SLOT_BYTES / 4 * 3 {
            self.grow()?;
        }
        Ok(id)
    }

    fn keep_text(&mut self, name: &[u8]) -> Result<usize> {
        let (start, end) = (self.texts_end, self.texts_end + 4 + name.len());
        if end as u64 >= 1 << OFFSET_BITS {
            return Err(too_many("bytes of names from one load", 1 << OFFSET_BITS));
        }
        if end > self.texts.len() {
            let mut larger = scratch(&self.job, end.next_power_of_two(), self.budget / 4)?;
            larger[..start].copy_from_slice(&self.texts[..start]);
            self.texts = larger;
        }
        self.texts[start..start + 4].copy_from_slice(&(name.len() as u32).to_le_bytes());
        self.texts[start + 4..end].copy_from_slice(name);
        self.texts_end = end;
        Ok(start)
    }

    fn grow(&mut self) -> Result<()> {
        let mut larger = scratch(&self.job, 2 * self.table.len(), self.budget)?;
        let last = larger.len() / SLOT_BYTES - 1;
        for slot in
            self.table.as_chunks::<SLOT_BYTES>().0.iter().filter(|&slot| *slot != [0; SLOT_BYTES])
        {
            let mut index = home(&larger, self.hasher.hash_one(key_of(Slot::from_le_bytes(*slot))));
            let slots = larger.as_chunks_mut().0;
            while slots[index] != [0; SLOT_BYTES] {
                index = (index + 1) & last;
            }
            slots[index] = *slot;
        }
        self.table = larger;
        Ok(())
    }
}

/// The slot at which probing starts. It comes from the high bits of the hash, so that growing reads
/// and writes both tables in order.
#[inline]
fn home(table: &[u8], hash: u64) -> usize {
    ((u128::from(hash) * (table.len() / SLOT_BYTES) as u128) >> 64) as usize
}
