//! One automaton for all patterns, as a flat table.
//!
//! `regex-automata` makes the states. The patterns that want their longest match share one of its
//! automata. A lazy pattern gets its own, which stops where the `regex` crate would. The table is
//! the product of them all.

use hashbrown::HashMap;
use regex_automata::hybrid::{LazyStateID, dfa};
use regex_automata::nfa::thompson;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::Hir;

use super::patterns::is_lazy;
use crate::grammar::Token;
use crate::limits::{Limit, Meter};

/// A state is where its row starts. From this one, nothing matches.
pub(super) const DEAD: u32 = 0;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Edge {
    pub(super) next: u32,
    /// The token that ends just before the byte, or [`Token::END`] for none.
    pub(super) matched: Token,
}

pub(super) struct Dfa {
    columns: [u8; 256],
    /// The last column of a row is for the end of the input.
    width: usize,
    edges: Vec<Edge>,
    /// By the byte before the token. The last is for none.
    starts: Vec<u32>,
    /// Some pattern looks at the bytes around it.
    pub(super) looks_around: bool,
}

struct Factor {
    automaton: dfa::DFA,
    cache: dfa::Cache,
    /// The position of each of its patterns among all.
    positions: Vec<usize>,
}

impl Factor {
    fn new(
        patterns: &[(Token, Hir)],
        positions: Vec<usize>,
        kind: MatchKind,
        room: usize,
    ) -> Option<Self> {
        let config = thompson::Config::new()
            .utf8(false)
            .which_captures(thompson::WhichCaptures::None)
            .nfa_size_limit(Some(room));
        let hirs = Vec::from_iter(positions.iter().map(|&at| &patterns[at].1));
        let nfa = thompson::Compiler::new().configure(config).build_many_from_hir(&hirs).ok()?;
        let config = dfa::Config::new()
            .match_kind(kind)
            .cache_capacity(room)
            .skip_cache_capacity_check(true)
            .minimum_cache_clear_count(Some(0));
        let automaton = dfa::Builder::new().configure(config).build_from_nfa(nfa).ok()?;
        Some(Self { cache: automaton.create_cache(), automaton, positions })
    }

    fn start(&mut self, before: Option<u8>) -> Option<LazyStateID> {
        let config = start::Config::new().anchored(Anchored::Yes).look_behind(before);
        self.automaton.start_state(&mut self.cache, &config).ok()
    }

    fn next(&mut self, state: LazyStateID, byte: Option<u8>) -> Option<LazyStateID> {
        match byte {
            Some(byte) => self.automaton.next_state(&mut self.cache, state, byte).ok(),
            None => self.automaton.next_eoi_state(&mut self.cache, state).ok(),
        }
    }

    /// The first pattern that ended one byte before `state`.
    fn winner(&self, state: LazyStateID) -> Option<usize> {
        let count = if state.is_match() { self.automaton.match_len(&self.cache, state) } else { 0 };
        (0..count)
            .map(|at| self.positions[self.automaton.match_pattern(&self.cache, state, at)])
            .min()
    }
}

/// The states of the product, numbered as they are met.
#[derive(Default)]
struct States {
    numbers: HashMap<Vec<LazyStateID>, usize>,
    list: Vec<Vec<LazyStateID>>,
}

impl States {
    /// `None` stands for a factor that is out of memory.
    fn number(&mut self, state: impl Iterator<Item = Option<LazyStateID>>) -> Result<usize, Limit> {
        let state: Vec<_> = state.collect::<Option<_>>().ok_or(Limit::Memory)?;
        Ok(*self.numbers.entry(state).or_insert_with_key(|state| {
            self.list.push(state.clone());
            self.list.len() - 1
        }))
    }
}

