//! `mll transform`

use std::path::PathBuf;

use crate::common::Common;
use crate::output::{Exit, Failure, Output};
use crate::parse::{name, open};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common,
    /// The input; `-` or none is standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    file: PathBuf,
    /// Write the result to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Exit, Failure> {
    let (grammar, options) = args.common.load()?;
    let transformer = grammar.transformer(&options)?;
    let result = transformer.transform_reader(&name(&args.file), open(&args.file)?)?;
    out.warn(&result.warnings);
    out.save(args.output.as_deref(), &result.text).map(|()| Exit::Yes)
}
