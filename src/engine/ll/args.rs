//! Compiles calls, so that a thunk is made only where there is something new to remember.
//!
//! A closed argument for a parameter that does not grow is compiled into the callee, and takes no
//! place in a frame. Of the others, one that can only derive one parameter is that parameter,
//! however it is written. One made of parameters and closed terms may be a power of a single term,
//! which a count can stand for, or a plain word.

use super::code::{Arg, ArgIx, Op, Part, Pc, Slot, Unit};
use super::compile::{Compiler, Item, Items, Pending};
use super::stack::MAX_COPY;
use crate::engine::Detail;
use crate::grammar::{MacroId, Run, Seq, Term, TermId, Token};
use crate::lex::TokenSet;
use crate::limits::Limit;
use crate::solve::{Instance, Set, Shape};
use crate::transform::{Closed, Head};

/// With this many units of a macro, further ones get their arguments in a frame.
const MAX_UNITS: usize = 512;

/// Where a unit finds an argument.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Binding {
    Known(Closed),
    Frame(Slot),
}

/// An argument at a call.
#[derive(Clone, Copy)]
enum Operand {
    Closed(Closed),
    Open(Unit, Seq),
}

impl Compiler {
    pub(super) fn slot(&self, unit: Unit, position: u32) -> Slot {
        let Binding::Frame(slot) = self.units.get(unit).1[position as usize] else {
            unreachable!("the parameter is not known")
        };
        slot
    }

    /// `terms` as a closed term, if the unit knows all their parameters.
    pub(super) fn close(&mut self, unit: Unit, terms: Seq) -> Result<Option<Closed>, Limit> {
        let bindings = self.units.get(unit).1;
        let known = |position: u32| {
            if let Binding::Known(term) = bindings[position as usize] { Some(term) } else { None }
        };
        if self
            .plan
            .grammar
            .subterms(terms)
            .any(|term| matches!(term, Term::Param(position) if known(position).is_none()))
        {
            return Ok(None);
        }
        self.terms.substitute(terms, |position| known(position).expect("all are known")).map(Some)
    }

    /// The callee's code, and the arguments for its frame.
    pub(super) fn open_call(
        &mut self,
        caller: Unit,
        call: TermId,
    ) -> Result<(Pc, Run<ArgIx>), Limit> {
        let Term::Call(of, args) = self.plan.grammar.term(call) else {
            unreachable!("the item is a call")
        };
        let callee = self.terms.solver.callee(self.instance(caller), of, args)?;
        let operands = args.iter().map(|arg| {
            let terms = self.plan.grammar.arg(arg);
            Ok(self.close(caller, terms)?.map_or(Operand::Open(caller, terms), Operand::Closed))
        });
        let operands = operands.collect::<Result<_, Limit>>()?;
        self.call(callee, operands)
    }

    pub(super) fn closed_call(
        &mut self,
        of: MacroId,
        term: Closed,
    ) -> Result<(Pc, Run<ArgIx>), Limit> {
        let args = self.terms.get(term).1.to_vec();
        let keys: Vec<Set> = args.iter().map(|&arg| *self.terms.value(arg)).collect();
        let callee = self.terms.solver.instance(of, &keys, self.plan.prefixes.depth())?;
        self.call(callee, args.into_iter().map(Operand::Closed).collect())
    }

    fn call(
        &mut self,
        callee: Instance,
        operands: Vec<Operand>,
    ) -> Result<(Pc, Run<ArgIx>), Limit> {
        let of = self.terms.solver.macro_of(callee);
        let specializes = self.detail != Detail::Rules
            && self.unit_counts.get(&of).is_none_or(|&count| count < MAX_UNITS);
        let (mut bindings, mut args) = (Vec::new(), Vec::new());
        for (position, operand) in operands.into_iter().enumerate() {
            bindings.push(match (self.terms.solver.keys_of(callee)[position], operand) {
                (Set::FAIL, _) => Binding::Known(self.terms.intern(Head::Fail, &[])?),
                (Set::EMPTY, _) if self.detail == Detail::None => {
                    Binding::Known(self.terms.intern(Head::Sequence, &[])?)
                }
                (_, Operand::Closed(term))
                    if self.terms.is_nothing(term)
                        || specializes && !self.plan.growth.of(of)[position] =>
                {
                    Binding::Known(term)
                }
                (_, Operand::Closed(term)) => {
                    args.push(Arg::Part(self.power(term)?));
                    Binding::Frame(0)
                }
                (_, Operand::Open(caller, terms)) => {
                    args.push(self.arg(caller, terms)?);
                    Binding::Frame(0)
                }
            });
        }
        let in_frame =
            bindings.iter_mut().rev().filter(|binding| matches!(binding, Binding::Frame(_)));
        in_frame.zip(1..).for_each(|(binding, slot)| *binding = Binding::Frame(slot));
        let (unit, is_new) = self.units.intern(callee, &bindings, &mut self.terms.solver.meter)?;
        *self.unit_counts.entry(of).or_default() += usize::from(is_new);
        self.meter().keep(size_of_val(&args[..]))?;
        let start = self.code.args.next_idx();
        self.code.args.extend(args);
        let args = Run::new(start, self.code.args.next_idx());
        Ok((self.entry(unit)?, args))
    }

