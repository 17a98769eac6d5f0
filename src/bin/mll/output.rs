//! Answers to standard output, faults to standard error, and the exit code.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::process::ExitCode;

use macrogram::{Diagnostic, Error, Limit};

/// In rising order of precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Yes = 0,
    No = 1,
    Fault = 2,
    Limit = 3,
}

impl Exit {
    pub(crate) fn answer(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

pub(crate) enum Failure {
    Library(Error),
    Io { action: String, cause: io::Error },
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

pub(crate) struct Output {
    stdout: BufWriter<Stdout>,
    /// Nobody reads standard output any more. The exit code is still the answer.
    pub(crate) closed: bool,
    colour: bool,
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

impl Output {
    pub(crate) fn new() -> Self {
        Self {
            colour: wants_colour(&io::stdout()),
            stdout: BufWriter::new(io::stdout()),
            closed: false,
        }
    }

    /// Prints a line of the answer.
    pub(crate) fn line(&mut self, text: impl Display) -> Result<(), Failure> {
        let written = if self.colour {
            writeln!(self.stdout, "{text:#}")
        } else {
            writeln!(self.stdout, "{text}")
        };
        self.check(written)
    }

    pub(crate) fn text(&mut self, text: impl Display) -> Result<(), Failure> {
        let written = write!(self.stdout, "{text}");
        self.check(written)
    }

    pub(crate) fn writer(&mut self) -> &mut impl Write {
        &mut self.stdout
    }

    pub(crate) fn json(&mut self, value: &serde_json::Value) -> Result<(), Failure> {
        self.line(format_args!("{value}"))
    }

    pub(crate) fn flush(&mut self) -> Result<(), Failure> {
        let flushed = self.stdout.flush();
        self.check(flushed)
    }

    /// A closed pipe is no failure.
    pub(crate) fn check(&mut self, written: io::Result<()>) -> Result<(), Failure> {
        match written {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => self.closed = true,
            Err(cause) => return Err(Failure::Io { action: "write the output".to_owned(), cause }),
            Ok(()) => {}
        }
        Ok(())
    }

    /// Prints to standard error, after all of the answer so far.
    pub(crate) fn note(&mut self, text: impl Display) {
        // A failed write shows again at the last flush.
        let _ = self.stdout.flush();
        note(text);
    }

    pub(crate) fn warn(&mut self, warnings: &[Diagnostic]) {
        for warning in warnings {
            self.note(warning);
            self.note("");
        }
    }

    /// Explains a failure, and returns its exit code.
    pub(crate) fn report(&mut self, failure: &Failure) -> Exit {
        let _ = self.stdout.flush();
        report(failure)
    }
}

fn note(text: impl Display) {
    let text =
        if wants_colour(&io::stderr()) { format!("{text:#}\n") } else { format!("{text}\n") };
    // There is nowhere left to report that standard error is closed.
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(crate) fn report(failure: &Failure) -> Exit {
    let error = match failure {
        Failure::Library(error) => error,
        Failure::Io { action, cause } => {
            note(format_args!("error: cannot {action}: {cause}"));
            return Exit::Fault;
        }
    };
    note(error);
    let (exit, more) = match error {
        Error::Rejected(_) | Error::Impossible(_) => (Exit::No, None),
        Error::Conflicts(_) => (
            Exit::Fault,
            Some(
                "error: the `ll` engine needs a grammar that is full LL(k) within --max-k\nhelp: `--engine general` takes any grammar",
            ),
        ),
        Error::Limit { limit: Limit::Memory, .. } => {
            (Exit::Limit, Some("help: raise it with --max-memory"))
        }
        Error::Limit { limit: Limit::Time, .. } => {
            (Exit::Limit, Some("help: raise it with --timeout"))
        }
        Error::Limit { limit: Limit::Lookahead, .. } => {
            (Exit::Limit, Some("help: lower -k or --max-k"))
        }
        Error::Limit { .. } => (Exit::Limit, None),
        _ => (Exit::Fault, None),
    };
    more.into_iter().for_each(note);
    exit
}
