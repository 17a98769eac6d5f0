//! The plan of a generated parser: a graph of nodes for a machine that goes through a leftmost
//! derivation, with a stack of return addresses and a stack for each type of value.
//!
//! For an LL grammar, lookahead makes its choices. For an LR grammar, it follows the derivation that
//! the tables have found. So both have the same actions, at the same points.
//!
//! There is a routine for each *unit*: a macro with as much of its arguments as is known.

mod calls;
mod choice;
mod expr;
mod flow;
mod functions;
mod merge;
mod nodes;
mod types;
mod typing;

use bitvec::vec::BitVec;
use hashbrown::{HashMap, HashSet};
use index_vec::{IndexVec, index_vec};

use crate::Error;
use crate::decide::Proof;
use crate::grammar::{Actions, Grammar, MacroId, Recipe, Token, closure};
use crate::limits::{Limit, Meter};
use crate::solve::{First, Interner, Prefix, Prefixes, Set, Shapes, Solver};
use crate::source::Span;
use crate::transform::Growth;
use calls::Power;
use expr::{Expr, Facts, Head, Param};
use flow::Want;
pub(super) use nodes::{Cell, Choice, Count, Function, Label, Node, Op, Plan, Target, Trie, Tries};
use types::Gives;
pub(super) use types::{Type, Types, words};

/// What a try has shown, and the next one starts with. It only grows.
#[derive(Default)]
struct Lessons {
    /// The parameters whose values are used. The others need no type, and so may grow.
    asked: HashSet<Param>,
    /// The macros with too many units, and for each of their parameters, how any argument starts.
    crowded: HashMap<MacroId, Vec<Set>>,
}

/// Why a try is given up.
enum Stop {
    Crowded,
    Error(Error),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Error(limit.into())
    }
}

struct Planner<'g> {
    grammar: &'g Grammar,
    actions: &'g Actions,
    /// `None` if the choices are those of a derivation.
    proof: Option<&'g Proof>,
    is_merged: bool,
    clashes: HashSet<(MacroId, Token)>,
    growth: Growth,
    /// The macros in which an action may run, whatever their arguments.
    acting: BitVec,
    solver: &'g mut Solver<First>,
    shapes: Solver<Shapes>,
    lessons: &'g mut Lessons,
    /// What this try has learnt too late.
    asking: Vec<Param>,
    is_stale: bool,

    exprs: Interner<Expr, (Head, Set), expr::Part>,
    facts: IndexVec<Expr, Facts>,
    types: Types,
    typed: HashMap<Expr, Gives>,
    powers: HashMap<(Expr, Want), Option<Power>>,
    units: HashMap<MacroId, HashSet<Expr>>,
    /// By the expression, what it leaves, and whether it is entered as a unit.
    routines: HashMap<(Expr, Want, bool), Label>,
    pending: Vec<(Label, Expr, Want, bool, Span)>,
    /// The units that were written out at a call, and inside of how many the planner is.
    inlined: HashSet<Expr>,
    inlining: usize,
    /// The rule at hand.
    place: Span,

    nodes: IndexVec<Label, Node>,
    rests: IndexVec<Label, Set>,
    functions: Vec<Function>,
    function_of: HashMap<(MacroId, Span), usize>,
    tries: Tries,
    grown: HashMap<(Set, Prefix), Trie>,
}

/// With a `proof`, for a grammar that is full LL(k).
pub(super) fn plan(grammar: &Grammar, proof: Option<&Proof>, meter: &Meter) -> Result<Plan, Error> {
    let prefixes = proof.map_or(Prefixes::shorter_than(0), |proof| proof.prefixes(grammar));
    let (mut job, window) = (meter.fork(), prefixes.depth());
    let mut solver = Solver::new(grammar, First::new(prefixes, &mut job)?, job);
    let (mut lessons, none) = (Lessons::default(), Actions::default());
    let actions = grammar.remarks().actions.as_ref().unwrap_or(&none);
    let (is_merged, merged) = (proof.is_some_and(Proof::is_merged), proof.and_then(Proof::merged));
    loop {
        let planner = Planner {
            grammar,
            actions,
            proof,
            is_merged,
            clashes: proof.map(Proof::first_clashes).unwrap_or_default(),
            growth: Growth::new(grammar),
            acting: acting(grammar, actions),
            solver: &mut solver,
            shapes: Solver::new(grammar, Shapes, meter.fork()),
            lessons: &mut lessons,
            asking: Vec::new(),
            is_stale: false,
            exprs: Interner::new(),
            facts: IndexVec::new(),
            types: Types::new(grammar.is_bytes(), meter.fork())?,
            typed: HashMap::new(),
            powers: HashMap::new(),
            units: HashMap::new(),
            routines: HashMap::new(),
            pending: Vec::new(),
            inlined: HashSet::new(),
            inlining: 0,
            place: grammar.macros()[grammar.start()].span,
            nodes: index_vec![Node::Return, Node::Fail, Node::Accept],
            rests: index_vec![Set::EMPTY, Set::FAIL, Set::EMPTY],
            functions: Vec::new(),
            function_of: HashMap::new(),
            tries: Tries { nodes: Interner::new(), count: 0, window, of: HashMap::new() },
            grown: HashMap::new(),
        };
        match planner.run() {
            Ok(Some(plan)) => return Ok(plan),
            Err(Stop::Crowded) if !is_merged && merged.is_some() => {
                return plan(grammar, merged.as_ref(), meter);
            }
            Ok(None) | Err(Stop::Crowded) => {}
            Err(Stop::Error(error)) => return Err(error),
        }
    }
}

fn acting(grammar: &Grammar, actions: &Actions) -> BitVec {
    let mut callers: IndexVec<MacroId, Vec<MacroId>> =
        index_vec![Vec::new(); grammar.macros().len()];
    for caller in grammar.macros().indices() {
        grammar.callees(caller).for_each(|callee| callers[callee].push(caller));
    }
    let is_action = |id| matches!(actions.recipes[id], Recipe::Action(..));
    let owners = grammar
        .rules()
        .iter()
        .filter(|rule| rule.recipe.is_some_and(is_action))
        .map(|rule| rule.owner);
    closure(callers.len(), owners, |id| callers[id].iter().copied())
}

impl Planner<'_> {
    /// `None` if it has learnt something that would have changed the plan.
    fn run(mut self) -> Result<Option<Plan>, Stop> {
        let call = self.call(self.grammar.start(), &[])?;
        let result = self.packed(call)?;
        let want = Some(Gives::One(result)).filter(|_| result != Type::UNIT);
        let start = self.code(call, want, Label::ACCEPT)?;
        self.complete()?;
        if self.is_stale || !self.asking.is_empty() {
            self.lessons.asked.extend(self.asking);
            return Ok(None);
        }
        self.grow_tries()?;
        let Self { nodes, types, functions, tries, solver, lessons, .. } = self;
        let mut plan = Plan { nodes, start, result, types, functions, tries };
        if !lessons.crowded.is_empty() {
            merge::merge(&mut plan, &mut solver.meter)?;
        }
        Ok(Some(plan))
    }

    fn has_values(&self) -> bool {
        self.grammar.remarks().actions.is_some()
    }

    fn then(&mut self, left: Set, right: Set) -> Result<Set, Limit> {
        self.solver.domain.then(left, right, &mut self.solver.meter)
    }
}
