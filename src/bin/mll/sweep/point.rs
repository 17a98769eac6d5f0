//! Runs one point in a process of its own, so that its time and memory are its own too.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use macrogram::{Error, Grammar, Limit, Options};

use super::record::{Format, Record, Verdict};
use crate::common::use_threads;
use crate::output::{Exit, Failure};
use crate::watch::{for_work, usage, watch};

#[derive(clap::Args)]
pub(crate) struct Args {
    record: String,
    file: Option<std::path::PathBuf>,
}

/// The parent's side.
pub(super) fn spawn(point: &Record, file: Option<&Path>) -> io::Result<Record> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["sweep-point", "--", &serde_json::to_string(point)?]).args(file);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    // The child ends when this pipe closes, so it does not outlive a sweep that is killed.
    let _leash = child.stdin.take();
    let output = child.wait_with_output()?;
    serde_json::from_slice(&output.stdout)
        .map_err(|_| io::Error::other(format!("its process ended with {}", output.status)))
}

/// The child's side.
pub(crate) fn run(args: &Args) -> Result<Exit, Failure> {
    let point: Record =
        serde_json::from_str(&args.record).map_err(|error| Failure::Usage(error.to_string()))?;
    let timeout = Duration::try_from_secs_f64(point.timeout_seconds).unwrap_or(Duration::MAX);
    let options = point.method.set(Options::new()).class(point.class.into()).k(point.k.max(1));
    let options = options.timeout(timeout).max_memory(for_work(point.max_memory_bytes));
    use_threads(point.threads)?;
    std::thread::spawn(|| {
        let _ = io::stdin().read(&mut [0]);
        std::process::exit(Exit::Fault as i32);
    });
    let (record, start, before) = (Arc::new(Mutex::new(point.clone())), Instant::now(), usage());
    // Whoever gets here first keeps the lock, and ends the process.
    let finish = move |record: &Mutex<Record>, verdict| {
        let (mut record, after) = (record.lock().unwrap_or_else(PoisonError::into_inner), usage());
        record.cpu_seconds =
            before.zip(after).map(|(before, after)| (after.cpu - before.cpu).as_secs_f64());
        (record.wall_seconds, record.peak_memory_bytes) =
            (start.elapsed().as_secs_f64(), after.map(|usage| usage.peak_bytes));
        record.verdict = verdict;
        let written = io::stdout().write_all(&record.line(Format::Jsonl));
        std::process::exit(if written.is_ok() { Exit::Yes } else { Exit::Fault } as i32)
    };
    let shared = Arc::clone(&record);
    watch(point.max_memory_bytes, Some(timeout), move |limit| finish(&shared, past(limit)));
    let update = |change: &dyn Fn(&mut Record)| {
        change(&mut record.lock().unwrap_or_else(PoisonError::into_inner))
    };
    let decided = load(&point, args.file.as_deref()).and_then(|grammar| {
        let measures = grammar.measures();
        let known =
            (Some(measures.size), Some(measures.rank), Some(measures.log2_paper_bound(point.k)));
        update(&|record| (record.grammar_size, record.rank, record.log2_paper_bound) = known);
        grammar
            .decide(&options)
            .inspect(|decided| update(&|record| record.instances = Some(decided.instances)))
    });
    let verdict = match decided {
        Ok(decided) if decided.holds => Verdict::Holds,
        Ok(_) | Err(Error::Impossible(_)) => Verdict::Fails,
        Err(Error::Limit { limit, .. }) => past(limit),
        Err(error) => return Err(error.into()),
    };
    finish(&record, verdict);
    Ok(Exit::Yes)
}

fn load(point: &Record, file: Option<&Path>) -> Result<Grammar, Error> {
    match point.family {
        Some(family) => family.family().grammar(point.size.unwrap_or(1), point.seed.unwrap_or(0)),
        None => Grammar::read(file.unwrap_or(Path::new(&point.grammar()))),
    }
}

fn past(limit: Limit) -> Verdict {
    match limit {
        Limit::Time => Verdict::TimeLimit,
        Limit::Memory => Verdict::MemoryLimit,
        _ => Verdict::OtherLimit,
    }
}
