//! The parser on chosen grammars and inputs.

use std::time::Duration;

use macrogram::{Error, Limit, Options};

use crate::families::permutation;
use crate::{answer, grammar, rejection};

#[test]
fn a_rejection_names_the_place_and_all_that_fits() {
    let optional = "S -> O('a') O('b') 'c' O('d') ; O(x) -> x |";
    assert_eq!(answer(optional, "d"), "1:1: expected 'a', 'b' or 'c', found 'd'");
    assert_eq!(
        answer(optional, "a\r\n c é"),
        "2:4: expected 'd' or the end of the input, found 'é'"
    );
    assert_eq!(answer(optional, "a b \n"), "1:4: expected 'c', found the end of the input");
    let deep = "S -> 'a' A 'a' 'a' | 'b' A 'b' 'a' ; A -> 'b' |";
    assert_eq!(answer(deep, "abb"), "1:3: expected 'a', found 'b'");
    assert_eq!(answer("S -> S", ""), "1:1: the grammar has no sentence at all");
}

#[test]
fn the_longest_literal_wins() {
    let text = "S -> 'a' 'b' '!' | 'ab' '?' | 'abcd' | ' x'";
    for input in ["a b!", "ab?", "abcd", "  x", "\u{a0}a\u{2003}b\t!"] {
        assert_eq!(answer(text, input), "accept", "{input}");
    }
    assert_eq!(answer(text, "ab!"), "1:3: expected '?', found '!'");
    assert_eq!(answer(text, "abc"), "1:3: expected '?', found 'c'");
}

#[test]
fn literals_of_unused_macros_are_not_scanned() {
    assert_eq!(answer("S -> 'a' 'b' ; Unused -> 'ab'", "ab"), "accept");
}

#[test]
fn a_line_feed_stands_for_any_line_ending() {
    for ending in ["\n", "\r\n", "\r"] {
        assert_eq!(answer(r"S -> 'a' '\n' 'b;\n'", &format!("a{ending}b;{ending}")), "accept");
    }
    assert_ne!(answer(r"S -> '\r\n' '\n'", "\r\n\r\n"), "accept");
}

#[test]
fn lookahead_and_runs_cross_the_batches_of_the_scanner() {
    let parser = grammar("S -> F() ; F(x) -> 'a' F(x 'b') | T x ; T -> 'c' 'c' 'd' | 'c' 'c' 'e'")
        .parser()
        .unwrap();
    for n in (250..260).chain(765..770).chain(6908..6914) {
        let input = |bs| format!("{}cce{}", "a".repeat(n), "b".repeat(bs));
        assert!(parser.parse(input(n)).is_ok());
        for bs in [n - 1, n + 1] {
            assert_eq!(
                rejection(parser.parse(input(bs))).unwrap().location().column,
                n + 4 + bs.min(n)
            );
        }
    }
}

#[test]
fn each_line_is_an_input_of_its_own() {
    let parser = grammar("S -> 'a' S |").parser().unwrap();
    let answers = parser.parse_lines("in", &b"\xEF\xBB\xBFa\r\nab\r\xE9\n\naa"[..]);
    let places = Vec::from_iter(
        answers.map(|answer| rejection(answer).map(|why| why.location().to_string())),
    );
    assert_eq!(places, [None, Some("in:2:2".to_owned()), Some("in:3:1".to_owned()), None, None]);
}

#[test]
fn a_permutation_phrase_is_parsed_without_listing_its_instances() {
    let parser =
        grammar(&permutation(64)).parser_with(&Options::new().max_memory(50 << 20)).unwrap();
    let all = String::from_iter((0..64).map(|at| format!("k{} ", at * 5 % 64)));
    assert!(parser.parse(format!("{all};")).is_ok());
    assert_eq!(rejection(parser.parse("k1 k2 k1 ;")).unwrap().expected().len(), 63);
}

#[test]
fn limits_stop_a_parse_and_leave_the_parser_usable() {
    let nested = grammar("S -> '(' S ')' | 'x'");
    let parser = nested.parser_with(&Options::new().max_memory(1 << 20)).unwrap();
    assert!(matches!(
        parser.parse("(".repeat(100_000)),
        Err(Error::Limit { limit: Limit::Memory, .. })
    ));
    assert!(parser.parse("(x)").is_ok());
    let endless = parser.parse_reader("endless", std::io::repeat(b'('));
    assert!(matches!(endless, Err(Error::Limit { limit: Limit::Memory, .. })));
    let no_time = nested
        .parser_with(&Options::new().timeout(Duration::ZERO))
        .and_then(|parser| parser.parse("x"));
    assert!(matches!(no_time, Err(Error::Limit { limit: Limit::Time, .. })));
}
