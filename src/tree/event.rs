//! A tree as a stream of events.

use std::ops::Range;
use std::{fmt, io};

use crate::engine::{Detail, Sink, Step};
use crate::grammar::{Grammar, RuleId};
use crate::lex::Lexeme;
use crate::limits::Meter;
use crate::{Error, Terminal};

/// A rule as it is written in its grammar.
#[derive(Clone, Copy)]
pub struct Rule<'a> {
    grammar: &'a Grammar,
    pub(super) id: RuleId,
}

impl<'a> Rule<'a> {
    pub(super) fn new(grammar: &'a Grammar, id: RuleId) -> Self {
        Self { grammar, id }
    }

    /// The macro that it belongs to.
    pub fn macro_name(&self) -> &'a str {
        self.grammar.written_name(self.grammar.rules()[self.id].owner)
    }

    /// Its number among the rules of that macro, from 1.
    pub fn number(&self) -> usize {
        self.grammar.number(self.id)
    }

    /// The name after its `@`.
    pub fn label(&self) -> Option<&'a str> {
        self.grammar.label(self.id)
    }
}

impl fmt::Debug for Rule<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} rule {}", self.macro_name(), self.number())
    }
}

/// A step through the tree of an input. See [`Parser::events`](crate::Parser::events).
///
/// Spans count bytes of the input as UTF-8 without a byte order mark.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The node of a rule starts.
    #[non_exhaustive]
    Enter {
        /// The rule.
        rule: Rule<'a>,
        /// Where the next token starts.
        start: usize,
    },
    /// A token. Under `%chars` and `%bytes`, each character or byte is one.
    #[non_exhaustive]
    Token {
        /// What it is.
        terminal: &'a Terminal,
        /// Where it stands.
        span: Range<usize>,
        /// Its text.
        bytes: &'a [u8],
    },
    /// The innermost node ends.
    #[non_exhaustive]
    Leave {
        /// Its rule.
        rule: Rule<'a>,
        /// From its first token to its last. Without any, where the next one starts.
        span: Range<usize>,
    },
}

pub(crate) struct EventSink<F> {
    take: F,
    open: Vec<(RuleId, usize)>,
    last_end: usize,
    meter: Meter,
}

impl<F> EventSink<F> {
    pub(crate) fn new(take: F, meter: Meter) -> Self {
        Self { take, open: Vec::new(), last_end: 0, meter }
    }
}

impl<F: FnMut(Event<'_>) -> io::Result<()>> Sink for EventSink<F> {
    const DETAIL: Detail = Detail::Nodes;

    fn step(&mut self, step: Step, next: Lexeme<'_>) -> Result<(), Error> {
        let (grammar, span) = (next.grammar(), next.span());
        let event = match step {
            Step::Enter(id) => {
                self.meter.grow(&mut self.open, 1)?;
                self.open.push((id, span.start));
                Event::Enter { rule: Rule::new(grammar, id), start: span.start }
            }
            Step::Read => {
                self.last_end = span.end;
                Event::Token {
                    terminal: grammar.terminal(next.token()).expect("the end is not read"),
                    span,
                    bytes: next.bytes(),
                }
            }
            Step::Leave => {
                let (id, start) = self.open.pop().expect("a node is open");
                Event::Leave { rule: Rule::new(grammar, id), span: start..self.last_end.max(start) }
            }
            Step::Skip | Step::Missing => unreachable!("this sink does not recover"),
        };
        (self.take)(event).map_err(Error::Output)
    }
}
