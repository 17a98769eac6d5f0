//! The way back from lowered macros and rules to those that the user wrote.

use index_vec::{IndexVec, index_vec};

use super::{Grammar, Kind, MacroId, Repeat, RuleId, Seq, Term, TermId};

impl Grammar {
    /// The written macros. For each of their rules, its lowered copies.
    pub(crate) fn written(&self) -> impl Iterator<Item = (MacroId, Vec<Vec<RuleId>>)> {
        let mut hosts: IndexVec<MacroId, Vec<Vec<RuleId>>> =
            index_vec![Vec::new(); self.macros().len()];
        for (id, rule) in self.rules().iter_enumerated() {
            let Some(number) = rule.number else { continue };
            let (rules, number) = (&mut hosts[self.macros()[rule.owner].host], number as usize);
            rules.resize(rules.len().max(number), Vec::new());
            rules[number - 1].push(id);
        }
        hosts.into_iter_enumerated().filter(|&(id, _)| self.macros()[id].kind.is_written())
    }

    pub(crate) fn written_name(&self, id: MacroId) -> &str {
        self.name(self.macros()[id].host)
    }

    /// The number by which users know a rule.
    pub(crate) fn number(&self, rule: RuleId) -> usize {
        self.rules()[rule].number.map_or_else(|| self.position(rule) + 1, |number| number as usize)
    }

    pub(crate) fn label(&self, rule: RuleId) -> Option<&str> {
        self.rules()[rule].label.map(|label| self.source().slice(label))
    }

    /// What users call a rule.
    pub(crate) fn noun(&self) -> &'static str {
        if self.remarks().is_automaton { "move" } else { "rule" }
    }

    /// The classes, groups and repetitions, each after those in it.
    pub(crate) fn sugar_inside_out(&self) -> Vec<MacroId> {
        let mut sugar: Vec<_> =
            self.macros().indices().filter(|&id| self.macros()[id].kind.is_sugar()).collect();
        sugar.sort_by_key(|&id| self.macros()[id].kind != Kind::Class);
        sugar
    }

    /// What a repetition repeats.
    pub(crate) fn operand(&self, id: MacroId) -> Seq {
        let first_rule = |id| self.body(self.rules_of(id).nth(0));
        let but_last = |seq: Seq| Seq::new(seq.range().start, seq.range().end - 1);
        match self.macros()[id].kind {
            Kind::Repeat(Repeat::Optional) => first_rule(id),
            Kind::More => but_last(first_rule(self.callees(id).next().expect("it calls its `x+`"))),
            _ => but_last(first_rule(id)),
        }
    }

    /// Whether two terms are characters of one written literal.
    pub(crate) fn is_same_literal(&self, one: TermId, other: TermId) -> bool {
        [one, other].iter().all(|&id| matches!(self.term(id), Term::Terminal(_)))
            && self.span(one) == self.span(other)
            && self.source().slice(self.span(one)).starts_with(['\'', '"'])
            && self.lexicon().scanning != super::Scanning::Tokens
    }

    /// The literal of the characters that `terms` are.
    pub(crate) fn literal_of(&self, terms: impl Iterator<Item = TermId>) -> String {
        let unit = |id| match self.term(id) {
            Term::Terminal(token) => Some(self.terminal(token)?.units()?.ranges()[0].start()),
            _ => None,
        };
        format!(
            "'{}'",
            String::from_iter(
                terms.filter_map(unit).map(|unit| super::escape(unit, self.is_bytes()))
            )
        )
    }

    /// The macro to start from, if the user names `host`.
    pub(crate) fn entry(&self, host: MacroId) -> Option<MacroId> {
        let entry = self.macros().position(|other| other.kind == Kind::Entry && other.host == host);
        entry.or((self.arity(host) == 0).then_some(host))
    }
}
