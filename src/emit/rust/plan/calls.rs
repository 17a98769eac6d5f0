//! Splits the arguments of a call into those that its code is made for, and those for its frame.
//!
//! A closed argument that does not grow is known. One that is always a power of a closed expression
//! is a count. Any other is a thunk.

use super::expr::{Expr, Head, Holds, Param, Slot, Typing};
use super::types::Gives;
use super::{Cell, Count, Planner, Stop};
use crate::grammar::MacroId;
use crate::solve::Set;
use crate::source::Diagnostic;

/// A higher argument goes into a frame. That bounds the recursion on expressions.
const MAX_HEIGHT: u32 = 64;
/// With more rules than this in all of its units, a macro is crowded.
const CROWD: usize = 2048;

/// So many times a closed expression. There is none for the empty word.
pub(super) type Power = (Option<Expr>, Count);

impl Planner<'_> {
    /// The unit that `call` enters, and the cells of its frame.
    pub(super) fn bind(&mut self, call: Expr, callee: MacroId) -> Result<(Expr, Vec<Cell>), Stop> {
        let (mut args, mut cells) = (self.args(call), Vec::new());
        for (at, arg) in args.iter_mut().enumerate() {
            *arg = self.pass(*arg, (callee, at), &mut cells)?;
        }
        let unit = self.call(callee, &args)?;
        let units = self.units.entry(callee).or_default();
        units.insert(unit);
        if units.len() * self.grammar.rules_of(callee).len() > CROWD
            && units.len() > 1
            && !self.lessons.crowded.contains_key(&callee)
        {
            self.lessons.crowded.insert(callee, vec![Set::FAIL; args.len()]);
            return Err(Stop::Crowded);
        }
        Ok((unit, cells))
    }

    /// What stands for `arg` in the callee.
    fn pass(&mut self, arg: Expr, param: Param, cells: &mut Vec<Cell>) -> Result<Expr, Stop> {
        let (facts, grows) = (self.facts[arg], self.growth.of(param.0)[param.1]);
        let is_crowded = self.lessons.crowded.contains_key(&param.0);
        if facts.is_closed && !grows && !is_crowded && facts.height <= MAX_HEIGHT {
            return Ok(arg);
        }
        let gives = self.lessons.asked.contains(&param).then(|| self.gives(arg)).transpose()?;
        if grows && gives.is_some_and(|gives| self.types.is_runaway(gives)) {
            return Err(Stop::Error(self.runaway(param).into()));
        }
        let typing = gives.map_or(Typing::Unasked(param), Typing::Fixed);
        let power = if is_crowded || !grows { None } else { self.power(arg, gives)? };
        let (holds, cell) = match (power, self.bare_slot(arg, gives)) {
            (Some((None, _)), _) => {
                let nothing = self.sequence(&[])?;
                return self.wrap(Head::Given(typing), nothing);
            }
            (_, Some(Slot { index, holds, .. })) if !is_crowded || holds == Holds::Thunk(gives) => {
                (holds, Cell::Same(index))
            }
            (Some((Some(base), count)), _) if self.is_countable(base) => {
                (Holds::Count(base), Cell::Count(count))
            }
            _ => {
                let code = self.routine(arg, gives)?;
                (Holds::Thunk(gives), Cell::Thunk { code, is_closed: facts.is_closed })
            }
        };
        let acts = facts.acts || is_crowded && self.has_values();
        let (slot, first) =
            (Slot { index: cells.len(), holds, typing, acts }, self.widened(arg, param)?);
        cells.push(cell);
        self.make(Head::Slot(slot), first, &[])
    }

    /// How an argument starts. For a crowded macro that is merged over all calls, if the proof did so.
    fn widened(&mut self, arg: Expr, (callee, at): Param) -> Result<Set, Stop> {
        let (first, is_merged) = (self.first(arg), self.is_merged);
        let Some(merged) = self.lessons.crowded.get_mut(&callee).filter(|_| is_merged) else {
            return Ok(first);
        };
        let wider = self.solver.domain.union([merged[at], first], &mut self.solver.meter)?;
        self.is_stale |= std::mem::replace(&mut merged[at], wider) != wider;
        Ok(wider)
    }

    /// A choice cannot see a count on the stack, so none that looks at the stack may be counted.
    fn is_countable(&self, base: Expr) -> bool {
        self.solver.domain.prefixes.depth() <= 1 || self.tokens(base).is_some()
    }

    /// The slot that is all there is to `expr`, where that `gives` something or nothing.
    fn bare_slot(&self, expr: Expr, gives: Option<Gives>) -> Option<Slot> {
        match self.head(expr) {
            Head::Slot(slot) => {
                Some(slot).filter(|_| gives.is_none_or(|gives| slot.typing == Typing::Fixed(gives)))
            }
            Head::Given(_) => self.bare_slot(self.inner(expr), gives),
            Head::Sequence if gives.is_none() => {
                let mut live = self.args(expr).into_iter().filter(|&part| !self.is_idle(part));
                let only = live.next().filter(|_| live.next().is_none())?;
                self.bare_slot(only, None)
            }
            _ => None,
        }
    }

    /// `expr` as a power, where it `gives` a row or nothing.
    fn power(&mut self, expr: Expr, gives: Option<Gives>) -> Result<Option<Power>, Stop> {
        if let Some(known) = self.powers.get(&(expr, gives)) {
            return Ok(known.clone());
        }
        let is_alike = |typing| gives.is_none_or(|gives| typing == Typing::Fixed(gives));
        let power = match (self.head(expr), gives) {
            (_, Some(Gives::One(_))) => return Ok(None),
            (_, None) if self.is_idle(expr) => Some((None, Count::default())),
            (Head::Slot(Slot { index, holds: Holds::Count(base), typing, .. }), _)
                if is_alike(typing) =>
            {
                Some((Some(base), Count { constant: 0, factors: [(index, 1)].into() }))
            }
            (Head::Given(typing), _) if is_alike(typing) => self.power(self.inner(expr), gives)?,
            (Head::Sequence, Some(Gives::Row(of))) if !self.is_spliced(expr, of)? => None,
            (Head::Sequence, _) => self.product(expr, gives)?,
            _ => None,
        };
        let once = (Some(expr), Count { constant: 1, ..Count::default() });
        let power = power.or(Some(once).filter(|_| self.facts[expr].is_closed));
        self.powers.insert((expr, gives), power.clone());
        Ok(power)
    }

    fn product(&mut self, sequence: Expr, gives: Option<Gives>) -> Result<Option<Power>, Stop> {
        let (mut base, mut sum) = (None, Count::default());
        for (part, counts) in self.parts(sequence) {
            match self.power(part, gives.filter(|_| counts))? {
                Some((None, _)) => {}
                Some((Some(own), count))
                    if *base.get_or_insert(own) == own && (counts || gives.is_none()) =>
                {
                    sum.add(&count);
                }
                _ => return Ok(None),
            }
        }
        Ok(Some((base, sum)))
    }

    fn runaway(&self, (callee, at): Param) -> Diagnostic {
        let (param, name) =
            (&self.grammar.macros()[callee].params[at], self.grammar.written_name(callee));
        Diagnostic::error(format!("the type of the argument for `{param}` of `{name}` grows with each call"))
            .mark(self.grammar.excerpt(self.place), "")
            .help(format!("collect its values in a row, as in `{param} <[Type]>`; or pass it through a macro with a fixed type, or with `$`"))
    }
}
