//! From conflicting pairs of rules to a verdict that users can act on.

use super::decision::{Failure, Pair};
use super::example::Evidence;
use super::report::Contest;
use super::subject::Subject;
use super::verdict::{Conflict, Example, Hint, Verdict};
use crate::grammar::{Kind, Term, TermId};
use crate::limits::Meter;
use crate::source::{Diagnostic, Severity};
use crate::wording::brief;

impl Subject {
    /// All of this is optional work: past a limit, an example or a hint is left out.
    pub(crate) fn explain(&self, failure: &Failure, meter: &Meter) -> Verdict {
        let Failure { class, k_range: (least_k, k), ref pairs, partial } = *failure;
        let rules = pairs.iter().flat_map(|pair| pair.rules).collect();
        let cycles = self.left_recursion(&rules, meter).unwrap_or_default();
        let evidence = self.evidence(pairs, &self.optional(meter));
        let hints = self.general_hints(failure, &evidence, &cycles, meter);
        let conflict =
            |(pair, evidence)| self.conflict(pair, k, evidence, self.hint(pair, evidence, &cycles));
        let conflicts = pairs.iter().zip(&evidence).map(conflict).collect();
        Verdict {
            violations: Vec::new(),
            class,
            k,
            is_least: least_k == 1,
            states: None,
            conflicts,
            partial,
            hints,
            warnings: Vec::new(),
        }
    }

    /// Warns that a slower engine runs, because of the first conflict and for the reason `not_lr`.
    pub(crate) fn explain_fallback(&self, failure: &Failure, not_lr: String) -> Diagnostic {
        let Failure { class, k_range: (_, k), ref pairs, .. } = *failure;
        let contest = self.contest(&pairs[0], k);
        let why = format!("the grammar is not {}: {}", class.with_k(k), contest.headline);
        contest
            .mark(Diagnostic::new(Severity::Warning, "parsing with the slower `general` engine"))
            .note("note", why)
            .note("note", not_lr)
            .help("`mll check` with `--class full` or `--class plr` explains all conflicts")
    }

    fn contest(&self, pair: &Pair, k: usize) -> Contest {
        Contest::new(&self.grammar, pair.rules, &self.grammar.spell(&pair.words[0]), k)
    }

    fn conflict(&self, pair: &Pair, k: usize, evidence: &Evidence, hint: Option<Hint>) -> Conflict {
        let grammar = &self.grammar;
        let calls = |side| {
            let is_written = |&call: &TermId| match grammar.term(call) {
                Term::Call(id, _) => {
                    matches!(grammar.macros()[id].kind, Kind::Written | Kind::Variant)
                }
                _ => false,
            };
            let calls = evidence.of(side).into_iter().flat_map(|found| found.calls.iter().copied());
            calls.filter(is_written).map(|call| grammar.span(call))
        };
        let example = |side| {
            let found = evidence.of(side)?;
            let (before, after) = (grammar.spell(&found.before), grammar.spell(&found.after[side]));
            Some(Example {
                before,
                after,
                calls: calls(side).map(|call| brief(grammar.source().slice(call))).collect(),
            })
        };
        let call = |side| calls(side).next().map(|call| grammar.excerpt(call));
        let piece = Some(&grammar.macros()[pair.owner]).filter(|owner| owner.kind.is_sugar());
        let spans = pair.rules.map(|rule| grammar.rules()[rule].span);
        let conflict = Conflict {
            macro_name: grammar.written_name(pair.owner).to_owned(),
            other_macro: grammar.written_name(pair.owner).to_owned(),
            shifts: false,
            within: piece.map(|piece| brief(grammar.source().slice(piece.span))),
            rules: pair.rules.map(|rule| grammar.number(rule)),
            locations: spans.map(|span| grammar.source().location(span)),
            lookaheads: pair.words.iter().map(|word| grammar.spell(word)).collect(),
            examples: [0, 1].map(example),
            hints: hint.into_iter().collect(),
            report: Diagnostic::error(""),
        };
        conflict.with_report(self.contest(pair, k), [0, 1].map(call), None)
    }
}
