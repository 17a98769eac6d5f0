//! The stated limits, and the meter that holds a computation to its time and memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub(crate) const MAX_FILE_BYTES: usize = 16 << 20;
pub(crate) const MAX_NESTING: usize = 1000;
pub(crate) const MAX_PARAMETERS: usize = 4096;
pub(crate) const MAX_K: usize = 16;

/// A limit that stopped the work before there was an answer.
///
/// ```
/// use macrogram::{Error, Grammar, Limit, Options};
///
/// let grammar: Grammar = "S -> 'a'".parse()?;
/// let error = grammar.check_with(&Options::new().k(17)).unwrap_err();
/// assert!(matches!(error, Error::Limit { limit: Limit::Lookahead, .. }));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// A grammar file may have 16 MiB.
    #[error("the grammar is larger than the limit of 16 MiB")]
    FileSize,
    /// Terms may be nested 1,000 deep.
    #[error("terms are nested deeper than the limit of 1,000")]
    Nesting,
    /// A macro may have 4,096 parameters.
    #[error("the macro has more parameters than the limit of 4,096")]
    Parameters,
    /// The copies of rules for bindings such as `c=[a-z]`, and for macros as arguments, may take 2 GiB.
    #[error("bindings and macros as arguments make more copies of rules than fit in 2 GiB")]
    Copies,
    /// The lookahead k may be 16.
    #[error("the lookahead is above the limit of 16")]
    Lookahead,
    /// A sample may have 10,000 tokens.
    #[error("no sentence was found within the limit of 10,000 tokens")]
    SampleLength,
    /// A two-level grammar may make 1,000 types in one place that are taller than what is written explains.
    #[error("there is no answer within the limit of 1,000 growing types")]
    Types,
    /// The equations of a two-level grammar may rewrite one sort 100,000 times.
    #[error("a sort has no normal form within the limit of 100,000 rewrites")]
    Rewrites,
    /// See [`Options::max_memory`](crate::Options::max_memory).
    #[error("the memory limit was reached")]
    Memory,
    /// See [`Options::timeout`](crate::Options::timeout).
    #[error("the time limit was reached")]
    Time,
}

/// What one call of the library may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub(crate) memory: usize,
    pub(crate) time: Option<Duration>,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { memory: 2 << 30, time: None }
    }
}

/// Counts the steps and bytes of one job. The forks of a meter share its clock and its memory,
/// and each gives its bytes back when it is dropped.
#[derive(Debug)]
pub(crate) struct Meter {
    allowance: Allowance,
    deadline: Option<Instant>,
    shared: Arc<Shared>,
    booked: usize,
    bytes: usize,
    steps: usize,
    max_steps: usize,
    /// When `steps + bytes` gets here, the limits are due for a look.
    due: usize,
}

#[derive(Debug, Default)]
struct Shared {
    /// What all forks have booked.
    bytes: AtomicUsize,
    /// The most that one of them had.
    instances: AtomicUsize,
}

impl Meter {
    /// How many steps and bytes may pass between two looks at the clock and the shared total.
    const INTERVAL: usize = 1 << 14;

    pub(crate) fn new(allowance: Allowance) -> Self {
        let deadline = allowance.time.and_then(|time| Instant::now().checked_add(time));
        Self::sharing(allowance, deadline, Arc::default())
    }

    /// A meter for a part of this job, which may run on another thread.
    pub(crate) fn fork(&self) -> Self {
        let mut fork = Self::sharing(self.allowance, self.deadline, Arc::clone(&self.shared));
        fork.max_steps = self.max_steps;
        fork
    }

    /// A fork for optional work. It and each of its forks run out of time after `steps`, which,
    /// unlike a clock, gives the same output on every run.
    pub(crate) fn fork_for(&self, steps: usize) -> Self {
        let mut fork = self.fork();
        fork.max_steps = steps.min(self.max_steps);
        fork
    }

