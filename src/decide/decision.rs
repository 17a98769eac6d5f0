//! The decision: first with all calls merged, then exactly where that leaves doubt.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::clash::Word;
use super::search::{Finding, Search};
use super::subject::{Subject, View};
use crate::Class;
use crate::grammar::{Grammar, MacroId, RuleId, Token};
use crate::limits::{Limit, Meter};
use crate::solve::{Alike, Prefixes};

/// No more pairs of rules than this are reported.
pub(super) const MAX_CONFLICTS: usize = 100;

pub(crate) enum Decision {
    Holds(Proof),
    Fails(Failure),
}

pub(crate) struct Proof {
    /// The least in the range that was asked about.
    pub(crate) k: usize,
    /// At least all words that a macro's rules clash on. A parser has to look past just these, and
    /// those that are [alike](crate::solve::Alike).
    pub(super) clashes: Vec<(MacroId, Word)>,
    /// The same with all calls of a macro merged, if that leaves no conflict.
    pub(super) merged: Option<Vec<(MacroId, Word)>>,
}

impl Proof {
    /// One token past one of these always tells the rules of a macro apart.
    pub(crate) fn prefixes(&self, grammar: &Grammar) -> Prefixes {
        Prefixes::factors_of(self.clashes.iter().map(|(_, word)| &word[..]), &Alike::new(grammar))
    }

    /// Where the first token may not.
    pub(crate) fn first_clashes(&self) -> HashSet<(MacroId, Token)> {
        self.clashes.iter().map(|(owner, word)| (*owner, word[0])).collect()
    }

    /// Whether it holds however the arguments of different calls are mixed.
    pub(crate) fn is_merged(&self) -> bool {
        self.merged.as_ref() == Some(&self.clashes)
    }

    /// A proof that [is merged](Self::is_merged), if there is one. It may look further.
    pub(crate) fn merged(&self) -> Option<Self> {
        Some(Self { k: self.k, clashes: self.merged.clone()?, merged: self.merged.clone() })
    }
}

pub(crate) struct Failure {
    pub(super) class: Class,
    /// The least and the greatest k that were asked about.
    pub(super) k_range: (usize, usize),
    /// In the order of the rules.
    pub(super) pairs: Vec<Pair>,
    /// More pairs may conflict.
    pub(super) partial: bool,
}

/// Two rules that the greatest k does not tell apart.
pub(super) struct Pair {
    pub(super) owner: MacroId,
    pub(super) rules: [RuleId; 2],
    /// Lookaheads that they share, shortest first.
    pub(super) words: Vec<Word>,
}

impl Failure {
    /// Of the copies of one written pair of rules, only the first is kept.
    pub(super) fn new(
        grammar: &Grammar,
        class: Class,
        k_range: (usize, usize),
        conflicts: impl Iterator<Item = ([RuleId; 2], Vec<Word>)>,
        partial: bool,
    ) -> Self {
        let mut written = HashSet::new();
        let pairs = conflicts
            .filter(|(rules, _)| written.insert(rules.map(|rule| grammar.rules()[rule].span)))
            .map(|(rules, mut words)| {
                words.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
                words.dedup();
                Pair { owner: grammar.rules()[rules[0]].owner, rules, words }
            });
        let mut pairs: Vec<Pair> = pairs.take(MAX_CONFLICTS + 1).collect();
        let partial = partial || pairs.len() > MAX_CONFLICTS;
        pairs.truncate(MAX_CONFLICTS);
        Self { class, k_range, pairs, partial }
    }
}

impl Subject {
    /// Decides whether the grammar is in `class` for a k in `k_range`, both ends included.
    pub(crate) fn decide(
        &self,
        class: Class,
        k_range: (usize, usize),
        meter: &Meter,
    ) -> Result<Decision, Limit> {
        let (mut k, max_k) = k_range;
        let choices =
            || self.grammar.macros().indices().filter(|&id| self.grammar.rules_of(id).len() > 1);
        let mut known = BTreeMap::new();
        if self.has_params() || class == Class::Full {
            let search = Search {
                subject: self,
                view: View::Merged,
                class: Class::Strong,
                max_k,
                enough: 1,
            };
            known = search.run(choices(), meter)?.macros;
        }
        let clashes = |known: &BTreeMap<MacroId, Finding>| {
            let words = known.iter().flat_map(|(&id, finding)| {
                finding.clashes.iter().map(move |word| (id, word.clone()))
            });
            Vec::from_iter(words)
        };
        let merged = choices()
            .all(|id| known.get(&id).and_then(Finding::least_k).is_some())
            .then(|| clashes(&known));
        for view in View::widening() {
            let in_doubt = |id: &MacroId| {
                known.get(id).and_then(Finding::least_k).is_none_or(|enough| enough > k)
            };
            let search = Search { subject: self, view, class, max_k, enough: MAX_CONFLICTS };
            let exact = search.run(choices().filter(in_doubt), meter)?;
            let Some(needs) =
                exact.macros.values().map(Finding::least_k).collect::<Option<Vec<_>>>()
            else {
                let conflicts = exact.macros.into_values().flat_map(|finding| finding.conflicts);
                let failure = Failure::new(&self.grammar, class, k_range, conflicts, exact.partial);
                return Ok(Decision::Fails(failure));
            };
            k = needs.into_iter().fold(k, usize::max);
            if !exact.partial {
                known.extend(exact.macros);
                break;
            }
        }
        Ok(Decision::Holds(Proof { k, clashes: clashes(&known), merged }))
    }
}
