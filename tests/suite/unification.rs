//! The chart parser, held to the shift and reduce rules of Algorithm 6.3, on random two-level grammars.
//! The eliminations of §5 and the context-free instances are held to the chart parser.

use std::collections::HashMap;

use macrogram::{Engine, Form, Grammar, Options};
use quickcheck::{Arbitrary, Gen, TestResult};

use crate::random::{Tally, below, hold};
use crate::two_level::file;

const LEVEL_1: &str = r#"level 1 sorts type, mark;
    syntax "a" -> type; "b" -> type; "[" type "]" -> type; "<" type mark type ">" -> type; "m" -> mark; "n" -> mark;
    variables "T" -> type; "M" -> mark;"#;

/// A variable is its name and its number. A literal is a type of its own, as in the paper.
#[derive(Clone, Debug, PartialEq)]
enum Type {
    Variable(char, usize),
    Node(char, Vec<Type>),
}
use Type::{Node, Variable};

impl Type {
    fn random(g: &mut Gen, is_mark: bool, depth: usize) -> Self {
        match (is_mark, below(g, if depth == 0 { 7 } else { 10 })) {
            (true, 0..3) => Variable('M', 0),
            (true, _) => Node(*g.choose(&['m', 'n']).unwrap(), Vec::new()),
            (_, 0..3) => Variable('T', below(g, 2)),
            (_, 3..7) => Node(*g.choose(&['a', 'a', 'b']).unwrap(), Vec::new()),
            (_, 7..9) => Node('[', vec![Self::random(g, false, depth - 1)]),
            _ => Node(
                '<',
                [false, true, false].map(|is_mark| Self::random(g, is_mark, depth - 1)).into(),
            ),
        }
    }

    fn kind(&self) -> char {
        match *self {
            Variable(kind, _) => kind,
            Node('m' | 'n', _) => 'M',
            Node('x'..='z', _) => '"',
            Node(..) => 'T',
        }
    }

    fn map(&self, variable: &mut impl FnMut(char, usize) -> Self) -> Self {
        match self {
            &Variable(kind, number) => variable(kind, number),
            Node(head, parts) => Node(*head, parts.iter().map(|part| part.map(variable)).collect()),
        }
    }

    fn has(&self, inner: &Self) -> bool {
        self == inner || matches!(self, Node(_, parts) if parts.iter().any(|part| part.has(inner)))
    }

    fn text(&self) -> String {
        match self {
            Variable(kind, number) => format!("{kind}{number} "),
            Node(head @ 'x'..='z', _) => format!("\"{head}\" "),
            Node(head, parts) => format!(
                "{head} {}{}",
                String::from_iter(parts.iter().map(Self::text)),
                ["", "] ", "", "> "][parts.len()]
            ),
        }
    }
}

/// Robinson's algorithm. Returns `result` under the most general unifier.
fn unify(mut pairs: Vec<[Type; 2]>, mut result: Type) -> Option<Type> {
    while let Some(pair) = pairs.pop() {
        match pair {
            [one, other] if one == other => {}
            [Node(head, left), Node(other, right)] => pairs
                .extend((head == other).then(|| left.into_iter().zip(right).map(<[_; 2]>::from))?),
            [variable @ Variable(..), value] | [value, variable] => {
                (variable.kind() == value.kind() && !value.has(&variable)).then_some(())?;
                let apply = |one: &Type| {
                    one.map(&mut |kind, number| {
                        if Variable(kind, number) == variable {
                            value.clone()
                        } else {
                            Variable(kind, number)
                        }
                    })
                };
                (pairs, result) =
                    (pairs.iter().map(|pair| pair.each_ref().map(apply)).collect(), apply(&result));
            }
        }
    }
    Some(result)
}

#[derive(Clone, Debug)]
struct Random {
    /// Each has its symbols and then its result.
    productions: Vec<Vec<Type>>,
    attributes: Vec<&'static str>,
    /// The first binds more strongly.
    priority: [usize; 2],
}

impl Arbitrary for Random {
    fn arbitrary(g: &mut Gen) -> Self {
        let sort = |g: &mut Gen| {
            let is_mark = below(g, 8) == 0;
            Type::random(g, is_mark, 1)
        };
        let (mut productions, has_empties) = (Vec::new(), below(g, 3) == 0);
        for number in 0..3 + below(g, 4) {
            let length = if number < 2 { 1 } else { usize::from(!has_empties) + below(g, 3) };
            let symbols = (0..length).map(|_| {
                if number < 2 || below(g, 4) == 0 {
                    Node(*g.choose(&['x', 'y', 'z']).unwrap(), Vec::new())
                } else {
                    sort(g)
                }
            });
            let (mut production, mut numbers) = (Vec::from_iter(symbols), HashMap::new());
            production.push(sort(g));
            let mut renumber = |kind, number| {
                let fresh = numbers.len();
                Variable(kind, *numbers.entry((kind, number)).or_insert(fresh))
            };
            let production = Vec::from_iter(production.iter().map(|one| one.map(&mut renumber)));
            productions.extend((!productions.contains(&production)).then_some(production));
        }
        let attributes = productions
            .iter()
            .map(|_| *g.choose(&["", "", "", "{left}", "{right}"]).unwrap())
            .collect();
        Self { priority: [(); 2].map(|()| below(g, productions.len())), productions, attributes }
    }
}

