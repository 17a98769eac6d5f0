//! Compiles the sequences of an instance, each when the machine first gets to it.
//!
//! Terms that derive only the empty word are left out. With the rewrites in [`super::args`], that
//! makes the machine linear on every grammar that it takes.

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::Plan;
use super::args::ClosedKey;
use super::choice::Candidates;
use super::code::{Arg, ArgIx, Choice, Code, Op, Part, Pc, Slot, Stub};
use crate::engine::Step;
use crate::engine::pool::Tables;
use crate::grammar::{RuleId, Run, Seq, Term, TermId, Token};
use crate::limits::{Limit, Meter};
use crate::solve::{First, Instance, Set, Shapes, Solver};

/// The terms of a sequence that can derive more than the empty word, with their values.
pub(super) type Items = Vec<(TermId, Set)>;

pub(super) enum Pending {
    Rule(Instance, RuleId),
    Argument(Instance, Items),
    Choice(Choice),
}

pub(super) struct Compiler {
    pub(super) code: Code,
    /// Where the machine starts.
    pub(super) start: Pc,
    pub(super) plan: Plan,
    /// The code takes every step of the derivation, and reports it.
    pub(super) is_plain: bool,
    pub(super) first: Solver<First>,
    pub(super) shapes: Solver<Shapes>,
    /// For each address that the stack can hold: the value of the code from there to its return.
    pub(super) rests: IndexVec<Pc, Set>,
    pub(super) choices: IndexVec<Choice, Candidates>,
    /// The first choice of each instance that has one, and its forms for the contexts met so far.
    pub(super) roots: HashMap<Instance, Choice>,
    pub(super) consulted: HashMap<(Instance, Set), Pc>,
    pub(super) closed: HashMap<ClosedKey, Pc>,
    entries: HashMap<Instance, Pc>,
    stubs: IndexVec<Stub, Option<Pending>>,
}

impl Compiler {
    /// The address to which the start returns. It reads the end of the input.
    pub(super) const FINISH: Pc = Pc::from_raw_unchecked(0);

    pub(super) fn new(plan: Plan, is_plain: bool, job: &Meter) -> Result<Self, Limit> {
        let mut meter = job.fork();
        let mut first =
            Solver::new(&plan.grammar, First::new(plan.prefixes.clone(), &mut meter)?, meter);
        let start = first.instance(plan.grammar.start(), &[], plan.prefixes.depth())?;
        let shapes = Solver::new(&plan.grammar, Shapes, job.fork());
        let (code, rests, choices, roots, consulted, closed, entries, stubs) = Default::default();
        let mut compiler = Self {
            code,
            start: Self::FINISH,
            plan,
            is_plain,
            first,
            shapes,
            rests,
            choices,
            roots,
            consulted,
            closed,
            entries,
            stubs,
        };
        compiler.emit(Op::Read(Token::END))?;
        compiler.emit(Op::Accept)?;
        compiler.start = compiler.entry(start)?;
        Ok(compiler)
    }

    /// Replaces the stub at `pc` by its code.
    #[cold]
    pub(super) fn compile(&mut self, stub: Stub, pc: Pc) -> Result<(), Limit> {
        match self.stubs[stub].take().expect("a stub is compiled once") {
            Pending::Rule(instance, rule) => self.rule(instance, rule, pc),
            Pending::Argument(instance, items) => self.argument(instance, &items, pc),
            Pending::Choice(choice) => self.table(choice).map(|op| self.code.ops[pc] = op),
        }
    }

    pub(super) fn emit(&mut self, op: Op) -> Result<Pc, Limit> {
        self.first.meter.keep(size_of::<Op>() + size_of::<Set>())?;
        u32::try_from(self.code.ops.len()).map_err(|_| Limit::Memory)?;
        self.rests.push(Set::EMPTY);
        Ok(self.code.ops.push(op))
    }

    /// Reserves the place for some code, so that its address never changes.
    pub(super) fn defer(&mut self, pending: Pending) -> Result<Pc, Limit> {
        // A sequence needs an instruction for each term, and one to return or to loop.
        let more = match &pending {
            Pending::Rule(_, rule) => {
                self.plan.grammar.body(*rule).len() + 2 * usize::from(self.is_plain)
            }
            Pending::Argument(_, items) => items.len(),
            Pending::Choice(_) => 0,
        };
        self.first.meter.keep(4 * size_of::<Pending>() + more * size_of::<(TermId, Set)>())?;
        let stub = self.stubs.push(Some(pending));
        let pc = self.emit(Op::Compile(stub))?;
        (0..more).try_for_each(|_| self.emit(Op::Return).map(drop))?;
        Ok(pc)
    }

