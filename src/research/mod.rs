//! For experiments on the cost of the decision.

mod family;

use crate::decide;
use crate::grammar::Grammar;
use crate::{Error, Options};
pub use family::Family;

/// The bare answer of a check. See [`Grammar::decide`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decided {
    /// Whether the grammar is in the class.
    pub holds: bool,
    /// The most instances that one job had. For the paper's method, those are the functions of a
    /// product, and for the LR classes, the nonterminals of the specialized grammar.
    pub instances: usize,
}

/// The sizes that the bounds of Heydthausen and Mehlhorn speak of. See [`Grammar::measures`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measures {
    /// With a helper for each group, repetition and class.
    pub macros: usize,
    /// The rules of those.
    pub rules: usize,
    /// The number of rules, terms and arguments.
    pub size: usize,
    /// The most parameters that a macro has.
    pub rank: usize,
    /// The size of the alphabet.
    pub terminals: usize,
}

impl Measures {
    /// The binary logarithm of the paper's bound on the time of its procedure (§IV), without the
    /// constant: k^(2 + 6 rank) · terminals^k · 2^(k⁴ rank²) · macros · rules² · size · rank².
    pub fn log2_paper_bound(&self, k: usize) -> f64 {
        let (log, rank) = (|count: usize| (count.max(1) as f64).log2(), self.rank as f64);
        let polynomial =
            log(self.macros) + 2.0 * log(self.rules) + log(self.size) + 2.0 * log(self.rank);
        (2.0 + 6.0 * rank) * log(k)
            + k as f64 * log(self.terminals)
            + (k as f64).powi(4) * rank * rank
            + polynomial
    }
}

impl Grammar {
    /// Like [`check_with`](Self::check_with), without the work for examples, hints and warnings.
    ///
    /// ```
    /// use macrogram::{Family, Options};
    ///
    /// let decided = Family::Counter.grammar(8, 0)?.decide(&Options::new().k(1))?;
    /// assert!(!decided.holds && decided.instances > 256);
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`check_with`](Self::check_with).
    pub fn decide(&self, options: &Options) -> Result<Decided, Error> {
        let meter = options.meter();
        let (_, answer) = decide::decide(&self.instantiated(&meter)?, options, &meter)?;
        Ok(Decided { holds: answer.holds(), instances: meter.instances() })
    }

    /// How large it is.
    ///
    /// ```
    /// let grammar: macrogram::Grammar = "S -> F('a', 'b') ; F(x, y) -> x | y".parse()?;
    /// let measures = grammar.measures();
    /// assert_eq!((measures.rank, measures.rules, measures.log2_paper_bound(1).round()), (2, 3, 14.0));
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    pub fn measures(&self) -> Measures {
        let rank =
            self.macros().iter().map(|definition| definition.params.len()).max().unwrap_or(0);
        Measures {
            macros: self.macros().len(),
            rules: self.rules().len(),
            size: self.size(),
            rank,
            terminals: self.token_count() - 1,
        }
    }
}
