//! The text of a row's steps, as `N` parallel lists, made with as little work as possible.
//!
//! A step is spelt once and then copied from a cache of fixed size, and the prefix that a row
//! shares with the one before is not touched at all. Nothing is allocated for a row.

use cairn::{NodeId, Result, Row, Step};

/// How one format writes the parts of a path.
pub trait Spelling<const N: usize> {
    /// Appends what opens the first list.
    fn start(&self, node: NodeId, out: &mut Vec<u8>) -> Result<()>;

    /// Appends what `step` adds to the list numbered `list`.
    fn step(&self, step: Step, list: usize, out: &mut Vec<u8>) -> Result<()>;
}

const SLOTS: usize = 1 << 12;
const CACHE_BYTES: usize = 256 << 10;
/// Pieces up to this size are copied as one block of it, which needs no call to `memcpy`.
const BLOCK: usize = 32;

/// Where the cache holds a step's pieces, one after another.
#[derive(Clone, Copy)]
struct Slot<const N: usize> {
    /// Tells the step from all others.
    key: u64,
    start: u32,
    sizes: [u32; N],
}

pub struct Lists<S, const N: usize> {
    pub spelling: S,
    /// Each has spare bytes past its end, for blocks to overrun.
    lists: [Vec<u8>; N],
    /// Where the lists end after the start node and after each step of the last row.
    ends: Vec<[usize; N]>,
    slots: Box<[Slot<N>]>,
    /// The pieces, then `BLOCK` spare bytes.
    cache: Vec<u8>,
}

impl<const N: usize> Slot<N> {
    const EMPTY: Self = Self {
        key: u64::MAX,
        start: 0,
        sizes: [0; N],
    };
}

impl<S: Spelling<N>, const N: usize> Lists<S, N> {
    pub fn new(spelling: S) -> Self {
        Self {
            spelling,
            lists: [const { Vec::new() }; N],
            ends: Vec::new(),
            slots: vec![Slot::EMPTY; SLOTS].into(),
            cache: vec![0; BLOCK],
        }
    }

    /// The lists of `row`. Every row must pass through here, in order.
    #[inline]
    pub fn of(&mut self, row: &Row<'_>) -> Result<[&[u8]; N]> {
        let shared = match row.shared() {
            Some(shared) if shared < self.ends.len() => shared,
            _ => self.restart(row.start()).map(|()| 0)?,
        };
        self.ends.truncate(shared + 1);
        let mut ends = self.ends[shared];
        for &step in &row.steps()[shared..] {
            let key = step.edge() << 1 | u64::from(step.is_forward());
            let index = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOTS.ilog2())) as usize;
            if self.slots[index].key != key {
                self.slots[index] = self.spell(step, key)?;
            }
            let slot = &self.slots[index];
            let mut from = slot.start as usize;
            for ((list, end), size) in self.lists.iter_mut().zip(&mut ends).zip(slot.sizes) {
                let size = size as usize;
                match list.get_mut(*end..*end + BLOCK) {
                    Some(block) if size <= BLOCK => {
                        block.copy_from_slice(&self.cache[from..from + BLOCK]);
                    }
                    _ => put_slowly(list, *end, &self.cache[from..from + size]),
                }
                from += size;
                *end += size;
            }
            self.ends.push(ends);
        }
        Ok(std::array::from_fn(|list| &self.lists[list][..ends[list]]))
    }

    fn restart(&mut self, start: NodeId) -> Result<()> {
        let first = &mut self.lists[0];
        let room = first.len();
        first.clear();
        self.spelling.start(start, first)?;
        let mut ends = [0; N];
        ends[0] = first.len();
        first.resize(ends[0] + room.min(8 * BLOCK), 0);
        self.ends.clear();
        self.ends.push(ends);
        Ok(())
    }

    #[inline(never)]
    fn spell(&mut self, step: Step, key: u64) -> Result<Slot<N>> {
        let mut start = self.cache.len() - BLOCK;
        if start > CACHE_BYTES {
            self.slots.fill(Slot::EMPTY);
            start = 0;
        }
        self.cache.truncate(start);
        let mut sizes = [0; N];
        let spelt = (0..N).try_for_each(|list| {
            let before = self.cache.len();
            self.spelling.step(step, list, &mut self.cache)?;
            sizes[list] = (self.cache.len() - before) as u32;
            Ok(())
        });
        self.cache.extend_from_slice(&[0; BLOCK]);
        let start = start as u32;
        spelt.map(|()| Slot { key, start, sizes })
    }
}

#[inline(never)]
fn put_slowly(list: &mut Vec<u8>, at: usize, piece: &[u8]) {
    let end = at + piece.len();
    if list.len() < end + BLOCK {
        list.resize(end + 8 * BLOCK, 0);
    }
    list[at..end].copy_from_slice(piece);
}
