//! The levels of precedence that the files declare, and what a `%prec` means.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use regex_syntax::hir::ClassUnicode;

use super::scope::{Meaning, Scopes};
use super::tokens;
use crate::grammar::{Builder, Terminal, Token};
use crate::notation::faults::{Faults, nearest};
use crate::notation::syntax::{Dialect, File, Item};
use crate::source::{Diagnostic, Severity, Span};

pub(super) struct Levels<'a, 's> {
    scopes: &'a Scopes<'s>,
    /// The names that stand for nothing but a level.
    names: HashMap<&'s str, Token>,
    /// Where each token gets its level.
    places: HashMap<Token, Span>,
    /// The characters that have a level: for the first of each range, its last and its token.
    ranges: BTreeMap<char, (char, Token)>,
}

/// What a level or a `%prec` names.
enum Operator {
    Token(Token),
    /// A class, or a literal of one character, with what it matches.
    Units(Token, ClassUnicode),
    /// A name that is no token.
    Name,
    Faulty,
}

impl<'a, 's> Levels<'a, 's> {
    /// Gives the lexicon its precedence.
    pub(super) fn new(
        files: &[File],
        scopes: &'a Scopes<'s>,
        builder: &mut Builder,
        faults: &mut Faults<'s>,
    ) -> Self {
        let (names, places, ranges) = Default::default();
        let mut this = Self { scopes, names, places, ranges };
        for (number, file) in files.iter().enumerate() {
            for (associativity, items) in &file.levels {
                let tokens =
                    items.iter().filter_map(|item| this.add(number, item, builder, faults));
                let tokens = tokens.collect();
                builder.lexicon().precedence.push(*associativity, tokens);
            }
        }
        this.warn_of_unused_names(files, builder, faults);
        this
    }

    fn add(
        &mut self,
        file: usize,
        item: &Item,
        builder: &mut Builder,
        faults: &mut Faults<'s>,
    ) -> Option<Token> {
        let (source, text) = (faults.source(), faults.source().slice(item.span));
        let (token, units) = match self.operator(file, item, builder, faults) {
            Operator::Token(token) => (token, ClassUnicode::empty()),
            Operator::Units(token, units) => (token, units),
            Operator::Name => {
                let fresh =
                    || builder.token(Terminal::named(text, item.span.range().start), item.span);
                (*self.names.entry(text).or_insert_with(fresh), ClassUnicode::empty())
            }
            Operator::Faulty => return None,
        };
        let overlap = units.iter().find_map(|range| self.holder(range.start(), range.end()));
        if let Some(&first) = self.places.get(&overlap.map_or(token, |(_, other)| other)) {
            let part = if overlap.is_some_and(|(_, other)| other != token) {
                "a character of "
            } else {
                ""
            };
            faults.add_with(item.span, format!("{part}`{text}` has a level already"), |fault| {
                fault.aside(source.excerpt(first), "from here")
            });
            return None;
        }
        self.ranges.extend(units.iter().map(|range| (range.start(), (range.end(), token))));
        self.places.insert(token, item.span);
        Some(token)
    }

    /// The last range with a level that has a character from `first` to `last`: whether it has
    /// them all, and its token.
    fn holder(&self, first: char, last: char) -> Option<(bool, Token)> {
        let (&start, &(end, token)) = self.ranges.range(..=last).next_back()?;
        (end >= first).then_some((start <= first && last <= end, token))
    }

    fn operator(
        &self,
        file: usize,
        item: &Item,
        builder: &mut Builder,
        faults: &mut Faults<'_>,
    ) -> Operator {
        let text = faults.source().slice(item.span);
        if let Some(name) = item.name() {
            return match self.scopes.lookup(file, text).first() {
                Some(&(Meaning::Token(token), _)) => Operator::Token(token),
                Some(_) if self.scopes.dialect != Dialect::Menhir => {
                    faults
                        .add(name, format!("`{text}` is a macro, and only a terminal has a level"));
                    Operator::Faulty
                }
                _ => Operator::Name,
            };
        }
        match &tokens::terminals(item, builder, faults)[..] {
            [] => Operator::Faulty,
            [only] => {
                let token = builder.token(only.clone(), item.span);
                only.units().map_or(Operator::Token(token), |units| Operator::Units(token, units))
            }
            _ => {
                let help = "name one character, or give the rule a `%prec`";
                faults.add_with_help(
                    item.span,
                    format!("without a scanner, `{text}` is several tokens"),
                    help,
                );
                Operator::Faulty
            }
        }
    }

    /// A token of the level that `item` names after `%prec`, or [`Token::END`] for no level.
    pub(super) fn of(
        &self,
        file: usize,
        item: &Item,
        builder: &mut Builder,
        faults: &mut Faults<'_>,
    ) -> Token {
        let (text, is_foreign) =
            (faults.source().slice(item.span), self.scopes.dialect.is_foreign());
        let found = match self.operator(file, item, builder, faults) {
            Operator::Token(token) if self.places.contains_key(&token) => Some(token),
            Operator::Token(_) => is_foreign.then_some(Token::END),
            Operator::Units(_, units) => {
                let mut holders = units.iter().map(|range| self.holder(range.start(), range.end()));
                let first = holders.next().flatten().filter(|&(has_all, _)| has_all);
                first.filter(|_| holders.all(|other| other == first)).map(|(_, token)| token)
            }
            Operator::Name => {
                let is_none = text == "none" && !is_foreign;
                self.names.get(text).copied().or(is_none.then_some(Token::END))
            }
            Operator::Faulty => Some(Token::END),
        };
        found.unwrap_or_else(|| {
            faults.add_with(item.span, format!("`{text}` has no level"), |fault| {
                let mut names: Vec<&str> = self.names.keys().copied().collect();
                names.sort_unstable();
                fault.help(match nearest(text, names.into_iter()) {
                    Some((name, true)) => format!("did you mean `{name}`?"),
                    _ => "list it after `%left`, `%right` or `%nonassoc`".to_owned(),
                })
            });
            Token::END
        })
    }

    /// Such a name is most likely that of a token, misspelled.
    fn warn_of_unused_names(&self, files: &[File], builder: &mut Builder, faults: &Faults<'_>) {
        const MAX_WARNINGS: usize = 20;
        let source = faults.source();
        let sequences = files.iter().flat_map(File::rules).flat_map(|rule| &rule.sequences);
        let used: HashSet<&str> = sequences
            .filter_map(|sequence| Some(source.slice(sequence.prec.as_ref()?.span)))
            .collect();
        let names = files[0].operators().map(|item| (item.span, source.slice(item.span)));
        let unused =
            names.filter(|(_, name)| self.names.contains_key(name) && !used.contains(name));
        builder.remarks().warnings.extend(unused.take(MAX_WARNINGS).map(|(place, name)| {
            Diagnostic::new(
                Severity::Warning,
                format!("`{name}` is no token, and no `%prec` names it"),
            )
            .mark(source.excerpt(place), "")
        }));
    }
}
