//! The encoding of names, edges and values in a stream, which is also their encoding in RocksDB.
//!
//! Decoding checks every length, and fails on bytes that no encoder wrote.

use crate::disk::stream::Stream;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{MAX_LABELS, NODE_BITS};
use crate::{EdgeId, LabelId, NodeId, Value};

/// An edge with both of its ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Triple {
    pub source: NodeId,
    pub label: LabelId,
    pub target: NodeId,
}

impl Triple {
    /// Packs the edge into the low 88 bits of a sort key.
    pub fn pack(self) -> u128 {
        (u128::from(self.label) << NODE_BITS | u128::from(self.source)) << NODE_BITS
            | u128::from(self.target)
    }

    pub fn unpack(key: u128) -> Self {
        Self {
            source: (key >> NODE_BITS) as NodeId,
            label: (key >> (2 * NODE_BITS)) as LabelId % MAX_LABELS,
            target: key as NodeId,
        }
    }
}

#[inline(always)]
pub(crate) fn put_number(out: &mut Vec<u8>, mut number: u64) {
    // Ids have lengths that cannot be predicted, so those of up to four bytes take no loop.
    if number < 1 << 28 {
        let length = (number | 1).ilog2() as usize / 7 + 1;
        let spread =
            (0..4).fold(0, |word, nth| word | (number as u32 >> (7 * nth) & 0x7f) << (8 * nth));
        let end = out.len() + length;
        out.extend_from_slice(&(spread | 0x0080_8080 >> (8 * (4 - length))).to_le_bytes());
        return out.truncate(end);
    }
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub(crate) fn put_text(out: &mut Vec<u8>, text: &str) {
    put_number(out, text.len() as u64);
    out.extend_from_slice(text.as_bytes());
}

pub(crate) fn put_value(out: &mut Vec<u8>, value: Value<'_>) {
    match value {
        Value::Missing => out.push(0),
        Value::Boolean(truth) => out.push(1 + u8::from(truth)),
        Value::Integer(number) => {
            out.push(3);
            put_number(out, (number << 1 ^ number >> 63) as u64);
        }
        Value::Float(number) => {
            out.push(4);
            out.extend_from_slice(&number.to_le_bytes());
        }
        Value::Text(text) => {
            put_number(out, 5 + text.len() as u64);
            out.extend_from_slice(text.as_bytes());
        }
    }
}

#[cold]
pub(crate) fn malformed() -> Error {
    Error::new(ErrorKind::Corrupt, "the graph of record holds a malformed entry")
}

/// The unread part of a chunk.
pub(crate) struct Decoder<'a>(pub &'a [u8]);

impl<'a> Decoder<'a> {
    #[inline]
    pub fn number(&mut self) -> Result<u64> {
        // As in `put_number`, up to four bytes take no loop.
        if let Some(word) = self.0.first_chunk().map(|&bytes| u32::from_le_bytes(bytes))
            && let last_bytes @ 1.. = !word & 0x8080_8080
        {
            let word = word & (last_bytes ^ (last_bytes - 1));
            self.0 = &self.0[last_bytes.trailing_zeros() as usize / 8 + 1..];
            return Ok((0..4)
                .fold(0, |number, nth| number | u64::from(word >> (8 * nth) & 0x7f) << (7 * nth)));
        }
        self.long_number()
    }

    fn long_number(&mut self) -> Result<u64> {
        let mut number = 0;
        for (index, &byte) in self.0.iter().enumerate().take(10) {
            number |= u64::from(byte & 0x7f) << (7 * index);
            if byte < 0x80 {
                self.0 = &self.0[index + 1..];
                return Ok(number);
            }
        }
        Err(malformed())
    }

