//! What a plan consists of.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::types::{Gives, Type, Types};
use crate::grammar::{RuleId, Token, ids};
use crate::solve::Interner;
use crate::source::Span;

ids! {
    pub(crate) struct Label;
    pub(crate) struct Trie;
}

impl Label {
    pub(crate) const RETURN: Self = Self::from_raw_unchecked(0);
    pub(crate) const FAIL: Self = Self::from_raw_unchecked(1);
    pub(crate) const ACCEPT: Self = Self::from_raw_unchecked(2);
}

pub(crate) struct Plan {
    pub(crate) nodes: IndexVec<Label, Node>,
    pub(crate) start: Label,
    pub(crate) result: Type,
    pub(crate) types: Types,
    pub(crate) functions: Vec<Function>,
    pub(crate) tries: Tries,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Return,
    Fail,
    /// Reads the end of the input.
    Accept,
    Jump(Label),
    /// A jump to the code of this rule.
    Rule(RuleId, Label),
    /// Reads one of the tokens.
    Read(Vec<Token>, Label),
    /// With the rule that is to blame if its types do not fit.
    Do(Op, Span, Label),
    /// A tail call has no way `back`.
    Call {
        cells: Vec<Cell>,
        entry: Label,
        back: Option<Label>,
    },
    /// Runs the thunk in a cell.
    Force {
        index: usize,
        back: Option<Label>,
    },
    Choose(Choice),
    /// Goes by the position of the next rule in the derivation.
    Derived(Vec<(usize, Label)>),
    /// Takes one off the last [`Op::Count`], unless that is used up.
    Turn {
        turn: Label,
        done: Label,
    },
    /// Passes as many bytes as a cell says. The `tokens` are all that there are.
    Skip {
        index: usize,
        tokens: Vec<Token>,
        keeps: bool,
        next: Label,
    },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Choice {
    /// Some tokens, and the ways that can start with them.
    pub(crate) arms: Vec<(Vec<Token>, Vec<Label>)>,
    /// The way that can return without a token.
    pub(crate) default: Option<Label>,
    pub(crate) expected: Vec<Token>,
}

/// A step that reads nothing.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// Gives the text of the last token.
    Token,
    /// Gives the character that the last token is.
    Char,
    StartText,
    EndText,
    /// Notes where a row starts.
    Mark(Type),
    /// Without a target, the values are dropped.
    Move {
        from: Target,
        to: Option<Target>,
    },
    Tuple {
        parts: Vec<Type>,
        to: Type,
    },
    Some {
        from: Type,
        to: Type,
    },
    None(Type),
    /// Starts a rule that has an action.
    Open,
    Act {
        function: usize,
        args: Vec<Type>,
        result: Option<Target>,
    },
    /// Starts a loop with the count in a cell.
    Count(usize),
}

/// The top of a stack: one value, or a row.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Target {
    pub(crate) of: Type,
    pub(crate) is_row: bool,
}

impl Gives {
    pub(super) fn target(self) -> Target {
        let (Self::One(of) | Self::Row(of)) = self;
        Target { of, is_row: matches!(self, Self::Row(_)) }
    }
}

/// How to make an argument for a frame.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Cell {
    /// As it is in the caller's frame.
    Same(usize),
    Count(Count),
    Thunk {
        code: Label,
        is_closed: bool,
    },
}

/// A constant, and so many times the count in each of some cells. It saturates, since no input is
/// that long.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Count {
    pub(crate) constant: u64,
    pub(crate) factors: BTreeMap<usize, u64>,
}

impl Count {
    pub(super) fn add(&mut self, other: &Self) {
        self.constant = self.constant.saturating_add(other.constant);
        for (&index, &factor) in &other.factors {
            let sum = self.factors.entry(index).or_default();
            *sum = sum.saturating_add(factor);
        }
    }
}

/// The function for an action.
pub(crate) struct Function {
    pub(crate) rule: RuleId,
    pub(crate) generics: Vec<String>,
    pub(crate) params: Vec<(Span, Type)>,
    pub(crate) result: Type,
    pub(crate) code: Span,
}

/// How words start, as far as rules clash on them.
pub(crate) struct Tries {
    /// The tokens that can come next, each with the trie after it unless that token settles every
    /// clash. [`Token::END`] says that the word can end.
    pub(crate) nodes: Interner<Trie, (), (Token, Option<Trie>)>,
    pub(crate) count: usize,
    /// So many tokens settle any clash.
    pub(crate) window: u32,
    /// For the words from a label to its return.
    pub(crate) of: HashMap<Label, Trie>,
}

impl Node {
    /// A copy with other labels. `new` gets each, and whether the node needs an address for it.
    pub(crate) fn visited(&self, mut new: impl FnMut(Label, bool) -> Label) -> Self {
        let mut node = self.clone();
        let mut visit = |label: &mut Label, is_addressed| *label = new(*label, is_addressed);
        match &mut node {
            Self::Return | Self::Fail | Self::Accept => {}
            Self::Jump(next)
            | Self::Rule(_, next)
            | Self::Read(_, next)
            | Self::Do(_, _, next)
            | Self::Skip { next, .. } => visit(next, false),
            Self::Call { cells, entry, back } => {
                visit(entry, false);
                let codes = cells.iter_mut().filter_map(|cell| {
                    if let Cell::Thunk { code, .. } = cell { Some(code) } else { None }
                });
                codes.chain(back).for_each(|label| visit(label, true));
            }
            Self::Force { back, .. } => back.iter_mut().for_each(|back| visit(back, true)),
            Self::Choose(Choice { arms, default, .. }) => {
                for (_, ways) in arms {
                    let is_clash = ways.len() > 1;
                    ways.iter_mut().for_each(|way| visit(way, is_clash));
                }
                default.iter_mut().for_each(|way| visit(way, false));
            }
            Self::Derived(ways) => ways.iter_mut().for_each(|(_, way)| visit(way, false)),
            Self::Turn { turn, done } => [turn, done].into_iter().for_each(|way| visit(way, false)),
        }
        node
    }
}
