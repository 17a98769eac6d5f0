//! Algorithm 6.3 on a chart: all trees with one span and one type are one item.
//!
//! It works from the bottom up and from left to right. The items that span nothing are found once and
//! serve at each place, which eliminates empty productions (Definition 5.4) as far as an input needs it.

use std::ops::Range;
use std::rc::Rc;

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::states::{State, StateId, States};
use crate::grammar::{RuleId, Token, ids};
use crate::limits::Limit;
use crate::two_level::types::Type;
use crate::{Diagnostic, Error};

/// So many types may one stretch of tokens have that are taller than its length explains.
pub(in crate::two_level) const MAX_GROWN: usize = 1000;

/// So many are tried one by one.
const FEW_GROUPS: usize = 8;

ids! {
    pub(in crate::two_level) struct ItemId;
    pub(super) struct CauseId;
}

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) state: StateId,
    pub(super) origin: u32,
}

/// One way to an item. The first never leads back to it.
#[derive(Clone, Copy)]
pub(super) enum Cause {
    Start(RuleId),
    /// By its position among the holes.
    Hole(u32),
    Token(ItemId),
    Tree(ItemId, ItemId),
}

/// Some tokens that count as a tree of any type of one kind. One without tokens is at every place.
#[derive(Clone)]
pub(super) struct Hole {
    pub(super) piece: Range<usize>,
    pub(super) kind: Type,
}

pub(in crate::two_level) struct Chart<'a> {
    pub(in crate::two_level) states: States<'a>,
    /// Ascending by their ends.
    pub(super) holes: Vec<Hole>,
    pub(super) items: IndexVec<ItemId, Item>,
    /// For each place, the first item that ends after it. Those of place 0 span nothing.
    pub(super) bounds: Vec<ItemId>,
    /// If trees are wanted: each item's first cause, and a list of further ones.
    pub(super) causes: Option<IndexVec<ItemId, (Cause, Option<CauseId>)>>,
    pub(super) further: IndexVec<CauseId, (Cause, Option<CauseId>)>,
    /// The items that end at the current place.
    current: HashMap<(StateId, u32), ItemId>,
    /// For each place, its stretch of `groups`: each a state that expects a sort, and its stretch of `waiting`.
    places: Vec<Range<usize>>,
    groups: Vec<(StateId, Range<usize>)>,
    waiting: Vec<(u32, ItemId)>,
    /// Of the items that span nothing: the trees, and those that expect a token or a tree, with the state after it.
    pub(super) empties: Vec<ItemId>,
    by_token: HashMap<Token, Vec<ItemId>>,
    by_tree: HashMap<StateId, Rc<[(ItemId, StateId)]>>,
    /// By origin.
    grown: HashMap<u32, usize>,
    pub(super) steps: u64,
}

impl<'a> Chart<'a> {
    pub(in crate::two_level) fn new(states: States<'a>, keeps_trees: bool) -> Result<Self, Error> {
        let (holes, items, bounds, causes, further, current, places, groups) = Default::default();
        let (waiting, empties, by_token, by_tree, grown, steps) = Default::default();
        let mut this = Self {
            states,
            holes,
            items,
            bounds,
            causes,
            further,
            current,
            places,
            groups,
            waiting,
            empties,
            by_token,
            by_tree,
            grown,
            steps,
        };
        this.restart(keeps_trees, Vec::new()).map(|()| this)
    }

    /// Finds the items that span nothing.
    pub(super) fn restart(&mut self, keeps_trees: bool, holes: Vec<Hole>) -> Result<(), Error> {
        (self.bounds, self.current, self.empties, self.by_token, self.by_tree, self.grown) =
            Default::default();
        (self.holes, self.causes) = (holes, keeps_trees.then(IndexVec::new));
        self.items.clear();
        self.further.clear();
        for (rule, production) in self.states.syntax.productions.iter_enumerated() {
            let state = self.states.start(rule, production.signature)?;
            self.add(state, 0, Cause::Start(rule))?;
        }
        self.add_holes(0)?;
        let (mut next, mut open) = (ItemId::new(0), Vec::new());
        while let Some(item) = self.items.get(next) {
            match self.states.all[item.state] {
                State::Open { next: Some(token), .. } => {
                    self.by_token.entry(token).or_default().push(next)
                }
                State::Open { .. } => self.skip_empties(next).map(|()| open.push(next))?,
                State::Done { .. } => {
                    self.empties.push(next);
                    open.iter().try_for_each(|&before| self.skip_empty(before, next))?;
                }
            }
            next += 1;
        }
        self.bounds.push(next);
        Ok(())
    }

