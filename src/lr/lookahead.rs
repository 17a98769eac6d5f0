//! What can follow each item of each state, as far as some words call for.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::Word;
use super::automaton::{Automaton, State};
use super::cores::{Cores, Entry, Flow, Slot};
use super::items::{Item, Items};
use crate::grammar::{MacroId, Token};
use crate::limits::{Limit, Meter};
use crate::solve::{Alike, Domain, First, Prefix, Prefixes, Set, Solver};
use crate::transform::{Nonterminal, Symbol};

/// How the words of each part of a production start. The parts of the words that are asked about
/// have to be among the `stems`, but for their last token.
pub(crate) struct Starts {
    solver: Solver<First>,
    nonterminals: IndexVec<Nonterminal, Set>,
    /// For all that stands after the dot.
    rests: IndexVec<Item, Set>,
}

impl Starts {
    pub(super) fn new<'w>(
        items: &Items,
        stems: impl Iterator<Item = &'w Word>,
        meter: &Meter,
    ) -> Result<Self, Limit> {
        let prefixes = Prefixes::factors_of(stems.map(|word| &word[..]), &Alike::default());
        let (depth, mut meter) = (prefixes.depth(), meter.fork());
        let mut solver = Solver::new(&items.plain, First::new(prefixes, &mut meter)?, meter);
        let nonterminals =
            items.plain.macros().indices().map(|id: MacroId| solver.call(id, &[], depth));
        let nonterminals: IndexVec<Nonterminal, Set> = nonterminals.collect::<Result<_, _>>()?;
        let (Solver { domain, meter, .. }, mut rests) =
            (&mut solver, index_vec![Set::EMPTY; items.all().len()]);
        for item in items.all().rev() {
            let next = match items.next(item) {
                None | Some(Symbol::Token(Token::END)) => continue,
                Some(Symbol::Token(token)) => domain.terminal(token, meter)?,
                Some(Symbol::Nonterminal(callee)) => nonterminals[callee],
            };
            rests[item] = domain.then(next, rests[item + 1], meter)?;
        }
        Ok(Self { solver, nonterminals, rests })
    }

    pub(super) fn of(&self, nonterminal: Nonterminal) -> Set {
        self.nonterminals[nonterminal]
    }

    pub(super) fn rest(&self, item: Item) -> Set {
        self.rests[item]
    }

    /// The tokens that can follow `stem` in `set`, ascending.
    pub(super) fn after(
        &mut self,
        set: Set,
        stem: &[Token],
    ) -> impl Iterator<Item = Token> + use<'_> {
        let first = &mut self.solver.domain;
        let stem = first.prefixes.descend(Prefix::ROOT, stem).expect("it is among the stems");
        first.after(set, stem)
    }

    fn has(&mut self, set: Set, stem: &[Token], next: Token) -> bool {
        let first = &mut self.solver.domain;
        first
            .prefixes
            .descend(Prefix::ROOT, stem)
            .is_some_and(|stem| first.contains(set, stem, next))
    }

    /// Whether some word of `set` starts with all of `word`.
    pub(super) fn covers(&mut self, set: Set, word: &[Token]) -> bool {
        word.split_last()
            .is_some_and(|(&last, stem)| last != Token::END && self.has(set, stem, last))
    }

    /// The lengths of those proper prefixes of `word` that are in `set`.
    pub(super) fn ends(&mut self, set: Set, word: &[Token]) -> impl Iterator<Item = usize> {
        (0..word.len()).filter(move |&length| self.has(set, &word[..length], Token::END))
    }
}

/// The union, for each slot of each state, over all ways to get there.
pub(super) struct Lookaheads {
    sets: Vec<Set>,
    firsts: IndexVec<State, usize>,
}

impl Lookaheads {
    pub(super) fn new(
        items: &Items,
        cores: &Cores,
        automaton: &Automaton,
        starts: &mut Starts,
    ) -> Result<Self, Limit> {
        let (mut sets, mut firsts) = (Vec::new(), IndexVec::new());
        for node in automaton {
            firsts.push(sets.len());
            sets.resize(sets.len() + cores.all[node.core].flows.len(), Set::FAIL);
        }
        let Solver { domain: first, meter, .. } = &mut starts.solver;
        meter.keep(size_of_val(&sets[..]))?;
        let mut queue = VecDeque::from_iter(
            (0..items.roots.len()).map(|root| (State::new(root), Slot::new(0))),
        );
        queue.iter().for_each(|&(root, _)| sets[firsts[root]] = Set::EMPTY);
        let mut is_queued = vec![false; sets.len()];
        while let Some((state, slot)) = queue.pop_front() {
            let (node, at) = (&automaton[state], firsts[state] + slot.index());
            let flows = &cores.all[node.core].flows[slot];
            is_queued[at] = false;
            meter.work(flows.len())?;
            for &flow in flows {
                let (state, slot, more) = match flow {
                    Flow::Behind(rest, slot) => {
                        (state, slot, first.then(starts.rests[rest], sets[at], meter)?)
                    }
                    Flow::Along(edge, slot) => (node.targets[edge as usize], slot, sets[at]),
                };
                let to = firsts[state] + slot.index();
                if !first.is_subset(more, sets[to]) {
                    sets[to] = if first.is_subset(sets[to], more) {
                        more
                    } else {
                        first.union([sets[to], more], meter)?
                    };
                    queue.extend(
                        (!std::mem::replace(&mut is_queued[to], true)).then_some((state, slot)),
                    );
                }
            }
        }
        Ok(Self { sets, firsts })
    }

    /// How the input can go on from the dot of `entry`.
    pub(super) fn of(&self, state: State, entry: Entry, starts: &mut Starts) -> Result<Set, Limit> {
        let (Solver { domain, meter, .. }, at) =
            (&mut starts.solver, self.firsts[state] + entry.slot.index());
        domain.then(starts.rests[entry.item], self.sets[at], meter)
    }
}
