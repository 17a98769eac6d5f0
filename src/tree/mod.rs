//! Parse trees: flat, in the order of the text, so that nothing that walks or drops one recurses.

mod builder;
mod cursor;
mod event;

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use crate::grammar::{Grammar, RuleId, Token};
use crate::{Rejection, Stats, Terminal};
pub(crate) use builder::TreeBuilder;
pub use cursor::Cursor;
pub(crate) use event::EventSink;
pub use event::{Event, Rule};

/// What a node stands for, in 32 bits. The lowest tells whether it has children, and the next
/// whether it is a rule.
#[derive(Clone, Copy, PartialEq)]
struct Tag(u32);

impl Tag {
    const TEXT: Self = Self(0);
    const ERROR: Self = Self(!3);

    fn token(token: Token) -> Self {
        Self(token.raw() << 2)
    }

    fn rule(rule: RuleId) -> Self {
        Self(rule.raw() << 2 | 2)
    }

    fn has_children(self) -> bool {
        self.0 & 1 == 1
    }
}

#[derive(Clone, Copy)]
struct Entry {
    tag: Tag,
    start: u32,
    /// With children, how many entries its subtree has. Without, where the last token up to it ends.
    extent: u32,
}

/// What a two-level grammar adds to a tree.
#[derive(Default)]
struct Typing {
    /// By entry, ascending.
    sorts: Vec<(usize, String)>,
    readings: u128,
}

/// How an input is derived: a node for each written rule that is applied, and a leaf for each
/// token. Groups and repetitions add no nodes.
///
/// ```
/// let grammar: macrogram::Grammar = "%token Number /[0-9]+/
///                                    Sum -> Term ('+' Term)* ;
///                                    Term -> Number @plain | '(' Sum ')' @nested".parse()?;
/// let tree = grammar.parser()?.tree("1 + (20 + 3)")?;
/// let children: Vec<_> = tree.root().children().map(|node| (node.label(), node.text())).collect();
/// assert_eq!(children, [(Some("plain"), "1".into()), (None, "+".into()), (Some("nested"), "(20 + 3)".into())]);
/// # Ok::<(), macrogram::Error>(())
/// ```
pub struct Tree<'a> {
    grammar: Grammar,
    text: Cow<'a, [u8]>,
    entries: Vec<Entry>,
    faults: Vec<Rejection>,
    typing: Option<Typing>,
    stats: Stats,
}

impl Tree<'_> {
    /// The node of the start. After recovery, it is an error if nothing could be derived.
    pub fn root(&self) -> Node<'_> {
        self.node(0, u32::MAX)
    }

    /// A cursor on the root.
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self.root())
    }

    /// The faults that [`Parser::recover`](crate::Parser::recover) got past, in the order of the text.
    pub fn faults(&self) -> &[Rejection] {
        &self.faults
    }

    /// For a two-level grammar, how many most general trees the input has. [`u128::MAX`] stands for
    /// that many or more, and for endlessly many.
    ///
    /// ```
    /// let sums = r#"sorts nat; syntax "0" -> nat; nat "+" nat -> nat;"#;
    /// let tree = macrogram::Grammar::from_text("sums.tlg", sums)?.parser()?.tree("0 + 0 + 0")?;
    /// assert_eq!((tree.readings(), tree.root().sort()), (Some(2), Some("nat")));
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    pub fn readings(&self) -> Option<u128> {
        self.typing.as_ref().map(|typing| typing.readings)
    }

    /// What the parse cost.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// The memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.entries[..])
    }

    fn after(&self, index: usize) -> usize {
        let Entry { tag, extent, .. } = self.entries[index];
        index + if tag.has_children() { extent as usize } else { 1 }
    }

    /// An empty node starts where the next token does, which may be past its parent's `end`.
    fn node(&self, index: usize, end: u32) -> Node<'_> {
        let (start, last) =
            (self.entries[index].start.min(end), self.entries[self.after(index) - 1]);
        Node { tree: self, index, span: [start, last.extent.max(start)] }
    }
}

impl fmt::Debug for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tree").field("root", &self.root()).finish_non_exhaustive()
    }
}

/// What a [`Node`] stands for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum NodeKind<'t> {
    /// A rule that was applied.
    Rule(Rule<'t>),
    /// A token.
    Token(&'t Terminal),
    /// Under `%chars` and `%bytes`, all neighbouring tokens of one rule.
    Text,
    /// Text that recovery skipped, or an empty place where something is missing.
    Error,
}

/// One node of a [`Tree`], which has an example.
#[derive(Clone, Copy)]
pub struct Node<'t> {
    tree: &'t Tree<'t>,
    index: usize,
    span: [u32; 2],
}

impl<'t> Node<'t> {
    /// What it stands for.
    pub fn kind(&self) -> NodeKind<'t> {
        let grammar = &self.tree.grammar;
        match self.tree.entries[self.index].tag {
            Tag::ERROR => NodeKind::Error,
            Tag(code) if code & 2 == 2 => {
                NodeKind::Rule(Rule::new(grammar, RuleId::from_raw(code >> 2)))
            }
            Tag(code) => {
                grammar.terminal(Token::from_raw(code >> 2)).map_or(NodeKind::Text, NodeKind::Token)
            }
        }
    }

    /// The name of the macro, for the node of a rule.
    pub fn macro_name(&self) -> Option<&'t str> {
        if let NodeKind::Rule(rule) = self.kind() { Some(rule.macro_name()) } else { None }
    }

    /// The label, for the node of a rule that has one.
    pub fn label(&self) -> Option<&'t str> {
        if let NodeKind::Rule(rule) = self.kind() { rule.label() } else { None }
    }

    /// The type, for the node of a production of a two-level grammar. It is cut short after 400 bytes.
    pub fn sort(&self) -> Option<&'t str> {
        let sorts = &self.tree.typing.as_ref()?.sorts;
        Some(&sorts[sorts.binary_search_by_key(&self.index, |sort| sort.0).ok()?].1)
    }

    /// Where it stands, in bytes of the input as UTF-8 without a byte order mark.
    pub fn span(&self) -> Range<usize> {
        self.span[0] as usize..self.span[1] as usize
    }

    /// The input from its first token to its last.
    pub fn bytes(&self) -> &'t [u8] {
        &self.tree.text[self.span()]
    }

    /// Its [bytes](Self::bytes), with U+FFFD for those that are no UTF-8.
    pub fn text(&self) -> Cow<'t, str> {
        String::from_utf8_lossy(self.bytes())
    }

    /// The nodes just below it, from left to right.
    pub fn children(&self) -> impl Iterator<Item = Self> + use<'t> {
        let parent = *self;
        std::iter::successors(self.child_at(self.index + 1), move |child| {
            parent.child_at(child.after())
        })
    }

    /// Its place among the nodes of its tree, and its rule if it has one.
    pub(crate) fn identity(&self) -> (usize, Option<RuleId>) {
        (self.index, if let NodeKind::Rule(rule) = self.kind() { Some(rule.id) } else { None })
    }

    fn after(&self) -> usize {
        self.tree.after(self.index)
    }

    fn child_at(&self, index: usize) -> Option<Self> {
        (index < self.after()).then(|| self.tree.node(index, self.span[1]))
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Node").field("kind", &self.kind()).field("span", &self.span()).finish()
    }
}
