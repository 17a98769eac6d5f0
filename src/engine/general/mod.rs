//! The `general` engine: exact membership for any macro grammar.
//!
//! Earley's algorithm runs on the grammar of closed terms. If no argument grows, those are finitely
//! many, and the time is at most cubic. If some do, the [`chart`] takes only so many calls of their
//! macros at each token. A sentence that it finds is one. Where it finds none and had to leave
//! calls out, the solver decides over [`Spans`], and also finds the place of the fault.

mod chart;
mod derivation;
mod recover;
mod rules;

use super::pool::Pool;
use super::sink::{Outcome, Stuck};
use super::{Detail, Sink, Stats};
use crate::Error;
use crate::grammar::{Grammar, Token};
use crate::lex::Tape;
use crate::limits::{Limit, Meter};
use crate::solve::{Solver, Spans};
use crate::transform::Growth;
use chart::Chart;
use rules::Rules;

/// How many calls with growing arguments the chart takes at one token, at first.
const WIDTH: usize = 256;

pub(crate) struct General {
    grammar: Grammar,
    growth: Growth,
    pool: Pool<Rules>,
}

impl General {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        Self { grammar: grammar.clone(), growth: Growth::new(grammar), pool: Pool::new() }
    }

    /// Gives `sink` one of the derivations, if there is one.
    pub(super) fn run<S: Sink>(
        &self,
        tape: &mut Tape<'_>,
        sink: &mut S,
        meter: &Meter,
    ) -> Result<Outcome, Error> {
        let (input, mut width) = (tape.load()?.to_vec(), WIDTH + self.grammar.rules().len());
        let (outcome, is_whole) = self.chart((&input, tape), width, sink, meter)?;
        let Some(Stuck { at, .. }) = outcome.stuck.as_ref().filter(|_| !is_whole) else {
            return Ok(outcome);
        };
        if self.followers(&input, false, meter)?.is_empty() {
            return Ok(Outcome { stuck: Some(self.locate(&input, *at, meter)?), ..outcome });
        }
        // There is a derivation, so a chart that is wide enough has it.
        let mut is_derived = S::DETAIL == Detail::None;
        while !is_derived {
            width = width.saturating_mul(4);
            is_derived = self.chart((&input, tape), width, sink, meter)?.0.stuck.is_none();
        }
        Ok(Outcome { stuck: None, ..outcome })
    }

    /// The position of the first token with which no sentence goes on, and those with which one does.
    /// No argument may grow.
    pub(crate) fn first_fault(
        &self,
        input: &[Token],
        meter: &Meter,
    ) -> Result<Option<(usize, Vec<Token>)>, Limit> {
        let mut rules = Rules::new(&self.grammar, &self.growth, meter)?;
        let stuck = Chart::new(&mut rules, WIDTH, meter.fork())?.fill(input, 0)?;
        Ok(stuck.map(|Stuck { at, expected }| (at, expected)))
    }

    /// Also tells whether the chart left nothing out.
    fn chart<S: Sink>(
        &self,
        (input, tape): (&[Token], &Tape<'_>),
        width: usize,
        sink: &mut S,
        meter: &Meter,
    ) -> Result<(Outcome, bool), Error> {
        let fresh = || Rules::new(&self.grammar, &self.growth, meter);
        self.pool.lend(meter, fresh, |rules| {
            let (mut chart, mut patience) =
                (Chart::new(rules, width, meter.fork())?, Default::default());
            let mut stuck = chart.fill(input, 0)?;
            while let Some(fault) =
                stuck.take_if(|fault| S::RECOVERS && chart.is_whole && !fault.expected.is_empty())
            {
                let at = chart.repair(input, tape, &fault, &mut patience, sink)?;
                stuck = chart.fill(input, at)?;
            }
            if S::DETAIL != Detail::None && stuck.is_none() {
                chart.derive(&self.grammar, tape, sink)?;
            }
            let stats =
                Stats { steps: chart.steps, peak_memory: chart.meter.bytes(), ..Stats::default() };
            Ok((Outcome { stats, stuck }, chart.is_whole))
        })
    }

    /// What can follow `input` in a sentence: its end, and tokens if `probed`.
    fn followers(&self, input: &[Token], probed: bool, meter: &Meter) -> Result<Vec<Token>, Limit> {
        let mut meter = meter.fork();
        let spans = Spans::new(input, probed.then(|| self.grammar.token_count()), &mut meter)?;
        let mut solver = Solver::new(&self.grammar, spans, meter);
        let sentences = solver.call(self.grammar.start(), &[], 1)?;
        Ok(solver.domain.followers(&sentences))
    }

    /// Bisects for the longest start of `input` that starts a sentence. That has at least `at` tokens.
    fn locate(&self, input: &[Token], at: usize, meter: &Meter) -> Result<Stuck, Limit> {
        let mut stuck = Stuck { at, expected: self.followers(&input[..at], true, meter)? };
        let mut too_long = input.len() + 1;
        while input.get(stuck.at).is_some_and(|next| stuck.expected.contains(next)) {
            let at = (stuck.at + too_long).div_ceil(2).min(too_long - 1);
            match self.followers(&input[..at], true, meter)? {
                expected if expected.is_empty() => too_long = at,
                expected => stuck = Stuck { at, expected },
            }
        }
        Ok(stuck)
    }
}
