//! Specialization to a context-free grammar, and macros as arguments.

use macrogram::{Class, Error, Form, Options};

use crate::conversions::{character, convert};
use crate::random::{Random, Tally, hold};
use crate::{faults, grammar, words};

#[test]
fn the_context_free_form_has_the_language_the_full_verdict_and_no_useless_rule() {
    static ENDLESS: Tally = Tally::new();
    fn property(random: Random) {
        let original = random.grammar();
        if let Err(error) = original.convert(Form::Cfg, &Options::new()) {
            assert!(
                matches!(&error, Error::Impossible(why) if why.location().is_some()),
                "{error}"
            );
            return ENDLESS.count(true);
        }
        let (text, plain) = convert(&original, Form::Cfg);
        let [ours, theirs] =
            [&plain, &original].map(character).map(|(words, [_, full])| (words, full));
        assert_eq!(ours, theirs, "{text}");
        let verdict = plain.check_with(&Options::new().k(1).class(Class::Full)).unwrap();
        assert!(!text.contains('(') && verdict.warnings().is_empty(), "{text}");
    }
    hold(200, property as fn(Random));
    ENDLESS.expect(3);
}

#[test]
fn equal_calls_share_one_nonterminal_with_a_readable_name() {
    let text = "S -> L('+' A) L('+' A) L(%fail) ; L(x) -> x L(x) @more | ; A -> 'a' | N ; N -> N";
    let expected = "S -> L_plus_A L_plus_A L_fail ;\nL_plus_A -> '+' A L_plus_A @more | %empty ;\nL_fail -> %empty ;\nA -> 'a' ;\n";
    assert_eq!(convert(&grammar(text), Form::Cfg).0, expected);
}

#[test]
fn an_argument_that_doubles_a_fixed_number_of_times_stays_small() {
    let chain = String::from_iter((0..40).map(|at| format!("M{at}(x) -> M{}(x x) ;", at + 1)));
    assert!(
        convert(&grammar(&format!("S -> M0('a') ; {chain} M40(x) -> x")), Form::Cfg).0.len()
            < 20_000
    );
}

#[test]
fn growth_is_refused_with_its_cycle_unless_it_never_happens() {
    let error = grammar("S -> F('a')\nF(x) -> x | G(x)\nG(y) -> 'b' F(I(y))\nI(z) -> z")
        .convert(Form::Cfg, &Options::new());
    let message = error.unwrap_err().to_string();
    assert!(
        ["passed as `x` of `F`", "passed as `y` of `G`"].iter().all(|step| message.contains(step)),
        "{message}"
    );
    assert_eq!(
        words(
            &convert(&grammar("S -> F('a', 'b') ; F(x, y) -> x | y F(x x, %fail)"), Form::Cfg).1,
            4
        ),
        ["a", "baa"]
    );
}

const WRAPPERS: &str =
    "Twice(f, x) -> f(f(x)) ; Round(x) -> '(' x ')' ; Square(x) -> '[' x ']' ; Pair(x, y) -> x y";

#[test]
fn a_macro_as_an_argument_is_as_good_as_its_copy() {
    for (text, sentence) in [
        ("S -> Twice(Round, Twice(Square, 'x'))", "(([[x]]))"),
        ("S -> Via(Square, 'x') ; Via(g, y) -> Twice(g, (y | %fail))", "[[x]]"),
        ("S -> With(Twice) ; With(h) -> h(Round, 'x')", "((x))"),
        (
            "S -> Swap(Round, Square, 'x') ; Swap(f, g, x) -> Then(g, f, f(x)) ; Then(f, g, x) -> f(x)",
            "[(x)]",
        ),
        ("S -> Drop(Pair) ; Drop(unused) -> 'x'", "x"),
    ] {
        let original = grammar(&format!("{text} ; {WRAPPERS}"));
        for converted in [Form::Mg, Form::Standard, Form::Indexed, Form::Cfg]
            .map(|form| convert(&original, form).1)
        {
            assert_eq!([words(&converted, 12), words(&original, 12)], [[sentence]; 2], "{text}");
        }
    }
}

#[test]
fn reports_and_trees_name_the_written_macro() {
    let text = "S -> 'a' Maybe(Round) '[' | 'b' Maybe(Square) ')' ; Maybe(f) -> f('x') | ; Round(x) -> '(' x ; Square(x) -> '[' x";
    let verdict = grammar(text).check().unwrap();
    assert!(verdict.k() == 1 && verdict.warnings().is_empty());
    assert_eq!(
        format!("{:?}", grammar(text).first(1, &Options::new()).unwrap()[1].rules),
        "[[['('], ['[']], [[')'], ['[']]]"
    );
    let tree = grammar(text).parser().unwrap().tree("b)").unwrap();
    assert_eq!(tree.root().children().nth(1).unwrap().macro_name(), Some("Maybe"));
    let verdict =
        grammar(&text.replace("(Round)", "(Square)")).check_with(&Options::new().k(1)).unwrap();
    assert_eq!(verdict.conflicts()[0].macro_name, "Maybe");
}

#[test]
fn a_misuse_is_reported_at_the_call() {
    for (text, expected) in [
        (
            "S -> Twice('a', 'b')",
            "1:12: `Twice` needs a macro with 1 parameter for `f`, but is given a term",
        ),
        (
            "S -> Twice(Pair, 'b')",
            "1:12: `Twice` needs a macro with 1 parameter for `f`, but is given a macro with 2 parameters",
        ),
        (
            "S -> Round(Square)",
            "1:12: `Round` needs a term for `x`, but is given a macro with 1 parameter",
        ),
        (
            "S -> Via(S) ; Via(g) -> Twice(g, 'a')",
            "1:10: `Via` needs a macro with 1 parameter for `g`, but is given a term",
        ),
        ("S -> 'a' ; Both(f) -> f('a') f", "1:30: `f` is used as a term"),
        ("S -> (Round | 'a')", "1:7: `Round` takes 1 argument, but is given 0"),
        ("S -> 'a' ; Unused(f) -> f(Missing)", "1:27: `Missing` is not defined"),
    ] {
        assert_eq!(faults("g.mg", &format!("{text} ; {WRAPPERS}")), [expected], "{text}");
    }
}
