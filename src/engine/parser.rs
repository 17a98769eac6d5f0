//! The ways to run a parser on an input.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, BufRead, BufReader, Read};

use super::sink::{Outcome, Sink, Stuck};
use super::trace::Tracer;
use super::{Backend, Move, Rejection, Stats};
use crate::lex::{Scanner, Tape};
use crate::limits::{Allowance, Limit, Meter};
use crate::source::{Decoder, Origin, Sniff, Stream};
use crate::tree::{EventSink, TreeBuilder};
use crate::{Diagnostic, Engine, Error, Event, Tree};

const UNNAMED: &str = "<input>";

/// Tells the sentences of a grammar from other texts, and builds their trees. Threads can share one.
///
/// An input is in UTF-8, or in UTF-16 with a byte order mark. Under `%bytes` it is taken as it is.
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
    pub(super) scanner: Scanner,
    pub(super) allowance: Allowance,
    pub(super) backend: Backend,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Parser {
    /// The engine that it runs on, which is never [`Engine::Auto`].
    pub fn engine(&self) -> Engine {
        match self.backend {
            Backend::Ll(_) => Engine::Ll,
            Backend::Lr(_) => Engine::Lr,
            Backend::General(_) => Engine::General,
            Backend::Own(ref own) => own.name(),
        }
    }

    /// Why [`Engine::Auto`] had to pick a slow engine, if it did; or that the chosen engine
    /// ignores precedence.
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

    /// Accepts or rejects a text, or bytes.
    ///
    /// # Errors
    /// [`Error::Rejected`] or [`Error::Limit`].
    pub fn parse(&self, input: impl AsRef<[u8]>) -> Result<Stats, Error> {
        self.parse_reader(UNNAMED, input.as_ref())
    }

    /// Accepts or rejects all that `reader` gives, which messages will call `name`. The `ll` and
    /// `lr` engines keep only the token at hand.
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
    pub fn parse_reader(&self, name: &str, mut reader: impl Read) -> Result<Stats, Error> {
        self.recognize(name, &mut reader)
    }

    /// Like [`parse_reader`](Self::parse_reader), with each line as an input of its own. Under
    /// `%bytes`, only a line feed ends a line.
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
        let mut decoded = Some(self.decoder(name, reader).map(BufReader::new));
        let (mut line, mut number, mut after_return) = (Vec::new(), 0, false);
        std::iter::from_fn(move || {
            let Some(Ok(reader)) = &mut decoded else { return decoded.take()?.err().map(Err) };
            let origin = reader.get_ref().origin;
            number += 1;
            match self.read_line(name, reader, &mut line, &mut after_return) {
                Ok(found) => found.then(|| self.recognize_line(name, number, origin, &line)),
                Err(error) => decoded.take().map(|_| Err(error)),
            }
        })
    }

    /// The tree of a text, or of bytes. For an ambiguous input, it is one of the trees. See [`Tree`]
    /// for an example.
    ///
    /// # Errors
    /// [`Error::Rejected`] or [`Error::Limit`].
    pub fn tree<'a>(&self, input: &'a (impl AsRef<[u8]> + ?Sized)) -> Result<Tree<'a>, Error> {
        match input.as_ref() {
            // Only these bytes can start a byte order mark.
            marked @ [0 | 0xEF | 0xFE | 0xFF, ..] => self.tree_reader(UNNAMED, marked),
            plain => {
                self.build::<false>(UNNAMED, self.decoder(UNNAMED, plain)?.origin, plain.into())
            }
        }
    }

    /// The tree of all that `reader` gives, which messages will call `name`.
    ///
    /// # Errors
    /// Those of [`parse_reader`](Self::parse_reader).
    pub fn tree_reader(&self, name: &str, mut reader: impl Read) -> Result<Tree<'static>, Error> {
        let (origin, text) = self.read_all(name, &mut reader)?;
        self.build::<false>(name, origin, text.into())
    }

    /// Like [`tree_reader`](Self::tree_reader), and goes on after a fault, up to a hundred times.
    /// The input is a sentence exactly if the tree has no [faults](Tree::faults).
    ///
    /// ```
    /// let parser = "Lines -> Line* ; Line -> 'go' 'on' ';'".parse::<macrogram::Grammar>()?.parser()?;
    /// let tree = parser.recover("in", "go ; go on ; go on on ;".as_bytes())?;
    /// let places: Vec<_> = tree.faults().iter().map(|fault| fault.location().column).collect();
    /// assert_eq!((places, tree.root().children().count()), (vec![4, 20], 3));
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Io`] or [`Error::Limit`]. [`Error::Rejected`] only if the grammar has no sentence, or
    /// if the general engine cannot list the calls with growing arguments.
    pub fn recover(&self, name: &str, mut reader: impl Read) -> Result<Tree<'static>, Error> {
        let (origin, text) = self.read_all(name, &mut reader)?;
        self.build::<true>(name, origin, text.into())
    }

    /// The faults that [`recover`](Self::recover) finds, at about the cost of
    /// [`parse_reader`](Self::parse_reader): no tree is built, and the input is not kept.
    ///
    /// # Errors
    /// Those of [`recover`](Self::recover).
    pub fn faults(
        &self,
        name: &str,
        mut reader: impl Read,
    ) -> Result<(Vec<Rejection>, Stats), Error> {
        let mut faults = Vec::new();
        let stats =
            self.decode_and_run(name, &mut reader, &mut faults, &Meter::new(self.allowance))?;
        Ok((faults, stats))
    }

    /// Like [`parse_reader`](Self::parse_reader), and hands the tree to `take` piece by piece. With
    /// the `ll` engine that happens while the input is read, so also for a part of one that is then
    /// rejected.
    ///
    /// ```
    /// use macrogram::{Event, Grammar};
    ///
    /// let grammar: Grammar = "%token Word /[a-z]+/ Text -> Word*".parse()?;
    /// let mut longest = 0;
    /// grammar.parser()?.events("in", "to be or not".as_bytes(), |event| {
    ///     if let Event::Token { bytes, .. } = event {
    ///         longest = longest.max(bytes.len());
    ///     }
    ///     Ok(())
    /// })?;
    /// assert_eq!(longest, 3);
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`parse_reader`](Self::parse_reader), and [`Error::Output`] if `take` fails.
    pub fn events(
        &self,
        name: &str,
        mut reader: impl Read,
        take: impl FnMut(Event<'_>) -> io::Result<()>,
    ) -> Result<Stats, Error> {
        let meter = Meter::new(self.allowance);
        self.decode_and_run(name, &mut reader, &mut EventSink::new(take, meter.fork()), &meter)
    }

    /// Like [`parse_reader`](Self::parse_reader), and shows each move of the nested stack automaton
    /// of Heydthausen and Mehlhorn (§VI). Any engine but `ll` shows the moves for one derivation,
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
        mut reader: impl Read,
        mut show: impl FnMut(&Move) -> io::Result<()>,
    ) -> Result<Stats, Error> {
        let meter = Meter::new(self.allowance);
        let mut tracer = Tracer::new(&self.scanner.grammar, &mut show, meter.fork());
        let stats = self.decode_and_run(name, &mut reader, &mut tracer, &meter)?;
        tracer.settle().map(|()| stats)
    }

    // The functions below take no type from the caller, so the engines are compiled once.

    fn recognize(&self, name: &str, reader: &mut dyn Read) -> Result<Stats, Error> {
        self.decode_and_run(name, reader, &mut (), &Meter::new(self.allowance))
    }

    fn recognize_line(
        &self,
        name: &str,
        number: usize,
        origin: Origin,
        mut line: &[u8],
    ) -> Result<Stats, Error> {
        self.run(Stream::new(name, number, origin), &mut line, &mut (), &Meter::new(self.allowance))
    }

    fn build<'a, const RECOVERS: bool>(
        &self,
        name: &str,
        origin: Origin,
        text: Cow<'a, [u8]>,
    ) -> Result<Tree<'a>, Error> {
        let mut meter = Meter::new(self.allowance);
        u32::try_from(text.len()).map_err(|_| Limit::Memory)?;
        meter.keep(if let Cow::Owned(held) = &text { held.len() } else { 0 })?;
        let mut builder = TreeBuilder::<RECOVERS>::new(&self.scanner.grammar, meter.fork());
        let stats = self.run(Stream::new(name, 1, origin), &mut &text[..], &mut builder, &meter)?;
        Ok(builder.finish(&self.scanner.grammar, text, stats))
    }

    fn decoder<R: Read>(&self, name: &str, reader: R) -> Result<Decoder<R>, Error> {
        Decoder::new(
            reader,
            if self.scanner.grammar.is_bytes() { Sniff::Never } else { Sniff::Mark },
        )
        .map_err(Error::reading(name))
    }

    fn read_all(&self, name: &str, reader: &mut dyn Read) -> Result<(Origin, Vec<u8>), Error> {
        let (mut decoder, mut text) = (self.decoder(name, reader)?, Vec::new());
        decoder
            .by_ref()
            .take((self.allowance.memory as u64).saturating_add(1))
            .read_to_end(&mut text)
            .map_err(Error::reading(name))?;
        if text.len() > self.allowance.memory {
            Err(Limit::Memory.into())
        } else {
            Ok((decoder.origin, text))
        }
    }

    /// False at the end of the input. `after_return` tells that the last line ended in one, which a
    /// line feed may still follow.
    fn read_line(
        &self,
        name: &str,
        reader: &mut dyn BufRead,
        line: &mut Vec<u8>,
        after_return: &mut bool,
    ) -> Result<bool, Error> {
        let other_ending = if self.scanner.grammar.is_bytes() { b'\n' } else { b'\r' };
        line.clear();
        while line.len() <= self.allowance.memory {
            let buffer = match reader.fill_buf() {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                Ok([]) => return Ok(!line.is_empty()),
                filled => filled.map_err(Error::reading(name))?,
            };
            let from = usize::from(std::mem::take(after_return) && buffer[0] == b'\n');
            let end =
                memchr::memchr2(b'\n', other_ending, &buffer[from..]).map(|length| from + length);
            line.extend_from_slice(&buffer[from..end.unwrap_or(buffer.len())]);
            *after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            reader.consume(used);
            if end.is_some() {
                return Ok(true);
            }
        }
        Err(Limit::Memory.into())
    }

    fn decode_and_run(
        &self,
        name: &str,
        reader: &mut dyn Read,
        sink: &mut impl Sink,
        meter: &Meter,
    ) -> Result<Stats, Error> {
        let mut decoder = self.decoder(name, reader)?;
        self.run(Stream::new(name, 1, decoder.origin), &mut decoder, sink, meter)
    }

    fn run(
        &self,
        stream: Stream<'_>,
        reader: &mut dyn Read,
        sink: &mut impl Sink,
        meter: &Meter,
    ) -> Result<Stats, Error> {
        let mut tape = Tape::new(&self.scanner, stream, reader, meter.fork());
        let Outcome { stats, stuck } = match &self.backend {
            Backend::Ll(ll) => ll.run(&mut tape, sink, meter)?,
            Backend::Lr(lr) => lr.run(&mut tape, sink, meter)?,
            Backend::General(general) => general.run(&mut tape, sink, meter)?,
            Backend::Own(own) => return own.run(&mut tape, sink, meter),
        };
        stuck.map_or(Ok(stats), |Stuck { at, expected }| {
            Err(Rejection::new(tape.lexeme(at), &expected, stats).into())
        })
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser")
            .field("grammar", &self.scanner.grammar)
            .field("engine", &self.engine())
            .finish_non_exhaustive()
    }
}
