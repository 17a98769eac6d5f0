//! The domain of lookaheads: how the words of a language start.
//!
//! A [`Set`] tells, for each word in a trie of [`Prefixes`], which tokens can come next;
//! [`Token::END`] among them says that the word itself is in the language. So a set is only as
//! large as the trie lets it be, however long the lookahead. At depth 0 a set is [`Set::FAIL`]
//! or [`Set::EMPTY`], which makes this the domain of non-emptiness as well.

use bitvec::array::BitArray;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{Depth, Domain, Interner, Prefix, Prefixes};
use crate::grammar::{MacroId, TermId, Token, ids};
use crate::limits::{Limit, Meter};

ids! {
    /// Equal sets have the same id.
    pub(crate) struct Set;
}

impl Set {
    /// The empty language.
    pub(crate) const FAIL: Self = Self::from_raw_unchecked(0);
    /// The language of the empty word.
    pub(crate) const EMPTY: Self = Self::from_raw_unchecked(1);
}

const BLOCK: u32 = usize::BITS;

/// Those of `BLOCK` neighbouring tokens that can follow `prefix`. A set is a sorted list of
/// blocks, none empty, so that a large alphabet costs nothing where it is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Block {
    prefix: Prefix,
    index: u32,
    bits: usize,
}

impl Block {
    fn of(prefix: Prefix, token: Token) -> Self {
        Self { prefix, index: token.raw() / BLOCK, bits: 1 << (token.raw() % BLOCK) }
    }

    fn place(&self) -> (Prefix, u32) {
        (self.prefix, self.index)
    }

    fn has_end(&self) -> bool {
        self.index == 0 && self.bits & 1 == 1
    }

    fn tokens(self) -> impl Iterator<Item = Token> {
        let (bits, first) = (BitArray::<usize>::new(self.bits), self.index * BLOCK);
        let ones: SmallVec<[usize; 8]> = bits.iter_ones().collect();
        ones.into_iter().map(move |bit| Token::from_raw(first) + bit)
    }
}

/// Facts about a set that spare a look at its blocks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Summary {
    /// The length of the shortest word that is seen to end.
    shortest: Option<Depth>,
    /// The least depth that holds the whole set.
    depth: Depth,
}

/// A token that can follow a prefix in several sets.
pub(crate) struct Overlap {
    pub(crate) prefix: Prefix,
    pub(crate) token: Token,
    /// Their positions, ascending.
    pub(crate) sets: Vec<usize>,
}

pub(crate) struct First {
    pub(crate) prefixes: Prefixes,
    sets: Interner<Set, Summary, Block>,
    terminals: Vec<Option<Set>>,
    products: HashMap<(Set, Set, Depth), Set>,
}

impl First {
    pub(crate) fn new(prefixes: Prefixes, meter: &mut Meter) -> Result<Self, Limit> {
        meter.keep(prefixes.bytes())?;
        let mut first = Self {
            prefixes,
            sets: Interner::new(),
            terminals: Vec::new(),
            products: HashMap::new(),
        };
        let fixed = [
            first.intern(vec![], meter)?,
            first.intern(vec![Block::of(Prefix::ROOT, Token::END)], meter)?,
        ];
        debug_assert_eq!(fixed, [Set::FAIL, Set::EMPTY]);
        Ok(first)
    }

    /// The value of `left right`, as deep as the prefixes go.
    pub(crate) fn then(&mut self, left: Set, right: Set, meter: &mut Meter) -> Result<Set, Limit> {
        self.concat(&left, &right, self.prefixes.depth(), meter)
    }

    pub(crate) fn union(
        &mut self,
        sets: impl IntoIterator<Item = Set>,
        meter: &mut Meter,
    ) -> Result<Set, Limit> {
        let mut sets: SmallVec<[Set; 8]> =
            sets.into_iter().filter(|&set| set != Set::FAIL).collect();
        sets.sort_unstable();
        sets.dedup();
        match sets[..] {
            [] => Ok(Set::FAIL),
            [only] => Ok(only),
            _ => {
                self.intern(sets.iter().flat_map(|&set| self.blocks(set)).copied().collect(), meter)
            }
        }
    }

