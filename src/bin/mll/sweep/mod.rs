//! `mll sweep`

pub(crate) mod point;
pub(crate) mod record;

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use macrogram::{Error, Family, Grammar};

use crate::common::{ClassFlag, MethodFlag, name_of, seconds, size};
use crate::output::{Exit, Failure, Output};
use crate::progress;
use record::{Format, Record, Verdict};

const MAX_POINTS: usize = 1_000_000;

#[derive(clap::Args)]
#[command(
    after_help = "NUMBERS is a list such as 1,2,8..12,20..100:20. A range includes its end, and may have a step."
)]
pub(crate) struct Args {
    /// Grammars of your own
    #[arg(value_name = "FILE", required_unless_present = "family")]
    files: Vec<PathBuf>,
    /// Families of grammars
    #[arg(long, value_enum, value_delimiter = ',', requires = "size")]
    family: Vec<FamilyFlag>,
    /// The sizes for each family
    #[arg(long, value_name = "NUMBERS", value_parser = positive, requires = "family")]
    size: Option<Numbers>,
    /// The seeds for the random families
    #[arg(long, value_name = "NUMBERS", value_parser = numbers, default_value = "0")]
    seed: Numbers,
    /// The lookaheads to ask about [default: 1, or the size for the family `lookahead`]
    #[arg(short, value_name = "NUMBERS", value_parser = positive)]
    k: Option<Numbers>,
    /// The classes to ask about
    #[arg(long, value_enum, value_delimiter = ',', default_value = "strong")]
    class: Vec<ClassFlag>,
    /// The methods; `paper` has points only for the class `strong`
    #[arg(long, value_enum, value_delimiter = ',', default_value = "fast")]
    method: Vec<MethodFlag>,
    /// The numbers of threads
    #[arg(long, value_name = "NUMBERS", value_parser = positive, default_value = "1")]
    threads: Numbers,
    /// The time for each point
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    timeout: Duration,
    /// The memory for each point
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "2GiB")]
    max_memory: usize,
    /// Run only the i-th of n even parts, counted from 1
    #[arg(long, value_name = "i/n", value_parser = shard, default_value = "1/1")]
    shard: (usize, usize),
    /// Add to this file, and leave out the points that it has
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// [default: csv for a file that ends in .csv, otherwise jsonl]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Print the grammars of the families, and run nothing
    #[arg(long, conflicts_with_all = ["files", "output"])]
    print: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FamilyFlag {
    /// Arguments that count in binary; the size is the number of bits
    Counter,
    /// So many items in any order
    Permutation,
    /// The size is its least k
    Lookahead,
    /// The size is its rank
    Rank,
    /// A random deterministic pushdown automaton with so many states
    Pushdown,
    /// A random grammar with so many macros
    Random,
}

impl FamilyFlag {
    fn family(self) -> Family {
        match self {
            Self::Counter => Family::Counter,
            Self::Permutation => Family::Permutation,
            Self::Lookahead => Family::Lookahead,
            Self::Rank => Family::Rank,
            Self::Pushdown => Family::Pushdown,
            Self::Random => Family::Random,
        }
    }
}

#[derive(Clone)]
struct Numbers(Vec<usize>);

fn numbers(text: &str) -> Result<Numbers, String> {
    let range = |item: &str| {
        let (range, step) = item.split_once(':').unwrap_or((item, "1"));
        let (from, to) =
            range.split_once("..=").or(range.split_once("..")).unwrap_or((range, range));
        let [from, to, step] = [from, to, step].map(|number| number.trim().parse::<usize>().ok());
        Some((from?..=to?).step_by(step.filter(|&step| step > 0)?)).filter(|_| from <= to)
    };
    let ranges: Option<Vec<_>> = text.split(',').map(range).collect();
    let ranges =
        ranges.ok_or("expected numbers and rising ranges, such as 1,2,8..12,20..100:20")?;
    Ok(Numbers(ranges.into_iter().flatten().take(MAX_POINTS + 1).collect()))
}

fn positive(text: &str) -> Result<Numbers, String> {
    numbers(text).and_then(|found| {
        if found.0.contains(&0) { Err("the least is 1".to_owned()) } else { Ok(found) }
    })
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let parts =
        text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    parts
        .filter(|(index, count)| (1..=*count).contains(index))
        .ok_or("expected i/n, with i from 1 to n".to_owned())
}

