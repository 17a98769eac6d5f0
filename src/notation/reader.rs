//! A cursor over the lexemes of a file.

use super::faults::{Faults, suggest};
use super::lexer::{Kind, Lexeme, lex};
use super::syntax::Definition;
use crate::Error;
use crate::limits::{Limit, MAX_PARAMETERS};
use crate::source::Span;

pub(super) struct Reader<'a, 's> {
    pub(super) lexemes: Vec<Lexeme>,
    pub(super) at: usize,
    pub(super) faults: &'a mut Faults<'s>,
}

impl<'a, 's> Reader<'a, 's> {
    pub(super) fn new(file: usize, faults: &'a mut Faults<'s>) -> Self {
        Self::over(lex(file, faults), faults)
    }

    pub(super) fn over(lexemes: Vec<Lexeme>, faults: &'a mut Faults<'s>) -> Self {
        Self { lexemes, at: 0, faults }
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

    /// The kinds of the lexemes that are left.
    pub(super) fn kinds(&self) -> impl Iterator<Item = Kind> + Clone {
        self.lexemes[self.at..].iter().map(|lexeme| lexeme.kind)
    }

    /// How many lexemes a name and a list of parameters after it take, if they come next.
    pub(super) fn head_length(&self) -> Option<usize> {
        let mut kinds = self.kinds();
        kinds.next().filter(|&kind| kind == Kind::Name)?;
        if kinds.next() != Some(Kind::Open) {
            return Some(1);
        }
        let inside =
            kinds.clone().take_while(|kind| matches!(kind, Kind::Name | Kind::Comma)).count();
        (kinds.nth(inside) == Some(Kind::Close)).then_some(inside + 3)
    }

    pub(super) fn is(&self, span: Span, word: &str) -> bool {
        self.faults.source().slice(span) == word
    }

    pub(super) fn at_word(&self, word: &str) -> bool {
        self.is(self.peek().span, word)
    }

    pub(super) fn eat_word(&mut self, word: &str) -> Option<Span> {
        self.at_word(word).then(|| self.take().span)
    }

    /// The definition of `name`, with the parameters that come next and without rules.
    pub(super) fn head(&mut self, name: Span) -> Result<Definition, Error> {
        let mut head = Definition::new(name);
        head.garbled = !self.parameters(&mut head);
        if head.params.len() > MAX_PARAMETERS {
            return Err(self.faults.limit(Limit::Parameters, name));
        }
        Ok(head)
    }

    /// Adds the parameters to `head`. False if their list has a fault.
    fn parameters(&mut self, Definition { params, types, .. }: &mut Definition) -> bool {
        if self.eat(Kind::Open).is_none() || self.eat(Kind::Close).is_some() {
            return true;
        }
        let wanted = loop {
            let Some(param) = self.eat(Kind::Name) else { break "the name of a parameter" };
            types.extend(self.rust(Kind::Type).map(|of| (params.len(), of)));
            params.push(param);
            if self.eat(Kind::Close).is_some() {
                return true;
            }
            if self.eat(Kind::Comma).is_none() {
                break "`,` or `)`";
            }
        };
        self.expected(wanted);
        while !matches!(self.peek().kind, Kind::Arrow | Kind::Semicolon | Kind::End) {
            let Lexeme { kind, span } = self.take();
            params.extend((kind == Kind::Name && params.len() < MAX_PARAMETERS).then_some(span));
        }
        false
    }

    /// A type or a block of Rust, without its brackets.
    pub(super) fn rust(&mut self, kind: Kind) -> Option<Span> {
        let span = self.eat(kind)?;
        let inside = Span::new(span.range().start + 1..span.range().end - 1);
        if kind == Kind::Type && self.faults.source().slice(inside).trim().is_empty() {
            self.faults.add(span, "expected a type between `<` and `>`");
        }
        Some(inside)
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

    /// Adds the fault that the word at `span` is not `what` the `known` ones are.
    pub(super) fn unknown(
        &mut self,
        span: Span,
        what: &str,
        known: impl Iterator<Item = &'static str>,
    ) {
        let name = self.text(span);
        self.faults.add_with(span, format!("`{name}` is not {what}"), |fault| {
            suggest(fault, &name, known)
        });
    }

    /// Takes a lexeme that has no meaning where it stands.
    pub(super) fn refuse(&mut self, wanted: &str) {
        self.expected(wanted);
        self.at += 1;
    }

    pub(super) fn expected(&mut self, what: &str) {
        let Lexeme { kind, span } = self.peek();
        let found = match kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::Code | Kind::Prologue => "a block of code".to_owned(),
            _ => format!("`{}`", self.text(span)),
        };
        self.faults.add(span, format!("expected {what}, found {found}"));
    }
}

/// The character itself, or its escape if it would not show.
fn printable(character: char) -> impl Iterator<Item = char> {
    character.escape_debug().skip(usize::from(matches!(character, '\'' | '"' | '\\')))
}
