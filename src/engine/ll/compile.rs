//! Compiles the sequences of a unit, each when the machine first gets to it.
//!
//! Without a tree, terms that derive only the empty word are left out. With the rewrites in
//! [`super::args`], that makes the machine linear on every grammar that it takes.

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::Plan;
use super::args::Binding;
use super::choice::Candidates;
use super::code::{Arg, ArgIx, Choice, Code, Op, Part, Pc, Slot, Stub, Unit};
use super::leap::Leaps;
use crate::engine::pool::Tables;
use crate::engine::{Detail, Step};
use crate::grammar::{MacroId, RuleId, Run, Seq, Term, TermId, Token};
use crate::limits::{Limit, Meter};
use crate::solve::{First, Instance, Interner, Set, Shapes, Solver};
use crate::transform::{Closed, Head, Specializer};

/// A term in a unit.
#[derive(Clone, Copy)]
pub(super) enum Item {
    /// All its parameters are known.
    Closed(Closed),
    Param(Slot),
    /// A call with a parameter from the frame in it.
    Call(Unit, TermId),
}

/// Each with its value.
pub(super) type Items = Vec<(Item, Set)>;

pub(super) enum Pending {
    Rule(Unit, RuleId),
    Argument(Items),
    Choice(Choice),
}

pub(super) struct Compiler {
    pub(super) code: Code,
    pub(super) leaps: Leaps,
    /// Where the machine starts.
    pub(super) start: Pc,
    pub(super) plan: Plan,
    pub(super) detail: Detail,
    pub(super) terms: Specializer<First>,
    pub(super) shapes: Solver<Shapes>,
    pub(super) units: Interner<Unit, Instance, Binding>,
    /// How many units each macro has.
    pub(super) unit_counts: HashMap<MacroId, usize>,
    /// For each address that the stack can hold: the value of the code from there to its return.
    pub(super) rests: IndexVec<Pc, Set>,
    pub(super) choices: IndexVec<Choice, Candidates>,
    /// The first choice of each unit that has one, and its forms for the contexts met so far.
    pub(super) roots: HashMap<Unit, Choice>,
    pub(super) consulted: HashMap<(Unit, Set), Pc>,
    pub(super) closed: HashMap<Closed, Pc>,
    entries: HashMap<Unit, Pc>,
    stubs: IndexVec<Stub, Option<Pending>>,
}

impl Compiler {
    pub(super) fn new(plan: Plan, detail: Detail, job: &Meter) -> Result<Self, Limit> {
        let mut meter = job.fork();
        let first = First::new(plan.prefixes.clone(), &mut meter)?;
        let terms = Specializer::new(&plan.grammar, first, plan.prefixes.depth(), meter);
        let (shapes, leaps) = (
            Solver::new(&plan.grammar, Shapes, job.fork()),
            Leaps::new(plan.grammar.token_count() + 1),
        );
        let (code, unit_counts, rests, choices, roots, consulted, closed, entries, stubs) =
            Default::default();
        let (start, units) = (Pc::FINISH, Interner::new());
        let mut compiler = Self {
            code,
            leaps,
            start,
            plan,
            detail,
            terms,
            shapes,
            units,
            unit_counts,
            rests,
            choices,
            roots,
            consulted,
            closed,
            entries,
            stubs,
        };
        for op in [Op::Read(Token::END), Op::Accept, Op::Report(Step::Leave), Op::Return] {
            compiler.emit(op)?;
        }
        let start = compiler.terms.start()?;
        let call = compiler.op(Item::Closed(start), None)?;
        compiler.start = compiler.emit(call)?;
        Ok(compiler)
    }

    pub(super) fn meter(&mut self) -> &mut Meter {
        &mut self.terms.solver.meter
    }

    pub(super) fn first(&self) -> &First {
        &self.terms.solver.domain
    }

    pub(super) fn instance(&self, unit: Unit) -> Instance {
        self.units.get(unit).0
    }

    pub(super) fn owner(&self, unit: Unit) -> MacroId {
        self.terms.solver.macro_of(self.instance(unit))
    }

    /// Replaces the stub at `pc` by its code.
    #[cold]
    pub(super) fn compile(&mut self, stub: Stub, pc: Pc) -> Result<(), Limit> {
        match self.stubs[stub].take().expect("a stub is compiled once") {
            Pending::Rule(unit, rule) => self.rule(unit, rule, pc),
            Pending::Argument(items) => self.sequence(&items, pc, None),
            Pending::Choice(choice) => self.table(choice).map(|op| self.code.ops[pc] = op),
        }
    }

    pub(super) fn emit(&mut self, op: Op) -> Result<Pc, Limit> {
        self.meter().keep(size_of::<(Op, Set, u32, Box<[Token]>)>())?;
        u32::try_from(self.code.ops.len()).map_err(|_| Limit::Memory)?;
        self.rests.push(Set::EMPTY);
        self.code.words.push(Box::default());
        Ok(self.code.ops.push(op))
    }

