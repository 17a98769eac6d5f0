//! Specialization (Thiemann and Neubauer): the context-free grammar with a nonterminal for each call.

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::{Closed, Growth, Head, Specializer};
use crate::Error;
use crate::grammar::{Builder, Grammar, Kind, MacroId, Rule, RuleId, Run, Term, Token, ids};
use crate::limits::{Limit, Meter};
use crate::solve::{First, Prefixes};
use crate::source::Span;

/// The test for growth looks at all rules, also at those that the empty language rules out. So a
/// macro that fails it gets so many calls, in case they end all the same.
const MAX_GROWING: usize = 2000;
/// An argument with more terms than this is not written out where it is used.
const MAX_INLINED: usize = 16;

ids! {
    pub(crate) struct Nonterminal;
    pub(crate) struct ProductionId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Symbol {
    Token(Token),
    Nonterminal(Nonterminal),
}

/// A part of the derivation that a production stands for in the macro grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Piece {
    Enter(RuleId),
    /// That of its next symbol.
    Symbol,
    Leave(RuleId),
}

#[derive(Clone)]
pub(crate) struct Production {
    pub(crate) owner: Nonterminal,
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) shape: Vec<Piece>,
    /// The rule that it is a copy of. For a long argument, the first rule that uses it.
    pub(crate) rule: RuleId,
    /// The token after the `%prec` of that rule, or of one that is inlined into it.
    pub(crate) prec: Option<Token>,
}

impl Production {
    pub(crate) fn tokens(&self) -> impl DoubleEndedIterator<Item = Token> {
        self.symbols.iter().filter_map(|symbol| match *symbol {
            Symbol::Token(token) => Some(token),
            Symbol::Nonterminal(_) => None,
        })
    }

    /// The token whose precedence it has.
    pub(crate) fn operator(&self) -> Option<Token> {
        self.prec.or_else(|| self.tokens().next_back())
    }
}

pub(crate) struct Definition {
    /// It need not be unique.
    pub(crate) name: String,
    /// Only a start can have none.
    pub(crate) productions: Run<ProductionId>,
}

/// It has only the productions that derivations of sentences apply.
pub(crate) struct ContextFree {
    /// What it was made from.
    pub(crate) grammar: Grammar,
    /// One for each of [`Grammar::starts`].
    pub(crate) starts: Vec<Nonterminal>,
    /// The macro that a nonterminal is a call of. A long argument has none.
    pub(crate) callees: HashMap<Nonterminal, MacroId>,
    /// For each call that a declaration names, its nonterminal if it is used.
    pub(crate) mentioned: Vec<Option<Nonterminal>>,
    pub(crate) nonterminals: IndexVec<Nonterminal, Definition>,
    pub(crate) productions: IndexVec<ProductionId, Production>,
}

impl ContextFree {
    /// [`Error::Impossible`] if an argument grows.
    pub(crate) fn new(grammar: &Grammar, meter: &Meter) -> Result<Self, Error> {
        let mut meter = meter.fork();
        let non_emptiness = First::new(Prefixes::shorter_than(0), &mut meter)?;
        let (ids, order, calls) = Default::default();
        let terms = Specializer::new(grammar, non_emptiness, 0, meter);
        let growth = Growth::new(grammar);
        let mut expansion = Expansion { grammar, growth, terms, ids, order, calls };
        let mut starts = Vec::new();
        for start in grammar.starts() {
            let term = expansion.terms.intern(Head::Call(start), &[])?;
            starts.push(expansion.nonterminal(term, RuleId::new(0)));
        }
        let (mut nonterminals, mut productions) = (IndexVec::new(), IndexVec::new());
        let mut callees = HashMap::new();
        while let Some(&(term, _)) = expansion.order.get(nonterminals.next_idx()) {
            let first = productions.next_idx();
            productions.extend(expansion.productions(nonterminals.next_idx())?);
            let name = expansion.terms.name(term);
            if let Head::Call(id) = expansion.terms.get(term).0 {
                callees.insert(nonterminals.next_idx(), id);
            }
            nonterminals
                .push(Definition { name, productions: Run::new(first, productions.next_idx()) });
        }
        let mut mentioned = Vec::new();
        for &call in &grammar.remarks().mentions {
            let term =
                expansion.terms.substitute(call, |_| unreachable!("it stands in no rule"))?;
            mentioned.push(expansion.ids.get(&term).copied());
        }
        Ok(Self { grammar: grammar.clone(), starts, callees, mentioned, nonterminals, productions })
    }

    /// The same as a macro grammar. Macros and rules have the numbers of nonterminals and productions.
    pub(crate) fn to_grammar(&self) -> Grammar {
        let (mut builder, span) = (Builder::after(&self.grammar), Span::default());
        let id = |nonterminal: Nonterminal| MacroId::new(nonterminal.index());
        for definition in &self.nonterminals {
            builder.declare(definition.name.clone(), Vec::new(), span);
        }
        for Production { owner, symbols, shape, rule, prec } in &self.productions {
            let terms = symbols.iter().map(|&symbol| match symbol {
                Symbol::Token(token) => (Term::Terminal(token), span),
                Symbol::Nonterminal(callee) => (Term::Call(id(callee), Run::empty()), span),
            });
            let label = self.grammar.rules()[*rule]
                .label
                .filter(|_| shape.first() == Some(&Piece::Enter(*rule)));
            let body = builder.seq(terms);
            builder.rule(Rule { label, prec: *prec, ..Rule::new(id(*owner), body, span) });
        }
        builder.remarks().more_starts = self.starts[1..].iter().map(|&start| id(start)).collect();
        builder.finish(id(self.starts[0]))
    }
}

