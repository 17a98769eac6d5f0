//! The nodes of a plan as code: one loop, with an arm for each address. A node that
//! only one other leads to stands inside of that one.

use std::collections::VecDeque;

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::lines::{Lines, comment, put};
use super::plan::{Cell, Choice, Count, Label, Node, Op, Plan};
use super::scanner::Hints;
use super::tokens::Tokens;
use super::values::Values;
use crate::grammar::{Grammar, RuleId, Token};
use crate::wording::{brief, join};

/// Code that is indented further than this goes on in an arm of its own.
const MAX_DEPTH: usize = 20;
/// For so few addresses, a row of tests is faster than the indirect jump of a `match`.
const MAX_TESTS: usize = 16;
/// So many lines of the scanner may be copied to where tokens are wanted.
const MAX_COPIED: usize = 20_000;

pub(super) struct Machine<'a, 'g> {
    grammar: &'g Grammar,
    plan: &'a Plan,
    /// `None` if the copies of the scanner would be too much code.
    hints: Option<&'a Hints>,
    tokens: &'a mut Tokens<'g>,
    values: &'a mut Values<'g>,
    out: &'a mut Lines,
    /// How many ways lead to a node. An address counts for two.
    ways: IndexVec<Label, usize>,
    addresses: HashMap<Label, usize>,
    /// The arms that are yet to be written.
    queue: VecDeque<Label>,
}

/// How many ways from the start lead to each node.
pub(super) fn ways(plan: &Plan) -> IndexVec<Label, usize> {
    let (mut ways, mut pending) = (index_vec![0; plan.nodes.len()], vec![(plan.start, 2)]);
    while let Some((label, count)) = pending.pop() {
        if ways[label] == 0 {
            plan.nodes[label].visited(|next, is_addressed| {
                pending.push((next, 1 + usize::from(is_addressed)));
                next
            });
        }
        ways[label] += count;
    }
    ways
}

/// Writes the loop, and returns the label of each address.
pub(super) fn write<'g>(
    (grammar, plan, hints): (&'g Grammar, &Plan, &Hints),
    tokens: &mut Tokens<'g>,
    values: &mut Values<'g>,
    out: &mut Lines,
) -> Vec<Label> {
    let (ways, (addresses, queue), mut arms) = (ways(plan), Default::default(), Vec::new());
    let live = || plan.nodes.iter().zip(&ways).filter(|&(_, &ways)| ways > 0);
    let peeks = live().filter(|(node, _)| matches!(node, Node::Choose(_) | Node::Read(..))).count();
    let (hints, is_short) = (
        Some(hints).filter(|hints| peeks * hints.lines <= MAX_COPIED),
        live().filter(|&(_, &ways)| ways > 1).count() <= MAX_TESTS,
    );
    let mut machine = Machine { grammar, plan, hints, tokens, values, out, ways, addresses, queue };
    machine.address(plan.start);
    machine.out.lines(&["let mut address: Address = 0;", "loop {"]);
    if !is_short {
        machine.out.line("address = match address {");
    }
    while let Some(label) = machine.queue.pop_front() {
        if is_short {
            machine.out.lines(&[&format!("if address == {} {{", arms.len()), "address = {"]);
            machine.node(label, &[]);
            machine.out.lines(&["};", "}"]);
        } else {
            machine.arm(&arms.len().to_string(), |machine| machine.node(label, &[]));
        }
        arms.push(label);
    }
    machine.out.lines(if is_short { &["}"] } else { &["_ => unreachable!(),", "};", "}"] });
    arms
}

impl Machine<'_, '_> {
    fn address(&mut self, label: Label) -> usize {
        let next = self.addresses.len();
        *self.addresses.entry(label).or_insert_with(|| {
            self.queue.push_back(label);
            next
        })
    }

