//! Metafront transformations: the kinds of example in §3 and §4 of the paper, and their checks.

use macrogram::{Error, Grammar, Limit, Options};

use crate::metafront::{corpus, file, findings};
use crate::random::setting;

fn output(grammar: &Grammar, input: &str) -> String {
    let transformer =
        grammar.transformer(&Options::new()).unwrap_or_else(|error| panic!("{error}"));
    let result = transformer.transform(input).unwrap_or_else(|error| panic!("{error}"));
    assert!(result.warnings.is_empty(), "{}", result.warnings[0]);
    result.text
}

/// From lists of words in brackets, with an extension, to those without it.
fn lists(rules: &str) -> Grammar {
    file(&format!(
        "language Plain {{ terminal {{ Word = {{ [a-z]+ }} Digits = {{ [0-9]+ }} }}
            List[more] --> <Item> <List> ; [none] --> ; Item[word] --> <Word> ; [number] --> <Digits> ; [list] --> ( <> <List> <> ) ; }}
         language Rich extends Plain {{ Item[twice] --> * <Item> ; }}
         transformation T: Rich ==> Plain {{ {rules} }}"
    ))
}

const TWICE: &str = "Item[twice](I) I()=>X ==> << (<X> <X>) >>";

#[test]
fn shared_productions_have_a_default() {
    assert_eq!(output(&lists(TWICE), "a * (b *1)"), "a ((b (1 1)) (b (1 1)))\n");
    assert_eq!(output(&corpus("Booleans2Numerals"), "(if true 0 x)"), "((\\a.\\b.a 0) x)\n");
    assert_eq!(output(&corpus("Numerals2Lambda"), r"\y.0"), "\\y.\\f.\\x.x\n");
}

#[test]
fn a_declared_transformer_has_a_rule_for_each_production() {
    let rules = "transform Flat: List ==> List; transform One(List Rest): Item ==> List;
        Flat[none]() ==> << >> [more](I, L) L.Flat()->R, I.One(<< <R> >>)->X ==> << <X> >>
        One[word](W) ==> << <W> <Rest> >> [number](N) ==> << <Rest> >> [list](L) L.Flat()=>X ==> << (<X>) <Rest> >>";
    assert_eq!(findings(&lists(rules)), ["`One` has no rule for Item[twice]"]);
    let complete = lists(&format!(
        "{rules} [twice](I) I.One(<< <Rest> >>)=>X, I.One(<< <X> >>)=>Y ==> << <Y> >>"
    ));
    assert_eq!(output(&complete, "a 1 **b (2) c"), "a b b b b () c\n");
}

#[test]
fn terminals_with_the_same_words_bind_as_each_production_writes_them() {
    let grammar = file(
        "language L { terminal { K = { x } W = { [0-9]+ } } S[a] --> <K> a <W> ; [b] --> x b <W> ; [c] --> x c <W> ; }
         transformation T: L ==> L { S[a](K, N) ==> << <K> c <N> >> [b](N) ==> << x a <N> >> }",
    );
    assert_eq!(
        ["x a 1", "x b 2", "x c 3"].map(|input| output(&grammar, input)),
        ["x c 1\n", "x a 2\n", "x c 3\n"]
    );
}

