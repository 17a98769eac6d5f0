//! The specificity parser: a [`machine`] that runs [`tables`] on an input, a template or an output.

mod fault;
mod machine;
mod scan;
mod tables;

use super::language::Entity;
use crate::engine::{Detail, Patience, Sink, Step};
use crate::grammar::{MacroId, Token};
use crate::lex::{Tape, Text};
use crate::limits::{Limit, Meter};
use crate::{Error, Stats};
pub(super) use fault::Fault;
use machine::Machine;
pub(super) use machine::{Gap, Mark};
use scan::Pause;
pub(crate) use tables::Tables;

impl Tables {
    /// Only recognition forgets what it has read, since a production is known when it ends.
    pub(crate) fn run<S: Sink>(
        &self,
        tape: &mut Tape<'_>,
        sink: &mut S,
        meter: &Meter,
    ) -> Result<Stats, Error> {
        if S::DETAIL == Detail::None && !S::RECOVERS {
            return self.recognize(tape, meter);
        }
        tape.read_all()?;
        u32::try_from(tape.text().bytes.len()).map_err(|_| Limit::Memory)?;
        let mut machine = Machine::<true>::new(self, self.grammar.start(), &[], meter);
        let (mut patience, mut repaired) = (Patience::default(), None);
        while let Some(fault) = whole(machine.answer(tape.text()))? {
            if !S::RECOVERS {
                return Err(fault.rejection(tape, machine.stats()));
            }
            patience.report(
                machine.position(),
                tape.place(fault.found, fault.place),
                &fault.expected,
                sink,
            );
            let least = if patience.is_spent() {
                usize::MAX
            } else {
                usize::from(repaired == Some(machine.position()))
            };
            whole(machine.repair(tape.text(), least))?;
            repaired = Some(machine.position());
            patience.repaired(machine.position());
        }
        self.replay(&machine.marks, tape, sink)?;
        Ok(machine.stats())
    }

    /// Terminals with the same words are one to the machine, so the production tells which was read.
    fn replay(
        &self,
        marks: &[Mark],
        tape: &mut Tape<'_>,
        sink: &mut impl Sink,
    ) -> Result<(), Error> {
        let mut open = Vec::new();
        for mark in marks {
            let is_child = matches!(mark.step, Step::Enter(_) | Step::Read);
            let child = open.last_mut().filter(|_| is_child).and_then(Iterator::next);
            match mark.step {
                Step::Enter(rule) => open.push(self.language.children(rule)),
                Step::Leave => _ = open.pop(),
                _ => {}
            }
            let token = child.and_then(Entity::token).unwrap_or(Token::END);
            sink.step(mark.step, tape.place(Ok(token), mark.place()))?;
        }
        Ok(())
    }

    fn recognize(&self, tape: &mut Tape<'_>, meter: &Meter) -> Result<Stats, Error> {
        let mut machine = Machine::<false>::new(self, self.grammar.start(), &[], meter);
        loop {
            match machine.answer(tape.text()) {
                Ok(None) => return Ok(machine.stats()),
                Ok(Some(fault)) => return Err(fault.rejection(tape, machine.stats())),
                Err(Pause::Starved) => tape.read_on(machine.needed())?,
                Err(Pause::Limit(limit)) => return Err(limit.into()),
            }
        }
    }

    /// The derivation of a text with gaps.
    pub(super) fn derive(
        &self,
        start: MacroId,
        text: &[u8],
        gaps: &[Gap],
        meter: &Meter,
    ) -> Result<Result<Vec<Mark>, Fault>, Limit> {
        let mut machine = Machine::<true>::new(self, start, gaps, meter);
        Ok(whole(machine.answer(Text::whole(text)))?.map_or(Ok(machine.marks), Err))
    }
}

impl<const RECORDS: bool> Machine<'_, RECORDS> {
    /// `None` for a sentence.
    fn answer(&mut self, text: Text<'_>) -> Result<Option<Fault>, Pause> {
        if self.run(text)? { Ok(None) } else { self.fault(text).map(Some) }
    }
}

/// The result for a text that is all there.
fn whole<T>(result: Result<T, Pause>) -> Result<T, Limit> {
    result.map_err(|pause| match pause {
        Pause::Limit(limit) => limit,
        Pause::Starved => unreachable!("the text is complete"),
    })
}
