//! Ten times the input costs about ten times as much, counted in steps, thunks and bytes.

use macrogram::Stats;

use crate::{grammar, rejection};

/// Each piece of `pieces` that ends in `*` is repeated `n` times.
fn cost(text: &str, pieces: &[&str], n: usize, accepted: bool) -> Stats {
    let repeated =
        |piece: &&str| piece.strip_suffix('*').map_or(piece.to_string(), |piece| piece.repeat(n));
    let result =
        grammar(text).parser().unwrap().parse(String::from_iter(pieces.iter().map(repeated)));
    assert_eq!(result.is_ok(), accepted, "{text}");
    result.as_ref().ok().copied().unwrap_or_else(|| rejection(result).unwrap().stats())
}

#[track_caller]
fn assert_linear(text: &str, pieces: &[&str], accepted: bool) {
    let [small, large] = [10_000, 100_000].map(|n| cost(text, pieces, n, accepted));
    assert!(large.steps <= 11 * small.steps + 100, "{small:?} {large:?}");
    assert!(large.thunks <= 11 * small.thunks, "{small:?} {large:?}");
    assert!(large.peak_memory <= 12 * small.peak_memory, "{small:?} {large:?}");
    assert!(large.steps <= 20 * 100_000 * pieces.len() as u64, "{large:?}");
}

#[test]
fn doubling_the_empty_word() {
    assert_linear("S -> F() ; F(x) -> 'a' F(x x) | 'b' x", &["a*", "b"], true);
    assert_linear(
        "S -> F(E) ; F(x) -> 'a' F(D(x) E x) | 'b' x ; D(x) -> x x ; E -> | %fail",
        &["a*", "b"],
        true,
    );
}

#[test]
fn an_identity_wrapped_again_and_again() {
    let list = "L(x) -> x L(x) | ; S -> F('c') ; %start S";
    for wrapper in [
        "I(x) -> x",
        "I(x) -> J(E, x) E ; J(e, x) -> e K(x, 'd') ; K(x, y) -> x ; E -> ",
        "I(x) -> Or(%fail, x) ; Or(x, y) -> x | y | 'd' N ; N -> N",
    ] {
        assert_linear(
            &format!("{list} F(x) -> 'a' F(I(x)) | 'b' L(x) ; {wrapper}"),
            &["a*", "b", "c*"],
            true,
        );
    }
}

#[test]
fn a_huge_promise_fails_at_once() {
    assert_linear("S -> F('a') ; F(x) -> 'b' F(x x) | x", &["b*", "a"], false);
    assert_linear("S -> F('a') ; F(x) -> 'b' F(x 'c' x) | x", &["b*", "acaca"], false);
}

#[test]
fn copying_a_word() {
    assert_linear(
        "S -> F() ; F(x) -> 'a' F(x 'a') | 'b' F(x 'b') | 'c' x",
        &["baa*", "c", "baa*"],
        true,
    );
    assert_linear(
        "S -> F() ; F(x) -> 'a' F(x 'a') | 'b' F(x 'b') | 'c' x",
        &["b", "a*", "cb", "a*"],
        true,
    );
}

#[test]
fn lookahead_into_a_deep_context() {
    assert_linear("S -> '(' S A 'x' 'y' E | 'z' ; A -> 'x' | ; E -> ", &["(*", "z", "xy*"], true);
}

#[test]
fn powers_tail_calls_and_arguments_that_do_not_grow_take_no_memory() {
    let anbncn = "S -> F(,) ; F(x, y) -> 'a' F(x 'b', y 'c') | x y";
    let [small, large] = [10, 1_000_000].map(|n| cost(anbncn, &["a*", "b*", "c*"], n, true));
    assert_eq!((large.thunks, large.peak_memory), (0, small.peak_memory));
    let list = "S -> L(P('a' 'b')) ; L(x) -> x L(x) | ; P(x) -> W('(' x ')') ; W(x) -> x";
    let [small, large] = [10, 100_000].map(|n| cost(list, &["(ab)*"], n, true));
    assert_eq!((large.thunks, large.peak_memory), (0, small.peak_memory));
}

#[test]
fn nesting_a_million_deep() {
    let nested = "S -> '(' S ')' S | %empty";
    assert_linear(nested, &["(*", ")*"], true);
    assert!(cost(nested, &["(*", ")*"], 1_000_000, true).peak_memory < 20_000_000);
    cost(nested, &["(*"], 1_000_000, false);
}
