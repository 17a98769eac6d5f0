//! Picks the engine for a grammar.

use super::{Backend, Parser, general, ll, lr::ShiftReduce};
use crate::decide::{self, Decision, Failure, Linear, Subject};
use crate::formalism::OwnEngine;
use crate::lex::Scanner;
use crate::limits::Meter;
use crate::source::{Diagnostic, Severity};
use crate::{Class, Engine, Error, Grammar, Hint, Options};

impl Parser {
    pub(crate) fn on_own(
        grammar: &Grammar,
        engine: OwnEngine,
        options: &Options,
    ) -> Result<Self, Error> {
        let (scanner, backend) = (Scanner::new(grammar, &options.meter())?, Backend::Own(engine));
        Ok(Self { scanner, allowance: options.allowance, backend, warnings: Vec::new() })
    }
}

impl Grammar {
    /// Builds a parser with the default [`Options`]. See [`Parser`] for an example.
    ///
    /// # Errors
    /// [`Error::Conflicts`] if the grammar declares precedence and has conflicts all the same;
    /// [`Error::Grammar`] for a `.par` grammar that switches scanner states; or [`Error::Limit`].
    pub fn parser(&self) -> Result<Parser, Error> {
        self.parser_with(&Options::new())
    }

    /// Builds a parser with the engine, the k and the limits in `options`. See [`Engine`] for an
    /// example.
    ///
    /// # Errors
    /// Those of [`parser`](Self::parser). Also [`Error::Conflicts`] if the engine cannot take the
    /// grammar, and [`Error::Grammar`] if that is because an argument grows.
    pub fn parser_with(&self, options: &Options) -> Result<Parser, Error> {
        let meter = options.meter();
        if let Some(formalism) = self.formalism() {
            return match formalism.engine(self, options.engine, &meter)? {
                Some(engine) => Parser::on_own(self, engine, options),
                None => self.as_macros(&meter)?.parser_with(options),
            };
        }
        let scanner = Scanner::new(self, &meter)?;
        let (backend, warning) = self.backend(options, &meter)?;
        Ok(Parser {
            scanner,
            allowance: options.allowance,
            backend,
            warnings: Vec::from_iter(warning),
        })
    }

    fn backend(
        &self,
        options: &Options,
        meter: &Meter,
    ) -> Result<(Backend, Option<Diagnostic>), Error> {
        let (max_k, general) =
            (options.k_range()?.1, || Backend::General(general::General::new(self)));
        let ignoring = || {
            let warning =
                Diagnostic::new(Severity::Warning, "this engine ignores the grammar's precedence");
            self.has_precedence().then(|| warning.help("only `--engine lr` follows it"))
        };
        let shift_reduce = |lr| Ok((Backend::Lr(Box::new(ShiftReduce::new(lr, meter)?)), None));
        if options.engine == Engine::General {
            return Ok((general(), ignoring()));
        }
        let (subject, failure) = match self.first_choice(options, meter)? {
            Ok(Linear::Ll(proof)) => {
                return Ok((
                    Backend::Ll(Box::new(ll::Ll::new(self, &proof))),
                    ignoring().filter(|_| proof.k > 1),
                ));
            }
            Ok(Linear::Lr(lr)) => return shift_reduce(*lr),
            Err(not_ll) => not_ll,
        };
        let why = match self.lr_tables(max_k, &decide::lr::optional(self, meter)) {
            Ok(lr) if lr.holds() => return shift_reduce(lr),
            Ok(lr) => format!(
                "nor is it {}: {}",
                self.lr_class().with_k(max_k),
                decide::lr::headline(&lr, max_k)
            ),
            Err(Error::Impossible(_)) => "it has no LR tables, since an argument grows".to_owned(),
            Err(_) => "its LR tables take long to build; `--engine lr` waits for them".to_owned(),
        };
        Ok((general(), Some(subject.explain_fallback(&failure, why))))
    }

    /// The same choice, without the `general` engine. If there is none, the conflicts are those of LR
    /// where left recursion rules out LL.
    pub(crate) fn linear(&self, options: &Options, meter: &Meter) -> Result<Linear, Error> {
        if options.engine == Engine::General {
            return Err(Error::Unsupported(
                "no code is generated for the `general` engine".to_owned(),
            ));
        }
        let (subject, failure) = match self.first_choice(options, meter)? {
            Ok(linear) => return Ok(linear),
            Err(not_ll) => not_ll,
        };
        let lr = match self.shift_reduce(options.k_range()?, meter) {
            Err(Error::Conflicts(verdict)) => Some(verdict),
            Err(Error::Grammar(_)) => None,
            other => return other,
        };
        let ll = subject.having(meter.instances()).explain(&failure, meter);
        let mut hints =
            ll.conflicts().iter().flat_map(|conflict| &conflict.hints).chain(ll.hints());
        let is_left_recursive = hints.any(|hint| matches!(hint, Hint::LeftRecursion { .. }));
        Err(Error::Conflicts(lr.filter(|_| is_left_recursive).unwrap_or(Box::new(ll))))
    }

    /// What the options or precedence demand, or else LL. For a grammar that is not LL, why not.
    fn first_choice(
        &self,
        options: &Options,
        meter: &Meter,
    ) -> Result<Result<Linear, (Subject, Failure)>, Error> {
        let (k_range, subject) = match options.engine {
            Engine::Lr => return self.shift_reduce(options.k_range()?, meter).map(Ok),
            Engine::Specificity | Engine::Unification => {
                return Err(Error::Unsupported(
                    "this engine is for another kind of file".to_owned(),
                ));
            }
            _ => (options.k_range()?, Subject::new(self)),
        };
        // An LL(1) grammar is LR(1), so precedence has nothing to settle in it.
        let ll_range =
            if self.has_precedence() && options.engine == Engine::Auto { (1, 1) } else { k_range };
        match subject.decide(Class::Full, ll_range, meter)? {
            Decision::Holds(proof) => Ok(Ok(Linear::Ll(proof))),
            Decision::Fails(failure) if options.engine == Engine::Ll => Err(Error::Conflicts(
                Box::new(subject.having(meter.instances()).explain(&failure, meter)),
            )),
            Decision::Fails(_) if self.has_precedence() => {
                self.shift_reduce(k_range, meter).map(Ok)
            }
            Decision::Fails(failure) => Ok(Err((subject, failure))),
        }
    }

    pub(super) fn has_precedence(&self) -> bool {
        !self.lexicon().precedence.is_empty()
    }

    /// PLR(k) includes LR(k), and without parameters they are the same.
    fn lr_class(&self) -> Class {
        if self.macros().iter().all(|one| one.params.is_empty()) { Class::Lr } else { Class::Plr }
    }

    pub(super) fn lr_tables(&self, max_k: usize, meter: &Meter) -> Result<crate::lr::Lr, Error> {
        decide::lr::automaton(&self.starting_at(self.start()), self.lr_class(), max_k, meter)
    }

    fn shift_reduce(&self, k_range: (usize, usize), meter: &Meter) -> Result<Linear, Error> {
        match self.lr_tables(k_range.1, meter) {
            Ok(lr) if lr.holds() => Ok(Linear::Lr(Box::new(lr))),
            Ok(lr) => Err(Error::Conflicts(Box::new(decide::lr::verdict(lr, self.lr_class(), k_range, meter)))),
            Err(Error::Impossible(growth)) => {
                Err(growth.note("note", "the `lr` engine, which alone follows precedence, needs the specialized grammar").into())
            }
            Err(error) => Err(error),
        }
    }
}
