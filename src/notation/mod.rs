//! From files to grammars.

mod faults;
mod lexer;
mod mg;

use std::fs::File;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use crate::limits::{Limit, MAX_FILE_BYTES};
use crate::source::{Decoded, Diagnostic, Location, Source, read_at_most};
use crate::{Error, Grammar};

impl Grammar {
    /// Reads a grammar file in UTF-8 or UTF-16.
    ///
    /// ```
    /// let grammar = macrogram::Grammar::read("corpora/anbncn.mg")?;
    /// assert!(grammar.parser()?.parse("aabbcc").is_ok());
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Io`], and those of [`Grammar::from_text`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let bytes = File::open(path).and_then(|file| read_at_most(file, MAX_FILE_BYTES));
        let bytes = bytes.map_err(|cause| Error::Io { file: name.clone(), cause })?;
        let decoded = Decoded::sniffing(bytes.ok_or_else(|| too_large(&name))?);
        let input = decoded.text(&name, 1, 0..decoded.bytes().len())?;
        mg::read(Arc::new(Source::new(&name, input.text)))
    }

    /// Reads a grammar from `text`, which messages will call `name`. [`str::parse`] does the same
    /// without a name.
    ///
    /// ```
    /// let error = macrogram::Grammar::from_text("list.mg", "S -> 'a' T").unwrap_err();
    /// assert!(error.to_string().contains("list.mg:1:10"));
    /// ```
    ///
    /// # Errors
    /// [`Error::Grammar`] with all faults, or [`Error::Limit`].
    pub fn from_text(name: &str, text: &str) -> Result<Self, Error> {
        if text.len() > MAX_FILE_BYTES {
            return Err(too_large(name));
        }
        mg::read(Arc::new(Source::new(name, text)))
    }

    /// The same grammar with another start macro.
    ///
    /// ```
    /// let grammar: macrogram::Grammar = "Pair -> Bit Bit ; Bit -> '0' | '1'".parse()?;
    /// assert!(grammar.with_start("Bit")?.parser()?.parse("1").is_ok());
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Grammar`] if there is no such macro, or if it has parameters.
    pub fn with_start(&self, name: &str) -> Result<Self, Error> {
        let Some(start) = self.macros().position(|definition| definition.name == name) else {
            let fault = format!("{} defines no macro `{name}`", self.source().name());
            let names = self.macros().iter().map(|definition| definition.name.as_str());
            return Err(faults::suggest(Diagnostic::error(fault), name, names).into());
        };
        if self.arity(start) > 0 {
            return Err(
                faults::start_has_parameters(self.source(), self.macros()[start].span).into()
            );
        }
        Ok(self.starting_at(start))
    }
}

impl FromStr for Grammar {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_text("<grammar>", text)
    }
}

fn too_large(name: &str) -> Error {
    let location = Location { file: name.to_owned(), line: 1, column: 1 };
    Error::Limit { limit: Limit::FileSize, location: Some(location) }
}
