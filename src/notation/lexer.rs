//! The words of a grammar file: names, terminals, directives and punctuation.

use super::faults::Faults;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    /// With its quotes. See [`unquote`].
    Quoted,
    /// From `[` to `]`.
    Bracketed,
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
    /// Characters that mean nothing in the notation.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

const PUNCTUATION: [(&str, Kind); 10] = [
    ("->", Kind::Arrow),
    ("→", Kind::Arrow),
    ("::=", Kind::Arrow),
    (":", Kind::Arrow),
    ("|", Kind::Bar),
    (";", Kind::Semicolon),
    (",", Kind::Comma),
    ("(", Kind::Open),
    (")", Kind::Close),
    ("∅", Kind::Fail),
];

/// The lexemes of the source, of which the last is [`Kind::End`].
pub(super) fn lex(faults: &mut Faults<'_>) -> Vec<Lexeme> {
    let text = faults.source().text();
    let (mut lexemes, mut at) = (Vec::<Lexeme>::new(), 0);
    while let Some((kind, length)) = next(&text[at..], at, faults) {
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
    let end = lexemes.last().map_or(0, |last| last.span.range().end);
    lexemes.push(Lexeme { kind: Kind::End, span: Span::new(end..end) });
    lexemes
}

/// The kind and the length of what starts `rest`. Space and comments have no kind.
fn next(rest: &str, at: usize, faults: &mut Faults<'_>) -> Option<(Option<Kind>, usize)> {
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
    if first == '[' {
        let length = enclosed_length(rest, b']');
        if length.is_none() {
            faults.add(Span::new(at..at + 1), "this `[` is not closed on its line");
        }
        return Some((length.map(|_| Kind::Bracketed), length.unwrap_or_else(line_length)));
    }
    let (kind, length) = word(rest, first)
        .or_else(|| {
            let (mark, kind) = PUNCTUATION.iter().find(|(mark, _)| rest.starts_with(mark))?;
            Some((*kind, mark.len()))
        })
        .unwrap_or((Kind::Stray, first.len_utf8()));
    Some((Some(kind), length))
}

/// A name, a number or a directive.
fn word(rest: &str, first: char) -> Option<(Kind, usize)> {
    let name = rest.strip_prefix('%').unwrap_or(rest);
    name.chars()
        .next()
        .filter(|&c| c == '_' || c.is_ascii_digit() || unicode_ident::is_xid_start(c))?;
    let length = rest.len() - name.trim_start_matches(unicode_ident::is_xid_continue).len();
    let kind = match &rest[..length] {
        "%empty" | "ε" => Kind::Empty,
        "%fail" => Kind::Fail,
        _ if first == '%' => Kind::Directive,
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

/// The text of a [`Kind::Quoted`] lexeme, with Rust's escapes resolved.
pub(super) fn unquote(span: Span, faults: &mut Faults<'_>) -> String {
    let quoted = faults.source().slice(span);
    let mut rest = &quoted[1..quoted.len() - 1];
    if rest.is_empty() {
        faults.add_with_help(
            span,
            "a terminal cannot be empty",
            "write `%empty` for the empty word",
        );
    }
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        let (character, length) = unescape(escape);
        text.extend(character);
        if character.is_none() {
            let at = span.range().end - 1 - escape.len();
            let help = r#"the escapes are \n \r \t \0 \\ \' \", \x00 to \x7F, and \u{…} for any character"#;
            let message = format!("`\\{}` is not an escape", &escape[..length]);
            faults.add_with_help(Span::new(at - 1..at + length), message, help);
        }
        rest = &escape[length..];
    }
    text + rest
}

/// What the `escape` after a backslash means, and its length.
fn unescape(escape: &str) -> (Option<char>, usize) {
    let hex = |digits: &str| {
        let plain = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        u32::from_str_radix(digits, 16).ok().filter(|_| plain).and_then(char::from_u32)
    };
    let first = escape.chars().next().expect("a backslash does not end a quoted text");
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
    match (first, escape.get(1..3), braced) {
        ('x', Some(digits), _) if !digits.contains('\\') => (hex(digits).filter(char::is_ascii), 3),
        ('u', _, Some(digits)) => (hex(&digits.replace('_', "")), digits.len() + "u{}".len()),
        _ => (simple, first.len_utf8()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Source;

    fn text_of(quoted: &str) -> Option<String> {
        let source = Source::new("g", quoted);
        let mut faults = Faults::new(&source);
        let lexeme = lex(&mut faults)[0];
        let text = (lexeme.kind == Kind::Quoted).then(|| unquote(lexeme.span, &mut faults));
        text.filter(|_| faults.is_empty())
    }

    #[test]
    fn escapes_are_those_of_rust() {
        let text = text_of(r#"'\n\r\t\0\\\'\""\x41\u{1_F600}é'"#);
        assert_eq!(text.as_deref(), Some("\n\r\t\0\\'\"\"A\u{1F600}é"));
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
            r"'\'",
            "''",
        ] {
            assert_eq!(text_of(faulty), None, "{faulty}");
        }
    }
}
