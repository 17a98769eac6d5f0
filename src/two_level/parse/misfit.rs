//! Why a filled chart has no tree for the whole input. The explanations are tried from the surest on.

use std::ops::Range;

use super::chart::Chart;
use super::near_miss::Search;
use super::states::{StateId, States};
use crate::Error;
use crate::engine::General;
use crate::grammar::Token;
use crate::limits::Meter;
use crate::two_level::syntax::Production;
use crate::two_level::types::{Head, Type};

/// A search that takes more steps, about a second, is given up.
const HOLE_STEPS: usize = 10_000_000;
const SYNTAX_STEPS: usize = 60_000_000;

pub(in crate::two_level) enum Misfit {
    /// No sentence goes on with this token, whatever the types. What is expected is ascending.
    Syntax { at: usize, expected: Vec<Token> },
    /// The tokens of `part` do not fit into those of `piece`, which would have this production.
    Types { part: Range<usize>, piece: Range<usize>, message: String, production: Option<String> },
}

/// The trees of a chart that have tokens, but for those of the notation.
pub(super) struct Trees {
    /// For each place, the ends and the states of those that start there, the shortest first.
    pub(super) by_start: Vec<Vec<(usize, StateId)>>,
    /// For each place, the furthest end of one that starts there or before.
    pub(super) reach: Vec<usize>,
}

impl Trees {
    /// The first has no chain production on top.
    pub(super) fn of(&self, piece: Range<usize>) -> impl Iterator<Item = StateId> {
        self.by_start[piece.start].iter().filter(move |tree| tree.0 == piece.end).map(|tree| tree.1)
    }

    /// The longest piece from each place, and that to each place, of those whose first tree `counts`.
    pub(super) fn longest(&self, counts: impl Fn(StateId) -> bool) -> Vec<Range<usize>> {
        let (mut pieces, mut is_reached) = (Vec::new(), vec![false; self.by_start.len()]);
        for (start, own) in self.by_start.iter().enumerate() {
            let firsts =
                own.chunk_by(|a, b| a.0 == b.0).map(|same| same[0]).filter(|tree| counts(tree.1));
            let longest = firsts.clone().next_back();
            let ends = firsts.filter(|tree| {
                !std::mem::replace(&mut is_reached[tree.0], true) || Some(*tree) == longest
            });
            pieces.extend(ends.map(|tree| start..tree.0));
        }
        pieces
    }
}

impl Chart<'_> {
    /// Afterwards, the chart keeps trees.
    pub(in crate::two_level) fn misfit(
        &mut self,
        tokens: &[Token],
        start: Option<Type>,
    ) -> Result<Misfit, Error> {
        let (types, trees) = (&*self.states.types, self.trees()?);
        let wanted = match start {
            Some(start) if self.states.is_written(start) => format!("`{}`", types.show(start)),
            _ => start.map_or("a sentence".to_owned(), |start| types.show(start)),
        };
        let as_whole = |message| Misfit::Types {
            part: 0..tokens.len(),
            piece: 0..tokens.len(),
            message,
            production: None,
        };
        if let Some(sort) = trees.of(0..tokens.len()).find_map(|root| self.states.sort(root)) {
            return Ok(as_whole(format!("expected {wanted}, found `{}`", types.show(sort))));
        }
        if tokens.is_empty() {
            return Ok(as_whole(format!("expected {wanted}, found the end of the input")));
        }
        let (outline, optional) = (self.states.outline, self.states.meter.fork_for(SYNTAX_STEPS));
        let syntax = |meter: &Meter| {
            General::new(outline)
                .first_fault(tokens, meter)
                .map(|fault| fault.map(|(at, expected)| Misfit::Syntax { at, expected }))
        };
        if tokens.iter().any(|&token| token >= outline.token_count()) {
            return Ok(
                syntax(&self.states.meter.fork())?.expect("no sentence has what is no token")
            );
        }
        let meter = std::mem::replace(&mut self.states.meter, optional.fork_for(HOLE_STEPS));
        let hole = self.one_hole(tokens, start, &trees).unwrap_or_default();
        self.states.meter = meter;
        self.restart(true, Vec::new())?;
        let mut search = Search { chart: self, tokens, trees: &trees };
        // Any two neighbours are a near miss of a production without a literal, so that is the last guess.
        let found = match hole.map_or_else(|| search.smallest(true), |hole| Ok(Some(hole)))? {
            None => syntax(&optional)
                .unwrap_or_default()
                .map_or_else(|| search.smallest(false), |fault| Ok(Some(fault)))?,
            found => found,
        };
        Ok(found.unwrap_or_else(|| {
            as_whole(format!("expected {wanted}, but no types fit these tokens"))
        }))
    }

    fn trees(&self) -> Result<Trees, Error> {
        self.states.meter.borrow(self.items.len() * size_of::<(usize, StateId)>())?;
        let mut by_start = vec![Vec::new(); self.bounds.len()];
        for (end, id) in
            (1..self.bounds.len()).flat_map(|end| self.ending_at(end).map(move |id| (end, id)))
        {
            let is_tree = self.sort(id).is_some_and(|sort| self.states.is_written(sort));
            by_start[self.items[id].origin as usize]
                .extend(is_tree.then_some((end, self.items[id].state)));
        }
        let reach = by_start.iter().enumerate().scan(0, |reach, (at, own)| {
            *reach = own.last().map_or(at, |tree| tree.0).max(*reach);
            Some(*reach)
        });
        Ok(Trees { reach: reach.collect(), by_start })
    }
}

impl States<'_> {
    fn is_written(&self, sort: Type) -> bool {
        !matches!(self.types.head(self.types.result(sort)), Head::Fixed(_))
    }

    /// Unless it is part of the notation.
    pub(super) fn shown(&self, production: &Production) -> Option<String> {
        (!production.is_meta)
            .then(|| self.types.show_production(&production.symbols, production.signature))
    }

    /// Why none of the trees that were `found` can be the first sort of `rest`.
    pub(super) fn clash(&mut self, rest: Type, found: &[StateId]) -> Result<String, Error> {
        let (wanted, sorts) = (
            self.types.parts(rest)[0],
            Vec::from_iter(found.iter().filter_map(|&tree| self.sort(tree))),
        );
        for &sort in &sorts {
            if self.types.resolve(rest, 0, sort, &mut self.meter)?.is_some() {
                return Ok(
                    "priority or associativity forbids this here without brackets".to_owned()
                );
            }
        }
        let types = &*self.types;
        let alike = sorts
            .iter()
            .find(|&&sort| types.kind(types.result(sort)) == types.kind(wanted))
            .unwrap_or(&sorts[0]);
        Ok(format!("expected `{}`, found `{}`", types.show(wanted), types.show(*alike)))
    }
}
