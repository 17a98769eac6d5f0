//! Pushdown automata, held to a plain simulation.

use std::collections::HashSet;

use macrogram::{Engine, Form, Grammar, Options};
use quickcheck::{Arbitrary, Gen};

use crate::conversions::{character, convert};
use crate::random::{Tally, below, hold};
use crate::rewriting::all_words;
use crate::{faults, rejection};

const STATES: usize = 5;
const SYMBOLS: usize = 2;

#[derive(Clone, Debug)]
struct Move {
    from: (usize, usize),
    read: Option<char>,
    to: usize,
    push: Vec<usize>,
}

/// It starts in state 0 with symbol 0.
#[derive(Clone, Debug)]
struct Automaton {
    finals: Vec<usize>,
    moves: Vec<Move>,
    is_deterministic: bool,
}

impl Arbitrary for Automaton {
    fn arbitrary(g: &mut Gen) -> Self {
        let (mut moves, may_guess) = (Vec::new(), below(g, 3) == 0);
        for from in (0..STATES * SYMBOLS).map(|at| (at / SYMBOLS, at % SYMBOLS)) {
            let reads: [&[_]; 6] = [
                &[None],
                &[None],
                &[Some('a')],
                &[Some('a'), Some('b')],
                &[Some('b'), Some('c')],
                &[None, Some('a'), Some('a')],
            ];
            for &read in reads[below(g, 5 + usize::from(may_guess))] {
                let push = (0..below(g, 4)).map(|_| below(g, SYMBOLS)).collect();
                moves.push(Move { from, read, to: below(g, STATES), push });
            }
        }
        let is_deterministic =
            moves.chunk_by(|a, b| a.from == b.from).all(|rivals| rivals.len() < 3);
        Self { finals: (0..STATES).filter(|_| below(g, 2) == 0).collect(), moves, is_deterministic }
    }
}

impl Automaton {
    fn grammar(&self) -> Grammar {
        let names = |stem: &str, numbers: &[usize]| {
            String::from_iter(numbers.iter().map(|number| format!(" {stem}{number}")))
        };
        let moves = self.moves.iter().map(|Move { from: (state, top), read, to, push }| {
            let read = read.map_or("%empty".to_owned(), |letter| format!("'{letter}'"));
            format!("q{state} {read} Z{top} -> q{to}{}\n", names("Z", push))
        });
        let text = format!(
            "%start q0 Z0\n%accept{}\n{}",
            names("q", &self.finals),
            String::from_iter(moves)
        );
        Grammar::from_text("g.pda", &text).unwrap()
    }

    /// `None` if no run was seen to accept, and a stack grew too high to follow.
    fn accepts(&self, word: &str) -> Option<bool> {
        let (mut pending, mut seen, mut is_whole) =
            (vec![(0, vec![0], word)], HashSet::new(), true);
        while let Some((state, stack, rest)) = pending.pop() {
            if rest.is_empty() && self.finals.contains(&state) {
                return Some(true);
            }
            is_whole &= stack.len() < 10;
            if stack.len() < 10 && seen.insert((state, stack.clone(), rest)) {
                for one in self
                    .moves
                    .iter()
                    .filter(|one| stack.first().is_some_and(|&top| one.from == (state, top)))
                {
                    let rest = one.read.map_or(Some(rest), |letter| rest.strip_prefix(letter));
                    pending
                        .extend(rest.map(|rest| (one.to, [&one.push, &stack[1..]].concat(), rest)));
                }
            }
        }
        is_whole.then_some(false)
    }
}

