//! The LR(0) automaton, and its parameterized form (Thiemann and Neubauer, 2004).
//!
//! There, the copies of one written rule that are complete together are one reduction. The paper
//! then goes on by the macro's bare name, which also advances calls that were not completed. Here
//! a reduction has a *goal*, the set of nonterminals that it completes, and an edge for that set is
//! made where the reduction can lead back to. In plain LR, each goal is one nonterminal.

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;

use super::items::{Item, Items};
use crate::grammar::{Token, ids};
use crate::limits::{Limit, Meter};
use crate::solve::Interner;
use crate::transform::{Nonterminal, ProductionId, Symbol};

ids! {
    pub(crate) struct CoreId;
    pub(crate) struct Goal;
    pub(crate) struct ReductionId;
    /// Items of a core that have the same lookaheads: a kernel item, or all that start the
    /// productions of one nonterminal. The kernel comes first.
    pub(crate) struct Slot;
}

/// An item in a core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Entry {
    pub(crate) next: Option<Symbol>,
    pub(crate) item: Item,
    pub(super) slot: Slot,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Label {
    Token(Token),
    Goal(Goal),
}

pub(crate) struct Edge {
    pub(crate) label: Label,
    pub(super) to: CoreId,
    /// For each kernel item there, the slot that it comes from.
    pub(super) sources: Vec<Slot>,
}

/// Where the lookaheads of a slot go.
#[derive(Clone, Copy)]
pub(super) enum Flow {
    /// To a slot of the same core, behind what is left of this item.
    Behind(Item, Slot),
    /// Along the edge with this position, to a kernel item.
    Along(u32, Slot),
}

/// A state without its lookaheads.
pub(crate) struct Core {
    pub(crate) kernel: Vec<Item>,
    /// The nonterminal of each slot after the kernel.
    called: Vec<Nonterminal>,
    /// Sorted by the next symbol, and then in the order in which the closure found them.
    pub(super) entries: Vec<Entry>,
    /// Those for tokens come first, ascending.
    pub(crate) edges: Vec<Edge>,
    pub(super) flows: IndexVec<Slot, Vec<Flow>>,
    /// For each complete entry. The roots have none.
    pub(crate) reductions: Vec<ReductionId>,
    /// The cores with an edge to this one, each with the position of that edge.
    pub(super) before: Vec<(CoreId, usize)>,
}

impl Core {
    /// The entries with this symbol after the dot. The first is nearer to the kernel than the
    /// productions of that symbol are.
    pub(crate) fn waiting(&self, symbol: Symbol) -> &[Entry] {
        let rest = &self.entries[self.entries.partition_point(|entry| entry.next < Some(symbol))..];
        &rest[..rest.partition_point(|entry| entry.next == Some(symbol))]
    }

    /// `None` for a slot of the kernel.
    pub(super) fn nonterminal(&self, slot: Slot) -> Option<Nonterminal> {
        slot.index().checked_sub(self.kernel.len()).map(|at| self.called[at])
    }

    fn closure(kernel: &[Item], items: &Items) -> Self {
        let entry = |item, slot| Entry { next: items.next(item), item, slot };
        let mut entries =
            Vec::from_iter(kernel.iter().enumerate().map(|(at, &item)| entry(item, Slot::new(at))));
        let mut flows: IndexVec<Slot, Vec<Flow>> = kernel.iter().map(|_| Vec::new()).collect();
        let (mut slots, mut called, mut at) = (HashMap::new(), Vec::new(), 0);
        while let Some(&Entry { next, item, slot }) = entries.get(at) {
            at += 1;
            let Some(Symbol::Nonterminal(callee)) = next else { continue };
            let target = *slots.entry(callee).or_insert_with(|| {
                called.push(callee);
                entries.extend(items.firsts(callee).map(|item| entry(item, flows.next_idx())));
                flows.push(Vec::new())
            });
            flows[slot].push(Flow::Behind(item + 1, target));
        }
        entries.sort_by_key(|entry| entry.next);
        let (edges, reductions, before) = Default::default();
        Self { kernel: kernel.to_vec(), called, entries, edges, flows, reductions, before }
    }
}

pub(crate) struct Reduction {
    /// Each of another nonterminal.
    pub(crate) productions: Vec<ProductionId>,
    pub(crate) length: usize,
    pub(crate) goal: Goal,
}

/// The first cores are those of the roots.
pub(crate) struct Cores {
    pub(crate) all: IndexVec<CoreId, Core>,
    pub(crate) reductions: IndexVec<ReductionId, Reduction>,
    goals: Interner<Goal, (), Nonterminal>,
    meter: Meter,
}

impl Cores {
    pub(super) fn new(items: &Items, shares: bool, meter: &Meter) -> Result<Self, Limit> {
        let (all, reductions, pending, demands, demanded) = Default::default();
        let mut builder = Builder {
            items,
            originals: if shares {
                items.originals()
            } else {
                items.cfg.productions.indices().collect()
            },
            cores: Self { all, reductions, goals: Interner::new(), meter: meter.fork() },
            kernels: Interner::new(),
            groups: Interner::new(),
            pending,
            demands,
            demanded,
        };
        items.roots.iter().try_for_each(|&root| builder.core(&[root]).map(drop))?;
        builder.complete()?;
        Ok(builder.cores)
    }

