//! The two-level grammars of Visser, *Polymorphic syntax definition* (1998).
//!
//! The trees of level 1 are the [`types`] that the [`syntax`] of level 0 has for nonterminals. One parser
//! serves both levels. [`chains`] checks that it ends, and [`instances`] makes a context-free grammar.

mod chains;
mod instances;
mod parse;
mod read;
mod syntax;
mod types;

use std::fmt;
use std::sync::Arc;

use crate::formalism::Formalism;
use crate::limits::Meter;
use crate::source::{Source, Span};
use crate::{Error, Grammar};
use syntax::{Declarations, Syntax, TERM};
use types::{Type, Types};

#[derive(Clone)]
pub(crate) struct Definition {
    source: Arc<Source>,
    /// That of level 0.
    syntax: Arc<Syntax>,
    level_1: Arc<Level1>,
    types: Types,
    /// A tuple of one sort. Without it, any sort will do.
    start: Option<Type>,
}

struct Level1 {
    parts: Vec<Declarations>,
    /// Its sections in all modules.
    text: String,
}

pub(crate) fn read(source: Source, meter: &Meter) -> Result<Grammar, Error> {
    read::definition(source, meter).map(Definition::into_grammar)
}

impl Definition {
    pub(crate) fn with_start(&self, sort: &str, meter: &Meter) -> Result<Grammar, Error> {
        let mut this = self.clone();
        this.start = Some(read::start(sort, &mut this, meter)?);
        Ok(this.into_grammar())
    }

    /// A production that priorities or associativity bar somewhere.
    pub(crate) fn first_ranked(&self) -> Option<Span> {
        self.syntax.ranked.iter().min().map(|&rule| self.syntax.productions[rule].span)
    }

    fn into_grammar(self) -> Grammar {
        let mut outline = self.syntax.outline(&self.source);
        outline.remarks().formalism = Some(Arc::new(Formalism::TwoLevel(Arc::new(self))));
        outline.finish(TERM)
    }
}

impl fmt::Debug for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Definition")
            .field("productions", &self.syntax.productions.len())
            .finish_non_exhaustive()
    }
}
