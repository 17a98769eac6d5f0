//! A verdict together with the warnings of every layer.

use crate::{Error, Grammar, Options, Verdict, decide, lex};

/// A scanner that takes longer to build gives no warnings.
const SCANNER_STEPS: usize = 20_000_000;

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
    /// [`Error::Limit`]; [`Error::Unsupported`] for the paper's method with another class than the
    /// strong one; or [`Error::Impossible`] for an LR class if an argument grows.
    pub fn check_with(&self, options: &Options) -> Result<Verdict, Error> {
        let meter = options.meter();
        if let Some(formalism) = self.formalism()
            && options.class.is_none_or(|class| class == formalism.class())
        {
            return formalism.check(self, &meter);
        }
        let grammar = &self.instantiated(&meter)?;
        let mut warnings = grammar.remarks().warnings.clone();
        let verdict = decide::verdict(grammar, options, &meter)?;
        warnings.extend(lex::warnings(grammar, &meter.fork_for(SCANNER_STEPS)).unwrap_or_default());
        Ok(verdict.with_warnings(warnings))
    }
}
