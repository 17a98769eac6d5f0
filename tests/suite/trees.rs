//! Trees, events and recovery, and the shortcuts of the `ll` engine against the plain machine.

use macrogram::{Engine, Event, Node, NodeKind, Options, Parser, Tree};
use quickcheck::TestResult;

use crate::random::{Collecting, LETTERS, Random, Tally, hold};
use crate::{grammar, rejection};

/// Panics unless the children of each node lie in it, one after the other.
fn outline(node: Node<'_>) -> String {
    let mut end = node.span().start;
    let children = Vec::from_iter(node.children().map(|child| {
        assert!(
            std::mem::replace(&mut end, child.span().end) <= child.span().start
                && end <= node.span().end,
            "{child:?} in {node:?}"
        );
        outline(child)
    }));
    match node.kind() {
        NodeKind::Rule(rule) => {
            format!("{}{}({})", rule.macro_name(), rule.number(), children.join(" "))
        }
        NodeKind::Error => format!("<{}>", node.text()),
        _ => node.text().into_owned(),
    }
}

fn leaves(tree: &Tree<'_>) -> String {
    let mut cursor = tree.cursor();
    let nodes = [tree.root()]
        .into_iter()
        .chain(std::iter::from_fn(|| cursor.to_next().then(|| cursor.node())));
    String::from_iter(nodes.filter(|node| node.macro_name().is_none()).map(|leaf| leaf.text()))
        .replace(' ', "")
}

fn outline_of_events(parser: &Parser, input: &str) -> String {
    let mut text = String::new();
    let result = parser.events("in", input.as_bytes(), |event| {
        text += &match event {
            Event::Enter { rule, .. } => format!(" {}{}(", rule.macro_name(), rule.number()),
            Event::Token { span, .. } => format!(" {}", &input[span]),
            _ => ")".to_owned(),
        };
        Ok(())
    });
    result.map(|_| text.trim().replace("( ", "(")).unwrap()
}

fn both_engines(text: &str) -> [Parser; 2] {
    [Engine::Auto, Engine::General]
        .map(|engine| grammar(text).parser_with(&Options::new().engine(engine)).unwrap())
}

/// Samples of the grammar, each also with a few changes.
fn inputs(random: &Random, dice: &[u8]) -> Vec<String> {
    let Ok(samples) = random.grammar().samples(dice.len() as u64, &Options::new()) else {
        return Vec::new();
    };
    let changed = |sample: String| {
        let changes = dice.iter().take(3).scan(sample.clone(), |text, &die| {
            let at = usize::from(die) % (text.len() + 1);
            text.replace_range(
                at..text.len().min(at + usize::from(die % 2)),
                &String::from_iter(LETTERS.get(usize::from(die / 2 % 4))),
            );
            Some(text.clone())
        });
        Vec::from_iter(changes.chain([sample]))
    };
    samples.take(6).flat_map(|sample| changed(sample.unwrap().to_string())).collect()
}

#[test]
fn every_shortcut_agrees_with_the_plain_machine() {
    static LONG: Tally = Tally::new();
    fn property(random: Random, dice: Vec<u8>) -> TestResult {
        let [ll, general] = both_engines(&format!("{random:?}"));
        if ll.engine() != Engine::Ll {
            return TestResult::discard();
        }
        for input in inputs(&random, &dice) {
            let account = |result| rejection(result).map(|why| why.diagnostic().summary());
            let plain = account(ll.trace("<input>", input.as_bytes(), |_| Ok(())));
            assert_eq!(account(ll.parse(&input)), plain, "{input}");
            assert_eq!(account(ll.tree(&input).map(|tree| tree.stats())), plain, "{input}");
            if plain.is_none() {
                let ours = outline(ll.tree(&input).unwrap().root());
                assert_eq!(
                    [outline(general.tree(&input).unwrap().root()), outline_of_events(&ll, &input)],
                    [&ours[..]; 2]
                );
                LONG.count(input.len() > 30);
            }
        }
        TestResult::passed()
    }
    hold(400, property as fn(Random, Vec<u8>) -> TestResult);
    hold(
        200,
        (|Collecting(random), dice| property(random, dice))
            as fn(Collecting, Vec<u8>) -> TestResult,
    );
    LONG.expect(50);
}

