//! From text to tokens: the longest literal wins, and whitespace is dropped where none matches.

use std::ops::Range;

use aho_corasick::{AhoCorasick, Anchored, Input, MatchKind, StartKind};

use crate::grammar::{Grammar, Term, Token};
use crate::limits::Limit;

/// What a byte says about the token that starts with it.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    /// It is that token, and no longer one starts with it.
    Token(Token),
    Space,
    /// It takes a longer look.
    Unsure,
}

pub(crate) struct Scanner {
    starts: [Start; 256],
    literals: AhoCorasick,
    /// By pattern of `literals`.
    tokens: Vec<Token>,
    /// Stands for a character that starts no token. It comes after all tokens of the grammar.
    unknown: Token,
    grammar: Grammar,
}

impl Scanner {
    /// Knows only the literals of macros that the start can call.
    pub(crate) fn new(grammar: &Grammar) -> Result<Self, Limit> {
        let (texts, tokens): (Vec<String>, Vec<Token>) = spellings(grammar).into_iter().unzip();
        let mut starts = std::array::from_fn(|byte| match byte {
            0x09..=0x0D | 0x20 => Start::Space,
            _ => Start::Unsure,
        });
        for (text, &token) in texts.iter().zip(&tokens).filter(|(text, _)| text.len() == 1) {
            starts[usize::from(text.as_bytes()[0])] = Start::Token(token);
        }
        for text in texts.iter().filter(|text| text.len() > 1) {
            starts[usize::from(text.as_bytes()[0])] = Start::Unsure;
        }
        let mut builder = AhoCorasick::builder();
        builder
            .match_kind(MatchKind::LeftmostLongest)
            .start_kind(StartKind::Anchored)
            .prefilter(false);
        if texts.iter().map(String::len).sum::<usize>() > 1 << 14 {
            builder.kind(Some(aho_corasick::AhoCorasickKind::ContiguousNFA));
        }
        let literals = builder.build(&texts).map_err(|_| Limit::Memory)?;
        Ok(Self {
            grammar: grammar.clone(),
            starts,
            literals,
            tokens,
            unknown: Token::new(grammar.token_count()),
        })
    }

    /// The first token at or after the offset `at`, and where it stands.
    pub(crate) fn next(&self, text: &str, mut at: usize) -> Option<(Token, Range<usize>)> {
        loop {
            match self.starts[usize::from(*text.as_bytes().get(at)?)] {
                Start::Token(token) => return Some((token, at..at + 1)),
                Start::Space => at += 1,
                Start::Unsure => {
                    if let Some(found) =
                        self.literals.find(Input::new(text).range(at..).anchored(Anchored::Yes))
                    {
                        return Some((self.tokens[found.pattern().as_usize()], found.range()));
                    }
                    let character = text[at..].chars().next()?;
                    if !character.is_whitespace() {
                        return Some((self.unknown, at..at + character.len_utf8()));
                    }
                    at += character.len_utf8();
                }
            }
        }
    }

    /// Fills `tokens` from the offset `at` on, with [`Token::END`] once the text is used up.
    /// Returns the offset to go on from.
    pub(crate) fn fill(&self, text: &str, mut at: usize, tokens: &mut [Token]) -> usize {
        let mut filled = 0;
        while filled < tokens.len() {
            // A stretch of one-byte tokens.
            let mut stretch = 0;
            for (slot, &byte) in tokens[filled..].iter_mut().zip(&text.as_bytes()[at..]) {
                let Start::Token(token) = self.starts[usize::from(byte)] else { break };
                (*slot, stretch) = (token, stretch + 1);
            }
            (filled, at) = (filled + stretch, at + stretch);
            if let Some(slot) = tokens.get_mut(filled) {
                let (token, span) = self.next(text, at).unwrap_or((Token::END, at..text.len()));
                (*slot, at, filled) = (token, span.end, filled + 1);
            }
        }
        at
    }

    /// The tokens of `text`, without its end.
    pub(crate) fn tokens(&self, text: &str) -> impl Iterator<Item = Token> {
        std::iter::successors(self.next(text, 0), |(_, last)| self.next(text, last.end))
            .map(|(token, _)| token)
    }

    /// A text that scans as `tokens`, if one is found.
    pub(crate) fn write(&self, tokens: &[Token], _: &mut fastrand::Rng) -> Option<String> {
        let texts: Vec<_> =
            tokens.iter().filter_map(|&token| self.grammar.terminal(token)?.literal()).collect();
        let mut candidates = [" ", "", "\t"].into_iter().map(|gap| texts.join(gap));
        candidates.find(|text| self.tokens(text).eq(tokens.iter().copied()))
    }

    /// The token with this index, and where it stands. The end stands just after the last token.
    pub(crate) fn nth(&self, text: &str, index: usize) -> (Token, Range<usize>) {
        let mut last = (Token::END, 0..0);
        for _ in 0..=index {
            let end = last.1.end;
            last = self.next(text, end).unwrap_or((Token::END, end..end));
        }
        last
    }
}

/// The texts that stand for each token. Unless a literal has a carriage return, and so the grammar
/// tells line endings apart, a line feed in a literal stands for any of them.
fn spellings(grammar: &Grammar) -> Vec<(String, Token)> {
    let terms = grammar.reachable().into_iter().flat_map(|id| grammar.terms_of(id));
    let mut tokens: Vec<Token> = terms
        .filter_map(|term| if let Term::Terminal(token) = term { Some(token) } else { None })
        .collect();
    tokens.sort_unstable();
    tokens.dedup();
    let literal = |token| Some((grammar.terminal(token)?.literal()?.to_owned(), token));
    let mut spellings: Vec<_> = tokens.into_iter().filter_map(literal).collect();
    if !spellings.iter().any(|(text, _)| text.contains('\r')) {
        let with_newline: Vec<_> =
            spellings.iter().filter(|(text, _)| text.contains('\n')).cloned().collect();
        for (text, token) in with_newline {
            spellings.extend(["\r\n", "\r"].map(|ending| (text.replace('\n', ending), token)));
        }
    }
    spellings
}
