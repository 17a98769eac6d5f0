//! The `lr` engine: a shift-reduce parser on the tables of [`crate::lr`].

mod code;
mod derivation;
mod fault;
mod recover;
mod stack;

use super::sink::{Outcome, Patience, Stuck};
use super::{Detail, Sink, Stats};
use crate::Error;
use crate::grammar::Token;
use crate::lex::Tape;
use crate::limits::{Limit, Meter};
use crate::lr::{Action, Lr};
use code::Code;
use stack::{Progress, Stack};

pub(crate) struct ShiftReduce {
    lr: Lr,
    code: Code,
    /// For the row of each [`Action::Peek`], the last first, all actions that it leads to.
    outcomes: Vec<Vec<Action>>,
}

impl ShiftReduce {
    pub(super) fn new(lr: Lr, meter: &Meter) -> Result<Self, Limit> {
        let mut engine =
            Self { code: Code::new(&lr, &mut meter.fork())?, lr, outcomes: Vec::new() };
        for row in (engine.lr.automaton.len()..engine.lr.table.rows()).rev() {
            let actions =
                engine.lr.table.row(row).iter().flat_map(|action| engine.outcomes(action));
            let mut actions = Vec::from_iter(actions.copied());
            actions.sort_unstable();
            actions.dedup();
            engine.outcomes.push(actions);
        }
        Ok(engine)
    }

    /// What `action` can come to, whatever tokens follow.
    fn outcomes<'a>(&'a self, action: &'a Action) -> &'a [Action] {
        match *action {
            Action::Reject => &[],
            Action::Peek(row) => &self.outcomes[self.lr.table.rows() - 1 - row as usize],
            _ => std::slice::from_ref(action),
        }
    }

    pub(crate) fn accepts(&self, tokens: &[Token], meter: &Meter) -> Result<bool, Limit> {
        let padded = [tokens, &vec![Token::END; self.lr.k]].concat();
        Ok(Stack::new(self, meter.fork()).run(&padded, tokens.len() + 1)?.1 == Progress::Accepted)
    }

    /// A derivation is known only at the end, so for a sink that wants one, the input is kept.
    pub(super) fn run<S: Sink>(
        &self,
        tape: &mut Tape<'_>,
        sink: &mut S,
        meter: &Meter,
    ) -> Result<Outcome, Error> {
        tape.look_ahead(self.lr.k + usize::from(S::RECOVERS))?;
        if S::DETAIL != Detail::None {
            tape.load()?;
        }
        let (mut stack, mut patience) = (Stack::new(self, meter.fork()), Patience::default());
        let stuck = loop {
            let (read, progress) = stack.run(tape.in_sight(), tape.batch().len() - tape.head)?;
            tape.advance(read)?;
            match progress {
                Progress::Accepted => break None,
                Progress::Hungry if S::DETAIL == Detail::None => stack.forget(),
                Progress::Hungry => {}
                Progress::Rejected => match stack.locate(tape)? {
                    (ahead, expected) if S::RECOVERS && !expected.is_empty() => {
                        (0..ahead).try_for_each(|_| tape.advance(1))?;
                        stack.repair(tape, &expected, &mut patience, sink)?;
                    }
                    (ahead, expected) => break Some(Stuck { at: tape.head + ahead, expected }),
                },
            }
        };
        let stats =
            Stats { steps: stack.steps(), peak_memory: stack.meter.bytes(), ..Stats::default() };
        if S::DETAIL != Detail::None && stuck.is_none() {
            stack.derive(tape, sink)?;
        }
        Ok(Outcome { stats, stuck })
    }
}
