//! Constructions that make one grammar from another.

mod merge;

pub(crate) use merge::Merged;
