//! The parser: one entry point to the engines.

mod general;
mod ll;
mod parser;
mod pool;
mod rejection;
mod sink;
mod stats;
mod trace;

use crate::decide::{Decision, Subject};
use crate::lex::Scanner;
use crate::{Class, Engine, Error, Grammar, Options};
pub use parser::Parser;
pub use rejection::Rejection;
pub(crate) use sink::{Detail, Sink, Step};
pub use stats::Stats;
pub use trace::{Mode, Move};

enum Backend {
    Ll(Box<ll::Ll>),
    General(general::General),
}

impl Grammar {
    /// Builds a parser with the default [`Options`]. See [`Parser`] for an example.
    ///
    /// # Errors
    /// [`Error::Grammar`] for a `.par` grammar that switches scanner states, or [`Error::Limit`].
    pub fn parser(&self) -> Result<Parser, Error> {
        self.parser_with(&Options::new())
    }

    /// Builds a parser with the engine, the k and the limits in `options`. See [`Engine`] for an
    /// example.
    ///
    /// # Errors
    /// [`Error::Conflicts`] if the engine cannot take the grammar, or [`Error::Limit`].
    pub fn parser_with(&self, options: &Options) -> Result<Parser, Error> {
        let (k_range, meter, mut warnings) = (options.k_range()?, options.meter(), Vec::new());
        let (scanner, allowance) = (Scanner::new(self, &meter)?, options.allowance);
        let general = || Backend::General(general::General::new(self));
        let backend = if options.engine == Engine::General {
            general()
        } else {
            let subject = Subject::new(self);
            match subject.decide(Class::Full, k_range, &meter)? {
                Decision::Holds(proof) => Backend::Ll(Box::new(ll::Ll::new(self, &proof))),
                Decision::Fails(failure) if options.engine == Engine::Ll => {
                    return Err(Error::Conflicts(Box::new(
                        subject.having(meter.instances()).explain(&failure, &meter),
                    )));
                }
                Decision::Fails(failure) => {
                    warnings.push(subject.explain_fallback(&failure));
                    general()
                }
            }
        };
        Ok(Parser { scanner, allowance, backend, warnings })
    }
}
