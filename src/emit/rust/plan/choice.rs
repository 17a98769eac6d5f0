//! The choice among the rules of a macro or a helper.
//!
//! One token decides, unless the rules clash on it. Then the parser holds the input to a [`Trie`] of
//! the words that each rule can start with, and to one for what is left at each return address.

use std::collections::BTreeMap;

use super::{Choice, Label, Node, Planner, Stop, Trie};
use crate::grammar::{MacroId, Token};
use crate::solve::{Prefix, Set};

impl Planner<'_> {
    /// `ways` has the code for each rule of `owner`.
    pub(super) fn choice(&mut self, owner: MacroId, ways: &[Label]) -> Result<Label, Stop> {
        let live =
            ways.iter().copied().enumerate().filter(|&(_, way)| self.rests[way] != Set::FAIL);
        let live = Vec::from_iter(live);
        let rest = self
            .solver
            .domain
            .union(ways.iter().map(|&way| self.rests[way]), &mut self.solver.meter)?;
        let node = match live[..] {
            [] => return Ok(Label::FAIL),
            _ if self.proof.is_none() && ways.len() > 1 => Node::Derived(live),
            [(_, only)] => return Ok(only),
            _ => Node::Choose(self.by_token(owner, live.iter().map(|&(_, way)| way))?),
        };
        self.node(node, rest)
    }

    fn by_token(
        &mut self,
        owner: MacroId,
        ways: impl Iterator<Item = Label>,
    ) -> Result<Choice, Stop> {
        let (first, mut fits) = (&self.solver.domain, BTreeMap::<Token, Vec<Label>>::new());
        for way in ways {
            first
                .after(self.rests[way], Prefix::ROOT)
                .for_each(|token| fits.entry(token).or_default().push(way));
        }
        // Here the end of the input stands for whatever follows the return.
        let default = fits.remove(&Token::END).map(|ways| ways[0]);
        let (expected, mut arms) =
            (Vec::from_iter(fits.keys().copied()), BTreeMap::<_, Vec<_>>::new());
        self.solver.meter.keep(8 * size_of_val(&expected[..]))?;
        for (token, mut ways) in fits {
            let may_clash = self.clashes.contains(&(owner, first.prefixes.alike.first(token)));
            ways.extend(default.filter(|default| may_clash && !ways.contains(default)));
            if ways.len() > 1 || Some(ways[0]) != default {
                arms.entry(ways).or_default().push(token);
            }
        }
        let mut arms = Vec::from_iter(arms.into_iter().map(|(ways, tokens)| (tokens, ways)));
        arms.sort();
        Ok(Choice { arms, default, expected })
    }

    /// Gives a trie to each label that a clash may have to look at.
    pub(super) fn grow_tries(&mut self) -> Result<(), Stop> {
        let (mut rivals, mut backs, mut is_open) = (Vec::new(), Vec::new(), false);
        for node in &self.nodes {
            match node {
                Node::Choose(choice) => {
                    rivals.extend(
                        choice
                            .arms
                            .iter()
                            .filter(|(_, ways)| ways.len() > 1)
                            .flat_map(|(_, ways)| ways),
                    );
                }
                Node::Call { back, .. } | Node::Force { back, .. } => backs.extend(*back),
                _ => {}
            }
        }
        rivals.iter().for_each(|&rival| is_open |= self.solver.domain.is_open(self.rests[rival]));
        for label in rivals.into_iter().chain(backs.into_iter().filter(|_| is_open)) {
            let trie = self.trie(self.rests[label], Prefix::ROOT)?;
            self.tries.of.insert(label, trie);
        }
        Ok(())
    }

    fn trie(&mut self, set: Set, prefix: Prefix) -> Result<Trie, Stop> {
        if let Some(&known) = self.grown.get(&(set, prefix)) {
            return Ok(known);
        }
        let mut edges = Vec::new();
        for token in Vec::from_iter(self.solver.domain.after(set, prefix)) {
            let longer = (token != Token::END)
                .then(|| self.solver.domain.prefixes.descend(prefix, &[token]));
            edges.push((token, longer.flatten().map(|longer| self.trie(set, longer)).transpose()?));
        }
        let (trie, is_new) = self.tries.nodes.intern((), &edges, &mut self.solver.meter)?;
        self.tries.count += usize::from(is_new);
        self.grown.insert((set, prefix), trie);
        Ok(trie)
    }
}
