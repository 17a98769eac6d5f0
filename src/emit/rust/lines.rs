//! Rust text, indented by its brackets.

use std::fmt::Display;

const WIDTH: usize = 100;

#[derive(Default)]
pub(super) struct Lines {
    pub(super) text: String,
    pub(super) depth: usize,
}

/// Adds a formatted line to some [`Lines`].
macro_rules! put {
    ($lines:expr, $($format:tt)*) => {{
        let line = format!($($format)*);
        $lines.line(&line)
    }};
}
pub(super) use put;

impl Lines {
    pub(super) fn line(&mut self, line: &str) {
        let is_code = !line.starts_with("//");
        self.depth -= usize::from(is_code && line.starts_with(['}', ']', ')']));
        self.verbatim(line);
        self.depth += usize::from(is_code && line.ends_with(['{', '[', '(']));
    }

    pub(super) fn lines(&mut self, lines: &[&str]) {
        lines.iter().for_each(|line| self.line(line));
    }

    /// Lines that bring their own layout.
    pub(super) fn verbatim(&mut self, text: &str) {
        for line in text.strip_suffix('\n').unwrap_or(text).split('\n') {
            self.text
                .extend(std::iter::repeat_n("    ", if line.is_empty() { 0 } else { self.depth }));
            self.text.extend([line, "\n"]);
        }
    }

    /// A line with a remark after it.
    pub(super) fn noted(&mut self, line: &str, remark: impl Display) {
        self.line(line);
        self.text.pop();
        self.text.extend([" ", &comment(remark), "\n"]);
    }

    /// A constant list, on as few lines as it fits.
    pub(super) fn list(&mut self, head: &str, items: impl IntoIterator<Item = impl Display>) {
        put!(self, "{head} = &[");
        let mut line = String::new();
        for item in items.into_iter().map(|item| format!("{item}, ")) {
            if !line.is_empty() && 4 * self.depth + line.len() + item.len() > WIDTH {
                self.verbatim(std::mem::take(&mut line).trim_end());
            }
            line += &item;
        }
        if !line.is_empty() {
            self.verbatim(line.trim_end());
        }
        self.line("];");
    }
}

/// Any text as a comment on one line.
pub(super) fn comment(text: impl Display) -> String {
    let is_plain = |c: char| c.escape_debug().len() == 1 || "'\"\\".contains(c);
    let shown = |c: char| if is_plain(c) { c.to_string() } else { c.escape_debug().to_string() };
    format!("// {}", String::from_iter(text.to_string().chars().map(shown)))
}

/// A template, with each `$name` replaced.
pub(super) fn filled(template: &str, values: &[(&str, &str)]) -> String {
    let mut pieces = template.split('$');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| {
        let (name, rest) =
            piece.split_at(piece.find(|c: char| !c.is_ascii_lowercase()).unwrap_or(piece.len()));
        let value =
            values.iter().find(|&&(known, _)| known == name).expect("each name has a value");
        text + value.1 + rest
    })
}
