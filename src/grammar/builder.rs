//! The one way to make a [`Grammar`].

use std::sync::Arc;

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::{
    ArgId, Grammar, Kind, Lexicon, Macro, MacroId, Remarks, Rule, Run, Seq, Tables, Term, Terminal,
    Token,
};
use crate::source::{Source, Span};

/// Collects a grammar from the inside out: arguments before their call, a body before its rule.
pub(crate) struct Builder {
    tables: Tables,
    tokens: HashMap<Terminal, Token>,
}

impl Builder {
    pub(crate) fn new(source: Arc<Source>) -> Self {
        let (macros, rules, terms, spans, args, lexicon, remarks) = Default::default();
        let terminals = index_vec![None];
        let tables =
            Tables { source, macros, rules, terms, spans, args, terminals, lexicon, remarks };
        Self { tables, tokens: HashMap::new() }
    }

    /// A builder for a grammar made from `original`, with its source and its tokens.
    pub(crate) fn after(original: &Grammar) -> Self {
        let mut builder = Self::new(Arc::clone(&original.tables.source));
        for (terminal, span) in original.tables.terminals.iter().flatten() {
            builder.token(terminal.clone(), *span);
        }
        builder.tables.lexicon = original.lexicon().clone();
        builder
    }

    pub(crate) fn token(&mut self, terminal: Terminal, span: Span) -> Token {
        let entry = self.tokens.entry(terminal);
        *entry.or_insert_with_key(|terminal| {
            self.tables.terminals.push(Some((terminal.clone(), span)))
        })
    }

    pub(crate) fn declare(&mut self, name: String, params: Vec<String>, span: Span) -> MacroId {
        let (host, rules, kind) = (self.tables.macros.next_idx(), Run::empty(), Kind::Written);
        self.redeclare(Macro { name, params, span, rules, kind, host, is_inline: false })
    }

    /// Declares a macro that stands in for `host`, and is named after it.
    pub(crate) fn helper(&mut self, host: MacroId, suffix: &str, params: Vec<String>) -> MacroId {
        let Macro { ref name, span, host, .. } = self.tables.macros[host];
        let (name, rules, kind) = (format!("{name}_{suffix}"), Run::empty(), Kind::Helper);
        self.redeclare(Macro { name, params, span, rules, kind, host, is_inline: false })
    }

    /// Declares a macro of another grammar, without its rules.
    pub(crate) fn redeclare(&mut self, definition: Macro) -> MacroId {
        self.tables.macros.push(definition)
    }

    pub(crate) fn definition(&mut self, id: MacroId) -> &mut Macro {
        &mut self.tables.macros[id]
    }

    pub(crate) fn lexicon(&mut self) -> &mut Lexicon {
        &mut self.tables.lexicon
    }

    pub(super) fn terms_of_arg(&mut self, arg: ArgId) -> &mut [Term] {
        &mut self.tables.terms[self.tables.args[arg].range()].raw
    }

    pub(super) fn last_rules(&mut self, count: usize) -> &mut [Rule] {
        let first = self.tables.rules.len() - count;
        &mut self.tables.rules.raw[first..]
    }

    pub(crate) fn remarks(&mut self) -> &mut Remarks {
        &mut self.tables.remarks
    }

    pub(crate) fn seq(&mut self, terms: impl IntoIterator<Item = (Term, Span)>) -> Seq {
        let start = self.tables.terms.next_idx();
        for (term, span) in terms {
            self.tables.terms.push(term);
            self.tables.spans.push(span);
        }
        Run::new(start, self.tables.terms.next_idx())
    }

    pub(crate) fn call(&mut self, callee: MacroId, args: impl IntoIterator<Item = Seq>) -> Term {
        let start: ArgId = self.tables.args.next_idx();
        self.tables.args.extend(args);
        let args = Run::new(start, self.tables.args.next_idx());
        debug_assert_eq!(args.len(), self.tables.macros[callee].params.len());
        Term::Call(callee, args)
    }

    /// The sequence of one term.
    pub(crate) fn only(&mut self, term: Term, span: Span) -> Seq {
        self.seq([(term, span)])
    }

    /// The sequence of one call.
    pub(crate) fn only_call(
        &mut self,
        callee: MacroId,
        args: impl IntoIterator<Item = Seq>,
        span: Span,
    ) -> Seq {
        let call = self.call(callee, args);
        self.only(call, span)
    }

    /// A copy of `seq`, from another grammar, with what its macros and tokens are here.
    pub(crate) fn copy(
        &mut self,
        original: &Grammar,
        seq: Seq,
        macros: impl Fn(MacroId) -> MacroId,
        tokens: impl Fn(Token) -> Term,
    ) -> Seq {
        original.fold(seq, |terms| {
            let terms = terms.into_iter().map(|(id, args)| match original.term(id) {
                Term::Call(callee, _) => (self.call(macros(callee), args), original.span(id)),
                Term::Terminal(token) => (tokens(token), original.span(id)),
                term => (term, original.span(id)),
            });
            let terms: Vec<_> = terms.collect();
            self.seq(terms)
        })
    }

    /// Adds a rule after those that its owner has so far.
    pub(crate) fn rule(&mut self, rule: Rule) {
        self.tables.rules.push(rule);
    }

    /// Numbers the rules macro by macro.
    pub(crate) fn finish(self, start: MacroId) -> Grammar {
        let mut tables = self.tables;
        tables.rules.sort_by_key(|rule| rule.owner);
        let mut counts: IndexVec<MacroId, usize> = index_vec![0; tables.macros.len()];
        tables.rules.iter().for_each(|rule| counts[rule.owner] += 1);
        let mut first = 0;
        for (definition, count) in tables.macros.iter_mut().zip(counts) {
            definition.rules = Run::new(first.into(), (first + count).into());
            first += count;
        }
        Grammar { tables: Arc::new(tables), start, is_start_chosen: false }
    }
}