    /// Whether a word of the set is seen to end, so that what follows it can show.
    pub(crate) fn is_open(&self, set: Set) -> bool {
        self.summary(set).shortest.is_some()
    }

    pub(crate) fn contains(&self, set: Set, prefix: Prefix, token: Token) -> bool {
        self.covers(set, Block::of(prefix, token))
    }

    pub(crate) fn is_subset(&self, set: Set, of: Set) -> bool {
        set == of || self.blocks(set).iter().all(|&block| self.covers(of, block))
    }

    /// The tokens that can follow `prefix`, ascending.
    pub(crate) fn after(&self, set: Set, prefix: Prefix) -> impl Iterator<Item = Token> {
        let blocks = self.blocks(set);
        let row = &blocks[blocks.partition_point(|block| block.prefix < prefix)..];
        row.iter().take_while(move |block| block.prefix == prefix).flat_map(|block| block.tokens())
    }

    /// The words that end, and those that are cut at the full depth.
    pub(crate) fn words(&self, set: Set) -> impl Iterator<Item = Vec<Token>> {
        self.blocks(set).iter().flat_map(move |block| {
            let (stem, is_last) = (
                self.prefixes.word(block.prefix),
                self.prefixes.length(block.prefix) + 1 == self.prefixes.depth(),
            );
            let tokens = block.tokens().filter(move |&token| is_last || token == Token::END);
            tokens.map(move |token| {
                stem.iter().copied().chain((token != Token::END).then_some(token)).collect()
            })
        })
    }

    /// Where `sets` overlap, after the prefixes that are `wanted`.
    pub(crate) fn overlaps(&self, sets: &[Set], wanted: impl Fn(Prefix) -> bool) -> Vec<Overlap> {
        let owned = |(position, &set)| self.blocks(set).iter().map(move |&block| (block, position));
        let mut blocks: Vec<(Block, usize)> = sets
            .iter()
            .enumerate()
            .flat_map(owned)
            .filter(|(block, _)| wanted(block.prefix))
            .collect();
        blocks.sort_by_key(|(block, _)| block.place());
        let mut overlaps = Vec::new();
        for group in blocks.chunk_by(|(a, _), (b, _)| a.place() == b.place()) {
            let count = |(once, twice), (block, _): &(Block, _)| {
                (once | block.bits, twice | once & block.bits)
            };
            let shared = Block { bits: group.iter().fold((0, 0), count).1, ..group[0].0 };
            overlaps.extend(shared.tokens().map(|token| {
                let holders = group
                    .iter()
                    .filter(|(block, _)| block.bits & Block::of(block.prefix, token).bits != 0);
                Overlap {
                    prefix: shared.prefix,
                    token,
                    sets: holders.map(|&(_, position)| position).collect(),
                }
            }));
        }
        overlaps
    }

    fn blocks(&self, set: Set) -> &[Block] {
        self.sets.get(set).1
    }

    fn summary(&self, set: Set) -> Summary {
        self.sets.get(set).0
    }

    fn covers(&self, set: Set, block: Block) -> bool {
        let blocks = self.blocks(set);
        let found = blocks.binary_search_by_key(&block.place(), Block::place);
        found.is_ok_and(|at| block.bits & !blocks[at].bits == 0)
    }

    /// The set of `blocks`, which may be in any order and overlap.
    fn intern(&mut self, mut blocks: Vec<Block>, meter: &mut Meter) -> Result<Set, Limit> {
        meter.work(blocks.len())?;
        blocks.sort_by_key(Block::place);
        blocks.dedup_by(|next, kept| {
            let same = next.place() == kept.place();
            kept.bits |= if same { next.bits } else { 0 };
            same
        });
        let length = |block: &Block| self.prefixes.length(block.prefix);
        let shortest = blocks.iter().filter(|block| block.has_end()).map(length).min();
        let depth = blocks.iter().map(|block| length(block) + 1).max().unwrap_or(0);
        Ok(self.sets.intern(Summary { shortest, depth }, &blocks, meter)?.0)
    }