impl Dfa {
    pub(super) fn new(patterns: &[(Token, Hir)], meter: &mut Meter) -> Result<Self, Limit> {
        let (lazy, greedy): (Vec<_>, Vec<_>) =
            (0..patterns.len()).partition(|&at| is_lazy(&patterns[at].1));
        let room = meter.room() / (4 + lazy.len());
        let groups = lazy
            .into_iter()
            .map(|at| (vec![at], MatchKind::LeftmostFirst))
            .chain([(greedy, MatchKind::All)]);
        let factors = groups.map(|(positions, kind)| Factor::new(patterns, positions, kind, room));
        let mut factors: Vec<_> = factors.collect::<Option<_>>().ok_or(Limit::Memory)?;

        let class = |byte: u8| {
            Vec::from_iter(factors.iter().map(|factor| factor.automaton.byte_classes().get(byte)))
        };
        let firsts: Vec<u8> =
            (0..=255).filter(|&byte| byte == 0 || class(byte) != class(byte - 1)).collect();
        let columns = std::array::from_fn(|byte| {
            (firsts.partition_point(|&first| usize::from(first) <= byte) - 1) as u8
        });
        let inputs: Vec<Option<u8>> = firsts.into_iter().map(Some).chain([None]).collect();

        let mut states = States::default();
        let starts = (0..=256).map(|before| {
            states.number(factors.iter_mut().map(|factor| factor.start(u8::try_from(before).ok())))
        });
        let starts = starts.collect::<Result<Vec<_>, _>>()?;
        let mut rows: Vec<Vec<usize>> = Vec::new();
        while let Some(state) = states.list.get(rows.len()).cloned() {
            meter.keep(
                inputs.len() * (size_of::<usize>() + size_of::<Edge>()) + 4 * size_of_val(&state),
            )?;
            meter.work(16 * inputs.len())?;
            let row = inputs.iter().map(|&byte| {
                states.number(
                    factors.iter_mut().zip(&state).map(|(factor, &from)| factor.next(from, byte)),
                )
            });
            rows.push(row.collect::<Result<_, _>>()?);
        }
        let winner = |state: &Vec<LazyStateID>| {
            factors.iter().zip(state).filter_map(|(factor, &one)| factor.winner(one)).min()
        };
        let matched: Vec<Token> = states
            .list
            .iter()
            .map(|state| winner(state).map_or(Token::END, |at| patterns[at].0))
            .collect();
        let is_dead = |state: &usize| states.list[*state].iter().all(LazyStateID::is_dead);

        // With the matches on the edges, states that differ only in their match are one.
        let (width, mut offsets, mut kept) = (inputs.len(), HashMap::new(), Vec::new());
        u32::try_from((rows.len() + 1) * width).map_err(|_| Limit::Memory)?;
        let offset = |row| match row {
            _ if <[usize]>::iter(row).all(is_dead) => DEAD,
            _ => *offsets.entry(row).or_insert_with(|| {
                kept.push(row);
                (kept.len() * width) as u32
            }),
        };
        let offsets: Vec<u32> = rows.iter().map(Vec::as_slice).map(offset).collect();
        let edge = |(column, &to): (usize, &usize)| Edge {
            next: if column + 1 < width { offsets[to] } else { DEAD },
            matched: matched[to],
        };
        let mut edges = vec![Edge { next: DEAD, matched: Token::END }; width];
        edges.extend(kept.into_iter().flat_map(|row| row.iter().enumerate().map(edge)));
        let looks_around = patterns.iter().any(|(_, hir)| !hir.properties().look_set().is_empty());
        Ok(Self {
            columns,
            width,
            edges,
            starts: starts.into_iter().map(|start| offsets[start]).collect(),
            looks_around,
        })
    }

    #[inline]
    pub(super) fn start(&self, before: Option<u8>) -> u32 {
        self.starts[before.map_or(256, usize::from)]
    }

    /// `None` is the end of the input.
    #[inline]
    pub(super) fn edge(&self, state: u32, byte: Option<u8>) -> Edge {
        self.edges[state as usize
            + byte.map_or(self.width - 1, |byte| self.columns[usize::from(byte)].into())]
    }

    pub(super) fn row(&self, state: u32) -> &[Edge] {
        &self.edges[state as usize..][..self.width]
    }

    pub(super) fn states(&self) -> impl Iterator<Item = u32> {
        (0..).step_by(self.width).take(self.edges.len() / self.width)
    }

    /// The token that `byte` is, whatever stands around it.
    pub(super) fn single(&self, byte: u8) -> Option<Token> {
        let row = self.row(self.edge(self.start(None), Some(byte)).next);
        let is_sure = !self.looks_around && row.iter().all(|edge| edge.next == DEAD);
        Some(row[0].matched).filter(|&token| is_sure && token != Token::END)
    }
}
