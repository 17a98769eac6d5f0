//! The tests of the public interface, in one binary.

mod actions;
mod canonical;
mod checking;
#[cfg(feature = "cli")]
mod command;
mod compiling;
mod conversions;
mod corpus;
mod export;
mod families;
mod foreign;
mod general;
mod generating;
mod growth;
mod indexed;
mod lr;
mod metafront;
mod notation;
mod parol;
mod parsing;
mod properties;
mod pushdown;
mod random;
mod rewriting;
mod sentences;
mod specializing;
mod specificity;
mod streaming;
#[cfg(feature = "cli")]
mod sweep;
mod text;
mod transforming;
mod trees;
mod two_level;
mod unification;

use macrogram::{Error, Grammar, Options, Rejection, Stats};

fn grammar(text: &str) -> Grammar {
    Grammar::from_text("g.mg", text).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

/// `None` for an input that was accepted.
fn rejection(result: Result<Stats, Error>) -> Option<Rejection> {
    match result {
        Ok(_) => None,
        Err(Error::Rejected(why)) => Some(*why),
        Err(error) => panic!("{error}"),
    }
}

/// The terminals' texts, run together.
fn spell(word: &[macrogram::Terminal]) -> String {
    word.iter().map(|terminal| terminal.literal().unwrap()).collect()
}

/// The sentences up to a length, each with its tokens run together.
fn words(grammar: &Grammar, max_len: usize) -> Vec<String> {
    grammar
        .words(max_len, &Options::new())
        .unwrap()
        .map(|word| word.to_string().replace(' ', ""))
        .collect()
}

/// The faults of a file, each as `line:column: message`.
fn faults(name: &str, text: &str) -> Vec<String> {
    let Err(Error::Grammar(faults)) = Grammar::from_text(name, text) else { panic!("{text}") };
    faults.iter().map(|fault| fault.summary().replace(&format!("{name}:"), "")).collect()
}

/// `accept`, or the place and the cause.
fn answer(text: &str, input: &str) -> String {
    let why = rejection(grammar(text).parser().unwrap().parse(input));
    why.map_or("accept".to_owned(), |why| why.diagnostic().summary().replace("<input>:", ""))
}
