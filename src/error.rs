//! The library's one error type.

use std::fmt::{self, Display};
use std::io;

use crate::{Diagnostic, Limit, Location, Rejection, Verdict};

/// Why there is no grammar, verdict or parser, or why an input was not accepted.
///
/// It prints as the full message with its source lines, and with `{:#}` in colour.
///
/// ```
/// use macrogram::{Error, Grammar};
///
/// let sum: Grammar = "Sum -> Sum '+' 'n' | 'n'".parse()?;
/// let options = macrogram::Options::new().engine(macrogram::Engine::Ll);
/// let Err(Error::Conflicts(verdict)) = sum.parser_with(&options) else { panic!() };
/// assert_eq!(verdict.conflicts()[0].macro_name, "Sum");
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error("error: cannot read {file}: {cause}")]
    #[non_exhaustive]
    Io {
        /// The file's name.
        file: String,
        /// What the system said.
        cause: io::Error,
    },
    /// A callback could not write what it was given.
    #[error("error: cannot write the output: {0}")]
    Output(io::Error),
    /// The grammar has faults: all of them, in the order of the source.
    #[error(fmt = write_faults)]
    Grammar(Vec<Diagnostic>),
    /// The engine cannot take this grammar, for the conflicts in the verdict.
    #[error(fmt = Display::fmt)]
    Conflicts(Box<Verdict>),
    /// The input is not a sentence of the grammar.
    #[error(transparent)]
    Rejected(Box<Rejection>),
    /// What was asked for does not exist, such as a sample of a language without sentences.
    #[error(fmt = Display::fmt)]
    Impossible(Box<Diagnostic>),
    /// The options do not go together.
    #[error("error: {0}")]
    Unsupported(String),
    /// A limit was reached before there was an answer.
    #[error(fmt = write_limit)]
    #[non_exhaustive]
    Limit {
        /// Which one.
        limit: Limit,
        /// Where, if the limit is on a grammar's text.
        location: Option<Location>,
        /// What kept growing, if that is known.
        cause: Option<Box<Diagnostic>>,
    },
}

impl Error {
    pub(crate) fn limit_at(limit: Limit, location: Location) -> Self {
        Self::Limit { limit, location: Some(location), cause: None }
    }

    pub(crate) fn limit_for(limit: Limit, cause: Diagnostic) -> Self {
        Self::Limit { limit, location: cause.location().cloned(), cause: Some(Box::new(cause)) }
    }

    pub(crate) fn reading(file: &str) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { file: file.to_owned(), cause }
    }
}

fn write_limit(
    limit: &Limit,
    location: &Option<Location>,
    cause: &Option<Box<Diagnostic>>,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    match (cause, location) {
        (Some(cause), _) => cause.fmt(f).and_then(|()| write!(f, "\n\nerror: {limit}")),
        (None, Some(location)) => write!(f, "error: {location}: {limit}"),
        (None, None) => write!(f, "error: {limit}"),
    }
}

fn write_faults(faults: &[Diagnostic], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    for (index, fault) in faults.iter().enumerate() {
        f.write_str(if index == 0 { "" } else { "\n\n" })?;
        fault.fmt(f)?;
    }
    Ok(())
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        Self::Limit { limit, location: None, cause: None }
    }
}

impl From<Diagnostic> for Error {
    fn from(fault: Diagnostic) -> Self {
        Self::Grammar(vec![fault])
    }
}
