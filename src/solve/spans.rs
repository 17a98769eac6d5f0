//! The domain of the stretches of one input that a language derives.
//!
//! A value is a relation between the states of an automaton: those that some word leads from and
//! to. State i stands after i tokens. There are finitely many relations, so this decides
//! membership for every macro grammar, which is NP-complete.

use std::rc::Rc;

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::{Depth, Domain};
use crate::grammar::{MacroId, Token, ids};
use crate::limits::{Limit, Meter};

ids! {
    pub(crate) struct RelationId;
}

const BLOCK: usize = u64::BITS as usize;

/// Those of `BLOCK` neighbouring states that words lead to from one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Block {
    from: u32,
    index: u32,
    bits: u64,
}

impl Block {
    fn targets(self) -> impl Iterator<Item = u32> {
        let rests = std::iter::successors(Some(self.bits), |bits| {
            Some(bits & (bits - 1)).filter(|&rest| rest != 0)
        });
        rests.map(move |bits| self.index * u64::BITS + bits.trailing_zeros())
    }
}

/// Sorted blocks, none empty.
type Relation = Rc<[Block]>;

fn relation(mut blocks: Vec<Block>) -> Relation {
    blocks.sort_by_key(|block| (block.from, block.index));
    blocks.dedup_by(|next, kept| {
        let same = (next.from, next.index) == (kept.from, kept.index);
        kept.bits |= if same { next.bits } else { 0 };
        same
    });
    blocks.into()
}

fn row(relation: &[Block], from: u32) -> impl Iterator<Item = &Block> {
    relation[relation.partition_point(|block| block.from < from)..]
        .iter()
        .take_while(move |block| block.from == from)
}

pub(crate) struct Spans {
    /// The state after the input.
    end: usize,
    terminals: HashMap<Token, Relation>,
    identity: Relation,
    keys: HashMap<Relation, RelationId>,
    relations: IndexVec<RelationId, Relation>,
    /// One row of a product, all zero between uses.
    scratch: Vec<u64>,
}

impl Spans {
    /// The automaton reads `input`. If `probed` counts the tokens, then each of them leads on from
    /// there to a state of its own, which nothing leaves.
    pub(crate) fn new(
        input: &[Token],
        probed: Option<usize>,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let (end, probes) = (input.len(), 1..probed.unwrap_or(1));
        let states = end + probes.end;
        u32::try_from(states).map_err(|_| Limit::Memory)?;
        meter.keep((2 * states + probes.end * probes.end) * size_of::<Block>())?;
        let step = |from: usize, to: usize| Block {
            from: from as u32,
            index: (to / BLOCK) as u32,
            bits: 1 << (to % BLOCK),
        };
        let mut steps = HashMap::<Token, Vec<Block>>::new();
        for (at, &token) in input.iter().enumerate() {
            steps.entry(token).or_default().push(step(at, at + 1));
        }
        for token in probes.clone() {
            let stays = probes.clone().map(|probe| step(end + probe, end + probe));
            steps
                .entry(Token::new(token))
                .or_default()
                .extend(stays.chain([step(end, end + token)]));
        }
        Ok(Self {
            end,
            terminals: steps.into_iter().map(|(token, blocks)| (token, relation(blocks))).collect(),
            identity: (0..states).map(|state| step(state, state)).collect(),
            keys: HashMap::new(),
            relations: IndexVec::new(),
            scratch: vec![0; states.div_ceil(BLOCK)],
        })
    }

    /// What can follow the input in a word of a language: [`Token::END`], and tokens if probed.
    pub(crate) fn followers(&self, language: &Relation) -> Vec<Token> {
        let states = row(language, 0).flat_map(|block| block.targets());
        states.filter_map(|state| (state as usize).checked_sub(self.end)).map(Token::new).collect()
    }
}

impl Domain for Spans {
    type Value = Relation;
    type Key = RelationId;

    fn fail(&self) -> Relation {
        Rc::default()
    }

    fn empty(&self) -> Relation {
        Rc::clone(&self.identity)
    }

    fn is_fail(&self, relation: &Relation) -> bool {
        relation.is_empty()
    }

    fn terminal(&mut self, token: Token, _: &mut Meter) -> Result<Relation, Limit> {
        Ok(self.terminals.get(&token).cloned().unwrap_or_default())
    }

    fn concat(
        &mut self,
        left: &Relation,
        right: &Relation,
        _: Depth,
        meter: &mut Meter,
    ) -> Result<Relation, Limit> {
        if Rc::ptr_eq(left, &self.identity) {
            return Ok(Rc::clone(right));
        }
        let (mut product, mut touched) = (Vec::new(), Vec::new());
        for blocks in left.chunk_by(|a, b| a.from == b.from) {
            let mut steps = blocks.len();
            for block in blocks
                .iter()
                .flat_map(|block| block.targets())
                .flat_map(|middle| row(right, middle))
            {
                let bits = &mut self.scratch[block.index as usize];
                touched.extend((*bits == 0).then_some(block.index));
                (*bits, steps) = (*bits | block.bits, steps + 1);
            }
            touched.sort_unstable();
            product.extend(touched.drain(..).map(|index| Block {
                from: blocks[0].from,
                index,
                bits: std::mem::take(&mut self.scratch[index as usize]),
            }));
            meter.work(steps)?;
            meter.borrow(2 * size_of_val(&product[..]))?;
        }
        Ok(product.into())
    }

    fn choice(
        &mut self,
        _: MacroId,
        so_far: &Relation,
        rules: &[Relation],
        meter: &mut Meter,
    ) -> Result<Relation, Limit> {
        let union =
            relation(rules.iter().chain([so_far]).flat_map(|one| one.iter().copied()).collect());
        meter.work(union.len())?;
        meter.keep(size_of_val(&union[so_far.len()..]))?;
        Ok(union)
    }

    fn key(&mut self, arg: &Relation, _: Depth, meter: &mut Meter) -> Result<RelationId, Limit> {
        meter.work(arg.len())?;
        if let Some(&known) = self.keys.get(arg) {
            return Ok(known);
        }
        meter.keep(size_of_val(&arg[..]) + 4 * size_of::<Relation>())?;
        let id = self.relations.push(Rc::clone(arg));
        self.keys.insert(Rc::clone(arg), id);
        Ok(id)
    }

    fn param(&self, _: u32, &key: &RelationId) -> Relation {
        Rc::clone(&self.relations[key])
    }
}
