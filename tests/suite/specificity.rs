//! The specificity parser, held to Algorithm 1 as the paper states it, on random languages.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use quickcheck::{Arbitrary, Gen, TestResult};
use regex::Regex;

use crate::metafront::{file, shape};
use crate::random::{Tally, below, hold};

/// Each is written the same for `regex`. Of two that overlap, the earlier is within the later, but for the last.
const TERMINALS: [&str; 8] = ["a", "b", "c", "ab", "a+", "[ab]+", "d*", "b|c"];
static PATTERNS: LazyLock<[Regex; 8]> =
    LazyLock::new(|| TERMINALS.map(|one| Regex::new(&format!("^({one})")).unwrap()));
const NULLABLE: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Entity {
    Terminal(usize),
    Nonterminal(usize),
    Trap(usize),
    Attractor(usize, usize),
    End,
}
use Entity::{Attractor, End, Nonterminal, Terminal, Trap};

#[derive(Clone, Debug)]
struct Language(Vec<Vec<Vec<Entity>>>);

impl Arbitrary for Language {
    fn arbitrary(g: &mut Gen) -> Self {
        let count = 1 + below(g, 3);
        let entity = |g: &mut Gen, lowest: usize| match (below(g, 20), lowest + below(g, count)) {
            (0, _) => Trap(below(g, 5)),
            (1..4, callee) if callee < count => Attractor(callee, 1 + below(g, 3)),
            (4..11, callee) if callee < count => Nonterminal(callee),
            _ => Terminal(below(g, 3).max(below(g, 2) * below(g, 8))),
        };
        let form = |g: &mut Gen, owner: usize| {
            Vec::from_iter(
                (0..below(g, 4)).map(|at| entity(g, if at == 0 { owner + 1 } else { 0 })),
            )
        };
        Self(
            (0..count)
                .map(|owner| (0..1 + below(g, 3)).map(|_| form(g, owner)).collect())
                .collect(),
        )
    }
}

enum Stop {
    Stuck,
    /// An attractor has seen all its tokens.
    Satisfied,
}

impl Language {
    fn text(&self, is_reversed: bool) -> String {
        let mut lines = Vec::from_iter(
            TERMINALS.iter().enumerate().map(|(at, one)| format!("terminal T{at} = {{ {one} }}")),
        );
        for (owner, number, form) in self.0.iter().enumerate().flat_map(|(owner, forms)| {
            forms.iter().enumerate().map(move |(at, form)| (owner, at, form))
        }) {
            let items = form.iter().map(|entity| match entity {
                Terminal(at) => format!("<T{at}>"),
                Nonterminal(at) => format!("<N{at}>"),
                Trap(at) => format!("<?T{at}?>"),
                Attractor(at, k) => format!("<?N{at}:{k}?>"),
                End => unreachable!(),
            });
            lines.push(format!("N{owner}[p{number}] --> {} ;", String::from_iter(items)));
        }
        if is_reversed {
            lines.reverse();
        }
        format!("language L {{ nonterminal N0;\n{}\n}}", lines.join("\n"))
    }

    fn heads(&self, form: &[Entity]) -> BTreeSet<Entity> {
        let inside = |id: usize| {
            self.0[id].iter().flat_map(|form| self.heads(form)).chain([Nonterminal(id)])
        };
        let mut set: BTreeSet<_> = match form.first() {
            None => return [End].into(),
            Some(&Terminal(NULLABLE)) => [Terminal(NULLABLE), End].into(),
            Some(&(Terminal(one) | Trap(one))) => [Terminal(one)].into(),
            Some(&Attractor(id, _)) => inside(id).filter(|&member| member != End).collect(),
            Some(&Nonterminal(id)) => inside(id).collect(),
            Some(End) => unreachable!(),
        };
        if set.remove(&End) {
            set.extend(self.heads(&form[1..]));
        }
        set
    }

