//! What stands inside quotes, brackets and slashes.

use std::ops::Range;

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};

use super::faults::Faults;
use crate::grammar::{Pattern, complement, range};
use crate::source::Span;

const HELP: &str = r#"the escapes are \n \r \t \0 \\ \' \", \x00 to \x7F (to \xFF under `%bytes`), and \u{…} for any character"#;

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Char(char),
    /// Above 0x7F.
    Byte(u8),
}

/// The inside of a lexeme, from `at` on.
struct Inside<'a, 's> {
    rest: &'s str,
    /// Where `rest` ends in the source.
    end: usize,
    is_bytes: bool,
    faults: &'a mut Faults<'s>,
}

impl<'a, 's> Inside<'a, 's> {
    fn new(span: Span, is_bytes: bool, faults: &'a mut Faults<'s>) -> Self {
        let text = faults.source().slice(span);
        Self { rest: &text[1..text.len() - 1], end: span.range().end - 1, is_bytes, faults }
    }

    fn at(&self) -> usize {
        self.end - self.rest.len()
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).inspect(|rest| self.rest = rest).is_some()
    }

    /// The next character or escape. A faulty escape stands for a question mark.
    fn unit(&mut self, in_class: bool) -> Option<Unit> {
        let (start, is_escape) = (self.at(), self.eat("\\"));
        let first = self.rest.chars().next()?;
        let (unit, length) = match unescape(self.rest) {
            _ if !is_escape || in_class && first.is_ascii_punctuation() => {
                (Some(Unit::Char(first)), first.len_utf8())
            }
            (Some(Unit::Byte(_)), length) if !self.is_bytes => (None, length),
            found => found,
        };
        if unit.is_none() {
            let message = format!("`\\{}` is not an escape", &self.rest[..length]);
            self.faults.add_with_help(Span::new(start..self.at() + length), message, HELP);
        }
        self.rest = &self.rest[length..];
        Some(unit.unwrap_or(Unit::Char('?')))
    }

    /// One end of a range in a class.
    fn member(&mut self) -> Option<char> {
        let start = self.at();
        Some(match self.unit(true)? {
            Unit::Char(wide) if self.is_bytes && !wide.is_ascii() => {
                let help =
                    r"a class matches one byte, such as \xE9; write a character as a literal";
                self.faults.add_with_help(
                    Span::new(start..self.at()),
                    format!("`{wide}` is more than one byte"),
                    help,
                );
                '?'
            }
            Unit::Char(character) => character,
            Unit::Byte(byte) => byte.into(),
        })
    }

    /// `\d`, `\w`, `\s`, `\p{…}` or one of their opposites. Under `%bytes` they know only ASCII.
    fn named_class(&mut self) -> Option<ClassUnicode> {
        let (start, letter) = (self.at(), self.rest.strip_prefix('\\')?.chars().next()?);
        let length = match letter.to_ascii_lowercase() {
            'd' | 'w' | 's' => 2,
            'p' => self.rest.find('}').filter(|_| self.rest[2..].starts_with('{'))? + 1,
            _ => return None,
        };
        let parsed = regex_syntax::parse(&format!(
            "\\{}{}",
            letter.to_ascii_lowercase(),
            &self.rest[2..length]
        ));
        self.rest = &self.rest[length..];
        let Ok(HirKind::Class(Class::Unicode(mut set))) = parsed.map(|hir| hir.into_kind()) else {
            self.faults.add(Span::new(start..self.at()), "this is not the name of a Unicode class");
            return Some(range('?', '?'));
        };
        if self.is_bytes {
            set.intersect(&range('\0', '\x7F'));
        }
        Some(if letter.is_ascii_uppercase() { complement(&set, self.is_bytes) } else { set })
    }
}

