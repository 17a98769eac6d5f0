//! Reading `.mg` files.

use macrogram::{Error, Grammar, Limit};

use crate::random::hold;
use crate::{faults, grammar};

fn accepts(text: &str, input: &str) -> bool {
    grammar(text).parser().unwrap().parse(input).is_ok()
}

#[test]
fn every_spelling_means_the_same() {
    for text in [
        "S -> F('a', %empty) ; F(x, y) -> x y 'b' | %fail ;",
        "S → F(\"a\", ε)\nF(x, y) → x y \"b\"\nF(u, v) → ∅",
        "S ::= F ('\\x61',) # one\nF(x,y) : x/* two */y '\\u{62}' // three",
        "F(S, F) -> S F 'b' %start T T() -> F(A(), ) A -> 'a'",
        "\u{feff}Σ_1 -> Ä('a', ε)\r// two\rÄ(x, y) -> x y 'b' ;;",
    ] {
        assert!(accepts(text, "ab") && !accepts(text, "a"), "{text}");
    }
}

#[test]
fn each_fault_is_reported_once_at_its_place() {
    for (text, expected) in [
        ("S -> A 'x' B", &["1:6: `A` is not defined", "1:12: `B` is not defined"][..]),
        ("S -> F('a')\nF(x, y) -> x", &["1:6: `F` takes 2 arguments, but is given 1"]),
        ("S -> F()\nF(x, y) -> x", &["1:6: `F` takes 2 arguments, but is given 1"]),
        ("S -> F\nF(x) -> x", &["1:6: `F` takes 1 argument, but is given 0"]),
        ("S -> 'a'\nS(x) -> x", &["2:1: `S` is defined again with 1 parameter"]),
        ("S -> F(,) F(x, x) -> x", &["1:16: two parameters are named `x`"]),
        (
            "S -> F() F(x) -> x('a')",
            &["1:7: `F` needs a macro with 1 parameter for `x`, but is given a term"],
        ),
        ("F(x) -> x", &["1:1: the start macro `F` has parameters"]),
        ("%start T S -> 'a'", &["1:8: `T` is not defined"]),
        ("%start S %start S S -> 'a'", &["1:17: the start is named twice"]),
        ("%start\nS -> 'a'", &["1:1: `%start` needs the name of a macro"]),
        ("S -> F('a'\nF(x, y) -> x", &["1:7: this `(` is never closed"]),
        ("S -> 'a')", &["1:9: `)` has no meaning here"]),
        ("S -> F('a') F(x 'b') -> x", &["1:17: expected `,` or `)`, found `'b'`"]),
        ("S = T ; T -> 'a'", &["1:3: expected `->` to define `S`, found `=`"]),
        ("S -> 'a' ; | 'b' ;", &["1:12: expected a definition such as `Name -> …`, found `|`"]),
        ("S -> 'a\nT -> 'b'", &["1:6: this terminal does not end on its line"]),
        ("S -> ‘a’", &["1:6: these are typographic quotes"]),
        ("S -> 'a' /* b", &["1:10: this comment never ends"]),
        ("S -> %emtpy", &["1:6: `%emtpy` is not a directive"]),
        ("S -> 'é' \0\u{200b}", &["1:10: `\\0\\u{200b}` has no meaning here"]),
        ("// nothing", &["1:1: the grammar has no rules"]),
    ] {
        assert_eq!(faults("g.mg", text), expected, "{text}");
    }
}

#[test]
fn a_flood_of_faults_is_counted() {
    let faults = faults("g.mg", &format!("S -> {}", "X ".repeat(1500)));
    assert_eq!((faults.len(), &faults[1000][..]), (1001, "g.mg has 500 more faults"));
}

#[test]
fn limits_hold_exactly() {
    let nested =
        |depth| format!("S -> {}'a'{} ; I(x) -> x | 'b' x", "I(".repeat(depth), ")".repeat(depth));
    let wide = |count| {
        let params = Vec::from_iter((0..count).map(|at| format!("x{at}"))).join(",");
        format!("S -> F('a'{}) ; F({params}) -> x0", ",".repeat(count - 1))
    };
    let long = |bytes: usize| format!("S -> 'a' #{}", " ".repeat(bytes - 10));
    for (fits, too_much, expected) in [
        (nested(1000), nested(1001), Limit::Nesting),
        (wide(4096), wide(4097), Limit::Parameters),
        (long(16 << 20), long((16 << 20) + 1), Limit::FileSize),
    ] {
        grammar(&fits).check().unwrap();
        assert!(
            matches!(too_much.parse::<Grammar>(), Err(Error::Limit { limit, .. }) if limit == expected)
        );
    }
}

#[test]
fn no_text_makes_the_reader_or_the_checker_panic() {
    const PIECES: [&str; 44] = [
        "S",
        "F",
        "x",
        "S->",
        "F(x)->",
        "F(",
        "->",
        ":",
        "|",
        ";",
        ",",
        "(",
        ")",
        "'a'",
        "\"é\"",
        "'",
        "\\",
        "\\u{",
        "%start ",
        "%fail",
        "%",
        "ε",
        "/*",
        "*/",
        "#",
        "\r",
        "\n",
        "‘",
        "*",
        "+",
        "?",
        ".",
        "[a-c]",
        "[",
        "]",
        "c=",
        "@l",
        "%token T ",
        "/a|b/",
        "/",
        "%skip ",
        "%bytes ",
        "%import ",
        "std ",
    ];
    fn property(picks: Vec<u8>) -> bool {
        let text =
            String::from_iter(picks.iter().map(|&pick| PIECES[usize::from(pick) % PIECES.len()]));
        let printed = match format!("S -> {text}").parse::<Grammar>() {
            Ok(grammar) => grammar.check().unwrap().to_string(),
            Err(error) => error.to_string(),
        };
        printed.contains("MLL(") || printed.contains("<grammar>:")
    }
    hold(5000, property as fn(Vec<u8>) -> bool);
}
