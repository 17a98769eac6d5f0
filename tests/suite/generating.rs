//! Generated parsers, held to the engines.

use std::fmt::Write;

use macrogram::{Engine, Error, Event, Grammar, Options, Parser};
use quickcheck::{Arbitrary, Gen};

use crate::compiling::Program;
use crate::lr::Shifty;
use crate::random::{Collecting, Random, Term, seeded, setting};
use crate::rewriting::{all_words, words_over};
use crate::{corpus, families, grammar, rejection};

/// What a generated parser without actions has to say.
fn answer(parser: &Parser, input: &[u8]) -> String {
    let Some(why) = rejection(parser.parse(input)) else { return "()".to_owned() };
    let names = why.expected().iter().map(|terminal| match terminal.to_string() {
        dot if dot == "." && why.to_string().contains("any byte") => "any byte".to_owned(),
        dot if dot == "." => "any character".to_owned(),
        name => name,
    });
    let names =
        Vec::from_iter(names.chain(why.could_end().then(|| "the end of the input".to_owned())));
    format!("{}:{}: {}", why.location().line, why.location().column, names.join(" "))
}

/// Adds a parser for each engine that takes the grammar, and tells how many that are.
fn hold(program: &mut Program, about: &str, grammar: &Grammar, inputs: &[Vec<u8>]) -> usize {
    let mut count = 0;
    for engine in [Engine::Ll, Engine::Lr] {
        let options = Options::new().engine(engine);
        let Ok(parser) = grammar.parser_with(&options) else { continue };
        program.add(grammar, &options);
        inputs.iter().for_each(|input| {
            program.expect(&format!("{engine:?} {about}"), input, &answer(&parser, input))
        });
        count += 1;
    }
    count
}

/// Some sentences, and each with a character less, a character doubled, and cut short.
fn near_sentences(grammar: &Grammar, count: usize) -> Vec<Vec<u8>> {
    let mut inputs = Vec::new();
    for sample in grammar.samples(1, &Options::new()).into_iter().flatten().take(count) {
        let sample = sample.unwrap().as_ref().to_vec();
        let units: Vec<&[u8]> = match std::str::from_utf8(&sample) {
            Ok(text) => text.split_inclusive(|_| true).map(str::as_bytes).collect(),
            Err(_) => sample.chunks(1).collect(),
        };
        for at in (0..units.len()).step_by(1 + units.len() / 6) {
            let [less, more] = [[at, at + 1], [at + 1, at]]
                .map(|[end, start]| [&units[..end], &units[start..]].concat().concat());
            inputs.extend([less, more, units[..at].concat()]);
        }
        inputs.push(sample);
    }
    inputs
}

#[test]
fn parsers_for_the_corpus_answer_as_the_engines_do() {
    let (mut program, mut count) = (Program::default(), 0);
    for path in corpus::grammars() {
        let grammar = Grammar::read(&path).unwrap();
        let inputs = [corpus::inputs(&path), near_sentences(&grammar, 20)].concat();
        count += hold(&mut program, &path.display().to_string(), &grammar, &inputs);
    }
    assert!(count >= 35, "{count}");
    program.check();
}

