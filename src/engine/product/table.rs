//! A value for each (state, node), in memory that follows the part of the graph in use.
//!
//! Each state has a row. It is a hash table while a search is local, and an array once it is not.

use crate::NodeId;
use crate::limits::{Array, Budget, Map};

/// A row becomes an array once one node in this many is in it, if memory is plentiful.
const EARLY_DENSITY: usize = 128;
/// An array of up to this many bytes is cleared faster than a hash table grows to a few dozen entries.
const SMALL_ROW: usize = 32 << 10;
/// Up to this many entries, a hash table grows eightfold.
const QUICK_GROWTH: usize = 256;

enum Row<T> {
    Sparse(Map<NodeId, T>),
    Dense(Array<T>),
}

/// Every value is zero until it is set.
pub(crate) struct Table<T> {
    rows: Array<Row<T>>,
    /// Arrays of zeros that `drain` has left. Fresh pages would cost more than a level's work.
    spare: Vec<Array<T>>,
    nodes: usize,
    bytes: usize,
}

impl<T: Copy + Default> Table<T> {
    pub(crate) fn new(nodes: NodeId, budget: &Budget) -> Self {
        Self { rows: budget.array(), spare: Vec::new(), nodes: nodes as usize, bytes: 0 }
    }

    #[inline(always)]
    pub(crate) fn get(&self, state: u32, node: NodeId) -> T {
        match self.rows.get(state as usize) {
            Some(Row::Dense(row)) => row[node as usize],
            Some(Row::Sparse(row)) => Self::get_sparse(row, node),
            None => T::default(),
        }
    }

    /// The values of `state` by node if they are an array, and else none.
    #[inline(always)]
    pub(crate) fn array(&self, state: u32) -> &[T] {
        match self.rows.get(state as usize) {
            Some(Row::Dense(row)) => row,
            _ => &[],
        }
    }

    #[inline(always)]
    pub(crate) fn array_mut(&mut self, state: u32) -> Option<&mut [T]> {
        match self.rows.get_mut(state as usize) {
            Some(Row::Dense(row)) => Some(row),
            _ => None,
        }
    }

    /// Changes one value, and gives what `change` does.
    #[inline(always)]
    pub(crate) fn update<R>(
        &mut self,
        state: u32,
        node: NodeId,
        change: impl FnOnce(&mut T) -> R,
    ) -> R {
        let nodes = self.nodes;
        match self.rows.get_mut(state as usize) {
            Some(Row::Dense(row)) => change(&mut row[node as usize]),
            // It neither grows nor is due to become an array, so one look-up will do.
            Some(Row::Sparse(row)) if row.len() < row.capacity().min(nodes / EARLY_DENSITY) => {
                change(row.entry(node).or_default())
            }
            _ => {
                let mut value = self.get(state, node);
                let outcome = change(&mut value);
                self.set_sparse(state as usize, node, value);
                outcome
            }
        }
    }

    /// Sets all values to zero, given the `keys` of those that are not, and keeps its memory.
    pub(crate) fn reset(&mut self, keys: impl Iterator<Item = (u32, NodeId)>) {
        for (state, node) in keys {
            match self.rows.get_mut(state as usize) {
                Some(Row::Dense(row)) => row[node as usize] = T::default(),
                Some(Row::Sparse(row)) if !row.is_empty() => row.clear(),
                _ => {}
            }
        }
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, state: u32, node: NodeId, value: T) {
        match self.rows.get_mut(state as usize) {
            Some(Row::Dense(row)) => row[node as usize] = value,
            _ => self.set_sparse(state as usize, node, value),
        }
    }

    #[inline(never)]
    fn get_sparse(row: &Map<NodeId, T>, node: NodeId) -> T {
        row.get(&node).copied().unwrap_or_default()
    }

    fn set_sparse(&mut self, state: usize, node: NodeId, value: T) {
        while self.rows.len() <= state {
            self.rows.push(Row::Sparse(self.rows.allocator().map()));
        }
        let Row::Sparse(row) = &mut self.rows[state] else {
            return;
        };
        let (sparse, dense) = (row.allocation_size(), self.nodes * size_of::<T>());
        let is_well_filled = dense <= SMALL_ROW || row.len() * EARLY_DENSITY >= self.nodes;
        // A hash table that doubles holds three times its size for a moment.
        let is_no_larger = row.len() == row.capacity() && 3 * sparse >= dense;
        if is_no_larger || is_well_filled && self.bytes + dense <= row.allocator().speed_share() {
            self.make_dense(state);
            self.set(state as u32, node, value);
        } else {
            // Most searches are short, and would spend much of their time doubling small tables.
            if row.len() == row.capacity() && row.len() < QUICK_GROWTH {
                row.reserve(7 * row.len().max(2));
            }
            row.insert(node, value);
            self.bytes += row.allocation_size() - sparse;
        }
    }

    /// Makes the row of `state` an array, if so many `lookups` pay for that and there is room.
    pub(crate) fn expect_lookups(&mut self, state: u32, lookups: u64) {
        if lookups.saturating_mul(EARLY_DENSITY as u64) >= self.nodes as u64
            && self.bytes + self.nodes * size_of::<T>() <= self.rows.allocator().speed_share()
        {
            self.make_dense(state as usize);
        }
    }

    fn make_dense(&mut self, state: usize) {
        if let Some(Row::Sparse(row)) = self.rows.get(state) {
            let mut values = self.spare.pop().unwrap_or_else(|| row.allocator().filled(self.nodes));
            row.iter().for_each(|(&node, &value)| values[node as usize] = value);
            self.bytes = self.bytes + size_of_val(&values[..]) - row.allocation_size();
            self.rows[state] = Row::Dense(values);
        }
    }

    /// Visits the values that are not zero, state by state, and empties the table.
    pub(crate) fn drain(&mut self, mut visit: impl FnMut(u32, NodeId, T))
    where
        T: PartialEq,
    {
        for (state, row) in (0..).zip(self.rows.drain(..)) {
            let visit_if_set = |(node, value): (NodeId, T)| {
                if value != T::default() {
                    visit(state, node, value);
                }
            };
            match row {
                Row::Dense(mut row) => {
                    (0..).zip(row.iter().copied()).for_each(visit_if_set);
                    row.fill(T::default());
                    self.spare.push(row);
                }
                Row::Sparse(row) => row.into_iter().for_each(visit_if_set),
            }
        }
        self.bytes = 0;
    }

    pub(crate) fn clear(&mut self) {
        self.rows.clear();
        self.spare.clear();
        self.bytes = 0;
    }

    /// The bytes of its rows, mapped or not.
    pub(crate) fn size(&self) -> usize {
        self.bytes
    }
}

impl Table<u32> {
    /// For a table that holds one more than each index: the index of (`state`, `node`), which
    /// becomes `fresh` if it has none.
    #[inline(always)]
    pub(crate) fn index_or_insert(&mut self, state: u32, node: NodeId, fresh: u32) -> u32 {
        self.update(state, node, |number| {
            *number = if *number == 0 { fresh + 1 } else { *number };
            *number - 1
        })
    }
}
