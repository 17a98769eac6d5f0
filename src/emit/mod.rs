//! Grammars in the languages of other programs.

#[cfg(feature = "cli")]
mod railroad;
mod rust;
mod yacc;

pub(crate) use rust::print_rust;
pub(crate) use yacc::print_yacc;