struct Expansion<'a> {
    grammar: &'a Grammar,
    growth: Growth,
    terms: Specializer<First>,
    ids: HashMap<Closed, Nonterminal>,
    /// Each with the first rule that uses it.
    order: IndexVec<Nonterminal, (Closed, RuleId)>,
    /// How many calls of each growing macro were expanded.
    calls: HashMap<MacroId, usize>,
}

/// What is left to write of a production.
#[derive(Clone, Copy)]
enum Task {
    Term(Closed),
    Leave(RuleId),
}

/// A production, as far as it is written.
#[derive(Clone)]
struct Draft {
    production: Production,
    /// The next is last.
    tasks: Vec<Task>,
}

impl Expansion<'_> {
    fn nonterminal(&mut self, term: Closed, user: RuleId) -> Nonterminal {
        *self.ids.entry(term).or_insert_with(|| self.order.push((term, user)))
    }

    fn productions(&mut self, owner: Nonterminal) -> Result<Vec<Production>, Error> {
        let (term, rule) = self.order[owner];
        if let (Head::Call(id), _) = self.terms.get(term)
            && self.growth.of(id).any()
            && *self.calls.entry(id).and_modify(|count| *count += 1).or_insert(1) > MAX_GROWING
        {
            return Err(Error::Impossible(Box::new(Growth::endless(self.grammar, id))));
        }
        let production =
            Production { owner, symbols: Vec::new(), shape: Vec::new(), rule, prec: None };
        let (mut drafts, mut done) = (Vec::new(), Vec::new());
        self.branch(&Draft { production, tasks: Vec::new() }, term, &mut drafts)?;
        while let Some(mut draft) = drafts.pop() {
            let symbol = match draft.tasks.pop() {
                None => {
                    done.push(draft.production);
                    continue;
                }
                Some(Task::Term(term)) if self.is_inline(term, &draft) => {
                    self.branch(&draft, term, &mut drafts)?;
                    continue;
                }
                Some(Task::Leave(rule)) => Err(Piece::Leave(rule)),
                Some(Task::Term(term)) => Ok(match self.terms.get(term).0 {
                    Head::Terminal(token) => Symbol::Token(token),
                    _ => Symbol::Nonterminal(self.nonterminal(term, draft.production.rule)),
                }),
            };
            draft.production.symbols.extend(symbol);
            draft.production.shape.push(symbol.err().unwrap_or(Piece::Symbol));
            drafts.push(draft);
        }
        Ok(done)
    }

    /// Adds a copy of `draft` for each way to rewrite `term`, the first way last.
    fn branch(
        &mut self,
        draft: &Draft,
        term: Closed,
        drafts: &mut Vec<Draft>,
    ) -> Result<(), Limit> {
        for way in self.terms.expand(term)?.into_iter().rev() {
            let Draft { mut production, mut tasks } = draft.clone();
            if let Some(rule) = way.rule {
                production.rule = if production.shape.is_empty() { rule } else { production.rule };
                production.prec = production.prec.or(self.grammar.rules()[rule].prec);
                production.shape.push(Piece::Enter(rule));
                tasks.push(Task::Leave(rule));
            }
            let parts =
                way.terms.into_iter().rev().flat_map(|term| self.flat(term).into_iter().rev());
            tasks.extend(parts.map(Task::Term));
            let length = production.shape.len() + tasks.len();
            self.terms
                .solver
                .meter
                .keep(size_of::<Production>() + 2 * length * size_of::<Piece>())?;
            drafts.push(Draft { production, tasks });
        }
        Ok(())
    }

    /// Besides the macros that ask for it, that is so for a choice among operators, which would
    /// otherwise hide their precedence from the rule. A recursive macro is inlined only so deep.
    fn is_inline(&self, term: Closed, draft: &Draft) -> bool {
        let (grammar, Head::Call(id)) = (self.grammar, self.terms.get(term).0) else {
            return false;
        };
        let is_operator =
            |term| matches!(term, Term::Terminal(token) if grammar.lexicon().precedence.has(token));
        let is_open =
            |task: &&Task| matches!(**task, Task::Leave(rule) if grammar.rules()[rule].owner == id);
        let definition = &grammar.macros()[id];
        match definition.kind {
            Kind::Written | Kind::Variant => {
                grammar.is_inline(id) && draft.tasks.iter().filter(is_open).count() < MAX_INLINED
            }
            Kind::Group | Kind::Class => {
                definition.is_inline
                    || definition.rules.iter().all(|rule| grammar.body(rule).len() == 1)
                        && grammar.terms_of(id).any(is_operator)
            }
            _ => false,
        }
    }

    /// The terms that stand for `term` in a rule.
    fn flat(&self, term: Closed) -> Vec<Closed> {
        let (mut flat, mut pending) = (Vec::new(), vec![term]);
        while let Some(next) = pending.pop() {
            match self.terms.get(next) {
                (Head::Sequence, parts) => pending.extend(parts.iter().rev()),
                _ => flat.push(next),
            }
            if flat.len() + pending.len() > MAX_INLINED {
                return vec![term];
            }
        }
        flat
    }
}
