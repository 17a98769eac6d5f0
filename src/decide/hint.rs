//! Finds the known causes and cures of conflicts.

use super::decision::{Decision, Failure, Pair};
use super::example::Evidence;
use super::left_recursion::Cycle;
use super::subject::Subject;
use super::verdict::Hint;
use crate::Class;
use crate::grammar::{Term, TermId, Token};
use crate::limits::{MAX_K, Meter};
use crate::wording::brief;

/// How far above the k that failed a larger one is looked for.
const FURTHER_K: usize = 4;
/// How many cycles are named that go through no conflicting rule.
const MAX_CYCLES: usize = 10;

impl Subject {
    /// The best hint for one pair of rules.
    pub(super) fn hint(&self, pair: &Pair, evidence: &Evidence, cycles: &[Cycle]) -> Option<Hint> {
        match cycles.iter().find(|cycle| pair.rules.contains(&cycle.rule)) {
            Some(cycle) => Some(self.name_cycle(cycle)),
            None if evidence.shows_ambiguity() => Some(Hint::Ambiguous),
            None => self.common_prefix(pair),
        }
    }

    /// Hints on the grammar as a whole. Another k or class is tried only where it could help.
    pub(super) fn general_hints(
        &self,
        failure: &Failure,
        evidence: &[Evidence],
        cycles: &[Cycle],
        meter: &Meter,
    ) -> Vec<Hint> {
        let Failure { class, k_range: (least_k, k), ref pairs, .. } = *failure;
        if !cycles.is_empty() {
            let unnamed =
                |cycle: &&Cycle| !pairs.iter().any(|pair| pair.rules.contains(&cycle.rule));
            return cycles
                .iter()
                .filter(unnamed)
                .take(MAX_CYCLES)
                .map(|cycle| self.name_cycle(cycle))
                .chain(self.lr_hint(k, meter))
                .collect();
        }
        let least = |class, k_range| match self.decide(class, k_range, &self.optional(meter)) {
            Ok(Decision::Holds(proof)) => Some(proof.k),
            _ => None,
        };
        let mut words = pairs.iter().flat_map(|pair| &pair.words);
        let lasts = words.any(|word| word.ends_with(&[Token::END]))
            || evidence.iter().any(Evidence::shows_ambiguity);
        let is_full = class == Class::Full
            || evidence.iter().any(|found| matches!(found, Evidence::Joint(_)));
        let (larger, full) = rayon::join(
            || (!lasts && k < MAX_K).then(|| least(class, (k + 1, MAX_K.min(k + FURTHER_K))))?,
            || (!is_full).then(|| least(Class::Full, (least_k, k)))?,
        );
        larger
            .map(|k| Hint::LargerK { k })
            .into_iter()
            .chain(full.map(|k| Hint::FullClass { k }))
            .collect()
    }

    fn lr_hint(&self, k: usize, meter: &Meter) -> Option<Hint> {
        let lr = super::lr::automaton(&self.grammar, Class::Lr, k, &self.optional(meter)).ok()?;
        lr.holds().then_some(Hint::LrClass { class: Class::Lr, k: lr.k })
    }

    fn name_cycle(&self, cycle: &Cycle) -> Hint {
        if cycle.macros.iter().all(|&id| self.grammar.macros()[id].kind.is_sugar()) {
            return Hint::EmptyRepetition;
        }
        let mut names: Vec<_> =
            cycle.macros.iter().map(|&id| self.grammar.written_name(id)).collect();
        names.dedup();
        names.truncate(names.len() - usize::from(names.len() > 1 && names.first() == names.last()));
        Hint::LeftRecursion { cycle: names.into_iter().map(str::to_owned).collect() }
    }

    fn common_prefix(&self, pair: &Pair) -> Option<Hint> {
        let grammar = &self.grammar;
        let [one, other] = pair.rules.map(|rule| grammar.body(rule));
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
