//! The tokens of an input, a batch at a time.

use std::io::Read;
use std::ops::Range;

use super::{Batch, Lexeme, Scanner, Text, WINDOW, span};
use crate::Error;
use crate::grammar::{Grammar, Token};
use crate::limits::Meter;
use crate::source::{Excerpt, Stream};

/// A longer token is read by doubling, so that it is not scanned again for each piece.
const SHORT_TOKEN: usize = 1024;
const TOKEN_BYTES: usize = size_of::<Token>() + size_of::<[u32; 2]>();

pub(crate) struct Tape<'a> {
    scanner: &'a Scanner,
    reader: &'a mut dyn Read,
    stream: Stream<'a>,
    batch: Batch,
    lookahead: usize,
    /// The current token. It is below `limit` whenever an engine looks.
    pub(crate) head: usize,
    /// From here on, a token's lookahead is not scanned yet.
    limit: usize,
    /// How many tokens came before the batch.
    passed: usize,
    /// Where in the input the last token so far ends, and that place, once its text is forgotten.
    last_end: (usize, Option<Excerpt>),
    booked: usize,
    meter: Meter,
}

/// Tokens to read a run of.
pub(crate) enum TokenSet {
    One(Token),
    /// By token.
    Several(Vec<bool>),
    AnyByte,
}

impl TokenSet {
    /// `tokens` are ascending.
    pub(crate) fn new(grammar: &Grammar, tokens: &[Token]) -> Self {
        let size = |&token: &Token| {
            grammar
                .terminal(token)?
                .units()
                .map(|set| set.iter().map(|range| range.len()).sum::<usize>())
        };
        match *tokens {
            _ if grammar.is_bytes() && tokens.iter().filter_map(size).sum::<usize>() == 256 => {
                Self::AnyByte
            }
            [only] => Self::One(only),
            _ => Self::Several(
                (0..=grammar.token_count())
                    .map(|token| tokens.binary_search(&token.into()).is_ok())
                    .collect(),
            ),
        }
    }

    /// How many of the first `tokens` are in the set.
    fn leading(&self, tokens: &[Token]) -> usize {
        fn count(tokens: &[Token], test: impl Fn(Token) -> bool) -> usize {
            let whole = tokens
                .chunks_exact(16)
                .take_while(|chunk| chunk.iter().fold(true, |all, &token| all & test(token)));
            let whole = 16 * whole.count();
            whole + tokens[whole..].iter().take_while(|&&token| test(token)).count()
        }
        match self {
            Self::One(only) => count(tokens, |token| token == *only),
            Self::Several(members) => {
                tokens.iter().take_while(|token| members[token.index()]).count()
            }
            Self::AnyByte => count(tokens, |token| token != Token::END),
        }
    }
}

impl<'a> Tape<'a> {
    /// The tape is empty until an engine tells how far it looks ahead, or loads it.
    pub(crate) fn new(
        scanner: &'a Scanner,
        stream: Stream<'a>,
        reader: &'a mut dyn Read,
        meter: Meter,
    ) -> Self {
        let (batch, head, limit, passed, last_end, booked) = Default::default();
        Self {
            scanner,
            reader,
            stream,
            batch,
            lookahead: 1,
            head,
            limit,
            passed,
            last_end,
            booked,
            meter,
        }
    }

    /// Makes sure that from now on so many tokens can be seen.
    pub(crate) fn look_ahead(&mut self, tokens: usize) -> Result<(), Error> {
        self.lookahead = tokens;
        self.refill()
    }

    /// Scans the whole input into one batch, and returns its tokens without the end.
    pub(crate) fn load(&mut self) -> Result<&[Token], Error> {
        self.scan_until(usize::MAX)?;
        Ok(&self.batch.tokens[..self.batch.tokens.partition_point(|&token| token != Token::END)])
    }

    /// The index of the current token in the input.
    #[inline]
    pub(crate) fn position(&self) -> usize {
        self.passed + self.head
    }

    #[inline]
    pub(crate) fn peek(&self, ahead: usize) -> Token {
        self.batch.tokens[self.head + ahead]
    }

    /// The tokens that the head can be on without a refill.
    #[inline]
    pub(crate) fn batch(&self) -> &[Token] {
        &self.batch.tokens[..self.limit]
    }

    /// The tokens from the head on, with the lookahead of the last in the batch.
    pub(crate) fn in_sight(&self) -> &[Token] {
        &self.batch.tokens[self.head..]
    }

