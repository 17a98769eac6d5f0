//! From one rule of a transformer, written or by default, to its action.

use super::checker::Checker;
use super::eval::{Action, Call};
use super::template::{Atom, Template};
use crate::grammar::RuleId;
use crate::limits::Limit;
use crate::metafront::language::Entity;
use crate::metafront::read::{self, TreeRule};
use crate::source::Span;
use crate::wording::count;

/// What a name in a rule stands for. Its position among them is its slot.
#[derive(Clone, Copy)]
pub(super) struct Binding<'a> {
    pub(super) name: &'a str,
    pub(super) span: Span,
    pub(super) of: Entity,
    /// It is a child, so its type is of the source language.
    pub(super) is_child: bool,
}

impl<'a> Checker<'a> {
    /// `None` after a fault.
    pub(super) fn action(
        &mut self,
        id: usize,
        production: RuleId,
        rule: &TreeRule,
    ) -> Result<Option<Action>, Limit> {
        let children = self.named_children(production);
        if children.len() != rule.binders.len() {
            let has =
                crate::wording::join(children.iter().map(|&child| self.source.shown(child)), " ");
            let message = format!(
                "this rule binds {}, but the production has {} to bind",
                count(rule.binders.len(), "name"),
                children.len()
            );
            self.faults.add_with(rule.production, message, |fault| {
                if has.is_empty() { fault } else { fault.help(format!("name each of {has}")) }
            });
            return Ok(None);
        }
        let (before, mut scope, mut calls) = (self.faults.count(), Vec::new(), Vec::new());
        self.signatures[id]
            .params
            .clone()
            .into_iter()
            .for_each(|(name, of)| self.bind(&mut scope, name, of, false));
        rule.binders
            .iter()
            .zip(children)
            .for_each(|(&name, of)| self.bind(&mut scope, name, of, true));
        let first_result = scope.len();
        for call in &rule.calls {
            let Some((subject, transformer)) = self.callee_of(call, &scope) else {
                return Ok(None);
            };
            let Some(transformer) = transformer else {
                // A token without a transformer is its own result.
                calls.push(Call::copy(subject));
                let of = scope[subject].of;
                self.bind(&mut scope, call.result, of, true);
                continue;
            };
            let mut args = Vec::new();
            for (&arg, (_, of)) in call.args.iter().zip(self.signatures[transformer].params.clone())
            {
                args.extend(self.template(arg, of, &scope)?);
            }
            calls.push(Call { subject, transformer: Some(transformer), args, is_used: true });
            self.bind(&mut scope, call.result, self.signatures[transformer].target, false);
        }
        let result = self.template(rule.result, self.signatures[id].target, &scope)?;
        Ok(result
            .filter(|_| self.faults.count() == before)
            .map(|result| Action::new(first_result, calls, result)))
    }

    fn named_children(&self, production: RuleId) -> Vec<Entity> {
        self.source
            .language
            .children(production)
            .filter(|&child| self.source.name(child).is_some())
            .collect()
    }

    fn bind(&mut self, scope: &mut Vec<Binding<'a>>, span: Span, of: Entity, is_child: bool) {
        if let Some(first) = scope.iter().find(|known| known.name == self.text(span)) {
            self.faults.again(span, first.span);
        }
        scope.push(Binding { name: self.text(span), span, of, is_child });
    }

