//! What a machine that is stuck has to say, and how it goes on.

use std::ops::Range;

use super::machine::{Machine, Point};
use super::scan::Pause;
use super::tables::Move;
use crate::engine::Step;
use crate::grammar::Token;
use crate::lex::{Tape, Text};
use crate::{Error, Rejection, Stats};

/// Recovery looks for a round to go on in among so many open calls.
const MAX_UNWOUND: usize = 64;

pub(in crate::metafront) struct Fault {
    /// The terminal that matches there, if any does. Otherwise how many bytes start one.
    pub(super) found: Result<Token, usize>,
    pub(in crate::metafront) place: Range<usize>,
    /// Ascending.
    pub(in crate::metafront) expected: Vec<Token>,
}

impl Fault {
    pub(super) fn rejection(self, tape: &mut Tape<'_>, stats: Stats) -> Error {
        Rejection::new(tape.place(self.found, self.place), &self.expected, stats).into()
    }
}

impl<const RECORDS: bool> Machine<'_, RECORDS> {
    /// If an attractor got further than the parse did, the fault is where that failed.
    pub(super) fn fault(&mut self, text: Text<'_>) -> Result<Fault, Pause> {
        let (tables, Point { round, end, at }) =
            (self.tables, std::cmp::max_by_key(self.furthest, self.point, |point| point.at));
        let row = tables.rows[round];
        let failed = self
            .scans
            .failed_at(at)
            .filter(|&one| one != tables.any_terminal.number as usize)
            .chain([row.terminals.number as usize]);
        let visible = failed.flat_map(|automaton| &tables.labels[automaton]);
        let mut expected =
            Vec::from_iter(visible.filter_map(|token| tables.written.get(token).copied()));
        if expected.is_empty() {
            expected.clone_from(&tables.labels[row.terminals.number as usize]);
        }
        expected.extend(matches!(tables.moves[row.moves], Move::Accept).then_some(Token::END));
        expected.sort_unstable();
        expected.dedup();
        let (found, place) = self.token_at(text, at)?;
        let place = if place.is_empty() { end..end } else { place };
        Ok(Fault { found, place, expected })
    }

    /// Of all terminals of the language.
    fn token_at(
        &mut self,
        text: Text<'_>,
        at: usize,
    ) -> Result<(Result<Token, usize>, Range<usize>), Pause> {
        let (any, rest) = (self.tables.any_terminal, &text.bytes[at - text.offset..]);
        let found = self.scans.longest(any, text, at)?;
        let length = text.character_length(at - text.offset).ok_or(Pause::Starved)?;
        Ok(
            match self.tables.labels[any.number as usize]
                .get((found.label as usize).wrapping_sub(1))
            {
                Some(&token) => (Ok(token), at..found.end),
                None if rest.is_empty() => (Ok(Token::END), at..at),
                None => (Err(self.tables.automata.fits(any, rest)), at..at + length),
            },
        )
    }
}

impl Machine<'_, true> {
    /// How many tokens have been read or skipped.
    pub(super) fn position(&self) -> usize {
        usize::MAX - self.fuel
    }

    /// Skips tokens, at least `least`, until an open call can read one. Ends the calls inside of that.
    pub(super) fn repair(&mut self, text: Text<'_>, mut least: usize) -> Result<(), Pause> {
        let (tables, mut at) = (self.tables, self.point.at);
        let depth = 'search: loop {
            if at == text.bytes.len() {
                break self.stack.len();
            }
            let rounds = [&self.point.round].into_iter().chain(self.stack.iter().rev());
            for (depth, &round) in rounds.take(if least == 0 { MAX_UNWOUND } else { 0 }).enumerate()
            {
                let round = match tables.moves[tables.rows[round].moves] {
                    Move::Call { callee, .. } if tables.members[round].len() == 1 => callee,
                    _ => round,
                };
                if self.scans.longest(tables.rows[round].terminals, text, at)?.label != 0 {
                    break 'search depth;
                }
            }
            let end = self
                .scans
                .longest(tables.any_terminal, text, at)?
                .end
                .max(at + text.character_length(at).unwrap_or(1));
            self.mark(Step::Skip, at..end)?;
            (least, self.fuel) = (least.saturating_sub(1), self.fuel - 1);
            let bottom = *self.stack.first().unwrap_or(&self.point.round);
            at = self.scans.skip(tables.rows[bottom].omit, text, end)?;
        };
        if at == self.point.at {
            self.mark(Step::Missing, at..at)?;
        }
        for _ in 0..depth {
            self.point.round = self.leave(tables.rows[self.point.round].rule, at)?;
        }
        (self.point.end, self.furthest.at) = (at, 0);
        Ok(())
    }
}
