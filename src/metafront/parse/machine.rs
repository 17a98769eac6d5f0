//! Algorithm 1 with attractors (§2.4) and gaps (Appendix F), on a stack of its own.

use std::ops::Range;

use hashbrown::HashMap;

use super::scan::{Pause, Scans};
use super::tables::{Move, MoveId, Tables};
use crate::Stats;
use crate::engine::Step;
use crate::grammar::{MacroId, RuleId};
use crate::lex::Text;
use crate::limits::{Limit, Meter};
use crate::metafront::language::Entity;
use crate::metafront::rounds::RoundId;

/// A place in a text that stands for a token or a tree. Its bytes are [`Gap::BYTE`].
pub(in crate::metafront) struct Gap {
    pub(in crate::metafront) place: Range<usize>,
    /// What it may be taken for, the best first.
    pub(in crate::metafront) types: Vec<Entity>,
}

impl Gap {
    /// It is no part of UTF-8, so no terminal matches it.
    pub(in crate::metafront) const BYTE: u8 = 0xFF;
}

/// A step of the derivation. A gap is read, also one for a nonterminal.
#[derive(Clone, Copy)]
pub(in crate::metafront) struct Mark {
    pub(in crate::metafront) step: Step,
    place: [u32; 2],
}

impl Mark {
    pub(in crate::metafront) fn place(&self) -> Range<usize> {
        self.place[0] as usize..self.place[1] as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) round: RoundId,
    /// Where what has been taken ends.
    pub(super) end: usize,
    /// Where the next token starts.
    pub(super) at: usize,
}

/// An attractor that is running, and what its end restores.
struct Trial {
    choice: MoveId,
    key: (usize, RoundId, u8),
    point: Point,
    fuel: usize,
    lengths: [usize; 3],
}

/// One that `RECORDS` needs a text below 4 GiB.
pub(super) struct Machine<'a, const RECORDS: bool> {
    pub(super) tables: &'a Tables,
    /// In the order of the text.
    gaps: &'a [Gap],
    pub(super) scans: Scans<'a>,
    pub(super) point: Point,
    /// Where each open call goes on.
    pub(super) stack: Vec<RoundId>,
    /// How many tokens the innermost trial still needs. Outside of one, it never runs out.
    pub(super) fuel: usize,
    trials: Vec<Trial>,
    /// Attractors inside of attractors would otherwise run again and again.
    outcomes: HashMap<(usize, RoundId, u8), bool>,
    /// No outcome is known past this place.
    last_trial: usize,
    /// The furthest point at which a trial got stuck.
    pub(super) furthest: Point,
    pub(super) marks: Vec<Mark>,
    /// The marks of the open calls. Their production is known only when they end.
    open: Vec<usize>,
    steps: usize,
    meter: Meter,
}

impl<'a, const RECORDS: bool> Machine<'a, RECORDS> {
    pub(super) fn new(tables: &'a Tables, start: MacroId, gaps: &'a [Gap], meter: &Meter) -> Self {
        let (stack, trials, outcomes, last_trial, marks, open, steps) = Default::default();
        let (scans, point) = (
            Scans::new(&tables.automata, meter.fork()),
            Point { round: tables.entries[start], end: 0, at: 0 },
        );
        let (fuel, meter) = (usize::MAX, meter.fork());
        Self {
            tables,
            gaps,
            scans,
            point,
            stack,
            fuel,
            trials,
            outcomes,
            last_trial,
            furthest: point,
            marks,
            open,
            steps,
            meter,
        }
    }

    pub(super) fn stats(&self) -> Stats {
        Stats { steps: self.steps as u64, thunks: 0, peak_memory: self.meter.bytes() }
    }

    /// The first place in the input that it may look at again.
    pub(super) fn needed(&self) -> usize {
        self.trials.first().map_or(self.point, |trial| trial.point).end
    }

    /// Whether the input is a sentence. After a pause, it can run on.
    pub(super) fn run(&mut self, text: Text<'_>) -> Result<bool, Pause> {
        let mut point = self.point;
        let result = self.rounds(text, &mut point);
        self.point = point;
        result
    }

