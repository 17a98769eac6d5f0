//! The `.pda` notation: a pushdown automaton, one move after the other.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;

use super::escapes::unquote;
use super::faults::Faults;
use super::lexer::{Kind, Lexeme};
use super::reader::Reader;
use crate::Error;
use crate::grammar::{Move, Pushdown, Stacks, State, Terminal};
use crate::source::{Diagnostic, Severity, Source, Span};

/// No more of each kind are given.
const MAX_WARNINGS: usize = 10;

pub(crate) fn read_pushdown(source: Source) -> Result<Pushdown, Error> {
    let source = Arc::new(source);
    let mut faults = Faults::new(&source);
    let (ids, states, stacks, starts, finals, moves) = Default::default();
    let mut file =
        File { reader: Reader::new(0, &mut faults), ids, states, stacks, starts, finals, moves };
    file.read();
    let File { states, stacks, starts, finals, moves, .. } = file;
    faults.finish()?;
    let (start, finals) =
        (starts[0].expect("a faulty start is a fault"), finals.unwrap_or_default());
    let entered: HashSet<State> = moves.iter().map(|one| one.to.0).chain([start.0]).collect();
    let stray = finals.iter().filter(|(state, _)| !entered.contains(state)).take(MAX_WARNINGS).map(
        |&(_, name)| {
            let warning = Diagnostic::new(
                Severity::Warning,
                format!("no move leads to the final state `{}`", source.slice(name)),
            );
            warning.mark(source.excerpt(name), "")
        },
    );
    let warnings = stray.chain(competing_moves(&source, &moves)).collect();
    Ok(Pushdown { source: Arc::clone(&source), states, finals, start, moves, stacks, warnings })
}

struct File<'a, 's> {
    reader: Reader<'a, 's>,
    ids: HashMap<&'s str, State>,
    states: IndexVec<State, Span>,
    stacks: Stacks,
    /// One for each `%start`; `None` if that has a fault.
    starts: Vec<Option<(State, Span)>>,
    /// `None` before the first `%accept`.
    finals: Option<Vec<(State, Span)>>,
    moves: Vec<Move>,
}