    /// An arm of a `match`, without braces if its `body` is one line.
    fn arm(&mut self, pattern: &str, body: impl FnOnce(&mut Self)) {
        let head = self.out.text.len();
        put!(self.out, "{pattern} => {{");
        let start = self.out.text.len();
        body(self);
        if self.out.text[start..].trim_end().contains('\n') {
            return self.out.line("}");
        }
        let line = self.out.text.split_off(start);
        self.out.text.truncate(head);
        self.out.depth -= 1;
        put!(self.out, "{pattern} => {},", line.trim());
    }

    fn is_inlined(&self, label: Label) -> bool {
        label <= Label::FAIL || self.ways[label] == 1 && self.out.depth < MAX_DEPTH
    }

    /// Goes on to `label`, where the next token is one of the `known`, if there are any.
    fn goto(&mut self, label: Label, known: &[Token]) {
        if self.is_inlined(label) {
            self.node(label, known);
        } else {
            put!(self.out, "{}", self.address(label));
        }
    }

    fn node(&mut self, mut label: Label, mut known: &[Token]) {
        while let Some(next) = self.step(label, &mut known) {
            if !self.is_inlined(next) {
                return self.goto(next, known);
            }
            label = next;
        }
    }

    /// Writes one node, and returns the one that it goes on to, if that is not written yet.
    fn step(&mut self, label: Label, known: &mut &[Token]) -> Option<Label> {
        match &self.plan.nodes[label] {
            Node::Return => self.out.line("p.leave()"),
            Node::Fail => self.out.line("return Err(p.stuck(&[]))"),
            Node::Accept => self.out.line("return p.expect(END).map(|()| values)"),
            Node::Jump(next) => return Some(*next),
            Node::Rule(rule, next) => {
                self.quote(*rule);
                return Some(*next);
            }
            Node::Read(tokens, next) => {
                self.read(tokens, std::mem::take(known));
                return Some(*next);
            }
            Node::Do(Op::Count(index), _, next) => {
                put!(self.out, "p.memory.marks.push(p.cell({index}).count);");
                *known = &[];
                return Some(*next);
            }
            Node::Do(op, place, next) => {
                self.values.step(op, *place, self.plan, self.out);
                return Some(*next);
            }
            Node::Call { cells, entry, back } => {
                self.call(cells, *back);
                return Some(*entry);
            }
            Node::Force { index, back } => {
                self.call(&[], *back);
                put!(self.out, "p.force({index})");
            }
            Node::Choose(choice) => self.choose(choice),
            Node::Derived(ways) => {
                self.out.line("match p.memory.derivation.pop() {");
                for (at, &(position, way)) in ways.iter().enumerate() {
                    let pattern = if at + 1 < ways.len() {
                        format!("Some({position})")
                    } else {
                        "_".to_owned()
                    };
                    self.arm(&pattern, |this| this.goto(way, &[]));
                }
                self.out.line("}");
            }
            Node::Turn { turn, done } => {
                self.out.line("if p.turn() {");
                self.goto(*turn, &[]);
                self.out.line("} else {");
                self.goto(*done, &[]);
                self.out.line("}");
            }
            Node::Skip { index, tokens, keeps, next } => {
                let skip = format!("p.skip({index}, {})?", self.tokens.list(tokens));
                if *keeps {
                    self.values.bytes(&skip, self.out)
                } else {
                    put!(self.out, "{skip};")
                }
                *known = &[];
                return Some(*next);
            }
        }
        None
    }

    fn quote(&mut self, rule: RuleId) {
        let (grammar, written) = (self.grammar, self.grammar.rules()[rule]);
        let text = grammar.source().slice(written.span);
        let text = if grammar.body(rule).is_empty() {
            "%empty"
        } else {
            text.split(" =>").next().unwrap_or(text)
        };
        self.out.line(&comment(format_args!(
            "{} -> {}",
            grammar.written_name(written.owner),
            brief(text.trim_end())
        )));
    }

