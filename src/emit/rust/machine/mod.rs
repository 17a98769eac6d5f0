//! The nodes of a plan as code: one loop, with an arm for each address. A node that
//! only one other leads to stands inside of that one.

mod input;

use std::collections::VecDeque;

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use self::input::can_copy;
use super::lines::{Lines, comment, put};
use super::plan::{Cell, Count, Label, Node, Op, Plan};
use super::scanner::{Firsts, Written};
use super::tokens::Tokens;
use super::values::Values;
use crate::grammar::{Grammar, RuleId, Token};
use crate::wording::{brief, join};

/// Code that is indented further than this goes on in an arm of its own.
const MAX_DEPTH: usize = 20;
/// For so few addresses, a row of tests is faster than the indirect jump of a `match`.
const MAX_TESTS: usize = 16;

pub(super) struct Machine<'a, 'g> {
    grammar: &'g Grammar,
    plan: &'a Plan,
    /// `None` if the copies of the scanner would be too much code.
    firsts: Option<&'a Firsts>,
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
fn ways(plan: &Plan) -> IndexVec<Label, usize> {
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
    (grammar, plan, scanner): (&'g Grammar, &Plan, &Written),
    tokens: &mut Tokens<'g>,
    values: &mut Values<'g>,
    out: &mut Lines,
) -> Vec<Label> {
    let (ways, (addresses, queue), mut arms) = (ways(plan), Default::default(), Vec::new());
    let firsts = can_copy(plan, &ways, scanner.lines).then_some(&scanner.firsts);
    let is_short = ways.iter().filter(|&&ways| ways > 1).count() <= MAX_TESTS;
    let mut machine =
        Machine { grammar, plan, firsts, tokens, values, out, ways, addresses, queue };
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
}
