//! The directives of a file: reading them, and the lexicon that they make.

use crate::grammar::{Associativity, Builder, Scanning};
use crate::notation::faults::Faults;
use crate::notation::lexer::Kind;
use crate::notation::lower::checked_pattern;
use crate::notation::reader::Reader;
use crate::notation::syntax::{Dialect, File};
use crate::source::Span;

pub(super) const NAMES: [&str; 13] = [
    "%start",
    "%token",
    "%skip",
    "%chars",
    "%bytes",
    "%import",
    "%left",
    "%right",
    "%nonassoc",
    "%precedence",
    "%inline",
    "%code",
    "%error",
];

/// What a file says beside its [`File`].
#[derive(Default)]
pub(super) struct Directives {
    /// Each pattern, or the word `none`.
    skips: Vec<Span>,
    modes: Vec<(Scanning, Span)>,
    /// Each path, or the word `std`.
    pub(super) imports: Vec<Span>,
}

impl Reader<'_, '_> {
    /// Adds the next directive to `file` or `found`. False after a fault.
    pub(super) fn directive(
        &mut self,
        dialect: Dialect,
        file: &mut File,
        found: &mut Directives,
    ) -> bool {
        let (span, source) = (self.take().span, self.faults.source());
        let word = |reader: &mut Self, wanted| {
            reader.at_word(wanted).then(|| reader.plain_name()).flatten()
        };
        let associativity = Associativity::declared_by(source.slice(span));
        let (read, needs) = match source.slice(span) {
            "%start" => (self.starts(dialect, &mut file.starts), "the name of a macro"),
            "%token" => {
                let (name, regex) = (self.plain_name(), self.eat(Kind::Regex));
                file.tokens.extend(name.map(|name| (name, regex)));
                (
                    name.and(regex).map(drop),
                    "a name and a regular expression, as in `%token Number /[0-9]+/`",
                )
            }
            "%skip" => {
                let skip = self.eat(Kind::Regex).or_else(|| word(self, "none"));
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
            name if dialect == Dialect::Indexed && NAMES.contains(&name) => {
                (None, "a macro grammar to stand in")
            }
            "%import" => {
                let path = self.eat(Kind::Quoted).or_else(|| word(self, "std"));
                (path.map(|path| found.imports.push(path)), "a path in quotes, or `std`")
            }
            "%code" => {
                (self.rust(Kind::Code).map(|code| file.preludes.push(code)), "Rust in braces")
            }
            "%error" => {
                let read = self.rust(Kind::Type).filter(|&of| file.error.replace(of).is_none());
                (read.map(drop), "to stand once, with a type, as in `%error <String>`")
            }
            "%inline" => {
                let known = file.inline.len();
                file.inline.extend(std::iter::from_fn(|| self.plain_name()));
                (file.inline.get(known).map(drop), "the names of macros")
            }
            _ => {
                let Some(associativity) = associativity else {
                    self.unknown_directive(span);
                    return false;
                };
                let operators: Vec<_> = std::iter::from_fn(|| self.operator()).collect();
                let read =
                    (!operators.is_empty()).then(|| file.levels.push((associativity, operators)));
                (read, "terminals, or a name for its level")
            }
        };
        if read.is_none() {
            self.faults.add(span, format!("`{}` needs {needs}", source.slice(span)));
        }
        read.is_some()
    }

    /// The names on the line of a `%start`. An indexed grammar has one.
    fn starts(&mut self, dialect: Dialect, starts: &mut Vec<Span>) -> Option<()> {
        let (name, source) = (self.plain_name()?, self.faults.source());
        if let Some(&first) = starts.first() {
            self.faults.add_with(name, "the start is named twice", |fault| {
                fault.aside(source.excerpt(first), "first here")
            });
        }
        starts.push(name);
        while dialect == Dialect::Macros
            && self.on_same_line()
            && let Some(name) = self.plain_name()
        {
            starts.push(name);
        }
        Some(())
    }

    pub(super) fn unknown_directive(&mut self, span: Span) {
        self.unknown(span, "a directive", NAMES.into_iter().chain(["%empty", "%fail", "%prec"]));
    }
}

/// Sets how inputs are scanned. `files` starts with the one that imports the others, and its `%skip`
/// replaces theirs.
pub(super) fn set_scanning(
    files: &[File],
    directives: &[Directives],
    builder: &mut Builder,
    faults: &mut Faults<'_>,
) {
    let source = faults.source();
    let mut modes = directives.iter().flat_map(|file| &file.modes);
    if let Some(&(scanning, first)) = modes.next() {
        builder.lexicon().scanning = scanning;
        let tokens = files.iter().flat_map(|file| file.tokens.iter().map(|(name, _)| name));
        let skips = directives
            .iter()
            .flat_map(|file| &file.skips)
            .filter(|&&skip| source.slice(skip) != "none");
        let others = modes.filter(|(other, _)| *other != scanning).map(|(_, place)| place);
        for &place in tokens.chain(skips).chain(others) {
            let message = format!("this does not go with `{}`", source.slice(first));
            faults.add_with(place, message, |fault| {
                fault.aside(source.excerpt(first), "which turns the scanner off")
            });
        }
    }
    let skipping = if directives[0].skips.is_empty() { directives } else { &directives[..1] };
    for &skip in skipping.iter().flat_map(|file| &file.skips) {
        let found = (source.slice(skip) != "none").then(|| checked_pattern(skip, builder, faults));
        builder.lexicon().skips.get_or_insert_default().extend(found.flatten());
    }
}
