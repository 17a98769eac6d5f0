//! The smallest piece of a rejected input that would make it a sentence if it had another type.
//!
//! The input is parsed again with *holes*: pieces that may have any type of some kind. A tree may have one.
//! Only the longest pieces from and to each place are tried, so that a list stays quadratic.

use std::cmp::Reverse;
use std::ops::Range;

use super::chart::{Cause, Chart, Hole, ItemId};
use super::forest::Visit;
use super::misfit::{Misfit, Trees};
use crate::Error;
use crate::grammar::Token;
use crate::two_level::types::{Head, Type};

impl Chart<'_> {
    /// It tries the kind of each piece, then the other kinds, and then a piece that is missing.
    pub(super) fn one_hole(
        &mut self,
        tokens: &[Token],
        start: Option<Type>,
        trees: &Trees,
    ) -> Result<Option<Misfit>, Error> {
        let (states, types) = (&self.states, &*self.states.types);
        let kinds = types.kinds(&states.syntax.productions);
        let is_of = |kind| {
            move |tree| {
                states.sort(tree).and_then(|sort| types.kind(types.result(sort))) == Some(kind)
            }
        };
        let pieces = kinds.iter().flat_map(|&kind| {
            trees.longest(is_of(kind)).into_iter().map(move |piece| Hole { piece, kind })
        });
        let mut pieces = Vec::from_iter(pieces);
        pieces.sort_by_key(|hole| hole.piece.end);
        let any_kind = |piece: Range<usize>| {
            kinds.iter().map(move |&kind| Hole { piece: piece.clone(), kind })
        };
        let others = pieces
            .iter()
            .flat_map(|hole| any_kind(hole.piece.clone()).filter(|other| other.kind != hole.kind))
            .collect();
        for holes in [pieces, others, any_kind(0..0).collect()] {
            let roots = self.roots_with(holes, tokens, start)?;
            let Some(hole) = self.smallest_hole(roots)? else { continue };
            let roots = self.roots_with(vec![hole.clone()], tokens, start)?;
            return self.describe(&self.tree(roots[0], false)?, &hole, start, trees).map(Some);
        }
        Ok(None)
    }

    fn roots_with(
        &mut self,
        holes: Vec<Hole>,
        tokens: &[Token],
        start: Option<Type>,
    ) -> Result<Vec<ItemId>, Error> {
        if holes.is_empty() {
            return Ok(Vec::new());
        }
        self.restart(true, holes)?;
        self.fill(tokens).map(|()| self.roots(start))
    }

    /// Of those that some trees have. Of equal ones the last, since what comes first sets the types.
    fn smallest_hole(&mut self, mut pending: Vec<ItemId>) -> Result<Option<Hole>, Error> {
        let (mut is_seen, mut found) = (vec![false; self.items.len()], Vec::new());
        while let Some(id) = pending.pop() {
            self.states.meter.work(1)?;
            for cause in self.causes_of(id) {
                found.extend(if let Cause::Hole(number) = cause {
                    Some(&self.holes[number as usize])
                } else {
                    None
                });
                pending.extend(
                    cause
                        .parts()
                        .filter(|part| !std::mem::replace(&mut is_seen[part.index()], true)),
                );
            }
        }
        Ok(found
            .into_iter()
            .min_by_key(|hole| (hole.piece.len(), Reverse(hole.piece.start), hole.kind))
            .cloned())
    }

    /// Its context is the innermost node around it that has more than one symbol.
    fn describe(
        &mut self,
        visits: &[Visit],
        hole: &Hole,
        start: Option<Type>,
        trees: &Trees,
    ) -> Result<Misfit, Error> {
        let sorts = self.typing(visits, start)?;
        let (mut at, mut nodes, mut open, mut found, mut around) = (0, 0, Vec::new(), None, None);
        for &visit in visits {
            match visit {
                Visit::Enter(rule, _) => {
                    open.push((&self.states.syntax.productions[rule], at, found.is_none()))
                }
                Visit::Hole(_) => {
                    (found, at) =
                        (Some((at..at + hole.piece.len(), sorts[nodes])), at + hole.piece.len())
                }
                Visit::Token => at += 1,
                Visit::Leave => {
                    let node = open.pop().filter(|&(production, _, is_before)| {
                        is_before && found.is_some() && production.symbols.len() > 1
                    });
                    around = around.or(node.map(|(production, first, _)| (production, first..at)));
                }
            }
            nodes += usize::from(matches!(visit, Visit::Enter(..) | Visit::Hole(_)));
        }
        let (part, wanted) = found.expect("the input has no tree without the hole");
        let states = &mut self.states;
        let message = if part.is_empty() {
            format!("expected `{}` here", states.types.show(wanted))
        } else {
            let wanted = states.types.make(Head::Tuple, &[wanted], &mut states.meter)?;
            states.clash(wanted, &Vec::from_iter(trees.of(part.clone())))?
        };
        let (production, piece) = around
            .map_or((None, part.clone()), |(production, piece)| (states.shown(production), piece));
        Ok(Misfit::Types { part, piece, message, production })
    }
}
