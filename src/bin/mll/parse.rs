//! `mll parse`

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use macrogram::{Engine, Error, Parser, Stats};

use crate::common::{Common, lookahead};
use crate::output::{Exit, Failure, Output};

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
    /// Any grammar; at most cubic where arguments do not grow
    General,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Exit, Failure> {
    let (grammar, options) = args.common.load()?;
    let parser = grammar.parser_with(&options.max_k(args.max_k).engine(match args.engine {
        EngineFlag::Auto => Engine::Auto,
        EngineFlag::Ll => Engine::Ll,
        EngineFlag::General => Engine::General,
    }))?;
    out.warn(parser.warnings());
    let mut run = Run { args, parser, out, total: Stats::default() };
    let mut exit = Exit::Yes;
    for path in &args.files {
        exit = exit.max(run.file(path).unwrap_or_else(|failure| run.out.report(&failure)));
    }
    if args.stats {
        run.out.note(run.total);
    }
    Ok(exit)
}

struct Run<'a> {
    args: &'a Args,
    parser: Parser,
    out: &'a mut Output,
    total: Stats,
}

impl Run<'_> {
    fn file(&mut self, path: &Path) -> Result<Exit, Failure> {
        let (name, reader) = open(path)?;
        if self.args.lines {
            return self.lines(&name, reader);
        }
        let result = if self.args.trace {
            match self.parser.trace(&name, reader, |step| writeln!(self.out.writer(), "{step}")) {
                Err(Error::Output(cause)) => return self.out.check(Err(cause)).map(|()| Exit::Yes),
                result => result,
            }
        } else {
            self.parser.parse_reader(&name, reader)
        };
        add(&mut self.total, &result);
        let which = if self.args.files.len() > 1 { format!(" {name}") } else { String::new() };
        match &result {
            Ok(_) => self.out.line(format_args!("accept{which}"))?,
            Err(Error::Rejected(_)) if !which.is_empty() => {
                self.out.line(format_args!("reject{which}"))?
            }
            Err(_) => {}
        }
        Ok(result.map(|_| Exit::Yes)?)
    }

    fn lines(&mut self, name: &str, reader: impl Read) -> Result<Exit, Failure> {
        let mut exit = Exit::Yes;
        for result in self.parser.parse_lines(name, reader) {
            add(&mut self.total, &result);
            match result {
                Ok(_) => self.out.line("accept")?,
                Err(Error::Rejected(why)) => {
                    exit = Exit::No;
                    self.out.line(format_args!("reject {}", why.diagnostic().summary()))?;
                }
                Err(error) => return Err(error.into()),
            }
            if self.out.closed {
                break;
            }
        }
        Ok(exit)
    }
}

fn open(path: &Path) -> Result<(String, Box<dyn Read>), Failure> {
    if path == Path::new("-") {
        return Ok(("<stdin>".to_owned(), Box::new(io::stdin())));
    }
    let name = path.display().to_string();
    let file =
        File::open(path).map_err(|cause| Failure::Io { action: format!("read {name}"), cause })?;
    Ok((name, Box::new(file)))
}

/// Steps and thunks add up over the inputs. Memory is that of the most demanding one.
fn add(total: &mut Stats, result: &Result<Stats, Error>) {
    let stats = match result {
        Ok(stats) => *stats,
        Err(Error::Rejected(why)) => why.stats(),
        Err(_) => return,
    };
    total.steps += stats.steps;
    total.thunks += stats.thunks;
    total.peak_memory = total.peak_memory.max(stats.peak_memory);
}
