//! What the shape of an automaton allows its code to leave out.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};

use crate::grammar::Token;
use crate::lex::{Automaton, State};

/// So many bytes in a row are compared at once.
const MAX_WORD: usize = 32;

/// The bytes of ASCII that are dropped, whatever follows them.
pub(super) fn blanks(automaton: &Automaton, dropped: Token) -> BTreeSet<u32> {
    let [(_, _, start)] = automaton.starts[..] else { return BTreeSet::new() };
    let edges = &automaton.states[start].edges;
    let is_blank = |to: usize| {
        let state = &automaton.states[to];
        sure_match(state) == Some(dropped)
            && state.edges.iter().all(|edge| edge.2 == to && edges.contains(edge))
    };
    let units = edges
        .iter()
        .filter(|edge| is_blank(edge.2))
        .flat_map(|&(first, last, _)| first..=last.min(0x7F));
    units.collect()
}

/// The token that ends in a state, whatever follows.
pub(super) fn sure_match(state: &State) -> Option<Token> {
    if let [(0, 256, token)] = state.matches[..] { Some(token) } else { None }
}

/// The token with which every scan ends that comes to a state.
pub(super) fn last_match(state: &State) -> Option<Token> {
    sure_match(state).filter(|_| state.edges.is_empty())
}

pub(super) fn graph(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> DiGraph<(), ()> {
    let mut graph =
        DiGraph::from_edges(edges.map(|(from, to)| (NodeIndex::new(from), NodeIndex::new(to))));
    (graph.node_count()..count).for_each(|_| _ = graph.add_node(()));
    graph
}

/// The states in which a scan can go on for any length after a match, and then fail.
pub(super) fn dead_ends(automaton: &Automaton) -> Vec<bool> {
    let (states, root) = (&automaton.states, automaton.states.len());
    let edges = |from: usize| states[from].edges.iter().map(move |edge| (from, edge.2));
    let unsure = (0..root).flat_map(edges).filter(|&(_, to)| sure_match(&states[to]).is_none());
    let matched = (0..root).filter(|&at| !states[at].matches.is_empty()).map(|at| (root, at));
    let (graph, mut risky) = (graph(root + 1, unsure.chain(matched)), vec![false; root + 1]);
    Dfs::new(&graph, NodeIndex::new(root)).iter(&graph).for_each(|node| risky[node.index()] = true);
    for cycle in kosaraju_scc(&graph).into_iter().filter(|cycle| cycle.len() == 1) {
        risky[cycle[0].index()] &= graph.contains_edge(cycle[0], cycle[0]);
    }
    risky
}

/// The bytes that have to follow a state before there is a choice, and the state after them.
pub(super) fn word(automaton: &Automaton, mut at: usize) -> (Vec<u8>, usize) {
    let mut word = Vec::new();
    while let State { matches, edges } = &automaton.states[at]
        && let [(first @ ..0x80, last, to)] = edges[..]
        && first == last
        && matches.is_empty()
        && word.len() < MAX_WORD
    {
        word.push(first as u8);
        at = to;
    }
    (word, at)
}
