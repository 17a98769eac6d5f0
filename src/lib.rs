//! A parser engine for macro grammars: grammars whose nonterminals take arguments.
//!
//! It decides exactly whether a grammar is LL(k), shows sentences where it is not, and parses in
//! one pass and linear time, also languages that are not context-free.
//!
//! ```
//! use macrogram::Grammar;
//!
//! let grammar: Grammar = "S -> F(%empty, %empty) ;
//!                         F(x, y) -> 'a' F(x 'b', y 'c') | x y ;".parse()?;
//! assert_eq!(grammar.check()?.to_string(), "MLL(1)");
//!
//! let parser = grammar.parser()?;
//! assert!(parser.parse("aabbcc").is_ok());
//! let error = parser.parse("aabcc").unwrap_err();
//! assert!(error.to_string().contains("expected 'b', found 'c'"));
//! # Ok::<(), macrogram::Error>(())
//! ```
//!
//! # Terms
//!
//! | Term | Meaning |
//! |---|---|
//! | macro | A nonterminal. It has *parameters*, perhaps none, and *rules*, numbered from 1. |
//! | call | A macro with an *argument* for each parameter. Arguments are passed unevaluated. |
//! | terminal | A symbol of the grammar's alphabet. In an input it stands as a *token*. |
//! | word | A sequence of terminals. One that the start derives is a *sentence*. |
//! | lookahead | The next k tokens of a sentence, or all that are left if they are fewer. |
//! | context | What follows a call in a derivation. |
//! | conflict | Two rules of a macro with a lookahead in common. |
//! | instance | A macro, with as much of each argument as a question needs. |
//! | thunk | An argument at run time: its code, and the arguments of its caller. |
//!
//! [`build`] and [`Grammar::generate`] write a parser as Rust, with typed actions.
//!
//! The feature `cli`, on by default, builds the command `mll`. A library user can turn it off.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

mod check;
mod convert;
mod decide;
mod emit;
mod engine;
mod error;
mod formalism;
mod generate;
mod grammar;
mod graph;
mod lex;
mod limits;
mod lr;
mod metafront;
mod notation;
mod options;
mod read;
mod research;
mod sentences;
mod solve;
mod source;
mod transform;
mod tree;
mod two_level;
mod wording;

pub use convert::Form;
pub use decide::{Conflict, Example, Hint, Lookaheads, Verdict};
pub use engine::{Mode, Move, Parser, Rejection, Stats};
pub use error::Error;
pub use generate::{build, build_with};
pub use grammar::{Grammar, Terminal};
pub use limits::Limit;
pub use metafront::{Transformed, Transformer};
pub use options::{Class, Engine, Method, Options};
pub use research::{Decided, Family, Measures};
pub use sentences::{Samples, Sentence};
pub use source::{Diagnostic, Location};
pub use tree::{Cursor, Event, Node, NodeKind, Rule, Tree};