/// The text between quotes, with Rust's escapes resolved. Under `%bytes`, each character of the
/// result stands for one byte.
pub(crate) fn unquote(span: Span, is_bytes: bool, faults: &mut Faults<'_>) -> String {
    if span.range().len() == 2 {
        faults.add_with_help(
            span,
            "a terminal cannot be empty",
            "write `%empty` for the empty word",
        );
    }
    let (mut inside, mut text) = (Inside::new(span, is_bytes, faults), String::new());
    while let Some(unit) = inside.unit(false) {
        match unit {
            Unit::Char(character) if is_bytes => {
                text.extend(character.to_string().bytes().map(char::from))
            }
            Unit::Char(character) => text.push(character),
            Unit::Byte(byte) => text.push(byte.into()),
        }
    }
    text
}

/// The text between quotes, with the escapes of C resolved.
pub(super) fn unquote_c(span: Span, faults: &mut Faults<'_>) -> String {
    let (mut inside, mut text) = (Inside::new(span, false, faults), String::new());
    while let Some((plain, escape)) = inside.rest.split_once('\\') {
        let (character, length) = unescape_c(escape);
        inside.rest = &escape[length..];
        if character.is_none() {
            let place = Span::new(inside.at() - length - 1..inside.at());
            inside.faults.add(place, format!("`\\{}` is not an escape", &escape[..length]));
        }
        text.extend(plain.chars().chain(character.or(Some('?'))));
    }
    text + inside.rest
}

