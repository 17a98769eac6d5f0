//! Walking a tree without recursion.

use super::Node;

/// A place in a [`Tree`](crate::Tree). Each move takes constant time, and tells whether it was made.
///
/// ```
/// let grammar: macrogram::Grammar = "S -> '(' S ')' | 'x'".parse()?;
/// let tree = grammar.parser()?.tree("((x))")?;
/// let (mut cursor, mut deepest) = (tree.cursor(), 0);
/// while cursor.to_next() {
///     deepest = deepest.max(cursor.depth());
/// }
/// assert_eq!(deepest, 3);
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cursor<'t> {
    node: Node<'t>,
    /// From the root down.
    above: Vec<Node<'t>>,
}

impl<'t> Cursor<'t> {
    pub(super) fn new(root: Node<'t>) -> Self {
        Self { node: root, above: Vec::new() }
    }

    /// The node that it is on.
    pub fn node(&self) -> Node<'t> {
        self.node
    }

    /// How many nodes lie above that.
    pub fn depth(&self) -> usize {
        self.above.len()
    }

    /// Moves down to the first child.
    pub fn to_first_child(&mut self) -> bool {
        let child = self.node.children().next();
        child.map(|child| self.above.push(std::mem::replace(&mut self.node, child))).is_some()
    }

    /// Moves right to the next child of the same parent.
    pub fn to_next_sibling(&mut self) -> bool {
        let sibling = self.above.last().and_then(|parent| parent.child_at(self.node.after()));
        sibling.map(|sibling| self.node = sibling).is_some()
    }

    /// Moves up.
    pub fn to_parent(&mut self) -> bool {
        self.above.pop().map(|parent| self.node = parent).is_some()
    }

    /// Moves to the next node, with parents before their children. From the last node, it goes
    /// back to the root and returns false. A whole walk takes linear time.
    pub fn to_next(&mut self) -> bool {
        let mut moved = self.to_first_child() || self.to_next_sibling();
        while !moved && self.to_parent() {
            moved = self.to_next_sibling();
        }
        moved
    }
}