    pub fn text(&mut self) -> Result<&'a str> {
        let length = self.number()?;
        self.text_of(length)
    }

    pub fn value(&mut self) -> Result<Value<'a>> {
        Ok(match self.number()? {
            0 => Value::Missing,
            tag @ (1 | 2) => Value::Boolean(tag == 2),
            3 => self
                .number()
                .map(|code| Value::Integer((code >> 1) as i64 ^ -((code & 1) as i64)))?,
            4 => {
                let (bytes, rest) = self.0.split_first_chunk().ok_or_else(malformed)?;
                self.0 = rest;
                Value::Float(f64::from_le_bytes(*bytes))
            }
            tag => Value::Text(self.text_of(tag - 5)?),
        })
    }

    fn text_of(&mut self, length: u64) -> Result<&'a str> {
        let bytes = self.0.split_off(..length as usize).ok_or_else(malformed)?;
        str::from_utf8(bytes).map_err(|_| malformed())
    }
}

impl Stream {
    /// Calls `decode` for each entry. Its second argument is the id after the previous entry's,
    /// from which ids are delta-encoded.
    #[inline]
    pub fn for_each_entry(
        &self,
        mut decode: impl FnMut(&mut Decoder<'_>, &mut u64) -> Result<()>,
    ) -> Result<()> {
        self.for_each_chunk(|chunk| {
            let (mut decoder, mut next_id) = (Decoder(chunk), 0);
            while !decoder.0.is_empty() {
                decode(&mut decoder, &mut next_id)?;
            }
            Ok(())
        })
    }

    pub fn push_name(&mut self, name: &str) -> Result<()> {
        self.push(|out, _| put_text(out, name))
    }

    pub fn for_each_name(&self, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
        self.for_each_entry(|decoder, _| visit(decoder.text()?))
    }

    /// Appends an edge. Its id is left out if it follows the previous one; the low bit of the first
    /// number says whether it is there.
    #[inline]
    pub fn push_edge(&mut self, id: EdgeId, edge: Triple) -> Result<()> {
        self.push(|out, next_id| {
            put_number(out, u64::from(edge.label) << 1 | u64::from(id != *next_id));
            if id != *next_id {
                put_number(out, id);
            }
            put_number(out, edge.source.into());
            put_number(out, edge.target.into());
            *next_id = id + 1;
        })
    }

    #[inline]
    pub fn for_each_edge(&self, mut visit: impl FnMut(EdgeId, Triple) -> Result<()>) -> Result<()> {
        self.for_each_entry(|decoder, next_id| {
            let tag = decoder.number()?;
            let id = if tag & 1 == 1 { decoder.number()? } else { *next_id };
            *next_id = id.wrapping_add(1);
            let (source, target) = (decoder.number()? as NodeId, decoder.number()? as NodeId);
            visit(id, Triple { source, label: (tag >> 1) as LabelId, target })
        })
    }

    pub fn push_value(&mut self, id: u64, value: Value<'_>) -> Result<()> {
        self.push(|out, next_id| {
            put_number(out, id.wrapping_sub(*next_id));
            put_value(out, value);
            *next_id = id + 1;
        })
    }

    pub fn for_each_value(
        &self,
        mut visit: impl FnMut(u64, Value<'_>) -> Result<()>,
    ) -> Result<()> {
        self.for_each_entry(|decoder, next_id| {
            let id = next_id.wrapping_add(decoder.number()?);
            *next_id = id.wrapping_add(1);
            visit(id, decoder.value()?)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_length_are_leb128() -> Result<()> {
        for number in
            (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit, 0x5a3c_96e1_d2b4_780f >> bit])
        {
            let groups = (number | 1_u64).ilog2() / 7 + 1;
            let group = |nth| (number >> (7 * nth)) as u8 & 0x7f | u8::from(nth + 1 < groups) << 7;
            let mut bytes = Vec::new();
            put_number(&mut bytes, number);
            assert_eq!(bytes, (0..groups).map(group).collect::<Vec<_>>());
            for rest in [&[][..], &[0xff, 0x01, 0x80]] {
                let bytes = [&bytes, rest].concat();
                let mut decoder = Decoder(&bytes);
                assert_eq!((decoder.number()?, decoder.0), (number, rest));
            }
        }
        Ok(())
    }
}
