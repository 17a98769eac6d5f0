//! The tables, laid out so that a shift takes one load and a reduction three.

use crate::grammar::Token;
use crate::limits::{Limit, Meter};
use crate::lr::{Action, Goal, Gotos, Lr, Reduction, ReductionId, State};

/// A state, as the starts of its rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Rows {
    pub(super) actions: u32,
    gotos: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Reduce {
    pub(super) id: ReductionId,
    pub(super) length: u32,
    goal: Goal,
}

/// An [`Action`] with all that it needs. With more variants, a match on it becomes an indirect
/// jump, which is slower.
#[derive(Clone, Copy)]
pub(super) enum Op {
    Shift(Rows),
    Reduce(Reduce),
    Rare(Action),
}

pub(super) struct Code {
    ops: Vec<Op>,
    targets: Vec<Rows>,
    states: Vec<Rows>,
    pub(super) width: u32,
}

impl Reduce {
    pub(super) fn new(lr: &Lr, id: ReductionId) -> Self {
        let Reduction { length, goal, .. } = lr.cores.reductions[id];
        Self { id, length: length as u32, goal }
    }
}

impl Code {
    pub(super) fn new(lr: &Lr, meter: &mut Meter) -> Result<Self, Limit> {
        let (gotos, width) = (Gotos::new(lr, meter)?, lr.table.width as u32);
        meter.keep(
            lr.table.actions.len() * size_of::<Op>() + gotos.targets.len() * size_of::<Rows>(),
        )?;
        let rows = |(state, &gotos): (State, &u32)| Rows { actions: state.raw() * width, gotos };
        let states = Vec::from_iter(gotos.offsets.iter_enumerated().map(rows));
        let op = |&action: &Action| match action {
            Action::Shift(state) => Op::Shift(states[state.index()]),
            Action::Reduce(id) => Op::Reduce(Reduce::new(lr, id)),
            rare => Op::Rare(rare),
        };
        let targets = gotos.targets.iter().map(|state| states[state.index()]).collect();
        Ok(Self { ops: lr.table.actions.iter().map(op).collect(), targets, states, width })
    }

    pub(super) fn rows(&self, state: State) -> Rows {
        self.states[state.index()]
    }

    pub(super) fn state(&self, rows: Rows) -> State {
        State::from_raw(rows.actions / self.width)
    }

    #[inline]
    pub(super) fn op(&self, row: u32, token: Token) -> Op {
        self.ops[row as usize + token.index()]
    }

    /// The state after a reduction that leads back to `from`.
    #[inline]
    pub(super) fn goto(&self, from: Rows, reduce: Reduce) -> Rows {
        self.targets[from.gotos as usize + reduce.goal.index()]
    }
}
