//! `mll first`

use macrogram::{Lookaheads, Terminal};
use serde_json::Value;

use crate::common::{Common, MethodFlag, lookahead, texts};
use crate::output::{Exit, Failure, Output};
use crate::progress;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common,
    /// The length of the lookaheads
    #[arg(short, value_name = "N", default_value = "1", value_parser = lookahead)]
    k: usize,
    /// How to find the answer
    #[arg(long, value_enum, default_value = "fast")]
    method: MethodFlag,
    /// Print them as JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Exit, Failure> {
    let (grammar, options) = args.common.load()?;
    let macros = grammar.first(args.k, &args.method.set(options).progress(progress::jobs()))?;
    if args.json {
        let rule =
            |words: &Vec<Vec<Terminal>>| words.iter().map(|word| texts(word)).collect::<Value>();
        let entry = |one: &Lookaheads| {
            (one.macro_name.clone(), one.rules.iter().map(rule).collect::<Value>())
        };
        out.json(&macros.iter().map(entry).collect())?;
        return Ok(Exit::Yes);
    }
    for Lookaheads { macro_name, rules, .. } in &macros {
        for (number, words) in (1..).zip(rules) {
            let words: Vec<String> = words.iter().map(|word| show(word, args.k)).collect();
            let words = if words.is_empty() { "none".to_owned() } else { words.join(" | ") };
            out.line(format_args!("{macro_name} rule {number}: {words}"))?;
        }
    }
    Ok(Exit::Yes)
}

fn show(word: &[Terminal], k: usize) -> String {
    let mut terminals = texts(word);
    terminals.extend((word.len() < k).then(|| "end".to_owned()));
    terminals.join(" ")
}
