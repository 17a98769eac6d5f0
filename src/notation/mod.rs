//! The file formats: their readers and printers.

mod escapes;
mod faults;
mod lexer;
mod mg;
mod names;
mod par;
mod pda;
mod print;
mod reader;

pub(crate) use faults::{start_has_parameters, suggest};
pub(crate) use mg::{read_indexed, read_macros};
pub(crate) use par::read_parol;
pub(crate) use pda::read_pushdown;
pub(crate) use print::{Printer, print_indexed, print_macros};
