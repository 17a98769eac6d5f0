//! Infers which parameters stand for macros, and for macros with how many parameters.
//!
//! A parameter's role shows where it is applied, where it stands as a term, and where it is passed
//! on to one whose role is known. A parameter that shows none takes anything.

use hashbrown::{HashMap, HashSet};
use index_vec::{IndexVec, index_vec};

use super::scope::{Meaning, Scopes};
use crate::grammar::MacroId;
use crate::notation::faults::Faults;
use crate::notation::syntax::{Atom, Definition, File, Item, Rule};
use crate::source::Span;
use crate::wording::count;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Term,
    Macro(usize),
}

impl Role {
    pub(super) fn describe(self) -> String {
        match self {
            Self::Term => "a term".to_owned(),
            Self::Macro(arity) => format!("a macro with {}", count(arity, "parameter")),
        }
    }
}

/// For each parameter, its role and a place that shows it.
pub(super) type Roles = IndexVec<MacroId, Vec<Option<(Role, Span)>>>;

type Param = (MacroId, usize);

/// The name that is all of the sequence at `at`.
pub(super) fn bare_name(rule: &Rule, at: usize) -> Option<Span> {
    let sequence = Some(&rule.sequences[at]).filter(|sequence| sequence.action.is_none())?;
    match &sequence.items[..] {
        [Item { atom: Atom::Name { name, args: None, .. }, repeats, .. }] if repeats.is_empty() => {
            Some(*name)
        }
        _ => None,
    }
}

#[derive(Default)]
struct Evidence {
    uses: Vec<(Param, Role, Span)>,
    /// For a parameter, those that are passed to it as they are.
    passed: HashMap<Param, Vec<(Param, Span)>>,
}

pub(super) fn infer(files: &[File], scopes: &Scopes<'_>, faults: &mut Faults<'_>) -> Roles {
    let mut evidence = Evidence::default();
    for (number, file) in files.iter().enumerate() {
        for definition in file.definitions.iter().filter(|definition| !definition.params.is_empty())
        {
            evidence.collect(number, definition, scopes, faults);
        }
    }
    let mut roles: Roles = index_vec![Vec::new(); scopes.heads.len()];
    scopes.heads.iter_enumerated().for_each(|(id, head)| roles[id].resize(head.params.len(), None));
    let (mut next, mut faulty) = (0, HashSet::new());
    while let Some(&(param, role, place)) = evidence.uses.get(next) {
        next += 1;
        match roles[param.0].get_mut(param.1) {
            Some(unknown @ None) => {
                *unknown = Some((role, place));
                let passers = evidence.passed.remove(&param).unwrap_or_default();
                evidence
                    .uses
                    .extend(passers.into_iter().map(|(passer, place)| (passer, role, place)));
            }
            Some(&mut Some((known, first))) if known != role && faulty.insert(param) => {
                let source = faults.source();
                let message = format!("`{}` is used as {}", source.slice(place), role.describe());
                faults.add_with(place, message, |fault| {
                    fault.aside(source.excerpt(first), format!("but here as {}", known.describe()))
                });
            }
            _ => {}
        }
    }
    roles
}

impl Evidence {
    fn collect(
        &mut self,
        file: usize,
        definition: &Definition,
        scopes: &Scopes<'_>,
        faults: &Faults<'_>,
    ) {
        let (source, owner) = (faults.source(), scopes.owner(file, definition));
        let positions: HashMap<&str, usize> =
            definition.params.iter().map(|&param| source.slice(param)).zip(0..).collect();
        for rule in &definition.rules {
            let is_bound = |name: Span| {
                rule.bindings
                    .iter()
                    .any(|&(bound, _)| bound < name && source.slice(bound) == source.slice(name))
            };
            let param = |name: Span| {
                positions.get(source.slice(name)).filter(|_| !is_bound(name)).map(|&at| (owner, at))
            };
            // Read backward, a call comes before its arguments.
            let mut arguments = HashSet::new();
            for item in rule.sequences.iter().rev().flat_map(|sequence| &sequence.items) {
                let Atom::Name { name, args, .. } = &item.atom else { continue };
                let applied = args.as_ref().filter(|parens| !parens.may_be_group);
                let callee =
                    match (param(*name), scopes.lookup(file, source.slice(*name)).as_slice()) {
                        (None, [(Meaning::Macro(id), _)]) => {
                            Some(*id).filter(|&id| !scopes.heads[id].params.is_empty())
                        }
                        _ => None,
                    };
                if let Some(own) = param(*name).filter(|_| !arguments.contains(name)) {
                    self.uses.push((
                        own,
                        applied.map_or(Role::Term, |parens| Role::Macro(parens.parts.len())),
                        *name,
                    ));
                }
                let parts = args
                    .iter()
                    .filter(|_| callee.is_some() || applied.is_some())
                    .flat_map(|parens| &parens.parts);
                for (position, part) in parts.enumerate() {
                    let Some(bare) = bare_name(rule, part[0]).filter(|_| part.len() == 1) else {
                        continue;
                    };
                    arguments.insert(bare);
                    if let Some((callee, own)) = callee.zip(param(bare)) {
                        self.passed.entry((callee, position)).or_default().push((own, bare));
                    }
                }
            }
        }
    }
}
