//! A file of rules as written, with its names not yet resolved. Several notations are read into this.
//!
//! A reader goes on after a fault and keeps what it understood, so that the names in a faulty
//! definition are still checked, and its own name is not reported as undefined everywhere else.

use std::collections::{BTreeMap, BTreeSet};

use crate::grammar::{Associativity, Repeat, Token};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Macros,
    /// It has indices in place of parameters.
    Indexed,
    Yacc,
    Menhir,
}

impl Dialect {
    /// Whether it is the notation of another program.
    pub(super) fn is_foreign(self) -> bool {
        matches!(self, Self::Yacc | Self::Menhir)
    }
}

#[derive(Default)]
pub(super) struct File {
    pub(super) definitions: Vec<Definition>,
    pub(super) starts: Vec<Span>,
    /// Each name, with its pattern unless that is missing.
    pub(super) tokens: Vec<(Span, Option<Span>)>,
    /// The tokens that the reader has made itself, once for each way in which the file spells one.
    pub(super) spellings: Vec<(Span, Token)>,
    /// Each path, or the word `std`, with the number of that file in the source.
    pub(super) imports: Vec<(Span, usize)>,
    /// The loosest is first.
    pub(super) levels: Vec<(Associativity, Vec<Item>)>,
    pub(super) inline: Vec<Span>,
    /// Only its `%prec` gives a rule a precedence.
    pub(super) lacks_default_precedence: bool,
    /// The calls that declarations name.
    pub(super) mentions: Vec<Rule>,
    /// The code of each `%code`.
    pub(super) preludes: Vec<Span>,
    /// The type after `%error`.
    pub(super) error: Option<Span>,
    /// A part of it is missing, so a name may seem undefined and not be.
    pub(super) is_partial: bool,
}

pub(super) struct Definition {
    pub(super) name: Span,
    /// The index that its rules pop.
    pub(super) pop: Option<Span>,
    pub(super) params: Vec<Span>,
    /// The types of the parameters that have one, by position.
    pub(super) types: BTreeMap<usize, Span>,
    pub(super) result: Option<Span>,
    /// The parameter list has a fault, so its length means nothing.
    pub(super) garbled: bool,
    pub(super) rules: Vec<Rule>,
}

impl Definition {
    /// It has no parameters and no rules.
    pub(super) fn new(name: Span) -> Self {
        let (pop, params, types, result, garbled, rules) = Default::default();
        Self { name, pop, params, types, result, garbled, rules }
    }
}

#[derive(Default)]
pub(super) struct Rule {
    /// Each comes before the sequence that holds it. The last is the body.
    pub(super) sequences: Vec<Sequence>,
    /// The name and the class of each `c=[a-z]`.
    pub(super) bindings: Vec<(Span, Span)>,
    pub(super) label: Option<Span>,
    pub(super) span: Span,
}

impl Rule {
    pub(super) fn body(&self) -> &Sequence {
        &self.sequences[self.sequences.len() - 1]
    }

    pub(super) fn items(&self) -> impl Iterator<Item = &Item> {
        self.sequences.iter().flat_map(|sequence| &sequence.items)
    }
}

#[derive(Default)]
pub(super) struct Sequence {
    pub(super) items: Vec<Item>,
    /// The names of the items that have one, by position.
    pub(super) names: BTreeMap<usize, Span>,
    /// The positions of the items with a `$`.
    pub(super) texts: BTreeSet<usize>,
    /// The code at its end.
    pub(super) action: Option<Span>,
    /// What follows its `%prec`.
    pub(super) prec: Option<Item>,
    pub(super) span: Span,
}

pub(super) struct Item {
    pub(super) atom: Atom,
    pub(super) span: Span,
    /// The operators after it, each with its place.
    pub(super) repeats: Vec<(Repeat, Span)>,
}

impl Item {
    pub(super) fn new(atom: Atom, span: Span) -> Self {
        Self { atom, span, repeats: Vec::new() }
    }

    /// A name without arguments.
    pub(super) fn bare(name: Span) -> Self {
        Self::new(Atom::Name { name, push: Vec::new(), args: None }, name)
    }

    pub(super) fn name(&self) -> Option<Span> {
        if let Atom::Name { name, .. } = self.atom { Some(name) } else { None }
    }
}

pub(super) enum Atom {
    Literal,
    Class,
    /// The position of a binding in its rule.
    Bound(usize),
    Empty,
    Fail,
    /// Code in the middle of a rule.
    Action,
    /// With the indices that it pushes, the new top first.
    Name {
        name: Span,
        push: Vec<Span>,
        args: Option<Parens>,
    },
    Group(Parens),
}

pub(super) struct Parens {
    /// Between commas, then between bars: positions in [`Rule::sequences`].
    pub(super) parts: Vec<Vec<usize>>,
    /// The first comma.
    pub(super) comma: Option<Span>,
    /// They have a fault, so the number of parts means nothing.
    pub(super) garbled: bool,
    /// They are a group unless the name before them needs arguments.
    pub(super) may_be_group: bool,
    pub(super) span: Span,
}

impl File {
    pub(super) fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.definitions.iter().flat_map(|definition| &definition.rules)
    }

    /// The names that its rules use.
    pub(super) fn names(&self) -> impl Iterator<Item = Span> {
        self.rules().flat_map(Rule::items).filter_map(Item::name)
    }

    /// What its levels list.
    pub(super) fn operators(&self) -> impl Iterator<Item = &Item> {
        self.levels.iter().flat_map(|(_, operators)| operators)
    }
}
