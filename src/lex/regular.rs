//! Regular languages with intersection and complement, which `regex-automata` lacks.
//!
//! A language is a nondeterministic automaton over the bytes of UTF-8. One subset construction,
//! over several of them at once, gives the Boolean operations, the comparisons and the scanners.

use hashbrown::HashMap;
use regex_syntax::hir::ClassUnicode;
use regex_syntax::utf8::Utf8Sequences;

use crate::grammar::{Repeat, range};
use crate::limits::{Limit, Meter};

/// The first and the last byte, and the state that they lead to.
type Edge = (u8, u8, usize);

#[derive(Clone, Debug, Default)]
struct State {
    edges: Vec<Edge>,
    /// Moves that read nothing.
    links: Vec<usize>,
}

/// No move leads to the start, or from the end.
#[derive(Clone, Debug)]
pub(crate) struct Regular {
    states: Vec<State>,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Regular {
    pub(crate) fn nothing() -> Self {
        Self { states: vec![State::default(); 2], start: 0, end: 1 }
    }

    pub(crate) fn text(text: &str) -> Self {
        let mut this = Self::nothing();
        this.path(text.bytes().map(|byte| (byte, byte)));
        this
    }

    pub(crate) fn class(set: &ClassUnicode) -> Self {
        let mut this = Self::nothing();
        for bytes in set.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end())) {
            this.path(bytes.into_iter().map(|range| (range.start, range.end)));
        }
        this
    }

    fn any_text() -> Self {
        Self::class(&range('\0', char::MAX)).repeated(Repeat::Star)
    }

    fn path(&mut self, ranges: impl Iterator<Item = (u8, u8)>) {
        let last = ranges.fold(self.start, |from, (first, last)| {
            let to = self.state();
            self.states[from].edges.push((first, last, to));
            to
        });
        self.link(last, self.end);
    }

    /// About the memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        self.states.len() * (size_of::<State>() + 4 * size_of::<Edge>())
    }

    pub(crate) fn state(&mut self) -> usize {
        self.states.push(State::default());
        self.states.len() - 1
    }

    pub(crate) fn link(&mut self, from: usize, to: usize) {
        self.states[from].links.push(to);
    }

    /// Lets the words of `part` lead from one state to another.
    pub(crate) fn insert(&mut self, from: usize, part: &Self, to: usize) {
        let base = self.states.len();
        self.states.extend(part.states.iter().map(|State { edges, links }| State {
            edges: edges.iter().map(|&(first, last, to)| (first, last, base + to)).collect(),
            links: links.iter().map(|to| base + to).collect(),
        }));
        self.link(from, base + part.start);
        self.link(base + part.end, to);
    }

    pub(crate) fn then(mut self, next: &Self) -> Self {
        let end = self.state();
        self.insert(self.end, next, end);
        Self { end, ..self }
    }

    pub(crate) fn or(mut self, other: &Self) -> Self {
        self.insert(self.start, other, self.end);
        self
    }

    pub(crate) fn repeated(mut self, repeat: Repeat) -> Self {
        let (start, end) = (self.state(), self.state());
        self.link(start, self.start);
        self.link(self.end, end);
        self.states[start].links.extend((repeat != Repeat::Plus).then_some(end));
        self.states[self.end].links.extend((repeat != Repeat::Optional).then_some(self.start));
        Self { start, end, ..self }
    }

    pub(crate) fn and(&self, other: &Self, meter: &mut Meter) -> Result<Self, Limit> {
        Ok(Product::new(&[self, other], meter)?.select(|parts| parts.len() == 2))
    }

    pub(crate) fn without(&self, other: &Self, meter: &mut Meter) -> Result<Self, Limit> {
        Ok(Product::new(&[self, other], meter)?.select(|parts| parts == [0]))
    }

    pub(crate) fn complement(&self, meter: &mut Meter) -> Result<Self, Limit> {
        Self::any_text().without(self, meter)
    }

    /// This, and then all up to the first word of `closing`, and that word.
    pub(crate) fn until(self, closing: &Self, meter: &mut Meter) -> Result<Self, Limit> {
        let between = Self::any_text().then(closing).then(&Self::any_text()).complement(meter)?;
        Ok(self.then(&between).then(closing))
    }

    /// The same language, by an automaton that is deterministic and has no useless state.
    pub(crate) fn tidy(&self, meter: &mut Meter) -> Result<Self, Limit> {
        Ok(Product::new(&[self], meter)?.select(|parts| !parts.is_empty()))
    }

    /// One of the shortest words that `other` lacks.
    pub(crate) fn word_outside(
        &self,
        other: &Self,
        meter: &Meter,
    ) -> Result<Option<String>, Limit> {
        Ok(Product::new(&[self, other], &mut meter.fork())?.word(|parts| parts == [0]))
    }
}

