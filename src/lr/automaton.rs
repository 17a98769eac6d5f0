//! An automaton whose states are copies of cores.

use index_vec::IndexVec;

use super::cores::{CoreId, Cores};
use crate::grammar::ids;

ids! {
    /// The first ones are those of the roots.
    pub(crate) struct State;
}

pub(crate) struct Node {
    pub(crate) core: CoreId,
    /// For each edge of the core.
    pub(crate) targets: Vec<State>,
}

pub(crate) type Automaton = IndexVec<State, Node>;

/// One state for each core, as in LALR.
pub(super) fn merged(cores: &Cores) -> Automaton {
    let nodes = cores.all.iter_enumerated().map(|(core, all)| Node {
        core,
        targets: all.edges.iter().map(|edge| State::new(edge.to.index())).collect(),
    });
    nodes.collect()
}
