//! The classes `lr` and `plr`, and the `lr` engine.

use std::collections::BTreeMap;

use macrogram::{
    Class, Engine, Error, Event, Form, Grammar, Hint, Limit, Options, Parser, Verdict,
};
use quickcheck::{Arbitrary, Gen, TestResult};

use crate::canonical::Canonical;
use crate::general::trace;
use crate::random::{LETTERS, Random, Tally, Term, below, hold};
use crate::rewriting::all_words;
use crate::{answer, grammar, rejection, spell, words};

fn check(text: &str, class: Class, k: usize) -> Verdict {
    grammar(text).check_with(&Options::new().class(class).k(k)).unwrap()
}

fn on(engine: Engine, grammar: &Grammar) -> Result<Parser, Error> {
    grammar.parser_with(&Options::new().engine(engine).max_k(3))
}

/// Few random grammars need more than LALR(1). These have short rules in many contexts, and often do.
#[derive(Clone, Debug)]
pub(crate) struct Shifty(pub(crate) Random);

impl Arbitrary for Shifty {
    fn arbitrary(g: &mut Gen) -> Self {
        if below(g, 3) == 0 {
            return Self(Random::arbitrary(g));
        }
        let letters = |g: &mut Gen, least: usize, most: usize| {
            Vec::from_iter(
                (0..least + below(g, 1 + most - least))
                    .map(|_| Term::Letter(*g.choose(&LETTERS).unwrap())),
            )
        };
        let has_lists = below(g, 2) == 0;
        let call = |g: &mut Gen| match below(g, 8) {
            0 => Term::Call(0, Vec::new()),
            at if !has_lists || at < 3 => Term::Call(1 + at % 2, Vec::new()),
            _ => Term::Call(3, vec![letters(g, 1, 1)]),
        };
        let starts = Vec::from_iter(
            (0..2 + below(g, 3))
                .map(|_| [letters(g, 0, 1), vec![call(g)], letters(g, 0, 2)].concat()),
        );
        let mut rules = vec![starts];
        let shared = letters(g, 0, 1);
        for _ in 0..2 {
            let more = [letters(g, 0, 1), vec![call(g)], letters(g, 0, 1)].concat();
            rules.push([shared.clone(), more][..1 + below(g, 3) / 2].to_vec());
        }
        let mut list = vec![Term::Param(0), Term::Call(3, vec![vec![Term::Param(0)]])];
        list.rotate_left(below(g, 2));
        rules.push(vec![letters(g, 0, 1), list]);
        Self(Random { arities: vec![0, 0, 0, 1], rules })
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.0.shrink().map(Self))
    }
}

#[test]
fn verdicts_and_conflicts_are_those_of_the_canonical_automaton() {
    static DEEP: Tally = Tally::new();
    static MERGED: Tally = Tally::new();
    fn property(Shifty(random): Shifty) -> TestResult {
        let (original, text) = (random.grammar(), format!("{random:?}"));
        let Some(plain) =
            original.convert(Form::Cfg, &Options::new()).ok().filter(|plain| plain.len() < 600)
        else {
            return TestResult::discard();
        };
        let (general, mut least) = (on(Engine::General, &original).unwrap(), None);
        for k in 1..=3 {
            let (verdict, (states, conflicts)) =
                (check(&text, Class::Lr, k), Canonical::new(&plain, &BTreeMap::new(), k).explore());
            assert_eq!(verdict.holds(), conflicts.is_empty(), "k = {k}");
            assert!(verdict.states().unwrap() <= states);
            MERGED.count(verdict.holds() && verdict.states().unwrap() < states);
            least = least.or(verdict.holds().then_some(k));
            let shared = check(&text, Class::Plr, k);
            assert!(shared.holds() || !verdict.holds());
            let listed = verdict.conflicts().iter().flat_map(|conflict| &conflict.lookaheads);
            assert!(listed.into_iter().all(|word| conflicts.contains(&spell(word))));
            for conflict in verdict.conflicts().iter().chain(shared.conflicts()) {
                for example in conflict.examples.iter().map(|example| example.as_ref().unwrap()) {
                    assert_eq!(example.after[..k.min(example.after.len())], conflict.lookaheads[0]);
                    general.parse(spell(&example.before) + &spell(&example.after)).unwrap();
                }
            }
        }
        let verdict = original.check_with(&Options::new().class(Class::Lr).max_k(3)).unwrap();
        assert_eq!(verdict.holds().then_some(verdict.k()), least);
        DEEP.count(least > Some(1));
        TestResult::passed()
    }
    hold(400, property as fn(Shifty) -> TestResult);
    DEEP.expect(10);
    MERGED.expect(30);
}