    fn add_holes(&mut self, end: usize) -> Result<(), Error> {
        let [first, last] =
            [end, end + 1].map(|end| self.holes.partition_point(|hole| hole.piece.end < end));
        (first..last).try_for_each(|number| {
            let state = self.states.hole(self.holes[number].kind)?;
            self.add(state, self.holes[number].piece.start as u32, Cause::Hole(number as u32))
        })
    }

    /// Forgets the last input.
    pub(in crate::two_level) fn fill(&mut self, tokens: &[Token]) -> Result<(), Error> {
        self.bounds.truncate(1);
        self.items.truncate(self.bounds[0].index());
        self.causes.iter_mut().for_each(|causes| causes.truncate(self.items.len()));
        (self.places, self.groups, self.waiting) = (vec![Range::default()], Vec::new(), Vec::new());
        for (origin, &token) in (0..).zip(tokens) {
            self.current.clear();
            self.current.shrink_to(2 * self.ending_at(origin as usize).len());
            self.grown.clear();
            let mut next = self.items.next_idx();
            self.add_holes(origin as usize + 1)?;
            self.scan(token, origin)?;
            while let Some(item) = self.items.get(next) {
                match self.states.all[item.state] {
                    State::Open { next: Some(_), .. } => {}
                    State::Open { .. } => self.skip_empties(next)?,
                    State::Done { .. } => self.reduce(next)?,
                }
                next += 1;
            }
            self.bounds.push(next);
            self.close()?;
        }
        Ok(())
    }

    pub(super) fn ending_at(&self, place: usize) -> impl ExactSizeIterator<Item = ItemId> + use<> {
        (place.checked_sub(1).map_or(0, |last| self.bounds[last].index())
            ..self.bounds[place].index())
            .map(ItemId::new)
    }

    /// The trees of the whole input whose type unifies with `start`, if there is one.
    pub(in crate::two_level) fn roots(&self, start: Option<Type>) -> Vec<ItemId> {
        let fits = |sort| start.is_none_or(|start| self.states.types.overlap(sort, start));
        let is_root = |&id: &ItemId| self.items[id].origin == 0 && self.sort(id).is_some_and(fits);
        self.ending_at(self.bounds.len() - 1).filter(is_root).collect()
    }

    pub(in crate::two_level) fn sort(&self, id: ItemId) -> Option<Type> {
        self.states.sort(self.items[id].state)
    }

    fn scan(&mut self, token: Token, place: u32) -> Result<(), Error> {
        let expects = |&id: &ItemId| {
            place > 0
                && matches!(self.states.all[self.items[id].state], State::Open { next, .. } if next == Some(token))
        };
        let going_on =
            self.ending_at(place as usize).filter(expects).map(|id| (id, self.items[id].origin));
        let starting = self.by_token.get(&token).into_iter().flatten().map(|&id| (id, place));
        for (before, origin) in Vec::from_iter(going_on.chain(starting)) {
            let state = self.states.shift(self.items[before].state)?;
            self.add(state, origin, Cause::Token(before))?;
        }
        Ok(())
    }

    fn skip_empties(&mut self, before: ItemId) -> Result<(), Error> {
        (0..self.empties.len()).try_for_each(|at| self.skip_empty(before, self.empties[at]))
    }

    fn skip_empty(&mut self, before: ItemId, empty: ItemId) -> Result<(), Error> {
        let Item { state, origin } = self.items[before];
        let is_meta = matches!(self.states.all[state], State::Open { rule, .. } if self.states.syntax.productions[rule].is_meta);
        match self.states.advance(state, self.items[empty].state)? {
            Some(next) if !is_meta => self.add(next, origin, Cause::Tree(before, empty)),
            _ => Ok(()),
        }
    }

    /// Gives a tree to all that wait for one where it starts, and to all that can start with one.
    fn reduce(&mut self, tree: ItemId) -> Result<(), Error> {
        let Item { state, origin } = self.items[tree];
        let [general, same] = self.groups_for(state, origin);
        self.states.meter.work(general.len())?;
        for group in general.chain(same) {
            let (open, members) = self.groups[group].clone();
            let Some(next) = self.states.advance(open, state)? else { continue };
            self.states.meter.work(members.len())?;
            for member in members {
                let (origin, before) = self.waiting[member];
                self.add(next, origin, Cause::Tree(before, tree))?;
            }
        }
        if !self.by_tree.contains_key(&state) {
            let starts = self.ending_at(0).filter_map(|before| {
                Some(
                    self.states
                        .advance(self.items[before].state, state)
                        .transpose()?
                        .map(|next| (before, next)),
                )
            });
            let starts = starts.collect::<Result<_, _>>()?;
            self.by_tree.insert(state, starts);
        }
        Rc::clone(&self.by_tree[&state])
            .iter()
            .try_for_each(|&(before, next)| self.add(next, origin, Cause::Tree(before, tree)))
    }

