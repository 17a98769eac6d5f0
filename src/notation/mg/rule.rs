//! One rule as written. It is read without recursion, however deep its parentheses go.

use super::Dialect;
use crate::Error;
use crate::grammar::Repeat;
use crate::limits::{Limit, MAX_NESTING};
use crate::notation::lexer::{Kind, Lexeme};
use crate::notation::reader::Reader;
use crate::source::Span;

pub(super) struct Rule {
    /// Each comes before the sequence that holds it. The last is the body.
    pub(super) sequences: Vec<Sequence>,
    /// The name and the class of each `c=[a-z]`.
    pub(super) bindings: Vec<(Span, Span)>,
    pub(super) label: Option<Span>,
    pub(super) span: Span,
}

pub(super) struct Sequence {
    pub(super) items: Vec<Item>,
    pub(super) span: Span,
}

pub(super) struct Item {
    pub(super) atom: Atom,
    pub(super) span: Span,
    /// The operators after it, each with its place.
    pub(super) repeats: Vec<(Repeat, Span)>,
}

pub(super) enum Atom {
    Literal,
    Class,
    /// The position of a binding in its rule.
    Bound(usize),
    Empty,
    Fail,
    /// With the indices that it pushes, the new top first.
    Name {
        name: Span,
        push: Vec<Span>,
        args: Option<Parens>,
    },
    Group(Parens),
}

pub(super) struct Parens {
    /// Between commas, then between bars: positions in [`Rule::sequences`].
    pub(super) parts: Vec<Vec<usize>>,
    /// The first comma.
    pub(super) comma: Option<Span>,
    /// They have a fault, so the number of parts means nothing.
    pub(super) garbled: bool,
    pub(super) span: Span,
}

/// A parenthesis that is not closed yet.
struct Open {
    name: Option<Span>,
    parens: Parens,
    /// The sequence in which it stands, so far.
    outer: (Vec<Item>, usize),
}

struct RuleReader<'r, 'a, 's> {
    reader: &'r mut Reader<'a, 's>,
    rule: Rule,
    /// The sequence being read, and its first lexeme.
    current: (Vec<Item>, usize),
    open: Vec<Open>,
}

impl Reader<'_, '_> {
    pub(super) fn rule(&mut self, dialect: Dialect) -> Result<Rule, Error> {
        let rule = Rule {
            sequences: Vec::new(),
            bindings: Vec::new(),
            label: None,
            span: Span::default(),
        };
        let mut this =
            RuleReader { current: (Vec::new(), self.at), reader: self, rule, open: Vec::new() };
        while !(this.reader.at_end_of_definition()
            || this.reader.peek().kind == Kind::Bar && this.open.is_empty())
        {
            this.lexeme(dialect);
            if this.open.len() + this.current.0.last().map_or(0, |item| item.repeats.len())
                > MAX_NESTING
            {
                return Err(this.reader.faults.limit(Limit::Nesting, this.reader.previous()));
            }
        }
        if let Some(innermost) = this.open.last() {
            this.reader.faults.add(innermost.parens.span, "this `(` is never closed");
        }
        while !this.open.is_empty() {
            this.end_sequence(this.reader.at);
            this.close(true);
        }
        this.rule.span = this.end_sequence(this.reader.at);
        Ok(this.rule)
    }
}

impl RuleReader<'_, '_, '_> {
    fn lexeme(&mut self, dialect: Dialect) {
        let (at, Lexeme { kind, span }) = (self.reader.at, self.reader.take());
        let repeat = match kind {
            Kind::Quoted => return self.push(Atom::Literal, span),
            Kind::Bracketed | Kind::Dot => return self.push(Atom::Class, span),
            Kind::Fail => return self.push(Atom::Fail, span),
            Kind::Empty => return self.push(Atom::Empty, span),
            Kind::Name => return self.name(span, dialect),
            Kind::Open => return self.open(None, span),
            Kind::Bar | Kind::Comma | Kind::Close if !self.open.is_empty() => {
                return self.separator(kind, at);
            }
            Kind::Label => return self.label(span),
            Kind::Directive => return self.reader.unknown_directive(span),
            Kind::Star => Some(Repeat::Star),
            Kind::Plus => Some(Repeat::Plus),
            Kind::Question => Some(Repeat::Optional),
            _ => None,
        };
        match repeat.zip(self.current.0.last_mut()) {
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

    fn push(&mut self, atom: Atom, span: Span) {
        self.current.0.push(Item { atom, span, repeats: Vec::new() });
    }

    fn name(&mut self, name: Span, dialect: Dialect) {
        if let Some(paren) = self.reader.eat(Kind::Open) {
            self.open(Some(name), paren);
        } else if self.reader.eat(Kind::Equals).is_some() {
            let Some(class) =
                self.reader.eat(Kind::Bracketed).or_else(|| self.reader.eat(Kind::Dot))
            else {
                return self.reader.expected("a class such as `[a-z]`");
            };
            if !self.open.is_empty() {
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
        if !self.open.is_empty()
            || !(self.reader.at_end_of_definition() || self.reader.peek().kind == Kind::Bar)
        {
            self.reader.faults.add(span, "a label can only stand at the end of a rule");
        }
        self.rule.label = Some(Span::new(span.range().start + 1..span.range().end));
    }

    fn open(&mut self, name: Option<Span>, span: Span) {
        let outer = std::mem::replace(&mut self.current, (Vec::new(), self.reader.at));
        self.open.push(Open {
            name,
            parens: Parens { parts: vec![Vec::new()], comma: None, garbled: false, span },
            outer,
        });
    }

    fn separator(&mut self, kind: Kind, at: usize) {
        self.end_sequence(at);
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
        let (items, first) = std::mem::replace(&mut self.current, (Vec::new(), end + 1));
        let span =
            self.reader.lexemes[first.min(end - 1)].span.to(self.reader.lexemes[end - 1].span);
        if let Some(part) = self.open.last_mut().and_then(|open| open.parens.parts.last_mut()) {
            part.push(self.rule.sequences.len());
        }
        self.rule.sequences.push(Sequence { items, span });
        span
    }

    fn close(&mut self, garbled: bool) {
        let Some(Open { name, parens, outer }) = self.open.pop() else { return };
        let span = parens.span.to(self.reader.previous());
        let parens = Parens { garbled, span, ..parens };
        self.current = outer;
        match name {
            Some(name) => {
                self.push(Atom::Name { name, push: Vec::new(), args: Some(parens) }, name.to(span))
            }
            None => self.push(Atom::Group(parens), span),
        }
    }
}
