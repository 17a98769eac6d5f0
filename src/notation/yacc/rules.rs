//! The rules of a Yacc file.

use hashbrown::HashSet;

use super::{Yacc, declarations};
use crate::Error;
use crate::grammar::{Passage, Rules};
use crate::notation::draft::Draft;
use crate::notation::lexer::{Kind, Lexeme};
use crate::notation::reader::Reader;
use crate::notation::syntax::{Atom, Item, Rule};
use crate::source::Span;

const IN_A_RULE: [&str; 6] = ["%empty", "%prec", "%dprec", "%merge", "%expect", "%expect-rr"];

/// Whether a name, perhaps parameters and a name in brackets, and a colon come next.
pub(super) fn at_head(reader: &Reader<'_, '_>) -> bool {
    reader.head_length().is_some_and(|length| {
        reader.kinds().skip(length).take(2).find(|&kind| kind != Kind::Bracketed)
            == Some(Kind::Arrow)
    })
}

fn at_end_of_rule(reader: &Reader<'_, '_>) -> bool {
    match reader.peek() {
        Lexeme { kind: Kind::Directive, span } => {
            let name = declarations::spelling(reader.faults.source().slice(span));
            !IN_A_RULE.contains(&name.as_str()) && declarations::names().any(|known| known == name)
        }
        Lexeme { kind, .. } => matches!(kind, Kind::Semicolon | Kind::End) || at_head(reader),
    }
}

/// One call, as if it were a rule.
pub(super) fn call(reader: &mut Reader<'_, '_>) -> Result<Rule, Error> {
    let is_over = |draft: &Draft<'_, '_, '_>| {
        let is_done = !draft.is_nested() && !draft.current.items.is_empty();
        is_done || matches!(draft.reader.peek().kind, Kind::Section | Kind::Directive | Kind::End)
    };
    Draft::read(reader, is_over, |draft| step(draft, &mut HashSet::new()))
}

impl Yacc<'_, '_> {
    pub(super) fn definition(&mut self) -> Result<(), Error> {
        let Self { reader, text, .. } = self;
        let name = reader.take().span;
        let mut definition = reader.head(name)?;
        let (label, mut alternatives) = (reader.eat(Kind::Bracketed), Vec::new());
        while let Some(mark) =
            reader.eat(if alternatives.is_empty() { Kind::Arrow } else { Kind::Bar })
        {
            let rule = Draft::read(
                reader,
                |draft| at_end_of_rule(draft.reader),
                |draft| step(draft, &mut text.labelled),
            )?;
            let end = match reader.peek() {
                Lexeme { kind: Kind::Bar | Kind::Semicolon, span } => span.range().start,
                _ => reader.previous().range().end,
            };
            alternatives.push((rule.span, Span::new(mark.range().end..end)));
            definition.rules.push(rule);
            while reader.eat(Kind::Semicolon).is_some() {}
        }
        text.passages.push((
            name.to(reader.previous()),
            Passage::Rules(Rules { name, label, alternatives }),
        ));
        self.file.definitions.push(definition);
        Ok(())
    }
}

/// Takes the next part of a rule, and notes if that gives a name to the item before.
fn step(draft: &mut Draft<'_, '_, '_>, labelled: &mut HashSet<Span>) {
    let Lexeme { kind, span } = draft.reader.peek();
    let is_symbol = matches!(kind, Kind::Name | Kind::Quoted);
    if draft.is_nested() {
        return match (kind, draft.current.items.is_empty()) {
            (_, true) if is_symbol => symbol(draft),
            (Kind::Comma | Kind::Close, is_empty) => {
                if is_empty {
                    draft.reader.expected("a symbol or a call");
                }
                draft.reader.at += 1;
                draft.separator(kind);
            }
            _ => draft.reader.refuse("one symbol or call for each argument"),
        };
    }
    // An action that more follows is a symbol.
    if (is_symbol || kind == Kind::Code)
        && let Some(action) = draft.current.action.take()
    {
        draft.push(Atom::Action, action);
    }
    match kind {
        _ if is_symbol => symbol(draft),
        Kind::Code => draft.current.action = Some(draft.reader.take().span),
        Kind::Tag if draft.reader.kinds().nth(1) == Some(Kind::Code) => draft.reader.at += 1,
        Kind::Bracketed if draft.current.action.is_some() => draft.reader.at += 1,
        Kind::Bracketed if !draft.current.items.is_empty() => {
            labelled.extend(draft.current.items.last().map(|item| item.span));
            draft.reader.at += 1;
        }
        Kind::Directive => {
            draft.reader.at += 1;
            annotation(draft, span);
        }
        _ => draft.reader.refuse("a symbol, an action, `|` or `;`"),
    }
}

fn symbol(draft: &mut Draft<'_, '_, '_>) {
    match draft.reader.take() {
        Lexeme { kind: Kind::Name, span } => draft.name_or_call(span),
        Lexeme { span, .. } => draft.current.items.push(Item::bare(span)),
    }
}

fn annotation(draft: &mut Draft<'_, '_, '_>, directive: Span) {
    let reader = &mut *draft.reader;
    let (operand, wanted) =
        match declarations::spelling(reader.faults.source().slice(directive)).as_str() {
            "%empty" => return,
            "%prec" => {
                let name = if at_head(reader) { None } else { reader.eat(Kind::Name) };
                let operator = name.or_else(|| reader.eat(Kind::Quoted));
                return draft.set_precedence(directive, operator.map(Item::bare));
            }
            "%merge" => (Kind::Tag, "a function in angle brackets"),
            "%dprec" | "%expect" | "%expect-rr" => (Kind::Number, "a number"),
            _ => {
                return reader.unknown(
                    directive,
                    "a directive",
                    IN_A_RULE.into_iter().chain(declarations::names()),
                );
            }
        };
    if reader.eat(operand).is_none() {
        reader.expected(wanted);
    }
}
