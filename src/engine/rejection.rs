//! Why an input is not a sentence.

use std::fmt::{self, Display};
use std::ops::Range;

use crate::grammar::{Grammar, Token};
use crate::source::{Diagnostic, Input, Location};
use crate::wording::one_of;
use crate::{Error, Stats, Terminal};

const END: &str = "the end of the input";

/// The first place at which an input cannot go on to be a sentence.
///
/// It prints with the line underlined, and with `{:#}` in colour.
///
/// ```
/// use macrogram::{Error, Grammar};
///
/// let grammar: Grammar = "S -> '(' S ')' | 'x'".parse()?;
/// let Err(Error::Rejected(why)) = grammar.parser()?.parse("((x)(") else { panic!() };
/// assert_eq!((why.location().column, why.found()), (5, Some("(")));
/// assert_eq!(why.diagnostic().message(), "expected ')', found '('");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rejection {
    diagnostic: Diagnostic,
    found: Option<String>,
    expected: Vec<Terminal>,
    could_end: bool,
    stats: Stats,
}

impl Rejection {
    /// Where.
    pub fn location(&self) -> &Location {
        self.diagnostic.location().expect("a rejection has a place")
    }

    /// The token there, or the character that starts none. `None` at the end of the input.
    pub fn found(&self) -> Option<&str> {
        self.found.as_deref()
    }

    /// All terminals with which a sentence could go on there, in the order of the grammar.
    pub fn expected(&self) -> &[Terminal] {
        &self.expected
    }

    /// Whether the input could have ended there.
    pub fn could_end(&self) -> bool {
        self.could_end
    }

    /// The message.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }

    /// What the parse cost up to there.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// `found` is empty at the end of the input.
    pub(super) fn unexpected(
        grammar: &Grammar,
        input: Input<'_>,
        found: Range<usize>,
        expected: &[Token],
        stats: Stats,
    ) -> Self {
        let (could_end, expected) = (expected.contains(&Token::END), grammar.spell(expected));
        let text = Some(&input.text[found.clone()]).filter(|text| !text.is_empty());
        let mut wanted: Vec<String> = expected.iter().map(Terminal::to_string).collect();
        wanted.extend(could_end.then(|| END.to_owned()));
        let message = if wanted.is_empty() {
            "the grammar has no sentence at all".to_owned()
        } else {
            let found = text.map_or(END.to_owned(), |text| Terminal::new(text).to_string());
            format!("expected {}, found {found}", one_of(wanted.iter()))
        };
        let mut diagnostic = Diagnostic::error(message).mark(input.excerpt(found), "");
        if input.text.as_bytes().iter().take(2).any(|&byte| byte == 0) {
            diagnostic = diagnostic.help("this looks like UTF-16, which needs a byte order mark");
        }
        Self { diagnostic, found: text.map(str::to_owned), expected, could_end, stats }
    }

    pub(super) fn undecodable(diagnostic: Diagnostic) -> Self {
        let found = Some(char::REPLACEMENT_CHARACTER.to_string());
        Self { diagnostic, found, expected: Vec::new(), could_end: false, stats: Stats::default() }
    }
}

impl Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)
    }
}

impl std::error::Error for Rejection {}

impl From<Rejection> for Error {
    fn from(rejection: Rejection) -> Self {
        Self::Rejected(Box::new(rejection))
    }
}
