//! Verdicts, hints and warnings on chosen grammars.

use std::time::Duration;

use macrogram::{Class, Error, Limit, Options, Verdict};

use crate::families::{counter, keywords, permutation};
use crate::{grammar, spell};

fn check(text: &str, k: usize) -> Verdict {
    grammar(text).check_with(&Options::new().k(k)).unwrap()
}

fn hints(text: &str) -> String {
    let verdict = check(text, 1);
    let hints =
        verdict.conflicts().iter().flat_map(|conflict| &conflict.hints).chain(verdict.hints());
    Vec::from_iter(hints.map(|hint| format!("{hint:?}"))).join(" ")
}

#[test]
fn hints_name_the_cause_and_the_cure() {
    assert_eq!(
        hints("A -> B 'x' | 'a' ; B -> A 'y'"),
        r#"LeftRecursion { cycle: ["A", "B"] } LrClass { class: Lr, k: 1 }"#
    );
    assert_eq!(
        hints("S -> F(S 'x') 'y' ; F(x) -> x | 'a'"),
        r#"LeftRecursion { cycle: ["S"] } LrClass { class: Lr, k: 1 }"#
    );
    assert_eq!(
        hints("S -> L(%empty) ; L(x) -> x L(x) 'b' | 'a'"),
        r#"LeftRecursion { cycle: ["L"] } LrClass { class: Lr, k: 1 }"#
    );
    assert_eq!(hints("S -> 'a' | A ; A -> 'a'"), "Ambiguous");
    assert_eq!(
        hints("S -> I('a') 'b' | I('a') 'c' ; I(x) -> x"),
        r#"CommonPrefix { prefix: "I('a')" } LargerK { k: 2 }"#
    );
    assert_eq!(hints("S -> L('a') 'b' L('b') 'c' ; L(x) -> x L(x) |"), "FullClass { k: 1 }");
}

#[test]
fn a_macro_in_its_own_argument_is_no_left_recursion() {
    assert_eq!(hints("S -> I(I('a')) 'b' | 'a' 'c' ; I(x) -> x"), "LargerK { k: 2 }");
}

#[test]
fn a_pair_of_rules_is_one_conflict_with_all_its_lookaheads() {
    let verdict = check("S -> X 'p' | X 'q' ; X -> 'a' | 'b' | 'c'", 1);
    let [conflict] = verdict.conflicts() else { panic!("{verdict}") };
    assert_eq!(Vec::from_iter(conflict.lookaheads.iter().map(|word| spell(word))), ["a", "b", "c"]);
}

#[test]
fn examples_are_short() {
    let verdict = check(
        "S -> Long 'x' A | 'y' A ; Long -> 'l' 'l' ; A -> 'a' Long | 'a' B ; B -> 'b' B | 'c'",
        1,
    );
    let examples = verdict.conflicts()[0]
        .examples
        .each_ref()
        .map(|example| example.as_ref().unwrap().to_string());
    assert_eq!(examples, ["'y' • 'a' 'l' 'l'", "'y' • 'a' 'c'"]);
}

#[test]
fn an_example_too_long_to_print_is_left_out() {
    let text =
        format!("S -> {}'x'{} A ; D(x) -> x x ; A -> 'a' | 'a'", "D(".repeat(40), ")".repeat(40));
    assert_eq!(check(&text, 1).conflicts()[0].examples, [None, None]);
}

#[test]
fn many_rules_with_one_start_do_not_make_all_their_pairs() {
    let text = format!("S -> 'go' {}", keywords(3000).join(" | 'go' "));
    assert_eq!(grammar(&text).check().unwrap().k(), 2);
    let verdict = check(&text, 1);
    assert_eq!((verdict.conflicts().len(), verdict.lists_all_conflicts()), (100, false));
}