pub(crate) struct Subset {
    /// The positions of the languages that have the words which lead here, ascending.
    pub(crate) parts: Vec<usize>,
    pub(crate) edges: Vec<Edge>,
}

/// A deterministic automaton for several languages. Its states are in the order of their distance
/// from the first, which is the start.
pub(crate) struct Product {
    pub(crate) states: Vec<Subset>,
}

impl Product {
    pub(crate) fn new(parts: &[&Regular], meter: &mut Meter) -> Result<Self, Limit> {
        // A set holds the states that read or end, each with the position of its language.
        let state = |(part, at): (usize, usize)| &parts[part].states[at];
        let mut seen = hashbrown::HashSet::new();
        let mut closure = |mut pending: Vec<(usize, usize)>, meter: &mut Meter| {
            seen.clear();
            let mut set = Vec::new();
            while let Some(one @ (part, at)) = pending.pop() {
                if seen.insert(one) {
                    set.extend(
                        (!state(one).edges.is_empty() || at == parts[part].end).then_some(one),
                    );
                    pending.extend(state(one).links.iter().map(|&to| (part, to)));
                }
            }
            set.sort_unstable();
            meter.work(seen.len())?;
            seen.shrink_to(64);
            Ok::<_, Limit>(set)
        };
        let start = closure(parts.iter().map(|part| part.start).enumerate().collect(), meter)?;
        let mut numbers: HashMap<_, usize> = [(start.clone(), 0)].into();
        let (mut pending, mut states) = (std::collections::VecDeque::from([start]), Vec::new());
        while let Some(set) = pending.pop_front() {
            let moves = Vec::from_iter(
                set.iter().flat_map(|&one| state(one).edges.iter().map(move |edge| (one.0, edge))),
            );
            let mut cuts = Vec::from_iter(
                moves.iter().flat_map(|(_, edge)| [u16::from(edge.0), u16::from(edge.1) + 1]),
            );
            cuts.sort_unstable();
            cuts.dedup();
            let mut edges = Vec::new();
            for pair in cuts.windows(2) {
                let (first, last) = (pair[0] as u8, (pair[1] - 1) as u8);
                let taken = moves.iter().filter(|(_, edge)| (edge.0..=edge.1).contains(&first));
                let next = closure(taken.map(|&(part, edge)| (part, edge.2)).collect(), meter)?;
                if !next.is_empty() {
                    let fresh = numbers.len();
                    let to = numbers.entry(next).or_insert_with_key(|next| {
                        pending.push_back(next.clone());
                        fresh
                    });
                    edges.push((first, last, *to));
                }
            }
            meter.work(moves.len() * cuts.len())?;
            meter.keep(128 + 2 * size_of_val(&set[..]) + 2 * size_of_val(&edges[..]))?;
            let ending = set.iter().filter(|&&(part, at)| at == parts[part].end);
            states.push(Subset { parts: ending.map(|one| one.0).collect(), edges });
        }
        Ok(Self { states })
    }

