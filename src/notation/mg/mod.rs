//! The `.mg` notation, and its dialect `.ig`, which has indices in place of parameters.

mod lower;
mod syntax;

use std::sync::Arc;

use super::faults::Faults;
use crate::grammar::{Builder, Indexed, Stacks};
use crate::source::Source;
use crate::{Error, Grammar};

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Macros,
    Indexed,
}

pub(crate) fn read_macros(source: Arc<Source>) -> Result<Grammar, Error> {
    Ok(read(source, Dialect::Macros)?.skeleton)
}

pub(crate) fn read_indexed(source: Arc<Source>) -> Result<Indexed, Error> {
    read(source, Dialect::Indexed)
}

fn read(source: Arc<Source>, dialect: Dialect) -> Result<Indexed, Error> {
    let mut faults = Faults::new(&source);
    let (mut builder, mut stacks) = (Builder::new(Arc::clone(&source)), Stacks::default());
    let file = syntax::parse(&mut faults, dialect)?;
    let start = lower::lower(&file, &mut builder, &mut stacks, &mut faults);
    faults.finish()?;
    Ok(Indexed { skeleton: builder.finish(start.expect("a missing start is a fault")), stacks })
}