    #[inline]
    pub(crate) fn lexeme(&self, index: usize) -> Lexeme<'_> {
        Lexeme {
            scanner: self.scanner,
            stream: &self.stream,
            batch: &self.batch,
            end: &self.last_end.1,
            index,
        }
    }

    /// Moves on, at most to the end of the batch.
    #[inline]
    pub(crate) fn advance(&mut self, tokens: usize) -> Result<(), Error> {
        self.head += tokens;
        if self.head == self.limit { self.refill() } else { Ok(()) }
    }

    /// How many tokens in a row are in `set`, as far as the batch goes, up to `most`.
    pub(crate) fn count(&self, set: &TokenSet, most: usize) -> usize {
        set.leading(&self.batch.tokens[self.head..self.limit.min(self.head.saturating_add(most))])
    }

    /// Moves over up to `most` tokens of `set`, and returns how many.
    pub(crate) fn pass(&mut self, set: &TokenSet, most: usize) -> Result<usize, Error> {
        let start = self.position();
        let left = |tape: &Self| most - (tape.position() - start);
        if matches!(set, TokenSet::AnyByte)
            && most > self.batch.tokens.len() - self.head
            && !self.has_ended()
        {
            self.head = self.batch.tokens.len();
            self.drop_passed();
            self.drop_bytes(left(self))?;
            self.refill()?;
        }
        while let count @ 1.. = self.count(set, left(self)) {
            self.advance(count)?;
        }
        Ok(self.position() - start)
    }

    /// Passes bytes without scanning them, or all that are left.
    fn drop_bytes(&mut self, mut count: usize) -> Result<(), Error> {
        loop {
            let dropped = count.min(self.stream.bytes().len() - self.batch.at);
            (self.batch.at, self.passed, count) =
                (self.batch.at + dropped, self.passed + dropped, count - dropped);
            self.last_end = (self.stream.offset + self.batch.at, None);
            if count == 0 || self.stream.is_complete {
                return Ok(());
            }
            self.meter.work(dropped)?;
            self.read()?;
        }
    }

    fn has_ended(&self) -> bool {
        self.batch.tokens.last() == Some(&Token::END)
    }

    fn drop_passed(&mut self) {
        self.batch.tokens.drain(..self.head);
        self.batch.spans.drain(..self.head);
        self.passed += std::mem::take(&mut self.head);
    }

    #[cold]
    fn refill(&mut self) -> Result<(), Error> {
        self.drop_passed();
        self.scan_until(self.lookahead)
    }

    /// Scans until the batch has so many tokens. At the end of the input, pads it.
    fn scan_until(&mut self, count: usize) -> Result<(), Error> {
        while self.batch.tokens.len() < count && !self.has_ended() {
            let (text, before) = (Text::of(&self.stream), self.batch.at);
            self.scanner.scan(text, &mut self.batch, &mut self.meter)?;
            if let Some(&[_, end]) =
                self.batch.spans.last().filter(|&&[_, end]| end as usize > before)
            {
                self.last_end = (self.stream.offset + end as usize, None);
            }
            let held = self.batch.tokens.len().saturating_sub(WINDOW) * TOKEN_BYTES;
            self.meter.keep(held.saturating_sub(self.booked))?;
            self.booked = self.booked.max(held);
            if self.batch.at > before {
                continue;
            }
            if !self.stream.is_complete {
                self.read()?;
                continue;
            }
            let (end, padded) = (
                self.last_end.0.saturating_sub(self.stream.offset),
                self.batch.tokens.len() + self.lookahead + 1,
            );
            self.batch.tokens.resize(padded, Token::END);
            self.batch.spans.resize(padded, span(end..end));
        }
        self.limit = self.batch.tokens.len() + 1 - self.lookahead;
        Ok(())
    }

    /// For an engine that scans for itself: what there is of the input.
    pub(crate) fn text(&self) -> Text<'_> {
        Text::of(&self.stream)
    }

    /// Reads more of that, and may forget what lies before the place `needed` in the input.
    pub(crate) fn read_on(&mut self, needed: usize) -> Result<(), Error> {
        self.batch.spans.clear();
        (self.batch.at, self.last_end) = (needed - self.stream.offset, (needed, None));
        self.meter.work(self.stream.bytes().len() - self.batch.at + SHORT_TOKEN)?;
        self.read()
    }

    /// Reads all of it.
    pub(crate) fn read_all(&mut self) -> Result<(), Error> {
        while !self.stream.is_complete {
            self.read_on(0)?;
        }
        Ok(())
    }

    /// A token that the engine has found in that text. Without one, there is a character that starts
    /// none, though so many bytes fit.
    pub(crate) fn place(&mut self, token: Result<Token, usize>, place: Range<usize>) -> Lexeme<'_> {
        let (batch, offset) = (&mut self.batch, self.stream.offset);
        batch.tokens.splice(.., [token.unwrap_or(self.scanner.unknown)]);
        batch.spans.splice(.., [span(place.start - offset..place.end - offset)]);
        batch.fits = token.err();
        self.lexeme(0)
    }

    /// Forgets the text before the batch, and reads more.
    fn read(&mut self) -> Result<(), Error> {
        let needed = self.batch.spans.first().map_or(self.batch.at, |&[start, _]| start as usize);
        if let (end, kept @ None) = &mut self.last_end
            && *end < self.stream.offset + needed
        {
            *kept = Some(self.stream.excerpt(*end - self.stream.offset..*end - self.stream.offset));
        }
        let [forgotten, _] = span(self.stream.forget(needed)..0);
        self.batch.spans.iter_mut().flatten().for_each(|place| *place -= forgotten);
        self.batch.at -= forgotten as usize;
        let pending = self.stream.bytes().len() - self.batch.at;
        self.stream.read(
            self.reader,
            if pending > SHORT_TOKEN { pending } else { 1 },
            &mut self.meter,
        )
    }
}
