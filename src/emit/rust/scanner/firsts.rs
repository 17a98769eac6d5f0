//! What its first byte tells about a token.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::graph::NodeIndex;
use petgraph::visit::{Dfs, Walker};

use super::class::{bytes, grouped, union};
use super::shape::{graph, last_match};
use crate::grammar::Token;
use crate::lex::Automaton;

#[derive(Default)]
pub(crate) struct Firsts {
    /// The bytes with which a token can start. All wide characters count as one.
    bytes: BTreeMap<Token, BTreeSet<u32>>,
    /// The bytes that are a token, whatever is around them.
    whole: BTreeSet<u32>,
}

impl Firsts {
    /// A token is a match of one of the `automata`.
    pub(super) fn new(automata: &[&Automaton], is_bytes: bool) -> Self {
        let (mut firsts, limit) = (Self::default(), if is_bytes { 0x100 } else { 0x80 });
        let units =
            |&(first, last): &(u32, u32)| first.min(limit)..=if last < limit { last } else { 0xFF };
        for &Automaton { starts, states } in automata {
            let edges = |from: usize| states[from].edges.iter().copied();
            let all =
                (0..states.len()).flat_map(|from| edges(from).map(move |edge| (from, edge.2)));
            let graph = graph(states.len(), all);
            for (class, to) in grouped(starts.iter().flat_map(|start| edges(start.2))) {
                let units = BTreeSet::from_iter(class.iter().flat_map(units));
                let reached = Dfs::new(&graph, NodeIndex::new(to)).iter(&graph);
                let matches = reached.flat_map(|node| &states[node.index()].matches);
                for token in BTreeSet::from_iter(matches.map(|one| one.2)) {
                    firsts.bytes.entry(token).or_default().extend(&units);
                }
                if automata.len() == 1 && starts.len() == 1 && last_match(&states[to]).is_some() {
                    firsts.whole.extend(units.range(..limit));
                }
            }
        }
        firsts
    }

    pub(super) fn of(&self, tokens: &[Token]) -> BTreeSet<u32> {
        tokens.iter().filter_map(|token| self.bytes.get(token)).flatten().copied().collect()
    }

    /// The byte with which all of the tokens start, if there is one.
    pub(crate) fn only(&self, tokens: &[Token]) -> Option<String> {
        let units = self.of(tokens);
        (units.len() == 1).then(|| bytes(&union(units.into_iter())))
    }

    /// A pattern for each set of tokens, if the first byte tells the sets apart.
    pub(crate) fn patterns<'t>(
        &self,
        sets: impl Iterator<Item = &'t [Token]>,
    ) -> Option<Vec<String>> {
        let mut taken = BTreeSet::new();
        let pattern = |tokens| {
            let units = self.of(tokens);
            let is_own = !units.is_empty() && units.iter().all(|&unit| taken.insert(unit));
            is_own.then(|| bytes(&union(units.into_iter())))
        };
        sets.map(pattern).collect()
    }

    /// Whether all that starts like one of the tokens is one.
    pub(crate) fn settle(&self, tokens: &[Token]) -> bool {
        self.of(tokens).is_subset(&self.whole)
    }
}
