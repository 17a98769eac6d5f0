//! The `.mg` notation, and its dialect `.ig`, which has indices in place of parameters.

mod directives;
mod file;
mod imports;
mod rule;

use std::sync::Arc;

use super::faults::Faults;
use super::lower::lower;
use super::syntax::Dialect;
use crate::grammar::{Builder, Indexed};
use crate::source::Source;
use crate::{Error, Grammar};
pub(super) use imports::STD_NAMES;

pub(crate) fn read_macros(mut source: Source) -> Result<Grammar, Error> {
    let imports = imports::load(&mut source)?;
    Ok(read(source, &imports, Dialect::Macros)?.skeleton)
}

pub(crate) fn read_indexed(source: Source) -> Result<Indexed, Error> {
    read(source, &imports::Imports::new(), Dialect::Indexed)
}

fn read(source: Source, imports: &imports::Imports, dialect: Dialect) -> Result<Indexed, Error> {
    let source = Arc::new(source);
    let (mut faults, mut builder) = (Faults::new(&source), Builder::new(Arc::clone(&source)));
    let files = (0..source.file_count()).map(|file| file::parse(file, dialect, &mut faults));
    let (mut files, directives): (Vec<_>, Vec<_>) = files.collect::<Result<_, _>>()?;
    directives::set_scanning(&files, &directives, &mut builder, &mut faults);
    for (file, directives) in files.iter_mut().zip(&directives) {
        imports::link(file, &directives.imports, imports, &mut faults);
    }
    let Indexed { skeleton, stacks } = lower(&files, dialect, builder, faults)?;
    Ok(Indexed { skeleton: skeleton.with_disjoint_terminals(), stacks })
}
