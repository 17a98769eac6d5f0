//! From bytes to tokens.
//!
//! [`Scanner::next`] defines the result: the longest match of a [`dfa`]. Long inputs mostly go
//! through two shortcuts, a table for tokens of one byte and the interleaved [`lanes`].

mod compact;
mod dead_ends;
mod dfa;
mod guarded;
mod lanes;
mod lexeme;
mod patterns;
mod regular;
mod tape;
mod warnings;
mod write;

use std::ops::Range;
use std::sync::OnceLock;

use crate::Error;
use crate::grammar::{Grammar, Token};
use crate::limits::{Limit, Meter};
use crate::source::Stream;
pub(crate) use compact::{Automaton, State, merged};
pub(crate) use dead_ends::DeadEnds;
use dfa::{DEAD, Dfa};
use guarded::Guarded;
use lanes::Lanes;
pub(crate) use lexeme::Lexeme;
pub(crate) use regular::{Product, Regular};
pub(crate) use tape::{Tape, TokenSet};
pub(crate) use warnings::warnings;
pub(crate) use write::Writer;

/// So many bytes are scanned at a time.
const WINDOW: usize = 1 << 15;

pub(crate) struct Scanner {
    pub(crate) grammar: Grammar,
    dfa: Dfa,
    guarded: Vec<Guarded>,
    /// The tokens in the order in which they win ties.
    pub(crate) ranking: Vec<Token>,
    /// The token that a byte is, if no longer one starts with it. Otherwise [`Token::END`].
    singles: [Token; 256],
    lanes: OnceLock<Option<Lanes>>,
    /// Stands for a character that starts no token. It comes after all tokens of the grammar.
    unknown: Token,
    /// Stands for what is dropped.
    skip: Token,
}

/// The tokens scanned so far from a buffer.
#[derive(Default)]
struct Batch {
    tokens: Vec<Token>,
    spans: Vec<[u32; 2]>,
    /// Where scanning goes on.
    at: usize,
    dead_ends: DeadEnds,
    marks: Vec<u8>,
    /// For an engine that scans for itself: how many bytes from the token on start one.
    fits: Option<usize>,
}

/// What there is of an input.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub(crate) bytes: &'a [u8],
    /// How many bytes came before.
    pub(crate) offset: usize,
    pub(crate) is_complete: bool,
}

impl<'a> Text<'a> {
    fn of(stream: &'a Stream<'_>) -> Self {
        Self { bytes: stream.bytes(), offset: stream.offset, is_complete: stream.is_complete }
    }

    pub(crate) fn whole(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 0, is_complete: true }
    }

    /// How long the character at this index is, or the byte that starts none. `None` if that
    /// depends on bytes yet to come.
    pub(crate) fn character_length(self, index: usize) -> Option<usize> {
        let rest = &self.bytes[index..self.bytes.len().min(index + 4)];
        match rest.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
            Some(character) => Some(character.len_utf8()),
            None => (rest.len() == 4 || self.is_complete).then_some(rest.len().min(1)),
        }
    }
}

/// A buffer is smaller than 4 GiB.
fn span(range: Range<usize>) -> [u32; 2] {
    [range.start as u32, range.end as u32]
}

impl Scanner {
    pub(crate) fn new(grammar: &Grammar, meter: &Meter) -> Result<Self, Error> {
        if let Some(refusal) = &grammar.lexicon().refusal {
            return Err(refusal.clone().into());
        }
        let (unknown, meter) = (Token::new(grammar.token_count()), &mut meter.fork());
        let (mut patterns, skip) = (patterns::of(grammar, unknown + 1), unknown + 1);
        let (mut guarded, ranking) =
            (Vec::new(), patterns.iter().map(|&(token, _)| token).collect());
        for (token, pattern) in &grammar.lexicon().patterns {
            if let Some((is_wanted, lookahead)) = &pattern.lookahead {
                let body = Dfa::new(
                    &Vec::from_iter(patterns.extract_if(.., |(other, _)| other == token)),
                    meter,
                )?;
                let lookahead = Dfa::new(&[(*token, patterns::for_bytes(lookahead))], meter)?;
                guarded.push(Guarded { token: *token, body, is_wanted: *is_wanted, lookahead });
            }
        }
        let mut dfa = Dfa::new(&patterns, meter)?;
        dfa.looks_around |= !guarded.is_empty();
        let singles = std::array::from_fn(|byte| {
            dfa.single(byte as u8).filter(|&token| token != skip).unwrap_or(Token::END)
        });
        Ok(Self {
            grammar: grammar.clone(),
            dfa,
            guarded,
            ranking,
            singles,
            lanes: OnceLock::new(),
            unknown,
            skip,
        })
    }

