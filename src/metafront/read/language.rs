//! The body of a language.

use super::pattern::{Pattern, braced};
use super::words::{Piece, pieces};
use crate::notation::Cursor;
use crate::source::Span;

pub(in crate::metafront) enum Declaration {
    Terminal(Span, Pattern),
    Omit(Pattern),
    Nonterminal(Span),
    Production(Production),
}

pub(in crate::metafront) struct Production {
    pub(in crate::metafront) owner: Span,
    pub(in crate::metafront) name: Option<Span>,
    pub(in crate::metafront) pieces: Vec<(Piece, Span)>,
    pub(in crate::metafront) span: Span,
}

/// Without braces, it lasts up to the next definition. After a fault, reading goes on past a semicolon.
pub(super) fn body(cursor: &mut Cursor<'_, '_>) -> Option<Vec<Declaration>> {
    let (is_braced, mut all, mut owner) = (cursor.eat("{").is_some(), Vec::new(), None);
    let starts_definition = |cursor: &Cursor<'_, '_>| {
        ["language", "transformation"].iter().any(|word| cursor.at_keyword(word))
    };
    while !(cursor.is_done()
        || cursor.rest.starts_with('}')
        || !is_braced && starts_definition(cursor))
    {
        if declaration(cursor, &mut owner, &mut all).is_none() {
            cursor.skip_past(";");
            cursor.rest.chars().next()?;
        }
    }
    if is_braced { cursor.need("}").map(|_| all) } else { Some(all) }
}

fn declaration(
    cursor: &mut Cursor<'_, '_>,
    owner: &mut Option<Span>,
    all: &mut Vec<Declaration>,
) -> Option<()> {
    if cursor.keyword("nonterminal").is_some() {
        all.extend(cursor.names(",")?.into_iter().map(Declaration::Nonterminal));
        return cursor.need(";").map(drop);
    }
    if cursor.keyword("terminal").is_some() || cursor.at_keyword("omit") {
        if cursor.eat("{").is_none() {
            return terminal(cursor, all);
        }
        while cursor.eat("}").is_none() {
            terminal(cursor, all)?;
        }
        cursor.eat(";");
        return Some(());
    }
    let start = cursor.at();
    *owner = cursor.name().or(*owner);
    let owner = cursor.expect(|_| *owner, "a declaration or a production")?;
    let name = super::label(cursor)?;
    cursor.need("-->")?;
    let pieces = pieces(cursor, ";")?;
    all.push(Declaration::Production(Production {
        owner,
        name,
        pieces,
        span: cursor.since(start),
    }));
    Some(())
}

fn terminal(cursor: &mut Cursor<'_, '_>, all: &mut Vec<Declaration>) -> Option<()> {
    let name = cursor.expect(Cursor::name, "the name of a terminal")?;
    cursor.need("=")?;
    let pattern = braced(cursor)?;
    cursor.eat(";");
    all.push(if cursor.text(name) == "omit" {
        Declaration::Omit(pattern)
    } else {
        Declaration::Terminal(name, pattern)
    });
    Some(())
}
