//! How the languages of terminals relate (Appendix C.1).

use index_vec::{IndexVec, index_vec};

use super::language::{Entity, Language};
use crate::grammar::Token;
use crate::lex::Product;
use crate::limits::{Limit, Meter};

/// All lists are ascending, and hold only terminals that a production uses.
pub(super) struct Terminals {
    pub(super) used: Vec<Token>,
    /// The automaton for those.
    pub(super) product: Product,
    /// Those with all words of a terminal, itself among them. None if it has no word.
    pub(super) supersets: IndexVec<Token, Vec<Token>>,
    /// Those with a word of a terminal, the empty one aside.
    overlaps: IndexVec<Token, Vec<Token>>,
    pub(super) has_empty_word: IndexVec<Token, bool>,
}

impl Terminals {
    pub(super) fn new(language: &Language, meter: &mut Meter) -> Result<Self, Limit> {
        let entities = language.forms.indices().flat_map(|rule| language.entities(rule));
        let mut used = Vec::from_iter(entities.filter_map(|entity| match entity {
            Entity::Terminal(token) | Entity::Trap(token) => Some(token),
            _ => None,
        }));
        used.sort_unstable();
        used.dedup();
        let product = Product::new(
            &Vec::from_iter(used.iter().map(|&token| &language.terminals[token])),
            meter,
        )?;
        let count = language.terminals.len();
        let (mut supersets, mut overlaps, mut has_empty_word) = (
            index_vec![Vec::new(); count],
            index_vec![Vec::new(); count],
            index_vec![false; count],
        );
        product.states[0].parts.iter().for_each(|&part| has_empty_word[used[part]] = true);
        let targets = product
            .states
            .iter()
            .flat_map(|state| &state.edges)
            .map(|edge| &product.states[edge.2].parts);
        let mut sets = Vec::from_iter(
            targets.map(|parts| (parts, true)).chain([(&product.states[0].parts, false)]),
        );
        sets.sort_unstable();
        sets.dedup();
        for (parts, has_bytes) in sets {
            let tokens = Vec::from_iter(parts.iter().map(|&part| used[part]));
            meter.keep(2 * tokens.len() * size_of_val(&tokens[..]))?;
            for &token in &tokens {
                let known: &mut Vec<Token> = &mut supersets[token];
                *known = tokens
                    .iter()
                    .copied()
                    .filter(|other| known.is_empty() || known.binary_search(other).is_ok())
                    .collect();
                overlaps[token].extend(tokens.iter().copied().filter(|_| has_bytes));
            }
        }
        for list in &mut overlaps {
            list.sort_unstable();
            list.dedup();
        }
        Ok(Self { used, product, supersets, overlaps, has_empty_word })
    }

    pub(super) fn is_within(&self, inner: Token, outer: Token) -> bool {
        self.supersets[inner].binary_search(&outer).is_ok()
    }

    /// Terminals with the same words are one to the parser: the first of them.
    pub(super) fn canonical(&self, token: Token) -> Token {
        self.supersets[token]
            .iter()
            .copied()
            .find(|&other| self.is_within(other, token))
            .unwrap_or(token)
    }

    /// Of two terminals of which one is within the other, that one has more of this.
    pub(super) fn specificity(&self, token: Token) -> usize {
        self.supersets[token].len()
    }

    pub(super) fn overlapping(&self, token: Token) -> &[Token] {
        &self.overlaps[token]
    }

    /// One of the shortest words of both.
    pub(super) fn common_word(&self, tokens: [Token; 2]) -> Option<String> {
        self.product.nonempty_word(|parts| {
            tokens.iter().all(|token| parts.iter().any(|&part| self.used[part] == *token))
        })
    }
}
