//! The `ll` engine: the downward-reading nested stack automaton of Heydthausen and Mehlhorn (§VI).
//!
//! A [`compile::Compiler`] turns instances into flat [`code`], and a [`machine`] runs it. Code is
//! compiled when an input first reaches it, since a grammar can have far more instances than any
//! input meets.

mod arena;
mod args;
mod choice;
mod code;
mod compile;
mod machine;
mod tape;

use hashbrown::HashSet;

use super::pool::Pool;
use super::{Outcome, Sink};
use crate::Error;
use crate::decide::Proof;
use crate::grammar::{Grammar, MacroId, Token};
use crate::lex::Scanner;
use crate::limits::Meter;
use crate::solve::Prefixes;
use compile::Compiler;
use tape::Tape;

pub(super) struct Ll {
    plan: Plan,
    /// With the shortcuts, and without.
    pools: [Pool<Compiler>; 2],
}

/// What the decision found out about a grammar that is full LL(k).
#[derive(Clone)]
struct Plan {
    grammar: Grammar,
    /// One token past one of these always tells the rules of a macro apart.
    prefixes: Prefixes,
    /// Where the first token may not.
    clashes: HashSet<(MacroId, Token)>,
}

impl Ll {
    pub(super) fn new(grammar: &Grammar, proof: &Proof) -> Self {
        let prefixes = Prefixes::factors_of(proof.clashes.iter().map(|(_, word)| &word[..]));
        let clashes = proof.clashes.iter().map(|(owner, word)| (*owner, word[0])).collect();
        Self {
            plan: Plan { grammar: grammar.clone(), prefixes, clashes },
            pools: [Pool::new(), Pool::new()],
        }
    }

    pub(super) fn run<S: Sink>(
        &self,
        scanner: &Scanner,
        text: &str,
        sink: &mut S,
        meter: &Meter,
    ) -> Result<Outcome, Error> {
        let tape = Tape::new(scanner, text, self.plan.prefixes.depth() as usize);
        let fresh = || Compiler::new(self.plan.clone(), S::LISTENS, meter);
        self.pools[usize::from(S::LISTENS)]
            .lend(meter, fresh, |compiler| machine::run(compiler, tape, sink, meter.fork()))
    }
}