#[test]
fn the_grammar_accepts_as_the_automaton_does_and_is_mll1_if_that_is_deterministic() {
    static ACCEPTED: Tally = Tally::new();
    fn property(automaton: Automaton) {
        let grammar = automaton.grammar();
        let (parser, verdict) =
            (grammar.parser().unwrap(), grammar.check_with(&Options::new().k(1)).unwrap());
        for word in all_words(4) {
            let accepted = rejection(parser.parse(&word)).is_none();
            assert_ne!(automaton.accepts(&word), Some(!accepted), "{word}");
            ACCEPTED.count(accepted);
        }
        let warned = verdict
            .warnings()
            .iter()
            .any(|warning| warning.message().contains("not deterministic"));
        assert_eq!(warned, !automaton.is_deterministic);
        assert!(warned || verdict.holds() && parser.engine() == Engine::Ll, "{verdict}");
        assert_eq!(character(&convert(&grammar, Form::Mg).1), character(&grammar));
    }
    hold(60, property as fn(Automaton));
    ACCEPTED.expect(100);
}

fn read(text: &str) -> Grammar {
    Grammar::from_text("g.pda", text).unwrap()
}

#[test]
fn a_popped_bottom_accepts_only_in_a_final_state() {
    assert_eq!(character(&read("%start p Z\n%accept f\np 'a' Z -> q\np 'b' Z -> f")).0, ["b"]);
}

#[test]
fn a_loop_of_empty_moves_through_final_states_accepts_once() {
    let looping = read("%start p Z\n%accept f g\np 'a' Z -> f Z ; f ε Z -> g Z Z ; g ε Z -> f Z");
    assert_eq!(character(&looping), (vec!["a".to_owned()], [Some(1); 2]));
}

#[test]
fn a_long_push_is_parsed_in_linear_time() {
    let text = format!(
        "%start p Z\n%accept f\np 'a' Z -> p {} Z ; p 'b' A -> p ; p 'c' Z -> f",
        "A ".repeat(2000)
    );
    let stats = read(&text)
        .parser()
        .unwrap()
        .parse(&(format!("a{}", "b".repeat(2000)).repeat(20) + "c"))
        .unwrap();
    assert!(stats.steps < 20 * 40_000, "{stats}");
}

#[test]
fn a_conflict_is_between_moves() {
    let verdict = read("%start p Z\n%accept f\np 'a' Z -> f ;\np 'b' Z -> f ;\np 'a' Z -> p Z")
        .check_with(&Options::new().k(1))
        .unwrap();
    let [conflict] = verdict.conflicts() else { panic!("{verdict}") };
    assert_eq!(conflict.locations.each_ref().map(|place| place.line), [3, 5]);
    assert!(conflict.to_string().contains("moves 1 and 3 of `p` both apply on 'a'"), "{conflict}");
}

#[test]
fn each_fault_is_reported_at_its_place() {
    for (text, expected) in [
        (
            "p 'a' Z -> q",
            &["1:1: the automaton has no `%start`", "1:1: the automaton has no `%accept`"][..],
        ),
        ("%start p\n%accept p", &["1:1: `%start` needs a state and a bottom symbol"]),
        ("%start p Z %start q Z\n%accept", &["1:12: the start is named twice"]),
        ("%start p Z\n%accept p\n%final q", &["3:1: `%final` is not a directive"]),
        (
            "%start p Z\n%accept p\np a Z -> q ;\np 'a' -> q ; p 'a' Z q\np 'a' Z ->",
            &[
                "3:3: expected a terminal in quotes, or `%empty`, found `a`",
                "4:7: expected the symbol on top of the stack, found `->`",
                "4:22: expected `->`, found `q`",
                "5:11: expected the next state, found the end of the file",
            ],
        ),
    ] {
        assert_eq!(faults("g.pda", text), expected, "{text}");
    }
}

#[test]
fn many_states_do_not_multiply_the_instances() {
    let moves = (0..40).map(|at| {
        format!(
            "q{at} 'a' Z -> q{0} A Z ; q{at} 'a' A -> q{0} A A ; q{at} 'b' A -> q{1} ;",
            (at + 1) % 40,
            (7 * at + 3) % 40
        )
    });
    let grammar = read(&format!("%start q0 Z\n%accept q0\n{}", String::from_iter(moves)));
    let options = Options::new().max_memory(100 << 20);
    let parser = grammar.parser_with(&options).unwrap();
    for sample in grammar.samples(1, &options).unwrap().take(1) {
        parser.parse(sample.unwrap()).unwrap();
    }
}