    fn sharing(allowance: Allowance, deadline: Option<Instant>, shared: Arc<Shared>) -> Self {
        let (booked, bytes, steps, due) = (0, 0, 0, 0);
        Self { allowance, deadline, shared, booked, bytes, steps, max_steps: usize::MAX, due }
    }

    /// Makes this meter, with the bytes that it counts, a fork of `job`.
    pub(crate) fn join(&mut self, job: &Self) -> Result<(), Limit> {
        let bytes = std::mem::replace(self, job.fork()).bytes;
        self.keep(bytes)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Notes how many instances one job had.
    pub(crate) fn saw_instances(&self, count: usize) {
        self.shared.instances.fetch_max(count, Relaxed);
    }

    pub(crate) fn instances(&self) -> usize {
        self.shared.instances.load(Relaxed)
    }

    /// The bytes that are left for all forks together.
    pub(crate) fn room(&self) -> usize {
        self.allowance.memory.saturating_sub(self.shared.bytes.load(Relaxed))
    }

    #[inline]
    pub(crate) fn work(&mut self, steps: usize) -> Result<(), Limit> {
        self.steps += steps;
        self.poll()
    }

    /// Accounts for memory that is kept until the meter is dropped.
    #[inline]
    pub(crate) fn keep(&mut self, bytes: usize) -> Result<(), Limit> {
        self.bytes += bytes;
        self.poll()
    }

    /// Makes room for `count` more items. A list stays shorter than 2³².
    #[inline]
    pub(crate) fn grow<T>(&mut self, list: &mut Vec<T>, count: usize) -> Result<(), Limit> {
        if list.len() + count <= list.capacity() { Ok(()) } else { self.reserve(list, count) }
    }

    #[cold]
    fn reserve<T>(&mut self, list: &mut Vec<T>, count: usize) -> Result<(), Limit> {
        let more = count + 32 + list.len() / 8;
        u32::try_from(list.len() + more).map_err(|_| Limit::Memory)?;
        self.keep(more * size_of::<T>())?;
        list.try_reserve_exact(more).map_err(|_| Limit::Memory)
    }

    /// Checks that there is room for memory that is soon freed.
    pub(crate) fn borrow(&self, bytes: usize) -> Result<(), Limit> {
        if bytes > self.room() { Err(Limit::Memory) } else { Ok(()) }
    }

    #[inline]
    fn poll(&mut self) -> Result<(), Limit> {
        if self.steps + self.bytes < self.due { Ok(()) } else { self.look() }
    }

    #[cold]
    fn look(&mut self) -> Result<(), Limit> {
        let fresh = self.bytes - std::mem::replace(&mut self.booked, self.bytes);
        if self.shared.bytes.fetch_add(fresh, Relaxed) + fresh > self.allowance.memory {
            return Err(Limit::Memory);
        }
        if self.steps > self.max_steps || self.deadline.is_some_and(|end| Instant::now() >= end) {
            return Err(Limit::Time);
        }
        self.due = self.steps + self.bytes + Self::INTERVAL.min(self.room());
        Ok(())
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.shared.bytes.fetch_sub(self.booked, Relaxed);
    }
}

#[cfg(test)]
impl Default for Meter {
    fn default() -> Self {
        Self::new(Allowance::default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forks_share_memory_and_give_it_back() {
        let meter = Meter::new(Allowance { memory: 1 << 20, time: None });
        let mut first = meter.fork();
        assert_eq!(first.keep(600_000), Ok(()));
        assert_eq!(meter.fork().keep(600_000), Err(Limit::Memory));
        drop(first);
        assert_eq!(meter.fork().keep(600_000), Ok(()));
    }

    #[test]
    fn optional_work_ends_after_its_steps() {
        let optional = Meter::default().fork_for(100_000);
        assert_eq!(optional.fork().work(90_000), Ok(()));
        assert_eq!(optional.fork().work(200_000), Err(Limit::Time));
    }
}
