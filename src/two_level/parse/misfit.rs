//! Why a filled chart has no tree for the whole input.
//!
//! A *near miss* is a stretch that has the symbols of a production, with a tree for each sort, and
//! that lies within no tree. The shortest one is the smallest piece that does not fit.

use std::cmp::Reverse;
use std::ops::Range;

use super::chart::Chart;
use super::states::{State, StateId};
use crate::Error;
use crate::engine::General;
use crate::grammar::{RuleId, Token};
use crate::two_level::syntax::token;
use crate::two_level::types::{Head, Type};

pub(in crate::two_level) enum Misfit {
    /// No sentence goes on with this token, whatever the types. What is expected is ascending.
    Syntax { at: usize, expected: Vec<Token> },
    /// The tokens of `part` do not fit into those of `piece`, which would have this production.
    Types { part: Range<usize>, piece: Range<usize>, message: String, production: Option<String> },
}

struct Search<'c, 'a> {
    chart: &'c mut Chart<'a>,
    tokens: &'c [Token],
    /// For each place, the ends and the states of the trees that start there, the shortest first.
    trees: Vec<Vec<(usize, StateId)>>,
    /// For each place, the furthest end of a tree that starts there or before.
    reach: Vec<usize>,
}

impl Chart<'_> {
    pub(in crate::two_level) fn misfit(
        &mut self,
        tokens: &[Token],
        start: Option<Type>,
    ) -> Result<Misfit, Error> {
        let (types, whole) = (&*self.states.types, 0..tokens.len());
        let is_written = |sort| !matches!(types.head(types.result(sort)), Head::Fixed(_));
        let wanted =
            start.map_or("a sentence".to_owned(), |start| format!("`{}`", types.show(start)));
        let wanted = if start.is_none_or(is_written) { wanted } else { wanted.replace('`', "") };
        let as_whole = |message| Misfit::Types {
            part: whole.clone(),
            piece: whole.clone(),
            message,
            production: None,
        };
        if let Some(sort) = self
            .roots(None)
            .into_iter()
            .filter_map(|root| self.sort(root))
            .find(|&sort| is_written(sort) && !tokens.is_empty())
        {
            return Ok(as_whole(format!("expected {wanted}, found `{}`", types.show(sort))));
        }
        let mut trees = vec![Vec::new(); tokens.len() + 1];
        for (end, id) in
            (1..=tokens.len()).flat_map(|end| self.ending_at(end).map(move |id| (end, id)))
        {
            trees[self.items[id].origin as usize].extend(
                self.sort(id).filter(|&sort| is_written(sort)).map(|_| (end, self.items[id].state)),
            );
        }
        self.states.meter.borrow(self.items.len() * size_of::<(usize, StateId)>())?;
        let reach = trees.iter().enumerate().scan(0, |reach, (at, own)| {
            *reach = own.last().map_or(at, |tree| tree.0).max(*reach);
            Some(*reach)
        });
        let mut search = Search { reach: reach.collect(), chart: self, tokens, trees };
        // Any two neighbours are a near miss of a production without a literal, so that is the last guess.
        let is_scanned =
            tokens.iter().all(|&token| token < search.chart.states.outline.token_count());
        if is_scanned && let Some(found) = search.smallest(true)? {
            return Ok(found);
        }
        let states = &search.chart.states;
        if let Some((at, expected)) =
            General::new(states.outline).first_fault(tokens, &states.meter)?
        {
            return Ok(Misfit::Syntax { at, expected });
        }
        Ok(search.smallest(false)?.unwrap_or_else(|| {
            as_whole(format!("expected {wanted}, but no types fit these tokens"))
        }))
    }
}

impl Search<'_, '_> {
    fn smallest(&mut self, has_text: bool) -> Result<Option<Misfit>, Error> {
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
            wanted.is_none().then(|| &self.trees[at]).into_iter().flatten().map(|tree| tree.0),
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
            self.chart.states.meter.work(self.chart.items.len())?;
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
                let escapes = |&end: &usize| furthest[position + 1][end] > self.reach[start];
                cuts.push(self.ends(rule, position, can_be_empty, cuts[position]).find(escapes)?);
            }
            Some(cuts)
        };
        let starts = (0..self.tokens.len()).filter(|&start| furthest[0][start] > self.reach[start]);
        Ok(starts.filter_map(cuts).min_by_key(|cuts| cuts[cuts.len() - 1] - cuts[0]))
    }

    /// The first child that fits no reading of those before it, and its position.
    fn explain(&mut self, rule: RuleId, cuts: &[usize]) -> Result<Option<(usize, Misfit)>, Error> {
        let empties =
            Vec::from_iter(self.chart.empties.iter().map(|&id| self.chart.items[id].state));
        let states = &mut self.chart.states;
        let production = &states.syntax.productions[rule];
        let mut open = vec![states.at(rule, 0, production.signature)?];
        for (position, part) in cuts.windows(2).map(|pair| pair[0]..pair[1]).enumerate() {
            let State::Open { next: None, rest, .. } = states.all[open[0]] else {
                open =
                    open.into_iter().map(|state| states.shift(state)).collect::<Result<_, _>>()?;
                continue;
            };
            let own =
                self.trees[part.start].iter().filter(|tree| tree.0 == part.end).map(|tree| tree.1);
            let found = if part.is_empty() { empties.clone() } else { own.collect() };
            let pairs = open.iter().flat_map(|&state| found.iter().map(move |&tree| (state, tree)));
            open = pairs
                .filter_map(|(state, tree)| states.advance(state, tree).transpose())
                .collect::<Result<_, _>>()?;
            open.sort_unstable();
            open.dedup();
            if open.is_empty() {
                let (message, piece) = (self.clash(rest, &found)?, cuts[0]..cuts[cuts.len() - 1]);
                let production = (!production.is_meta).then(|| {
                    self.chart
                        .states
                        .types
                        .show_production(&production.symbols, production.signature)
                });
                return Ok(Some((position, Misfit::Types { part, piece, message, production })));
            }
        }
        Ok(None)
    }

    /// Why none of the trees that were `found` can be the first sort of `rest`.
    fn clash(&mut self, rest: Type, found: &[StateId]) -> Result<String, Error> {
        let states = &mut self.chart.states;
        let (wanted, sorts) = (
            states.types.parts(rest)[0],
            Vec::from_iter(found.iter().filter_map(|&tree| states.sort(tree))),
        );
        for &sort in &sorts {
            if states.types.resolve(rest, 0, sort, &mut states.meter)?.is_some() {
                return Ok(
                    "priority or associativity forbids this here without brackets".to_owned()
                );
            }
        }
        let types = &*states.types;
        let alike = sorts
            .iter()
            .find(|&&sort| types.kind(types.result(sort)) == types.kind(wanted))
            .unwrap_or(&sorts[0]);
        Ok(format!("expected `{}`, found `{}`", types.show(wanted), types.show(*alike)))
    }
}
