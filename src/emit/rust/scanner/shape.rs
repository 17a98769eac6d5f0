//! What the shape of an automaton allows its code to leave out.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};

use super::class::{Class, grouped};
use crate::grammar::Token;
use crate::lex::{Automaton, State};

/// So many bytes in a row are compared at once.
const MAX_WORD: usize = 32;

/// With which bytes tokens start. Only speed depends on that.
pub(crate) struct Hints {
    firsts: Vec<(Token, Class)>,
    /// The size of the scanner.
    pub(crate) lines: usize,
}

impl Hints {
    pub(super) fn new(automaton: &Automaton, lines: usize) -> Self {
        let states = &automaton.states;
        let graph = graph(
            states.len(),
            (0..states.len())
                .flat_map(|from| states[from].edges.iter().map(move |edge| (from, edge.2))),
        );
        let edges = states[automaton.starts[0].2].edges.iter().filter(|edge| edge.0 < 0x80);
        let firsts = grouped(edges.map(|&(first, last, to)| (first, last.min(0xFF), to)))
            .into_iter()
            .flat_map(|(class, to)| {
                let reached = Dfs::new(&graph, NodeIndex::new(to)).iter(&graph);
                reached
                    .flat_map(|node| &states[node.index()].matches)
                    .map(move |one| (one.2, class.clone()))
            });
        Self { firsts: firsts.collect(), lines }
    }

    /// What `peek_for` is told where one of the ascending `tokens` is wanted: their first bytes if
    /// those are few, or else that of the first token, if it has only one.
    pub(crate) fn arguments(&self, tokens: &[Token]) -> String {
        let (all, leading) = (self.first_bytes(tokens), &tokens[..tokens.len().min(1)]);
        let (likely, or_any) = match (all.len(), self.first_bytes(leading)) {
            (1 | 2, _) => (all, false),
            (_, only) if only.len() == 1 => (only, true),
            _ => (Vec::new(), true),
        };
        format!("b\"{}\", {or_any}", likely.escape_ascii())
    }

    fn first_bytes(&self, tokens: &[Token]) -> Vec<u8> {
        let firsts = self.firsts.iter().filter(|(token, _)| tokens.binary_search(token).is_ok());
        let units = firsts.flat_map(|(_, class)| class).flat_map(|&(first, last)| first..=last);
        BTreeSet::from_iter(units.map(|unit| unit as u8)).into_iter().collect()
    }
}

/// The bytes of ASCII that are dropped, whatever follows them, in ascending order.
pub(super) fn blanks(automaton: &Automaton, dropped: Token) -> Vec<u8> {
    let [(_, _, start)] = automaton.starts[..] else { return Vec::new() };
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
    units.map(|unit| unit as u8).collect()
}

/// The token that ends in a state, whatever follows.
pub(super) fn sure_match(state: &State) -> Option<Token> {
    if let [(0, 256, token)] = state.matches[..] { Some(token) } else { None }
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