    fn parse(&self, id: usize, input: &mut &str, fuel: &mut usize) -> Result<String, Stop> {
        let (mut forms, mut children) =
            (Vec::from_iter(self.0[id].iter().map(Vec::as_slice).enumerate()), Vec::new());
        loop {
            *input = input.trim_start();
            let sets = Vec::from_iter(
                forms.iter().filter_map(|(_, form)| Some((*form.first()?, self.heads(form)))),
            );
            let matches = (0..TERMINALS.len())
                .rev()
                .filter(|&one| sets.iter().any(|set| set.1.contains(&Terminal(one))));
            let matches = matches
                .filter_map(|one| Some((Terminal(one), PATTERNS[one].find(input)?.end())))
                .filter(|found| found.1 > 0);
            let (member, length) = matches.max_by_key(|found| found.1).unwrap_or((End, 0));
            if let (End, Some((number, _))) =
                (member, forms.iter().find(|(_, form)| form.is_empty()))
            {
                return Ok(format!("p{number}({})", children.join(" ")));
            }
            let applicable = sets.iter().filter(|set| set.1.contains(&member));
            let mut head = applicable
                .min_by_key(|(head, set)| (!matches!(head, Trap(_) | Attractor(..)), set.len()))
                .ok_or(Stop::Stuck)?
                .0;
            match head {
                Terminal(_) if head == member => {
                    children.push(input[..length].to_owned());
                    (*input, *fuel) = (&input[length..], *fuel - 1);
                }
                Terminal(_) => children.push(String::new()),
                Nonterminal(callee) => children.push(self.parse(callee, input, fuel)?),
                Attractor(..) => {
                    let succeeds = |head| matches!(head, Attractor(id, k) if !matches!(self.parse(id, &mut { *input }, &mut { k }), Err(Stop::Stuck)));
                    let Some(winner) = sets.iter().map(|set| set.0).find(|&head| succeeds(head))
                    else {
                        forms.retain(|(_, form)| !matches!(form.first(), Some(Attractor(..))));
                        continue;
                    };
                    head = winner;
                }
                _ => {}
            }
            if *fuel == 0 {
                return Err(Stop::Satisfied);
            }
            forms = forms
                .into_iter()
                .filter_map(|(number, form)| Some((number, form.strip_prefix(&[head])?)))
                .collect();
        }
    }
}

#[test]
fn the_parser_is_algorithm_1_in_any_order_of_definitions() {
    static ACCEPTED: Tally = Tally::new();
    fn property(language: Language, seed: u64) -> TestResult {
        let parsers = [false, true].map(|is_reversed| file(&language.text(is_reversed)).parser());
        assert_eq!(parsers[0].is_ok(), parsers[1].is_ok());
        let [Ok(parser), Ok(reversed)] = parsers else { return TestResult::discard() };
        let mut rng = fastrand::Rng::with_seed(seed);
        for _ in 0..200 {
            let input = String::from_iter(
                (0..rng.usize(..8))
                    .map(|_| rng.choice("aaabbcd  ".chars().collect::<Vec<_>>()).unwrap()),
            );
            let mut rest = input.as_str();
            let plain = language
                .parse(0, &mut rest, &mut { usize::MAX })
                .ok()
                .filter(|_| rest.trim().is_empty());
            for parser in [&parser, &reversed] {
                assert_eq!(
                    parser.tree(&input).ok().map(|tree| shape(tree.root())),
                    plain,
                    "{input:?} in {}",
                    language.text(false)
                );
                assert_eq!(parser.parse(&input).is_ok(), plain.is_some());
            }
            assert_eq!(
                parser.recover("in", input.as_bytes()).unwrap().faults().is_empty(),
                plain.is_some()
            );
            ACCEPTED.count(plain.is_some() && input.trim().len() > 2);
        }
        TestResult::passed()
    }
    hold(400, property as fn(Language, u64) -> TestResult);
    ACCEPTED.expect(500);
}
