//! `mll draw`

use std::path::PathBuf;

use crate::common::Common;
use crate::output::{Exit, Failure, Output};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common,
    /// Write the SVG image to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Exit, Failure> {
    let (grammar, _) = args.common.load()?;
    out.save(args.output.as_deref(), &grammar.draw()).map(|()| Exit::Yes)
}
