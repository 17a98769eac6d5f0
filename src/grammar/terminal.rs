//! Terminals as users see them.

use std::fmt::{self, Write};
use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// A terminal of a grammar: a literal, a class of characters, or a token with a name. It prints as
/// it would be written there.
///
/// ```
/// use macrogram::Grammar;
///
/// let grammar: Grammar = r#"S -> "it's" | "it's" '!'"#.parse()?;
/// let verdict = grammar.check_with(&macrogram::Options::new().k(1))?;
/// let terminal = &verdict.conflicts()[0].lookaheads[0][0];
/// assert_eq!(terminal.literal(), Some("it's"));
/// assert_eq!(terminal.to_string(), r"'it\'s'");
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Terminal(Repr);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Repr {
    Literal(Arc<str>),
    /// How it prints, and its ranges. The characters up to U+00FF stand for bytes, too.
    Class(Arc<str>, Arc<[(char, char)]>),
    /// With its place among the declarations, since imported names can repeat.
    Named(Arc<str>, usize),
}

impl Terminal {
    pub(crate) fn new(text: &str) -> Self {
        Self(Repr::Literal(text.into()))
    }

    pub(crate) fn named(name: &str, position: usize) -> Self {
        Self(Repr::Named(name.into(), position))
    }

    pub(crate) fn class(written: &str, set: &ClassUnicode) -> Self {
        Self(Repr::Class(
            written.into(),
            set.iter().map(|range| (range.start(), range.end())).collect(),
        ))
    }

    /// One character, or one byte.
    pub(crate) fn unit(unit: char, is_byte: bool) -> Self {
        if is_byte && !unit.is_ascii() {
            Self::class(&format!("'{}'", escape(unit, is_byte)), &range(unit, unit))
        } else {
            Self::new(unit.encode_utf8(&mut [0; 4]))
        }
    }

    /// Any of `set`, in its shortest spelling.
    pub(crate) fn any_of(set: &ClassUnicode, is_byte: bool) -> Self {
        let spell = |set: &ClassUnicode| {
            let in_class = |unit| match unit {
                '[' | ']' | '^' | '-' => format!("\\{unit}"),
                '\'' => unit.to_string(),
                _ => escape(unit, is_byte),
            };
            String::from_iter(set.iter().map(|range| match range.len() {
                1 => in_class(range.start()),
                2 => in_class(range.start()) + &in_class(range.end()),
                _ => format!("{}-{}", in_class(range.start()), in_class(range.end())),
            }))
        };
        match (set.ranges(), spell(set), spell(&complement(set, is_byte))) {
            ([only], ..) if only.len() == 1 => Self::unit(only.start(), is_byte),
            (_, _, others) if others.is_empty() => Self::class(".", set),
            (_, own, others) if others.len() < own.len() => {
                Self::class(&format!("[^{others}]"), set)
            }
            (_, own, _) => Self::class(&format!("[{own}]"), set),
        }
    }

    /// The text that the terminal matches, if that is one fixed text.
    pub fn literal(&self) -> Option<&str> {
        if let Repr::Literal(text) = &self.0 { Some(text) } else { None }
    }

    /// The name, if the terminal was declared with `%token`.
    pub fn name(&self) -> Option<&str> {
        if let Repr::Named(name, _) = &self.0 { Some(name) } else { None }
    }

    pub(crate) fn is_class(&self) -> bool {
        matches!(self.0, Repr::Class(..))
    }

    /// What it matches, if that is always one character or byte.
    pub(crate) fn units(&self) -> Option<ClassUnicode> {
        match &self.0 {
            Repr::Literal(text) => text.parse().ok().map(|only| range(only, only)),
            Repr::Class(_, ranges) => Some(ClassUnicode::new(
                ranges.iter().map(|&(from, to)| ClassUnicodeRange::new(from, to)),
            )),
            Repr::Named(..) => None,
        }
    }
}

pub(crate) fn range(from: char, to: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(from, to)])
}

pub(crate) fn contains(set: &ClassUnicode, character: char) -> bool {
    set.iter().any(|range| (range.start()..=range.end()).contains(&character))
}

/// All characters, or all bytes, but those of `set`.
pub(crate) fn complement(set: &ClassUnicode, is_byte: bool) -> ClassUnicode {
    let mut others = range('\0', if is_byte { '\u{ff}' } else { char::MAX });
    others.difference(set);
    others
}

/// A character or a byte as it stands between single quotes.
pub(crate) fn escape(unit: char, is_byte: bool) -> String {
    match unit {
        '"' => unit.to_string(),
        _ if is_byte && !unit.is_ascii() => format!("\\x{:02X}", u32::from(unit)),
        _ => unit.escape_debug().to_string(),
    }
}

impl fmt::Display for Terminal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Class(text, _) | Repr::Named(text, _) => f.write_str(text),
            Repr::Literal(text) => {
                f.write_char('\'')?;
                text.chars().try_for_each(|character| f.write_str(&escape(character, false)))?;
                f.write_char('\'')
            }
        }
    }
}

impl fmt::Debug for Terminal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
