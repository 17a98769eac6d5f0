//! The tokens of a file that leaves scanning to another program, and how an input writes them.
//!
//! Each text goes to the first token that claims it: names come first, then characters, then strings.

use hashbrown::{HashMap, HashSet};

use super::escapes::{parse_regex, unquote_c};
use super::faults::Faults;
use crate::grammar::{Builder, Pattern, Terminal, Token};
use crate::source::Span;
use crate::wording::join;

/// What makes two spellings one token.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key<'s> {
    Name(&'s str),
    Character(String),
    /// With its quotes.
    String(&'s str),
}

struct Entry<'s> {
    key: Key<'s>,
    place: Span,
    alias: Option<Span>,
}

#[derive(Default)]
pub(super) struct Vocabulary<'s> {
    entries: Vec<Entry<'s>>,
    positions: HashMap<Key<'s>, usize>,
    /// Each spelling with its first place and its entry.
    spellings: HashMap<&'s str, (Span, usize)>,
}

impl<'s> Vocabulary<'s> {
    /// The number of the token that is spelled so.
    pub(super) fn find(&self, spelling: &str) -> Option<usize> {
        self.spellings.get(spelling).map(|&(_, position)| position)
    }

    /// Makes the name, the character or the string at `place` a token, unless it is one.
    pub(super) fn add(&mut self, place: Span, faults: &mut Faults<'s>) -> usize {
        let spelling = faults.source().slice(place);
        if let Some(known) = self.find(spelling) {
            return known;
        }
        let key = match spelling.as_bytes()[0] {
            b'"' => Key::String(spelling),
            b'\'' => Key::Character(character(place, faults)),
            _ => Key::Name(spelling),
        };
        let position = *self.positions.entry(key).or_insert_with_key(|key| {
            self.entries.push(Entry { key: key.clone(), place, alias: None });
            self.entries.len() - 1
        });
        self.spellings.insert(spelling, (place, position));
        position
    }

    /// Lets the string at `alias` spell a token, unless either is taken.
    pub(super) fn alias(&mut self, token: usize, alias: Span, faults: &Faults<'s>) {
        let entry = &mut self.entries[token];
        if entry.alias.is_none()
            && self.spellings.try_insert(faults.source().slice(alias), (alias, token)).is_ok()
        {
            entry.alias = Some(alias);
        }
    }

    /// Adds the tokens to the lexicon, and returns their spellings.
    pub(super) fn finish(
        self,
        builder: &mut Builder,
        faults: &mut Faults<'s>,
    ) -> Vec<(Span, Token)> {
        let source = faults.source();
        let mut claimed: HashSet<String> = HashSet::new();
        let mut claim =
            |text: String| (!text.is_empty() && claimed.insert(text.clone())).then_some(text);
        let mut order: Vec<usize> = (0..self.entries.len()).collect();
        order.sort_by_key(|&at| match self.entries[at].key {
            Key::Name(_) => 0,
            Key::Character(_) => 1,
            Key::String(_) => 2,
        });
        let mut texts = vec![None; order.len()];
        for at in order {
            texts[at] = claim(match &self.entries[at].key {
                Key::Name(name) => (*name).to_owned(),
                Key::Character(text) => text.clone(),
                Key::String(_) => unquote_c(self.entries[at].place, faults),
            });
        }
        let mut tokens = Vec::new();
        for (Entry { key, place, alias }, text) in self.entries.into_iter().zip(texts) {
            tokens.push(match text.filter(|_| !matches!(key, Key::Name(_))) {
                Some(literal) => builder.token(Terminal::new(&literal), place),
                None => {
                    // With a space in it, an alias could be other tokens in a row.
                    let is_solid = |text: &String| {
                        !text.contains(|c: char| c.is_whitespace() || c.is_control())
                    };
                    let alias = alias.map(|alias| unquote_c(alias, faults)).filter(is_solid);
                    named(source.slice(place), alias.and_then(&mut claim), place, builder)
                }
            });
        }
        let mut spellings: Vec<_> =
            self.spellings.into_values().map(|(place, at)| (place, tokens[at])).collect();
        spellings.sort_unstable();
        spellings
    }
}

fn character(place: Span, faults: &mut Faults<'_>) -> String {
    let text = unquote_c(place, faults);
    if text.chars().count() != 1 {
        let help = "a longer text stands in double quotes";
        faults.add_with_help(place, "single quotes hold one character", help);
    }
    text
}

/// A token that is written as its `name` or its `alias`, but not as a part of a longer word.
fn named(name: &str, alias: Option<String>, place: Span, builder: &mut Builder) -> Token {
    let whole = |text: &str| {
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let [before, after] = [text.starts_with(is_word), text.ends_with(is_word)]
            .map(|is| if is { r"\b" } else { "" });
        [before, &regex_syntax::escape(text).replace('/', r"\/"), after].concat()
    };
    let text =
        format!("(?-u:{})", join([name].into_iter().chain(alias.as_deref()).map(whole), "|"));
    let hir = parse_regex(&text).expect("all that has a meaning is escaped");
    let token = builder.token(Terminal::named(name, place.range().start), place);
    builder.lexicon().patterns.push((token, Pattern::new(text, hir, place)));
    token
}