impl Random {
    fn grammar(&self, is_filtered: bool) -> Grammar {
        let text = |number: usize| {
            let (result, symbols) = self.productions[number].split_last().unwrap();
            format!("{}-> {}", String::from_iter(symbols.iter().map(Type::text)), result.text())
        };
        let all = (0..self.productions.len()).map(|number| {
            format!("{}{};\n", text(number), if is_filtered { self.attributes[number] } else { "" })
        });
        let priority = if is_filtered && self.priority[0] != self.priority[1] {
            format!("priorities {} > {}", text(self.priority[0]), text(self.priority[1]))
        } else {
            String::new()
        };
        file(&format!("{LEVEL_1} level 0 syntax\n{}{priority}", String::from_iter(all)))
    }

    fn allows(&self, parent: usize, position: usize, child: Option<usize>) -> bool {
        let (is_first, is_last) = (position == 0, position + 2 == self.productions[parent].len());
        let attribute = if child == Some(parent) { self.attributes[parent] } else { "" };
        let is_weaker =
            child.is_some_and(|child| parent != child && [parent, child] == self.priority);
        !(is_first && (is_weaker || attribute == "{right}")
            || is_last && (is_weaker || attribute == "{left}"))
    }

    /// Adds the type of each tree that a configuration leads to.
    fn parse(
        &self,
        stack: &[(Type, Option<usize>)],
        input: &str,
        fresh: usize,
        trees: &mut Vec<Type>,
    ) {
        match (input.chars().next(), stack) {
            (Some(next), _) => self.parse(
                &[stack, &[(Node(next, Vec::new()), None)]].concat(),
                &input[1..],
                fresh,
                trees,
            ),
            (None, [(sort, Some(_))]) => trees.push(sort.clone()),
            _ => {}
        }
        for (number, production) in self.productions.iter().enumerate() {
            let mut renamed = Vec::from_iter(
                production
                    .iter()
                    .map(|one| one.map(&mut |kind, number| Variable(kind, fresh + number))),
            );
            let result = renamed.pop().unwrap();
            let Some((rest, top)) =
                stack.len().checked_sub(renamed.len()).map(|at| stack.split_at(at))
            else {
                continue;
            };
            if top
                .iter()
                .enumerate()
                .all(|(position, child)| self.allows(number, position, child.1))
                && let Some(sort) = unify(
                    renamed
                        .into_iter()
                        .zip(top)
                        .map(|(wanted, child)| [wanted, child.0.clone()])
                        .collect(),
                    result,
                )
            {
                self.parse(&[rest, &[(sort, Some(number))]].concat(), input, fresh + 10, trees);
            }
        }
    }
}

/// All of one to four tokens.
fn inputs() -> impl Iterator<Item = String> {
    (1..=4).flat_map(|length| {
        (0..3_usize.pow(length)).map(move |code| {
            (0..length).map(|at| ['x', 'y', 'z'][code / 3_usize.pow(at) % 3]).collect()
        })
    })
}

#[test]
fn the_chart_has_the_trees_of_algorithm_6_3() {
    static AMBIGUOUS: Tally = Tally::new();
    fn property(random: Random) -> TestResult {
        let grammar = random.grammar(true);
        if random.productions.iter().any(|one| one.len() == 1)
            || !grammar.check().is_ok_and(|verdict| verdict.holds())
        {
            return TestResult::discard();
        }
        let start = Node('[', vec![Variable('T', 0)]);
        let [anywhere, at_start] = [grammar.clone(), grammar.with_start(&start.text()).unwrap()]
            .map(|one| one.parser().unwrap());
        for input in inputs() {
            let mut trees = Vec::new();
            random.parse(&[], &input, 10, &mut trees);
            let fitting = trees.iter().filter(|&sort| {
                unify(vec![[sort.clone(), start.clone()]], start.clone()).is_some()
            });
            let counts = [&anywhere, &at_start].map(|parser| {
                parser.tree(&input).map_or(0, |tree| tree.readings().unwrap() as usize)
            });
            assert_eq!(counts, [trees.len(), fitting.count()], "{input}");
            AMBIGUOUS.count(trees.len() > 1 && input.len() > 2);
        }
        TestResult::passed()
    }
    hold(150, property as fn(Random) -> TestResult);
    AMBIGUOUS.expect(100);
}

#[test]
fn eliminations_and_instances_keep_the_language() {
    static CHAINLESS: Tally = Tally::new();
    static INSTANCES: Tally = Tally::new();
    fn property(random: Random) -> TestResult {
        let (plain, filtered, options) =
            (random.grammar(false), random.grammar(true), Options::new().max_memory(8 << 20));
        let Ok(chainless) = plain.convert(Form::Chainless, &options) else {
            return TestResult::discard();
        };
        for start in ["a", "[T]"] {
            let [plain, chainless, filtered] =
                [&plain, &file(&chainless), &filtered].map(|one| one.with_start(start).unwrap());
            let instances = filtered.parser_with(&options.clone().engine(Engine::General));
            let [plain, chainless, filtered] =
                [plain, chainless, filtered].map(|one| one.parser().unwrap());
            for input in inputs().step_by(2) {
                assert_eq!(
                    plain.parse(&input).is_ok(),
                    chainless.parse(&input).is_ok(),
                    "{input} at {start}"
                );
                CHAINLESS.count(plain.parse(&input).is_ok());
                if let Ok(instances) = &instances {
                    assert_eq!(
                        filtered.parse(&input).is_ok(),
                        instances.parse(&input).is_ok(),
                        "{input} at {start}"
                    );
                    INSTANCES.count(input.len() > 1 && instances.parse(&input).is_ok());
                }
            }
        }
        TestResult::passed()
    }
    hold(100, property as fn(Random) -> TestResult);
    CHAINLESS.expect(200);
    INSTANCES.expect(100);
}
