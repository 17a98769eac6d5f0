//! A cursor over the lexemes of a file.

use super::faults::Faults;
use super::lexer::{Kind, Lexeme, lex};
use crate::source::Span;

pub(super) struct Reader<'a, 's> {
    pub(super) lexemes: Vec<Lexeme>,
    pub(super) at: usize,
    pub(super) faults: &'a mut Faults<'s>,
}

impl<'a, 's> Reader<'a, 's> {
    pub(super) fn new(file: usize, faults: &'a mut Faults<'s>) -> Self {
        Self { lexemes: lex(file, faults), at: 0, faults }
    }

    pub(super) fn peek(&self) -> Lexeme {
        self.lexemes[self.at]
    }

    pub(super) fn previous(&self) -> Span {
        self.lexemes[self.at - 1].span
    }

    pub(super) fn take(&mut self) -> Lexeme {
        self.at += 1;
        self.lexemes[self.at - 1]
    }

    pub(super) fn eat(&mut self, kind: Kind) -> Option<Span> {
        (self.peek().kind == kind).then(|| self.take().span)
    }

    /// Whether the next lexeme is on the line of the previous one.
    pub(super) fn on_same_line(&self) -> bool {
        let gap = self.previous().range().end..self.peek().span.range().start;
        self.peek().kind != Kind::End && !self.faults.source().text()[gap].contains('\n')
    }

    /// Source text, fit for a message.
    pub(super) fn text(&self, span: Span) -> String {
        self.faults.source().slice(span).chars().take(40).flat_map(printable).collect()
    }

    pub(super) fn expected(&mut self, what: &str) {
        let Lexeme { kind, span } = self.peek();
        let found = match kind {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{}`", self.text(span)),
        };
        self.faults.add(span, format!("expected {what}, found {found}"));
    }
}

/// The character itself, or its escape if it would not show.
fn printable(character: char) -> impl Iterator<Item = char> {
    character.escape_debug().skip(usize::from(matches!(character, '\'' | '"' | '\\')))
}
