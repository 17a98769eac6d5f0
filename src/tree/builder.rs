//! From the steps of a derivation to a tree.

use std::borrow::Cow;

use super::{Entry, Tag, Tree, Typing};
use crate::engine::{Detail, Sink, Step};
use crate::grammar::{Grammar, Scanning, Token};
use crate::lex::Lexeme;
use crate::limits::Meter;
use crate::{Error, Rejection, Stats};

/// The input must be smaller than 4 GiB.
pub(crate) struct TreeBuilder<const RECOVERS: bool> {
    entries: Vec<Entry>,
    /// The innermost open node. Until it ends, an entry's extent holds the one around it.
    open: u32,
    /// The tag of the last entry, if that is a leaf of the open node.
    last_leaf: Option<Tag>,
    last_end: u32,
    is_scannerless: bool,
    faults: Vec<Rejection>,
    typing: Option<Typing>,
    meter: Meter,
}

impl<const RECOVERS: bool> TreeBuilder<RECOVERS> {
    pub(crate) fn new(grammar: &Grammar, meter: Meter) -> Self {
        let (entries, open, last_leaf, last_end, faults) = Default::default();
        Self {
            entries,
            open,
            last_leaf,
            last_end,
            is_scannerless: grammar.lexicon().scanning != Scanning::Tokens,
            faults,
            typing: None,
            meter,
        }
    }

    pub(crate) fn finish<'a>(
        mut self,
        grammar: &Grammar,
        text: Cow<'a, [u8]>,
        stats: Stats,
    ) -> Tree<'a> {
        // What recovery left before and after the node of the start goes into it.
        let root = self.entries.iter().position(|entry| entry.tag != Tag::ERROR);
        if let Some(root) = root.filter(|_| !self.faults.is_empty() && self.entries.len() > 1) {
            let (tag, start) = (Tag(self.entries[root].tag.0 | 1), self.entries[0].start);
            self.entries[..=root].rotate_right(1);
            self.entries[0] = Entry { tag, start, extent: self.entries.len() as u32 };
        }
        // An automaton that starts in a final state accepts the empty input without a move.
        self.entries.extend(self.entries.is_empty().then_some(Entry {
            tag: Tag::TEXT,
            start: 0,
            extent: 0,
        }));
        Tree {
            grammar: grammar.clone(),
            text,
            entries: self.entries,
            faults: self.faults,
            typing: self.typing,
            stats,
        }
    }

    /// There must be room for one more entry.
    #[inline(always)]
    fn take(&mut self, step: Step, token: Token, [start, end]: [u32; 2]) {
        let index = self.entries.len() as u32;
        match step {
            Step::Enter(rule) => {
                self.entries.push(Entry { tag: Tag::rule(rule), start, extent: self.open });
                (self.open, self.last_leaf) = (index, None);
            }
            Step::Leave => {
                let (entry, size) = (&mut self.entries[self.open as usize], index - self.open);
                entry.tag.0 |= u32::from(size > 1);
                self.open = std::mem::replace(
                    &mut entry.extent,
                    if size > 1 { size } else { self.last_end },
                );
                self.last_leaf = None;
            }
            Step::Read if !self.is_scannerless => {
                self.entries.push(Entry { tag: Tag::token(token), start, extent: end });
                (self.last_end, self.last_leaf) = (end, None);
            }
            Step::Read => self.extend_leaf(Tag::TEXT, start, end),
            Step::Skip => self.extend_leaf(Tag::ERROR, start, end),
            Step::Missing => self.extend_leaf(Tag::ERROR, start, self.last_end),
        }
    }

    /// Neighbouring leaves of text, or of errors, are one.
    #[inline]
    fn extend_leaf(&mut self, tag: Tag, start: u32, end: u32) {
        match self.entries.last_mut() {
            Some(last) if self.last_leaf == Some(tag) => last.extent = end,
            _ => self.entries.push(Entry { tag, start, extent: end }),
        }
        (self.last_end, self.last_leaf) = (end, Some(tag));
    }
}

impl<const RECOVERS: bool> Sink for TreeBuilder<RECOVERS> {
    const DETAIL: Detail = Detail::Nodes;
    const RECOVERS: bool = RECOVERS;

    fn step(&mut self, step: Step, next: Lexeme<'_>) -> Result<(), Error> {
        self.steps(&[step], next)
    }

    #[inline(always)]
    fn steps(&mut self, steps: &[Step], next: Lexeme<'_>) -> Result<(), Error> {
        self.meter.grow(&mut self.entries, steps.len())?;
        let (token, span) = (next.token(), next.span());
        let [start, end] = [span.start as u32, span.end as u32];
        let leaf = Entry { tag: Tag::token(token), start, extent: end };
        // Most tokens are a leaf of the open node, or all of a node of their own.
        let rest = match *steps {
            _ if self.is_scannerless || RECOVERS => steps,
            [Step::Read, ref rest @ ..] => {
                self.entries.push(leaf);
                self.last_end = end;
                rest
            }
            [Step::Enter(rule), Step::Read, Step::Leave, ref rest @ ..] => {
                self.entries.extend_from_slice(&[
                    Entry { tag: Tag(Tag::rule(rule).0 | 1), start, extent: 2 },
                    leaf,
                ]);
                self.last_end = end;
                rest
            }
            _ => steps,
        };
        rest.iter().for_each(|&step| self.take(step, token, [start, end]));
        Ok(())
    }

    fn fault(&mut self, fault: Rejection) {
        self.faults.push(fault);
    }

    fn sort(&mut self, text: impl FnOnce() -> String) -> Result<(), Error> {
        let text = text();
        self.meter.keep(2 * size_of::<String>() + text.len())?;
        self.typing.get_or_insert_default().sorts.push((self.entries.len() - 1, text));
        Ok(())
    }

    fn readings(&mut self, count: u128) {
        self.typing.get_or_insert_default().readings = count;
    }
}
