//! The scanner's automata in a form for generated code: minimal, and over characters. Text in a
//! `str` is valid UTF-8, so no state stands inside of a character.

use hashbrown::HashMap;

use super::Scanner;
use super::dfa::{DEAD, Dfa};
use crate::grammar::Token;
use crate::limits::{Limit, Meter};

/// Ascending ranges, with both ends, each with a value.
pub(crate) type Ranges<T> = Vec<(u32, u32, T)>;

pub(crate) struct Automaton {
    /// By the byte before the token, where 256 stands for none.
    pub(crate) starts: Ranges<usize>,
    pub(crate) states: Vec<State>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct State {
    /// The token that ends here, by the next byte, where 256 stands for none.
    pub(crate) matches: Ranges<Token>,
    /// By the next character, or byte under `%bytes`.
    pub(crate) edges: Ranges<usize>,
}

/// A token that counts only if the `lookahead` matches after it, or only if it does not.
pub(crate) struct Guard {
    pub(crate) body: Automaton,
    pub(crate) is_wanted: bool,
    pub(crate) lookahead: Automaton,
}

impl Scanner {
    /// The automaton for all tokens without a guard, and the guards.
    pub(crate) fn compact(&self, meter: &mut Meter) -> Result<(Automaton, Vec<Guard>), Limit> {
        let mut compact = |dfa| Automaton::new(dfa, self.grammar.is_bytes(), meter)?.minimal(meter);
        let guards = self.guarded.iter().map(|guarded| {
            let (body, lookahead) = (compact(&guarded.body)?, compact(&guarded.lookahead)?);
            Ok(Guard { body, is_wanted: guarded.is_wanted, lookahead })
        });
        let guards = guards.collect::<Result<_, Limit>>()?;
        Ok((compact(&self.dfa)?, guards))
    }
}

/// Joins neighbours with equal values. No character lies between those around the surrogates.
pub(crate) fn merged<T: PartialEq>(ranges: impl IntoIterator<Item = (u32, u32, T)>) -> Ranges<T> {
    let mut ranges = Vec::from_iter(ranges);
    ranges.dedup_by(|next, kept| {
        let joins =
            next.2 == kept.2 && (kept.1 + 1 == next.0 || (kept.1, next.0) == (0xD7FF, 0xE000));
        kept.1 = if joins { next.1 } else { kept.1 };
        joins
    });
    ranges
}

impl Automaton {
    fn new(dfa: &Dfa, is_bytes: bool, meter: &mut Meter) -> Result<Self, Limit> {
        let (mut numbers, mut order, mut tails) = (HashMap::new(), Vec::new(), HashMap::new());
        let mut number = |state: u32, order: &mut Vec<u32>| {
            *numbers.entry(state).or_insert_with(|| {
                order.push(state);
                order.len() - 1
            })
        };
        let byte = |at: u32| u8::try_from(at).ok();
        let starts = merged((0..=256).map(|at| (at, at, number(dfa.start(byte(at)), &mut order))));
        let mut states = Vec::new();
        while let Some(&state) = order.get(states.len()) {
            let matches = (0..=256).map(|at| (at, at, dfa.edge(state, byte(at)).matched));
            let mut edges = Vec::new();
            for lead in 0..=u8::MAX {
                let more = if is_bytes { 0 } else { lead.leading_ones().saturating_sub(1) };
                let bits =
                    u32::from(if more == 0 { lead } else { lead & (0x7F >> more.min(6) >> 1) });
                if is_bytes || matches!(lead, ..0x80 | 0xC2..=0xF4) {
                    edges.extend(after(dfa, (state, lead, bits), more, &mut tails));
                }
            }
            meter.work(512 + edges.len())?;
            let edges = merged(
                edges.into_iter().map(|(first, last, to)| (first, last, number(to, &mut order))),
            );
            meter.keep(4 * size_of_val(&edges[..]))?;
            states
                .push(State { matches: merged(matches.filter(|one| one.2 != Token::END)), edges });
        }
        Ok(Self { starts, states })
    }

    /// Moore's algorithm.
    fn minimal(self, meter: &mut Meter) -> Result<Self, Limit> {
        let (mut classes, mut count) = (vec![0; self.states.len()], 0);
        loop {
            let renamed = |ranges: &Ranges<usize>| {
                merged(ranges.iter().map(|&(first, last, to)| (first, last, classes[to])))
            };
            let (mut known, mut states, mut finer) = (HashMap::new(), Vec::new(), Vec::new());
            for state in &self.states {
                meter.work(1 + state.edges.len())?;
                let state = State { matches: state.matches.clone(), edges: renamed(&state.edges) };
                finer.push(*known.entry(state).or_insert_with_key(|state| {
                    states.push(state.clone());
                    states.len() - 1
                }));
            }
            if states.len() == count {
                return Ok(Self { starts: renamed(&self.starts), states });
            }
            (classes, count) = (finer, states.len());
        }
    }
}

/// The characters that start with a `byte`, which has these `bits` of them, and go on for `more`
/// bytes. Each comes with the state that it leads to from `state`.
fn after(
    dfa: &Dfa,
    (state, byte, bits): (u32, u8, u32),
    more: u32,
    tails: &mut HashMap<(u32, u32), Ranges<u32>>,
) -> Ranges<u32> {
    let (next, base) = (dfa.edge(state, Some(byte)).next, bits << (6 * more));
    if next == DEAD || more == 0 {
        return Vec::from_iter((next != DEAD).then_some((bits, bits, next)));
    }
    if !tails.contains_key(&(next, more)) {
        let all =
            (0..64).flat_map(|bits| after(dfa, (next, 0x80 | bits, bits.into()), more - 1, tails));
        let tail = merged(all);
        tails.insert((next, more), tail);
    }
    tails[&(next, more)].iter().map(|&(first, last, to)| (base + first, base + last, to)).collect()
}
