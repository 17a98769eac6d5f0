//! Tables that an engine fills as inputs reach them. Each parse borrows one set, so threads share
//! nothing while they run.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Error;
use crate::limits::{Limit, Meter};

pub(super) trait Tables {
    /// Puts the tables under the limits of another parse.
    fn join(&mut self, job: &Meter) -> Result<(), Limit>;

    fn bytes(&self) -> usize;
}

pub(super) struct Pool<T>(Mutex<Vec<T>>);

impl<T: Tables> Pool<T> {
    pub(super) fn new() -> Self {
        Self(Mutex::default())
    }

    /// Tables that `parse` failed with are dropped, since they may be half filled.
    pub(super) fn lend<R>(
        &self,
        job: &Meter,
        make: impl FnOnce() -> Result<T, Limit>,
        parse: impl FnOnce(&mut T) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let pooled = self.lock().pop();
        let mut tables = pooled.map_or_else(make, Ok)?;
        tables.join(job)?;
        let worth_keeping = job.room() / 2;
        let outcome = parse(&mut tables)?;
        // Tables for ever new instances must not use up the memory of later parses.
        if tables.bytes() <= worth_keeping {
            self.lock().push(tables);
        }
        Ok(outcome)
    }

    fn lock(&self) -> MutexGuard<'_, Vec<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
