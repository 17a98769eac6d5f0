//! Transformations (§3). The [`checker`] makes a program of one, which [`eval`] runs on a tree.

mod checker;
mod eval;
mod gaps;
mod lexical;
mod rope;
mod rule;
mod sentences;
mod template;
mod typing;

use std::fmt;
use std::io::Read;

use bumpalo::Bump;

use super::parse::{Fault, Tables};
use crate::formalism::{Formalism, OwnEngine};
use crate::grammar::MacroId;
use crate::limits::{Allowance, Limit, Meter};
use crate::source::{Source, Span};
use crate::{Diagnostic, Error, Grammar, Options, Parser, Tree};
pub(super) use checker::Program;
use rope::{Ropes, Value};

/// A metafront transformation that has passed its checks. Threads can share one.
///
/// ```
/// let grammar = macrogram::Grammar::from_text("Double.mf", "
///     language Marks { List[more] --> x <List> ; [none] --> ; }
///     transformation Double: Marks ==> Marks { List[more](L) L()=>R ==> << x x <R> >> }")?;
/// let transformer = grammar.transformer(&macrogram::Options::new())?;
/// assert_eq!(transformer.transform("xx")?, "x x x x\n");
/// # Ok::<(), macrogram::Error>(())
/// ```
pub struct Transformer {
    parser: Parser,
    program: Program,
    allowance: Allowance,
}

impl Grammar {
    /// Checks the transformation that a `.mf` file ends with. Of the `options`, only the limits
    /// count, and for each input alone. See [`Transformer`] for an example.
    ///
    /// # Errors
    /// [`Error::Conflicts`] with the verdict of [`check`](Self::check), [`Error::Unsupported`] if the
    /// grammar is no transformation, or [`Error::Limit`].
    pub fn transformer(&self, options: &Options) -> Result<Transformer, Error> {
        let Some(Formalism::Metafront(definition)) = self.formalism() else {
            return Err(Error::Unsupported(format!(
                "{} is no transformation, which needs a `.mf` file",
                self.source().name()
            )));
        };
        let (program, source) = Program::new(self, definition, &options.meter())?;
        let parser = Parser::on_own(self, OwnEngine::Specificity(Box::new(source)), options)?;
        Ok(Transformer { parser, program, allowance: options.allowance })
    }
}

impl Transformer {
    /// The output for a text. It is a sentence of the target language.
    ///
    /// # Errors
    /// [`Error::Rejected`] or [`Error::Limit`]. [`Error::Impossible`] if the resulting tree has no text
    /// that the target's parser takes, as when a name of the source is a keyword there.
    pub fn transform(&self, input: impl AsRef<[u8]>) -> Result<String, Error> {
        self.apply(Meter::new(self.allowance), &self.parser.tree(&input)?)
    }

    /// The output for all that `reader` gives, which messages will call `name`.
    ///
    /// # Errors
    /// Those of [`transform`](Self::transform), and [`Error::Io`].
    pub fn transform_reader(&self, name: &str, reader: impl Read) -> Result<String, Error> {
        self.apply(Meter::new(self.allowance), &self.parser.tree_reader(name, reader)?)
    }

    fn apply(&self, mut meter: Meter, tree: &Tree<'_>) -> Result<String, Error> {
        meter.keep(tree.bytes())?;
        let (arena, target, start) = (Bump::new(), &self.program.target, self.program.main.1);
        let mut ropes = Ropes::new(meter);
        let value = self.program.evaluate(tree.root(), &arena, &mut ropes)?;
        let (mut text, fault) = target.unparse(start, value, &ropes)?;
        let Some(fault) = fault else {
            text.extend(target.omits[target.language.omit_of[start]].accepts("\n").then_some('\n'));
            return Ok(text);
        };
        let (name, expected) = (
            target.grammar.source().slice(target.language.name),
            target.expectation(&fault, "the end"),
        );
        let at = text[..fault.place.start].replace("\r\n", "\n").len();
        let cause = Diagnostic::error(format!("the result is a tree of `{name}`, but its text does not parse: expected {expected}"))
            .mark(Source::new("<output>", &text).excerpt(Span::new(at..at)), "")
            .help("a name may be a keyword there, or a gap may read on into what follows it and need brackets in its template");
        Err(Error::Impossible(Box::new(cause)))
    }
}

impl Tables {
    /// The text of a value, and why `start` does not derive that, unless it does. Directives are
    /// followed only if the text then parses.
    fn unparse(
        &self,
        start: MacroId,
        value: Value,
        ropes: &Ropes<'_>,
    ) -> Result<(String, Option<Fault>), Limit> {
        let attempt = |is_plain| {
            let text = ropes.print(value, &self.omits, is_plain)?;
            let fault = self.fault_in(start, &text, &ropes.meter)?;
            Ok((String::from_utf8(text).expect("tokens are text"), fault))
        };
        match attempt(false)? {
            (_, Some(_)) => attempt(true),
            printed => Ok(printed),
        }
    }
}

impl fmt::Debug for Transformer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transformer").field("parser", &self.parser).finish_non_exhaustive()
    }
}