/// What the `escape` after a backslash means in C, and its length.
fn unescape_c(escape: &str) -> (Option<char>, usize) {
    let number = |from: usize, most: usize, radix: u32| {
        let count = escape[from..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let value = u32::from_str_radix(&escape[from..from + count], radix);
        (value.ok().and_then(char::from_u32), from + count)
    };
    let first = escape.chars().next().unwrap_or_default();
    match (first, "abfnrtv".find(first)) {
        (_, Some(at)) => ("\x07\x08\x0C\n\r\t\x0B".chars().nth(at), 1),
        ('0'..='7', _) => number(0, 3, 8),
        ('x' | 'U', _) => number(1, 8, 16),
        ('u', _) => number(1, 4, 16),
        _ => (Some(first).filter(|&c| "\\'\"? ".contains(c)), first.len_utf8()),
    }
}

/// What a class in brackets, or a dot, matches.
pub(crate) fn class(span: Span, is_bytes: bool, faults: &mut Faults<'_>) -> ClassUnicode {
    let mut set = ClassUnicode::empty();
    if faults.source().slice(span) == "." {
        return complement(&set, is_bytes);
    }
    if faults.source().slice(span).ends_with(":]")
        && faults.source().slice(span).contains("[:")
        && faults.source().text()[span.range().end..].starts_with(']')
    {
        faults.add_with_help(
            span,
            "a class has no POSIX names",
            r"write a range, `\d`, `\w`, `\s` or `\p{…}`",
        );
    }
    let mut inside = Inside::new(span, is_bytes, faults);
    let is_negated = inside.eat("^");
    let mut ranges = Vec::new();
    loop {
        let start = inside.at();
        if let Some(named) = inside.named_class() {
            set.union(&named);
            continue;
        }
        let Some(from) = inside.member() else { break };
        let to = if inside.rest.len() > 1 && inside.eat("-") {
            inside.member().unwrap_or(from)
        } else {
            from
        };
        if to < from {
            inside.faults.add(Span::new(start..inside.at()), "this range runs backward");
        }
        ranges.extend(range(from, to).iter().copied());
    }
    set.union(&ClassUnicode::new(ranges));
    set = if is_negated { complement(&set, is_bytes) } else { set };
    if set.ranges().is_empty() {
        faults.add_with_help(
            span,
            "this class has no character",
            r"write `\]` for a bracket, and `%fail` for the empty language",
        );
    }
    set
}

/// The regular expression between slashes.
pub(super) fn pattern(span: Span, faults: &mut Faults<'_>) -> Option<Pattern> {
    let inside = Inside::new(span, false, faults);
    let (text, start) = (inside.rest, inside.at());
    let parsed = parse_regex(text).map_err(|(cause, place)| {
        faults.add(Span::new(start + place.start..start + place.end), cause)
    });
    parsed.ok().map(|hir| Pattern::new(text.to_owned(), hir, span))
}

/// A fault comes with its place in `text`.
pub(super) fn parse_regex(text: &str) -> Result<Hir, (String, Range<usize>)> {
    regex_syntax::parse(text).map_err(|error| {
        let (cause, place) = match &error {
            regex_syntax::Error::Parse(error) => (error.kind().to_string(), Some(error.span())),
            regex_syntax::Error::Translate(error) => (error.kind().to_string(), Some(error.span())),
            _ => (error.to_string(), None),
        };
        (
            format!("the regular expression is faulty: {cause}"),
            place.map_or(0..text.len(), |place| place.start.offset..place.end.offset),
        )
    })
}

/// What the `escape` after a backslash means, and its length.
fn unescape(escape: &str) -> (Option<Unit>, usize) {
    let hex = |digits: &str| {
        let plain = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        u32::from_str_radix(digits, 16).ok().filter(|_| plain).and_then(char::from_u32)
    };
    let first = escape.chars().next().unwrap_or_default();
    let simple = match first {
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        '0' => Some('\0'),
        '\\' | '\'' | '"' => Some(first),
        _ => None,
    };
    let braced = escape
        .strip_prefix("u{")
        .and_then(|rest| Some(&rest[..rest.bytes().take(12).position(|byte| byte == b'}')?]));
    let byte =
        |value: char| if value.is_ascii() { Unit::Char(value) } else { Unit::Byte(value as u8) };
    match (first, escape.get(1..3), braced) {
        ('x', Some(digits), _) if !digits.contains('\\') => (hex(digits).map(byte), 3),
        ('u', _, Some(digits)) => {
            (hex(&digits.replace('_', "")).map(Unit::Char), digits.len() + "u{}".len())
        }
        _ => (simple.map(Unit::Char), first.len_utf8()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::Terminal;
    use crate::source::Source;

    /// `None` after a fault.
    fn read<T>(
        text: &str,
        is_bytes: bool,
        reader: fn(Span, bool, &mut Faults<'_>) -> T,
    ) -> Option<T> {
        let source = Source::new("g", text);
        let mut faults = Faults::new(&source);
        Some(reader(Span::new(0..text.len()), is_bytes, &mut faults)).filter(|_| faults.is_empty())
    }

    #[test]
    fn escapes_are_those_of_rust() {
        let text = read(r#"'\n\r\t\0\\\'\""\x41\u{1_F600}é'"#, false, unquote);
        assert_eq!(text.as_deref(), Some("\n\r\t\0\\'\"\"A\u{1F600}é"));
        assert_eq!(read(r"'é\xFF'", true, unquote).as_deref(), Some("\u{C3}\u{A9}\u{FF}"));
        for faulty in [
            r"'\q'",
            r"'\x80'",
            r"'\x4'",
            r"'\x+1'",
            r"'\xa\\'",
            r"'\u{D800}'",
            r"'\u{}'",
            r"'\u41'",
            r"'\é'",
            "''",
        ] {
            assert_eq!(read(faulty, false, unquote), None, "{faulty}");
        }
    }

    #[test]
    fn a_class_prints_in_its_shortest_spelling() {
        for (written, is_bytes, printed) in [
            ("[c-za-b_]", false, Some("[_a-z]")),
            (r#"[^"\\]"#, false, Some(r#"[^"\\]"#)),
            (r"[-+\]^[]", false, Some(r"[+\-\[\]\^]")),
            (r"[a-]", false, Some(r"[\-a]")),
            (r"[\s\S]", false, Some(".")),
            (r"[\d\x80-\xFE]", true, Some(r"[0-9\x80-\xFE]")),
            (r"[^\x00-\xFE]", true, Some(r"'\xFF'")),
            (r"[\p{Ogham}]", false, Some(r"[\u{1680}-᚜]")),
            ("[z-a]", false, None),
            ("[é]", true, None),
            (r"[\p{Nope}]", false, None),
            ("[]", false, None),
        ] {
            let ours = read(written, is_bytes, class)
                .map(|set| Terminal::any_of(&set, is_bytes).to_string());
            assert_eq!(ours.as_deref(), printed);
        }
    }
}
