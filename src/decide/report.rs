//! The answer of a check, as text.

use std::fmt::{self, Display};

use super::verdict::{Conflict, Example, Verdict};
use crate::Terminal;
use crate::grammar::{Grammar, Kind, Repeat, RuleId};
use crate::source::{Diagnostic, Excerpt, Severity};
use crate::wording::{abridged, brief, count, join, one_of};

/// Further conflicts get one line each.
const SHOWN_IN_FULL: usize = 10;

impl Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let states = |word| {
            join(self.states.map(|states| format!(" {word} {}", count(states, "state"))), "")
        };
        if self.holds() {
            return write!(f, "{}{}", self.class.with_k(self.k), states("with"));
        }
        let (full, others) = self.conflicts.split_at(self.conflicts.len().min(SHOWN_IN_FULL));
        for conflict in full {
            conflict.fmt(f)?;
            f.write_str("\n\n")?;
        }
        for conflict in others {
            writeln!(f, "conflict: {}", conflict.report.summary())?;
        }
        for violation in &self.violations {
            violation.fmt(f)?;
            f.write_str("\n\n")?;
        }
        let gap = if others.is_empty() { "" } else { "\n" };
        let smaller = if self.is_least && self.k > 1 { ", nor with a smaller k" } else { "" };
        let at_least = if self.partial { "at least " } else { "" };
        let noun = if self.violations.is_empty() { "conflict" } else { "fault" };
        let conflicts = count(self.conflicts.len() + self.violations.len(), noun);
        write!(
            f,
            "{gap}not {}{smaller}: {at_least}{conflicts}{}",
            self.class.with_k(self.k),
            states("in")
        )?;
        self.hints.iter().try_for_each(|hint| write!(f, "\nhelp: {hint}"))
    }
}

impl Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.report.fmt(f)
    }
}

impl Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [abridged(&self.before, " "), "•".to_owned(), abridged(&self.after, " ")];
        f.write_str(parts.join(" ").trim())
    }
}

pub(super) fn lookahead(word: &[Terminal], k: usize) -> String {
    match word.len() {
        0 => "the end of the input".to_owned(),
        length if length < k => format!("{} and the end of the input", join(word, " ")),
        _ => join(word, " "),
    }
}

/// Two conflicting rules, in the user's own terms.
pub(super) struct Contest {
    pub(super) headline: String,
    /// What to call each rule, and its source line.
    pub(super) sides: [(String, Excerpt); 2],
    pub(super) k: usize,
}

impl Contest {
    pub(super) fn new(grammar: &Grammar, rules: [RuleId; 2], word: &[Terminal], k: usize) -> Self {
        let owner = grammar.rules()[rules[0]].owner;
        let (name, definition, on) =
            (grammar.written_name(owner), &grammar.macros()[owner], lookahead(word, k));
        let ([one, other], piece) = (
            rules.map(|rule| grammar.number(rule)),
            brief(grammar.source().slice(definition.span)),
        );
        let noun = if definition.kind == Kind::Group { "alternative" } else { grammar.noun() };
        let (headline, ways) = match definition.kind {
            Kind::Group => (
                format!("{noun}s {one} and {other} of `{piece}` in `{name}` both apply on {on}"),
                None,
            ),
            Kind::Repeat(Repeat::Optional) => (
                format!("`{piece}` in `{name}` can be both present and absent on {on}"),
                Some(["one", "none"]),
            ),
            Kind::Repeat(_) | Kind::More => (
                format!("`{piece}` in `{name}` can both go on and end on {on}"),
                Some(["one more", "no more"]),
            ),
            _ if one == other => {
                (format!("two copies of {noun} {one} of `{name}` both apply on {on}"), None)
            }
            _ => (format!("{noun}s {one} and {other} of `{name}` both apply on {on}"), None),
        };
        let side = |rule: RuleId| {
            let label = grammar.label(rule).map(|label| format!(" (@{label})")).unwrap_or_default();
            let numbered = || format!("{noun} {}{label}", grammar.number(rule));
            (
                ways.map_or_else(numbered, |ways| ways[grammar.position(rule)].to_owned()),
                grammar.excerpt(grammar.rules()[rule].span),
            )
        };
        Self { headline, sides: rules.map(side), k }
    }

    pub(super) fn mark(&self, diagnostic: Diagnostic) -> Diagnostic {
        self.sides.iter().fold(diagnostic, |marked, (name, rule)| marked.mark(rule.clone(), name))
    }
}

impl Conflict {
    /// One without examples, for a formalism that words its own `report`.
    pub(crate) fn between(
        grammar: &Grammar,
        rules: [RuleId; 2],
        lookahead: Vec<Terminal>,
        report: Diagnostic,
    ) -> Self {
        let [macro_name, other_macro] =
            rules.map(|rule| grammar.name(grammar.rules()[rule].owner).to_owned());
        Self {
            macro_name,
            other_macro,
            shifts: false,
            within: None,
            rules: rules.map(|rule| grammar.number(rule)),
            locations: rules.map(|rule| grammar.source().location(grammar.rules()[rule].span)),
            lookaheads: vec![lookahead],
            examples: [None, None],
            hints: Vec::new(),
            report,
        }
    }

    /// Writes the report, from the other fields, the source line of each example's innermost call,
    /// and the symbols on the stack of an LR parser.
    pub(super) fn with_report(
        self,
        contest: Contest,
        calls: [Option<Excerpt>; 2],
        stack: Option<String>,
    ) -> Self {
        let mut report = contest.mark(Diagnostic::new(Severity::Conflict, &contest.headline));
        let (sides, k) = (contest.sides.map(|(name, _)| name), contest.k);
        report = match calls {
            [Some(call), Some(same)] if call == same => report.aside(call, "in this call"),
            calls => sides.iter().zip(calls).fold(report, |report, (side, call)| match call {
                Some(call) => report.aside(call, format!("{side} in this call")),
                None => report,
            }),
        };
        if let [Some(one), Some(other)] = &self.examples
            && one.calls.iter().skip(1).any(|call| call.ends_with([')', '…']))
            && one.calls == other.calls
        {
            report = report.note("calls", join(one.calls.iter().rev(), " → "));
        }
        report = stack.into_iter().fold(report, |report, stack| report.note("stack", stack));
        for (side, example) in sides.iter().zip(&self.examples) {
            let sentence = example
                .as_ref()
                .map_or("(too long to print or to find)".to_owned(), Example::to_string);
            report = report.note(format!("with {side}"), sentence);
        }
        if self.lookaheads.len() > 1 {
            report = report.note(
                "also on",
                one_of(self.lookaheads[1..].iter().map(|word| lookahead(word, k))),
            );
        }
        report = self.hints.iter().fold(report, |report, hint| report.help(hint.to_string()));
        Self { report, ..self }
    }
}
