//! `mll generate`

use std::path::PathBuf;

use macrogram::{Engine, Error};

use crate::common::{Common, lookahead};
use crate::output::{Exit, Failure, Output};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common,
    /// Write the module to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The kind of parser
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineFlag,
    /// Look at most this many tokens ahead
    #[arg(long, value_name = "N", default_value = "4", value_parser = lookahead)]
    max_k: usize,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineFlag {
    /// The first of the others that is exact for the grammar
    Auto,
    /// Code for each rule, for every grammar that is full LL(k)
    Ll,
    /// Tables, for every grammar that is LR(k) or PLR(k); they alone follow precedence
    Lr,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Exit, Failure> {
    let (grammar, options) = args.common.load()?;
    let options = options.max_k(args.max_k).engine(match args.engine {
        EngineFlag::Auto => Engine::Auto,
        EngineFlag::Ll => Engine::Ll,
        EngineFlag::Lr => Engine::Lr,
    });
    match grammar.generate(&options) {
        Err(Error::Conflicts(verdict)) => {
            out.note(verdict);
            Ok(Exit::No)
        }
        module => out.save(args.output.as_deref(), &module?).map(|()| Exit::Yes),
    }
}
