//! Metafront languages: their notation, their checks, and the kinds of example in §2 of the paper.

use std::io::Read;
use std::path::Path;

use macrogram::{Class, Engine, Error, Form, Grammar, Node, NodeKind, Options};

use crate::{faults, rejection};

pub(crate) fn file(text: &str) -> Grammar {
    Grammar::from_text("g.mf", text).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn language(body: &str) -> Grammar {
    file(&format!("language L {{ {body} }}"))
}

pub(crate) fn corpus(name: &str) -> Grammar {
    Grammar::read(
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("corpora/metafront/{name}.mf")),
    )
    .unwrap()
}

/// Each production by its name, with its children in parentheses.
pub(crate) fn shape(node: Node<'_>) -> String {
    match node.kind() {
        NodeKind::Rule(_) => format!(
            "{}({})",
            node.label().unwrap(),
            Vec::from_iter(node.children().map(shape)).join(" ")
        ),
        NodeKind::Error => format!("!{}", node.text()),
        _ => node.text().into_owned(),
    }
}

/// The tree, or the column and the cause of the rejection.
fn parsed(grammar: &Grammar, input: &str) -> String {
    match grammar.parser().unwrap_or_else(|error| panic!("{error}")).tree(input) {
        Ok(tree) => shape(tree.root()),
        Err(Error::Rejected(why)) => {
            format!("{}: {}", why.location().column, why.diagnostic().message())
        }
        Err(error) => panic!("{error}"),
    }
}

/// The first lines of what `check` finds.
pub(crate) fn findings(grammar: &Grammar) -> Vec<String> {
    let report = grammar.check().unwrap().to_string();
    report
        .lines()
        .filter_map(|line| line.strip_prefix("conflict: ").or(line.strip_prefix("error: ")))
        .map(str::to_owned)
        .collect()
}

const WORD: &str = "terminal Word = { [a-z]+ }";

#[test]
fn the_longest_token_wins_and_then_the_most_specific() {
    let numerals = corpus("Numerals");
    assert_eq!(parsed(&numerals, "succ succs"), "next(succ variable(succs))");
    assert_eq!(parsed(&numerals, r"\succ.0"), r"function(\ succ . zero(0))");
    assert_eq!(
        parsed(&numerals, "succ"),
        r"5: expected Name, '\\', '(', '0', 'succ' or 'pred', found the end of the input"
    );
    assert_eq!(
        parsed(&corpus("Booleans"), "(if true a b)"),
        "choice(( if yes(true) variable(a) variable(b) ))"
    );
    assert_eq!(parsed(&corpus("Booleans"), "(iffy a)"), "call(( variable(iffy) variable(a) ))");
}

#[test]
fn productions_may_share_a_prefix_and_keywords_are_local() {
    let shapes = language(&format!(
        "{WORD} S[bare] --> shape <Word> . ; [like] --> shape <Word> like <Word> . ; [blank] --> shape . ;"
    ));
    assert_eq!(parsed(&shapes, "shape like like shape."), "like(shape like like shape .)");
    assert_eq!(parsed(&shapes, "shape."), "blank(shape .)");
    assert_eq!(parsed(&shapes, "shape a b"), "9: expected '.' or 'like', found Word 'b'");
}

#[test]
fn the_production_with_the_smaller_head_set_wins() {
    let grammar = language("S[any] --> <A> ; [own] --> x ! ; A[x] --> x ; [y] --> y ;");
    assert_eq!(parsed(&grammar, "x !"), "own(x !)");
    assert_eq!(parsed(&grammar, "y"), "any(y(y))");
    assert_eq!(parsed(&grammar, "x"), "2: expected '!', found the end of the input");
}

#[test]
fn terminals_have_intersection_complement_and_from_to() {
    let grammar = language(
        r#"terminal { Low = { [a-z]+ } Free = { <Low> & ~(.* ab .*) } Note = { "<!" .. "!>" } } S[s] --> <Free> <Note> ;"#,
    );
    assert_eq!(parsed(&grammar, "ba <! é ! > !>"), "s(ba <! é ! > !>)");
    assert!(parsed(&grammar, "bab <!!>").starts_with("3: expected Note"));
    assert!(parsed(&grammar, "b <!!>!>").starts_with("7: expected the end"));
}

