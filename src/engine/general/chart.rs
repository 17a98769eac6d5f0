//! Earley's recognizer (1970), with one token of lookahead, and with Leo's shortcut (1991) through
//! tail calls, which makes recursion on the right linear.

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;
use smallvec::SmallVec;

use super::rules::{Dot, Next, Rules, WayId};
use crate::engine::Stuck;
use crate::grammar::{Token, ids};
use crate::limits::{Limit, Meter};
use crate::transform::Closed;

ids! {
    pub(super) struct ItemId;
    pub(super) struct GoalId;
}

/// A rule that is derived up to a dot.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) dot: Dot,
    pub(super) goal: GoalId,
    pub(super) cause: Cause,
}

/// How an item was first found. It names only earlier items.
#[derive(Clone, Copy)]
pub(super) enum Cause {
    Root,
    Predicted(WayId),
    Scanned(ItemId),
    /// An item that waited, and a finished one.
    Completed(ItemId, ItemId),
}

/// A term to be derived from some token on.
#[derive(Default)]
pub(super) struct Goal {
    pub(super) waiting: SmallVec<[ItemId; 4]>,
    /// If only one item waits, and ends with the goal: the outermost in the chain of such items.
    top: Option<ItemId>,
    /// The last item that finished it.
    finished: Option<ItemId>,
}

pub(super) struct Chart<'a> {
    pub(super) rules: &'a mut Rules,
    pub(super) items: IndexVec<ItemId, Item>,
    pub(super) goals: IndexVec<GoalId, Goal>,
    pub(super) meter: Meter,
    pub(super) steps: u64,
    /// No call was left out.
    pub(super) is_whole: bool,
    width: usize,
    column: Column,
}

/// What is known at the token at hand.
#[derive(Default)]
struct Column {
    first_item: usize,
    goals: HashMap<Closed, GoalId>,
    completed: HashSet<(Dot, GoalId)>,
    growing: usize,
}

impl<'a> Chart<'a> {
    pub(super) fn new(rules: &'a mut Rules, width: usize, meter: Meter) -> Self {
        let (items, goals, column) = Default::default();
        Self { rules, items, goals, meter, steps: 0, is_whole: true, width, column }
    }

    /// `None` for a sentence. The last item then is the finished root.
    pub(super) fn fill(&mut self, input: &[Token]) -> Result<Option<Stuck>, Limit> {
        let goal = self.goals.push(Goal::default());
        self.add(Item { dot: Rules::ROOT, goal, cause: Cause::Root })?;
        let mut scanned = Vec::new();
        for (at, &token) in input.iter().chain([&Token::END]).enumerate() {
            let (first_goal, mut next) = (self.goals.len(), ItemId::new(self.column.first_item));
            while let Some(&Item { dot, goal, .. }) = self.items.get(next) {
                match self.rules.at[dot] {
                    Next::Token(wanted) if wanted == token => {
                        scanned.push(Item { dot: dot + 1, goal, cause: Cause::Scanned(next) });
                    }
                    Next::Token(_) => {}
                    Next::Term(term) => self.predict(next, term, token)?,
                    Next::End => self.complete(next, goal)?,
                }
                next += 1;
            }
            if scanned.is_empty() {
                return Ok(Some(Stuck { at, expected: self.expected() }));
            }
            self.next_column(first_goal);
            scanned.drain(..).try_for_each(|item| self.add(item))?;
        }
        Ok(None)
    }

    fn add(&mut self, item: Item) -> Result<(), Limit> {
        u32::try_from(self.items.len()).map_err(|_| Limit::Memory)?;
        self.steps += 1;
        self.items.push(item);
        self.meter.keep(size_of::<Item>() + size_of::<ItemId>())
    }

    fn predict(&mut self, item: ItemId, term: Closed, token: Token) -> Result<(), Limit> {
        if let Some(&known) = self.column.goals.get(&term) {
            self.goals[known].waiting.push(item);
            return self.goals[known].finished.map_or(Ok(()), |empty| self.advance(item, empty));
        }
        if !self.rules.fits(self.rules.first(term), token) {
            return Ok(());
        }
        if self.rules.grows(term) {
            if self.column.growing == self.width {
                self.is_whole = false;
                return Ok(());
            }
            self.column.growing += 1;
        }
        self.meter.keep(size_of::<Goal>())?;
        let goal = self.goals.push(Goal { waiting: [item][..].into(), ..Goal::default() });
        self.column.goals.insert(term, goal);
        for id in self.rules.ways_of(term)?.iter() {
            let way = self.rules.ways[id];
            if self.rules.fits(way.first, token) {
                self.add(Item { dot: way.start, goal, cause: Cause::Predicted(id) })?;
            }
        }
        Ok(())
    }

    fn complete(&mut self, item: ItemId, goal: GoalId) -> Result<(), Limit> {
        let Goal { waiting, top, finished } = &mut self.goals[goal];
        if finished.is_some_and(|earlier| earlier.index() >= self.column.first_item) {
            return Ok(());
        }
        *finished = Some(item);
        if let Some(top) = *top {
            return self.advance(top, item);
        }
        let waiting = std::mem::take(waiting);
        self.meter.work(waiting.len())?;
        waiting.iter().try_for_each(|&waiter| self.advance(waiter, item))?;
        self.goals[goal].waiting = waiting;
        Ok(())
    }

    #[inline]
    fn advance(&mut self, waiter: ItemId, finished: ItemId) -> Result<(), Limit> {
        let Item { dot, goal, .. } = self.items[waiter];
        self.steps += 1;
        if !self.column.completed.insert((dot, goal)) {
            return Ok(());
        }
        self.add(Item { dot: dot + 1, goal, cause: Cause::Completed(waiter, finished) })
    }

    /// The goals from `first_goal` on have all their waiting items, so their shortcuts are known.
    fn next_column(&mut self, first_goal: usize) {
        for goal in self.goals.indices().skip(first_goal) {
            if let [only] = self.goals[goal].waiting[..]
                && self.rules.at[self.items[only].dot + 1] == Next::End
            {
                self.goals[goal].top = self.goals[self.items[only].goal].top.or(Some(only));
            }
        }
        let Column { goals, completed, .. } = &mut self.column;
        // Clearing takes time by the capacity, which one crowded token must not set for all others.
        goals.shrink_to(2 * goals.len());
        completed.shrink_to(2 * completed.len());
        goals.clear();
        completed.clear();
        (self.column.first_item, self.column.growing) = (self.items.len(), 0);
    }

    fn expected(&self) -> Vec<Token> {
        let dots: HashSet<Dot> =
            self.items.raw[self.column.first_item..].iter().map(|item| item.dot).collect();
        let tokens: std::collections::BTreeSet<_> =
            dots.into_iter().flat_map(|dot| self.rules.expected(dot)).collect();
        tokens.into_iter().collect()
    }
}
