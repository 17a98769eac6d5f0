//! The notation for real text: groups, classes, tokens and imports.

use macrogram::{Form, Grammar, Options};
use quickcheck::{Arbitrary, Gen};

use crate::conversions::{character, convert};
use crate::random::{Tally, below, hold};
use crate::rewriting::all_words;
use crate::{answer, faults, grammar, words};

/// One expression, in our notation and in that of the `regex` crate.
#[derive(Clone, Debug)]
struct Expression(String, String);

impl Expression {
    fn new(g: &mut Gen, depth: usize) -> Self {
        const ATOMS: [(&str, &str); 9] = [
            ("'a'", "a"),
            ("'bc'", "bc"),
            ("x", "b"),
            ("y", "[ac]c?"),
            ("[ab]", "[ab]"),
            ("[b-c]", "[bc]"),
            ("[^a]", "[bc]"),
            ("%empty", ""),
            ("Same(y x)", "[ac]c?b"),
        ];
        let kind = if depth == 0 { 0 } else { below(g, 6) };
        let [Self(ours, theirs), Self(our_other, their_other)] = match kind {
            0 => {
                return g
                    .choose(&ATOMS)
                    .map(|(ours, theirs)| Self(ours.to_string(), format!("(?:{theirs})")))
                    .unwrap();
            }
            _ => [0, 1].map(|_| Self::new(g, depth - 1)),
        };
        let mark = g.choose(&["*", "+", "?"]).unwrap();
        match kind {
            1 | 2 => Self(format!("{ours} {our_other}"), theirs + &their_other),
            3 => Self(
                format!("{}({ours} | {our_other})", g.choose(&["", "Same"]).unwrap()),
                format!("(?:{theirs}|{their_other})"),
            ),
            _ => Self(format!("({ours}){mark}"), format!("(?:{theirs}){mark}")),
        }
    }
}

impl Arbitrary for Expression {
    fn arbitrary(g: &mut Gen) -> Self {
        Self::new(g, 3)
    }
}

#[test]
fn groups_repetitions_and_classes_mean_what_they_do_in_a_regular_expression() {
    static DETERMINISTIC: Tally = Tally::new();
    fn property(Expression(ours, theirs): Expression, scannerless: bool) {
        let ours = if scannerless {
            format!("%chars F(x, y) -> {ours}")
        } else {
            format!("F(x, y) -> {}", ours.replace("'bc'", "('b' 'c')"))
        };
        let text = format!("{ours} %start S S -> F('b', [ac] 'c'?) ; Same(z) -> z");
        let (parser, regex) =
            (grammar(&text).parser().unwrap(), regex::Regex::new(&format!("^{theirs}$")).unwrap());
        for word in all_words(4) {
            assert_eq!(parser.parse(&word).is_ok(), regex.is_match(&word), "{text} on {word}");
        }
        DETERMINISTIC.count(parser.warnings().is_empty());
        let small = grammar(&text.replace("[^a]", r"[^\0-ad-\u{10FFFF}]"));
        for form in [Form::Mg, Form::Standard, Form::Indexed] {
            let (text, converted) = convert(&small, form);
            assert_eq!(character(&converted), character(&small), "{text}");
        }
    }
    hold(100, property as fn(Expression, bool));
    DETERMINISTIC.expect(30);
}

#[test]
fn a_grammar_prints_as_it_was_written() {
    for text in [
        "%skip /#.*/\n%token N /[0-9\\/]+/\n\nS -> N (',' F(('a' | N)))* @list | [a-z]+? ;\nF(x) -> (x x)+ ;\n",
        "%bytes\n\nS -> 'ab\\xFF'* . [^\\r\\n] ;\n",
    ] {
        assert_eq!(convert(&grammar(text), Form::Mg).0, text);
    }
}

#[test]
fn a_space_before_a_parenthesis_opens_a_group_unless_the_name_needs_arguments() {
    let text = "%token T /t/ S -> A ('a')? F ('b')? T ('c' | 'd') ; A -> 'x' ; F(x) -> x (x)";
    assert_eq!(words(&grammar(text), 5), ["xTc", "xTd", "xaTc", "xaTd", "xbbTc", "xbbTd"]);
}

#[test]
fn a_binding_stands_for_its_character_from_there_on() {
    assert_eq!(
        words(&grammar("S -> F('-') ; F(c) -> c c=[ab] d=[xy] (c | d c)"), 4),
        ["-axa", "-aya", "-bxb", "-byb"]
    );
    assert_eq!(
        grammar("S -> c=[a-z] c | '0'").first(1, &Options::new()).unwrap()[0]
            .rules
            .iter()
            .map(Vec::len)
            .collect::<Vec<_>>(),
        [26, 1]
    );
}

