//! The instructions of the machine, and the tables that they refer to.

use index_vec::IndexVec;

use crate::engine::Step;
use crate::grammar::{Run, Token, ids};
use crate::lex::TokenSet;
use crate::solve::Set;

ids! {
    /// The address of an instruction.
    pub(super) struct Pc;
    pub(super) struct ArgIx;
    pub(super) struct PartIx;
    pub(super) struct SetIx;
    /// An instance, with those of its arguments that are known when it is compiled.
    pub(super) struct Unit;
    /// Something that is not compiled yet.
    pub(super) struct Stub;
    /// A choice among rules, as far as some tokens have narrowed it.
    pub(super) struct Choice;
}

impl Pc {
    /// The code to which the start returns. It reads the end of the input.
    pub(super) const FINISH: Self = Self::from_raw_unchecked(0);
    /// The code that only ends a node, to which a call at the end of its rule returns.
    pub(super) const LEAVE: Self = Self::from_raw_unchecked(2);
    /// Marks a thunk that is a slice of the arena.
    pub(super) const SLICE: Self = Self::from_raw_unchecked(3);
}

/// A parameter, as its distance from the end of the frame.
pub(super) type Slot = u32;

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Read(Token),
    /// The code that follows reads one token of this set. Do that at once for all the times that
    /// the stack asks for it again.
    Run(SetIx),
    /// Jump by the token `ahead` of the current one, through the row of `targets` at `row`.
    Choose {
        row: u32,
        ahead: u8,
    },
    /// Jump by what is on the stack, to a choice that takes it into account.
    Consult(Unit),
    /// No rule starts with the token, so take the one that can be empty. If the token turns out
    /// to be wrong, what starts the `others` was expected too.
    Default {
        rule: Pc,
        others: Set,
    },
    /// Bind the arguments and enter a unit. A tail call has no way `back`.
    Call {
        entry: Pc,
        args: Run<ArgIx>,
        back: Option<Pc>,
    },
    /// A rule that reads `token` and calls its own unit: apply it to a whole run of that token at
    /// once, by raising counts in the frame. The plain code of the rule follows.
    Loop {
        token: Token,
        entry: Pc,
        args: Run<ArgIx>,
    },
    /// Run the thunk of a parameter.
    Force {
        slot: Slot,
        back: Option<Pc>,
    },
    Return,
    Report(Step),
    /// Compile the code that belongs here, and run it.
    Compile(Stub),
    Reject(Choice),
    Accept,
}

/// How to make the thunk for an argument.
#[derive(Clone, Copy, Debug)]
pub(super) enum Arg {
    /// Take one that exists.
    Part(Part),
    /// If all `parts` repeat the same code in the same frame, add their counts. If they are plain
    /// words, make a slice. Otherwise make a thunk of `code`.
    Join { parts: Run<PartIx>, code: Pc },
    /// Close this code over the caller's frame.
    Thunk(Pc),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Param(Slot),
    /// Code that needs no frame, so many times.
    Closed {
        code: Pc,
        count: u32,
    },
}

#[derive(Default)]
pub(super) struct Code {
    pub(super) ops: IndexVec<Pc, Op>,
    pub(super) args: IndexVec<ArgIx, Arg>,
    pub(super) parts: IndexVec<PartIx, Part>,
    pub(super) sets: IndexVec<SetIx, TokenSet>,
    /// Rows with a target for each token, and one for a character that starts none.
    pub(super) targets: Vec<Pc>,
    /// For closed code that reads one short word and nothing else, that word. Otherwise empty.
    pub(super) words: IndexVec<Pc, Box<[Token]>>,
}
