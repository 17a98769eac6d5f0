//! Compiles arguments, so that a thunk is made only where there is something new to remember.
//!
//! An argument that can only derive one parameter is that parameter, however it is written. One
//! without parameters needs no frame. One made of parameters and such closed terms may be a power
//! of a single term, which a count can stand for.

use super::code::{Arg, ArgIx, Part, Pc};
use super::compile::{Compiler, Pending};
use crate::grammar::{ArgId, MacroId, Run, Seq, Term, TermId, Token};
use crate::limits::Limit;
use crate::solve::{Instance, Set, Shape};

/// Closed terms that are written alike get the same code, so that their powers can be added.
pub(super) type ClosedKey = Vec<Closed>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Closed {
    Terminal(Token),
    Macro(MacroId),
    /// A call with arguments, which only equals itself.
    Call(TermId),
}

impl Part {
    /// For an argument with no word but the empty one. No code forces it.
    pub(super) const UNUSED: Self = Self::Closed { code: Compiler::FINISH, count: 1 };
}

impl Compiler {
    pub(super) fn args(
        &mut self,
        caller: Instance,
        args: Run<ArgId>,
        callee: Instance,
    ) -> Result<Run<ArgIx>, Limit> {
        let start = self.code.args.next_idx();
        for (position, arg) in args.iter().enumerate() {
            let arg = match self.first.keys_of(callee)[position] {
                Set::FAIL => Arg::Part(Part::UNUSED),
                Set::EMPTY if !self.is_plain => Arg::Part(Part::UNUSED),
                _ => self.arg(caller, self.plan.grammar.arg(arg))?,
            };
            self.first.meter.keep(size_of::<Arg>())?;
            self.code.args.push(arg);
        }
        Ok(Run::new(start, self.code.args.next_idx()))
    }

    fn arg(&mut self, caller: Instance, terms: Seq) -> Result<Arg, Limit> {
        if let Shape::Param(position) = self.shape(caller, terms)? {
            return Ok(Arg::Part(Part::Param(self.slot(caller, position))));
        }
        let items = self.items(caller, terms)?;
        let parts = if self.is_plain { None } else { self.parts(caller, &items)? };
        let parts = match parts.as_deref() {
            Some(&[only]) => return Ok(Arg::Part(only)),
            None => return Ok(Arg::Thunk(self.defer(Pending::Argument(caller, items))?)),
            Some(parts) => {
                self.first.meter.keep(size_of_val(parts))?;
                let start = self.code.parts.next_idx();
                self.code.parts.raw.extend(parts);
                Run::new(start, self.code.parts.next_idx())
            }
        };
        Ok(Arg::Power { parts, code: self.defer(Pending::Argument(caller, items))? })
    }

    fn shape(&mut self, caller: Instance, terms: Seq) -> Result<Shape, Limit> {
        if let Some(position) = self.plan.grammar.bare_param(terms) {
            return Ok(Shape::Param(position));
        }
        if self.is_plain {
            return Ok(Shape::Other);
        }
        let key = |&set: &Set| match set {
            Set::FAIL => Shape::Fail,
            Set::EMPTY => Shape::Empty,
            _ => Shape::Other,
        };
        let keys: Vec<Shape> = self.first.keys_of(caller).iter().map(key).collect();
        let instance = self.shapes.instance(self.first.macro_of(caller), &keys, 1)?;
        self.shapes.value(instance, terms)
    }

    /// `None` if an item is a call that holds a parameter.
    fn parts(
        &mut self,
        caller: Instance,
        items: &[(TermId, Set)],
    ) -> Result<Option<Vec<Part>>, Limit> {
        let grammar = self.plan.grammar.clone();
        let is_param = |term| matches!(term, Term::Param(_));
        let is_open = |&(item, _): &(TermId, Set)| grammar.subterms(Run::only(item)).any(is_param);
        if items.iter().any(|item| is_open(item) && !is_param(grammar.term(item.0))) {
            return Ok(None);
        }
        let runs =
            items.chunk_by(|a, b| !is_param(grammar.term(a.0)) && !is_param(grammar.term(b.0)));
        let parts = runs.map(|run| match grammar.term(run[0].0) {
            Term::Param(position) => Ok(Part::Param(self.slot(caller, position))),
            _ => self.closed(caller, run),
        });
        parts.collect::<Result<_, _>>().map(Some)
    }

    fn closed(&mut self, caller: Instance, items: &[(TermId, Set)]) -> Result<Part, Limit> {
        let key = items.iter().map(|&(item, _)| match self.plan.grammar.term(item) {
            Term::Terminal(token) => Closed::Terminal(token),
            Term::Call(callee, args) if args.is_empty() => Closed::Macro(callee),
            _ => Closed::Call(item),
        });
        let mut key: ClosedKey = key.collect();
        if key.iter().all(|&item| item == key[0]) {
            key.truncate(1);
        }
        let count = u32::try_from(items.len() / key.len()).expect("a grammar's size is limited");
        let code: Pc = match self.closed.get(&key) {
            Some(&known) => known,
            None => self.defer(Pending::Argument(caller, items[..key.len()].to_vec()))?,
        };
        self.closed.insert(key, code);
        Ok(Part::Closed { code, count })
    }
}