#[test]
fn scanners_answer_as_that_of_the_engines_does() {
    let texts = [
        "",
        "\u{feff}ab",
        "a\r\nb\rab\n?",
        "é😀 aé",
        "ab ab\nba",
        "a/*b*/ /*/ é*/b",
        "a / * b /* a",
        "aab aa",
        "K\u{212a}k",
    ];
    let mut inputs = Vec::from_iter(texts.map(|text| text.as_bytes().to_vec()));
    // It would be quadratic to scan these without a memory of dead ends.
    inputs.extend(["a".repeat(300_000), "/*é".repeat(100_000)].map(String::into_bytes));
    let mut program = Program::default();
    for (name, text) in [
        ("g.mg", r"%token Long /a*b/  S -> (Long Long? ';' | 'a' 'a' | 'b' '\n')*"),
        ("g.mg", r"%skip /\s*/ %skip /\/\*(?s:.*?)\*\//  S -> ([ab] | '/' '*' | [é-😀])*"),
        (
            "g.mg",
            r"%token First /(?m:^)a/ %token Last /b(?m:$)/ %token Word /\b\w\b/ %token Any /\w/  S -> (First | Any Any | Last | Word)*",
        ),
        ("g.mg", r"%token K /(?i)k/ %token Name /\p{Ll}+/ S -> (K K | Name | 'ab' 'ab')*"),
        ("g.mg", r"%chars S -> [^b\n]* ('b' . | '\n')?"),
        ("g.par", "%start S %% S: { 'a' ?= 'b' 'b' | /a+/ ?! /[ a]/ | /[ab]/ /[ab]/ };"),
    ] {
        let grammar = Grammar::from_text(name, text).unwrap();
        let short = &inputs[..if name == "g.par" { texts.len() } else { inputs.len() }];
        let inputs = [short, &near_sentences(&grammar, 10)].concat();
        program.add(&grammar, &Options::new());
        let parser = grammar.parser().unwrap();
        inputs.iter().for_each(|input| program.expect(text, input, &answer(&parser, input)));
    }
    program.check();
}

#[test]
fn a_first_byte_that_misleads_changes_no_answer() {
    let mut program = Program::default();
    for (letters, text) in [
        // A token that breaks off, and a comment that starts like a token.
        (
            "[]/\"a\n",
            r#"%skip /\n/ %skip /\/\/a*/ %token Text /"a*"/
               V -> '[' (V ('/' V)*)? ']' | Text | 'aa'"#,
        ),
        // Tokens that start like those of a choice, with and without an empty way.
        (
            "ab; ",
            "%skip / / S -> (A | ';' B) A? 'ab' (B | 'b' A) ; A -> 'aa' | ';;;' B ; B -> 'ba' | 'a' A",
        ),
        ("ab; ", "%skip / / S -> (A | B) (A | ';' B)? 'ab' ; A -> 'aa' 'b' ; B -> 'bb' 'a'"),
        ("éèa\u{a0}", r"%skip /\s+/ S -> (A | 'a' A 'è')* ; A -> 'é' | 'éa' 'a'"),
        ("éè€a", r"%bytes S -> (A | 'a' A | '\xE2' . .)* ; A -> '\xC3' '\xA9'"),
    ] {
        let inputs = Vec::from_iter(words_over(letters, 5).into_iter().map(String::into_bytes));
        assert!(hold(&mut program, text, &grammar(text), &inputs) > 0, "{text}");
    }
    let indented = (0..40).flat_map(|width| {
        ["", "a", "\ta", "a                 ?"].map(|end| format!("a\n{:width$}{end}", "").into())
    });
    let text = r"%skip /\s+/ S -> 'a' 'a'";
    assert_eq!(hold(&mut program, text, &grammar(text), &Vec::from_iter(indented)), 2);
    program.check();
}

fn random(g: &mut Gen, number: usize) -> Random {
    match number % 8 {
        0 => Collecting::arbitrary(g).0,
        1..3 => Shifty::arbitrary(g).0,
        _ => Random::arbitrary(g),
    }
}

#[test]
fn parsers_for_random_grammars_answer_as_the_engines_do() {
    let (mut program, mut g, mut count) = (Program::default(), seeded(), 0);
    for number in 0..150 * setting("PROPERTY_FACTOR", 1) as usize {
        let random = random(&mut g, number);
        let inputs = all_words(4)
            .into_iter()
            .map(String::into_bytes)
            .chain(near_sentences(&random.grammar(), 4));
        count +=
            hold(&mut program, &format!("{random:?}"), &random.grammar(), &Vec::from_iter(inputs));
    }
    assert!(count >= 100, "{count}");
    program.check();
}

