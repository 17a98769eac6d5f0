//! Runs the code on an input.
//!
//! The stack holds what is left of the sentential form, as thunks. Forcing a parameter goes down
//! to the frame in which its argument was written; that is the automaton's downward reading.

use bumpalo::Bump;

use super::arena::{Arena, Frame, Thunk};
use super::code::{Arg, ArgIx, Code, Op, Part, Pc};
use super::compile::Compiler;
use super::tape::Tape;
use crate::Error;
use crate::engine::{Outcome, Sink, Stats, Step, Stuck};
use crate::grammar::{Run, Token};
use crate::limits::{Limit, Meter};
use crate::solve::{Prefix, Set};

#[derive(Clone, Copy)]
struct Entry {
    thunk: Thunk,
    /// The highest frame that this entry or one below it refers to.
    floor: Frame,
}

struct Machine<'a> {
    tape: Tape<'a>,
    /// Never empty before the end: the lowest entry reads the end of the input.
    stack: Vec<Entry>,
    arena: Arena<'a>,
    /// The frame of a call, until it is known where it can go.
    fresh: Vec<Thunk>,
    /// The rules passed over by default at the token with the index `defaulted_at`.
    defaulted: Vec<Set>,
    defaulted_at: usize,
    stats: Stats,
    meter: Meter,
}

pub(super) fn run(
    compiler: &mut Compiler,
    tape: Tape<'_>,
    sink: &mut impl Sink,
    meter: Meter,
) -> Result<Outcome, Error> {
    let bump = Bump::new();
    let finish = Entry { thunk: Thunk { code: Compiler::FINISH, frame: 0, count: 1 }, floor: 0 };
    let (fresh, defaulted, defaulted_at, stats) = Default::default();
    let mut machine = Machine {
        tape,
        stack: vec![finish],
        arena: Arena::new(&bump),
        fresh,
        defaulted,
        defaulted_at,
        stats,
        meter,
    };
    let stuck = machine
        .run(compiler, sink)?
        .map(|(ahead, expected)| machine.stuck(compiler, ahead, expected));
    let peak_memory = machine.stack.capacity() * size_of::<Entry>() + machine.arena.bytes();
    Ok(Outcome { stats: Stats { peak_memory, ..machine.stats }, stuck })
}

