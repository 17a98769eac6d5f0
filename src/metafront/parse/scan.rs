//! The longest match of one automaton among many: one for each omit and each set of visible terminals.

use crate::lex::{DeadEnds, Product, Text};
use crate::limits::{Limit, Meter};

const DEAD: u32 = 0;
/// So many entries end the table, so that the edges of each state can be taken as an array for all bytes.
const PADDING: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Automaton {
    pub(super) number: u32,
    start: u32,
}

pub(super) struct Automata {
    /// For each byte, where its edge stands among those of a state.
    columns: [u8; 256],
    width: usize,
    /// A state is the index of its label, which its edges follow. The label holds what it matches,
    /// if that is not 0, and in its lowest bit whether there is an edge.
    table: Vec<u32>,
    count: u32,
}

impl Automata {
    /// There may be automata for any of the languages in the `products`.
    pub(super) fn new<'a>(products: impl Iterator<Item = &'a Product>) -> Self {
        let mut is_cut = [false; 257];
        for &(first, last, _) in
            products.flat_map(|product| &product.states).flat_map(|state| &state.edges)
        {
            (is_cut[usize::from(first)], is_cut[usize::from(last) + 1]) = (true, true);
        }
        let mut column = 0;
        let columns = std::array::from_fn(|byte| {
            column += u8::from(byte > 0 && is_cut[byte]);
            column
        });
        Self { columns, width: usize::from(column) + 2, table: vec![DEAD; 1 + PADDING], count: 0 }
    }

    /// `label` tells what the words of a set of languages match.
    pub(super) fn add(
        &mut self,
        product: &Product,
        label: impl Fn(&[usize]) -> usize,
        meter: &mut Meter,
    ) -> Result<Automaton, Limit> {
        let (start, width) = (self.table.len() - PADDING, self.width);
        meter.grow(&mut self.table, product.states.len() * width)?;
        self.table.resize(start + product.states.len() * width + PADDING, DEAD);
        for (row, state) in self.table[start..].chunks_mut(width).zip(&product.states) {
            row[0] = (label(&state.parts) as u32) << 1 | u32::from(!state.edges.is_empty());
            for &(first, last, to) in &state.edges {
                let [first, last] =
                    [first, last].map(|byte| usize::from(self.columns[usize::from(byte)]));
                row[1..][first..=last].fill((start + to * width) as u32);
            }
        }
        self.count += 1;
        Ok(Automaton { number: self.count - 1, start: start as u32 })
    }

    /// Its label and its edges.
    #[inline(always)]
    fn state(&self, state: u32) -> (u32, &[u32; 256]) {
        let [label, edges @ ..] =
            self.table[state as usize..].first_chunk::<257>().expect("the table is padded");
        (*label, edges)
    }

    #[inline(always)]
    fn follow(&self, edges: &[u32; 256], byte: u8) -> u32 {
        edges[usize::from(self.columns[usize::from(byte)])]
    }

    #[inline(always)]
    fn next(&self, state: u32, byte: u8) -> u32 {
        self.follow(self.state(state).1, byte)
    }

    /// How many of the `bytes` start a match.
    pub(super) fn fits(&self, automaton: Automaton, bytes: &[u8]) -> usize {
        let follow = |state: &mut u32, &byte: &u8| {
            *state = self.next(*state, byte);
            (*state != DEAD).then_some(())
        };
        bytes.iter().scan(automaton.start, follow).count()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Match {
    /// 0 if there is none. The empty word never matches.
    pub(super) label: u32,
    pub(super) end: usize,
}

/// Why a scan has no result.
pub(super) enum Pause {
    /// It depends on bytes yet to come.
    Starved,
    Limit(Limit),
}

impl From<Limit> for Pause {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// The scans of one input. Places count from its start.
pub(super) struct Scans<'a> {
    automata: &'a Automata,
    /// By automaton. Each level of a deep nesting may ask for the same one.
    last: Vec<(usize, Match)>,
    dead_ends: DeadEnds,
    meter: Meter,
}

impl<'a> Scans<'a> {
    pub(super) fn new(automata: &'a Automata, meter: Meter) -> Self {
        let last = vec![(usize::MAX, Match { label: 0, end: 0 }); automata.count as usize];
        Self { automata, last, dead_ends: DeadEnds::default(), meter }
    }

    /// The numbers of the automata that last found nothing at this place.
    pub(super) fn failed_at(&self, place: usize) -> impl Iterator<Item = usize> {
        (0..self.last.len()).filter(move |&number| matches!(self.last[number], (from, Match { label: 0, .. }) if from == place))
    }

    /// The place after all that `omit` matches.
    #[inline(always)]
    pub(super) fn skip(
        &mut self,
        omit: Automaton,
        text: Text<'_>,
        from: usize,
    ) -> Result<usize, Pause> {
        match text.bytes.get(from - text.offset) {
            Some(&byte) if self.automata.next(omit.start, byte) == DEAD => Ok(from),
            _ => Ok(self.longest(omit, text, from)?.end),
        }
    }

    #[inline(always)]
    pub(super) fn longest(
        &mut self,
        automaton: Automaton,
        text: Text<'_>,
        from: usize,
    ) -> Result<Match, Pause> {
        let found = match self.last[automaton.number as usize] {
            (known, found) if known == from => return Ok(found),
            _ if from < self.dead_ends.frontier => self.run_warily(automaton, text, from)?,
            _ => self.run::<false>(automaton, text, from)?,
        };
        self.last[automaton.number as usize] = (from, found);
        Ok(found)
    }

    #[cold]
    fn run_warily(
        &mut self,
        automaton: Automaton,
        text: Text<'_>,
        from: usize,
    ) -> Result<Match, Pause> {
        self.run::<true>(automaton, text, from)
    }

    #[inline(always)]
    fn run<const IS_WARY: bool>(
        &mut self,
        automaton: Automaton,
        text: Text<'_>,
        from: usize,
    ) -> Result<Match, Pause> {
        let (automata, bytes) = (self.automata, text.bytes);
        let (mut edges, mut at) = (automata.state(automaton.start).1, from - text.offset);
        let (mut label, mut end) = (0, at);
        loop {
            let Some(&byte) = bytes.get(at) else {
                if text.is_complete { break } else { return Err(Pause::Starved) }
            };
            let state = automata.follow(edges, byte);
            if state == DEAD || IS_WARY && self.dead_ends.has(state, text.offset + at + 1) {
                break;
            }
            at += 1;
            let own;
            (own, edges) = automata.state(state);
            if own & 1 == 0 && own > 1 {
                return Ok(Match { label: own >> 1, end: text.offset + at });
            }
            // A loop on one state does not wait for the load of the next.
            if !IS_WARY {
                at += bytes[at..]
                    .iter()
                    .take_while(|&&byte| automata.follow(edges, byte) == state)
                    .count();
            }
            if own > 1 {
                (label, end) = (own >> 1, at);
            }
        }
        if at - end > DeadEnds::STRIDE {
            self.back_up(automaton, &bytes[from - text.offset..at], from, text.offset + end)?;
        }
        Ok(Match { label, end: text.offset + end })
    }

    /// Notes that the `bytes` at the place `from` led to no match after the place `end`.
    #[cold]
    fn back_up(
        &mut self,
        automaton: Automaton,
        bytes: &[u8],
        from: usize,
        end: usize,
    ) -> Result<(), Limit> {
        let (automata, (matched, rest)) = (self.automata, bytes.split_at(end - from));
        let mut state =
            matched.iter().fold(automaton.start, |state, &byte| automata.next(state, byte));
        let trail = rest.iter().enumerate().map(|(at, &byte)| {
            state = automata.next(state, byte);
            (state, end + at + 1)
        });
        self.dead_ends.add(from, trail, &mut self.meter)
    }
}
