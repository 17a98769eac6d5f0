//! The decision procedure of Heydthausen and Mehlhorn (§IV), as a second, independent answer.
//!
//! A word is a lookahead of a rule if some sentence applies the rule just before that word.
//! [`mark`] (Lemma 1) bars all letters after the rule, [`intersect`] (Lemma 2) keeps the sentences
//! whose barred part starts with the word, and [`has_word`] (Lemma 3) tells whether any are left.
//! Nothing here uses the instance solver.

mod emptiness;
mod marked;
mod product;
mod standard;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use index_vec::index_vec;
use rayon::prelude::*;

use super::clash::Word;
use super::decision::{Decision, Failure, MAX_CONFLICTS, Proof};
use super::lookaheads::Words;
use super::search::pairs;
use crate::grammar::{Grammar, RuleId, Token};
use crate::limits::{Limit, Meter};
use crate::transform::standard_form;
use crate::{Class, Error, Options};
use emptiness::has_word;
use marked::mark;
use product::{Lookahead, intersect};
use standard::Standard;

pub(super) fn decide(
    grammar: &Grammar,
    options: &Options,
    meter: &Meter,
) -> Result<Decision, Error> {
    let (least_k, max_k) = options.k_range()?;
    // Rules that k tokens tell apart are told apart by more, too.
    let mut in_doubt: Vec<_> =
        grammar.macros().iter().map(|one| one.rules).filter(|rules| rules.len() > 1).collect();
    let mut conflicts = BTreeMap::<[RuleId; 2], Vec<Word>>::new();
    for k in least_k..=max_k {
        let words =
            lookaheads(grammar, in_doubt.iter().flat_map(|rules| rules.iter()), k, options, meter)?;
        conflicts.clear();
        in_doubt.retain(|rules| {
            let mut sharing = BTreeMap::<&Word, Vec<RuleId>>::new();
            for rule in rules.iter() {
                words[rule].iter().for_each(|word| sharing.entry(word).or_default().push(rule));
            }
            let known = conflicts.len();
            for (word, rules) in sharing {
                let word: Word = word.iter().copied().chain([Token::END]).take(k).collect();
                for pair in pairs(grammar, &rules).take(MAX_CONFLICTS + 1) {
                    conflicts.entry(pair).or_default().push(word.clone());
                }
            }
            conflicts.len() > known
        });
        if conflicts.is_empty() {
            return Ok(Decision::Holds(Proof { k, clashes: Vec::new(), merged: None }));
        }
    }
    Ok(Decision::Fails(Failure::new(
        grammar,
        Class::Strong,
        (least_k, max_k),
        conflicts.into_iter(),
        false,
    )))
}

/// First_k of the `rules`, with one job for each rule and each word of at most k letters.
pub(super) fn lookaheads(
    grammar: &Grammar,
    rules: impl Iterator<Item = RuleId>,
    k: usize,
    options: &Options,
    meter: &Meter,
) -> Result<Words, Limit> {
    let (rules, letters): (Vec<_>, _) = (rules.collect(), grammar.token_count() - 1);
    let standard = Standard::new(&standard_form(grammar, meter)?);
    let word_count =
        (0..k).fold(1_usize, |count, _| count.saturating_mul(letters).saturating_add(1));
    let (done, jobs) = (AtomicU64::new(0), word_count.saturating_mul(rules.len()));
    let mut meter = meter.fork();
    meter.borrow(jobs)?;
    meter.keep(jobs)?;
    let of_rule = |&rule: &RuleId| {
        let marked = mark(&standard, grammar.rules()[rule].owner.index(), grammar.position(rule));
        let job = |number| {
            let automaton = Lookahead::new(nth_word(number, letters), k);
            let found = has_word(&intersect(&marked, &automaton), &mut meter.fork());
            options.report_progress(done.fetch_add(1, Relaxed) + 1, jobs as u64);
            found
        };
        (0..word_count).into_par_iter().map(job).collect::<Result<Vec<bool>, Limit>>()
    };
    let found = rules.par_iter().map(of_rule).collect::<Result<Vec<_>, _>>()?;
    let mut words: Words = index_vec![Vec::new(); grammar.rules().len()];
    for (rule, found) in rules.into_iter().zip(found) {
        for number in (0..word_count).filter(|&number| found[number]) {
            meter.keep(2 * size_of::<Word>() + k * size_of::<Token>())?;
            words[rule].push(nth_word(number, letters));
        }
        words[rule].sort_unstable();
    }
    Ok(words)
}

/// Counts through all words, shortest first: `number` in bijective base `letters`.
fn nth_word(mut number: usize, letters: usize) -> Word {
    let mut word = Word::new();
    while number > 0 {
        word.push(Token::new((number - 1) % letters + 1));
        number = (number - 1) / letters;
    }
    word
}
