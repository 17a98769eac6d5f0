//! The lowered grammar, on which every analysis and engine runs.
//!
//! It is flat: terms, arguments and rules stand in arrays and name each other by id, so nothing
//! that walks or drops a grammar recurses. It knows no notation, only spans into the source.

mod actions;
mod alphabet;
mod builder;
mod code;
mod ids;
mod indexed;
mod lexicon;
mod precedence;
mod pushdown;
mod sugar;
mod terminal;
mod written;

use std::fmt;
use std::sync::Arc;

use bitvec::vec::BitVec;
use index_vec::IndexVec;

use crate::source::{Diagnostic, Excerpt, Source, Span};
pub(crate) use actions::{Actions, Recipe, RecipeId, Signature};
pub(crate) use builder::Builder;
pub(crate) use code::{Code, Declaration, Member, Passage, Rules, YaccText};
pub(crate) use ids::{ArgId, Index, MacroId, RuleId, Run, TermId, Token, ids};
pub(crate) use indexed::{Indexed, Stacks};
pub(crate) use lexicon::{Lexicon, Pattern, Scanning};
pub(crate) use precedence::{Associativity, Precedence, Ruling};
pub(crate) use pushdown::{Move, Pushdown, State};
pub(crate) use sugar::{Repeat, Terms};
pub use terminal::Terminal;
pub(crate) use terminal::{complement, contains, escape, range};

/// A sequence of terms: a rule's body or an argument. The empty one is the empty word.
pub(crate) type Seq = Run<TermId>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Terminal(Token),
    /// A parameter of the rule's macro, by position.
    Param(u32),
    Call(MacroId, Run<ArgId>),
    /// The empty language.
    Fail,
}

/// Where a macro comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Written,
    /// A written macro that takes macros. Only its variants are called.
    Template,
    /// Its host, with macros given for some of the parameters.
    Variant,
    /// Its host on the initial stack, in an indexed grammar or an automaton.
    Entry,
    /// A construction made it.
    Helper,
    /// `(a | b)`.
    Group,
    /// `x?` has the rules `x` and the empty word, and `x*` has `x x*` and the empty word. `x+` has
    /// one rule: `x`, and then a call of [`Kind::More`].
    Repeat(Repeat),
    /// The rules `x+` and the empty word.
    More,
    /// A rule for each token of a class.
    Class,
}

impl Kind {
    pub(crate) fn is_written(self) -> bool {
        matches!(self, Self::Written | Self::Template)
    }

    /// Whether it stands for a piece of its host's rules.
    pub(crate) fn is_sugar(self) -> bool {
        !matches!(self, Self::Written | Self::Template | Self::Variant | Self::Entry | Self::Helper)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Macro {
    /// A helper's name need not be unique, and is seen only in a printed grammar.
    pub(crate) name: String,
    pub(crate) params: Vec<String>,
    /// The name in its first definition, or the text that it stands for.
    pub(crate) span: Span,
    pub(crate) rules: Run<RuleId>,
    pub(crate) kind: Kind,
    /// The written macro that messages name for it.
    pub(crate) host: MacroId,
    /// Specialization puts its rules, and those of its variants, in place of each call.
    pub(crate) is_inline: bool,
}

impl Macro {
    /// The same, for a grammar in which its rules lose the shape of its kind.
    pub(crate) fn desugared(&self) -> Self {
        let kind = if self.kind.is_sugar() { Kind::Helper } else { self.kind };
        Self { kind, is_inline: false, ..self.clone() }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule {
    pub(crate) owner: MacroId,
    pub(crate) body: Seq,
    pub(crate) span: Span,
    /// Its number among the written rules of its owner's host, from 1. Copies of one written rule
    /// share it. `None` for a rule that nobody wrote.
    pub(crate) number: Option<u32>,
    /// The index that it pops, in an indexed grammar.
    pub(crate) pop: Option<Index>,
    pub(crate) label: Option<Span>,
    /// A token of the level after its `%prec`. [`Token::END`] has no level.
    pub(crate) prec: Option<Token>,
    /// For a written rule of a grammar with [`Actions`].
    pub(crate) recipe: Option<RecipeId>,
}

impl Rule {
    /// A rule that nobody wrote.
    pub(crate) fn new(owner: MacroId, body: Seq, span: Span) -> Self {
        Self { owner, body, span, number: None, pop: None, label: None, prec: None, recipe: None }
    }
}

/// What a reader has to say about a grammar.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    pub(crate) warnings: Vec<Diagnostic>,
    /// Its rules were written as the moves of an automaton.
    pub(crate) is_automaton: bool,
    /// If rules of one macro pop different indices: a grammar where none do, with the same
    /// language and verdicts.
    pub(crate) without_pops: Option<Grammar>,
    /// The starts that the file names after the first.
    pub(crate) more_starts: Vec<MacroId>,
    /// The calls that declarations name, each as a sequence of its own.
    pub(crate) mentions: Vec<Seq>,
    pub(crate) code: Option<Code>,
    pub(crate) actions: Option<Actions>,
    /// If there is one, the rules are only the outline of the grammar.
    pub(crate) formalism: Option<Arc<crate::formalism::Formalism>>,
}

#[derive(Debug)]
struct Tables {
    source: Arc<Source>,
    macros: IndexVec<MacroId, Macro>,
    rules: IndexVec<RuleId, Rule>,
    terms: IndexVec<TermId, Term>,
    spans: IndexVec<TermId, Span>,
    args: IndexVec<ArgId, Seq>,
    /// Each with the place where it first stands. `None` for the end of the input.
    terminals: IndexVec<Token, Option<(Terminal, Span)>>,
    lexicon: Lexicon,
    remarks: Remarks,
}

/// A macro grammar without faults. Cloning one is cheap.
///
/// ```
/// use macrogram::Grammar;
///
/// let copy: Grammar = "S -> F(%empty) ; F(w) -> 'a' F(w 'a') | 'b' F(w 'b') | '#' w".parse()?;
/// assert!(copy.check()?.holds());
/// assert!(copy.parser()?.parse("abb#abb").is_ok());
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone)]
pub struct Grammar {
    tables: Arc<Tables>,
    /// It has no parameters.
    start: MacroId,
    /// The start was chosen after the file was read.
    is_start_chosen: bool,
}

impl Grammar {
    pub(crate) fn start(&self) -> MacroId {
        self.start
    }

