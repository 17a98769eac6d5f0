//! The paper's First_k of every rule.

use index_vec::{IndexVec, index_vec};

use super::clash::Word;
use super::contexts::Keep;
use super::paper;
use super::subject::{Subject, View};
use super::walk::Walk;
use crate::grammar::RuleId;
use crate::limits::{Limit, Meter};
use crate::solve::Prefixes;
use crate::{Error, Grammar, Method, Options, Terminal};

/// The lookaheads of the rules of one macro. See [`Grammar::first`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lookaheads {
    /// The macro.
    pub macro_name: String,
    /// For each rule its lookaheads, sorted. One that is shorter than k ends the input.
    pub rules: Vec<Vec<Vec<Terminal>>>,
}

impl Grammar {
    /// First_k of each rule: the next k tokens, wherever the rule is applied in the derivation of
    /// a sentence. Of the `options`, only the method and the limits count.
    ///
    /// ```
    /// use macrogram::{Grammar, Options};
    ///
    /// let grammar: Grammar = "S -> Maybe('a') 'b' ; Maybe(x) -> x | %empty".parse()?;
    /// let maybe = &grammar.first(2, &Options::new())?[1];
    /// assert_eq!(format!("{:?}", maybe.rules), "[[['a', 'b']], [['b']]]");
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`].
    ///
    /// # Panics
    /// If `k` is 0.
    pub fn first(&self, k: usize, options: &Options) -> Result<Vec<Lookaheads>, Error> {
        let grammar = &self.instantiated(&options.meter())?;
        options.clone().k(k).k_range()?;
        let words = match options.method {
            Method::Fast => Subject::new(grammar).lookaheads(k, &options.meter())?,
            Method::Paper => {
                paper::lookaheads(grammar, grammar.rules().indices(), k, options, &options.meter())?
            }
        };
        let spell = |copies: &Vec<RuleId>| {
            let words = copies.iter().flat_map(|&rule| &words[rule]);
            let mut spelled: Vec<_> = words.map(|word| grammar.spell(word)).collect();
            spelled.sort_by(|a, b| {
                let first_difference =
                    a.iter().zip(b).map(|(a, b)| a.cmp(b)).find(|order| order.is_ne());
                first_difference.unwrap_or(b.len().cmp(&a.len()))
            });
            spelled.dedup();
            spelled
        };
        let macros = grammar.written().map(|(id, rules)| Lookaheads {
            macro_name: grammar.name(id).to_owned(),
            rules: rules.iter().map(spell).collect(),
        });
        Ok(macros.collect())
    }
}

/// The sorted lookaheads of each rule, none with [`Token::END`](crate::grammar::Token::END).
pub(super) type Words = IndexVec<RuleId, Vec<Word>>;

impl Subject {
    /// For k = 0, a rule that can be applied at all has the empty word.
    pub(super) fn lookaheads(&self, k: usize, meter: &Meter) -> Result<Words, Limit> {
        let mut at_most = None;
        // A few instances often show all that the merged view allows.
        for view in [View::Exact(4)].into_iter().chain(View::widening()) {
            let (at_least, complete) = self.lookaheads_in(view, k, meter)?;
            if !complete && at_most.is_none() {
                at_most = self.lookaheads_in(View::Merged, k, &self.optional(meter)).ok();
            }
            if complete || at_most.as_ref().is_some_and(|(words, _)| *words == at_least) {
                return Ok(at_least);
            }
        }
        unreachable!("views widen without end")
    }

    /// The sorted lookaheads, and whether the view was wide enough.
    pub(super) fn lookaheads_in(
        &self,
        view: View,
        k: usize,
        meter: &Meter,
    ) -> Result<(Words, bool), Limit> {
        let (all, prefixes) = (self.grammar.macros().indices(), Prefixes::shorter_than(k));
        let mut walk = Walk::new(self, view, all, prefixes, Keep::Union, meter.fork())?;
        let (nodes, mut meter) = (walk.nodes_by_macro(), meter.fork());
        let mut words: Words = index_vec![Vec::new(); self.grammar.rules().len()];
        for (owner, definition) in self.grammar.macros().iter_enumerated() {
            let sets = walk.merged_lookaheads(nodes.get(&owner).map_or(&[], Vec::as_slice))?;
            for (rule, set) in definition.rules.iter().zip(sets) {
                for word in walk.solver.domain.words(set) {
                    meter.keep(2 * size_of::<Word>() + word.len() * size_of::<Terminal>())?;
                    words[rule].push(word);
                }
                words[rule].sort_unstable();
            }
        }
        Ok((words, walk.complete))
    }
}
