//! The `general` engine, and the trace of both engines.

use macrogram::{Engine, Error, Limit, Options, Parser};
use quickcheck::TestResult;

use crate::random::{Random, Tally, hold};
use crate::rewriting::{Rewriting, all_words};
use crate::{grammar, rejection, words};

fn general(text: &str) -> Parser {
    grammar(text).parser_with(&Options::new().engine(Engine::General)).unwrap()
}

/// The action of each move, or `None` for a rejected input.
pub(crate) fn trace(parser: &Parser, input: &str) -> Option<Vec<String>> {
    let (mut actions, mut stack) = (Vec::new(), String::new());
    let result = parser.trace("in", input.as_bytes(), |step| {
        actions.push(step.action.clone());
        stack.clone_from(&step.stack);
        Ok(())
    });
    rejection(result).is_none().then(|| assert_eq!(stack, "▸")).map(|()| actions)
}

#[test]
fn it_accepts_rejects_and_expects_as_rewriting_does() {
    fn property(random: Random) {
        let (parser, rewriting) = (general(&format!("{random:?}")), Rewriting::new(&random));
        let sentences = words(&random.grammar(), 3);
        for word in all_words(3) {
            assert_eq!(rewriting.agrees(&parser, &word), sentences.contains(&word), "{word}");
        }
    }
    hold(250, property as fn(Random));
}

#[test]
fn a_trace_reads_the_input_and_is_the_same_on_both_engines() {
    static LONG: Tally = Tally::new();
    fn property(random: Random) -> TestResult {
        let (auto, general) = (random.grammar().parser().unwrap(), general(&format!("{random:?}")));
        for word in words(&random.grammar(), 4).iter().rev().take(4) {
            let actions = trace(&general, word).unwrap();
            let read = actions
                .iter()
                .filter_map(|action| action.strip_prefix("read '")?.strip_suffix('\''));
            assert_eq!(&String::from_iter(read), word);
            assert_eq!(trace(&auto, word).unwrap(), actions);
            LONG.count(auto.engine() == Engine::Ll && actions.len() > 10);
        }
        TestResult::passed()
    }
    hold(300, property as fn(Random) -> TestResult);
    LONG.expect(20);
}

#[test]
fn its_time_is_cubic_at_worst_and_linear_on_lists() {
    let growth = |text: &str, n: usize| {
        let [small, large] = [n, 4 * n].map(|n| general(text).parse("a".repeat(n)).unwrap().steps);
        large as f64 / small as f64
    };
    assert!(growth("S -> P(S) ; P(x) -> x x x | x x | 'a'", 40) < 70.0);
    assert!(growth("S -> L('a') ; L(x) -> x L(x) |", 10_000) < 4.1);
    assert!(growth("S -> L('a') ; L(x) -> L(x) x |", 10_000) < 4.1);
}

#[test]
fn arguments_may_grow_without_reading() {
    let pairs = general("S -> F('a' 'b') ; F(x) -> F(x 'a' 'b') | F(x 'c' 'c') | x '!'");
    let long = "ab".to_owned() + &"abcc".repeat(30);
    assert!(pairs.parse(format!("{long}!")).is_ok());
    let why = rejection(pairs.parse(format!("{long}b!"))).unwrap();
    assert_eq!(why.diagnostic().summary(), "<input>:1:123: expected 'a', 'c' or '!', found 'b'");
    let chain = general("S -> F() ; F(x) -> F(x 'a') | x");
    assert_eq!(
        trace(&chain, &"a".repeat(400))
            .unwrap()
            .iter()
            .filter(|&action| action == "F rule 1")
            .count(),
        400
    );
    let doubling = general("S -> F('a') ; F(x) -> F(x x) | x");
    assert_eq!([256, 257].map(|n| doubling.parse("a".repeat(n)).is_ok()), [true, false]);
}

#[test]
fn auto_says_why_it_falls_back() {
    let parser = grammar("S -> S S | 'a'").parser().unwrap();
    let warning = parser.warnings()[0].to_string();
    assert!(
        parser.engine() == Engine::General
            && warning.contains("not full LL(4): rules 1 and 2 of `S`")
            && warning.contains("nor is it LR(4): on 'a'"),
        "{warning}"
    );
    assert!(grammar("S -> 'a'").parser().unwrap().warnings().is_empty());
}

#[test]
fn a_limit_stops_it() {
    let parser =
        grammar("S -> S S | 'a'").parser_with(&Options::new().max_memory(1 << 20)).unwrap();
    assert!(matches!(
        parser.parse("a".repeat(1000)),
        Err(Error::Limit { limit: Limit::Memory, .. })
    ));
    assert!(parser.parse("aaa").is_ok());
}
