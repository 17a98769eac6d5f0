//! From files as written to a grammar: names are resolved, and the sugar becomes macros.

mod actions;
mod calls;
mod inlining;
mod levels;
mod roles;
mod rules;
mod scope;
mod tokens;

use super::faults::Faults;
use super::syntax::{Dialect, File};
use crate::grammar::{Builder, Indexed, Stacks};
use crate::{Error, Options};
use levels::Levels;
use rules::Lowering;
use scope::Scopes;
pub(super) use tokens::checked_pattern;

/// The first of the `files` imports the others. The terminals of the result may overlap. It has
/// stacks only in the dialect [`Dialect::Indexed`].
pub(super) fn lower<'s>(
    files: &'s [File],
    dialect: Dialect,
    mut builder: Builder,
    mut faults: Faults<'s>,
) -> Result<Indexed, Error> {
    let scopes = Scopes::new(files, dialect, &mut builder, &mut faults);
    let starts = scopes.starts(&mut faults);
    inlining::mark(files, &scopes, &mut builder, &mut faults);
    let levels = Levels::new(files, &scopes, &mut builder, &mut faults);
    let (meter, roles) = (Options::new().meter(), roles::infer(files, &scopes, &mut faults));
    builder.remarks().actions = actions::declared(files, &scopes, &mut faults);
    let mut stacks = Stacks::default();
    let (numbers, variants, pending) = Default::default();
    let mut lowering = Lowering {
        scopes: &scopes,
        levels,
        builder: &mut builder,
        stacks: &mut stacks,
        faults: &mut faults,
        meter,
        roles,
        numbers,
        variants,
        pending,
    };
    lowering.lower(files)?;
    builder.remarks().more_starts = starts.iter().skip(1).copied().collect();
    let draft = starts.first().map(|&start| builder.finish(start));
    draft.iter().for_each(|draft| inlining::check(draft, &mut faults));
    faults.finish()?;
    Ok(Indexed { skeleton: draft.expect("a missing start is a fault"), stacks })
}