    pub(crate) fn starting_at(&self, start: MacroId) -> Self {
        Self { start, is_start_chosen: true, ..self.clone() }
    }

    /// The start, and unless it was chosen, the others that the file names.
    pub(crate) fn starts(&self) -> impl Iterator<Item = MacroId> {
        let more = self.remarks().more_starts.iter().filter(|_| !self.is_start_chosen);
        [self.start].into_iter().chain(more.copied())
    }

    pub(crate) fn source(&self) -> &Source {
        &self.tables.source
    }

    pub(crate) fn remarks(&self) -> &Remarks {
        &self.tables.remarks
    }

    pub(crate) fn excerpt(&self, span: Span) -> Excerpt {
        self.source().excerpt(span)
    }

    pub(crate) fn macros(&self) -> &IndexVec<MacroId, Macro> {
        &self.tables.macros
    }

    pub(crate) fn rules(&self) -> &IndexVec<RuleId, Rule> {
        &self.tables.rules
    }

    /// The number of rules, terms and arguments.
    pub(crate) fn size(&self) -> usize {
        self.tables.rules.len() + self.tables.terms.len() + self.tables.args.len()
    }

    pub(crate) fn rules_of(&self, id: MacroId) -> Run<RuleId> {
        self.macros()[id].rules
    }

    pub(crate) fn name(&self, id: MacroId) -> &str {
        &self.macros()[id].name
    }

    pub(crate) fn arity(&self, id: MacroId) -> usize {
        self.macros()[id].params.len()
    }

    /// Whether a macro asks to be inlined, or is a variant of one that does.
    pub(crate) fn is_inline(&self, id: MacroId) -> bool {
        let definition = &self.macros()[id];
        definition.is_inline
            || definition.kind == Kind::Variant && self.macros()[definition.host].is_inline
    }

    pub(crate) fn body(&self, rule: RuleId) -> Seq {
        self.rules()[rule].body
    }

    /// Where a rule stands among its macro's, from 0.
    pub(crate) fn position(&self, rule: RuleId) -> usize {
        self.rules_of(self.rules()[rule].owner).position(rule)
    }

    /// Whether two rules of a macro can apply in one place.
    pub(crate) fn compete(&self, [one, other]: [RuleId; 2]) -> bool {
        self.rules()[one].pop.zip(self.rules()[other].pop).is_none_or(|(one, other)| one == other)
    }

    pub(crate) fn term(&self, id: TermId) -> Term {
        self.tables.terms[id]
    }

    pub(crate) fn span(&self, id: TermId) -> Span {
        self.tables.spans[id]
    }

    pub(crate) fn arg(&self, id: ArgId) -> Seq {
        self.tables.args[id]
    }

    /// The parameter that is all of `seq`.
    pub(crate) fn bare_param(&self, seq: Seq) -> Option<u32> {
        match self.tables.terms[seq.range()].raw {
            [Term::Param(position)] => Some(position),
            _ => None,
        }
    }

    /// How many tokens there are, with the end of the input.
    pub(crate) fn token_count(&self) -> usize {
        self.tables.terminals.len()
    }

