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
mod unparse;

use std::fmt;
use std::io::Read;

use bumpalo::Bump;

use crate::formalism::{Formalism, OwnEngine};
use crate::limits::{Allowance, Meter};
use crate::source::{Severity, Source, Span};
use crate::{Diagnostic, Error, Grammar, Options, Parser, Tree};
pub(super) use checker::Program;
use rope::Ropes;
use unparse::Reading;

/// A metafront transformation that has passed its checks. Threads can share one.
///
/// ```
/// let grammar = macrogram::Grammar::from_text("Double.mf", "
///     language Marks { List[more] --> x <List> ; [none] --> ; }
///     transformation Double: Marks ==> Marks { List[more](L) L()=>R ==> << x x <R> >> }")?;
/// let transformer = grammar.transformer(&macrogram::Options::new())?;
/// assert_eq!(transformer.transform("xx")?.text, "x x x x\n");
/// # Ok::<(), macrogram::Error>(())
/// ```
pub struct Transformer {
    parser: Parser,
    program: Program,
    allowance: Allowance,
}

/// What a [`Transformer`] makes of an input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transformed {
    /// A sentence of the target language.
    pub text: String,
    /// That the text parses as another tree than the transformers built, if it does.
    pub warnings: Vec<Diagnostic>,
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
    /// The output for a text.
    ///
    /// # Errors
    /// [`Error::Rejected`] or [`Error::Limit`]. [`Error::Impossible`] if the resulting tree has no text
    /// that the target's parser takes, as when a name of the source is a keyword there.
    pub fn transform(&self, input: impl AsRef<[u8]>) -> Result<Transformed, Error> {
        self.apply(Meter::new(self.allowance), &self.parser.tree(&input)?)
    }

    /// The output for all that `reader` gives, which messages will call `name`.
    ///
    /// # Errors
    /// Those of [`transform`](Self::transform), and [`Error::Io`].
    pub fn transform_reader(&self, name: &str, reader: impl Read) -> Result<Transformed, Error> {
        self.apply(Meter::new(self.allowance), &self.parser.tree_reader(name, reader)?)
    }

    fn apply(&self, mut meter: Meter, tree: &Tree<'_>) -> Result<Transformed, Error> {
        meter.keep(tree.bytes())?;
        let (arena, target, start) = (Bump::new(), &self.program.target, self.program.main.1);
        let mut ropes = Ropes::new(meter);
        let value = self.program.evaluate(tree.root(), &arena, &mut ropes)?;
        let (text, reading) = target.unparse(start, value, &ropes)?;
        let (mut text, name) = (
            String::from_utf8(text).expect("tokens are text"),
            target.grammar.source().slice(target.language.name),
        );
        let report = |severity, what: &str, at: usize| {
            let at = text[..at].replace("\r\n", "\n").len();
            Diagnostic::new(severity, format!("the result is a tree of `{name}`, but its text {what}"))
                .mark(Source::new("<output>", &text).excerpt(Span::new(at..at)), "")
                .help("a name may be a keyword there, or a gap may read on into what follows it and need brackets in its template")
        };
        let warnings = match reading {
            Reading::Same => Vec::new(),
            Reading::Other(at) => vec![report(Severity::Warning, "parses as another tree", at)],
            Reading::None(fault) => {
                let what =
                    format!("does not parse: expected {}", target.expectation(&fault, "the end"));
                return Err(Error::Impossible(Box::new(report(
                    Severity::Error,
                    &what,
                    fault.place.start,
                ))));
            }
        };
        text.extend(target.omits[target.language.omit_of[start]].accepts("\n").then_some('\n'));
        Ok(Transformed { text, warnings })
    }
}

impl fmt::Debug for Transformer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transformer").field("parser", &self.parser).finish_non_exhaustive()
    }
}