    /// The slot of the subject, and the transformer unless it is copied. `None` after a fault.
    fn callee_of(
        &mut self,
        call: &read::Call,
        scope: &[Binding<'_>],
    ) -> Option<(usize, Option<usize>)> {
        let Some(subject) = scope.iter().position(|known| known.name == self.text(call.subject))
        else {
            self.faults.unknown(
                call.subject,
                "bound in this rule",
                scope.iter().map(|known| known.name),
            );
            return None;
        };
        let Binding { name, of, is_child, .. } = scope[subject];
        if !is_child {
            let help = "a transformer applies only to a child of the production, so that it is sure to end";
            self.faults.add_with_help(
                call.subject,
                format!("`{name}` is not a subtree of the input"),
                help,
            );
            return None;
        }
        let own = self.source.name(of).unwrap_or_default();
        let id = match (call.transformer, self.named.get(own)) {
            (Some(name), _) => self.transformer(name)?,
            (None, Some(&id)) => id,
            (None, None) if matches!(of, Entity::Terminal(_)) && call.args.is_empty() => {
                return Some((subject, None));
            }
            (None, None) => {
                self.faults.add_with_help(
                    call.subject,
                    format!("there is no transformer `{own}` for `{name}`"),
                    &format!("name one, as in `{name}.Name()`"),
                );
                return None;
            }
        };
        let (signature, place) = (&self.signatures[id], call.transformer.unwrap_or(call.subject));
        let fault = if signature.source != of {
            format!(
                "takes a {}, but `{name}` is a {}",
                self.source.shown(signature.source),
                self.source.shown(of)
            )
        } else if signature.params.len() != call.args.len() {
            format!("takes {}, not {}", count(signature.params.len(), "argument"), call.args.len())
        } else {
            return Some((subject, Some(id)));
        };
        self.faults.add(place, format!("`{}` {fault}", self.text(signature.name)));
        None
    }

    /// The identity (§3.3), or why there is none.
    pub(super) fn default_action(
        &mut self,
        id: usize,
        production: RuleId,
    ) -> Result<Result<Action, String>, Limit> {
        let (source, target, signature) = (self.source, self.target, &self.signatures[id]);
        let (name, first_child) = (self.text(signature.name), signature.params.len());
        let (Entity::Nonterminal(owner), true) = (
            signature.target,
            [source.name(signature.source), target.name(signature.target)] == [Some(name); 2],
        ) else {
            return Ok(Err(
                "only a transformer with the name of its source and its target has defaults"
                    .to_owned(),
            ));
        };
        let shape =
            Vec::from_iter(source.language.children(production).map(|child| source.shown(child)));
        let is_twin = |&rule: &RuleId| {
            target
                .language
                .children(rule)
                .map(|child| target.shown(child))
                .eq(shape.iter().cloned())
        };
        self.meter.work(target.grammar.rules_of(owner).len())?;
        let Some(twin) = target.grammar.rules_of(owner).iter().find(is_twin) else {
            return Ok(Err(format!("`{}` lacks this production", self.text(target.language.name))));
        };
        let (first_result, mut calls, mut atoms) =
            (first_child + self.named_children(production).len(), Vec::new(), Vec::new());
        for (from, to) in source.language.children(production).zip(target.language.children(twin)) {
            let Some(own) = source.name(from) else {
                let Entity::Terminal(token) = from else {
                    unreachable!("a nonterminal has a name")
                };
                atoms.push(Atom::Text(
                    source
                        .grammar
                        .terminal(token)
                        .and_then(|one| one.literal())
                        .unwrap_or_default()
                        .into(),
                ));
                continue;
            };
            let fits = |&id: &usize| {
                (
                    self.signatures[id].source,
                    self.signatures[id].target,
                    self.signatures[id].params.len(),
                ) == (from, to, 0)
            };
            let transformer = self.named.get(own).copied().filter(fits);
            if transformer.is_none() {
                let (Entity::Terminal(from), Entity::Terminal(to)) = (from, to) else {
                    return Ok(Err(format!(
                        "no transformer `{own}` takes <{own}> to <{own}> without arguments"
                    )));
                };
                if let Some(word) = source.language.terminals[from]
                    .word_outside(&target.language.terminals[to], &self.meter)?
                {
                    return Ok(Err(format!(
                        "{word:?} is a <{own}> in the source, but not in the target"
                    )));
                }
            }
            atoms.push(Atom::Gap(first_result + calls.len()));
            calls.push(Call { transformer, ..Call::copy(first_child + calls.len()) });
        }
        Ok(Ok(Action::new(first_result, calls, Template::production(target, twin, atoms))))
    }
}
