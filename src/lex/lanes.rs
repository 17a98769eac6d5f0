//! Scans a window in several lanes at once.
//!
//! A table that goes straight from the end of one token into the next needs no branch, only one
//! load for each byte. Each load waits for the one before, so four quarters of the window are run
//! side by side. A lane guesses its first state by a trial run just before its start, and is run
//! again if the lane before it ends in another. Where a match has to back up, the table gives up.

use hashbrown::HashMap;

use super::Batch;
use super::dfa::{DEAD, Dfa, Edge};
use crate::grammar::Token;

/// A shorter window is not worth it.
pub(super) const MIN_BYTES: usize = 4096;
const LANES: usize = 4;
const MAX_STATES: usize = 2048;
/// A trial run has to get this far without giving up.
const TRIAL: usize = 48;
const MAX_TRIALS: usize = 400;

/// The start of a state's row, plus a mark if a token ended just before the byte that led here.
type Entry = u32;
const MARK: Entry = 0xFF;
const GIVEN_UP: Entry = 0;
const START: Entry = 256;

pub(super) struct Lanes {
    table: Vec<Entry>,
    /// By mark.
    tokens: [Token; 256],
}

impl Lanes {
    pub(super) fn new(dfa: &Dfa, skip: Token) -> Option<Self> {
        let (start, mut table, mut tokens) = (dfa.start(None), Vec::new(), vec![Token::END]);
        let is_empty_token = |edge: &Edge| edge.matched != Token::END && edge.matched != skip;
        if dfa.looks_around || start == DEAD || dfa.row(start).iter().any(is_empty_token) {
            return None;
        }
        let (mut states, mut rows) =
            (vec![DEAD, start], HashMap::<_, _>::from([(DEAD, GIVEN_UP), (start, START)]));
        while let Some(&state) = states.get(table.len() / 256) {
            for byte in (0..=255).map(Some) {
                let edge = dfa.edge(state, byte);
                let ends = edge.next == DEAD && edge.matched != Token::END;
                if ends && tokens.len() < 256 && !tokens.contains(&edge.matched) {
                    tokens.push(edge.matched);
                }
                let (next, mark) = match ends
                    .then(|| tokens.iter().position(|&token| token == edge.matched))
                    .flatten()
                {
                    Some(mark) => (dfa.edge(start, byte).next, mark as Entry),
                    None => (edge.next, 0),
                };
                if states.len() < MAX_STATES
                    && rows.try_insert(next, 256 * states.len() as Entry).is_ok()
                {
                    states.push(next);
                }
                table.push(rows.get(&next).unwrap_or(&GIVEN_UP) | mark);
            }
        }
        Some(Self {
            table,
            tokens: std::array::from_fn(|mark| tokens.get(mark).copied().unwrap_or(Token::END)),
        })
    }

    #[inline]
    fn step(&self, entry: Entry, byte: u8) -> Entry {
        self.table[(entry & !MARK | Entry::from(byte)) as usize]
    }

    /// Adds the tokens from `batch.at` on, up to the last whose end is seen.
    pub(super) fn scan(&self, window: &[u8], skip: Token, batch: &mut Batch) {
        let length = (window.len() - batch.at) / (64 * LANES) * 64;
        let bytes = &window[batch.at..][..LANES * length];
        batch.marks.resize(bytes.len(), 0);
        let guesses: [Entry; LANES] =
            std::array::from_fn(|lane| self.guess(&bytes[..lane * length]));
        let ends = self.run(guesses, bytes, &mut batch.marks);
        let (mut state, mut valid) = (START, 0);
        for (lane, (bytes, marks)) in
            bytes.chunks(length).zip(batch.marks.chunks_mut(length)).enumerate()
        {
            state = if state == guesses[lane] {
                ends[lane]
            } else {
                self.run([state], bytes, marks)[0]
            } & !MARK;
            valid += length;
            if state == GIVEN_UP {
                break;
            }
        }
        self.collect(valid, skip, batch);
    }

    /// The likely state after `before`.
    fn guess(&self, before: &[u8]) -> Entry {
        let trial = |from: usize| {
            before[from..].iter().try_fold(START, |entry, &byte| {
                Some(self.step(entry, byte) & !MARK).filter(|&next| next != GIVEN_UP)
            })
        };
        (0..before.len().saturating_sub(TRIAL))
            .rev()
            .take(MAX_TRIALS)
            .find_map(trial)
            .unwrap_or(START)
    }

    /// Runs `N` equal parts of `bytes`, each from its state, and returns the states that they end in.
    fn run<const N: usize>(
        &self,
        mut states: [Entry; N],
        bytes: &[u8],
        marks: &mut [u8],
    ) -> [Entry; N] {
        const BLOCK: usize = 16;
        let ((bytes, _), (marks, _)) = (bytes.as_chunks::<BLOCK>(), marks.as_chunks_mut::<BLOCK>());
        let blocks = bytes.len() / N;
        for block in 0..blocks {
            let input: [_; N] = std::array::from_fn(|lane| bytes[lane * blocks + block]);
            let mut output = [[0; BLOCK]; N];
            for at in 0..BLOCK {
                for lane in 0..N {
                    states[lane] = self.step(states[lane], input[lane][at]);
                    output[lane][at] = (states[lane] & MARK) as u8;
                }
            }
            (0..N).for_each(|lane| marks[lane * blocks + block] = output[lane]);
        }
        states
    }

    /// Turns the first `count` marks into tokens.
    fn collect(&self, count: usize, skip: Token, batch: &mut Batch) {
        let [first, _] = super::span(batch.at..batch.at);
        let (mut start, mut tokens, mut spans) = (first, [Token::END; 64], [[0; 2]; 64]);
        for (base, block) in (first..).step_by(64).zip(batch.marks[..count].as_chunks::<64>().0) {
            let (mut ends, mut found) = (nonzero(block), 0);
            while ends != 0 {
                let at = ends.trailing_zeros();
                let token = self.tokens[usize::from(block[at as usize % 64])];
                (tokens[found % 64], spans[found % 64]) = (token, [start, base + at]);
                (start, ends, found) =
                    (base + at, ends & (ends - 1), found + usize::from(token != skip));
            }
            // Copying a fixed number is faster than copying the right one.
            let (total, copied) = (batch.tokens.len() + found, if found <= 16 { 16 } else { 64 });
            batch.tokens.extend_from_slice(&tokens[..16]);
            batch.spans.extend_from_slice(&spans[..16]);
            if copied > 16 {
                batch.tokens.extend_from_slice(&tokens[16..]);
                batch.spans.extend_from_slice(&spans[16..]);
            }
            batch.tokens.truncate(total);
            batch.spans.truncate(total);
        }
        batch.at = start as usize;
    }
}

/// A bit for each byte that is not zero.
#[inline]
fn nonzero(block: &[u8; 64]) -> u64 {
    let flags = block.map(|byte| u8::from(byte != 0));
    // The product gathers the lowest bit of each of eight bytes in the highest byte.
    let gathered = flags
        .as_chunks::<8>()
        .0
        .iter()
        .map(|&eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56);
    gathered.rev().fold(0, |bits, eight| bits << 8 | eight)
}
