//! Each conversion keeps the language and the verdicts.

use macrogram::{Class, Form, Grammar, Options};

use crate::random::{Random, Tally, hold};
use crate::{grammar, words};

pub(crate) fn convert(grammar: &Grammar, form: Form) -> (String, Grammar) {
    let text = grammar.convert(form, &Options::new()).unwrap();
    let name = if form == Form::Indexed { "g.ig" } else { "g.mg" };
    let read = Grammar::from_text(name, &text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    (text, read)
}

/// The short words, and the least k in each class.
pub(crate) fn character(grammar: &Grammar) -> (Vec<String>, [Option<usize>; 2]) {
    let least = [Class::Strong, Class::Full].map(|class| {
        let verdict = grammar.check_with(&Options::new().max_k(2).class(class)).unwrap();
        verdict.holds().then_some(verdict.k())
    });
    (words(grammar, 4), least)
}

#[test]
fn every_form_keeps_language_and_verdicts() {
    static DEEP: Tally = Tally::new();
    fn property(random: Random) {
        let expected = character(&random.grammar());
        DEEP.count(expected.1.contains(&Some(2)));
        let [mg, standard, indexed] =
            [Form::Mg, Form::Standard, Form::Indexed].map(|form| convert(&random.grammar(), form));
        assert_eq!(convert(&mg.1, Form::Mg).0, mg.0);
        for (text, converted) in [convert(&indexed.1, Form::Mg), mg, standard, indexed] {
            assert_eq!(character(&converted), expected, "{text}");
        }
    }
    hold(200, property as fn(Random));
    DEEP.expect(5);
}

/// Panics unless each rule has one of the four shapes. Returns the greatest rank.
fn standard_rank(text: &str) -> usize {
    let is_name = |word: &str| {
        word.starts_with(char::is_uppercase) && word.chars().all(char::is_alphanumeric)
    };
    let ranks = text.split_terminator(";\n").map(|definition| {
        let (head, rules) = definition.split_once("->").unwrap();
        let list = head.find('(').map_or("", |open| head[open..].trim());
        let params =
            Vec::from_iter(list.split(['(', ',', ' ', ')']).filter(|name| !name.is_empty()));
        for rule in rules.split('|').map(str::trim) {
            let (callee, args) =
                rule.strip_suffix(')').and_then(|rule| rule.split_once('(')).unwrap_or((rule, ""));
            let helpers = if list.is_empty() { args.to_owned() } else { args.replace(list, "") };
            let applies = is_name(callee)
                && helpers.split_terminator(", ").all(is_name)
                && (list.is_empty()
                    || args.matches(list).count() == helpers.split_terminator(", ").count());
            let is_leaf = ["'a'", "'b'", "'c'", "%empty"].contains(&rule) || params.contains(&rule);
            assert!(applies || is_leaf || rule == params.join(" "), "{rule} in\n{text}");
        }
        params.len()
    });
    ranks.max().unwrap()
}

#[test]
fn the_standard_form_has_the_four_shapes_and_its_size() {
    fn property(random: Random) {
        let size = |text: &str| {
            text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).count()
        };
        let (text, _) = convert(&random.grammar(), Form::Standard);
        assert!(standard_rank(&text) <= 2);
        assert!(size(&text) <= 20 * size(&convert(&random.grammar(), Form::Mg).0), "{text}");
    }
    hold(300, property as fn(Random));
}

#[test]
fn a_long_rule_does_not_raise_the_rank() {
    let long = grammar(&format!("S -> F('a', 'b', 'c') ; F(x, y, z) -> {}", "x y z ".repeat(2000)));
    let (text, standard) = convert(&long, Form::Standard);
    assert_eq!(standard_rank(&text), 3);
    assert!(
        text.len() < 100 * 6000 && standard.parser().unwrap().parse("abc".repeat(2000)).is_ok()
    );
}

#[test]
fn new_names_hide_no_old_ones() {
    let tricky = grammar(
        "S -> F(x1 Conc) ; F(H1) -> H1 x1 F_H1 H2 ; x1 -> 'a' ; Conc -> 'b' ; F_H1 -> 'c' ; H2 -> ",
    );
    for form in [Form::Mg, Form::Standard, Form::Indexed] {
        assert_eq!(words(&convert(&tricky, form).1, 5), ["abac"]);
    }
}

#[test]
fn the_reduction_is_mll1_exactly_for_the_empty_language() {
    static EMPTY: Tally = Tally::new();
    fn property(random: Random) {
        let is_empty =
            random.grammar().first(1, &Options::new()).unwrap()[0].rules.concat().is_empty();
        let (_, reduced) = convert(&random.grammar(), Form::Emptiness);
        assert_eq!(reduced.check_with(&Options::new().k(1)).unwrap().holds(), is_empty);
        EMPTY.count(is_empty);
    }
    hold(300, property as fn(Random));
    EMPTY.expect(5);
}
