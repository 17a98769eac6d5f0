//! Reads one derivation off a filled chart, by the first cause of each item.

use super::chart::{Cause, Chart, ItemId};
use crate::Error;
use crate::engine::{Sink, Step};
use crate::grammar::Grammar;
use crate::lex::Tape;

enum Task {
    /// The steps of a rule up to this item's dot.
    UpTo(ItemId),
    Give(Step),
    /// The innermost rule or sequence ends.
    Close,
}

impl Chart<'_> {
    pub(super) fn derive<S: Sink>(
        &mut self,
        grammar: &Grammar,
        tape: &Tape<'_>,
        sink: &mut S,
    ) -> Result<(), Error> {
        let Some(Cause::Scanned(root)) = self.items.last().map(|item| item.cause) else {
            unreachable!("a sentence ends by scanning the end of the input")
        };
        // For each open rule, whether its end is reported.
        let (mut tasks, mut open, mut at) = (vec![Task::UpTo(root)], Vec::new(), 0);
        while let Some(task) = tasks.pop() {
            self.meter.work(1)?;
            match task {
                Task::Give(step) => {
                    sink.step(step, tape.lexeme(at))?;
                    at += usize::from(matches!(step, Step::Read | Step::Skip));
                }
                Task::Close => {
                    tasks.extend((open.pop() == Some(true)).then_some(Task::Give(Step::Leave)))
                }
                Task::UpTo(item) => match self.items[item].cause {
                    Cause::Root => {}
                    Cause::Predicted(way) => {
                        let rule = self.rules.ways[way].rule;
                        let (enters, leaves) =
                            rule.map_or((false, false), |rule| S::DETAIL.reports(grammar, rule));
                        open.push(leaves);
                        tasks.extend(rule.filter(|_| enters).map(Step::Enter).map(Task::Give));
                    }
                    Cause::Scanned(before) => {
                        tasks.extend([Task::Give(Step::Read), Task::UpTo(before)])
                    }
                    Cause::Skipped(before) => {
                        tasks.extend([Task::Give(Step::Skip), Task::UpTo(before)])
                    }
                    Cause::Missing(before) => {
                        tasks.extend([Task::Give(Step::Missing), Task::UpTo(before)])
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
        let inside_out: Vec<ItemId> = std::iter::successors(Some(finished), caller).collect();
        tasks.extend(inside_out.iter().map(|_| Task::Close));
        tasks.extend(inside_out.into_iter().chain([waiter]).map(Task::UpTo));
    }
}