impl Machine<'_> {
    /// `None` for a sentence. Otherwise, how far ahead the wrong token is, and what could be there.
    fn run(
        &mut self,
        compiler: &mut Compiler,
        sink: &mut impl Sink,
    ) -> Result<Option<(usize, Vec<Token>)>, Error> {
        let (mut pc, mut frame): (Pc, Frame) = (compiler.start, 0);
        loop {
            self.stats.steps += 1;
            let code = &compiler.code;
            pc = match code.ops[pc] {
                Op::Read(token) | Op::Repeat(token) if self.tape.peek(0) != token => {
                    return Ok(Some((0, vec![token])));
                }
                Op::Read(token) => {
                    if token != Token::END {
                        sink.step(Step::Read)?;
                    }
                    self.advance(1)?;
                    pc + 1
                }
                Op::Repeat(token) => {
                    self.repeat(token, pc)?;
                    pc + 1
                }
                Op::Choose { row, ahead } => {
                    code.targets[row as usize + self.tape.peek(ahead.into()).index()]
                }
                Op::Consult(instance) => {
                    let entries = self.stack.iter().rev();
                    compiler.consult(
                        instance,
                        entries.flat_map(|entry| {
                            std::iter::repeat_n(entry.thunk.code, entry.thunk.count as usize)
                        }),
                    )?
                }
                Op::Default { rule, others } => {
                    self.note_default(others);
                    rule
                }
                Op::Call { entry, args, tail } => {
                    if !tail {
                        self.push(Thunk { code: pc + 1, frame, count: 1 })?;
                    }
                    frame = self.bind(code, args, frame)?;
                    entry
                }
                Op::Loop { token, entry, args } => {
                    match self.count_run(code, token, args, frame)? {
                        true => entry,
                        false => pc + 1,
                    }
                }
                Op::Force { slot, tail } => {
                    if !tail {
                        self.push(Thunk { code: pc + 1, frame, count: 1 })?;
                    }
                    let thunk = *self.arena.at(frame - slot);
                    if thunk.count > 1 {
                        self.push(Thunk { count: thunk.count - 1, ..thunk })?;
                    }
                    frame = thunk.frame;
                    thunk.code
                }
                Op::Return => {
                    let thunk = self.pop();
                    frame = thunk.frame;
                    thunk.code
                }
                Op::Report(step) => {
                    self.meter.work(1)?;
                    sink.step(step)?;
                    pc + 1
                }
                Op::Compile(stub) => {
                    self.stats.steps -= 1;
                    compiler.compile(stub, pc)?;
                    pc
                }
                Op::Reject(choice) => return Ok(Some(compiler.expected(choice))),
                Op::Accept => return Ok(None),
            };
        }
    }

    #[inline]
    fn advance(&mut self, tokens: u32) -> Result<(), Limit> {
        if self.tape.advance(tokens) { self.meter.work(1 << 12) } else { Ok(()) }
    }

    fn top(&mut self) -> &mut Entry {
        self.stack.last_mut().expect("nothing returns from the end of the input")
    }

    #[inline]
    fn push(&mut self, thunk: Thunk) -> Result<(), Limit> {
        if self.stack.len() == self.stack.capacity() {
            self.grow_stack()?;
        }
        let floor = self.top().floor.max(thunk.frame);
        self.stack.push(Entry { thunk, floor });
        Ok(())
    }

    #[cold]
    fn grow_stack(&mut self) -> Result<(), Limit> {
        let more = 32 + self.stack.len() / 8;
        self.meter.keep(more * size_of::<Entry>())?;
        self.stack.try_reserve_exact(more).map_err(|_| Limit::Memory)
    }

    /// Takes one run of the thunk on top.
    #[inline]
    fn pop(&mut self) -> Thunk {
        let top = &mut self.top().thunk;
        let thunk = *top;
        if thunk.count > 1 {
            top.count -= 1;
        } else {
            self.stack.pop();
        }
        thunk
    }

    /// Reads `token`, and all further ones that the top of the stack stands for but the last.
    #[inline]
    fn repeat(&mut self, token: Token, pc: Pc) -> Result<(), Limit> {
        let top = self.top().thunk;
        if top.code != pc {
            return self.advance(1);
        }
        let length = self.tape.run(token, top.count);
        self.top().thunk.count -= length - 1;
        self.advance(length)
    }

    #[inline]
    fn part(&mut self, part: Part, frame: Frame) -> Thunk {
        match part {
            Part::Param(slot) => *self.arena.at(frame - slot),
            Part::Closed { code, count } => Thunk { code, frame: 0, count },
        }
    }

    /// Makes the frame of a call, as low as it can be: that overwrites the caller's after a tail
    /// call, unless a new thunk needs it.
    #[inline]
    fn bind(&mut self, code: &Code, args: Run<ArgIx>, caller: Frame) -> Result<Frame, Limit> {
        if args.is_empty() {
            return Ok(0);
        }
        let mut floor = self.top().floor;
        self.fresh.clear();
        for &arg in &code.args[args.range()] {
            let thunk = match arg {
                Arg::Part(part) => self.part(part, caller),
                Arg::Thunk(pc) => self.close(pc, caller),
                Arg::Power { parts, code: pc } => self
                    .power(&code.parts[parts.range()].raw, caller)
                    .unwrap_or_else(|| self.close(pc, caller)),
            };
            floor = floor.max(thunk.frame);
            self.fresh.push(thunk);
        }
        self.arena.put(floor, &self.fresh, &mut self.meter)
    }

    #[inline]
    fn close(&mut self, code: Pc, frame: Frame) -> Thunk {
        self.stats.thunks += 1;
        Thunk { code, frame, count: 1 }
    }

    #[inline]
    fn power(&mut self, parts: &[Part], frame: Frame) -> Option<Thunk> {
        let first = self.part(parts[0], frame);
        parts[1..].iter().try_fold(first, |sum, &part| sum.plus(self.part(part, frame), 1))
    }

    /// [`Op::Loop`]. False if the arguments are no powers, and nothing was done. The frame can be
    /// changed in place: at the start of a rule, no thunk refers to it yet.
    fn count_run(
        &mut self,
        code: &Code,
        token: Token,
        args: Run<ArgIx>,
        frame: Frame,
    ) -> Result<bool, Limit> {
        if self.tape.peek(1) != token || self.raise(code, args, frame, 1).is_none() {
            return Ok(false);
        }
        let length = self.tape.run(token, u32::MAX);
        if self.raise(code, args, frame, length).is_none() {
            return Ok(false);
        }
        for (slot, &thunk) in (1..).zip(&self.fresh) {
            *self.arena.at(frame - slot) = thunk;
        }
        self.advance(length).map(|()| true)
    }

    /// Puts in `fresh`, last first, what the frame of a loop would hold after so many `turns`.
    fn raise(&mut self, code: &Code, args: Run<ArgIx>, frame: Frame, turns: u32) -> Option<()> {
        self.fresh.clear();
        for (slot, &arg) in (1..).zip(code.args[args.range()].iter().rev()) {
            let mut thunk = *self.arena.at(frame - slot);
            if let Arg::Power { parts, .. } = arg {
                for &part in
                    code.parts[parts.range()].iter().filter(|&&part| part != Part::Param(slot))
                {
                    thunk = thunk.plus(self.part(part, frame), turns)?;
                }
            }
            self.fresh.push(thunk);
        }
        Some(())
    }

    #[inline]
    fn note_default(&mut self, others: Set) {
        if std::mem::replace(&mut self.defaulted_at, self.tape.position()) != self.tape.position() {
            self.defaulted.clear();
        }
        self.defaulted.push(others);
    }

    fn stuck(&self, compiler: &Compiler, ahead: usize, mut expected: Vec<Token>) -> Stuck {
        let at = self.tape.position() + ahead;
        for &others in self.defaulted.iter().filter(|_| self.defaulted_at == at) {
            expected.extend(
                compiler
                    .first
                    .domain
                    .after(others, Prefix::ROOT)
                    .filter(|&token| token != Token::END),
            );
        }
        expected.sort_unstable();
        expected.dedup();
        Stuck { at, expected }
    }
}
