//! The solver and the engine, held to leftmost rewriting on random grammars.

use macrogram::{Class, Conflict, Engine, Method, Options};
use quickcheck::TestResult;

use crate::random::{Random, Tally, hold};
use crate::rewriting::{Rewriting, all_words, assert_covers, merged, pairs};
use crate::spell;

#[test]
fn lookaheads_are_those_of_rewriting() {
    static WHOLE: Tally = Tally::new();
    fn property(random: Random) {
        let rewriting = Rewriting::new(&random);
        WHOLE.count(rewriting.whole);
        for k in 1..=3 {
            let ours = random.grammar().first(k, &Options::new()).unwrap();
            for (ours, (_, seen)) in
                ours.iter().zip(merged(random.rules.iter().map(Vec::len), &rewriting.choices(k)))
            {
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
            let classes = [
                (Class::Strong, merged(random.rules.iter().map(Vec::len), &choices)),
                (Class::Full, choices),
            ];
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
    hold(800, property as fn(Random));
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
        for (owner, rules) in merged(random.rules.iter().map(Vec::len), &rewriting.choices(0)) {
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
            LONG.count(rewriting.agrees(&parser, &word) && word.len() > 8);
        }
        TestResult::passed()
    }
    hold(600, property as fn(Random, Vec<Vec<u8>>) -> TestResult);
    DEEP.expect(30);
    LONG.expect(100);
}

#[test]
fn the_papers_method_and_the_fast_one_agree() {
    static DEEP: Tally = Tally::new();
    fn property(random: Random) {
        let (grammar, options) = (random.grammar(), Options::new().max_k(2));
        let [fast, paper] = [Method::Fast, Method::Paper].map(|method| {
            let options = options.clone().method(method);
            let verdict = grammar.check_with(&options).unwrap();
            let pairs = verdict.conflicts().iter().map(|one| (one.macro_name.clone(), one.rules));
            (grammar.first(2, &options).unwrap(), verdict.k(), Vec::from_iter(pairs))
        });
        assert_eq!(fast, paper);
        DEEP.count(fast.1 == 2 && fast.2.is_empty());
    }
    hold(150, property as fn(Random));
    DEEP.expect(3);
}
