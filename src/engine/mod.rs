//! The parser: one entry point to the engines.

mod general;
mod ll;
mod pool;
mod rejection;
mod stats;
mod trace;

use std::fmt;
use std::io::Read;
use std::ops::Range;

use crate::decide::{Decision, Subject};
use crate::grammar::{RuleId, Token};
use crate::lex::Scanner;
use crate::limits::{Allowance, Limit, Meter};
use crate::source::{Decoded, Input, first_line, read_at_most, without_bom};
use crate::{Class, Diagnostic, Engine, Error, Grammar, Options};
pub use rejection::Rejection;
pub use stats::Stats;
pub use trace::{Mode, Move};

/// One step of a leftmost derivation.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Enter(RuleId),
    /// The next token.
    Read,
    /// The end of the innermost rule.
    Leave,
}

/// Takes the steps of a derivation.
trait Sink {
    /// If not, an engine may leave out any step, and take its shortcuts.
    const LISTENS: bool;

    fn step(&mut self, step: Step) -> Result<(), Error>;
}

impl Sink for () {
    const LISTENS: bool = false;

    fn step(&mut self, _: Step) -> Result<(), Error> {
        Ok(())
    }
}

struct Outcome {
    stats: Stats,
    /// `None` for a sentence.
    stuck: Option<Stuck>,
}

enum Backend {
    Ll(Box<ll::Ll>),
    General(general::General),
}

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
    /// [`Error::Limit`].
    pub fn parser(&self) -> Result<Parser, Error> {
        self.parser_with(&Options::new())
    }

    /// Builds a parser with the engine, the k and the limits in `options`. See [`Engine`] for an
    /// example.
    ///
    /// # Errors
    /// [`Error::Conflicts`] if the engine cannot take the grammar, or [`Error::Limit`].
    pub fn parser_with(&self, options: &Options) -> Result<Parser, Error> {
        let (k_range, meter, mut warnings) = (options.k_range()?, options.meter(), Vec::new());
        let general = || Backend::General(general::General::new(self));
        let backend = if options.engine == Engine::General {
            general()
        } else {
            let subject = Subject::new(self);
            match subject.decide(Class::Full, k_range, &meter)? {
                Decision::Holds(proof) => Backend::Ll(Box::new(ll::Ll::new(self, &proof))),
                Decision::Fails(failure) if options.engine == Engine::Ll => {
                    return Err(Error::Conflicts(Box::new(subject.explain(&failure, &meter))));
                }
                Decision::Fails(failure) => {
                    warnings.push(subject.explain_fallback(&failure));
                    general()
                }
            }
        };
        let (scanner, allowance) = (Scanner::new(self)?, options.allowance);
        Ok(Parser { grammar: self.clone(), scanner, allowance, backend, warnings })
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
    backend: Backend,
    warnings: Vec<Diagnostic>,
}

impl Parser {
    /// The engine that it runs on, which is never [`Engine::Auto`].
    pub fn engine(&self) -> Engine {
        match self.backend {
            Backend::Ll(_) => Engine::Ll,
            Backend::General(_) => Engine::General,
        }
    }

    /// Why [`Engine::Auto`] had to pick a slow engine, if it did.
    ///
    /// ```
    /// let parser = "Sum -> Sum '+' Sum | 'n'".parse::<macrogram::Grammar>()?.parser()?;
    /// assert!(parser.warnings()[0].message().contains("general"));
    /// assert!(parser.parse("n + n + n").is_ok());
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Accepts or rejects `text`.
    ///
    /// # Errors
    /// [`Error::Rejected`] or [`Error::Limit`].
    pub fn parse(&self, text: &str) -> Result<Stats, Error> {
        self.run(Input { name: "<input>", first_line: 1, text: without_bom(text) }, 0, &mut ())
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
        self.run_part(&decoded, name, 1, 0..decoded.bytes().len(), &mut ())
    }

    /// Like [`parse_reader`](Self::parse_reader), and shows each move of the nested stack automaton
    /// of Heydthausen and Mehlhorn (§VI). The general engine shows the moves for one derivation,
    /// and none for an input that it rejects.
    ///
    /// ```
    /// let parser = "S -> I('a') ; I(x) -> x".parse::<macrogram::Grammar>()?.parser()?;
    /// let mut stacks = Vec::new();
    /// parser.trace("input", &b"a"[..], |step| Ok(stacks.push(step.stack.clone())))?;
    /// assert_eq!(stacks[..4], ["▸ I('a')", "▸ x ⟨x='a'⟩", "▸ ⟨x='a'⟩", "⟨x='a'⟩ [ ▸ 'a' ]"]);
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`parse_reader`](Self::parse_reader), and [`Error::Output`] if `show` fails.
    pub fn trace(
        &self,
        name: &str,
        reader: impl Read,
        show: impl FnMut(&Move) -> std::io::Result<()>,
    ) -> Result<Stats, Error> {
        let (decoded, mut tracer) =
            (self.read(name, reader)?, trace::Tracer::new(&self.grammar, show));
        let stats = self.run_part(&decoded, name, 1, 0..decoded.bytes().len(), &mut tracer)?;
        tracer.settle().map(|()| stats)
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
            Some(self.run_part(text, name, number, line, &mut ()))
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
        sink: &mut impl Sink,
    ) -> Result<Stats, Error> {
        let input = decoded.text(name, line, part).map_err(Rejection::undecodable)?;
        self.run(input, decoded.bytes().len(), sink)
    }

    /// `held` bytes of memory are taken already.
    fn run(&self, input: Input<'_>, held: usize, sink: &mut impl Sink) -> Result<Stats, Error> {
        let mut meter = Meter::new(self.allowance);
        meter.keep(held)?;
        let Outcome { stats, stuck } = match &self.backend {
            Backend::Ll(ll) => ll.run(&self.scanner, input.text, sink, &meter)?,
            Backend::General(general) => {
                meter.keep(input.text.len() * size_of::<Token>())?;
                general.run(&Vec::from_iter(self.scanner.tokens(input.text)), sink, &meter)?
            }
        };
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
