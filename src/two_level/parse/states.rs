//! How far a production has been read, and what that has made of its types. The states are built as
//! they are needed, so each unification is done once.

use hashbrown::HashMap;
use index_vec::IndexVec;

use crate::grammar::{RuleId, Token, ids};
use crate::limits::{Limit, Meter};
use crate::two_level::syntax::{Syntax, token};
use crate::two_level::types::{Head, Type, Types};
use crate::{Error, Grammar};

ids! {
    pub(in crate::two_level) struct StateId;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::two_level) enum State {
    /// `rest` has the sorts that are left, and the result. `next` is the token that comes now, if any does.
    Open { rule: RuleId, position: usize, next: Option<Token>, rest: Type },
    /// A tree. `sort` is a tuple of one type, and `rule` is known only if it matters to priorities.
    Done { sort: Type, rule: Option<RuleId> },
}

pub(in crate::two_level) struct States<'a> {
    pub(in crate::two_level) syntax: &'a Syntax,
    pub(in crate::two_level) outline: &'a Grammar,
    pub(in crate::two_level) types: &'a mut Types,
    pub(in crate::two_level) all: IndexVec<StateId, State>,
    /// Whether its tree has a hole.
    has_hole: IndexVec<StateId, bool>,
    numbers: HashMap<(State, bool), StateId>,
    moves: HashMap<[StateId; 2], Option<StateId>>,
    pub(in crate::two_level) meter: Meter,
}

impl<'a> States<'a> {
    pub(in crate::two_level) fn new(
        syntax: &'a Syntax,
        outline: &'a Grammar,
        types: &'a mut Types,
        meter: Meter,
    ) -> Self {
        let (all, has_hole, numbers, moves) = Default::default();
        Self { syntax, outline, types, all, has_hole, numbers, moves, meter }
    }

    /// The state before the first symbol of a production, or of an instance with this signature.
    pub(in crate::two_level) fn start(
        &mut self,
        rule: RuleId,
        signature: Type,
    ) -> Result<StateId, Limit> {
        self.at(rule, 0, signature, false)
    }

    /// The state of a tree that is nothing but a hole.
    pub(super) fn hole(&mut self, kind: Type) -> Result<StateId, Limit> {
        let any = self.types.make(Head::Variable { kind, number: 0 }, &[], &mut self.meter)?;
        let sort = self.types.tuple(&[any], &mut self.meter)?;
        self.number(State::Done { sort, rule: None }, true)
    }

    /// The state before the symbol at this position, or after the last.
    fn at(
        &mut self,
        rule: RuleId,
        position: usize,
        rest: Type,
        has_hole: bool,
    ) -> Result<StateId, Limit> {
        let state = if position < self.syntax.productions[rule].symbols.len() {
            State::Open { rule, position, next: token(self.outline, rule, position), rest }
        } else {
            State::Done { sort: rest, rule: self.syntax.ranked.get(&rule).copied() }
        };
        self.number(state, has_hole)
    }

    fn number(&mut self, state: State, has_hole: bool) -> Result<StateId, Limit> {
        let id = *self.numbers.entry((state, has_hole)).or_insert(self.all.next_idx());
        if id == self.all.next_idx() {
            self.meter.keep(4 * size_of::<State>())?;
            self.all.push(state);
            self.has_hole.push(has_hole);
        }
        Ok(id)
    }

    /// The state after the token that is next (Shift).
    pub(in crate::two_level) fn shift(&mut self, open: StateId) -> Result<StateId, Limit> {
        let State::Open { rule, position, rest, .. } = self.all[open] else {
            unreachable!("it expects a token")
        };
        self.at(rule, position + 1, rest, self.has_hole[open])
    }

    /// The state after a tree, if that fits the sort that is next: one step of (Red).
    #[inline]
    pub(in crate::two_level) fn advance(
        &mut self,
        open: StateId,
        done: StateId,
    ) -> Result<Option<StateId>, Error> {
        match self.moves.get(&[open, done]) {
            Some(&known) => Ok(known),
            None => self.find_move(open, done),
        }
    }

    #[cold]
    fn find_move(&mut self, open: StateId, done: StateId) -> Result<Option<StateId>, Error> {
        let holes = [open, done].map(|id| self.has_hole[id]);
        let next = match (self.all[open], self.all[done]) {
            (
                State::Open { rule, position, next: None, rest },
                State::Done { sort, rule: child },
            ) if holes != [true; 2] && self.syntax.allows(rule, position, child) => {
                let rest = self.types.resolve(rest, 0, sort, &mut self.meter)?;
                let rest = rest
                    .map(|rest| self.types.normalize(rest, self.outline.source(), &mut self.meter))
                    .transpose()?;
                rest.map(|rest| self.at(rule, position + 1, rest, holes.contains(&true)))
                    .transpose()?
            }
            _ => None,
        };
        self.meter.keep(32)?;
        self.moves.insert([open, done], next);
        Ok(next)
    }

    /// The sort that comes next, or that of a tree, if it has no variables.
    #[inline]
    pub(super) fn ground(&self, id: StateId) -> Option<Type> {
        let (State::Open { rest: sorts, .. } | State::Done { sort: sorts, .. }) = self.all[id];
        Some(self.types.parts(sorts)[0]).filter(|&first| self.types.is_ground(first))
    }

    /// The type of a tree, as a tuple.
    pub(in crate::two_level) fn sort(&self, id: StateId) -> Option<Type> {
        if let State::Done { sort, .. } = self.all[id] { Some(sort) } else { None }
    }
}
