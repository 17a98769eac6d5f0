//! What a parse cost.

use std::fmt;

/// What a parse cost, in counts that are the same on every run.
///
/// ```
/// let grammar: macrogram::Grammar = "S -> '(' S ')' | 'x'".parse()?;
/// let stats = grammar.parser()?.parse("((x))")?;
/// assert!(stats.steps > 0 && stats.thunks == 0);
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Moves of the engine.
    pub steps: u64,
    /// Arguments that had to keep the arguments of their caller alive.
    pub thunks: u64,
    /// The most bytes that the engine's stacks took, without the input and the tables.
    pub peak_memory: usize,
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { steps, thunks, peak_memory } = self;
        write!(f, "steps: {steps}\nthunks: {thunks}\npeak memory: {peak_memory} bytes")
    }
}
