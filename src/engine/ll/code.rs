//! The instructions of the machine, and the tables that they refer to.

use index_vec::IndexVec;

use crate::engine::Step;
use crate::grammar::{Run, Token, ids};
use crate::solve::{Instance, Set};

ids! {
    /// The address of an instruction.
    pub(super) struct Pc;
    pub(super) struct ArgIx;
    pub(super) struct PartIx;
    /// Something that is not compiled yet.
    pub(super) struct Stub;
    /// A choice among rules, as far as some tokens have narrowed it.
    pub(super) struct Choice;
}

/// A parameter, as its distance from the end of the frame.
pub(super) type Slot = u32;

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    /// Read this token.
    Read(Token),
    /// Read this token, and as many more of it as the stack asks for. `Return` follows.
    Repeat(Token),
    /// Jump by the token `ahead` of the current one, through the row of `targets` at `row`.
    Choose {
        row: u32,
        ahead: u8,
    },
    /// Jump by what is on the stack, to a choice that takes it into account.
    Consult(Instance),
    /// No rule starts with the token, so take the one that can be empty. If the token turns out
    /// to be wrong, what starts the `others` was expected too.
    Default {
        rule: Pc,
        others: Set,
    },
    /// Bind the arguments and enter an instance. A `tail` call does not come back.
    Call {
        entry: Pc,
        args: Run<ArgIx>,
        tail: bool,
    },
    /// A rule that reads `token` and calls its own instance: apply it to a whole run of that
    /// token at once, by raising counts in the frame. The plain code of the rule follows.
    Loop {
        token: Token,
        entry: Pc,
        args: Run<ArgIx>,
    },
    /// Run the thunk of a parameter.
    Force {
        slot: Slot,
        tail: bool,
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
    /// If all `parts` repeat the same code in the same frame, add their counts. Otherwise make a
    /// thunk of `code`.
    Power { parts: Run<PartIx>, code: Pc },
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
    /// Rows with a target for each token, and one for a character that starts none.
    pub(super) targets: Vec<Pc>,
}
