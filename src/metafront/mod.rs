//! The metafront system of Brabrand, Schwartzbach and Vanggaard (2003).
//!
//! A [`language`] is analyzed into [`heads`] and [`rounds`], which are searched for [`clashes`] and
//! compiled for the parser. That also reads the templates of a transformation.

mod clashes;
mod heads;
mod language;
mod layout;
mod parse;
mod read;
mod rounds;
mod terminals;
mod transform;

use std::sync::Arc;

use crate::formalism::Formalism;
use crate::grammar::{MacroId, RuleId, Token};
use crate::limits::Meter;
use crate::notation::Modules;
use crate::source::Source;
use crate::{Class, Conflict, Diagnostic, Error, Grammar, Verdict};
use heads::Heads;
use language::Language;
pub(crate) use parse::Tables;
use read::{Body, Transformation};
use rounds::Rounds;
pub use transform::{Transformed, Transformer};

/// What a file says besides the outline of its language, or of the source of its transformation.
#[derive(Debug)]
pub(crate) struct Definition {
    language: Arc<Language>,
    /// With the outline and the language of its target.
    transformation: Option<(Transformation, Grammar, Arc<Language>)>,
}

pub(crate) fn read(mut source: Source, meter: &Meter) -> Result<Grammar, Error> {
    let mut modules = Modules::load(&mut source, "mf", read::file)?;
    let (source, subject, start) = (Arc::new(source), modules.subject, MacroId::new(0));
    let (root, transformation) = match &mut modules.list[subject].body {
        Body::Language(_) => (subject, None),
        Body::Transformation(body) => {
            let body = std::mem::take(body);
            let [from, to] = [0, 1].map(|side| modules.links[&modules.list[subject].uses[side]]);
            let (target, outline) = Language::new(&source, &modules, to, meter)?;
            (from, Some((body, outline.finish(start), Arc::new(target))))
        }
    };
    let (language, mut outline) = Language::new(&source, &modules, root, meter)?;
    let definition = Definition { language: Arc::new(language), transformation };
    outline.remarks().formalism = Some(Arc::new(Formalism::Metafront(Box::new(definition))));
    Ok(outline.finish(start))
}

impl Definition {
    pub(crate) fn check(&self, grammar: &Grammar, meter: &Meter) -> Result<Verdict, Error> {
        let checked = match self.transformation {
            Some(_) => transform::Program::new(grammar, self, meter).map(drop),
            None => analyze(grammar, &self.language, &mut meter.fork()).map(drop),
        };
        match checked {
            Err(Error::Conflicts(verdict)) => Ok(*verdict),
            other => other.map(|()| Verdict::new(Class::Specificity, Vec::new(), Vec::new())),
        }
    }

    pub(crate) fn tables(&self, grammar: &Grammar, meter: &Meter) -> Result<Tables, Error> {
        Tables::new(grammar, &self.language, meter)
    }
}

/// Fails with [`Error::Conflicts`] unless the language is well-formed.
fn analyze(
    grammar: &Grammar,
    language: &Language,
    meter: &mut Meter,
) -> Result<(Heads, Rounds), Error> {
    let mut violations = Vec::new();
    let Some(heads) = Heads::new(grammar, language, &mut violations, meter)? else {
        return Err(ill_formed(Vec::new(), violations));
    };
    let rounds = rounds::of(grammar, &heads, meter)?;
    match clashes::of(grammar, &heads, &rounds, meter)? {
        clashes if clashes.is_empty() && violations.is_empty() => Ok((heads, rounds)),
        clashes => Err(ill_formed(clashes, violations)),
    }
}

fn ill_formed(clashes: Vec<Conflict>, violations: Vec<Diagnostic>) -> Error {
    let is_cut_short = clashes.len() == clashes::MAX_CLASHES;
    Error::Conflicts(Box::new(
        Verdict::new(Class::Specificity, clashes, violations).cut_short(is_cut_short),
    ))
}

/// The name of a production, or else its number.
fn label(grammar: &Grammar, rule: RuleId) -> String {
    grammar.label(rule).map_or_else(|| grammar.number(rule).to_string(), str::to_owned)
}

/// `Exp[succ]`.
fn title(grammar: &Grammar, rule: RuleId) -> String {
    format!("{}[{}]", grammar.name(grammar.rules()[rule].owner), label(grammar, rule))
}

/// `<Id>`, or a literal in quotes.
fn shown(grammar: &Grammar, token: Token) -> String {
    let terminal = grammar.terminal(token).expect("the end of a production is no terminal");
    terminal.name().map_or_else(|| terminal.to_string(), |name| format!("<{name}>"))
}
