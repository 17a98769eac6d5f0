//! What passes between an engine and the one who asked for a parse.

use crate::grammar::{Grammar, RuleId, Token};
use crate::lex::Lexeme;
use crate::{Error, Rejection, Stats};

/// One step of a leftmost derivation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    Enter(RuleId),
    /// The next token.
    Read,
    /// The end of the innermost written rule.
    Leave,
    /// Recovery passes over the next token.
    Skip,
    /// Recovery leaves something out.
    Missing,
}

/// Which steps a sink wants. The fewer, the more shortcuts an engine can take.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    None,
    /// Those of written rules.
    Nodes,
    /// Those of helpers too.
    Rules,
}

impl Detail {
    /// Whether the rule is reported with [`Step::Enter`], and whether with [`Step::Leave`].
    pub(super) fn reports(self, grammar: &Grammar, rule: RuleId) -> (bool, bool) {
        let is_node = self != Self::None && grammar.rules()[rule].number.is_some();
        (is_node || self == Self::Rules, is_node)
    }
}

pub(crate) trait Sink {
    const DETAIL: Detail;
    /// Whether the engine is to go on after a fault.
    const RECOVERS: bool = false;

    /// `next` is the first token that is not read yet. For [`Step::Leave`], it may be any.
    fn step(&mut self, step: Step, next: Lexeme<'_>) -> Result<(), Error>;

    /// After a step that reads, only [`Step::Leave`] follows.
    #[inline]
    fn steps(&mut self, steps: &[Step], next: Lexeme<'_>) -> Result<(), Error> {
        steps.iter().try_for_each(|&step| self.step(step, next))
    }

    fn fault(&mut self, _fault: Rejection) {}

    /// For a two-level grammar: the type of the node that was just entered.
    fn sort(&mut self, _text: impl FnOnce() -> String) -> Result<(), Error> {
        Ok(())
    }

    /// For a two-level grammar: how many trees the input has.
    fn readings(&mut self, _count: u128) {}
}

impl Sink for () {
    const DETAIL: Detail = Detail::None;

    #[inline]
    fn step(&mut self, _: Step, _: Lexeme<'_>) -> Result<(), Error> {
        Ok(())
    }
}

impl Sink for Vec<Rejection> {
    const DETAIL: Detail = Detail::None;
    const RECOVERS: bool = true;

    fn step(&mut self, _: Step, _: Lexeme<'_>) -> Result<(), Error> {
        Ok(())
    }

    fn fault(&mut self, fault: Rejection) {
        self.push(fault);
    }
}

pub(super) struct Outcome {
    pub(super) stats: Stats,
    /// `None` for a sentence, and after recovery.
    pub(super) stuck: Option<Stuck>,
}

/// Where an engine could not go on.
pub(super) struct Stuck {
    /// The index of the token in the tape's batch.
    pub(super) at: usize,
    /// Ascending.
    pub(super) expected: Vec<Token>,
}

/// Decides which faults are worth reporting, and when recovery gives up.
#[derive(Default)]
pub(crate) struct Patience {
    reported: usize,
    repairs: usize,
    /// A fault before the token with this position is taken for an echo of the last.
    quiet_until: usize,
}

impl Patience {
    const MAX_FAULTS: usize = 100;
    const MAX_REPAIRS: usize = 1000;
    /// So many tokens have to fit after a repair.
    const ECHO: usize = 2;

    /// Gives `sink` the fault at the token `found`, which has this `position` in the input.
    pub(crate) fn report(
        &mut self,
        position: usize,
        found: Lexeme<'_>,
        expected: &[Token],
        sink: &mut impl Sink,
    ) {
        if position >= self.quiet_until && !self.is_spent() {
            self.reported += 1;
            self.quiet_until = position + 1;
            sink.fault(Rejection::new(found, expected, Stats::default()));
        }
    }

    /// Parsing goes on at the token with this `position`.
    pub(crate) fn repaired(&mut self, position: usize) {
        self.repairs += 1;
        self.quiet_until = self.quiet_until.max(position + Self::ECHO);
    }

    /// If so, the rest of the input is skipped.
    pub(crate) fn is_spent(&self) -> bool {
        self.reported == Self::MAX_FAULTS || self.repairs >= Self::MAX_REPAIRS
    }
}