    #[inline(always)]
    fn rounds(&mut self, text: Text<'_>, point: &mut Point) -> Result<bool, Pause> {
        let tables = self.tables;
        loop {
            let row = &tables.rows[point.round];
            if row.is_last {
                point.round = self.leave(row.rule, point.end)?;
                continue;
            }
            point.at = self.scans.skip(row.omit, text, point.end)?;
            let found = self.scans.longest(row.terminals, text, point.at)?;
            let (mut choice, end) = match found.label {
                0 if RECORDS && !self.gaps.is_empty() => {
                    self.gap(*point).unwrap_or((row.moves, point.at))
                }
                label => (MoveId::from_raw(row.moves.raw() + label), found.end),
            };
            self.steps += 1;
            if self.steps.is_multiple_of(1024) {
                self.meter.work(1024)?;
            }
            point.round = loop {
                let outcome = match tables.moves[choice] {
                    Move::Read(next) => {
                        self.mark(Step::Read, point.at..end)?;
                        (point.end, self.fuel) = (end, self.fuel - 1);
                        if self.fuel > 0 { break next } else { true }
                    }
                    Move::Fill => {
                        self.open.pop().into_iter().for_each(|call| self.marks.truncate(call));
                        self.mark(Step::Read, point.at..end)?;
                        (point.end, self.fuel) = (end, self.fuel - 1);
                        if self.fuel > 0 {
                            break self.stack.pop().expect("a call is open");
                        } else {
                            true
                        }
                    }
                    Move::Pass { is_terminal, next } => {
                        point.end = point.at;
                        if is_terminal {
                            self.mark(Step::Read, point.at..point.at)?;
                        }
                        break next;
                    }
                    Move::Call { callee, then, next, is_last } => {
                        (point.round, point.end) = (callee, point.at);
                        if RECORDS || !is_last {
                            self.enter(next, point.at)?;
                        }
                        let Some(then) = then else { break callee };
                        choice = then;
                        continue;
                    }
                    Move::Try { callee, tokens, next, otherwise } => {
                        let key = (point.at, callee, tokens);
                        let next = match self.outcomes.get(&key) {
                            Some(false) => {
                                choice = otherwise;
                                continue;
                            }
                            Some(true) => next,
                            None => self.begin(choice, key, *point).map(|()| callee)?,
                        };
                        point.end = point.at;
                        break next;
                    }
                    Move::Fall(next) => break next,
                    Move::End(rule) => break self.leave(rule, point.end)?,
                    Move::Accept => return Ok(point.at == text.offset + text.bytes.len()),
                    Move::Stuck if self.trials.is_empty() => return Ok(false),
                    Move::Stuck => {
                        self.furthest =
                            std::cmp::max_by_key(self.furthest, *point, |point| point.at);
                        false
                    }
                    Move::Succeed => true,
                };
                (choice, *point) = self.conclude(outcome);
            };
        }
    }

    /// The move for the gap at this point, and its end, if the round expects it.
    fn gap(&self, Point { round, at, .. }: Point) -> Option<(MoveId, usize)> {
        let gap = &self.gaps[self.gaps.binary_search_by_key(&at, |gap| gap.place.start).ok()?];
        let member = gap
            .types
            .iter()
            .find_map(|member| self.tables.members[round].binary_search(member).ok())?;
        Some((self.tables.rows[round].moves + member, gap.place.end))
    }

    #[inline(always)]
    pub(super) fn mark(&mut self, step: Step, place: Range<usize>) -> Result<(), Limit> {
        if RECORDS {
            self.meter.grow(&mut self.marks, 1)?;
            self.marks.push(Mark { step, place: [place.start as u32, place.end as u32] });
        }
        Ok(())
    }

    #[inline(always)]
    fn enter(&mut self, next: RoundId, at: usize) -> Result<(), Limit> {
        self.meter.grow(&mut self.stack, 1)?;
        self.stack.push(next);
        if RECORDS {
            self.meter.grow(&mut self.open, 1)?;
            self.open.push(self.marks.len());
        }
        self.mark(Step::Missing, at..at)
    }

    /// Ends the innermost call, and returns where its caller goes on.
    #[inline(always)]
    pub(super) fn leave(&mut self, rule: RuleId, end: usize) -> Result<RoundId, Limit> {
        if RECORDS && let Some(call) = self.open.pop() {
            self.marks[call].step = Step::Enter(rule);
        }
        self.mark(Step::Leave, end..end)?;
        Ok(self.stack.pop().expect("a call is open"))
    }

    #[inline(never)]
    fn begin(
        &mut self,
        choice: MoveId,
        key: (usize, RoundId, u8),
        point: Point,
    ) -> Result<(), Limit> {
        if self.trials.is_empty() && point.at > self.last_trial {
            self.outcomes.clear();
            self.outcomes.shrink_to(64);
        }
        self.last_trial = self.last_trial.max(point.at);
        self.meter.borrow(self.outcomes.allocation_size())?;
        self.meter.grow(&mut self.trials, 1)?;
        let lengths = [self.stack.len(), self.marks.len(), self.open.len()];
        self.trials.push(Trial {
            choice,
            key,
            point,
            fuel: std::mem::replace(&mut self.fuel, key.2.into()),
            lengths,
        });
        self.enter(self.tables.success, point.at)
    }

    /// Backs up to the move that began the innermost trial, which will now find its outcome.
    #[inline(never)]
    fn conclude(&mut self, outcome: bool) -> (MoveId, Point) {
        let Trial { choice, key, point, fuel, lengths: [stack, marks, open] } =
            self.trials.pop().expect("a trial runs");
        self.stack.truncate(stack);
        self.marks.truncate(marks);
        self.open.truncate(open);
        self.fuel = fuel;
        self.outcomes.insert(key, outcome);
        (choice, point)
    }
}
