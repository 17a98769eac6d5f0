//! Earley's recognizer (1970), with one token of lookahead, and with Leo's shortcut (1991) through
//! tail calls, which makes recursion on the right linear.

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;
use smallvec::SmallVec;

use super::rules::{Dot, Next, Rules, WayId};
use crate::engine::sink::Stuck;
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
    /// Recovery passed over a token.
    Skipped(ItemId),
    /// Recovery moved the dot over something that is not there.
    Missing(ItemId),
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
    /// The items from here on, and the goals, depend on the token.
    first_derived: usize,
    first_goal: usize,
    /// The first items of the next column.
    scanned: Vec<Item>,
    goals: HashMap<Closed, GoalId>,
    completed: HashSet<(Dot, GoalId)>,
    growing: usize,
}

impl Column {
    /// Clearing takes time by the capacity, which one crowded token must not set for all others.
    fn clear(&mut self) {
        self.goals.shrink_to(64 + 2 * self.goals.len());
        self.completed.shrink_to(64 + 2 * self.completed.len());
        self.goals.clear();
        self.completed.clear();
        self.growing = 0;
    }
}

impl<'a> Chart<'a> {
    pub(super) fn new(rules: &'a mut Rules, width: usize, meter: Meter) -> Result<Self, Limit> {
        let (items, goals, column) = Default::default();
        let mut chart =
            Self { rules, items, goals, meter, steps: 0, is_whole: true, width, column };
        let goal = chart.goals.push(Goal::default());
        chart.column.scanned.push(Item { dot: Rules::ROOT, goal, cause: Cause::Root });
        chart.next_column().map(|()| chart)
    }

    /// Goes on with the token at `from`. `None` for a sentence; the last item then is the finished
    /// root.
    pub(super) fn fill(&mut self, input: &[Token], from: usize) -> Result<Option<Stuck>, Limit> {
        for (at, &token) in (from..)
            .zip(input.get(from..).into_iter().flat_map(|rest| rest.iter().chain([&Token::END])))
        {
            if !self.close(token, false)? {
                return Ok(Some(Stuck { at, expected: self.expected() }));
            }
            self.next_column()?;
        }
        Ok(None)
    }

    /// Finds all items of the column, and tells whether one reads `token`. With `may_miss`, the
    /// dot of a rule that started earlier can move over anything.
    pub(super) fn close(&mut self, token: Token, may_miss: bool) -> Result<bool, Limit> {
        let mut next = ItemId::new(self.column.first_item);
        while let Some(&Item { dot, goal, .. }) = self.items.get(next) {
            match self.rules.at[dot] {
                Next::Token(wanted) if wanted == token => {
                    self.column.scanned.push(Item {
                        dot: dot + 1,
                        goal,
                        cause: Cause::Scanned(next),
                    });
                }
                Next::Token(_) => {}
                Next::Term(term) => self.predict(next, term, token)?,
                Next::End => self.complete(next, goal)?,
            }
            let is_open = !matches!(self.rules.at[dot], Next::End | Next::Token(Token::END));
            if may_miss
                && is_open
                && goal.index() < self.column.first_goal
                && self.column.completed.insert((dot, goal))
            {
                self.add(Item { dot: dot + 1, goal, cause: Cause::Missing(next) })?;
            }
            next += 1;
        }
        Ok(!self.column.scanned.is_empty())
    }

    /// Takes back [`close`](Self::close).
    pub(super) fn reopen(&mut self) {
        for item in &self.items.raw[self.column.first_item..] {
            self.goals[item.goal].finished = None;
        }
        self.items.truncate(self.column.first_derived);
        self.goals.truncate(self.column.first_goal);
        self.column.scanned.clear();
        self.column.clear();
    }

    /// Carries an open column over a token. The rules that are complete end before it.
    pub(super) fn skip(&mut self) -> Result<(), Limit> {
        self.close(Token::END, false)?;
        let Column { first_item, first_goal, scanned, .. } = &mut self.column;
        let items = self.items.iter_enumerated().skip(*first_item);
        let open = items.filter(|(_, item)| {
            item.goal.index() < *first_goal && self.rules.at[item.dot] != Next::End
        });
        *scanned = open.map(|(id, &item)| Item { cause: Cause::Skipped(id), ..item }).collect();
        self.next_column()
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

    /// The goals of the column have all their waiting items, so their shortcuts are known.
    pub(super) fn next_column(&mut self) -> Result<(), Limit> {
        for goal in (self.column.first_goal..self.goals.len()).map(GoalId::new) {
            if let [only] = self.goals[goal].waiting[..]
                && self.rules.at[self.items[only].dot + 1] == Next::End
            {
                self.goals[goal].top = self.goals[self.items[only].goal].top.or(Some(only));
            }
        }
        self.column.clear();
        (self.column.first_item, self.column.first_goal) = (self.items.len(), self.goals.len());
        let mut scanned = std::mem::take(&mut self.column.scanned);
        scanned.drain(..).try_for_each(|item| self.add(item))?;
        (self.column.scanned, self.column.first_derived) = (scanned, self.items.len());
        Ok(())
    }

    fn expected(&self) -> Vec<Token> {
        let dots: HashSet<Dot> =
            self.items.raw[self.column.first_item..].iter().map(|item| item.dot).collect();
        let tokens: std::collections::BTreeSet<_> =
            dots.into_iter().flat_map(|dot| self.rules.expected(dot)).collect();
        tokens.into_iter().collect()
    }
}