#[test]
fn java_gets_foreach_reserve_and_enum() {
    let method = |name, body| {
        output(&corpus(name), &format!("void f() {{ {body} }}"))
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(
        method("Foreach", "foreach (T x in xs) g(x);"),
        "void f() { for (Iterator x$cursor = (xs).iterator(); x$cursor.hasNext();) { T x = (T) x$cursor.next(); g(x); } }"
    );
    assert_eq!(
        method("Reserve", "reserve (a, b) g();"),
        "void f() { { a.lock(); b.lock(); try { g(); } finally { b.unlock(); a.unlock(); } } }"
    );
    assert_eq!(
        output(&corpus("Enum"), "class A { enum X, Y, Z; }"),
        "class A {\n  static final int X = 0, Y = 1, Z = 1 + 1;\n}\n"
    );
}

#[test]
fn a_transformer_may_have_the_name_of_its_source_and_another_target() {
    let grammar = file(
        r#"language Calls { terminal Name = { [a-z]+ } E[name] --> <Name> <Rest> ; Rest[none] --> ; [call] --> <> . <> <Name> <> ( <> <E> <> ) <Rest> ; }
           language Slots extends Calls { E[fill] --> <Name> <Fills> ; Fills[one] --> "<[" <E> "]" ; [more] --> "<[" <E> "]" <Fills> ; }
           transform T: Slots ==> Calls { transform Fills: Fills ==> Rest;
             E[fill](N, F) F()->X ==> << <N> <X> >>
             Fills[one](E) E()->X ==> << .fill(<X>) >> [more](E, F) E()->X, F()->Y ==> << .fill(<X>) <Y> >> }"#,
    );
    assert_eq!(output(&grammar, "a<[b]<[c<[d]]"), "a.fill(b).fill(c.fill(d))\n");
}

#[test]
fn each_fault_of_a_rule_is_found_before_it_runs() {
    for (rules, finding) in [
        ("", "`Item` has no rule for Item[twice]"),
        (
            "Item[twice](I) I()=>X ==> << <X> <X> >>",
            "this template is no <Item>: expected the end of the template, found <X>, which is a <Item>",
        ),
        (
            "Item[twice](I) ==> << (a >>",
            "this template is no <Item>: expected <Word>, <Digits>, '(' or ')', found the end of the template",
        ),
        // The paper's `Enum2Java` has this fault.
        (
            "Item[twice](I) ==> << <X> >>",
            "this template is no <Item>: expected <Word>, <Digits> or '(', found <X>, which is not bound in this rule",
        ),
        (
            "Item[twice](I) ==> << <I> >>",
            "`I` is a tree of the source language: transform it first, as in `I()=>X`",
        ),
        ("Item[twice](I) I()=>X, X()=>Y ==> << <Y> >>", "`X` is not a subtree of the input"),
        ("Item[twice](I) I.List()=>X ==> << a >>", "`List` takes a <List>, but `I` is a <Item>"),
        ("Item[twice](I) I(<< a >>)=>X ==> << a >>", "`Item` takes 0 arguments, not 1"),
        ("Item[twice](I) I.Itme()=>X ==> << a >>", "`Itme` is not a transformer"),
        ("Item[twice]() ==> << a >>", "this rule binds 0 names, but the production has 1 to bind"),
        ("Item[twice](I) I()=>I ==> << a >> ", "`I` is defined twice"),
        ("Item[twice](I) ==> << a >> [twice](I) ==> << b >>", "`twice` is defined twice"),
        (
            "Item[twice](I) ==> << a >> [thrice](I) ==> << b >>",
            "`thrice` is not a production of `Item`",
        ),
    ] {
        assert_eq!(findings(&lists(rules)), [finding], "{rules}");
        assert!(matches!(lists(rules).transformer(&Options::new()), Err(Error::Conflicts(_))));
    }
}

/// From one token to one token.
fn lexical(source: &str, target: &str, rules: &str) -> Grammar {
    file(&format!(
        "language A {{ terminal {{ omit = {{ }} In = {{ {source} }} Any = {{ . }} }} S[s] --> <In> ; }}
         language B {{ terminal {{ omit = {{ }} Out = {{ {target} }} }} S[s] --> <Out> ; }}
         transformation T: A ==> B {{ transform X: In ==> Out; S[s](I) I.X()=>O ==> << <O> >> {rules} }}"
    ))
}

#[test]
fn a_lexical_transformer_takes_the_most_specific_rule_that_can_go_on() {
    assert_eq!(output(&corpus("Escape"), r#""a<é" """#), "<li>a&lt;é</li><li></li>");
    // The paper's `Escape` has no rule for the end.
    let escape = lexical(
        ".*",
        r#"([^&] | "&amp;")*"#,
        r#"X --> <Any C> <X R> ==> << <C><R> >> --> "&" <X R> ==> << &amp; <R> >>"#,
    );
    assert_eq!(output(&escape, "a&&b"), "a&amp;&amp;b");
    let reverse = lexical("a* b", "b a*", "X --> a <X R> ==> << <R> a >> --> b ==> << b >>");
    assert_eq!(
        output(&reverse, &("a".repeat(100_000) + "b")),
        "b".to_owned() + &"a".repeat(100_000)
    );
    let patient = lexical(
        "aab | aaa",
        "[12]+",
        "X --> aa <X R> ==> << 2 <R> >> --> a <X R> ==> << 1 <R> >> --> ab ==> << 2 >> --> a ==> << 1 >>",
    );
    assert_eq!([output(&patient, "aab"), output(&patient, "aaa")], ["12", "21"]);
}

#[test]
fn a_lexical_transformer_must_fit_its_types() {
    for (rules, finding) in [
        ("X --> a ==> << 1 >>", r#"`X` has no rule for "b", which is a <In>"#),
        ("X --> <In I> ==> << <I> >>", r#"`X` can write "a", which is no <Out>"#),
        (
            "X --> <In> ==> << 1 >> --> a <X R> b ==> << 1 >>",
            "the input of a lexical transformer must be regular, so a recursive call comes last",
        ),
        (
            "X --> <In> ==> << 1 >> --> <X R> ==> << <R> >>",
            "this transformer can call itself before it has read anything",
        ),
        (
            "X --> <In> ==> << 1 >> --> a <X R> ==> << <R><R> >>",
            "the output of a lexical transformer must be regular, so recursive results come first in all its rules, or last in all",
        ),
    ] {
        assert_eq!(findings(&lexical("[ab]+", "1+", rules)), [finding], "{rules}");
    }
}

#[test]
fn a_token_is_copied_only_into_a_terminal_with_all_its_words() {
    let between = |from, to| {
        file(&format!(
            "language A {{ terminal N = {{ {from} }} S[s] --> <N> ; }} language B {{ terminal N = {{ {to} }} S[s] --> <N> ; }} transformation T: A ==> B {{ }}"
        ))
    };
    assert_eq!(output(&between("a+", "[ab]+"), "aa"), "aa\n");
    assert_eq!(findings(&between("[ab]+", "a+")), ["`S` has no rule for S[s]"]);
}

fn identity(body: &str) -> Grammar {
    file(&format!("language L {{ {body} }} transformation T: L ==> L {{ }}"))
}

#[test]
fn the_four_directives_lay_out_the_output() {
    let blocks = identity("B[b] --> f <> ( <+/> <B> </> x <-/> ) ; [end] --> a b ;");
    assert_eq!(output(&blocks, "f(f(ab x)x)"), "f(\n  f(\n    a b\n    x\n  )\n  x\n)\n");
    let deep = output(&blocks, &("f(".repeat(20_000) + "ab" + &"x)".repeat(20_000)));
    assert!(deep.len() < 300 * 20_000);
}

#[test]
fn layout_yields_to_the_target_language() {
    assert_eq!(output(&identity("terminal W = { [a-z]+ } S[s] --> <W> <> <W> ;"), "a  b"), "a b\n");
    assert_eq!(
        output(
            &identity("terminal { omit = { _ } W = { [a-z]+ } } S[s] --> <W> </> <W> ;"),
            "a__b"
        ),
        "a_b"
    );
    let mixed = identity(
        "nonterminal S; terminal omit = { } nonterminal T, E; S[s] --> <T> <E> <T> ; T[t] --> 1 <E> : 2 ; E[e] --> ;",
    );
    assert_eq!(output(&mixed, "1:21:2"), "1:2 1:2\n");
}

#[test]
fn a_tree_whose_text_does_not_parse_is_refused() {
    let grammar = file(
        "language A { terminal W = { [a-z]+ } S[w] --> <W> ; } language B extends A { S[if] --> if ! ; } transformation T: A ==> B { }",
    );
    let error = grammar.transformer(&Options::new()).unwrap().transform("if").unwrap_err();
    assert!(
        matches!(&error, Error::Impossible(cause) if cause.message().ends_with("does not parse: expected '!'")),
        "{error}"
    );
}

#[test]
fn a_text_that_parses_as_another_tree_gets_a_warning() {
    let grammar = file(
        "language A { S[go] --> go ; [if] --> if <S> ; [else] --> if <S> else <S> ; } language B extends A { S[only] --> only <S> ; }
         transformation T: B ==> A { S[only](S) S()=>X ==> << if <X> else go >> }",
    );
    assert_eq!(output(&grammar, "only if go else go"), "if if go else go else go\n");
    let result = grammar.transformer(&Options::new()).unwrap().transform("only if go").unwrap();
    assert_eq!(
        result.warnings[0].summary(),
        "<output>:1:10: the result is a tree of `A`, but its text parses as another tree"
    );
    assert_eq!(
        output(&identity("terminal W = { [a-z]+ } S[s] --> <W> <> <S> ; [end] --> ;"), "a b c"),
        "a b c\n"
    );
}

#[test]
fn equal_arguments_share_their_work() {
    let rules = "transform Last(Item K): Item ==> Item; Item[twice](I) I()=>X, I.Last(<< (z) >>)=>Y ==> << (<X> <Y>) >>
        Last[word](W) ==> << <K> >> [number](N) ==> << <K> >> [list](L) ==> << <K> >> [twice](I) I.Last(<< <K> >>)=>X ==> << <X> >>";
    let transformer = lists(rules).transformer(&Options::new().max_memory(32 << 20)).unwrap();
    assert_eq!(
        transformer.transform("*".repeat(5000) + "a").unwrap().text.matches('z').count(),
        5000
    );
}

#[test]
fn work_follows_the_input_and_the_output() {
    let stars = "*".repeat(200) + "a";
    let too_large = lists(TWICE).transformer(&Options::new()).unwrap().transform(&stars);
    assert!(matches!(too_large, Err(Error::Limit { limit: Limit::Memory, .. })));
    // Each of these would take 2²⁰⁰ steps for one word.
    assert_eq!(output(&lists("Item[twice](I) I()=>X, I()=>Y ==> << <Y> >>"), &stars), "a\n");
    let passing =
        "transform Pass(Item K): Item ==> Item; Item[twice](I) I.Pass(<< z >>)=>X ==> << <X> >>
        Pass[word](W) ==> << <K> >> [number](N) ==> << <K> >> [list](L) ==> << <K> >>
            [twice](I) I.Pass(<< <K> >>)=>X, I.Pass(<< <X> >>)=>Y ==> << <Y> >>";
    assert_eq!(output(&lists(passing), &stars), "z\n");
    assert_eq!(output(&lists(TWICE), &("(".repeat(300_000) + &")".repeat(300_000))).len(), 600_001);
}

#[test]
fn the_output_for_each_sample_parses_in_the_target() {
    let pairs = [
        ("Numerals2Lambda", "Lambda", "pred"),
        ("Booleans2Numerals", "Numerals", "( if"),
        ("Foreach", "Java", "foreach"),
        ("Reserve", "Java", "reserve"),
        ("Enum", "Java", "enum"),
    ];
    for (name, target, extension) in pairs {
        let (grammar, target) = (corpus(name), corpus(target).parser().unwrap());
        let transformer = grammar.transformer(&Options::new()).unwrap();
        let samples = grammar.samples(setting("PROPERTY_SEED", 1976), &Options::new()).unwrap();
        let mut extended = 0;
        for sample in samples.take(400 * setting("PROPERTY_FACTOR", 1) as usize).map(Result::unwrap)
        {
            target
                .parse(
                    transformer
                        .transform(&sample)
                        .unwrap_or_else(|error| panic!("{sample}\n{error}"))
                        .text,
                )
                .unwrap();
            extended += usize::from(sample.to_string().contains(extension));
        }
        assert!(extended > 0, "{name}");
    }
}
