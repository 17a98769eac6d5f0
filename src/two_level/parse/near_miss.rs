//! Where to point if an input has several faults.
//!
//! A *near miss* is a stretch that has the symbols of a production, with a tree for each sort, and that
//! lies within no tree.

use std::cmp::Reverse;

use super::chart::Chart;
use super::misfit::{Misfit, Trees};
use super::states::State;
use crate::Error;
use crate::grammar::{RuleId, Token};
use crate::two_level::syntax::token;

pub(super) struct Search<'c, 'a> {
    pub(super) chart: &'c mut Chart<'a>,
    pub(super) tokens: &'c [Token],
    pub(super) trees: &'c Trees,
}

impl Search<'_, '_> {
    pub(super) fn smallest(&mut self, has_text: bool) -> Result<Option<Misfit>, Error> {
        let (syntax, mut misses) = (self.chart.states.syntax, Vec::new());
        for (rule, production) in syntax.productions.iter_enumerated() {
            if production.has_text() == has_text && (has_text || !production.is_meta) {
                misses.extend(self.near_miss(rule)?.map(|cuts| (rule, cuts)));
            }
        }
        let size = |cuts: &[usize]| (cuts[cuts.len() - 1] - cuts[0], cuts[0]);
        let least = misses.iter().map(|(_, cuts)| size(cuts)).min();
        let mut best = None;
        // Of several productions for one piece, that which gets furthest is to blame.
        for (rule, cuts) in misses.iter().filter(|(_, cuts)| Some(size(cuts)) == least) {
            best = best
                .into_iter()
                .chain(self.explain(*rule, cuts)?)
                .min_by_key(|&(progress, _)| Reverse(progress));
        }
        Ok(best.map(|(_, misfit)| misfit))
    }

    /// The places that the symbol at this position can lead to from `at`, ascending.
    fn ends(
        &self,
        rule: RuleId,
        position: usize,
        can_be_empty: bool,
        at: usize,
    ) -> impl Iterator<Item = usize> {
        let wanted = token(self.chart.states.outline, rule, position);
        let single = wanted.map_or(can_be_empty.then_some(at), |token| {
            (self.tokens.get(at) == Some(&token)).then_some(at + 1)
        });
        single.into_iter().chain(
            wanted
                .is_none()
                .then(|| &self.trees.by_start[at])
                .into_iter()
                .flatten()
                .map(|tree| tree.0),
        )
    }

    /// The places between the symbols of a production's shortest near miss.
    fn near_miss(&mut self, rule: RuleId) -> Result<Option<Vec<usize>>, Error> {
        let (production, empties) =
            (&self.chart.states.syntax.productions[rule], self.chart.empty_sorts());
        let (states, mut can_be_empty, mut sorts) = (&mut self.chart.states, Vec::new(), 0..);
        for position in 0..production.symbols.len() {
            let mut fits = false;
            if let Some(sort) =
                token(states.outline, rule, position).is_none().then(|| sorts.next()).flatten()
            {
                for &empty in empties.iter().filter(|_| !production.is_meta) {
                    fits |= states
                        .types
                        .resolve(production.signature, sort, empty, &mut states.meter)?
                        .is_some();
                }
            }
            can_be_empty.push(fits);
        }
        // For each symbol and place, the furthest place that the rest of the production can lead to.
        let mut furthest = vec![Vec::from_iter(0..=self.tokens.len())];
        for (position, &can_be_empty) in can_be_empty.iter().enumerate().rev() {
            self.chart.states.meter.work(self.trees.by_start.iter().map(Vec::len).sum())?;
            let after = |at| {
                self.ends(rule, position, can_be_empty, at)
                    .map(|end| furthest[0][end])
                    .max()
                    .unwrap_or(0)
            };
            furthest.insert(0, (0..=self.tokens.len()).map(after).collect());
        }
        let cuts = |start: usize| {
            let mut cuts = vec![start];
            for (position, &can_be_empty) in can_be_empty.iter().enumerate() {
                let escapes = |&end: &usize| furthest[position + 1][end] > self.trees.reach[start];
                cuts.push(self.ends(rule, position, can_be_empty, cuts[position]).find(escapes)?);
            }
            Some(cuts)
        };
        let starts =
            (0..self.tokens.len()).filter(|&start| furthest[0][start] > self.trees.reach[start]);
        Ok(starts.filter_map(cuts).min_by_key(|cuts| cuts[cuts.len() - 1] - cuts[0]))
    }

    /// The first child that fits no reading of those before it, and its position.
    fn explain(&mut self, rule: RuleId, cuts: &[usize]) -> Result<Option<(usize, Misfit)>, Error> {
        let empties =
            Vec::from_iter(self.chart.empties.iter().map(|&id| self.chart.items[id].state));
        let states = &mut self.chart.states;
        let production = &states.syntax.productions[rule];
        let mut open = vec![states.start(rule, production.signature)?];
        for (position, part) in cuts.windows(2).map(|pair| pair[0]..pair[1]).enumerate() {
            let State::Open { next: None, rest, .. } = states.all[open[0]] else {
                open =
                    open.into_iter().map(|state| states.shift(state)).collect::<Result<_, _>>()?;
                continue;
            };
            let own = self.trees.of(part.clone());
            let found = if part.is_empty() { empties.clone() } else { own.collect() };
            let pairs = open.iter().flat_map(|&state| found.iter().map(move |&tree| (state, tree)));
            open = pairs
                .filter_map(|(state, tree)| states.advance(state, tree).transpose())
                .collect::<Result<_, _>>()?;
            open.sort_unstable();
            open.dedup();
            if open.is_empty() {
                let (message, piece) = (states.clash(rest, &found)?, cuts[0]..cuts[cuts.len() - 1]);
                let production = states.shown(production);
                return Ok(Some((position, Misfit::Types { part, piece, message, production })));
            }
        }
        Ok(None)
    }
}
