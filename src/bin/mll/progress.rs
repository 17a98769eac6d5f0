//! Progress on standard error.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const DELAY: Duration = Duration::from_millis(500);

/// It shows only on a terminal, and is gone once it is dropped.
fn new_bar(template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
}

/// A function that takes the jobs done and all jobs, and shows a bar in a long run.
pub(crate) fn jobs() -> impl Fn(u64, u64) + Send + Sync {
    let bar = new_bar("{wide_bar} {pos}/{len} jobs, {eta} left");
    let (start, is_hidden) = (Instant::now(), bar.is_hidden());
    move |done, total| {
        if !is_hidden && start.elapsed() > DELAY {
            bar.set_length(total);
            bar.set_position(done);
        }
    }
}

/// Counts the points of a sweep: as a bar on a terminal, and otherwise in lines for a log.
pub(crate) struct Counter(ProgressBar, u64);

impl Counter {
    pub(crate) fn new(total: u64) -> Self {
        let bar = new_bar("{bar:30} {pos}/{len} {wide_msg}");
        bar.set_length(total);
        Self(bar, total)
    }

    pub(crate) fn start(&self, done: u64, name: &str) {
        if self.0.is_hidden() {
            crate::output::note(format_args!("[{}/{}] {name}", done + 1, self.1));
        }
        self.0.set_position(done);
        self.0.set_message(name.to_owned());
    }

    /// Hides the bar while something else is printed.
    pub(crate) fn suspend<R>(&self, print: impl FnOnce() -> R) -> R {
        self.0.suspend(print)
    }
}
