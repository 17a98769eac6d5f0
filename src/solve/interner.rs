//! Numbers slices by their content, and stores each once, in one array.

use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};
use index_vec::Idx;

use crate::limits::{Limit, Meter};

/// Interns pairs of a head `H` and a slice of `T`. Ids are dense, in the order of first use.
#[derive(Clone)]
pub(crate) struct Interner<I, H, T> {
    items: Vec<T>,
    /// Each entry's head, and where its slice starts and ends in `items`.
    entries: Vec<(H, usize, usize)>,
    /// Each id with its hash, so that growing reads no entry.
    table: HashTable<(I, u32)>,
    hasher: DefaultHashBuilder,
}

impl<I: Idx, H: Copy + Eq + Hash, T: Clone + Eq + Hash> Interner<I, H, T> {
    pub(crate) fn new() -> Self {
        let (items, entries, table, hasher) = Default::default();
        Self { items, entries, table, hasher }
    }

    #[inline]
    pub(crate) fn get(&self, id: I) -> (H, &[T]) {
        let (head, start, end) = self.entries[id.index()];
        (head, &self.items[start..end])
    }

    /// The id of the pair, and whether it is new.
    pub(crate) fn intern(
        &mut self,
        head: H,
        slice: &[T],
        meter: &mut Meter,
    ) -> Result<(I, bool), Limit> {
        let short = self.hasher.hash_one((head, slice)) as u32;
        let same = |&(id, hash): &(I, u32)| hash == short && self.get(id) == (head, slice);
        if let Some(&(id, _)) = self.table.find(spread(short), same) {
            return Ok((id, false));
        }
        meter.keep(
            size_of_val(slice) + size_of::<(H, usize, usize)>() + 2 * size_of::<(I, u32)>(),
        )?;
        let id = u32::try_from(self.entries.len()).map_err(|_| Limit::Memory)?;
        let id = I::from_usize(id as usize);
        self.entries.push((head, self.items.len(), self.items.len() + slice.len()));
        self.items.extend_from_slice(slice);
        self.table.insert_unique(spread(short), (id, short), |&(_, hash)| spread(hash));
        Ok((id, true))
    }
}

/// The table reads both ends of a 64-bit hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
