//! The words of a file, read on demand, for notations in which what a character means depends on
//! where it stands.

use super::faults::Faults;
use crate::source::Span;

/// How each kind of comment opens and closes.
pub(crate) type Comments = &'static [(&'static str, &'static str)];
pub(crate) const C_COMMENTS: Comments = &[("//", "\n"), ("/*", "*/")];

pub(crate) struct Cursor<'a, 's> {
    /// What is left, from the next word on.
    pub(crate) rest: &'s str,
    /// Where that ends.
    limit: usize,
    pub(crate) comments: Comments,
    /// Where the last word ended.
    pub(crate) end: usize,
    pub(crate) faults: &'a mut Faults<'s>,
}

impl<'a, 's> Cursor<'a, 's> {
    pub(crate) fn new(text: Span, comments: Comments, faults: &'a mut Faults<'s>) -> Self {
        let (rest, limit) = (faults.source().slice(text), text.range().end);
        let mut cursor = Self { rest, limit, comments, end: 0, faults };
        cursor.take(0);
        cursor
    }

    pub(crate) fn at(&self) -> usize {
        self.limit - self.rest.len()
    }

    pub(crate) fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub(crate) fn text(&self, span: Span) -> &'s str {
        self.faults.source().slice(span)
    }

    /// Takes a word, and the space and the comments after it.
    pub(crate) fn take(&mut self, length: usize) -> Span {
        let start = self.at();
        (self.end, self.rest) = (start + length, self.rest[length..].trim_start());
        while let Some((opening, closing)) =
            self.comments.iter().find(|(opening, _)| self.rest.starts_with(opening))
        {
            let after = self.rest[2..].split_once(closing).map(|(_, after)| after);
            if after.is_none() && *opening == "/*" {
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

    pub(crate) fn eat(&mut self, mark: &str) -> Option<Span> {
        self.rest.starts_with(mark).then(|| self.take(mark.len()))
    }

    pub(crate) fn name(&mut self) -> Option<Span> {
        self.word("")
    }

    pub(crate) fn number(&mut self) -> Option<Span> {
        let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        (length > 0).then(|| self.take(length))
    }

    /// A name that is this `word`.
    pub(crate) fn keyword(&mut self, word: &str) -> Option<Span> {
        self.at_keyword(word).then(|| self.take(word.len()))
    }

    pub(crate) fn at_keyword(&self, word: &str) -> bool {
        self.rest.strip_prefix(word).is_some_and(|rest| !rest.starts_with(is_name_part))
    }

    /// Adds a fault unless the `mark` comes next.
    pub(crate) fn need(&mut self, mark: &str) -> Option<Span> {
        self.expect(|cursor| cursor.eat(mark), &format!("`{mark}`"))
    }

    /// From `start` to the end of the last word.
    pub(crate) fn since(&self, start: usize) -> Span {
        Span::new(start..self.end.max(start))
    }

    /// A name with `prefix` before it.
    pub(crate) fn word(&mut self, prefix: &str) -> Option<Span> {
        let name = self
            .rest
            .strip_prefix(prefix)
            .filter(|name| name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_'))?;
        Some(self.take(self.rest.len() - name.trim_start_matches(is_name_part).len()))
    }

    /// With its delimiters.
    pub(crate) fn literal(&mut self) -> Option<Span> {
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
    pub(crate) fn expect<T>(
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
    pub(crate) fn skip_past(&mut self, mark: &str) {
        while self.eat(mark).is_none() && !self.is_done() {
            if self.literal().is_none() {
                self.take(self.rest.chars().next().map_or(0, char::len_utf8));
            }
        }
    }

    /// Items with `separator` between them, at least one.
    pub(crate) fn names(&mut self, separator: &str) -> Option<Vec<Span>> {
        let mut names = vec![self.expect(Self::name, "a name")?];
        while self.eat(separator).is_some() {
            names.push(self.expect(Self::name, "a name")?);
        }
        Some(names)
    }
}

pub(crate) fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}
