//! One token on the tape, and what a message can say about it.

use std::ops::Range;

use super::dfa::DEAD;
use super::{Batch, Scanner};
use crate::grammar::{Grammar, Token};
use crate::source::{Diagnostic, Excerpt, Stream};

#[derive(Clone, Copy)]
pub(crate) struct Lexeme<'a> {
    pub(super) scanner: &'a Scanner,
    pub(super) stream: &'a Stream<'a>,
    pub(super) batch: &'a Batch,
    /// The place of the end of the input, if its text is forgotten.
    pub(super) end: &'a Option<Excerpt>,
    pub(super) index: usize,
}

impl<'a> Lexeme<'a> {
    #[inline]
    pub(crate) fn token(self) -> Token {
        self.batch.tokens[self.index]
    }

    #[inline]
    fn in_buffer(self) -> Range<usize> {
        let [start, end] = self.batch.spans[self.index];
        start as usize..end as usize
    }

    /// Where it stands in the decoded input.
    #[inline]
    pub(crate) fn span(self) -> Range<usize> {
        let (offset, Range { start, end }) = (self.stream.offset, self.in_buffer());
        offset + start..offset + end
    }

    pub(crate) fn bytes(self) -> &'a [u8] {
        &self.stream.bytes()[self.in_buffer()]
    }

    pub(crate) fn grammar(self) -> &'a Grammar {
        &self.scanner.grammar
    }

    /// Its line. The end of the input stands just after the last token.
    pub(crate) fn excerpt(self) -> Excerpt {
        let kept = self.end.clone().filter(|_| self.token() == Token::END);
        kept.unwrap_or_else(|| self.stream.excerpt(self.in_buffer()))
    }

    /// Whether the input starts as UTF-16 without a byte order mark would.
    pub(crate) fn looks_like_utf16(self) -> bool {
        let stream = self.stream;
        !self.grammar().is_bytes()
            && stream.offset == 0
            && stream.bytes().iter().take(2).any(|&byte| byte == 0)
    }

    /// If it is no token: where the one that it starts breaks off, unless that is right here, or
    /// the fault of the encoding that is to blame.
    pub(crate) fn cause(self) -> Result<Option<Excerpt>, Diagnostic> {
        let (Self { scanner, stream, .. }, start) = (self, self.in_buffer().start);
        if self.token() != scanner.unknown || self.grammar().is_bytes() {
            return Ok(None);
        }
        let (before, rest) = stream.bytes().split_at(start);
        let follow = |state: &mut u32, &byte: &u8| {
            *state = scanner.dfa.edge(*state, Some(byte)).next;
            (*state != DEAD).then_some(())
        };
        let first = scanner.dfa.start(before.last().copied());
        let fits = self.batch.fits.unwrap_or_else(|| rest.iter().scan(first, follow).count());
        let chunk = rest[..rest.len().min(fits + 4)].utf8_chunks().next().expect("it has a byte");
        let text = chunk.valid();
        if text.len() <= fits && text.len() < rest.len() {
            let at = start + text.len();
            return Err(stream.origin.fault(rest[text.len()], stream.excerpt(at..at + 1)));
        }
        let at = (0..=fits).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let length = text[at..].chars().next().map_or(0, char::len_utf8);
        Ok((at > 0).then(|| stream.excerpt(start + at..start + at + length)))
    }
}