#[test]
fn a_class_costs_nothing_for_its_size() {
    let wide = grammar(&format!("%chars S -> {0} '\"' | {0} 'x' '!'", "[^\"] ".repeat(7)));
    assert_eq!(wide.check_with(&Options::new().max_k(8).max_memory(20 << 20)).unwrap().k(), 8);
    assert_eq!(
        answer(r"%chars S -> '<' ([a-z] | [0-9a] 'x' | 'q' 'y')", "<!"),
        "1:2: expected [a-z] or [0-9a], found '!'"
    );
}

#[test]
fn the_scanner_takes_the_longest_match_then_a_literal_then_the_first_token() {
    let text = r"%token Low /[a-z]+/ %token Any /\w+/ %skip /\s+/ %skip /\/\*(?s:.*?)\*\// S -> 'if' Low Any '/' Low";
    assert_eq!(answer(text, "if /* 1 */ iffy if2 / /* 2 */ b"), "accept");
    assert_eq!(answer(text, "if if"), "1:4: expected Low, found 'if'");
    assert_eq!(answer(text, "if a b"), "1:6: expected Any, found Low 'b'");
    assert_eq!(answer("%skip none S -> 'a' 'b'", "a b"), "1:2: expected 'b', found ' '");
    assert_eq!(answer(r"%token Line /[a-z]+\n/ S -> Line Line", "a\r\nb\r"), "accept");
}

#[test]
fn under_bytes_nothing_is_decoded_and_columns_count_bytes() {
    let parser = grammar(r"%bytes S -> '\xEF\xBB\xBF' 'é' [\x80-\xFF]").parser().unwrap();
    assert!(parser.parse(b"\xEF\xBB\xBF\xC3\xA9\xFF").is_ok());
    assert_eq!(answer("%bytes S -> 'é' 'a'", "éé"), r"1:3: expected 'a', found '\xC3'");
}

fn warnings(text: &str) -> Vec<String> {
    grammar(text).check().unwrap().warnings().iter().map(|warning| warning.summary()).collect()
}

