//! The specialized grammar as a file for Bison.

mod generated;
mod spliced;

use crate::Error;
use crate::grammar::{Code, Grammar};
use crate::limits::Meter;
use crate::notation::Taken;
use crate::source::Diagnostic;
use crate::transform::{ContextFree, Nonterminal};

/// [`Error::Impossible`] if an argument grows, or if a start has no sentence.
pub(crate) fn print_yacc(grammar: &Grammar, meter: Meter) -> Result<String, Error> {
    let plain = ContextFree::new(grammar, &meter)?;
    let is_empty = |start: Nonterminal| plain.nonterminals[start].productions.is_empty();
    if let Some((start, _)) =
        grammar.starts().zip(&plain.starts).find(|&(_, &start)| is_empty(start))
    {
        let message = format!(
            "`{}` derives no sentence, and Yacc takes no such start",
            grammar.written_name(start)
        );
        let cause =
            Diagnostic::error(message).mark(grammar.excerpt(grammar.macros()[start].span), "");
        return Err(Error::Impossible(Box::new(
            cause.help("`mll check` shows the rules that can never apply"),
        )));
    }
    Ok(match &grammar.remarks().code {
        Some(Code::Yacc(text)) => spliced::print(&plain, text, meter),
        _ => generated::print(&plain, meter),
    }?)
}

/// A name like `wish` that is not taken, that C allows, and that is none of Bison's own.
fn identifier(wish: &str, taken: &mut Taken) -> String {
    let ascii = wish
        .chars()
        .map(|c| if c.is_ascii() { c.to_string() } else { format!("u{:x}", u32::from(c)) });
    let is_bisons = wish == "error" || wish.starts_with("yy") || wish.starts_with("YY");
    taken.fresh(&String::from_iter(is_bisons.then(|| "_".to_owned()).into_iter().chain(ascii)))
}
