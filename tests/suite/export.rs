//! The export to Yacc. What needs Bison and a C compiler is left out where they are missing.

use std::path::Path;

use macrogram::{Class, Error, Form, Grammar, Options};
use quickcheck::TestResult;
use snapbox::cmd::Command;

use crate::random::{Random, hold};
use crate::{corpus, grammar, words};

fn export(grammar: &Grammar) -> Result<String, Error> {
    grammar.convert(Form::Yacc, &Options::new())
}

fn has(program: &str) -> bool {
    let is_there = Command::new(program).arg("--version").output().is_ok();
    if !is_there {
        eprintln!("`{program}` is missing, so this test checks nothing");
    }
    is_there
}

/// Writes `parser.c`, and returns Bison's warnings.
fn bison(text: &str, folder: &Path) -> String {
    std::fs::write(folder.join("parser.y"), text).unwrap();
    let bison = Command::new("bison").args(["-Wall", "-o", "parser.c", "parser.y"]);
    let output = bison.current_dir(folder).env("LC_ALL", "C").output().unwrap();
    let warnings = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{text}\n{warnings}");
    warnings
}

#[test]
fn it_reads_back_in_with_the_same_language_and_verdict() {
    fn property(random: Random) -> TestResult {
        let original = random.grammar();
        let Ok(text) = export(&original) else { return TestResult::discard() };
        let copy = Grammar::from_text("g.y", &text).unwrap();
        let [ours, theirs] = [&original, &copy].map(|grammar| {
            let verdict = grammar.check_with(&Options::new().class(Class::Lr).k(1)).unwrap();
            let mut words = words(grammar, 4);
            words.sort();
            (words, verdict.holds(), verdict.states())
        });
        assert_eq!(ours, theirs, "{text}");
        TestResult::passed()
    }
    hold(100, property as fn(Random) -> TestResult);
}

#[test]
fn bison_warns_of_nothing_but_the_conflicts_that_we_find() {
    if !has("bison") {
        return;
    }
    let odd = r#"error -> yyparse '"' '\\' 'é' "*/" '%%' '\0' int é ; yyparse -> [a-c] ; int -> 'int' ; é -> 'If' 'IF'"#;
    let corpus = corpus::grammars().into_iter().map(|path| Grammar::read(path).unwrap());
    let (folder, mut count) = (tempfile::tempdir().unwrap(), 0);
    for grammar in corpus.chain([grammar(odd)]) {
        let Ok(text) = export(&grammar) else { continue };
        let verdict = grammar.check_with(&Options::new().class(Class::Lr).k(1)).unwrap();
        let warnings = bison(&text, folder.path());
        assert_eq!(warnings.is_empty(), verdict.holds(), "{text}\n{warnings}");
        count += 1;
    }
    assert!(count > 10);
}

#[test]
fn a_calculator_with_parameterized_rules_keeps_its_code_and_runs() {
    if !has("bison") || !has("cc") {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    bison(&export(&Grammar::read("corpora/calculator.y").unwrap()).unwrap(), folder.path());
    let cc = Command::new("cc").args(["-o", "calculator", "parser.c"]);
    cc.current_dir(folder.path()).assert().success();
    let calculator = Command::new(folder.path().join("calculator"));
    calculator.stdin("10 - 3 - 2; 2 + 3 * (4 - -1) % 8").assert().success().stdout_eq("5\n9\n");
}

#[test]
fn actions_in_ocaml_are_dropped_with_a_note() {
    let calls = Grammar::read("corpora/calls.mly").unwrap();
    assert!(!export(&calls).unwrap().contains("List.concat"));
    assert_eq!(calls.conversion_notes(Form::Yacc)[0].message(), "the actions are dropped");
}

#[test]
fn there_is_none_without_a_sentence_or_with_growth() {
    for text in ["S -> 'a' S", "S -> F('a') ; F(x) -> x | 'b' F(x x)"] {
        assert!(matches!(export(&grammar(text)), Err(Error::Impossible(_))));
    }
}
