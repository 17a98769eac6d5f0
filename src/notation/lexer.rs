//! The words of a grammar file: names, terminals, directives and punctuation.

use super::faults::Faults;
use super::foreign::{rust_block, rust_type};
use crate::grammar::Repeat;
use crate::source::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    /// With its quotes.
    Quoted,
    /// From `[` to `]`.
    Bracketed,
    /// From `/` to `/`, after `%skip` or `%token` and a name.
    Regex,
    /// `@` and a name.
    Label,
    Number,
    Empty,
    Fail,
    /// `%` and a name other than `empty` and `fail`.
    Directive,
    Arrow,
    Bar,
    Semicolon,
    Comma,
    Open,
    Close,
    Star,
    Plus,
    Question,
    Dot,
    Equals,
    /// `%%`
    Section,
    /// Code in another language, with its braces.
    Code,
    /// The same, from `%{` to `%}`.
    Prologue,
    /// A type in another language, from `<` to `>`.
    Tag,
    /// The same in Rust.
    Type,
    /// `=>`
    Gives,
    Dollar,
    /// Characters that mean nothing in the notation.
    Stray,
    End,
}

impl Kind {
    pub(super) fn repeat(self) -> Option<Repeat> {
        match self {
            Self::Star => Some(Repeat::Star),
            Self::Plus => Some(Repeat::Plus),
            Self::Question => Some(Repeat::Optional),
            _ => None,
        }
    }
}

/// The kind and the length of what starts a text. Space and comments have no kind.
pub(super) type Found = (Option<Kind>, usize);

#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

const PUNCTUATION: [(&str, Kind); 17] = [
    ("->", Kind::Arrow),
    ("→", Kind::Arrow),
    ("::=", Kind::Arrow),
    (":", Kind::Arrow),
    ("|", Kind::Bar),
    (";", Kind::Semicolon),
    (",", Kind::Comma),
    ("(", Kind::Open),
    (")", Kind::Close),
    ("*", Kind::Star),
    ("+", Kind::Plus),
    ("?", Kind::Question),
    (".", Kind::Dot),
    ("=>", Kind::Gives),
    ("=", Kind::Equals),
    ("$", Kind::Dollar),
    ("∅", Kind::Fail),
];

/// The lexemes of one file of the source, of which the last is [`Kind::End`].
pub(super) fn lex(file: usize, faults: &mut Faults<'_>) -> Vec<Lexeme> {
    let source = faults.source();
    let takes_regex = |lexemes: &[Lexeme]| {
        let directive = lexemes.iter().rev().take(2).find(|lexeme| lexeme.kind != Kind::Name);
        directive.is_some_and(|last| {
            last.kind == Kind::Directive && ["%token", "%skip"].contains(&source.slice(last.span))
        })
    };
    split(source, file, |rest, at, before| {
        let code = before.last().and_then(|&last| rust(rest, at, last, faults));
        code.or_else(|| next(rest, at, takes_regex(before), faults))
    })
}

/// The type or the block that starts `rest`, if one can stand after the `last` lexeme.
fn rust(rest: &str, at: usize, last: Lexeme, faults: &mut Faults<'_>) -> Option<Found> {
    match (last.kind, faults.source().slice(last.span), rest.as_bytes().first()?) {
        (Kind::Name | Kind::Close, _, b'<') | (_, "%error", b'<') => {
            rust_type(rest).map(|length| (Some(Kind::Type), length))
        }
        (_, "=>" | "%code", b'{') => Some(match rust_block(rest) {
            Some(length) => (Some(Kind::Code), length),
            None => (None, endless("block of code", ["{", "}"], rest, at, faults)),
        }),
        _ => None,
    }
}

/// The lexemes of a file up to its second `%%`. `next` finds each in a text that is not empty.
pub(super) fn two_sections(
    file: usize,
    faults: &mut Faults<'_>,
    next: impl Fn(&str, usize, &mut Faults<'_>) -> Found,
) -> Vec<Lexeme> {
    let mut sections = 0;
    split(faults.source(), file, |rest, at, _| {
        let found = (!rest.is_empty()).then(|| next(rest, at, faults))?;
        sections += usize::from(found.0 == Some(Kind::Section));
        (sections < 2).then_some(found)
    })
}

/// Splits a file by what `next` finds, which gets the rest of it, its place, and the lexemes before.
fn split(
    source: &Source,
    file: usize,
    mut next: impl FnMut(&str, usize, &[Lexeme]) -> Option<Found>,
) -> Vec<Lexeme> {
    let range = source.file_span(file).range();
    let (mut lexemes, mut at) = (Vec::<Lexeme>::new(), range.start);
    while let Some((kind, length)) = next(&source.text()[at..range.end], at, &lexemes) {
        let span = Span::new(at..at + length);
        match (kind, lexemes.last_mut()) {
            (None, _) => {}
            (Some(Kind::Stray), Some(last))
                if last.kind == Kind::Stray && last.span.range().end == at =>
            {
                last.span = last.span.to(span);
            }
            (Some(kind), _) => lexemes.push(Lexeme { kind, span }),
        }
        at += length;
    }
    let end = lexemes.last().map_or(range.start, |last| last.span.range().end);
    lexemes.push(Lexeme { kind: Kind::End, span: Span::new(end..end) });
    lexemes
}

fn next(rest: &str, at: usize, takes_regex: bool, faults: &mut Faults<'_>) -> Option<Found> {
    let first = rest.chars().next()?;
    let line_length = || line_length(rest);
    if let Some(length) =
        blank_length(rest, at, faults).or_else(|| (first == '#').then(line_length))
    {
        return Some((None, length));
    }
    if let Some(length) = curly_length(rest) {
        let help = "a terminal stands in plain quotes, ' or \"";
        faults.add_with_help(Span::new(at..at + length), "these are typographic quotes", help);
        return Some((None, length));
    }
    if first == '\'' || first == '"' {
        return Some(quoted(rest, at, faults));
    }
    if first == '[' || first == '/' && takes_regex {
        let (kind, length) = if first == '[' {
            (Kind::Bracketed, enclosed_length(rest, b']'))
        } else {
            (Kind::Regex, regex_length(rest))
        };
        if length.is_none() {
            faults.add(Span::new(at..at + 1), format!("this `{first}` is not closed on its line"));
        }
        return Some((length.map(|_| kind), length.unwrap_or_else(line_length)));
    }
    let word = word(rest, first).map(|(kind, length)| (Some(kind), length));
    Some(word.unwrap_or_else(|| punctuation(rest, &PUNCTUATION)))
}

pub(super) fn line_length(rest: &str) -> usize {
    rest.find('\n').unwrap_or(rest.len())
}

/// The length of the space, or the comment as in C, that starts `rest`.
pub(super) fn blank_length(rest: &str, at: usize, faults: &mut Faults<'_>) -> Option<usize> {
    if let Some(comment) = rest.strip_prefix("/*") {
        let length = comment.find("*/").map(|end| end + "/**/".len());
        return Some(length.unwrap_or_else(|| endless("comment", ["/*", "*/"], rest, at, faults)));
    }
    let space =
        rest.len() - rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}').len();
    if rest.starts_with("//") { Some(line_length(rest)) } else { (space > 0).then_some(space) }
}