    /// Adds the tokens of about one window, as far as the text tells where they end.
    fn scan(&self, text: Text<'_>, batch: &mut Batch, meter: &mut Meter) -> Result<(), Limit> {
        let window = &text.bytes[..text.bytes.len().min(batch.at + WINDOW)];
        meter.work(window.len().saturating_sub(batch.at))?;
        self.scan_singles(window, batch);
        if window.len() >= batch.at + lanes::MIN_BYTES
            && let Some(lanes) = self.lanes.get_or_init(|| Lanes::new(&self.dfa, self.skip))
        {
            lanes.scan(window, self.skip, batch);
        }
        while batch.at < window.len() {
            let Some((token, end)) = self.next(text, batch, meter)? else { break };
            if token != self.skip {
                batch.tokens.push(token);
                batch.spans.push(span(batch.at..end));
            }
            batch.at = end;
        }
        Ok(())
    }

    fn scan_singles(&self, window: &[u8], batch: &mut Batch) {
        for chunk in window[batch.at..].chunks(256) {
            let known = batch.tokens.len();
            batch.tokens.extend(chunk.iter().map(|&byte| self.singles[usize::from(byte)]));
            let found = &batch.tokens[known..];
            let has_other = found.iter().fold(false, |any, &token| any | (token == Token::END));
            let count = if has_other {
                found.iter().take_while(|&&token| token != Token::END).count()
            } else {
                chunk.len()
            };
            let [from, to] = span(batch.at..batch.at + count);
            batch.tokens.truncate(known + count);
            batch.spans.extend((from..to).map(|at| [at, at + 1]));
            batch.at += count;
            if has_other {
                break;
            }
        }
    }

    /// The token at `batch.at` and its end. `None` if that depends on bytes yet to come.
    #[inline]
    fn next(
        &self,
        text: Text<'_>,
        batch: &mut Batch,
        meter: &mut Meter,
    ) -> Result<Option<(Token, usize)>, Limit> {
        let (start, bytes) = (batch.at, text.bytes);
        let (mut state, mut at) = (self.dfa.start(bytes[..start].last().copied()), start);
        let mut longest = (self.unknown, start, state);
        while state != DEAD {
            if batch.dead_ends.has(state, text.offset + at) {
                break;
            }
            if at == bytes.len() && !text.is_complete {
                return Ok(None);
            }
            let edge = self.dfa.edge(state, bytes.get(at).copied());
            if edge.matched != Token::END && at > start {
                longest = (edge.matched, at, state);
            }
            (state, at) = (edge.next, at + 1);
        }
        let (mut token, mut end, mut state) = longest;
        if at - end > DeadEnds::STRIDE {
            let trail = (end..at - 1).map(|at| {
                state = self.dfa.edge(state, Some(bytes[at])).next;
                (state, text.offset + at + 1)
            });
            batch.dead_ends.add(text.offset + start, trail, meter)?;
        }
        for guarded in &self.guarded {
            let Some(other_end) = guarded.longest(text, start) else { return Ok(None) };
            let wins_tie = || {
                self.ranking.iter().find(|&&one| one == token || one == guarded.token)
                    != Some(&token)
            };
            if other_end > end || other_end == end && end > start && wins_tie() {
                (token, end) = (guarded.token, other_end);
            }
        }
        if end > start {
            return Ok(Some((token, end)));
        }
        let length = if self.grammar.is_bytes() { Some(1) } else { text.character_length(start) };
        Ok(length.map(|length| (token, start + length)))
    }

    /// The tokens of a whole text, one at a time and without shortcuts.
    pub(crate) fn tokens(
        &self,
        bytes: &[u8],
        meter: &mut Meter,
    ) -> Result<Vec<(Token, Range<usize>)>, Limit> {
        let (text, mut batch, mut tokens) = (Text::whole(bytes), Batch::default(), Vec::new());
        while batch.at < bytes.len() {
            let (token, end) = self.next(text, &mut batch, meter)?.expect("the text is complete");
            tokens.extend((token != self.skip).then_some((token, batch.at..end)));
            batch.at = end;
        }
        Ok(tokens)
    }
}

#[cfg(test)]
mod tests;
