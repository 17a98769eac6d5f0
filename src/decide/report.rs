//! The answer of a check, as text.

use std::fmt::{self, Display};

use super::verdict::{Conflict, Example, Verdict};
use crate::Terminal;
use crate::source::{Diagnostic, Excerpt, Severity};
use crate::wording::{abridged, count, join, one_of};

/// Further conflicts get one line each.
const SHOWN_IN_FULL: usize = 10;

impl Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.holds() {
            return f.write_str(&self.class.with_k(self.k));
        }
        let (full, brief) = self.conflicts.split_at(self.conflicts.len().min(SHOWN_IN_FULL));
        for conflict in full {
            conflict.fmt(f)?;
            f.write_str("\n\n")?;
        }
        for conflict in brief {
            writeln!(f, "conflict: {}", conflict.report.summary())?;
        }
        let gap = if brief.is_empty() { "" } else { "\n" };
        let smaller = if self.is_least && self.k > 1 { ", nor with a smaller k" } else { "" };
        let at_least = if self.partial { "at least " } else { "" };
        let conflicts = count(self.conflicts.len(), "conflict");
        write!(f, "{gap}not {}{smaller}: {at_least}{conflicts}", self.class.with_k(self.k))?;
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

fn lookahead(word: &[Terminal], k: usize) -> String {
    match word.len() {
        0 => "the end of the input".to_owned(),
        length if length < k => format!("{} and the end of the input", join(word, " ")),
        _ => join(word, " "),
    }
}

impl Conflict {
    /// Writes the report, from the other fields and the source lines of the `rules` and of each
    /// example's innermost call.
    pub(super) fn with_report(
        self,
        k: usize,
        rules: [Excerpt; 2],
        calls: [Option<Excerpt>; 2],
    ) -> Self {
        let ([one, other], name) = (self.rules, &self.macro_name);
        let on = lookahead(&self.lookaheads[0], k);
        let mut report = Diagnostic::new(
            Severity::Conflict,
            format!("rules {one} and {other} of `{name}` both apply on {on}"),
        );
        for (number, rule) in self.rules.iter().zip(rules) {
            report = report.mark(rule, format!("rule {number}"));
        }
        report = match calls {
            [Some(call), Some(same)] if call == same => report.aside(call, "in this call"),
            calls => {
                self.rules.iter().zip(calls).fold(report, |report, (number, call)| match call {
                    Some(call) => report.aside(call, format!("rule {number} in this call")),
                    None => report,
                })
            }
        };
        if let [Some(one), Some(other)] = &self.examples
            && one.calls.iter().skip(1).any(|call| call.ends_with([')', '…']))
            && one.calls == other.calls
        {
            report = report.note("calls", join(one.calls.iter().rev(), " → "));
        }
        for (number, example) in self.rules.iter().zip(&self.examples) {
            let sentence = example
                .as_ref()
                .map_or("(too long to print or to find)".to_owned(), Example::to_string);
            report = report.note(format!("with rule {number}"), sentence);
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
