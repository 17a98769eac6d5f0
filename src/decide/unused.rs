//! Warnings of rules that no derivation of a sentence applies.

use super::subject::{Subject, View};
use crate::grammar::{MacroId, RuleId, Term};
use crate::limits::{Limit, Meter};
use crate::solve::{First, Prefixes, Set, Solver};
use crate::source::{Diagnostic, Severity};

/// The rest are only counted.
const MAX_WARNINGS: usize = 100;

/// What cannot be used: a macro with all its rules, or one rule.
enum Unused {
    Macro(MacroId),
    Rule(RuleId),
}

impl Subject {
    /// Every warning is true. Where instances are too many to walk, some may be missing.
    pub(super) fn warnings(&self, meter: &Meter) -> Result<Vec<Diagnostic>, Limit> {
        let grammar = &self.grammar;
        let merged = |_| self.lookaheads_in(View::Merged, 0, meter).map(|(words, _)| words);
        let applied = self.lookaheads(0, &self.optional(meter)).or_else(merged)?;
        let reachable = grammar.reachable();
        // A rule that is only `%fail` is meant to be useless.
        let meant = |rule| {
            grammar.body(rule).len() == 1 && grammar.term(grammar.body(rule).nth(0)) == Term::Fail
        };
        let mut unused = Vec::new();
        for (id, definition) in grammar.macros().iter_enumerated() {
            let rules = definition.rules.iter();
            let dead: Vec<_> =
                rules.clone().filter(|&rule| applied[rule].is_empty() && !meant(rule)).collect();
            if rules.clone().any(|rule| !applied[rule].is_empty()) {
                unused.extend(dead.into_iter().map(Unused::Rule));
            } else if !dead.is_empty() || reachable.binary_search(&id).is_err() {
                unused.push(Unused::Macro(id));
            }
        }
        let mut meter = meter.fork();
        let first = First::new(Prefixes::shorter_than(0), &mut meter)?;
        let mut advisor = Advisor {
            subject: self,
            reachable,
            solver: Solver::new(self.seen(View::Merged), first, meter),
        };
        let shown = unused.iter().take(MAX_WARNINGS).map(|unused| advisor.warn(unused));
        let mut warnings = shown.collect::<Result<Vec<_>, _>>()?;
        if let Some(more @ 1..) = unused.len().checked_sub(MAX_WARNINGS) {
            warnings.push(Diagnostic::new(
                Severity::Warning,
                format!("{more} more macros or rules can never apply"),
            ));
        }
        Ok(warnings)
    }
}

/// Finds the cause, from non-emptiness in the merged grammar.
struct Advisor<'a> {
    subject: &'a Subject,
    reachable: Vec<MacroId>,
    solver: Solver<First>,
}

impl Advisor<'_> {
    fn warn(&mut self, unused: &Unused) -> Result<Diagnostic, Limit> {
        const BESIDE: &str =
            "wherever it is reached, a part of it or a term beside it derives no word";
        let grammar = &self.subject.grammar;
        let (message, span, cause) = match *unused {
            Unused::Macro(id) => {
                let cause = if self.reachable.binary_search(&id).is_err() {
                    format!("the start `{}` never calls it", grammar.name(grammar.start()))
                } else if self.values(id)?.iter().all(|&value| value == Set::FAIL) {
                    "it derives no word: each rule fails or never ends".to_owned()
                } else {
                    format!("it is only in arguments that are dropped, or {BESIDE}")
                };
                (
                    format!("no rule of `{}` can ever apply", grammar.name(id)),
                    grammar.macros()[id].span,
                    cause,
                )
            }
            Unused::Rule(id) => {
                let (rule, number) = (grammar.rules()[id], grammar.number(id));
                let is_empty = self.values(rule.owner)?[number - 1] == Set::FAIL;
                let cause = if is_empty {
                    "it derives no word: a part of it fails or never ends"
                } else {
                    BESIDE
                };
                (
                    format!("rule {number} of `{}` can never apply", grammar.name(rule.owner)),
                    rule.span,
                    cause.to_owned(),
                )
            }
        };
        Ok(Diagnostic::new(Severity::Warning, message)
            .mark(grammar.excerpt(span), "")
            .note("note", cause))
    }

    fn values(&mut self, id: MacroId) -> Result<Vec<Set>, Limit> {
        let instance = self.solver.instance(id, &[], 0)?;
        self.solver.rule_values(instance)
    }
}
