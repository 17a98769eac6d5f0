//! Indexed grammars (Aho, 1968): each nonterminal has a stack of indices.

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::{Grammar, Index};
use crate::source::Span;

pub(crate) struct Indexed {
    /// Its macros are the nonterminals, and have no parameters. Its rules say what they pop.
    pub(crate) skeleton: Grammar,
    pub(crate) stacks: Stacks,
}

/// The indices, and where they are pushed.
#[derive(Clone, Default)]
pub(crate) struct Stacks {
    names: IndexVec<Index, String>,
    ids: HashMap<String, Index>,
    pushes: HashMap<Span, Vec<Index>>,
}

impl Stacks {
    pub(crate) fn index(&mut self, name: &str) -> Index {
        *self.ids.entry_ref(name).or_insert_with(|| self.names.push(name.to_owned()))
    }

    pub(crate) fn name(&self, index: Index) -> &str {
        &self.names[index]
    }

    /// Records that the nonterminal written at `place` pushes these, the new top first.
    pub(crate) fn push_at<'a>(&mut self, place: Span, names: impl IntoIterator<Item = &'a str>) {
        let indices: Vec<_> = names.into_iter().map(|name| self.index(name)).collect();
        if !indices.is_empty() {
            self.pushes.insert(place, indices);
        }
    }

    pub(crate) fn pushed_at(&self, place: Span) -> &[Index] {
        self.pushes.get(&place).map_or(&[], Vec::as_slice)
    }
}
