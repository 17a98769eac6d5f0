//! Where frames live.
//!
//! A frame is the thunks of one call, side by side. A thunk refers only to a frame below it, so
//! all above the highest frame in use is free, and is overwritten without being given back.

use bumpalo::Bump;

use super::code::Pc;
use crate::limits::{Limit, Meter};

/// The end of a frame in the arena. 0 is no frame.
pub(super) type Frame = u32;

/// Code to run `count` times, with the frame that binds its parameters.
#[derive(Clone, Copy, Debug)]
pub(super) struct Thunk {
    pub(super) code: Pc,
    pub(super) frame: Frame,
    pub(super) count: u32,
}

impl Thunk {
    /// This and `times` the other, if that is a power too, and the count fits.
    #[inline]
    pub(super) fn plus(self, other: Self, times: u32) -> Option<Self> {
        let count = other.count.checked_mul(times)?.checked_add(self.count)?;
        (self.code == other.code && self.frame == other.frame).then_some(Self { count, ..self })
    }
}

const SEGMENT: usize = 256;

/// Grows by segments from a [`Bump`], so that no thunk is ever moved.
pub(super) struct Arena<'b> {
    bump: &'b Bump,
    segments: Vec<&'b mut [Thunk; SEGMENT]>,
}

impl<'b> Arena<'b> {
    pub(super) fn new(bump: &'b Bump) -> Self {
        Self { bump, segments: Vec::new() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.segments.len() * size_of::<[Thunk; SEGMENT]>()
    }

    #[inline]
    pub(super) fn at(&mut self, index: u32) -> &mut Thunk {
        &mut self.segments[index as usize / SEGMENT][index as usize % SEGMENT]
    }

    /// Writes a frame just above `floor`.
    #[inline]
    pub(super) fn put(
        &mut self,
        floor: Frame,
        thunks: &[Thunk],
        meter: &mut Meter,
    ) -> Result<Frame, Limit> {
        let end = floor as usize + thunks.len();
        while end > self.segments.len() * SEGMENT {
            self.grow(thunks[0], meter)?;
        }
        let frame = Frame::try_from(end).map_err(|_| Limit::Memory)?;
        (floor..frame).zip(thunks).for_each(|(index, &thunk)| *self.at(index) = thunk);
        Ok(frame)
    }

    #[cold]
    fn grow(&mut self, filler: Thunk, meter: &mut Meter) -> Result<(), Limit> {
        meter.keep(size_of::<[Thunk; SEGMENT]>())?;
        self.segments
            .push(self.bump.try_alloc_with(|| [filler; SEGMENT]).map_err(|_| Limit::Memory)?);
        Ok(())
    }
}
