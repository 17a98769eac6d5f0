//! The words below which lookahead is followed further.

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::{Alike, Depth};
use crate::grammar::{Token, ids};

ids! {
    /// A word in [`Prefixes`].
    pub(crate) struct Prefix;
}

impl Prefix {
    /// The empty word.
    pub(crate) const ROOT: Self = Self::from_raw_unchecked(0);
}

#[derive(Clone, Copy, Debug)]
struct Node {
    parent: Prefix,
    last: Token,
    length: Depth,
}

/// A trie of words that holds every factor of each of its words.
///
/// Cutting each word of a language just after it leaves the trie then commutes with
/// concatenation. With all words shorter than k in the trie, that cut is First_k.
#[derive(Clone, Debug)]
pub(crate) struct Prefixes {
    nodes: IndexVec<Prefix, Node>,
    children: HashMap<(Prefix, Token), Prefix>,
    depth: Depth,
    /// The trie holds all words shorter than `depth`, and makes nodes as they are asked for.
    complete: bool,
    /// A node stands for all words that are alike.
    pub(crate) alike: Alike,
}

impl Prefixes {
    /// All words shorter than `k`.
    pub(crate) fn shorter_than(k: usize) -> Self {
        let root = Node { parent: Prefix::ROOT, last: Token::END, length: 0 };
        let depth = Depth::try_from(k).expect("k is within its limit");
        Self {
            nodes: index_vec![root],
            children: HashMap::new(),
            depth,
            complete: true,
            alike: Alike::default(),
        }
    }

    /// The empty word, and all factors of `words`.
    pub(crate) fn factors_of<'w>(
        words: impl IntoIterator<Item = &'w [Token]>,
        alike: &Alike,
    ) -> Self {
        let mut prefixes =
            Self { alike: alike.clone(), ..Self::shorter_than(usize::from(u16::MAX)) };
        for word in words {
            for start in 0..word.len() {
                prefixes.descend(Prefix::ROOT, &word[start..]);
            }
        }
        let depth = prefixes.nodes.iter().map(|node| node.length + 1).max().unwrap_or(1);
        Self { depth, complete: false, ..prefixes }
    }

    /// How many tokens can be seen: one more than the longest word has.
    pub(crate) fn depth(&self) -> Depth {
        self.depth
    }

    pub(crate) fn length(&self, prefix: Prefix) -> Depth {
        self.nodes[prefix].length
    }

    /// The word `prefix` and then `tokens`, if the trie holds it.
    pub(crate) fn descend(&mut self, mut prefix: Prefix, tokens: &[Token]) -> Option<Prefix> {
        for &last in tokens {
            let (parent, last, length) = (prefix, self.alike.first(last), self.length(prefix) + 1);
            prefix = if self.complete && length < self.depth {
                let child = self.children.entry((parent, last));
                *child.or_insert_with(|| self.nodes.push(Node { parent, last, length }))
            } else {
                *self.children.get(&(parent, last))?
            };
        }
        Some(prefix)
    }

    pub(crate) fn word(&self, mut prefix: Prefix) -> SmallVec<[Token; 16]> {
        let mut word = SmallVec::new();
        while prefix != Prefix::ROOT {
            word.push(self.nodes[prefix].last);
            prefix = self.nodes[prefix].parent;
        }
        word.reverse();
        word
    }

    /// Roughly the memory that the trie takes.
    pub(super) fn bytes(&self) -> usize {
        self.nodes.len() * (size_of::<Node>() + 2 * size_of::<(Prefix, Token, Prefix)>())
    }
}
