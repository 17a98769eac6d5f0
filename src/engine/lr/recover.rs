//! Goes on after a fault, by the same rule as the other engines: drop a stray token, or else drop
//! tokens until one fits something that is pending.

use hashbrown::HashSet;

use super::stack::{Move, Stack};
use crate::Error;
use crate::engine::sink::Patience;
use crate::engine::{Detail, Sink};
use crate::grammar::Token;
use crate::lex::Tape;
use crate::limits::Limit;
use crate::lr::{Action, Label, ReductionId};
use crate::transform::Symbol;

impl Stack<'_> {
    pub(super) fn repair<S: Sink>(
        &mut self,
        tape: &mut Tape<'_>,
        expected: &[Token],
        patience: &mut Patience,
        sink: &mut S,
    ) -> Result<(), Error> {
        let (fault, mut hopeless) = (tape.position(), HashSet::new());
        patience.report(fault, tape.lexeme(tape.head), expected, sink);
        loop {
            let token = tape.peek(0);
            let is_stray = tape.position() == fault && expected.contains(&tape.peek(1));
            if (token == Token::END || !patience.is_spent() && !is_stray && hopeless.insert(token))
                && (self.fits(&[token])? || self.complete_until(token)?)
            {
                patience.repaired(tape.position());
                return Ok(self.note(Move::Resume)?);
            }
            if S::DETAIL != Detail::None {
                self.note(Move::Skip)?;
            }
            tape.advance(1)?;
        }
    }

    /// Invents what the open productions lack, from the inside out, up to the first place at which
    /// `token` fits. If there is none, nothing changes.
    fn complete_until(&mut self, token: Token) -> Result<bool, Limit> {
        let (lr, before) = (&self.engine.lr, self.journal.len());
        let kernel = lr.core(self.state(0)).kernel.iter().copied();
        let mut item =
            kernel.min_by_key(|&item| lr.items.split(item).1.len()).expect("a core has a kernel");
        loop {
            // A reduction that pops is left to this walk, which so stays linear.
            let is_promising = match lr.table.action(self.state(0).index(), token) {
                Action::Reduce(id) => lr.cores.reductions[id].length == 0,
                action => action != Action::Reject,
            };
            if is_promising && self.fits(&[token])? {
                return Ok(true);
            }
            let Some(symbol) = lr.items.next(item) else {
                let completes = |&&id: &&ReductionId| {
                    lr.cores.reductions[id].productions.contains(&lr.items.id(item))
                };
                let reduction = lr.core(self.state(0)).reductions.iter().find(completes);
                self.reduce(*reduction.expect("a complete item has a reduction"))?;
                let owner = Symbol::Nonterminal(lr.items.production(item).owner);
                item = lr.core(self.state(1)).waiting(owner)[0].item + 1;
                continue;
            };
            let edge = lr.edges(self.state(0)).find(|&(label, _)| match (label, symbol) {
                (Label::Token(one), Symbol::Token(other)) => one == other && one != Token::END,
                (Label::Goal(goal), Symbol::Nonterminal(one)) => {
                    lr.cores.members(goal).contains(&one)
                }
                _ => false,
            });
            let Some((_, next)) = edge else {
                self.undo(before);
                return Ok(false);
            };
            self.push(Move::Invent, next)?;
            item += 1;
        }
    }
}
