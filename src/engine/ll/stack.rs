//! The machine's memory: a stack of thunks, and an arena with their frames.
//!
//! A frame is the thunks of one call, side by side. A thunk refers only to what lies below it, so
//! all above the highest frame in use is free, and is overwritten without being given back.

use bumpalo::Bump;

use super::code::{Arg, ArgIx, Code, Part, Pc, Slot};
use crate::grammar::{Run, Token};
use crate::limits::{Limit, Meter};

/// A longer word is not copied. It grows where it is, or becomes a thunk.
pub(super) const MAX_COPY: usize = 64;
/// The arena grows by segments from a [`Bump`], so that no thunk is ever moved.
const SEGMENT: usize = 256;

/// The end of a frame in the arena. 0 is no frame.
pub(super) type Frame = u32;

/// Code to run `count` times, with the frame that binds its parameters. With the code
/// [`Pc::SLICE`], it is the word of the `count` tokens below `frame`, one in each cell's `frame`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Thunk {
    pub(super) code: Pc,
    pub(super) frame: Frame,
    pub(super) count: u32,
}

impl Thunk {
    /// This and `times` the other, if that is a power too, and the count fits.
    #[inline]
    fn plus(self, other: Self, times: u32) -> Option<Self> {
        let count = other.count.checked_mul(times)?.checked_add(self.count)?;
        (self.code == other.code && self.frame == other.frame && self.code != Pc::SLICE)
            .then_some(Self { count, ..self })
    }
}

#[derive(Clone, Copy)]
struct Entry {
    thunk: Thunk,
    /// The highest frame that this entry or one below it refers to.
    floor: Frame,
}

pub(super) struct Stack<'b> {
    /// Never empty before the end: the lowest entry reads the end of the input.
    entries: Vec<Entry>,
    bump: &'b Bump,
    segments: Vec<&'b mut [Thunk; SEGMENT]>,
    /// The frame of a call, until it is known where it can go.
    fresh: Vec<Thunk>,
    /// The same for the tokens of a slice.
    letters: Vec<Token>,
    /// How many thunks had to keep their caller's frame.
    pub(super) closures: u64,
    pub(super) meter: Meter,
}

impl<'b> Stack<'b> {
    pub(super) fn new(bump: &'b Bump, meter: Meter) -> Self {
        let entries =
            vec![Entry { thunk: Thunk { code: Pc::FINISH, frame: 0, count: 1 }, floor: 0 }];
        let (segments, fresh, letters, closures) = Default::default();
        Self { entries, bump, segments, fresh, letters, closures, meter }
    }

