//! Sentences of a grammar: all short ones, or random ones.

mod sample;
mod words;

use std::fmt;

pub use sample::Samples;

/// The text of a sentence. It prints with U+FFFD for bytes that are no UTF-8, which only a grammar
/// under `%bytes` has. See [`Grammar::words`](crate::Grammar::words).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sentence(Vec<u8>);

impl AsRef<[u8]> for Sentence {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for Sentence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(&self.0))
    }
}
