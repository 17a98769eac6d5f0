//! Head sets (Appendix B), and the checks that have to hold for there to be any (D.1 and D.2).

use index_vec::{IndexVec, index_vec};

use super::language::{Entity, Language};
use super::terminals::Terminals;
use crate::grammar::{Grammar, MacroId, RuleId, Token};
use crate::limits::{Limit, Meter};
use crate::wording::abridged;
use crate::{Diagnostic, graph};

/// The end of a form, which the paper writes as a box.
pub(super) const END: Entity = Entity::Terminal(Token::END);

/// Terminals and nonterminals, ascending.
pub(super) type HeadSet = Vec<Entity>;

pub(super) fn has(set: &HeadSet, member: Entity) -> bool {
    set.binary_search(&member).is_ok()
}

pub(super) fn union<'a>(sets: impl Iterator<Item = &'a HeadSet>) -> HeadSet {
    let mut all = Vec::from_iter(sets.flatten().copied());
    all.sort();
    all.dedup();
    all
}

pub(super) struct Heads {
    pub(super) terminals: Terminals,
    /// With canonical terminals.
    pub(super) forms: IndexVec<RuleId, Vec<Entity>>,
    sets: IndexVec<MacroId, HeadSet>,
    /// Whether it can end without reading, by way of attractors too.
    is_silent: IndexVec<MacroId, bool>,
}

