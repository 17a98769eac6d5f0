//! The flags that every subcommand has.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;
use macrogram::{Class, Error, Grammar, Method, Options};

use crate::output::report;
use crate::watch::{for_work, watch};

#[derive(clap::Args)]
pub(crate) struct Common {
    /// The grammar file: .mg, .ig (indexed), .pda (pushdown), .par (parol), .y (Yacc), .mly (Menhir),
    /// .mf (metafront) or .tlg (two-level)
    grammar: PathBuf,
    /// Start from this macro, or for a .tlg file, this sort
    #[arg(long, value_name = "NAME", display_order = 100)]
    start: Option<String>,
    /// Stop with exit code 3 past this much memory, such as 500MiB
    #[arg(long, value_name = "SIZE", default_value = "2GiB", value_parser = size, display_order = 100)]
    max_memory: usize,
    /// Stop with exit code 3 after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, display_order = 100)]
    timeout: Option<Duration>,
    /// Use this many threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), display_order = 100)]
    threads: Option<u16>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ClassFlag {
    /// MLL(k): a rule's lookaheads are merged over all calls and contexts
    Strong,
    /// Full LL(k): lookaheads need to be disjoint only within one call and one context
    Full,
    /// LR(k) of the specialized grammar, after precedence
    Lr,
    /// Parameterized LR(k): as `lr`, and the copies of one rule reduce together
    Plr,
}

impl From<ClassFlag> for Class {
    fn from(flag: ClassFlag) -> Self {
        match flag {
            ClassFlag::Strong => Self::Strong,
            ClassFlag::Full => Self::Full,
            ClassFlag::Lr => Self::Lr,
            ClassFlag::Plr => Self::Plr,
        }
    }
}

/// How to find lookaheads.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum MethodFlag {
    /// Solve only what matters
    Fast,
    /// The procedure of Heydthausen and Mehlhorn: an emptiness test for each rule and word
    Paper,
}

impl MethodFlag {
    pub(crate) fn set(self, options: Options) -> Options {
        match self {
            Self::Fast => options.method(Method::Fast),
            Self::Paper => options.method(Method::Paper),
        }
    }
}

impl Common {
    /// Starts the clock and reads the grammar.
    pub(crate) fn load(&self) -> Result<(Grammar, Options), Error> {
        let mut options = Options::new().max_memory(for_work(self.max_memory));
        if let Some(timeout) = self.timeout {
            options = options.timeout(timeout);
        }
        watch(self.max_memory, self.timeout, |limit| {
            std::process::exit(report(&Error::from(limit).into()) as i32)
        });
        self.threads.map_or(Ok(()), |threads| use_threads(threads.into()))?;
        let grammar = Grammar::read(&self.grammar)?;
        Ok((
            self.start.as_ref().map_or(Ok(grammar.clone()), |name| grammar.with_start(name))?,
            options,
        ))
    }
}

pub(crate) fn use_threads(threads: usize) -> Result<(), Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
    pool.map_err(|cause| Error::Unsupported(format!("cannot start {threads} threads: {cause}")))
}

/// How the value of a flag is written.
pub(crate) fn name_of(value: impl clap::ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// A lookahead. One that is too large for any number type is past the limit like any other.
pub(crate) fn lookahead(text: &str) -> Result<usize, String> {
    match text.parse::<NonZeroUsize>() {
        Ok(k) => Ok(k.get()),
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(usize::MAX),
        Err(_) => Err("expected a number from 1 to 16".to_owned()),
    }
}

pub(crate) fn size(text: &str) -> Result<usize, String> {
    let size: ByteSize = text.parse().map_err(|_| "expected a size such as 500MiB or 4GiB")?;
    Ok(usize::try_from(size.as_u64()).unwrap_or(usize::MAX))
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".to_owned())
}

pub(crate) fn texts(items: &[impl ToString]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}
