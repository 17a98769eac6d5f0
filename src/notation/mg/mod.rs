//! The `.mg` notation.

mod lower;
mod syntax;

use std::sync::Arc;

use super::faults::Faults;
use crate::grammar::Builder;
use crate::source::Source;
use crate::{Error, Grammar};

pub(super) fn read(source: Arc<Source>) -> Result<Grammar, Error> {
    let mut faults = Faults::new(&source);
    let mut builder = Builder::new(Arc::clone(&source));
    let file = syntax::parse(&mut faults)?;
    let start = lower::lower(&file, &mut builder, &mut faults);
    faults.finish()?;
    Ok(builder.finish(start.expect("a missing start is a fault")))
}
