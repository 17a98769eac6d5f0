//! The `ll` engine: the downward-reading nested stack automaton of Heydthausen and Mehlhorn (§VI).
//!
//! A [`compile::Compiler`] turns instances into flat [`code`], and a [`machine`] runs it. Code is
//! compiled when an input first reaches it, since a grammar can have far more instances than any
//! input meets.

mod args;
mod choice;
mod code;
mod compile;
mod leap;
mod machine;
mod recover;
mod stack;

use hashbrown::HashSet;

use super::Sink;
use super::pool::Pool;
use super::sink::Outcome;
use crate::Error;
use crate::decide::Proof;
use crate::grammar::{Grammar, MacroId, Token};
use crate::lex::Tape;
use crate::limits::Meter;
use crate::solve::Prefixes;
use crate::transform::Growth;
use compile::Compiler;

pub(super) struct Ll {
    plan: Plan,
    /// For each [`Detail`](super::Detail).
    pools: [Pool<Compiler>; 3],
}

/// What the decision found out about a grammar that is full LL(k).
#[derive(Clone)]
struct Plan {
    grammar: Grammar,
    growth: Growth,
    /// One token past one of these always tells the rules of a macro apart.
    prefixes: Prefixes,
    /// Where the first token may not.
    clashes: HashSet<(MacroId, Token)>,
}

impl Plan {
    fn may_clash(&self, owner: MacroId, token: Token) -> bool {
        self.clashes.contains(&(owner, self.prefixes.alike.first(token)))
    }
}

impl Ll {
    pub(super) fn new(grammar: &Grammar, proof: &Proof) -> Self {
        let (prefixes, clashes) = (proof.prefixes(grammar), proof.first_clashes());
        let plan =
            Plan { grammar: grammar.clone(), growth: Growth::new(grammar), prefixes, clashes };
        Self { plan, pools: std::array::from_fn(|_| Pool::new()) }
    }

    pub(super) fn run<S: Sink>(
        &self,
        tape: &mut Tape<'_>,
        sink: &mut S,
        meter: &Meter,
    ) -> Result<Outcome, Error> {
        tape.look_ahead(self.plan.prefixes.depth() as usize + usize::from(S::RECOVERS))?;
        let fresh = || Compiler::new(self.plan.clone(), S::DETAIL, meter);
        self.pools[S::DETAIL as usize]
            .lend(meter, fresh, |compiler| machine::run(compiler, tape, sink, meter.fork()))
    }
}
