//! Messages with underlined source lines.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::Location;

/// A line of more bytes than this is shown as a window.
const LONG_LINE: usize = 160;
/// How many characters a window has on each side of the place.
const MARGIN: usize = 40;

/// One line, or a window of it, and the bytes to underline there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Excerpt {
    pub(super) location: Location,
    text: String,
    marked: Range<usize>,
}

impl Excerpt {
    /// `marked` may reach past the end of the line.
    pub(super) fn new(file: &str, number: usize, line: &str, marked: Range<usize>) -> Self {
        let (before, after) = line.split_at(marked.start.min(line.len()));
        let column = before.chars().count() + 1;
        let location = Location { file: file.to_owned(), line: number, column };
        let (mut from, mut to) = (0, after.len());
        if line.len() > LONG_LINE {
            from = before.char_indices().nth_back(MARGIN).map_or(from, |(at, _)| at);
            to = after.char_indices().nth(MARGIN).map_or(to, |(at, _)| at);
        }
        let dots = |cut| if cut { "..." } else { "" };
        let lead = [dots(from > 0), &before[from..]].concat();
        let marked = lead.len()..lead.len() + marked.len().min(to);
        Self { location, text: [&lead, &after[..to], dots(to < after.len())].concat(), marked }
    }

    /// For a line whose start was not given.
    pub(super) fn in_column(self, column: usize) -> Self {
        Self { location: Location { column, ..self.location }, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
    Note,
    Conflict,
}

#[derive(Clone, Debug)]
struct Mark {
    excerpt: Excerpt,
    label: String,
    kind: AnnotationKind,
}

/// A message about a place in a grammar or an input.
///
/// It prints with the source line underlined, and with `{:#}` in colour.
///
/// ```
/// use macrogram::{Error, Grammar};
///
/// let Err(Error::Grammar(faults)) = "S -> Lsit ; List -> 'a'".parse::<Grammar>() else { panic!() };
/// assert_eq!(faults[0].message(), "`Lsit` is not defined");
/// assert!(faults[0].to_string().contains("did you mean `List`?"));
/// ```
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    marks: Vec<Mark>,
    /// Lines at the foot, each with its heading.
    notes: Vec<(String, String)>,
}

impl Diagnostic {
    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it is wrong, unless that is the file as a whole.
    pub fn location(&self) -> Option<&Location> {
        self.marks.first().map(|mark| &mark.excerpt.location)
    }

    /// The location and the message on one line.
    pub fn summary(&self) -> String {
        match self.location() {
            Some(location) => format!("{location}: {}", self.message),
            None => self.message.clone(),
        }
    }

    pub(crate) fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), marks: Vec::new(), notes: Vec::new() }
    }

    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    /// Underlines what the message is about. The first mark is the message's location.
    pub(crate) fn mark(mut self, excerpt: Excerpt, label: impl Into<String>) -> Self {
        self.marks.push(Mark { excerpt, label: label.into(), kind: AnnotationKind::Primary });
        self
    }

    /// Underlines something that explains the message.
    pub(crate) fn aside(mut self, excerpt: Excerpt, label: impl Into<String>) -> Self {
        self.marks.push(Mark { excerpt, label: label.into(), kind: AnnotationKind::Context });
        self
    }

    pub(crate) fn note(mut self, heading: impl Into<String>, text: impl Into<String>) -> Self {
        self.notes.push((heading.into(), text.into()));
        self
    }

    pub(crate) fn help(self, text: impl Into<String>) -> Self {
        self.note("help", text)
    }

    /// The marks in runs of neighbouring lines. The first has the first mark.
    fn passages(&self) -> Vec<Passage<'_>> {
        let mut marks: Vec<&Mark> = self.marks.iter().collect();
        marks.sort_by_key(|mark| mark.line());
        let runs = marks.chunk_by(|above, below| {
            let ((file, number, _), (next_file, next_number, _)) = (above.line(), below.line());
            above.line() == below.line() || (file, number + 1) == (next_file, next_number)
        });
        let mut passages: Vec<_> = runs.map(Passage::new).collect();
        let order = |mark: &Mark| self.marks.iter().position(|known| std::ptr::eq(known, mark));
        passages.iter_mut().for_each(|passage| passage.marks.sort_by_key(|&(mark, _)| order(mark)));
        passages.sort_by_key(|passage| order(passage.marks[0].0));
        passages
    }
}

impl Mark {
    fn line(&self) -> (&str, usize, &str) {
        let Excerpt { location, text, .. } = &self.excerpt;
        (&location.file, location.line, text)
    }
}

/// Neighbouring lines, shown as one.
struct Passage<'a> {
    first: &'a Location,
    text: String,
    /// Each with the offset of its line in `text`.
    marks: Vec<(&'a Mark, usize)>,
}

impl<'a> Passage<'a> {
    fn new(sorted: &[&'a Mark]) -> Self {
        let (mut text, mut marks) = (String::new(), Vec::new());
        for line in sorted.chunk_by(|a, b| a.line() == b.line()) {
            marks.extend(line.iter().map(|&mark| (mark, text.len())));
            text.extend([&line[0].excerpt.text, "\n"]);
        }
        Self { first: &sorted[0].excerpt.location, text, marks }
    }

    fn snippet(&self) -> Snippet<'_, Annotation<'_>> {
        let annotations = self.marks.iter().map(|&(Mark { excerpt, label, kind }, offset)| {
            let span = offset + excerpt.marked.start..offset + excerpt.marked.end;
            kind.span(span).label(Some(label.as_str()).filter(|label| !label.is_empty()))
        });
        let snippet = Snippet::source(&self.text).path(&self.first.file);
        snippet.line_start(self.first.line).annotations(annotations)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
            Severity::Conflict => Level::ERROR.with_name("conflict"),
        };
        let passages = self.passages();
        let snippets = passages.iter().map(Passage::snippet);
        let notes =
            self.notes.iter().map(|(heading, text)| Level::NOTE.with_name(heading).message(text));
        let group = Group::with_title(level.primary_title(&self.message))
            .elements(snippets)
            .elements(notes);
        let renderer = if f.alternate() { Renderer::styled() } else { Renderer::plain() };
        let mut text = renderer.term_width(2 * LONG_LINE).render(&[group]);
        // The renderer counts columns from the start of what it was given, which may be a window.
        for Excerpt { location, text: line, marked } in
            passages.iter().map(|passage| &passage.marks[0].0.excerpt)
        {
            let column = line[..marked.start].chars().count() + 1;
            if column != location.column {
                let counted = Location { column, ..location.clone() };
                text = text.replacen(&format!("{counted}\n"), &format!("{location}\n"), 1);
            }
        }
        f.write_str(&text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_is_shown_as_a_window_with_the_true_column() {
        let line = format!("{}!{}", "é".repeat(5000), "z".repeat(5000));
        let diagnostic =
            Diagnostic::error("here").mark(Excerpt::new("f", 7, &line, 10_000..10_001), "");
        for text in [format!("{diagnostic}"), format!("{diagnostic:#}")] {
            assert!(text.contains("f:7:5001\n"), "{text}");
            assert!(text.contains("é!z") && text.len() < 500, "{text}");
        }
    }
}
