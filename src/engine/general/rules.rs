//! The rules of closed terms, laid out for dots to point into.

use hashbrown::HashMap;
use index_vec::IndexVec;

use crate::engine::pool::Tables;
use crate::grammar::{Grammar, RuleId, Run, Token, ids};
use crate::limits::{Limit, Meter};
use crate::solve::{First, Prefix, Prefixes, Set};
use crate::transform::{Closed, Growth, Head, Specializer};

ids! {
    /// A place in a rule.
    pub(super) struct Dot;
    pub(super) struct WayId;
}

/// What stands at a dot.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    Token(Token),
    Term(Closed),
    End,
}

/// One way to rewrite a closed term.
#[derive(Clone, Copy)]
pub(super) struct Way {
    /// `None` for a sequence.
    pub(super) rule: Option<RuleId>,
    pub(super) start: Dot,
    pub(super) first: Set,
}

/// Only rules that derive a word are here, so every item of a chart leads on to a sentence.
pub(super) struct Rules {
    pub(super) at: IndexVec<Dot, Next>,
    pub(super) ways: IndexVec<WayId, Way>,
    terms: Specializer<First>,
    expanded: HashMap<Closed, Run<WayId>>,
    growth: Growth,
}

impl Rules {
    /// The rule that derives the start, and then reads the end of the input.
    pub(super) const ROOT: Dot = Dot::from_raw_unchecked(0);

    pub(super) fn new(grammar: &Grammar, growth: &Growth, job: &Meter) -> Result<Self, Limit> {
        let mut meter = job.fork();
        let mut terms =
            Specializer::new(grammar, First::new(Prefixes::shorter_than(1), &mut meter)?, 1, meter);
        let at =
            [Next::Term(terms.start()?), Next::Token(Token::END), Next::End].into_iter().collect();
        Ok(Self {
            at,
            ways: IndexVec::new(),
            terms,
            expanded: HashMap::new(),
            growth: growth.clone(),
        })
    }

    pub(super) fn ways_of(&mut self, term: Closed) -> Result<Run<WayId>, Limit> {
        if let Some(&known) = self.expanded.get(&term) {
            return Ok(known);
        }
        let start = self.ways.next_idx();
        for way in self.terms.expand(term)? {
            self.terms
                .solver
                .meter
                .keep(2 * size_of::<Way>() + (way.terms.len() + 1) * size_of::<Next>())?;
            self.ways.push(Way { rule: way.rule, start: self.at.next_idx(), first: way.value });
            self.at.extend(way.terms.into_iter().map(|term| match self.terms.get(term).0 {
                Head::Terminal(token) => Next::Token(token),
                _ => Next::Term(term),
            }));
            self.at.push(Next::End);
        }
        let ways = Run::new(start, self.ways.next_idx());
        self.expanded.insert(term, ways);
        Ok(ways)
    }

    /// Whether a word of `first` starts with `token` or is empty.
    pub(super) fn fits(&self, first: Set, token: Token) -> bool {
        [token, Token::END]
            .into_iter()
            .any(|next| self.terms.solver.domain.contains(first, Prefix::ROOT, next))
    }

    pub(super) fn first(&self, term: Closed) -> Set {
        *self.terms.value(term)
    }

    /// The tokens that can be read at `dot`.
    pub(super) fn expected(&self, dot: Dot) -> Vec<Token> {
        match self.at[dot] {
            Next::Token(token) => vec![token],
            Next::Term(term) => {
                let first = self.terms.solver.domain.after(self.first(term), Prefix::ROOT);
                first.filter(|&token| token != Token::END).collect()
            }
            Next::End => Vec::new(),
        }
    }

    /// Whether `term` calls a macro of which there can be infinitely many calls.
    pub(super) fn grows(&self, term: Closed) -> bool {
        matches!(self.terms.get(term).0, Head::Call(id) if self.growth.of(id).any())
    }
}

impl Tables for Rules {
    fn join(&mut self, job: &Meter) -> Result<(), Limit> {
        self.terms.solver.meter.join(job)
    }

    fn bytes(&self) -> usize {
        self.terms.solver.meter.bytes()
    }
}