    fn read(&mut self, tokens: &[Token], known: &[Token]) {
        match *tokens {
            _ if !known.is_empty() && known.iter().all(|token| tokens.contains(token)) => {
                self.out.line("p.advance();")
            }
            [only] => match self.hints {
                Some(hints) => put!(
                    self.out,
                    "p.expect_for({}, {})?;",
                    self.tokens.name(only),
                    hints.arguments(tokens)
                ),
                None => put!(self.out, "p.expect({})?;", self.tokens.name(only)),
            },
            _ => {
                put!(
                    self.out,
                    "let fits = matches!({}, {});",
                    self.peek(tokens),
                    self.tokens.pattern(tokens)
                );
                put!(self.out, "p.require(fits, {})?;", self.tokens.list(tokens));
            }
        }
    }

    /// An expression for the next token, which is likely one of these.
    fn peek(&self, likely: &[Token]) -> String {
        self.hints.map_or("p.peek()".to_owned(), |hints| {
            format!("p.peek_for({})", hints.arguments(likely))
        })
    }

    fn call(&mut self, cells: &[Cell], back: Option<Label>) {
        if let Some(back) = back {
            put!(self.out, "p.enter({});", self.address(back));
        }
        let captures =
            cells.iter().any(|cell| matches!(cell, Cell::Thunk { is_closed: false, .. }));
        let cell = |cell: &Cell| match cell {
            Cell::Same(index) => format!("p.cell({index})"),
            Cell::Thunk { code, .. } => format!("p.thunk({})", self.address(*code)),
            Cell::Count(Count { constant, factors }) => {
                let factors = join(
                    factors.iter().map(|(index, factor)| format!("({factor}, {index})")),
                    ", ",
                );
                format!("p.count({constant}, &[{factors}])")
            }
        };
        if !cells.is_empty() {
            let cells = join(cells.iter().map(cell), ", ");
            put!(
                self.out,
                "p.{}([{cells}]);",
                if captures { "add_frame" } else { "replace_frame" }
            );
        }
    }

    fn choose(&mut self, Choice { arms, default, expected }: &Choice) {
        put!(self.out, "match {} {{", self.peek(expected));
        for (tokens, ways) in arms {
            self.arm(&self.tokens.pattern(tokens), |this| match ways[..] {
                [only] => this.goto(only, tokens),
                _ => {
                    let rivals = join(ways.iter().map(|&way| this.address(way)), ", ");
                    put!(this.out, "p.look_further(&[{rivals}])?");
                }
            });
        }
        let expected = self.tokens.list(expected);
        self.arm("_", |this| match *default {
            Some(default) => {
                put!(this.out, "p.pass_over({expected});");
                this.goto(default, &[]);
            }
            None => put!(this.out, "return Err(p.stuck({expected}))"),
        });
        self.out.line("}");
    }
}

/// The tables for `look_further`. The `arms` are the labels of the addresses.
pub(super) fn write_tries(plan: &Plan, arms: &[Label], tokens: &Tokens<'_>, out: &mut Lines) {
    // The first trie is for a token that settles every clash.
    let number = |trie: Option<super::plan::Trie>| trie.map_or(0, |trie| trie.index() + 1);
    let trie = |at: usize| {
        let edges = plan.tries.nodes.get(at.into()).1.iter();
        let runs = crate::lex::merged(
            edges.map(|&(token, next)| (token.raw(), token.raw(), (token == Token::END, next))),
        );
        let name = |raw| tokens.name(Token::from_raw(raw));
        format!(
            "&[{}]",
            join(
                runs.iter().map(|&(first, last, (_, next))| format!(
                    "({}, {}, {})",
                    name(first),
                    name(last),
                    number(next)
                )),
                ", "
            )
        )
    };
    put!(out, "const WINDOW: usize = {};", plan.tries.window);
    out.line("/// For ranges of tokens, the trie after them, or 0 if they settle the choice. `END` ends a word.");
    out.list(
        "const TRIES: &[&[(Token, Token, usize)]]",
        ["&[]".to_owned()].into_iter().chain((0..plan.tries.count).map(trie)),
    );
    out.line("/// For an address, the trie of the words from there to its return.");
    out.list(
        "const TRIE_AT: &[usize]",
        arms.iter().map(|label| number(plan.tries.of.get(label).copied())),
    );
}
