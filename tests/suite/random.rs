//! Small random grammars, and a seeded runner for properties of them.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

pub(crate) const LETTERS: [char; 3] = ['a', 'b', 'c'];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Letter(char),
    Param(usize),
    Call(usize, Vec<Vec<Term>>),
    Fail,
}

/// Macro `i` is called `Mi`. The first is the start.
#[derive(Clone)]
pub(crate) struct Random {
    pub(crate) arities: Vec<usize>,
    pub(crate) rules: Vec<Vec<Vec<Term>>>,
}

/// `PROPERTY_SEED` and `PROPERTY_FACTOR` give other and more cases.
pub(crate) fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

pub(crate) fn seeded() -> Gen {
    Gen::from_size_and_seed(20, setting("PROPERTY_SEED", 1976))
}

/// Runs `property` on `tests` inputs.
pub(crate) fn hold(tests: u64, property: impl Testable) {
    let tests = tests * setting("PROPERTY_FACTOR", 1);
    QuickCheck::new()
        .rng(seeded())
        .tests(tests)
        .max_tests(100 * tests)
        .min_tests_passed(tests)
        .quickcheck(property);
}

/// Counts how often a property got to its strongest claim, so that it cannot pass idly.
pub(crate) struct Tally(AtomicUsize);

impl Tally {
    pub(crate) const fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    pub(crate) fn count(&self, happened: bool) {
        self.0.fetch_add(usize::from(happened), Relaxed);
    }

    #[track_caller]
    pub(crate) fn expect(&self, at_least: usize) {
        assert!(self.0.load(Relaxed) >= at_least, "only {:?} telling cases", self.0);
    }
}

pub(crate) fn below(g: &mut Gen, bound: usize) -> usize {
    *g.choose(&Vec::from_iter(0..bound)).unwrap()
}

impl Random {
    fn sequence(&self, g: &mut Gen, owner: usize, depth: usize, lowest: usize) -> Vec<Term> {
        let length = *g.choose(&[0, 1, 1, 1, 2, 2, 3]).unwrap();
        (0..length).map(|_| self.term(g, owner, depth, lowest)).collect()
    }

    /// Calls no macro before `lowest`.
    fn term(&self, g: &mut Gen, owner: usize, depth: usize, lowest: usize) -> Term {
        match below(g, 40) {
            0 => Term::Fail,
            1..16 if self.arities[owner] > 0 => Term::Param(below(g, self.arities[owner])),
            8..28 if depth > 0 && lowest < self.arities.len() => {
                let callee = lowest + below(g, self.arities.len() - lowest);
                let args =
                    (0..self.arities[callee]).map(|_| self.sequence(g, owner, depth - 1, lowest));
                Term::Call(callee, args.collect())
            }
            _ => Term::Letter(*g.choose(&LETTERS).unwrap()),
        }
    }
}

impl Arbitrary for Random {
    /// Some are without recursion, so that rewriting ends. In some, most rules start with a letter
    /// of their own, so that they tend to be deterministic.
    fn arbitrary(g: &mut Gen) -> Self {
        let arities = (0..2 + below(g, 3)).map(|id| if id == 0 { 0 } else { below(g, 3) });
        let mut random = Self { arities: arities.collect(), rules: Vec::new() };
        let (recursive, guarded) = (below(g, 3) > 0, below(g, 3) > 0);
        for owner in 0..random.arities.len() {
            let (lowest, first) = (if recursive { below(g, 2) } else { owner + 1 }, below(g, 3));
            let rules = (0..1 + below(g, 3)).map(|rule| {
                let mut body = random.sequence(g, owner, 2, lowest);
                if owner == 0 && rule == 0 {
                    let args =
                        (0..random.arities[1]).map(|_| random.sequence(g, 0, 1, 1)).collect();
                    body.insert(0, Term::Call(1, args));
                } else if guarded && rule > 0 {
                    body.insert(0, Term::Letter(LETTERS[(first + rule) % 3]));
                }
                body
            });
            let rules = rules.collect();
            random.rules.push(rules);
        }
        // In some, two letters stand only in one macro, and so are treated alike.
        if below(g, 5) == 0 {
            random
                .rules
                .iter_mut()
                .flatten()
                .for_each(|body| hide_letters(body, random.arities.len()));
            random.rules.push(['b', 'c'].map(|letter| vec![Term::Letter(letter)]).into());
            random.arities.push(0);
        }
        random
    }

    /// Drops one rule, or one term of a rule.
    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let mut smaller = Vec::new();
        for (owner, rules) in self.rules.iter().enumerate() {
            for (rule, body) in rules.iter().enumerate() {
                if rules.len() > 1 {
                    smaller.push(self.clone());
                    smaller.last_mut().unwrap().rules[owner].remove(rule);
                }
                for term in 0..body.len() {
                    smaller.push(self.clone());
                    smaller.last_mut().unwrap().rules[owner][rule].remove(term);
                }
            }
        }
        Box::new(smaller.into_iter())
    }
}

fn hide_letters(terms: &mut [Term], set: usize) {
    for term in terms {
        match term {
            Term::Letter('b' | 'c') => *term = Term::Call(set, Vec::new()),
            Term::Call(_, args) => args.iter_mut().for_each(|arg| hide_letters(arg, set)),
            _ => {}
        }
    }
}

fn written(terms: &[Term]) -> String {
    let terms = terms.iter().map(|term| match term {
        Term::Letter(letter) => format!("'{letter}'"),
        Term::Param(position) => format!("x{position}"),
        Term::Call(callee, args) => {
            format!("M{callee}({})", Vec::from_iter(args.iter().map(|arg| written(arg))).join(", "))
        }
        Term::Fail => "%fail".to_owned(),
    });
    Vec::from_iter(terms).join(" ")
}

/// The grammar in the `.mg` notation.
impl fmt::Debug for Random {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (owner, rules) in self.rules.iter().enumerate() {
            let head = Term::Call(
                owner,
                (0..self.arities[owner]).map(|at| vec![Term::Param(at)]).collect(),
            );
            let bodies = Vec::from_iter(rules.iter().map(|body| written(body)));
            writeln!(f, "{} -> {} ;", written(&[head]), bodies.join(" | "))?;
        }
        Ok(())
    }
}

impl Random {
    pub(crate) fn grammar(&self) -> macrogram::Grammar {
        crate::grammar(&format!("{self:?}"))
    }
}

/// An MLL(1) grammar whose arguments collect letters and each other, so that they become counters
/// and slices.
#[derive(Clone, Debug)]
pub(crate) struct Collecting(pub(crate) Random);

impl Arbitrary for Collecting {
    fn arbitrary(g: &mut Gen) -> Self {
        let terms = [Term::Param(0), Term::Param(1), Term::Letter('a'), Term::Letter('b')];
        let some = |g: &mut Gen, most: usize| {
            Vec::from_iter((0..below(g, most + 1)).map(|_| g.choose(&terms).unwrap().clone()))
        };
        let step = |g: &mut Gen, letter| {
            let args =
                [0, 1].map(|own| [vec![Term::Param(own); below(g, 4).min(1)], some(g, 2)].concat());
            [vec![Term::Letter(letter), Term::Call(1, args.into())], some(g, 1)].concat()
        };
        let rules =
            vec![step(g, 'a'), step(g, 'b'), [vec![Term::Letter('c')], some(g, 3)].concat()];
        let start = vec![vec![Term::Call(1, vec![vec![], vec![Term::Letter('b'); below(g, 3)]])]];
        Self(Random { arities: vec![0, 2], rules: vec![start, rules] })
    }
}
