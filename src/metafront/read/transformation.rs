//! The body of a transformation.

use super::words::{Piece, pieces};
use crate::notation::{Cursor, is_name_part};
use crate::source::Span;

#[derive(Debug, Default)]
pub(in crate::metafront) struct Transformation {
    pub(in crate::metafront) name: Span,
    pub(in crate::metafront) headings: Vec<Heading>,
    pub(in crate::metafront) rules: Vec<TreeRule>,
    pub(in crate::metafront) lexical_rules: Vec<LexicalRule>,
}

/// `transform Name(Type param, …): Source ==> Target;`
#[derive(Debug)]
pub(in crate::metafront) struct Heading {
    pub(in crate::metafront) name: Span,
    pub(in crate::metafront) params: Vec<[Span; 2]>,
    pub(in crate::metafront) types: [Span; 2],
}

/// `Name[production](binders) calls ==> << result >>`
#[derive(Debug)]
pub(in crate::metafront) struct TreeRule {
    pub(in crate::metafront) transformer: Span,
    pub(in crate::metafront) production: Span,
    pub(in crate::metafront) binders: Vec<Span>,
    pub(in crate::metafront) calls: Vec<Call>,
    pub(in crate::metafront) result: Span,
}

/// `subject.transformer(<< arg >>, …) => result`
#[derive(Debug)]
pub(in crate::metafront) struct Call {
    pub(in crate::metafront) subject: Span,
    pub(in crate::metafront) transformer: Option<Span>,
    pub(in crate::metafront) args: Vec<Span>,
    pub(in crate::metafront) result: Span,
}

/// `Name --> input ==> << output >>`
#[derive(Debug)]
pub(in crate::metafront) struct LexicalRule {
    pub(in crate::metafront) transformer: Span,
    pub(in crate::metafront) input: Vec<(Piece, Span)>,
    pub(in crate::metafront) output: Vec<(Piece, Span)>,
}

/// `: Source ==> Target`
pub(super) fn types(cursor: &mut Cursor<'_, '_>) -> Option<[Span; 2]> {
    cursor.need(":")?;
    let source = cursor.expect(Cursor::name, "the name of the source")?;
    cursor.need("==>")?;
    Some([source, cursor.expect(Cursor::name, "the name of the target")?])
}

/// After a fault, reading goes on past a template.
pub(super) fn body(cursor: &mut Cursor<'_, '_>, name: Span) -> Option<Transformation> {
    cursor.need("{")?;
    let (mut all, mut transformer) = (Transformation { name, ..Transformation::default() }, None);
    while cursor.eat("}").is_none() {
        if member(cursor, &mut transformer, &mut all).is_none() {
            cursor.take(cursor.rest.find("==>")?);
            cursor.take(cursor.rest.find(">>")? + 2);
        }
        cursor.eat(";");
    }
    Some(all)
}

fn member(
    cursor: &mut Cursor<'_, '_>,
    last: &mut Option<Span>,
    all: &mut Transformation,
) -> Option<()> {
    if cursor.is_done() {
        cursor.need("}")?;
    }
    if cursor.keyword("transform").is_some() {
        let name = cursor.expect(Cursor::name, "a name")?;
        let param = |cursor: &mut Cursor<'_, '_>| {
            Some([
                cursor.expect(Cursor::name, "a type")?,
                cursor.expect(Cursor::name, "the name of a parameter")?,
            ])
        };
        all.headings.push(Heading { name, params: list(cursor, param)?, types: types(cursor)? });
        return Some(());
    }
    *last = cursor.name().or(*last);
    let transformer = cursor.expect(|_| *last, "`transform` or a rule")?;
    if cursor.eat("-->").is_some() {
        let input = pieces(cursor, "==>")?;
        cursor.need("<<")?;
        all.lexical_rules.push(LexicalRule { transformer, input, output: pieces(cursor, ">>")? });
        return Some(());
    }
    let production = super::label(cursor)?;
    let production = cursor.expect(|_| production, "`[` or `-->`")?;
    let (binders, mut calls) =
        (list(cursor, |cursor| cursor.expect(Cursor::name, "a name"))?, Vec::new());
    while cursor.eat("==>").is_none() {
        calls.push(call(cursor)?);
        cursor.eat(",");
    }
    all.rules.push(TreeRule { transformer, production, binders, calls, result: template(cursor)? });
    Some(())
}

/// Items in parentheses, which may be left out if there are none.
fn list<T>(
    cursor: &mut Cursor<'_, '_>,
    item: impl Fn(&mut Cursor<'_, '_>) -> Option<T>,
) -> Option<Vec<T>> {
    if cursor.eat("(").is_none() || cursor.eat(")").is_some() {
        return Some(Vec::new());
    }
    let mut items = vec![item(cursor)?];
    while cursor.eat(",").is_some() {
        items.push(item(cursor)?);
    }
    cursor.need(")").map(|_| items)
}

fn call(cursor: &mut Cursor<'_, '_>) -> Option<Call> {
    let subject = cursor.expect(Cursor::name, "a call or `==>`")?;
    let transformer = match cursor.eat(".") {
        Some(_) => Some(cursor.expect(Cursor::name, "the name of a transformer")?),
        None => None,
    };
    let args = list(cursor, template)?;
    cursor.expect(|cursor| cursor.eat("=>").or_else(|| cursor.eat("->")), "`=>`")?;
    Some(Call {
        subject,
        transformer,
        args,
        result: cursor.expect(Cursor::name, "a name for the result")?,
    })
}

/// What stands between `<<` and `>>`. The target language may have `>>` too, so the end is the first
/// one after which a transformation can go on.
fn template(cursor: &mut Cursor<'_, '_>) -> Option<Span> {
    let (start, Some(inside)) = (cursor.at() + 2, cursor.rest.strip_prefix("<<")) else {
        return cursor.need("<<");
    };
    let ends = (0..inside.len()).filter(|&at| {
        inside.as_bytes()[at..].starts_with(b">>") && !inside[at + 2..].starts_with('>')
    });
    let Some(first) = ends.clone().next() else {
        let opening = cursor.take(2);
        cursor.faults.add_with_help(opening, "this template never ends", "end it with `>>`");
        return None;
    };
    let next_rule = inside[first..].find("==>").map_or(inside.len(), |at| first + at);
    let end = ends
        .take_while(|&at| at < next_rule)
        .find(|&at| goes_on(&inside[at + 2..]))
        .unwrap_or(first);
    cursor.take(end + 4);
    Some(Span::new(start..start + end))
}

fn goes_on(text: &str) -> bool {
    fn past<'a>(text: &'a str, mark: &str) -> Option<&'a str> {
        text.strip_prefix(mark).map(str::trim_start)
    }
    let text = text.trim_start();
    let text = past(text, ";").unwrap_or(text);
    let past_name = |text| str::trim_start_matches(text, is_name_part).trim_start();
    let starts = |text: Option<&str>, marks: &[&str]| {
        text.is_some_and(|text| marks.iter().any(|mark| text.starts_with(mark)))
    };
    starts(Some(text), &["}", "//", "/*", "transform "])
        || starts(past(text, ")"), &["=>", "->"])
        || starts(past(text, ","), &["<<"])
        || starts(Some(past_name(text)), &["-->"])
        || starts(
            past(past_name(text), "[").and_then(|text| past(past_name(text), "]")),
            &["(", "==>"],
        )
}
