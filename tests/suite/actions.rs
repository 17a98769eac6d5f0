//! Types and actions: their notation, and the values that they give.

use macrogram::{Engine, Error, Form, Grammar, Options};

use crate::compiling::Program;
use crate::{faults, grammar};

const WORDS: &str = "%import std %token Word /[a-z]+/ %token Number /[0-9]+/\n";

/// Each grammar with inputs and what they give.
const CASES: &[(&str, &[(&str, &str)])] = &[
    ("S <Vec<&'input str>> -> SepBy(Word, ',')", &[("", "[]"), ("a, bc", r#"["a", "bc"]"#)]),
    ("S <Option<Option<char>>> -> Option('!' [A-Z]?)", &[("", "None"), ("!", "Some(None)")]),
    ("S <(Option<&'input str>, Vec<char>)> -> '-'? [A-Z]+ ';'", &[("-AB;", r#"(Some("-"), ['A', 'B'])"#)]),
    ("S <Vec<Vec<&'input str>>> -> SepBy1(Between('(', List(Word), ')'), ';')", &[("(a b);()", r#"[["a", "b"], []]"#)]),
    ("S <Vec<(&'input str, &'input str)>> -> List1(Word '=' Number)", &[("a=1 b=2", r#"[("a", "1"), ("b", "2")]"#)]),
    ("S <[&'input str]> -> (key=Word ':' Number | '!' Word)*", &[("a:1 !b", r#"["a", "b"]"#)]),
    ("S <(&'input str, &'input str)> -> $(Word Number*) ',' $Word?", &[(" a 1  2 , ", r#"("a 1  2", "")"#)]),
    ("S <Vec<&'input str>> -> first=Word (',' Word)* => { vec![first] }", &[("a,b", r#"["a"]"#)]),
    ("S <char> -> c=[A-Z] '.' c => { c.to_ascii_lowercase() }", &[("B.B", "'b'")]),
    (
        "S <usize> -> Twice(Round, N)  Twice(f, x <usize>) <usize> -> f(f(x))
         Round(x <usize>) <usize> -> '(' n=x ')' => { n + 1 }  N <usize> -> n=Number => { n.parse()? }",
        &[("((40))", "42"), ("((99999999999999999999))", "1:3: number too large to fit in target type")],
    ),
    // One macro at two types, with an argument whose action runs at each use.
    (
        "%code { use std::cell::Cell; thread_local!(static TICKS: Cell<u8> = const { Cell::new(0) }); }
         S <((u8, u8), (&'input str, &'input str))> -> '!' Pair(Tick) Pair(Word)
         Pair(in) <(in, in)> -> a=in b=in => { (b, a) }
         Tick <u8> -> '.' => { TICKS.replace(TICKS.get() + 1) }",
        &[("! . . a b", r#"((1, 0), ("b", "a"))"#)],
    ),
    (
        "%error <String>  S -> $Even*  Even -> n=Number => { if n.ends_with(['1', '3']) { Err(format!(\"{n} is odd\"))? } }",
        &[("2 4", "()"), ("2\n 13 4", "2:2: 13 is odd")],
    ),
    (
        "S <(Option<u8>, Option<char>)> -> Any(One, [A-Z])  One <u8> -> '1' => { 1 }
         Any(x, y) <(Option<x>, Option<y>)> -> a=x rest=Any(%fail, y) => { (Some(a), rest.1) }
           | b=y rest=Any(x, %fail) => { (rest.0, Some(b)) } | => { (None, None) }",
        &[("B 1", "(Some(1), Some('B'))"), ("1", "(Some(1), None)")],
    ),
];

/// Those that only the `ll` engine takes, and those that only `lr` does.
const ONE_ENGINE: &[(&str, &[(&str, &str)])] = &[
    ("%chars %import std S <Vec<&'input str>> -> Hex(':', 'ab' | 'c')", &[("03:abcab", r#"["ab", "c", "ab"]"#), ("0:", "[]")]),
    ("%chars %import std S <Vec<()>> -> Decimal(':', 'a' 'b')", &[("2:abab", "[(), ()]")]),
    ("%chars %import std S <Vec<Vec<char>>> -> Decimal(':', Decimal(':', .))", &[("2:1:é2:1:", "[['é'], ['1', ':']]")]),
    ("%bytes %import std S <&'input [u8]> -> '<' $Decimal(':', .) '>'", &[("<1:>>", "[49, 58, 62]")]),
    (
        "%chars S <String> -> '<' c=[a-z] t=Tag(c) => { t }
         Tag(name) <String> -> c=[a-z] t=Tag(name c) => { t } | '></' text=$name '>' => { text.into() }",
        &[("<abc></abc>", r#""abc""#)],
    ),
    (
        "S <u8> -> Nest(Zero)  Zero <u8> -> '0' => { 0 }  Next(x <u8>) <u8> -> n=x '+' => { n + 1 }
         Nest(x) <x> -> '*' Nest(Next(x)) | x",
        &[("***0+++", "3")],
    ),
    (
        "%left '-' %left '*' %token N /[0-9]/
         E <i32> -> a=E op=('-' | '*') b=E => { if op == \"-\" { a - b } else { a * b } } | n=N => { n.parse()? }",
        &[("9 - 2 - 2 * 3", "1")],
    ),
    (
        "S <i32> -> Left(Minus, Two)  Minus <fn(i32, i32) -> i32> -> '-' => { |a, b| a - b }  Two <i32> -> '2' => { 2 }
         Left(op <fn(x, x) -> x>, x) <x> -> a=Left(op, x) f=op b=x => { f(a, b) } | x",
        &[("2-2-2", "-2")],
    ),
    // The copies of a rule reduce together, though their types differ.
    (
        "S <String> -> a=L(A) 'c' 'x' => { format!(\"{a:?}\") } | b=L(B) 'c' 'y' => { format!(\"{b:?}\") }
         L(x) <[x]> -> L(x) x | %empty  A <u8> -> 'a' => { 1 }  B <bool> -> 'b' => { true }",
        &[("aacx", r#""[1, 1]""#), ("bcy", r#""[true]""#), ("cy", r#""[]""#)],
    ),
];

#[test]
fn values_are_as_the_manual_says() {
    let mut program = Program::default();
    let both = [Engine::Ll, Engine::Lr]
        .into_iter()
        .flat_map(|engine| CASES.iter().map(move |case| (WORDS, engine, case)));
    for (head, engine, (text, inputs)) in
        both.chain(ONE_ENGINE.iter().map(|case| ("", Engine::Auto, case)))
    {
        program.add(&grammar(&format!("{head}{text}")), &Options::new().engine(engine));
        inputs.iter().for_each(|(input, value)| program.expect(text, input, value));
    }
    program.check();
}

#[test]
fn a_type_error_shows_the_line_of_the_grammar() {
    for (text, line) in [
        ("S <u8> -> 'a' => { 1 }\n | 'b' => {\n let s = \"two\nlines\";\n s.size()\n}", 5),
        ("S <u8> -> 'a' => { 1 }\n | 'b' => {\n \"two\"\n}", 3),
        ("S <u8> -> 'a' => { 1 }\n | 'b'", 2),
        ("S -> T\n\nT <Missing> -> 'a' => { todo!() }", 3),
        ("S <u8> -> 'b'\n F('a')\nF(x <u8>) <u8> -> x", 1),
        ("S <u8> -> F('a')\nF(x) <u8> -> n=x => { n.len() as u8 }", 2),
    ] {
        let mut program = Program::default();
        program.add(&grammar(text), &Options::new());
        let said = String::from_utf8(program.compile().1.stderr).unwrap();
        let first = said.split("\nerror").next().unwrap();
        assert!(
            first.starts_with("error[E") && first.contains(&format!("// g.mg:{line}\n")),
            "{text}\n{said}"
        );
    }
}

#[test]
fn a_type_that_would_grow_is_refused_at_its_rule_unless_no_value_is_used() {
    let generate = |used: &str| {
        grammar(&format!("S <u8> -> F('a')\nF(x) <u8> -> {used} => {{ 0 }}\n | '*' F('(' x? ')')"))
            .generate(&Options::new())
    };
    let Err(Error::Grammar(faults)) = generate("'!' value=x") else { panic!() };
    assert_eq!(
        faults[0].summary(),
        "g.mg:3:4: the type of the argument for `x` of `F` grows with each call"
    );
    generate("'!' x").unwrap();
}

#[test]
fn a_conflict_has_the_message_of_check() {
    for (text, class) in
        [("S -> 'a' | 'a'", macrogram::Class::Full), ("S -> S '+' S | 'n'", macrogram::Class::Lr)]
    {
        let verdict = grammar(text).check_with(&Options::new().class(class)).unwrap();
        assert_eq!(
            grammar(text).generate(&Options::new()).unwrap_err().to_string(),
            verdict.to_string()
        );
    }
}

#[test]
fn all_else_ignores_them() {
    let typed = grammar(
        "%code { /* } */ } %error <E>\nS <Vec<u8>> -> a=F('a' | b='b') $'c'* @one => { \"}|;\" } F(x <[u8]>)<u8>: x=>{}",
    );
    let plain = grammar("S -> F('a' | 'b') 'c'* @one  F(x) -> x");
    let printed = |grammar: &Grammar| grammar.convert(Form::Mg, &Options::new()).unwrap();
    assert_eq!(printed(&typed), printed(&plain));
    assert_eq!(typed.conversion_notes(Form::Mg)[0].message(), "types and actions are dropped");
    assert!(plain.conversion_notes(Form::Mg).is_empty());
}

#[test]
fn faults_name_their_place_and_cause() {
    for (text, fault) in [
        ("S -> 'a' => 1 + 1 ;", "1:10: `=>` needs Rust in braces, as in `=> { left + right }`"),
        ("S -> 'a' => { 1 } 'b'", "1:10: an action can only stand at the end of a rule"),
        ("S -> ('a' => { 1 })", "1:11: an action can only stand at the end of a rule"),
        ("S -> a='a' a='b' => {}", "1:12: two items are named `a`"),
        ("S <u8> -> 'a' ; S <i8> -> 'b'", "1:17: `S` already has other types"),
        ("S <> -> 'a'", "1:3: expected a type between `<` and `>`"),
        ("S -> 'a' $", "1:10: `$` has no meaning here"),
        ("S -> 'a' { 'b' }", "1:10: `{` has no meaning here"),
        (
            "S -> 'a'\nS = 'b'",
            "2:5: expected a class such as `[a-z]`, or an item with no space around the `=`, found `'b'`",
        ),
        (
            "%error String S -> 'a'",
            "1:1: `%error` needs to stand once, with a type, as in `%error <String>`",
        ),
    ] {
        assert_eq!(faults("g.mg", text)[0], fault);
    }
    assert_eq!(faults("g.mg", "S -> 'a' => { \"} ;"), ["1:13: this block of code never ends"]);
}
