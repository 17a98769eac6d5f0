//! What a grammar says about how its inputs split into tokens.

use hashbrown::HashSet;
use regex_syntax::hir::Hir;

use super::{Grammar, Precedence, Terminal, Token};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Scanning {
    /// The longest match is a token.
    #[default]
    Tokens,
    Chars,
    Bytes,
}

/// A regular expression.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// As it stands between slashes.
    pub(crate) text: String,
    pub(crate) hir: Hir,
    pub(crate) span: Span,
    /// What has to follow a match, or if false, must not.
    pub(crate) lookahead: Option<(bool, Hir)>,
    /// For text that is dropped: it wins a tie with a token.
    pub(crate) wins_ties: bool,
}

impl Pattern {
    pub(crate) fn new(text: String, hir: Hir, span: Span) -> Self {
        Self { text, hir, span, lookahead: None, wins_ties: false }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Lexicon {
    pub(crate) scanning: Scanning,
    /// The engine scans for itself, by what it expects.
    pub(crate) is_contextual: bool,
    /// Why no input can be scanned.
    pub(crate) refusal: Option<Diagnostic>,
    /// The tokens with a pattern. The first wins a tie.
    pub(crate) patterns: Vec<(Token, Pattern)>,
    /// What is dropped between tokens. `None` for whitespace where no terminal matches.
    pub(crate) skips: Option<Vec<Pattern>>,
    /// Each class as written, and the tokens that it is split into, ascending. The largest is first.
    pub(crate) classes: Vec<(Terminal, Vec<Token>)>,
    pub(crate) precedence: Precedence,
}

impl Grammar {
    pub(crate) fn is_bytes(&self) -> bool {
        self.lexicon().scanning == Scanning::Bytes
    }

    /// The tokens that stand for nothing but a level of precedence.
    pub(crate) fn level_names(&self) -> Vec<Token> {
        let lexicon = self.lexicon();
        let scanned: HashSet<Token> = lexicon.patterns.iter().map(|&(token, _)| token).collect();
        let is_named =
            |&token: &Token| self.terminal(token).is_some_and(|one| one.name().is_some());
        lexicon
            .precedence
            .tokens()
            .filter(is_named)
            .filter(|token| !scanned.contains(token))
            .collect()
    }

    /// A terminal, in a list of what was expected.
    pub(crate) fn describe(&self, terminal: &Terminal) -> String {
        match terminal.to_string() {
            dot if dot == "." => {
                format!("any {}", if self.is_bytes() { "byte" } else { "character" })
            }
            text => text,
        }
    }

    /// The terminals for the ascending `tokens`, with the classes that they make up as written.
    pub(crate) fn in_own_words(&self, tokens: &[Token]) -> Vec<Terminal> {
        let (mut left, mut found) = (tokens.to_vec(), Vec::new());
        for (class, parts) in &self.lexicon().classes {
            let has = |tokens: &[Token], part| tokens.binary_search(part).is_ok();
            if parts.iter().all(|part| has(tokens, part))
                && parts.iter().any(|part| has(&left, part))
            {
                left.retain(|token| parts.binary_search(token).is_err());
                found.push((parts[0], class.clone()));
            }
        }
        found.extend(
            left.into_iter().filter_map(|token| Some((token, self.terminal(token)?.clone()))),
        );
        found.sort_by_key(|&(token, _)| token);
        found.into_iter().map(|(_, terminal)| terminal).collect()
    }
}
