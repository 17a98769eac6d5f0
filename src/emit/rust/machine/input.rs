//! The nodes that look at the input.
//!
//! Where it can, a choice goes by the first byte alone, and leaves the token to the node that reads
//! it. Then no token is carried over a jump, and each copy of the scanner serves few bytes.

use index_vec::IndexVec;

use super::Machine;
use crate::emit::rust::lines::put;
use crate::emit::rust::plan::{Choice, Label, Node, Plan};
use crate::emit::rust::scanner::Firsts;
use crate::grammar::Token;
use crate::wording::join;

/// So many lines of the scanner may be copied to where tokens are wanted. They take some seconds
/// to compile.
const MAX_COPIED: usize = 30_000;

/// Whether a scanner of so many lines is short enough to stand wherever a token is wanted.
pub(super) fn can_copy(plan: &Plan, ways: &IndexVec<Label, usize>, lines: usize) -> bool {
    let copies = plan.nodes.iter().zip(ways).map(|(node, &ways)| match node {
        Node::Choose(choice) if ways > 0 => choice.arms.len(),
        Node::Read(..) if ways > 0 => 1,
        _ => 0,
    });
    copies.sum::<usize>() * lines <= MAX_COPIED
}

impl Machine<'_, '_> {
    pub(super) fn read(&mut self, tokens: &[Token], known: &[Token]) {
        let byte = self.firsts.and_then(|firsts| firsts.only(tokens));
        match (tokens, byte) {
            _ if !known.is_empty() && known.iter().all(|token| tokens.contains(token)) => {
                self.out.line("p.advance();")
            }
            (&[only], Some(byte)) => {
                put!(self.out, "p.expect_at({byte}, {})?;", self.tokens.name(only))
            }
            (&[only], None) if self.firsts.is_none() => {
                put!(self.out, "p.expect({})?;", self.tokens.name(only))
            }
            _ => {
                put!(self.out, "let fits = {};", self.is_among(self.peek(), tokens));
                put!(self.out, "p.require(fits, {})?;", self.tokens.list(tokens));
            }
        }
    }

    fn peek(&self) -> &'static str {
        if self.firsts.is_some() { "p.peek_here()" } else { "p.peek()" }
    }

    fn is_among(&self, token: &str, tokens: &[Token]) -> String {
        match *tokens {
            [only] => format!("{token} == {}", self.tokens.name(only)),
            _ => format!("matches!({token}, {})", self.tokens.pattern(tokens)),
        }
    }

    pub(super) fn choose(&mut self, choice: &Choice) {
        let expected = self.tokens.list(&choice.expected);
        let sets = choice.arms.iter().map(|(tokens, _)| &tokens[..]);
        let firsts = self.firsts.filter(|_| choice.arms.iter().all(|(_, ways)| ways.len() == 1));
        match firsts.and_then(|firsts| Some((firsts, firsts.patterns(sets)?))) {
            Some((firsts, patterns)) => self.by_byte(choice, firsts, &patterns, &expected),
            None => self.by_token(choice),
        }
        self.arm("_", |this| match choice.default {
            Some(default) => this.pass_over(&expected, default),
            None => put!(this.out, "return Err(p.stuck({expected}))"),
        });
        self.out.line("}");
    }

    fn by_token(&mut self, choice: &Choice) {
        put!(self.out, "match {} {{", self.peek());
        for (tokens, ways) in &choice.arms {
            self.arm(&self.tokens.pattern(tokens), |this| match ways[..] {
                [only] => this.goto(only, tokens),
                _ => {
                    let rivals = join(ways.iter().map(|&way| this.address(way)), ", ");
                    put!(this.out, "p.look_further(&[{rivals}])?");
                }
            });
        }
    }

    fn by_byte(&mut self, choice: &Choice, firsts: &Firsts, patterns: &[String], expected: &str) {
        self.out.line("match p.first_byte() {");
        for ((tokens, ways), bytes) in choice.arms.iter().zip(patterns) {
            let (way, is_settled) = (ways[0], firsts.settle(tokens));
            if self.reads_at_once(way) || choice.default.is_some() && !is_settled {
                let guard = self.is_among("p.finish_token(byte)", tokens);
                let bytes = if bytes.contains(" | ") { &format!("({bytes})") } else { bytes };
                self.arm(&format!("Some(byte @ {bytes}) if {guard}"), |this| {
                    this.goto(way, tokens)
                });
            } else if is_settled {
                self.arm(&format!("Some({bytes})"), |this| this.goto(way, &[]));
            } else {
                // Any other token with this byte is wrong, and the way will find that out.
                self.arm(&format!("Some({bytes})"), |this| this.pass_over(expected, way));
            }
        }
    }

    fn pass_over(&mut self, expected: &str, way: Label) {
        put!(self.out, "p.pass_over({expected});");
        self.goto(way, &[]);
    }

    /// Whether the code at `label` reads a token before it jumps or chooses.
    fn reads_at_once(&self, mut label: Label) -> bool {
        while self.is_inlined(label) {
            match self.plan.nodes[label] {
                Node::Jump(next) | Node::Rule(_, next) | Node::Do(_, _, next) => label = next,
                Node::Call { entry, .. } => label = entry,
                ref node => return matches!(node, Node::Read(..)),
            }
        }
        false
    }
}
