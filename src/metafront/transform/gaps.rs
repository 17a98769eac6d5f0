//! The check that a template is of its type, whatever fills its gaps (Appendix F).

use std::cmp::Reverse;
use std::ops::Range;

use super::checker::Checker;
use super::rule::Binding;
use super::template::{Atom, Template};
use crate::grammar::Token;
use crate::lex::Regular;
use crate::limits::Limit;
use crate::metafront::language::Entity;
use crate::metafront::parse::{Fault, Gap, Tables};
use crate::notation::is_name_part;
use crate::source::Span;
use crate::wording::{one_of, shortened};

/// A template, or the place and the cause of its fault.
type Reading = Result<Template, (Span, String)>;

/// Each `<name>` in a text, and the name.
fn bracketed(text: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    text.match_indices('<').filter_map(|(start, _)| {
        let rest = text[start + 1..].trim_start_matches(is_name_part);
        let end = text.len() - rest.len();
        (end > start + 1 && rest.starts_with('>')).then(|| (start..end + 1, &text[start + 1..end]))
    })
}

impl Tables {
    /// `a, b or c`.
    pub(super) fn expectation(&self, fault: &Fault, end: &str) -> String {
        let shown = |&token: &Token| {
            if token == Token::END { end.to_owned() } else { self.shown(Entity::Terminal(token)) }
        };
        one_of(fault.expected.iter().map(shown))
    }
}

impl Checker<'_> {
    /// Only a name that is bound makes a gap. Blanks at either end count only if it needs them.
    /// `None` after a fault.
    pub(super) fn template(
        &mut self,
        padded: Span,
        of: Entity,
        scope: &[Binding<'_>],
    ) -> Result<Option<Template>, Limit> {
        let start = self.text(padded).len() - self.text(padded).trim_start().len();
        let trimmed = padded.part(start..start + self.text(padded).trim().len());
        let outcome = match self.reading(trimmed, of, scope)? {
            Err(fault) => self.reading(padded, of, scope)?.map_err(|_| fault),
            template => template,
        };
        Ok(outcome.map_err(|(place, cause)| self.faults.add(place, cause)).ok())
    }

    fn reading(&mut self, span: Span, of: Entity, scope: &[Binding<'_>]) -> Result<Reading, Limit> {
        let slot = |name| scope.iter().position(|known| known.name == name);
        let (places, slots): (Vec<_>, Vec<_>) = bracketed(self.text(span))
            .filter_map(|(place, name)| Some((place, slot(name)?)))
            .unzip();
        for (place, &slot) in places.iter().zip(&slots) {
            if let Binding { name, of: Entity::Nonterminal(_), is_child: true, .. } = scope[slot] {
                let cause = format!(
                    "`{name}` is a tree of the source language: transform it first, as in `{name}()=>X`"
                );
                return Ok(Err((span.part(place.clone()), cause)));
            }
        }
        let start = match of {
            Entity::Nonterminal(start) => start,
            _ => return self.token(span, of, places.into_iter().zip(slots), scope),
        };
        let (mut text, mut gaps) = (self.text(span).as_bytes().to_vec(), Vec::new());
        for (place, &slot) in places.into_iter().zip(&slots) {
            text[place.clone()].fill(Gap::BYTE);
            gaps.push(Gap { place, types: self.types(scope[slot])? });
        }
        let fault = match Template::parse(self.target, start, &text, &gaps, &slots, &self.meter)? {
            Ok(template) => return Ok(Ok(template)),
            Err(fault) => fault,
        };
        let (text, end) = (self.text(span), "the end of the template");
        let gap = bracketed(text)
            .find(|(place, _)| place.start == fault.place.start && !fault.place.is_empty());
        let (place, found) = match gap
            .map(|(place, name)| (place, name, slot(name).map(|slot| scope[slot])))
        {
            Some((place, name, Some(binding))) => {
                (place, format!("<{name}>, which is a {}", self.side(binding).shown(binding.of)))
            }
            Some((place, name, None)) => {
                (place, format!("<{name}>, which is not bound in this rule"))
            }
            None if fault.place.is_empty() => (fault.place.clone(), end.to_owned()),
            None => (fault.place.clone(), format!("`{}`", shortened(&text[fault.place.clone()]))),
        };
        let (kind, expected) = (self.target.shown(of), self.target.expectation(&fault, end));
        Ok(Err((
            span.part(place),
            format!("this template is no {kind}: expected {expected}, found {found}"),
        )))
    }

    fn side(&self, binding: Binding<'_>) -> &Tables {
        if binding.is_child { self.source } else { self.target }
    }

    /// A token may stand for each terminal that has all its words.
    fn types(&mut self, binding: Binding<'_>) -> Result<Vec<Entity>, Limit> {
        let (Entity::Terminal(token), key) = (binding.of, (binding.is_child, binding.of)) else {
            return Ok(vec![binding.of]);
        };
        if !self.supersets.contains_key(&key) {
            let (words, target, mut all) =
                (&self.side(binding).language.terminals[token], self.target, Vec::new());
            for &outer in &target.terminals.used {
                all.extend(
                    words
                        .word_outside(&target.language.terminals[outer], &self.meter)?
                        .is_none()
                        .then_some(outer),
                );
            }
            all.sort_by_key(|&outer| Reverse(target.terminals.specificity(outer)));
            self.supersets.insert(key, all.into_iter().map(Entity::Terminal).collect());
        }
        Ok(self.supersets[&key].clone())
    }

    /// A template whose type is a terminal. Blanks around its gaps are dropped.
    fn token(
        &self,
        span: Span,
        of: Entity,
        gaps: impl Iterator<Item = (Range<usize>, usize)>,
        scope: &[Binding<'_>],
    ) -> Result<Reading, Limit> {
        let (text, mut end, mut atoms, mut words) =
            (self.text(span), 0, Vec::new(), Regular::text(""));
        for (place, slot) in
            gaps.map(|(place, slot)| (place, Some(slot))).chain([(text.len()..text.len(), None)])
        {
            let between = text[std::mem::replace(&mut end, place.end)..place.start].trim();
            words = words.then(&Regular::text(between));
            atoms.extend([Atom::Text(between.into())].into_iter().chain(slot.map(Atom::Gap)));
            match slot.map(|slot| scope[slot]) {
                Some(binding @ Binding { of: Entity::Terminal(token), .. }) => {
                    words = words.then(&self.side(binding).language.terminals[token])
                }
                Some(_) => {
                    let cause = format!("a tree cannot be a part of a {}", self.target.shown(of));
                    return Ok(Err((span.part(place), cause)));
                }
                None => {}
            }
        }
        let Entity::Terminal(token) = of else {
            unreachable!("a type is a terminal or a nonterminal")
        };
        let stray = words.word_outside(&self.target.language.terminals[token], &self.meter)?;
        Ok(stray.map_or_else(
            || Ok(Template::token(atoms)),
            |word| {
                Err((
                    span,
                    format!("this template can be {word:?}, which is no {}", self.target.shown(of)),
                ))
            },
        ))
    }
}
