//! Sentences in which a parser meets a clash.
//!
//! Each way to the state of a clash leads to it, so the shortest is taken. For one entry, a search
//! then finds the items around it on that stack, and a derivation from them that starts with the
//! lookahead. All else gets its shortest word.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::{Clash, Item, Items, Label, Lr, State};
use crate::grammar::Token;
use crate::limits::Meter;
use crate::transform::{Nonterminal, ProductionId, Symbol};

/// A longer sentence is not given.
const MAX_TOKENS: usize = 10_000;

pub(crate) struct Examples<'a> {
    lr: &'a mut Lr,
    /// The length of a nonterminal's shortest word, and the production for it.
    shortest: IndexVec<Nonterminal, Option<(usize, ProductionId)>>,
}

/// A place in the search.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    item: Item,
    /// The position on the stack at which the item started. `None` if that is in the lookahead.
    origin: Option<usize>,
    /// How much of the lookahead stands before the dot.
    read: usize,
}

#[derive(Clone, Copy)]
enum Move {
    Over,
    Into,
    /// To the end of the call in this item.
    Out(Item),
}

impl<'a> Examples<'a> {
    pub(crate) fn new(lr: &'a mut Lr) -> Self {
        Self { shortest: shortest(&lr.items), lr }
    }

    fn path(&self, clash: &Clash) -> Vec<State> {
        let parent =
            |&state: &State| self.lr.table.parents[state].filter(|&parent| parent != state);
        let mut path = Vec::from_iter(std::iter::successors(Some(clash.state), parent));
        path.reverse();
        path
    }

    /// The symbols on the stack.
    pub(crate) fn stack(&self, clash: &Clash) -> Vec<Symbol> {
        let symbol = |pair: &[State]| match self.lr.edges(pair[0]).find(|&(_, to)| to == pair[1])?.0
        {
            Label::Token(token) => Some(Symbol::Token(token)),
            Label::Goal(goal) => Some(Symbol::Nonterminal(self.lr.cores.members(goal)[0])),
        };
        self.path(clash).windows(2).filter_map(symbol).collect()
    }

    /// What is read before `item` acts, and the rest of the sentence.
    pub(crate) fn sentence(
        &mut self,
        clash: &Clash,
        item: Item,
        meter: &mut Meter,
    ) -> Option<[Vec<Token>; 2]> {
        let (path, items) = (self.path(clash), self.lr.items.clone());
        let origin = Some(path.len() - 1 - items.split(item).0.len());
        let (mut place, causes) =
            self.search(&path, &clash.word, Place { item, origin, read: 0 }, meter)?;
        // Both lists go from the inside out.
        let (mut rests, mut callers, mut outermost) = (vec![place.item], Vec::new(), place);
        while let Some(&Some((before, step))) = causes.get(&place) {
            match step {
                Move::Over => {}
                Move::Into => {
                    rests.push(before.item + 1);
                    outermost = before;
                }
                Move::Out(caller) => callers.push(caller),
            }
            place = before;
        }
        callers.push(item);
        callers.reverse();
        let (mut item, mut origin) = (outermost.item, outermost.origin?);
        while !items.is_root(item) {
            item = self
                .lr
                .core(path[origin])
                .waiting(Symbol::Nonterminal(items.production(item).owner))[0]
                .item;
            origin -= items.split(item).0.len();
            callers.push(item);
            rests.push(item + 1);
        }
        let before = callers.iter().rev().flat_map(|&item| items.split(item).0);
        let word = clash.word.iter().map(|&token| Symbol::Token(token));
        let after = word.chain(rests.iter().flat_map(|&item| items.split(item).1).copied());
        Some([self.spell(before.copied().collect(), meter)?, self.spell(after.collect(), meter)?])
    }