/// The same grammar with actions that spell the tree. Each parameter has the type `of`.
fn with_actions(random: &Random, of: &str) -> String {
    fn written(term: &Term) -> String {
        let row = |terms: &Vec<Term>| Vec::from_iter(terms.iter().map(written)).join(" ");
        match term {
            Term::Letter(letter) => format!("'{letter}'"),
            Term::Param(position) => format!("x{position}"),
            Term::Call(callee, args) => {
                format!("M{callee}({})", Vec::from_iter(args.iter().map(row)).join(", "))
            }
            Term::Fail => "%fail".to_owned(),
        }
    }
    let mut text = "%code { #[allow(dead_code)] fn plain(value: impl std::fmt::Debug) -> String {
        format!(\"{value:?}\").replace(|c| \"()[], \\\"\".contains(c), \"\")
    } }\n"
        .to_owned();
    for (owner, rules) in random.rules.iter().enumerate() {
        let params =
            Vec::from_iter((0..random.arities[owner]).map(|at| format!("x{at} <{of}>"))).join(", ");
        for (number, body) in (1..).zip(rules) {
            let items = String::from_iter(
                body.iter().enumerate().map(|(at, term)| format!("i{at}={} ", written(term))),
            );
            let values = String::from_iter((0..body.len()).map(|at| format!("i{at}, ")));
            let action = format!("plain((\"M{owner}.{number}<\", {values}\">\"))");
            writeln!(text, "M{owner}({params}) <String> -> {items}=> {{ {action} }} ;").unwrap();
        }
    }
    // A literal in an argument would give nothing.
    let letters = ['a', 'b', 'c'].map(|letter| {
        format!("L{letter} <String> -> '{letter}' => {{ plain(\"L{letter}.1<{letter}>\") }}\n")
    });
    ['a', 'b', 'c']
        .iter()
        .fold(text, |text, letter| text.replace(&format!("'{letter}'"), &format!("L{letter}")))
        + &letters.concat()
}

#[test]
fn the_actions_of_random_grammars_build_the_trees_of_the_engines() {
    let (mut program, mut g, mut trees) = (Program::default(), seeded(), 0);
    for number in 0..150 * setting("PROPERTY_FACTOR", 1) as usize {
        let text = with_actions(
            &random(&mut g, number),
            ["[String]", "impl std::fmt::Debug", "[String]"][number % 3],
        );
        let options = Options::new()
            .engine([Engine::Ll, Engine::Lr, Engine::Ll, Engine::Auto, Engine::Ll][number % 5]);
        let grammar = grammar(&text);
        match grammar.generate(&options) {
            Err(Error::Conflicts(_)) => continue,
            Err(Error::Grammar(faults)) if faults[0].message().contains("grows") => continue,
            _ => program.add(&grammar, &options),
        }
        let parser = grammar.parser_with(&options).unwrap();
        for word in all_words(5) {
            let mut tree = String::new();
            let result = parser.events("in", word.as_bytes(), |event| {
                match event {
                    Event::Enter { rule, .. } => {
                        tree += &format!("{}.{}<", rule.macro_name(), rule.number())
                    }
                    Event::Leave { .. } => tree += ">",
                    Event::Token { bytes, .. } => tree += &String::from_utf8_lossy(bytes),
                    _ => {}
                }
                Ok(())
            });
            trees += usize::from(result.is_ok());
            program.expect(
                &text,
                &word,
                &result.map_or_else(|_| answer(&parser, word.as_bytes()), |_| format!("{tree:?}")),
            );
        }
    }
    assert!(trees >= 200, "{trees}");
    program.check();
}

