//! Collecting the faults of a grammar, so that one run reports them all.

use crate::Error;
use crate::limits::Limit;
use crate::source::{Diagnostic, Source, Span};

/// A file with more faults than this is no grammar at all, and the rest are only counted.
const MAX_FAULTS: usize = 1000;

pub(crate) struct Faults<'s> {
    source: &'s Source,
    found: Vec<(Span, Diagnostic)>,
    left_out: usize,
}

impl<'s> Faults<'s> {
    pub(crate) fn new(source: &'s Source) -> Self {
        Self { source, found: Vec::new(), left_out: 0 }
    }

    pub(crate) fn source(&self) -> &'s Source {
        self.source
    }

    pub(crate) fn add(&mut self, span: Span, message: impl Into<String>) {
        self.add_with(span, message, |fault| fault);
    }

    pub(crate) fn add_with_help(&mut self, span: Span, message: impl Into<String>, help: &str) {
        self.add_with(span, message, |fault| fault.help(help));
    }

    /// Adds a fault to which `explain` adds notes, if it is going to be shown.
    pub(crate) fn add_with(
        &mut self,
        span: Span,
        message: impl Into<String>,
        explain: impl FnOnce(Diagnostic) -> Diagnostic,
    ) {
        if self.found.len() == MAX_FAULTS {
            self.left_out += 1;
            return;
        }
        let fault = Diagnostic::error(message).mark(self.source.excerpt(span), "");
        self.found.push((span, explain(fault)));
    }

    /// Adds the fault that the name at `span` is not `what` the `known` ones are.
    pub(crate) fn unknown<'a>(
        &mut self,
        span: Span,
        what: &str,
        known: impl Iterator<Item = &'a str>,
    ) {
        let name = self.source.slice(span);
        self.add_with(span, format!("`{name}` is not {what}"), |fault| {
            match nearest(name, known) {
                Some((near, true)) => fault.help(format!("did you mean `{near}`?")),
                Some((near, false)) => fault.help(format!("the nearest one is `{near}`")),
                None => fault,
            }
        });
    }

    /// Adds the fault that what stands at `span` has been defined at `first`.
    pub(crate) fn again(&mut self, span: Span, first: Span) {
        let (name, first) = (self.source.slice(span), self.source.excerpt(first));
        self.add_with(span, format!("`{name}` is defined twice"), |fault| {
            fault.aside(first, "first here")
        });
    }

    pub(crate) fn push(&mut self, span: Span, fault: Diagnostic) {
        self.found.push((span, fault));
    }

    pub(crate) fn count(&self) -> usize {
        self.found.len() + self.left_out
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    pub(crate) fn limit(&self, limit: Limit, span: Span) -> Error {
        Error::limit_at(limit, self.source.location(span))
    }

    /// The faults in the order of the source, if there are any.
    pub(crate) fn finish(mut self) -> Result<(), Error> {
        if self.is_empty() {
            return Ok(());
        }
        self.found.sort_by_key(|&(span, _)| span);
        let mut faults: Vec<_> = self.found.into_iter().map(|(_, fault)| fault).collect();
        if self.left_out > 0 {
            let file = self.source.name();
            faults.push(Diagnostic::error(format!("{file} has {} more faults", self.left_out)));
        }
        Err(Error::Grammar(faults))
    }
}

/// Adds to `fault` the one of the `known` names that is nearest to the `unknown` one.
pub(crate) fn suggest<'a>(
    fault: Diagnostic,
    unknown: &str,
    known: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    match nearest(unknown, known) {
        Some((name, true)) => fault.help(format!("did you mean `{name}`?")),
        Some((name, _)) if name.starts_with('%') => {
            fault.help(format!("the nearest one is `{name}`"))
        }
        Some((name, _)) => fault.help(format!(
            "the nearest defined name is `{name}`; a terminal is written in quotes, as '{unknown}'"
        )),
        None => fault,
    }
}

/// The one of the `known` names that is nearest to the `unknown` one, and whether it is near.
pub(super) fn nearest<'a>(
    unknown: &str,
    known: impl Iterator<Item = &'a str>,
) -> Option<(&'a str, bool)> {
    /// Bounds on the time for one suggestion.
    const MAX_NAMES: usize = 5000;
    const MAX_CHARS: usize = 40;
    let folded =
        |name: &str| name.chars().take(MAX_CHARS).flat_map(char::to_lowercase).collect::<String>();
    let wanted = folded(unknown);
    let distance = |name: &str| strsim::osa_distance(&wanted, &folded(name));
    let name = known.take(MAX_NAMES).min_by_key(|name| distance(name))?;
    Some((name, 3 * distance(name) <= wanted.len() + 1))
}

pub(crate) fn start_has_parameters(source: &Source, name: Span) -> Diagnostic {
    Diagnostic::error(format!("the start macro `{}` has parameters", source.slice(name)))
        .mark(source.excerpt(name), "")
        .help("start from a macro without parameters: put it first, or name it with `%start`")
}
