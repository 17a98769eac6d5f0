//! The `.mg` notation, and its dialect `.ig`, which has indices in place of parameters.

mod calls;
mod directives;
mod imports;
mod lower;
mod roles;
mod rule;
mod scope;
mod syntax;

use std::sync::Arc;

use super::faults::Faults;
use crate::grammar::{Builder, Indexed, Stacks};
use crate::source::Source;
use crate::{Error, Grammar, Options};
use lower::Lowering;
use scope::Scopes;

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Macros,
    Indexed,
}

pub(crate) fn read_macros(mut source: Source) -> Result<Grammar, Error> {
    let imports = imports::load(&mut source)?;
    Ok(read(source, &imports, Dialect::Macros)?.skeleton)
}

pub(crate) fn read_indexed(source: Source) -> Result<Indexed, Error> {
    read(source, &imports::Imports::new(), Dialect::Indexed)
}

fn read(source: Source, imports: &imports::Imports, dialect: Dialect) -> Result<Indexed, Error> {
    let source = Arc::new(source);
    let mut faults = Faults::new(&source);
    let (mut builder, mut stacks) = (Builder::new(Arc::clone(&source)), Stacks::default());
    let files = (0..source.file_count()).map(|file| syntax::parse(file, dialect, &mut faults));
    let files = files.collect::<Result<Vec<_>, _>>()?;
    directives::set_scanning(
        &Vec::from_iter(files.iter().map(|file| &file.directives)),
        &mut builder,
        &mut faults,
    );
    let scopes = Scopes::new(&files, imports, &mut builder, &mut faults);
    let start = scopes.start(&files[0], &mut faults);
    let (meter, roles) = (Options::new().meter(), roles::infer(&files, &scopes, &mut faults));
    let (numbers, variants, pending) = Default::default();
    let mut lowering = Lowering {
        scopes: &scopes,
        builder: &mut builder,
        stacks: &mut stacks,
        faults: &mut faults,
        meter,
        roles,
        numbers,
        variants,
        pending,
    };
    lowering.lower(&files)?;
    faults.finish()?;
    let draft = builder.finish(start.expect("a missing start is a fault"));
    Ok(Indexed { skeleton: draft.with_disjoint_terminals(), stacks })
}
