//! A progress bar on standard error. It shows only on a terminal, and only in a long run.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const DELAY: Duration = Duration::from_millis(500);

/// A function that takes the jobs done and all jobs. The bar is gone once that is dropped.
pub(crate) fn bar() -> impl Fn(u64, u64) + Send + Sync {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} jobs, {eta} left");
    let bar = ProgressBar::no_length()
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear);
    let (start, is_hidden) = (Instant::now(), bar.is_hidden());
    move |done, total| {
        if !is_hidden && start.elapsed() > DELAY {
            bar.set_length(total);
            bar.set_position(done);
        }
    }
}
