//! From grammars to text.

use crate::grammar::Code;
use crate::source::Severity;
use crate::{Diagnostic, Error, Grammar, Options, emit, notation, transform};

/// What [`Grammar::convert`] makes of a grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// The same grammar, laid out tidily in the `.mg` notation.
    Mg,
    /// A `.mg` grammar with the same language and verdicts, in the standard form of Heydthausen
    /// and Mehlhorn (§III).
    Standard,
    /// An `.ig` grammar with the same language and verdicts.
    Indexed,
    /// A `.mg` grammar without parameters, groups or useless rules, with a nonterminal for each call.
    /// It has the same language. There is none if an argument grows.
    Cfg,
    /// The same as [`Form::Cfg`], as a file for Bison. A grammar from a `.y` file keeps its code.
    /// There is none if a start has no sentence.
    Yacc,
    /// A `.mg` grammar that is MLL(1) exactly if this one has no sentence.
    Emptiness,
    /// A two-level grammar without its empty and chain productions, in the `.tlg` notation. It lacks the
    /// empty sentence and all priorities.
    Chainless,
}

impl Grammar {
    /// The text of a grammar in another form. Of the `options`, only the limits count.
    ///
    /// ```
    /// use macrogram::{Form, Grammar, Options};
    ///
    /// let grammar: Grammar = "S → D('a')  D(x) → x x".parse()?;
    /// let indexed = grammar.convert(Form::Indexed, &Options::new())?;
    /// assert_eq!(indexed, "S -> D[i1] ;\nD -> D_x D_x ;\nD_x[i1] -> 'a' ;\n");
    /// assert!(Grammar::from_text("twice.ig", &indexed)?.parser()?.parse("aa").is_ok());
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Impossible`] with the cause, such as the cycle of calls along which an argument
    /// grows; or [`Error::Limit`].
    pub fn convert(&self, form: Form, options: &Options) -> Result<String, Error> {
        match (self.two_level(), form) {
            (Some(definition), Form::Chainless) => {
                return definition.without_chains(self, &options.meter());
            }
            _ if self.formalism().is_some() => {
                return self.as_macros(&options.meter())?.convert(form, options);
            }
            _ => {}
        }
        if let Some((_, empty)) = self
            .lexicon()
            .patterns
            .iter()
            .find(|(_, one)| one.hir.properties().minimum_len() == Some(0))
            .filter(|_| form != Form::Yacc)
        {
            let cause = Diagnostic::error(
                "no token of a `.mg` file can match the empty text, as this one does",
            );
            return Err(Error::Impossible(Box::new(cause.mark(self.excerpt(empty.span), ""))));
        }
        let (grammar, meter) = (&self.without_pops(), options.meter());
        Ok(match form {
            Form::Mg => notation::print_macros(grammar, meter),
            Form::Standard => {
                notation::print_macros(&transform::standard_form(grammar, &meter)?, meter)
            }
            Form::Cfg => notation::print_macros(
                &transform::ContextFree::new(grammar, &meter)?.to_grammar(),
                meter,
            ),
            Form::Yacc => Ok(emit::print_yacc(grammar, meter)?),
            Form::Chainless => {
                return Err(Error::Unsupported(
                    "the form `chainless` needs a `.tlg` file".to_owned(),
                ));
            }
            Form::Indexed => notation::print_indexed(&transform::to_indexed(grammar), meter),
            Form::Emptiness => notation::print_macros(&transform::reduce_emptiness(grammar), meter),
        }?)
    }

    /// Notes on what [`convert`](Self::convert) has to leave out of this `form`.
    ///
    /// ```
    /// use macrogram::{Form, Grammar};
    ///
    /// let sum: Grammar = "%left '+'  Sum -> Sum '+' Sum | 'n'".parse()?;
    /// assert!(sum.conversion_notes(Form::Cfg).is_empty());
    /// assert_eq!(sum.conversion_notes(Form::Standard)[0].message(), "precedence is dropped");
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    pub fn conversion_notes(&self, form: Form) -> Vec<Diagnostic> {
        const KEPT: &str =
            "only an LR parser heeds that, and the forms `mg`, `cfg` and `yacc` keep it";
        let note = |message, place, cause| {
            Diagnostic::new(Severity::Note, message)
                .mark(self.excerpt(place), "")
                .note("note", cause)
        };
        let actions = self.remarks().actions.as_ref().map(|actions| {
            note(
                "types and actions are dropped",
                actions.first,
                "only a generated parser has a use for them",
            )
        });
        let others = match (form, &self.remarks().code) {
            (Form::Yacc, &Some(Code::Ocaml(Some(first)))) => {
                vec![note(
                    "the actions are dropped",
                    first,
                    "they are in OCaml, and Bison writes C",
                )]
            }
            (Form::Chainless, _) => {
                let ranked = self.two_level().and_then(|definition| definition.first_ranked());
                Vec::from_iter(ranked.map(|place| {
                    note(
                        "priorities and associativity are dropped",
                        place,
                        "the form `cfg` keeps their effect",
                    )
                }))
            }
            (Form::Standard | Form::Indexed, _) => {
                let operator =
                    self.lexicon().precedence.tokens().next().map(|token| self.token_span(token));
                let inline = self.macros().iter().find(|one| one.is_inline).map(|one| one.span);
                let start = self.starts().nth(1).map(|id| self.macros()[id].span);
                let lost = [
                    ("precedence is dropped", operator),
                    ("inlining is dropped", inline),
                    ("each start but the first is dropped", start),
                ];
                lost.into_iter()
                    .filter_map(|(message, place)| Some(note(message, place?, KEPT)))
                    .collect()
            }
            _ => Vec::new(),
        };
        actions.into_iter().chain(others).collect()
    }

    fn without_pops(&self) -> Self {
        let Some(plain) = &self.remarks().without_pops else { return self.clone() };
        let start = plain.entry(self.macros()[self.start()].host);
        plain.starting_at(start.expect("each nonterminal has an entry"))
    }
}
