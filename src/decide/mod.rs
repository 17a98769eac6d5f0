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

use crate::{Error, Grammar, Method, Options};
pub(crate) use decision::{Decision, Proof};
pub use lookaheads::Lookaheads;
pub(crate) use subject::Subject;
pub use verdict::{Conflict, Example, Hint, Verdict};

impl Grammar {
    /// Finds the least k up to 4 for which the grammar is MLL(k).
    ///
    /// ```
    /// let grammar: macrogram::Grammar = "S -> 'a' 'b' | 'a' 'c'".parse()?;
    /// let verdict = grammar.check()?;
    /// assert!(verdict.holds() && verdict.k() == 2);
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`]. A conflict is no error, but a verdict that does not hold.
    pub fn check(&self) -> Result<Verdict, Error> {
        self.check_with(&Options::new())
    }

    /// Like [`check`](Self::check), for the class, the k and the limits in `options`. See
    /// [`Options`] for an example.
    ///
    /// # Errors
    /// [`Error::Limit`], or [`Error::Unsupported`] for the paper's method with the full class.
    pub fn check_with(&self, options: &Options) -> Result<Verdict, Error> {
        let (class, k_range, meter) = (options.class, options.k_range()?, options.meter());
        let subject = Subject::new(self);
        let decision = match options.method {
            Method::Fast => subject.decide(class, k_range, &meter)?,
            Method::Paper => paper::decide(self, options, &meter)?,
        };
        let mut verdict = match decision {
            Decision::Fails(failure) => subject.explain(&failure, &meter),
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
        verdict.warnings = self.remarks().warnings.clone();
        verdict.warnings.extend(subject.warnings(&meter).unwrap_or_default());
        Ok(verdict)
    }
}
