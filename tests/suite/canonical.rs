//! The plain reference for LR: Knuth's canonical LR(k) automaton, with Yacc's precedence.

use std::collections::{BTreeMap, BTreeSet};

/// A terminal is a lowercase letter, and a nonterminal any other character.
type Word = String;
/// A production, the position of its dot, and its lookahead.
type Item = (usize, usize, Word);
type State = BTreeSet<Item>;

const END: char = 'z';

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Action {
    Shift,
    Reduce(usize),
}

pub(crate) struct Canonical {
    /// The first is the root.
    productions: Vec<(char, Vec<char>)>,
    /// For a letter, its level and the first letter of `left`, `right` or `nonassoc`.
    levels: BTreeMap<char, (usize, char)>,
    first: BTreeMap<char, BTreeSet<Word>>,
    k: usize,
}

impl Canonical {
    /// `text` is what `--to cfg` prints for a grammar over letters.
    pub(crate) fn new(text: &str, levels: &BTreeMap<char, (usize, char)>, k: usize) -> Self {
        let definitions = Vec::from_iter(text.split(';').filter_map(|one| one.split_once("->")));
        let symbol = |word: &str| match definitions.iter().position(|(name, _)| name.trim() == word)
        {
            Some(at) => char::from_u32(0x4E00 + at as u32),
            None => word.strip_prefix('\'')?.chars().next(),
        };
        let mut productions = vec![('^', vec!['\u{4E00}', END])];
        for (name, rules) in &definitions {
            let bodies = rules.split('|').filter(|body| body.trim() != "%fail");
            productions.extend(bodies.map(|body| {
                (symbol(name.trim()).unwrap(), body.split_whitespace().filter_map(symbol).collect())
            }));
        }
        let mut this = Self { productions, levels: levels.clone(), first: BTreeMap::new(), k };
        loop {
            let mut first = this.first.clone();
            for (owner, body) in &this.productions {
                first.entry(*owner).or_default().extend(this.first(body, ""));
            }
            if std::mem::replace(&mut this.first, first) == this.first {
                return this;
            }
        }
    }

    fn first(&self, symbols: &[char], after: &str) -> BTreeSet<Word> {
        symbols.iter().rev().fold([after.to_owned()].into(), |tails: BTreeSet<Word>, &symbol| {
            let heads = match symbol {
                'a'..='z' => [symbol.to_string()].into(),
                _ => self.first.get(&symbol).cloned().unwrap_or_default(),
            };
            let joined =
                |head: &Word, tail: &Word| head.chars().chain(tail.chars()).take(self.k).collect();
            heads.iter().flat_map(|head| tails.iter().map(move |tail| joined(head, tail))).collect()
        })
    }

    fn rest(&self, &(production, dot, _): &Item) -> &[char] {
        &self.productions[production].1[dot..]
    }

    fn close(&self, mut pending: Vec<Item>) -> State {
        let mut state = State::new();
        while let Some(item) = pending.pop() {
            if let (true, [next, rest @ ..]) = (state.insert(item.clone()), self.rest(&item)) {
                for production in
                    (0..self.productions.len()).filter(|&at| self.productions[at].0 == *next)
                {
                    pending.extend(
                        self.first(rest, &item.2).into_iter().map(|word| (production, 0, word)),
                    );
                }
            }
        }
        state
    }

    fn goto(&self, state: &State, symbol: char) -> State {
        let moved = state.iter().filter(|item| self.rest(item).first() == Some(&symbol));
        self.close(
            moved.map(|(production, dot, word)| (*production, dot + 1, word.clone())).collect(),
        )
    }

    /// Precedence acts on the first token of a lookahead.
    fn actions(&self, state: &State) -> BTreeMap<Word, BTreeSet<Action>> {
        let mut all = Vec::new();
        for item in state {
            match self.rest(item) {
                [] => all.push((item.2.clone(), Action::Reduce(item.0))),
                rest @ ['a'..='z', ..] => all.extend(
                    self.first(rest, &item.2).into_iter().map(|word| (word, Action::Shift)),
                ),
                _ => {}
            }
        }
        let ruling = |letter: char, action| {
            let Action::Reduce(production) = action else { return None };
            state.iter().find(|item| self.rest(item).first() == Some(&letter))?;
            let last = self.productions[production].1.iter().rfind(|symbol| symbol.is_ascii())?;
            let (rule, next) = self.levels.get(last).zip(self.levels.get(&letter))?;
            Some(if rule.0 == next.0 {
                next.1
            } else if rule.0 > next.0 {
                'l'
            } else {
                'r'
            })
        };
        let head = |word: &Word| word.chars().next().unwrap();
        let rulings = BTreeSet::from_iter(
            all.iter().map(|(word, action)| (head(word), ruling(head(word), *action))),
        );
        let mut actions = BTreeMap::<_, BTreeSet<_>>::new();
        for (word, action) in all {
            let has = |ruling| rulings.contains(&(head(&word), Some(ruling)));
            if !(has('n')
                || action == Action::Shift && has('l')
                || ruling(head(&word), action) == Some('r'))
            {
                actions.entry(word).or_default().insert(action);
            }
        }
        actions
    }

    fn start(&self) -> State {
        self.close(vec![(0, 0, Word::new())])
    }

    /// How many states it has, and the lookaheads on which one has a conflict.
    pub(crate) fn explore(&self) -> (usize, BTreeSet<Word>) {
        let (mut seen, mut pending, mut conflicts) =
            (BTreeSet::new(), vec![self.start()], BTreeSet::new());
        while let Some(state) = pending.pop() {
            if !seen.insert(state.clone()) {
                continue;
            }
            let actions = self.actions(&state);
            conflicts.extend(
                actions
                    .iter()
                    .filter(|(_, all)| all.len() > 1)
                    .map(|(word, _)| word.replace(END, "")),
            );
            let shifted = actions
                .iter()
                .filter(|(_, all)| all.contains(&Action::Shift))
                .filter_map(|(word, _)| word.chars().next());
            let called = state
                .iter()
                .filter_map(|item| self.rest(item).first().copied())
                .filter(|symbol| !symbol.is_ascii());
            let symbols =
                BTreeSet::from_iter(shifted.chain(called).filter(|&symbol| symbol != END));
            pending.extend(symbols.into_iter().map(|symbol| self.goto(&state, symbol)));
        }
        (seen.len(), conflicts)
    }

    /// The length of each production that is reduced, in order. `None` for a rejected input, and
    /// where precedence makes the parser go round without end.
    pub(crate) fn parse(&self, input: &str) -> Option<Vec<usize>> {
        let (input, mut stack, mut at, mut lengths) =
            (format!("{input}{END}"), vec![self.start()], 0, Vec::new());
        while lengths.len() < 200 {
            let word = &input[at..input.len().min(at + self.k)];
            let symbol = match *self.actions(stack.last()?).get(word)?.first()? {
                Action::Shift if word.starts_with(END) => return Some(lengths),
                Action::Shift => word.chars().next().inspect(|_| at += 1)?,
                Action::Reduce(production) => {
                    let (owner, body) = &self.productions[production];
                    stack.truncate(stack.len() - body.len());
                    lengths.push(body.len());
                    *owner
                }
            };
            stack.push(self.goto(stack.last()?, symbol));
        }
        None
    }
}
