//! A `.mg` or `.ig` file as written, with its names not yet resolved.
//!
//! The reader goes on after a fault and keeps what it understood, so that the names in a faulty
//! definition are still checked, and its own name is not reported as undefined everywhere else.

use super::Dialect;
use crate::Error;
use crate::limits::{Limit, MAX_NESTING, MAX_PARAMETERS};
use crate::notation::faults::Faults;
use crate::notation::lexer::{Kind, Lexeme, unquote};
use crate::notation::reader::Reader;
use crate::source::Span;

#[derive(Default)]
pub(super) struct File {
    pub(super) definitions: Vec<Definition>,
    /// The name after each `%start`.
    pub(super) starts: Vec<Span>,
}

pub(super) struct Definition {
    pub(super) name: Span,
    /// The index that its rules pop.
    pub(super) pop: Option<Span>,
    pub(super) params: Vec<Span>,
    /// The parameter list has a fault, so its length means nothing.
    pub(super) garbled: bool,
    pub(super) rules: Vec<Rule>,
}

pub(super) struct Rule {
    /// Each argument comes before the sequence that holds its call. The last is the body.
    pub(super) sequences: Vec<Vec<Item>>,
    pub(super) span: Span,
}

pub(super) enum Item {
    Terminal(String, Span),
    Fail(Span),
    Name(Name),
}

/// A parameter or a call.
pub(super) struct Name {
    pub(super) name: Span,
    /// The indices that it pushes, the new top first.
    pub(super) push: Vec<Span>,
    /// Positions in [`Rule::sequences`], if there are parentheses.
    pub(super) args: Option<Vec<usize>>,
    /// The argument list has a fault, so its length means nothing.
    pub(super) garbled: bool,
    pub(super) span: Span,
}

/// A parenthesis that is not closed yet.
struct Open {
    /// `None` if no name stands before it, which is a fault.
    name: Option<Span>,
    paren: Span,
    args: Vec<usize>,
    /// The items that stand before the call in its own sequence.
    before: Vec<Item>,
}

pub(super) fn parse(faults: &mut Faults<'_>, dialect: Dialect) -> Result<File, Error> {
    let mut reader = Reader::new(faults);
    let mut file = File::default();
    loop {
        match reader.peek().kind {
            Kind::End => return Ok(file),
            Kind::Semicolon => reader.at += 1,
            Kind::Directive => file.starts.extend(reader.directive()),
            Kind::Name => file.definitions.push(reader.definition(dialect)?),
            _ => {
                reader.expected("a definition such as `Name -> …`");
                reader.skip_definition();
            }
        }
    }
}

impl Reader<'_, '_> {
    /// Whether a name, perhaps parameters, and an arrow come next.
    fn at_head(&self) -> bool {
        let mut kinds = self.lexemes[self.at..].iter().map(|lexeme| lexeme.kind);
        let stops =
            |kind: &Kind| matches!(kind, Kind::Open | Kind::Close | Kind::Arrow | Kind::Semicolon);
        match (kinds.next(), kinds.next()) {
            (Some(Kind::Name), Some(Kind::Arrow)) => true,
            (Some(Kind::Name), Some(Kind::Bracketed)) => kinds.next() == Some(Kind::Arrow),
            (Some(Kind::Name), Some(Kind::Open)) => {
                kinds.find(stops) == Some(Kind::Close) && kinds.next() == Some(Kind::Arrow)
            }
            _ => false,
        }
    }

    fn at_end_of_definition(&self) -> bool {
        let Lexeme { kind, span } = self.peek();
        let at_start = kind == Kind::Directive && self.faults.source().slice(span) == "%start";
        matches!(kind, Kind::Semicolon | Kind::End) || at_start || self.at_head()
    }

    fn skip_definition(&mut self) {
        while !self.at_end_of_definition() {
            self.at += 1;
        }
    }

    /// The name after `%start`.
    fn directive(&mut self) -> Option<Span> {
        let span = self.take().span;
        if self.text(span) != "%start" {
            self.unknown_directive(span);
            self.skip_definition();
        } else if self.peek().kind == Kind::Name && !self.at_head() {
            return Some(self.take().span);
        } else {
            self.faults.add(span, "`%start` needs the name of a macro");
            self.skip_definition();
        }
        None
    }

    fn unknown_directive(&mut self, span: Span) {
        let message = format!("`{}` is not a directive", self.text(span));
        self.faults.add_with_help(span, message, "there are `%start`, `%empty` and `%fail`");
    }

    fn definition(&mut self, dialect: Dialect) -> Result<Definition, Error> {
        let name = self.take().span;
        let pop = self.indices(dialect);
        if let Some(&second) = pop.get(1) {
            self.faults.add_with_help(
                second,
                "a rule pops only one index",
                "pop this one in a second rule",
            );
        }
        if dialect == Dialect::Indexed && self.peek().kind == Kind::Open {
            let help = "pass indices, as in `A[f]`; or save a macro grammar as `.mg`";
            self.faults.add_with_help(
                self.peek().span,
                "an indexed grammar has no parameters",
                help,
            );
        }
        let (params, garbled) = self.parameters();
        if params.len() > MAX_PARAMETERS {
            return Err(self.faults.limit(Limit::Parameters, name));
        }
        if self.eat(Kind::Arrow).is_none() {
            self.expected(&format!("`->` to define `{}`", self.text(name)));
            self.eat(Kind::Stray);
        }
        let mut rules = vec![self.rule(dialect)?];
        while self.eat(Kind::Bar).is_some() {
            rules.push(self.rule(dialect)?);
        }
        Ok(Definition { name, pop: pop.first().copied(), params, garbled, rules })
    }

