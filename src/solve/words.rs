//! The domain of all words up to a length, which is the depth.

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::{Depth, Domain, Interner};
use crate::grammar::{MacroId, TermId, Token, ids};
use crate::limits::{Limit, Meter};

ids! {
    /// A first token and the word after it. Equal words have the same id.
    struct WordId;
    /// Equal sets have the same id.
    pub(crate) struct WordSet;
}

const EMPTY_WORD: WordId = WordId::from_raw_unchecked(0);
const FAIL: WordSet = WordSet::from_raw_unchecked(0);
const EMPTY: WordSet = WordSet::from_raw_unchecked(1);

/// With its length first, so that a sorted set has the shortest first.
type Word = (Depth, WordId);

pub(crate) struct Words {
    words: IndexVec<WordId, (Token, WordId)>,
    ids: HashMap<(Token, WordId), WordId>,
    sets: Interner<WordSet, (), Word>,
    /// Concatenations with a long word on the left.
    joined: HashMap<(WordId, WordId), WordId>,
    /// For some terms, at least how many tokens follow them in their sequence.
    reserved: HashMap<TermId, Depth>,
}

impl Words {
    pub(crate) fn new(reserved: HashMap<TermId, Depth>, meter: &mut Meter) -> Result<Self, Limit> {
        let (words, ids, joined) =
            (index_vec![(Token::END, EMPTY_WORD)], HashMap::new(), HashMap::new());
        let mut domain = Self { words, ids, sets: Interner::new(), joined, reserved };
        let fixed = [domain.intern(vec![], meter)?, domain.intern(vec![(0, EMPTY_WORD)], meter)?];
        debug_assert_eq!(fixed, [FAIL, EMPTY]);
        Ok(domain)
    }

    pub(crate) fn list(&self, set: WordSet) -> impl Iterator<Item = Vec<Token>> {
        self.sets.get(set).1.iter().map(|&(_, word)| self.tokens(word))
    }

    fn tokens(&self, word: WordId) -> Vec<Token> {
        let rests = std::iter::successors(Some(word), |&rest| Some(self.words[rest].1));
        rests.take_while(|&rest| rest != EMPTY_WORD).map(|rest| self.words[rest].0).collect()
    }

    fn prepend(&mut self, token: Token, rest: WordId) -> WordId {
        *self.ids.entry((token, rest)).or_insert_with(|| self.words.push((token, rest)))
    }

    fn join(
        &mut self,
        (length, left): Word,
        (more, right): Word,
        meter: &mut Meter,
    ) -> Result<Word, Limit> {
        const LONG: Depth = 8;
        let (count, known) = (self.words.len(), self.joined.get(&(left, right)).copied());
        let word = known.unwrap_or_else(|| {
            self.tokens(left).into_iter().rev().fold(right, |rest, token| self.prepend(token, rest))
        });
        let noted = length > LONG && self.joined.insert((left, right), word).is_none();
        meter.work(1 + if known.is_some() { 0 } else { length as usize })?;
        meter.keep((self.words.len() - count + usize::from(noted)) * 4 * size_of::<Word>())?;
        u32::try_from(2 * self.words.len()).map_err(|_| Limit::Memory)?;
        Ok((length + more, word))
    }

    /// The words of at most `depth` tokens.
    fn within(&self, set: WordSet, depth: Depth) -> &[Word] {
        let words = self.sets.get(set).1;
        &words[..words.partition_point(|&(length, _)| length <= depth)]
    }

    fn intern(&mut self, mut words: Vec<Word>, meter: &mut Meter) -> Result<WordSet, Limit> {
        meter.work(words.len())?;
        words.sort();
        words.dedup();
        Ok(self.sets.intern((), &words, meter)?.0)
    }
}

impl Domain for Words {
    type Value = WordSet;
    type Key = WordSet;

    fn fail(&self) -> WordSet {
        FAIL
    }

    fn empty(&self) -> WordSet {
        EMPTY
    }

    fn is_fail(&self, &set: &WordSet) -> bool {
        set == FAIL
    }

    fn terminal(&mut self, token: Token, meter: &mut Meter) -> Result<WordSet, Limit> {
        let word = self.prepend(token, EMPTY_WORD);
        self.intern(vec![(1, word)], meter)
    }

    fn concat(
        &mut self,
        &left: &WordSet,
        &right: &WordSet,
        depth: Depth,
        meter: &mut Meter,
    ) -> Result<WordSet, Limit> {
        if left == EMPTY {
            return self.key(&right, depth, meter);
        }
        let mut words = Vec::new();
        for head in self.within(left, depth).to_vec() {
            for tail in self.within(right, depth - head.0).to_vec() {
                words.push(self.join(head, tail, meter)?);
            }
            meter.borrow(2 * size_of_val(&words[..]))?;
        }
        self.intern(words, meter)
    }

    fn choice(
        &mut self,
        _: MacroId,
        &so_far: &WordSet,
        rules: &[WordSet],
        meter: &mut Meter,
    ) -> Result<WordSet, Limit> {
        let words = rules.iter().chain([&so_far]).flat_map(|&set| self.sets.get(set).1);
        self.intern(words.copied().collect(), meter)
    }

    fn key(&mut self, &arg: &WordSet, depth: Depth, meter: &mut Meter) -> Result<WordSet, Limit> {
        match self.within(arg, depth) {
            all if all.len() == self.sets.get(arg).1.len() => Ok(arg),
            some => self.intern(some.to_vec(), meter),
        }
    }

    fn param(&self, _: u32, &key: &WordSet) -> WordSet {
        key
    }

    fn depth_of(&self, call: TermId, &left: &WordSet, depth: Depth) -> Depth {
        let shortest = self.sets.get(left).1.first().map_or(0, |&(length, _)| length);
        (depth - shortest).saturating_sub(self.reserved.get(&call).copied().unwrap_or(0))
    }
}