    /// `None` for the end of the input.
    pub(crate) fn terminal(&self, token: Token) -> Option<&Terminal> {
        self.tables.terminals[token].as_ref().map(|(terminal, _)| terminal)
    }

    /// Where a terminal first stands.
    pub(crate) fn token_span(&self, token: Token) -> Span {
        self.tables.terminals[token].as_ref().map_or_else(Span::default, |&(_, span)| span)
    }

    pub(crate) fn lexicon(&self) -> &Lexicon {
        &self.tables.lexicon
    }

    /// The tokens in the rules of `macros`, ascending.
    pub(crate) fn tokens_of(&self, macros: &[MacroId]) -> Vec<Token> {
        let terms = macros.iter().flat_map(|&id| self.terms_of(id));
        let mut tokens: Vec<Token> = terms
            .filter_map(|term| if let Term::Terminal(token) = term { Some(token) } else { None })
            .collect();
        tokens.sort_unstable();
        tokens.dedup();
        tokens
    }

    /// The terminals of a word, without the end of the input.
    pub(crate) fn spell(&self, word: &[Token]) -> Vec<Terminal> {
        word.iter().filter_map(|&token| self.terminal(token).cloned()).collect()
    }

    /// The terms of `seq` and of all arguments inside it.
    pub(crate) fn subterms(&self, seq: Seq) -> impl Iterator<Item = Term> {
        let (mut current, mut pending) = (seq, Vec::new());
        std::iter::from_fn(move || {
            while current.is_empty() {
                current = pending.pop()?;
            }
            let term = self.term(current.pop_first()?);
            if let Term::Call(_, args) = term {
                pending.extend(args.iter().map(|arg| self.arg(arg)));
            }
            Some(term)
        })
    }

    /// Reduces `seq` from the inside out. `reduce` gets the terms of one sequence, each with the
    /// results for its arguments.
    pub(crate) fn fold<T>(
        &self,
        seq: Seq,
        mut reduce: impl FnMut(Vec<(TermId, Vec<T>)>) -> T,
    ) -> T {
        let args = |term| match self.term(term) {
            Term::Call(_, args) => args,
            _ => Run::empty(),
        };
        // Read backward, this lists each sequence just after its arguments.
        let (mut pending, mut order) = (vec![seq], Vec::new());
        while let Some(seq) = pending.pop() {
            order.push(seq);
            pending.extend(seq.iter().flat_map(|term| args(term).iter()).map(|arg| self.arg(arg)));
        }
        let mut results = Vec::new();
        for seq in order.into_iter().rev() {
            let count: usize = seq.iter().map(|term| args(term).len()).sum();
            let mut inner = results.drain(results.len() - count..);
            let terms =
                seq.iter().map(|term| (term, inner.by_ref().take(args(term).len()).collect()));
            let terms = terms.collect();
            drop(inner);
            results.push(reduce(terms));
        }
        results.pop().expect("the sequence itself is reduced last")
    }

    /// All terms in the rules of a macro.
    pub(crate) fn terms_of(&self, id: MacroId) -> impl Iterator<Item = Term> {
        self.rules_of(id).iter().flat_map(|rule| self.subterms(self.body(rule)))
    }

    /// The macros that a rule of `id` names.
    pub(crate) fn callees(&self, id: MacroId) -> impl Iterator<Item = MacroId> {
        self.terms_of(id).filter_map(|term| match term {
            Term::Call(callee, _) => Some(callee),
            _ => None,
        })
    }

    /// The start and the macros that it names, directly or not.
    pub(crate) fn reachable(&self) -> Vec<MacroId> {
        self.closure([self.start])
    }

    /// The `seeds` and the macros that they name, directly or not, ascending.
    pub(crate) fn closure(&self, seeds: impl IntoIterator<Item = MacroId>) -> Vec<MacroId> {
        let reached = closure(self.macros().len(), seeds, |id| self.callees(id));
        reached.iter_ones().map(MacroId::new).collect()
    }
}

/// The `seeds` and all that `next` leads to from them, as a set over `count` macros.
pub(crate) fn closure<I: Iterator<Item = MacroId>>(
    count: usize,
    seeds: impl IntoIterator<Item = MacroId>,
    next: impl Fn(MacroId) -> I,
) -> BitVec {
    let mut reached = BitVec::repeat(false, count);
    let mut pending: Vec<MacroId> = seeds.into_iter().collect();
    while let Some(id) = pending.pop() {
        if !reached.replace(id.index(), true) {
            pending.extend(next(id));
        }
    }
    reached
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grammar")
            .field("file", &self.source().name())
            .field("start", &self.name(self.start))
            .finish_non_exhaustive()
    }
}