    /// The groups at a place that a tree may fit. Two sorts without variables unify only if they are the same.
    #[inline]
    fn groups_for(&self, tree: StateId, place: u32) -> [Range<usize>; 2] {
        let all = self.places[place as usize].clone();
        let Some(own) = (all.len() > FEW_GROUPS).then(|| self.states.ground(tree)).flatten() else {
            return [all, 0..0];
        };
        let below = |bound| {
            all.start
                + self.groups[all.clone()]
                    .partition_point(|group| self.states.ground(group.0) < Some(bound))
        };
        [all.start..below(Type::new(0)), below(own)..below(own + 1)]
    }

    /// Groups the items of the last place that wait for a tree, in the order of its sort.
    fn close(&mut self) -> Result<(), Limit> {
        let waits = |&id: &ItemId| {
            matches!(self.states.all[self.items[id].state], State::Open { next: None, .. })
        };
        let (mut open, first) =
            (Vec::from_iter(self.ending_at(self.places.len()).filter(waits)), self.groups.len());
        open.sort_by_key(|&id| (self.states.ground(self.items[id].state), self.items[id].state));
        self.states.meter.grow(&mut self.waiting, open.len())?;
        for same in open.chunk_by(|&a, &b| self.items[a].state == self.items[b].state) {
            self.states.meter.grow(&mut self.groups, 1)?;
            self.groups.push((
                self.items[same[0]].state,
                self.waiting.len()..self.waiting.len() + same.len(),
            ));
            self.waiting.extend(same.iter().map(|&id| (self.items[id].origin, id)));
        }
        self.places.push(first..self.groups.len());
        Ok(())
    }

    #[inline(always)]
    fn add(&mut self, state: StateId, origin: u32, cause: Cause) -> Result<(), Error> {
        self.steps += 1;
        match (self.current.get(&(state, origin)), &mut self.causes) {
            (None, _) => return self.add_new(state, origin, cause),
            (Some(&known), Some(causes)) => {
                self.states.meter.grow(&mut self.further.raw, 1)?;
                causes[known].1 = Some(self.further.push((cause, causes[known].1)));
            }
            (Some(_), None) => {}
        }
        Ok(())
    }

    fn add_new(&mut self, state: StateId, origin: u32, cause: Cause) -> Result<(), Error> {
        self.states.meter.grow(&mut self.items.raw, 1)?;
        self.current.insert((state, origin), self.items.push(Item { state, origin }));
        if let Some(causes) = &mut self.causes {
            self.states.meter.grow(&mut causes.raw, 1)?;
            causes.push((cause, None));
        }
        let (Some(sort), Cause::Tree(before, _)) = (self.states.sort(state), cause) else {
            return Ok(());
        };
        let explained = (self.bounds.len() - origin as usize) * self.states.syntax.height as usize;
        if self.states.types.height(sort) as usize > explained {
            let count = self.grown.entry(origin).or_default();
            *count += 1;
            if *count > MAX_GROWN + self.states.syntax.productions.len() {
                return Err(self.endless(before, origin));
            }
        }
        Ok(())
    }

    #[cold]
    fn endless(&self, before: ItemId, origin: u32) -> Error {
        let State::Open { rule, .. } = self.states.all[self.items[before].state] else {
            unreachable!("a tree follows an open item")
        };
        let here = self
            .items
            .iter()
            .skip(self.bounds.last().map_or(0, |bound| bound.index()))
            .filter(|item| item.origin == origin);
        let sorts = here
            .filter_map(|item| self.states.sort(item.state))
            .take(5)
            .map(|sort| self.states.types.show(sort) + ", ");
        let what = if self.bounds.is_empty() { "the empty text" } else { "one piece of text" };
        let cause = Diagnostic::error(format!(
            "the types of {what} keep growing: {}…",
            String::from_iter(sorts)
        ));
        Error::limit_for(
            Limit::Types,
            cause.mark(self.states.outline.excerpt(self.states.syntax.productions[rule].span), ""),
        )
    }
}