    pub(super) fn peak_bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>()
            + self.segments.len() * size_of::<[Thunk; SEGMENT]>()
    }

    /// From the top down.
    pub(super) fn thunks(&self) -> impl Iterator<Item = Thunk> {
        self.entries.iter().rev().map(|entry| entry.thunk)
    }

    #[inline]
    fn entry(&mut self) -> &mut Entry {
        self.entries.last_mut().expect("nothing returns from the end of the input")
    }

    #[inline]
    pub(super) fn top(&mut self) -> &mut Thunk {
        &mut self.entry().thunk
    }

    #[inline(always)]
    pub(super) fn push(&mut self, thunk: Thunk) -> Result<(), Limit> {
        self.meter.grow(&mut self.entries, 1)?;
        let floor = self.entry().floor.max(thunk.frame);
        self.entries.push(Entry { thunk, floor });
        Ok(())
    }

    /// Pushes the way back from a call. Ends of nodes in a row are one entry.
    #[inline(always)]
    pub(super) fn push_return(&mut self, code: Pc, frame: Frame) -> Result<(), Limit> {
        if code != Pc::LEAVE {
            return self.push(Thunk { code, frame, count: 1 });
        }
        let leave = Thunk { code, frame: 0, count: 1 };
        match self.top().plus(leave, 1) {
            Some(more) => *self.top() = more,
            None => self.push(leave)?,
        }
        Ok(())
    }

    /// Takes one run of the thunk on top.
    #[inline]
    pub(super) fn pop(&mut self) -> Thunk {
        let thunk = *self.top();
        self.take(1);
        thunk
    }

    /// Takes so many runs of the thunk on top.
    #[inline]
    pub(super) fn take(&mut self, runs: u32) {
        self.top().count -= runs;
        if self.top().count == 0 {
            self.entries.pop();
        }
    }

    #[inline]
    fn cell(&mut self, index: u32) -> &mut Thunk {
        &mut self.segments[index as usize / SEGMENT][index as usize % SEGMENT]
    }

    #[inline]
    pub(super) fn param(&mut self, frame: Frame, slot: Slot) -> Thunk {
        *self.cell(frame - slot)
    }

    #[inline]
    pub(super) fn letters(&self, slice: Thunk) -> impl Iterator<Item = Token> {
        let cells = (slice.frame - slice.count..slice.frame)
            .map(|index| self.segments[index as usize / SEGMENT][index as usize % SEGMENT]);
        cells.map(|cell| Token::from_raw(cell.frame))
    }

    /// Makes the cells up to `end` exist.
    #[inline]
    fn reserve(&mut self, end: usize) -> Result<Frame, Limit> {
        while end > self.segments.len() * SEGMENT {
            self.meter.keep(size_of::<[Thunk; SEGMENT]>())?;
            let filler = Thunk { code: Pc::FINISH, frame: 0, count: 1 };
            self.segments
                .push(self.bump.try_alloc_with(|| [filler; SEGMENT]).map_err(|_| Limit::Memory)?);
        }
        Frame::try_from(end).map_err(|_| Limit::Memory)
    }

    #[inline]
    fn part(&mut self, part: Part, frame: Frame) -> Thunk {
        match part {
            Part::Param(slot) => self.param(frame, slot),
            Part::Closed { code, count } => Thunk { code, frame: 0, count },
        }
    }

    /// Makes the frame of a call, as low as it can be: that overwrites the caller's after a tail
    /// call, unless a new thunk needs it. One argument can become a slice.
    #[inline]
    pub(super) fn bind(
        &mut self,
        code: &Code,
        args: Run<ArgIx>,
        caller: Frame,
    ) -> Result<Frame, Limit> {
        let (mut floor, mut word) = (self.entry().floor, None);
        self.fresh.clear();
        for &arg in &code.args[args.range()] {
            let close = |code| Thunk { code, frame: caller, count: 1 };
            let (thunk, is_new) = match arg {
                Arg::Part(part) => (self.part(part, caller), false),
                Arg::Thunk(pc) => (close(pc), true),
                Arg::Join { parts, code: pc } => {
                    match self.power(&code.parts[parts.range()].raw, caller) {
                        Some(power) => (power, false),
                        None if word.is_none() => {
                            word = Some((self.fresh.len(), parts));
                            self.fresh.push(close(pc));
                            continue;
                        }
                        None => (close(pc), true),
                    }
                }
            };
            (floor, self.closures) = (floor.max(thunk.frame), self.closures + u64::from(is_new));
            self.fresh.push(thunk);
        }
        if let Some((position, parts)) = word {
            match self.slice(code, &code.parts[parts.range()].raw, caller, floor)? {
                Some(slice) => self.fresh[position] = slice,
                None => self.closures += 1,
            }
            floor = floor.max(self.fresh[position].frame);
        }
        let frame = self.reserve(floor as usize + self.fresh.len())?;
        (floor..frame)
            .enumerate()
            .for_each(|(position, index)| *self.cell(index) = self.fresh[position]);
        Ok(frame)
    }

    #[inline]
    fn power(&mut self, parts: &[Part], frame: Frame) -> Option<Thunk> {
        let first = self.part(parts[0], frame);
        parts[1..].iter().try_fold(first, |sum, &part| sum.plus(self.part(part, frame), 1))
    }

    /// Writes `parts` above `floor`, if they are plain words. A first one that ends there, or
    /// higher, stays where it is.
    fn slice(
        &mut self,
        code: &Code,
        parts: &[Part],
        frame: Frame,
        floor: Frame,
    ) -> Result<Option<Thunk>, Limit> {
        let first = Some(self.part(parts[0], frame))
            .filter(|first| first.code == Pc::SLICE && first.frame >= floor);
        let mut letters = std::mem::take(&mut self.letters);
        letters.clear();
        let is_word = parts[usize::from(first.is_some())..].iter().all(|&part| {
            let thunk = self.part(part, frame);
            let (word, times) = (&code.words[thunk.code], thunk.count as usize);
            let fits = letters.len() + times.saturating_mul(word.len().max(1)) <= MAX_COPY;
            match thunk.code {
                Pc::SLICE if fits => letters.extend(self.letters(thunk)),
                _ if fits && !word.is_empty() => {
                    (0..times).for_each(|_| letters.extend_from_slice(word))
                }
                _ => return false,
            }
            true
        });
        let (start, kept) = first.map_or((floor, 0), |first| (first.frame, first.count));
        let end = self.reserve(start as usize + letters.len())?;
        if is_word {
            (start..end)
                .zip(&letters)
                .for_each(|(index, letter)| self.cell(index).frame = letter.raw());
        }
        self.letters = letters;
        Ok(is_word.then_some(Thunk { code: Pc::SLICE, frame: end, count: kept + (end - start) }))
    }

    /// Changes a frame to what it would hold after so many `turns` of a loop, if its arguments are
    /// powers. At the start of a rule, no thunk refers to the frame yet.
    pub(super) fn raise(
        &mut self,
        code: &Code,
        args: Run<ArgIx>,
        frame: Frame,
        turns: u32,
    ) -> Option<()> {
        self.fresh.clear();
        for (slot, &arg) in (1..).zip(code.args[args.range()].iter().rev()) {
            let mut thunk = self.param(frame, slot);
            if let Arg::Join { parts, .. } = arg {
                for &part in
                    code.parts[parts.range()].iter().filter(|&&part| part != Part::Param(slot))
                {
                    thunk = thunk.plus(self.part(part, frame), turns)?;
                }
            }
            self.fresh.push(thunk);
        }
        (0..self.fresh.len())
            .zip(1..)
            .for_each(|(position, slot)| *self.cell(frame - slot) = self.fresh[position]);
        Some(())
    }
}