    /// The nearest place at which all of `word` is read, and how each place was reached.
    fn search(
        &mut self,
        path: &[State],
        word: &[Token],
        start: Place,
        meter: &mut Meter,
    ) -> Option<(Place, Causes)> {
        let items = self.lr.items.clone();
        let (mut causes, mut queue) = (Causes::from([(start, None)]), VecDeque::from([start]));
        loop {
            let place @ Place { item, origin, read } = queue.pop_front()?;
            let Some(&token) = word.get(read) else { return Some((place, causes)) };
            let over = |length| (Place { item: item + 1, origin, read: read + length }, Move::Over);
            let mut moves = Vec::new();
            match (items.next(item), origin) {
                (Some(Symbol::Token(next)), _) => moves.extend((next == token).then(|| over(1))),
                (Some(Symbol::Nonterminal(callee)), _) => {
                    let (starts, rest) = (&mut self.lr.starts, &word[read..]);
                    moves.extend(starts.ends(starts.of(callee), rest).map(over));
                    if starts.covers(starts.of(callee), rest) {
                        moves.extend(
                            items
                                .firsts(callee)
                                .map(|item| (Place { item, origin: None, read }, Move::Into)),
                        );
                    }
                }
                (None, Some(origin)) => {
                    let callers = self
                        .lr
                        .core(path[origin])
                        .waiting(Symbol::Nonterminal(items.production(item).owner));
                    moves.extend(callers.iter().map(|&super::Entry { item, .. }| {
                        let origin = Some(origin - items.split(item).0.len());
                        (Place { item: item + 1, origin, read }, Move::Out(item))
                    }));
                }
                (None, None) => {}
            }
            meter.work(1 + moves.len()).ok()?;
            for (next, step) in moves {
                queue.extend(causes.try_insert(next, Some((place, step))).is_ok().then_some(next));
            }
        }
    }

    /// The shortest word of `symbols`.
    fn spell(&self, mut symbols: Vec<Symbol>, meter: &mut Meter) -> Option<Vec<Token>> {
        let mut word = Vec::new();
        while let Some(symbol) = symbols.pop() {
            meter.work(1).ok().filter(|()| word.len() <= MAX_TOKENS)?;
            match symbol {
                Symbol::Token(token) => word.push(token),
                Symbol::Nonterminal(callee) => match self.shortest[callee]? {
                    (0, _) => {}
                    (_, production) => {
                        symbols.extend(&self.lr.items.cfg.productions[production].symbols)
                    }
                },
            }
        }
        word.reverse();
        Some(word)
    }
}

type Causes = HashMap<Place, Option<(Place, Move)>>;

/// Knuth's generalization of Dijkstra's algorithm (1977).
fn shortest(items: &Items) -> IndexVec<Nonterminal, Option<(usize, ProductionId)>> {
    let (productions, count) = (&items.cfg.productions, items.cfg.nonterminals.len());
    let (mut shortest, mut users) = (index_vec![None; count], index_vec![Vec::new(); count]);
    // For each production, the length so far, and how many nonterminals are missing from that.
    let (mut sums, mut ready) =
        (IndexVec::<ProductionId, (usize, usize)>::new(), BinaryHeap::new());
    for (id, production) in productions.iter_enumerated() {
        let mut missing = 0;
        for &symbol in &production.symbols {
            if let Symbol::Nonterminal(callee) = symbol {
                users[callee].push(id);
                missing += 1;
            }
        }
        sums.push((production.symbols.len() - missing, missing));
        ready.extend((missing == 0).then_some(Reverse((production.symbols.len(), id))));
    }
    while let Some(Reverse((length, id))) = ready.pop() {
        let owner = productions[id].owner;
        shortest[owner].get_or_insert((length, id));
        for user in std::mem::take(&mut users[owner]) {
            let (sum, missing) = &mut sums[user];
            (*sum, *missing) = (sum.saturating_add(length), *missing - 1);
            ready.extend((*missing == 0).then_some(Reverse((*sum, user))));
        }
    }
    shortest
}