/// A point that has not run yet, and its grammar if that is a file.
type Point<'a> = (Record, Option<&'a Path>);

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Exit, Failure> {
    if args.print {
        for (family, size, seed) in args.members() {
            out.line(family.family().text(size, seed.unwrap_or(0))?.trim_end())?;
        }
        return Ok(Exit::Yes);
    }
    // A faulty file shows now, not after hours.
    for path in &args.files {
        if path.metadata().is_ok_and(|about| !about.is_file()) {
            return Err(Failure::Usage(format!(
                "{} is no regular file, and each point has to read it anew",
                path.display()
            )));
        }
        Grammar::read(path).map(drop).or_else(|error| {
            if matches!(error, Error::Limit { .. }) { Ok(()) } else { Err(error) }
        })?;
    }
    let is_csv = args
        .output
        .as_ref()
        .is_some_and(|path| path.extension().is_some_and(|extension| extension == "csv"));
    let (format, points) =
        (args.format.unwrap_or(if is_csv { Format::Csv } else { Format::Jsonl }), args.points()?);
    let (mut file, known) =
        args.output.as_ref().map(|path| record::resume(path, format)).transpose()?.unzip();
    let is_new =
        file.as_ref().is_none_or(|file| file.metadata().is_ok_and(|about| about.len() == 0));
    let mut emit = |out: &mut Output, line: &[u8]| match &mut file {
        Some(file) => file.write_all(line).map_err(|cause| Error::Output(cause).into()),
        None => out.write(|stdout| stdout.write_all(line).and_then(|()| stdout.flush())),
    };
    if is_new && args.shard.0 == 1 {
        emit(out, record::header(format).as_bytes())?;
    }
    // A point that met a limit runs again only under a higher one.
    let is_final = |one: &&Record| {
        one.is_decided()
            || one.timeout_seconds >= args.timeout.as_secs_f64()
                && one.max_memory_bytes >= args.max_memory
    };
    let done: HashSet<String> =
        known.iter().flatten().filter(is_final).map(Record::point).collect();
    let (bar, mut exit) = (progress::Counter::new(points.len() as u64), Exit::Yes);
    for (index, (point, path)) in
        points.into_iter().enumerate().filter(|(_, (point, _))| !done.contains(&point.point()))
    {
        let size = point.size.map(|size| format!(" of size {size}")).unwrap_or_default();
        let name = format!(
            "{}{size}, k = {}, {}, {}",
            point.grammar(),
            point.k,
            name_of(point.class),
            name_of(point.method)
        );
        bar.start(index as u64, &name);
        match point::spawn(&point, path) {
            Ok(result) => bar.suspend(|| emit(out, &result.line(format)))?,
            // It gets no line, so that it is tried again when the sweep is resumed.
            Err(cause) => {
                exit = bar.suspend(|| {
                    out.report(&Failure::Io { action: format!("run the point {name}"), cause })
                })
            }
        }
        if out.closed {
            break;
        }
    }
    Ok(exit)
}

impl Args {
    fn members(&self) -> impl Iterator<Item = (FamilyFlag, usize, Option<u64>)> {
        self.family.iter().flat_map(move |&family| {
            let seeds = if family.family().is_random() {
                self.seed.0.iter().map(|&seed| Some(seed as u64)).collect()
            } else {
                vec![None]
            };
            self.size.iter().flat_map(|sizes| &sizes.0).flat_map(move |&size| {
                seeds.clone().into_iter().map(move |seed| (family, size, seed))
            })
        })
    }

    /// The points of this shard, in the order of the flags.
    fn points(&self) -> Result<Vec<Point<'_>>, Failure> {
        let members = self.members().map(|(family, size, seed)| (Some((family, size)), seed, None));
        let (mut points, mut seen) = (Vec::new(), HashSet::new());
        let ways = self
            .class
            .iter()
            .flat_map(|&class| self.method.iter().map(move |&method| (class, method)));
        let ways: Vec<_> = ways
            .filter(|&(class, method)| class == ClassFlag::Strong || method == MethodFlag::Fast)
            .collect();
        for (member, seed, path) in
            members.chain(self.files.iter().map(|path| (None, None, Some(path.as_path()))))
        {
            let default = [if let Some((FamilyFlag::Lookahead, size)) = member { size } else { 1 }];
            let ks = self.k.as_ref().map_or(&default[..], |ks| &ks.0);
            let settings = ks.iter().flat_map(|&k| {
                ways.iter().flat_map(move |&way| {
                    self.threads.0.iter().map(move |&threads| (k, way, threads))
                })
            });
            for (k, (class, method), threads) in settings {
                let point = Record {
                    version: record::VERSION,
                    family: member.map(|(family, _)| family),
                    file: path.map(file_name),
                    size: member.map(|(_, size)| size),
                    seed,
                    k,
                    class,
                    method,
                    threads,
                    timeout_seconds: self.timeout.as_secs_f64(),
                    max_memory_bytes: self.max_memory,
                    cpu_seconds: None,
                    wall_seconds: 0.0,
                    peak_memory_bytes: None,
                    instances: None,
                    grammar_size: None,
                    rank: None,
                    log2_paper_bound: None,
                    verdict: Verdict::OtherLimit,
                };
                points.extend(seen.insert(point.point()).then_some((point, path)));
                if points.len() > MAX_POINTS {
                    return Err(Failure::Usage(
                        "a sweep can have at most a million points".to_owned(),
                    ));
                }
            }
        }
        if points.is_empty() {
            return Err(Failure::Usage(
                "the paper's method decides only the class `strong`".to_owned(),
            ));
        }
        // Dealt out in the order of a hash, so that no shard gets all of one method or size.
        let hash = |text: String| {
            text.bytes().fold(0_u64, |hash, byte| {
                (hash ^ u64::from(byte)).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29)
            })
        };
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by_cached_key(|&at| hash(points[at].0.point()));
        let own: HashSet<usize> =
            order.into_iter().skip(self.shard.0 - 1).step_by(self.shard.1).collect();
        Ok(points
            .into_iter()
            .enumerate()
            .filter(|(at, _)| own.contains(at))
            .map(|(_, point)| point)
            .collect())
    }
}

/// On one line, and not to be taken for a formula by a spreadsheet.
fn file_name(path: &Path) -> String {
    let name = path.display().to_string();
    let name = String::from_iter(
        name.chars()
            .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }),
    );
    if name.starts_with(['=', '+', '-', '@']) { format!("./{name}") } else { name }
}
