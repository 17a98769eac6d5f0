//! The notation of `.mf` files, as written.

mod language;
mod pattern;
mod transformation;
mod words;

use crate::notation::{C_COMMENTS, Cursor, Faults, Module};
use crate::source::Span;
pub(super) use language::{Declaration, Production};
pub(super) use pattern::{Op, Pattern};
pub(super) use transformation::{Call, Heading, LexicalRule, Transformation, TreeRule};
pub(super) use words::Piece;

pub(super) enum Body {
    /// It uses the languages that it extends.
    Language(Vec<Declaration>),
    /// It uses its source and its target.
    Transformation(Transformation),
}

pub(super) fn file(text: Span, faults: &mut Faults<'_>) -> Vec<Module<Body>> {
    let (mut cursor, mut modules) = (Cursor::new(text, C_COMMENTS, faults), Vec::new());
    while let Some(module) = definition(&mut cursor) {
        modules.push(module);
        if cursor.is_done() {
            break;
        }
    }
    modules
}

fn definition(cursor: &mut Cursor<'_, '_>) -> Option<Module<Body>> {
    let is_language = cursor.at_keyword("language");
    let opening = |cursor: &mut Cursor<'_, '_>| {
        ["language", "transformation", "transform"].iter().find_map(|word| cursor.keyword(word))
    };
    cursor.expect(opening, "`language` or `transformation`")?;
    let name = cursor.expect(Cursor::name, "a name")?;
    let (uses, body) = if is_language {
        let bases =
            if cursor.keyword("extends").is_some() { cursor.names(",")? } else { Vec::new() };
        (bases, Body::Language(language::body(cursor)?))
    } else {
        (
            transformation::types(cursor)?.to_vec(),
            Body::Transformation(transformation::body(cursor, name)?),
        )
    };
    cursor.eat(";");
    Some(Module { name, uses, body })
}

/// The name in `[name]`, if that comes next.
fn label(cursor: &mut Cursor<'_, '_>) -> Option<Option<Span>> {
    if cursor.eat("[").is_none() {
        return Some(None);
    }
    let name = cursor.name().or_else(|| cursor.number());
    let name = cursor.expect(|_| name, "the name of a production")?;
    cursor.need("]").map(|_| Some(name))
}
