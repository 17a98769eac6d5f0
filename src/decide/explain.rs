//! From conflicts to a verdict that users can act on: examples and hints.

use rayon::prelude::*;

use super::clash::Word;
use super::decision::{Decision, Failure};
use super::left_recursion::Cycle;
use super::subject::Subject;
use super::verdict::{Conflict, Example, Hint, Verdict};
use crate::Class;
use crate::grammar::{RuleId, Term, TermId, Token};
use crate::limits::{MAX_K, Meter};
use crate::solve::Sentences;
use crate::source::Diagnostic;
use crate::wording::brief;

/// How far above the k that failed a larger one is looked for.
const FURTHER_K: usize = 4;

/// A conflict, and what it tells of the grammar.
struct Explained {
    conflict: Conflict,
    /// It arises within one call and one context.
    is_full: bool,
    /// It stays at every larger k.
    is_lasting: bool,
}

impl Subject {
    /// All of this is optional work: past a limit, an example or a hint is left out.
    pub(crate) fn explain(&self, failure: &Failure, meter: &Meter) -> Verdict {
        let Failure { class, k_range: (least_k, k), partial, .. } = *failure;
        let rules = failure.conflicts.iter().flat_map(|(rules, _)| *rules).collect();
        let cycles = self.left_recursion(&rules, meter).unwrap_or_default();
        let explain = |(rules, words): &([RuleId; 2], Vec<Word>)| {
            self.explain_one(failure, *rules, words, &cycles, meter)
        };
        let explained: Vec<Explained> = failure.conflicts.par_iter().map(explain).collect();

        let least = |class, k_range| match self.decide(class, k_range, &self.optional(meter)) {
            Ok(Decision::Holds(proof)) => Some(proof.k),
            _ => None,
        };
        let try_full =
            class == Class::Strong && cycles.is_empty() && !explained.iter().any(|one| one.is_full);
        let try_larger =
            k < MAX_K && cycles.is_empty() && !explained.iter().any(|one| one.is_lasting);
        let (full, larger) = rayon::join(
            || try_full.then(|| least(Class::Full, (least_k, k))).flatten(),
            || try_larger.then(|| least(class, (k + 1, MAX_K.min(k + FURTHER_K)))).flatten(),
        );
        let elsewhere = cycles.iter().filter(|cycle| !rules.contains(&cycle.rule)).take(10);
        let hints = elsewhere.map(|cycle| self.name_cycle(cycle));
        let hints = hints
            .chain(larger.map(|k| Hint::LargerK { k }))
            .chain(full.map(|k| Hint::FullClass { k }));
        let conflicts = explained.into_iter().map(|one| one.conflict).collect();
        Verdict {
            class,
            k,
            is_least: least_k == 1,
            conflicts,
            partial,
            hints: hints.collect(),
            warnings: Vec::new(),
        }
    }

    fn explain_one(
        &self,
        failure: &Failure,
        rules: [RuleId; 2],
        words: &[Word],
        cycles: &[Cycle],
        meter: &Meter,
    ) -> Explained {
        let grammar = &self.grammar;
        let mut words = words.to_vec();
        words.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        words.dedup();
        let joint = self.sentences(rules, &words[0], meter);
        let is_ambiguous = joint.as_ref().is_some_and(|both| both.after[0] == both.after[1]);
        let shown = [0, 1].map(|side| match &joint {
            Some(both) => Some(self.example(both, side)),
            None => self
                .sentences([rules[side]; 2], &words[0], meter)
                .map(|alone| self.example(&alone, side)),
        });
        let hint = match cycles.iter().find(|cycle| rules.contains(&cycle.rule)) {
            Some(cycle) => Some(self.name_cycle(cycle)),
            None if is_ambiguous => Some(Hint::Ambiguous),
            None => self.common_prefix(rules),
        };
        let spans = rules.map(|rule| grammar.rules()[rule].span);
        let calls = shown
            .each_ref()
            .map(|shown| shown.as_ref()?.1.map(|call| grammar.excerpt(grammar.span(call))));
        let conflict = Conflict {
            macro_name: grammar.name(grammar.rules()[rules[0]].owner).to_owned(),
            rules: rules.map(|rule| grammar.number(rule)),
            locations: spans.map(|span| grammar.source().location(span)),
            lookaheads: words.iter().map(|word| grammar.spell(word)).collect(),
            examples: shown.map(|shown| shown.map(|(example, _)| example)),
            hints: hint.into_iter().collect(),
            report: Diagnostic::error(""),
        };
        Explained {
            conflict: conflict.with_report(
                failure.k_range.1,
                spans.map(|span| grammar.excerpt(span)),
                calls,
            ),
            is_full: joint.is_some(),
            is_lasting: is_ambiguous || words.iter().any(|word| word.ends_with(&[Token::END])),
        }
    }

    /// One of the two sentences, and its innermost call.
    fn example(&self, sentences: &Sentences, side: usize) -> (Example, Option<TermId>) {
        let grammar = &self.grammar;
        let calls =
            sentences.calls.iter().map(|&call| brief(grammar.source().slice(grammar.span(call))));
        let (before, after) =
            (grammar.spell(&sentences.before), grammar.spell(&sentences.after[side]));
        (Example { before, after, calls: calls.collect() }, sentences.calls.first().copied())
    }

    fn name_cycle(&self, cycle: &Cycle) -> Hint {
        Hint::LeftRecursion {
            cycle: cycle.macros.iter().map(|&id| self.grammar.name(id).to_owned()).collect(),
        }
    }

    fn common_prefix(&self, rules: [RuleId; 2]) -> Option<Hint> {
        let grammar = &self.grammar;
        let [one, other] = rules.map(|rule| grammar.body(rule));
        let (last, _) =
            one.iter().zip(other.iter()).take_while(|&(a, b)| self.same_term(a, b)).last()?;
        let span = grammar.span(one.nth(0)).to(grammar.span(last));
        Some(Hint::CommonPrefix { prefix: brief(grammar.source().slice(span)) })
    }

    fn same_term(&self, one: TermId, other: TermId) -> bool {
        let grammar = &self.grammar;
        let mut pending = vec![(one, other)];
        while let Some((one, other)) = pending.pop() {
            match (grammar.term(one), grammar.term(other)) {
                (Term::Call(f, xs), Term::Call(g, ys)) if f == g => {
                    for (x, y) in
                        xs.iter().zip(ys.iter()).map(|(x, y)| (grammar.arg(x), grammar.arg(y)))
                    {
                        if x.len() != y.len() {
                            return false;
                        }
                        pending.extend(x.iter().zip(y.iter()));
                    }
                }
                (a, b) if a == b => {}
                _ => return false,
            }
        }
        true
    }
}
