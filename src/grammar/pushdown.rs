//! Pushdown automata that accept by final state at the end of the input.

use std::sync::Arc;

use index_vec::IndexVec;

use super::{Index, Stacks, Terminal, ids};
use crate::source::{Diagnostic, Source, Span};

ids! {
    pub(crate) struct State;
}

pub(crate) struct Pushdown {
    pub(crate) source: Arc<Source>,
    /// Where each is first named.
    pub(crate) states: IndexVec<State, Span>,
    /// Each with the place of its declaration.
    pub(crate) finals: Vec<(State, Span)>,
    /// The place pushes the bottom symbol, on top of one that no move pops.
    pub(crate) start: (State, Span),
    pub(crate) moves: Vec<Move>,
    pub(crate) stacks: Stacks,
    pub(crate) warnings: Vec<Diagnostic>,
}

pub(crate) struct Move {
    pub(crate) from: State,
    /// `None` for an empty move.
    pub(crate) read: Option<(Terminal, Span)>,
    pub(crate) top: Index,
    /// The place pushes what replaces the top.
    pub(crate) to: (State, Span),
    pub(crate) span: Span,
}
