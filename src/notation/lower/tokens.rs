//! Terminals as written: literals, classes, and tokens with a pattern.

use crate::grammar::{Builder, Pattern, Scanning, Terminal, Token};
use crate::notation::escapes::{class, pattern, unquote};
use crate::notation::faults::Faults;
use crate::notation::syntax::{Atom, Item};
use crate::source::{Diagnostic, Severity, Span};

/// What a class or a literal stands for. Without a scanner, a literal is its characters.
pub(super) fn terminals(
    item: &Item,
    builder: &mut Builder,
    faults: &mut Faults<'_>,
) -> Vec<Terminal> {
    let scanning = builder.lexicon().scanning;
    let (is_bytes, span) = (scanning == Scanning::Bytes, item.span);
    if matches!(item.atom, Atom::Class) {
        return vec![Terminal::class(faults.source().slice(span), &class(span, is_bytes, faults))];
    }
    match unquote(span, is_bytes, faults) {
        text if scanning == Scanning::Tokens => vec![Terminal::new(&text)],
        text => text.chars().map(|unit| Terminal::unit(unit, is_bytes)).collect(),
    }
}

pub(super) fn declare(
    (name, regex): (Span, Option<Span>),
    builder: &mut Builder,
    faults: &mut Faults<'_>,
) -> Token {
    let text = faults.source().slice(name);
    let token = builder.token(Terminal::named(text, name.range().start), name);
    if let Some(found) = regex.and_then(|regex| checked_pattern(regex, builder, faults)) {
        if found.hir.properties().minimum_len() == Some(0) {
            let help = format!(
                "make it match at least one character, and write `{text}?` where it is optional"
            );
            faults.add_with_help(
                found.span,
                format!("the token `{text}` matches the empty text"),
                &help,
            );
        }
        builder.lexicon().patterns.push((token, found));
    }
    token
}

pub(in crate::notation) fn checked_pattern(
    regex: Span,
    builder: &mut Builder,
    faults: &mut Faults<'_>,
) -> Option<Pattern> {
    let found = pattern(regex, faults)?;
    if found.hir.properties().look_set().contains_word_unicode() {
        let warning = Diagnostic::new(
            Severity::Warning,
            "a word boundary knows only the letters and digits of ASCII",
        );
        builder.remarks().warnings.push(
            warning
                .mark(faults.source().excerpt(regex), "")
                .help(r"write `(?-u:\b)` if that is meant"),
        );
    }
    Some(found)
}