impl<'s> File<'_, 's> {
    fn read(&mut self) {
        loop {
            let (first, kind) = (self.reader.at, self.reader.peek().kind);
            let read = match kind {
                Kind::End => break,
                Kind::Semicolon => self.reader.eat(kind).map(drop),
                Kind::Directive => self.directive(),
                _ => self.one_move().map(|found| self.moves.push(found)),
            };
            if read.is_none() {
                self.reader.at = self.reader.at.max(first + 1);
                while self.reader.on_same_line() && self.reader.take().kind != Kind::Semicolon {}
            }
        }
        for (is_missing, message, help) in [
            (
                self.starts.is_empty(),
                "the automaton has no `%start`",
                "name its state and its bottom symbol, as in `%start q0 Z`",
            ),
            (
                self.finals.is_none(),
                "the automaton has no `%accept`",
                "it accepts by final state: name those, as in `%accept q0 q2`",
            ),
        ] {
            if is_missing {
                self.reader.faults.add_with_help(Span::default(), message, help);
            }
        }
        let mut seen = HashSet::new();
        self.finals.iter_mut().for_each(|finals| finals.retain(|&(state, _)| seen.insert(state)));
    }

    fn directive(&mut self) -> Option<()> {
        let span = self.reader.take().span;
        match self.reader.faults.source().slice(span) {
            "%start" => {
                if !self.starts.is_empty() {
                    self.reader.faults.add(span, "the start is named twice");
                }
                let start = self.start(span);
                self.starts.push(start);
                start.map(drop)
            }
            "%accept" => {
                self.finals.get_or_insert_default();
                while self.reader.on_same_line() && self.reader.peek().kind != Kind::Semicolon {
                    let declared = self.state("a final state")?;
                    self.finals.get_or_insert_default().push(declared);
                    self.reader.eat(Kind::Comma);
                }
                Some(())
            }
            _ => {
                let message = format!("`{}` is not a directive", self.reader.text(span));
                self.reader.faults.add_with_help(
                    span,
                    message,
                    "an automaton has `%start` and `%accept`",
                );
                None
            }
        }
    }

    fn start(&mut self, directive: Span) -> Option<(State, Span)> {
        let state = self.reader.on_same_line().then(|| self.state("a state"));
        if state.is_none() || !self.reader.on_same_line() {
            self.reader.faults.add(directive, "`%start` needs a state and a bottom symbol");
            return None;
        }
        let ((state, place), bottom) = (state??, self.symbol("a bottom symbol")?);
        self.stacks.push_at(place, [bottom, ""]);
        Some((state, place))
    }

    fn one_move(&mut self) -> Option<Move> {
        let (from, first) = self.state("a move such as `q 'a' Z -> p A Z`")?;
        let read = match self.reader.eat(Kind::Quoted) {
            Some(span) => Some((Terminal::new(&unquote(span, false, self.reader.faults)), span)),
            None => {
                self.expect(&[Kind::Empty], "a terminal in quotes, or `%empty`").map(|_| None)?
            }
        };
        let top = self.symbol("the symbol on top of the stack")?;
        self.expect(&[Kind::Arrow], "`->`")?;
        let (to, target) = self.state("the next state")?;
        let mut pushed = Vec::new();
        while !self.at_end_of_move() {
            if self.reader.eat(Kind::Empty).is_none() {
                pushed.push(self.symbol("a stack symbol or `;`")?);
            }
        }
        let (last, top) = (self.reader.previous(), self.stacks.index(top));
        self.stacks.push_at(target.to(last), pushed);
        Some(Move { from, read, top, to: (to, target.to(last)), span: first.to(last) })
    }

    /// Whether a `;`, a directive or the next move comes next.
    fn at_end_of_move(&self) -> bool {
        let Reader { lexemes, at, .. } = &self.reader;
        matches!(lexemes[*at].kind, Kind::Semicolon | Kind::Directive | Kind::End)
            || lexemes.get(at + 3).is_some_and(|fourth| fourth.kind == Kind::Arrow)
    }

    fn expect(&mut self, kinds: &[Kind], what: &str) -> Option<Span> {
        let Lexeme { kind, span } = self.reader.peek();
        if kinds.contains(&kind) {
            self.reader.at += 1
        } else {
            self.reader.expected(what)
        }
        kinds.contains(&kind).then_some(span)
    }

    fn state(&mut self, what: &str) -> Option<(State, Span)> {
        let span = self.expect(&[Kind::Name, Kind::Number], what)?;
        let name = self.reader.faults.source().slice(span);
        Some((*self.ids.entry(name).or_insert_with(|| self.states.push(span)), span))
    }

    fn symbol(&mut self, what: &str) -> Option<&'s str> {
        let span = self.expect(&[Kind::Name, Kind::Number, Kind::Quoted], what)?;
        Some(self.reader.faults.source().slice(span))
    }
}

/// Warnings of pairs of moves that make the automaton nondeterministic.
fn competing_moves(source: &Source, moves: &[Move]) -> Vec<Diagnostic> {
    let mut by_input = HashMap::new();
    let mut by_top = HashMap::new();
    let rivals = moves.iter().filter_map(|one| {
        let (place, read) = ((one.from, one.top), one.read.as_ref().map(|(terminal, _)| terminal));
        let rival = match read {
            Some(_) => by_input.get(&(place, read)).or(by_input.get(&(place, None))),
            None => by_top.get(&place),
        };
        let rival: Option<Span> = rival.copied();
        by_input.entry((place, read)).or_insert(one.span);
        by_top.entry(place).or_insert(one.span);
        Some([rival?, one.span])
    });
    let warn = |[first, second]: [Span; 2]| {
        Diagnostic::new(Severity::Warning, "the automaton is not deterministic")
            .mark(source.excerpt(first), "this move")
            .mark(source.excerpt(second), "competes with this one")
    };
    rivals.take(MAX_WARNINGS).map(warn).collect()
}
