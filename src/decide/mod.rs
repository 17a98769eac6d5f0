//! Verdicts: is the grammar LL(k) or LR(k), and if not, what shows it?

mod clash;
mod contexts;
mod decision;
mod example;
mod explain;
mod hint;
mod left_recursion;
mod lookaheads;
pub(crate) mod lr;
mod paper;
mod report;
mod search;
mod subject;
mod unused;
mod verdict;
mod walk;

use crate::limits::Meter;
use crate::lr::Lr;
use crate::{Class, Error, Grammar, Method, Options};
pub(crate) use decision::{Decision, Failure, Proof};
pub use lookaheads::Lookaheads;
pub(crate) use subject::Subject;
pub use verdict::{Conflict, Example, Hint, Verdict};

/// What shows that a grammar can be parsed in linear time.
pub(crate) enum Linear {
    Ll(Proof),
    Lr(Box<Lr>),
}

/// A verdict before it is explained.
pub(crate) enum Answer {
    Ll(Decision),
    Lr(Box<Lr>),
}

impl Answer {
    pub(crate) fn holds(&self) -> bool {
        match self {
            Self::Ll(decision) => matches!(decision, Decision::Holds(_)),
            Self::Lr(lr) => lr.holds(),
        }
    }
}

pub(crate) fn decide(
    grammar: &Grammar,
    options: &Options,
    meter: &Meter,
) -> Result<(Subject, Answer), Error> {
    let (subject, class, k_range) =
        (Subject::new(grammar), options.class.unwrap_or_default(), options.k_range()?);
    let answer = match options.method {
        _ if !class.has_lookahead() => {
            return Err(Error::Unsupported(format!(
                "the class `{class}` is for another kind of file"
            )));
        }
        Method::Paper if class == Class::Strong => {
            return Ok((subject, Answer::Ll(paper::decide(grammar, options, meter)?)));
        }
        Method::Paper => {
            return Err(Error::Unsupported(
                "the paper's method decides only the class `strong`".to_owned(),
            ));
        }
        Method::Fast if class.is_lr() => {
            Answer::Lr(Box::new(lr::automaton(grammar, class, k_range.1, meter)?))
        }
        Method::Fast => Answer::Ll(subject.decide(class, k_range, meter)?),
    };
    Ok((subject.having(meter.instances()), answer))
}

pub(crate) fn verdict(
    grammar: &Grammar,
    options: &Options,
    meter: &Meter,
) -> Result<Verdict, Error> {
    let (class, k_range, (subject, answer)) =
        (options.class.unwrap_or_default(), options.k_range()?, decide(grammar, options, meter)?);
    let verdict = match answer {
        Answer::Lr(lr) => lr::verdict(*lr, class, k_range, meter),
        Answer::Ll(Decision::Fails(failure)) => subject.explain(&failure, meter),
        Answer::Ll(Decision::Holds(Proof { k, .. })) => {
            Verdict { k, is_least: k_range.0 == 1, ..Verdict::new(class, Vec::new(), Vec::new()) }
        }
    };
    Ok(verdict.with_warnings(subject.warnings(meter).unwrap_or_default()))
}
