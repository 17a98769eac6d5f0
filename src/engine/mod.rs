//! The parser: one entry point to the engines.

mod ll;
mod rejection;
mod stats;

use std::fmt;
use std::io::Read;
use std::ops::Range;

use crate::decide::{Decision, Subject};
use crate::grammar::Token;
use crate::lex::Scanner;
use crate::limits::{Allowance, Limit, Meter};
use crate::source::{Decoded, Input, first_line, read_at_most, without_bom};
use crate::{Class, Engine, Error, Grammar, Options};
pub use rejection::Rejection;
pub use stats::Stats;

/// Where an engine could not go on.
struct Stuck {
    /// The index of the token.
    at: usize,
    /// Ascending.
    expected: Vec<Token>,
}

impl Grammar {
    /// Builds a parser with the default [`Options`]. See [`Parser`] for an example.
    ///
    /// # Errors
    /// [`Error::Conflicts`] if no engine can take the grammar, or [`Error::Limit`].
    pub fn parser(&self) -> Result<Parser, Error> {
        self.parser_with(&Options::new())
    }

    /// Builds a parser with the engine, the k and the limits in `options`. See [`Engine`] for an
    /// example.
    ///
    /// # Errors
    /// [`Error::Conflicts`] if the engine cannot take the grammar, or [`Error::Limit`].
    pub fn parser_with(&self, options: &Options) -> Result<Parser, Error> {
        let (subject, meter) = (Subject::new(self), options.meter());
        let ll = match (options.engine, subject.decide(Class::Full, options.k_range()?, &meter)?) {
            (Engine::Auto | Engine::Ll, Decision::Holds(proof)) => ll::Ll::new(self, &proof),
            (_, Decision::Fails(failure)) => {
                return Err(Error::Conflicts(Box::new(subject.explain(&failure, &meter))));
            }
        };
        Ok(Parser {
            grammar: self.clone(),
            scanner: Scanner::new(self)?,
            allowance: options.allowance,
            ll,
        })
    }
}

/// Tells the sentences of a grammar from other texts. Threads can share one.
///
/// ```
/// let grammar: macrogram::Grammar = "S -> F('a') ; F(x) -> '*' F(x x) | x".parse()?;
/// let parser = grammar.parser()?;
/// std::thread::scope(|scope| {
///     scope.spawn(|| assert!(parser.parse("** aaaa").is_ok()));
///     scope.spawn(|| assert!(parser.parse("** aaa").is_err()));
/// });
/// # Ok::<(), macrogram::Error>(())
/// ```
pub struct Parser {
    grammar: Grammar,
    scanner: Scanner,
    allowance: Allowance,
    ll: ll::Ll,
}

impl Parser {
    /// The engine that it runs on, which is never [`Engine::Auto`].
    pub fn engine(&self) -> Engine {
        Engine::Ll
    }

    /// Accepts or rejects `text`.
    ///
    /// # Errors
    /// [`Error::Rejected`] or [`Error::Limit`].
    pub fn parse(&self, text: &str) -> Result<Stats, Error> {
        self.run(Input { name: "<input>", first_line: 1, text: without_bom(text) }, 0)
    }

    /// Accepts or rejects all that `reader` gives, which messages will call `name`. It may be in
    /// UTF-8, or in UTF-16 with a byte order mark.
    ///
    /// ```
    /// let parser = "S -> 'é' S | %empty".parse::<macrogram::Grammar>()?.parser()?;
    /// assert!(parser.parse_reader("utf16.txt", &b"\xFF\xFE\xE9\0"[..]).is_ok());
    /// assert!(parser.parse_reader("latin1.txt", &b"\xE9"[..]).is_err());
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Rejected`], also for bytes that are no text; [`Error::Io`] or [`Error::Limit`].
    pub fn parse_reader(&self, name: &str, reader: impl Read) -> Result<Stats, Error> {
        let decoded = self.read(name, reader)?;
        self.run_part(&decoded, name, 1, 0..decoded.bytes().len())
    }

    /// Like [`parse_reader`](Self::parse_reader), with each line as an input of its own.
    ///
    /// ```
    /// let parser = "S -> 'a' S | %empty".parse::<macrogram::Grammar>()?.parser()?;
    /// let answers = parser.parse_lines("lines.txt", "aa\nab\n\n".as_bytes());
    /// assert_eq!(answers.map(|line| line.is_ok()).collect::<Vec<_>>(), [true, false, true]);
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    pub fn parse_lines(
        &self,
        name: &str,
        reader: impl Read,
    ) -> impl Iterator<Item = Result<Stats, Error>> {
        let (mut decoded, mut start, mut number) = (Some(self.read(name, reader)), 0, 0);
        std::iter::from_fn(move || {
            let Some(Ok(text)) = &decoded else { return decoded.take()?.err().map(Err) };
            let rest = Some(&text.bytes()[start..]).filter(|rest| !rest.is_empty())?;
            let (length, ending) = first_line(rest);
            let line = start..start + length;
            (start, number) = (line.end + ending, number + 1);
            Some(self.run_part(text, name, number, line))
        })
    }

    fn read(&self, name: &str, reader: impl Read) -> Result<Decoded, Error> {
        let bytes = read_at_most(reader, self.allowance.memory);
        let bytes = bytes.map_err(|cause| Error::Io { file: name.to_owned(), cause })?;
        Ok(Decoded::new(bytes.ok_or(Limit::Memory)?))
    }

    fn run_part(
        &self,
        decoded: &Decoded,
        name: &str,
        line: usize,
        part: Range<usize>,
    ) -> Result<Stats, Error> {
        let input = decoded.text(name, line, part).map_err(Rejection::undecodable)?;
        self.run(input, decoded.bytes().len())
    }

    /// `held` bytes of memory are taken already.
    fn run(&self, input: Input<'_>, held: usize) -> Result<Stats, Error> {
        let mut meter = Meter::new(self.allowance);
        meter.keep(held)?;
        let (stats, stuck) = self.ll.run(&self.scanner, input.text, meter)?;
        let Some(Stuck { at, expected }) = stuck else { return Ok(stats) };
        let (_, found) = self.scanner.nth(input.text, at);
        Err(Rejection::unexpected(&self.grammar, input, found, &expected, stats).into())
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser")
            .field("grammar", &self.grammar)
            .field("engine", &self.engine())
            .finish_non_exhaustive()
    }
}
