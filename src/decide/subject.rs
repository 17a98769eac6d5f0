//! A grammar under analysis, with what every analysis of it shares.

use bitvec::vec::BitVec;
use index_vec::{IndexVec, index_vec};

use crate::grammar::{Grammar, MacroId, closure};
use crate::limits::Meter;
use crate::solve::Alike;
use crate::transform::Merged;

pub(crate) struct Subject {
    pub(super) grammar: Grammar,
    pub(super) alike: Alike,
    merged: Merged,
    /// In the merged grammar.
    callers: IndexVec<MacroId, Vec<MacroId>>,
    /// The steps for one piece of optional work.
    patience: usize,
}

/// How closely to look at the calls of a macro.
#[derive(Clone, Copy, Debug)]
pub(super) enum View {
    /// All calls are one. This takes polynomial time, and sees all that can happen and more.
    Merged,
    /// Instances are kept apart, up to this many of each macro. All that this sees is real.
    Exact(usize),
}

impl View {
    /// Exact views of more and more instances. The first is enough for most grammars, and a
    /// conflict that it finds spares a walk through exponentially many.
    pub(super) fn widening() -> impl Iterator<Item = Self> {
        std::iter::successors(Some(256), |&instances: &usize| Some(instances.saturating_mul(32)))
            .map(Self::Exact)
    }
}

/// The macros and parameters through which a derivation can get to some watched macros.
pub(super) struct Region<'a> {
    merged: &'a Merged,
    members: BitVec,
}

impl Region<'_> {
    pub(super) fn has_macro(&self, id: MacroId) -> bool {
        self.members[id.index()]
    }

    pub(super) fn has_param(&self, owner: MacroId, position: u32) -> bool {
        self.has_macro(self.merged.param(owner, position as usize))
    }
}

impl Subject {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let merged = Merged::new(grammar);
        let mut callers = index_vec![Vec::new(); merged.grammar.macros().len()];
        for caller in merged.grammar.macros().indices() {
            merged.grammar.callees(caller).for_each(|callee| callers[callee].push(caller));
        }
        Self {
            grammar: grammar.clone(),
            alike: Alike::new(grammar),
            merged,
            callers,
            patience: 4_000_000 + 200 * grammar.size(),
        }
    }

    /// If the decision took very many instances, so would most optional work, which would then
    /// fail after all. That is not waited for.
    pub(crate) fn having(self, instances: usize) -> Self {
        let is_hard = instances > 10_000 + 20 * self.grammar.macros().len();
        Self { patience: if is_hard { 10 * self.grammar.size() } else { self.patience }, ..self }
    }

    pub(super) fn seen(&self, view: View) -> &Grammar {
        match view {
            View::Merged => &self.merged.grammar,
            View::Exact(_) => &self.grammar,
        }
    }

    pub(super) fn has_params(&self) -> bool {
        self.merged.grammar.macros().len() > self.grammar.macros().len()
    }

    pub(super) fn region(&self, watched: impl IntoIterator<Item = MacroId>) -> Region<'_> {
        let members = closure(self.callers.len(), watched, |id| self.callers[id].iter().copied());
        Region { merged: &self.merged, members }
    }

    /// A meter for work that improves a report, and is given up when it takes long for a grammar
    /// of this size.
    pub(crate) fn optional(&self, meter: &Meter) -> Meter {
        meter.fork_for(self.patience)
    }
}
