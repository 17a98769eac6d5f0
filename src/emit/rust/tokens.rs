//! The tokens of a generated parser, as constants.

use std::collections::BTreeMap;

use index_vec::IndexVec;

use super::lines::{Lines, put};
use crate::grammar::{Grammar, Terminal, Token};
use crate::notation::Taken;
use crate::wording::{join, spelled};

/// A longer list of tokens gets a name.
const MAX_INLINED: usize = 4;

pub(super) struct Tokens<'g> {
    grammar: &'g Grammar,
    /// Also for a character that starts no token, and for what is dropped.
    names: IndexVec<Token, String>,
    lists: BTreeMap<Vec<Token>, usize>,
}

impl<'g> Tokens<'g> {
    pub(super) fn new(grammar: &'g Grammar) -> Self {
        let mut taken = Taken::default();
        let [end, unknown, dropped] = ["END", "UNKNOWN", "DROPPED"].map(|name| taken.fresh(name));
        let name = |terminal: &Terminal| {
            let wish = spelled(terminal.name().or(terminal.literal()).unwrap_or("class"));
            let ascii = wish
                .chars()
                .map(|c| if c.is_ascii() { c.to_string() } else { format!("u{:x}", u32::from(c)) });
            taken.fresh(&format!("T_{}", String::from_iter(ascii).to_uppercase()))
        };
        let own =
            (1..grammar.token_count()).filter_map(|at| grammar.terminal(Token::new(at))).map(name);
        let names = [end].into_iter().chain(own).chain([unknown, dropped]).collect();
        Self { grammar, names, lists: BTreeMap::new() }
    }

    pub(super) fn name(&self, token: Token) -> &str {
        &self.names[token]
    }

    pub(super) fn dropped(&self) -> Token {
        self.names.last_idx()
    }

    /// A pattern for ascending tokens.
    pub(super) fn pattern(&self, tokens: &[Token]) -> String {
        let runs = tokens.chunk_by(|&a, &b| a + 1 == b).map(|run| match *run {
            [first, _, _, .., last] => format!("{}..={}", self.name(first), self.name(last)),
            _ => join(run.iter().map(|&token| self.name(token)), " | "),
        });
        join(runs, " | ")
    }

    /// An expression for a slice of tokens.
    pub(super) fn list(&mut self, tokens: &[Token]) -> String {
        if tokens.len() <= MAX_INLINED {
            return format!("&[{}]", join(tokens.iter().map(|&token| self.name(token)), ", "));
        }
        let next = self.lists.len();
        format!("LIST_{}", self.lists.entry(tokens.to_vec()).or_insert(next))
    }

    pub(super) fn write(&self, out: &mut Lines) {
        put!(out, "type Token = {};", integer(self.names.len()));
        for (token, name) in self.names.iter_enumerated() {
            let line = format!("const {name}: Token = {};", token.index());
            match (token < self.grammar.token_count())
                .then(|| self.grammar.terminal(token))
                .flatten()
            {
                Some(terminal) => out.noted(&line, terminal),
                None => out.line(&line),
            }
        }
        out.line("");
        let names = |tokens: &[Token]| Vec::from_iter(tokens.iter().map(|&token| self.name(token)));
        let mut lists = Vec::from_iter(&self.lists);
        lists.sort_by_key(|&(_, number)| number);
        for (tokens, number) in lists {
            out.list(&format!("const LIST_{number}: &[Token]"), names(tokens));
        }
        let classes =
            self.grammar.lexicon().classes.iter().map(|(class, parts)| (class, parts.clone()));
        let singles = self.names.indices().take(self.grammar.token_count());
        let singles =
            singles.filter_map(|token| Some((self.grammar.terminal(token)?, vec![token])));
        let entry = |(terminal, tokens): (_, Vec<Token>)| {
            format!("({:?}, &[{}])", self.grammar.describe(terminal), names(&tokens).join(", "))
        };
        out.line("/// The terminals as the grammar has them. A class comes before its parts.");
        out.list("const TERMINALS: &[(&str, &[Token])]", classes.chain(singles).map(entry));
    }
}

/// The least type that holds all numbers below `count`.
pub(super) fn integer(count: usize) -> &'static str {
    match count {
        ..=0x100 => "u8",
        0x101..=0x1_0000 => "u16",
        _ => "u32",
    }
}
