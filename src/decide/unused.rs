//! Warnings of rules that no derivation of a sentence applies.

use hashbrown::HashSet;

use super::subject::{Subject, View};
use crate::grammar::{MacroId, RuleId, Term};
use crate::limits::{Limit, Meter};
use crate::solve::{First, Prefixes, Set, Solver};
use crate::source::{Diagnostic, Severity};

/// The rest are only counted.
const MAX_WARNINGS: usize = 100;

/// What cannot be used: a macro with all its rules, or one rule.
struct Unused {
    host: MacroId,
    /// Their lowered copies.
    rules: Vec<RuleId>,
    is_whole: bool,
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
        // Nothing is known of what the other starts apply.
        let elsewhere = grammar.closure(grammar.starts().skip(1));
        let elsewhere: HashSet<MacroId> =
            elsewhere.into_iter().map(|id| grammar.macros()[id].host).collect();
        let mut unused = Vec::new();
        for (host, rules) in grammar
            .written()
            .filter(|&(id, _)| !grammar.source().is_imported(grammar.macros()[id].span))
            .filter(|(id, _)| !elsewhere.contains(id))
        {
            let is_dead =
                |copies: &&Vec<RuleId>| copies.iter().all(|&rule| applied[rule].is_empty());
            let dead = rules.iter().filter(is_dead).filter(|copies| !meant(copies[0]));
            if !rules.iter().all(|copies| is_dead(&copies)) {
                unused.extend(dead.map(|copies| Unused {
                    host,
                    rules: copies.clone(),
                    is_whole: false,
                }));
            } else if dead.count() > 0
                || !rules.is_empty() && reachable.binary_search(&host).is_err()
            {
                unused.push(Unused { host, rules: rules.concat(), is_whole: true });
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
    fn warn(&mut self, Unused { host, rules, is_whole }: &Unused) -> Result<Diagnostic, Limit> {
        const BESIDE: &str =
            "wherever it is reached, a part of it or a term beside it derives no word";
        let grammar = &self.subject.grammar;
        let (name, noun) = (grammar.name(*host), grammar.noun());
        let mut is_empty = true;
        for &rule in rules {
            let instance = self.solver.instance(grammar.rules()[rule].owner, &[], 0)?;
            let body = self.subject.seen(View::Merged).body(rule);
            is_empty &= self.solver.value(instance, body)? == Set::FAIL;
        }
        let is_called = |id: MacroId| self.reachable.binary_search(&id).is_ok();
        let cause = if grammar.remarks().is_automaton {
            "no run that accepts goes through it".to_owned()
        } else if !is_called(*host)
            && !rules.iter().any(|&rule| is_called(grammar.rules()[rule].owner))
        {
            format!("the start `{}` never calls it", grammar.written_name(grammar.start()))
        } else if !rules.iter().any(|&rule| is_called(grammar.rules()[rule].owner)) {
            "the index that it pops is never on top there".to_owned()
        } else {
            match (is_whole, is_empty) {
                (true, true) => "it derives no word: each rule fails or never ends".to_owned(),
                (true, false) => format!("it is only in arguments that are dropped, or {BESIDE}"),
                (false, true) => "it derives no word: a part of it fails or never ends".to_owned(),
                (false, false) => BESIDE.to_owned(),
            }
        };
        let (message, span) = if *is_whole {
            (format!("no {noun} of `{name}` can ever apply"), grammar.macros()[*host].span)
        } else {
            let number = grammar.number(rules[0]);
            (format!("{noun} {number} of `{name}` can never apply"), grammar.rules()[rules[0]].span)
        };
        Ok(Diagnostic::new(Severity::Warning, message)
            .mark(grammar.excerpt(span), "")
            .note("note", cause))
    }
}
