//! `mll`: flags in, a call of the library, an exit code out.

mod check;
mod common;
mod convert;
mod draw;
mod first;
mod generate;
mod output;
mod parse;
mod plot;
mod progress;
mod sentences;
mod sweep;
mod transform;
mod tree;
mod watch;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use output::{Exit, Failure, Output};

/// Check and parse macro grammars: grammars whose nonterminals take arguments.
#[derive(Parser)]
#[command(
    name = "mll",
    version,
    after_help = "\
Exit codes:
  0  yes: it holds, or was accepted
  1  no: a conflict, a rejected input, or something that does not exist
  2  bad usage, an unreadable file, or a grammar that is faulty or does not suit the engine
  3  a limit was reached"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Decide whether a grammar is LL(k) or LR(k), and show its conflicts
    Check(check::Args),
    /// List the lookaheads of every rule
    First(first::Args),
    /// Accept or reject inputs, or print their trees
    Parse(parse::Args),
    /// List all sentences up to a length
    Words(sentences::Words),
    /// Print random sentences
    Sample(sentences::Sample),
    /// Print a grammar in another form
    Convert(convert::Args),
    /// Generate a parser in Rust
    Generate(generate::Args),
    /// Apply a metafront transformation to an input
    Transform(transform::Args),
    /// Draw railroad diagrams
    Draw(draw::Args),
    /// Measure the decision over ranges of grammars and settings
    Sweep(sweep::Args),
    #[command(hide = true)]
    SweepPoint(sweep::point::Args),
    /// Plot the results of a sweep
    Plot(plot::Args),
    /// Print a script that completes `mll` in a shell
    Completions { shell: clap_complete::Shell },
}

fn main() -> ExitCode {
    let mut out = Output::new();
    let result = match Cli::parse().command {
        Command::Check(args) => check::run(&args, &mut out),
        Command::First(args) => first::run(&args, &mut out),
        Command::Parse(args) => parse::run(&args, &mut out),
        Command::Words(args) => sentences::words(&args, &mut out),
        Command::Sample(args) => sentences::sample(&args, &mut out),
        Command::Convert(args) => convert::run(&args, &mut out),
        Command::Generate(args) => generate::run(&args, &mut out),
        Command::Transform(args) => transform::run(&args, &mut out),
        Command::Draw(args) => draw::run(&args, &mut out),
        Command::Sweep(args) => sweep::run(&args, &mut out),
        Command::SweepPoint(args) => sweep::point::run(&args),
        Command::Plot(args) => plot::run(&args, &mut out),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "mll", &mut script);
            out.write(|stdout| stdout.write_all(&script)).map(|()| Exit::Yes)
        }
    };
    let exit: Result<Exit, Failure> = out.flush().and(result);
    exit.unwrap_or_else(|failure| out.report(&failure)).into()
}
