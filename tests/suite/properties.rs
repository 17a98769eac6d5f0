//! The solver and the engine, held to leftmost rewriting on random grammars.

use std::collections::BTreeSet;

use macrogram::{Class, Conflict, Engine, Options};
use quickcheck::TestResult;

use crate::random::{LETTERS, Random, Tally, hold};
use crate::rewriting::{Rewriting, all_words};
use crate::{rejection, spell};

type Lookaheads = Vec<BTreeSet<String>>;

/// For each macro, the lookaheads of its rules over all forms.
fn merged(random: &Random, choices: &[(usize, Lookaheads)]) -> Vec<(usize, Lookaheads)> {
    let mut all = Vec::from_iter(
        random.rules.iter().map(|rules| vec![BTreeSet::new(); rules.len()]).enumerate(),
    );
    for (owner, rules) in choices {
        all[*owner].1.iter_mut().zip(rules).for_each(|(all, more)| all.extend(more.clone()));
    }
    all
}

/// Each macro's name with the numbers of two rules that share a lookahead.
fn pairs(choices: &[(usize, Lookaheads)]) -> BTreeSet<(String, [usize; 2])> {
    let mut pairs = BTreeSet::new();
    for (owner, rules) in choices {
        for (one, other) in
            (0..rules.len()).flat_map(|other| (0..other).map(move |one| (one, other)))
        {
            if !rules[one].is_disjoint(&rules[other]) {
                pairs.insert((format!("M{owner}"), [one + 1, other + 1]));
            }
        }
    }
    pairs
}

/// Rewriting sees a part of the truth, or all of it.
#[track_caller]
fn assert_covers<T: Ord + std::fmt::Debug>(ours: &BTreeSet<T>, seen: &BTreeSet<T>, whole: bool) {
    assert!(if whole { ours == seen } else { ours.is_superset(seen) }, "{ours:?} against {seen:?}");
}

#[test]
fn lookaheads_are_those_of_rewriting() {
    static WHOLE: Tally = Tally::new();
    fn property(random: Random) {
        let rewriting = Rewriting::new(&random);
        WHOLE.count(rewriting.whole);
        for k in 1..=3 {
            let ours = random.grammar().first(k, &Options::new()).unwrap();
            for (ours, (_, seen)) in ours.iter().zip(merged(&random, &rewriting.choices(k))) {
                for (ours, seen) in ours.rules.iter().zip(&seen) {
                    assert_covers(
                        &ours.iter().map(|word| spell(word)).collect(),
                        seen,
                        rewriting.whole,
                    );
                }
            }
        }
    }
    hold(300, property as fn(Random));
    WHOLE.expect(100);
}

fn assert_examples_are_real(conflict: &Conflict, class: Class, k: usize, rewriting: &Rewriting) {
    let owner = conflict.macro_name[1..].parse().unwrap();
    let examples =
        conflict.examples.each_ref().map(|example| example.as_ref().expect("an example"));
    let uses = [0, 1].map(|side| (conflict.rules[side] - 1, spell(&examples[side].after)));
    for (example, one) in examples.iter().zip(&uses) {
        assert_eq!(example.after[..k.min(example.after.len())], conflict.lookaheads[0]);
        assert_ne!(
            rewriting.shows(&spell(&example.before), owner, std::slice::from_ref(one)),
            Some(false)
        );
    }
    if class == Class::Full {
        assert_eq!(examples[0].before, examples[1].before);
        assert_ne!(rewriting.shows(&spell(&examples[0].before), owner, &uses), Some(false));
    }
}

