//! The tokens of an input, scanned a batch at a time.

use crate::grammar::Token;
use crate::lex::Scanner;

const BATCH: usize = 4096;

pub(super) struct Tape<'a> {
    scanner: &'a Scanner,
    text: &'a str,
    /// Where scanning goes on.
    offset: usize,
    /// A batch, and the lookahead of its last token.
    tokens: Vec<Token>,
    batch: usize,
    /// The current token. It is within the batch whenever the machine looks.
    head: usize,
    /// How many tokens came before the batch.
    passed: usize,
}

impl<'a> Tape<'a> {
    pub(super) fn new(scanner: &'a Scanner, text: &'a str, lookahead: usize) -> Self {
        let batch = BATCH.min(text.len() + 2);
        let mut tokens = vec![Token::END; batch + lookahead];
        let offset = scanner.fill(text, 0, &mut tokens);
        Self { scanner, text, offset, tokens, batch, head: 0, passed: 0 }
    }

    /// The index of the current token in the input.
    #[inline]
    pub(super) fn position(&self) -> usize {
        self.passed + self.head
    }

    #[inline]
    pub(super) fn peek(&self, ahead: usize) -> Token {
        self.tokens[self.head + ahead]
    }

    /// How often `token` stands here in a row, as far as the batch goes, up to `limit`.
    #[inline]
    pub(super) fn run(&self, token: Token, limit: u32) -> u32 {
        let ahead = &self.tokens[self.head..self.batch.min(self.head + limit as usize)];
        let whole = ahead
            .chunks_exact(16)
            .take_while(|chunk| chunk.iter().fold(true, |all, &next| all & (next == token)));
        let whole = 16 * whole.count();
        let length = whole + ahead[whole..].iter().take_while(|&&next| next == token).count();
        length as u32
    }

    /// Moves on, at most to the end of the batch. True if that took a new batch.
    #[inline]
    pub(super) fn advance(&mut self, tokens: u32) -> bool {
        self.head += tokens as usize;
        let used_up = self.head == self.batch;
        if used_up {
            self.refill();
        }
        used_up
    }

    #[cold]
    fn refill(&mut self) {
        let kept = self.tokens.len() - self.batch;
        self.tokens.copy_within(self.batch.., 0);
        self.offset = self.scanner.fill(self.text, self.offset, &mut self.tokens[kept..]);
        (self.passed, self.head) = (self.passed + self.batch, 0);
    }
}
