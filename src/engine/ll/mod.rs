//! The `ll` engine: the downward-reading nested stack automaton of Heydthausen and Mehlhorn (§VI).
//!
//! A [`compile::Compiler`] turns instances into flat [`code`], and a [`machine`] runs it. Code is
//! compiled when an input first reaches it, since a grammar can have far more instances than any
//! input meets. Each parse borrows a compiler from a pool, so threads share nothing while they run.

mod arena;
mod args;
mod choice;
mod code;
mod compile;
mod machine;
mod tape;

use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashSet;

use super::{Stats, Stuck};
use crate::decide::Proof;
use crate::grammar::{Grammar, MacroId, Token};
use crate::lex::Scanner;
use crate::limits::{Limit, Meter};
use crate::solve::Prefixes;
use compile::Compiler;
use tape::Tape;

pub(super) struct Ll {
    plan: Plan,
    pool: Mutex<Vec<Compiler>>,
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
        Self { plan: Plan { grammar: grammar.clone(), prefixes, clashes }, pool: Mutex::default() }
    }

    pub(super) fn run(
        &self,
        scanner: &Scanner,
        text: &str,
        meter: Meter,
    ) -> Result<(Stats, Option<Stuck>), Limit> {
        let pooled = self.pool().pop();
        let mut compiler = pooled.map_or_else(|| Compiler::new(self.plan.clone(), &meter), Ok)?;
        compiler.join(&meter)?;
        let worth_keeping = meter.room() / 2;
        let tape = Tape::new(scanner, text, self.plan.prefixes.depth() as usize);
        let outcome = machine::run(&mut compiler, tape, meter)?;
        // Code for ever new instances must not use up the memory of later parses.
        if compiler.bytes() <= worth_keeping {
            self.pool().push(compiler);
        }
        Ok(outcome)
    }

    fn pool(&self) -> MutexGuard<'_, Vec<Compiler>> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
