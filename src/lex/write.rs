//! From tokens back to a text, by random walks through the scanner's automaton.

use std::collections::VecDeque;

use fastrand::Rng;
use hashbrown::HashMap;

use super::Scanner;
use super::dfa::Dfa;
use crate::grammar::Token;
use crate::limits::{Limit, Meter};

/// A walk heads for the nearest end after at most so many bytes.
const MAX_DETOUR: u32 = 8;

pub(crate) struct Writer {
    scanner: Scanner,
    /// For the main automaton, and for that of each guarded token.
    sources: HashMap<Option<Token>, HashMap<u32, Vec<u32>>>,
    /// For a token, how many bytes it takes from each state to one in which the token wins.
    distances: HashMap<Token, HashMap<u32, u32>>,
}

impl Writer {
    pub(crate) fn new(scanner: Scanner) -> Self {
        Self { scanner, sources: HashMap::new(), distances: HashMap::new() }
    }

    /// A text that scans as `tokens`, if one is found.
    pub(crate) fn write(
        &mut self,
        tokens: &[Token],
        rng: &mut Rng,
        meter: &mut Meter,
    ) -> Result<Option<Vec<u8>>, Limit> {
        let Some(texts) =
            tokens.iter().map(|&token| self.text(token, rng)).collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        let skipped = self.text(self.scanner.skip, rng);
        let ended = skipped.as_ref().map(|text| [text, &b"\n"[..]].concat());
        for gap in [" ", "", "\t"]
            .map(|gap| Some(gap.into()))
            .into_iter()
            .chain([skipped, ended])
            .flatten()
        {
            let text = texts.join(&gap[..]);
            meter.work(text.len())?;
            let found = self.scanner.tokens(&text, meter)?.into_iter().map(|(token, _)| token);
            if found.eq(tokens.iter().copied()) && !text.starts_with("\u{feff}".as_bytes()) {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    /// It keeps to what prints in ASCII, and to one line, as far as it can.
    fn text(&mut self, token: Token, rng: &mut Rng) -> Option<Vec<u8>> {
        if let Some(literal) = (token < self.scanner.unknown)
            .then(|| self.scanner.grammar.terminal(token)?.literal())
            .flatten()
        {
            return Some(literal.into());
        }
        let guarded = self.scanner.guarded.iter().find(|guarded| guarded.token == token);
        let dfa = guarded.map_or(&self.scanner.dfa, |guarded| &guarded.body);
        let sources = self
            .sources
            .entry(guarded.map(|guarded| guarded.token))
            .or_insert_with(|| sources(dfa));
        let distances = self.distances.entry(token).or_insert_with(|| {
            let ends = dfa
                .states()
                .filter(|&state| dfa.row(state).iter().any(|edge| edge.matched == token));
            let (mut queue, mut distances) =
                (VecDeque::from_iter(ends.map(|state| (state, 0))), HashMap::new());
            while let Some((state, distance)) = queue.pop_front() {
                if distances.try_insert(state, distance).is_ok() {
                    queue.extend(
                        sources
                            .get(&state)
                            .into_iter()
                            .flatten()
                            .map(|&source| (source, distance + 1)),
                    );
                }
            }
            distances
        });
        let (mut state, mut text, detour) =
            (dfa.start(None), Vec::new(), rng.u32(1..=MAX_DETOUR) as usize);
        loop {
            let (distance, may_stray) = (*distances.get(&state)?, text.len() < detour);
            let leads_on = |&byte: &u8| {
                distances
                    .get(&dfa.edge(state, Some(byte)).next)
                    .is_some_and(|&next| may_stray || next < distance)
            };
            let rank = |&byte: &u8| {
                u8::from(!(b' '..=b'~').contains(&byte)) + u8::from(b"\r\n".contains(&byte))
            };
            let best = (0..=255).filter(leads_on).map(|byte| rank(&byte)).min();
            if distance == 0 && !text.is_empty() && best != Some(0) {
                return Some(text);
            }
            let bytes: Vec<u8> =
                (0..=255).filter(leads_on).filter(|byte| Some(rank(byte)) == best).collect();
            let byte = *bytes.get(rng.u32(0..bytes.len().max(1) as u32) as usize)?;
            text.push(byte);
            state = dfa.edge(state, Some(byte)).next;
        }
    }
}

/// For each state, those with an edge to it.
fn sources(dfa: &Dfa) -> HashMap<u32, Vec<u32>> {
    let mut sources = HashMap::<_, Vec<_>>::new();
    for state in dfa.states() {
        let edges = dfa.row(state).chunk_by(|a, b| a.next == b.next);
        edges.for_each(|same| sources.entry(same[0].next).or_default().push(state));
    }
    sources
}
