//! Which words of a grammar's rules its parser takes, where that is not all of them.

use super::ShiftReduce;
use crate::formalism::Formalism;
use crate::grammar::Token;
use crate::limits::Meter;
use crate::{Error, Grammar, Options, metafront};

pub(crate) enum Sieve {
    All,
    Precedence(Box<ShiftReduce>),
    Specificity(Box<metafront::Tables>),
}

impl Sieve {
    pub(crate) fn new(grammar: &Grammar, options: &Options, meter: &Meter) -> Result<Self, Error> {
        if let Some(Formalism::Metafront(definition)) = grammar.formalism() {
            return Ok(Self::Specificity(Box::new(definition.tables(grammar, meter)?)));
        }
        if !grammar.has_precedence() {
            return Ok(Self::All);
        }
        match grammar.lr_tables(options.k_range()?.1, meter) {
            Ok(lr) if lr.holds() => Ok(Self::Precedence(Box::new(ShiftReduce::new(lr, meter)?))),
            Ok(_) | Err(Error::Impossible(_)) => Ok(Self::All),
            Err(error) => Err(error),
        }
    }

    pub(crate) fn accepts(&self, tokens: &[Token], meter: &Meter) -> Result<bool, Error> {
        Ok(match self {
            Self::All => true,
            Self::Precedence(engine) => engine.accepts(tokens, meter)?,
            Self::Specificity(tables) => tables.accepts(tokens, meter)?,
        })
    }
}
