//! Goes on after a fault.
//!
//! If the token after the wrong one fits, the wrong one is dropped. Otherwise tokens are dropped
//! until one starts something that is still pending, and all that is pending before that is left out.

use hashbrown::HashSet;

use super::code::{Choice, Op, Pc};
use super::machine::Machine;
use crate::Error;
use crate::engine::{Sink, Step};
use crate::grammar::Token;
use crate::solve::{Prefix, Set};

impl<S: Sink> Machine<'_, '_, S> {
    /// The values of what is on the stack, down to the first that cannot be empty.
    fn context(&self) -> impl Iterator<Item = Option<Set>> {
        let mut is_open = true;
        self.stack.thunks().map_while(move |thunk| {
            let rest = self.compiler.rests[thunk.code];
            let was_open = std::mem::replace(
                &mut is_open,
                self.compiler.first().contains(rest, Prefix::ROOT, Token::END),
            );
            was_open.then_some(Some(rest).filter(|_| thunk.code != Pc::FINISH))
        })
    }

    /// `None` stands for the end of the input.
    fn starts(&self, rest: Option<Set>, token: Token) -> bool {
        rest.map_or(token == Token::END, |rest| {
            token != Token::END && self.compiler.first().contains(rest, Prefix::ROOT, token)
        })
    }

    pub(super) fn context_fits(&self, token: Token) -> bool {
        self.context().any(|rest| self.starts(rest, token))
    }

    /// The choice at `pc` would take its empty rule, but then the token would be wrong. Nothing is
    /// ended yet, so a list can still go on.
    pub(super) fn repair_default(&mut self, pc: Pc, others: Set) -> Result<Pc, Error> {
        let tokens = |rest: Option<Set>| match rest {
            Some(rest) => self
                .compiler
                .first()
                .after(rest, Prefix::ROOT)
                .filter(|&token| token != Token::END)
                .collect(),
            None => vec![Token::END],
        };
        let expected: std::collections::BTreeSet<Token> =
            self.context().chain([Some(others)]).flat_map(tokens).collect();
        self.repair(pc, &Vec::from_iter(expected))
    }

    /// A fault that shows in the lookahead is reported now, and repaired when the head gets to it.
    pub(super) fn repair_choice(
        &mut self,
        pc: Pc,
        choice: Choice,
        ahead: usize,
        mut expected: Vec<Token>,
    ) -> Result<Pc, Error> {
        expected.sort_unstable();
        expected.dedup();
        if ahead == 0 {
            return self.repair(pc, &expected);
        }
        self.patience.report(
            self.tape.position() + ahead,
            self.tape.lexeme(self.tape.head + ahead),
            &expected,
            self.sink,
        );
        Ok(self.compiler.choices[choice].rules[0].0)
    }

    /// The rest of a slice is left out.
    pub(super) fn repair_slice(&mut self, wanted: Token) {
        self.patience.report(
            self.tape.position(),
            self.tape.lexeme(self.tape.head),
            &[wanted],
            self.sink,
        );
        self.patience.repaired(self.tape.position());
    }

    /// The instruction at `pc` takes only the `expected` tokens. Returns where to go on.
    pub(super) fn repair(&mut self, pc: Pc, expected: &[Token]) -> Result<Pc, Error> {
        self.patience.report(
            self.tape.position(),
            self.tape.lexeme(self.tape.head),
            expected,
            self.sink,
        );
        let (mut hopeless, mut is_first) = (HashSet::new(), true);
        loop {
            let (token, goes_on) = (self.tape.peek(0), !self.patience.is_spent());
            let is_stray = std::mem::take(&mut is_first)
                && token != Token::END
                && expected.contains(&self.tape.peek(1));
            if token == Token::END || goes_on && !is_stray && hopeless.insert(token) {
                let found =
                    if expected.contains(&token) { Some(pc) } else { self.resume(pc, token)? };
                if let Some(pc) = found {
                    self.patience.repaired(self.tape.position());
                    return Ok(pc);
                }
            }
            self.report(Step::Skip)?;
            self.tape.advance(1)?;
        }
    }

    /// The addresses from `pc` to the end of its sequence. A choice stands in none.
    fn rest_of(&self, pc: Pc) -> impl Iterator<Item = Pc> + use<'_, S> {
        let addresses = (pc.index()..).map(Pc::new);
        addresses.take_while(|&at| {
            !matches!(self.compiler.code.ops[at], Op::Return | Op::Accept | Op::Choose { .. })
        })
    }

    /// Leaves out all that is pending before the nearest place at which `token` fits, if there is one.
    fn resume(&mut self, pc: Pc, token: Token) -> Result<Option<Pc>, Error> {
        let pending = [pc].into_iter().chain(self.stack.thunks().map(|thunk| thunk.code));
        let fits =
            |&at: &Pc| self.starts((at != Pc::FINISH).then_some(self.compiler.rests[at]), token);
        let Some((depth, found)) =
            pending.enumerate().find_map(|(depth, pc)| Some((depth, self.rest_of(pc).find(fits)?)))
        else {
            return Ok(None);
        };
        self.report(Step::Missing)?;
        let (mut left, mut times) = (pc, 1);
        for rest in (0..depth).rev() {
            let leaves = self
                .rest_of(left)
                .filter(|&at| matches!(self.compiler.code.ops[at], Op::Report(Step::Leave)))
                .count();
            (0..leaves * times as usize).try_for_each(|_| self.report(Step::Leave))?;
            let thunk = *self.stack.top();
            self.stack.take(if rest == 0 { 1 } else { thunk.count });
            (left, times, self.frame) = (thunk.code, thunk.count, thunk.frame);
        }
        Ok(Some(found))
    }
}