#[test]
fn answers_messages_and_derivations_are_those_of_the_general_engine() {
    static SHARED: Tally = Tally::new();
    fn property(Shifty(random): Shifty) -> TestResult {
        let Ok(lr) = on(Engine::Lr, &random.grammar()) else { return TestResult::discard() };
        let general = on(Engine::General, &random.grammar()).unwrap();
        let [plain, shared] =
            [Class::Lr, Class::Plr].map(|class| check(&format!("{random:?}"), class, 3).states());
        SHARED.count(plain != shared);
        for word in all_words(4) {
            let [ours, theirs] = [&lr, &general]
                .map(|parser| rejection(parser.parse(&word)).map(|why| why.to_string()));
            assert_eq!(ours, theirs, "{word}");
            match (ours, lr.recover("<input>", word.as_bytes())) {
                (None, _) => assert_eq!(trace(&lr, &word), trace(&general, &word)),
                (Some(why), Ok(tree)) => {
                    assert_eq!(tree.faults()[0].to_string(), why);
                    assert_eq!(tree.root().text(), word);
                }
                (Some(why), Err(_)) => assert!(why.contains("no sentence at all")),
            }
        }
        TestResult::passed()
    }
    hold(250, property as fn(Shifty) -> TestResult);
    SHARED.expect(10);
}

