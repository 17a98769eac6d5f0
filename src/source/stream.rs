//! An input that is read piece by piece, and forgotten once it is used.

use std::io::{self, Read};
use std::ops::Range;

use super::{Excerpt, Origin, lines};
use crate::Error;
use crate::limits::{Limit, Meter};

/// How much is read at a time, once the input has proved long.
const CHUNK: usize = 1 << 16;
/// So many used bytes are kept, to show what stands before a fault.
const MARGIN: usize = 256;

pub(crate) struct Stream<'a> {
    pub(crate) name: &'a str,
    pub(crate) origin: Origin,
    buffer: Vec<u8>,
    filled: usize,
    /// How many bytes came before the buffer.
    pub(crate) offset: usize,
    /// The line on which the buffer starts, and how many characters of that came before it.
    start: (usize, usize),
    /// The buffer holds the last byte.
    pub(crate) is_complete: bool,
}

impl<'a> Stream<'a> {
    /// It starts at the start of the line with the number `line`.
    pub(crate) fn new(name: &'a str, line: usize, origin: Origin) -> Self {
        Self {
            name,
            origin,
            buffer: Vec::new(),
            filled: 0,
            offset: 0,
            start: (line, 0),
            is_complete: false,
        }
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    /// Adds `at_least` so many decoded bytes, or all that are left.
    pub(crate) fn read(
        &mut self,
        reader: &mut dyn Read,
        at_least: usize,
        meter: &mut Meter,
    ) -> Result<(), Error> {
        let goal = self.filled + at_least;
        let size = goal.max(self.filled + (2 * (self.offset + self.filled)).clamp(MARGIN, CHUNK));
        if size > self.buffer.len() {
            u32::try_from(size).map_err(|_| Limit::Memory)?;
            meter.keep(size - self.buffer.len())?;
            self.buffer.reserve_exact(size - self.buffer.len());
            self.buffer.resize(size, 0);
        }
        while self.filled < goal && !self.is_complete {
            match reader.read(&mut self.buffer[self.filled..size]) {
                Ok(length) => (self.filled, self.is_complete) = (self.filled + length, length == 0),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(Error::reading(self.name)(cause)),
            }
        }
        Ok(())
    }

    /// Forgets most of the first `used` bytes, and returns how many.
    pub(crate) fn forget(&mut self, used: usize) -> usize {
        let splits = |at: usize| {
            !self.starts_unit(self.buffer[at]) || self.buffer[at - 1..].starts_with(b"\r\n")
        };
        let Some(count) = (1..used.saturating_sub(MARGIN)).rev().find(|&at| !splits(at)) else {
            return 0;
        };
        self.start = self.position(count);
        self.buffer.copy_within(count..self.filled, 0);
        (self.filled, self.offset) = (self.filled - count, self.offset + count);
        count
    }

    fn starts_unit(&self, byte: u8) -> bool {
        self.origin == Origin::Bytes || byte & 0xC0 != 0x80
    }

    /// The line of the byte `at`, and how many characters stand before it there.
    fn position(&self, at: usize) -> (usize, usize) {
        let before = &self.buffer[..at];
        let is_lone = |&at: &usize| self.bytes().get(at + 1) != Some(&b'\n');
        let breaks = memchr::memchr_iter(b'\n', before).count()
            + memchr::memchr_iter(b'\r', before).filter(is_lone).count();
        let is_break = |at: &usize| before[*at] == b'\n' || is_lone(at);
        let line = &before[memchr::memrchr2_iter(b'\n', b'\r', before)
            .find(is_break)
            .map_or(0, |last| last + 1)..];
        // Counted in small sums, which the compiler vectorizes.
        let starts = |chunk: &[u8]| {
            usize::from(chunk.iter().map(|&byte| u8::from(byte & 0xC0 != 0x80)).sum::<u8>())
        };
        let units = if self.origin == Origin::Bytes {
            line.len()
        } else {
            line.chunks(128).map(starts).sum()
        };
        (self.start.0 + breaks, units + if breaks == 0 { self.start.1 } else { 0 })
    }

    /// The line on which the `marked` bytes of the buffer start, ready to be underlined.
    pub(crate) fn excerpt(&self, marked: Range<usize>) -> Excerpt {
        let ((line, column), bytes) = (self.position(marked.start), self.bytes());
        let from = (marked.start.saturating_sub(MARGIN)..marked.start)
            .find(|&at| self.starts_unit(bytes[at]));
        let before = &bytes[from.unwrap_or(marked.start)..marked.start];
        let before =
            &before[lines(before.strip_suffix(b"\r").filter(|_| column > 0).unwrap_or(before))
                .last()
                .map_or(0, |last| last.start)..];
        let after = &bytes[marked.start..bytes.len().min(marked.start + MARGIN)];
        let after = &after[lines(after).next().unwrap_or_default()];
        let show = |bytes: &[u8]| match self.origin {
            Origin::Bytes => bytes
                .iter()
                .map(|&byte| if byte.is_ascii() { char::from(byte) } else { '·' })
                .collect(),
            _ => String::from_utf8_lossy(bytes).into_owned(),
        };
        let (inside, rest) = after.split_at(marked.len().min(after.len()));
        let [before, inside, rest] = [before, inside, rest].map(show);
        Excerpt::new(
            self.name,
            line,
            &[&before[..], &inside, &rest].concat(),
            before.len()..before.len() + inside.len(),
        )
        .in_column(column + 1)
    }
}
