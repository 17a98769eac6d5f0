//! A rule while it is read. That takes no recursion, however deep its parentheses go.

use super::lexer::Kind;
use super::reader::Reader;
use super::syntax::{Atom, Item, Parens, Rule, Sequence};
use crate::Error;
use crate::limits::{Limit, MAX_NESTING};
use crate::source::Span;

/// A parenthesis that is not closed yet.
struct Open {
    name: Option<Span>,
    parens: Parens,
    /// The sequence in which it stands, so far, and its first lexeme.
    outer: (Sequence, usize),
}

pub(super) struct Draft<'r, 'a, 's> {
    pub(super) reader: &'r mut Reader<'a, 's>,
    pub(super) rule: Rule,
    /// The sequence being read.
    pub(super) current: Sequence,
    /// Its first lexeme.
    first: usize,
    open: Vec<Open>,
}

impl<'r, 'a, 's> Draft<'r, 'a, 's> {
    /// Calls `step`, which takes at least one lexeme, up to a bar outside of parentheses or until
    /// the definition `is_over`.
    pub(super) fn read(
        reader: &'r mut Reader<'a, 's>,
        is_over: impl Fn(&Self) -> bool,
        mut step: impl FnMut(&mut Self),
    ) -> Result<Rule, Error> {
        let (rule, current, open) = Default::default();
        let mut this = Self { first: reader.at, reader, rule, current, open };
        while !(is_over(&this) || this.reader.peek().kind == Kind::Bar && !this.is_nested()) {
            step(&mut this);
            let repeats = this.current.items.last().map_or(0, |item| item.repeats.len());
            if this.open.len() + repeats > MAX_NESTING {
                return Err(this.reader.faults.limit(Limit::Nesting, this.reader.previous()));
            }
        }
        if let Some(innermost) = this.open.last() {
            this.reader.faults.add(innermost.parens.span, "this `(` is never closed");
        }
        while this.is_nested() {
            this.end_sequence(this.reader.at);
            this.close(true);
        }
        this.rule.span = this.end_sequence(this.reader.at);
        Ok(this.rule)
    }

    pub(super) fn is_nested(&self) -> bool {
        !self.open.is_empty()
    }

    pub(super) fn push(&mut self, atom: Atom, span: Span) {
        self.current.items.push(Item::new(atom, span));
    }

    /// Adds the `name`, or opens its arguments if a parenthesis comes next.
    pub(super) fn name_or_call(&mut self, name: Span) {
        match self.reader.eat(Kind::Open) {
            Some(paren) => self.open(Some(name), paren, false),
            None => self.current.items.push(Item::bare(name)),
        }
    }

    /// Notes the `operator` after the `%prec` at `mark`.
    pub(super) fn set_precedence(&mut self, mark: Span, operator: Option<Item>) {
        if operator.is_none() {
            self.reader.faults.add(mark, "`%prec` needs a terminal or the name of a level");
        } else if self.current.prec.is_some() {
            self.reader.faults.add(mark, "a rule can have only one `%prec`");
        }
        self.current.prec = operator;
    }

    pub(super) fn open(&mut self, name: Option<Span>, span: Span, may_be_group: bool) {
        let outer = (std::mem::take(&mut self.current), self.first);
        let (parts, comma) = (vec![Vec::new()], None);
        let parens = Parens { parts, comma, garbled: false, may_be_group, span };
        self.first = self.reader.at;
        self.open.push(Open { name, parens, outer });
    }

    /// After a bar, a comma or a closing parenthesis, inside of parentheses.
    pub(super) fn separator(&mut self, kind: Kind) {
        self.end_sequence(self.reader.at - 1);
        match self.open.last_mut() {
            Some(Open { parens, .. }) if kind == Kind::Comma => {
                parens.comma.get_or_insert(self.reader.previous());
                parens.parts.push(Vec::new());
            }
            _ if kind == Kind::Close => self.close(false),
            _ => {}
        }
    }

    /// Ends the sequence before the lexeme at `end`. One with nothing in it is shown by the mark
    /// before it.
    fn end_sequence(&mut self, end: usize) -> Span {
        let first = std::mem::replace(&mut self.first, end + 1).min(end - 1);
        let span = self.reader.lexemes[first].span.to(self.reader.lexemes[end - 1].span);
        if let Some(part) = self.open.last_mut().and_then(|open| open.parens.parts.last_mut()) {
            part.push(self.rule.sequences.len());
        }
        self.rule.sequences.push(Sequence { span, ..std::mem::take(&mut self.current) });
        span
    }

    fn close(&mut self, garbled: bool) {
        let Some(Open { name, parens, outer }) = self.open.pop() else { return };
        let span = parens.span.to(self.reader.previous());
        let parens = Parens { garbled, span, ..parens };
        (self.current, self.first) = outer;
        match name {
            Some(name) => {
                self.push(Atom::Name { name, push: Vec::new(), args: Some(parens) }, name.to(span))
            }
            None => self.push(Atom::Group(parens), span),
        }
    }
}
