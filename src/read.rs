//! From files to grammars.

use std::path::Path;
use std::str::FromStr;

use crate::source::{Diagnostic, Legacy, Source, check_size, read_file};
use crate::{Error, Grammar, Options, metafront, notation, transform, two_level};

impl Grammar {
    /// Reads a grammar file in UTF-8 or UTF-16. The extension `.ig` stands for an indexed
    /// grammar, `.pda` for a pushdown automaton, `.par` for a grammar of parol, `.y` and `.yy` for
    /// one of Yacc or Bison, `.mly` for one of Menhir, `.mf` for metafront, and `.tlg` for a two-level grammar; any other for a macro grammar. Those of
    /// Yacc and Menhir may be in Latin-1, too.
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
        let legacy = match extension(&name).as_str() {
            "y" | "yy" | "mly" => Legacy::Latin1,
            _ => Legacy::Refused,
        };
        read(Source::new(&name, &read_file(path.as_ref(), legacy)?))
    }

    /// Reads a grammar from `text`, as if from a file of this `name`. [`str::parse`] reads a
    /// macro grammar without a name.
    ///
    /// ```
    /// let error = macrogram::Grammar::from_text("list.mg", "S -> 'a' T").unwrap_err();
    /// assert!(error.to_string().contains("list.mg:1:10"));
    /// ```
    ///
    /// # Errors
    /// [`Error::Grammar`] with all faults, or [`Error::Limit`].
    pub fn from_text(name: &str, text: &str) -> Result<Self, Error> {
        check_size(name, text.len())?;
        read(Source::new(name, text))
    }

    /// The same grammar with another start macro, or for a two-level grammar, with a sort to start from.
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
        if let Some(definition) = self.two_level() {
            return definition.with_start(name, &Options::new().meter());
        }
        let written = || self.macros().iter().filter(|definition| definition.kind.is_written());
        let Some(named) = written().find(|definition| definition.name == name) else {
            let noun = if self.formalism().is_some() { "nonterminal" } else { "macro" };
            let fault = format!("{} defines no {noun} `{name}`", self.source().name());
            let names = written().map(|definition| definition.name.as_str());
            return Err(notation::suggest(Diagnostic::error(fault), name, names).into());
        };
        let start = self.entry(named.host);
        let start =
            start.ok_or_else(|| notation::start_has_parameters(self.source(), named.span))?;
        Ok(self.starting_at(start))
    }
}

impl FromStr for Grammar {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_text("<grammar>", text)
    }
}

fn extension(name: &str) -> String {
    Path::new(name).extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn read(source: Source) -> Result<Grammar, Error> {
    let meter = Options::new().meter();
    Ok(match extension(source.name()).as_str() {
        "ig" => transform::from_indexed(&notation::read_indexed(source)?, &meter)?,
        "pda" => transform::from_pushdown(&notation::read_pushdown(source)?, &meter)?,
        "mf" => metafront::read(source, &meter)?,
        "tlg" => two_level::read(source, &meter)?,
        "par" => notation::read_parol(source)?,
        "y" | "yy" => notation::read_yacc(source)?,
        "mly" => notation::read_menhir(source)?,
        _ => notation::read_macros(source)?,
    })
}
