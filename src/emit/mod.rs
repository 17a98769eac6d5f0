//! Grammars in the languages of other programs.

#[cfg(feature = "cli")]
mod railroad;
