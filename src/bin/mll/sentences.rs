//! `mll words` and `mll sample`

use std::io::Write;

use macrogram::{Error, Sentence};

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
        sentences: impl Iterator<Item = Result<Sentence, Error>>,
        out: &mut Output,
    ) -> Result<Exit, Failure> {
        let mut has_escaped = false;
        for sentence in sentences {
            let mut text = Vec::new();
            for &byte in sentence?.as_ref() {
                match byte {
                    b'\n' | b'\r' if !self.null => {
                        has_escaped = true;
                        text.extend(byte.escape_ascii());
                    }
                    _ => text.push(byte),
                }
            }
            text.push(if self.null { 0 } else { b'\n' });
            out.write(|stdout| stdout.write_all(&text))?;
            if out.closed {
                break;
            }
        }
        if has_escaped {
            out.note(r"note: line breaks in sentences are shown as \n and \r; -z prints them as they are");
        }
        Ok(Exit::Yes)
    }
}
