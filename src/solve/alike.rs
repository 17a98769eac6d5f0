//! Tokens that no lookahead tells apart.
//!
//! Call a macro a *set* if its rules are different single terminals. Tokens that stand only in sets,
//! and in the same ones, can replace each other anywhere in a derivation. So whatever can follow a
//! word can follow it after such a change, and one of them can stand for all.

use std::sync::Arc;

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use crate::grammar::{Grammar, MacroId, Term, Token};

/// By default, each token stands for itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Alike(Arc<[Token]>);

impl Alike {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        // `None` for a token that stands anywhere else.
        let mut sets: IndexVec<Token, Option<Vec<MacroId>>> =
            index_vec![Some(Vec::new()); grammar.token_count()];
        sets[Token::END] = None;
        for (id, definition) in grammar.macros().iter_enumerated() {
            let is_single = |rule| {
                let body = grammar.body(rule);
                body.len() == 1 && matches!(grammar.term(body.nth(0)), Term::Terminal(_))
            };
            let tokens = grammar.tokens_of(&[id]);
            let is_set =
                tokens.len() == definition.rules.len() && definition.rules.iter().all(is_single);
            for token in tokens {
                sets[token].take_if(|_| !is_set);
                sets[token].iter_mut().for_each(|sets| sets.push(id));
            }
        }
        let mut firsts = HashMap::new();
        let first = |(token, sets): (Token, Option<_>)| {
            sets.map_or(token, |sets| *firsts.entry(sets).or_insert(token))
        };
        Self(sets.into_iter_enumerated().map(first).collect())
    }

    /// The token that stands for this one.
    #[inline]
    pub(crate) fn first(&self, token: Token) -> Token {
        self.0.get(token.index()).copied().unwrap_or(token)
    }
}
