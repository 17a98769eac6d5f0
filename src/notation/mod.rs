//! The file formats: their readers and printers.

mod cursor;
mod draft;
mod escapes;
mod faults;
mod foreign;
mod lexer;
mod lower;
mod menhir;
mod mg;
mod modules;
mod names;
mod par;
mod pda;
mod print;
mod reader;
mod syntax;
mod vocabulary;
mod yacc;

pub(crate) use cursor::{C_COMMENTS, Cursor, is_name_part};
pub(crate) use escapes::{class, unquote};
pub(crate) use faults::{Faults, start_has_parameters, suggest};
pub(crate) use foreign::{c_type, rust_word};
pub(crate) use menhir::read_menhir;
pub(crate) use mg::{read_indexed, read_macros};
pub(crate) use modules::{Module, Modules};
pub(crate) use names::Taken;
pub(crate) use par::read_parol;
pub(crate) use pda::read_pushdown;
pub(crate) use print::{Printer, print_indexed, print_macros};
pub(crate) use yacc::read_yacc;
