//! Goes on after a fault, by the same rule as the `ll` engine: drop a stray token, or else drop
//! tokens until one fits something that is pending.

use hashbrown::HashSet;

use super::chart::Chart;
use crate::engine::Sink;
use crate::engine::sink::{Patience, Stuck};
use crate::grammar::Token;
use crate::lex::Tape;
use crate::limits::Limit;

impl Chart<'_> {
    /// Returns the position of the token to go on with.
    pub(super) fn repair(
        &mut self,
        input: &[Token],
        tape: &Tape<'_>,
        fault: &Stuck,
        patience: &mut Patience,
        sink: &mut impl Sink,
    ) -> Result<usize, Limit> {
        let token = |at: usize| input.get(at).copied().unwrap_or(Token::END);
        let (mut at, mut hopeless) = (fault.at, HashSet::new());
        patience.report(at, tape.lexeme(at), &fault.expected, sink);
        loop {
            self.reopen();
            let is_stray = at == fault.at && fault.expected.contains(&token(at + 1));
            if token(at) == Token::END
                || !patience.is_spent() && !is_stray && hopeless.insert(token(at))
            {
                if self.close(token(at), !fault.expected.contains(&token(at)))? {
                    patience.repaired(at);
                    return self.next_column().map(|()| at + 1);
                }
                self.reopen();
            }
            self.skip()?;
            at += 1;
        }
    }
}
