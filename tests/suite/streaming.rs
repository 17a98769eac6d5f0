//! Inputs that are longer than the memory that a parse may use.

use std::io::Read;

use macrogram::{Grammar, Options, Parser};

use crate::{grammar, rejection};

fn frugal(grammar: &Grammar) -> Parser {
    grammar.parser_with(&Options::new().max_memory(2 << 20)).unwrap()
}

#[test]
fn memory_does_not_grow_with_the_length() {
    for (name, start, piece, end) in [
        ("json", "[", r#"{"a": [1, "é"]}, "#, "0]"),
        ("xml", "<a>", "<item n='1'>text</item>", "</a>"),
        ("resp", "*200000\r\n", "*2\r\n$4\r\nPING\r\n:1\r\n", ""),
    ] {
        let parser = frugal(&Grammar::read(format!("corpora/{name}.mg")).unwrap());
        let input = [start, &piece.repeat(200_000), end].concat();
        assert!(parser.parse(&input).unwrap().peak_memory < 10_000);
    }
}

#[test]
fn a_payload_is_skipped_in_one_step() {
    let parser = frugal(&Grammar::read("corpora/netstrings.mg").unwrap());
    let netstring = |promised: u64, length: u64| {
        let head = format!("{promised}:");
        parser.parse_reader(
            "in",
            head.as_bytes().chain(std::io::repeat(b'\n').take(length)).chain(&b","[..]),
        )
    };
    let stats = netstring(50_000_000, 50_000_000).unwrap();
    assert!(stats.steps < 100 && stats.thunks == 0, "{stats}");
    assert_eq!(
        rejection(netstring(5_000_000, 5_000_001)).unwrap().location().to_string(),
        "in:5000001:1"
    );
    assert_eq!(
        rejection(netstring(5_000_000, 999_999)).unwrap().location().to_string(),
        "in:1000000:2"
    );
    // These are 1 in a counter of 32 or of 64 bits.
    for promised in ["4294967297", "18446744073709551617"] {
        assert_eq!(rejection(parser.parse(format!("{promised}:x,"))).unwrap().found(), None);
    }
}

#[test]
fn a_fault_far_in_has_its_place_and_a_window_of_its_line() {
    let parser = frugal(&grammar("%token Word /[a-zé]+/ S -> Word* '.'"));
    let long = format!("{}{}", "one\r\ntwo\rthree\n".repeat(50_000), "é ".repeat(100_000));
    let why = rejection(parser.parse(format!("{long}? more"))).unwrap();
    assert_eq!(why.location().to_string(), "<input>:150001:200001");
    assert!(why.to_string().contains("é é ? more") && why.to_string().len() < 600, "{why}");
    let why = rejection(parser.parse(format!("{long}{}", " \n".repeat(200_000)))).unwrap();
    assert_eq!(why.location().to_string(), "<input>:150001:200000");
}

#[test]
fn a_token_that_breaks_off_shows_where() {
    let parser = Grammar::read("corpora/json.mg").unwrap().parser().unwrap();
    assert!(
        rejection(parser.parse(r#"["a\qb"]"#))
            .unwrap()
            .to_string()
            .contains("^  - no token goes on like this")
    );
    let why = rejection(parser.parse(b"[\"caf\xE9\"]")).unwrap();
    assert_eq!(why.diagnostic().summary(), "<input>:1:6: the byte 0xE9 is not valid UTF-8 here");
}

#[test]
fn a_plain_word_is_a_slice() {
    let parser = Grammar::read("corpora/copy.mg").unwrap().parser().unwrap();
    let word = "abbab".repeat(20_000);
    assert_eq!(parser.parse(format!("{word}#{word}")).unwrap().thunks, 0);
    assert_eq!(
        rejection(parser.parse(format!("{word}a#{word}b"))).unwrap().location().column,
        200_003
    );
    let both = grammar("S -> F(,) ; F(x, y) -> 'a' F(x 'a', y 'b') | 'b' F(x 'b', y 'a') | '#' x G(x 'c') y ; G(z) -> z").parser().unwrap();
    for length in [1, 2, 63, 64, 65, 200] {
        let (word, swapped) = (&word[..length], &"baaba".repeat(40)[..length]);
        assert!(
            both.parse(format!("{word}#{word}{word}c{swapped}")).is_ok()
                && both.parse(format!("{word}#{word}{word}c{word}")).is_err()
        );
    }
}

#[test]
fn faults_without_a_tree_cost_no_more_than_recognition() {
    let doubling = frugal(&grammar("S -> (F(E) ';')* ; F(x) -> 'a' F(x x) | 'b' x ; E ->"));
    let input = format!("{}b; b b; b;", "a".repeat(60)).repeat(50) + &"b;".repeat(2_000_000);
    assert_eq!(doubling.faults("in", input.as_bytes()).unwrap().0.len(), 50);
}
