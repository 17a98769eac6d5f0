//! Why an input is not a sentence.

use std::fmt::{self, Display};

use crate::grammar::Token;
use crate::lex::Lexeme;
use crate::source::{Diagnostic, Location};
use crate::wording::{one_of, shortened};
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

    /// All terminals with which a sentence could go on there, in the order of the grammar. A
    /// class that is expected as a whole is one terminal. None where the types of a two-level grammar clash.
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

    /// One for which no terminal is to blame.
    pub(crate) fn worded(diagnostic: Diagnostic, found: String, stats: Stats) -> Self {
        Self {
            diagnostic,
            found: Some(found).filter(|text| !text.is_empty()),
            expected: Vec::new(),
            could_end: false,
            stats,
        }
    }

    pub(crate) fn new(found: Lexeme<'_>, expected: &[Token], stats: Stats) -> Self {
        let (grammar, could_end) = (found.grammar(), expected.contains(&Token::END));
        let (expected, text) =
            (grammar.in_own_words(expected), String::from_utf8_lossy(found.bytes()));
        let describe = |terminal| grammar.describe(terminal);
        let wanted =
            Vec::from_iter(expected.iter().map(describe).chain(could_end.then(|| END.to_owned())));
        let shown = match *found.bytes() {
            [] => END.to_owned(),
            [byte] if grammar.is_bytes() => Terminal::unit(byte.into(), true).to_string(),
            _ => Terminal::new(&shortened(&text)).to_string(),
        };
        let terminal = (found.token() < grammar.token_count())
            .then(|| grammar.terminal(found.token()))
            .flatten();
        let name =
            terminal.and_then(Terminal::name).map(|name| format!("{name} ")).unwrap_or_default();
        let message = match one_of(wanted.iter()) {
            none if none.is_empty() && !grammar.lexicon().precedence.is_empty() => {
                format!("precedence lets no sentence go on here, found {name}{shown}")
            }
            none if none.is_empty() => "the grammar has no sentence at all".to_owned(),
            wanted => format!("expected {wanted}, found {name}{shown}"),
        };
        let plain = Diagnostic::error(message).mark(found.excerpt(), "");
        let diagnostic = match found.cause() {
            Err(encoding) => encoding,
            Ok(_) if found.looks_like_utf16() => {
                plain.help("this looks like UTF-16, which needs a byte order mark")
            }
            Ok(Some(place)) => plain.aside(place, "no token goes on like this"),
            Ok(None) => plain,
        };
        Self {
            diagnostic,
            found: (!text.is_empty()).then(|| text.into_owned()),
            expected,
            could_end,
            stats,
        }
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
