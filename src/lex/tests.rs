//! The tape with all its shortcuts, against the `regex` crate tried pattern by pattern.

use std::io::Read;

use quickcheck::{Gen, QuickCheck};

use super::*;
use crate::source::{Origin, Stream};

const PATTERNS: [&str; 12] = [
    "a",
    "ab",
    "a*b",
    "[ab]+",
    "(ab)+c",
    "é+",
    r#""[^"]*""#,
    "[a-c]",
    "c.*?c",
    r"b(?-u:\b)",
    "b{40}c",
    r#"[^ ]"#,
];
const PIECES: [&str; 9] = [
    "a",
    "b",
    "c",
    "ab",
    " ",
    "é",
    "\"",
    "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa",
    "bbbbbbbbbbbbbbbbbbbbbb",
];

/// Gives at most so many bytes at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

/// For each token, the position of its pattern and its span.
fn plain(patterns: &[&str], text: &str) -> Vec<(Option<usize>, Range<usize>)> {
    let regexes = Vec::from_iter(
        patterns
            .iter()
            .chain([&" "])
            .map(|pattern| regex::Regex::new(&format!("^(?:{pattern})")).unwrap()),
    );
    let (mut at, mut tokens) = (0, Vec::new());
    while let Some(first) = text[at..].chars().next() {
        let lengths = regexes
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(position, regex)| Some((position, regex.find(&text[at..])?.end())));
        let longest = lengths.max_by_key(|&(_, length)| length);
        let (winner, end) = (
            longest.map(|(position, _)| position),
            at + longest.map_or(first.len_utf8(), |(_, length)| length),
        );
        tokens.extend((winner != Some(patterns.len())).then_some((winner, at..end)));
        at = end;
    }
    tokens
}

#[test]
fn the_tape_has_the_longest_matches() {
    fn property(picks: Vec<u8>, pieces: Vec<u8>, piece_size: u16) {
        let patterns = Vec::from_iter(
            picks.iter().take(5).map(|&pick| PATTERNS[usize::from(pick) % PATTERNS.len()]),
        );
        let text =
            String::from_iter(pieces.iter().map(|&pick| PIECES[usize::from(pick) % PIECES.len()]));
        let text = text.repeat(24_000 / (text.len() + 1));
        let tokens =
            patterns.iter().enumerate().map(|(at, pattern)| format!("%token T{at} /{pattern}/\n"));
        let grammar: Grammar = format!("{}S ->", String::from_iter(tokens)).parse().unwrap();
        let scanner = Scanner::new(&grammar, &Meter::default()).unwrap();
        let mut reader = Trickle(text.as_bytes(), usize::from(piece_size).max(1));
        let mut tape =
            Tape::new(&scanner, Stream::new("in", 1, Origin::Utf8), &mut reader, Meter::default());
        tape.look_ahead(2).unwrap();
        for (winner, span) in plain(&patterns, &text) {
            let expected = winner.map_or(scanner.unknown, |at| grammar.lexicon().patterns[at].0);
            assert_eq!((tape.peek(0), tape.lexeme(tape.head).span()), (expected, span));
            tape.advance(1).unwrap();
        }
        assert_eq!(tape.peek(0), Token::END);
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(20, 1976))
        .tests(150)
        .quickcheck(property as fn(_, _, _));
}

#[test]
fn backing_up_takes_linear_time() {
    let grammar: Grammar = "%token Long /a*b/ S -> 'a'*".parse().unwrap();
    let (scanner, length) = (Scanner::new(&grammar, &Meter::default()).unwrap(), 200_000);
    let mut meter = Meter::default().fork_for(2 * DeadEnds::STRIDE * length);
    assert_eq!(scanner.tokens(&vec![b'a'; length], &mut meter).unwrap().len(), length);
}
