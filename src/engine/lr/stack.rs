//! The stack of states, with a journal by which its moves can be read again and taken back.

use super::ShiftReduce;
use crate::grammar::Token;
use crate::limits::{Limit, Meter};
use crate::lr::{Action, ReductionId, State};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    Shift(Token),
    Reduce(ReductionId),
    /// Recovery pushes a symbol that is not there.
    Invent,
    /// Recovery passes over a token.
    Skip,
    /// A repair ends. It is never taken back.
    Resume,
}

/// Why a run stopped.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    Hungry,
    Accepted,
    Rejected,
}

pub(super) struct Stack<'a> {
    pub(super) engine: &'a ShiftReduce,
    /// Those above `top` stay until they are overwritten.
    states: Vec<State>,
    top: usize,
    /// Each move, with the state that it overwrote.
    pub(super) journal: Vec<(Move, State)>,
    forgotten: u64,
    pub(super) meter: Meter,
}

impl<'a> Stack<'a> {
    pub(super) fn new(engine: &'a ShiftReduce, meter: Meter) -> Self {
        Self {
            engine,
            states: vec![State::new(0)],
            top: 0,
            journal: Vec::new(),
            forgotten: 0,
            meter,
        }
    }

    pub(super) fn steps(&self) -> u64 {
        self.forgotten + self.journal.len() as u64
    }

    /// The state so far below the top.
    #[inline]
    pub(super) fn state(&self, depth: usize) -> State {
        self.states[self.top - depth]
    }

    /// Parses `tokens`, and tells how many were shifted. `peek` gives them by position, and those
    /// that the lookahead needs after them.
    #[inline]
    pub(super) fn run(
        &mut self,
        tokens: impl Iterator<Item = Token>,
        peek: impl Fn(usize) -> Token,
    ) -> Result<(usize, Progress), Limit> {
        let (table, mut state, mut read) = (&self.engine.lr.table, self.state(0), 0);
        for token in tokens {
            let (mut action, mut ahead) = (table.action(state.index(), token), read);
            state = loop {
                action = match action {
                    Action::Shift(next) => break next,
                    Action::Reduce(reduction) => {
                        ahead = read;
                        table.action(self.reduce(reduction)?.index(), token)
                    }
                    Action::Peek(row) => {
                        ahead += 1;
                        table.action(row as usize, peek(ahead))
                    }
                    Action::Accept => return Ok((read, Progress::Accepted)),
                    Action::Reject => return Ok((read, Progress::Rejected)),
                };
            };
            self.push(Move::Shift(token), state)?;
            read += 1;
        }
        Ok((read, Progress::Hungry))
    }

    #[inline(always)]
    pub(super) fn push(&mut self, step: Move, state: State) -> Result<(), Limit> {
        self.put(step, self.top + 1, state)
    }

    /// Returns the new top.
    #[inline(always)]
    pub(super) fn reduce(&mut self, id: ReductionId) -> Result<State, Limit> {
        let reduction = &self.engine.lr.cores.reductions[id];
        let state = self.engine.gotos.get(self.state(reduction.length), reduction.goal);
        self.put(Move::Reduce(id), self.top + 1 - reduction.length, state).map(|()| state)
    }

    /// Records a move that leaves the stack as it is.
    pub(super) fn note(&mut self, step: Move) -> Result<(), Limit> {
        self.put(step, self.top, self.state(0))
    }

    #[inline(always)]
    fn put(&mut self, step: Move, top: usize, state: State) -> Result<(), Limit> {
        if top == self.states.len() {
            self.meter.grow(&mut self.states, 1)?;
            self.states.push(state);
        }
        self.meter.grow(&mut self.journal, 1)?;
        self.journal.push((step, std::mem::replace(&mut self.states[top], state)));
        self.top = top;
        Ok(())
    }

    /// Takes moves back until so many are left.
    pub(super) fn undo(&mut self, left: usize) {
        for (step, overwritten) in self.journal.drain(left..).rev() {
            self.states[self.top] = overwritten;
            self.top = match step {
                Move::Shift(_) | Move::Invent => self.top - 1,
                Move::Reduce(id) => self.top + self.engine.lr.cores.reductions[id].length - 1,
                Move::Skip | Move::Resume => self.top,
            };
        }
    }

    /// Where the moves start that may have looked at the next token.
    pub(super) fn recent(&self) -> usize {
        let mut shifts = 0;
        let is_settled = |&(step, _): &(Move, State)| {
            shifts += usize::from(matches!(step, Move::Shift(_)));
            shifts == self.engine.lr.k || step == Move::Resume
        };
        self.journal.iter().rposition(is_settled).map_or(0, |at| at + 1)
    }

    /// Keeps only the [`recent`](Self::recent) moves.
    pub(super) fn forget(&mut self) {
        self.forgotten += self.journal.drain(..self.recent()).len() as u64;
    }
}
