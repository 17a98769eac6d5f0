//! The trees in a filled chart: how many there are, one or two of them, and the types of their nodes.

use index_vec::{IndexVec, index_vec};

use super::chart::{Cause, Chart, ItemId};
use crate::grammar::RuleId;
use crate::limits::Limit;
use crate::two_level::types::{Type, Unifier};

/// A step through one tree.
#[derive(Clone, Copy)]
pub(in crate::two_level) enum Visit {
    /// With the most general type of the node alone, as a tuple.
    Enter(RuleId, Type),
    /// A whole node, with its type.
    Hole(Type),
    Token,
    Leave,
}

impl Cause {
    pub(super) fn parts(self) -> impl Iterator<Item = ItemId> {
        match self {
            Self::Start(_) | Self::Hole(_) => [None, None],
            Self::Token(before) => [Some(before), None],
            Self::Tree(before, tree) => [Some(before), Some(tree)],
        }
        .into_iter()
        .flatten()
    }
}

impl Chart<'_> {
    pub(super) fn causes_of(&self, id: ItemId) -> impl Iterator<Item = Cause> {
        let first = self.causes.as_ref().expect("the chart keeps trees")[id];
        std::iter::successors(Some(first), |(_, next)| next.map(|next| self.further[next]))
            .map(|(cause, _)| cause)
    }

    /// How many trees these items have. Endlessly many are [`u128::MAX`], as are all that are more.
    pub(in crate::two_level) fn readings(&self, roots: &[ItemId]) -> Result<u128, Limit> {
        let (mut counts, mut meter): (IndexVec<ItemId, u128>, _) =
            (index_vec![0; self.items.len()], self.states.meter.fork());
        meter.keep(size_of_val(&counts.raw[..]))?;
        let mut pending = Vec::from_iter(roots.iter().map(|&root| (root, false)));
        while let Some((id, has_parts)) = pending.pop() {
            meter.work(1)?;
            if has_parts {
                let trees = |cause: Cause| {
                    cause.parts().map(|part| counts[part]).fold(1, u128::saturating_mul)
                };
                counts[id] = self.causes_of(id).map(trees).fold(0, u128::saturating_add);
            } else if counts[id] == 0 {
                // A part that meets this count leads back here.
                counts[id] = u128::MAX;
                pending.push((id, true));
                pending.extend(
                    self.causes_of(id)
                        .flat_map(Cause::parts)
                        .filter(|&part| counts[part] == 0)
                        .map(|part| (part, false)),
                );
            }
        }
        Ok(roots.iter().map(|&root| counts[root]).fold(0, u128::saturating_add))
    }

    /// The tree that was found first. One that `deviates` takes another way at the first item that has one.
    pub(in crate::two_level) fn tree(
        &self,
        root: ItemId,
        mut deviates: bool,
    ) -> Result<Vec<Visit>, Limit> {
        let (mut visits, mut pending, mut meter) =
            (Vec::new(), vec![Err(root)], self.states.meter.fork());
        while let Some(task) = pending.pop() {
            meter.grow(&mut visits, 1)?;
            visits.push(task.unwrap_or_else(|tree| {
                pending.push(Ok(Visit::Leave));
                let mut id = tree;
                loop {
                    let other = self.causes_of(id).nth(1).filter(|_| std::mem::take(&mut deviates));
                    (id, _) = match other
                        .or_else(|| self.causes_of(id).next())
                        .expect("an item has a cause")
                    {
                        Cause::Start(rule) => {
                            break Visit::Enter(rule, self.sort(tree).expect("it is a tree"));
                        }
                        Cause::Hole(_) => {
                            pending.pop();
                            break Visit::Hole(self.sort(tree).expect("it is a tree"));
                        }
                        Cause::Token(before) => (before, pending.push(Ok(Visit::Token))),
                        Cause::Tree(before, child) => (before, pending.push(Err(child))),
                    };
                }
            }));
        }
        Ok(visits)
    }

    /// The type of each node within the whole tree, which may tell more than the node alone.
    pub(super) fn typing(
        &mut self,
        visits: &[Visit],
        start: Option<Type>,
    ) -> Result<Vec<Type>, Limit> {
        let (types, mut unifier) = (&mut *self.states.types, Unifier::default());
        let (mut nodes, mut open) = (Vec::new(), Vec::<(Type, usize, usize)>::new());
        for &visit in visits {
            self.states.meter.keep(128)?;
            match visit {
                Visit::Enter(_, sort) | Visit::Hole(sort) => {
                    let production = if let Visit::Enter(rule, _) = visit {
                        Some(&self.states.syntax.productions[rule])
                    } else {
                        None
                    };
                    let (signature, scope) =
                        (production.map_or(sort, |one| one.signature), 2 * nodes.len() + 1);
                    let own = (types.result(sort), scope + 1);
                    let wanted = open.last_mut().map(|(parent, scope, children)| {
                        *children += 1;
                        (types.parts(*parent)[*children - 1], *scope)
                    });
                    // Only where an equation rewrote a type can this fail, and then the node's own type stands.
                    for other in [(types.result(signature), scope)]
                        .into_iter()
                        .chain(wanted.or(start.map(|start| (types.result(start), 0))))
                    {
                        unifier.unify(types, other, own);
                    }
                    nodes.push(own);
                    open.extend(production.map(|_| (signature, scope, 0)));
                }
                Visit::Leave => _ = open.pop(),
                Visit::Token => {}
            }
        }
        nodes.into_iter().map(|node| unifier.build(types, node, &mut self.states.meter)).collect()
    }

    /// The types of the empty text, as tuples.
    pub(in crate::two_level) fn empty_sorts(&self) -> Vec<Type> {
        let mut sorts = Vec::from_iter(self.empties.iter().filter_map(|&id| self.sort(id)));
        sorts.sort_unstable();
        sorts.dedup();
        sorts
    }
}