    fn arg(&mut self, caller: Unit, terms: Seq) -> Result<Arg, Limit> {
        if self.detail == Detail::None
            && self.plan.grammar.bare_param(terms).is_none()
            && let Shape::Param(position) = self.shape(caller, terms)?
        {
            return Ok(Arg::Part(match self.units.get(caller).1[position as usize] {
                Binding::Known(term) => self.power(term)?,
                Binding::Frame(slot) => Part::Param(slot),
            }));
        }
        let items = self.items(caller, terms)?;
        if let [(Item::Param(slot), _)] = items[..] {
            return Ok(Arg::Part(Part::Param(slot)));
        }
        if self.detail != Detail::None
            || items.iter().any(|(item, _)| matches!(item, Item::Call(..)))
        {
            return Ok(Arg::Thunk(self.defer(Pending::Argument(items))?));
        }
        let parts = self.parts(&items)?;
        self.meter().keep(size_of_val(&parts[..]))?;
        let start = self.code.parts.next_idx();
        self.code.parts.extend(parts);
        Ok(Arg::Join {
            parts: Run::new(start, self.code.parts.next_idx()),
            code: self.defer(Pending::Argument(items))?,
        })
    }

    fn shape(&mut self, caller: Unit, terms: Seq) -> Result<Shape, Limit> {
        let keys: Vec<Shape> = self
            .terms
            .solver
            .keys_of(self.instance(caller))
            .iter()
            .copied()
            .map(Shape::of)
            .collect();
        let instance = self.shapes.instance(self.owner(caller), &keys, 1)?;
        self.shapes.value(instance, terms)
    }

    /// Closed items in a row are one part.
    fn parts(&mut self, items: &Items) -> Result<Vec<Part>, Limit> {
        let closed = |(item, _): &(Item, Set)| {
            if let Item::Closed(term) = *item { Some(term) } else { None }
        };
        let parts =
            items.chunk_by(|a, b| closed(a).and(closed(b)).is_some()).map(|run| match run[0].0 {
                Item::Param(slot) => Ok(Part::Param(slot)),
                _ => {
                    let term = self.terms.sequence(run.iter().filter_map(closed))?;
                    self.power(term)
                }
            });
        parts.collect()
    }

    /// A closed term as so many times the same code.
    fn power(&mut self, mut term: Closed) -> Result<Part, Limit> {
        let mut count = 1_u32;
        while let (Head::Sequence, parts @ &[first, ..]) = self.terms.get(term)
            && self.detail == Detail::None
            && parts.iter().all(|&part| part == first)
            && let Some(total) =
                u32::try_from(parts.len()).ok().and_then(|times| count.checked_mul(times))
        {
            (term, count) = (first, total);
        }
        Ok(Part::Closed { code: self.code_of(term)?, count })
    }

    /// Equal terms get the same code, so that their powers can be added.
    pub(super) fn code_of(&mut self, term: Closed) -> Result<Pc, Limit> {
        if let Some(&known) = self.closed.get(&term) {
            return Ok(known);
        }
        let parts = if let (Head::Sequence, parts) = self.terms.get(term) {
            parts.to_vec()
        } else {
            vec![term]
        };
        let items = parts.iter().map(|&part| (Item::Closed(part), *self.terms.value(part)));
        let (items, pc): (Items, _) =
            (items.filter(|&item| self.matters(item)).collect(), self.code.ops.next_idx());
        if let Some(tokens) = self.single_tokens(term).filter(|_| self.detail == Detail::None) {
            self.terms.solver.meter.keep(self.plan.grammar.token_count())?;
            let set = self.code.sets.push(TokenSet::new(&self.plan.grammar, &tokens));
            self.emit(Op::Run(set))?;
        }
        self.defer(Pending::Argument(items))?;
        self.rests[pc] = *self.terms.value(term);
        let token = |&part: &Closed| {
            if let Head::Terminal(token) = self.terms.get(part).0 { Some(token) } else { None }
        };
        let word: Option<Box<[Token]>> = parts.iter().map(token).collect();
        self.code.words[pc] = word.filter(|word| word.len() <= MAX_COPY).unwrap_or_default();
        self.closed.insert(term, pc);
        Ok(pc)
    }

    /// The tokens, ascending, if the rules show that each word of `term` is one token.
    fn single_tokens(&self, term: Closed) -> Option<Vec<Token>> {
        let grammar = &self.plan.grammar;
        let macros = match self.terms.get(term) {
            (Head::Terminal(token), _) => return Some(vec![token]),
            (Head::Call(id), []) => grammar.closure([id]),
            _ => return None,
        };
        let is_single = |&id: &MacroId| {
            grammar.arity(id) == 0
                && grammar.rules_of(id).iter().all(|rule| grammar.body(rule).len() == 1)
        };
        macros.iter().all(is_single).then(|| grammar.tokens_of(&macros))
    }
}
