//! Finds the first token with which no sentence goes on, and all with which one does.
//!
//! A merged state may reduce on a wrong token, and a choice that looks ahead may be misled by one.
//! So the moves that could have seen it are taken back, and all ways from there are tried. A shift
//! is never wrong: what is on the stack starts a sentence.

use super::stack::{Move, Stack};
use crate::grammar::Token;
use crate::lex::Tape;
use crate::limits::Limit;
use crate::lr::Action;

impl Stack<'_> {
    /// How far ahead of the tape's head the fault is, and the tokens that fit there. The stack is
    /// left just before it.
    pub(super) fn locate(&mut self, tape: &Tape<'_>) -> Result<(usize, Vec<Token>), Limit> {
        let (recent, lr) = (self.recent(), &self.engine.lr);
        let shifted =
            |&(step, _): &(Move, _)| if let Move::Shift(token) = step { Some(token) } else { None };
        let mut window = Vec::from_iter(self.journal[recent..].iter().filter_map(shifted));
        let behind = window.len();
        self.undo(recent);
        for ahead in 0..lr.k - 1 {
            if !self.fits(&[&window[..], &[tape.peek(ahead)]].concat())? {
                break;
            }
            window.push(tape.peek(ahead));
        }
        let mut expected = Vec::new();
        for token in (0..lr.items.cfg.grammar.token_count()).map(Token::new) {
            expected.extend(self.fits(&[&window[..], &[token]].concat())?.then_some(token));
        }
        self.shift_somehow(&window)?;
        Ok((window.len() - behind, expected))
    }

    pub(super) fn fits(&mut self, tokens: &[Token]) -> Result<bool, Limit> {
        let before = self.journal.len();
        self.shift_somehow(tokens).inspect(|_| self.undo(before))
    }

    /// Shifts all `tokens`, with any action that a lookahead could lead to. If that fails, some
    /// moves are left to undo.
    fn shift_somehow(&mut self, tokens: &[Token]) -> Result<bool, Limit> {
        let (mut untried, mut read) = (Vec::new(), 0);
        while let Some(&token) = tokens.get(read) {
            let action = self.engine.lr.table.action(self.state(0).index(), token);
            untried.extend(
                self.engine
                    .outcomes(&action)
                    .iter()
                    .map(|&action| (self.journal.len(), read, action)),
            );
            let Some((moves, position, action)) = untried.pop() else { return Ok(false) };
            self.undo(moves);
            read = match action {
                Action::Shift(next) => {
                    self.push(Move::Shift(tokens[position]), next).map(|()| position + 1)?
                }
                Action::Reduce(reduction) => self.reduce(reduction).map(|()| position)?,
                _ => break,
            };
        }
        Ok(true)
    }
}