#[test]
fn an_omit_holds_for_the_nonterminals_after_it() {
    let grammar = language(
        r#"terminal omit = { [ \n] | "/*" .. "*/" | "//" .. "\n" } nonterminal List;
           terminal omit = { } nonterminal Time;
           List[more] --> <Time> , <List> ; [end] --> . ; Time[time] --> 1 : 2 ;"#,
    );
    for ending in ["\n", "\r\n", "\r"] {
        assert_eq!(
            parsed(&grammar, &format!(" 1:2 /* , */ , // x{ending}. ")),
            "more(time(1 : 2) , end(.))"
        );
    }
    assert_eq!(parsed(&grammar, "1 :2,."), "2: expected ':', found ' '");
}

const STATEMENTS: &str =
    "S[use] --> <Use> ! ; Use[word] --> <Word> ; Define[pair] --> <Word> <Word> ! ;";

#[test]
fn a_clash_names_both_productions_at_the_one_that_was_added() {
    let grammar = file(&format!(
        "language Base {{ {WORD} {STATEMENTS} }}\nlanguage More extends Base {{ S[define] --> <Define> ; }}"
    ));
    assert_eq!(findings(&grammar), ["specificity clash: S[use vs. define] round #1 on <Word>"]);
    let verdict = grammar.check().unwrap();
    assert!(
        verdict.class() == Class::Specificity && verdict.to_string().contains("--> g.mf:2:30"),
        "{verdict}"
    );
    assert!(matches!(grammar.parser(), Err(Error::Conflicts(_))));
}

#[test]
fn an_attractor_looks_ahead_and_its_fault_is_reported() {
    let grammar = language(&format!("{WORD} {STATEMENTS} S[define] --> <?Define:2?> <Define> ;"));
    assert_eq!(parsed(&grammar, "a b!"), "define(pair(a b !))");
    assert_eq!(parsed(&grammar, "a!"), "use(word(a) !)");
    assert_eq!(parsed(&grammar, "a b c"), "5: expected '!', found Word 'c'");
    let alone = language("S[a] --> <?A:2?> <A> ; [z] --> z ; A[a] --> x y ;");
    assert_eq!(parsed(&alone, "x z"), "3: expected 'y', found 'z'");
}

#[test]
fn traps_leave_a_token_to_an_outer_production() {
    let operators = "And[and] --> <Bits> && <And> ; [one] --> <Bits> ; Bits[bits] --> x <Rest> ; Rest[none] --> ; [more] --> & <Bits> ;";
    assert_eq!(parsed(&language(operators), "x && x"), "4: expected 'x', found '&'");
    let trapped =
        language(&format!("terminal Both = {{ && }} {operators} Rest[trap] --> <?Both?> ;"));
    assert_eq!(parsed(&trapped, "x && x"), "and(bits(x trap()) && one(bits(x none())))");

    let cases = format!(
        "{WORD} Cases[more] --> case <Words> <Cases> ; [end] --> . ; Words[none] --> ; [more] --> <Word> <Words> ;"
    );
    assert_eq!(parsed(&language(&cases), "case case."), "more(case more(case none()) end(.))");
    let trapped =
        language(&format!("{cases} terminal Case = {{ case }} Words[trap] --> <?Case?> ;"));
    assert_eq!(parsed(&trapped, "case case."), "more(case trap() more(case none() end(.)))");
}

