//! A derivation, replayed on the downward-reading nested stack automaton of Heydthausen and
//! Mehlhorn (§VI).
//!
//! The stack holds terms, and below the terms of a call its arguments. A parameter on top sends the
//! head down to the nearest arguments. Just below them it creates a nested stack with the
//! argument, whose own parameters then lie further down. When that stack is empty it is destroyed,
//! and the head is back on top of the one that it came from.

use std::fmt;

use super::{Detail, Sink, Step};
use crate::Error;
use crate::grammar::{ArgId, Grammar, MacroId, RuleId, Run, Seq, Term, TermId};
use crate::lex::Lexeme;
use crate::limits::Meter;
use crate::notation::Printer;
use crate::wording::{brief, join};

/// How many cells are shown on each side of the head.
const WINDOW: usize = 12;

/// What a nested stack automaton does in a [`Move`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// It reads a token, or changes the top of a stack.
    Pushdown,
    /// It moves down the stack, to the arguments of a call.
    Reading,
    /// It creates a nested stack for an argument.
    Creating,
    /// It destroys an empty nested stack.
    Destroying,
}

/// One move of the automaton. It prints as a line. See [`Parser::trace`](crate::Parser::trace).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// The kind of move.
    pub mode: Mode,
    /// What it does, in words.
    pub action: String,
    /// The stack after it, top first. `▸` is the head, `⟨…⟩` are the arguments of a call, and `[…]`
    /// is a nested stack. Cells far from the head are left out.
    pub stack: String,
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pushdown => "pushdown",
            Self::Reading => "reading",
            Self::Creating => "creating",
            Self::Destroying => "destroying",
        })
    }
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<10}  {:<20}  {}", self.mode, self.action, self.stack)
    }
}

#[derive(Clone, Copy)]
enum Cell {
    Start,
    /// With the macro in whose rule it stands.
    Term(TermId, MacroId),
    Arguments {
        callee: MacroId,
        args: Run<ArgId>,
        caller: MacroId,
    },
    /// The top of a nested stack.
    Open,
    /// Its bottom, with the number of cells that the head passed on its way to it.
    Close(usize),
}

pub(super) struct Tracer<'a> {
    grammar: &'a Grammar,
    printer: Printer<'a>,
    /// The cells from the head down, and those above it. In both, the last is the nearest.
    below: Vec<Cell>,
    above: Vec<Cell>,
    show: Show<'a>,
    meter: Meter,
}

type Show<'a> = &'a mut dyn FnMut(&Move) -> std::io::Result<()>;

impl<'a> Tracer<'a> {
    pub(super) fn new(grammar: &'a Grammar, show: Show<'a>, meter: Meter) -> Self {
        Self {
            grammar,
            printer: Printer::new(grammar, None),
            below: vec![Cell::Start],
            above: Vec::new(),
            show,
            meter,
        }
    }

    /// Makes the moves that need neither a rule nor a token.
    pub(super) fn settle(&mut self) -> Result<(), Error> {
        while let Some(&top) = self.below.last() {
            match top {
                Cell::Arguments { .. } => {
                    self.below.pop();
                    self.report(Mode::Pushdown, "drop the arguments".to_owned())?;
                }
                Cell::Close(passed) => {
                    self.below.pop();
                    self.above.pop();
                    self.below.extend(self.above.drain(self.above.len() - passed..).rev());
                    self.report(Mode::Destroying, "go back".to_owned())?;
                }
                Cell::Term(id, _) => match self.grammar.term(id) {
                    Term::Param(position) => self.force(position as usize)?,
                    _ => break,
                },
                Cell::Start | Cell::Open => break,
            }
        }
        Ok(())
    }

    fn force(&mut self, position: usize) -> Result<(), Error> {
        let name = self.below.pop().map(|param| self.cell(param)).unwrap_or_default();
        let is_arguments = |cell: &Cell| matches!(cell, Cell::Arguments { .. });
        let at = self
            .below
            .iter()
            .rposition(is_arguments)
            .expect("a parameter has its arguments below it");
        let passed = self.below.len() - at;
        self.above.extend(self.below.drain(at + 1..).rev());
        self.report(Mode::Reading, format!("look up {name}"))?;
        let Some(cell @ Cell::Arguments { args, caller, .. }) = self.below.pop() else {
            unreachable!("the head is on them")
        };
        self.above.extend([cell, Cell::Open]);
        self.below.push(Cell::Close(passed));
        self.push(self.grammar.arg(args.nth(position)), caller);
        self.report(Mode::Creating, format!("run {name}"))
    }

    fn rewrite(&mut self, rule: RuleId) -> Result<(), Error> {
        let callee = self.grammar.rules()[rule].owner;
        if let Some(Cell::Term(id, caller)) = self.below.pop()
            && let Term::Call(_, args) = self.grammar.term(id)
            && !args.is_empty()
        {
            self.below.push(Cell::Arguments { callee, args, caller });
        }
        self.push(self.grammar.body(rule), callee);
        self.report(
            Mode::Pushdown,
            format!(
                "{} rule {}",
                brief(self.printer.name(callee)),
                self.grammar.position(rule) + 1
            ),
        )
    }

    fn push(&mut self, terms: Seq, owner: MacroId) {
        self.below.extend(terms.iter().rev().map(|term| Cell::Term(term, owner)));
    }

    fn report(&mut self, mode: Mode, action: String) -> Result<(), Error> {
        let window = |cells: &[Cell]| {
            let (far, near) = cells.split_at(cells.len().saturating_sub(WINDOW));
            let far = (!far.is_empty()).then(|| format!("({} more)", far.len()));
            far.into_iter().chain(near.iter().map(|&cell| self.cell(cell))).collect::<Vec<_>>()
        };
        let cells = window(&self.above)
            .into_iter()
            .chain(["▸".to_owned()])
            .chain(window(&self.below).into_iter().rev());
        let stack = join(cells, " ");
        self.meter.work(stack.len())?;
        self.meter.borrow((self.above.len() + self.below.len()) * size_of::<Cell>())?;
        (self.show)(&Move { mode, action, stack }).map_err(Error::Output)
    }

    fn cell(&self, cell: Cell) -> String {
        match cell {
            Cell::Start => self.printer.name(self.grammar.start()).to_owned(),
            Cell::Term(id, owner) => brief(&self.printer.seq(Run::only(id), owner)),
            Cell::Arguments { callee, args, caller } => {
                let params =
                    self.grammar.macros()[callee].params.iter().zip(args.iter()).take(WINDOW);
                let bound = params.map(|(name, arg)| {
                    format!("{name}={}", self.printer.seq(self.grammar.arg(arg), caller))
                });
                format!("⟨{}⟩", brief(&join(bound, ", ")))
            }
            Cell::Open => "[".to_owned(),
            Cell::Close(_) => "]".to_owned(),
        }
    }
}

impl Sink for Tracer<'_> {
    const DETAIL: Detail = Detail::Rules;

    fn step(&mut self, step: Step, _: Lexeme<'_>) -> Result<(), Error> {
        self.settle()?;
        match step {
            Step::Enter(rule) => self.rewrite(rule),
            Step::Read => {
                let terminal = self.below.pop().map(|top| self.cell(top)).unwrap_or_default();
                self.report(Mode::Pushdown, format!("read {terminal}"))
            }
            Step::Leave | Step::Skip | Step::Missing => Ok(()),
        }
    }
}
