//! The way back from lowered macros and rules to those that the user wrote.

use index_vec::{IndexVec, index_vec};

use super::{Grammar, Kind, MacroId, RuleId};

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
        hosts.into_iter_enumerated().filter(|&(id, _)| self.macros()[id].kind == Kind::Written)
    }

    pub(crate) fn written_name(&self, id: MacroId) -> &str {
        self.name(self.macros()[id].host)
    }

    /// The number by which users know a rule.
    pub(crate) fn number(&self, rule: RuleId) -> usize {
        self.rules()[rule].number.map_or_else(|| self.position(rule) + 1, |number| number as usize)
    }

    /// What users call a rule.
    pub(crate) fn noun(&self) -> &'static str {
        if self.remarks().is_automaton { "move" } else { "rule" }
    }

    /// The macro to start from, if the user names `host`.
    pub(crate) fn entry(&self, host: MacroId) -> Option<MacroId> {
        let entry = self.macros().position(|other| other.kind == Kind::Entry && other.host == host);
        entry.or((self.arity(host) == 0).then_some(host))
    }
}
