//! Two-level grammars: their notation, the examples of the paper, checks and conversions.

use std::path::Path;

use macrogram::{Engine, Error, Form, Grammar, Limit, Options};

use crate::metafront::findings;
use crate::{faults, rejection};

pub(crate) fn file(text: &str) -> Grammar {
    Grammar::from_text("g.tlg", text).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn corpus(name: &str) -> Grammar {
    Grammar::read(
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("corpora/two-level/{name}.tlg")),
    )
    .unwrap()
}

const TYPES: &str = r#"level 1 sorts type; syntax "a" -> type; "b" -> type; "[" type "]" -> type; type "=>" type -> type {right};
    "(" type ")" -> type {bracket}; variables "A" -> type; "B" -> type;"#;

/// Its level 0 starts on line 3.
fn over_types(level_0: &str) -> String {
    format!("{TYPES} level 0 syntax\n{level_0}")
}

/// The type and the number of readings, or the column and the cause of the rejection.
fn parsed(grammar: &Grammar, input: &str) -> String {
    match grammar.parser().unwrap().tree(input) {
        Ok(tree) => format!("{} × {}", tree.root().sort().unwrap(), tree.readings().unwrap()),
        Err(Error::Rejected(why)) => {
            format!("{}: {}", why.location().column, why.diagnostic().message())
        }
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn the_modules_of_the_paper_have_the_finite_chain_property() {
    for name in ["nat", "bool", "list", "exp", "while", "length", "arrow"] {
        assert_eq!(corpus(name).check().unwrap().to_string(), "finite chain");
    }
}

#[test]
fn an_ill_typed_text_is_no_sentence() {
    for (module, start, input, answer) in [
        ("nat", "A", "s 0 + 0 * N' + 0", "nat × 1"),
        ("bool", "A", r"not true \/ if P then false else X fi", "bool × 1"),
        ("bool", "A", "if P then X else X1 fi", "A × 1"),
        ("bool", "bool", "if P then X else 0 fi", "1: expected `bool`, found `nat`"),
        ("bool", "A", "s if P then 0 + 0 else (0 + true) fi", "29: expected `nat`, found `bool`"),
        ("bool", "A", "if true then 0 else not true fi + 0", "21: expected `nat`, found `bool`"),
        ("bool", "A", "if true then 0 fi", "16: expected '*', '+', '\\\\/' or 'else', found 'fi'"),
        ("nat", "nat", "", "1: expected `nat`, found the end of the input"),
        ("list", "nat*", "", "{nat empty}* × 1"),
        ("list", "R", "0 s 0 0", "{nat empty}+ × 2"),
        ("while", "stat", "begin let x := 1; while !x do begin end end", "stat × 1"),
        (
            "while",
            "stat",
            "begin let x := 1; let y := true; X end",
            "28: expected `exp`, found `bool`",
        ),
        ("length", "nat", "length(true false) + length()", "nat × 1"),
        ("length", "nat", "length(0 true)", "10: expected `nat`, found `bool`"),
        ("arrow", "nat", "length(0 0) + true", "15: expected `nat`, found `bool`"),
        ("while", "stat", "begin let x := 1; 1 - 1; X end", "19: expected `stat`, found `exp`"),
        ("while", "stat", "begin let x := 1; end", "19: expected `stat` here"),
        (
            "length",
            "nat",
            "length(0 0 true 0 true)",
            "12: expected `{nat empty}+`, found `{bool Sep}+`",
        ),
        ("bool", "A", "(not 0) + (s true)", "6: expected `bool`, found `nat`"),
        ("arrow", "A", "twice(twice)", "(A => A) => A => A × 1"),
        ("arrow", "bool*", "zero? map (0 succ(0))", "{bool empty}* × 2"),
        ("arrow", "A", "twice(zero?)", "7: expected `A => A`, found `nat => bool`"),
    ] {
        assert_eq!(parsed(&corpus(module).with_start(start).unwrap(), input), answer, "{input}");
    }
}

#[test]
fn each_node_has_its_type_within_the_whole_tree() {
    let tree = corpus("bool").parser().unwrap().tree("if X then (X) else 0 fi").unwrap();
    let (mut cursor, mut sorts) = (tree.cursor(), Vec::new());
    while cursor.to_next() {
        sorts.extend(cursor.node().sort());
    }
    assert_eq!(sorts, ["bool", "nat", "nat", "nat"]);
}

#[test]
fn the_occurs_check_rejects_an_endless_type() {
    let grammar =
        file(&over_types(r#""id" -> A => A; "self" (A => [A]) -> a; "any" (A => B) -> a;"#));
    assert_eq!(parsed(&grammar, "any id"), "a × 1");
    assert_eq!(parsed(&grammar, "self id"), "6: expected `A => [A]`, found `A => A`");
}

#[test]
fn priorities_and_associativity_filter_the_trees() {
    let with = |rest: &str| {
        file(&over_types(&format!(r#""0" -> a; a "-" a -> a; a "+" a -> a; a "<" a -> a; {rest}"#)))
    };
    assert_eq!(parsed(&with(""), "0 - 0 + 0 < 0"), "a × 5");
    assert_eq!(
        parsed(
            &with(r#"priorities a "-" a -> a > a "+" a -> a, a "+" a -> a > a "<" a -> a"#),
            "0 < 0 - 0"
        ),
        "a × 1"
    );
    assert_eq!(
        parsed(
            &with(r#"priorities {left: a "-" a -> a, a "+" a -> a} > a "<" a -> a"#),
            "0 - 0 + 0 - 0 - 0 < 0"
        ),
        "a × 1"
    );
    assert_eq!(
        parsed(&with(r#"a "<" a -> a {non-assoc}"#), "0 < 0 < 0"),
        "5: priority or associativity forbids this here without brackets"
    );
    for (attribute, first) in [("left", "0 - 0"), ("right", "0")] {
        let tree = with(&format!(r#"a "-" a -> a {{{attribute}}}"#))
            .parser()
            .unwrap()
            .tree("0 - 0 - 0")
            .unwrap();
        assert_eq!(tree.root().children().next().unwrap().text(), first);
    }
}

#[test]
fn ambiguity_is_counted_in_cubic_steps() {
    let (sums, sum) = (file(&over_types(r#""0" -> a; a "+" a -> a;"#)), |terms: usize| {
        "0+".repeat(terms - 1) + "0"
    });
    assert_eq!(parsed(&sums, &sum(40)), "a × 680425371729975800390");
    assert_eq!(parsed(&sums, &sum(100)), format!("a × {}", u128::MAX));
    let [small, large] =
        [50, 100].map(|terms| sums.parser().unwrap().parse(sum(terms)).unwrap().steps);
    assert!(large <= 8 * small, "{small} {large}");
}

#[test]
fn types_can_count() {
    let grammar = file(&over_types(r#""x" -> a; "x" "." A -> [A]; A A "!" -> a => a;"#));
    let run = |length: usize| "x.".repeat(length) + "x";
    let parser = grammar.with_start("a => a").unwrap().parser().unwrap();
    for other in [29, 30, 31] {
        assert_eq!(parser.parse(format!("{} {} !", run(30), run(other))).is_ok(), other == 30);
    }
}

#[test]
fn deep_and_shared_types_are_ordinary() {
    let grammar = file(&over_types(
        r#""0" -> a; "<" A ">" -> [A]; "!" A -> A => A; A "=" A -> b; "x" -> A;"#,
    ));
    let nested = "<".repeat(50_000) + "0" + &">".repeat(50_000);
    assert!(parsed(&grammar, &format!("{nested} = {nested}")).starts_with("b × "));
    assert!(parsed(&grammar, &format!("{0}x = {0}0", "!".repeat(80))).contains(" × "));
}

#[test]
fn equations_of_level_1_also_rewrite_what_parsing_makes() {
    let grammar = file(
        r#"level 1 sorts n; syntax "z" -> n; "s" n -> n; "double" n -> n; variables "N" -> n;
           equations double z = z; double s N = s s double N;
           level 0 syntax "." -> z; "i" N -> s N; "(" N ")" -> double N;"#,
    );
    assert_eq!(parsed(&grammar, "((i.))"), "s s s s z × 1");
    assert!(matches!(grammar.convert(Form::Cfg, &Options::new()), Err(Error::Impossible(_))));
    let endless = Grammar::from_text(
        "g.tlg",
        &format!("{TYPES} equations [A] = [[A]]; level 0 syntax -> [a]"),
    );
    assert!(matches!(endless, Err(Error::Limit { limit: Limit::Rewrites, .. })));
}

#[test]
fn the_notation_may_share_marks_with_sorts() {
    let grammar = file(
        r#"module with-arrows %% Semicolons are optional.
           level 1
             sorts type
             syntax
               "n" -> type
               "<" type ">" -> type
               type "->" type -> type {right}
           level 0
             syntax
               "f" -> n -> <n>
               "0" -> n
               n -> <n> "/\" n -> <n>
               <n> ";" <n> -> <n> {left}
               "\"" <n> -> <n>
             priorities
               "\"" <n> -> <n> > <n> ";" <n> -> <n>
             equations
               f /\ 0 ; f /\ 0 = f /\ 0 ; f /\ 0;"#,
    );
    assert_eq!(parsed(&grammar, r#"" f /\ 0 ; f /\ 0"#), "<n> × 1");
}

#[test]
fn each_fault_of_a_file_has_its_place() {
    for (level_0, fault) in [
        (r#""x" -> aa;"#, "3:8: `aa` is not a literal or a variable of level 1"),
        (r#""x" [a -> a;"#, "3:6: expected 'a', 'b', '[', ']', '=>', '(', A or B after this"),
        (r#""x" -> a b;"#, "3:8: expected one sort, but no types fit these tokens"),
        (r#""x" a;"#, "3:1: expected a production, with an arrow and a sort at its end"),
        (
            r#""(" a ")" -> b {bracket};"#,
            "3:1: a bracket has literals and one sort, which is also its result",
        ),
        (
            r#""x" -> a; priorities "x" -> a > "y" -> a"#,
            "3:33: this production has a priority, but no `syntax` declares it",
        ),
        (r#""x" -> a; "y" -> b; equations x = x; x = y;"#, "3:42: expected `a`, found `b`"),
        (r#""x" -> a; equations x = Y;"#, "3:25: `Y` is not a literal or a variable of level 0"),
        (
            "level 1 equations a = A;",
            "3:19: the right side of this equation has a variable that the left side lacks",
        ),
        (r#"level 1 syntax "c" -> tpye;"#, "3:23: `tpye` is not one of the `sorts`"),
        (r#""x" -> a {lfet};"#, "3:11: `lfet` is not an attribute"),
        (r#""x -> a;"#, "3:1: `\"` opens a literal that does not end"),
        (
            r#""x" -> a; "y" -> a; priorities "x" -> a > "y" -> a > "x" -> a"#,
            "3:1: the priorities make this production stronger than itself",
        ),
        ("level 2", "3:7: expected level 0 or 1, found `2`"),
    ] {
        let found = faults("g.tlg", &over_types(level_0));
        assert!(found.len() == 1 && found[0].starts_with(fault), "{level_0}: {found:?}");
    }
    assert!(
        faults("g.tlg", "module m imports nowhere;")[0]
            .starts_with("1:18: `nowhere` is not defined in this file")
    );
    assert!(
        corpus("nat").with_start("nta").unwrap_err().to_string().contains("did you mean `nat`?")
    );
}

#[test]
fn an_ambiguous_sort_is_shown_with_both_readings() {
    let message =
        Grammar::from_text("g.tlg", &over_types(r#""x" -> a => a => b;"#).replace("{right}", ""))
            .unwrap_err()
            .to_string();
    assert!(
        message.contains("⟨⟨a => a⟩ => b⟩") && message.contains("⟨a => ⟨a => b⟩⟩"),
        "{message}"
    );
}

#[test]
fn the_faults_of_the_papers_modules_are_found() {
    // `arrow` has no brackets at level 1, `while` never declares `';'`, and `list` has a cycle for its empty production.
    let arrow =
        over_types(r#"(A => B) "(" A ")" -> B;"#).replace(r#""(" type ")" -> type {bracket};"#, "");
    assert_eq!(faults("g.tlg", &arrow), ["3:1: `(` is not a literal or a variable of level 1"]);
    assert_eq!(
        faults("g.tlg", &over_types(r#"";" -> ';'"#))[0],
        "3:8: `'` is not a literal or a variable of level 1"
    );
    assert_eq!(
        findings(&file(&over_types("[A] -> [A];"))),
        ["the chain productions have a cycle: [A] -> [A]"]
    );
    // The brackets of `nat` are an instance of those of `bool`.
    let brackets =
        file(&over_types(r#""0" -> a; "(" a ")" -> a {bracket}; "(" A ")" -> A {bracket};"#));
    assert_eq!(findings(&brackets), [r#"the production `"(" a ")" -> a` is redundant"#]);
    assert_eq!(parsed(&brackets, "((0))"), "a × 1");
}

#[test]
fn a_cycle_is_found_through_instances_and_empty_productions() {
    assert_eq!(
        findings(&file(&over_types("a -> [b]; [A] -> a;"))),
        ["the chain productions have a cycle: a -> [b] -> a"]
    );
    let through_empty = file(&over_types(r#""x" -> a; -> b; a b -> a;"#));
    assert_eq!(findings(&through_empty), ["the chain productions have a cycle: a -> a"]);
    assert_eq!(parsed(&through_empty, "x"), format!("a × {}", u128::MAX));
}

#[test]
fn what_keeps_growing_is_a_limit() {
    let limit = |error: Error| {
        assert!(matches!(error, Error::Limit { limit: Limit::Types, .. }), "{error}");
        error.to_string()
    };
    let boxes = file(&over_types(r#""x" -> a; A -> [A];"#));
    assert!(limit(boxes.check().unwrap_err()).contains("A -> [[[A]]]"));
    assert!(limit(boxes.parser().unwrap().parse("x").unwrap_err()).contains("a, [a], [[a]]"));
    // The first is Deussen's example.
    for empties in ["-> a; A a -> [A];", "-> a; A B -> A => B;"] {
        assert!(limit(file(&over_types(empties)).check().unwrap_err()).contains("the empty text"));
    }
    let shrinking = file(&over_types(r#""x" -> [[a]]; [A] -> A;"#));
    assert_eq!(parsed(&shrinking, "x"), "[[a]] × 3");
    limit(
        corpus("arrow").with_start("nat").unwrap().convert(Form::Cfg, &Options::new()).unwrap_err(),
    );
}

#[test]
fn the_while_language_runs_on_the_lr_engine() {
    let grammar = corpus("while").with_start("stat").unwrap();
    let converted =
        crate::grammar(&grammar.convert(Form::Cfg, &Options::new()).unwrap()).parser().unwrap();
    assert_eq!(converted.engine(), Engine::Lr);
    let (own, mut rejected) = (grammar.parser().unwrap(), 0);
    for sample in grammar
        .samples(9, &Options::new())
        .unwrap()
        .take(100)
        .map(|sample| sample.unwrap().to_string())
    {
        own.parse(&sample).unwrap();
        converted.parse(&sample).unwrap();
        for damaged in [
            sample.replacen('1', "true", 1),
            sample.replacen("let", "", 1),
            sample.replacen(';', "", 1),
        ] {
            assert_eq!(
                rejection(own.parse(&damaged)).is_some(),
                converted.parse(&damaged).is_err(),
                "{damaged}"
            );
            rejected += usize::from(converted.parse(&damaged).is_err());
        }
    }
    assert!(rejected > 20);
}

#[test]
fn no_part_of_a_file_panics() {
    let (text, mut read) = (include_str!("../../corpora/two-level/nat.tlg"), 0);
    for at in (0..text.len()).step_by(2) {
        for damaged in [text[..at].to_owned(), [&text[..at], &text[at + 1..]].concat()] {
            let Ok(grammar) = Grammar::from_text("g.tlg", &damaged) else { continue };
            read += usize::from(grammar.check().is_ok());
            assert_eq!(
                grammar
                    .parser()
                    .unwrap()
                    .recover("in", "s (0 + )".as_bytes())
                    .unwrap()
                    .faults()
                    .len(),
                1
            );
        }
    }
    assert!(read > 100);
}
