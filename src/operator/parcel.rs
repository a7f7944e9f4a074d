//! A chunk of rows on its way out, with its bytes if it has been rendered.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::batch::Place;
use crate::search::{Chunk, Position};
use crate::{Render, Result, Stats};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Parcel {
    pub(super) chunk: Chunk,
    /// The rows that have been handed on.
    pub(super) given: usize,
    /// The block that holds the next row, or one before it.
    #[serde(skip)]
    block: usize,
    #[serde(skip)]
    pub(super) place: Place,
    #[serde(skip)]
    text: Vec<u8>,
    /// Where each rendered row ends in `text`.
    #[serde(skip)]
    ends: Vec<usize>,
    /// The lane's figures after this chunk.
    #[serde(skip)]
    pub(super) stats: Stats,
}

impl Parcel {
    pub(super) fn clear(&mut self) {
        self.chunk.clear();
        self.forget_text();
        (self.given, self.block) = (0, 0);
        self.place.rewind();
    }

    pub(super) fn forget_text(&mut self) {
        self.text.clear();
        self.ends.clear();
    }

    /// Renders every row, unless that has been done.
    pub(super) fn render(&mut self, renderer: &mut dyn Render) -> Result<()> {
        let rows = &self.chunk.rows;
        if self.ends.len() < rows.len() {
            self.text.clear();
            self.ends.clear();
            self.place.rewind();
            let rendered = (0..rows.len()).try_for_each(|index| {
                renderer.row(&rows.row(index, &mut self.place), &mut self.text)?;
                self.ends.push(self.text.len());
                Ok(())
            });
            self.place.rewind();
            return rendered;
        }
        Ok(())
    }

    /// The bytes of `rows`, which have been rendered.
    pub(super) fn text(&self, rows: Range<usize>) -> &[u8] {
        let start_of = |row: usize| row.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start_of(rows.start)..start_of(rows.end)]
    }

    /// The rows still to be given that share the next one's position.
    pub(super) fn next_block(&mut self) -> Option<(Position, Range<usize>)> {
        let (blocks, rows) = (&self.chunk.blocks, self.chunk.rows.len());
        while blocks
            .get(self.block + 1)
            .is_some_and(|&(_, first)| first <= self.given)
        {
            self.block += 1;
        }
        let position = blocks
            .get(self.block)
            .map_or_else(Position::default, |block| block.0);
        let end = blocks
            .get(self.block + 1)
            .map_or(rows, |&(_, first)| first.min(rows));
        (self.given < end).then_some((position, self.given..end))
    }
}
