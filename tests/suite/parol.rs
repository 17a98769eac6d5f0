//! Reading the `.par` grammars of parol.

use macrogram::{Error, Form, Grammar, Options};

use crate::conversions::convert;
use crate::{faults, words};

fn read(text: &str) -> Grammar {
    Grammar::from_text("g.par", &format!("%start S {text}"))
        .unwrap_or_else(|error| panic!("{error}"))
}

fn accepts(text: &str, input: &str) -> bool {
    read(text).parser().unwrap().parse(input).is_ok()
}

fn least_k(text: &str) -> Option<usize> {
    Some(read(text).check().unwrap()).filter(|verdict| verdict.holds()).map(|verdict| verdict.k())
}

#[test]
fn brackets_expand_and_annotations_mean_nothing() {
    let text = r#"%title "t" %user_type N = a::b %t_type c::d /* one */ %%
        S: A@first: a::b [ 'b'^ | "c" ] { /d/: N }; // two
        A: ; A: ('a');"#;
    assert_eq!(words(&read(text), 2), ["", "a", "b", "c", "d", "ab", "ac", "ad", "bd", "cd", "dd"]);
}

#[test]
fn terminals_are_the_same_only_in_one_class_with_one_text_and_lookahead() {
    assert_eq!(least_k(r#"%% S: "a" 'x' | /a/ 'y';"#), Some(2));
    assert_eq!(least_k(r#"%scanner Other {} %% S: "a" 'x' | <Other>"a" 'y';"#), Some(2));
    for other in ["'a'", r#""[a]""#, r#""a" ?= 'y'"#] {
        assert_eq!(least_k(&format!(r#"%% S: "a" 'x' | {other} 'y';"#)), Some(1));
    }
}

#[test]
fn nothing_is_factored_and_each_bracket_has_lookaheads_of_its_own() {
    assert_eq!(least_k("%% S: { 'a' } 'x' | { 'a' } 'y';"), None);
    assert_eq!(least_k("%% S: ['a'] 'b' | 'c' ['a'] 'd' ['b'];"), Some(1));
}

#[test]
fn the_first_terminal_in_the_file_wins_a_tie() {
    assert!(accepts("%% S: 'if' /[a-z]+/;", "if iffy") && !accepts("%% S: /[a-z]+/ 'if';", "a if"));
    assert!(accepts(r"%% S: '.*' '\u{41}' '/' '\';", r".*A/\") && !accepts("%% S: '.*';", "a"));
}

#[test]
fn declarations_say_what_is_dropped() {
    let comments =
        r#"%line_comment '#' %block_comment "\(\*" '*)' %skip Gap %% S: 'a' '(' 'a'; Gap: '_';"#;
    assert!(accepts(comments, "a (* x *) ( # y\r\n _ (* z *) a"));
    assert!(
        accepts("%auto_newline_off %% S: 'a' /\\n/;", "a \n")
            && !accepts("%% S: 'a' /\\n/;", "a\n")
    );
    assert!(
        !accepts("%auto_ws_off %% S: 'a' 'a';", "a a")
            && accepts("%allow_unmatched %% S: 'a' 'a';", "a?a")
    );
}

#[test]
fn a_lookahead_guards_its_terminal() {
    let text = r"%% S: { Call '(' | Number | '..' | '!' Name }; Call: /[a-z]+/ ?= / *\(/; Name: /[a-z]+/; Number: /[0-9]+\.?/ ?! '.';";
    assert!(accepts(text, "f ( !g 1. 2 ..3") && !accepts(text, "f") && !accepts(text, "!g("));
    assert!(accepts(text, &"f (!g 1 ".repeat(5000)));
}

#[test]
fn only_scanning_is_refused_where_states_switch_or_a_pattern_is_faulty() {
    for text in [
        "%on Q %enter T %scanner T { %auto_ws_off %on Q %pop } %% S: Q; Q: <INITIAL, T>'q';",
        "%% S: 'q' %sc(T) %sc();",
        "%% S: /(/;",
    ] {
        assert_eq!(least_k(text), Some(1));
        assert!(
            matches!(read(text).parser(), Err(Error::Grammar(faults)) if faults[0].location().is_some()),
            "{text}"
        );
    }
}

#[test]
fn it_converts_with_its_scanner() {
    let (_, converted) = convert(&Grammar::read("corpora/settings.par").unwrap(), Form::Mg);
    assert!(converted.parser().unwrap().parse("a { b = [1] } # c").is_ok());
    assert_eq!(converted.check_with(&Options::new()).unwrap().k(), 2);
}

#[test]
fn each_fault_is_reported_at_its_place() {
    for (text, expected) in [
        ("%% S: 'a';", &["1:1: the grammar has no `%start`"][..]),
        (
            "%start S %titel 'x' %% S: T;",
            &["1:10: `%titel` is not a declaration", "1:27: `T` is not defined"],
        ),
        (
            "%start S %% S: ['a'; T 'b';",
            &[
                "1:20: expected a name, a terminal, `|` or `]`, found `;`",
                "1:24: expected `:`, found `\\'`",
            ],
        ),
        (
            "%start S %% S: 'a'",
            &["1:19: expected a name, a terminal, `|` or `;`, found the end of the file"],
        ),
    ] {
        assert_eq!(faults("g.par", text), expected, "{text}");
    }
}
