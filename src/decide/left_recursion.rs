//! Finds cycles of calls along which nothing has to be read.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;

use super::contexts::Keep;
use super::subject::{Subject, View};
use super::walk::{NodeId, SiteId, Walk};
use crate::grammar::{MacroId, RuleId};
use crate::limits::{Limit, Meter};
use crate::solve::Prefixes;

/// A rule that leads back to its own instance through leftmost calls.
pub(super) struct Cycle {
    pub(super) rule: RuleId,
    /// From the rule's macro on, which is not repeated at the end.
    pub(super) macros: Vec<MacroId>,
}

impl Subject {
    /// A shortest cycle for each of the `rules` that has one, then one for each left-recursive
    /// macro that is on none so far. Cycles are between instances, so a call in an argument counts
    /// only where the argument is used first.
    pub(super) fn left_recursion(
        &self,
        rules: &HashSet<RuleId>,
        meter: &Meter,
    ) -> Result<Vec<Cycle>, Limit> {
        let view = View::widening().next().expect("there is a first view");
        let (all, prefixes) = (self.grammar.macros().indices(), Prefixes::shorter_than(1));
        let mut walk = Walk::new(self, view, all, prefixes, Keep::Union, self.optional(meter))?;
        let edges = edges_toward_cycles(&walk);
        let mut sites: Vec<SiteId> = edges.iter().flatten().copied().collect();
        sites.sort_by_key(|&site| !rules.contains(&walk.sites[site].rule));
        let (mut cycles, mut named_rules, mut named_macros) =
            (Vec::new(), HashSet::new(), HashSet::new());
        for site in sites {
            let (rule, owner) = (walk.sites[site].rule, walk.nodes[walk.sites[site].caller].owner);
            let wanted = if rules.contains(&rule) {
                !named_rules.contains(&rule)
            } else {
                !named_macros.contains(&owner)
            };
            match wanted.then(|| shortest_cycle(&mut walk, &edges, site)) {
                None | Some(Ok(None)) => {}
                Some(Err(_)) => break,
                Some(Ok(Some(macros))) => {
                    named_rules.insert(rule);
                    named_macros.extend(macros.iter().copied());
                    cycles.push(Cycle { rule, macros });
                }
            }
        }
        Ok(cycles)
    }
}

type Edges = IndexVec<NodeId, Vec<SiteId>>;

/// The leftmost calls of each node, without those from which every path ends.
fn edges_toward_cycles(walk: &Walk) -> Edges {
    let leftmost = |site: &&SiteId| walk.sites[**site].place.leftmost;
    let mut left: IndexVec<NodeId, usize> =
        walk.nodes.iter().map(|node| node.calls.iter().filter(leftmost).count()).collect();
    let mut ends: Vec<NodeId> = left.indices().filter(|&node| left[node] == 0).collect();
    while let Some(end) = ends.pop() {
        for &site in walk.nodes[end].callers.iter().filter(leftmost) {
            let caller = walk.sites[site].caller;
            left[caller] -= 1;
            ends.extend((left[caller] == 0).then_some(caller));
        }
    }
    let goes_on = |site: &&SiteId| left[walk.sites[**site].callee] > 0;
    walk.nodes
        .iter()
        .map(|node| node.calls.iter().filter(leftmost).filter(goes_on).copied().collect())
        .collect()
}

fn shortest_cycle(
    walk: &mut Walk,
    edges: &Edges,
    first: SiteId,
) -> Result<Option<Vec<MacroId>>, Limit> {
    let home = walk.sites[first].caller;
    let mut parents = HashMap::new();
    let mut queue = VecDeque::from([first]);
    while let Some(site) = queue.pop_front() {
        walk.solver.meter.work(1)?;
        let (caller, callee) = (walk.sites[site].caller, walk.sites[site].callee);
        if callee == home {
            let back = std::iter::successors(Some(caller), |node| parents.get(node).copied());
            let mut macros: Vec<_> = back.map(|node| walk.nodes[node].owner).collect();
            macros.reverse();
            return Ok(Some(macros));
        }
        if parents.try_insert(callee, caller).is_ok() {
            queue.extend(&edges[callee]);
        }
    }
    Ok(None)
}
