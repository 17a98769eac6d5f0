//! Which arguments grow: the termination test for specialization of Thiemann and Neubauer.
//!
//! A parameter flows into another if it occurs in an argument for that one. Arguments can grow
//! without bound only on a cycle of flows, on which some argument is more than a bare parameter.

use std::collections::VecDeque;

use bitvec::vec::BitVec;
use hashbrown::HashMap;
use index_vec::IndexVec;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::grammar::{Grammar, MacroId, Term};
use crate::source::{Diagnostic, Span};

#[derive(Clone)]
pub(crate) struct Growth {
    /// Where each macro's parameters start in `grows`.
    first_param: IndexVec<MacroId, usize>,
    grows: BitVec,
}

/// The nodes are the parameters, and the arguments, each with its call and the parameter that it
/// is for. The weight of a flow tells whether it adds something.
type Flows = DiGraph<Option<(Span, MacroId, usize)>, bool>;

/// With the first node of each macro's parameters.
fn flows(grammar: &Grammar) -> (Flows, IndexVec<MacroId, usize>) {
    let mut flows = Flows::new();
    let mut first_param = IndexVec::new();
    for definition in grammar.macros() {
        first_param.push(flows.node_count());
        definition.params.iter().for_each(|_| _ = flows.add_node(None));
    }
    first_param.push(flows.node_count());
    let node = |id: MacroId, position: usize| NodeIndex::new(first_param[id] + position);
    for rule in grammar.rules() {
        // An inner argument is a node of its own, so that nesting adds no quadratic cost.
        let mut pending = vec![(rule.body, None)];
        while let Some((seq, target)) = pending.pop() {
            for term in seq.iter() {
                match (grammar.term(term), target) {
                    (Term::Param(position), Some(target)) => {
                        flows.add_edge(node(rule.owner, position as usize), target, seq.len() > 1);
                    }
                    (Term::Call(callee, args), _) => {
                        for (position, arg) in args.iter().enumerate() {
                            let inner =
                                flows.add_node(Some((grammar.span(term), callee, position)));
                            flows.add_edge(inner, node(callee, position), false);
                            target
                                .into_iter()
                                .for_each(|outer| _ = flows.add_edge(inner, outer, true));
                            pending.push((grammar.arg(arg), Some(inner)));
                        }
                    }
                    _ => {}
                }
            }
        }
    }
    (flows, first_param)
}

impl Growth {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let (flows, first_param) = flows(grammar);
        let cycles = petgraph::algo::kosaraju_scc(&flows);
        let mut cycle_of = vec![0; flows.node_count()];
        for (cycle, members) in cycles.iter().enumerate() {
            members.iter().for_each(|member| cycle_of[member.index()] = cycle);
        }
        let mut growing = BitVec::<usize>::repeat(false, cycles.len());
        for flow in flows.raw_edges().iter().filter(|flow| flow.weight) {
            let [from, to] = [flow.source(), flow.target()].map(|end| cycle_of[end.index()]);
            if from == to {
                growing.set(from, true);
            }
        }
        Self { first_param, grows: cycle_of.into_iter().map(|cycle| growing[cycle]).collect() }
    }

    /// The calls on a growing cycle through a parameter of `id`, each with the parameter that it
    /// passes the argument to.
    fn cycle(grammar: &Grammar, id: MacroId) -> Vec<(Span, MacroId, usize)> {
        let (flows, first_param) = flows(grammar);
        let Some(position) = Self::new(grammar).of(id).first_one() else { return Vec::new() };
        // A search through pairs of a node and whether something was added on the way.
        let home = NodeIndex::new(first_param[id] + position);
        let (mut parents, mut queue) = (HashMap::new(), VecDeque::from([(home, false)]));
        while let Some(state @ (node, has_grown)) =
            queue.pop_front().filter(|&state| state != (home, true))
        {
            let next = flows.edges(node).map(|flow| (flow.target(), has_grown || *flow.weight()));
            queue.extend(
                next.filter(|&next| {
                    next != (home, false) && parents.try_insert(next, state).is_ok()
                }),
            );
        }
        let path = std::iter::successors(Some((home, true)), |state| parents.get(state).copied())
            .map(|(node, _)| node);
        let path: Vec<NodeIndex> = path.collect();
        path.windows(2)
            .rev()
            .filter(|step| flows[step[0]].is_none())
            .filter_map(|step| flows[step[1]])
            .collect()
    }

    /// Says that the calls of `id` do not end, and why.
    pub(super) fn endless(grammar: &Grammar, id: MacroId) -> Diagnostic {
        let cycle = Self::cycle(grammar, id);
        let param = |&(_, owner, position): &(Span, MacroId, usize)| {
            format!(
                "`{}` of `{}`",
                grammar.macros()[owner].params[position],
                grammar.written_name(owner)
            )
        };
        let message = format!(
            "specialization does not end: the argument for {} grows",
            cycle.last().map(param).unwrap_or_default()
        );
        let marked = cycle.iter().take(10).fold(Diagnostic::error(message), |marked, step| {
            marked.mark(grammar.excerpt(step.0), format!("passed as {}", param(step)))
        });
        marked.help("each turn of this cycle makes a new call; `parse` takes the grammar as it is")
    }

    /// For each parameter of a macro, whether it lies on a growing cycle.
    pub(crate) fn of(&self, id: MacroId) -> &bitvec::slice::BitSlice {
        &self.grows[self.first_param[id]..self.first_param[id + 1]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_cycle_that_adds_something_grows() {
        let grammar: Grammar = "S -> F('a', 'b', 'c')
            F(x, y, z) -> F(y, x, I(z)) | L(x z)
            L(x) -> x L(x) | I(I(x))
            I(x) -> x"
            .parse()
            .unwrap();
        let growth = Growth::new(&grammar);
        let grows = |id: usize| Vec::from_iter(growth.of(id.into()).iter().by_vals());
        assert_eq!(
            [grows(1), grows(2), grows(3)],
            [vec![false, false, true], vec![false], vec![false]]
        );
    }
}
