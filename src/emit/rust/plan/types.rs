//! The types of values, as text. Only the Rust compiler knows what they mean. Two spellings of one
//! type are two types here, and it checks each move of a value from one to the other.

use hashbrown::HashMap;
use index_vec::IndexVec;

use crate::grammar::ids;
use crate::limits::{Limit, Meter};
use crate::notation::rust_word;
use crate::source::Span;
use crate::wording::join;

ids! {
    pub(crate) struct Type;
}

impl Type {
    pub(crate) const UNIT: Self = Self::from_raw_unchecked(0);
    /// A slice of the input.
    pub(crate) const TEXT: Self = Self::from_raw_unchecked(1);
    /// A character, or a byte.
    pub(crate) const CHAR: Self = Self::from_raw_unchecked(2);
}

/// What some code leaves on the stacks of values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Gives {
    One(Type),
    /// Any number of values. Where one is needed, they are collected in a `Vec`.
    Row(Type),
}

pub(crate) struct Types {
    /// Each with the first declaration that names it.
    pub(crate) texts: IndexVec<Type, (String, Option<Span>)>,
    /// By their words.
    known: HashMap<String, Type>,
    meter: Meter,
}

impl Types {
    pub(super) fn new(is_bytes: bool, meter: Meter) -> Result<Self, Limit> {
        let mut types = Self { texts: IndexVec::new(), known: HashMap::new(), meter };
        let given =
            if is_bytes { ["()", "&'input [u8]", "u8"] } else { ["()", "&'input str", "char"] };
        given.into_iter().try_for_each(|text| types.intern(text.to_owned()).map(drop))?;
        Ok(types)
    }

    pub(crate) fn text(&self, of: Type) -> &str {
        &self.texts[of].0
    }

    pub(super) fn intern(&mut self, text: String) -> Result<Type, Limit> {
        let key = join(words(&text).filter(|word| !word.trim().is_empty()), " ");
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        self.meter.keep(8 * key.len())?;
        Ok(*self.known.entry(key).or_insert(self.texts.push((text, None))))
    }

    /// A type as it is declared at `place`, where `[T]` stands for a row.
    pub(super) fn declared(&mut self, text: &str, place: Span) -> Result<Gives, Limit> {
        let inside = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let is_array = |inside: &str| {
            inside.rsplit([']', '>', ')']).next().is_some_and(|last| last.contains(';'))
        };
        let element = inside.filter(|inside| !is_array(inside));
        let of = self.intern(element.unwrap_or(text).trim().to_owned())?;
        self.texts[of].1.get_or_insert(place);
        Ok(if element.is_some() { Gives::Row(of) } else { Gives::One(of) })
    }

    /// The type of what is given, as one value.
    pub(super) fn packed(&mut self, gives: Gives) -> Result<Type, Limit> {
        match gives {
            Gives::One(of) => Ok(of),
            Gives::Row(of) => self.intern(format!("Vec<{}>", self.text(of))),
        }
    }

    pub(super) fn optional(&mut self, of: Type) -> Result<Type, Limit> {
        self.intern(format!("Option<{}>", self.text(of)))
    }

    pub(super) fn tuple(&mut self, parts: &[Type]) -> Result<Type, Limit> {
        self.intern(format!("({})", join(parts.iter().map(|&part| self.text(part)), ", ")))
    }

    /// Whether a type is so large that only one which keeps growing would be.
    pub(super) fn is_runaway(&self, (Gives::One(of) | Gives::Row(of)): Gives) -> bool {
        const MAX_BRACKETS: usize = 64;
        self.text(of).matches(['<', '(', '[']).count() > MAX_BRACKETS
    }
}

/// Splits Rust into names, literals, comments and single characters.
pub(crate) fn words(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let least = rest.chars().next()?.len_utf8();
        let word;
        (word, rest) = rest.split_at(rust_word(rest).unwrap_or(rest.len()).max(least));
        Some(word)
    })
}

/// `text`, with what `meaning` gives in place of each name that does not go on a path.
pub(super) fn substitute<E>(
    text: &str,
    mut meaning: impl FnMut(&str) -> Result<Option<String>, E>,
) -> Result<String, E> {
    let mut result = String::new();
    for word in words(text) {
        let given = if result.ends_with("::") { None } else { meaning(word)? };
        result += given.as_deref().unwrap_or(word);
    }
    Ok(result)
}