#[test]
fn recovery_finds_the_first_fault_and_loses_no_token() {
    static SEVERAL: Tally = Tally::new();
    fn property(random: Random, dice: Vec<u8>) -> TestResult {
        let parsers = both_engines(&format!("{random:?}"));
        if parsers[0].engine() != Engine::Ll {
            return TestResult::discard();
        }
        for (input, parser) in inputs(&random, &dice)
            .iter()
            .flat_map(|input| parsers.iter().map(move |parser| (input, parser)))
        {
            let tree = parser.recover("<input>", input.as_bytes()).unwrap();
            let first = tree.faults().first().map(|why| why.diagnostic().summary());
            assert_eq!(
                first,
                rejection(parser.parse(input)).map(|why| why.diagnostic().summary()),
                "{input}"
            );
            assert_eq!(
                (outline(tree.root()).contains('<'), leaves(&tree)),
                (first.is_some(), input.replace(' ', ""))
            );
            let (faults, _) = parser.faults("<input>", input.as_bytes()).unwrap();
            assert_eq!(faults.first().map(|why| why.diagnostic().summary()), first, "{input}");
            SEVERAL.count(tree.faults().len() > 1);
        }
        TestResult::passed()
    }
    hold(300, property as fn(Random, Vec<u8>) -> TestResult);
    SEVERAL.expect(50);
}

#[test]
fn recovery_goes_on_in_the_list_that_it_was_in() {
    for parser in both_engines("%token N /[0-9]/ S -> Line* ; Line -> 'go' N (',' N)* ';'") {
        let tree = parser.recover("in", "go 1 2 ; ? ? go 3 go 4 ; go 5 ,".as_bytes()).unwrap();
        assert_eq!(
            outline(tree.root()).replace(" <>) <>)", " <>))"),
            "S1(Line1(go 1 <2> ;) <? ?> Line1(go 3 <>) Line1(go 4 ;) Line1(go 5 , <>))"
        );
        assert_eq!(
            Vec::from_iter(tree.faults().iter().map(|why| why.location().column)),
            [6, 19, 32]
        );
        assert_eq!(
            parser.recover("in", "go 1 ; go 2 2 ;".repeat(110).as_bytes()).unwrap().faults().len(),
            100
        );
    }
}

#[test]
fn groups_and_repetitions_add_no_levels() {
    for parser in
        both_engines("%chars S -> ('ab' | Item)+ Gap? '.' Gap ; Item -> [0-9]+ '!' ; Gap -> %empty")
    {
        assert!(
            outline(parser.tree("abab12!ab.").unwrap().root()).starts_with("S1(abab Item1(12!) ab")
        );
    }
    let tree = grammar("S -> E 'a' E ; E ->").parser().unwrap().tree(" a ").unwrap();
    assert_eq!(Vec::from_iter(tree.root().children().map(|node| node.span())), [1..1, 1..2, 2..2]);
}

#[test]
fn a_tree_a_million_deep_is_built_walked_and_dropped() {
    let input = format!("{}x{}", "(".repeat(1_000_000), ")".repeat(1_000_000));
    assert_eq!(
        leaves(&grammar("S -> '(' S ')' | 'x'").parser().unwrap().tree(&input).unwrap()),
        input
    );
}

#[test]
fn a_tree_takes_no_time_for_an_argument_that_is_nothing() {
    let input = format!("{}1:x", "0".repeat(10_000));
    for parser in both_engines("%bytes %import std S -> Decimal(':', .)") {
        assert!(parser.tree(&input).unwrap().stats().steps < 100 * 10_000);
    }
}
