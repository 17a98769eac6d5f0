//! Tokens that count only if some text does or does not follow them, as parol has them. Each has
//! automata of its own, and the bound on backing up does not cover them.

use super::Text;
use super::dfa::{DEAD, Dfa};
use crate::grammar::Token;

pub(super) struct Guarded {
    pub(super) token: Token,
    pub(super) body: Dfa,
    pub(super) is_wanted: bool,
    pub(super) lookahead: Dfa,
}

impl Guarded {
    /// The end of the longest match at `start`, which is `start` itself if there is none. `None` if
    /// that depends on bytes yet to come.
    pub(super) fn longest(&self, text: Text<'_>, start: usize) -> Option<usize> {
        for end in ends(&self.body, text, start)?.into_iter().rev() {
            if ends(&self.lookahead, text, end)?.is_empty() != self.is_wanted {
                return Some(end);
            }
        }
        Some(start)
    }
}

/// Where the matches from `at` on end.
fn ends(dfa: &Dfa, text: Text<'_>, mut at: usize) -> Option<Vec<usize>> {
    let (mut state, mut ends) = (dfa.start(text.bytes[..at].last().copied()), Vec::new());
    while state != DEAD {
        let byte = text.bytes.get(at).copied();
        let edge = (byte.is_some() || text.is_complete).then(|| dfa.edge(state, byte))?;
        ends.extend((edge.matched != Token::END).then_some(at));
        (state, at) = (edge.next, at + 1);
    }
    Some(ends)
}
