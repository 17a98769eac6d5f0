//! Terminals as users see them.

use std::fmt::{self, Write};
use std::sync::Arc;

/// A terminal of a grammar. It prints as it would be written there.
///
/// ```
/// use macrogram::Grammar;
///
/// let grammar: Grammar = r#"S -> "it's" | "it's" '!'"#.parse()?;
/// let verdict = grammar.check_with(&macrogram::Options::new().k(1))?;
/// let terminal = &verdict.conflicts()[0].lookaheads[0][0];
/// assert_eq!(terminal.literal(), Some("it's"));
/// assert_eq!(terminal.to_string(), r"'it\'s'");
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Terminal(Arc<str>);

impl Terminal {
    pub(crate) fn new(text: &str) -> Self {
        Self(text.into())
    }

    /// The text that the terminal matches, if that is one fixed text.
    pub fn literal(&self) -> Option<&str> {
        Some(&self.0)
    }
}

impl fmt::Display for Terminal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('\'')?;
        for character in self.0.chars() {
            match character {
                '"' => f.write_char('"')?,
                _ => write!(f, "{}", character.escape_debug())?,
            }
        }
        f.write_char('\'')
    }
}

impl fmt::Debug for Terminal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
