//! Regular expressions, read into postfix order without recursion.

use regex_syntax::hir::ClassUnicode;

use super::words::{character, opens_name, quoted};
use crate::grammar::Repeat;
use crate::limits::MAX_NESTING;
use crate::notation::{C_COMMENTS, Cursor, class};
use crate::source::Span;

pub(in crate::metafront) type Pattern = Vec<Op>;

#[derive(Clone, PartialEq)]
pub(in crate::metafront) enum Op {
    Text(String),
    Class(ClassUnicode),
    Name(Span),
    Repeat(Repeat),
    Not,
    Then,
    Until,
    And,
    Or,
}

/// From the weakest to the strongest.
const BINDING: [Op; 5] = [Op::Or, Op::And, Op::Until, Op::Then, Op::Not];

#[derive(Default)]
struct Yard {
    output: Pattern,
    /// `None` is an open parenthesis.
    waiting: Vec<Option<Op>>,
    has_operand: bool,
}

impl Yard {
    /// Lets out the operators that bind at least as strongly as `next`.
    fn flush(&mut self, next: &Op) {
        let level = |op: &Op| BINDING.iter().position(|other| other == op);
        while let Some(op) =
            self.waiting.pop_if(|op| op.as_ref().is_some_and(|op| level(op) >= level(next)))
        {
            self.output.extend(op);
        }
    }

    /// An operand that is missing is the empty text.
    fn infix(&mut self, op: Op) {
        self.finish_operand();
        self.flush(&op);
        self.waiting.push(Some(op));
        self.has_operand = false;
    }

    fn finish_operand(&mut self) {
        self.output.extend(
            (!std::mem::replace(&mut self.has_operand, true)).then(|| Op::Text(String::new())),
        );
    }

    fn start_operand(&mut self) {
        if self.has_operand {
            self.infix(Op::Then);
        }
    }

    fn operand(&mut self, op: Op) {
        self.start_operand();
        self.output.push(op);
        self.has_operand = true;
    }

    /// Ends the innermost parenthesis. False if none is open.
    fn close(&mut self) -> bool {
        self.finish_operand();
        self.flush(&Op::Or);
        self.waiting.pop().is_some()
    }
}

/// A pattern in braces. There are no comments in it.
pub(super) fn braced(cursor: &mut Cursor<'_, '_>) -> Option<Pattern> {
    cursor.comments = &[];
    let pattern = cursor.need("{").and_then(|_| inside(cursor));
    cursor.comments = C_COMMENTS;
    cursor.eat("}").and(pattern)
}

fn inside(cursor: &mut Cursor<'_, '_>) -> Option<Pattern> {
    let mut yard = Yard::default();
    while !cursor.rest.starts_with('}') {
        let (start, rest) = (cursor.at(), cursor.rest);
        let Some(first) = rest.chars().next() else { return cursor.need("}").and(None) };
        let length = match first {
            '[' => bracket_length(rest),
            '.' if rest.starts_with("..") => Some(2),
            '&' => Some(rest.len() - rest.trim_start_matches('&').len()),
            '"' => {
                yard.operand(Op::Text(quoted(cursor)?));
                continue;
            }
            _ if opens_name(rest) => {
                cursor.take(1);
                yard.operand(Op::Name(cursor.name()?));
                cursor.need(">")?;
                continue;
            }
            _ => Some(character(rest).1),
        };
        cursor.take(length.unwrap_or(1));
        let (span, is_last) = (cursor.since(start), cursor.rest.starts_with(['}', ')', '|']));
        let mut fault = None;
        match cursor.text(span) {
            "[" => fault = Some("this class is never closed"),
            "{" => fault = Some("a brace has no meaning here"),
            "(" | "~" if yard.waiting.len() > MAX_NESTING => {
                fault = Some("this is nested deeper than the limit of 1,000")
            }
            "(" | "~" => {
                yard.start_operand();
                yard.waiting.push((first == '~').then_some(Op::Not));
            }
            ")" => fault = (!yard.close()).then_some("this closes no parenthesis"),
            "*" | "+" | "?" | ".." if !yard.has_operand => {
                fault = Some("this needs something before it")
            }
            "*" => yard.output.push(Op::Repeat(Repeat::Star)),
            "+" => yard.output.push(Op::Repeat(Repeat::Plus)),
            "?" => yard.output.push(Op::Repeat(Repeat::Optional)),
            ".." => yard.infix(Op::Until),
            "|" if !yard.has_operand && is_last => fault = Some("this has nothing on either side"),
            "|" => yard.infix(Op::Or),
            "&" if yard.has_operand && !is_last => yard.infix(Op::And),
            text if first == '&' => yard.operand(Op::Text(text.to_owned())),
            _ if first == '[' || first == '.' => {
                yard.operand(Op::Class(class(span, false, cursor.faults)))
            }
            "\\" if cursor.text(Span::new(start + 1..cursor.at())).is_empty()
                && cursor.rest.starts_with(char::is_alphanumeric) =>
            {
                fault = Some(
                    "a backslash escapes only punctuation, `n`, `r` and `t`; write a class such as `[0-9]`",
                );
            }
            text => yard.operand(Op::Text(character(text).0.into())),
        }
        if let Some(fault) = fault {
            cursor.faults.add_with_help(span, fault, "for the character itself, put it in quotes");
            return None;
        }
    }
    if yard.close() { cursor.need(")").and(None) } else { Some(yard.output) }
}

fn bracket_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    let closes = |byte| {
        let closes = byte == b']' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    };
    text.bytes().take_while(|&byte| byte != b'\n').position(closes).map(|at| at + 1)
}
