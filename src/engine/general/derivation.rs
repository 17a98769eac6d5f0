//! Reads one derivation off a filled chart, by the first cause of each item.

use super::chart::{Cause, Chart, ItemId};
use super::rules::Next;
use crate::Error;
use crate::engine::{Sink, Step};

enum Task {
    /// The steps of a rule up to this item's dot.
    UpTo(ItemId),
    Give(Step),
}

impl Chart<'_> {
    pub(super) fn derive(&mut self, sink: &mut impl Sink) -> Result<(), Error> {
        let Some(Cause::Scanned(root)) = self.items.last().map(|item| item.cause) else {
            unreachable!("a sentence ends by scanning the end of the input")
        };
        let mut tasks = vec![Task::UpTo(root)];
        while let Some(task) = tasks.pop() {
            self.meter.work(1)?;
            match task {
                Task::Give(step) => sink.step(step)?,
                Task::UpTo(item) => match self.items[item].cause {
                    Cause::Root => {}
                    Cause::Predicted(way) => {
                        tasks.extend(self.rules.ways[way].rule.map(Step::Enter).map(Task::Give))
                    }
                    Cause::Scanned(before) => {
                        tasks.extend([Task::Give(Step::Read), Task::UpTo(before)])
                    }
                    Cause::Completed(waiter, finished) => self.unfold(waiter, finished, &mut tasks),
                },
            }
        }
        Ok(())
    }

    /// Schedules `waiter` and `finished`, with the tail calls between them that a shortcut skipped.
    fn unfold(&self, waiter: ItemId, finished: ItemId, tasks: &mut Vec<Task>) {
        let caller = |&item: &ItemId| {
            let waiting = &self.goals[self.items[item].goal].waiting;
            Some(waiting[0]).filter(|&only| waiting.len() == 1 && only != waiter)
        };
        let inside_out: Vec<ItemId> =
            std::iter::successors(Some(finished), caller).chain([waiter]).collect();
        let calls = inside_out[1..].iter().filter(|&&item| {
            matches!(self.rules.at[self.items[item].dot], Next::Term(term) if self.rules.is_call(term))
        });
        tasks.extend(calls.map(|_| Task::Give(Step::Leave)));
        tasks.extend(inside_out.into_iter().map(Task::UpTo));
    }
}
