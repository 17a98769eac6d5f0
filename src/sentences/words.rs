//! All sentences up to a length.

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::Sentence;
use crate::engine::Sieve;
use crate::grammar::{MacroId, Scanning, Term, TermId, Token};
use crate::limits::{Limit, Meter};
use crate::solve::{Depth, Solver, Witnesses, Words};
use crate::transform::Merged;
use crate::{Error, Grammar, Options};

impl Grammar {
    /// Each sentence of at most `max_len` tokens once, shortest first, with a space between
    /// tokens if there is a scanner. A class stands for each of its characters, and a token with a
    /// name is written by that. What precedence or specificity makes the parser reject is left out. Of the
    /// `options`, only the limits and the k for that engine count.
    ///
    /// ```
    /// use macrogram::{Grammar, Options};
    ///
    /// let grammar: Grammar = "S -> D(A) ; A -> 'a' | 'b' | %empty ; D(x) -> x x".parse()?;
    /// let words: Vec<String> = grammar.words(2, &Options::new())?.map(|word| word.to_string()).collect();
    /// assert_eq!(words, ["", "a", "b", "a a", "a b", "b a", "b b"]);
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn words(
        &self,
        max_len: usize,
        options: &Options,
    ) -> Result<impl Iterator<Item = Sentence> + use<>, Error> {
        let grammar = &self.instantiated(&options.meter())?;
        let mut meter = options.meter();
        let domain = Words::new(grammar.reserved(&meter)?, &mut meter)?;
        let mut solver = Solver::new(grammar, domain, meter);
        let all =
            solver.call(grammar.start(), &[], Depth::try_from(max_len).unwrap_or(Depth::MAX))?;
        let (mut words, sieve) = (Vec::new(), Sieve::new(grammar, options, &solver.meter)?);
        for word in solver.domain.list(all) {
            if sieve.accepts(&word, &solver.meter)? {
                solver.meter.keep(2 * size_of_val(&word) + size_of_val(&word[..]))?;
                words.push(word);
            }
        }
        let terminals =
            |word: &[Token]| word.iter().map(|&token| grammar.terminal(token)).collect::<Vec<_>>();
        words.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| terminals(a).cmp(&terminals(b))));
        let grammar = grammar.clone();
        Ok(words.into_iter().flat_map(move |word| texts(&grammar, &word)))
    }

    /// For each call, at least how many tokens the rest of its sequence takes.
    fn reserved(&self, meter: &Meter) -> Result<HashMap<TermId, Depth>, Limit> {
        let mut merged = Solver::new(&Merged::new(self).grammar, Witnesses::words(), meter.fork());
        let shortest = self.macros().indices().map(|id| Ok(merged.call(id, &[], 1)?.word_length()));
        let shortest: IndexVec<MacroId, usize> = shortest.collect::<Result<_, Limit>>()?;
        let mut reserved = HashMap::new();
        for rule in self.rules() {
            self.fold(rule.body, |terms| {
                terms.iter().rev().fold(0, |rest: usize, &(id, _)| match self.term(id) {
                    Term::Call(callee, _) => {
                        reserved.insert(id, Depth::try_from(rest).unwrap_or(Depth::MAX));
                        rest + shortest[callee]
                    }
                    term => rest + usize::from(matches!(term, Term::Terminal(_))),
                })
            });
        }
        Ok(reserved)
    }
}

/// The texts of one word: its classes are counted through like digits, the last one fastest.
fn texts(grammar: &Grammar, word: &[Token]) -> impl Iterator<Item = Sentence> + use<> {
    let (terminals, scanning) = (grammar.spell(word), grammar.lexicon().scanning);
    let sets: Vec<_> = terminals.iter().map(|terminal| terminal.units()).collect();
    let first: Vec<Option<char>> =
        sets.iter().map(|set| set.as_ref().map(|set| set.ranges()[0].start())).collect();
    let counted = std::iter::successors(Some(first.clone()), move |units| {
        let next = |at: usize| {
            let (set, unit) = sets[at].as_ref().zip(units[at])?;
            let range = set.iter().find(|range| range.end() > unit)?;
            Some((at, (unit..=range.end()).nth(1)?.max(range.start())))
        };
        let (at, unit) = (0..units.len()).rev().find_map(next)?;
        Some([&units[..at], &[Some(unit)], &first[at + 1..]].concat())
    });
    counted.map(move |units| {
        let pieces = units.into_iter().zip(&terminals).map(|(unit, terminal)| match unit {
            Some(byte) if scanning == Scanning::Bytes => vec![byte as u8],
            Some(character) => character.to_string().into_bytes(),
            None => terminal.literal().or(terminal.name()).unwrap_or_default().into(),
        });
        Sentence(Vec::from_iter(pieces).join(if scanning == Scanning::Tokens {
            &b" "[..]
        } else {
            b""
        }))
    })
}
