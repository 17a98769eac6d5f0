//! Reads the leftmost derivation off the journal of an accepted input.
//!
//! Backward, the journal lists each production before its symbols, from right to left. So it is
//! known by then which of the copies in a shared reduction was meant.

use super::stack::{Move, Stack};
use crate::Error;
use crate::engine::{Sink, Step};
use crate::lex::Tape;
use crate::limits::Limit;
use crate::transform::{Piece, Symbol};

impl Stack<'_> {
    pub(super) fn derive<S: Sink>(&mut self, tape: &Tape<'_>, sink: &mut S) -> Result<(), Error> {
        let mut at = 0;
        for step in self.steps_backward::<S>()?.into_iter().rev() {
            sink.step(step, tape.lexeme(at))?;
            at += usize::from(matches!(step, Step::Read | Step::Skip));
        }
        Ok(())
    }

    fn steps_backward<S: Sink>(&mut self) -> Result<Vec<Step>, Limit> {
        let (lr, mut steps) = (&self.engine.lr, Vec::new());
        let (cfg, mut moves) = (&lr.items.cfg, self.journal.iter().rev().map(|&(step, _)| step));
        let root = [Symbol::Nonterminal(cfg.starts[0])];
        // What is left of the open productions.
        let mut open: Vec<(&[Piece], &[Symbol])> = vec![(&[Piece::Symbol], &root)];
        while let Some((shape, symbols)) = open.last_mut() {
            let step = match shape.split_off_last() {
                None => open.pop().and(None),
                Some(&Piece::Enter(rule)) => {
                    S::DETAIL.reports(&cfg.grammar, rule).0.then_some(Step::Enter(rule))
                }
                Some(&Piece::Leave(rule)) => {
                    S::DETAIL.reports(&cfg.grammar, rule).1.then_some(Step::Leave)
                }
                Some(Piece::Symbol) => {
                    let wanted = symbols.split_off_last().copied();
                    let mut next = moves.next();
                    while let Some(aside @ (Move::Skip | Move::Resume)) = next {
                        self.meter.grow(&mut steps, 1)?;
                        steps.extend((aside == Move::Skip).then_some(Step::Skip));
                        next = moves.next();
                    }
                    match next {
                        Some(Move::Reduce(id)) => {
                            let mut copies = lr.cores.reductions[id]
                                .productions
                                .iter()
                                .map(|&id| &cfg.productions[id]);
                            let meant =
                                copies.find(|copy| Some(Symbol::Nonterminal(copy.owner)) == wanted);
                            let meant = meant.expect("only the items of its copies went on");
                            self.meter.grow(&mut open, 1)?;
                            open.push((&meant.shape, &meant.symbols));
                            None
                        }
                        Some(Move::Shift(_)) => Some(Step::Read),
                        _ => Some(Step::Missing),
                    }
                }
            };
            self.meter.grow(&mut steps, 1)?;
            steps.extend(step);
        }
        steps.extend(moves.filter(|&step| step == Move::Skip).map(|_| Step::Skip));
        Ok(steps)
    }
}