    pub(crate) fn members(&self, goal: Goal) -> &[Nonterminal] {
        self.goals.get(goal).1
    }
}

/// A reduction to this goal leads back to a core so many edges before the one at hand.
type Demand = (Goal, usize);

struct Builder<'a> {
    items: &'a Items,
    /// Productions with the same original reduce together.
    originals: IndexVec<ProductionId, ProductionId>,
    cores: Cores,
    kernels: Interner<CoreId, (), Item>,
    groups: Interner<ReductionId, (), ProductionId>,
    pending: Vec<(CoreId, Demand)>,
    /// Those that have to be passed on along any new edge into the core.
    demands: IndexVec<CoreId, Vec<Demand>>,
    demanded: HashSet<(CoreId, Demand)>,
}

impl Builder<'_> {
    fn complete(&mut self) -> Result<(), Limit> {
        let mut next = CoreId::new(0);
        loop {
            while next < self.cores.all.next_idx() {
                let symbols = self.cores.all[next].entries.chunk_by(|a, b| a.next == b.next);
                for symbol in Vec::from_iter(symbols.map(|same| same[0].next)) {
                    if let Some(Symbol::Token(token)) = symbol {
                        self.edge(next, Label::Token(token))?;
                    }
                }
                next += 1;
            }
            match self.pending.pop() {
                None => return Ok(()),
                Some((core, (goal, 0))) => self.edge(core, Label::Goal(goal))?,
                Some((core, (goal, distance))) => {
                    self.demands[core].push((goal, distance));
                    for at in 0..self.cores.all[core].before.len() {
                        self.demand(self.cores.all[core].before[at].0, (goal, distance - 1))?;
                    }
                }
            }
        }
    }

    fn demand(&mut self, core: CoreId, demand: Demand) -> Result<(), Limit> {
        if !self.demanded.insert((core, demand)) {
            return self.cores.meter.work(1);
        }
        self.pending.push((core, demand));
        self.cores.meter.keep(3 * size_of::<(CoreId, Demand)>())
    }

    fn edge(&mut self, from: CoreId, label: Label) -> Result<(), Limit> {
        let core = &self.cores.all[from];
        let mut moved = match label {
            Label::Token(token) => core.waiting(Symbol::Token(token)).to_vec(),
            Label::Goal(goal) => {
                let members = self.cores.members(goal).iter();
                members.flat_map(|&one| core.waiting(Symbol::Nonterminal(one))).copied().collect()
            }
        };
        moved.sort_unstable_by_key(|entry| entry.item);
        let to = self.core(&Vec::from_iter(moved.iter().map(|entry| entry.item + 1)))?;
        self.cores.meter.keep(2 * (size_of::<Edge>() + size_of_val(&moved[..])))?;
        let Core { edges, flows, .. } = &mut self.cores.all[from];
        let position = edges.len();
        for (at, entry) in moved.iter().enumerate() {
            flows[entry.slot].push(Flow::Along(position as u32, Slot::new(at)));
        }
        edges.push(Edge { label, to, sources: moved.iter().map(|entry| entry.slot).collect() });
        self.cores.all[to].before.push((from, position));
        (0..self.demands[to].len()).try_for_each(|at| {
            let (goal, distance) = self.demands[to][at];
            self.demand(from, (goal, distance - 1))
        })
    }

    fn core(&mut self, kernel: &[Item]) -> Result<CoreId, Limit> {
        let (id, is_new) = self.kernels.intern((), kernel, &mut self.cores.meter)?;
        if !is_new {
            return Ok(id);
        }
        let mut core = Core::closure(kernel, self.items);
        self.cores.meter.keep(size_of::<Core>() + 4 * size_of_val(&core.entries[..]))?;
        let complete = core.entries.iter().take_while(|entry| entry.next.is_none());
        let complete = complete.filter(|entry| !self.items.is_root(entry.item));
        let mut complete =
            Vec::from_iter(complete.map(|entry| self.items.id(entry.item)).zip(0_usize..));
        complete.sort_unstable_by_key(|&(production, _)| (self.originals[production], production));
        core.reductions.resize(complete.len(), ReductionId::new(0));
        let groups = complete.chunk_by(|a, b| self.originals[a.0] == self.originals[b.0]);
        for group in Vec::from_iter(groups) {
            let reduction = self.reduction(group.iter().map(|&(one, _)| one).collect())?;
            group.iter().for_each(|&(_, at)| core.reductions[at] = reduction);
            let Reduction { goal, length, .. } = self.cores.reductions[reduction];
            self.demand(id, (goal, length))?;
        }
        self.demands.push(Vec::new());
        Ok(self.cores.all.push(core))
    }

    fn reduction(&mut self, productions: Vec<ProductionId>) -> Result<ReductionId, Limit> {
        let (Cores { reductions, goals, meter, .. }, all) =
            (&mut self.cores, &self.items.cfg.productions);
        let (id, is_new) = self.groups.intern((), &productions, meter)?;
        if is_new {
            let owners = Vec::from_iter(productions.iter().map(|&one| all[one].owner));
            let (goal, length) =
                (goals.intern((), &owners, meter)?.0, all[productions[0]].symbols.len());
            reductions.push(Reduction { productions, length, goal });
        }
        Ok(id)
    }
}
