//! Text as users store it: decoding, places in it, and messages that point at them.

mod decode;
mod diagnostic;
mod stream;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use encoding_rs::mem::decode_latin1;

use crate::Error;
use crate::limits::{Limit, MAX_FILE_BYTES};
pub(crate) use decode::{Decoder, Origin, Sniff};
pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::{Excerpt, Severity};
pub(crate) use stream::Stream;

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

    /// These bytes of it.
    pub(crate) fn part(self, bytes: Range<usize>) -> Self {
        Self::new(self.range().start + bytes.start..self.range().start + bytes.end)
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
    /// Counted from 1, in characters, or in bytes under `%bytes`.
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The files of a grammar in one text, with a line feed for every kind of line ending. The first
/// imports the others.
#[derive(Debug)]
pub(crate) struct Source {
    files: Vec<(String, Span)>,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    pub(crate) fn new(name: &str, text: &str) -> Self {
        let mut source = Self { files: Vec::new(), text: String::new(), line_starts: Vec::new() };
        source.add(name, text);
        source
    }

    pub(crate) fn add(&mut self, name: &str, text: &str) {
        let text =
            text.strip_prefix('\u{feff}').unwrap_or(text).replace("\r\n", "\n").replace('\r', "\n");
        let start = self.text.len();
        self.line_starts.extend(lines(text.as_bytes()).map(|line| start + line.start));
        self.files.push((name.to_owned(), Span::new(start..start + text.len())));
        self.text.extend([&text, "\n"]);
    }

    /// Adds a file, or tells why it cannot be read.
    pub(crate) fn load(&mut self, path: &Path) -> Result<Result<(), String>, Error> {
        /// All files together may be this many times as large as one.
        const MAX_TOTAL: usize = 16;
        match read_file(path, Legacy::Refused) {
            Ok(text) if self.text.len() + text.len() > MAX_TOTAL * MAX_FILE_BYTES => {
                Err(Limit::FileSize.into())
            }
            Ok(text) => {
                self.add(&path.display().to_string(), &text);
                Ok(Ok(()))
            }
            Err(Error::Io { file, cause }) => Ok(Err(format!("cannot read {file}: {cause}"))),
            Err(error) => Err(error),
        }
    }

    pub(crate) fn name(&self) -> &str {
        self.file_name(0)
    }

    pub(crate) fn file_count(&self) -> usize {
        self.files.len()
    }

    pub(crate) fn file_name(&self, file: usize) -> &str {
        &self.files[file].0
    }

    /// The names of all but those that are built in.
    pub(crate) fn files_on_disk(&self) -> impl Iterator<Item = &str> {
        self.files
            .iter()
            .map(|(name, _)| name.as_str())
            .filter(|name| !(name.starts_with('<') && name.ends_with('>')))
    }

    pub(crate) fn file_span(&self, file: usize) -> Span {
        self.files[file].1
    }

    pub(crate) fn is_imported(&self, span: Span) -> bool {
        span.start > self.file_span(0).end
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The line on which `span` starts, ready to be underlined.
    pub(crate) fn excerpt(&self, span: Span) -> Excerpt {
        let (name, file) =
            &self.files[self.files.partition_point(|(_, file)| file.end < span.start)];
        let line_of =
            |span: Span| self.line_starts.partition_point(|&start| start <= span.range().start);
        let (line, Range { start, end }) = (line_of(span), span.range());
        let line_start = self.line_starts[line - 1];
        let line_end = self.line_starts.get(line).unwrap_or(&self.text.len()) - 1;
        Excerpt::new(
            name,
            line + 1 - line_of(*file),
            &self.text[line_start..line_end],
            start - line_start..end - line_start,
        )
    }

    pub(crate) fn location(&self, span: Span) -> Location {
        self.excerpt(span).location
    }
}

/// What becomes of bytes that are not valid UTF-8.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Legacy {
    Refused,
    Latin1,
}

/// The text of a grammar file.
pub(crate) fn read_file(path: &Path, legacy: Legacy) -> Result<String, Error> {
    let name = path.display().to_string();
    let read = || {
        let (mut raw, mut bytes) = (Vec::new(), Vec::new());
        File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut raw)?;
        let mut decoder = Decoder::new(&raw[..], Sniff::MarkOrZero)?;
        decoder.read_to_end(&mut bytes)?;
        Ok((raw.len(), decoder.origin, bytes))
    };
    let (size, origin, bytes) = read().map_err(Error::reading(&name))?;
    check_size(&name, size)?;
    if legacy == Legacy::Latin1 && origin == Origin::Utf8 {
        let chunks = bytes.utf8_chunks();
        return Ok(chunks
            .flat_map(|chunk| [chunk.valid().into(), decode_latin1(chunk.invalid())])
            .collect());
    }
    String::from_utf8(bytes).map_err(|error| {
        let (bytes, at) = (error.as_bytes(), error.utf8_error().valid_up_to());
        let source =
            Source::new(&name, &String::from_utf8_lossy(&bytes[..bytes.len().min(at + 200)]));
        let start =
            Source::new(&name, &String::from_utf8_lossy(&bytes[..at])).file_span(0).range().end;
        origin
            .fault(bytes[at], source.excerpt(Span::new(start..start + '\u{fffd}'.len_utf8())))
            .into()
    })
}

pub(crate) fn check_size(name: &str, bytes: usize) -> Result<(), Error> {
    let location = Location { file: name.to_owned(), line: 1, column: 1 };
    if bytes > MAX_FILE_BYTES { Err(Error::limit_at(Limit::FileSize, location)) } else { Ok(()) }
}

/// The lengths of the first line of `text` and of its ending, which is LF, CR LF, CR or nothing.
fn first_line(text: &[u8]) -> (usize, usize) {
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

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: &[u8]) -> Result<String, String> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("f"), bytes).unwrap();
        read_file(&folder.path().join("f"), Legacy::Refused).map_err(|error| {
            let Error::Grammar(faults) = error else { panic!("{error}") };
            let place = faults[0].location().unwrap();
            format!("{}:{}: {}", place.line, place.column, faults[0].message())
        })
    }

    #[test]
    fn utf16_reads_the_same_in_both_byte_orders_with_and_without_a_mark() {
        let plain = "S → '𝔞'".repeat(5000);
        for text in [plain.clone(), format!("\u{feff}{plain}")] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(
                    decode(&Vec::from_iter(text.encode_utf16().flat_map(order))).as_ref(),
                    Ok(&plain)
                );
            }
        }
    }

    #[test]
    fn a_fault_is_named_with_its_place() {
        let half = "1:2: the text is not valid UTF-16: half a character is missing";
        for (bytes, message) in [
            (&b"a\r\nb\xE9c"[..], "2:2: the byte 0xE9 is not valid UTF-8 here"),
            (b"\xFF\xFEa\0\0\xD8b\0", half),
            (b"\xFF\xFEa\0b", half),
            (b"\xFF\xFE\0\0a\0\0\0", "1:1: the text is in UTF-32"),
        ] {
            assert_eq!(decode(bytes), Err(message.to_owned()));
        }
    }

    #[test]
    fn every_line_ending_counts_once_and_each_file_from_one() {
        let mut source = Source::new("g", "\n\n");
        source.add("h", "a\nb\r\nc\rdé!");
        let end = source.file_span(1).range().end;
        assert_eq!(source.location(Span::new(end - 1..end)).to_string(), "h:4:3");
        assert_eq!(source.location(Span::new(2..2)).to_string(), "g:3:1");
    }
}