#[test]
fn each_check_has_its_message() {
    for (body, finding) in [
        (
            "S[a] --> <E> <T> ; E[e] --> ; T[t] --> <S> x ; [y] --> y ;",
            "left recursion: `S` is left-recursive (S[a] → T[t] → S)",
        ),
        ("S[a] --> <?S:1?> x ;", "left recursion: `S` is left-recursive (S[a] → S)"),
        ("S[a] --> x <S> ;", "`S` derives nothing"),
        ("terminal N = { a & b } S[a] --> <N> ;", "the terminal `N` matches no text"),
        (
            "S[a] --> x y ; [b] --> x y ;",
            "specificity clash: S[a vs. b] round #3 on the end of the production",
        ),
        (
            "terminal { A = { a|b } B = { b|c } } S[a] --> x <A> ; [b] --> x <B> ;",
            "specificity clash: S[a vs. b] round #2 on <A>",
        ),
        // The paper's D.3 compares only different productions.
        (
            "terminal { A = { a|b } B = { b|c } } S[s] --> <O> <B> ; O[a] --> <A> ; [no] --> ;",
            "specificity clash: S[s] round #1 on <A>",
        ),
        (
            "S[a] --> <?A:2?> <A> ; [b] --> <?B:2?> <B> ; A[a] --> x y 1 ; B[b] --> x y 2 ;",
            "specificity clash: S[a vs. b] round #1 on 'x' 'y'",
        ),
    ] {
        assert_eq!(findings(&language(body)), [finding], "{body}");
    }
    let further =
        language("S[a] --> <?A:3?> <A> ; [b] --> <?B:3?> <B> ; A[a] --> x y 1 ; B[b] --> x y 2 ;");
    assert_eq!(parsed(&further, "xy2"), "b(b(x y 2))");
}

#[test]
fn all_faults_of_a_file_are_found_in_one_run() {
    let text = "language L {\n terminal A = { <A> }\n S[a] --> <Wrod> ;\n [a] --> <?S?> ;\n terminal Word = { <S> } }";
    assert_eq!(
        faults("g.mf", text),
        [
            "2:18: a terminal cannot be defined by itself",
            "3:12: `Wrod` is not defined in `L`",
            "4:3: `a` is defined twice",
            "4:10: the attractor of a nonterminal needs a number of tokens, as in `<?Name:2?>`",
            "5:21: a regular expression cannot name a nonterminal",
        ]
    );
    assert_eq!(
        faults("g.mf", "language A extends A { S --> ; }"),
        ["1:20: a language cannot extend itself"]
    );
    assert!(
        faults("g.mf", "language A extends Nowhere { }")[0]
            .starts_with("1:20: `Nowhere` is not defined in this file, and cannot read")
    );
}

#[test]
fn a_slip_is_named_where_it_is() {
    assert_eq!(
        faults("g.mf", "language L { S[a] --> x\n [b] --> y ; }"),
        ["1:20: what starts here has no `;` before the next `-->`"]
    );
    assert!(
        faults("g.mf", r"language L { terminal D = { \d+ } S --> <D> ; }")[0]
            .starts_with("1:29: a backslash escapes only")
    );
    let bases = |other| {
        format!(
            "language A {{ {WORD} }} language B {{ {other} }} language C extends A, B {{ S[s] --> <Word> ; }}"
        )
    };
    assert_eq!(parsed(&file(&bases(WORD)), "ab"), "s(ab)");
    assert!(
        faults("g.mf", &bases("terminal Word = { a }"))[0].ends_with("`Word` is defined twice")
    );
}

#[test]
fn many_productions_take_little_memory() {
    let wide = language(&String::from_iter(
        (0..3000)
            .map(|at| format!("S[p{at}] --> k{at} <S> ; "))
            .chain(["S[end] --> . ;".to_owned()]),
    ));
    wide.parser_with(&Options::new().max_memory(32 << 20)).unwrap().parse("k7 k2999 .").unwrap();
}

#[test]
fn no_part_of_a_file_panics() {
    let text = include_str!("../../corpora/metafront/Escape.mf");
    let mut well_formed = 0;
    for at in (0..text.len()).filter(|&at| text.is_char_boundary(at + 1)) {
        for damaged in [text[..at].to_owned(), [&text[..at], &text[at + 1..]].concat()] {
            let Ok(transformer) = Grammar::from_text("g.mf", &damaged)
                .and_then(|grammar| grammar.transformer(&Options::new()))
            else {
                continue;
            };
            well_formed += 1;
            assert!(
                matches!(
                    transformer.transform(r#""a<" """#),
                    Ok(_) | Err(Error::Rejected(_) | Error::Impossible(_))
                ),
                "{damaged}"
            );
        }
    }
    assert!(well_formed > 100);
}

#[test]
fn a_base_that_is_extended_twice_counts_once() {
    let diamond = file(
        "language A { S[a] --> a ; } language B extends A { S[b] --> b ; } language C extends A { S[c] --> c <S> ; }
         language D extends B, C S[d] --> d <S> ;",
    );
    assert_eq!(parsed(&diamond, "dcb"), "d(d c(c b(b)))");
}

#[test]
fn the_java_subset_is_large_and_reads_a_program() {
    assert!(include_str!("../../corpora/metafront/Java.mf").matches("-->").count() >= 100);
    let program = "import a.*; public class A extends B { A(int[] xs) { publication x = (T) y, z; a[0] += (b) - c && d & e;
        if (a <= b) return; elsewhere = 1; switch (x) { case 1: f(); case 2: default: break; } /* } */ } }";
    corpus("Java").parser().unwrap().parse(program).unwrap();
}

