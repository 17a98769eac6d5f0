//! The transformers of a transformation, and the check that each is complete (§3.2.2).

use hashbrown::HashMap;

use super::eval::Action;
use super::lexical::Lexicals;
use crate::grammar::{MacroId, RuleId};
use crate::limits::{Limit, Meter};
use crate::metafront::language::Entity;
use crate::metafront::parse::Tables;
use crate::metafront::read::{Heading, Transformation, TreeRule};
use crate::metafront::{Definition, ill_formed, label, title};
use crate::notation::Faults;
use crate::source::Span;
use crate::{Error, Grammar};

pub(super) struct Signature {
    /// In its heading. For a default, in its first rule or else in the source language.
    pub(super) name: Span,
    /// Their types are of the target language.
    pub(super) params: Vec<(Span, Entity)>,
    pub(super) source: Entity,
    pub(super) target: Entity,
    /// Whether it has a heading or a rule.
    is_written: bool,
}

impl Signature {
    pub(super) fn is_lexical(&self) -> bool {
        matches!(self.source, Entity::Terminal(_))
    }
}

pub(super) struct Checker<'a> {
    pub(super) source: &'a Tables,
    pub(super) target: &'a Tables,
    pub(super) signatures: Vec<Signature>,
    pub(super) named: HashMap<&'a str, usize>,
    /// For a terminal of one side, the terminals of the target that have all its words.
    pub(super) supersets: HashMap<(bool, Entity), Vec<Entity>>,
    pub(super) faults: Faults<'a>,
    pub(super) meter: Meter,
}

/// A transformation that has passed its checks.
pub(in crate::metafront) struct Program {
    pub(super) target: Tables,
    /// The transformer for the start, and its target.
    pub(super) main: (usize, MacroId),
    /// By transformer and production.
    pub(super) actions: HashMap<(usize, RuleId), Action>,
    pub(super) lexicals: Lexicals,
}

