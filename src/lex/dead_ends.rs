//! What keeps a longest match linear although it backs up (Reps, 1998).

use hashbrown::HashSet;

use crate::limits::{Limit, Meter};

/// States, each with a place in the input, from which no match is reached. No stretch is scanned
/// twice from one state.
#[derive(Default)]
pub(crate) struct DeadEnds {
    known: HashSet<(u32, usize)>,
    /// None lies past this place.
    pub(crate) frontier: usize,
}

impl DeadEnds {
    /// One is remembered at every so many bytes.
    pub(crate) const STRIDE: usize = 32;

    #[inline]
    pub(crate) fn has(&self, state: u32, place: usize) -> bool {
        place <= self.frontier
            && place.is_multiple_of(Self::STRIDE)
            && self.known.contains(&(state, place))
    }

    /// Notes the `trail` that a scan from the place `start` took after its last match.
    #[cold]
    pub(crate) fn add(
        &mut self,
        start: usize,
        trail: impl ExactSizeIterator<Item = (u32, usize)>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        if self.frontier < start {
            self.known.clear();
        }
        let capacity = self.known.capacity();
        meter.work(trail.len())?;
        for (state, place) in trail.filter(|(_, place)| place.is_multiple_of(Self::STRIDE)) {
            self.frontier = self.frontier.max(place);
            self.known.insert((state, place));
        }
        meter.keep((self.known.capacity() - capacity) * size_of::<(u32, usize)>())
    }
}