    /// Reserves the place for some code, so that its address never changes.
    pub(super) fn defer(&mut self, pending: Pending) -> Result<Pc, Limit> {
        // A sequence needs an instruction for each term, and one to return or to loop. A rule may
        // report its start and its end.
        let more = match &pending {
            Pending::Rule(_, rule) => self.plan.grammar.body(*rule).len() + 2,
            Pending::Argument(items) => items.len(),
            Pending::Choice(_) => 0,
        };
        self.meter().keep(4 * size_of::<Pending>() + more * size_of::<(Item, Set)>())?;
        let stub = self.stubs.push(Some(pending));
        let pc = self.emit(Op::Compile(stub))?;
        (0..more).try_for_each(|_| self.emit(Op::Return).map(drop))?;
        Ok(pc)
    }

    /// The code of a unit.
    pub(super) fn entry(&mut self, unit: Unit) -> Result<Pc, Limit> {
        if let Some(&known) = self.entries.get(&unit) {
            return Ok(known);
        }
        let entry = self.choose_rule(unit)?;
        self.entries.insert(unit, entry);
        Ok(entry)
    }

    /// The items of `terms` that have to be run.
    pub(super) fn items(&mut self, unit: Unit, terms: Seq) -> Result<Items, Limit> {
        let mut items = Items::new();
        for id in terms.iter() {
            let item = match (self.close(unit, Run::only(id))?, self.plan.grammar.term(id)) {
                (Some(closed), _) => Item::Closed(closed),
                (None, Term::Param(position)) => Item::Param(self.slot(unit, position)),
                (None, _) => Item::Call(unit, id),
            };
            let value = self.terms.solver.value(self.instance(unit), Run::only(id))?;
            items.extend(Some((item, value)).filter(|&item| self.matters(item)));
        }
        Ok(items)
    }

    pub(super) fn matters(&self, (item, value): (Item, Set)) -> bool {
        match self.detail {
            Detail::None => value != Set::EMPTY,
            _ => !matches!(item, Item::Closed(term) if self.terms.is_nothing(term)),
        }
    }

    fn rule(&mut self, unit: Unit, rule: RuleId, pc: Pc) -> Result<(), Limit> {
        let items = self.items(unit, self.plan.grammar.body(rule))?;
        let (enters, leaves) = self.detail.reports(&self.plan.grammar, rule);
        self.code.ops[pc] = Op::Report(Step::Enter(rule));
        self.sequence(&items, pc + usize::from(enters), leaves.then_some(Pc::LEAVE))?;
        if let [Op::Read(token), Op::Call { entry, args, back: None }] =
            self.code.ops[pc..pc + items.len()].raw
            && self.detail == Detail::None
            && self.entries[&unit] == entry
            && self.only_counts(args)
            && !self.plan.may_clash(self.owner(unit), token)
        {
            self.code.ops[pc + 2] = Op::Loop { token, entry, args };
            self.code.ops[pc..pc + 3].raw.rotate_right(1);
            self.rests.raw.copy_within(pc.index()..pc.index() + 2, pc.index() + 1);
        }
        Ok(())
    }

    /// After the last item comes the code at `finally`, or the return.
    fn sequence(
        &mut self,
        items: &[(Item, Set)],
        pc: Pc,
        finally: Option<Pc>,
    ) -> Result<(), Limit> {
        self.code.ops[pc + items.len()] =
            finally.map_or(Op::Return, |finally| self.code.ops[finally]);
        let mut rest = Set::EMPTY;
        for (position, &(item, value)) in items.iter().enumerate().rev() {
            let back = if position + 1 == items.len() { finally } else { Some(pc + position + 1) };
            self.code.ops[pc + position] = self.op(item, back)?;
            let Solver { domain, meter, .. } = &mut self.terms.solver;
            rest = domain.then(value, rest, meter)?;
            self.rests[pc + position] = rest;
        }
        Ok(())
    }

    fn op(&mut self, item: Item, back: Option<Pc>) -> Result<Op, Limit> {
        let (entry, args) = match item {
            Item::Param(slot) => return Ok(Op::Force { slot, back }),
            Item::Call(caller, call) => self.open_call(caller, call)?,
            Item::Closed(term) => match self.terms.get(term).0 {
                Head::Terminal(token) => return Ok(Op::Read(token)),
                Head::Call(callee) => self.closed_call(callee, term)?,
                Head::Sequence => (self.code_of(term)?, Run::empty()),
                Head::Fail => unreachable!("only sequences with a word are compiled"),
            },
        };
        Ok(Op::Call { entry, args, back })
    }

    /// Whether each argument of a call is the parameter in its own place, perhaps with something
    /// closed added.
    fn only_counts(&self, args: Run<ArgIx>) -> bool {
        let counts = |(slot, arg)| match self.code.args[arg] {
            Arg::Part(part) => part == Part::Param(slot),
            Arg::Join { parts, .. } => match self.code.parts[parts.range()].raw {
                [own, Part::Closed { .. }] | [Part::Closed { .. }, own] => own == Part::Param(slot),
                _ => false,
            },
            Arg::Thunk(_) => false,
        };
        !args.is_empty() && (1..).zip(args.iter().rev()).all(counts)
    }
}

impl Tables for Compiler {
    fn join(&mut self, job: &Meter) -> Result<(), Limit> {
        self.meter().join(job)?;
        self.shapes.meter.join(job)
    }

    fn bytes(&self) -> usize {
        self.terms.solver.meter.bytes() + self.shapes.meter.bytes()
    }
}