impl Program {
    /// With the parser for its source. Fails with [`Error::Conflicts`] if a check does.
    pub(in crate::metafront) fn new(
        grammar: &Grammar,
        definition: &Definition,
        meter: &Meter,
    ) -> Result<(Self, Tables), Error> {
        let Some((written, outline, language)) = &definition.transformation else {
            return Err(Error::Unsupported(format!(
                "the last definition in {} is a language, not a transformation",
                grammar.source().name()
            )));
        };
        let (source, target) =
            (definition.tables(grammar, meter)?, Tables::new(outline, language, meter)?);
        let (signatures, named, supersets) = Default::default();
        let faults = Faults::new(grammar.source());
        let mut checker = Checker {
            source: &source,
            target: &target,
            signatures,
            named,
            supersets,
            faults,
            meter: meter.fork(),
        };
        checker.declare(written);
        // What a faulty heading leads to would only be echoes.
        let checked = checker.faults.is_empty().then(|| {
            let main = checker.main(written.name);
            Ok::<_, Limit>((
                checker.lexicals(&written.lexical_rules)?,
                checker.actions(written, main.map(|main| main.0))?,
                main,
            ))
        });
        let outcome = { checker }.faults.finish();
        match (outcome, checked.transpose()?) {
            (Ok(()), Some((lexicals, actions, Some(main)))) => {
                Ok((Self { target, main, actions, lexicals }, source))
            }
            (Err(Error::Grammar(violations)), _) => Err(ill_formed(Vec::new(), violations)),
            _ => unreachable!("what is missing is a fault"),
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn text(&self, span: Span) -> &'a str {
        self.faults.source().slice(span)
    }

    /// Adds a fault if the name at `span` is none.
    pub(super) fn transformer(&mut self, span: Span) -> Option<usize> {
        self.named.get(self.text(span)).copied().or_else(|| {
            let known = Vec::from_iter(self.signatures.iter().map(|one| self.text(one.name)));
            self.faults.unknown(span, "a transformer", known.into_iter());
            None
        })
    }

    /// Enters the headings, and a default for each other nonterminal of both languages (§3.3).
    fn declare(&mut self, written: &Transformation) {
        for heading in &written.headings {
            let Some(signature) = self.signature(heading) else { continue };
            if let Some(first) = self.named.insert(self.text(heading.name), self.signatures.len()) {
                self.faults.again(heading.name, self.signatures[first].name);
            }
            self.signatures.push(signature);
        }
        let first_rules: HashMap<_, _> = written
            .rules
            .iter()
            .rev()
            .map(|rule| (self.text(rule.transformer), rule.transformer))
            .collect();
        for (id, one) in self.source.grammar.macros().iter_enumerated() {
            if let Some(target @ Entity::Nonterminal(_)) = self.target.language.entity(&one.name)
                && self.named.try_insert(&one.name, self.signatures.len()).is_ok()
            {
                let first = first_rules.get(one.name.as_str()).copied();
                let (name, source) = (first.unwrap_or(one.span), Entity::Nonterminal(id));
                self.signatures.push(Signature {
                    name,
                    params: Vec::new(),
                    source,
                    target,
                    is_written: first.is_some(),
                });
            }
        }
    }

    fn signature(&mut self, &Heading { name, ref params, types }: &Heading) -> Option<Signature> {
        let source = self.source.language.look_up(types[0], &mut self.faults);
        let target = self.target.language.look_up(types[1], &mut self.faults);
        let params = params
            .iter()
            .filter_map(|&[of, name]| {
                Some((name, self.target.language.look_up(of, &mut self.faults)?))
            })
            .collect();
        let signature =
            Signature { name, params, source: source?, target: target?, is_written: true };
        if signature.is_lexical()
            && !(signature.params.is_empty() && matches!(signature.target, Entity::Terminal(_)))
        {
            self.faults.add(
                name,
                "a transformer of a terminal takes no arguments, and its target is a terminal",
            );
        }
        Some(signature)
    }

    /// Of those for the start: one that is written, with the start's name, to the target's start, or the first.
    fn main(&mut self, transformation: Span) -> Option<(usize, MacroId)> {
        let (start, name) =
            (self.source.grammar.start(), self.source.grammar.name(self.source.grammar.start()));
        let fitting = self.signatures.iter().enumerate().filter_map(|(id, one)| match one.target {
            Entity::Nonterminal(target)
                if one.source == Entity::Nonterminal(start) && one.params.is_empty() =>
            {
                Some((id, target))
            }
            _ => None,
        });
        let main = fitting.min_by_key(|&(id, target)| {
            (
                !self.signatures[id].is_written,
                self.text(self.signatures[id].name) != name,
                target != self.target.grammar.start(),
            )
        });
        if main.is_none() {
            let help = format!(
                "declare one without parameters: `transform Main: {name} ==> {};`",
                self.target.grammar.name(self.target.grammar.start())
            );
            self.faults.add_with_help(
                transformation,
                format!("no transformer takes the start, `{name}`, to a nonterminal"),
                &help,
            );
        }
        main
    }

    /// Those of the transformers that are written, and of all that they and `main` call.
    fn actions(
        &mut self,
        written: &Transformation,
        main: Option<usize>,
    ) -> Result<HashMap<(usize, RuleId), Action>, Limit> {
        let (grammar, mut rules, mut actions) =
            (&self.source.grammar, HashMap::new(), HashMap::new());
        for rule in &written.rules {
            let Some(key) = self.key(rule) else { continue };
            if let Some(first) = rules.insert(key, rule) {
                self.faults.again(rule.production, first.production);
            }
        }
        let mut is_done = vec![false; self.signatures.len()];
        let mut pending = Vec::from_iter(
            (0..is_done.len()).filter(|&id| self.signatures[id].is_written).chain(main),
        );
        while let Some(id) = pending.pop() {
            let (Entity::Nonterminal(source), false) =
                (self.signatures[id].source, std::mem::replace(&mut is_done[id], true))
            else {
                continue;
            };
            for production in grammar.rules_of(source).iter() {
                let action = match rules.get(&(id, production)) {
                    Some(rule) => self.action(id, production, rule)?,
                    None => self
                        .default_action(id, production)?
                        .map_err(|why| self.missing(id, production, &why))
                        .ok(),
                };
                pending.extend(
                    action
                        .iter()
                        .flat_map(|action| &action.calls)
                        .filter_map(|call| call.transformer),
                );
                actions.extend(action.map(|action| ((id, production), action)));
            }
        }
        Ok(actions)
    }

    fn key(&mut self, rule: &TreeRule) -> Option<(usize, RuleId)> {
        let (id, grammar) = (self.transformer(rule.transformer)?, &self.source.grammar);
        let Entity::Nonterminal(source) = self.signatures[id].source else {
            self.faults.add(
                rule.production,
                "the source of this transformer is a terminal, so its rules are written with `-->`",
            );
            return None;
        };
        let productions = grammar.rules_of(source).iter();
        let found =
            productions.clone().find(|&one| label(grammar, one) == self.text(rule.production));
        if found.is_none() {
            self.faults.unknown(
                rule.production,
                &format!("a production of `{}`", grammar.name(source)),
                productions.filter_map(|one| grammar.label(one)),
            );
        }
        Some((id, found?))
    }

    fn missing(&mut self, id: usize, production: RuleId, why: &str) {
        let (grammar, Signature { name, is_written, .. }) =
            (&self.source.grammar, &self.signatures[id]);
        let (message, place) = (
            format!("`{}` has no rule for {}", self.text(*name), title(grammar, production)),
            grammar.rules()[production].span,
        );
        self.faults.add_with(if *is_written { *name } else { place }, message, |fault| {
            let fault = if *is_written {
                fault.aside(grammar.excerpt(place), "the production")
            } else {
                fault
            };
            fault.note("note", format!("there is no default, since {why}"))
        });
    }
}

impl Tables {
    /// `<Name>`, or a literal in quotes.
    pub(super) fn shown(&self, entity: Entity) -> String {
        match entity {
            Entity::Terminal(token) | Entity::Trap(token) => {
                crate::metafront::shown(&self.grammar, token)
            }
            Entity::Nonterminal(id) | Entity::Attractor(id, _) => {
                format!("<{}>", self.grammar.name(id))
            }
        }
    }

    /// `None` for a literal.
    pub(super) fn name(&self, entity: Entity) -> Option<&str> {
        match entity {
            Entity::Terminal(token) | Entity::Trap(token) => self.grammar.terminal(token)?.name(),
            Entity::Nonterminal(id) | Entity::Attractor(id, _) => Some(self.grammar.name(id)),
        }
    }
}
