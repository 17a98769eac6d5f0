//! Dense 32-bit ids, each kind with its own type, and runs of them.

use index_vec::Idx;

/// Declares id types for use with `IndexVec`. Making one from a `usize` is checked.
macro_rules! ids {
    ($($(#[$doc:meta])* $vis:vis struct $name:ident;)+) => {
        $(index_vec::define_index_type! { $(#[$doc])* $vis struct $name = u32; })+
    };
}
pub(crate) use ids;

ids! {
    pub(crate) struct MacroId;
    pub(crate) struct RuleId;
    /// One occurrence of a term in the grammar.
    pub(crate) struct TermId;
    /// One argument of one call.
    pub(crate) struct ArgId;
    /// A terminal, or [`Token::END`].
    pub(crate) struct Token;
    /// A stack symbol of an indexed grammar.
    pub(crate) struct Index;
}

impl Token {
    /// The end of the input.
    pub(crate) const END: Self = Self::from_raw_unchecked(0);
}

/// Consecutive ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Run<I> {
    start: I,
    end: I,
}

impl<I: Idx> Run<I> {
    pub(crate) fn new(start: I, end: I) -> Self {
        Self { start, end }
    }

    pub(crate) fn empty() -> Self {
        Self::new(I::from_usize(0), I::from_usize(0))
    }

    pub(crate) fn only(id: I) -> Self {
        Self::new(id, I::from_usize(id.index() + 1))
    }

    pub(crate) fn len(self) -> usize {
        self.end.index() - self.start.index()
    }

    pub(crate) fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub(crate) fn nth(self, index: usize) -> I {
        debug_assert!(index < self.len());
        I::from_usize(self.start.index() + index)
    }

    /// Where `id` stands in the run, counted from 0.
    pub(crate) fn position(self, id: I) -> usize {
        id.index() - self.start.index()
    }

    pub(crate) fn pop_first(&mut self) -> Option<I> {
        let first = Some(self.start).filter(|_| !self.is_empty())?;
        self.start = I::from_usize(first.index() + 1);
        Some(first)
    }

    pub(crate) fn range(self) -> std::ops::Range<I> {
        self.start..self.end
    }

    pub(crate) fn iter(self) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone {
        (self.start.index()..self.end.index()).map(I::from_usize)
    }
}
