//! A macro grammar as a context-free one, whose nonterminals are closed terms.
//!
//! There may be infinitely many, so each is expanded only when asked for. Equal terms are one, and
//! share their parts, so a term that doubles grows by one node. Each has its value in a domain.

use index_vec::IndexVec;

use crate::grammar::{Grammar, MacroId, RuleId, Seq, Term, TermId, Token, ids};
use crate::limits::{Limit, Meter};
use crate::solve::{Depth, Domain, Interner, Solver};

ids! {
    /// A term without parameters.
    pub(crate) struct Closed;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Terminal(Token),
    /// The parts are the arguments.
    Call(MacroId),
    /// The parts follow each other. There is never just one, and none is an empty sequence.
    Sequence,
    Fail,
}

pub(crate) struct Specializer<D: Domain> {
    pub(crate) solver: Solver<D>,
    depth: Depth,
    pub(super) grammar: Grammar,
    terms: Interner<Closed, Head, Closed>,
    values: IndexVec<Closed, D::Value>,
}

impl<D: Domain> Specializer<D> {
    pub(crate) fn new(grammar: &Grammar, domain: D, depth: Depth, meter: Meter) -> Self {
        let (solver, terms) = (Solver::new(grammar, domain, meter), Interner::new());
        Self { solver, depth, grammar: grammar.clone(), terms, values: IndexVec::new() }
    }

    pub(crate) fn start(&mut self) -> Result<Closed, Limit> {
        self.intern(Head::Call(self.grammar.start()), &[])
    }

    pub(crate) fn get(&self, term: Closed) -> (Head, &[Closed]) {
        self.terms.get(term)
    }

    pub(crate) fn value(&self, term: Closed) -> &D::Value {
        &self.values[term]
    }

    /// What `term` derives in one step, unless that has no word: the body of each rule for a call,
    /// and the parts for a sequence.
    pub(crate) fn expand(&mut self, term: Closed) -> Result<Vec<Expansion<D::Value>>, Limit> {
        let (head, parts) = self.get(term);
        let (parts, mut expansions) = (parts.to_vec(), Vec::new());
        match head {
            Head::Terminal(_) | Head::Fail => {}
            Head::Sequence => expansions.push(Expansion {
                rule: None,
                value: self.values[term].clone(),
                terms: parts,
            }),
            Head::Call(id) => {
                for rule in self.grammar.rules_of(id).iter() {
                    let body = self
                        .grammar
                        .body(rule)
                        .iter()
                        .map(|term| self.substitute(Seq::only(term), |at| parts[at as usize]));
                    let terms = body.collect::<Result<Vec<_>, _>>()?;
                    expansions.push(Expansion {
                        rule: Some(rule),
                        value: self.product(&terms)?,
                        terms,
                    });
                }
            }
        }
        expansions.retain(|expansion| !self.solver.domain.is_fail(&expansion.value));
        Ok(expansions)
    }

    /// `seq` with `args` for its parameters.
    pub(crate) fn substitute(
        &mut self,
        seq: Seq,
        args: impl Fn(u32) -> Closed,
    ) -> Result<Closed, Limit> {
        let grammar = self.grammar.clone();
        grammar.fold(seq, |terms: Vec<(TermId, Vec<Result<Closed, Limit>>)>| {
            let terms = terms.into_iter().map(|(id, inner)| match grammar.term(id) {
                Term::Terminal(token) => self.intern(Head::Terminal(token), &[]),
                Term::Param(position) => Ok(args(position)),
                Term::Call(callee, _) => self
                    .intern(Head::Call(callee), &inner.into_iter().collect::<Result<Vec<_>, _>>()?),
                Term::Fail => self.intern(Head::Fail, &[]),
            });
            let terms = terms.collect::<Result<Vec<_>, _>>()?;
            self.sequence(terms)
        })
    }

    /// Whether `term` is the empty sequence.
    pub(crate) fn is_nothing(&self, term: Closed) -> bool {
        self.get(term) == (Head::Sequence, &[])
    }

    pub(crate) fn sequence(
        &mut self,
        terms: impl IntoIterator<Item = Closed>,
    ) -> Result<Closed, Limit> {
        match Vec::from_iter(terms.into_iter().filter(|&term| !self.is_nothing(term)))[..] {
            [only] => Ok(only),
            ref parts => self.intern(Head::Sequence, parts),
        }
    }

    pub(crate) fn intern(&mut self, head: Head, parts: &[Closed]) -> Result<Closed, Limit> {
        self.solver.meter.work(1 + parts.len())?;
        let (term, is_new) = self.terms.intern(head, parts, &mut self.solver.meter)?;
        if is_new {
            let value = match head {
                Head::Terminal(token) => {
                    self.solver.domain.terminal(token, &mut self.solver.meter)?
                }
                Head::Call(id) => {
                    let args: Vec<_> =
                        parts.iter().map(|&part| self.values[part].clone()).collect();
                    self.solver.call(id, &args, self.depth)?
                }
                Head::Sequence => self.product(parts)?,
                Head::Fail => self.solver.domain.fail(),
            };
            self.solver.meter.keep(size_of_val(&value))?;
            self.values.push(value);
        }
        Ok(term)
    }

    fn product(&mut self, terms: &[Closed]) -> Result<D::Value, Limit> {
        let Solver { domain, meter, .. } = &mut self.solver;
        terms.iter().try_fold(domain.empty(), |left, &term| {
            domain.concat(&left, &self.values[term], self.depth, meter)
        })
    }
}

/// One way to rewrite a closed term.
pub(crate) struct Expansion<V> {
    /// `None` for a sequence.
    pub(crate) rule: Option<RuleId>,
    pub(crate) terms: Vec<Closed>,
    pub(crate) value: V,
}
