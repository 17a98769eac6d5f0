//! Makes the terminals of a grammar disjoint.
//!
//! Classes overlap with each other and with literals of one character. The characters that all of
//! those treat alike become one token, and a class becomes a helper with a rule for each of its
//! tokens. So a class costs by how often the grammar cuts it, not by its size.

use std::collections::BTreeMap;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::{
    Builder, Grammar, Kind, Lexicon, Macro, MacroId, Precedence, Rule, Term, Terminal, Token,
};

impl Grammar {
    /// This draft with disjoint terminals, and without the imported macros that nothing uses.
    pub(crate) fn with_disjoint_terminals(self) -> Self {
        let own = self
            .macros()
            .indices()
            .filter(|&id| !self.source().is_imported(self.macros()[id].span));
        let called = self.closure(own.chain(self.starts()));
        let kept = self.closure(called.iter().flat_map(|&id| [id, self.macros()[id].host]));
        let is_class = |token| self.terminal(Token::new(token)).is_some_and(Terminal::is_class);
        if kept.len() == self.macros().len() && !(0..self.token_count()).any(is_class) {
            return self;
        }
        let mut builder = Builder::new(Arc::clone(&self.tables.source));
        builder.remarks().clone_from(self.remarks());
        let id =
            |old: MacroId| MacroId::new(kept.binary_search(&old).expect("what is called is kept"));
        builder.remarks().more_starts.iter_mut().for_each(|start| *start = id(*start));
        for &old in &kept {
            builder.redeclare(Macro {
                host: id(self.macros()[old].host),
                ..self.macros()[old].clone()
            });
        }
        let (terms, parts) = self.split_terminals(&kept, id(self.start()), &mut builder);
        for rule in kept.iter().flat_map(|&old| &self.rules()[self.rules_of(old).range()]) {
            let body = builder.copy(&self, rule.body, id, |token| terms[token]);
            let prec = rule.prec.map(|token| parts[token].first().copied().unwrap_or(Token::END));
            builder.rule(Rule { owner: id(rule.owner), body, prec, ..*rule });
        }
        builder.finish(id(self.start()))
    }

    /// For each token that the `kept` macros, the scanner or a level use: its term, and its new tokens.
    fn split_terminals(
        &self,
        kept: &[MacroId],
        host: MacroId,
        builder: &mut Builder,
    ) -> (IndexVec<Token, Term>, IndexVec<Token, Vec<Token>>) {
        let mut used = self.tokens_of(kept);
        used.extend(self.lexicon().patterns.iter().map(|&(token, _)| token));
        used.extend(self.lexicon().precedence.tokens());
        used.sort_unstable();
        used.dedup();
        let terminals = self.spell(&used);
        let parts = partition(&Vec::from_iter(
            terminals.iter().map(|one| one.units().unwrap_or_else(ClassUnicode::empty)),
        ));
        let (mut terms, mut classes) = (index_vec![Term::Fail; self.token_count()], Vec::new());
        let mut new = index_vec![Vec::new(); self.token_count()];
        for ((old, terminal), parts) in used.into_iter().zip(terminals).zip(parts) {
            if !terminal.is_class() {
                let token = builder.token(terminal, self.token_span(old));
                (terms[old], new[old]) = (Term::Terminal(token), vec![token]);
                continue;
            }
            let span = self.token_span(old);
            let mut tokens: Vec<_> = parts
                .iter()
                .map(|set| builder.token(Terminal::any_of(set, self.is_bytes()), span))
                .collect();
            tokens.sort_unstable();
            terms[old] = if let [only] = tokens[..] {
                Term::Terminal(only)
            } else {
                let class = builder.helper(host, "class", Vec::new());
                (builder.definition(class).kind, builder.definition(class).span) =
                    (Kind::Class, span);
                for &token in &tokens {
                    let body = builder.only(Term::Terminal(token), span);
                    builder.rule(Rule::new(class, body, span));
                }
                builder.call(class, [])
            };
            new[old].clone_from(&tokens);
            classes.extend((!tokens.is_empty()).then_some((terminal, tokens)));
        }
        classes.sort_by_key(|(_, tokens)| std::cmp::Reverse(tokens.len()));
        let mut precedence = Precedence::default();
        for (associativity, tokens) in self.lexicon().precedence.levels() {
            precedence
                .push(*associativity, tokens.iter().flat_map(|&old| &new[old]).copied().collect());
        }
        let mut lexicon = Lexicon { classes, precedence, ..self.lexicon().clone() };
        lexicon.patterns.iter_mut().for_each(|(token, _)| *token = new[*token][0]);
        *builder.lexicon() = lexicon;
        (terms, new)
    }
}

/// Each set as a union of parts, such that the parts of any two are equal or disjoint.
fn partition(sets: &[ClassUnicode]) -> Vec<Vec<ClassUnicode>> {
    let after = |last: char| (last..=char::MAX).nth(1);
    let ends = sets
        .iter()
        .flat_map(ClassUnicode::iter)
        .flat_map(|range| [Some(range.start()), after(range.end())]);
    let mut cuts: Vec<char> = ends.flatten().collect();
    cuts.sort_unstable();
    cuts.dedup();
    // The sets that hold the characters from each cut to the next.
    let mut holders = vec![Vec::new(); cuts.len()];
    for (set, range) in
        sets.iter().enumerate().flat_map(|(at, set)| set.iter().map(move |range| (at, range)))
    {
        let [from, to] = [
            cuts.partition_point(|&cut| cut < range.start()),
            cuts.partition_point(|&cut| cut <= range.end()),
        ];
        holders[from..to].iter_mut().for_each(|holders| holders.push(set));
    }
    let mut alike = BTreeMap::<Vec<usize>, Vec<ClassUnicodeRange>>::new();
    for (at, holders) in holders.into_iter().enumerate() {
        let last = cuts.get(at + 1).map_or(Some(char::MAX), |&next| (cuts[at]..next).next_back());
        alike
            .entry(holders)
            .or_default()
            .extend(last.map(|last| ClassUnicodeRange::new(cuts[at], last)));
    }
    let mut parts = vec![Vec::new(); sets.len()];
    for (holders, ranges) in alike {
        holders
            .into_iter()
            .for_each(|set| parts[set].push(ClassUnicode::new(ranges.iter().copied())));
    }
    parts.iter_mut().for_each(|parts| parts.sort_by_key(|part| part.ranges()[0].start()));
    parts
}
