//! Verdicts: is the grammar LL(k), and if not, what shows it?

mod clash;
mod contexts;
mod decision;
mod example;
mod explain;
mod hint;
mod left_recursion;
mod lookaheads;
mod paper;
mod report;
mod search;
mod subject;
mod unused;
mod verdict;
mod walk;

use crate::limits::Meter;
use crate::{Error, Grammar, Method, Options};
pub(crate) use decision::{Decision, Proof};
pub use lookaheads::Lookaheads;
pub(crate) use subject::Subject;
pub use verdict::{Conflict, Example, Hint, Verdict};

pub(crate) fn decide(
    grammar: &Grammar,
    options: &Options,
    meter: &Meter,
) -> Result<(Subject, Decision), Error> {
    let subject = Subject::new(grammar);
    let decision = match options.method {
        Method::Fast => subject.decide(options.class, options.k_range()?, meter)?,
        Method::Paper => return Ok((subject, paper::decide(grammar, options, meter)?)),
    };
    Ok((subject.having(meter.instances()), decision))
}

pub(crate) fn verdict(
    grammar: &Grammar,
    options: &Options,
    meter: &Meter,
) -> Result<Verdict, Error> {
    let (class, k_range, (subject, decision)) =
        (options.class, options.k_range()?, decide(grammar, options, meter)?);
    let verdict = match decision {
        Decision::Fails(failure) => subject.explain(&failure, meter),
        Decision::Holds(Proof { k, .. }) => {
            let (conflicts, hints, warnings) = Default::default();
            Verdict {
                class,
                k,
                is_least: k_range.0 == 1,
                conflicts,
                partial: false,
                hints,
                warnings,
            }
        }
    };
    Ok(verdict.with_warnings(subject.warnings(meter).unwrap_or_default()))
}
