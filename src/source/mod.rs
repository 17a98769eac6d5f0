//! Text as users store it: decoding, places in it, and messages that point at them.

mod decode;
mod diagnostic;

use std::fmt;
use std::ops::Range;

pub(crate) use decode::{Decoded, read_at_most};
pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::{Excerpt, Severity};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub(crate) fn new(bytes: Range<usize>) -> Self {
        let narrow = |offset| u32::try_from(offset).expect("a grammar is smaller than 4 GiB");
        Self { start: narrow(bytes.start), end: narrow(bytes.end) }
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A place in a grammar or an input. It prints as `file:line:column`.
///
/// ```
/// use macrogram::{Error, Grammar};
///
/// let Err(Error::Grammar(faults)) = Grammar::from_text("g.mg", "S -> Missing") else { panic!() };
/// assert_eq!(faults[0].location().unwrap().to_string(), "g.mg:1:6");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The name that the text was given, usually its path.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The text of a grammar, with a line feed for every kind of line ending.
#[derive(Debug)]
pub(crate) struct Source {
    name: String,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    pub(crate) fn new(name: &str, text: &str) -> Self {
        let text = without_bom(text).replace("\r\n", "\n").replace('\r', "\n");
        let line_starts = lines(text.as_bytes()).map(|line| line.start).collect();
        Self { name: name.to_owned(), text, line_starts }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The line on which `span` starts, ready to be underlined.
    pub(crate) fn excerpt(&self, span: Span) -> Excerpt {
        let Range { start, end } = span.range();
        let line = self.line_starts.partition_point(|&line_start| line_start <= start);
        let line_start = self.line_starts[line - 1];
        let line_end = self.line_starts.get(line).map_or(self.text.len(), |next| next - 1);
        let marked = start - line_start..end - line_start;
        Excerpt::new(&self.name, line, &self.text[line_start..line_end], marked)
    }

    pub(crate) fn location(&self, span: Span) -> Location {
        self.excerpt(span).location
    }
}

pub(crate) fn without_bom(text: &str) -> &str {
    text.strip_prefix('\u{feff}').unwrap_or(text)
}

/// The lengths of the first line of `text` and of its ending, which is LF, CR LF, CR or nothing.
pub(crate) fn first_line(text: &[u8]) -> (usize, usize) {
    match memchr::memchr2(b'\n', b'\r', text) {
        Some(end) => (end, if text[end..].starts_with(b"\r\n") { 2 } else { 1 }),
        None => (text.len(), 0),
    }
}

/// The lines of `text` without their endings. After a last ending there is an empty line.
fn lines(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let start = next?;
        let (length, ending) = first_line(&text[start..]);
        next = (ending > 0).then_some(start + length + ending);
        Some(start..start + length)
    })
}

/// An input, or some lines of one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input<'a> {
    pub(crate) name: &'a str,
    pub(crate) first_line: usize,
    pub(crate) text: &'a str,
}

impl Input<'_> {
    /// The line on which the `marked` bytes start, ready to be underlined.
    pub(crate) fn excerpt(&self, marked: Range<usize>) -> Excerpt {
        let before = lines(self.text.as_bytes()).take_while(|line| line.start <= marked.start);
        let (line, number) = before.zip(self.first_line..).last().expect("a text has a line");
        let marked = marked.start - line.start..marked.end - line.start;
        Excerpt::new(self.name, number, &self.text[line], marked)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_counts_once() {
        let text = "a\nb\r\nc\rdé!";
        let input = Input { name: "in", first_line: 1, text };
        assert_eq!(input.excerpt(text.len() - 1..text.len()).location.to_string(), "in:4:3");
        let source = Source::new("g", text);
        let end = source.text().len();
        assert_eq!(source.location(Span::new(end - 1..end)).to_string(), "g:4:3");
    }
}
