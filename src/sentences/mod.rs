//! Sentences of a grammar: all short ones, or random ones.

mod sample;
mod words;

pub use sample::Samples;
