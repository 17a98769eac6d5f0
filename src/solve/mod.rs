//! The instance solver and its domains.
//!
//! A macro is a function from languages to languages. A *domain* replaces languages by finitely
//! many values, exactly: the value of a concatenation or a union follows from the values of its
//! parts. An *instance* is a macro with a value for each argument, and the solver finds the least
//! fixpoint over just those instances that a question demands.

mod alike;
mod first;
mod interner;
mod linear;
mod prefixes;
mod shape;
mod solver;
mod spans;
mod witness;
mod words;

use std::hash::Hash;

use crate::grammar::{MacroId, TermId, Token};
use crate::limits::{Limit, Meter};
pub(crate) use alike::Alike;
pub(crate) use first::{First, Overlap, Set};
pub(crate) use interner::Interner;
pub(crate) use prefixes::{Prefix, Prefixes};
pub(crate) use shape::{Shape, Shapes};
pub(crate) use solver::{Instance, Solver};
pub(crate) use spans::Spans;
pub(crate) use witness::{Sentences, Witnesses};
pub(crate) use words::Words;

/// How many leading tokens of a language matter. At depth 0, only whether it has a word.
pub(crate) type Depth = u32;

/// An exact abstraction of languages.
pub(crate) trait Domain {
    type Value: Clone + PartialEq;
    /// What an instance knows of an argument.
    type Key: Clone + Eq + Hash;

    /// The empty language.
    fn fail(&self) -> Self::Value;

    /// The language of the empty word.
    fn empty(&self) -> Self::Value;

    fn is_fail(&self, value: &Self::Value) -> bool;

    fn terminal(&mut self, token: Token, meter: &mut Meter) -> Result<Self::Value, Limit>;

    /// The value of `left right` at `depth`, given `left` at that depth and `right` at
    /// [`Domain::depth_of`] or more.
    fn concat(
        &mut self,
        left: &Self::Value,
        right: &Self::Value,
        depth: Depth,
        meter: &mut Meter,
    ) -> Result<Self::Value, Limit>;

    /// The value of an instance of `owner`, from its value so far and those of its rules. Rules
    /// are missing at the end only where [`Domain::is_settled`] said so.
    fn choice(
        &mut self,
        owner: MacroId,
        so_far: &Self::Value,
        rules: &[Self::Value],
        meter: &mut Meter,
    ) -> Result<Self::Value, Limit>;

    /// The key of an argument for an instance at `depth`.
    fn key(
        &mut self,
        arg: &Self::Value,
        depth: Depth,
        meter: &mut Meter,
    ) -> Result<Self::Key, Limit>;

    /// The value of a parameter inside an instance.
    fn param(&self, position: u32, key: &Self::Key) -> Self::Value;

    /// The value of a call, from that of its instance, which may speak of the parameters.
    fn apply(
        &mut self,
        _call: Option<TermId>,
        instance: &Self::Value,
        _args: &[Self::Value],
        _meter: &mut Meter,
    ) -> Result<Self::Value, Limit> {
        Ok(instance.clone())
    }

    /// How much matters of a `call` after `left`, in a sequence of which `depth` matters.
    fn depth_of(&self, _call: TermId, _left: &Self::Value, depth: Depth) -> Depth {
        depth
    }

    /// Whether [`Domain::choice`] is a plain union, whatever its macro.
    fn is_additive(&self) -> bool {
        true
    }

    /// Whether no further rule can add to a choice that has a rule of this value.
    fn is_settled(&self, _rule: &Self::Value, _depth: Depth) -> bool {
        false
    }
}
