//! `mll words` and `mll sample`

use macrogram::Error;

use crate::common::Common;
use crate::output::{Exit, Failure, Output};

#[derive(clap::Args)]
pub(crate) struct Words {
    #[command(flatten)]
    list: List,
    /// The most tokens that a sentence may have
    #[arg(long, value_name = "N")]
    max_len: usize,
}

#[derive(clap::Args)]
pub(crate) struct Sample {
    #[command(flatten)]
    list: List,
    /// How many sentences to print
    #[arg(long, value_name = "N", default_value = "10")]
    count: usize,
    /// The same seed gives the same sentences
    #[arg(long, value_name = "S", default_value = "0")]
    seed: u64,
}

#[derive(clap::Args)]
struct List {
    #[command(flatten)]
    common: Common,
    /// End each sentence with a zero byte, and leave the line breaks in it as they are
    #[arg(short = 'z', long, display_order = 50)]
    null: bool,
}

pub(crate) fn words(args: &Words, out: &mut Output) -> Result<Exit, Failure> {
    let (grammar, options) = args.list.common.load()?;
    args.list.print(grammar.words(args.max_len, &options)?.map(Ok), out)
}

pub(crate) fn sample(args: &Sample, out: &mut Output) -> Result<Exit, Failure> {
    let (grammar, options) = args.list.common.load()?;
    args.list.print(grammar.samples(args.seed, &options)?.take(args.count), out)
}

impl List {
    fn print(
        &self,
        sentences: impl Iterator<Item = Result<String, Error>>,
        out: &mut Output,
    ) -> Result<Exit, Failure> {
        for sentence in sentences {
            match sentence? {
                sentence if self.null => out.text(format_args!("{sentence}\0"))?,
                sentence => out.line(sentence.replace('\n', "\\n").replace('\r', "\\r"))?,
            }
            if out.closed {
                break;
            }
        }
        Ok(Exit::Yes)
    }
}
