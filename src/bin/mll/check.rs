//! `mll check`

use macrogram::{Class, Conflict, Error, Example, Options, Verdict};
use serde_json::{Value, json};

use crate::common::{ClassFlag, Common, MethodFlag, lookahead, texts};
use crate::output::{Exit, Failure, Output};
use crate::progress;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common,
    /// Ask about exactly this lookahead
    #[arg(short, value_name = "N", value_parser = lookahead, conflicts_with = "max_k")]
    k: Option<usize>,
    /// Find the least lookahead up to this one
    #[arg(long, value_name = "N", default_value = "4", value_parser = lookahead)]
    max_k: usize,
    /// The class to ask about [default: strong; for .mf and .tlg, that of their own]
    #[arg(long, value_enum)]
    class: Option<ClassFlag>,
    /// How to find the answer
    #[arg(long, value_enum, default_value = "fast")]
    method: MethodFlag,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Exit, Failure> {
    let (grammar, options) = args.common.load()?;
    let options = match args.k {
        Some(k) => options.k(k),
        None => options.max_k(args.max_k),
    };
    let class = args.class.map(Class::from);
    let options = args.method.set(class.into_iter().fold(options, Options::class));
    let verdict = grammar.check_with(&options.progress(progress::jobs()));
    if let (Err(Error::Impossible(cause)), true) = (&verdict, args.json) {
        let (class, k) = (class.unwrap_or_default().to_string(), args.k.unwrap_or(args.max_k));
        out.json(&json!({"holds": false, "class": class, "k": k, "conflicts": [], "cause": cause.summary()}))?;
    }
    let verdict = verdict?;
    out.warn(verdict.warnings());
    if args.json { out.json(&verdict_json(&verdict)) } else { out.line(&verdict) }?;
    Ok(Exit::answer(verdict.holds()))
}

fn verdict_json(verdict: &Verdict) -> Value {
    let mut report = json!({
        "holds": verdict.holds(),
        "class": verdict.class().to_string(),
        "k": verdict.k(),
        "conflicts": verdict.conflicts().iter().map(conflict_json).collect::<Value>(),
        "lists_all_conflicts": verdict.lists_all_conflicts(),
        "hints": texts(verdict.hints()),
        "warnings": verdict.warnings().iter().map(|warning| warning.summary()).collect::<Value>(),
    });
    if !verdict.violations().is_empty() {
        report["violations"] = verdict.violations().iter().map(|one| one.summary()).collect();
    }
    if let Some(states) = verdict.states() {
        report["states"] = states.into();
        for (at, conflict) in verdict.conflicts().iter().enumerate() {
            report["conflicts"][at]["other_macro"] = conflict.other_macro.clone().into();
            report["conflicts"][at]["kind"] =
                if conflict.shifts { "shift/reduce" } else { "reduce/reduce" }.into();
        }
    }
    report
}

fn conflict_json(conflict: &Conflict) -> Value {
    let example = |example: &Example| json!({"before": texts(&example.before), "after": texts(&example.after), "calls": example.calls});
    json!({
        "macro": conflict.macro_name,
        "rules": conflict.rules,
        "lookahead": texts(&conflict.lookaheads[0]),
        "examples": conflict.examples.iter().map(|found| found.as_ref().map(example)).collect::<Value>(),
        "within": conflict.within,
        "other_lookaheads": conflict.lookaheads[1..].iter().map(|word| texts(word)).collect::<Value>(),
        "locations": texts(&conflict.locations),
        "hints": texts(&conflict.hints),
    })
}
