//! LR(k) and parameterized LR(k) automata for the specialized grammar.
//!
//! The automaton starts as LALR(1). A state is [`split`] only where merging could change an action,
//! and looks one token further only after a word on which it has a conflict in the canonical
//! automaton. So the conflicts and the language are the canonical ones, also under precedence.

mod automaton;
mod cores;
mod example;
mod gotos;
mod items;
mod lookahead;
mod split;
mod table;

use std::cmp::Reverse;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use crate::grammar::Token;
use crate::limits::{Limit, Meter};
pub(crate) use automaton::{Automaton, State};
use cores::CoreId;
pub(crate) use cores::{Core, Cores, Entry, Goal, Label, Reduction, ReductionId};
pub(crate) use example::Examples;
pub(crate) use gotos::Gotos;
pub(crate) use items::{Item, Items};
use lookahead::Starts;
pub(crate) use table::{Action, Clash, Table};

/// A lookahead. [`Token::END`] can only be its last token.
pub(crate) type Word = SmallVec<[Token; 4]>;

/// An automaton with its table. It is a parser if that has no clashes.
pub(crate) struct Lr {
    pub(crate) items: Arc<Items>,
    pub(crate) cores: Cores,
    pub(crate) automaton: Automaton,
    /// Its clashes are those that `max_k` tokens do not settle.
    pub(crate) table: Table,
    /// The most tokens that it looks at.
    pub(crate) k: usize,
    /// Clashes on fewer tokens, which were not followed up.
    pub(crate) undecided: Vec<Clash>,
    starts: Starts,
}

/// What to build.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// Whether copies of one rule reduce together.
    pub(crate) is_parameterized: bool,
    pub(crate) max_k: usize,
    /// For how many pairs of rules a conflict is looked for at once.
    pub(crate) pairs: usize,
}

impl Lr {
    /// A few clashes are followed down to `max_k` first, since one that lasts ends the search. Only
    /// if those are settled on the way are more taken up.
    pub(crate) fn new(items: &Arc<Items>, request: Request, meter: &Meter) -> Result<Self, Limit> {
        let cores = Cores::new(items, request.is_parameterized, meter)?;
        let (mut deeper, mut width, mut round) = (HashSet::new(), 1_usize, 1);
        loop {
            let mut starts = Starts::new(items, deeper.iter().map(|(_, word)| word), meter)?;
            let (automaton, mut table) = settle(items, &cores, &mut starts, &deeper, meter)?;
            let is_open = |clash: &mut Clash| {
                clash.word.len() < request.max_k && !clash.word.ends_with(&[Token::END])
            };
            let mut undecided = Vec::from_iter(table.clashes.extract_if(.., is_open));
            if undecided.is_empty() || !table.clashes.is_empty() && round >= request.max_k {
                let k = 1 + deeper.iter().map(|(_, word)| word.len()).max().unwrap_or(0);
                return Ok(Self {
                    items: Arc::clone(items),
                    cores,
                    automaton,
                    table,
                    k,
                    undecided,
                    starts,
                });
            }
            undecided.sort_by_key(|clash| Reverse(clash.word.len()));
            width = width.saturating_mul(if undecided[0].word.len() < round { 8 } else { 1 });
            let mut taken = HashMap::<_, usize>::new();
            let is_taken = |clash: &Clash| {
                let pair = [0, 1].map(|at| items.production(clash.entries[at].item).rule);
                *taken.entry(pair).and_modify(|count| *count += 1).or_insert(1) <= width
            };
            let taken =
                undecided.into_iter().filter(is_taken).take(request.pairs.saturating_mul(width));
            deeper.extend(taken.map(|clash| (automaton[clash.state].core, clash.word)));
            round += 1;
        }
    }

    pub(crate) fn holds(&self) -> bool {
        self.table.clashes.is_empty()
    }

    pub(crate) fn core(&self, state: State) -> &Core {
        &self.cores.all[self.automaton[state].core]
    }

    pub(crate) fn edges(&self, state: State) -> impl Iterator<Item = (Label, State)> {
        let labels = self.core(state).edges.iter().map(|edge| edge.label);
        labels.zip(self.automaton[state].targets.iter().copied())
    }
}

/// Splits states until no action is in doubt.
fn settle(
    items: &Items,
    cores: &Cores,
    starts: &mut Starts,
    deeper: &HashSet<(CoreId, Word)>,
    meter: &Meter,
) -> Result<(Automaton, Table), Limit> {
    let (mut automaton, mut questions) = (automaton::merged(cores), HashSet::new());
    loop {
        let mut table =
            table::Tabulation { items, cores, automaton: &automaton, starts, deeper }.run(meter)?;
        let asked = questions.len();
        questions.extend(std::mem::take(&mut table.doubts));
        let finer = (questions.len() > asked)
            .then(|| split::split(items, cores, starts, questions.iter(), meter));
        match finer.transpose()? {
            Some(finer) if finer.len() > automaton.len() => automaton = finer,
            _ => return Ok((automaton, table)),
        }
    }
}
