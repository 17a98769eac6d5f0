//! The kinds of grammar that are no macro grammars, and bring their own check and engine.

use crate::engine::Sink;
use crate::lex::Tape;
use crate::limits::Meter;
use crate::{Class, Diagnostic, Engine, Error, Form, Grammar, Options, Stats, Verdict, metafront};

#[derive(Debug)]
pub(crate) enum Formalism {
    Metafront(metafront::Definition),
}

pub(crate) enum OwnEngine {
    Specificity(metafront::Tables),
}

impl Grammar {
    pub(crate) fn formalism(&self) -> Option<&Formalism> {
        self.remarks().formalism.as_deref()
    }
}

impl Formalism {
    pub(crate) fn class(&self) -> Class {
        match self {
            Self::Metafront(_) => Class::Specificity,
        }
    }

    pub(crate) fn noun(&self) -> &'static str {
        match self {
            Self::Metafront(_) => "a metafront language",
        }
    }

    pub(crate) fn check(&self, grammar: &Grammar, meter: &Meter) -> Result<Verdict, Error> {
        match self {
            Self::Metafront(definition) => definition.check(grammar, meter),
        }
    }

    pub(crate) fn engine(
        &self,
        grammar: &Grammar,
        options: &Options,
        meter: &Meter,
    ) -> Result<OwnEngine, Error> {
        match (self, options.engine) {
            (Self::Metafront(definition), Engine::Auto | Engine::Specificity) => {
                Ok(OwnEngine::Specificity(definition.tables(grammar, meter)?))
            }
            _ => Err(Error::Unsupported(format!(
                "{} has an engine of its own, and runs on no other",
                self.noun()
            ))),
        }
    }

    pub(crate) fn convert(
        &self,
        _grammar: &Grammar,
        _form: Form,
        _options: &Options,
    ) -> Result<String, Error> {
        match self {
            Self::Metafront(_) => Err(Error::Impossible(Box::new(Diagnostic::error(
                "a metafront language scans by context and chooses by specificity, which no other form can say",
            )))),
        }
    }
}

impl OwnEngine {
    pub(crate) fn name(&self) -> Engine {
        match self {
            Self::Specificity(_) => Engine::Specificity,
        }
    }

    pub(crate) fn run(
        &self,
        tape: &mut Tape<'_>,
        sink: &mut impl Sink,
        meter: &Meter,
    ) -> Result<Stats, Error> {
        match self {
            Self::Specificity(tables) => tables.run(tape, sink, meter),
        }
    }
}
