//! Raises the lookahead one token at a time, and only where rules still clash.
//!
//! A macro is LL(k) when none of its clashes has k tokens or ends the input. The clashes form a
//! tree, which is searched depth first: a pair of rules that no k separates shows its conflict
//! after k rounds, however many words it clashes on. Each dead end widens the next round, so a
//! large tree without conflicts takes few rounds too.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::clash::{Clash, Clashes, Word, clashes};
use super::subject::{Subject, View};
use crate::Class;
use crate::grammar::{Grammar, MacroId, RuleId, Token};
use crate::limits::{Limit, Meter};

/// A round is split by these alone, so that its result is the same on any number of threads.
const MIN_QUESTIONS_PER_JOB: usize = 64;
const MAX_JOBS: usize = 8;

/// What is known of one macro.
#[derive(Default)]
pub(super) struct Finding {
    /// The words that its rules clash on, and that one more token was tried after.
    pub(super) clashes: Vec<Word>,
    /// Pairs of rules that the greatest k does not separate, with some of their lookaheads.
    pub(super) conflicts: BTreeMap<[RuleId; 2], Vec<Word>>,
    /// The clashes to follow up, deepest last.
    open: Vec<Clash>,
    /// How many words to follow up in one round.
    width: usize,
}

impl Finding {
    /// The least k for the macro, if there is one.
    pub(super) fn least_k(&self) -> Option<usize> {
        let longest = self.clashes.iter().map(Vec::len).max().unwrap_or(0);
        self.conflicts.is_empty().then_some(longest + 1)
    }

    /// Whether following `clash` could show no new conflict.
    fn has_settled(&self, grammar: &Grammar, clash: &Clash) -> bool {
        pairs(grammar, &clash.rules).all(|pair| self.conflicts.contains_key(&pair))
    }

    fn next_words(&mut self, grammar: &Grammar) -> Vec<Word> {
        let mut words: Vec<Word> = Vec::new();
        while let Some(clash) = self.open.last() {
            if words.last() != Some(&clash.word) && !self.has_settled(grammar, clash) {
                if words.len() == self.width {
                    break;
                }
                words.push(clash.word.clone());
            }
            self.open.pop();
        }
        words
    }
}

/// The pairs that compete.
pub(super) fn pairs(grammar: &Grammar, rules: &[RuleId]) -> impl Iterator<Item = [RuleId; 2]> {
    rules
        .iter()
        .enumerate()
        .flat_map(|(at, &first)| rules[at + 1..].iter().map(move |&second| [first, second]))
        .filter(|&pair| grammar.compete(pair))
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) macros: BTreeMap<MacroId, Finding>,
    /// There may be more clashes and conflicts than these.
    pub(super) partial: bool,
}

pub(super) struct Search<'a> {
    pub(super) subject: &'a Subject,
    pub(super) view: View,
    pub(super) class: Class,
    pub(super) max_k: usize,
    /// A macro is left alone once it has this many conflicts.
    pub(super) enough: usize,
}

impl Search<'_> {
    pub(super) fn run(
        &self,
        watched: impl Iterator<Item = MacroId>,
        meter: &Meter,
    ) -> Result<Findings, Limit> {
        let mut meter = meter.fork();
        let mut questions: Vec<_> = watched.map(|owner| (owner, Word::new())).collect();
        let macros =
            questions.iter().map(|&(owner, _)| (owner, Finding { width: 2, ..Finding::default() }));
        let mut findings = Findings { macros: macros.collect(), partial: false };
        while !questions.is_empty() {
            let Clashes { found, partial } = self.ask(&mut questions, &mut meter)?;
            meter.keep(found.iter().map(Clash::bytes).sum())?;
            findings.partial |= partial;
            let found: Vec<Clash> = found.into_iter().collect();
            for (owner, word) in questions.drain(..) {
                let finding =
                    findings.macros.get_mut(&owner).expect("only watched macros are asked about");
                self.record(finding, below(&found, owner, &word));
                finding.clashes.extend((!word.is_empty()).then_some(word));
            }
            for (&owner, finding) in &mut findings.macros {
                if finding.conflicts.len() >= self.enough {
                    findings.partial = true;
                } else {
                    questions.extend(
                        finding
                            .next_words(&self.subject.grammar)
                            .into_iter()
                            .map(|word| (owner, word)),
                    );
                }
            }
        }
        Ok(findings)
    }

    /// Answers the questions in parallel. The words with a common start go to the same job.
    fn ask(&self, questions: &mut [(MacroId, Word)], meter: &mut Meter) -> Result<Clashes, Limit> {
        questions.sort_by(|(_, a), (_, b)| a.cmp(b));
        let is_first_round = questions[0].1.is_empty();
        let per_job = if is_first_round {
            questions.len()
        } else {
            MIN_QUESTIONS_PER_JOB.max(questions.len().div_ceil(MAX_JOBS))
        };
        meter.work(questions.len().div_ceil(per_job) * self.subject.grammar.size())?;
        let job = |questions| clashes(self.subject, self.view, self.class, questions, meter);
        if questions.len() <= per_job {
            return job(questions);
        }
        questions.par_chunks(per_job).map(job).try_reduce(Clashes::default, |mut all, mut more| {
            all.found.append(&mut more.found);
            Ok(Clashes { partial: all.partial || more.partial, ..all })
        })
    }

    /// Takes in the answer to one question.
    fn record<'c>(&self, finding: &mut Finding, clashes: impl Iterator<Item = &'c Clash>) {
        let grammar = &self.subject.grammar;
        let is_final =
            |clash: &&Clash| clash.word.len() == self.max_k || clash.word.ends_with(&[Token::END]);
        let (conflicts, deeper): (Vec<_>, Vec<_>) = clashes.partition(is_final);
        for clash in conflicts {
            for pair in pairs(grammar, &clash.rules).take(self.enough) {
                if finding.conflicts.len() < self.enough || finding.conflicts.contains_key(&pair) {
                    finding.conflicts.entry(pair).or_default().push(clash.word.clone());
                }
            }
        }
        let is_first = |clash: &&Clash| {
            clash.word.last().is_some_and(|&last| self.subject.alike.first(last) == last)
        };
        let deeper = deeper.into_iter().rev().filter(is_first);
        let deeper: Vec<Clash> =
            deeper.filter(|clash| !finding.has_settled(grammar, clash)).cloned().collect();
        finding.width += usize::from(deeper.is_empty());
        finding.open.extend(deeper);
    }
}

/// Those of the `sorted` clashes that are one token longer than `word`.
fn below<'c>(
    sorted: &'c [Clash],
    owner: MacroId,
    word: &[Token],
) -> impl Iterator<Item = &'c Clash> {
    let from = sorted.partition_point(|clash| (clash.owner, &clash.word[..]) <= (owner, word));
    let extensions = sorted[from..]
        .iter()
        .take_while(move |clash| clash.owner == owner && clash.word.starts_with(word));
    extensions.filter(move |clash| clash.word.len() == word.len() + 1)
}