    /// The indices in brackets after a name.
    fn indices(&mut self, dialect: Dialect) -> Vec<Span> {
        let brackets = (dialect == Dialect::Indexed).then(|| self.eat(Kind::Bracketed));
        let Some(span) = brackets.flatten() else { return Vec::new() };
        let (text, mut at) = (self.faults.source().slice(span), span.range().start + 1);
        let mut indices = Vec::new();
        for word in text[1..text.len() - 1].split([' ', '\t', ',']) {
            let index = Span::new(at..at + word.len());
            if !word.chars().all(unicode_ident::is_xid_continue) {
                self.faults.add(
                    index,
                    format!("expected the name of an index, found `{}`", self.text(index)),
                );
            }
            indices.extend((!word.is_empty()).then_some(index));
            at += word.len() + 1;
        }
        indices
    }

    /// The parameters, and whether their list has a fault.
    fn parameters(&mut self) -> (Vec<Span>, bool) {
        let mut params = Vec::new();
        if self.eat(Kind::Open).is_none() || self.eat(Kind::Close).is_some() {
            return (params, false);
        }
        let wanted = loop {
            let Some(param) = self.eat(Kind::Name) else { break "the name of a parameter" };
            params.push(param);
            if self.eat(Kind::Close).is_some() {
                return (params, false);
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
        (params, true)
    }

    fn rule(&mut self, dialect: Dialect) -> Result<Rule, Error> {
        let first = self.at;
        let mut rule = RuleSoFar::default();
        while !(self.at_end_of_definition()
            || self.peek().kind == Kind::Bar && rule.open.is_empty())
        {
            self.item(&mut rule, dialect);
            if rule.open.len() > MAX_NESTING {
                return Err(self.faults.limit(Limit::Nesting, self.previous()));
            }
        }
        if let Some(innermost) = rule.open.last() {
            self.faults.add(innermost.paren, "this `(` is never closed");
        }
        while rule.close(self.previous(), true) {}
        rule.sequences.push(rule.items);
        // A rule with nothing in it is shown by the arrow or the bar before it.
        let span = self.lexemes[first.min(self.at - 1)].span.to(self.previous());
        Ok(Rule { sequences: rule.sequences, span })
    }

    fn item(&mut self, rule: &mut RuleSoFar, dialect: Dialect) {
        let Lexeme { kind, span } = self.take();
        match kind {
            Kind::Quoted => rule.items.push(Item::Terminal(unquote(span, self.faults), span)),
            Kind::Fail => rule.items.push(Item::Fail(span)),
            Kind::Empty => {}
            Kind::Name => match self.eat(Kind::Open) {
                Some(paren) => rule.open(Some(span), paren),
                None => {
                    let (push, args, garbled) = (self.indices(dialect), None, false);
                    let (name, span) = (span, span.to(self.previous()));
                    rule.items.push(Item::Name(Name { name, push, args, garbled, span }));
                }
            },
            Kind::Comma if rule.end_argument() => {}
            Kind::Close if rule.close(span, false) => {}
            Kind::Directive => self.unknown_directive(span),
            Kind::Open => {
                self.misplaced(span);
                rule.open(None, span);
            }
            Kind::Bar if rule.open.last().is_some_and(|open| open.name.is_none()) => {}
            Kind::Bar => {
                let help = "make a macro of the alternatives, and pass that; or is a `)` missing?";
                self.faults.add_with_help(span, "an argument cannot have alternatives", help);
            }
            _ => self.misplaced(span),
        }
    }

    fn misplaced(&mut self, span: Span) {
        let text = self.text(span);
        let help = format!("to match it in the input, put it in quotes: '{text}'");
        self.faults.add_with_help(span, format!("`{text}` has no meaning here"), &help);
    }
}

#[derive(Default)]
struct RuleSoFar {
    sequences: Vec<Vec<Item>>,
    /// The sequence being read.
    items: Vec<Item>,
    open: Vec<Open>,
}

impl RuleSoFar {
    fn open(&mut self, name: Option<Span>, paren: Span) {
        let before = std::mem::take(&mut self.items);
        self.open.push(Open { name, paren, args: Vec::new(), before });
    }

    /// False if no parenthesis is open.
    fn end_argument(&mut self) -> bool {
        let Some(open) = self.open.last_mut() else { return false };
        open.args.push(self.sequences.len());
        self.sequences.push(std::mem::take(&mut self.items));
        true
    }

    /// False if no parenthesis is open.
    fn close(&mut self, end: Span, garbled: bool) -> bool {
        self.end_argument();
        let Some(Open { name, args, before, .. }) = self.open.pop() else { return false };
        self.items = before;
        let call = |name: Span| {
            Item::Name(Name {
                name,
                push: Vec::new(),
                args: Some(args),
                garbled,
                span: name.to(end),
            })
        };
        self.items.extend(name.map(call));
        true
    }
}
