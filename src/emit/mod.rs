//! Grammars in the languages of other programs.

#[cfg(feature = "cli")]
mod railroad;
mod yacc;

pub(crate) use yacc::print_yacc;