    /// The words whose set of languages is `wanted`.
    fn select(&self, wanted: impl Fn(&[usize]) -> bool) -> Regular {
        let (mut sources, mut this) = (vec![Vec::new(); self.states.len()], Regular::nothing());
        for (from, state) in self.states.iter().enumerate() {
            state.edges.iter().for_each(|edge| sources[edge.2].push(from));
        }
        let mut numbers = vec![None; self.states.len()];
        let mut pending =
            Vec::from_iter((0..self.states.len()).filter(|&at| wanted(&self.states[at].parts)));
        while let Some(at) = pending.pop() {
            if numbers[at].is_none() {
                numbers[at] = Some(this.state());
                pending.append(&mut sources[at]);
            }
        }
        for (state, number) in self.states.iter().zip(&numbers) {
            let Some(number) = *number else { continue };
            let edges = state
                .edges
                .iter()
                .filter_map(|&(first, last, to)| Some((first, last, numbers[to]?)));
            let links = Vec::from_iter(wanted(&state.parts).then_some(this.end));
            this.states[number] = State { edges: edges.collect(), links };
        }
        this.states[this.start].links.extend(numbers[0]);
        this
    }

    /// One of the shortest such words, of letters as far as it can be.
    pub(crate) fn word(&self, wanted: impl Fn(&[usize]) -> bool) -> Option<String> {
        if wanted(&self.states[0].parts) { Some(String::new()) } else { self.nonempty_word(wanted) }
    }

    /// Like [`word`](Self::word), but not the empty one.
    pub(crate) fn nonempty_word(&self, wanted: impl Fn(&[usize]) -> bool) -> Option<String> {
        let mut ways: Vec<Option<(usize, u8)>> = vec![None; self.states.len()];
        let rank = |byte: u8| (!byte.is_ascii_lowercase(), !(b' '..=b'~').contains(&byte), byte);
        let mut order = Vec::new();
        for (from, state) in self.states.iter().enumerate() {
            for &(first, last, to) in &state.edges {
                let byte = (first..=last).min_by_key(|&byte| rank(byte))?;
                order.extend(ways[to].is_none().then_some(to));
                if ways[to].is_none_or(|known| known.0 == from && rank(byte) < rank(known.1)) {
                    ways[to] = Some((from, byte));
                }
            }
        }
        let goal = order.into_iter().find(|&state| wanted(&self.states[state].parts))?;
        let back = std::iter::successors(ways[goal], |way| ways[way.0].filter(|_| way.0 != 0));
        let mut bytes = Vec::from_iter(back.map(|way| way.1));
        bytes.reverse();
        String::from_utf8(bytes).ok()
    }

    /// Whether one of the languages has this word.
    pub(crate) fn accepts(&self, word: &str) -> bool {
        let end = word.bytes().try_fold(0, |state, byte| self.next(state, byte));
        end.is_some_and(|state| !self.states[state].parts.is_empty())
    }

    pub(crate) fn next(&self, state: usize, byte: u8) -> Option<usize> {
        let edges = &self.states[state].edges;
        edges
            .get(edges.partition_point(|edge| edge.1 < byte))
            .filter(|edge| edge.0 <= byte)
            .map(|edge| edge.2)
    }

    /// The end of a random walk, if that is a word. It keeps to what prints in ASCII, as far as it can.
    pub(crate) fn random_word(&self, rng: &mut fastrand::Rng) -> Option<String> {
        let (mut state, mut bytes, length) = (&self.states[0], Vec::new(), rng.u32(1..8) as usize);
        while !state.edges.is_empty() && (state.parts.is_empty() || bytes.len() < length) {
            let is_plain = |edge: &&Edge| edge.0 <= b'~' && edge.1 >= b' ';
            let has_plain = state.edges.iter().any(|edge| is_plain(&edge));
            let edges =
                Vec::from_iter(state.edges.iter().filter(|edge| !has_plain || is_plain(edge)));
            let &(first, last, to) = edges[rng.u32(..edges.len() as u32) as usize];
            bytes.push(if has_plain {
                rng.u8(first.max(b' ')..=last.min(b'~'))
            } else {
                rng.u8(first..=last)
            });
            state = Some(&self.states[to]).filter(|_| bytes.len() < 64)?;
        }
        String::from_utf8(bytes).ok().filter(|_| !state.parts.is_empty())
    }
}