impl Heads {
    /// `None` if there is left recursion. That, and what derives nothing, is added to the `violations`.
    pub(super) fn new(
        grammar: &Grammar,
        language: &Language,
        violations: &mut Vec<Diagnostic>,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Limit> {
        let terminals = Terminals::new(language, meter)?;
        let canonical = |entity| match entity {
            Entity::Terminal(token) => Entity::Terminal(terminals.canonical(token)),
            Entity::Trap(token) => Entity::Trap(terminals.canonical(token)),
            _ => entity,
        };
        let forms = language
            .forms
            .indices()
            .map(|rule| language.entities(rule).map(canonical).collect())
            .collect();
        let mut this = Self {
            terminals,
            forms,
            sets: index_vec![Vec::new(); grammar.macros().len()],
            is_silent: IndexVec::new(),
        };
        this.is_silent = this.least(grammar, |token| this.terminals.has_empty_word[token]);
        violations.extend(this.underivable(grammar));
        let (order, cycles) = this.left_recursion(grammar);
        if !cycles.is_empty() {
            violations.extend(cycles);
            return Ok(None);
        }
        for id in order {
            let own =
                Vec::from_iter(grammar.rules_of(id).iter().map(|rule| this.of(&this.forms[rule])));
            this.sets[id] = union(own.iter().chain([&vec![Entity::Nonterminal(id)]]));
            meter.work(own.iter().map(Vec::len).sum())?;
            meter.keep(size_of_val(&this.sets[id][..]))?;
        }
        Ok(Some(this))
    }

    pub(super) fn of(&self, form: &[Entity]) -> HeadSet {
        let mut set = Vec::new();
        let reaches_end = form.iter().all(|&entity| match entity {
            Entity::Terminal(token) | Entity::Trap(token) => {
                set.push(Entity::Terminal(token));
                entity != Entity::Trap(token) && self.terminals.has_empty_word[token]
            }
            Entity::Nonterminal(id) | Entity::Attractor(id, _) => {
                set.extend(self.sets[id].iter().filter(|&&member| member != END));
                entity == Entity::Nonterminal(id) && has(&self.sets[id], END)
            }
        });
        set.extend(reaches_end.then_some(END));
        union([&set].into_iter())
    }

    /// Whether an entity is sure to read a token.
    pub(super) fn reads(&self, entity: Entity) -> bool {
        match entity {
            Entity::Terminal(token) => !self.terminals.has_empty_word[token],
            Entity::Nonterminal(id) => !self.is_silent[id],
            _ => false,
        }
    }

    /// The nonterminals that have a production of nothing but such nonterminals, attractors, and
    /// terminals that are `allowed`.
    fn least(&self, grammar: &Grammar, allowed: impl Fn(Token) -> bool) -> IndexVec<MacroId, bool> {
        let mut waiting = index_vec![Vec::new(); grammar.macros().len()];
        let mut missing: IndexVec<RuleId, usize> = index_vec![0; self.forms.len()];
        for (rule, form) in self.forms.iter_enumerated() {
            for &entity in form {
                match entity {
                    Entity::Nonterminal(id) => waiting[id].push(rule),
                    Entity::Terminal(token) if !allowed(token) => {}
                    _ => continue,
                }
                missing[rule] += 1;
            }
        }
        let mut ready = Vec::from_iter(self.forms.indices().filter(|&rule| missing[rule] == 0));
        let mut found = index_vec![false; grammar.macros().len()];
        while let Some(owner) = ready.pop().map(|rule| grammar.rules()[rule].owner) {
            found[owner] = true;
            for rule in std::mem::take(&mut waiting[owner]) {
                missing[rule] -= 1;
                ready.extend((missing[rule] == 0).then_some(rule));
            }
        }
        found
    }

    fn underivable(&self, grammar: &Grammar) -> Vec<Diagnostic> {
        let has_word = |token: Token| !self.terminals.supersets[token].is_empty();
        let empty = self.terminals.used.iter().filter(|&&token| !has_word(token)).map(|&token| {
            let span = grammar.token_span(token);
            Diagnostic::error(format!(
                "the terminal `{}` matches no text",
                grammar.source().slice(span)
            ))
            .mark(grammar.excerpt(span), "")
        });
        let derivable = self.least(grammar, |_| true);
        let barren = grammar.macros().iter().zip(derivable).filter(|(_, derives)| !derives).map(
            |(one, _)| {
                let help = if one.rules.is_empty() {
                    "it has no production"
                } else {
                    "each of its productions needs a nonterminal that derives nothing"
                };
                Diagnostic::error(format!("`{}` derives nothing", one.name))
                    .mark(grammar.excerpt(one.span), "")
                    .help(help)
            },
        );
        empty.chain(barren).collect()
    }

    /// The nonterminals, each after those that it can start with, and the cycles among them. Attractors read
    /// nothing, and enter the nonterminal that they name.
    fn left_recursion(&self, grammar: &Grammar) -> (Vec<MacroId>, Vec<Diagnostic>) {
        let mut corners = vec![Vec::new(); grammar.macros().len()];
        for (rule, form) in self.forms.iter_enumerated() {
            for &entity in form {
                if let Entity::Nonterminal(id) | Entity::Attractor(id, _) = entity {
                    corners[grammar.rules()[rule].owner.index()].push((id.index(), rule));
                }
                if self.reads(entity) {
                    break;
                }
            }
        }
        let groups =
            graph::components(corners.len(), |from| corners[from].iter().map(|corner| corner.0));
        let cycles = groups
            .iter()
            .filter_map(|group| graph::cycle(group, |from| corners[from].iter().copied()))
            .map(|rules| {
                let name = grammar.name(grammar.rules()[rules[0]].owner);
                let steps = abridged(
                    &Vec::from_iter(rules.iter().map(|&rule| super::title(grammar, rule))),
                    " → ",
                );
                let added = rules
                    .iter()
                    .min_by_key(|&&rule| {
                        let span = grammar.rules()[rule].span;
                        (grammar.source().is_imported(span), std::cmp::Reverse(span))
                    })
                    .unwrap_or(&rules[0]);
                Diagnostic::error(format!(
                    "left recursion: `{name}` is left-recursive ({steps} → {name})"
                ))
                .mark(grammar.excerpt(grammar.rules()[*added].span), "")
                .help("read something first, and repeat by recursion on the right")
            });
        (groups.iter().flatten().map(|&id| MacroId::new(id)).collect(), cycles.collect())
    }
}
