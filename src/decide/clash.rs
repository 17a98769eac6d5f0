//! One step of lookahead: after a given word, which tokens can several rules go on with?

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashSet;

use super::contexts::Keep;
use super::subject::{Subject, View};
use super::walk::{NodeId, Walk};
use crate::Class;
use crate::grammar::{MacroId, RuleId, Token};
use crate::limits::{Limit, Meter};
use crate::solve::{Overlap, Prefix, Prefixes};

/// Tokens of lookahead. Only the last can be [`Token::END`].
pub(crate) type Word = Vec<Token>;

/// A word with which the lookaheads of several rules of one macro can start.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Clash {
    pub(super) owner: MacroId,
    pub(super) word: Word,
    /// Ascending. For the full class, they clash in one call and one context.
    pub(super) rules: Vec<RuleId>,
}

#[derive(Default)]
pub(super) struct Clashes {
    pub(super) found: BTreeSet<Clash>,
    /// The view was too narrow, so there may be more.
    pub(super) partial: bool,
}

/// The clashes that are one token longer than the word of one of the `questions`.
pub(super) fn clashes(
    subject: &Subject,
    view: View,
    class: Class,
    questions: &[(MacroId, Word)],
    meter: &Meter,
) -> Result<Clashes, Limit> {
    let mut prefixes =
        Prefixes::factors_of(questions.iter().map(|(_, word)| &word[..]), &subject.alike);
    let mut asked = BTreeMap::<MacroId, HashSet<Prefix>>::new();
    for (owner, word) in questions {
        asked.entry(*owner).or_default().extend(prefixes.descend(Prefix::ROOT, word));
    }
    let answer = |keep| {
        let walk =
            Walk::new(subject, view, asked.keys().copied(), prefixes.clone(), keep, meter.fork())?;
        let (nodes, clashes) =
            (walk.nodes_by_macro(), Clashes { partial: !walk.complete, ..Clashes::default() });
        let mut finder = Finder { subject, walk, clashes, doubtful: false };
        for (&owner, stems) in &asked {
            let nodes = nodes.get(&owner).map_or(&[][..], Vec::as_slice);
            match class {
                Class::Strong => finder.strong(owner, nodes, stems)?,
                _ => nodes.iter().try_for_each(|&node| finder.full(node, stems))?,
            }
        }
        Ok::<_, Limit>((finder.clashes, finder.doubtful))
    };
    match answer(Keep::Union)? {
        (clashes, false) => Ok(clashes),
        (_, true) => Ok(answer(Keep::Apart)?.0),
    }
}

struct Finder<'a> {
    subject: &'a Subject,
    walk: Walk,
    clashes: Clashes,
    /// A clash may come from the union of two contexts. That takes two rules that both need a
    /// context to complete the word, and, as one token of context is the same to both, k ≥ 2.
    doubtful: bool,
}

impl Finder<'_> {
    fn strong(
        &mut self,
        owner: MacroId,
        nodes: &[NodeId],
        stems: &HashSet<Prefix>,
    ) -> Result<(), Limit> {
        let lookaheads = self.walk.merged_lookaheads(nodes)?;
        let overlaps = self.walk.solver.domain.overlaps(&lookaheads, |stem| stems.contains(&stem));
        overlaps.iter().try_for_each(|overlap| self.add(owner, overlap))
    }

    fn full(&mut self, node: NodeId, stems: &HashSet<Prefix>) -> Result<(), Limit> {
        for context in self.walk.nodes[node].contexts.clone() {
            let lookaheads = self.walk.lookaheads(node, context)?;
            for overlap in
                self.walk.solver.domain.overlaps(&lookaheads, |stem| stems.contains(&stem))
            {
                let (first, rules) = (&self.walk.solver.domain, &self.walk.nodes[node].rules);
                let Overlap { prefix, token, sets } = &overlap;
                let alone = |rule: usize| {
                    *token != Token::END && first.contains(rules[rule], *prefix, *token)
                };
                self.doubtful |= *prefix != Prefix::ROOT
                    && sets.iter().filter(|&&rule| !alone(rule)).count() > 1;
                self.add(self.walk.nodes[node].owner, &overlap)?;
            }
        }
        Ok(())
    }

    fn add(&mut self, owner: MacroId, overlap: &Overlap) -> Result<(), Limit> {
        let mut word = self.walk.solver.domain.prefixes.word(overlap.prefix).to_vec();
        word.push(overlap.token);
        let rules = self.subject.grammar.rules_of(owner);
        let clash = Clash {
            owner,
            word,
            rules: overlap.sets.iter().map(|&rule| rules.nth(rule)).collect(),
        };
        let bytes = clash.bytes();
        self.walk.solver.meter.keep(if self.clashes.found.insert(clash) { bytes } else { 0 })
    }
}

impl Clash {
    pub(super) fn bytes(&self) -> usize {
        2 * size_of::<Self>() + size_of_val(&self.word[..]) + size_of_val(&self.rules[..])
    }
}
