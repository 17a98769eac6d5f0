//! The words of one rule.

use crate::Error;
use crate::grammar::Repeat;
use crate::notation::draft::Draft;
use crate::notation::lexer::{Kind, Lexeme};
use crate::notation::reader::Reader;
use crate::notation::syntax::{Atom, Dialect, Item, Rule};
use crate::source::Span;

impl Reader<'_, '_> {
    pub(super) fn rule(&mut self, dialect: Dialect) -> Result<Rule, Error> {
        Draft::read(self, |this| this.reader.at_end_of_definition(), |this| this.lexeme(dialect))
    }

    /// A literal, a class or a name, unless that starts the next definition.
    pub(super) fn operator(&mut self) -> Option<Item> {
        match self.peek().kind {
            Kind::Quoted => Some(Item::new(Atom::Literal, self.take().span)),
            Kind::Bracketed | Kind::Dot => Some(Item::new(Atom::Class, self.take().span)),
            _ => self.plain_name().map(Item::bare),
        }
    }
}

impl Draft<'_, '_, '_> {
    fn lexeme(&mut self, dialect: Dialect) {
        let Lexeme { kind, span } = self.reader.take();
        match kind {
            Kind::Quoted => self.push(Atom::Literal, span),
            Kind::Bracketed | Kind::Dot => self.push(Atom::Class, span),
            Kind::Fail => self.push(Atom::Fail, span),
            Kind::Empty => self.push(Atom::Empty, span),
            Kind::Name => self.name(span, dialect),
            Kind::Open => self.open(None, span, true),
            Kind::Bar | Kind::Comma | Kind::Close if self.is_nested() => self.separator(kind),
            Kind::Label => self.label(span),
            Kind::Directive if self.reader.is(span, "%prec") => self.precedence(span),
            Kind::Directive => self.reader.unknown_directive(span),
            _ => self.repeat(kind.repeat(), span),
        }
    }

    fn repeat(&mut self, repeat: Option<Repeat>, span: Span) {
        match repeat.zip(self.current.items.last_mut()) {
            Some((_, Item { atom: Atom::Bound(_), .. })) => {
                self.reader.faults.add_with_help(
                    span,
                    "a binding cannot be repeated",
                    "bind one character in each call of a macro",
                );
            }
            Some((repeat, item)) => item.repeats.push((repeat, span)),
            None => self.reader.misplaced(span),
        }
    }

    fn name(&mut self, name: Span, dialect: Dialect) {
        if let Some(paren) = self.reader.eat(Kind::Open) {
            self.open(Some(name), paren, paren.range().start > name.range().end);
        } else if self.reader.eat(Kind::Equals).is_some() {
            let Some(class) =
                self.reader.eat(Kind::Bracketed).or_else(|| self.reader.eat(Kind::Dot))
            else {
                return self.reader.expected("a class such as `[a-z]`");
            };
            if self.is_nested() {
                self.reader
                    .faults
                    .add(name.to(class), "a binding can only stand at the top level of a rule");
            }
            self.push(Atom::Bound(self.rule.bindings.len()), name.to(class));
            self.rule.bindings.push((name, class));
        } else {
            let push = self.reader.indices(dialect);
            self.push(Atom::Name { name, push, args: None }, name.to(self.reader.previous()));
        }
    }

    fn label(&mut self, span: Span) {
        if !self.is_at_end(self.reader.at_word("%prec")) || self.rule.label.is_some() {
            self.reader.faults.add(span, "a label can only stand at the end of a rule");
        }
        self.rule.label = Some(Span::new(span.range().start + 1..span.range().end));
    }

    fn precedence(&mut self, mark: Span) {
        let operator = self.reader.operator();
        let goes_on = self.reader.peek().kind == Kind::Label || self.reader.at_word("%prec");
        if !self.is_at_end(goes_on) && operator.is_some() {
            self.reader.faults.add(mark, "`%prec` can only stand at the end of a rule");
        }
        self.set_precedence(mark, operator);
    }

    /// Whether nothing follows in the rule, unless an annotation `goes_on`.
    fn is_at_end(&self, goes_on: bool) -> bool {
        !self.is_nested()
            && (goes_on
                || self.reader.at_end_of_definition()
                || self.reader.peek().kind == Kind::Bar)
    }
}
