//! From the steps of a derivation to a tree.

use std::borrow::Cow;

use super::{Entry, Tag, Tree};
use crate::engine::{Detail, Sink, Step};
use crate::grammar::{Grammar, Scanning};
use crate::lex::Lexeme;
use crate::limits::{Limit, Meter};
use crate::{Error, Rejection, Stats};

/// The input must be smaller than 4 GiB.
pub(crate) struct TreeBuilder<const RECOVERS: bool> {
    entries: Vec<Entry>,
    /// The innermost open node. Until it ends, an entry's size holds the one around it.
    open: u32,
    /// The tag of the last entry, if that is a leaf of the open node.
    last_leaf: Option<Tag>,
    last_end: u32,
    is_scannerless: bool,
    faults: Vec<Rejection>,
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
        if let Some(root) =
            self.entries.iter().position(|entry| entry.tag != Tag::ERROR).filter(|_| RECOVERS)
        {
            self.entries[..=root].rotate_right(1);
        }
        let size = self.entries.len() as u32;
        if let Some([start, _]) =
            self.entries.iter().take(2).map(|entry| entry.span).min().filter(|_| RECOVERS)
        {
            self.entries[0] =
                Entry { span: [start, self.last_end.max(start)], size, ..self.entries[0] };
        }
        // An automaton that starts in a final state accepts the empty input without a move.
        self.entries.extend((size == 0).then_some(Entry { tag: Tag::TEXT, span: [0; 2], size: 1 }));
        Tree { grammar: grammar.clone(), text, entries: self.entries, faults: self.faults, stats }
    }

    #[inline]
    fn push(&mut self, entry: Entry) -> Result<(), Limit> {
        self.meter.grow(&mut self.entries)?;
        self.entries.push(entry);
        Ok(())
    }

    /// Neighbouring leaves of text, or of errors, are one.
    #[inline]
    fn leaf(&mut self, tag: Tag, span: [u32; 2]) -> Result<(), Limit> {
        match self.entries.last_mut() {
            Some(last)
                if (tag == Tag::TEXT || RECOVERS && tag == Tag::ERROR)
                    && self.last_leaf == Some(tag) =>
            {
                last.span[1] = if span[0] < span[1] { span[1] } else { last.span[1] };
            }
            _ => self.push(Entry { tag, span, size: 1 })?,
        }
        self.last_leaf = Some(tag);
        Ok(())
    }
}

impl<const RECOVERS: bool> Sink for TreeBuilder<RECOVERS> {
    const DETAIL: Detail = Detail::Nodes;
    const RECOVERS: bool = RECOVERS;

    #[inline(always)]
    fn step(&mut self, step: Step, next: Lexeme<'_>) -> Result<(), Error> {
        let [start, end] = [next.span().start as u32, next.span().end as u32];
        match step {
            Step::Enter(rule) => {
                let around = std::mem::replace(&mut self.open, self.entries.len() as u32);
                self.last_leaf = None;
                self.push(Entry { tag: Tag::rule(rule), span: [start, start], size: around })?;
            }
            Step::Leave => {
                let size = self.entries.len() as u32 - self.open;
                let entry = &mut self.entries[self.open as usize];
                entry.span[1] = entry.span[1].max(self.last_end);
                (self.open, self.last_leaf) = (std::mem::replace(&mut entry.size, size), None);
            }
            Step::Read => {
                self.last_end = end;
                self.leaf(
                    if self.is_scannerless { Tag::TEXT } else { Tag::token(next.token()) },
                    [start, end],
                )?;
            }
            Step::Skip => {
                self.last_end = end;
                self.leaf(Tag::ERROR, [start, end])?;
            }
            Step::Missing => self.leaf(Tag::ERROR, [start, start])?,
        }
        Ok(())
    }

    fn fault(&mut self, fault: Rejection) {
        self.faults.push(fault);
    }
}
