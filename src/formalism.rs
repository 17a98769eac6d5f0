//! The kinds of grammar that are no macro grammars, and bring their own check and engine.

use std::sync::Arc;

use crate::engine::Sink;
use crate::lex::Tape;
use crate::limits::Meter;
use crate::{Class, Engine, Error, Grammar, Stats, Verdict, metafront, two_level};

#[derive(Debug)]
pub(crate) enum Formalism {
    Metafront(Box<metafront::Definition>),
    TwoLevel(Arc<two_level::Definition>),
}

pub(crate) enum OwnEngine {
    Specificity(Box<metafront::Tables>),
    /// With its outline.
    Unification(Arc<two_level::Definition>, Grammar),
}

impl Grammar {
    pub(crate) fn formalism(&self) -> Option<&Formalism> {
        self.remarks().formalism.as_deref()
    }

    pub(crate) fn two_level(&self) -> Option<&two_level::Definition> {
        if let Some(Formalism::TwoLevel(definition)) = self.formalism() {
            Some(definition)
        } else {
            None
        }
    }

    /// What the analyses and engines of macro grammars are to see: for a two-level grammar, its instances.
    pub(crate) fn instantiated(&self, meter: &Meter) -> Result<Self, Error> {
        self.two_level()
            .map_or_else(|| Ok(self.clone()), |definition| definition.instances(self, meter))
    }

    /// The same, where all that the grammar says has to be kept.
    pub(crate) fn as_macros(&self, meter: &Meter) -> Result<Self, Error> {
        match self.formalism() {
            Some(Formalism::Metafront(_)) => Err(Error::Unsupported(
                "a metafront language scans by context and chooses by specificity, which no other form or engine does".to_owned(),
            )),
            _ => self.instantiated(meter),
        }
    }
}

impl Formalism {
    pub(crate) fn class(&self) -> Class {
        match self {
            Self::Metafront(_) => Class::Specificity,
            Self::TwoLevel(_) => Class::FiniteChain,
        }
    }

    pub(crate) fn check(&self, grammar: &Grammar, meter: &Meter) -> Result<Verdict, Error> {
        match self {
            Self::Metafront(definition) => definition.check(grammar, meter),
            Self::TwoLevel(definition) => definition.check(grammar, meter),
        }
    }

    /// `None` if another engine is asked for.
    pub(crate) fn engine(
        &self,
        grammar: &Grammar,
        engine: Engine,
        meter: &Meter,
    ) -> Result<Option<OwnEngine>, Error> {
        Ok(match (self, engine) {
            (Self::Metafront(definition), Engine::Auto | Engine::Specificity) => {
                Some(OwnEngine::Specificity(Box::new(definition.tables(grammar, meter)?)))
            }
            (Self::TwoLevel(definition), Engine::Auto | Engine::Unification) => {
                Some(OwnEngine::Unification(Arc::clone(definition), grammar.clone()))
            }
            _ => None,
        })
    }
}

impl OwnEngine {
    pub(crate) fn name(&self) -> Engine {
        match self {
            Self::Specificity(_) => Engine::Specificity,
            Self::Unification(..) => Engine::Unification,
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
            Self::Unification(definition, outline) => definition.run(outline, tape, sink, meter),
        }
    }
}