/// Adds the fault that `what` starts `rest` and lacks the second of its marks. It takes all of `rest`.
pub(super) fn endless(
    what: &str,
    [opener, closer]: [&str; 2],
    rest: &str,
    at: usize,
    faults: &mut Faults<'_>,
) -> usize {
    let (message, help) = (format!("this {what} never ends"), format!("end it with `{closer}`"));
    faults.add_with_help(Span::new(at..at + opener.len()), message, &help);
    rest.len()
}

/// The text in quotes that starts `rest`.
pub(super) fn quoted(rest: &str, at: usize, faults: &mut Faults<'_>) -> Found {
    let quote = rest.as_bytes()[0];
    enclosed_length(rest, quote).map(|length| (Some(Kind::Quoted), length)).unwrap_or_else(|| {
        let help = format!(
            "end it with {}; write \\\\ for a backslash and \\n for a line feed",
            quote as char
        );
        let span = Span::new(at..at + line_length(rest));
        faults.add_with_help(span, "this terminal does not end on its line", &help);
        (None, line_length(rest))
    })
}

/// The first of the `marks` that starts `rest`, or else a stray character.
pub(super) fn punctuation(rest: &str, marks: &[(&str, Kind)]) -> Found {
    match marks.iter().find(|(mark, _)| rest.starts_with(mark)) {
        Some(&(mark, kind)) => (Some(kind), mark.len()),
        None => (Some(Kind::Stray), rest.chars().next().map_or(0, char::len_utf8)),
    }
}

/// A name, a number, a label or a directive.
fn word(rest: &str, first: char) -> Option<(Kind, usize)> {
    let name = rest.strip_prefix(['%', '@']).unwrap_or(rest);
    name.chars()
        .next()
        .filter(|&c| c == '_' || c.is_ascii_digit() || unicode_ident::is_xid_start(c))?;
    let length = rest.len() - name.trim_start_matches(unicode_ident::is_xid_continue).len();
    let kind = match &rest[..length] {
        "%empty" | "ε" => Kind::Empty,
        "%fail" => Kind::Fail,
        _ if first == '%' => Kind::Directive,
        _ if first == '@' => Kind::Label,
        _ if first.is_ascii_digit() => Kind::Number,
        _ => Kind::Name,
    };
    Some((kind, length))
}

/// The length of what starts `rest` and ends with `closer`, if it ends on its line.
pub(super) fn enclosed_length(rest: &str, closer: u8) -> Option<usize> {
    let mut escaped = false;
    let mut line = rest.bytes().skip(1).take_while(|&byte| byte != b'\n');
    let inside = line.position(|byte| {
        let closes = byte == closer && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    })?;
    Some(inside + 2)
}

/// The length of what starts `rest`, if that is in the quotes that a word processor makes.
fn curly_length(rest: &str) -> Option<usize> {
    let inside = rest.strip_prefix(['‘', '“'])?;
    let (end, last) = inside.char_indices().find(|&(_, c)| "’”‘“\n".contains(c))?;
    "’”".contains(last).then(|| rest.len() - inside.len() + end + last.len_utf8())
}

/// The length of the regular expression that starts `rest`. A slash in a class does not end it.
fn regex_length(rest: &str) -> Option<usize> {
    let (mut escaped, mut in_class) = (false, false);
    let mut line = rest.bytes().skip(1).take_while(|&byte| byte != b'\n');
    let inside = line.position(|byte| {
        let plain = if escaped { 0 } else { byte };
        (escaped, in_class) = (plain == b'\\', plain == b'[' || in_class && plain != b']');
        plain == b'/' && !in_class
    });
    inside.map(|inside| inside + 2).or_else(|| enclosed_length(rest, b'/'))
}
