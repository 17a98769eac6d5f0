//! Runs the code on an input.
//!
//! The stack holds what is left of the sentential form, as thunks. Forcing a parameter goes down
//! to the frame in which its argument was written; that is the automaton's downward reading.

use bumpalo::Bump;

use super::code::{ArgIx, Code, Op, Pc};
use super::compile::Compiler;
use super::leap::{Landing, Leap, Row};
use super::stack::{Frame, Stack, Thunk};
use crate::Error;
use crate::engine::sink::{Outcome, Patience, Stuck};
use crate::engine::{Detail, Sink, Stats, Step};
use crate::grammar::{Run, Token};
use crate::lex::{Tape, TokenSet};
use crate::limits::Meter;
use crate::solve::{Prefix, Set};

pub(super) struct Machine<'a, 't, S> {
    pub(super) compiler: &'a mut Compiler,
    pub(super) tape: &'a mut Tape<'t>,
    pub(super) sink: &'a mut S,
    pub(super) stack: Stack<'a>,
    /// It binds the parameters of the code that runs. Code without any keeps it as it is.
    pub(super) frame: Frame,
    pub(super) patience: Patience,
    defaults: Defaults,
    steps: u64,
}

/// The rules passed over by default at one token.
#[derive(Default)]
struct Defaults {
    position: usize,
    sets: Vec<Set>,
}

impl Defaults {
    #[inline]
    fn note(&mut self, position: usize, others: Set) {
        if std::mem::replace(&mut self.position, position) != position {
            self.sets.clear();
        }
        self.sets.push(others);
    }
}

pub(super) fn run(
    compiler: &mut Compiler,
    tape: &mut Tape<'_>,
    sink: &mut impl Sink,
    meter: Meter,
) -> Result<Outcome, Error> {
    let (bump, (patience, defaults)) = (Bump::new(), Default::default());
    let stack = Stack::new(&bump, meter);
    let mut machine =
        Machine { compiler, tape, sink, stack, frame: 0, patience, defaults, steps: 0 };
    let stuck = machine.run()?;
    let Machine { steps, stack, .. } = machine;
    Ok(Outcome {
        stats: Stats { steps, thunks: stack.closures, peak_memory: stack.peak_bytes() },
        stuck,
    })
}

impl<S: Sink> Machine<'_, '_, S> {
    /// With every step reported, or each fault repaired, the machine runs plainly.
    const LEAPS: bool = !matches!(S::DETAIL, Detail::Rules) && !S::RECOVERS;

    fn run(&mut self) -> Result<Option<Stuck>, Error> {
        let (mut pc, mut last_choice) = (self.compiler.start, self.compiler.start);
        loop {
            self.steps += 1;
            pc = match self.compiler.code.ops[pc] {
                Op::Read(token) if self.tape.peek(0) == token => {
                    if token != Token::END {
                        self.report(Step::Read)?;
                    }
                    self.tape.advance(1)?;
                    pc + 1
                }
                Op::Read(token) if S::RECOVERS => self.repair(pc, &[token])?,
                Op::Read(token) => return Ok(Some(self.stuck(0, vec![token]))),
                Op::Run(set) => {
                    if self.stack.top().code == pc {
                        let runs = self
                            .tape
                            .pass(&self.compiler.code.sets[set], self.stack.top().count as usize)?;
                        self.stack.take(runs as u32);
                    }
                    pc + 1
                }
                Op::Choose { row, ahead } => {
                    match (Self::LEAPS && ahead == 0).then(|| self.compiler.row(pc)).transpose()? {
                        Some(Some(leaps)) => self.leap(leaps)?,
                        _ => {
                            last_choice = pc;
                            self.compiler.code.targets
                                [row as usize + self.tape.peek(ahead.into()).index()]
                        }
                    }
                }
                Op::Consult(unit) => self.compiler.consult(unit, self.stack.thunks())?,
                Op::Default { others, .. }
                    if S::RECOVERS && !self.context_fits(self.tape.peek(0)) =>
                {
                    self.repair_default(last_choice, others)?
                }
                Op::Default { rule, others } => {
                    self.defaults.note(self.tape.position(), others);
                    rule
                }
                Op::Call { entry, args, back } => {
                    back.map_or(Ok(()), |back| self.stack.push_return(back, self.frame))?;
                    if !args.is_empty() {
                        self.frame = self.stack.bind(&self.compiler.code, args, self.frame)?;
                    }
                    entry
                }
                Op::Loop { token, entry, args } => {
                    if count_run(
                        &self.compiler.code,
                        &mut self.stack,
                        self.tape,
                        (token, args),
                        self.frame,
                    )? {
                        entry
                    } else {
                        pc + 1
                    }
                }
                Op::Force { slot, back } => {
                    back.map_or(Ok(()), |back| self.stack.push_return(back, self.frame))?;
                    let thunk = self.stack.param(self.frame, slot);
                    if thunk.code == Pc::SLICE {
                        if let Some(wanted) = self.read_slice(thunk)? {
                            if !S::RECOVERS {
                                return Ok(Some(self.stuck(0, vec![wanted])));
                            }
                            self.repair_slice(wanted);
                        }
                    } else if thunk.count > 1 {
                        self.stack.push(Thunk { count: thunk.count - 1, ..thunk })?;
                    }
                    self.frame = thunk.frame;
                    thunk.code
                }
                Op::Return => {
                    // Only with a tree can there be very many steps between two tokens.
                    if S::DETAIL != Detail::None {
                        self.stack.meter.work(1)?;
                    }
                    let thunk = self.stack.pop();
                    self.frame = thunk.frame;
                    thunk.code
                }
                Op::Report(step) => {
                    self.report(step)?;
                    pc + 1
                }
                Op::Compile(stub) => {
                    self.steps -= 1;
                    self.compiler.compile(stub, pc)?;
                    pc
                }
                Op::Reject(choice) => match self.compiler.expected(choice) {
                    (ahead, expected) if S::RECOVERS && !expected.is_empty() => {
                        self.repair_choice(last_choice, choice, ahead, expected)?
                    }
                    (ahead, expected) => return Ok(Some(self.stuck(ahead, expected))),
                },
                Op::Accept => return Ok(None),
            };
        }
    }

