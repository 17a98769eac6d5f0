//! The one way to make a [`Grammar`].

use std::sync::Arc;

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::{ArgId, Grammar, Macro, MacroId, Rule, Run, Seq, Tables, Term, Terminal, Token};
use crate::source::{Source, Span};

/// Collects a grammar from the inside out: arguments before their call, a body before its rule.
pub(crate) struct Builder {
    tables: Tables,
    tokens: HashMap<Terminal, Token>,
}

impl Builder {
    pub(crate) fn new(source: Arc<Source>) -> Self {
        let (macros, rules, terms, spans, args) = Default::default();
        let terminals = index_vec![None];
        let tables = Tables { source, macros, rules, terms, spans, args, terminals };
        Self { tables, tokens: HashMap::new() }
    }

    /// A builder for a grammar made from `original`, with its source and its tokens.
    pub(crate) fn after(original: &Grammar) -> Self {
        let mut builder = Self::new(Arc::clone(&original.tables.source));
        for terminal in original.tables.terminals.iter().flatten() {
            builder.token(terminal.clone());
        }
        builder
    }

    pub(crate) fn token(&mut self, terminal: Terminal) -> Token {
        let entry = self.tokens.entry(terminal);
        *entry.or_insert_with_key(|terminal| self.tables.terminals.push(Some(terminal.clone())))
    }

    pub(crate) fn declare(&mut self, name: String, params: Vec<String>, span: Span) -> MacroId {
        self.tables.macros.push(Macro { name, params, span, rules: Run::empty() })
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

    /// Adds a rule after those that `owner` has so far.
    pub(crate) fn rule(&mut self, owner: MacroId, body: Seq, span: Span) {
        self.tables.rules.push(Rule { owner, body, span });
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
        Grammar { tables: Arc::new(tables), start }
    }
}
