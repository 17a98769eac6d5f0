//! The words of a grammar file: names, terminals, directives and punctuation.

use super::faults::Faults;
use crate::source::Span;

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
    /// Characters that mean nothing in the notation.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

const PUNCTUATION: [(&str, Kind); 15] = [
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
    ("=", Kind::Equals),
    ("∅", Kind::Fail),
];

/// The lexemes of one file of the source, of which the last is [`Kind::End`].
pub(super) fn lex(file: usize, faults: &mut Faults<'_>) -> Vec<Lexeme> {
    let (source, range) = (faults.source(), faults.source().file_span(file).range());
    let (mut lexemes, mut at) = (Vec::<Lexeme>::new(), range.start);
    let takes_regex = |lexemes: &[Lexeme]| {
        let directive = lexemes.iter().rev().take(2).find(|lexeme| lexeme.kind != Kind::Name);
        directive.is_some_and(|last| {
            last.kind == Kind::Directive && ["%token", "%skip"].contains(&source.slice(last.span))
        })
    };
    while let Some((kind, length)) =
        next(&source.text()[at..range.end], at, takes_regex(&lexemes), faults)
    {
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

/// The kind and the length of what starts `rest`. Space and comments have no kind.
fn next(
    rest: &str,
    at: usize,
    takes_regex: bool,
    faults: &mut Faults<'_>,
) -> Option<(Option<Kind>, usize)> {
    let first = rest.chars().next()?;
    let line_length = || rest.find('\n').unwrap_or(rest.len());
    if first.is_whitespace() || first == '\u{feff}' {
        return Some((None, first.len_utf8()));
    }
    if first == '#' || rest.starts_with("//") {
        return Some((None, line_length()));
    }
    if let Some(comment) = rest.strip_prefix("/*") {
        let length = comment.find("*/").map(|end| end + "/**/".len()).unwrap_or_else(|| {
            faults.add_with_help(
                Span::new(at..at + 2),
                "this comment never ends",
                "end it with `*/`",
            );
            rest.len()
        });
        return Some((None, length));
    }
    if let Some(length) = curly_length(rest) {
        let help = "a terminal stands in plain quotes, ' or \"";
        faults.add_with_help(Span::new(at..at + length), "these are typographic quotes", help);
        return Some((None, length));
    }
    if first == '\'' || first == '"' {
        return Some(
            enclosed_length(rest, first as u8)
                .map(|length| (Some(Kind::Quoted), length))
                .unwrap_or_else(|| {
                    let help = format!(
                        "end it with {first}; write \\\\ for a backslash and \\n for a line feed"
                    );
                    let span = Span::new(at..at + line_length());
                    faults.add_with_help(span, "this terminal does not end on its line", &help);
                    (None, line_length())
                }),
        );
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
    let (kind, length) = word(rest, first)
        .or_else(|| {
            let (mark, kind) = PUNCTUATION.iter().find(|(mark, _)| rest.starts_with(mark))?;
            Some((*kind, mark.len()))
        })
        .unwrap_or((Kind::Stray, first.len_utf8()));
    Some((Some(kind), length))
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
fn enclosed_length(rest: &str, closer: u8) -> Option<usize> {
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