    #[inline]
    pub(super) fn report(&mut self, step: Step) -> Result<(), Error> {
        self.sink.step(step, self.tape.lexeme(self.tape.head))
    }

    /// Leaps as long as that goes, and returns the address to go on from.
    #[inline(never)]
    fn leap(&mut self, mut row: Row) -> Result<Pc, Error> {
        loop {
            let (leaps, tape) = (&self.compiler.leaps, &*self.tape);
            let (table, tokens, start) = (&leaps.table[..], tape.batch(), tape.head);
            let (mut head, mut unread) = (start, 0);
            let landing = loop {
                let Some(token) = tokens.get(head) else { break None };
                let leap = table[row as usize + token.index()];
                if leap.effect == Leap::PLAIN {
                    (row, head) = (leap.to, head + 1);
                    continue;
                }
                let Some(effect) = leaps.effects.get(leap.effect as usize) else { break None };
                if S::DETAIL != Detail::None {
                    self.sink.steps(&effect.reports, tape.lexeme(head))?;
                }
                for &back in &effect.pushes {
                    self.stack.push_return(back, self.frame)?;
                }
                if !effect.reads {
                    unread += 1;
                    self.stack.meter.work(1)?;
                    if effect.others != Set::FAIL {
                        self.defaults.note(tape.position() + (head - start), effect.others);
                    }
                }
                head += usize::from(effect.reads);
                row = match effect.landing {
                    Landing::Row => leap.to,
                    Landing::At(pc) => break Some(pc),
                    Landing::Return => {
                        let thunk = self.stack.pop();
                        self.frame = thunk.frame;
                        match leaps.row(thunk.code) {
                            0 => break Some(thunk.code),
                            row => row,
                        }
                    }
                };
            };
            let unknown = tokens.get(head).copied();
            self.steps += (head - start + unread) as u64;
            self.tape.advance(head - start)?;
            match (landing, unknown) {
                (Some(pc), _) => return Ok(pc),
                (None, Some(token)) => self.compiler.find_leap(row, token)?,
                (None, None) => {}
            }
        }
    }

    /// Reads the word of a slice, or returns the first of its tokens that is not there.
    fn read_slice(&mut self, slice: Thunk) -> Result<Option<Token>, Error> {
        for token in self.stack.letters(slice) {
            if self.tape.peek(0) != token {
                return Ok(Some(token));
            }
            self.tape.advance(1)?;
        }
        Ok(None)
    }

    fn stuck(&self, ahead: usize, mut expected: Vec<Token>) -> Stuck {
        for &others in self
            .defaults
            .sets
            .iter()
            .filter(|_| self.defaults.position == self.tape.position() + ahead)
        {
            expected.extend(
                self.compiler
                    .first()
                    .after(others, Prefix::ROOT)
                    .filter(|&token| token != Token::END),
            );
        }
        expected.sort_unstable();
        expected.dedup();
        Stuck { at: self.tape.head + ahead, expected }
    }
}

/// [`Op::Loop`]. False if the arguments are no powers, and nothing was done.
fn count_run(
    code: &Code,
    stack: &mut Stack<'_>,
    tape: &mut Tape<'_>,
    (token, args): (Token, Run<ArgIx>),
    frame: Frame,
) -> Result<bool, Error> {
    // Zero turns tell whether the run is worth counting.
    if stack.raise(code, args, frame, 0).is_none() {
        return Ok(false);
    }
    let length = tape.count(&TokenSet::One(token), u32::MAX as usize);
    let is_raised = stack.raise(code, args, frame, length as u32).is_some();
    tape.advance(if is_raised { length } else { 0 }).map(|()| is_raised)
}
