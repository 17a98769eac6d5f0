//! Output under construction.
//!
//! A result can be used many times, so pieces are shared. Each piece has text, so that printing
//! takes time for the output alone, however many empty results and unit productions made it.

use hashbrown::HashMap;
use index_vec::IndexVec;

use crate::grammar::ids;
use crate::limits::{Limit, Meter};
use crate::metafront::layout::Layout;

ids! {
    pub(super) struct RopeId;
}

/// What stands between two tokens.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Joint {
    pub(super) layout: Layout,
    /// That of the innermost nonterminal that has both. `None` inside of a token.
    pub(super) omit: Option<u32>,
    /// How deep that nonterminal lies.
    pub(super) depth: u32,
}

impl Joint {
    pub(super) const NONE: Self = Self { layout: Layout::NONE, omit: None, depth: u32::MAX };

    /// The joint for two that have no token between them.
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            layout: self.layout.and(other.layout),
            ..if other.depth < self.depth { other } else { self }
        }
    }
}

/// A rope, and what is added to the depths in it.
pub(super) type Placed = (RopeId, u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Rope<'a> {
    Text(&'a [u8]),
    /// With the length of its tokens.
    Join(Placed, Joint, Placed, usize),
}

/// The tokens of a tree, and the directives before and after them.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub(super) before: Layout,
    pub(super) tokens: Option<Placed>,
    after: Layout,
}

impl Value {
    /// The same tree below so many more nodes.
    pub(super) fn lowered(self, levels: u32) -> Self {
        Self { tokens: self.tokens.map(|(id, depth)| (id, depth.wrapping_add(levels))), ..self }
    }
}

pub(super) struct Ropes<'a> {
    pub(super) all: IndexVec<RopeId, Rope<'a>>,
    /// If there is one, values that are built alike are equal.
    pub(super) known: Option<HashMap<Rope<'a>, RopeId>>,
    pub(super) meter: Meter,
}

impl<'a> Ropes<'a> {
    pub(super) fn new(meter: Meter) -> Self {
        Self { all: IndexVec::new(), known: None, meter }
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
                let length = self.length(first.0) + self.length(second.0);
                self.meter.borrow(length)?;
                let tokens =
                    Some(self.add(Rope::Join(first, Joint { layout, ..joint }, second, length))?);
                Value { before: left.before, tokens, after: right.after }
            }
        })
    }

    fn add(&mut self, rope: Rope<'a>) -> Result<Placed, Limit> {
        let fresh = self.all.next_idx();
        let id = self.known.as_mut().map_or(fresh, |known| *known.entry(rope).or_insert(fresh));
        if id == fresh {
            self.meter.keep(if self.known.is_some() { 2 * size_of::<Rope<'_>>() } else { 0 })?;
            self.meter.grow(&mut self.all.raw, 1)?;
            self.all.push(rope);
        }
        Ok((id, 0))
    }

    fn length(&self, id: RopeId) -> usize {
        match self.all[id] {
            Rope::Text(text) => text.len(),
            Rope::Join(.., length) => length,
        }
    }
}
