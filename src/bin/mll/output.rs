//! Answers to standard output, faults to standard error, and the exit code.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use macrogram::{Class, Diagnostic, Error, Limit};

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
    Usage(String),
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
            stdout: BufWriter::with_capacity(1 << 16, io::stdout()),
            closed: false,
        }
    }

    /// Prints a line of the answer.
    pub(crate) fn line(&mut self, text: impl Display) -> Result<(), Failure> {
        let colour = self.colour;
        self.write(
            |stdout| if colour { writeln!(stdout, "{text:#}") } else { writeln!(stdout, "{text}") },
        )
    }

    /// A closed pipe is no failure.
    pub(crate) fn write(
        &mut self,
        print: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>,
    ) -> Result<(), Failure> {
        match print(&mut self.stdout) {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => self.closed = true,
            written => written.map_err(Error::Output)?,
        }
        Ok(())
    }

    /// Writes a file whole or not at all. Without a path, prints the text.
    pub(crate) fn save(&mut self, path: Option<&Path>, text: &str) -> Result<(), Failure> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            return self.write(|stdout| stdout.write_all(text.as_bytes()));
        };
        replace(path, text)
            .map_err(|cause| Failure::Io { action: format!("write {}", path.display()), cause })
    }

    pub(crate) fn json(&mut self, value: &serde_json::Value) -> Result<(), Failure> {
        self.line(format_args!("{value}"))
    }

    pub(crate) fn flush(&mut self) -> Result<(), Failure> {
        self.write(Write::flush)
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

/// Writes beside the file and then renames, unless it is a device or a pipe.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let (path, old) =
        (path.canonicalize().unwrap_or_else(|_| path.to_owned()), path.metadata().ok());
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return std::fs::write(path, text);
    }
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let mut draft =
        tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    draft.write_all(text.as_bytes())?;
    old.map_or(Ok(()), |old| draft.as_file().set_permissions(old.permissions()))?;
    Ok(draft.persist(path).map(drop)?)
}

pub(crate) fn note(text: impl Display) {
    let text =
        if wants_colour(&io::stderr()) { format!("{text:#}\n") } else { format!("{text}\n") };
    // There is nowhere left to report that standard error is closed.
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(crate) fn report(failure: &Failure) -> Exit {
    let error = match failure {
        Failure::Library(error) => error,
        Failure::Usage(cause) => {
            note(format_args!("error: {cause}"));
            return Exit::Fault;
        }
        Failure::Io { action, cause } => {
            note(format_args!("error: cannot {action}: {cause}"));
            return Exit::Fault;
        }
    };
    // The watching thread and a call of the library can both notice that time is up. The second waits for
    // the whole report of the first, since it is about to end the process.
    static IS_LATE: Mutex<bool> = Mutex::new(false);
    let mut is_late = IS_LATE.lock().unwrap_or_else(PoisonError::into_inner);
    if matches!(error, Error::Limit { limit: Limit::Time, .. })
        && std::mem::replace(&mut *is_late, true)
    {
        return Exit::Limit;
    }
    note(error);
    let (exit, more) = match error {
        Error::Rejected(_) | Error::Impossible(_) => (Exit::No, None),
        Error::Conflicts(verdict) if verdict.states().is_some() => (
            Exit::Fault,
            Some(
                "error: the `lr` engine needs a grammar that is LR(k) or PLR(k) within --max-k\nhelp: `--engine general` takes any grammar, but ignores precedence",
            ),
        ),
        Error::Conflicts(verdict) if verdict.class() != Class::Full => (Exit::Fault, None),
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
        Error::Limit { limit: Limit::Lookahead, location: None, .. } => {
            (Exit::Limit, Some("help: lower -k or --max-k"))
        }
        Error::Limit { .. } => (Exit::Limit, None),
        _ => (Exit::Fault, None),
    };
    more.into_iter().for_each(note);
    exit
}
