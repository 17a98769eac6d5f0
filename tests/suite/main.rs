//! The tests of the public interface, in one binary.

mod checking;
#[cfg(feature = "cli")]
mod command;
mod corpus;
mod families;
mod growth;
mod notation;
mod parsing;
mod properties;
mod random;
mod rewriting;

use macrogram::{Error, Grammar, Rejection, Stats};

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
