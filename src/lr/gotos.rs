//! The edges for goals, as rows that are slid into each other.

use index_vec::IndexVec;

use super::{Label, Lr, State};
use crate::limits::{Limit, Meter};

/// A parser asks only for edges that exist, so no entry tells whose it is.
pub(crate) struct Gotos {
    pub(crate) offsets: IndexVec<State, u32>,
    pub(crate) targets: Vec<State>,
}

impl Gotos {
    pub(crate) fn new(lr: &Lr, meter: &mut Meter) -> Result<Self, Limit> {
        // No edge leads to the first state, so it marks a free entry.
        let free = State::new(0);
        let (mut offsets, mut targets, mut offset) = (IndexVec::new(), Vec::new(), 0);
        for state in lr.automaton.indices() {
            let row = Vec::from_iter(lr.edges(state).filter_map(|(label, target)| match label {
                Label::Goal(goal) => Some((goal.index(), target)),
                Label::Token(_) => None,
            }));
            let is_taken = |at: usize, target| {
                targets.get(at).is_some_and(|&known| known != free && known != target)
            };
            while row.iter().any(|&(goal, target)| is_taken(offset + goal, target)) {
                meter.work(1)?;
                offset += 1;
            }
            for (goal, target) in row {
                let more = (offset + goal + 1).saturating_sub(targets.len());
                meter.grow(&mut targets, more)?;
                targets.resize(targets.len() + more, free);
                targets[offset + goal] = target;
            }
            offsets.push(offset as u32);
        }
        Ok(Self { offsets, targets })
    }
}
