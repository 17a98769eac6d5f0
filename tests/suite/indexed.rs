//! Indexed grammars, held to leftmost rewriting with real stacks.

use std::collections::BTreeSet;

use macrogram::{Class, Form, Grammar, Options};
use quickcheck::{Arbitrary, Gen};

use crate::conversions::{character, convert};
use crate::random::{LETTERS, Tally, Term, below, hold};
use crate::rewriting::{Rewriting, all_words, assert_covers, merged, pairs};
use crate::{faults, words};

const INDICES: [char; 2] = ['f', 'g'];

/// For each nonterminal its rules: what they pop, and their terms. A call's arguments are the
/// indices that it pushes.
#[derive(Clone, Debug)]
struct Indexed(Vec<Vec<(Option<char>, Vec<Term>)>>);

impl Arbitrary for Indexed {
    fn arbitrary(g: &mut Gen) -> Self {
        let (count, recursive) = (2 + below(g, 3), below(g, 2) == 0);
        let term = |g: &mut Gen, lowest: usize| {
            if lowest == count || below(g, 5) < 2 {
                return Term::Letter(LETTERS[below(g, 3)]);
            }
            let pushed =
                (0..below(g, 3)).map(|_| vec![Term::Letter(INDICES[below(g, 2)])]).collect();
            Term::Call(lowest + below(g, count - lowest), pushed)
        };
        let rule = |g: &mut Gen, owner: usize| {
            let pop = INDICES.get(below(g, 3)).copied().filter(|_| owner > 0);
            (
                pop,
                (0..below(g, 4)).map(|_| term(g, if recursive { 1 } else { owner + 1 })).collect(),
            )
        };
        Self(
            (0..count)
                .map(|owner| (0..1 + below(g, 3)).map(|_| rule(g, owner)).collect())
                .collect(),
        )
    }
}

impl Indexed {
    fn grammar(&self) -> Grammar {
        let letter =
            |term: &Term| if let Term::Letter(letter) = term { *letter } else { unreachable!() };
        let written = |term: &Term| match term {
            Term::Call(callee, pushed) => {
                format!(
                    "M{callee}[{}] ",
                    String::from_iter(pushed.iter().flat_map(|index| [letter(&index[0]), ' ']))
                )
            }
            _ => format!("'{}' ", letter(term)),
        };
        let rules = self.0.iter().enumerate().flat_map(|(owner, rules)| {
            rules.iter().map(move |(pop, terms)| {
                format!(
                    "M{owner}[{}] -> {}\n",
                    String::from_iter(*pop),
                    String::from_iter(terms.iter().map(written))
                )
            })
        });
        Grammar::from_text("g.ig", &String::from_iter(rules)).unwrap()
    }

    fn rewriting(&self) -> Rewriting {
        Rewriting::by(|owner, stack| {
            let bodies = self.0[owner].iter().map(|(pop, terms)| {
                let popped = Vec::from_iter(pop.map(|index| vec![Term::Letter(index)]));
                let Some(rest) = stack.strip_prefix(&popped[..]) else { return vec![Term::Fail] };
                let on_stack = |term: &Term| match term {
                    Term::Call(callee, pushed) => Term::Call(*callee, [pushed, rest].concat()),
                    _ => term.clone(),
                };
                terms.iter().map(on_stack).collect()
            });
            bodies.collect()
        })
    }
}

#[test]
fn words_and_conflicts_are_those_of_rewriting() {
    static MIXED: Tally = Tally::new();
    fn property(indexed: Indexed) {
        let (grammar, rewriting) = (indexed.grammar(), indexed.rewriting());
        let ours = words(&grammar, 4);
        for word in all_words(4) {
            assert_ne!(rewriting.derives(&word), Some(!ours.contains(&word)), "{word}");
        }
        let pops = |(name, rules): &(String, [usize; 2])| {
            rules.map(|rule| indexed.0[name[1..].parse::<usize>().unwrap()][rule - 1].0)
        };
        for k in 1..=2 {
            let choices = rewriting.choices(k);
            for (class, choices) in [
                (Class::Strong, merged(indexed.0.iter().map(Vec::len), &choices)),
                (Class::Full, choices),
            ] {
                let verdict = grammar.check_with(&Options::new().k(k).class(class)).unwrap();
                let ours = BTreeSet::from_iter(
                    verdict.conflicts().iter().map(|one| (one.macro_name.clone(), one.rules)),
                );
                let mut seen = pairs(&choices);
                seen.retain(|pair| !matches!(pops(pair), [Some(one), Some(other)] if one != other));
                assert_covers(&ours, &seen, rewriting.whole);
                MIXED.count(ours.iter().any(|pair| pops(pair)[0] != pops(pair)[1]));
            }
        }
        for form in [Form::Mg, Form::Standard, Form::Indexed] {
            assert_eq!(character(&convert(&grammar, form).1), character(&grammar));
        }
    }
    hold(300, property as fn(Indexed));
    MIXED.expect(20);
}

#[test]
fn a_rule_that_pops_nothing_has_its_lookaheads_from_every_stack() {
    let text = "S -> 'x' A[f] | 'y' A[g] ; A[f] -> 'a' ; A -> B ; B[f] -> 'b' ; B[g] -> 'a'";
    let grammar = Grammar::from_text("g.ig", text).unwrap();
    assert_eq!(character(&grammar).1, [None, Some(1)]);
    assert_eq!(character(&convert(&grammar, Form::Mg).1).1, [None, Some(1)]);
}

#[test]
fn any_nonterminal_starts_on_an_empty_stack() {
    let grammar =
        Grammar::from_text("g.ig", "S -> A[f] ; A[f] -> 'a' ; A -> 'b' A[f] ; A[g] -> 'c'")
            .unwrap();
    let other = grammar.with_start("A").unwrap();
    assert_eq!([words(&other, 2), words(&convert(&other, Form::Mg).1, 2)], [["ba"], ["ba"]]);
    let verdict = grammar.check().unwrap();
    assert_eq!(
        Vec::from_iter(verdict.warnings().iter().map(|one| one.summary())),
        ["g.ig:1:51: rule 3 of `A` can never apply"]
    );
}

#[test]
fn each_fault_is_reported_at_its_place() {
    for (text, expected) in [
        (
            "S -> T[f] ; A[f g] -> 'a'",
            &["1:6: `T` is not defined", "1:17: a rule pops only one index"][..],
        ),
        ("S -> S[f ; S -> 'a'", &["1:7: this `[` is not closed on its line"]),
        ("S -> S['f']", &["1:8: expected the name of an index, found `'f'`"]),
        ("S -> F('a') ; F(x) -> x", &["1:16: an indexed grammar has no parameters"]),
    ] {
        assert_eq!(faults("g.ig", text), expected, "{text}");
    }
}
