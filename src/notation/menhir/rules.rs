//! The rules of a Menhir file, in the old syntax `name: …` and in the new one, `let name := …`.

use crate::Error;
use crate::notation::draft::Draft;
use crate::notation::lexer::{Kind, Lexeme};
use crate::notation::reader::Reader;
use crate::notation::syntax::{Atom, File, Item, Rule, Sequence};
use crate::source::Span;

const KEYWORDS: [&str; 3] = ["%public", "%inline", "let"];

/// Whether a definition starts next.
pub(super) fn at_head(reader: &Reader<'_, '_>) -> bool {
    KEYWORDS.iter().any(|keyword| reader.at_word(keyword))
        || reader
            .head_length()
            .is_some_and(|length| reader.kinds().nth(length) == Some(Kind::Arrow))
}

fn at_end(reader: &Reader<'_, '_>) -> bool {
    reader.peek().kind == Kind::End || at_head(reader)
}

pub(super) fn definition(reader: &mut Reader<'_, '_>, file: &mut File) -> Result<(), Error> {
    let keywords = std::iter::from_fn(|| {
        KEYWORDS.into_iter().find(|keyword| reader.eat_word(keyword).is_some())
    });
    let keywords: Vec<&str> = keywords.collect();
    let Some(name) = reader.eat(Kind::Name) else {
        reader.expected("a rule such as `name: …`");
        while !at_end(reader) {
            reader.at += 1;
        }
        return Ok(());
    };
    let (mut definition, is_new) = (reader.head(name)?, keywords.contains(&"let"));
    file.inline.extend((keywords.contains(&"%inline") || reader.at_word("==")).then_some(name));
    if reader.peek().kind != Kind::Arrow || reader.at_word(":") == is_new {
        reader.expected(if is_new { "`:=` or `==`" } else { "`:`" });
    }
    reader.eat(Kind::Arrow).or_else(|| reader.eat(Kind::Equals));
    reader.eat(Kind::Bar);
    while definition.rules.is_empty() || reader.eat(Kind::Bar).is_some() {
        definition.rules.push(Draft::read(
            reader,
            |draft| at_end(draft.reader),
            |draft| step(draft, is_new),
        )?);
    }
    if !is_new {
        definition.rules.iter_mut().for_each(share_within_arguments);
        let mut shared = None;
        let bodies = definition.rules.iter_mut().rev().filter_map(|rule| rule.sequences.last_mut());
        bodies.for_each(|body| share_precedence(body, &mut shared));
    }
    file.definitions.push(definition);
    Ok(())
}

fn step(draft: &mut Draft<'_, '_, '_>, is_new: bool) {
    let (Lexeme { kind, span }, is_open) = (draft.reader.peek(), draft.current.action.is_none());
    match kind {
        Kind::Semicolon => draft.reader.at += 1,
        Kind::Bar | Kind::Comma | Kind::Close if draft.is_nested() => {
            draft.reader.at += 1;
            // In the new syntax, a bar may stand before the first alternative.
            if !(is_new && kind == Kind::Bar && is_open && draft.current.items.is_empty()) {
                draft.separator(kind);
            }
        }
        Kind::Directive if draft.reader.eat_word("%prec").is_some() => {
            let name = if at_head(draft.reader) { None } else { draft.reader.eat(Kind::Name) };
            let operator = name.or_else(|| draft.reader.eat(Kind::Quoted));
            draft.set_precedence(span, operator.map(Item::bare));
        }
        _ if !is_open => {
            draft.reader.refuse("`|` or the next rule after an action");
            draft.current.action = None;
        }
        Kind::Code | Kind::Tag => draft.current.action = Some(draft.reader.take().span),
        Kind::Name if draft.reader.kinds().nth(1) == Some(Kind::Equals) => draft.reader.at += 2,
        Kind::Name | Kind::Quoted => {
            draft.reader.at += 1;
            draft.name_or_call(span);
        }
        Kind::Open if is_new => pattern(draft.reader),
        _ => match kind.repeat().zip(draft.current.items.last_mut()) {
            Some((repeat, item)) => item.repeats.push((repeat, draft.reader.take().span)),
            None => draft.reader.refuse("a symbol or an action"),
        },
    }
}

/// Passes over variables in parentheses, and the `=` after them.
fn pattern(reader: &mut Reader<'_, '_>) {
    while [Kind::Open, Kind::Name, Kind::Comma, Kind::Close].contains(&reader.peek().kind) {
        reader.at += 1;
    }
    if reader.eat(Kind::Equals).is_none() {
        reader.expected("`=` after a pattern");
    }
}

/// Rules without an action share that of the next one, and a `%prec` after it. This takes the rules
/// last first, and keeps that `%prec` in `shared`.
fn share_precedence(rule: &mut Sequence, shared: &mut Option<Span>) {
    let own = rule.prec.as_ref().map(|item| item.span);
    match rule.action {
        Some(action) => *shared = own.filter(|&prec| prec > action),
        None => rule.prec = own.or(*shared).map(Item::bare),
    }
}

fn share_within_arguments(rule: &mut Rule) {
    let calls = rule.items().filter_map(|item| match &item.atom {
        Atom::Name { args, .. } => args.as_ref(),
        _ => None,
    });
    let arguments: Vec<Vec<usize>> =
        calls.flat_map(|parens| &parens.parts).filter(|part| part.len() > 1).cloned().collect();
    for alternatives in arguments {
        let mut shared = None;
        alternatives
            .into_iter()
            .rev()
            .for_each(|at| share_precedence(&mut rule.sequences[at], &mut shared));
    }
}
