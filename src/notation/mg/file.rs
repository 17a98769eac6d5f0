//! The definitions of a `.mg` or `.ig` file.

use super::directives::{self, Directives};
use crate::Error;
use crate::notation::faults::Faults;
use crate::notation::lexer::{Kind, Lexeme};
use crate::notation::reader::Reader;
use crate::notation::syntax::{Definition, Dialect, File};
use crate::source::Span;

/// Reads the file with this number in the source.
pub(super) fn parse(
    number: usize,
    dialect: Dialect,
    faults: &mut Faults<'_>,
) -> Result<(File, Directives), Error> {
    let mut reader = Reader::new(number, faults);
    let (mut file, mut directives) = (File::default(), Directives::default());
    loop {
        match reader.peek().kind {
            Kind::End => return Ok((file, directives)),
            Kind::Semicolon => reader.at += 1,
            Kind::Name => file.definitions.push(reader.definition(dialect)?),
            Kind::Directive if reader.directive(dialect, &mut file, &mut directives) => {}
            Kind::Directive => reader.skip_definition(),
            _ => {
                reader.expected("a definition such as `Name -> …`");
                reader.skip_definition();
            }
        }
    }
}

impl Reader<'_, '_> {
    /// Whether a name, perhaps parameters and a type, and an arrow come next.
    pub(super) fn at_head(&self) -> bool {
        let mut kinds = self.kinds().filter(|&kind| kind != Kind::Type);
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

    /// A name that does not start a definition.
    pub(super) fn plain_name(&mut self) -> Option<Span> {
        if self.at_head() { None } else { self.eat(Kind::Name) }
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
        let head = self.head(name)?;
        let result = (dialect == Dialect::Macros).then(|| self.rust(Kind::Type)).flatten();
        if self.eat(Kind::Arrow).is_none() {
            self.expected(&format!("`->` to define `{}`", self.text(name)));
            [Kind::Stray, Kind::Equals, Kind::Gives, Kind::Type]
                .into_iter()
                .find_map(|kind| self.eat(kind));
        }
        let mut rules = vec![self.rule(dialect)?];
        while self.eat(Kind::Bar).is_some() {
            rules.push(self.rule(dialect)?);
        }
        Ok(Definition { pop: pop.first().copied(), result, rules, ..head })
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

    pub(super) fn misplaced(&mut self, span: Span) {
        let text = self.text(span);
        let help = format!("to match it in the input, put it in quotes: '{text}'");
        self.faults.add_with_help(span, format!("`{text}` has no meaning here"), &help);
    }
}
