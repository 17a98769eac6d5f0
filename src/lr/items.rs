//! The productions of a context-free grammar, with a dot at each place.

use hashbrown::HashMap;
use index_vec::IndexVec;

use crate::grammar::{Grammar, RuleId, Run, Token, ids};
use crate::transform::{
    ContextFree, Definition, Nonterminal, Piece, Production, ProductionId, Symbol,
};

ids! {
    /// A production with a dot. The dot moves on by adding one.
    pub(crate) struct Item;
}

pub(crate) struct Items {
    /// With a root for each start: a nonterminal that derives it, and then the end of the input.
    pub(crate) cfg: ContextFree,
    /// The same without the roots, for the solver.
    pub(super) plain: Grammar,
    /// The first item of each root.
    pub(super) roots: Vec<Item>,
    owners: IndexVec<Item, ProductionId>,
    firsts: IndexVec<ProductionId, Item>,
}

impl Items {
    pub(crate) fn new(mut cfg: ContextFree) -> Self {
        let (plain, first_root) = (cfg.to_grammar(), cfg.productions.next_idx());
        for &start in &cfg.starts {
            let (name, productions) = (String::new(), Run::only(cfg.productions.next_idx()));
            let owner = cfg.nonterminals.push(Definition { name, productions });
            let symbols = vec![Symbol::Nonterminal(start), Symbol::Token(Token::END)];
            let (shape, rule) = (vec![Piece::Symbol], RuleId::new(0));
            cfg.productions.push(Production { owner, symbols, shape, rule, prec: None });
        }
        let (mut owners, mut firsts) = (IndexVec::new(), IndexVec::new());
        for (id, production) in cfg.productions.iter_enumerated() {
            firsts.push(owners.next_idx());
            owners.extend(std::iter::repeat_n(id, production.symbols.len() + 1));
        }
        Self { roots: firsts[first_root..].raw.to_vec(), cfg, plain, owners, firsts }
    }

    pub(super) fn all(&self) -> impl DoubleEndedIterator<Item = Item> + ExactSizeIterator {
        (0..self.owners.len()).map(Item::new)
    }

    pub(super) fn first(&self, production: ProductionId) -> Item {
        self.firsts[production]
    }

    /// The first item of each production of `owner`.
    pub(super) fn firsts(&self, owner: Nonterminal) -> impl Iterator<Item = Item> {
        self.cfg.nonterminals[owner].productions.iter().map(|id| self.firsts[id])
    }

    pub(crate) fn id(&self, item: Item) -> ProductionId {
        self.owners[item]
    }

    pub(crate) fn production(&self, item: Item) -> &Production {
        &self.cfg.productions[self.id(item)]
    }

    pub(crate) fn is_root(&self, item: Item) -> bool {
        item >= self.roots[0]
    }

    /// The symbols before the dot, and those after it.
    pub(crate) fn split(&self, item: Item) -> (&[Symbol], &[Symbol]) {
        self.production(item).symbols.split_at(item.index() - self.first(self.id(item)).index())
    }

    pub(crate) fn next(&self, item: Item) -> Option<Symbol> {
        self.split(item).1.first().copied()
    }

    /// For each production, the first one that is a copy of the same written rule for another
    /// nonterminal, and as long.
    pub(super) fn originals(&self) -> IndexVec<ProductionId, ProductionId> {
        let (mut originals, mut repeats) = (HashMap::new(), HashMap::new());
        let written = |piece: &Piece| match *piece {
            Piece::Enter(rule) => Some(Some(self.cfg.grammar.rules()[rule].span)),
            Piece::Leave(_) => Some(None),
            Piece::Symbol => None,
        };
        let original = |(id, production): (ProductionId, &Production)| {
            let shape = Vec::from_iter(production.shape.iter().map(written));
            let repeat = repeats.entry((production.owner, shape.clone())).or_insert(0_usize);
            *repeat += 1;
            *originals.entry((shape, *repeat)).or_insert(id)
        };
        self.cfg.productions.iter_enumerated().map(original).collect()
    }
}
