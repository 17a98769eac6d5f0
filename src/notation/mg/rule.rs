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
            Kind::Dollar if dialect == Dialect::Macros && self.at_item() => {
                self.current.texts.insert(self.current.items.len());
            }
            Kind::Gives if dialect == Dialect::Macros => self.action(span),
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
                    "bind one character in each call of a macro; to name the text, write `name=$[…]+`",
                );
            }
            Some((repeat, item)) => item.repeats.push((repeat, span)),
            None => self.reader.misplaced(span),
        }
    }

    fn name(&mut self, name: Span, dialect: Dialect) {
        if let Some(paren) = self.reader.eat(Kind::Open) {
            self.open(Some(name), paren, paren.range().start > name.range().end);
        } else if let Some(equals) = self.reader.eat(Kind::Equals) {
            self.current.names.insert(self.current.items.len(), name);
            let whole = name.to(self.reader.peek().span);
            let is_tight = [name, equals, self.reader.peek().span]
                .iter()
                .map(|one| one.range().len())
                .sum::<usize>()
                == whole.range().len();
            match self.reader.eat(Kind::Bracketed).or_else(|| self.reader.eat(Kind::Dot)) {
                Some(class) => self.binding(name, class),
                None if dialect == Dialect::Macros
                    && is_tight
                    && (self.at_item() || self.reader.peek().kind == Kind::Dollar) => {}
                None => self
                    .reader
                    .expected("a class such as `[a-z]`, or an item with no space around the `=`"),
            }
        } else {
            let push = self.reader.indices(dialect);
            self.push(Atom::Name { name, push, args: None }, name.to(self.reader.previous()));
        }
    }

    fn binding(&mut self, name: Span, class: Span) {
        if self.is_nested() {
            self.reader.faults.add_with_help(
                name.to(class),
                "a binding can only stand at the top level of a rule",
                "to name only the value, put the class in parentheses",
            );
        }
        self.push(Atom::Bound(self.rule.bindings.len()), name.to(class));
        self.rule.bindings.push((name, class));
    }

    /// Whether an item without a name comes next.
    fn at_item(&self) -> bool {
        let mut kinds = self.reader.kinds();
        match kinds.next() {
            Some(Kind::Name) => kinds.next() != Some(Kind::Equals) && !self.reader.at_head(),
            kind => matches!(
                kind,
                Some(
                    Kind::Quoted
                        | Kind::Bracketed
                        | Kind::Dot
                        | Kind::Open
                        | Kind::Empty
                        | Kind::Fail
                )
            ),
        }
    }

    fn action(&mut self, arrow: Span) {
        let Some(code) = self.reader.rust(Kind::Code) else {
            // A block that never ends has its own fault, and leaves no lexeme.
            let text = self.reader.faults.source().text();
            if !text[arrow.range().end..].trim_start().starts_with('{') {
                self.reader
                    .faults
                    .add(arrow, "`=>` needs Rust in braces, as in `=> { left + right }`");
            }
            while !self.reader.at_end_of_definition() && self.reader.on_same_line() {
                self.reader.at += 1;
            }
            return;
        };
        if !self.is_at_end() || self.current.action.replace(code).is_some() {
            let help = "for one elsewhere, define a macro";
            self.reader.faults.add_with_help(
                arrow,
                "an action can only stand at the end of a rule",
                help,
            );
        }
    }

    fn label(&mut self, span: Span) {
        if !self.is_at_end() || self.rule.label.is_some() {
            self.reader.faults.add(span, "a label can only stand at the end of a rule");
        }
        self.rule.label = Some(Span::new(span.range().start + 1..span.range().end));
    }

    fn precedence(&mut self, mark: Span) {
        let operator = self.reader.operator();
        if !self.is_at_end() && operator.is_some() {
            self.reader.faults.add(mark, "`%prec` can only stand at the end of a rule");
        }
        self.set_precedence(mark, operator);
    }

    /// Whether no item follows in the rule.
    fn is_at_end(&self) -> bool {
        !self.is_nested()
            && (matches!(self.reader.peek().kind, Kind::Bar | Kind::Label | Kind::Gives)
                || self.reader.at_word("%prec")
                || self.reader.at_end_of_definition())
    }
}