#[test]
fn the_greatest_k_does_not_list_all_lookaheads() {
    let text = format!("S -> L 'x' | L 'y' ; L -> K L | ; K -> {}", keywords(50).join(" | "));
    let verdict = grammar(&text).check_with(&Options::new().k(16).max_memory(20 << 20)).unwrap();
    assert_eq!(verdict.conflicts()[0].lookaheads[0].len(), 16);
}

#[test]
fn a_long_chain_of_macros_needs_no_call_stack() {
    let chain = String::from_iter((0..30_000).map(|at| format!("M{at}(x) -> M{}(x) ;", at + 1)));
    let grammar = grammar(&format!("S -> M0(A) ; A -> 'a' | 'a' 'b' ; {chain} M30000(x) -> x"));
    assert!(grammar.check_with(&Options::new().k(1)).unwrap().conflicts()[0].examples[0].is_some());
    assert!(grammar.parser().unwrap().parse("ab").is_ok());
}

#[test]
fn a_permutation_phrase_is_decided_without_listing_its_instances() {
    let options = Options::new().max_memory(50 << 20);
    let mut text = permutation(40);
    let verdict = grammar(&text).check_with(&options).unwrap();
    assert!(verdict.holds() && verdict.warnings().is_empty());
    assert_eq!(grammar(&text).first(1, &options).unwrap()[1].rules.len(), 41);
    text = text.replace("'k7'", "'k3' 'x'");
    assert_eq!(grammar(&text).check_with(&options).unwrap().k(), 2);
    let verdict = grammar(&text).check_with(&options.k(1).class(Class::Full)).unwrap();
    assert_eq!(verdict.conflicts()[0].rules, [5, 9]);
    assert!(verdict.conflicts()[0].examples[0].is_some());
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let text = format!(
        "S -> K K 'x' | K K 'y' | K K K 'z' | A ; A -> 'a' | 'a' | 'a' K ; K -> {}",
        keywords(20).join(" | ")
    );
    let report = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| format!("{:?}", check(&text, 3)))
    };
    assert_eq!(report(1), report(5));
}

#[test]
fn limits_stop_a_hard_decision() {
    assert!(!check(&counter(6), 1).holds());
    let hard = grammar(&counter(30));
    for (options, expected) in [
        (Options::new().max_memory(4 << 20), Limit::Memory),
        (Options::new().timeout(Duration::ZERO), Limit::Time),
        (Options::new().max_k(17), Limit::Lookahead),
    ] {
        assert!(
            matches!(hard.check_with(&options), Err(Error::Limit { limit, .. }) if limit == expected)
        );
    }
}

#[test]
fn the_papers_method_reports_each_job() {
    let jobs = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let seen = std::sync::Arc::clone(&jobs);
    let options = Options::new().k(2).method(macrogram::Method::Paper);
    let options = options.progress(move |done, total| seen.lock().unwrap().push((done, total)));
    assert!(grammar("S -> 'a' S | 'b'").check_with(&options).unwrap().holds());
    jobs.lock().unwrap().sort_unstable();
    // Two rules, and seven words of at most two letters.
    assert_eq!(*jobs.lock().unwrap(), Vec::from_iter((1..=14).map(|done| (done, 14))));
}

#[test]
fn tokens_that_are_treated_alike_are_followed_once() {
    let text = format!(
        "S -> T T T T 'x' | T T T U 'y' ; T -> {} | 'u' ; U -> 'u' | 'k1' | 'k2'",
        keywords(500).join(" | ")
    );
    let options = Options::new().max_k(5).max_memory(20 << 20);
    assert_eq!(grammar(&text).check_with(&options).unwrap().k(), 5);
    let parser = grammar(&text).parser_with(&options).unwrap();
    let answers = ["k9 k8 u k2 y", "k2 k8 k7 k2 x", "k9 k8 k7 k6 x", "k9 k8 k7 k6 y"]
        .map(|input| parser.parse(input).is_ok());
    assert_eq!(answers, [true, true, true, false]);
}
