//! `words` and `samples`.

use macrogram::{Error, Grammar, Limit, Options};
use quickcheck::TestResult;

use crate::general::trace;
use crate::random::{Random, hold};
use crate::rewriting::{Rewriting, all_words};
use crate::{grammar, words};

fn samples(grammar: &Grammar, seed: u64, count: usize) -> Result<Vec<String>, Error> {
    grammar
        .samples(seed, &Options::new())?
        .take(count)
        .map(|sample| Ok(sample?.to_string()))
        .collect()
}

#[test]
fn words_are_those_of_rewriting_in_order() {
    fn property(random: Random) {
        let (ours, rewriting) = (words(&random.grammar(), 4), Rewriting::new(&random));
        let expected = all_words(4)
            .into_iter()
            .filter(|word| rewriting.derives(word).unwrap_or(ours.contains(word)));
        assert_eq!(Vec::from_iter(expected), ours);
    }
    hold(300, property as fn(Random));
}

#[test]
fn words_cost_what_there_is_to_list() {
    assert_eq!(words(&grammar("S -> F(,) ; F(x, y) -> 'a' F(x 'b', y 'c') | x y"), 900).len(), 301);
    assert_eq!(words(&grammar("S -> S 'a' |"), 300).len(), 301);
    let text = format!("S -> L T ; L -> 'a' L | 'b' L | ; T -> {}", "'c' ".repeat(60));
    assert_eq!(words(&grammar(&text), 61).len(), 3);
    assert_eq!(words(&grammar("S -> 'a' | 'b' 'b'"), usize::MAX), ["a", "bb"]);
}

#[test]
fn samples_are_sentences_repeat_and_apply_every_useful_rule() {
    fn property(random: Random, seed: u64) -> TestResult {
        let grammar = random.grammar();
        let parser = grammar.parser().unwrap();
        let count = 2 * random.rules.iter().map(Vec::len).sum::<usize>();
        let Ok(texts) = samples(&grammar, seed, count) else {
            assert!(words(&grammar, 6).is_empty());
            return TestResult::discard();
        };
        assert_eq!(samples(&grammar, seed, count).unwrap(), texts);
        if parser.engine() != macrogram::Engine::Ll {
            return TestResult::from_bool(
                texts.iter().filter(|text| text.len() < 12).all(|text| parser.parse(text).is_ok()),
            );
        }
        let actions = Vec::from_iter(texts.iter().flat_map(|text| trace(&parser, text).unwrap()));
        for one in grammar.first(1, &Options::new()).unwrap() {
            for (number, lookaheads) in (1..).zip(&one.rules) {
                assert_eq!(
                    actions.contains(&format!("{} rule {number}", one.macro_name)),
                    !lookaheads.is_empty()
                );
            }
        }
        TestResult::passed()
    }
    hold(100, property as fn(Random, u64) -> TestResult);
}

#[test]
fn sampling_reaches_a_rule_that_chance_would_miss() {
    let chain =
        String::from_iter((0..60).map(|at| format!("M{at} -> 'x' | 'y' | 'a' M{} ;", at + 1)));
    let texts = samples(&grammar(&format!("{chain} M60 -> 'deep'")), 1, 362).unwrap();
    assert!(texts.iter().any(|text| text.ends_with("deep")));
}

#[test]
fn sampling_ends_where_arguments_double() {
    let texts = samples(
        &grammar("S -> F('a', ) ; F(x, e) -> '1' F(x x, e e) | '2' F(x x x, e e e) | e x"),
        3,
        200,
    )
    .unwrap();
    assert!(texts.iter().all(|text| text.len() < 1000) && texts.iter().any(|text| text.len() > 50));
    let huge = grammar(&format!("S -> {}'a'{} ; D(x) -> x x", "D(".repeat(40), ")".repeat(40)));
    assert!(matches!(samples(&huge, 0, 1), Err(Error::Limit { limit: Limit::SampleLength, .. })));
    assert!(matches!(samples(&grammar("S -> S"), 0, 1), Err(Error::Impossible(_))));
}

#[test]
fn sampling_does_not_list_the_instances() {
    let permutation = grammar(&crate::families::permutation(40));
    let parser = permutation.parser().unwrap();
    assert!(samples(&permutation, 1, 3).unwrap().iter().all(|text| parser.parse(text).is_ok()));
}
