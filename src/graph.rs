//! Questions about small directed graphs whose nodes are numbers.

use std::collections::VecDeque;

use hashbrown::HashMap;
use petgraph::graph::{DiGraph, NodeIndex};

/// The strongly connected components, each ascending, and each after those that it leads to.
pub(crate) fn components<I: Iterator<Item = usize>>(
    count: usize,
    next: impl Fn(usize) -> I,
) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(
        (0..count)
            .flat_map(|from| next(from).map(move |to| (NodeIndex::new(from), NodeIndex::new(to)))),
    );
    let sorted = |mut group: Vec<NodeIndex>| {
        group.sort_unstable();
        group.into_iter().map(NodeIndex::index).collect()
    };
    petgraph::algo::kosaraju_scc(&graph).into_iter().map(sorted).collect()
}

/// The labels on a shortest cycle through the first node of a component, if it has one.
pub(crate) fn cycle<T: Copy, I: Iterator<Item = (usize, T)>>(
    component: &[usize],
    next: impl Fn(usize) -> I,
) -> Option<Vec<T>> {
    let (root, mut ways, mut queue) =
        (component[0], HashMap::new(), VecDeque::from([component[0]]));
    while !ways.contains_key(&root) {
        let from = queue.pop_front()?;
        let inside = next(from).filter(|(to, _)| component.binary_search(to).is_ok());
        queue.extend(
            inside
                .filter(|&(to, label)| ways.try_insert(to, (from, label)).is_ok())
                .map(|(to, _)| to),
        );
    }
    let back =
        std::iter::successors(Some(ways[&root]), |&(from, _)| (from != root).then(|| ways[&from]));
    let mut labels = Vec::from_iter(back.map(|(_, label)| label));
    labels.reverse();
    Some(labels)
}
