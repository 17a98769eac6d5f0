//! Many-sorted unification with the occurs check, without recursion and without copying shared parts.

use hashbrown::{HashMap, HashSet};

use super::{Head, Type, Types};
use crate::limits::{Limit, Meter};

/// A type, and the number of the scope of its variables. Scopes stand in for renaming.
pub(in crate::two_level) type Scoped = (Type, usize);

#[derive(Default)]
pub(in crate::two_level) struct Unifier {
    bindings: HashMap<Scoped, Scoped>,
    /// The variables of this scope are never bound, and keep their numbers.
    rigid: Option<usize>,
    built: HashMap<Scoped, Type>,
    /// For each kind, how many variables have been numbered.
    counts: HashMap<Type, u32>,
}

impl Unifier {
    /// The match that makes `special`, in scope 0, of `general`, in scope 1.
    pub(in crate::two_level) fn matching(
        types: &Types,
        general: Type,
        special: Type,
    ) -> Option<Self> {
        let mut this = Self { rigid: Some(0), ..Self::default() };
        this.unify(types, (general, 1), (special, 0)).then_some(this)
    }

    fn follow(&self, mut term: Scoped) -> Scoped {
        while let Some(&next) = self.bindings.get(&term) {
            term = next;
        }
        term
    }

    /// After a failure, some variables may stay bound.
    pub(in crate::two_level) fn unify(
        &mut self,
        types: &Types,
        one: Scoped,
        other: Scoped,
    ) -> bool {
        let (mut pending, mut seen) = (vec![[one, other]], HashSet::new());
        while let Some([a, b]) = pending.pop().map(|pair| pair.map(|term| self.follow(term))) {
            let is_variable = |term: Scoped| matches!(types.head(term.0), Head::Variable { .. });
            let free = [[a, b], [b, a]]
                .into_iter()
                .find(|&[term, _]| is_variable(term) && Some(term.1) != self.rigid);
            let fits = match free {
                _ if a == b => true,
                _ if types.is_ground(a.0) && types.is_ground(b.0) => a.0 == b.0,
                Some([variable, value]) => {
                    types.kind(variable.0) == types.kind(value.0)
                        && (Some(value.1) == self.rigid || !self.occurs(types, variable, value))
                        && self.bindings.insert(variable, value).is_none()
                }
                None => {
                    let (left, right) = (types.parts(a.0), types.parts(b.0));
                    if seen.insert([a, b]) {
                        pending.extend(left.iter().zip(right).map(|(&x, &y)| [(x, a.1), (y, b.1)]));
                    }
                    !is_variable(a)
                        && types.head(a.0) == types.head(b.0)
                        && left.len() == right.len()
                }
            };
            if !fits {
                return false;
            }
        }
        true
    }

    fn occurs(&self, types: &Types, variable: Scoped, value: Scoped) -> bool {
        let (mut pending, mut seen) = (vec![value], HashSet::new());
        while let Some(term) = pending.pop().map(|term| self.follow(term)) {
            if !types.is_ground(term.0) && seen.insert(term) {
                pending.extend(types.parts(term.0).iter().map(|&part| (part, term.1)));
            }
        }
        seen.contains(&variable)
    }

    /// The type with all bindings applied. Free variables are numbered in the order in which the calls
    /// meet them, so nothing may be unified after the first call.
    pub(in crate::two_level) fn build(
        &mut self,
        types: &mut Types,
        term: Scoped,
        meter: &mut Meter,
    ) -> Result<Type, Limit> {
        let (mut pending, mut done) = (vec![(term, false)], Vec::new());
        while let Some((term, has_parts)) = pending.pop() {
            meter.work(1)?;
            let term @ (id, scope) = self.follow(term);
            let built = match (self.built.get(&term), types.head(id)) {
                _ if types.is_ground(id) || Some(scope) == self.rigid => {
                    done.push(id);
                    continue;
                }
                (Some(&known), _) => known,
                (_, Head::Variable { kind, .. }) => {
                    let count = self.counts.entry(kind).or_default();
                    *count += 1;
                    types.make(Head::Variable { kind, number: *count - 1 }, &[], meter)?
                }
                (_, head) if has_parts => {
                    let parts = done.split_off(done.len() - types.parts(id).len());
                    types.make(head, &parts, meter)?
                }
                _ => {
                    pending.push((term, true));
                    pending
                        .extend(types.parts(id).iter().rev().map(|&part| ((part, scope), false)));
                    continue;
                }
            };
            self.built.insert(term, built);
            done.push(built);
        }
        Ok(done[0])
    }
}

impl Types {
    /// Whether two types have a common instance. They share no variables.
    pub(in crate::two_level) fn overlap(&self, one: Type, other: Type) -> bool {
        Unifier::default().unify(self, (one, 0), (other, 1))
    }

    /// Puts the sorts of the signature `inner` in place of the one at this `position` of `outer`, if its
    /// result unifies with that. Every step of the parser and of §5 is one of these.
    pub(in crate::two_level) fn resolve(
        &mut self,
        outer: Type,
        position: usize,
        inner: Type,
        meter: &mut Meter,
    ) -> Result<Option<Type>, Limit> {
        let mut unifier = Unifier::default();
        meter.work(self.height(outer) as usize)?;
        if !unifier.unify(self, (self.parts(outer)[position], 0), (self.result(inner), 1)) {
            return Ok(None);
        }
        let mut terms = Vec::from_iter(self.parts(outer).iter().map(|&part| (part, 0)));
        terms.splice(
            position..=position,
            self.parts(inner).iter().rev().skip(1).rev().map(|&part| (part, 1)),
        );
        let parts = terms
            .into_iter()
            .map(|term| unifier.build(self, term, meter))
            .collect::<Result<Vec<_>, _>>()?;
        self.make(Head::Tuple, &parts, meter).map(Some)
    }
}