    /// The code of an instance.
    fn entry(&mut self, instance: Instance) -> Result<Pc, Limit> {
        if let Some(&known) = self.entries.get(&instance) {
            return Ok(known);
        }
        let entry = self.choose_rule(instance)?;
        self.entries.insert(instance, entry);
        Ok(entry)
    }

    pub(super) fn items(&mut self, instance: Instance, terms: Seq) -> Result<Items, Limit> {
        let mut items = Items::new();
        for term in terms.iter() {
            let value = self.first.value(instance, Run::only(term))?;
            items.extend((self.is_plain || value != Set::EMPTY).then_some((term, value)));
        }
        Ok(items)
    }

    pub(super) fn slot(&self, instance: Instance, position: u32) -> Slot {
        let arity =
            Slot::try_from(self.first.keys_of(instance).len()).expect("parameters are limited");
        arity - position
    }

    fn rule(&mut self, instance: Instance, rule: RuleId, pc: Pc) -> Result<(), Limit> {
        let items = self.items(instance, self.plan.grammar.body(rule))?;
        if self.is_plain {
            self.sequence(instance, &items, pc + 1, false)?;
            self.code.ops[pc] = Op::Report(Step::Enter(rule));
            self.code.ops[pc + 1 + items.len()] = Op::Report(Step::Leave);
            return Ok(());
        }
        self.sequence(instance, &items, pc, true)?;
        if let [Op::Read(token), Op::Call { entry, args, tail: true }] =
            self.code.ops[pc..pc + items.len()].raw
            && self.entries[&instance] == entry
            && self.only_counts(args)
            && !self.plan.clashes.contains(&(self.first.macro_of(instance), token))
        {
            self.code.ops[pc + 2] = Op::Loop { token, entry, args };
            self.code.ops[pc..pc + 3].raw.rotate_right(1);
        }
        Ok(())
    }

    fn argument(
        &mut self,
        instance: Instance,
        items: &[(TermId, Set)],
        pc: Pc,
    ) -> Result<(), Limit> {
        self.sequence(instance, items, pc, true)?;
        if let [Op::Read(token)] = self.code.ops[pc..pc + items.len()].raw
            && !self.is_plain
        {
            self.code.ops[pc] = Op::Repeat(token);
        }
        Ok(())
    }

    fn sequence(
        &mut self,
        instance: Instance,
        items: &[(TermId, Set)],
        pc: Pc,
        ends_in_tail: bool,
    ) -> Result<(), Limit> {
        self.code.ops[pc + items.len()] = Op::Return;
        let mut rest = Set::EMPTY;
        for (position, &(term, value)) in items.iter().enumerate().rev() {
            self.code.ops[pc + position] =
                self.op(instance, term, ends_in_tail && position + 1 == items.len())?;
            rest = self.first.domain.then(value, rest, &mut self.first.meter)?;
            self.rests[pc + position] = rest;
        }
        Ok(())
    }

    fn op(&mut self, instance: Instance, term: TermId, tail: bool) -> Result<Op, Limit> {
        Ok(match self.plan.grammar.term(term) {
            Term::Terminal(token) => Op::Read(token),
            Term::Param(position) => Op::Force { slot: self.slot(instance, position), tail },
            Term::Call(of, args) => {
                let callee = self.first.callee(instance, of, args)?;
                Op::Call {
                    entry: self.entry(callee)?,
                    args: self.args(instance, args, callee)?,
                    tail,
                }
            }
            Term::Fail => unreachable!("only sequences with a word are compiled"),
        })
    }

    /// Whether each argument of a call is the parameter in its own place, perhaps with something
    /// closed added.
    fn only_counts(&self, args: Run<ArgIx>) -> bool {
        (1..).zip(args.iter().rev()).all(|(slot, arg)| match self.code.args[arg] {
            Arg::Part(part) => part == Part::Param(slot) || part == Part::UNUSED,
            Arg::Power { parts, .. } => match self.code.parts[parts.range()].raw {
                [own, Part::Closed { .. }] | [Part::Closed { .. }, own] => own == Part::Param(slot),
                _ => false,
            },
            Arg::Thunk(_) => false,
        })
    }
}

impl Tables for Compiler {
    fn join(&mut self, job: &Meter) -> Result<(), Limit> {
        self.first.meter.join(job)?;
        self.shapes.meter.join(job)
    }

    fn bytes(&self) -> usize {
        self.first.meter.bytes() + self.shapes.meter.bytes()
    }
}
