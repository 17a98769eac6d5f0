//! The directives of a file: reading them, and the lexicon that they make.

use super::Dialect;
use crate::grammar::{Builder, Pattern, Scanning, Terminal, Token};
use crate::notation::escapes::pattern;
use crate::notation::faults::{Faults, suggest};
use crate::notation::lexer::Kind;
use crate::notation::reader::Reader;
use crate::source::{Diagnostic, Severity, Span};

pub(super) const NAMES: [&str; 6] = ["%start", "%token", "%skip", "%chars", "%bytes", "%import"];

#[derive(Default)]
pub(super) struct Directives {
    /// The name after each `%start`.
    pub(super) starts: Vec<Span>,
    /// Each name, with its pattern unless that is missing.
    pub(super) tokens: Vec<(Span, Option<Span>)>,
    /// Each pattern, or the word `none`.
    skips: Vec<Span>,
    modes: Vec<(Scanning, Span)>,
    /// Each path, or the word `std`.
    pub(super) imports: Vec<Span>,
}

impl Reader<'_, '_> {
    /// Adds the next directive to `found`. False after a fault.
    pub(super) fn directive(&mut self, dialect: Dialect, found: &mut Directives) -> bool {
        let (span, source) = (self.take().span, self.faults.source());
        let word = |reader: &mut Self, wanted: Option<&str>| {
            let fits = !reader.at_head()
                && wanted.is_none_or(|word| source.slice(reader.peek().span) == word);
            fits.then(|| reader.eat(Kind::Name)).flatten()
        };
        let (read, needs) = match source.slice(span) {
            "%start" => {
                (word(self, None).map(|name| found.starts.push(name)), "the name of a macro")
            }
            "%token" => {
                let (name, regex) = (word(self, None), self.eat(Kind::Regex));
                found.tokens.extend(name.map(|name| (name, regex)));
                (
                    name.and(regex).map(drop),
                    "a name and a regular expression, as in `%token Number /[0-9]+/`",
                )
            }
            "%skip" => {
                let skip = self.eat(Kind::Regex).or_else(|| word(self, Some("none")));
                (
                    skip.map(|skip| found.skips.push(skip)),
                    "a regular expression between slashes, or `none`",
                )
            }
            mode @ ("%chars" | "%bytes") => {
                found
                    .modes
                    .push((if mode == "%chars" { Scanning::Chars } else { Scanning::Bytes }, span));
                return true;
            }
            "%import" if dialect == Dialect::Indexed => (None, "a macro grammar to stand in"),
            "%import" => {
                let file = self.eat(Kind::Quoted).or_else(|| word(self, Some("std")));
                (file.map(|file| found.imports.push(file)), "a path in quotes, or `std`")
            }
            _ => {
                self.unknown_directive(span);
                return false;
            }
        };
        if read.is_none() {
            self.faults.add(span, format!("`{}` needs {needs}", source.slice(span)));
        }
        read.is_some()
    }

    pub(super) fn unknown_directive(&mut self, span: Span) {
        let (name, known) = (self.text(span), NAMES.into_iter().chain(["%empty", "%fail"]));
        self.faults.add_with(span, format!("`{name}` is not a directive"), |fault| {
            suggest(fault, &name, known)
        });
    }
}

/// Sets how inputs are scanned. `files` starts with the one that imports the others, and its `%skip`
/// replaces theirs.
pub(super) fn set_scanning(files: &[&Directives], builder: &mut Builder, faults: &mut Faults<'_>) {
    let source = faults.source();
    let mut modes = files.iter().flat_map(|file| &file.modes);
    if let Some(&(scanning, first)) = modes.next() {
        builder.lexicon().scanning = scanning;
        let tokens = files.iter().flat_map(|file| file.tokens.iter().map(|(name, _)| name));
        let skips =
            files.iter().flat_map(|file| &file.skips).filter(|&&skip| source.slice(skip) != "none");
        let others = modes.filter(|(other, _)| *other != scanning).map(|(_, place)| place);
        for &place in tokens.chain(skips).chain(others) {
            let message = format!("this does not go with `{}`", source.slice(first));
            faults.add_with(place, message, |fault| {
                fault.aside(source.excerpt(first), "which turns the scanner off")
            });
        }
    }
    let skipping = if files[0].skips.is_empty() { files } else { &files[..1] };
    for &skip in skipping.iter().flat_map(|file| &file.skips) {
        let found = (source.slice(skip) != "none").then(|| checked(skip, builder, faults));
        builder.lexicon().skips.get_or_insert_default().extend(found.flatten());
    }
}

pub(super) fn declare_token(
    (name, regex): (Span, Option<Span>),
    builder: &mut Builder,
    faults: &mut Faults<'_>,
) -> Token {
    let text = faults.source().slice(name);
    let token = builder.token(Terminal::named(text, name.range().start), name);
    if let Some(found) = regex.and_then(|regex| checked(regex, builder, faults)) {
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

fn checked(regex: Span, builder: &mut Builder, faults: &mut Faults<'_>) -> Option<Pattern> {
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
