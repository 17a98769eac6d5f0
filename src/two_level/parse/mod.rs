//! The unification parser of §6. It reads inputs and equations by level 0, and sorts by level 1.

mod chart;
mod forest;
mod holes;
mod misfit;
mod near_miss;
mod states;

use std::ops::Range;

use super::Definition;
use crate::engine::{Detail, Sink, Step};
use crate::grammar::Token;
use crate::lex::Tape;
use crate::limits::Meter;
use crate::{Diagnostic, Error, Grammar, Rejection, Stats};
pub(super) use chart::{Chart, ItemId, MAX_GROWN};
pub(super) use forest::Visit;
pub(super) use misfit::Misfit;
pub(super) use states::{State, StateId, States};

impl Definition {
    /// Gives `sink` the reading that was found first. Recovery goes no further than the first fault.
    pub(crate) fn run<S: Sink>(
        &self,
        outline: &Grammar,
        tape: &mut Tape<'_>,
        sink: &mut S,
        meter: &Meter,
    ) -> Result<Stats, Error> {
        let (tokens, mut types) = (tape.load()?.to_vec(), self.types.clone());
        let mut chart = Chart::new(
            States::new(&self.syntax, outline, &mut types, meter.fork()),
            S::DETAIL != Detail::None,
        )?;
        chart.fill(&tokens)?;
        let (roots, stats) = (
            chart.roots(self.start),
            Stats { steps: chart.steps, thunks: 0, peak_memory: chart.states.meter.bytes() },
        );
        if roots.is_empty() {
            let misfit = chart.misfit(&tokens, self.start)?;
            if !S::RECOVERS {
                return Err(rejection(misfit, tape, stats).into());
            }
            let step = if tokens.is_empty() { Step::Missing } else { Step::Skip };
            (0..tokens.len().max(1)).try_for_each(|at| sink.step(step, tape.lexeme(at)))?;
            sink.fault(rejection(misfit, tape, stats));
        } else if S::DETAIL != Detail::None {
            sink.readings(chart.readings(&roots)?);
            let (visits, mut at) = (chart.tree(roots[0], false)?, 0);
            let mut sorts = chart.typing(&visits, self.start)?.into_iter();
            for visit in visits {
                match visit {
                    Visit::Enter(rule, _) => {
                        sink.step(Step::Enter(rule), tape.lexeme(at))?;
                        sink.sort(|| {
                            sorts
                                .next()
                                .map(|sort| chart.states.types.show(sort))
                                .unwrap_or_default()
                        })?;
                    }
                    Visit::Token => sink.step(Step::Read, tape.lexeme(at)).map(|()| at += 1)?,
                    Visit::Hole(_) => unreachable!("a sentence has none"),
                    Visit::Leave => sink.step(Step::Leave, tape.lexeme(at))?,
                }
            }
        }
        Ok(stats)
    }
}

fn rejection(misfit: Misfit, tape: &mut Tape<'_>, stats: Stats) -> Rejection {
    let (part, piece, message, production) = match misfit {
        Misfit::Syntax { at, expected } => {
            return Rejection::new(tape.lexeme(at), &expected, stats);
        }
        Misfit::Types { part, piece, message, production } => (part, piece, message, production),
    };
    let bytes = |tokens: &Range<usize>| {
        let start = tape.lexeme(tokens.start).span().start;
        start..tokens.clone().last().map_or(start, |last| tape.lexeme(last).span().end)
    };
    let (found, places) = (
        String::from_utf8_lossy(tape.lexeme(part.start).bytes()).into_owned(),
        [bytes(&part), bytes(&piece)],
    );
    let [own, around] = places.map(|place| tape.place(Ok(Token::END), place).excerpt());
    let mut diagnostic = Diagnostic::error(message).mark(own, "");
    if let Some(production) = production {
        diagnostic = diagnostic.aside(around, production);
    }
    Rejection::worded(diagnostic, found, stats)
}