#[test]
fn conflicts_and_their_examples_are_those_of_rewriting() {
    static CLASSES_DIFFER: Tally = Tally::new();
    fn property(random: Random) {
        let (grammar, rewriting) = (random.grammar(), Rewriting::new(&random));
        let mut least = [None; 2];
        for k in 1..=3 {
            let choices = rewriting.choices(k);
            let classes = [(Class::Strong, merged(&random, &choices)), (Class::Full, choices)];
            for ((class, choices), least) in classes.into_iter().zip(&mut least) {
                let verdict = grammar.check_with(&Options::new().k(k).class(class)).unwrap();
                let ours =
                    verdict.conflicts().iter().map(|one| (one.macro_name.clone(), one.rules));
                if verdict.lists_all_conflicts() {
                    assert_covers(&ours.collect(), &pairs(&choices), rewriting.whole);
                }
                verdict
                    .conflicts()
                    .iter()
                    .for_each(|one| assert_examples_are_real(one, class, k, &rewriting));
                *least = least.or(verdict.holds().then_some(k));
            }
        }
        for (class, least) in [Class::Strong, Class::Full].into_iter().zip(least) {
            let verdict = grammar.check_with(&Options::new().max_k(3).class(class)).unwrap();
            assert_eq!(verdict.holds().then_some(verdict.k()), least);
        }
        CLASSES_DIFFER.count(least[0] != least[1]);
    }
    hold(400, property as fn(Random));
    CLASSES_DIFFER.expect(3);
}

#[test]
fn warnings_are_of_the_rules_that_rewriting_never_applies() {
    fn property(random: Random) -> TestResult {
        let rewriting = Rewriting::new(&random);
        if !rewriting.whole {
            return TestResult::discard();
        }
        let verdict = random.grammar().check_with(&Options::new().k(1)).unwrap();
        let warned =
            |text: String| verdict.warnings().iter().any(|one| one.message().starts_with(&text));
        for (owner, rules) in merged(&random, &rewriting.choices(0)) {
            for (rule, words) in rules.iter().enumerate() {
                let warned = warned(format!("no rule of `M{owner}`"))
                    || warned(format!("rule {} of `M{owner}`", rule + 1));
                assert!(
                    warned == words.is_empty()
                        || random.rules[owner][rule] == [crate::random::Term::Fail]
                );
            }
        }
        TestResult::passed()
    }
    hold(200, property as fn(Random) -> TestResult);
}

#[test]
fn the_ll_engine_accepts_rejects_and_expects_as_rewriting_does() {
    static DEEP: Tally = Tally::new();
    static LONG: Tally = Tally::new();
    fn property(random: Random, dice: Vec<Vec<u8>>) -> TestResult {
        let (grammar, options) = (random.grammar(), Options::new().max_k(3).class(Class::Full));
        let verdict = grammar.check_with(&options).unwrap();
        let parser = grammar.parser_with(&options.engine(Engine::Ll));
        assert_eq!(parser.is_ok(), verdict.holds());
        let Ok(parser) = parser else { return TestResult::discard() };
        DEEP.count(verdict.k() > 1);
        let rewriting = Rewriting::new(&random);
        let mut words = all_words(4);
        for path in dice.iter().map(|dice| rewriting.wander(&dice.repeat(3))) {
            words.extend(["", "a", "b"].map(|more| format!("{path}{more}")));
        }
        for word in words {
            let Some(why) = rejection(parser.parse(&word)) else {
                assert_ne!(rewriting.derives(&word), Some(false), "{word}");
                LONG.count(word.len() > 8);
                continue;
            };
            let (read, rest) = word.split_at(why.location().column - 1);
            assert_eq!(why.found(), rest.get(..1));
            assert_ne!(rewriting.derives(read), Some(!why.could_end()), "{word}");
            for letter in LETTERS {
                let expected = spell(why.expected()).contains(letter);
                assert_ne!(rewriting.starts(&format!("{read}{letter}")), Some(!expected), "{word}");
                assert!(!(expected && rest.starts_with(letter)), "{word}");
            }
            assert!(!(why.could_end() && rest.is_empty()), "{word}");
            assert!(read.is_empty() || why.could_end() || !why.expected().is_empty(), "{word}");
        }
        TestResult::passed()
    }
    hold(600, property as fn(Random, Vec<Vec<u8>>) -> TestResult);
    DEEP.expect(30);
    LONG.expect(100);
}
