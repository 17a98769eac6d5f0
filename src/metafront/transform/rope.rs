//! Output under construction, and its unparsing (§3.4).
//!
//! A result can be used many times, so pieces are shared. Each piece has text, so that printing
//! takes time for the output alone, however many empty results and unit productions made it.

use index_vec::IndexVec;

use crate::grammar::ids;
use crate::lex::Product;
use crate::limits::{Limit, Meter};
use crate::metafront::layout::Layout;

/// Indentation goes no deeper, so that the output of deep nesting stays linear.
const MAX_INDENT: i32 = 40;
const INDENT: &str = "  ";

ids! {
    struct RopeId;
}

/// What stands between two tokens.
#[derive(Clone, Copy, Default)]
pub(super) struct Joint {
    pub(super) layout: Layout,
    /// That of the innermost nonterminal that has both. `None` inside of a token.
    pub(super) omit: Option<u32>,
}

enum Rope<'a> {
    Text(&'a [u8]),
    /// With the length of its tokens.
    Join(RopeId, Joint, RopeId, usize),
}

/// The tokens of a tree, and the directives before and after them.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Value {
    before: Layout,
    tokens: Option<RopeId>,
    after: Layout,
}

impl Value {
    pub(super) fn is_empty(self) -> bool {
        self.tokens.is_none()
    }
}

/// What an omit lets the printer put between tokens.
struct Blanks {
    /// A space if it may be, and otherwise any short text.
    space: String,
    has_space: bool,
    has_newline: bool,
}

pub(super) struct Ropes<'a> {
    all: IndexVec<RopeId, Rope<'a>>,
    pub(super) meter: Meter,
}

impl<'a> Ropes<'a> {
    pub(super) fn new(meter: Meter) -> Self {
        Self { all: IndexVec::new(), meter }
    }

    pub(super) fn text(&mut self, text: &'a [u8]) -> Result<Value, Limit> {
        let tokens = if text.is_empty() { None } else { Some(self.add(Rope::Text(text))?) };
        Ok(Value { tokens, ..Value::default() })
    }

    pub(super) fn join(&mut self, left: Value, joint: Joint, right: Value) -> Result<Value, Limit> {
        let layout = left.after.and(joint.layout).and(right.before);
        Ok(match (left.tokens, right.tokens) {
            (None, _) => Value { before: left.before.and(layout), ..right },
            (_, None) => Value { after: layout.and(right.after), ..left },
            (Some(first), Some(second)) => {
                let length = self.length(first) + self.length(second);
                self.meter.borrow(length)?;
                let tokens =
                    Some(self.add(Rope::Join(first, Joint { layout, ..joint }, second, length))?);
                Value { before: left.before, tokens, after: right.after }
            }
        })
    }

    fn add(&mut self, rope: Rope<'a>) -> Result<RopeId, Limit> {
        self.meter.grow(&mut self.all.raw, 1)?;
        Ok(self.all.push(rope))
    }

    fn length(&self, id: RopeId) -> usize {
        match self.all[id] {
            Rope::Text(text) => text.len(),
            Rope::Join(.., length) => length,
        }
    }

    /// A `plain` text follows no directive, and has something between all tokens where it can.
    pub(super) fn print(
        &self,
        value: Value,
        omits: &[Product],
        is_plain: bool,
    ) -> Result<Vec<u8>, Limit> {
        let blanks = Vec::from_iter(omits.iter().map(|omit| {
            let space =
                [" ", "\n", "\t"].into_iter().find(|blank| omit.accepts(blank)).map(str::to_owned);
            Blanks {
                space: space
                    .or_else(|| omit.nonempty_word(|parts| !parts.is_empty()))
                    .unwrap_or_default(),
                has_space: omit.accepts(" "),
                has_newline: omit.accepts("\n"),
            }
        }));
        let (mut meter, mut output, mut indent) =
            (self.meter.fork(), Vec::new(), value.before.indent);
        let mut pending = Vec::from_iter(value.tokens.map(|id| (Joint::default(), id)));
        while let Some((joint @ Joint { layout, omit }, id)) = pending.pop() {
            let text = match self.all[id] {
                Rope::Text(text) => text,
                Rope::Join(first, between, second, _) => {
                    meter.grow(&mut pending, 2)?;
                    pending.extend([(between, second), (joint, first)]);
                    continue;
                }
            };
            indent = indent.saturating_add(layout.indent);
            let depth = indent.clamp(0, MAX_INDENT) as usize;
            meter.grow(&mut output, text.len() + 256 + depth * INDENT.len())?;
            match omit.map(|omit| &blanks[omit as usize]) {
                Some(blanks) if is_plain => output.extend(blanks.space.bytes()),
                Some(blanks) if layout.newlines > 0 && blanks.has_newline => {
                    output.extend(std::iter::repeat_n(b'\n', layout.newlines.into()));
                    (0..depth)
                        .filter(|_| blanks.has_space)
                        .for_each(|_| output.extend(INDENT.bytes()));
                }
                Some(blanks) if blanks.has_space && !layout.is_glued => output.push(b' '),
                _ => {}
            }
            output.extend_from_slice(text);
        }
        Ok(output)
    }
}