    /// Hangs `right` below each word that ends in `left`.
    fn product(
        &mut self,
        left: Set,
        right: Set,
        depth: Depth,
        meter: &mut Meter,
    ) -> Result<Set, Limit> {
        if let Some(&known) = self.products.get(&(left, right, depth)) {
            return Ok(known);
        }
        let (heads, tails) = (self.sets.get(left).1, self.sets.get(right).1);
        let without_end =
            |&block: &Block| Block { bits: block.bits & !usize::from(block.has_end()), ..block };
        let mut blocks: Vec<Block> =
            heads.iter().map(without_end).filter(|block| block.bits != 0).collect();
        for head in heads.iter().filter(|block| block.has_end()) {
            let (room, trie_bytes) =
                (depth - self.prefixes.length(head.prefix), self.prefixes.bytes());
            for tail in tails {
                if self.prefixes.length(tail.prefix) < room {
                    let joined =
                        self.prefixes.descend(head.prefix, &self.prefixes.word(tail.prefix));
                    blocks.extend(joined.map(|prefix| Block { prefix, ..*tail }));
                }
            }
            meter.work(tails.len())?;
            meter.keep(self.prefixes.bytes() - trie_bytes)?;
            meter.borrow(2 * size_of_val(&blocks[..]))?;
        }
        let product = self.intern(blocks, meter)?;
        meter.keep(2 * size_of::<(Set, Set, Depth, Set)>())?;
        self.products.insert((left, right, depth), product);
        Ok(product)
    }
}

impl Domain for First {
    type Value = Set;
    type Key = Set;

    fn fail(&self) -> Set {
        Set::FAIL
    }

    fn empty(&self) -> Set {
        Set::EMPTY
    }

    fn is_fail(&self, &set: &Set) -> bool {
        set == Set::FAIL
    }

    fn terminal(&mut self, token: Token, meter: &mut Meter) -> Result<Set, Limit> {
        if let Some(&Some(known)) = self.terminals.get(token.index()) {
            return Ok(known);
        }
        let end =
            self.prefixes.descend(Prefix::ROOT, &[token]).map(|word| Block::of(word, Token::END));
        let set =
            self.intern([Block::of(Prefix::ROOT, token)].into_iter().chain(end).collect(), meter)?;
        self.terminals.resize(self.terminals.len().max(token.index() + 1), None);
        self.terminals[token.index()] = Some(set);
        Ok(set)
    }

    #[inline]
    fn concat(
        &mut self,
        &left: &Set,
        &right: &Set,
        depth: Depth,
        meter: &mut Meter,
    ) -> Result<Set, Limit> {
        if left == Set::FAIL || right == Set::FAIL {
            Ok(Set::FAIL)
        } else if right == Set::EMPTY || depth == 0 || !self.is_open(left) {
            Ok(left)
        } else if left == Set::EMPTY && self.summary(right).depth <= depth {
            Ok(right)
        } else {
            self.product(left, right, depth, meter)
        }
    }

    fn choice(
        &mut self,
        _: MacroId,
        &so_far: &Set,
        rules: &[Set],
        meter: &mut Meter,
    ) -> Result<Set, Limit> {
        self.union(rules.iter().copied().chain([so_far]), meter)
    }

    #[inline]
    fn key(&mut self, arg: &Set, depth: Depth, meter: &mut Meter) -> Result<Set, Limit> {
        self.concat(&Set::EMPTY, arg, depth, meter)
    }

    fn param(&self, _: u32, &key: &Set) -> Set {
        key
    }

    fn depth_of(&self, _: TermId, &left: &Set, depth: Depth) -> Depth {
        self.summary(left).shortest.map_or(0, |shortest| depth - shortest)
    }

    fn is_settled(&self, &rule: &Set, depth: Depth) -> bool {
        depth == 0 && rule != Set::FAIL
    }
}
