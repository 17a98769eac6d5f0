//! The right side of a production, and both sides of a lexical rule.

use crate::metafront::layout::Layout;
use crate::notation::{Cursor, is_name_part, unquote};
use crate::source::Span;

#[derive(Debug)]
pub(in crate::metafront) enum Piece {
    Literal(String),
    /// `<Name>`, or `<Name binder>`.
    Name(Span, Option<Span>),
    /// `<?Name?>`, or `<?Name:k?>`.
    Attractor(Span, Option<usize>),
    Layout(Layout),
}

/// The pieces after an arrow or `<<`, up to the `end`, and that.
pub(super) fn pieces(cursor: &mut Cursor<'_, '_>, end: &str) -> Option<Vec<(Piece, Span)>> {
    let (mut pieces, arrow) = (Vec::new(), Span::new(cursor.end - 2..cursor.end));
    while cursor.eat(end).is_none() {
        if cursor.rest.starts_with("-->") {
            cursor
                .faults
                .add(arrow, format!("what starts here has no `{end}` before the next `-->`"));
            return None;
        }
        if cursor.is_done() {
            cursor.need(end)?;
        }
        let start = cursor.at();
        pieces.push((piece(cursor, end)?, cursor.since(start)));
    }
    Some(pieces)
}

fn piece(cursor: &mut Cursor<'_, '_>, end: &str) -> Option<Piece> {
    if cursor.rest.starts_with('"') {
        return quoted(cursor).map(Piece::Literal);
    }
    if cursor.eat("<?").is_some() {
        let name =
            cursor.expect(Cursor::name, "a name, as in `<?Terminal?>` or `<?Nonterminal:2?>`")?;
        let k = match cursor.eat(":") {
            Some(_) => Some(cursor.expect(Cursor::number, "a number of tokens")?),
            None => None,
        };
        cursor.need("?>")?;
        return Some(Piece::Attractor(
            name,
            k.map(|k| cursor.text(k).parse().unwrap_or(usize::MAX)),
        ));
    }
    if let Some(marks) = directives(cursor.rest) {
        cursor.take(marks.len() + 2);
        return Some(Piece::Layout(Layout::of(marks)));
    }
    if opens_name(cursor.rest) {
        cursor.take(1);
        let (name, binder) = (cursor.name()?, cursor.name());
        return cursor.need(">").map(|_| Piece::Name(name, binder));
    }
    let (mut text, mut rest) = (String::new(), cursor.rest);
    let ends = |rest: &str| {
        rest.is_empty()
            || rest.starts_with(|c: char| c.is_whitespace() || c == '"')
            || rest.starts_with(end)
            || rest.starts_with("<?")
            || opens_name(rest)
            || directives(rest).is_some()
    };
    while !ends(rest) {
        let (character, length) = character(rest);
        text.push(character);
        rest = &rest[length..];
    }
    cursor.take(cursor.rest.len() - rest.len());
    Some(Piece::Literal(text))
}

pub(super) fn quoted(cursor: &mut Cursor<'_, '_>) -> Option<String> {
    let line = cursor.rest.find('\n').unwrap_or(cursor.rest.len()) + cursor.at();
    let opening = Span::new(cursor.at()..cursor.at() + 1);
    match cursor.literal().filter(|span| span.range().end <= line) {
        Some(span) if span.range().len() == 2 => Some(String::new()),
        Some(span) => Some(unquote(span, false, cursor.faults)),
        None => {
            cursor.faults.add_with_help(
                opening,
                "this quote is never closed",
                r#"write the character as \""#,
            );
            None
        }
    }
}

/// The first character or escape of a bare word, and its length.
pub(super) fn character(text: &str) -> (char, usize) {
    let mut characters = text.chars();
    match (characters.next().unwrap_or_default(), characters.next()) {
        ('\\', Some('n')) => ('\n', 2),
        ('\\', Some('r')) => ('\r', 2),
        ('\\', Some('t')) => ('\t', 2),
        ('\\', Some(mark)) if mark.is_ascii_punctuation() => (mark, 2),
        (first, _) => (first, first.len_utf8()),
    }
}

pub(super) fn opens_name(text: &str) -> bool {
    text.strip_prefix('<')
        .is_some_and(|name| name.starts_with(|c: char| is_name_part(c) && !c.is_ascii_digit()))
}

/// What stands inside of `<+/>` and the like.
fn directives(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('<')?;
    let rest = inside.trim_start_matches(['+', '-', '/']);
    rest.starts_with('>').then(|| &inside[..inside.len() - rest.len()])
}
