//! Random sentences.
//!
//! A sample is a random leftmost derivation. Each closed term comes with a short word of its own,
//! so the cost of a rule is known before it is taken, also where an argument doubles, and a
//! derivation can be finished at any time. Chance alone would miss rules that lie deep, so every
//! second sample is made to apply a rule that none has applied yet.

use std::fmt;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::Sentence;
use crate::decide::Subject;
use crate::engine::Sieve;
use crate::grammar::{RuleId, Token};
use crate::lex::{Scanner, Writer};
use crate::limits::{Allowance, Limit, Meter};
use crate::solve::{Domain, First, Prefixes, Set, Solver, Witnesses};
use crate::transform::{Closed, Head, Specializer};
use crate::{Diagnostic, Error, Grammar, Options};

/// A sample may be up to 2 to the power of this longer than it has to be.
const MAX_FUEL_BITS: u32 = 7;
/// After so many steps, a derivation is finished in the shortest way.
const MAX_STEPS: usize = 4000;
/// How many sentences in a row may fail to be written so that they scan as their tokens.
const MAX_TRIES: usize = 100;

/// Random sentences without end. See [`Grammar::samples`].
pub struct Samples {
    grammar: Grammar,
    subject: Subject,
    writer: Writer,
    sieve: Sieve,
    allowance: Allowance,
    rng: Rng,
    terms: Option<Specializer<Witnesses>>,
    applied: IndexVec<RuleId, bool>,
    /// The rules to aim at, last first.
    aims: Vec<RuleId>,
    aim_next: bool,
    /// The shortest words took too long to find.
    is_hasty: bool,
}

