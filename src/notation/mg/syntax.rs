//! A `.mg` or `.ig` file as written, with its names not yet resolved.
//!
//! The reader goes on after a fault and keeps what it understood, so that the names in a faulty
//! definition are still checked, and its own name is not reported as undefined everywhere else.

use super::Dialect;
use super::directives::{self, Directives};
use super::rule::{Atom, Rule};
use crate::Error;
use crate::limits::{Limit, MAX_PARAMETERS};
use crate::notation::faults::Faults;
use crate::notation::lexer::{Kind, Lexeme};
use crate::notation::reader::Reader;
use crate::source::Span;

#[derive(Default)]
pub(super) struct File {
    pub(super) definitions: Vec<Definition>,
    pub(super) directives: Directives,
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

/// Reads the file with this number in the source.
pub(super) fn parse(
    number: usize,
    dialect: Dialect,
    faults: &mut Faults<'_>,
) -> Result<File, Error> {
    let mut reader = Reader::new(number, faults);
    let mut file = File::default();
    loop {
        match reader.peek().kind {
            Kind::End => return Ok(file),
            Kind::Semicolon => reader.at += 1,
            Kind::Name => file.definitions.push(reader.definition(dialect)?),
            Kind::Directive if reader.directive(dialect, &mut file.directives) => {}
            Kind::Directive => reader.skip_definition(),
            _ => {
                reader.expected("a definition such as `Name -> …`");
                reader.skip_definition();
            }
        }
    }
}

impl File {
    /// The names that its rules use.
    pub(super) fn names(&self) -> impl Iterator<Item = Span> {
        let sequences =
            self.definitions.iter().flat_map(|one| &one.rules).flat_map(|rule| &rule.sequences);
        let items = sequences.flat_map(|sequence| &sequence.items);
        items.filter_map(
            |item| if let Atom::Name { name, .. } = item.atom { Some(name) } else { None },
        )
    }
}

impl Reader<'_, '_> {
    /// Whether a name, perhaps parameters, and an arrow come next.
    pub(super) fn at_head(&self) -> bool {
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

    pub(super) fn at_end_of_definition(&self) -> bool {
        let Lexeme { kind, span } = self.peek();
        let at_directive = kind == Kind::Directive
            && directives::NAMES.contains(&self.faults.source().slice(span));
        matches!(kind, Kind::Semicolon | Kind::End) || at_directive || self.at_head()
    }

    fn skip_definition(&mut self) {
        while !self.at_end_of_definition() {
            self.at += 1;
        }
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
            self.eat(Kind::Stray).or_else(|| self.eat(Kind::Equals));
        }
        let mut rules = vec![self.rule(dialect)?];
        while self.eat(Kind::Bar).is_some() {
            rules.push(self.rule(dialect)?);
        }
        Ok(Definition { name, pop: pop.first().copied(), params, garbled, rules })
    }

    /// The indices in brackets after a name.
    pub(super) fn indices(&mut self, dialect: Dialect) -> Vec<Span> {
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

    pub(super) fn misplaced(&mut self, span: Span) {
        let text = self.text(span);
        let help = format!("to match it in the input, put it in quotes: '{text}'");
        self.faults.add_with_help(span, format!("`{text}` has no meaning here"), &help);
    }
}