#[test]
fn the_traps_of_the_plain_machine_take_linear_time() {
    let (mut program, long) = (Program::default(), |text: &str| text.repeat(200_000));
    for (text, input) in [
        ("S -> F(%empty) ; F(x) -> 'a' F(x x) | 'b' x", long("a") + "b"),
        ("S -> F('c') ; F(x) -> 'a' F(I(x)) | 'b' x* ; I(x) -> x", long("a") + "b" + &long("c")),
        ("%bytes %import std S -> Decimal(':', .)", long("0") + "1:x"),
        ("S -> F('c') ; F(x) -> 'a' F('(' x ')') | x", long("a") + &long("(") + "c" + &long(")")),
        ("S -> '(' S ')' | S 'a' | 'b'", long("(") + "b" + &long(")a")),
    ] {
        program.add(&grammar(text), &Options::new());
        program.expect(text, input, "()");
    }
    program.check();
}

#[test]
fn code_is_small_where_instances_are_too_many_to_list() {
    let phrase = grammar(&families::permutation(64));
    assert!(phrase.generate(&Options::new()).unwrap().lines().count() < 3000);
    let (mut program, parser) = (Program::default(), phrase.parser().unwrap());
    program.add(&phrase, &Options::new());
    let sentence = phrase
        .samples(1, &Options::new())
        .unwrap()
        .map(|one| one.unwrap().as_ref().to_vec())
        .find(|one| one.len() > 20)
        .unwrap();
    let first = sentence.split_inclusive(|&byte| byte == b' ').next().unwrap();
    program.expect("a phrase", &sentence, "()");
    let twice = [first, first].concat();
    let place = rejection(parser.parse(&twice)).unwrap().location().column;
    program.expect("an item twice", twice, &format!("1:{place}: "));
    program.check();

    let lines = |text: String| grammar(&text).generate(&Options::new()).unwrap().lines().count();
    assert!(lines(include_str!("../../corpora/json.mg").to_owned()) < 1000);
    let doubling = |depth| {
        String::from_iter((0..depth).map(|at| format!("F{at}(x) -> F{}(x x) ;", at + 1)))
            + &format!("F{depth}(x) -> x ; %start S  S -> F0('a' | 'b')")
    };
    assert!(lines(doubling(2000)) < 11 * lines(doubling(200)));
    assert!(lines(format!("S -> {}'a'{}", "('b' ".repeat(990), ")?".repeat(990))) < 20_000);
}

/// It runs itself in a process of its own, as the build script.
#[test]
fn a_build_script_watches_each_import_and_fails_on_a_conflict() {
    if let Some(path) = std::env::var_os("BUILD_GRAMMAR") {
        return macrogram::build(path);
    }
    let folder = tempfile::tempdir().unwrap();
    let build = |imported: &str| {
        std::fs::write(folder.path().join("g.mg"), "%import std %import 'lib.mg' S -> List(T)")
            .unwrap();
        std::fs::write(folder.path().join("lib.mg"), imported).unwrap();
        let mut script = std::process::Command::new(std::env::current_exe().unwrap());
        script.args(["--nocapture", "a_build_script_watches"]).current_dir(folder.path());
        let output = script.env("BUILD_GRAMMAR", "g.mg").env("OUT_DIR", ".").output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let watched = Vec::from_iter(
            said.lines().filter_map(|line| line.split_once("cargo::rerun-if-changed=")),
        );
        assert_eq!(Vec::from_iter(watched.iter().map(|line| line.1)), ["g.mg", "lib.mg"]);
        (output.status.success(), said, folder.path().join("g.rs").exists())
    };
    let (is_built, said, has_module) = build("T -> 'a' | 'a'");
    assert!(!is_built && !has_module && said.contains("lib.mg:1:6"), "{said}");
    assert!(matches!(build("T -> 'a'"), (true, _, true)));
}

#[test]
fn the_manual_shows_the_calculator_that_is_tested() {
    let manual = include_str!("../../docs/generate.md");
    assert!(manual.contains(include_str!("../../examples/calculator/calculator.mg")));
    let program = include_str!("../../examples/calculator/main.rs");
    assert!(
        manual
            .contains(&program[program.find("mod ").unwrap()..program.find("\n#[test]").unwrap()])
    );
}
