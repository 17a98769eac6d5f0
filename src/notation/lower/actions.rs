//! Keeps the types and actions of a file beside its lowered rules.

use hashbrown::HashSet;

use super::rules::Copy;
use super::scope::Scopes;
use crate::grammar::{Actions, Recipe, RecipeId, Signature};
use crate::notation::faults::Faults;
use crate::notation::syntax::{Atom, Dialect, File, Item, Sequence};
use crate::source::Span;

/// All but the recipes. `None` for a grammar in which no value can arise.
pub(super) fn declared(
    files: &[File],
    scopes: &Scopes<'_>,
    faults: &mut Faults<'_>,
) -> Option<Actions> {
    let (source, mut actions) = (faults.source(), Actions::default());
    let mut first = None;
    for (number, file) in files.iter().enumerate().filter(|_| scopes.dialect == Dialect::Macros) {
        actions.preludes.extend(&file.preludes);
        actions.error = actions.error.or(file.error);
        for definition in &file.definitions {
            let mut codes = definition.rules.iter().filter_map(|rule| rule.body().action);
            first = first
                .or(definition.result.filter(|_| definition.params.is_empty()))
                .or_else(|| codes.next());
            if definition.result.is_none() && definition.types.is_empty() {
                continue;
            }
            let with_type = |(at, &name)| (name, definition.types.get(&at).copied());
            let params = definition.params.iter().enumerate().map(with_type).collect();
            let signature = Signature { params, result: definition.result };
            let place = scopes.heads[scopes.owner(number, definition)].name;
            let known = actions.signatures.entry(place).or_insert(signature.clone());
            let spell = |one: &Signature| {
                let params = one.params.iter().flat_map(|&(name, of)| [Some(name), of]);
                Vec::from_iter(params.chain([one.result]).map(|at| at.map(|at| source.slice(at))))
            };
            if spell(known) != spell(&signature) {
                let message = format!("`{}` already has other types", source.slice(place));
                faults.add_with_help(definition.name, message, "declare them in one definition");
            }
        }
    }
    first.map(|first| Actions { first, ..actions })
}

/// The recipe of a rule that has just been lowered.
pub(super) fn recipe(copy: &Copy<'_>, actions: &mut Actions, faults: &mut Faults<'_>) -> RecipeId {
    let mut done = Vec::new();
    for sequence in &copy.rule.sequences {
        let items = sequence.items.iter().enumerate().flat_map(|(at, item)| {
            let mut parts = self::item(item, copy, &done, actions).into_iter();
            let mut first = parts.next();
            if sequence.texts.contains(&at) {
                first = first.map(|first| actions.recipes.push(Recipe::Text(first)));
            }
            let name = sequence.names.get(&at).copied();
            first.map(|first| (first, name)).into_iter().chain(parts.map(|part| (part, None)))
        });
        let recipe = whole(sequence, items.collect(), actions, faults);
        done.push(actions.recipes.push(recipe));
    }
    done[done.len() - 1]
}

/// Without an action, the items with a name count. If there are none, those that are no literals
/// do, or else the only item.
fn whole(
    sequence: &Sequence,
    items: Vec<(RecipeId, Option<Span>)>,
    actions: &Actions,
    faults: &mut Faults<'_>,
) -> Recipe {
    let mut names = HashSet::new();
    for name in items.iter().filter_map(|&(_, name)| name) {
        let text = faults.source().slice(name);
        if sequence.action.is_some() && !names.insert(text) && text != "_" {
            faults.add(name, format!("two items are named `{text}`"));
        }
    }
    if let Some(code) = sequence.action {
        return Recipe::Action(code, items);
    }
    let counts = |&(item, name): &(RecipeId, Option<Span>)| match &actions.recipes[item] {
        _ if !sequence.names.is_empty() => name.is_some(),
        Recipe::Literal => items.len() == 1,
        Recipe::Sequence(inner) => inner.iter().any(|&(_, counts)| counts),
        _ => true,
    };
    Recipe::Sequence(items.iter().map(|item| (item.0, counts(item))).collect())
}

/// There are two for a name with a group after it. The sequences before this one are `done`.
fn item(item: &Item, copy: &Copy<'_>, done: &[RecipeId], actions: &mut Actions) -> Vec<RecipeId> {
    let mut add = |recipe| actions.recipes.push(recipe);
    let mut choice = |alternatives: &[usize]| match *alternatives {
        [only] => done[only],
        _ => add(Recipe::Group(alternatives.iter().map(|&at| done[at]).collect())),
    };
    let (before, operand) = match &item.atom {
        Atom::Group(parens) => (None, choice(&parens.parts[0])),
        Atom::Name { args: Some(parens), .. } if copy.groups.contains(&parens.span) => {
            let group = choice(&parens.parts[0]);
            (Some(add(Recipe::Term(Vec::new()))), group)
        }
        Atom::Name { args: Some(parens), .. } => {
            let terms = parens.parts.iter().filter(|part| !copy.macros.contains_key(&part[0]));
            let args = terms.map(|part| choice(part)).collect();
            (None, add(Recipe::Term(args)))
        }
        Atom::Literal => (None, add(Recipe::Literal)),
        Atom::Empty => (None, add(Recipe::Sequence(Vec::new()))),
        _ => (None, add(Recipe::Term(Vec::new()))),
    };
    let whole = item.repeats.iter().fold(operand, |operand, _| add(Recipe::Repeat(operand)));
    before.into_iter().chain([whole]).collect()
}
