//! The domain that tells whether a term is only another way to write one of its parameters.

use super::{Depth, Domain, Set};
use crate::grammar::{MacroId, TermId, Token};
use crate::limits::{Limit, Meter};

/// The words over terminals and parameters that a term derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// None.
    Fail,
    /// Only the empty word.
    Empty,
    /// Only this parameter.
    Param(u32),
    /// Anything else.
    Other,
}

impl Shape {
    /// The key for an argument whose words start like this.
    pub(crate) fn of(first: Set) -> Self {
        match first {
            Set::FAIL => Self::Fail,
            Set::EMPTY => Self::Empty,
            _ => Self::Other,
        }
    }

    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Fail, shape) | (shape, Self::Fail) => shape,
            _ if self == other => self,
            _ => Self::Other,
        }
    }
}

/// At depth 0, a shape only tells whether it is [`Shape::Fail`].
pub(crate) struct Shapes;

impl Domain for Shapes {
    type Value = Shape;
    /// Never [`Shape::Param`].
    type Key = Shape;

    fn fail(&self) -> Shape {
        Shape::Fail
    }

    fn empty(&self) -> Shape {
        Shape::Empty
    }

    fn is_fail(&self, &shape: &Shape) -> bool {
        shape == Shape::Fail
    }

    fn terminal(&mut self, _: Token, _: &mut Meter) -> Result<Shape, Limit> {
        Ok(Shape::Other)
    }

    fn concat(
        &mut self,
        &left: &Shape,
        &right: &Shape,
        _: Depth,
        _: &mut Meter,
    ) -> Result<Shape, Limit> {
        Ok(match (left, right) {
            (Shape::Fail, _) | (_, Shape::Fail) => Shape::Fail,
            (Shape::Empty, shape) | (shape, Shape::Empty) => shape,
            _ => Shape::Other,
        })
    }

    fn choice(
        &mut self,
        _: MacroId,
        &so_far: &Shape,
        rules: &[Shape],
        _: &mut Meter,
    ) -> Result<Shape, Limit> {
        Ok(rules.iter().copied().fold(so_far, Shape::or))
    }

    fn key(&mut self, &arg: &Shape, depth: Depth, _: &mut Meter) -> Result<Shape, Limit> {
        Ok(match arg {
            Shape::Fail => Shape::Fail,
            Shape::Empty if depth > 0 => Shape::Empty,
            _ => Shape::Other,
        })
    }

    fn param(&self, position: u32, &key: &Shape) -> Shape {
        if key == Shape::Other { Shape::Param(position) } else { key }
    }

    fn apply(
        &mut self,
        _: Option<TermId>,
        &shape: &Shape,
        args: &[Shape],
        _: &mut Meter,
    ) -> Result<Shape, Limit> {
        Ok(if let Shape::Param(position) = shape { args[position as usize] } else { shape })
    }

    fn depth_of(&self, _: TermId, &left: &Shape, depth: Depth) -> Depth {
        if left == Shape::Other { 0 } else { depth }
    }

    fn is_settled(&self, &rule: &Shape, depth: Depth) -> bool {
        rule == Shape::Other || depth == 0 && rule != Shape::Fail
    }
}
