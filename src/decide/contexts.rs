//! What can follow a place in a derivation.

use smallvec::SmallVec;

use crate::limits::Limit;
use crate::solve::{First, Set, Solver};

/// The lookaheads of all that follows a place, one set for each way to get there.
pub(super) type Contexts = SmallVec<[Set; 2]>;

/// What to do with the contexts of one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keep {
    /// Only their union.
    Union,
    /// Each that is not a subset of another: a conflict in a context is one in every superset.
    Apart,
}

impl Keep {
    /// Adds `incoming` to `known`, and returns the sets that are new there.
    pub(super) fn absorb(
        self,
        known: &mut Contexts,
        incoming: &[Set],
        solver: &mut Solver<First>,
    ) -> Result<Contexts, Limit> {
        let Solver { domain, meter, .. } = solver;
        let mut new = Contexts::new();
        let union;
        let incoming = match self {
            Self::Apart => incoming,
            Self::Union => {
                union = [domain.union(known.iter().chain(incoming).copied(), meter)?];
                &union
            }
        };
        for &set in incoming {
            meter.work(1 + known.len())?;
            if set != Set::FAIL && !known.iter().any(|&larger| domain.is_subset(set, larger)) {
                known.retain(|&mut smaller| !domain.is_subset(smaller, set));
                known.push(set);
                new.push(set);
            }
        }
        Ok(new)
    }
}

/// Each of `inner`, followed by each of `outer`.
pub(super) fn nest(
    inner: &[Set],
    outer: &[Set],
    solver: &mut Solver<First>,
) -> Result<Contexts, Limit> {
    let Solver { domain, meter, .. } = solver;
    let mut nested = Contexts::new();
    for &first in inner {
        let shown = if domain.is_open(first) { outer.len() } else { 1 };
        for &second in outer.iter().take(shown) {
            nested.push(domain.then(first, second, meter)?);
        }
        meter.work(shown)?;
        meter.borrow(size_of_val(&nested[..]))?;
    }
    nested.sort_unstable();
    nested.dedup();
    Ok(nested)
}
