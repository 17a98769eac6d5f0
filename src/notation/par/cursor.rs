//! The words of a `.par` file. What a character means depends on where it stands, so they are read
//! on demand.

use crate::notation::faults::Faults;
use crate::source::Span;

pub(super) struct Cursor<'a, 's> {
    /// What is left, from the next word on.
    rest: &'s str,
    /// Where the last word ended.
    pub(super) end: usize,
    pub(super) faults: &'a mut Faults<'s>,
}

impl<'a, 's> Cursor<'a, 's> {
    pub(super) fn new(faults: &'a mut Faults<'s>) -> Self {
        let mut cursor =
            Self { rest: faults.source().slice(faults.source().file_span(0)), end: 0, faults };
        cursor.take(0);
        cursor
    }

    pub(super) fn at(&self) -> usize {
        self.faults.source().file_span(0).range().end - self.rest.len()
    }

    pub(super) fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub(super) fn text(&self, span: Span) -> &'s str {
        self.faults.source().slice(span)
    }

    /// Takes a word, and the space and the comments after it.
    fn take(&mut self, length: usize) -> Span {
        let start = self.at();
        (self.end, self.rest) = (start + length, self.rest[length..].trim_start());
        while let Some((opening, closing)) = [("//", "\n"), ("/*", "*/")]
            .into_iter()
            .find(|(opening, _)| self.rest.starts_with(opening))
        {
            let after = self.rest[2..].split_once(closing).map(|(_, after)| after);
            if after.is_none() && opening == "/*" {
                self.faults.add_with_help(
                    Span::new(self.at()..self.at() + 2),
                    "this comment never ends",
                    "end it with `*/`",
                );
            }
            self.rest = after.unwrap_or_default().trim_start();
        }
        Span::new(start..self.end)
    }

    pub(super) fn eat(&mut self, mark: &str) -> Option<Span> {
        self.rest.starts_with(mark).then(|| self.take(mark.len()))
    }

    pub(super) fn name(&mut self) -> Option<Span> {
        self.word("")
    }

    /// A name with `prefix` before it.
    pub(super) fn word(&mut self, prefix: &str) -> Option<Span> {
        let name = self
            .rest
            .strip_prefix(prefix)
            .filter(|name| name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_'))?;
        Some(self.take(
            self.rest.len()
                - name.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_').len(),
        ))
    }

    /// With its delimiters.
    pub(super) fn literal(&mut self) -> Option<Span> {
        let delimiter = self.rest.bytes().next().filter(|first| b"\"'/".contains(first))?;
        let mut escaped = false;
        let inside = self.rest.bytes().skip(1).position(|byte| {
            let closes = byte == delimiter && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        });
        // Where no later quote follows, parol reads this as one backslash.
        inside.or(self.rest.starts_with(r"'\'").then_some(1)).map(|inside| self.take(inside + 2))
    }

    /// Adds a fault unless something was `found`.
    pub(super) fn expect<T>(
        &mut self,
        found: impl FnOnce(&mut Self) -> Option<T>,
        what: &str,
    ) -> Option<T> {
        found(self).or_else(|| {
            let next = self.rest.chars().next();
            let (span, found) = match next {
                Some(next) => {
                    (self.at()..self.at() + next.len_utf8(), format!("`{}`", next.escape_debug()))
                }
                None => (self.end..self.end, "the end of the file".to_owned()),
            };
            self.faults.add(Span::new(span), format!("expected {what}, found {found}"));
            None
        })
    }

    /// Goes on after the next `mark`.
    pub(super) fn skip_past(&mut self, mark: &str) {
        while self.eat(mark).is_none() && !self.is_done() {
            if self.literal().is_none() {
                self.take(self.rest.chars().next().map_or(0, char::len_utf8));
            }
        }
    }

    /// Items with `separator` between them, at least one.
    pub(super) fn names(&mut self, separator: &str) -> Option<Vec<Span>> {
        let mut names = vec![self.expect(Self::name, "a name")?];
        while self.eat(separator).is_some() {
            names.push(self.expect(Self::name, "a name")?);
        }
        Some(names)
    }
}