#[test]
fn terminals_that_get_in_each_others_way_are_pointed_out() {
    assert_eq!(
        warnings("%token A /[a-z]+/ %token B /[a-f]+/ S -> A | B"),
        ["g.mg:1:26: the token `B` can never win"]
    );
    assert_eq!(warnings("%token B /[a-f]+/ %token A /[a-z]+/ S -> A | B"), [""; 0]);
    assert_eq!(
        warnings(r#"S -> 'true' | '"' [^"]* '"'"#),
        [r#"g.mg:1:6: the literal 'true' swallows characters that `[^"]` expects"#]
    );
    assert_eq!(warnings("%import std S -> 'true' | [0-9]+"), [""; 0]);
}

#[test]
fn a_conflict_is_in_the_users_own_words() {
    for (text, headline) in [
        (
            "S -> 'x' ('a' | 'a' 'b')",
            "alternatives 1 and 2 of `('a' | 'a' 'b')` in `S` both apply on 'a'",
        ),
        ("S -> 'a'+ 'a'", "`'a'+` in `S` can both go on and end on 'a'"),
        ("S -> [a-z]? [x-z0]", "`[a-z]?` in `S` can be both present and absent on [x-z]"),
        ("S -> ('a'?)* 'b'", "what is repeated can be empty"),
        ("S -> 'a' @one | 'a'", "rule 1 (@one)"),
    ] {
        let report = grammar(text).check_with(&Options::new().k(1)).unwrap().to_string();
        assert!(report.contains(headline) && !report.contains("S_"), "{report}");
    }
}

#[test]
fn each_fault_is_reported_at_its_place() {
    for (text, expected) in [
        ("%token A /a*/ S -> A", "1:10: the token `A` matches the empty text"),
        ("%token A /a(b/ S -> A", "1:12: the regular expression is faulty: unclosed group"),
        (
            "%token A 'a' S -> A",
            "1:1: `%token` needs a name and a regular expression, as in `%token Number /[0-9]+/`",
        ),
        ("%token S /s/ S -> 'a'", "1:8: `S` is defined twice"),
        ("%chars %skip / / S -> 'a'", "1:14: this does not go with `%chars`"),
        ("S -> * 'a'", "1:6: `*` has no meaning here"),
        ("S -> ('a', 'b')", "1:10: `,` has no meaning here"),
        ("S -> (c=[ab])", "1:7: a binding can only stand at the top level of a rule"),
        ("S -> c=[^a] c", "1:8: a binding can stand for at most 256 characters"),
        ("S -> c=[ab] T", "1:13: `T` is not defined"),
        ("S -> 'a' @x 'b'", "1:10: a label can only stand at the end of a rule"),
        (r"S -> '\xFF'", r"1:7: `\xFF` is not an escape"),
        ("%import nothing S -> 'a'", "1:1: `%import` needs a path in quotes, or `std`"),
    ] {
        assert_eq!(faults("g.mg", text), [expected], "{text}");
    }
}

fn read_among(files: &[(&str, &str)]) -> Result<Grammar, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    Grammar::read(folder.path().join(files[0].0)).map_err(|error| error.to_string())
}

#[test]
fn a_file_loads_once_and_keeps_its_own_meanings() {
    let grammar = read_among(&[
        (
            "g.mg",
            "%import 'lib/a.mg' %import 'lib/../lib/b.mg' %token T /[a-z]/ S -> A(B) Mark T ; Mark -> '!'",
        ),
        (
            "lib/a.mg",
            "%import 'b.mg' %import '../g.mg' %import std A(x) -> Between(Mark, x, Mark) ; Mark -> '.' ; Unused -> '.1'",
        ),
        ("lib/b.mg", "%token Digit /[0-9]/ %token T /[a-z]+/ B -> Digit"),
    ]);
    let grammar = grammar.unwrap();
    assert!(grammar.check().unwrap().warnings().is_empty());
    for grammar in [convert(&grammar, Form::Mg).1, grammar] {
        assert!(grammar.parser().unwrap().parse(".1.!t").is_ok());
    }
}

#[test]
fn faults_of_imports_name_their_file() {
    let fault = |main| {
        read_among(&[
            ("g.mg", main),
            ("a.mg", "X -> 'a'"),
            ("b.mg", "X -> 'b'"),
            ("bad.mg", "\nY -> Z"),
        ])
        .unwrap_err()
    };
    assert!(
        fault("%import 'a.mg' %import 'b.mg' S -> X")
            .contains("`X` is defined in several imported files")
    );
    assert!(fault("%import 'bad.mg' S -> 'a'").contains("bad.mg:2:6"));
    let gone = fault("%import 'gone.mg' S -> X");
    assert!(
        gone.contains("g.mg:1:9") && gone.contains("cannot read") && !gone.contains("not defined"),
        "{gone}"
    );
    assert!(fault("S -> List('a')").contains("add `%import std`"));
}

#[test]
fn the_standard_macros_derive_what_they_say() {
    let listed = |body: &str| words(&grammar(&format!("%import std S -> {body}")), 3).join(" ");
    assert_eq!(listed("Option('a') '.' | Between('<', 'b', '>')"), ". a. <b>");
    assert_eq!([listed("List('a')"), listed("List1('a')")], [" a aa aaa", "a aa aaa"]);
    assert_eq!([listed("SepBy('a', ',')"), listed("SepBy1('a', ',')")], [" a a,a", "a a,a"]);
    let parser =
        grammar("%chars %import std S -> Decimal(':', 'x') Hex(':', 'y')").parser().unwrap();
    for (n, more) in (0..300_usize).flat_map(|n| [(n, 0), (n, 1)]) {
        let input = |xs: usize, ys: usize| {
            format!("{n}:{}{n:x}:{}", "x".repeat(n + xs), "y".repeat(n + ys))
        };
        assert_eq!(
            [parser.parse(input(more, 0)).is_ok(), parser.parse(input(0, more)).is_ok()],
            [more == 0; 2]
        );
    }
}

#[test]
fn a_line_feed_stands_for_any_line_ending_until_the_grammar_names_the_carriage_return() {
    assert_eq!(
        answer(r"%chars S -> ([a-z]+ '\n' | '#' [^\n]* '\n')*", "a\r\n# b\r\n#\rc\n"),
        "accept"
    );
    for text in [
        r"%chars S -> [^\r]*",
        r"%chars S -> ([^\r\n] | '\n')*",
        r"%skip none %token T /[^\r]+/ S -> T",
    ] {
        assert!(answer(text, "a\rb").starts_with("1:2: expected"), "{text}");
    }
}
