//! Constructions that make one grammar from another.

mod context_free;
mod from_indexed;
mod growth;
mod merge;
mod naming;
mod pushdown;
mod reduction;
mod specialize;
mod standard;
mod to_indexed;

pub(crate) use context_free::{
    ContextFree, Definition, Nonterminal, Piece, Production, ProductionId, Symbol,
};
pub(crate) use from_indexed::from_indexed;
pub(crate) use growth::Growth;
pub(crate) use merge::Merged;
pub(crate) use pushdown::from_pushdown;
pub(crate) use reduction::reduce_emptiness;
pub(crate) use specialize::{Closed, Head, Specializer};
pub(crate) use standard::standard_form;
pub(crate) use to_indexed::to_indexed;
