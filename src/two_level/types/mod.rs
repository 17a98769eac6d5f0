//! Types: the trees of one level, which are the sorts of the level below.
//!
//! Each is stored once. A production's sorts and its result are one tuple, whose variables are numbered
//! in the order of their first use, so that what differs only by their names is equal.

mod rewrite;
mod show;
mod unify;

use std::collections::BTreeSet;

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::syntax::{Key, Production, Symbol};
use crate::grammar::ids;
use crate::limits::{Limit, Meter};
use crate::solve::Interner;
use crate::source::Span;
pub(super) use unify::Unifier;

ids! {
    pub(super) struct Type;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    /// It stands only for types of its kind, which is a sort of the level above.
    Variable {
        kind: Type,
        number: u32,
    },
    /// A production of the level above, by its position among the constructors.
    Constructor(usize),
    Tuple,
    Fixed(Fixed),
}

/// Types that no file defines, and that no variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Fixed {
    /// The kind of the names after `sorts`.
    Name,
    Sort,
    Sorts,
    Equation,
}

#[derive(Clone)]
pub(super) struct Types {
    terms: Interner<Type, Head, Type>,
    /// Its height, and whether it is without variables.
    facts: IndexVec<Type, (u32, bool)>,
    constructors: Vec<Production>,
    numbers: HashMap<Key, usize>,
    /// For each kind, how variables and brackets are written.
    variables: HashMap<Type, Vec<String>>,
    brackets: HashMap<Type, usize>,
    /// Pairs of a left and a right side.
    equations: Vec<(Type, Span)>,
    normal_forms: HashMap<Type, Type>,
}

impl Types {
    pub(super) fn new() -> Self {
        let (facts, constructors, numbers, variables, brackets, equations, normal_forms) =
            Default::default();
        Self {
            terms: Interner::new(),
            facts,
            constructors,
            numbers,
            variables,
            brackets,
            equations,
            normal_forms,
        }
    }

    pub(super) fn make(
        &mut self,
        head: Head,
        parts: &[Type],
        meter: &mut Meter,
    ) -> Result<Type, Limit> {
        let (id, is_new) = self.terms.intern(head, parts, meter)?;
        if is_new {
            let height = parts.iter().map(|&part| self.height(part)).max().unwrap_or(0) + 1;
            let is_ground = !matches!(head, Head::Variable { .. })
                && parts.iter().all(|&part| self.is_ground(part));
            self.facts.push((height, is_ground));
        }
        Ok(id)
    }

    /// With its variables numbered afresh.
    pub(super) fn tuple(&mut self, parts: &[Type], meter: &mut Meter) -> Result<Type, Limit> {
        let tuple = self.make(Head::Tuple, parts, meter)?;
        Unifier::default().build(self, (tuple, 0), meter)
    }

    pub(super) fn fixed(&mut self, fixed: Fixed, meter: &mut Meter) -> Result<Type, Limit> {
        self.make(Head::Fixed(fixed), &[], meter)
    }

    pub(super) fn head(&self, id: Type) -> Head {
        self.terms.get(id).0
    }

    pub(super) fn parts(&self, id: Type) -> &[Type] {
        self.terms.get(id).1
    }

    /// The last part of a tuple.
    pub(super) fn result(&self, tuple: Type) -> Type {
        *self.parts(tuple).last().expect("a signature has a result")
    }

    pub(super) fn height(&self, id: Type) -> u32 {
        self.facts[id].0
    }

    pub(super) fn is_ground(&self, id: Type) -> bool {
        self.facts[id].1
    }

    pub(super) fn kind(&self, id: Type) -> Option<Type> {
        match self.head(id) {
            Head::Variable { kind, .. } => Some(kind),
            Head::Constructor(number) => Some(self.result(self.constructors[number].signature)),
            Head::Tuple | Head::Fixed(_) => None,
        }
    }

    /// Those of the results of some productions.
    pub(super) fn kinds<'a>(
        &self,
        productions: impl IntoIterator<Item = &'a Production>,
    ) -> BTreeSet<Type> {
        productions.into_iter().filter_map(|one| self.kind(self.result(one.signature))).collect()
    }

    /// Makes a production known as a way to write types, and returns their head.
    pub(super) fn constructor(&mut self, production: &Production) -> Head {
        let (fresh, kind) = (self.constructors.len(), self.result(production.signature));
        let number = *self.numbers.entry(production.key()).or_insert(fresh);
        if number == fresh {
            self.constructors.push(production.clone());
            match &production.symbols[..] {
                [Symbol::Variable(name)] => {
                    self.variables.entry(kind).or_default().push(name.clone())
                }
                _ if production.is_bracket => _ = self.brackets.try_insert(kind, number),
                _ => {}
            }
        }
        Head::Constructor(number)
    }

    /// The distinct types in one, itself among them.
    pub(super) fn subterms(&self, id: Type) -> hashbrown::HashSet<Type> {
        let (mut pending, mut all) = (vec![id], hashbrown::HashSet::new());
        while let Some(next) = pending.pop() {
            pending.extend(all.insert(next).then(|| self.parts(next)).into_iter().flatten());
        }
        all
    }
}