/// For each level, its associativity and its letter.
#[derive(Clone, Debug)]
struct Levels(Vec<(&'static str, char)>);

impl Arbitrary for Levels {
    fn arbitrary(g: &mut Gen) -> Self {
        let (first, kinds) = (below(g, 3), ["left", "left", "right", "right", "nonassoc"]);
        Self(
            (0..2 + below(g, 2))
                .map(|at| (*g.choose(&kinds).unwrap(), LETTERS[(first + at) % 3]))
                .collect(),
        )
    }
}

#[test]
fn under_precedence_it_parses_as_the_canonical_automaton_does() {
    static SETTLED: Tally = Tally::new();
    static NARROWED: Tally = Tally::new();
    fn property(Shifty(random): Shifty, Levels(levels): Levels) -> TestResult {
        let Some(plain) = random
            .grammar()
            .convert(Form::Cfg, &Options::new())
            .ok()
            .filter(|plain| plain.len() < 400)
        else {
            return TestResult::discard();
        };
        let declared =
            String::from_iter(levels.iter().map(|(kind, letter)| format!("%{kind} '{letter}'\n")))
                + &plain;
        let levels = levels
            .iter()
            .enumerate()
            .map(|(at, &(kind, letter))| (letter, (at, kind.chars().next().unwrap())));
        let canonical = Canonical::new(&plain, &levels.collect(), 1);
        let holds = check(&declared, Class::Lr, 1).holds();
        assert_eq!(holds, canonical.explore().1.is_empty(), "{declared}");
        if !holds || check(&plain, Class::Lr, 1).holds() {
            return TestResult::discard();
        }
        let parser = grammar(&declared).parser_with(&Options::new().max_memory(1 << 20)).unwrap();
        let mut accepted = Vec::new();
        for word in all_words(4) {
            let (mut open, mut lengths) = (vec![0], Vec::new());
            let result = parser.events("in", word.as_bytes(), |event| {
                match event {
                    Event::Leave { .. } => lengths.extend(open.pop()),
                    _ => *open.last_mut().unwrap() += 1,
                }
                open.extend(matches!(event, Event::Enter { .. }).then_some(0));
                Ok(())
            });
            assert_eq!(
                result.ok().map(|_| lengths),
                canonical.parse(&word).inspect(|_| accepted.push(word.clone())),
                "{declared} on {word}"
            );
        }
        if let Ok(listed) = grammar(&declared).words(4, &Options::new().max_memory(1 << 20)) {
            assert_eq!(listed.count(), accepted.len());
        }
        SETTLED.count(true);
        NARROWED.count(accepted.len() < words(&random.grammar(), 4).len());
        TestResult::passed()
    }
    hold(60, property as fn(Shifty, Levels) -> TestResult);
    SETTLED.expect(60);
    NARROWED.expect(10);
}

#[test]
fn a_reduction_wins_by_precedence_only_where_its_lookahead_can_follow() {
    // After 'b', no 'a' follows `A`. LALR(1) would reduce there all the same, and reject `baab`.
    let text = "%left 'a' ; S -> 'a' A 'a' | 'b' A 'b' ; A -> 'a' | 'a' 'a'";
    assert_eq!(words(&grammar(text), 4), ["aaa", "bab", "baab"]);
}

#[test]
fn auto_never_ignores_precedence() {
    let engine =
        |text: &str| grammar(&format!("%left 'a' ; {text}")).parser().map(|parser| parser.engine());
    assert_eq!(engine("S -> 'a' S | 'b'").unwrap(), Engine::Ll);
    // This is LL(2), but its precedence rules out `aab`.
    assert_eq!(engine("S -> A 'a' 'c' ; A -> 'a' | 'a' 'a' 'b'").unwrap(), Engine::Lr);
    assert!(matches!(engine("S -> S 'b' S | 'a'"), Err(Error::Conflicts(_))));
    let forced = on(Engine::General, &grammar("%left 'a' ; S -> S 'a' S | 'b'")).unwrap();
    assert!(forced.warnings()[0].message().contains("ignores"));
}

#[test]
fn operators_in_a_group_keep_their_precedence_and_samples_follow_it() {
    let text = "%nonassoc '<' %left '+' '-' %right NEG ; E -> E ('+' | '-' | '<') E | '-' E %prec NEG | 'n'";
    let parser = grammar(text).parser().unwrap();
    let first =
        |input| parser.tree(input).unwrap().root().children().next().unwrap().text().into_owned();
    assert_eq!(["n-n+n", "n<n+n", "-n+n"].map(first), ["n-n", "n", "-n"]);
    assert_eq!(answer(text, "n<n<n"), "1:4: expected '+', '-' or the end of the input, found '<'");
    assert!(
        grammar(text)
            .samples(1, &Options::new())
            .unwrap()
            .take(50)
            .all(|sample| parser.parse(sample.unwrap()).is_ok())
    );
}

#[test]
fn states_are_split_only_where_a_merge_would_conflict() {
    let rules = "; E -> 'e' ; F -> 'e'";
    let lalr =
        check(&format!("S -> 'a' E 'c' | 'a' F 'd' | 'b' F 'x' | 'b' E 'y' {rules}"), Class::Lr, 1);
    let split =
        check(&format!("S -> 'a' E 'c' | 'a' F 'd' | 'b' F 'c' | 'b' E 'd' {rules}"), Class::Lr, 1);
    assert_eq!(
        [lalr.to_string(), split.to_string()],
        ["LR(1) with 13 states", "LR(1) with 14 states"]
    );
}

const LISTS: &str = "S -> L('a') 'c' 'x' | L('b') 'c' 'y' ; L(x) -> %empty | x L(x)";

#[test]
fn a_shared_reduction_carries_the_calls_that_it_completed() {
    let parser = grammar(LISTS).parser_with(&Options::new().engine(Engine::Lr).k(1)).unwrap();
    assert_eq!(
        ["cx", "cy", "aacx", "bcy", "acy", "bcx"].map(|word| parser.parse(word).is_ok()),
        [true, true, true, true, false, false]
    );
    let hints = Vec::from_iter(check(LISTS, Class::Lr, 1).hints().iter().map(Hint::to_string));
    assert!(hints[0].contains("-k 2") && hints[1].contains("PLR(1)"), "{hints:?}");
}

#[test]
fn copies_for_macros_as_arguments_reduce_together() {
    let text =
        "S -> O(A) 'c' 'x' | O(B) 'c' 'y' ; O(f) -> | f('.') ; A(x) -> 'a' x ; B(x) -> 'b' x";
    assert!(check(text, Class::Plr, 1).holds() && !check(text, Class::Lr, 1).holds());
}

#[test]
fn a_conflict_names_both_rules_and_shows_an_ambiguous_sentence() {
    let verdict = check("S -> 'if' S Else | 'go' ; Else -> 'else' S | %empty", Class::Lr, 4);
    let [conflict] = verdict.conflicts() else { panic!("{verdict}") };
    assert_eq!(
        (&*conflict.macro_name, &*conflict.other_macro, conflict.rules, conflict.shifts),
        ("Else", "Else", [1, 2], true)
    );
    assert_eq!(conflict.hints, [Hint::Ambiguous, Hint::Precedence]);
    assert!(
        conflict.examples[0].as_ref().unwrap().to_string().starts_with("'if' 'if' 'go' • 'else'")
    );
    assert_eq!(check("S -> S | 'a'", Class::Lr, 1).conflicts()[0].rules, [0, 1]);
}

#[test]
fn auto_takes_it_before_the_general_engine_and_growth_is_refused() {
    let parser = grammar("S -> S 'a' | 'a'").parser().unwrap();
    assert!(parser.engine() == Engine::Lr && parser.warnings().is_empty());
    let growing = grammar("S -> F('a') ; F(x) -> 'b' F(x x) | x");
    assert!(matches!(on(Engine::Lr, &growing), Err(Error::Grammar(_))));
    assert!(matches!(
        growing.check_with(&Options::new().class(Class::Lr)),
        Err(Error::Impossible(_))
    ));
}

#[test]
fn a_fault_is_found_across_batches_and_behind_the_lookahead() {
    let text =
        "S -> S P | ; P -> A 'x' 'x' 'a' | B 'x' 'x' 'b' | 'y' B 'x' 'c' ; A -> 'e' ; B -> 'e'";
    for count in [0, 8190, 8191, 8192] {
        let expected = format!("1:{}: expected 'a' or 'b', found 'c'", 4 * count + 4);
        assert_eq!(answer(text, &("exxb".repeat(count) + "exxc")), expected);
    }
}

#[test]
fn time_is_linear_and_memory_is_for_the_nesting() {
    let parser = grammar("E -> E '+' A | A ; A -> 'n' | '(' E ')'").parser().unwrap();
    let [short, long] = [100_000, 1_000_000].map(|n| parser.parse("n+".repeat(n) + "n").unwrap());
    assert!(long.steps <= 10 * short.steps && long.peak_memory < 2 * short.peak_memory);
    let deep = "(".repeat(1_000_000) + "n" + &")".repeat(1_000_000);
    assert_eq!(parser.tree(&deep).unwrap().root().span(), 0..deep.len());
    assert_eq!(parser.recover("in", &deep.as_bytes()[..1_000_001]).unwrap().faults().len(), 1);
    let tight = grammar("S -> S 'a' | 'b' S 'c' |")
        .parser_with(&Options::new().max_memory(1 << 20))
        .unwrap();
    assert!(matches!(
        tight.parse("b".repeat(1 << 20)),
        Err(Error::Limit { limit: Limit::Memory, .. })
    ));
}

#[test]
fn recovery_finds_several_faults() {
    let parser = grammar("Lines -> Lines Line | ; Line -> 'go' 'on' ';'").parser().unwrap();
    let tree = parser.recover("in", "go ; go on ; go on on ;".as_bytes()).unwrap();
    assert_eq!(Vec::from_iter(tree.faults().iter().map(|fault| fault.location().column)), [4, 20]);
}
