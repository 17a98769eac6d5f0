//! What this process has used, and a thread that holds it to its limits.
//!
//! The library counts the bytes and the time of each call. This covers the rest: reading a grammar,
//! waiting for input, and what the allocator keeps.

use std::time::{Duration, Instant};

use macrogram::Limit;

const INTERVAL: Duration = Duration::from_millis(4);

/// `None` where the system does not tell.
#[derive(Clone, Copy)]
pub(crate) struct Usage {
    pub(crate) cpu: Duration,
    pub(crate) peak_bytes: u64,
}

#[cfg(unix)]
pub(crate) fn usage() -> Option<Usage> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;
    let usage = getrusage(UsageWho::RUSAGE_SELF).ok()?;
    let cpu = Duration::from_micros(
        (usage.user_time() + usage.system_time()).num_microseconds().try_into().ok()?,
    );
    Some(Usage {
        cpu,
        peak_bytes: u64::try_from(usage.max_rss()).ok()?
            * if cfg!(target_vendor = "apple") { 1 } else { 1024 },
    })
}

#[cfg(not(unix))]
pub(crate) fn usage() -> Option<Usage> {
    None
}

/// What the program itself leaves of `--max-memory`. A limit too small for it leaves half.
pub(crate) fn for_work(max_memory: usize) -> usize {
    const PROGRAM: usize = 8 << 20;
    max_memory - PROGRAM.min(max_memory / 2)
}

/// Calls `stop` on another thread once a limit is passed by a twentieth. That grace lets a call of
/// the library end in good order.
pub(crate) fn watch(
    max_memory: usize,
    timeout: Option<Duration>,
    stop: impl FnOnce(Limit) + Send + 'static,
) {
    /// The code of this program, which is loaded as it runs.
    const CODE: u64 = 4 << 20;
    let (start, peak) = (Instant::now(), || usage().map_or(0, |usage| usage.peak_bytes));
    let work = for_work(max_memory) as u64;
    let most = work.saturating_add(peak() + CODE.max(work / 20));
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(INTERVAL);
            if peak() > most {
                return stop(Limit::Memory);
            }
            if timeout.is_some_and(|timeout| start.elapsed() > timeout.saturating_add(timeout / 20))
            {
                return stop(Limit::Time);
            }
        }
    });
}

#[test]
fn the_program_counts_towards_the_limit() {
    assert_eq!([0, 4, 16, 32, 2048].map(|mib| for_work(mib << 20) >> 20), [0, 2, 8, 24, 2040]);
}
