//! The stack of states, with a journal by which its moves can be read again and taken back.

use super::ShiftReduce;
use super::code::{Op, Reduce, Rows};
use crate::grammar::Token;
use crate::limits::{Limit, Meter};
use crate::lr::{Action, ReductionId, State};

/// So many moves are made between two looks at the limits.
const STRIDE: usize = 256;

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
    states: Vec<Rows>,
    top: usize,
    /// Each move, with the state that it overwrote.
    pub(super) journal: Vec<(Move, Rows)>,
    forgotten: u64,
    pub(super) meter: Meter,
}

impl<'a> Stack<'a> {
    pub(super) fn new(engine: &'a ShiftReduce, meter: Meter) -> Self {
        Self {
            engine,
            states: vec![engine.code.rows(State::new(0))],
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
    pub(super) fn state(&self, depth: usize) -> State {
        self.engine.code.state(self.states[self.top - depth])
    }

    /// Parses the first `count` of the `tokens`, and tells how many were shifted. The others are
    /// there to be looked at.
    pub(super) fn run(
        &mut self,
        tokens: &[Token],
        count: usize,
    ) -> Result<(usize, Progress), Limit> {
        let (mut read, mut moves) = (0, [(Move::Skip, Rows::default()); STRIDE]);
        loop {
            self.make_room(STRIDE)?;
            if let Some(progress) = self.stride(tokens, (&mut read, count), &mut moves) {
                return Ok((read, progress));
            }
        }
    }

    /// Makes the moves that there is room for. All that it changes stays in registers.
    fn stride(
        &mut self,
        tokens: &[Token],
        (position, count): (&mut usize, usize),
        moves: &mut [(Move, Rows); STRIDE],
    ) -> Option<Progress> {
        let (code, states) = (&self.engine.code, &mut self.states[..]);
        let (mut top, mut read, mut row) = (self.top, *position, states[self.top].actions);
        let (mut made, mut ahead) = (0, 0);
        let progress = loop {
            if read == count || made == STRIDE {
                break (read == count).then_some(Progress::Hungry);
            }
            let (step, state) = match code.op(row, tokens[read + ahead]) {
                Op::Shift(next) => {
                    (top, read) = (top + 1, read + 1);
                    (Move::Shift(tokens[read - 1]), next)
                }
                Op::Reduce(reduce) => {
                    top = top + 1 - reduce.length as usize;
                    (Move::Reduce(reduce.id), code.goto(states[top - 1], reduce))
                }
                Op::Rare(Action::Peek(next)) => {
                    (row, ahead) = (next * code.width, ahead + 1);
                    continue;
                }
                Op::Rare(Action::Accept) => break Some(Progress::Accepted),
                Op::Rare(_) => break Some(Progress::Rejected),
            };
            moves[made] = (step, std::mem::replace(&mut states[top], state));
            (row, ahead, made) = (state.actions, 0, made + 1);
        };
        self.journal.extend_from_slice(&moves[..made]);
        (self.top, *position) = (top, read);
        progress
    }

    fn make_room(&mut self, moves: usize) -> Result<(), Limit> {
        let more = (self.top + 1 + moves).saturating_sub(self.states.len());
        self.meter.grow(&mut self.states, more)?;
        self.states.resize(self.states.len() + more, Rows::default());
        self.meter.grow(&mut self.journal, moves)?;
        self.meter.work(moves)
    }

    pub(super) fn push(&mut self, step: Move, state: State) -> Result<(), Limit> {
        self.put(step, self.top + 1, self.engine.code.rows(state))
    }

    pub(super) fn reduce(&mut self, id: ReductionId) -> Result<(), Limit> {
        let reduce = Reduce::new(&self.engine.lr, id);
        let below = self.top - reduce.length as usize;
        self.put(Move::Reduce(id), below + 1, self.engine.code.goto(self.states[below], reduce))
    }

    /// Records a move that leaves the stack as it is.
    pub(super) fn note(&mut self, step: Move) -> Result<(), Limit> {
        self.put(step, self.top, self.states[self.top])
    }

    fn put(&mut self, step: Move, top: usize, state: Rows) -> Result<(), Limit> {
        self.make_room(1)?;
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
        let is_settled = |&(step, _): &(Move, Rows)| {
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