impl Grammar {
    /// Random texts that the grammar's parser accepts, the same ones for the same `seed`. With
    /// twice as many samples as rules, every rule is applied that a sentence of at most 10,000
    /// tokens applies. Of the `options`, only the limits count, and for each sample alone.
    ///
    /// ```
    /// use macrogram::{Grammar, Options};
    ///
    /// let grammar: Grammar = "S -> F('a') ; F(x) -> '*' F(x x) | x".parse()?;
    /// let parser = grammar.parser()?;
    /// for sample in grammar.samples(7, &Options::new())?.take(20) {
    ///     parser.parse(sample?)?;
    /// }
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Impossible`] if the grammar has no sentence, or [`Error::Limit`].
    pub fn samples(&self, seed: u64, options: &Options) -> Result<Samples, Error> {
        let grammar = &self.instantiated(&options.meter())?;
        let mut meter = options.meter();
        let non_emptiness = First::new(Prefixes::shorter_than(0), &mut meter)?;
        if Solver::new(grammar, non_emptiness, meter).call(grammar.start(), &[], 0)? == Set::FAIL {
            return Err(Error::Impossible(Box::new(Diagnostic::error(format!(
                "{} has no sentence",
                grammar.source().name()
            )))));
        }
        let mut rng = Rng::with_seed(seed);
        let mut aims: Vec<_> =
            grammar.reachable().into_iter().flat_map(|id| grammar.rules_of(id).iter()).collect();
        aims.sort_by_cached_key(|_| rng.u32(..));
        Ok(Samples {
            grammar: grammar.clone(),
            subject: Subject::new(grammar),
            writer: Writer::new(Scanner::new(grammar, &options.meter())?),
            sieve: Sieve::new(grammar, options, &options.meter())?,
            allowance: options.allowance,
            rng,
            terms: None,
            applied: index_vec![false; grammar.rules().len()],
            aims,
            aim_next: false,
            is_hasty: false,
        })
    }
}

impl Iterator for Samples {
    type Item = Result<Sentence, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.sample(&Meter::new(self.allowance)))
    }
}

impl Samples {
    fn sample(&mut self, meter: &Meter) -> Result<Sentence, Error> {
        for _ in 0..MAX_TRIES {
            let aims = std::mem::replace(&mut self.aim_next, false);
            self.aim_next = !aims;
            let tokens = match aims.then(|| self.aimed(meter)).flatten() {
                Some(tokens) => tokens,
                None => self.random(meter)?,
            };
            let text = match &self.sieve {
                Sieve::Specificity(tables) => tables.write(&tokens, &mut self.rng, meter)?,
                sieve if sieve.accepts(&tokens, meter)? => {
                    self.writer.write(&tokens, &mut self.rng, &mut meter.fork())?
                }
                _ => None,
            };
            if let Some(text) = text {
                return Ok(Sentence(text));
            }
        }
        let cause =
            "no sentence was found whose text scans as its own tokens, and which the parser takes";
        Err(Error::Impossible(Box::new(Diagnostic::error(cause))))
    }

    /// A short sentence that applies a rule for the first time.
    fn aimed(&mut self, meter: &Meter) -> Option<Vec<Token>> {
        let rule = std::iter::from_fn(|| self.aims.pop()).find(|&rule| !self.applied[rule])?;
        let found =
            self.subject.sentences([rule; 2], &[], &self.subject.optional(meter)).ok()??;
        Some([&found.before[..], &found.after[0]].concat())
    }

    fn random(&mut self, meter: &Meter) -> Result<Vec<Token>, Limit> {
        if !self.is_hasty {
            match self.random_with(Witnesses::words, &self.subject.optional(meter)) {
                Err(Limit::Time) => self.is_hasty = true,
                result => return result,
            }
        }
        self.random_with(Witnesses::any_words, meter)
    }

    fn random_with(
        &mut self,
        domain: fn() -> Witnesses,
        meter: &Meter,
    ) -> Result<Vec<Token>, Limit> {
        let fresh = || Specializer::new(&self.grammar, domain(), 1, meter.fork());
        let mut terms = self.terms.take().unwrap_or_else(fresh);
        terms.solver.meter.join(meter)?;
        let tokens = self.derive(&mut terms, &mut meter.fork())?;
        // The terms of past samples must not use up the memory of later ones.
        self.terms =
            Some(terms).filter(|terms| terms.solver.meter.bytes() < self.allowance.memory / 16);
        Ok(tokens)
    }

    fn derive(
        &mut self,
        terms: &mut Specializer<Witnesses>,
        meter: &mut Meter,
    ) -> Result<Vec<Token>, Limit> {
        let start = terms.start()?;
        if terms.solver.domain.is_fail(terms.value(start)) {
            return Err(Limit::SampleLength);
        }
        // Fuel pays for tokens beyond the fewest. Each pending term has its share, and `fuel` is
        // what the terms before it left.
        let (mut tokens, mut fuel, mut steps) = (Vec::new(), 0, 0);
        let mut pending: Vec<(Closed, usize)> = vec![(start, 1 << self.rng.u32(0..=MAX_FUEL_BITS))];
        while let Some((term, share)) = pending.pop() {
            let is_terminal = matches!(terms.get(term).0, Head::Terminal(_));
            let mut ways =
                if is_terminal || steps > MAX_STEPS { Vec::new() } else { terms.expand(term)? };
            let Some(least) = ways.iter().map(|way| way.value.word_length()).min() else {
                meter.keep(terms.value(term).word_length() * size_of::<Token>())?;
                tokens.extend(terms.value(term).word());
                continue;
            };
            (fuel, steps) = (fuel + share, steps + 1);
            ways.retain(|way| way.value.word_length() - least <= fuel);
            // With fuel to spare, the longer of two draws.
            let draws = [0, 1].map(|_| &ways[self.below(ways.len())]);
            let way = draws[usize::from(fuel > 1 && draws[1].terms.len() > draws[0].terms.len())];
            way.rule.into_iter().for_each(|rule| self.applied[rule] = true);
            fuel -= way.value.word_length() - least;
            let mut open = way
                .terms
                .iter()
                .filter(|&&part| !matches!(terms.get(part).0, Head::Terminal(_)))
                .count();
            for &part in way.terms.iter().rev() {
                let is_open = !matches!(terms.get(part).0, Head::Terminal(_));
                let share = if !is_open {
                    0
                } else if open == 1 {
                    fuel
                } else {
                    self.below(2 * fuel / open + 1)
                };
                (fuel, open) = (fuel - share, open - usize::from(is_open));
                pending.push((part, share));
            }
        }
        Ok(tokens)
    }

    /// The same on every platform, unlike a random `usize`.
    fn below(&mut self, bound: usize) -> usize {
        self.rng.u64(..bound as u64) as usize
    }
}

impl fmt::Debug for Samples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Samples").field("grammar", &self.grammar).finish_non_exhaustive()
    }
}
