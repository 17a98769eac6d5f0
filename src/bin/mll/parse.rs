//! `mll parse`

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use macrogram::{Engine, Error, Parser, Rejection, Stats, Tree};
use rayon::prelude::*;

use crate::common::{Common, lookahead};
use crate::output::{Exit, Failure, Output};
use crate::tree::{self, Format};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common,
    /// The inputs; `-` or none is standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
    /// How to parse
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineFlag,
    /// The most lookahead that an engine may use
    #[arg(long, value_name = "N", default_value = "4", value_parser = lookahead)]
    max_k: usize,
    /// Take each line as an input, and print `accept` or `reject` for it
    #[arg(long)]
    lines: bool,
    /// Print the tree of each input
    #[arg(long, value_enum, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "text", conflicts_with_all = ["lines", "trace"])]
    tree: Option<Format>,
    /// Go on after a fault in an input, to report more of them
    #[arg(long, conflicts_with_all = ["lines", "trace"])]
    recover: bool,
    /// Print each move of the nested stack automaton, with its mode and the stack
    #[arg(long, conflicts_with = "lines")]
    trace: bool,
    /// Print steps, thunks and peak memory to standard error
    #[arg(long)]
    stats: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineFlag {
    /// The fastest engine that is exact for the grammar
    Auto,
    /// Linear time, for every grammar that is full LL(k)
    Ll,
    /// Linear time, for every grammar that is LR(k) or PLR(k); it alone follows precedence
    Lr,
    /// Any grammar; at most cubic where arguments do not grow
    General,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Exit, Failure> {
    let (grammar, options) = args.common.load()?;
    let parser = grammar.parser_with(&options.max_k(args.max_k).engine(match args.engine {
        EngineFlag::Auto => Engine::Auto,
        EngineFlag::Ll => Engine::Ll,
        EngineFlag::Lr => Engine::Lr,
        EngineFlag::General => Engine::General,
    }))?;
    out.warn(parser.warnings());
    let (mut run, mut exit) =
        (Run { args, parser: &parser, out, total: Stats::default() }, Exit::Yes);
    // Trees take memory until it is their turn to be printed.
    let at_once = if args.tree.is_some() { rayon::current_num_threads() } else { 256 };
    let is_in_order = args.lines
        || args.trace
        || args.files.len() == 1
        || args.files.iter().any(|path| path == Path::new("-"));
    for paths in args.files.chunks(if is_in_order { 1 } else { at_once }) {
        let answers: Vec<_> = match paths {
            [path] if args.lines => vec![run.lines(path)],
            [path] if args.trace => vec![run.trace(path)],
            [path] => vec![run.answer(path, parse(&parser, args, path))],
            _ => {
                let parsed: Vec<_> =
                    paths.par_iter().map(|path| parse(&parser, args, path)).collect();
                paths.iter().zip(parsed).map(|(path, parsed)| run.answer(path, parsed)).collect()
            }
        };
        exit = answers.into_iter().fold(exit, Exit::max);
    }
    if args.stats {
        run.out.note(run.total);
    }
    Ok(exit)
}

/// Recovery looks no further.
const MAX_FAULTS: usize = 100;

/// What a parse cost, its tree if one was built, and the faults that it got past.
type Parsed = Result<(Stats, Option<Tree<'static>>, Vec<Rejection>), Failure>;

fn parse(parser: &Parser, args: &Args, path: &Path) -> Parsed {
    let (name, reader) = (name(path), open(path)?);
    let tree = match (args.recover, args.tree) {
        (true, Some(_)) => parser.recover(&name, reader)?,
        (true, None) => {
            return Ok(parser
                .faults(&name, reader)
                .map(|(faults, stats)| (stats, None, faults))?);
        }
        (false, Some(_)) => parser.tree_reader(&name, reader)?,
        (false, None) => return Ok((parser.parse_reader(&name, reader)?, None, Vec::new())),
    };
    let faults = tree.faults().to_vec();
    Ok((tree.stats(), Some(tree), faults))
}

struct Run<'a> {
    args: &'a Args,
    parser: &'a Parser,
    out: &'a mut Output,
    total: Stats,
}

impl Run<'_> {
    /// Prints all there is to say about one input.
    fn answer(&mut self, path: &Path, parsed: Parsed) -> Exit {
        let (stats, tree, faults) = match &parsed {
            Ok((stats, tree, faults)) => (*stats, tree.as_ref(), &faults[..]),
            Err(Failure::Library(Error::Rejected(why))) => {
                (why.stats(), None, std::slice::from_ref(&**why))
            }
            Err(failure) => return self.out.report(failure),
        };
        add(&mut self.total, stats);
        let answer = if faults.is_empty() { "accept" } else { "reject" };
        let printed = match tree.zip(self.args.tree) {
            Some((tree, Format::Text)) if self.args.files.len() > 1 => self.out.write(|stdout| {
                writeln!(stdout, "{}:", name(path))
                    .and_then(|()| tree::write(tree, Format::Text, stdout))
            }),
            Some((tree, format)) => self.out.write(|stdout| tree::write(tree, format, stdout)),
            None if self.args.tree.is_some() => Ok(()),
            None if self.args.files.len() > 1 => {
                self.out.line(format_args!("{answer} {}", name(path)))
            }
            None if faults.is_empty() => self.out.line(answer),
            None => Ok(()),
        };
        for (index, fault) in faults.iter().enumerate() {
            if index > 0 {
                self.out.note("");
            }
            self.out.note(fault);
        }
        if faults.len() == MAX_FAULTS {
            self.out.note(format_args!(
                "\nnote: recovery stops after {MAX_FAULTS} faults; there may be more"
            ));
        }
        printed
            .map_or_else(|failure| self.out.report(&failure), |()| Exit::answer(faults.is_empty()))
    }

    fn trace(&mut self, path: &Path) -> Exit {
        let traced = open(path).and_then(|reader| {
            let mut result = Ok(Stats::default());
            self.out.write(|stdout| {
                match self.parser.trace(&name(path), reader, |step| writeln!(stdout, "{step}")) {
                    Err(Error::Output(cause)) => return Err(cause),
                    other => result = other,
                }
                Ok(())
            })?;
            Ok((result?, None, Vec::new()))
        });
        self.answer(path, traced)
    }

    fn lines(&mut self, path: &Path) -> Exit {
        self.try_lines(path).unwrap_or_else(|failure| self.out.report(&failure))
    }

    fn try_lines(&mut self, path: &Path) -> Result<Exit, Failure> {
        let (name, mut exit, mut costs) = (name(path), Exit::Yes, Stats::default());
        let out = RefCell::new(&mut *self.out);
        for result in self.parser.parse_lines(&name, Flushing(open(path)?, &out)) {
            let mut out = out.borrow_mut();
            match result {
                Ok(stats) => {
                    add(&mut costs, stats);
                    out.line("accept")?;
                }
                Err(Error::Rejected(why)) => {
                    exit = Exit::No;
                    add(&mut costs, why.stats());
                    out.line(format_args!("reject {}", why.diagnostic().summary()))?;
                }
                Err(error) => return Err(error.into()),
            }
            if out.closed {
                break;
            }
        }
        add(&mut self.total, costs);
        Ok(exit)
    }
}

/// An input that lets out the answers so far before it waits for more.
struct Flushing<'a, 'o>(Box<dyn Read>, &'a RefCell<&'o mut Output>);

impl Read for Flushing<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A failed write shows again at the last flush.
        let _ = self.1.borrow_mut().flush();
        self.0.read(buffer)
    }
}

/// Steps and thunks add up over the inputs. Memory is that of the most demanding one.
fn add(total: &mut Stats, stats: Stats) {
    total.steps += stats.steps;
    total.thunks += stats.thunks;
    total.peak_memory = total.peak_memory.max(stats.peak_memory);
}

pub(crate) fn name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub(crate) fn open(path: &Path) -> Result<Box<dyn Read>, Failure> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    let file = File::open(path)
        .map_err(|cause| Failure::Io { action: format!("read {}", name(path)), cause })?;
    Ok(Box::new(file))
}