#[test]
fn steps_are_linear_and_a_list_takes_no_stack() {
    let nested_attractors =
        language("S[go] --> <?A:2?> <A> ; [other] --> x ! ; [end] --> . ; A[a] --> x <S> ;");
    for (grammar, unit, end) in [(corpus("Numerals"), "succ ", "0"), (nested_attractors, "x", ".")]
    {
        let [small, large] = [10_000, 100_000]
            .map(|count| grammar.parser().unwrap().parse(unit.repeat(count) + end).unwrap());
        assert!(large.steps <= 11 * small.steps, "{small} {large}");
    }
    let parser = corpus("Json").parser().unwrap();
    assert!(parser.parse(format!("[{}0]", "0,".repeat(100_000))).unwrap().peak_memory < 1000);
    parser.tree(&("[".repeat(200_000) + &"]".repeat(200_000))).unwrap();
}

#[test]
fn a_match_that_backs_up_is_not_scanned_again() {
    // Each `a` starts a token that fails only at the end of the input.
    let grammar =
        language("terminal Long = { a+ b } S[a] --> a <S> ; [long] --> <Long> ; [end] --> ;");
    grammar.parser().unwrap().parse("a".repeat(1_000_000)).unwrap();
}

struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

#[test]
fn an_input_in_pieces_gets_the_same_answer() {
    let (java, parser) = (corpus("Java"), corpus("Java").parser().unwrap());
    let summary = |result| rejection(result).map(|why| why.diagnostic().summary());
    for sample in java.samples(3, &Options::new()).unwrap().take(60) {
        let text = sample.unwrap().to_string();
        assert_eq!(summary(parser.parse(&text)), None);
        for damaged in [text[..text.len() / 2].to_owned(), text.replacen(';', "é", 1), text] {
            let whole =
                summary(parser.tree_reader("in", damaged.as_bytes()).map(|tree| tree.stats()));
            assert_eq!(
                summary(parser.parse_reader("in", Trickle(damaged.as_bytes()))),
                whole,
                "{damaged}"
            );
            assert_eq!(
                parser
                    .recover("in", damaged.as_bytes())
                    .unwrap()
                    .faults()
                    .first()
                    .map(|why| why.diagnostic().summary()),
                whole
            );
        }
    }
}

#[test]
fn recovery_finds_several_faults() {
    let parser = corpus("Java").parser().unwrap();
    let tree = parser
        .recover("in", "class A { void f() { a = ; b = 1; c = 2 # ; d(); } }".as_bytes())
        .unwrap();
    assert_eq!(Vec::from_iter(tree.faults().iter().map(|why| why.location().column)), [26, 41]);
    assert!(shape(tree.root()).contains("name(d)"));
}

#[test]
fn words_are_those_that_the_parser_takes() {
    let grammar = language("S[any] --> <A> ; [own] --> x ! ; A[x] --> x ; [y] --> y ;");
    assert_eq!(crate::words(&grammar, 3), ["y", "x!"]);
}

#[test]
fn what_has_no_meaning_for_a_language_is_refused() {
    let grammar = corpus("Lambda");
    assert_eq!(grammar.parser().unwrap().engine(), Engine::Specificity);
    assert!(matches!(
        grammar.parser_with(&Options::new().engine(Engine::Ll)),
        Err(Error::Unsupported(_))
    ));
    assert!(matches!(grammar.transformer(&Options::new()), Err(Error::Unsupported(_))));
    assert!(matches!(grammar.convert(Form::Standard, &Options::new()), Err(Error::Unsupported(_))));
    assert!(matches!(
        crate::grammar("S -> 'a'").parser_with(&Options::new().engine(Engine::Specificity)),
        Err(Error::Unsupported(_))
    ));
}
